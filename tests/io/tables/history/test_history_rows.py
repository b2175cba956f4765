"""Columns found from their cells, and rows that an unused column sets apart."""

import json
import random

import pytest

from irpmodel.cli.main import main
from tests.io.samples import changed, dates
from tests.io.tables.history.histories import DAYS, MONDAY, SITES, STEADY, each, figures

LONG = ["Store", "Date", "Qty"]


@pytest.mark.parametrize(
    ("header", "tail"),
    [
        (["Store", "Date", "Sales ($)", "Cases sold"], [250, 10]),
        (["Store", "Date", "Sales", "Litres"], [250, 10]),
        (["Store", "Date", "Amount", "Unit price", "Pallets shipped"], [250, 25, 10]),
        (["Store", "Date", "Sales", "Sold"], ["$250.00", 10]),
        (["Farm", "Collected", "Milk"], [10]),
        (["Filiale", "Tag", "Umsatz", "Absatz"], [250, 10]),
        (["Magasin", "Jour", "CA (€)", "Quantité vendue"], [250, 10]),
        (["店舗", "日付", "売上\uff08円\uff09", "数量"], [250, 10]),
        (["ATM", "When", "Store", "Units in stock", "Withdrawn"], ["Big Bank", 99, 10]),
        (["Store", "Date", "Qty ('000 kg)"], [0.01]),
    ],
)
def test_columns_are_known_by_their_cells_and_money_is_no_load(desk, header, tail):
    assert figures(desk, [header, *each(tail)]) == STEADY
    assert not desk.warnings
    assert figures(desk, [row[::-1] for row in [header, *each(tail)]]) == STEADY


def test_a_history_needs_no_header(desk):
    assert figures(desk, each([10])) == STEADY


def test_money_alone_is_the_load_with_a_warning_and_beside_a_stranger_is_refused(desk):
    assert figures(desk, [["Store", "Date", "Sales (EUR)"], *each([10])]) == STEADY
    assert "holds money" in desk.warnings
    history = [["Store", "Date", "Sales (EUR)", "Visitors"], *each([10, 3])]
    assert "--column quantity=" in desk.refusal(SITES, history=history)


def test_a_word_in_the_quantitys_header_is_not_dropped(desk):
    figures(desk, [["Store", "Date", "Qty (bushels)"], *each([10])])
    assert '"bushels"' in desk.warnings


def test_numbered_stores_are_not_mistaken_for_quantities(desk):
    sites = [["id", "x", "y"], ["Depot", 0, 0], [1, 1, 0], [2, 0, 1]]
    rows = [[day, 1 + 2 * (i % 2), store] for i, day in enumerate(DAYS) for store in (1, 2)]
    assert figures(desk, [["When", "Drawn", "Machine"], *rows], sites)[::2] == [728, 728]


@pytest.mark.parametrize(
    ("column", "real", "other"),
    [
        ("Status", (10, "Delivered"), (5, "Cancelled by customer")),
        ("Zustand", (10, "geliefert"), (5, "storniert")),
        ("Cancelled", (10, "N"), (5, "Y")),
        ("Scenario", (10, "Actuals"), (11, "Budget")),
        ("Is forecast", (10, 0), (11, 1)),
        ("Tipo", (12, "Venta"), (2, "Devolución")),
        ("Type", (12, "Invoice"), (2, "Credit note")),
    ],
)
def test_rows_that_are_no_sales_are_named_and_do_not_count(desk, column, real, other):
    across = [[store, kind, *[sold] * 14] for store in "AB" for sold, kind in (real, other)]
    down = [[day, kind, sold, sold] for day in DAYS for sold, kind in (real, other)]
    for history in (
        [[*LONG, column], *each(real, other)],
        [["Store", column, *DAYS], *across],
        [["Date", column, "A", "B"], *down],
    ):
        assert figures(desk, history) == STEADY
        assert f'"{other[1]}" in column "{column}"' in desk.warnings
        assert f"{column}={real[1]}" in desk.warnings
        assert figures(desk, history, where={column: real[1]})[0] == 364 * real[0]
        assert not desk.warnings


def test_a_cancellation_that_is_negative_takes_its_order_back(desk):
    rows = each([10, "Sale"], [5, "Sale"], [-5, "Storno"])
    assert figures(desk, [[*LONG, "Type"], *rows]) == STEADY


