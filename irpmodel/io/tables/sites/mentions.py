"""A first look at the history or the matrix, to see by which labels it calls the sites."""

import csv
import io
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest
from typing import NamedTuple

from irpmodel.io.tables.sheets import grids
from irpmodel.io.tables.sheets.cells import Cell, text_of
from irpmodel.io.tables.sheets.grids import Row
from irpmodel.io.tables.sheets.headers import candidates, words
from irpmodel.io.tables.sheets.labels import without_padding
from irpmodel.io.tables.sheets.opening import Source, source_text
from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.io.tables.sheets.sheet_choice import sheets_of
from irpmodel.io.tables.sheets.workbook import is_workbook
from irpmodel.problem.errors import InputError, quote

# The top of a file shows its labels, and a long history is read only once in full.
_ROWS, _CELLS, _CHARACTERS = 3000, 30_000, 300_000
_HEADER_ROWS, _LABEL_COLUMNS = 10, 30


class Line(NamedTuple):
    """A row or a column that may hold labels."""

    table: str
    heads: Row
    """A column's first cells, among which is its header."""
    labels: dict[str, str]
    """Each cell's text, by its key."""


def key_of(cell: Cell) -> str:
    return without_padding(cell).removesuffix(".")


@dataclass
class Mentions:
    source: Source
    reading: Reading

    @cached_property
    def lines(self) -> list[Line]:
        lines = []
        try:
            for name, rows in self._grids():
                rows = rows[
                    : max(_HEADER_ROWS, min(_ROWS, _CELLS // max([1, *map(len, rows[:_ROWS])])))
                ]
                columns = islice(zip_longest(*rows, fillvalue=""), _LABEL_COLUMNS)
                lines += [Line(name, (), _labels(row)) for row in rows[:_HEADER_ROWS]]
                lines += [Line(name, column[:_HEADER_ROWS], _labels(column)) for column in columns]
        except (InputError, csv.Error):
            return []  # The file's own reader will say what is wrong with it.
        return lines

    def count(self, keys: Collection[str], header: Cell, sites: str = "") -> int:
        """The most of a column's labels that one line names, outside the sheet of `sites`.

        Row numbers also turn up among quantities, so they count only under a header for ids.
        """
        are_row_numbers = (
            sum(str(number) in keys for number in range(len(keys) + 1)) >= len(keys) - 1 > 0
        )
        lines = [
            line
            for line in self.lines
            if _is_for_ids(line, header) or not (are_row_numbers or _is_for_figures(line))
        ]
        return max(
            (len(line.labels.keys() & keys) for line in lines if not sites or line.table != sites),
            default=0,
        )

    def strangers(self, keys: Collection[str], sites: str) -> list[str]:
        """A matrix's labels that are not among `keys`."""

        def share(line: Line) -> int:
            return len(line.labels.keys() & keys)

        lines = [line for line in self.lines if line.table != sites]
        first = max((line for line in lines if line.heads), key=share, default=None)
        if first is None or not share(first):
            return []
        # A label stands at both ends of a road. A title or a corner cell stands in one column.
        lines = [line for line in lines if line.table == first.table and line is not first]
        columns = [line for line in lines if line.heads]
        rows = [list(line.labels)[1:] for line in lines if not line.heads and share(line) > 2]
        elsewhere = set().union(*(line.labels for line in columns), *rows)
        return [
            text
            for key, text in first.labels.items()
            if key and key not in keys and key in elsewhere
        ]

    def _grids(self) -> Iterator[tuple[str, list[Row]]]:
        content = self.source.content
        if not isinstance(content, bytes):
            yield "", grids.frame_rows(content)
        elif is_workbook(content):
            for sheet in sheets_of(self.source.name, content, self.reading):
                if sheet.rows:
                    yield f"{self.source.name}, sheet {quote(sheet.name)}", sheet.rows
        else:
            text = source_text(self.source, replace(self.reading, on_notice=lambda _: None))
            top = text[:_CHARACTERS]
            delimiter = max(
                "\t;|,", key=lambda mark: sum(mark in line for line in top.splitlines())
            )
            rows = csv.reader(io.StringIO(top, newline=""), delimiter=delimiter)
            yield "", [row for row in islice(rows, _ROWS) if row]


def _labels(cells: Row) -> dict[str, str]:
    return {key_of(cell): text_of(cell) for cell in dict.fromkeys(cells)}


def _is_for_figures(line: Line) -> bool:
    return any(candidates(line.heads[:1], field, {}) for field in ("quantity", "date"))


def _is_for_ids(line: Line, header: Cell) -> bool:
    if any(words(cell) == words(header) for cell in line.heads if words(cell)):
        return True
    return any(candidates(line.heads, field, {}) for field in ("id", "from", "to"))
