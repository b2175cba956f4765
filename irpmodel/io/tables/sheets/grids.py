"""Rows of cells from delimited text or a data frame, before any header is looked for."""

import csv
import datetime
import io
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np

from irpmodel.io.tables.sheets.cells import Cell
from irpmodel.problem.errors import InputError, quote

Row = Sequence[Cell]

MAX_CELLS = 40_000_000
MAX_ROWS = 10_000_000
HEADER_ROWS = 100
"""The header is looked for in this many rows."""

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[ \t]*(?=[\r\n])', re.IGNORECASE)


def check_size(rows: int, cells: int) -> None:
    for size, limit, what in ((rows, MAX_ROWS, "rows"), (cells, MAX_CELLS, "cells")):
        if size > limit:
            raise InputError(
                f"it has {size:,} {what}, and the limit is {limit:,}; "
                "remove unused rows and columns, or sum the history by day or week"
            )


def delimiters(text: str) -> list[str]:
    """Those worth trying, the commonest first."""
    if stated := _SEPARATOR_LINE.match(text):
        return [stated[1]]
    start = text[:100_000]
    return sorted((mark for mark in ",;\t|" if mark in start), key=start.count)[::-1] or [","]


def first_rows(text: str, delimiter: str) -> list[Row]:
    try:
        return list(islice(_records(text[:4_000_000], delimiter), HEADER_ROWS))
    except csv.Error:
        return []


def all_rows(text: str, delimiter: str) -> list[Row]:
    lines = max(text.count("\n"), text.count("\r"))
    check_size(lines, lines + text.count(delimiter))
    rows: list[Row] = []
    try:
        for record in _records(text, delimiter):
            # A long history repeats its stores and dates; sharing them saves most of the memory.
            rows.append(tuple(map(sys.intern, record)))
    except csv.Error:
        raise _open_quote(len(rows) + 1) from None
    if '"' in text and len(rows) < lines:
        _check_quotes(rows, delimiter)
    return rows


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text.rstrip("\x1a"), newline=None)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _check_quotes(rows: list[Row], delimiter: str) -> None:
    """A quote that is left open swallows the rows after it into one cell."""
    width = max(map(len, rows))
    for number, row in enumerate(rows, 1):
        for cell in row:
            if "\n" in cell:
                most = max(line.count(delimiter) for line in cell.split("\n")[1:])
                if most >= max(width - 1, 1):
                    raise _open_quote(number)


def _open_quote(row: int) -> InputError:
    return InputError(
        f'row {row} has a quote (") that is not closed, or a cell of over '
        f"{csv.field_size_limit():,} characters; close the quote or shorten the cell"
    )


def frame_rows(frame: Any) -> list[Row]:
    """The header and rows of a pandas or Polars data frame, or of a dict of columns."""
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        check_size(len(frame), frame.size)
        levels = [
            (name, frame.index.get_level_values(level))
            for level, name in enumerate(frame.index.names)
            if name not in list(frame.columns)
        ]
        columns = [
            (name, values.to_numpy(dtype=object, na_value=None, copy=True))
            for name, values in (*levels, *frame.items())
        ]
    elif isinstance(frame, Mapping):
        columns = list(frame.items())
    elif hasattr(frame, "columns") and hasattr(frame, "__getitem__"):
        columns = [(name, frame[name]) for name in frame.columns]
    else:
        raise InputError(f"it is {quote(frame)}; give a file's path, or a data frame with labels")
    sizes = {len(v) if hasattr(v, "__len__") and not isinstance(v, str) else -1 for _, v in columns}
    if len(sizes) != 1 or -1 in sizes:
        raise InputError("its columns are not lists of one length; give a value a row in each")
    # A pivot table's columns have several levels, of which the last tells them apart.
    header = [_cell(name[-1] if isinstance(name, tuple) else name) for name, _ in columns]
    return [header, *zip(*(map(_cell, values) for _, values in columns), strict=True)]


def _cell(value: Any) -> Cell:
    if type(value) in (str, int):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return value if isinstance(value, datetime.date) else str(value)
