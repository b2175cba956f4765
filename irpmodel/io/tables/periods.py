"""From a history's dates to its periods: how long one is, and how many there are."""

import datetime
import math
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from irpmodel.errors import counted
from irpmodel.io.tables.table import Table

WEEK = 7
CALENDAR_YEAR = 365


class Periods(NamedTuple):
    name: str
    a_year: float
    idle_days: int
    """Days with no record at all that count as days without sales."""


def periods_a_year(period: str, days_per_year: float) -> float:
    return {"day": days_per_year, "week": days_per_year / WEEK, "month": 12, "year": 1}[period]


def find_periods(
    table: Table, dates: list[datetime.date], days_per_year: float, period_days: float | None
) -> Periods:
    """`dates` are distinct and in order."""
    gaps = [(later - date).days for date, later in pairwise(dates)]
    if period_days not in (None, 1):
        return Periods(f"{period_days:g}-day period", days_per_year / period_days, 0)
    if period_days or median_low(gaps) < 4:
        _warn_of_holes(table, dates, WEEK)
        return Periods("day", days_per_year, _idle_days(table, gaps, days_per_year))
    step = math.gcd(*gaps)
    if _is_monthly(dates, gaps):
        _warn_of_holes(table, dates, 31)
        return Periods("month", periods_a_year("month", days_per_year), 0)
    if step not in (WEEK, 2 * WEEK, 4 * WEEK) or median_low(gaps) != step:
        raise table.error(
            f"its dates ({', '.join(map(str, dates[:3]))}, ...) are not daily, weekly or monthly; "
            "say how many days each one stands for with --period-days N"
        )
    _warn_of_holes(table, dates, step)
    if days_per_year < 48 * WEEK:
        table.warn(
            f"a year of {days_per_year:g} days has only {days_per_year / WEEK:.3g} weeks of 7; "
            "if those are working days, give the working days of one period with --period-days N"
        )
    return Periods("week" if step == WEEK else f"{step}-day period", days_per_year / step, 0)


def _is_monthly(dates: list[datetime.date], gaps: list[int]) -> bool:
    is_month_end = all((date + datetime.timedelta(1)).day == 1 for date in dates)
    return median_low(gaps) <= 31 and (is_month_end or len({date.day for date in dates}) == 1)


def _warn_of_holes(table: Table, dates: list[datetime.date], longest: int) -> None:
    if holes := [pair for pair in pairwise(dates) if (pair[1] - pair[0]).days > longest]:
        more = f" and in {counted(len(holes) - 1, 'more gap')}" if len(holes) > 1 else ""
        table.warn(
            f"no store has a record between {holes[0][0]} and {holes[0][1]}{more}; "
            "that time is left out as unknown"
        )


def _idle_days(table: Table, gaps: list[int], days_per_year: float) -> int:
    """Closed days belong in the mean if the year counts them too, and not otherwise."""
    idle = sum(gap - 1 for gap in gaps if gap <= WEEK)
    span = len(gaps) + 1 + idle
    open_days = CALENDAR_YEAR * (span - idle) / span
    is_calendar = abs(days_per_year - CALENDAR_YEAR) <= abs(days_per_year - open_days)
    if idle:
        treatment = "taken as 0" if is_calendar else "left out"
        table.reading.note(
            f"  {counted(idle, 'day')} with no record at all: {treatment}, since a year of "
            f"{days_per_year:g} days counts {'calendar' if is_calendar else 'working'} days"
        )
    covered = CALENDAR_YEAR if is_calendar else open_days
    if span >= 2 * WEEK and not math.isclose(days_per_year, covered, rel_tol=0.1):
        table.warn(
            f"at its pace a year has {covered:.0f} days, not {days_per_year:g}, so yearly demand "
            f"is {days_per_year / covered:.0%} of a year's sales; check --days-per-year"
        )
    return idle if is_calendar else 0
