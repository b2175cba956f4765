"""Give each route its days and its truck, so that the busiest day needs the fewest trucks."""

import math
from collections.abc import Collection, Sequence
from itertools import count
from typing import NamedTuple

from pydantic import Field

from heuristics.core.control import Control
from heuristics.core.interrupts import ctrl_c_interrupts
from irpmodel.calendar import packing
from irpmodel.calendar.local_search import LocalSearch
from irpmodel.calendar.packing import Packing, Pattern
from irpmodel.problem.calendar_rules import day_shares, is_whole, trips_in_cycle
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.errors import InputError
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import MAX_CYCLE_DAYS, MAX_TRIPS, Calendar, Plan
from irpmodel.problem.usable import price_usable
from irpmodel.problem.validation import NonNegative, Record

MOST_EXTRA_TRIPS = 0.02
"""How much more often than planned a route may run, for the sake of a short cycle."""

SHORT_CYCLE = 31
"""If all of an instance's frequencies fit a cycle this short, every plan of it gets that cycle."""


class Effort(NamedTuple):
    """Limits that are counts, not seconds, so that they give the same calendar twice."""

    steps: int  # of the local search
    coefficients: int  # of a MIP
    polls: float  # of HiGHS


QUICK = Effort(steps=3_000, coefficients=12_000, polls=12)
THOROUGH = Effort(steps=300_000, coefficients=150_000, polls=math.inf)
"""On a larger model HiGHS finds next to nothing, and overruns its time limit by seconds."""


class _Limit(Record):
    time_limit: NonNegative = Field(description="seconds")


def schedule(instance: Instance, plan: Plan, *, time_limit: float = 10.0) -> Plan:
    """The plan with a calendar that needs the fewest trucks, in place of any that it had.

    `calendar.lower_bound` is proven. It is below `calendar.trucks` only where the time ran out,
    Ctrl-C was pressed, or the plan has too many routes for the exact model.
    """
    return schedule_within(instance, plan, time_control(time_limit), THOROUGH)


def time_control(time_limit: float) -> Control:
    return Control(time_limit=_Limit(time_limit=time_limit).time_limit)


def schedule_within(instance: Instance, plan: Plan, control: Control, effort: Effort) -> Plan:
    with ctrl_c_interrupts(control):
        return schedule_priced(instance, plan, price_usable(instance, plan).routes, control, effort)


def is_one_off(instance: Instance) -> bool:
    """Whether this is plain vehicle routing, as from VRPLIB, where days mean nothing."""
    return instance.frequencies == (1,)


def cycle_days(instance: Instance, used: Collection[float]) -> int:
    """After how many working days the calendar of these frequencies repeats."""
    for frequencies, longest in (
        ({*instance.frequencies, *used}, SHORT_CYCLE),
        (used, MAX_CYCLE_DAYS),
    ):
        cycle = math.lcm(*(_own_cycle(instance, frequency) for frequency in frequencies))
        if cycle <= longest:
            return cycle
    return _shortest_cycle(instance, used)


def _own_cycle(instance: Instance, frequency: float) -> int:
    """Even gaps if they come close enough to the frequency, or else a pattern such as 3, 4."""
    gap = instance.days_per_year / frequency
    days = round(gap) if is_whole(gap) else math.floor(gap)
    if days and _extra_trips(instance, frequency, days) <= MOST_EXTRA_TRIPS:
        return days
    return _shortest_cycle(instance, [frequency])


def _shortest_cycle(instance: Instance, frequencies: Collection[float]) -> int:
    misfits = {}
    for days in range(1, MAX_CYCLE_DAYS + 1):
        misfits[days] = max(_extra_trips(instance, f, days) for f in frequencies)
        if misfits[days] <= MOST_EXTRA_TRIPS:
            return days
    return min(misfits, key=misfits.__getitem__)


def _extra_trips(instance: Instance, frequency: float, cycle: int) -> float:
    planned = frequency * cycle / instance.days_per_year
    return trips_in_cycle(instance, frequency, cycle) / planned - 1


def schedule_priced(
    instance: Instance, plan: Plan, priced: Sequence[RouteCost], control: Control, effort: Effort
) -> Plan:
    cycle = cycle_days(instance, {route.frequency for route in priced})
    trips = [trips_in_cycle(instance, route.frequency, cycle) for route in priced]
    shares = day_shares(instance, priced)
    if (total := sum(k * max(1, s) for k, s in zip(trips, shares, strict=True))) > MAX_TRIPS:
        raise InputError(
            f"a cycle of {cycle} days would hold {total:,.0f} trips or days on the road, and the "
            f"limit is {MAX_TRIPS:,}; check days_per_year, frequencies and speed"
        )
    repeats = math.gcd(cycle, *trips)
    patterns = [
        Pattern(cycle // repeats, k // repeats, s) for k, s in zip(trips, shares, strict=True)
    ]
    best, bound = _fewest_trucks(patterns, control, effort)
    routes = tuple(
        route.replace(
            days=[
                turn * pattern.cycle + day + 1 for turn in range(repeats) for day in pattern.days(o)
            ],
            trucks=trucks * repeats,
        )
        for route, pattern, o, trucks in zip(
            plan.routes, patterns, best.offsets, _truck_numbers(best), strict=True
        )
    )
    calendar = Calendar(cycle_days=cycle, trucks=best.trucks, lower_bound=bound)
    return plan.replace(routes=routes, calendar=calendar)


def _fewest_trucks(
    patterns: list[Pattern], control: Control, effort: Effort
) -> tuple[Packing, int]:
    best, bound = (
        packing.pack(patterns, packing.level_offsets(patterns)),
        packing.average_bound(patterns),
    )
    best = LocalSearch(patterns, best, effort.steps, control).run(bound)
    for exact in (False, True):
        if bound == best.trucks or control.should_stop():
            break
        if packing.model_size(patterns, exact=exact) > effort.coefficients:
            break
        from irpmodel.calendar.model import CalendarModel  # Most plans need no HiGHS.

        step = control if exact else control.part(time_limit=control.remaining() / 2)
        model = CalendarModel(patterns, bound, best.trucks - 1, exact=exact)
        found, bound = model.solve(step, effort.polls)
        if found and found.trucks < best.trucks:
            best = found
    return best, bound


def _truck_numbers(best: Packing) -> list[list[int]]:
    """For each route, the truck of each trip. A route keeps its truck from day to day if it can."""
    numbers: list[list[int]] = [[] for _ in best.offsets]
    for day in best.days:
        named: dict[int, list[int]] = {}
        unnamed = []
        # The routes that have run most often choose first.
        trucks = [sorted(routes, key=lambda r: -len(numbers[r])) for routes in day]
        for routes in sorted(trucks, key=lambda routes: -len(numbers[routes[0]])):
            usual = (numbers[r][0] for r in routes if numbers[r])
            if number := next((number for number in usual if number not in named), None):
                named[number] = routes
            else:
                unnamed.append(routes)
        free = (number for number in count(1) if number not in named)
        for number, routes in [*named.items(), *zip(free, unnamed, strict=False)]:
            for r in routes:
                numbers[r].append(number)
    return numbers
