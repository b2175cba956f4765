"""Rows as CSV or xlsx, in which text stays text."""

import csv
import io
import re
from collections.abc import Mapping
from typing import Any

from heuristics.core.control import gap_text
from irpmodel.io.tables.plans.plan_rows import Rows

# Spaces and apostrophes before the sign are included, so that `unescaped` is an exact inverse.
_FORMULA = re.compile(r"[\s']*[=+\-@]")
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_WIDEST_COLUMN = 50
_SHARES = ("overflow_chance", "utilisation")


def unescaped(cell: Any) -> Any:
    """A CSV cell without the apostrophe that kept it from running as a formula."""
    is_escaped = isinstance(cell, str) and cell.startswith("'") and _FORMULA.match(cell)
    return cell[1:] if is_escaped else cell


def csv_bytes(rows: Rows, delimiter: str) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
    csv.writer(text, delimiter=delimiter).writerow(rows[0])
    writer.writerows([csv_cell(value) for value in row.values()] for row in rows)
    # Without a byte-order mark, Excel reads accents in its own code page.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def csv_cell(value: Any) -> Any:
    """A value for a CSV file. Text that would run as a formula gets an apostrophe."""
    if isinstance(value, str) and _FORMULA.match(value):
        return "'" + value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    # Without the indent, route 1 at 05:00 would read as 105:00.
    words, figures = Alignment(horizontal="left", indent=1), Alignment(horizontal="right")
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column, name in enumerate(rows[0], 1):
            header = sheet.cell(1, column, name)
            header.font = Font(bold=True)
            header.alignment = words if isinstance(rows[0][name], str) else figures
            for number, row in enumerate(rows, 2):
                _fill(cell := sheet.cell(number, column), row[name], row.get("figure", name))
                if isinstance(row[name], str):
                    cell.alignment = words
            texts = [name, *(row[name] for row in rows if isinstance(row[name], str))]
            width = max(12, *map(len, texts)) + 3
            sheet.column_dimensions[header.column_letter].width = min(width, _WIDEST_COLUMN)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(cell: Any, value: Any, name: str) -> None:
    if isinstance(value, str):
        cell.value = _NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
        # The format keeps it text when somebody edits the cell, too.
        cell.data_type, cell.number_format = "s", "@"
    elif name == "gap":
        # A number format would round to the nearest, and "at most" would no longer be true.
        cell.value, cell.number_format = round(float(gap_text(value)[:-1]) / 100, 4), "0.00%"
    else:
        cell.value = value
        if isinstance(value, float) and name != "frequency":
            cell.number_format = "0.00%" if name in _SHARES else "#,##0.00"
