"""A sales history in any of its layouts, as one list of records."""

import re
from collections.abc import Hashable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.captions import (
    heed_titles,
    stated_scale,
    without_forecasts,
    years_above,
)
from irpmodel.io.tables.history.columns import Columns, is_full_date, numbered_as
from irpmodel.io.tables.history.date_rows import (
    dated_rows,
    days_down,
    days_of_weeks,
    longer_periods,
    totals_by_label,
    years_down,
)
from irpmodel.io.tables.history.dating import Dating, Stamps, find_days
from irpmodel.io.tables.history.options import HistoryOptions
from irpmodel.io.tables.history.products import with_products, without_strangers
from irpmodel.io.tables.history.records import History, Indices, Mask, Numbers, distinct
from irpmodel.io.tables.history.row_kinds import without_false_sales
from irpmodel.io.tables.history.where import chosen_rows
from irpmodel.io.tables.sheets.cell_units import GOODS, lift_unit
from irpmodel.io.tables.sheets.cells import NOTHING, Cell, folded, number_readings, text_of
from irpmodel.io.tables.sheets.dates import is_date, year_and_week
from irpmodel.io.tables.sheets.grids import Row
from irpmodel.io.tables.sheets.headers import candidates
from irpmodel.io.tables.sheets.labels import UNKNOWN, Labels
from irpmodel.io.tables.sheets.opening import Kind, Source, open_table
from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.io.tables.sheets.table import DASHES, Table
from irpmodel.io.tables.sheets.units import measure_of
from irpmodel.problem.errors import InputError, counted, quote, quote_some

_LONG = ("store", "date", "quantity")
_CERTAIN = 100_000  # above any count of columns
_WANTED = (
    "a history with the headers store, date, quantity (or use --column FIELD=HEADER), "
    "or with a row a store and dates across"
)


class Request(NamedTuple):
    labels: Labels
    dating: Dating
    chosen: dict[int, Mask]
    """By column, the rows that --where lets pass."""
    products: Labels | None


def read_history(
    source: Source,
    labels: Labels,
    options: HistoryOptions,
    reading: Reading,
    products: Labels | None = None,
) -> History:
    """Given `products`, each record is of one of them."""

    def scores(row: Row, below: Row) -> tuple[int, int, int]:
        given = reading.columns_with_id("store", row)
        named = sum(bool(candidates(row, field, given)) for field in _LONG)
        dates = len(_date_columns(row))
        stores = labels.count(row)
        is_dated = any(map(is_date, below[:3])) or any(map(numbered_as, row[:3]))
        is_dated = is_dated or bool(candidates(row, "date", reading.columns))
        long = _CERTAIN if named == len(_LONG) else 2 * (named == 2 and not dates)
        if not (dates or stores) and is_dated and labels.count(below):
            long = max(long, 2 * (sum(map(bool, map(text_of, row))) >= len(_LONG)))
        return long, (dates + named) * (dates > 1), (stores + named) * bool(stores and is_dated)

    kind = Kind("history", lambda row, below: max(scores(row, below)), _WANTED)
    table = open_table(source, kind, reading)
    long, across, down = scores(table.header, table.rows[0])
    layout = _long if long >= max(across, down) else _dates_across if across > down else _dates_down
    dating = Dating(options.date_order, options.period_days)
    request = Request(labels, dating, chosen_rows(table, options.where or {}), products)
    history = without_false_sales(layout(table, request), request.chosen)
    return without_strangers(history, products) if products else history


def _date_columns(row: Row) -> list[int]:
    """Bare numbers are dates, or number the periods, only if they run in order as a header's do."""
    numbers = {
        i: min(found.values()) for i, cell in enumerate(row) if (found := number_readings(cell))
    }
    steps = {later - value for value, later in pairwise(numbers.values())}
    if steps in ({1}, {-1}) and min(numbers.values()) in (0, 1):
        return list(numbers)
    in_order = min(steps, default=1) > 0 or max(steps) < 0
    dated = [i for i, cell in enumerate(row) if (in_order or i not in numbers) and is_date(cell)]
    weeks = [
        i
        for i, cell in enumerate(row)
        if (in_order or i not in numbers) and year_and_week(folded(cell), True)
    ]
    return weeks if len(weeks) > 2 and set(dated) <= set(weeks) else dated


