"""The rules of a calendar in plain Python: how trips fill a cycle, and how they fill trucks."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from irpmodel.problem.cost import RouteCost
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan, Route
from irpmodel.problem.rules import TOLERANCE, Violation

ROUNDING = 1e-3
"""A frequency this close to a whole number of trips counts as it: 121.67 is every third of 365."""

MEND = "make the calendar again with 'irp calendar'"


def trips_in_cycle(instance: Instance, frequency: float, cycle_days: int) -> int:
    """Rounded up, so that a calendar never loads a truck more than the plan does."""
    trips = frequency * cycle_days / instance.days_per_year
    return round(trips) if is_whole(trips) else math.ceil(trips)


def is_whole(value: float) -> bool:
    return abs(value - round(value)) <= ROUNDING * value


def day_shares(instance: Instance, routes: Sequence[RouteCost]) -> list[float]:
    """How much of a truck's day each route's trip takes; all of it where nothing is timed."""
    if not is_timed(instance):
        return [1.0] * len(routes)
    return [route.hours / (instance.vehicle.hours_per_day * TOLERANCE) for route in routes]


def is_timed(instance: Instance) -> bool:
    return bool(instance.vehicle.speed) or any(r.service_hours for r in instance.retailers)


def days_held(share: float) -> int:
    """For how many days a trip keeps a truck that it does not share."""
    return max(1, math.ceil(share))


def trucks_held(days: Sequence[int], held: int, cycle: int) -> list[int]:
    """For each day of the cycle, how many trips are under way that leave on `days`."""
    whole_cycles, rest = divmod(held, cycle)
    extra = Counter((day - 1 + later) % cycle for day in days for later in range(rest))
    return [whole_cycles * len(days) + extra[day] for day in range(cycle)]


def trucks_by_day(instance: Instance, plan: Plan, routes: Sequence[RouteCost]) -> list[int]:
    """How many trucks are in use on each day of the plan's calendar."""
    assert plan.calendar is not None
    cycle = plan.calendar.cycle_days
    trips = {trip for route in plan.routes for trip in zip(route.days, route.trucks, strict=False)}
    shared = Counter(day for day, _ in trips)
    own = [
        trucks_held(route.days, days_held(share), cycle)
        for route, share in zip(plan.routes, day_shares(instance, routes), strict=True)
        if not route.trucks
    ]
    return [shared[day + 1] + sum(held[day] for held in own) for day in range(cycle)]


def calendar_violations(
    instance: Instance, plan: Plan, routes: Sequence[RouteCost]
) -> list[Violation]:
    """Where the plan's calendar, if it has one, does not fit its priced `routes`."""
    if plan.calendar is None:
        if any(route.days or route.trucks for route in plan.routes):
            return [Violation("calendar", f"routes have days, but there is no cycle_days; {MEND}")]
        return []
    faults = [
        Violation("calendar", f"{fault}; {MEND}", number)
        for number, route in enumerate(plan.routes, 1)
        if (fault := _fault_in_days(instance, route, plan.calendar.cycle_days))
    ]
    truck_faults = _faults_in_trucks(instance, plan, routes)
    return faults or [Violation("calendar", f"{fault}; {MEND}") for fault in truck_faults]


def _fault_in_days(instance: Instance, route: Route, cycle: int) -> str | None:
    days, needed = sorted(route.days), trips_in_cycle(instance, route.frequency, cycle)
    if len(days) != needed:
        wanted = f"{route.frequency:g} trips a year are {needed:,} in a cycle of {cycle} days"
        return f"{wanted}, but days lists {len(days):,}"
    if days[-1] > cycle:
        return f"day {days[-1]} lies outside the cycle of {cycle} days"
    if route.trucks and len(route.trucks) != needed:
        return f"days lists {needed:,} trips, but trucks lists {len(route.trucks):,}"
    gaps = [later - day for day, later in zip(days, [*days[1:], days[0] + cycle], strict=True)]
    if max(gaps) - min(gaps) > 1:
        return f"its trips are from {min(gaps)} to {max(gaps)} days apart, not evenly spaced"
    return None


def _faults_in_trucks(instance: Instance, plan: Plan, routes: Sequence[RouteCost]) -> Iterator[str]:
    assert plan.calendar is not None
    used: dict[tuple[int, int], float] = defaultdict(float)
    for route, share in zip(plan.routes, day_shares(instance, routes), strict=True):
        for trip in zip(route.days, route.trucks, strict=False):
            used[trip] += share
    if overfull := sorted(trip for trip, share in used.items() if share > 1):
        (day, truck), hours = overfull[0], instance.vehicle.hours_per_day
        more = f", and {len(overfull) - 1:,} more truck days are too long" if overfull[1:] else ""
        work = f"{used[day, truck] * hours:.6g} hours of trips on day {day}"
        yield f"truck {truck} has {work}, above the hours_per_day of {hours:g}{more}"
    needed = max(trucks_by_day(instance, plan, routes))
    stated, bound = plan.calendar.trucks, plan.calendar.lower_bound
    if stated is not None and stated != needed:
        yield f"it says that trucks is {stated:,}, but its busiest day needs {needed:,}"
    elif bound is not None and bound > needed:
        yield f"its lower_bound of {bound:,} is above the {needed:,} that its busiest day needs"
