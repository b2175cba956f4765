"""Rows of totals and subtotals, anywhere in a table of sites."""

import math

from irpmodel.errors import quote_some
from irpmodel.io.tables.cells import number_readings, text_of
from irpmodel.io.tables.headers import words
from irpmodel.io.tables.table import Table

_TOTAL_WORDS = {
    *("total", "totals", "subtotal", "sum", "all", "overall", "average", "summe", "gesamt"),
    *("zwischensumme", "totaal", "totale", "итого", "合計", "合计"),
}
_COMPANY = {"grand", "sub", "of", "stores", "sites", "customers"}


def drop_total_rows(
    table: Table, positions: list[int], figures: list[int], demand: int | None
) -> None:
    """A name alone does not make a total, since a filling station may well be called Total.

    A row that has no position of its own is one if it is called just that, or if it has such a
    word, or no name at all, and its demand is the sum of other rows.
    """
    labels = [c for c in range(len(table.header)) if c not in positions and c not in figures]
    amounts = [
        0 if demand is None else max(number_readings(row[demand]).values(), default=0)
        for row in table.rows
    ]
    totals, since_last, so_far, everything = [], 0.0, 0.0, sum(amounts)
    for place, (row, amount) in enumerate(zip(table.rows, amounts, strict=True)):
        names = [
            set(words(row[c])) for c in labels if text_of(row[c]) and not number_readings(row[c])
        ]
        is_named = any(name & _TOTAL_WORDS for name in names)
        is_just_that = is_named and all(name <= _TOTAL_WORDS | _COMPANY for name in names)
        is_nameless = not any(text_of(row[column]) for column in labels)
        is_placed = any(text_of(row[column]).strip("0.,-") for column in positions)
        sums = (since_last, so_far, everything - amount)
        is_sum = amount > 0 and any(math.isclose(amount, total, rel_tol=1e-4) for total in sums)
        if is_placed:  # A spreadsheet's total row may add up the coordinates too.
            is_total = is_just_that and is_sum and amount > max(amounts[:place], default=0)
        else:
            is_total = (is_just_that and bool(positions)) or (is_sum and (is_named or is_nameless))
        if is_total:
            totals.append(place)
            since_last = 0
        else:
            since_last, so_far = since_last + amount, so_far + amount
    if totals and len(totals) < len(table.rows):
        numbers = quote_some([table.row_numbers[place] for place in totals])
        table.reading.note(f"  rows of totals, left out: {numbers}")
        kept = sorted(set(range(len(table.rows))) - set(totals))
        table.rows = [table.rows[place] for place in kept]
        table.row_numbers = [table.row_numbers[place] for place in kept]
