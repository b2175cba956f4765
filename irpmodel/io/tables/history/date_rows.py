"""The dates of a history's rows, from one column or from year, month and day in several."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.columns import is_full_date, numbered_as
from irpmodel.io.tables.history.dating import DateLabels, DateOptions, Refusal, find_days, year_of
from irpmodel.io.tables.history.fiscal import fiscal_kind, fiscal_label
from irpmodel.io.tables.history.periods import SLACK, usual_gap
from irpmodel.io.tables.history.records import Indices, Mask, Numbers, distinct, grouped
from irpmodel.io.tables.sheets.cells import NOTHING, Cell, text_of
from irpmodel.io.tables.sheets.dates import is_date
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import measure_of
from irpmodel.io.tables.sheets.vocabulary import TOTAL
from irpmodel.problem.errors import counted, quote

_UNIX_TIME = re.compile(r"1\d{9}(\d{3}){0,3}(\.\d+)?")  # 2001 to 2033
_FEWEST_PARTS = 6  # One of fewer periods can equal the rest by chance.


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
    return TOTAL.occur_in(cell) or words.ALL.spell(cell)


def longer_periods(cells: Sequence[Cell]) -> set[Cell]:
    """The few labels of longer periods that stand among days or months, and hold their totals."""
    quarters = {cell for cell in cells if "q" in str(cell).lower() and fiscal_label(cell)}
    if 0 < 2 * len(quarters) < len(cells):
        return quarters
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


def dated_quantities(
    table: Table, found: dict[str, int], rows: Indices, columns: list[int]
) -> tuple[Mask, Numbers]:
    """Which rows are of single periods, and for each of `columns` the quantities in those."""
    kept = dated_rows(table, found, rows)
    quantities = quantities_in(table, columns, rows[kept])
    if not is_full_date(table.rows[rows[kept][0]][found["date"]]) and "month" not in found:
        cells, years = (
            _cells(table, found["date"], rows[kept]),
            years_down(table, found, rows[kept]),
        )
        is_single = ~are_sums(table, cells, years, np.nansum(quantities, 0))
        kept[kept], quantities = is_single, quantities[:, is_single]
    return kept, quantities


def quantities_in(table: Table, columns: list[int], rows: Indices) -> Numbers:
    places = None if len(rows) == len(table.rows) else rows.tolist()
    return np.array([table.numbers(column, places, NOTHING) for column in columns])


def are_sums(
    table: Table, cells: Sequence[Cell], years: Sequence[int] | None, sold: Numbers
) -> Mask:
    """True for a numbered period, such as month 13, that holds the sum of the rest of its year."""
    if not re.fullmatch(r"[^\W\d]*[ _.-]*\d\d?", text_of(cells[0])):
        return np.zeros(len(cells), bool)
    in_year = distinct(years or [0] * len(cells))[1]
    labels = grouped(in_year, distinct(cells)[1])
    periods = np.bincount(
        in_year[np.unique(labels, return_index=True)[1]], totals_by_label(labels, sold) > 0
    )
    own, whole = (totals_by_label(group, sold)[group] for group in (labels, in_year))
    is_sum = np.isclose(2 * own, whole, rtol=1e-3) & (periods[in_year] > _FEWEST_PARTS)
    if is_sum.any():
        table.warn(
            f"period {quote(text_of(cells[int(np.argmax(is_sum))]))} holds the sum of the other "
            "periods of its year, and is left out as their total"
        )
    return np.asarray(is_sum)


def check_ends(
    table: Table,
    found: dict[str, int],
    rows: Indices,
    sites: Indices,
    days: Indices,
    dating: DateOptions,
) -> None:
    """A row counts until the store's next, so a column of last days must say the same."""
    filled = np.array([bool(text_of(cell)) for cell in _cells(table, found["end"], rows)])
    rows, sites, days = rows[filled], sites[filled], days[filled]
    if dating.period_days or not len(rows):
        return
    ends = days_down(table, {"date": found["end"]}, rows, np.ones(len(rows)), dating)
    lengths = ends - days + 1
    gaps = np.zeros(len(rows), np.intp)
    for site in np.unique(sites):
        gaps[sites == site] = usual_gap(np.unique(days[sites == site]))
    if len(odd := np.flatnonzero((np.abs(lengths - gaps) > SLACK) & (gaps > 0))):
        table.warn(
            f"{table.place(rows[odd[0]], found['end'])} ends a period of "
            f"{counted(int(lengths[odd[0]]), 'day')}, but the store's rows are {gaps[odd[0]]} days "
            "apart, and each counts until the next; give their length with --period-days N"
        )


def days_down(
    table: Table, found: dict[str, int], rows: Indices, quantities: Numbers, dating: DateOptions
) -> Indices:
    column = found["date"]
    cells, counts = _cells(table, column, rows), numbered_as(table.caption(column))
    counts = counts or fiscal_kind(table.caption(column))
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
    stamps = DateLabels(cells, counts, _refusal(table, column, rows, places), years)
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
    return lambda place, fix: table.refuse(int(rows[np.argmax(places == place)]), column, fix)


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
