"""Lay a plan's trips on real dates."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Floats
from irpmodel.io.tables.history.daily import weekday_of
from irpmodel.io.tables.sales import Sales
from irpmodel.problem.cycle import is_whole, trips_in_cycle
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan, Route
from irpmodel.problem.week import WEEKS_A_YEAR, day_shares

Numbers = NDArray[np.intp]


@dataclass(frozen=True)
class Timetable:
    """The days of a replay. They follow each other, but for whole weeks without a record."""

    dates: Numbers  # as ordinals
    records: Numbers  # each day's place among the history's dates, or that of the last before it
    has_record: NDArray[np.bool]
    working_weekdays: tuple[int, ...]  # those on which a frequency's trucks may run; Monday is 0

    @classmethod
    def of_history(cls, instance: Instance, sales: Sales) -> "Timetable":
        dates, totals = sales.dates, np.zeros(len(sales.dates))
        for (_, product), own in sales.sold.items():
            totals += instance.sizes[product] * np.abs(np.nan_to_num(own))
        by_weekday = np.bincount(weekday_of(dates), totals, minlength=7)
        # A history that ends on the eve of a closed day says all there is to say of that day.
        closed = np.flatnonzero(by_weekday == 0) if np.ptp(dates) >= 7 else np.zeros(0, int)
        after = next((n for n in range(1, 7) if weekday_of(dates[-1:] + n)[0] not in closed), 1)
        lengths = np.append((np.diff(dates) - 1) % 7 + 1, after)
        since_record = np.arange(lengths.sum()) - (lengths.cumsum() - lengths).repeat(lengths)
        records = np.arange(len(dates)).repeat(lengths)
        a_week = min(7, max(1, round(instance.days_per_year / WEEKS_A_YEAR)))
        usual = by_weekday / np.maximum(1, np.bincount(weekday_of(dates), minlength=7))
        busiest = sorted(np.argsort(-usual, kind="stable")[:a_week].tolist())
        return cls(dates.repeat(lengths) + since_record, records, since_record == 0, tuple(busiest))

    @property
    def is_working(self) -> NDArray[np.bool]:
        return np.isin(weekday_of(self.dates), self.working_weekdays)

    def shares(self, instance: Instance) -> Floats:
        """Of a year's sales, as the model expects them on each day."""
        if instance.week:
            return np.array(day_shares(instance.week))[weekday_of(self.dates)]
        return self.is_working / instance.days_per_year

    def trips(self, instance: Instance, plan: Plan, route: Route) -> Numbers:
        """How often the route runs on each day, and on the day after the last.

        A calendar's day 1 is the Monday of the first week. Without one, a route starts at once.
        """
        first = int(weekday_of(self.dates)[0])
        days = np.arange(first + len(self.dates) + 1)  # from that Monday
        if route.pattern:
            on_its_weekday = np.isin(days % 7, route.pattern.weekdays)
            week = 0 if max(route.pattern.weekdays) >= first else 1
            if keeps_calendar(instance, plan, route):
                week = (min(route.days) - 1) // 7
            in_its_week = (days // 7 - week) % route.pattern.every_weeks == 0
            return (on_its_weekday & in_its_week)[first:].astype(np.intp)
        is_working = np.isin(days % 7, self.working_weekdays)
        working_day = (is_working.cumsum() - is_working)[first:]
        if plan.calendar and keeps_calendar(instance, plan, route):
            cycle = plan.calendar.cycle_days
            trips = np.bincount(np.array(route.days) - 1, minlength=cycle)[working_day % cycle]
        else:
            trips = _evenly(route.frequency / instance.days_per_year, working_day - working_day[0])
        return trips * is_working[first:]


def iso(ordinal: int | np.intp) -> str:
    return date.fromordinal(int(ordinal)).isoformat()


def keeps_calendar(instance: Instance, plan: Plan, route: Route) -> bool:
    """Whether the route has days that fit its rhythm. A planner's may be unevenly spaced."""
    if plan.calendar is None or not route.days or max(route.days) > plan.calendar.cycle_days:
        return False
    cycle = plan.calendar.cycle_days
    if route.pattern:
        weekdays = {(day - 1) % 7 for day in route.days}
        return weekdays == set(route.pattern.weekdays)
    return len(route.days) == trips_in_cycle(instance, route.frequency, cycle)


def _evenly(a_day: float, days: Numbers) -> Numbers:
    """The trips on each of these days, the first on day 0."""
    if is_whole(a_day):
        a_day = round(a_day)
    elif is_whole(1 / a_day):
        a_day = 1 / round(1 / a_day)
    return (np.ceil((days + 1) * a_day - 1e-9) - np.ceil(days * a_day - 1e-9)).astype(np.intp)
