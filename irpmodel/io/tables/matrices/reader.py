"""A figure for each pair of sites, such as a distance, from a matrix in any of its shapes."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from irpmodel.io.files import MAX_MATRIX_SITES, naming
from irpmodel.io.tables.matrices import square_text
from irpmodel.io.tables.matrices.no_road import Values, settle_missing
from irpmodel.io.tables.matrices.square_cells import lengths, square_values, unlabelled_square
from irpmodel.io.tables.matrices.square_json import array_values, is_array, is_json, json_square
from irpmodel.io.tables.matrices.squares import Matcher, Side, Square
from irpmodel.io.tables.sheets.cell_units import lift_unit
from irpmodel.io.tables.sheets.cells import Hours, hours_of, number_readings, text_of
from irpmodel.io.tables.sheets.grids import Row
from irpmodel.io.tables.sheets.headers import candidates
from irpmodel.io.tables.sheets.labels import UNKNOWN, Labels, label_column
from irpmodel.io.tables.sheets.layout import Kind, sort_of
from irpmodel.io.tables.sheets.opening import (
    Grid,
    Source,
    open_grid,
    source_text,
    table_in,
    text_grid,
)
from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import measure_of
from irpmodel.io.tables.sheets.workbook import is_workbook
from irpmodel.problem.errors import InputError, counted, quote_some


class Matrix(NamedTuple):
    name: str
    values: Values
    """A row and a column a site, the depot's first; infinite where no road is."""
    captions: Sequence[str]
    """What the file says of its figures, with the header nearest to them last."""
    may_be_an_answer: bool
    """Of a routing service, which gives metres and seconds without saying so."""
    is_in_hours: bool = False
    """Whether its cells stated their own unit, as 0:25 does, and were converted."""


def read_matrix(
    source: Source, field: str, labels: Labels, listed: Sequence[str], reading: Reading
) -> Matrix:
    """The `field`, such as "distance", for the sites of `labels`.

    A matrix without labels is in the order of `listed`, the ids as the table of sites has them.
    """
    matcher = Matcher(source.name, labels, listed, reading)
    if len(labels.ids) > MAX_MATRIX_SITES:
        raise matcher.error(
            f"there are {len(labels.ids):,} sites, and the limit for a matrix is "
            f"{MAX_MATRIX_SITES:,}; use coordinates and --detour-factor"
        )
    kind = _kind(field, labels, reading)
    found = _open(source, field, kind, matcher)
    is_in_hours = False
    if isinstance(found, Grid):
        if field == "duration":
            found, is_in_hours = _with_hours(found, labels)
        matcher = matcher._replace(name=found.name)
        found = unlabelled_square(found, matcher) or found
    if isinstance(found, Square):
        reading.note(f"{kind.name.capitalize()}: {matcher.name}")
        values, captions = matcher.arrange(found), found.captions
    else:
        table = table_in(found, kind, reading)
        columns = _pair_columns(table, field, labels)
        if field == "distance":
            figures = [columns[field]] if columns else range(1, len(table.header))
            lift_unit(table, figures, ["length"])
        values, caption = (
            _from_rows(table, columns, matcher) if columns else _square(table, matcher)
        )
        if columns and is_in_hours:
            is_in_hours = Hours in map(type, table.column(columns[field]))
        captions = [found.sheet.name, *table.titles, caption]
    settle_missing(values, matcher.warn)
    if missing := int(np.isinf(values).sum()):
        reading.note(f"  {counted(missing, 'pair')} with no {field}: no road in that direction")
    is_answer = isinstance(found, Square) and found.may_be_an_answer
    return Matrix(matcher.name, values, captions, is_answer, is_in_hours)


def _with_hours(grid: Grid, labels: Labels) -> tuple[Grid, bool]:
    """The grid with cells such as 0:25 and "25 min" as numbers, and whether it had any."""
    cells = {cell for row in grid.sheet.rows for cell in row if not isinstance(cell, int | float)}
    times = {
        cell: Hours(hours)
        for cell in cells
        if (hours := hours_of(cell)) is not None and labels.find(cell) == UNKNOWN
    }
    if not any(times.values()):
        return grid, False
    rows: list[Row] = [[times.get(cell, cell) for cell in row] for row in grid.sheet.rows]
    return grid._replace(sheet=grid.sheet._replace(rows=rows)), True


def _open(source: Source, field: str, kind: Kind, matcher: Matcher) -> Square | Grid:
    if not is_array(source.content) and (
        not isinstance(source.content, bytes) or is_workbook(source.content)
    ):
        return open_grid(source, kind, matcher.reading)
    with naming(source.name):
        if is_array(source.content):
            return Square(array_values(source.content, field, ""))
        text = source_text(source, matcher.reading)
        if is_json(text):
            return json_square(text, field)
    if len(text) > square_text.SMALLEST_TEXT and "from" not in matcher.reading.columns:
        square = square_text.quick_square(text, matcher.reading.decimal)
        if square and _fits(square, matcher):
            return square
    return text_grid(source.name, text, kind)


def _fits(square: Square, matcher: Matcher) -> bool:
    """Whether the labels, if any, were found where the shortcut expects them."""
    with suppress(InputError):
        for side in (square.top, square.left):
            if side and not matcher.only_counts(side.labels):
                matcher.places(side, "")
        return True
    return False


def _names_pairs(row: Row, field: str, labels: Labels, reading: Reading) -> bool:
    if len(row) > 100:
        return False
    named = sum(bool(candidates(row, name, reading.columns)) for name in ("from", "to", field))
    return named >= 2 and labels.count(row) < 2