def test_words_that_we_do_not_know_are_named_and_where_chooses(desk):
    history = [[*LONG, "Tila"], *each([6, "valmis"], [4, "laskutettu"], [5, "peruttu"])]
    assert figures(desk, history)[0] == 5460
    assert '"valmis", "laskutettu", "peruttu" in column "Tila"' in desk.warnings
    assert figures(desk, history, where={"tila": ["Valmis", "laskutettu"]}) == STEADY
    assert not desk.warnings
    assert '"peruttu"' in desk.refusal(SITES, history=history, where={"Tila": "x"})
    assert '"Tila"' in desk.refusal(SITES, history=history, where={"Status": "x"})
    assert "give a dict" in desk.refusal(SITES, history=history, where="Tila=valmis")


def test_where_on_the_command_line(desk, capsys):
    rows = each([6, "a", 1], [4, "b", 1], [5, "c", 1], [7, "a", 2])
    history = desk.save("h", [[*LONG, "Order-type", "Run"], *rows])
    flags = "--capacity 99 --fixed-cost 1 --cost-per-distance 1 --holding-cost 1 --where Run=1"
    flags += " --where Order-type=a --where Order-type=b"
    main(["import", str(desk.save("s", SITES)), "--history", str(history), *flags.split()])
    assert json.loads(capsys.readouterr().out)["retailers"][0]["demand_mean"] == 3640


def test_products_and_order_lines_are_added_without_a_warning(desk):
    rows = each([5, "Budget cola", 2], [3, "Total oil", 3], [2, "Return crate", 4])
    rows = [[*row, f"I{i // 3}"] for i, row in enumerate(rows)]
    assert figures(desk, [[*LONG, "Product", "Price", "Invoice"], *rows]) == STEADY
    assert '--where "Product=Budget cola"' in desk.said
    assert "Budget" not in desk.warnings
    assert figures(desk, [LONG, *each(*[[1]] * 10)]) == STEADY
    assert not desk.warnings


def test_units_are_converted_or_refused(desk):
    rows = each([10, "L"], days=DAYS[:5]) + each([0.1, "hl"], days=DAYS[5:])
    assert figures(desk, [[*LONG, "UoM"], *rows]) == STEADY
    assert "converted to litres" in desk.warnings
    rows = each([10, "cases"], days=DAYS[:5]) + each([1, "pallet"], days=DAYS[5:])
    assert '"pallet", "cases" in column' in desk.refusal(SITES, history=[[*LONG, "Unit"], *rows])
    assert figures(desk, [[*LONG, "Unit"], *each([4, "kg"], [6, "KGS"])]) == STEADY
    assert not desk.warnings


@pytest.mark.parametrize(
    ("column", "usual", "empty", "is_known"),
    [
        ("Out of stock", 0, 1, True),
        ("In stock", "yes", "no", True),
        ("Remark", "", "Rupture", True),
        ("Remark", "ok", "till broken", False),
        ("Refit", 0, 1, False),
    ],
)
def test_a_column_that_explains_a_run_of_zeros(desk, column, usual, empty, is_known):
    rows = each([10, usual], days=DAYS[:4] + DAYS[9:]) + each([0, empty], days=DAYS[4:9])
    history = [[*LONG, column], *rows]
    assert (figures(desk, history) == STEADY) == is_known
    assert f'"{empty}" in column "{column}"' in desk.warnings
    assert figures(desk, history, where={column: usual}) == STEADY


def test_closed_weekends_are_true_zeros(desk):
    rows = [[s, day, 14 * (day.weekday() < 5), f"{day:%a}"] for day in DAYS for s in "AB"]
    assert figures(desk, [[*LONG, "Day"], *rows])[0] == 3640
    assert "runs of zeros" not in desk.warnings


@pytest.mark.parametrize("header", [LONG, [*LONG, "Beleg"]])
def test_rows_that_two_exports_share_count_once(desk, header):
    rows = [[*row, 7000 + i][: len(header)] for i, row in enumerate(each([10]))]
    assert figures(desk, [header, *rows[:20], *rows[12:]]) == STEADY
    assert "earlier row: 8 rows (the first is row 22)" in desk.warnings


def test_one_repeated_invoice_is_a_copy_and_one_repeated_row_may_be_a_sale(desk):
    rows = [[*row, f"R{i}"] for i, row in enumerate(each([10]))]
    assert figures(desk, [[*LONG, "Invoice"], *rows, rows[3]]) == STEADY
    assert figures(desk, [LONG, *(row[:3] for row in [*rows, rows[3]])])[2] == pytest.approx(3900)
    assert "if they are copies" in desk.warnings


