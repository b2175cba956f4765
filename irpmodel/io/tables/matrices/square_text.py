"""A shortcut for a large square table of plain numbers, which NumPy reads a line at a time.

It gives what the cell-by-cell reader would. At any doubt it gives None, and that reader takes over.
"""

import csv
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from irpmodel.io.files import MAX_MATRIX_SITES
from irpmodel.io.tables.matrices.no_road import NEGATIVE_MARKERS, NO_ROAD, Values
from irpmodel.io.tables.matrices.squares import Side, Square
from irpmodel.io.tables.sheets.cells import text_of
from irpmodel.io.tables.sheets.table import is_total

SMALLEST_TEXT = 50_000

_QUOTED = re.compile(r' *"((?:[^"]|"")*)"')
_MOST_TITLES, _FEWEST_COLUMNS = 20, 20


def quick_square(text: str, decimal: str | None) -> Square | None:
    lines = _lines(text)
    captions: list[str] = []
    for first in lines:
        line = first[1]
        delimiter = next((mark for mark in "\t;|, " if line.count(mark) >= _FEWEST_COLUMNS), "")
        if delimiter and len(set(line.split(delimiter))) > 2:
            break
        captions.append(line.strip(",;|\t "))
        if len(captions) > _MOST_TITLES or re.match(r"\s*[\d.]+\s*([,;\t|]|$)", line):
            return None
    else:
        return None
    try:
        return _square(first, lines, _Numbers(delimiter, decimal), captions)
    except (ValueError, csv.Error, StopIteration):
        return None


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The filled lines and their numbers, one at a time, since all at once double the memory."""
    start, number = 0, 0
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        line, start, number = text[start:end].rstrip("\r "), end + 1, number + 1
        if line.strip(",;|\t "):
            yield number, line


class _Numbers:
    """Reads lines, and keeps track of the decimal mark that they use."""

    def __init__(self, delimiter: str, decimal: str | None) -> None:
        self.delimiter = delimiter
        self.mark = {"point": ".", "comma": ",", None: ""}[decimal]
        self.is_shown = bool(decimal)
        self.gaps: set[str] = set()
        """The words for no road that earlier lines had."""

    def read(self, line: str) -> Values:
        for mark in ".,":
            if mark != self.delimiter and mark in line:
                self._see(mark, line)
        line = line.replace(",", ".") if self.mark == "," != self.delimiter else line
        line = line.replace('"', "") if '"' in line and self._has_plain_quotes(line) else line
        line = (
            ",".join(line.split()) if self.delimiter == " " else line.replace(self.delimiter, ",")
        )
        try:
            return self._parsed(line)
        except ValueError:
            self.gaps |= {cell for cell in line.split(",") if cell.strip().casefold() in NO_ROAD}
            return self._parsed(line)

    def _parsed(self, line: str) -> Values:
        line = f",{line},"
        for gap in self.gaps:
            # Twice, since two gaps side by side share a comma.
            line = line.replace(f",{gap},", ",nan,").replace(f",{gap},", ",nan,")
        return np.loadtxt([line[1:-1] or "nan"], delimiter=",", comments=None, ndmin=1)

    def _has_plain_quotes(self, line: str) -> bool:
        return self.delimiter not in "".join(line.split('"')[1::2])

    def _see(self, mark: str, line: str) -> None:
        if self.mark not in ("", mark):
            raise ValueError("two marks")
        self.mark = mark
        # 1.200 may be 1200, until a number such as 1.2 or 0.125 shows what the mark does.
        self.is_shown = (
            self.is_shown
            or (mark == "." and self.delimiter != ";")
            or bool(re.search(rf"[{mark}](\d\d?|\d{{4,}})\b|(\b0|\d{{4}})[{mark}]\d", line))
        )

    def are_numbers(self, line: str) -> bool:
        try:
            _Numbers(self.delimiter, None).read(line)
        except ValueError:
            return False
        return True


def _label_and_rest(line: str, delimiter: str) -> tuple[str, str]:
    if (quoted := _QUOTED.match(line)) and line[quoted.end() :].startswith(delimiter):
        return quoted[1].replace('""', '"'), line[quoted.end() + 1 :]
    label, _, rest = line.lstrip(" ").partition(delimiter)
    if label.startswith('"'):
        raise ValueError("a label of several lines")
    return label, rest


def _square(
    first: tuple[int, str], lines: Iterator[tuple[int, str]], reader: _Numbers, captions: list[str]
) -> Square | None:
    delimiter, second, third = reader.delimiter, next(lines), next(lines)
    header = next(csv.reader([first[1]], delimiter=delimiter, skipinitialspace=True))
    if len(header) > MAX_MATRIX_SITES + 1:
        return None
    lines = chain([second, third], lines)
    # Without labels on the left, a row opens with the diagonal's mark, which the next has second.
    for has_top, above, below in ((False, first, second), (True, second, third)):
        opening, cells = above[1].split(delimiter, 1)[0], below[1].split(delimiter, 2)
        if opening and cells[1:2] == [opening] and reader.are_numbers(above[1]):
            body = (line for _, line in (lines if has_top else chain([first], lines)))
            values = _values(body, len(header), reader)
            if values is None or len(values) != len(header):
                return None
            top = Side(header, range(1, len(header) + 1)) if has_top else None
            return Square(values, top, None, captions)
    if second[1].count(delimiter) == first[1].count(delimiter) + 1:  # R leaves the corner out.
        header.insert(0, "")
    labels, numbers = [], []

    def without_labels() -> Iterator[str]:
        for number, line in lines:
            label, rest = _label_and_rest(line, delimiter)
            labels.append(label)
            numbers.append(number)
            yield rest

    values = _values(without_labels(), len(header) - 1, reader)
    if values is None or not all(map(text_of, labels)) or is_total(labels[-1]):
        return None
    top = Side(header[1:], range(2, len(header) + 1))
    return Square(values, top, Side(labels, numbers), [*captions, header[0]])


def _values(lines: Iterator[str], width: int, reader: _Numbers) -> Values | None:
    values, height = np.empty((width, width)), 0
    for line in lines:
        row = reader.read(line)
        if height == width or len(row) > width or not np.isin(row[row < 0], NEGATIVE_MARKERS).all():
            return None
        values[height, : len(row)], values[height, len(row) :] = row, np.nan
        height += 1
    return values[:height] if reader.is_shown or not reader.mark else None
