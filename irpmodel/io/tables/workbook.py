"""Rows of cells from the sheets of an xlsx workbook."""

import io
import re
import zipfile
from typing import NamedTuple

from irpmodel.errors import InputError
from irpmodel.io.tables.grids import MAX_CELLS, Row, check_size

MAX_UNPACKED_BYTES = 512 * 2**20

# Beyond column T or row 1,999,999. A sheet with no such cell is within the limit.
_FAR_CELL = re.compile(rb"""r=(?<=\sr=)["'](?![A-T]?1?\d{1,6}["'])""")
_FILLED_CELL = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_ERROR_TYPE = re.compile(rb'( t=)"e"(?=[^<>]*>)')
_BOOLEAN = re.compile(rb' t="b"([^<>]*>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?<v>)(\w+)')
_UNSAVED_FORMULA = re.compile(
    rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f(?:[^<>]*/>|[^<>]*>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>'
)


class Sheet(NamedTuple):
    name: str
    rows: list[Row]
    hidden: bool


def is_workbook(content: bytes) -> bool:
    """Whether this is a zip archive, or the container of old and of locked workbooks."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(_prepared(content))
        sheets, cells = [], 0
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                last_row, last_column = sheet.end or (0, 0)
                cells += (last_row + 1) * (last_column + 1)
                check_size(last_row, cells)
                rows = list[Row](sheet.to_python(skip_empty_area=False))
                sheets.append(Sheet(about.name, rows, about.visible != SheetVisibleEnum.Visible))
        return sheets
    except InputError:
        raise
    except Exception:  # A damaged archive fails in as many ways as it has parts.
        raise InputError(
            "it is damaged, locked with a password, or no xlsx workbook; save it as xlsx or CSV"
        ) from None


def _prepared(content: bytes) -> io.BytesIO:
    """The workbook, checked for size, with errors and uncalculated formulas turned into text.

    The reader would give those cells as blank, which means no road or no sale.
    """
    prepared = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(prepared, "w") as target:
        source.getinfo("xl/workbook.xml")
        unpacked = sum(part.file_size for part in source.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to {unpacked >> 20:,} MB, and the limit is "
                f"{MAX_UNPACKED_BYTES >> 20} MB; save the table as CSV"
            )
        for name in dict.fromkeys(source.namelist()):
            with source.open(name) as part:
                xml = part.read(source.getinfo(name).file_size)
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