@pytest.mark.parametrize("word", ["Total", "All products", "Zwischensumme", "合計", "", "Kaikki"])
def test_totals_of_products_are_left_out(desk, word):
    parts = [(6, "Diesel"), (4, "Petrol"), (10, word)]
    assert figures(desk, [[*LONG, "Product"], *each(*parts)]) == STEADY
    across = [[store, name, *[sold] * 14] for store in "AB" for sold, name in parts]
    assert figures(desk, [["Store", "Product", *DAYS], *across]) == STEADY


def test_totals_over_dates_and_stores_are_left_out_wherever_they_stand(desk):
    sums = [["A", "Total week 10", 70], ["B Total", "", 70], ["", "Summe", 140], ["B", "W10", 70]]
    assert figures(desk, [LONG, *each([10])[:14], *sums, *each([10])[14:]]) == STEADY
    assert not desk.warnings
    header = ["Store", *DAYS[:7], "Week 10", *DAYS[7:], "Total 2025-03-16", "Mar-25"]
    row = [*[10] * 7, 70, *[10] * 7, 70, 140]
    assert figures(desk, [header, ["Total", *row], ["A", *row], ["B", *row]]) == STEADY
    down = [[day, 10, 10, 20] for day in DAYS]
    down.insert(7, ["Subtotal", 70, 70, 140])
    assert figures(desk, [["Date", "A", "B", "Total"], *down]) == STEADY


def test_a_quantity_far_above_the_others_is_named(desk):
    figures(desk, changed([LONG, *each([10])], 11, 2, 20481357))
    assert 'row 12, column "Qty" is 20481357' in desk.warnings


@pytest.mark.parametrize(("step", "count"), [(1, 56), (7, 12), (7, 52)])
def test_ordinary_noise_raises_no_warning(desk, step, count):
    draw = random.Random(count).gammavariate
    for _ in range(10):
        rows = [[s, day, round(draw(9, 4))] for day in dates(count, step, MONDAY) for s in "AB"]
        sold = sum(row[2] for row in rows[::2])
        assert figures(desk, [LONG, *rows])[0] == pytest.approx(364 * sold / count / step)
        assert not desk.warnings


def test_invoices_of_several_lines_that_were_exported_twice(desk):
    rows = [[*row, f"{row[0]}{row[1]}"] for row in each([6], [4])]
    history = [[*row, "April"] for row in rows] + [[*row, "May"] for row in rows[4:6]]
    assert figures(desk, [[*LONG, "Invoice", "Export"], *history]) == STEADY
    rows = [[*row, f"{row[0]}{row[1]}"] for row in each([4], [4], [2])]
    assert figures(desk, [[*LONG, "Invoice"], *rows]) == STEADY
    assert not desk.warnings


def test_zeros_beside_an_empty_shelf_are_unknown(desk):
    rows = [[s, d, 10 * (i % 5 > 0), 7 * (i % 5)] for i, d in enumerate(DAYS) for s in "AB"]
    assert figures(desk, [[*LONG, "Stock on hand"], *rows]) == STEADY
    assert '"0" in column "Stock on hand"' in desk.warnings


@pytest.mark.parametrize(
    ("column", "values", "is_named"),
    [
        ("Status", ("Delivered", "Pending"), True),
        ("Status", ("Delivered", "Invoiced"), False),
        ("Unit", ("bu", "pk"), True),
        ("Weather", ("sun", "rain"), False),
    ],
)
def test_a_doubtful_column_is_named_though_no_row_repeats(desk, column, values, is_named):
    rows = each([10, values[0]], days=DAYS[:9]) + each([10, values[1]], days=DAYS[9:])
    assert figures(desk, [[*LONG, column], *rows]) == STEADY
    assert (f"--where {column}={values[0]}" in desk.warnings) == is_named


@pytest.mark.parametrize(
    ("top", "sold", "said"),
    [("Sales (EUR)", 10, "money"), ("Sales", "$10", "money"), ("Litres ('000)", 10, "of 1,000")],
)
def test_a_wide_history_that_is_in_money_or_thousands_says_so(desk, top, sold, said):
    rows = [[store, *[sold] * 14] for store in ("A", "B", "Total Wine")]
    assert figures(desk, [[top], ["Store", *DAYS], *rows]) == STEADY
    assert said in desk.warnings
    assert 'not among the sites: "Total Wine"' in desk.warnings
