"""Rows of cells from the sheets of a workbook: xlsx here, xls and ods in their own modules."""

import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree

from irpmodel.io.tables.sheets.grids import MAX_CELLS, Row, check_size
from irpmodel.io.tables.sheets.ods import ods_sheets
from irpmodel.io.tables.sheets.sheet import Sheet, unmerged
from irpmodel.io.tables.sheets.xls import xls_sheets
from irpmodel.problem.errors import InputError

MAX_UNPACKED_BYTES = 512 * 2**20

# Beyond column T or row 1,999,999. A sheet with no such cell is within the limit.
_FAR_CELL = re.compile(rb"""r=(?<=\sr=)["'](?![A-T]?1?\d{1,6}["'])""")
_FILLED_CELL = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_ERROR_TYPE = re.compile(rb'( t=)"e"(?=[^<>]*>)')
_BOOLEAN = re.compile(rb' t="b"([^<>]*>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?<v>)(\w+)')
_UNSAVED_FORMULA = re.compile(
    rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f(?:[^<>]*/>|[^<>]*>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>'
)
_HIDDEN_LINE = re.compile(rb"""[<:](row|col)(\s[^<>]*?\bhidden=["'](?:1|true)["'][^<>]*)>""")
_NUMBER_ATTRIBUTE = re.compile(rb"""(\w+)=["'](\d{1,9})["']""")
_MOST_COLUMNS = 16_384

Hidden = tuple[set[int], set[int]]
"""A sheet's hidden rows and hidden columns."""


def is_workbook(content: bytes) -> bool:
    """Whether this is a zip archive, or the container of old and of locked workbooks."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(content: bytes) -> list[Sheet]:
    try:
        if not content.startswith(b"PK"):
            return xls_sheets(content)
        parts = _unpacked(content)
        return ods_sheets(parts["content.xml"]) if "content.xml" in parts else _xlsx_sheets(parts)
    except (InputError, ImportError):
        raise
    except Exception:  # A damaged archive fails in as many ways as it has parts.
        raise InputError(
            "it is damaged, locked with a password, or no xlsx, xls or ods workbook; "
            "save it as xlsx or CSV"
        ) from None


def _unpacked(content: bytes) -> dict[str, bytes]:
    parts = {}
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        unpacked = sum(part.file_size for part in source.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to {unpacked >> 20:,} MB, and the limit is "
                f"{MAX_UNPACKED_BYTES >> 20} MB; save the table as CSV"
            )
        for name in dict.fromkeys(source.namelist()):
            with source.open(name) as part:
                parts[name] = part.read(source.getinfo(name).file_size)
    return parts


def _xlsx_sheets(parts: dict[str, bytes]) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    hidden = {name: _hidden_lines(parts.get(path, b"")) for name, path in _paths(parts).items()}
    has_merges = any(b"mergeCell" in xml for xml in parts.values())
    book = CalamineWorkbook.from_filelike(_prepared(parts))
    sheets, cells = [], 0
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            check_size(last_row, cells)
            rows = list[Row](sheet.to_python(skip_empty_area=False))
            is_hidden = about.visible != SheetVisibleEnum.Visible
            found = Sheet(about.name, rows, is_hidden, *hidden.get(about.name, ((), ())))
            sheets.append(unmerged(found, sheet.merged_cell_ranges or []) if has_merges else found)
    return sheets


def _paths(parts: dict[str, bytes]) -> dict[str, str]:
    """The part that holds each sheet."""
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    }
    return {
        sheet.get("name", ""): targets.get(value, "")
        for sheet in ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _hidden_lines(xml: bytes) -> Hidden:
    rows: set[int] = set()
    columns: set[int] = set()
    if not any(b"hidden=" + value in xml for value in (b'"1', b'"t', b"'1", b"'t")):
        return rows, columns
    is_filtered = b"filterColumn" in xml or b"filterMode" in xml
    for tag, attributes in _HIDDEN_LINE.findall(xml):
        numbers = {key: int(value) for key, value in _NUMBER_ATTRIBUTE.findall(attributes)}
        is_folded = numbers.get(b"outlineLevel")
        if tag == b"row" and b"r" in numbers and (is_filtered or not is_folded):
            rows.add(numbers[b"r"] - 1)
        elif tag == b"col" and not is_folded and len(columns) < _MOST_COLUMNS:
            last = min(numbers.get(b"max", 0), _MOST_COLUMNS)
            columns.update(range(numbers.get(b"min", 1) - 1, last))
    return rows, columns


def _prepared(parts: dict[str, bytes]) -> io.BytesIO:
    """Move the parts into a workbook whose errors and uncalculated formulas are text.

    The reader would give those cells as blank, which means no road or no sale.
    """
    prepared = io.BytesIO()
    with zipfile.ZipFile(prepared, "w") as target:
        while parts:
            name, xml = parts.popitem()
            if b"sheetData" in xml:
                _check_extent(xml)
                xml = _with_faults_as_text(xml)
            target.writestr(name, xml)
    prepared.seek(0)
    return prepared


def _with_faults_as_text(xml: bytes) -> bytes:
    if b' t="e"' in xml:
        xml = _ERROR_TYPE.sub(rb'\1"str"', xml)
    if b' t="b"' in xml:  # TRUE is no quantity, though Python would count it as 1.
        xml = _BOOLEAN.sub(lambda m: b' t="str"%s%r' % (m[1], m[2] in (b"1", b"true")), xml)
    if b"<f" in xml:
        xml = _UNSAVED_FORMULA.sub(rb'<c \1 t="str"><v>=\2</v></c>', xml)
    return xml


def _check_extent(xml: bytes) -> None:
    """The reader fills the rectangle up to the last cell, so one stray cell can exhaust memory."""
    if not _FAR_CELL.search(xml):
        return
    height, last = 0, b""
    for match in _FILLED_CELL.finditer(xml):
        letters, row = match[1].upper(), match[2]
        if int(row) > height:
            height = int(row)
        if len(letters) > len(last) or (letters > last and len(letters) == len(last)):
            last = letters
    width = sum((letter - 64) * 26**place for place, letter in enumerate(last[:8][::-1]))
    if height * width > MAX_CELLS:
        raise InputError(
            f"a sheet reaches to column {last[:8].decode()} and row {height:,}, and the limit is "
            f"{MAX_CELLS:,} cells; delete the stray cells"
        )
