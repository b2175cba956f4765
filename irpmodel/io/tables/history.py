"""A sales history in any of its layouts, as one list of records."""

import datetime
import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irpmodel.errors import InputError, quote, quote_some
from irpmodel.io.tables.cells import Cell, number_readings, text_of
from irpmodel.io.tables.dates import best_readings, is_date, is_yearless
from irpmodel.io.tables.grids import Row
from irpmodel.io.tables.headers import candidates, period_of, words
from irpmodel.io.tables.labels import UNKNOWN, Labels, label_column
from irpmodel.io.tables.opening import Kind, Source, open_table
from irpmodel.io.tables.reading import Reading
from irpmodel.io.tables.table import DASHES, Table, is_total

_LONG = ("store", "date", "quantity")
_CERTAIN = 100_000  # above any count of columns
_WANTED = (
    "a history with the headers store, date, quantity (or use --column FIELD=HEADER), "
    "or with a row a store and dates across"
)


class History(NamedTuple):
    """A record is a site, a day (as an ordinal) and a quantity, which is NaN if left blank."""

    table: Table
    sites: NDArray[np.intp]
    days: NDArray[np.intp]
    quantities: NDArray[np.float64]
    place: Callable[[int], str]
    """Where a record stands in the table."""


class Dating(NamedTuple):
    """The user's word on the dates."""

    order: str | None
    period_days: float | None


def read_history(source: Source, labels: Labels, dating: Dating, reading: Reading) -> History:
    def scores(row: Row, below: Row) -> tuple[int, int, int]:
        given = reading.columns_with_id("store", row)
        named = sum(bool(candidates(row, field, given)) for field in _LONG)
        dates = len(_date_columns(row))
        stores = labels.count(row)
        is_dated = any(map(is_date, below[:3])) or candidates(row, "date", reading.columns)
        long = _CERTAIN if named == len(_LONG) else 2 * (named == 2 and not dates)
        return long, (dates + named) * (dates > 1), (stores + named) * bool(stores and is_dated)

    kind = Kind("history", lambda row, below: max(scores(row, below)), _WANTED)
    table = open_table(source, kind, reading)
    long, across, down = scores(table.header, table.rows[0])
    if long >= max(across, down):
        return _long(table, labels, dating)
    if across > down:
        return _dates_across(table, labels, dating)
    return _dates_down(table, labels, dating)


def _date_columns(row: Row) -> list[int]:
    """Bare numbers are dates, or number the periods, only if they run in order as a header's do."""
    numbers = {
        i: min(found.values()) for i, cell in enumerate(row) if (found := number_readings(cell))
    }
    steps = {later - value for value, later in pairwise(numbers.values())}
    if steps in ({1}, {-1}) and min(numbers.values()) in (0, 1):
        return list(numbers)
    in_order = min(steps, default=1) > 0 or max(steps) < 0
    return [i for i, cell in enumerate(row) if (in_order or i not in numbers) and is_date(cell)]


def _long(table: Table, labels: Labels, dating: Dating) -> History:
    given = table.reading.columns_with_id("store", table.header)
    columns = table.find(*_LONG, needed=_LONG, given=given)
    table.note_columns(columns)
    sites = _sites_down(table, columns["store"], labels)
    rows = np.flatnonzero(sites != UNKNOWN).tolist()
    days = _days_down(table, columns["date"], rows, dating)
    quantities = table.numbers(columns["quantity"], rows, DASHES)
    return History(
        table, sites[rows], days, quantities, lambda i: table.place(rows[i], columns["quantity"])
    )


def _dates_across(table: Table, labels: Labels, dating: Dating) -> History:
    dated = _date_columns(table.header)
    others = [i for i in range(len(table.header)) if i not in dated]
    # A mistyped date must not pass for an extra column.
    broken = [i for i in others if re.search(r"\d[-/. ]\w+[-/. ]\d", text_of(table.header[i]))]
    dated = sorted(dated + broken)

    def refuse(place: int, mend: str) -> InputError:
        cell = quote(text_of(table.header[dated[place]]))
        return table.error(
            f"row {table.header_number}, column {dated[place] + 1} is {cell}; {mend}"
        )

    days = _days(table, [table.header[i] for i in dated], "", dating, refuse)
    _, first_places = np.unique(days, return_index=True)
    if repeats := sorted(set(range(len(days))) - set(first_places.tolist())):
        raise refuse(repeats[0], "an earlier column has that date: keep one, or correct the date")
    store = label_column(table, "store", others, labels)
    table.note_columns({"store": store}, dated)
    sites = _sites_down(table, store, labels)
    rows = np.flatnonzero(sites != UNKNOWN).tolist()
    return _crossed(table, rows, dated, sites[rows][None, :], days[:, None])


