"""Each store's own spacing, start and end, and the calendars that businesses keep."""

import datetime

import pytest

from tests.io.samples import dates, workbook
from tests.io.tables.history.histories import DAYS, MONDAY, SITES, STEADY, WEEKS, each, figures

LONG = ["Store", "Date", "Qty"]
MONTH_NAMES = [f"{datetime.date(2025, month, 1):%b}" for month in range(1, 13)]


def later(days, by):
    return [day + datetime.timedelta(by) for day in days]


@pytest.mark.parametrize("period_days", [None, 7])
@pytest.mark.parametrize("lag", [1, 3, 6, -2])
def test_stores_close_their_weeks_on_different_days(desk, lag, period_days):
    rows = each([70], days=WEEKS, stores="A") + each([70], days=later(WEEKS, lag), stores="B")
    history = [["Store", "Week ending", "Weekly sales"], *rows]
    assert figures(desk, history, period_days=period_days) == STEADY
    assert not desk.warnings
    assert "deliveries" in desk.said
    days = sorted(row[1] for row in rows)
    across = [[s, *(70 if [s, day, 70] in rows else "" for day in days)] for s in "AB"]
    assert figures(desk, [["Store", *days], *across], period_days=period_days) == STEADY


def test_each_store_has_its_own_spacing(desk):
    daily = each([10], days=dates(56, first=MONDAY), stores="A")
    assert figures(desk, [LONG, *daily, *each([70], days=WEEKS, stores="B")]) == STEADY
    weekly = each([70], days=dates(30, 7, MONDAY), stores="A")
    monthly = each([3640 / 12], days=[f"2025-{month:02}-15" for month in range(3, 10)], stores="B")
    assert figures(desk, [LONG, *weekly, *monthly]) == STEADY
    holiday = [*WEEKS[:3], *later(WEEKS[3:4], 1), *WEEKS[4:]]
    assert figures(desk, [LONG, *each([70], days=holiday)]) == STEADY


def test_a_stated_period_loses_no_litres(desk):
    assert figures(desk, [LONG, *each([10], days=dates(31, first=MONDAY))], period_days=7) == STEADY
    a = [["A", MONDAY + datetime.timedelta(day), 70] for day in (0, 6, 15, 20, 29, 35, 41, 49)]
    b = [["B", MONDAY + datetime.timedelta(day), 70] for day in (2, 10, 16, 22, 31, 38, 43, 51)]
    assert figures(desk, [LONG, *a, *b], period_days=7) == STEADY


def test_deliveries_keep_their_mean_and_are_named(desk):
    days = [day for day in dates(57, first=MONDAY) if day.weekday() in (0, 3)]
    assert figures(desk, [LONG, *each([35], days=days)])[0] == pytest.approx(364 * 35 * 17 / 57)
    assert "look like deliveries" in desk.warnings
    days = [MONDAY + datetime.timedelta(day) for day in (0, 9, 22, 30, 41, 49)]
    assert "--period-days 1" in desk.refusal(SITES, history=[LONG, *each([50], days=days)])
    assert figures(desk, [LONG, *each([50], days=days)], period_days=1)[0] == 364 * 6


@pytest.mark.parametrize("padding", [0, "", None])
@pytest.mark.parametrize("way", [1, -1])
def test_only_the_time_that_a_store_was_open_counts(desk, padding, way):
    days = dates(28, first=MONDAY)[::way]
    rows = each([10], days=days, stores="A") + each([10], days=days[-4:], stores="B")
    history = [LONG, *rows, *each([padding], days=days[:-4] * (padding is not None), stores="B")]
    assert figures(desk, history, absent="skip") == figures(desk, history) == STEADY
    assert '"B" start late or end early' in desk.warnings
    assert figures(desk, history, absent="zero")[2] == pytest.approx(520)


def test_a_slow_seller_keeps_its_quiet_start(desk):
    days = dates(28, first=MONDAY)
    rows = [["B", day, int(i in (8, 13, 19, 27))] for i, day in enumerate(days)]
    assert figures(desk, [LONG, *each([10], days=days, stores="A"), *rows])[2] == 52
    assert not desk.warnings


@pytest.mark.parametrize("place", [0, -1])
def test_a_partial_week_at_either_end_is_left_out(desk, place):
    rows = [[s, day, 50 if day == WEEKS[place] else 70] for day in WEEKS for s in "AB"]
    assert figures(desk, [LONG, *rows]) == STEADY
    assert f"week ({WEEKS[place]}) looks incomplete" in desk.warnings
    assert figures(desk, [LONG, *rows], absent="zero")[0] == 3510


@pytest.mark.parametrize(
    ("header", "weeks"),
    [
        ("Week", [f"2025-{n:02}" for n in range(1, 9)]),
        ("KW", [f"{n}/2025" for n in range(1, 9)]),
        ("Semaine", [f"2025-S{n:02}" for n in range(1, 9)]),
        ("YearWeek", [*range(202349, 202354), *range(202401, 202404)]),
        ("Period", [f"2025-{n:02}" for n in range(9, 18)]),
        ("Period", [*(f"2023-W{n}" for n in range(49, 54)), *(f"2024-W{n}" for n in range(1, 5))]),
        ("Period", [*(f"Wk {n} 2020" for n in range(49, 53)), *(f"Wk {n} 2021" for n in "1234")]),
    ],
)
def test_weeks_however_numbered(desk, header, weeks):
    assert figures(desk, [["Store", header, "Qty"], *each([70], days=weeks)]) == STEADY
    assert not desk.warnings
    across = [[store, *[70] * len(weeks)] for store in "AB"]
    assert figures(desk, [[f"Store / {header}", *weeks], *across]) == STEADY


