"""A header and its rows, with errors that name the file, the row and the column."""

import dataclasses
import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from irpmodel.io.tables.sheets.cells import Cell, folded, hours_of, number_readings, text_of
from irpmodel.io.tables.sheets.grids import Row
from irpmodel.io.tables.sheets.headers import candidates, words
from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.problem.errors import InputError, quote, quote_some
from irpmodel.problem.validation import LARGEST


@dataclass
class Table:
    """Every row is as wide as the header. Rows and columns are given by place, from 0."""

    name: str
    header: Row
    header_number: int
    rows: list[Row]
    row_numbers: Sequence[int]
    """What the user's spreadsheet calls each row."""
    delimiter: str
    reading: Reading
    units: Sequence[str] = ()
    """The row of units below the header, if there is one."""
    has_header: bool = True
    """If it has none, the columns are called "column 1" and so on."""
    titles: Sequence[str] = ()
    """What is written above the header."""
    above: Row = ()
    """The row right above the header, whose cells may each head a group of columns."""
    continued: dict[int, dict[int, set[int]]] = dataclasses.field(default_factory=dict)
    """By row number: the rows of later blocks that continue it, and the columns they fill."""
    doubts: dict[int, str] = dataclasses.field(default_factory=dict)
    """By column: a warning that is due only if its numbers are used."""
    counted_once: Collection[tuple[int, int]] = ()
    """The row number and column of each cell that repeats a merged amount."""

    def error(self, complaint: str) -> InputError:
        return InputError(f"{self.name}: {complaint}")

    def warn(self, text: str) -> None:
        self.reading.warn(f"{self.name}: {text}")

    def title(self, column: int) -> str:
        header = text_of(self.header[column])
        return quote(header) if header and self.has_header else f"{column + 1}"

    def caption(self, column: int) -> str:
        """The header with its unit."""
        return f"{text_of(self.header[column])} {self.units[column] if self.units else ''}"

    def band(self, column: int) -> str:
        """What stands above a column's header, or nearest to the left of that."""
        return next(filter(None, map(text_of, reversed(self.above[1 : column + 1]))), "")

    def place(self, row: int, column: int) -> str:
        number = self.row_numbers[row]
        later = self.continued.get(number, {})
        number = next((other for other in later if column in later[other]), number)
        return f"row {number}, column {self.title(column)}"

    def refuse(self, row: int, column: int, fix: str) -> InputError:
        text = text_of(self.rows[row][column])
        return self.error(f"{self.place(row, column)} is {quote(text) if text else 'blank'}; {fix}")

    def column(self, column: int) -> list[Cell]:
        return list(map(itemgetter(column), self.rows))

    def find(
        self, *fields: str, needed: Collection[str] = (), given: Mapping[str, str] | None = None
    ) -> dict[str, int]:
        """The column of each field that has one. No column serves two fields."""
        given = self.reading.columns if given is None else given
        found: dict[str, int] = {}
        for field in sorted(fields, key=lambda field: field not in given):
            columns = candidates(self.header, field, given, list(found.values()))
            if not columns and field in given:
                raise self.lacks(f"{quote(given[field])} for {field}", field)
            if not columns and field in needed:
                raise self.lacks(f"for {quote(field)}", field)
            if len(columns) > 1 and field not in ("name", "type"):
                raise self.undecided(columns, field)
            if columns:
                found[field] = columns[0]
        return {field: found[field] for field in fields if field in found}

    def undecided(self, columns: Sequence[int], field: str) -> InputError:
        titles = " and ".join(map(self.title, columns[:4]))
        return self.error(
            f"row {self.header_number} has {titles}, and each could be the {field}; "
            f"choose with --column {field}=HEADER, or rename one"
        )

    def lacks(self, what: str, field: str) -> InputError:
        if not self.has_header:
            cells = quote_some(list(map(text_of, self.rows[0])))
            return self.error(
                f"it has no header (row {self.row_numbers[0]} has {cells}), so no column {what} "
                f'is known; add a header row, or give its place as in --column {field}="column 2"'
            )
        headers = quote_some([text for cell in self.header if (text := text_of(cell))], 12)
        return self.error(
            f"row {self.header_number} has no column {what}, only {headers}; "
            f"name it with --column {field}=HEADER"
        )

    def note_columns(self, found: dict[str, int], also_used: Iterable[int] = ()) -> None:
        self.reading.note(
            "  columns: " + ", ".join(f"{f} = {self.title(c)}" for f, c in found.items())
        )
        used = {*found.values(), *also_used}
        texts = [text_of(cell) for column, cell in enumerate(self.header) if column not in used]
        if ignored := list(filter(None, texts)):
            self.reading.note(f"  ignored columns: {quote_some(ignored)}")

    def numbers(
        self,
        column: int,
        rows: Sequence[int] | None = None,
        blank: Collection[str] = (),
        hour: float | None = None,
        largest: float = LARGEST,
    ) -> NDArray[np.float64]:
        """The column's values in `rows`, or in all; NaN where empty or a word in `blank`.

        In a column of times, `hour` is an hour in its unit, and a cell may be 0:15 or 15 min.
        """
        places = range(len(self.rows)) if rows is None else rows
        cells = self.column(column) if rows is None else [self.rows[row][column] for row in rows]
        if doubt := self.doubts.get(column):
            self.warn(doubt)
            self.doubts = {other: text for other, text in self.doubts.items() if text != doubt}
        if self.counted_once:
            for place, row in enumerate(places):
                if (self.row_numbers[row], column) in self.counted_once:
                    cells[place] = 0
        values = {}
        for cell in dict.fromkeys(cells):
            try:
                if hour and (hours := hours_of(cell)) is not None:
                    values[cell] = hour * hours / (60 if self._is_in_mm_ss(cell, column) else 1)
                else:
                    values[cell] = self._number(cell, blank, largest)
            except InputError as fix:
                raise self.refuse(places[cells.index(cell)], column, str(fix)) from None
        return np.fromiter(map(values.__getitem__, cells), float, len(cells))

    def _is_in_mm_ss(self, cell: Cell, column: int) -> bool:
        caption = folded(self.caption(column))
        return text_of(cell).count(":") == 1 and any(f in caption for f in ("m:s", "min:s"))

    def _number(self, cell: Cell, blank: Collection[str], largest: float) -> float:
        readings = number_readings(cell)
        if not readings:
            if folded(cell) in ("", *blank):
                return math.nan
            if text_of(cell).startswith("="):
                raise InputError("open and save the workbook, so that its formulas have values")
            raise InputError("give a plain number, without words or units")
        value, *others = set(readings.values())
        if others:
            return self._settle(readings)
        if abs(value) > largest:
            raise InputError(f"give a number below {largest:g}")
        return value

    def _settle(self, readings: dict[str, float]) -> float:
        """Read 1,200 or 1.200, whose one mark may be a decimal mark or group thousands."""
        if self.reading.decimal:
            return readings["." if self.reading.decimal == "point" else ","]
        mark, other = (".", ",") if abs(readings["."]) < abs(readings[","]) else (",", ".")
        decimal, grouping = self._habits
        if mark in grouping and mark not in decimal:
            return readings[other]
        is_usual = mark == "." and self.delimiter != ";"
        if mark not in grouping and other not in decimal and (mark in decimal or is_usual):
            return readings[mark]
        if mark == "." and mark in decimal and self.delimiter == ",":
            return readings[mark]
        raise InputError(
            f"that is {quote(readings['.'])} with --decimal point and {quote(readings[','])} "
            "with --decimal comma; give one of these flags"
        )

    @cached_property
    def _habits(self) -> tuple[set[str], set[str]]:
        """The marks that the table's unambiguous numbers use for decimals, and for thousands."""
        decimal: set[str] = set()
        grouping: set[str] = set()
        for cell in set(chain.from_iterable(self.rows)):
            if isinstance(cell, str) and len(readings := number_readings(cell)) == 1:
                for mark in ".,":
                    if mark in cell:
                        (decimal if mark in readings else grouping).add(mark)
        return decimal, grouping

    def drop_rows(self, totals: Iterable[int]) -> None:
        """Leave out these rows as totals, unless no row would remain."""
        if 0 < len(totals := set(totals)) < len(self.rows):
            numbers = quote_some([self.row_numbers[place] for place in sorted(totals)])
            self.reading.note(f"  rows of totals, left out: {numbers}")
            kept = [place for place in range(len(self.rows)) if place not in totals]
            self.rows = [self.rows[place] for place in kept]
            self.row_numbers = [self.row_numbers[place] for place in kept]

    def drop_totals(self) -> None:
        """Leave out a last row that is called Total and does hold a column's sum."""
        last = self.rows[-1]
        figures = {i: found for i, cell in enumerate(last) if (found := number_readings(cell))}
        if not any(map(is_total, last)) or len(self.rows) == 1:
            return
        if any(is_total(cell) and cell == self.rows[-2][i] for i, cell in enumerate(last)):
            return  # Total is a brand here.
        if not figures or any(self._is_sum(*figure) for figure in figures.items()):
            self.reading.note(f"  row {self.row_numbers[-1]} holds totals, and is left out")
            self.rows, self.row_numbers = self.rows[:-1], self.row_numbers[:-1]

    def _is_sum(self, column: int, readings: dict[str, float]) -> bool:
        above = [(number_readings(c), n) for c, n in Counter(self.column(column)[:-1]).items()]
        return any(
            value and math.isclose(value, sum(r.get(mark, 0) * n for r, n in above), rel_tol=1e-4)
            for mark, value in readings.items()
        )


def is_total(cell: Cell) -> bool:
    names = ("total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt")
    return "".join(words(cell)) in names
