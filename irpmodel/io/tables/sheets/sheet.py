"""A sheet's cells, and what makes it look different to its author: merging and hiding."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from irpmodel.io.tables.sheets.cells import number_readings
from irpmodel.io.tables.sheets.grids import Row, check_size

Area = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of its first cell, and of its last, from 0."""


class Sheet(NamedTuple):
    name: str
    rows: list[Row]
    hidden: bool = False
    hidden_rows: Collection[int] = ()
    """By a filter or by hand. The rows of a folded group are not among them."""
    hidden_columns: Collection[int] = ()
    copies: Collection[tuple[int, int]] = ()
    """The cells that hold a value only because they are merged with another."""


def unmerged(sheet: Sheet, areas: Sequence[Area]) -> Sheet:
    """A merged value stands in each of its rows, and a number in each of its columns too.

    Text that is merged across columns is a title, and is not repeated.
    """
    rows, copies, visited = list(sheet.rows), set(), 0
    for (top, left), (bottom, right) in areas:
        if top >= len(rows) or left >= len(rows[top]) or rows[top][left] == "":
            continue
        value = rows[top][left]
        for place in range(top, min(bottom + 1, len(rows))):
            row = rows[place] = list(rows[place])
            columns = range(left, min((right if number_readings(value) else left) + 1, len(row)))
            check_size(0, visited := visited + len(row))
            for column in columns:
                if (place, column) != (top, left):
                    row[column] = value
                    copies.add((place, column))
    return sheet._replace(rows=rows, copies=copies)
