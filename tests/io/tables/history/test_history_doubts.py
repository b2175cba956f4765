"""Noisy sales: what chance explains passes in silence, and what it does not is named."""

import datetime
import itertools
import random

import pytest

from tests.io.samples import dates
from tests.io.tables.history.histories import DAYS, MONDAY, STEADY, WEEKS, each, figures

LONG = ["Store", "Date", "Qty"]
SUMMER = dates(120, first=MONDAY)


@pytest.mark.parametrize(
    "sale",
    [
        lambda rng: int(rng.random() < 0.04),
        lambda rng: 12 * (rng.random() < 0.1),
        lambda rng: round(rng.lognormvariate(3, 1)),
    ],
)
def test_slow_and_skewed_sales_all_count(desk, sale):
    rng = random.Random(2)
    sales = {f"S{i}": [sale(rng) for _ in SUMMER] for i in range(25)}
    sites = [["id", "x", "y"], ["Depot", 0, 0], *([id, i, 9] for i, id in enumerate(sales))]
    history = [["Store", *SUMMER], *([id, *sold] for id, sold in sales.items())]
    means = [364 * sum(sold) / len(SUMMER) for sold in sales.values()]
    assert figures(desk, history, sites)[::2] == pytest.approx(means)
    assert not any(text in desk.warnings for text in ("start late", "stop for", "far above"))


def test_a_break_in_a_stores_sales_is_named(desk):
    rows = each([10], days=SUMMER[:40] + SUMMER[60:]) + each([10], days=SUMMER[40:60], stores="B")
    assert figures(desk, [LONG, *rows], absent="skip") == STEADY
    figures(desk, [LONG, *rows], absent="zero")
    assert not desk.warnings
    figures(desk, [LONG, *rows])
    assert '"A" stop for a time (for the first, 20 days from 2025-04-12)' in desk.warnings


def test_a_meters_readings_are_named(desk):
    readings = list(itertools.accumulate([9, 14] * 7))
    figures(desk, [["Store", *DAYS], ["A", *readings], ["B", *readings]])
    assert "running totals" in desk.warnings


@pytest.mark.parametrize("shift", [0, 6])
def test_a_row_a_week_has_its_days_across(desk, shift):
    days = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
    weeks = [datetime.date.fromisoformat(str(w)) + datetime.timedelta(shift) for w in WEEKS]
    rows = each([10] * 7 + [70], days=weeks)
    assert figures(desk, [["Store", "Week", *days, "Total"], *rows]) == STEADY
    assert "56 days of history, 2025-03-03 to 2025-04-27" in desk.said


@pytest.mark.parametrize("a_second", [1, 1000])
def test_dates_may_be_unix_times(desk, a_second):
    times = [(1740996000 + 86400 * day) * a_second for day in range(14)]
    assert figures(desk, [LONG, *each([10], days=times)]) == STEADY
    assert "2025-03-03 to 2025-03-16" in desk.said


def test_quantities_may_name_their_units(desk):
    assert figures(desk, [LONG, *each(["10 kg"])]) == STEADY
    assert figures(desk, [LONG, *each(["4 kg"], ["6000 g"])]) == STEADY
    assert "converted to kg" in desk.warnings
    sites = "id,x,y\nDepot,0,0\nA,1,1\nB,2,2"
    for other in ("6 l", 6):
        assert "plain number" in desk.refusal(sites, history=[LONG, *each(["4 kg"], [other])])


def test_kinds_of_row_under_the_header_of_a_product_are_heeded(desk):
    assert figures(desk, [[*LONG, "Category"], *each([10, "Sold"], [5, "Rejected"])]) == STEADY


def test_zeros_beside_an_empty_stock_are_unknown(desk):
    rows = [
        [s, d, *((0, 0) if i in (4, 9) else (10, 50 + i))] for i, d in enumerate(DAYS) for s in "AB"
    ]
    assert figures(desk, [[*LONG, "Stock on hand"], *rows]) == STEADY


@pytest.mark.parametrize(
    ("header", "rows", "named"),
    [
        ([*LONG, "Doc"], each([12, "INV"], [2, "CRN"]), "--where Doc=INV"),
        ([*LONG, "Type"], each([9, "A"], days=DAYS[:9]) + each([9, "F"], days=DAYS[9:]), "Type=A"),
        (["Store", "Date", "Sales", "Weight"], each([9, 2], [8, 3]), 'and not "Weight"'),
    ],
)
def test_a_column_that_casts_doubt_is_named(desk, header, rows, named):
    figures(desk, [header, *rows])
    assert named in desk.warnings


MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
KINDS = ["", *["Actual"] * 9, *["Forecast"] * 3]


@pytest.mark.parametrize(
    ("head", "sold"),
    [
        ([["", 2023, *[""] * 11, 2024], ["Store", *MONTHS * 2]], [10] * 24),
        ([KINDS, ["Store", *MONTHS]], [10] * 9 + [12] * 3),
        ([["Store", *MONTHS], KINDS], [10] * 9 + [12] * 3),
        ([["Store", *MONTHS]], [10] * 10 + [0] * 2),
        ([["Store", *MONTHS]], [10] * 5 + ["NA"] + [10] * 6),
        ([["店舗", *(f"{month}月" for month in range(1, 13))]], [10] * 12),
    ],
)
def test_only_the_months_that_had_sales_count(desk, head, sold):
    assert figures(desk, [*head, ["A", *sold], ["B", *sold]]) == [120, 0, 120, 0]


@pytest.mark.parametrize(
    "spelling", ["w/c {0:%d %b %Y}", "{0}/{1}", "lundi {0:%d/%m/%Y}", "sales_{0:%Y_%m_%d}"]
)
def test_words_may_stand_beside_a_date(desk, spelling):
    mondays = [MONDAY + datetime.timedelta(weeks=week) for week in range(8)]
    labels = [spelling.format(day, day + datetime.timedelta(6)) for day in mondays]
    assert figures(desk, [LONG, *each([70], days=labels)]) == STEADY
    assert figures(desk, [["Store", *labels], ["A", *[70] * 8], ["B", *[70] * 8]]) == STEADY


def test_stores_in_different_units_are_refused(desk):
    history = [["Date", "A", "B"], ["", "t", "kg"], *([day, 1, 900] for day in DAYS)]
    assert "different units" in desk.refusal("id,x,y\nDepot,0,0\nA,1,1\nB,2,2", history=history)
