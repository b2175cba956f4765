"""A distance matrix, square or as from-to rows, matched to the sites by label."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from irpmodel.errors import counted, quote, quote_some
from irpmodel.io.files import MAX_MATRIX_SITES
from irpmodel.io.tables.cells import Cell, number_readings, text_of
from irpmodel.io.tables.grids import Row
from irpmodel.io.tables.headers import candidates
from irpmodel.io.tables.labels import UNKNOWN, Labels, label_column
from irpmodel.io.tables.opening import Kind, Source, open_table
from irpmodel.io.tables.reading import Reading
from irpmodel.io.tables.table import Table

Matrix = NDArray[np.float64]

_LONG = ("from", "to", "distance")
_NO_ROAD = ("inf", "infinity", "∞")


def read_distances(source: Source, labels: Labels, reading: Reading) -> Matrix:
    """A row and a column for each of `labels`, the depot's first; infinite where no road is."""

    def is_long(row: Row) -> bool:
        named = sum(bool(candidates(row, field, reading.columns)) for field in _LONG)
        return named >= 2 and labels.count(row) < 2

    def score(row: Row, below: Row) -> int:
        if is_long(row):
            return len(labels.ids) + 1
        found = labels.count(row)
        if found == len(labels.ids) or found > max(2, len(labels.ids) / 2):
            return found
        # A few sites make a poor header; two and a number are a from-to row, and none at all.
        return int(found > 2 or (found == 2 and not any(map(number_readings, row[:3]))))

    wanted = (
        f"a square table labelled with the sites' ids, such as {quote_some(labels.ids, 3)}, "
        "or the headers from, to, distance (or use --column FIELD=HEADER)"
    )
    table = open_table(source, Kind("distances", score, wanted), reading)
    if len(labels.ids) > MAX_MATRIX_SITES:
        raise table.error(
            f"there are {len(labels.ids):,} sites, and the limit for a matrix is "
            f"{MAX_MATRIX_SITES:,}; use coordinates and --detour-factor"
        )
    matrix = _from_rows(table, labels) if is_long(table.header) else _square(table, labels)
    np.fill_diagonal(matrix, 0)
    matrix[np.isnan(matrix)] = math.inf
    if _is_half_a_table(np.isfinite(matrix)):
        table.warn("each pair has one direction only, and no way back; both are taken as equal")
        matrix = np.minimum(matrix, matrix.T)
    if missing := int(np.isinf(matrix).sum()):
        reading.note(f"  {counted(missing, 'pair')} with no distance: no road in that direction")
    return matrix


def _square(table: Table, labels: Labels) -> Matrix:
    column_sites = labels.find_all(table.header)
    others = np.flatnonzero(column_sites == UNKNOWN).tolist()
    first = label_column(table, "from", others, labels)
    row_sites = labels.find_all(table.column(first))
    columns = _places(table, labels, column_sites, "column", range(1, len(table.header) + 1))
    rows = _places(table, labels, row_sites, "row", table.row_numbers)
    table.reading.note(
        f"  a square table of {counted(len(rows), 'site')}, from the row to the column"
    )
    _note_strangers(table, [table.rows[row][first] for row in np.flatnonzero(row_sites == UNKNOWN)])
    matrix = np.zeros((len(rows), len(rows)))
    for site, column in enumerate(columns):
        # What stands on the diagonal, often a dash or a huge number, is no road's length.
        elsewhere = np.arange(len(rows)) != site
        matrix[elsewhere, site] = _lengths(table, column, rows[:site] + rows[site + 1 :])
    return matrix


def _places(
    table: Table, labels: Labels, sites: NDArray[np.intp], what: str, numbers: Sequence[int]
) -> list[int]:
    """Each site's one row or column."""
    places: dict[int, int] = {}
    for place, site in enumerate(sites.tolist()):
        if site != UNKNOWN and places.setdefault(site, place) != place:
            raise table.error(
                f"{what}s {numbers[places[site]]} and {numbers[place]} are both "
                f"{quote(labels.ids[site])}; keep one"
            )
    if missing := [id for site, id in enumerate(labels.ids) if site not in places]:
        raise table.error(
            f"there is no {what} for {quote_some(missing)}; add it, or correct its label"
        )
    return [places[site] for site in range(len(labels.ids))]


def _from_rows(table: Table, labels: Labels) -> Matrix:
    columns = table.find(*_LONG, needed=_LONG)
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
    _note_strangers(
        table, [ends[int(origins[row] != UNKNOWN)][row] for row in np.flatnonzero(~known)]
    )
    rows = np.flatnonzero(known & (origins != destinations))
    lengths = np.nan_to_num(
        _lengths(table, columns["distance"], rows.tolist()), nan=math.inf, posinf=math.inf
    )
    pairs = origins[rows], destinations[rows]
    matrix = np.full((len(labels.ids), len(labels.ids)), math.inf)
    matrix[pairs] = lengths
    if len(clashes := rows[matrix[pairs] != lengths]):
        row = int(clashes[0])
        last = np.flatnonzero((origins == origins[row]) & (destinations == destinations[row]))[-1]
        mend = f"row {table.row_numbers[last]} gives that pair another distance: keep one"
        raise table.refuse(row, columns["distance"], mend)
    return matrix


def _lengths(table: Table, column: int, rows: list[int]) -> NDArray[np.float64]:
    lengths = table.numbers(column, rows, blank=_NO_ROAD)
    if (lengths < 0).any():
        row = rows[int(np.argmax(lengths < 0))]
        raise table.refuse(
            row, column, "give a distance of 0 or more, or leave it blank for no road"
        )
    return lengths


def _note_strangers(table: Table, cells: list[Cell]) -> None:
    if names := [text for cell in dict.fromkeys(cells) if (text := text_of(cell))]:
        table.warn(f"left out, as not among the sites: {quote_some(names)}; correct any misspelt")


def _is_half_a_table(roads: NDArray[np.bool_]) -> bool:
    """Whether no pair has both directions and no route exists, as in a triangular table."""
    if len(roads) < 3 or (roads & roads.T).sum() > len(roads):
        return False
    reached = frontier = roads[0]
    while frontier.any():
        frontier = roads[frontier].any(axis=0) & ~reached
        reached = reached | frontier
    return not (reached & roads[:, 0])[1:].any()