@pytest.mark.parametrize("parts", [("2023-W53", "2024-W01"), ("2023-W52", "2024-W00")])
def test_a_week_that_new_year_cuts_in_two(desk, parts):
    weeks = [*(f"2023-W{n}" for n in range(48, 53)), *(f"2024-W{n:02}" for n in range(1, 6))]
    rows = each([70], days=[week for week in weeks if week not in parts])
    rows += each([20], days=parts[:1]) + each([50], days=parts[1:])
    assert figures(desk, [LONG, *rows]) == STEADY


@pytest.mark.parametrize(
    ("header", "years"),
    [("Fiscal Year", (2024, 2025)), ("Jahr", ("FY24", "FY25")), ("Vuosi", (2024, 2025))],
)
@pytest.mark.parametrize(
    ("name", "labels", "options"),
    [
        ("Week", range(1, 53), {}),
        ("Month", MONTH_NAMES, {}),
        ("Period", range(1, 14), {"period_days": 28}),
    ],
)
def test_the_year_may_stand_in_its_own_column(desk, header, years, name, labels, options):
    sold = 3640 / len(labels)
    rows = each(*([year, sold] for year in years), days=labels)
    assert figures(desk, [["Store", name, header, "Qty"], *rows], **options) == STEADY
    assert not desk.warnings
    labels = [f"W{label}" for label in labels] if name == "Week" else labels
    across = [[store, year, *[sold] * len(labels)] for store in "AB" for year in years]
    assert figures(desk, [["Store", header, *labels], *across], **options) == STEADY


def test_year_month_and_day_in_three_columns(desk):
    rows = [[s, d.year, d.month, d.day, 10] for d in dates(40, first=MONDAY) for s in "AB"]
    assert figures(desk, [["Store", "Year", "Month", "Day", "Qty"], *rows]) == STEADY
    assert "2025-03-03 to 2025-04-11" in desk.said


@pytest.mark.parametrize(("winter", "summer"), [(0, 1), (1, 0), (1, 2), (13, 12), (-5, -4)])
@pytest.mark.parametrize("spelling", ["%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S+00:00"])
def test_local_midnights_in_utc_across_a_clock_change(desk, winter, summer, spelling):
    midnights = [
        datetime.datetime(2025, 3, 3 + i) - datetime.timedelta(hours=winter if i < 7 else summer)
        for i in range(14)
    ]
    assert figures(desk, [LONG, *each([10], days=[f"{m:{spelling}}" for m in midnights])]) == STEADY
    assert "2025-03-03 to 2025-03-16" in desk.said


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y"])
@pytest.mark.parametrize(("step", "count"), [(1, 28), (1, 70), (7, 20)])
def test_dates_that_a_spreadsheet_half_swapped(desk, spelling, step, count):
    days = dates(count, step, MONDAY)
    cells = [d.replace(month=d.day, day=d.month) if d.day < 13 else f"{d:{spelling}}" for d in days]
    history = [LONG, *each([10 * step], days=cells)]
    for saved in (history, workbook(Sales=history)):
        assert figures(desk, saved) == STEADY
        assert "day and month are swapped" in desk.warnings
        assert f"{days[0]} to {days[-1]}" in desk.said


def test_dates_that_are_only_stored_in_two_ways_stay_as_they_are(desk):
    cells = [day if day.day < 13 else f"{day:%d/%m/%Y}" for day in DAYS]
    assert figures(desk, workbook(Sales=[LONG, *each([10], days=cells)])) == STEADY
    assert not desk.warnings


def test_a_rate_in_the_header_is_heeded(desk):
    assert figures(desk, [["Store", "Date", "Sales per day"], *each([10], days=WEEKS)]) == STEADY
    assert "multiplied by 7" in desk.warnings


def test_labels_without_a_year_may_cross_new_year(desk):
    weeks = each([70], days=[49, 50, 51, 52, 1, 2, 3]) + each([10], days=[4])
    assert figures(desk, [["Store", "Week", "Qty"], *weeks]) == STEADY
    assert "the last week looks incomplete" in desk.warnings
    months = MONTH_NAMES[6:] + MONTH_NAMES[:6]
    rows = each(["2023/24", 3640 / 12], days=months) + each(["2024/25", 3640 / 12], days=months[:3])
    assert figures(desk, [["Store", "Month", "FY", "Qty"], *rows]) == STEADY
    assert "15 months of history, 2023-07-01 to 2024-09-01" in desk.said
    figures(desk, [["Store", "Week", "Qty"], *each([70], [71], days=range(1, 53))])
    assert 'add a column "Year"' in desk.warnings


@pytest.mark.parametrize(
    "top",
    [
        [["Week", *range(1, 9)]],
        [["Weekly sales"], ["Store", *(f"2025-{n:02}" for n in range(1, 9))]],
        [["Store", *(f"Week 2025-{n:02}" for n in range(1, 9))]],
    ],
)
def test_the_corner_or_the_title_says_that_the_columns_are_weeks(desk, top):
    assert figures(desk, [*top, ["A", *[70] * 8], ["B", *[70] * 8]]) == STEADY


def test_an_export_that_stops_within_a_period(desk):
    rows = each([70], days=WEEKS) + each([20], days=later(WEEKS[-1:], 2))
    assert figures(desk, [LONG, *rows]) == STEADY
    assert "2025-04-23 are for a partial period" in desk.warnings
    assert figures(desk, [LONG, *each([10]), *each([1], days=later(DAYS[-1:], 1))]) == STEADY
    assert "the last day looks incomplete" in desk.warnings


def test_a_round_every_three_days(desk):
    assert figures(desk, [LONG, *each([30], days=dates(12, 3, MONDAY))]) == STEADY
    assert "if they are deliveries" in desk.warnings
