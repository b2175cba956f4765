"""Choose the rows of a history by the values in its columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from irpmodel.io.tables.history.records import Mask
from irpmodel.io.tables.sheets.cells import Cell, label_key, number_readings, text_of
from irpmodel.io.tables.sheets.headers import candidates
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import InputError, printable, quote, quote_some

Where = Mapping[str, Any]
"""For each header, the value or the list of values that a row must have one of."""


def check_where(where: object) -> None:
    if where is not None and not isinstance(where, Mapping):
        raise InputError(f"where is {quote(where)}; give a dict such as {{'Status': 'Delivered'}}")


def chosen_rows(table: Table, where: Where) -> dict[int, Mask]:
    """For each column that `where` names, the rows that pass."""
    chosen: dict[int, Mask] = {}
    for header, wanted in where.items():
        columns = candidates(table.header, "where", {"where": text_of(header)})
        if len(columns) != 1:
            headers = quote_some([text for cell in table.header if (text := text_of(cell))], 12)
            raise table.error(
                f"--where names the column {quote(header)}, and row {table.header_number} has "
                f"{headers}; give a header that occurs once"
            )
        cells = table.column(columns[0])
        keys = {cell: _key(cell) for cell in dict.fromkeys(cells)}
        values = list(wanted) if isinstance(wanted, list | tuple | set | range) else [wanted]
        for value in values:
            if _key(value) not in keys.values():
                known = quote_some(list(dict.fromkeys(map(text_of, keys))))
                raise table.error(
                    f"no row has {quote(text_of(value))} in column {table.title(columns[0])}; "
                    f"give --where one of its values: {known}"
                )
        wanted_keys = set(map(_key, values))
        passing = {cell for cell, key in keys.items() if key in wanted_keys}
        passes = np.fromiter(map(passing.__contains__, cells), bool, len(cells))
        chosen[columns[0]] = passes | chosen.get(columns[0], False)
    return chosen


def _key(cell: Cell) -> str | float:
    """Letter case does not matter, and 1.0 is 1."""
    number = number_readings(cell).get(".") if not isinstance(cell, bool) else None
    return label_key(cell) if number is None or abs(number) > 1e15 else number


def where_flag(table: Table, column: int, value: str) -> str:
    """As it is typed in a shell."""
    pair = printable(f"{text_of(table.header[column])}={value}"[:100])
    is_plain = all(char.isalnum() or char in "=_-." for char in pair)
    return f"--where {pair if is_plain else quote(pair)}"