def _long(table: Table, request: Request) -> History:
    columns = Columns(table)
    columns.reserve(*_LONG)
    columns.find_product(request.products, by_header=True)
    weekdays = columns.weekdays_across()
    store = columns.find_store(request.labels)
    columns.find_date()
    across = {} if weekdays else columns.products_across(request.products)
    figures = list(across or weekdays) or [columns.find_quantity()]
    if not across:
        lift_unit(table, figures, GOODS)
        columns.find_product(request.products)
    table.note_columns(columns.found, [*figures, *request.chosen])
    rows, sites = _sites_down(table, store, request, _passing(table, request, figures))
    is_dated = dated_rows(table, columns.found, rows)
    rows, sites = rows[is_dated], sites[is_dated]
    quantities = _quantities(table, figures, rows)
    days = days_down(table, columns.found, rows, np.nansum(quantities, 0), request.dating)
    if weekdays:
        days = days_of_weeks(days, list(weekdays.values()))
        return _records(columns, request.products, rows, figures, sites, days, quantities)
    if across:
        history = _records(columns, None, rows, figures, sites, days, quantities)
        return replace(history, products=np.repeat(list(across.values()), len(rows)))
    quantities *= stated_scale(table, figures[0])
    history = _records(columns, request.products, rows, figures, sites, days, quantities)
    return replace(history, caption=table.caption(figures[0]))


def _dates_across(table: Table, request: Request) -> History:
    header = table.header
    dated = _date_columns(header)
    # A mistyped date must not pass for an extra column.
    broken = [
        i
        for i, cell in enumerate(header)
        if re.search(r"\d[-/. ]\w+[-/. ]\d", text_of(cell)) and not words.TOTAL.occur_in(cell)
    ]
    dated = sorted({*dated, *broken})
    sums = longer_periods([header[i] for i in dated])
    columns = Columns(table, dated)
    dated = without_forecasts(table, [column for column in dated if header[column] not in sums])
    columns.reserve("store")
    columns.find_product(request.products, by_header=True)
    store = columns.find_store(request.labels)
    columns.find_product(request.products)
    if not is_full_date(header[dated[0]]):
        columns.find_year()
    table.note_columns(columns.found, [*dated, *request.chosen])
    rows, sites = _sites_down(table, store, request, _passing(table, request, dated))
    is_dated = dated_rows(table, columns.found, rows)
    rows, sites = rows[is_dated], sites[is_dated]
    quantities = _quantities(table, dated, rows)
    heed_titles(table, dated, table.caption(store), text_of(table.rows[0][dated[0]]))

    def refuse(place: int, mend: str) -> InputError:
        column = dated[place % len(dated)]
        cell = quote(text_of(header[column]))
        return table.error(f"row {table.header_number}, column {column + 1} is {cell}; {mend}")

    years, year_places = distinct(years_down(table, columns.found, rows) or [0] * len(rows))
    stamps = Stamps(
        [header[column] for column in dated] * len(years),
        _numbered_across(table, store, dated, "year" in columns.found, request.dating),
        refuse,
        np.repeat(years, len(dated)).tolist()
        if "year" in columns.found
        else years_above(table, dated),
    )
    labels = year_places * len(dated) + np.arange(len(dated))[:, None]
    days = find_days(table, stamps, request.dating, lambda: totals_by_label(labels, quantities))
    seen: set[Hashable] = set()
    for place, column in enumerate(dated):
        # Two parts of one week, at the turn of a year, do share a day.
        key = year_and_week(folded(header[column]), True) or days[place]
        if key in seen:
            raise refuse(place, "an earlier column has that date: keep one, or correct the date")
        seen.add(key)
    return _records(columns, request.products, rows, dated, sites, days[labels], quantities)


def _numbered_across(
    table: Table, store: int, dated: list[int], has_years: bool, dating: Dating
) -> str:
    """What the labels along the top count, by the corner, the title, or their number in a year."""
    for text in (table.header[store], *reversed(table.titles)):
        period = measure_of(text_of(text)).span
        name = period.name if period and period.length == 1 else numbered_as(text)
        if name in ("week", "month"):
            return name
    is_numbered = has_years and not dating.period_days and number_readings(table.header[dated[0]])
    return {12: "month", 52: "week", 53: "week"}.get(len(dated), "") if is_numbered else ""


def _dates_down(table: Table, request: Request) -> History:
    sites = request.labels.find_all(table.header)
    stores = np.flatnonzero(sites != UNKNOWN).tolist()
    columns = Columns(table, stores)
    columns.reserve("date")
    columns.find_date()
    columns.find_product(request.products)
    table.note_columns(columns.found, [*stores, *request.chosen])
    rows = _passing(table, request, stores)
    rows = rows[dated_rows(table, columns.found, rows)]
    quantities = _quantities(table, stores, rows)
    heed_titles(
        table, stores, table.caption(columns.found["date"]), text_of(table.rows[0][stores[0]])
    )
    days = days_down(table, columns.found, rows, np.nansum(quantities, 0), request.dating)
    sites = sites[stores][:, None]
    return _records(columns, request.products, rows, stores, sites, days, quantities)


