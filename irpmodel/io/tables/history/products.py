"""Which product each record of a history is of, and what a store sold of each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.records import History, Numbers
from irpmodel.io.tables.history.series import Series
from irpmodel.io.tables.sheets.cells import text_of
from irpmodel.io.tables.sheets.labels import UNKNOWN, Labels
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import quote_some, suggest

Shelves = dict[int, Numbers]
"""By product, a store's sales in each of its periods; NaN where they are not known."""


def product_column(table: Table, among: Sequence[int], products: Labels) -> int | None:
    """The column that the user chose, or else the one whose values are the products' labels."""
    if "product" in table.reading.columns:
        return table.find("product")["product"]
    merits = {}
    for column in among:
        found = products.find_all(table.column(column))
        is_headed = words.PRODUCT.occur_in(table.header[column])
        # Ids such as 1, 2, 3 also occur among prices and week numbers, with other values.
        if (share := float(np.mean(found != UNKNOWN))) > (0 if is_headed else 0.5):
            merits[column] = is_headed, len(np.unique(found[found != UNKNOWN])) * share
    return max(merits, key=merits.__getitem__, default=None)


def with_products(history: History, products: Labels, column: int | None) -> History:
    """Each record with the product in `column`. A history without one is of the only product."""
    table = history.table
    if column is not None:
        found = products.find_all(table.column(column))[history.rows]
        return replace(history, products=found, product_column=column)
    headed = [c for c in history.unused if words.PRODUCT.occur_in(table.header[c])]
    if len(products.ids) == 1 and not headed:
        return replace(history, products=np.zeros_like(history.sites))
    wanted = f"the products, such as {quote_some(products.ids, 3)}"
    if headed:
        fix = f"no row names one of {wanted}: use their ids, or choose --column product=HEADER"
        raise table.refuse(int(history.rows[0]), headed[0], fix)
    raise table.error(f"no column names {wanted}; give each row its product's id")


def without_strangers(history: History, products: Labels) -> History:
    """Goods of no known size would leave a hole in the load, so only idle rows may be dropped."""
    is_stranger = history.products == UNKNOWN
    rows = history.rows[is_stranger & (np.nan_to_num(history.quantities) != 0)]
    if len(rows) and (column := history.product_column) is not None:
        cells = history.table.column(column)
        first, *others = dict.fromkeys(text_of(cells[row]) for row in np.unique(rows).tolist())
        fix = "give the product on every row"
        if first:
            also = f" (nor is {quote_some(others, 4)})" if others else ""
            fix = (
                f"that is none of the products{also}: add it to them, or choose the other rows "
                f"with --where; {suggest(first, products.ids)}"
            )
        raise history.table.refuse(int(rows.min()), column, fix)
    return history.keeping(~is_stranger)


def in_loads(history: History, sizes: Sequence[float]) -> History:
    """The room that each record's goods take, in which products can be added up."""
    return replace(history, quantities=history.quantities * np.array(sizes)[history.products])


def by_product(
    history: History, series: dict[int, Series], absent: str | None
) -> dict[int, Shelves]:
    """Split each store's periods. A product without a figure sold nothing, as a store did."""
    unknown: dict[tuple[int, int], list[int]] = {}
    for site, product, day in np.c_[history.sites, history.products, history.days][
        history.unknown
    ].tolist():
        unknown.setdefault((site, product), []).append(day)
    stores = {}
    for site, own in series.items():
        counts = np.isin(own.record_days, own.days)
        records, periods = own.records[counts], np.searchsorted(own.days, own.record_days[counts])
        products, lines = np.unique(history.products[records], return_inverse=True)
        sold = np.zeros((len(products), len(own.days)))
        np.add.at(sold, (lines, periods), history.quantities[records] * own.factor)
        is_blank = np.ones(sold.shape, bool)
        is_blank[lines, periods] = False
        if absent == "skip":  # On a closed day no product has a figure, and all sold nothing.
            sold[is_blank & ~is_blank.all(axis=0)] = np.nan
        for line, product in enumerate(products.tolist()):
            if days := unknown.get((site, product)):
                sold[line, is_blank[line] & np.isin(own.days, days)] = np.nan
        stores[site] = dict(zip(products.tolist(), sold, strict=True))
    return stores
