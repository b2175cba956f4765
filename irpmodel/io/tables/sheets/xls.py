"""The sheets of a workbook in Excel's format from before 2007."""

import io
from typing import Any

from irpmodel.io.tables.sheets.cells import Cell
from irpmodel.io.tables.sheets.grids import Row, check_size
from irpmodel.io.tables.sheets.sheet import Sheet, unmerged


def xls_sheets(content: bytes) -> list[Sheet]:
    """Read with xlrd, which tells error cells and hidden rows from blank and visible ones."""
    import xlrd

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO()
    )
    sheets, cells = [], 0
    for sheet in book:
        check_size(sheet.nrows, cells := cells + sheet.nrows * sheet.ncols)
        rows: list[Row] = [list(map(value, row)) for row in sheet.get_rows()]
        hidden_rows, hidden_columns = (
            {place for place, line in lines.items() if line.hidden and not line.outline_level}
            for lines in (sheet.rowinfo_map, sheet.colinfo_map)
        )
        areas = [((top, left), (end - 1, edge - 1)) for top, end, left, edge in sheet.merged_cells]
        found = Sheet(sheet.name, rows, bool(sheet.visibility), hidden_rows, hidden_columns)
        sheets.append(unmerged(found, areas))
    return sheets
