"""A type's `count`: a fleet has only so many truck-days.

The rows add up each day's trips and hours, and do not share them out among trucks. So they admit
every plan that has a calendar, and some that have none. The calendar has the last word.
"""

import math
from collections import Counter, defaultdict
from typing import Any

import pyomo.environ as pyo
from pyomo.environ import quicksum

from irpmodel.mip.layout import SLACK, Key
from irpmodel.mip.model import Model
from irpmodel.problem.cycle import ROUNDING, fixed_periods, trips_in_cycle
from irpmodel.problem.instance import Instance
from irpmodel.problem.week import Rhythm

LONGEST_CYCLE = 84
"""Days that get a row each. A rhythm that would lengthen the cycle counts only on average."""

Calendars = dict[Rhythm, list[Counter[int]]]
"""For each first day or week that a rhythm may take, its trips on each day of the cycle."""


def truck_counts(m: Model) -> None:
    instance = m.layout.instance
    limited = [key for key in m.ROUTES if instance.services[key[1]].vehicle.count is not None]
    if not limited:
        return
    _on_average(m, limited)
    calendars = _calendars(instance)
    dated = [key for key in limited if instance.services[key[1]].rhythm in calendars]
    _choose_days(m, dated, calendars)
    _share_of_the_day(m, [key for key in dated if _trips_per_day(m, key) > 1])
    _on_each_day(m, calendars)


def _on_average(m: Model, limited: list[Key]) -> None:
    instance, members = m.layout.instance, defaultdict(list)
    for key in limited:
        members[key[1] // len(instance.rhythms)].append(key)
    a_day = [trips / instance.days_per_year * (1 - ROUNDING) for trips in m.f]

    @m.Constraint(list(members), doc="The trips of the average day take no more than the trucks")
    def count_mean_hours(m: Model, fleet: int) -> object:
        days = quicksum(a_day[n] * m.days[v, n] for v, n in members[fleet])
        return days <= instance.fleets[fleet].vehicle.count

    @m.Constraint(list(members), doc="Nor are they more than the trucks can make")
    def count_mean_trips(m: Model, fleet: int) -> object:
        if math.isinf(most := max(_trips_per_day(m, key) for key in members[fleet])):
            return pyo.Constraint.Skip
        trips = quicksum(a_day[n] / most * m.z[v, n] for v, n in members[fleet])
        return trips <= instance.fleets[fleet].vehicle.count


def _choose_days(m: Model, dated: list[Key], calendars: Calendars) -> None:
    services = m.layout.instance.services
    offsets = {key: range(len(calendars[services[key[1]].rhythm])) for key in dated}
    m.offset = pyo.Var([(*key, k) for key in dated for k in offsets[key]], domain=pyo.Binary)

    @m.Constraint(dated, doc="A route that is used has one first day or week")
    def count_one_offset(m: Model, v: int, n: int) -> object:
        return quicksum(m.offset[v, n, k] for k in offsets[v, n]) == m.z[v, n]


def _share_of_the_day(m: Model, sharing: list[Key]) -> None:
    """What a trip takes of a truck on the day that it leaves: its hours, or all if it is longer."""
    offsets = {key: [k for v, n, k in m.offset if (v, n) == key] for key in sharing}
    long = [key for key in sharing if m.route[key].most_days > 1]
    m.day_share = pyo.Var([(*key, k) for key in sharing for k in offsets[key]], bounds=(0, SLACK))
    m.overnight = pyo.Var(long, domain=pyo.Binary)
    m.count_day_share = pyo.ConstraintList()
    for key in sharing:
        taken, beyond = quicksum(m.day_share[*key, k] for k in offsets[key]), 0
        if key in m.overnight:
            beyond = (SLACK * m.route[key].most_days - 1) * m.overnight[key]
            m.count_day_share.add(taken >= m.overnight[key])
        m.count_day_share.add(taken >= m.days[key] - beyond)
        for k in offsets[key]:
            m.count_day_share.add(m.day_share[*key, k] <= SLACK * m.offset[*key, k])


def _on_each_day(m: Model, calendars: Calendars) -> None:
    instance = m.layout.instance
    trips: dict[tuple[int, int], list[Any]] = defaultdict(list)
    hours: dict[tuple[int, int], list[Any]] = defaultdict(list)
    for (v, n, k), chosen in m.offset.items():
        fleet, most = n // len(instance.rhythms), _trips_per_day(m, (v, n))
        for day, leaving in calendars[instance.services[n].rhythm][k].items():
            hours[fleet, day].append(leaving * (m.day_share[v, n, k] if most > 1 else chosen))
            if 1 < most < math.inf:
                trips[fleet, day].append(leaving / most * chosen)

    @m.Constraint(list(hours), doc="The trips that leave on a day take no more than the trucks")
    def count_hours(m: Model, fleet: int, day: int) -> object:
        return quicksum(hours[fleet, day]) <= SLACK * instance.fleets[fleet].vehicle.count

    @m.Constraint(list(trips), doc="Nor are they more than the trucks can make")
    def count_trips(m: Model, fleet: int, day: int) -> object:
        return quicksum(trips[fleet, day]) <= SLACK * instance.fleets[fleet].vehicle.count


def _trips_per_day(m: Model, key: Key) -> float:
    """The most for one truck. A trip that takes no time has a truck to itself."""
    vehicle = m.layout.instance.services[key[1]].vehicle
    return (vehicle.trips_per_day or math.inf) if m.route[key].most_days else 1


def _calendars(instance: Instance) -> Calendars:
    """Only for the rhythms whose days every calendar fixes in this way."""
    periods, cycle = {}, 1
    for rhythm, period in sorted(fixed_periods(instance).items(), key=lambda entry: entry[1]):
        if math.lcm(cycle, period) <= LONGEST_CYCLE:
            periods[rhythm], cycle = period, math.lcm(cycle, period)
    calendars = {}
    for rhythm, period in periods.items():
        if rhythm.pattern:
            days, step = dict.fromkeys(rhythm.pattern.weekdays, 1), 7
        else:
            days, step = {0: trips_in_cycle(instance, rhythm.trips, period)}, 1
        calendars[rhythm] = [
            Counter({first + d: days[d] for first in range(offset, cycle, period) for d in days})
            for offset in range(0, period, step)
        ]
    return calendars