def _records(
    roles: Columns,
    products: Labels | None,
    rows: Indices,
    columns: list[int],
    sites: Indices,
    days: Indices,
    quantities: Numbers,
) -> History:
    """The records of a block of quantities, which has a line for each of `columns`."""
    arrays = np.broadcast_arrays(sites, days, rows, np.array(columns)[:, None])
    sites, days, rows, places = (array.ravel() for array in arrays)
    unknown, none = _missing(roles.table, rows, places, quantities), np.full(len(rows), UNKNOWN)
    history = History(
        roles.table, sites, days, quantities.ravel(), rows, places, unknown, none, roles.free
    )
    return with_products(history, products, roles.found.get("product")) if products else history


def _missing(table: Table, rows: Indices, columns: Indices, quantities: Numbers) -> Mask:
    """A blank or a dash is no sale, but NA says that the figure is not known."""
    blanks = np.flatnonzero(np.isnan(quantities))
    pairs = zip(rows[blanks].tolist(), columns[blanks].tolist(), strict=True)
    cells, places = distinct(table.rows[row][column] for row, column in pairs)
    is_missing = np.zeros(len(rows), bool)
    is_missing[blanks] = np.array([text_of(c) not in ("", *DASHES) for c in cells], bool)[places]
    if is_missing.any():
        row, column = (int(line[is_missing][0]) for line in (rows, columns))
        table.warn(
            f"{table.place(row, column)} is {quote(text_of(table.rows[row][column]))}; such cells "
            f"({is_missing.sum():,} in all) are left out as unknown, so write 0 for no sales"
        )
    return is_missing


def _quantities(table: Table, columns: list[int], rows: Indices) -> Numbers:
    places = rows.tolist()
    return np.array([table.numbers(column, places, NOTHING) for column in columns])


def _passing(table: Table, request: Request, quantities: list[int]) -> Indices:
    """The rows that --where chooses, and those others that only mark a time without sales."""
    if not request.chosen:
        return np.arange(len(table.rows))
    passes = np.logical_and.reduce(list(request.chosen.values()))
    if not passes.any():
        raise table.error("no row meets every --where; leave one out")
    table.reading.note(f"  --where chooses {passes.sum():,} of {counted(len(passes), 'row')}")
    cells = {table.rows[row][c] for row in np.flatnonzero(~passes).tolist() for c in quantities}
    is_idle = all(not text_of(cell) or 0 in number_readings(cell).values() for cell in cells)
    return np.flatnonzero(passes | is_idle)


def _is_total_of(cell: Cell, labels: Labels) -> bool:
    """Such as "Grand total" and "North Total". "Total Wine" may be a misspelt store."""
    rest = " ".join(word for word in text_of(cell).split() if not words.TOTAL.spell(word))
    is_known = rest.casefold() in ("", "grand", "sub") or labels.find(rest) != UNKNOWN
    return words.TOTAL.occur_in(cell) and is_known


def _sites_down(
    table: Table, column: int, request: Request, rows: Indices
) -> tuple[Indices, Indices]:
    """Those of `rows` that name a site, and their sites."""
    cells, labels = table.column(column), request.labels
    sites = labels.find_all(cells)[rows]
    strangers: dict[str, int] = {}
    for row in rows[sites == UNKNOWN].tolist():
        if not text_of(cells[row]) and not any(map(words.TOTAL.occur_in, table.rows[row])):
            raise table.refuse(row, column, "give the store on every row, or remove the row")
        strangers.setdefault(cells[row], row)
    if (sites == UNKNOWN).all():
        mend = f"no row names one of the sites, such as {quote_some(labels.ids, 3)}: use their ids"
        raise table.refuse(int(rows[0]), column, f"{mend}, or choose --column store=HEADER")
    if names := [cell for cell in strangers if text_of(cell) and not _is_total_of(cell, labels)]:
        table.warn(
            f"left out, as not among the sites: {quote_some(list(map(text_of, names)))} (the first "
            f"in row {table.row_numbers[strangers[names[0]]]}); correct any that is misspelt"
        )
    return rows[sites != UNKNOWN], sites[sites != UNKNOWN]
