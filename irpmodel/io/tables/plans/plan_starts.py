"""The hour at which each route of a planner's table starts."""

import datetime
import re

from irpmodel.io.tables.plans.plan_layout import Layout
from irpmodel.io.tables.plans.plan_routes import shared
from irpmodel.io.tables.sheets.cells import DASHES, folded, hours_of, number_readings
from irpmodel.problem.rules import HOURS_TOLERANCE
from irpmodel.problem.timing import Timing

MINUTE = 1 / 60
_TWELVE_HOURS = re.compile(r"(1[0-2]|0?[1-9])(?:[:.]([0-5]\d))?(?::00)? ?([ap])\.?m\.?")


class Starts:
    def __init__(self, layout: Layout) -> None:
        self.table = layout.table
        self.clock, self.exact = (layout.columns.get(field) for field in ("start", "start_hour"))

    def of(self, rows: list[int]) -> float | None:
        """The exact hour that we wrote counts for as long as nobody changes the time beside it."""
        start: float | None = shared(self.table, self.clock, rows, self._hour)
        if start is None or self.exact is None:
            return start
        exact = (self._hour(row, self.exact) for row in rows)
        return next((h for h in exact if h is not None and abs(h - start) < 0.51 * MINUTE), start)

    def _hour(self, row: int, column: int | None = None) -> float | None:
        column = self.clock if column is None else column
        assert column is not None
        cell = self.table.rows[row][column]
        if folded(cell) in ("", *DASHES):
            return None
        if isinstance(cell, datetime.time | datetime.datetime):
            return cell.hour + cell.minute / 60 + cell.second / 3600
        if time := _TWELVE_HOURS.fullmatch(folded(cell)):
            return int(time[1]) % 12 + 12 * (time[3] == "p") + int(time[2] or 0) / 60
        if long_time := re.fullmatch(r"(\d{5,18}):([0-5]\d)", folded(cell)):
            return int(long_time[1]) + int(long_time[2]) / 60
        hour = hours_of(cell)
        if hour is None and (column == self.exact or not _could_be_a_clock(folded(cell))):
            hour = min(number_readings(cell).values(), default=None)
        if hour is None or not 0 <= hour < 1e18:
            raise self.table.refuse(row, column, 'give a time, such as "6:30" or "2pm"')
        return hour


def _could_be_a_clock(text: str) -> bool:
    """As a number of hours, 6.30 and 0630 would not be the half past six that they mean."""
    return bool(re.fullmatch(r"\d{1,2}[.,][0-5]\d|[012]?\d[0-5]\d", text))


def within_a_minute(start: float, timing: Timing) -> float:
    """A time on the clock stands for the nearest start that keeps the windows, if one is close."""
    nearest = max(timing.start, min(start, timing.latest))
    return nearest if HOURS_TOLERANCE < abs(nearest - start) < MINUTE else start
