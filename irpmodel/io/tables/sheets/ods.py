"""The sheets of an OpenDocument spreadsheet, as LibreOffice saves it.

Calamine reads this format too, but drops its error cells, merged cells and filters.
"""

import datetime
import io
from xml.etree.ElementTree import Element, iterparse

from irpmodel.io.tables.sheets.cells import Cell, hours_of
from irpmodel.io.tables.sheets.grids import Row, check_size
from irpmodel.io.tables.sheets.sheet import Area, Sheet, unmerged

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MOST_COLUMNS = 16_384


def ods_sheets(xml: bytes) -> list[Sheet]:
    sheets: list[Sheet] = []
    hidden_styles: set[str | None] = set()
    draft, groups, cells = _Draft(0), 0, 0
    for event, element in iterparse(io.BytesIO(xml), ("start", "end")):
        if element.tag == _TABLE + "table-row-group":
            groups += 1 if event == "start" else -1
        elif event == "start":
            continue
        elif element.tag == _TABLE + "table-row":
            draft.add_row(element, is_grouped=groups > 0)
            element.clear()
        elif element.tag == _TABLE + "table-column":
            draft.add_column(element)
        elif element.tag == _TABLE + "table":
            is_hidden = element.get(_TABLE + "style-name", "") in hidden_styles
            sheets.append(draft.sheet(element.get(_TABLE + "name", ""), is_hidden))
            draft = _Draft(cells := cells + len(draft.rows) * draft.width)
        elif element.tag == _STYLE + "style" and any(map(_hides, element)):
            hidden_styles.add(element.get(_STYLE + "name"))
    return sheets


class _Draft:
    """A sheet so far. Runs of blanks, which reach to the sheet's end, are only counted."""

    def __init__(self, cells_before: int) -> None:
        self.cells_before = cells_before
        self.rows: list[list[Cell]] = []
        self.height = self.width = self.columns = 0
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.areas: list[Area] = []

    def add_column(self, element: Element) -> None:
        end = min(self.columns + _count(element, "columns-repeated"), _MOST_COLUMNS)
        if element.get(_TABLE + "visibility", "visible") != "visible":
            self.hidden_columns.update(range(self.columns, end))
        self.columns = end

    def add_row(self, element: Element, is_grouped: bool) -> None:
        row: list[Cell] = []
        column = 0
        for cell in element:
            repeats = _count(cell, "columns-repeated")
            if cell.tag == _TABLE + "table-cell" and (value := _value(cell)) != "":
                check_size(0, column + repeats)
                row += [""] * (column - len(row)) + [value] * repeats
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    last = (self.height + down - 1, column + across - 1)
                    self.areas.append(((self.height, column), last))
            column += repeats
        end = self.height + _count(element, "rows-repeated")
        if row or any(cell.tag == _TABLE + "covered-table-cell" for cell in element):
            self.width = max(self.width, len(row))
            check_size(end, self.cells_before + end * self.width)
            self.rows += [[]] * (self.height - len(self.rows)) + [row] * (end - self.height)
            visibility = element.get(_TABLE + "visibility")
            if visibility == "filter" or (visibility == "collapse" and not is_grouped):
                self.hidden_rows.update(range(self.height, end))
        self.height = end

    def sheet(self, name: str, is_hidden: bool) -> Sheet:
        rows: list[Row] = [row + [""] * (self.width - len(row)) for row in self.rows]
        sheet = Sheet(name, rows, is_hidden, self.hidden_rows, self.hidden_columns)
        return unmerged(sheet, self.areas)


def _hides(properties: Element) -> bool:
    return properties.get(_TABLE + "display") == "false"


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _value(cell: Element) -> Cell:
    is_error = cell.get(_CALC + "value-type") == "error"
    sort = None if is_error else cell.get(_OFFICE + "value-type")
    if sort in ("float", "percentage", "currency"):
        return float(cell.attrib[_OFFICE + "value"])
    if sort == "date":
        return datetime.datetime.fromisoformat(cell.attrib[_OFFICE + "date-value"])
    if sort == "time" and (hours := hours_of(cell.attrib[_OFFICE + "time-value"])) is not None:
        return datetime.timedelta(hours=hours)
    if sort == "boolean":
        return cell.attrib[_OFFICE + "boolean-value"].capitalize()
    for space in cell.iter(_TEXT + "s"):
        space.text = " "
    lines = ["".join(line.itertext()) for line in cell.findall(_TEXT + "p")]
    if not lines and not sort and (formula := cell.get(_TABLE + "formula")):
        return "=" + formula.partition("=")[2]
    return "\n".join(lines) or cell.get(_OFFICE + "string-value", "")