def _dates_down(table: Table, labels: Labels, dating: Dating) -> History:
    sites = labels.find_all(table.header)
    others = np.flatnonzero(sites == UNKNOWN).tolist()
    date = table.find("date").get("date")
    if date is None:
        date = next((i for i in others if is_date(table.rows[0][i])), None)
    if date is None:
        raise table.lacks("for the date", "date")
    stores = [i for i in range(len(sites)) if i not in others]
    table.note_columns({"date": date}, stores)
    rows = list(range(len(table.rows)))
    days = _days_down(table, date, rows, dating)
    return _crossed(table, rows, stores, sites[stores][:, None], days[None, :])


def _crossed(
    table: Table,
    rows: list[int],
    columns: list[int],
    sites: NDArray[np.intp],
    days: NDArray[np.intp],
) -> History:
    """The records of a block of quantities, column by column."""
    quantities = np.concatenate([table.numbers(column, rows, DASHES) for column in columns])
    sites, days = np.broadcast_arrays(sites, days)

    def place(record: int) -> str:
        return table.place(rows[record % len(rows)], columns[record // len(rows)])

    return History(table, sites.ravel(), days.ravel(), quantities, place)


def _sites_down(table: Table, column: int, labels: Labels) -> NDArray[np.intp]:
    cells = table.column(column)
    sites = labels.find_all(cells)
    strangers: dict[str, int] = {}
    for row in np.flatnonzero(sites == UNKNOWN).tolist():
        strangers.setdefault(cells[row], row)
    for cell, row in strangers.items():
        if not text_of(cell) and not any(map(is_total, table.rows[row])):
            raise table.refuse(row, column, "give the store on every row, or remove the row")
    if (sites == UNKNOWN).all():
        mend = f"no row names one of the sites, such as {quote_some(labels.ids, 3)}: use their ids"
        raise table.refuse(0, column, f"{mend}, or choose --column store=HEADER")
    if names := [cell for cell in strangers if text_of(cell) and not is_total(cell)]:
        table.warn(
            f"left out, as not among the sites: {quote_some(list(map(text_of, names)))} (the first "
            f"in row {table.row_numbers[strangers[names[0]]]}); correct any that is misspelt"
        )
    return sites


def _days_down(table: Table, column: int, rows: list[int], dating: Dating) -> NDArray[np.intp]:
    cells = [table.rows[row][column] for row in rows]
    distinct = list(dict.fromkeys(cells))

    def refuse(place: int, mend: str) -> InputError:
        return table.refuse(rows[cells.index(distinct[place])], column, mend)

    days = _days(table, distinct, period_of(table.caption(column)) or "", dating, refuse)
    return np.fromiter(
        map(dict(zip(distinct, days.tolist(), strict=True)).__getitem__, cells), np.intp
    )


def _days(
    table: Table,
    cells: Sequence[Cell],
    numbered_as: str,
    dating: Dating,
    refuse: Callable[[int, str], InputError],
) -> NDArray[np.intp]:
    numbered_as = numbered_as or ("day" if dating.period_days else "")
    first, *others = best_readings(cells, dating.order, numbered_as)
    dates: list[datetime.date] = []
    for place, date in enumerate(first.days):
        if date is None:
            if text_of(cells[place]).isdecimal() and not numbered_as:
                raise refuse(
                    place, "give dates, or the days in each numbered period with --period-days N"
                )
            raise refuse(place, "give a date such as 2024-01-31, written as the other dates are")
        dates.append(date)
    if others:
        place = next(i for i, date in enumerate(dates) if date != others[0].days[i])
        ways = " and ".join(
            f"{r.days[place]} with --date-order {r.order}" for r in (first, *others)
        )
        raise refuse(place, f"that is {ways}; give one of these flags")
    yearless = list(map(is_yearless, dates))
    if any(yearless) and not all(yearless):
        raise refuse(yearless.index(True), "the other dates have a year: write it as they are")
    if any(yearless) and any(words(cell) == ["year"] for cell in table.header):
        raise refuse(
            0, "the year stands in another column: join them, as in 2024-01-31 or 2024-W05"
        )
    return np.array([date.toordinal() for date in dates])
