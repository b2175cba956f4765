"""A sales history in any of its layouts, as one list of records."""

import re
from collections.abc import Hashable
from dataclasses import replace
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from irpmodel.io.tables.history.captions import (
    heed_titles,
    stated_scale,
    without_forecasts,
    years_above,
)
from irpmodel.io.tables.history.columns import Columns, is_full_date, numbered_as
from irpmodel.io.tables.history.date_rows import (
    are_sums,
    check_ends,
    dated_quantities,
    dated_rows,
    days_down,
    days_of_weeks,
    longer_periods,
    quantities_in,
    totals_by_label,
    years_down,
)
from irpmodel.io.tables.history.dating import DateLabels, DateOptions, find_days
from irpmodel.io.tables.history.fiscal import fiscal_columns
from irpmodel.io.tables.history.options import HistoryOptions
from irpmodel.io.tables.history.pivots import fill_labels
from irpmodel.io.tables.history.products import with_products, without_strangers
from irpmodel.io.tables.history.quantities import find_quantity
from irpmodel.io.tables.history.records import History, Indices, Mask, Numbers, distinct
from irpmodel.io.tables.history.row_kinds import without_false_sales
from irpmodel.io.tables.history.side_columns import heed_side_columns
from irpmodel.io.tables.history.store_rows import passing_rows, sites_down
from irpmodel.io.tables.history.where import chosen_rows
from irpmodel.io.tables.sheets.cell_units import GOODS, lift_unit
from irpmodel.io.tables.sheets.cells import DASHES, folded, number_readings, text_of
from irpmodel.io.tables.sheets.dates import is_date, year_and_week
from irpmodel.io.tables.sheets.grids import Row
from irpmodel.io.tables.sheets.headers import candidates
from irpmodel.io.tables.sheets.labels import UNKNOWN, Labels
from irpmodel.io.tables.sheets.opening import Kind, Source, open_table
from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import measure_of
from irpmodel.io.tables.sheets.vocabulary import TOTAL
from irpmodel.problem.errors import InputError, quote

_LONG = ("store", "date", "quantity")
_CERTAIN = 100_000  # above any count of columns
_WANTED = (
    "a history with the headers store, date, quantity (or use --column FIELD=HEADER), "
    "or with a row a store and dates across"
)


class Request(NamedTuple):
    labels: Labels
    dating: DateOptions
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
    fill_labels(table)
    long, across, down = scores(table.header, table.rows[0])
    layout = _long if long >= max(across, down) else _dates_across if across > down else _dates_down
    dating = DateOptions(options.date_order, options.period_days)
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
    if len(weeks) > 2 and set(dated) <= set(weeks):
        return weeks
    if dated or candidates(row, "date", {}) or any(map(numbered_as, row[1:3])):
        return dated
    return fiscal_columns(row)


def _long(table: Table, request: Request) -> History:
    columns = Columns(table)
    columns.reserve(*_LONG)
    columns.find_product(request.products, by_header=True)
    weekdays = columns.weekdays_across()
    store = columns.find_store(request.labels)
    columns.find_date()
    across = {} if weekdays else columns.products_across(request.products)
    figures = list(across or weekdays) or [find_quantity(columns)]
    if not across:
        lift_unit(table, figures, GOODS)
        columns.find_product(request.products)
    table.note_columns(columns.found, [*figures, *request.chosen])
    rows, sites = sites_down(
        table, store, request.labels, passing_rows(table, request.chosen, figures)
    )
    is_dated, quantities = dated_quantities(table, columns.found, rows, figures)
    rows, sites = rows[is_dated], sites[is_dated]
    days = days_down(table, columns.found, rows, np.nansum(quantities, 0), request.dating)
    if "end" in columns.found and not weekdays:
        check_ends(table, columns.found, rows, sites, days, request.dating)
    if weekdays:
        days = days_of_weeks(days, list(weekdays.values()))
        return _records(columns, request.products, rows, figures, sites, days, quantities)
    if across:
        history = _records(columns, None, rows, figures, sites, days, quantities)
        return replace(history, products=np.repeat(list(across.values()), len(rows)))
    quantities *= stated_scale(table, figures[0])
    history = _records(columns, request.products, rows, figures, sites, days, quantities)
    return heed_side_columns(replace(history, caption=table.caption(figures[0])))


def _dates_across(table: Table, request: Request) -> History:
    header = table.header
    dated = _date_columns(header)
    # A mistyped date must not pass for an extra column.
    broken = [
        i
        for i, cell in enumerate(header)
        if re.search(r"\d[-/. ]\w+[-/. ]\d", text_of(cell)) and not TOTAL.occur_in(cell)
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
    rows, sites = sites_down(
        table, store, request.labels, passing_rows(table, request.chosen, dated)
    )
    is_dated = dated_rows(table, columns.found, rows)
    rows, sites = rows[is_dated], sites[is_dated]
    quantities = quantities_in(table, dated, rows)
    heads = [header[column] for column in dated]
    is_single = ~are_sums(table, heads, years_above(table, dated), np.nansum(quantities, 1))
    dated, quantities = list(compress(dated, is_single)), quantities[is_single]
    heed_titles(table, dated, table.caption(store), text_of(table.rows[0][dated[0]]))

    def refuse(place: int, fix: str) -> InputError:
        column = dated[place % len(dated)]
        cell = quote(text_of(header[column]))
        return table.error(f"row {table.header_number}, column {column + 1} is {cell}; {fix}")

    years, year_places = distinct(years_down(table, columns.found, rows) or [0] * len(rows))
    stamps = DateLabels(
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
    table: Table, store: int, dated: list[int], has_years: bool, dating: DateOptions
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
    rows = passing_rows(table, request.chosen, stores)
    is_dated, quantities = dated_quantities(table, columns.found, rows, stores)
    rows = rows[is_dated]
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
