import datetime
import math
from statistics import mean, stdev

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.io.samples import SALES, SITES, changed, dates, long, wide

MONTHS = [datetime.date(2024, month, 1) for month in range(1, 9)]


def demand(instance):
    return [value for r in instance.retailers for value in (r.demand_mean, r.demand_std)]


def expected(sales, periods):
    figures = [(mean(sold) * periods, stdev(sold) * math.sqrt(periods)) for sold in sales.values()]
    return pytest.approx([value for pair in figures for value in pair], abs=1e-7)


def down(days=None):
    return [["day", *SALES], *map(list, zip(days or dates(), *SALES.values(), strict=True))]


@pytest.mark.parametrize("layout", [wide, long, down])
@pytest.mark.parametrize(
    ("days", "periods"),
    [(dates(), 364), (dates(step=7), 52), (dates(step=14), 26), (MONTHS, 12)],
    ids=["daily", "weekly", "fortnightly", "monthly"],
)
def test_the_yearly_figures_scale_with_the_period(desk, layout, days, periods):
    assert demand(desk.read(history=layout(days))) == expected(SALES, periods)
    assert "independent" in desk.said
    assert not desk.warnings


def test_by_hand(desk):
    # 1 to 8 have the mean 4.5 and the sample variance 6.
    store = desk.read(history=long(), days_per_year=350).retailers[0]
    assert (store.demand_mean, store.demand_std) == pytest.approx((1575, math.sqrt(2100)))
    assert "8 days of history, 2024-01-09 to 2024-01-16" in desk.said


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)
@given(st.lists(st.integers(0, 99_999), min_size=16, max_size=16), st.randoms())
def test_any_quantities_in_any_order(desk, values, random):
    sales = {"Müller": values[:8], "007": values[8:]}
    header, *rows = long(sales=sales)
    random.shuffle(rows)
    for history in ([header, *rows], wide(sales=sales)):
        assert demand(desk.read(history=history)) == expected(sales, 364)


@pytest.mark.parametrize("layout", [wide, long])
@pytest.mark.parametrize(
    "spelling",
    [
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%m/%d/%y", "%d-%m-%y", "%Y/%m/%d"),
        *("%Y%m%d", "%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%A, %d %B %Y", "%dth %b %Y", "%d%b%Y"),
        *("%Y-%m-%d 00:00:00", "%Y-%m-%dT08:30:00Z", "%m/%d/%Y 12:00:00 AM", "%Y年%m月%d日"),
        *("%d. Januar %Y", "%d-%b", "%b %d", "Day %d"),
    ],
)
def test_any_usual_date_spelling(desk, layout, spelling):
    days = [day.strftime(spelling) for day in dates()]
    assert demand(desk.read(history=layout(days))) == expected(SALES, 364)


@pytest.mark.parametrize("layout", [wide, long])
@pytest.mark.parametrize(
    ("days", "periods"),
    [
        (list(range(45300, 45308)), 364),
        ([day.strftime("%G-W%V") for day in dates(step=7, first=datetime.date(2020, 12, 7))], 52),
        ([f"Week {n}" for n in range(1, 9)], 52),
        ([day.strftime("%Y-%m") for day in MONTHS], 12),
        ([day.strftime("%b-%y") for day in MONTHS], 12),
        ([day.strftime("%B") for day in MONTHS], 12),
    ],
)
def test_serials_weeks_and_months(desk, layout, days, periods):
    assert demand(desk.read(history=layout(days))) == expected(SALES, periods)


def test_bare_numbers_need_their_length_from_the_header_or_a_flag(desk):
    numbers = list(range(1, 9))
    assert "--period-days" in desk.refusal(history=wide(numbers))
    assert demand(desk.read(history=wide(numbers), period_days=7)) == expected(SALES, 52)
    weeks = changed(long(numbers), 0, 1, "Week")
    assert demand(desk.read(history=weeks)) == expected(SALES, 52)
    with_years = [[*row, 2024 if i else "Year"] for i, row in enumerate(weeks)]
    assert demand(desk.read(history=with_years)) == expected(SALES, 52)


def test_day_and_month_that_could_be_either_need_a_flag(desk):
    history = wide([f"0{n}/01/2024" for n in range(1, 9)])
    assert "2024-01-02 with --date-order dmy and 2024-02-01 with" in desk.refusal(history=history)
    assert demand(desk.read(history=history, date_order="dmy")) == expected(SALES, 364)
    assert demand(desk.read(history=history, date_order="mdy")) == expected(SALES, 12)


def test_a_stores_absent_days_are_zero_or_skipped(desk):
    history = [row for row in long() if row[2] != 0]
    assert demand(desk.read(history=history)) == expected(SALES, 364)
    assert "no record: 4, taken as 0" in desk.said
    skipped = desk.read(history=history, absent="skip")
    assert demand(skipped) == expected(SALES | {"007": [2.5] * 4}, 364)
    blanks = wide(sales=SALES | {"007": [2.5, "", 2.5, "-"] * 2})
    assert demand(desk.read(history=blanks)) == expected(SALES, 364)


