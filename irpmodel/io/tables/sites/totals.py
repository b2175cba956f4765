"""Rows of totals and subtotals, anywhere in a table of sites."""

import math

from irpmodel.io.tables.sheets.cells import Cell, number_readings, text_of
from irpmodel.io.tables.sheets.headers import words
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import quote_some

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
        sums = (since_last, so_far, everything - amount)
        is_sum = amount > 0 and any(math.isclose(amount, total, rel_tol=1e-4) for total in sums)
        texts = [row[column] for column in labels]
        if any(text_of(row[column]).strip("0.,-") for column in positions):
            # A spreadsheet's row of totals may add up the coordinates too.
            is_total = is_sum and _is_just_total(texts) and amount > max(amounts[:place], default=0)
        else:
            is_total = (is_sum and _may_name_a_total(texts)) or (
                bool(positions) and _is_just_total(texts)
            )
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


def _may_name_a_total(cells: list[Cell]) -> bool:
    """As "North total" does, or no name at all."""
    said = {word for cell in cells for word in words(cell)}
    return not said or bool(said & _TOTAL_WORDS)


def _is_just_total(cells: list[Cell]) -> bool:
    said = {word for cell in cells if not number_readings(cell) for word in words(cell)}
    return bool(said & _TOTAL_WORDS) and said <= _TOTAL_WORDS | _COMPANY
