"""Rows of totals and subtotals, anywhere in a table of sites."""

import math

from irpmodel.io.tables.sheets.cells import Cell, number_readings, text_of
from irpmodel.io.tables.sheets.headers import words
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.vocabulary import TOTAL

_SUMMARIES = {"all", "overall", "average"}
_FILLERS = {"grand", "sub", "of", "stores", "sites", "customers"}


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
    table.drop_rows(totals)


def _may_name_a_total(cells: list[Cell]) -> bool:
    """As "North total" does, or no name at all."""
    said = {word for cell in cells for word in words(cell)}
    return not said or any(map(_sums_up, said))


def _is_just_total(cells: list[Cell]) -> bool:
    said = {word for cell in cells if not number_readings(cell) for word in words(cell)}
    said -= _FILLERS
    return bool(said) and all(map(_sums_up, said))


def _sums_up(word: str) -> bool:
    return word in _SUMMARIES or TOTAL.spell(word)