def test_closed_days_count_only_in_a_year_of_calendar_days(desk):
    weekdays = wide([day for day in dates(10) if day.weekday() < 5])
    with_weekend = {id: [*sold, 0, 0] for id, sold in SALES.items()}
    assert demand(desk.read(history=weekdays)) == expected(with_weekend, 364)
    working = desk.read(history=weekdays, days_per_year=260, frequencies=[52])
    assert demand(working) == expected(SALES, 260)
    assert "2 days with no record at all: left out" in desk.said


def test_a_long_gap_is_unknown_and_not_zero(desk):
    history = wide(dates(4) + dates(4, first=datetime.date(2024, 6, 1)))
    assert demand(desk.read(history=history)) == expected(SALES, 364)
    assert "between 2024-01-12 and 2024-06-01" in desk.warnings


def test_a_year_that_disagrees_with_the_history_is_warned_of(desk):
    year = {"days_per_year": 260, "frequencies": [52]}
    desk.read(history=wide(dates(16), {id: sold * 2 for id, sold in SALES.items()}), **year)
    assert "71% of a year's sales" in desk.warnings
    desk.read(history=wide(dates(step=7)), **year)
    assert "--period-days" in desk.warnings
    weekly = desk.read(history=wide(dates(step=7)), period_days=5, **year)
    assert demand(weekly) == expected(SALES, 52)


def test_repeated_rows_are_added_and_returns_subtracted(desk):
    history = [*long(), ["müller ", dates()[0], 10], [7, dates()[0], -1]]
    sales = {"Müller": [11, *SALES["Müller"][1:]], "007": [1.5, *SALES["007"][1:]]}
    assert demand(desk.read(history=history)) == expected(sales, 364)
    assert "2, added up (the first in row 18" in desk.said
    assert 'row 19, column "quantity" is -1' in desk.warnings


def test_strangers_and_late_openings_are_warned_of(desk):
    history = wide(sales=SALES | {"007": [""] * 5 + [1, 2, 3], "Closed": ["n/a"] * 8})
    desk.read(history=history)
    assert 'not among the sites: "Closed" (the first in row 4)' in desk.warnings
    assert '"007" start late' in desk.warnings


def test_totals_across_and_down_are_no_sales(desk):
    rows = [[*row, sum(row[1:]) if i else "Total"] for i, row in enumerate(wide())]
    rows.append(["Grand Total", *map(sum, zip(rows[1][1:], rows[2][1:], strict=True))])
    assert demand(desk.read(history=rows)) == expected(SALES, 364)


@pytest.mark.parametrize("ids", [(1, 2), (45301, 45302)])
def test_ids_that_look_like_periods_are_still_ids(desk, ids):
    sites = changed(changed(SITES, 2, 0, ids[0]), 3, 0, ids[1])
    sales = dict(zip(ids, SALES.values(), strict=True))
    for history in (wide(sales=sales), long(sales=sales), [["date", *ids], *down()[1:]]):
        assert demand(desk.read(sites, history=history)) == expected(SALES, 364)


def test_a_history_may_use_the_sites_names(desk):
    sites = [
        [id, *row] for id, row in zip(["Code", 1, 2, 3], changed(SITES, 0, 0, "Name"), strict=True)
    ]
    by_code = desk.read(sites, history=wide())
    assert (by_code.retailers[0].id, demand(by_code)) == ("2", expected(SALES, 364))
    coded = wide(sales=dict(zip([2, 3], SALES.values(), strict=True)))
    assert desk.read(sites, history=coded, columns={"id": "Name"}) == desk.read(history=wide())


@pytest.mark.parametrize(
    ("history", "message"),
    [
        (wide()[:2], 'history.csv has no record of "007" (row 4)'),
        (changed(long(), 3, 1, "2024-02-30"), 'row 4, column "date" is "2024-02-30"'),
        (changed(long(), 3, 1, ""), 'row 4, column "date" is blank'),
        (changed(long(), 3, 0, ""), 'row 4, column "store" is blank'),
        (changed(long(), 3, 2, "1,200"), 'row 4, column "quantity" is "1,200"'),
        ([["store", "date", "a", "b"], *([*row, 1] for row in long()[1:])], "--column quantity="),
        (changed(long(), 3, 2, -99), '"Müller" has a total below 0'),
        (changed(wide(), 0, 3, "2024-13-01"), 'row 1, column 4 is "2024-13-01"'),
        (changed(wide(), 0, 3, dates()[0]), "an earlier column has that date"),
        (changed(wide(), 0, 3, "May"), "the other dates have a year"),
        (changed(wide(), 2, 3, "lots"), 'row 3, column "2024-01-11" is "lots"'),
        (long([dates()[0]] * 8), "only one date"),
        (wide(dates(step=10)), "not daily, weekly or monthly"),
        (wide([dates()[0] + datetime.timedelta(7 * (9 * i // 2)) for i in range(8)]), "not daily"),
    ],
)
def test_an_inconsistent_history_is_refused_with_row_and_fix(desk, history, message):
    assert message in desk.refusal(history=history)