def _kind(field: str, labels: Labels, reading: Reading) -> Kind:
    def score(row: Row, below: Row) -> int:
        if _names_pairs(row, field, labels, reading):
            return len(labels.ids) + 1
        found = min(labels.count(row), len(row) - 1)  # One cell is the corner.
        if found == len(labels.ids) or found > max(2, len(labels.ids) / 2):
            return found
        # A few sites make a poor header; two and a number are a from-to row, and none at all.
        return int(found > 2 or (found == 2 and not any(map(number_readings, row[:3]))))

    wanted = (
        f"a square table labelled with the sites' ids, such as {quote_some(labels.ids, 3)}, "
        f"or the headers from, to, {field} (or use --column FIELD=HEADER)"
    )
    return Kind(f"{field}s", score, wanted, certain=max(4, len(labels.ids)))


def _complete_triangle(table: Table, labels: Labels) -> None:
    """A road atlas has no row for its first site, and no column for its last."""
    size = len(labels.ids)
    if len(table.rows) != size - 1 or len(table.header) != size:
        return
    top, left = (set(labels.find_all(c).tolist()) for c in (table.header[1:], table.column(0)))
    filled = sum(bool(text_of(cell)) for row in table.rows for cell in row[1:])
    if top | left == set(range(size)) and len(top ^ left) == 2 and 2 * filled == size * (size - 1):
        table.header = (*table.header, labels.ids[(left - top).pop()])
        empty = (labels.ids[(top - left).pop()], *[""] * size)
        table.rows = [*((*row, "") for row in table.rows), empty]
        table.row_numbers, table.units = [*table.row_numbers, 0], ()


def _square(table: Table, matcher: Matcher) -> tuple[Values, str]:
    if not table.has_header:  # Labels that are numbers look like data.
        table.header, *table.rows = table.rows
        table.row_numbers, table.has_header = table.row_numbers[1:], True
    _complete_triangle(table, matcher.labels)
    top = Side(table.header, range(1, len(table.header) + 1))
    columns = matcher.places(top, "column")
    others = sorted(set(range(len(table.header))) - set(columns))
    first = label_column(table, "from", others, matcher.labels)
    left = Side(table.column(first), table.row_numbers)
    rows = matcher.places(left, "row")
    matcher.note_square(left.labels)
    unit = table.units[columns[-1]] if table.units else ""
    return square_values(table, rows, columns), f"{table.caption(first)} {unit}"


def _pair_columns(table: Table, field: str, labels: Labels) -> dict[str, int]:
    """The columns of a table with a row a pair, by their names or cells; none for a square."""
    fields = ("from", "to", field)
    is_named = _names_pairs(table.header, field, labels, table.reading)
    if not is_named and (labels.count(table.header) > 1 or len(table.header) > 100):
        return {}
    columns = table.find(*fields)
    free = [column for column in range(len(table.header)) if column not in columns.values()]
    sample = table.rows[:: len(table.rows) // 1000 + 1]
    cells = {column: [row[column] for row in sample] for column in free}
    ends = [c for c in free if (labels.find_all(cells[c]) != UNKNOWN).mean() > 0.5]
    unnamed = [name for name in fields[:2] if name not in columns]
    if len(ends) >= len(unnamed):
        columns |= zip(unnamed, ends, strict=False)
    elif not is_named:
        return {}
    figures = [
        column
        for column in free
        if column not in columns.values() and "number" in map(sort_of, cells[column][:20])
    ]
    dimension = "length" if field == "distance" else "time"
    figures = [c for c in figures if measure_of(table.caption(c)).dimension == dimension] or figures
    if len(figures) == 1:
        columns.setdefault(field, figures[0])
    for name in fields:
        if name not in columns:
            raise table.lacks(f'for "{name}"', name)
    return {name: columns[name] for name in fields}


def _from_rows(table: Table, columns: dict[str, int], matcher: Matcher) -> tuple[Values, str]:
    labels, (*_, figure) = matcher.labels, columns.values()
    table.note_columns(columns)
    ends = [table.column(columns[field]) for field in ("from", "to")]
    origins, destinations = (labels.find_all(cells) for cells in ends)
    for field, cells, sites in (("from", ends[0], origins), ("to", ends[1], destinations)):
        for cell in {cells[row] for row in np.flatnonzero(sites == UNKNOWN)}:
            if not text_of(cell):
                raise table.refuse(cells.index(cell), columns[field], "give a site on every row")
    listed = set(np.union1d(origins, destinations).tolist())
    if missing := [id for site, id in enumerate(labels.ids) if site not in listed]:
        raise table.error(
            f"no row names {quote_some(missing)}; add its roads, or correct its label"
        )
    known = (origins != UNKNOWN) & (destinations != UNKNOWN)
    matcher.note_strangers(
        [ends[int(origins[row] != UNKNOWN)][row] for row in np.flatnonzero(~known)]
    )
    rows = np.flatnonzero(known & (origins != destinations))
    given = np.nan_to_num(lengths(table, figure, rows.tolist()), nan=math.inf, posinf=math.inf)
    pairs = origins[rows], destinations[rows]
    matrix = np.full((len(labels.ids), len(labels.ids)), math.inf)
    matrix[pairs] = given
    if len(clashes := rows[matrix[pairs] != given]):
        row = int(clashes[0])
        last = np.flatnonzero((origins == origins[row]) & (destinations == destinations[row]))[-1]
        fix = f"row {table.row_numbers[last]} gives that pair another {list(columns)[-1]}: keep one"
        raise table.refuse(row, figure, fix)
    return matrix, table.caption(figure)
