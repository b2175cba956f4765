"""The column of a table of sites that says on which weekdays a store can receive."""

from collections.abc import Collection

from irpmodel.io.tables.sheets.cells import DASHES, folded
from irpmodel.io.tables.sheets.headers import candidates, words
from irpmodel.io.tables.sheets.schedules import weekdays_in
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.week import WEEKDAYS

FIELD = "delivery_days"
_ANY_DAY = {
    *("any", "any day", "all", "all days", "all week"),
    *("daily", "every day", "everyday", "7 days", "täglich"),
}


def delivery_days_column(table: Table, taken: Collection[int], has_week: bool) -> dict[str, int]:
    """Frequencies have no weekdays, so without a week the column is only named."""
    if FIELD in table.reading.columns and not has_week:
        raise table.error(f"--column {FIELD} goes with --week; give both or neither")
    if FIELD in table.reading.columns:
        return table.find(FIELD)

    def lists_days(column: int) -> bool:
        """Under "Delivery days" may as well stand their number, and under "Open" a time."""
        cells = set(table.column(column))
        has_words = any(folded(cell)[:1].isalpha() for cell in cells)
        is_plain = has_week and has_words and "delivery" in words(table.header[column])
        return is_plain or any(map(weekdays_in, cells))

    others = [
        column
        for column, header in enumerate(table.header)
        if column in taken or not candidates([header], FIELD, {}) or not lists_days(column)
    ]
    found = candidates(table.header, FIELD, {}, others)
    if found and not has_week:
        table.warn(f"column {table.title(found[0])} has delivery days, which only --week takes")
        return {}
    if len(found) > 1:
        raise table.error(
            f"row {table.header_number} has {' and '.join(map(table.title, found[:4]))}, and each "
            f"could be the {FIELD}; choose with --column {FIELD}=HEADER, or rename one"
        )
    return {FIELD: found[0]} if found else {}


def read_delivery_days(table: Table, column: int, rows: list[int]) -> dict[int, list[str]]:
    """By row, for the cells that are filled."""
    days = {}
    for row in rows:
        cell = table.rows[row][column]
        if weekdays := weekdays_in(cell):
            days[row] = [WEEKDAYS[day] for day in weekdays]
        elif folded(cell) not in ("", *DASHES, *_ANY_DAY):
            fix = 'give weekdays such as "Mon-Fri" or "Mo, We, Fr", or leave it blank for any day'
            raise table.refuse(row, column, fix)
    return days
