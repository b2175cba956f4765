import math
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

import irpmodel
from irpmodel import InputError
from irpmodel.io.tables.sales import read_sales
from tests.io.samples import SETTINGS, changed, dates, workbook
from tests.io.tables.history.histories import DAYS, SITES

PRODUCTS = [["Product", "Size", "Holding cost"], ["milk", 0.5, 30], ["beer", 2, ""]]
SOLD = {("A", "milk"): [4, 8] * 7, ("A", "beer"): [3, 2] * 7, ("B", "milk"): [6] * 14}
LONG = [["Store", "Date", "Item", "Qty"]] + [
    [store, day, product, sold[i]]
    for i, day in enumerate(DAYS)
    for (store, product), sold in SOLD.items()
]
LAYOUTS = {
    "long": LONG,
    "dates across": [["Ware", "Store", *DAYS], *([p, s, *sold] for (s, p), sold in SOLD.items())],
    "stores across": [["Date", "Item", "A", "B"]]
    + [
        [day, product, *(SOLD.get((store, product), [""] * 14)[i] for store in "AB")]
        for i, day in enumerate(DAYS)
        for product in ("milk", "beer")
    ],
    "products across": [["Store", "Date", "Milk (l)", "Beer"]]
    + [
        [store, day, *(SOLD.get((store, product), [0] * 14)[i] for product in ("milk", "beer"))]
        for i, day in enumerate(DAYS)
        for store in "AB"
    ],
    "with totals": LONG
    + [["A", day, "Total", [7, 10][i % 2]] for i, day in enumerate(DAYS)]
    + [["B", day, "Total", 6] for day in DAYS],
    "own units": [[*LONG[0], "Unit"], *([*r, "l" if r[2] == "milk" else "kegs"] for r in LONG[1:])],
}


def read(desk, products=PRODUCTS, history=LONG, **options):
    return desk.read(SITES, history=history, products=desk.save("products", products), **options)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_store_gets_its_products(desk, layout):
    instance = read(desk, history=LAYOUTS[layout])
    a, b = instance.retailers
    spread = math.sqrt(364 * 14 / 13)  # of sales that are 1 above and below their mean by turns
    assert instance.sizes == {"": 1, "milk": 0.5, "beer": 2}
    assert [(p.id, p.demand_mean, p.demand_std, p.holding_cost) for p in a.products] == [
        ("milk", pytest.approx(6 * 364), pytest.approx(2 * spread), 30),
        ("beer", pytest.approx(2.5 * 364), pytest.approx(spread / 2), SETTINGS["holding_cost"]),
    ]
    assert a.load_std == pytest.approx(0, abs=1e-9)  # The two take 8 between them on every day.
    assert [product.id for product in b.products] == ["milk"]


def test_the_week_is_that_of_the_load(desk):
    assert read(desk, week=True).week == (11,) * 7


def test_weekly_totals_give_products_too(desk):
    history = [["Store", "Item", *dates(14, 7)], *([*key, *sold] for key, sold in SOLD.items())]
    assert read(desk, history=history).retailers[1].products[0].demand_mean == pytest.approx(312)


def test_without_the_flag_products_are_added_up_and_the_flag_is_named(desk):
    assert desk.read(SITES, history=LONG).retailers[0].demand_mean == 8.5 * 364
    assert 'column "Item" are taken as one; --products' in desk.said


@pytest.mark.parametrize(
    ("headers", "cells", "size", "cost"),
    [
        (["Cases per pallet", "Holding cost (EUR/case/month)"], [40, 2], 0.025, 24),
        (["Units/pallet", "Holding cost per pallet per year"], [50, 900], 0.02, 18),
        (["Pallets per case", "Carrying cost"], [0.1, 7], 0.1, 7),
        (["Weight (kg)", "Holding cost (€/t/week)"], [25, 2], 25, 2.6),
        (["Pallet spaces per unit", "Holding $/unit/yr"], [0.1, 7], 0.1, 7),
        (["kg per case", "Storage cost"], [12, 3], 12, 3),
        (["Litres per pallet", "Holding cost"], [800, 3], 1 / 800, 3),
        (["Volume (m3)", "Holding cost (%)", "Unit price"], [0.2, 25, 8], 0.2, 2),
    ],
)
def test_sizes_and_costs_are_read_as_people_write_them(desk, headers, cells, size, cost):
    table = [["SKU", "Description", *headers], [11, "milk", *cells], [12, "beer", *cells]]
    instance = read(desk, table)
    assert instance.sizes["milk"] == pytest.approx(size)
    assert instance.retailers[0].products[0].holding_cost == pytest.approx(cost)
    assert "products.csv" not in desk.warnings


