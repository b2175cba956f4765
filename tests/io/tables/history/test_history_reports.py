"""Histories as accountants and pivot tables write them, and columns beside the quantity."""

import datetime

import pytest

from tests.io.tables.history.histories import DAYS, STEADY, WEEKS, each, figures

LONG = ["Store", "Date", "Qty"]
YEARS = (2023, 2024)


def in_years(labels, quantity):
    return [[store, year, label, quantity] for store in "AB" for year in YEARS for label in labels]


@pytest.mark.parametrize(
    "history",
    [
        [["Store", "Year", "Quarter", "Qty"], *in_years([1, 2, 3, 4], 910)],
        [["Store", "Year", "Period", "Qty"], *in_years([f"P{n}" for n in range(1, 14)], 280)],
        [["Store", "Year", "Period", "Qty"], *in_years(range(1, 13), 3640 / 12)],
        [LONG, *each([910], days=[f"Q{n} {year}" for year in YEARS for n in (1, 2, 3, 4)])],
        [LONG, *each([910], days=[f"{y}-{m:02}-01" for y in YEARS for m in (1, 4, 7, 10)])],
        [["Store", "Year", "Qty"], *each([3640], days=range(2015, 2024))],
        [["Store", *range(2015, 2024)], ["A", *[3640] * 9], ["B", *[3640] * 9]],
        [["Store", "From", "To", "Qty"]]
        + [[store, day, day + datetime.timedelta(6), 70] for store, day in each([], days=WEEKS)],
        [LONG, *([store * (day == DAYS[0]), day, 10] for store in "AB" for day in DAYS)],
        [["Date", "Store", "Qty"], *([day if s == "A" else "", s, 10] for s, day in each([]))],
        [["Store", "Date", "Gross qty", "Returns", "Net qty"], *each([12, 2, 10])],
        [["Store", "Date", "Demand (forecast)", "Sold"], *each([12, 10])],
        [["Store", "Date", "Bottle Volume (ml)", "Bottles Sold"], *each([750, 10])],
        [["Store", "Date", "Sales ($)", "Case qty"], *each([250, 10])],
        [[*LONG, "Returns", "Pack size"], *each([10, 0, 12])],
    ],
)
def test_reports_are_read_without_a_warning(desk, history):
    assert figures(desk, history) == STEADY
    assert not desk.warnings


@pytest.mark.parametrize("total", [0, 13])
def test_a_month_that_sums_the_year_is_left_out(desk, total):
    rows = in_years(range(1, 13), 3640 / 12) + in_years([total], 3640)
    assert figures(desk, [["Store", "Year", "Month", "Qty"], *rows]) == STEADY
    assert f'period "{total}" holds the sum' in desk.warnings


@pytest.mark.parametrize(("last", "first"), [(70, 70), (20, 50)])
def test_week_0_is_a_week_of_its_own_unless_it_is_a_part(desk, last, first):
    weeks = [f"2024-W{n}" for n in range(48, 53)] + [f"2025-W0{n}" for n in range(1, 5)]
    rows = each([70], days=weeks) + each([last], days=["2024-W53"])
    assert figures(desk, [LONG, *rows, *each([first], days=["2025-W00"])]) == STEADY


def test_zeros_beside_a_forecast_are_still_to_come(desk):
    rows = each([10, 9], days=DAYS[:-2]) + each([0, 9], days=DAYS[-2:])
    assert figures(desk, [[*LONG, "Forecast"], *rows]) == STEADY
    assert "still to come: 4 rows" in desk.warnings


@pytest.mark.parametrize(
    ("header", "early", "late", "warning"),
    [
        ("Returns", [10, 1], [10, 0], 'column "Returns" holds returns (14 beside 280 sold)'),
        ("Pack size", [10, 1], [10, 12], 'the rows have 1, 12 in column "Pack size"'),
        ("Price", [10, 2.5], [2.5, 10], 'row 16 on, columns "Qty" and "Price" seem to have'),
    ],
)
def test_a_column_that_casts_doubt_on_the_quantity_is_named(desk, header, early, late, warning):
    figures(desk, [[*LONG, header], *each(early, days=DAYS[:7]), *each(late, days=DAYS[7:])])
    assert warning in desk.warnings


def test_periods_that_leave_gaps_are_named(desk):
    rows = [[s, day, day + datetime.timedelta(6), 70] for s, day in each([], days=WEEKS[::2])]
    history = [["Store", "From", "To", "Qty"], *rows]
    figures(desk, history)
    assert "a period of 7 days, but the store's rows are 14 days apart" in desk.warnings
    assert figures(desk, history, period_days=7) == STEADY


def test_a_store_whose_orders_are_all_cancelled_has_no_demand(desk):
    rows = each([10, "Delivered"], stores="A") + each([10, "Cancelled"], stores="B")
    assert figures(desk, [[*LONG, "Status"], *rows], without_demand="skip") == [3640, 0]


def test_a_store_that_only_returned_goods_has_no_demand(desk):
    history = [LONG, *each([10], stores="A"), ["B", DAYS[3], -2]]
    assert figures(desk, history, without_demand="skip") == [3640, 0]
    assert 'the returns of "B" exceed the sales' in desk.warnings
