"""A matrix's cells as numbers, and squares that lack the sites' labels on one side or both."""

import math
from collections.abc import Sequence

import numpy as np

from irpmodel.io.tables.matrices.no_road import NEGATIVE_MARKERS, NO_ROAD, Values
from irpmodel.io.tables.matrices.squares import Matcher, Side, Square
from irpmodel.io.tables.sheets.cells import Cell, Hours, folded, number_readings, text_of
from irpmodel.io.tables.sheets.grids import Row
from irpmodel.io.tables.sheets.layout import is_filled
from irpmodel.io.tables.sheets.opening import Grid
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import InputError

_MOST_TITLES = 20


def lengths(table: Table, column: int, rows: Sequence[int]) -> Values:
    """A column's values in `rows`; NaN for no road."""
    cells = [table.rows[row][column] for row in rows]
    types = set(map(type, cells))
    for row, cell in zip(rows, cells, strict=True) if Hours in types else ():
        if not isinstance(cell, Hours) and max(number_readings(cell).values(), default=0) > 0:
            raise table.refuse(row, column, "other cells state their unit, so write it like 25 min")
    if types <= {float}:
        values = np.array(cells, dtype=float)
    else:
        values = table.numbers(column, rows, NO_ROAD, largest=math.inf)
    if (wrong := (values < 0) & ~np.isin(values, NEGATIVE_MARKERS)).any():
        fix = "give a number of 0 or more, or leave it blank for no road"
        raise table.refuse(rows[int(np.argmax(wrong))], column, fix)
    return values


def square_values(table: Table, rows: Sequence[int], columns: Sequence[int]) -> Values:
    values = np.zeros((len(rows), len(columns)))
    for site, column in enumerate(columns):
        # What stands on the diagonal, often a dash or a huge number, is no road's length.
        elsewhere = np.arange(len(rows)) != site
        values[elsewhere, site] = lengths(table, column, [*rows[:site], *rows[site + 1 :]])
    return values


def _is_value(cell: Cell) -> bool:
    return bool(number_readings(cell)) or folded(cell) in NO_ROAD


def unlabelled_square(grid: Grid, matcher: Matcher) -> Square | None:
    """None if the grid has labels on both sides, or is no square at all."""
    if len(grid.sheet.rows) > 2 * len(matcher.listed) + 100:
        return None
    filled = {n: row for n, row in enumerate(grid.sheet.rows, grid.first_number) if is_filled(row)}
    if all(len(row) == 1 for row in filled.values()):  # With spaces, as numpy.savetxt writes it.
        split = {number: text_of(row[0]).split() for number, row in filled.items()}
        filled |= {number: row for number, row in split.items() if _is_value(row[-1])}
    captions = []
    for number, row in list(filled.items())[:_MOST_TITLES]:
        texts = [text for cell in row if (text := text_of(cell))]
        is_count = texts == [str(len(filled) - 1)]  # Research files open with their size.
        if not is_count and (len(texts) > 1 or _is_value(texts[0]) or matcher.labels.count(texts)):
            break
        captions += texts
        del filled[number]
    if len(filled) < 2:
        return None
    numbers, rows = list(filled), list(filled.values())
    is_short = len(rows[0]) == len(rows) - 1 and {len(row) for row in rows[1:]} == {len(rows)}
    lacks_corner = is_short and all(map(text_of, rows[0])) and bool(text_of(rows[1][-1]))
    if lacks_corner:  # As R writes it.
        rows[0] = ["", *rows[0]]
    spans = [_span(row) for row in rows]
    start, end = min(first for first, _ in spans), max(last for _, last in spans)
    rows = [(*row[start:end], *[""] * (end - max(len(row), start))) for row in rows]
    sides = (True, True) if lacks_corner else _labelled_sides(rows, matcher)
    if sides is None:
        return None
    has_top, has_left = sides
    size = len(rows) - has_top
    header = [""] * start + [*(rows[0] if has_top else [""] * len(rows[0]))]
    body: list[Row] = [(*[""] * start, *row) for row in rows[has_top:]]
    table = Table(grid.name, header, 0, body, numbers[has_top:], grid.delimiter, matcher.reading)
    columns = range(start + has_left, start + has_left + size)
    top = Side(header[columns[0] :], [column + 1 for column in columns]) if has_top else None
    left = Side(table.column(start), table.row_numbers) if has_left else None
    if has_top and has_left:
        captions.append(text_of(header[start]))
    return Square(square_values(table, range(size), columns), top, left, captions)


def _span(row: Row) -> tuple[int, int]:
    first = next(i for i in range(len(row)) if text_of(row[i]))
    return first, next(i for i in range(len(row), 0, -1) if text_of(row[i - 1]))


def _labelled_sides(rows: list[Row], matcher: Matcher) -> tuple[bool, bool] | None:
    """Whether there are labels on top, and on the left. The diagonal shows where numbers start."""
    height, width, labels = len(rows), len(rows[0]), matcher.labels
    top, left = rows[0], [row[0] for row in rows]

    def are_numbers(row: int, column: int) -> bool:
        diagonal = [rows[row + i][column + i] for i in range(height - row)]
        marks = {min(number_readings(cell).values(), default=None) for cell in diagonal}
        edges = (*rows[row][column:], *(cells[column] for cells in rows[row:]))
        others = [cell for cell in edges if not _is_value(cell)]
        return len(marks) == 1 and 2 * len(others) < len(edges) and not labels.count(others)

    def are_labels(cells: Sequence[Cell]) -> bool:
        return labels.count(cells) >= len(labels.ids) - 1 or matcher.only_counts(cells)

    if height == width:
        if are_labels(top[1:]) and are_labels(left[1:]) and _has_corner(top[0], height, matcher):
            is_counted = matcher.only_counts(top[1:]) or matcher.only_counts(left[1:])
            return (True, True) if is_counted else None
        return (False, False) if are_numbers(0, 0) else None
    if height == width + 1 and are_labels(top) and are_numbers(1, 0):
        return True, False
    if width == height + 1 and are_labels(left) and are_numbers(0, 1):
        return False, True
    is_ragged = height > 3 and all(map(_is_value, (*top, *left))) and not labels.count(top) > 1
    if is_ragged and width > 3:
        raise InputError(
            f"{matcher.name}: it has no labels, {height:,} rows and {width:,} columns; give a row "
            f"and a column for each of the {len(labels.ids):,} sites"
        )
    return None


def _has_corner(cell: Cell, height: int, matcher: Matcher) -> bool:
    """Short distances can equal numeric ids, but then the table has no row to spare for labels."""
    return height > len(matcher.labels.ids) or not number_readings(cell)