def test_one_workbook_holds_all_tables_and_products_may_be_numbered_like_stores(desk):
    sites = [SITES[0], SITES[1], [1, 10, 0], [2, 0, 10]]
    number = {"A": 1, "B": 2, "milk": 2, "beer": 1}
    sales = [["Item", "Branch", "Date", "Qty"]]
    sales += [[number[p], number[s], day, sold] for s, day, p, sold in LONG[1:]]
    goods = [["Item", "Size"], [1, 2], [2, 0.5]]
    book = desk.save("book", workbook(Sites=sites, Sales=sales, Goods=goods))
    instance = irpmodel.read(book, history=book, products=book, on_notice=print, **SETTINGS)
    assert [load.mean for load in instance.loads] == pytest.approx([0, 8 * 364, 3 * 364])


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"products": changed(PRODUCTS, 1, 1, 0)}, 'row 2, column "Size" is "0"'),
        ({"products": changed(PRODUCTS, 2, 1, "")}, 'row 3, column "Size" is blank'),
        ({"products": changed(PRODUCTS, 1, 2, -3)}, 'row 2, column "Holding cost" is "-3"'),
        ({"products": changed(PRODUCTS, 2, 0, "milk")}, "so is row 2"),
        ({"history": changed(LONG, 5, 2, "bear")}, 'row 6, column "Item" is "bear"'),
        ({"history": changed(LONG, 5, 2, "")}, "give the product on every row"),
        ({"history": changed(LONG, 2, 3, -99)}, '"beer" at "A" has a total below 0|"A" has a'),
        ({"history": [[*row[:2], row[3]] for row in LONG]}, "no column names the products"),
        ({"settings": {"capacity": 9, "fixed_cost": 1, "cost_per_distance": 1}}, "no holding cost"),
    ],
)
def test_bad_values_are_refused_by_place(desk, options, said):
    with pytest.raises(InputError, match=said):
        read(desk, **options)


def test_a_product_that_is_launched_late_is_named(desk):
    history = [row for row in LONG if row[2] != "beer" or row[1] >= DAYS[7]]
    history += [["B", day, "beer", 3] for day in DAYS[7:]]
    read(desk, history=history)
    assert '"beer" start late' in desk.warnings
    beer = read(desk, history=history, absent="skip").retailers[1].products[1]
    assert beer.demand_mean == pytest.approx(3 * 364)


@pytest.mark.parametrize(("absent", "figure"), [(None, 0), ("skip", math.nan)])
def test_sales_are_matched_to_an_instance(desk, absent, figure):
    history = [row for row in LONG if row[:2] != ["B", DAYS[4]]] + [["B", DAYS[0], "beer", 1]]
    sales = read_sales(desk.save("later", history), read(desk), absent=absent, on_notice=print)
    assert sales.dates.tolist() == [day.toordinal() for day in DAYS]
    assert sales.sold.keys() == SOLD.keys()
    assert sales.sold["A", "beer"].tolist() == SOLD["A", "beer"]
    np.testing.assert_equal(sales.sold["B", "milk"][3:6], [6, figure, 6])
    assert np.flatnonzero(sales.unrecorded["B"]).tolist() == [4]


def test_the_shipped_histories_are_what_their_script_draws(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["draw", str(tmp_path)])
    script = Path(__file__).parents[4] / "examples" / "draw_weekly_sales.py"
    runpy.run_path(str(script), run_name="__main__")
    for name in ("daily-sales.csv", "product-sales.csv"):
        assert (tmp_path / name).read_text() == irpmodel.example_path(name).read_text()
