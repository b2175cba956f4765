"""From a store's dates to its periods: how long one is, and how many a year has."""

import datetime
import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from irpmodel.io.tables.history.records import Indices
from irpmodel.io.tables.sheets.dates import is_yearless
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import counted

WEEK = 7
MONTH = 365.25 / 12
CALENDAR_YEAR = 365
SLACK = 3
"""The days by which a weekly or monthly record may be early or late."""

IN_A_YEAR = {MONTH: 12, 3 * MONTH: 4, 12 * MONTH: 1}
"""By their length, the periods that follow the calendar and not the count of days."""
NAMES = {1: "day", WEEK: "week", MONTH: "month", 3 * MONTH: "quarter", 12 * MONTH: "year"}


class Spacing(NamedTuple):
    name: str
    a_year: float
    step: float
    """The days from one period to the next; 0 if each date is a period, however far apart."""
    is_summed: bool = False
    """Whether the records are closer than that, and are added up to periods."""


def usual_gap(days: Indices) -> int:
    """The lower median of the gaps between distinct days in order; 0 for a single day."""
    return int(np.sort(np.diff(days))[(len(days) - 2) // 2]) if len(days) > 1 else 0


def find_spacings(
    table: Table,
    stores: Mapping[int, Indices],
    every_day: Indices,
    days_per_year: float,
    period_days: float | None,
) -> dict[int, Spacing]:
    """Each store's spacing, from the distinct days on which it has a figure."""
    if period_days not in (None, 1):
        return _stated(table, stores, every_day, days_per_year, period_days)
    steps = dict.fromkeys(stores, 1.0) if period_days else _steps(table, stores, every_day)
    if days_per_year < 48 * WEEK and set(steps.values()) - {1, *IN_A_YEAR}:
        table.warn(
            f"a year of {days_per_year:g} days has only {days_per_year / WEEK:.3g} weeks of 7; "
            "if those are working days, give the working days of one period with --period-days N"
        )
    return {
        store: Spacing(
            NAMES.get(step, f"{step:g}-day period"),
            IN_A_YEAR.get(step, days_per_year / step),
            step,
        )
        for store, step in steps.items()
    }


def _steps(table: Table, stores: Mapping[int, Indices], every_day: Indices) -> dict[int, float]:
    shared = rhythm(every_day) or (1 if usual_gap(every_day) < 4 else None)
    rhythms = {store: rhythm(days) for store, days in stores.items() if len(days) > 1}
    if shared == 1 and None in rhythms.values() and (steady := _steady_rounds(stores)):
        return steady
    span = every_day[-1] - every_day[0]
    is_unanimous = None not in rhythms.values() and shared in (None, 1)
    # Two or three sales of a slow seller can be a week apart by chance.
    own = {
        store: step
        for store, step in rhythms.items()
        if step
        and (
            is_unanimous
            or len(stores[store]) > 3
            or (len(stores[store]) == 3 and np.ptp(stores[store]) + step >= 0.9 * span)
        )
    }
    rest = [days for store, days in stores.items() if store not in own]
    if own and shared in (None, 1):
        common = Counter(own.values()).most_common(1)[0][0]
        is_most = len(own) > 3 * len(rest)
        shared = common if all(_fits(days, common, is_most) for days in rest) else 1
    if shared is None:
        dates = ", ".join(str(datetime.date.fromordinal(day)) for day in every_day[:3].tolist())
        raise table.error(
            f"its dates ({dates}, ...) are not daily, weekly or monthly; say how many days each "
            "one stands for with --period-days N, or give --period-days 1 if they are deliveries "
            "with none in between"
        )
    return {store: own.get(store, shared) for store in stores}


def _steady_rounds(stores: Mapping[int, Indices]) -> dict[int, float]:
    """The days between each store's records, if all keep to some number such as 3 or 10."""
    steps = {}
    for store, days in stores.items():
        if len(days) < 4 or np.ptp(np.diff(days)) or days[1] - days[0] < 3:
            return {}
        steps[store] = float(days[1] - days[0])
    return steps


def _fits(days: Indices, step: float, is_lenient: bool) -> bool:
    gaps = np.diff(days)
    slack = SLACK if step in IN_A_YEAR or is_lenient else 0
    periods = np.round(gaps / step)
    return bool(np.all((periods > 0) & (np.abs(gaps - periods * step) <= slack)))


def rhythm(days: Indices) -> float | None:
    """1, 2 or 4 weeks, or 1, 3 or 12 months, if the days keep to it but for gaps and holidays."""
    usual, gaps = usual_gap(days), np.diff(days)
    if usual < WEEK - 1:
        return None
    if months := next((step for step in IN_A_YEAR if abs(usual - step) < 2.5), None):
        dates = [datetime.date.fromordinal(day) for day in days.tolist()]
        is_month_end = all((date + datetime.timedelta(1)).day == 1 for date in dates)
        if is_month_end or len({date.day for date in dates}) == 1:
            return months if months == MONTH or _fits(days, months, True) else None
    for step in (WEEK, 2 * WEEK, 4 * WEEK):
        if abs(usual - step) <= 1 and _fits(days, step, True) and np.mean(gaps % step == 0) >= 0.6:
            return step
    is_monthly = 4 * WEEK < usual <= 32 and len(gaps) > 2 and _fits(days, MONTH, True)
    return MONTH if is_monthly else None


def _stated(
    table: Table,
    stores: Mapping[int, Indices],
    every_day: Indices,
    days_per_year: float,
    length: float,
) -> dict[int, Spacing]:
    """With --period-days. Two stores may close their periods on different dates."""
    name, a_year, shortest = f"{length:g}-day period", days_per_year / length, 0.7 * length
    is_numbered = is_yearless(datetime.date.fromordinal(every_day[0])) and usual_gap(every_day) == 1
    shares_dates = 2 * max(map(len, stores.values())) > len(every_day)
    if is_numbered or (np.diff(every_day).min() >= shortest and shares_dates):
        return dict.fromkeys(stores, Spacing(name, a_year, 0))
    spacings = {}
    for store, days in stores.items():
        step = rhythm(days) or length  # Five working days are seven days apart.
        step = step if 0.85 * length <= step <= 1.5 * length else length
        spacings[store] = Spacing(name, a_year, max(step, 1), 0 < usual_gap(days) < shortest)
    if close := sum(spacing.is_summed for spacing in spacings.values()):
        table.warn(
            f"at {counted(close, 'store')} the dates are less than {length:g} days apart, so "
            f"their records are added up to periods of {length:g} days; check --period-days"
        )
    return spacings


def counts_idle_days(table: Table, days: int, idle: int, days_per_year: float) -> bool:
    """Closed days belong in the mean if the year counts them too, and not otherwise."""
    span = days + idle
    open_days = CALENDAR_YEAR * days / span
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
    return is_calendar
