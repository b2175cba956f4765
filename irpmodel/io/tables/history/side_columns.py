"""Columns of numbers beside a history's quantity, and what they show to be wrong with it."""

import numpy as np

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.quantities import is_money
from irpmodel.io.tables.history.records import History, Indices, Numbers, distinct
from irpmodel.io.tables.sheets.cells import number_readings
from irpmodel.io.tables.sheets.units import measure_of
from irpmodel.problem.errors import counted, quote_some

_SAMPLE_ROWS = 3000
_SHORTEST_BLOCK = 6  # rows
_MOST_COLUMNS = 50


def heed_side_columns(history: History) -> History:
    """For a history with one column of quantities."""
    for column in history.unused[:_MOST_COLUMNS]:
        header = history.table.caption(column)
        if words.FORECAST.occur_in(header) or words.PLANNED.occur_in(header):
            history = _without_the_future(history, column)
        elif words.RETURN.occur_in(header) and not is_money(header):
            if not words.QUESTION.occur_in(header):  # "Is return" marks rows, and holds no amount.
                _warn_of_returns(history, column)
        elif words.PACK.occur_in(header) and not is_money(header):
            _warn_of_packs(history, column)
        else:
            _warn_of_swap(history, column)
    return history


def _values(history: History, column: int, records: Indices | slice = slice(None)) -> Numbers:
    """0 where a cell holds no number."""
    rows = history.table.rows
    cells, places = distinct(rows[row][column] for row in history.rows[records].tolist())
    return np.array([min(number_readings(c).values(), key=abs, default=0.0) for c in cells])[places]


def _without_the_future(history: History, column: int) -> History:
    """After the last sale of any store, a 0 beside a forecast is a date that is still to come."""
    is_sale = np.nan_to_num(history.quantities) != 0
    is_later = history.days > history.days[is_sale].max(initial=0)
    later = np.flatnonzero(is_later & (history.quantities == 0))
    if not is_sale.any() or not len(later) or not _values(history, column, later).any():
        return history
    history.table.warn(
        f"left out, as still to come: {counted(int(is_later.sum()), 'row')} after the last sale, "
        f"with a figure only in column {history.table.title(column)}"
    )
    return history.keeping(~is_later)


def _warn_of_returns(history: History, column: int) -> None:
    """They are not subtracted, since the quantity may be net of them already."""
    returned, sold = np.abs(_values(history, column)).sum(), np.nansum(history.quantities)
    if returned and sold and not words.NET.occur_in(history.caption):
        table = history.table
        table.warn(
            f"column {table.title(column)} holds returns ({returned:,.6g} beside {sold:,.6g} "
            f"sold), which are not subtracted from {table.title(history.columns[0])}; if they "
            'lower the load, subtract them in a column "Net quantity"'
        )


def _warn_of_packs(history: History, column: int) -> None:
    if measure_of(history.caption).unit or history.product_column is not None:
        return
    if len(sizes := sorted(set(_values(history, column).tolist()) - {0})) > 1:
        table = history.table
        table.warn(
            f"the rows have {quote_some(sizes)} in column {table.title(column)}, and their "
            f"quantities count alike; if {table.title(history.columns[0])} counts packs of these "
            "sizes, multiply it by them, and if not, name its unit in its header"
        )


def _warn_of_swap(history: History, column: int) -> None:
    """An export that is appended without its header may have its columns in another order."""
    records = np.arange(0, len(history.rows), len(history.rows) // _SAMPLE_ROWS + 1)
    own, other = history.quantities[records], _values(history, column, records)
    usable = (own > 0) & (other > 0)
    records, own, other = records[usable], own[usable], other[usable]
    if len(records) < 2 * _SHORTEST_BLOCK:
        return
    # Two columns differ in which is larger, or in which has decimals. A swap turns that round.
    for signs in (np.sign(own - other), np.sign(own % 1) - np.sign(other % 1)):
        cut = int(np.argmax(np.abs(np.cumsum(signs - signs.mean())))) + 1
        if min(cut, len(signs) - cut) < _SHORTEST_BLOCK:
            continue
        above, below = (
            [np.median(own[part]), np.median(other[part])]
            for part in (slice(cut), slice(cut, None))
        )
        sites = history.sites[records]
        if (
            signs[:cut].mean() * signs[cut:].mean() < -0.7
            and np.allclose(above, below[::-1], rtol=0.3, atol=0)
            and np.isin(sites[cut:], sites[:cut]).mean() > 0.5
        ):
            table = history.table
            table.warn(
                f"from about row {table.row_numbers[history.rows[records[cut]]]} on, columns "
                f"{table.title(history.columns[0])} and {table.title(column)} seem to have changed "
                "places, and are read as they stand; if that is another export, put its header "
                "above it"
            )
            return
