"""The rows of a history that count, and the store of each."""

import numpy as np

from irpmodel.io.tables.history.records import Indices, Mask
from irpmodel.io.tables.sheets.cells import Cell, number_readings, text_of
from irpmodel.io.tables.sheets.labels import UNKNOWN, Labels
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.vocabulary import TOTAL
from irpmodel.problem.errors import counted, quote_some


def passing_rows(table: Table, chosen: dict[int, Mask], quantities: list[int]) -> Indices:
    """The rows that --where chooses, and those others that only mark a time without sales."""
    if not chosen:
        return np.arange(len(table.rows))
    passes = np.logical_and.reduce(list(chosen.values()))
    if not passes.any():
        raise table.error("no row meets every --where; leave one out")
    table.reading.note(f"  --where chooses {passes.sum():,} of {counted(len(passes), 'row')}")
    cells = {table.rows[row][c] for row in np.flatnonzero(~passes).tolist() for c in quantities}
    is_idle = all(not text_of(cell) or 0 in number_readings(cell).values() for cell in cells)
    return np.flatnonzero(passes | is_idle)


def _is_total_of(cell: Cell, labels: Labels) -> bool:
    """Such as "Grand total" and "North Total". "Total Wine" may be a misspelt store."""
    rest = " ".join(word for word in text_of(cell).split() if not TOTAL.spell(word))
    is_known = rest.casefold() in ("", "grand", "sub") or labels.find(rest) != UNKNOWN
    return TOTAL.occur_in(cell) and is_known


def sites_down(table: Table, column: int, labels: Labels, rows: Indices) -> tuple[Indices, Indices]:
    """Those of `rows` that name a site, and their sites."""
    cells = table.column(column)
    sites = labels.find_all(cells)[rows]
    strangers: dict[str, int] = {}
    for row in rows[sites == UNKNOWN].tolist():
        if not text_of(cells[row]) and not any(map(TOTAL.occur_in, table.rows[row])):
            raise table.refuse(row, column, "give the store on every row, or remove the row")
        strangers.setdefault(cells[row], row)
    if (sites == UNKNOWN).all():
        fix = f"no row names one of the sites, such as {quote_some(labels.ids, 3)}: use their ids"
        raise table.refuse(int(rows[0]), column, f"{fix}, or choose --column store=HEADER")
    if names := [cell for cell in strangers if text_of(cell) and not _is_total_of(cell, labels)]:
        table.warn(
            f"left out, as not among the sites: {quote_some(list(map(text_of, names)))} (the first "
            f"in row {table.row_numbers[strangers[names[0]]]}); correct any that is misspelt"
        )
    return rows[sites != UNKNOWN], sites[sites != UNKNOWN]
