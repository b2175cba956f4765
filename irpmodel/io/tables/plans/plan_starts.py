"""The hour at which each route of a planner's table starts."""

import re

from irpmodel.io.tables.plans.plan_layout import Layout
from irpmodel.io.tables.plans.plan_routes import shared
from irpmodel.io.tables.sheets.cells import number_readings
from irpmodel.io.tables.sheets.clock import Habit, clock_text
from irpmodel.problem.rules import HOURS_TOLERANCE
from irpmodel.problem.timing import Timing

MINUTE = 1 / 60
_OUR_CLOCK = re.compile(r"(\d{1,17}):([0-5]\d)")  # A benchmark's day may have thousands of hours.


class Starts:
    def __init__(self, layout: Layout) -> None:
        self.table = layout.table
        self.column, self.exact = (layout.columns.get(field) for field in ("start", "start_hour"))
        cells = [] if self.column is None else self.table.column(self.column)
        self.texts = list(map(clock_text, cells))
        self.habit = Habit.of(set(self.texts), None)

    def of(self, rows: list[int]) -> float | None:
        """The exact hour that we wrote counts for as long as nobody changes the time beside it."""
        start: float | None = shared(self.table, self.column, rows, self._hour)
        if start is None or self.exact is None:
            return start
        exact = (
            h for row in rows for h in number_readings(self.table.rows[row][self.exact]).values()
        )
        return next(
            (hour for hour in exact if hour >= 0 and abs(hour - start) < 0.51 * MINUTE), start
        )

    def _hour(self, row: int) -> float | None:
        assert self.column is not None
        if not (text := self.texts[row]):
            return None
        if time := _OUR_CLOCK.fullmatch(text):
            return int(time[1]) + int(time[2]) / 60
        hour = self.habit.hours(text)
        if hour is None or (self.habit.is_doubtful and re.fullmatch(r"\d+[.,]3", text)):
            raise self.table.refuse(row, self.column, 'give a time, such as "6:30" or "2pm"')
        return hour


def within_a_minute(start: float, timing: Timing) -> float:
    """A time on the clock stands for the nearest start that keeps the windows, if one is close."""
    nearest = max(min(timing.earliest, timing.usual), min(start, timing.latest), 0.0)
    return nearest if HOURS_TOLERANCE < abs(nearest - start) < MINUTE else start
