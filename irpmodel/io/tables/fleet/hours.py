"""The opening hours of sites, and columns that hold lengths of time."""

import math
from collections.abc import Mapping, Sequence

from irpmodel.io.tables.sheets.cells import NOTHING
from irpmodel.io.tables.sheets.clock import Habit, clock_text, split_range
from irpmodel.io.tables.sheets.schedules import header_measure, warn_of_unknown_words
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sites.reader import Sites

UNLIMITED = (*NOTHING, "unlimited", "no limit", "any", "inf", "infinite", "∞")
_SMALL_HOURS = 4  # A site that opens in the morning may well close by then at night.

Window = tuple[float, float]


def lengths_of_time(
    table: Table, column: int, rows: Sequence[int], longest: float
) -> dict[int, float]:
    """The filled cells in hours. Without a unit, figures above `longest` are questioned."""
    said = header_measure(table, column)
    unit = said.unit if said.dimension == "time" else None
    if said.dimension not in (None, "time") or (unit and unit.size > 1):
        raise table.error(f"column {table.title(column)} has to hold hours or minutes; convert it")
    size = unit.size if unit else 1
    warn_of_unknown_words(table, column, said.unknown, f"in {unit.name if unit else 'hours'}")
    values = table.numbers(column, rows, UNLIMITED, hour=1 / size) * size
    found = {row: v for row, v in zip(rows, values.tolist(), strict=True) if not math.isnan(v)}
    for row, value in found.items():
        if value < 0:
            raise table.refuse(row, column, "give a time of 0 or more")
    if not unit and max(found.values(), default=0) > longest:
        table.warn(
            f"column {table.title(column)} is read as hours, up to {max(found.values()):g}; "
            'if it holds minutes, add "(minutes)" to its header, and if not, "(hours)"'
        )
    return found


def read_windows(
    sites: Sites, columns: Mapping[str, int], depots: list[int], retailers: list[int]
) -> dict[int, Window]:
    """By row, for the sites that are not always open."""
    table = sites.table
    first, last = (columns.get("window", columns.get(field)) for field in ("opens", "closes"))
    used = [column for column in (first, last) if column is not None]
    if not used:
        return {}
    texts = {row: _ends(table, row, columns) for row in (*depots, *retailers)}
    units = [said.unit for c in used if (said := header_measure(table, c)).dimension == "time"]
    hour = 1 / units[0].size if units and units[0] and units[0].size < 1 else None
    habit = Habit.of([text for ends in texts.values() for text in ends], hour)
    if habit.hour != 1:
        table.reading.note(f"  in opening hours, a plain {12 * habit.hour:g} is noon")
    if habit.is_doubtful:
        table.warn(f"in column {table.title(used[0])}, 6.3 is read as 6:18; write 6:30 for that")
    windows, doubtful = {}, []
    for row, (start, end) in texts.items():
        opens = habit.opening(start, end) if start else 0.0
        closes = habit.hours(end) if end else 24.0
        if opens is None or closes is None:
            fix = "give a time of day such as 6:00, 14:30 or 6am, or leave it blank for any time"
            raise table.refuse(row, used[0] if opens is None else used[-1], fix)
        if closes < opens <= 12 and closes and start.isdecimal() and end.isdecimal():
            fix = "that closes before it opens: write times such as 9:00-17:00 or 22:00-6:00"
            raise table.refuse(row, used[-1], fix)
        if closes + 24 < opens:
            raise table.refuse(row, used[0], "give an opening time before the closing time")
        if _SMALL_HOURS < closes < opens <= 12 or 0 < opens == closes:
            doubtful.append(row)
        if (start or end) and (opens or closes):
            windows[row] = opens, closes + 24 * (closes < opens)
    if doubtful:
        opens, closes = windows[doubtful[0]]
        table.warn(
            f"the hours of {sites.describe(doubtful)} do not close after they open, and the first "
            f"is read as open for {closes - opens:g} hours; check for a swap or a missing pm"
        )
    return windows | _after_midnight(sites, windows, depots)


def _ends(table: Table, row: int, columns: Mapping[str, int]) -> tuple[str, str]:
    opens, closes, both = (
        clock_text(table.rows[row][columns[field]]) if field in columns else ""
        for field in ("opens", "closes", "window")
    )
    if not both:
        return opens, closes
    if ends := split_range(both):
        return ends
    fix = 'give one window for all days, such as 6:00-10:30 or "before 9am", or leave it blank'
    raise table.refuse(row, columns["window"], fix)


def _after_midnight(
    sites: Sites, windows: dict[int, Window], depots: list[int]
) -> dict[int, Window]:
    """Windows do not repeat, so on a night shift 2:00 has to be hour 26."""
    if not all(depot in windows for depot in depots):
        return {}
    first, last = min(windows[d][0] for d in depots), max(windows[d][1] for d in depots)
    moved = {
        row: (opens + 24, closes + 24)
        for row, (opens, closes) in windows.items()
        if closes < first and opens + 24 < last
    }
    if moved:
        note = (
            f"  trucks leave in the evening, so these open the next day: {sites.describe([*moved])}"
        )
        sites.table.reading.note(note)
    return moved
