"""The dates of a history's rows, from one column or from year, month and day in several."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.columns import is_full_date, numbered_as
from irpmodel.io.tables.history.dating import Dating, Refusal, Stamps, find_days, year_of
from irpmodel.io.tables.history.records import Indices, Mask, Numbers, distinct
from irpmodel.io.tables.sheets.cells import Cell, text_of
from irpmodel.io.tables.sheets.dates import is_date
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import measure_of
from irpmodel.problem.errors import counted

_UNIX_TIME = re.compile(r"1\d{9}(\d{3}){0,3}(\.\d+)?")  # 2001 to 2033


def dated_rows(table: Table, found: dict[str, int], rows: Indices) -> Mask:
    """False for a row that sums several dates, such as "March total"."""
    is_sum = np.zeros(len(rows), bool)
    for column in (found[part] for part in ("date", "month", "year") if part in found):
        cells, places = distinct(_cells(table, column, rows))
        sums = longer_periods(cells)
        is_total = [c in sums or (_has_letters(c) and _says_total(c)) for c in cells]
        is_sum |= np.array(is_total)[places]
        for place in np.flatnonzero(np.array([cell == "" for cell in cells])[places]).tolist():
            is_sum[place] |= any(map(_says_total, table.rows[rows[place]]))
    if is_sum.all():
        return ~np.zeros(len(rows), bool)  # Reading the dates then names the first as no date.
    if is_sum.any():
        first = table.row_numbers[rows[is_sum][0]]
        table.reading.note(
            f"  totals over several dates, left out: {counted(int(is_sum.sum()), 'row')} "
            f"(the first is row {first})"
        )
    return ~is_sum


def _has_letters(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.search(r"[^\W\d]{2}", cell))


def _says_total(cell: Cell) -> bool:
    return words.TOTAL.occur_in(cell) or words.ALL.spell(cell)


def longer_periods(cells: Sequence[Cell]) -> set[Cell]:
    """The few labels of whole weeks or months that stand among days, and hold their totals."""
    longer = {
        cell
        for cell in cells
        if isinstance(cell, str)
        and len(re.findall(r"\w+", cell)) < 4
        and re.fullmatch(r"[^\W\d]+[-/ ]?\d+|\d{4}-[Ww]\d\d", cell.strip())
        and is_date(cell)
    }
    is_few = 0 < 4 * len(longer) <= len(cells)
    return longer if is_few and is_full_date(next(c for c in cells if c not in longer)) else set()


def days_down(
    table: Table, found: dict[str, int], rows: Indices, quantities: Numbers, dating: Dating
) -> Indices:
    column = found["date"]
    cells, counts = _cells(table, column, rows), numbered_as(table.caption(column))
    years = years_down(table, found, rows)
    if "month" in found:
        months, parts = _cells(table, found["month"], rows), years or [2000] * len(rows)
        triples, places = distinct(zip(parts, months, cells, strict=True))
        cells = [f"{year}-{text_of(month)}-{text_of(day)}" for year, month, day in triples]
        counts, years = "", None
    elif years:
        pairs, places = distinct(zip(cells, years, strict=True))
        cells, years = [cell for cell, _ in pairs], [year for _, year in pairs]
    else:
        cells, places = distinct(cells)
        cells = _from_unix_times(cells)
    if not counts and "quantity" in found:
        period = measure_of(table.caption(found["quantity"])).span
        counts = period.name if period and period.name in ("week", "month") else ""
    stamps = Stamps(cells, counts, _refusal(table, column, rows, places), years)
    return find_days(table, stamps, dating, lambda: totals_by_label(places, quantities))[places]


def days_of_weeks(days: Indices, weekdays: list[int]) -> Indices:
    """A line for each weekday. A row's week opens with the first of them, and holds its date."""
    firsts = days - (days - 1 - weekdays[0]) % 7  # Day 1 was a Monday.
    return np.asarray(firsts + (np.array(weekdays)[:, None] - weekdays[0]) % 7)


def _from_unix_times(cells: list[Cell]) -> list[Cell]:
    """Seconds since 1970, or their thousandths. Elsewhere than under dates they would be ids."""
    if not all(_UNIX_TIME.fullmatch(text_of(cell)) for cell in cells):
        return cells
    return [datetime.fromtimestamp(int(text_of(cell)[:10]), UTC) for cell in cells]


def _refusal(table: Table, column: int, rows: Indices, places: Indices) -> Refusal:
    return lambda place, mend: table.refuse(int(rows[np.argmax(places == place)]), column, mend)


def years_down(table: Table, found: dict[str, int], rows: Indices) -> list[int] | None:
    if "year" not in found:
        return None
    cells, places = distinct(_cells(table, found["year"], rows))
    years = list(map(year_of, cells))
    if None in years:
        refuse = _refusal(table, found["year"], rows, places)
        raise refuse(years.index(None), "give a year such as 2024 on every row")
    return list(np.array(years)[places].tolist())


def totals_by_label(labels: Indices, quantities: Numbers) -> Numbers:
    return np.bincount(labels.ravel(), np.nan_to_num(quantities).ravel()).astype(float)


def _cells(table: Table, column: int, rows: Indices) -> list[Cell]:
    cells = table.column(column)
    return cells if len(rows) == len(cells) else [cells[row] for row in rows.tolist()]
