"""What a calendar asks of each fleet: how many trucks, how full their days are, on what terms."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from irpmodel.problem.cost import RouteCost
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan
from irpmodel.problem.rules import TOLERANCE
from irpmodel.problem.services import Fleet
from irpmodel.problem.week import WEEKDAYS


@dataclass(frozen=True)
class FleetUse:
    """One type of truck at one depot, over a calendar's cycle. Hours include loading."""

    fleet: Fleet
    routes: tuple[int, ...]  # places in the plan, from 0
    trucks_by_day: tuple[int, ...]
    trips_by_day: tuple[int, ...]  # that leave on it
    hours: float  # of all the cycle's trips; one that has no duration counts as a whole day
    longest_day: float  # the most hours that one truck works in a day
    most_trips: int  # that one truck makes in a day
    lower_bound: int | None  # on `trucks`, if the calendar states one

    @property
    def trucks(self) -> int:
        """How many the busiest day needs."""
        return max(self.trucks_by_day)

    @property
    def utilisation(self) -> float:
        """The share of these trucks' hours that trips fill, on the days when any of them is out."""
        days = sum(trucks > 0 for trucks in self.trucks_by_day)
        return self.hours / (self.trucks * days * self.fleet.vehicle.hours_per_day) if days else 0.0


def fleet_use(instance: Instance, plan: Plan, routes: Sequence[RouteCost]) -> list[FleetUse]:
    """The figures of each fleet in use, for a plan with a calendar and its priced `routes`."""
    assert plan.calendar is not None
    cycle, shares, uses = plan.calendar.cycle_days, day_shares(instance, routes), []
    bounds = {(claim.vehicle, claim.depot): claim.lower_bound for claim in plan.calendar.fleets}
    for fleet, members in routes_by_fleet(instance, routes).items():
        shifts = truck_days(plan, members).items()
        in_use = Counter(day - 1 for (day, _), _ in shifts)
        loads = [(sum(shares[r] for r in shift), len(shift)) for _, shift in shifts]
        for r in members:
            if not plan.routes[r].trucks:
                held = trucks_held(plan.routes[r].days, days_held(shares[r]), cycle)
                in_use.update(dict(enumerate(held)))
                loads.append((min(1.0, shares[r]), 1))
        leaving = Counter(day - 1 for r in members for day in plan.routes[r].days)
        day_hours = fleet.vehicle.hours_per_day
        total = math.fsum(_hours(routes[r], shares[r]) * len(plan.routes[r].days) for r in members)
        only = plan.calendar.lower_bound if len(members) == len(routes) else None
        use = FleetUse(
            fleet=fleet,
            routes=tuple(members),
            trucks_by_day=tuple(in_use[day] for day in range(cycle)),
            trips_by_day=tuple(leaving[day] for day in range(cycle)),
            hours=total,
            longest_day=max((share for share, _ in loads), default=0.0) * day_hours,
            most_trips=max((trips for _, trips in loads), default=0),
            lower_bound=bounds.get((fleet.vehicle.id, fleet.depot.id), only),
        )
        uses.append(use)
    return uses


def trucks_needed(instance: Instance, plan: Plan, routes: Sequence[RouteCost]) -> int:
    """Each fleet's busiest day, added up: a truck cannot stand in for another fleet's."""
    return sum(use.trucks for use in fleet_use(instance, plan, routes))


def fleet_assumptions(instance: Instance, uses: Iterable[FleetUse]) -> list[str]:
    """What the count of trucks takes for granted, where some truck makes several trips a day."""
    sharing = [use for use in uses if use.most_trips > 1]
    missing = {
        "no time for loading (loading_hours)": [
            use for use in sharing if not use.fleet.depot.loading_hours
        ],
        "no time at the stops (service_hours)": [] if instance.has_service_hours else sharing,
        "no time for driving (speed or durations)": [
            use for use in sharing if instance.durations is None and not use.fleet.vehicle.speed
        ],
        "no limit on a truck's trips (trips_per_day)": [
            use for use in sharing if not use.fleet.vehicle.trips_per_day
        ],
    }
    if not any(missing.values()):
        return []
    *first, last = (text for text, found in missing.items() if found)
    most = max(use.most_trips for found in missing.values() for use in found)
    terms = f"{', '.join(first)} and {last}" if first else last
    return [f"One truck makes up to {most:,} trips a day. That assumes {terms}."]


def day_name(instance: Instance, day: int, cycle: int) -> str:
    """Of a day from 1: "day 9", or under a week "Tue", or "Tue of week 2" in a longer cycle."""
    if not instance.week:
        return f"day {day}"
    week, weekday = divmod(day - 1, 7)
    return WEEKDAYS[weekday] + (f" of week {week + 1}" if cycle > 7 else "")


def routes_by_fleet(instance: Instance, routes: Sequence[RouteCost]) -> dict[Fleet, list[int]]:
    """The places of each fleet's routes, in the instance's order of fleets."""
    members: dict[Fleet, list[int]] = {fleet: [] for fleet in instance.fleets}
    for r, route in enumerate(routes):
        members[route.service.fleet].append(r)
    return {fleet: places for fleet, places in members.items() if places}


def truck_days(plan: Plan, members: Iterable[int]) -> dict[tuple[int, int], list[int]]:
    """By day and truck number, which of these routes of one fleet the truck drives."""
    shifts = defaultdict(list)
    for r in members:
        for trip in zip(plan.routes[r].days, plan.routes[r].trucks, strict=False):
            shifts[trip].append(r)
    return dict(sorted(shifts.items()))


def day_shares(instance: Instance, routes: Sequence[RouteCost]) -> list[float]:
    """How much of a truck's day each route's trip takes."""
    return [day_share(instance, route.service.fleet, route.hours) for route in routes]


def day_share(instance: Instance, fleet: Fleet, hours: float) -> float:
    """A trip of no hours takes a whole day where nothing is timed, or where trucks are limited."""
    if not hours and (instance.has_limited_fleet or not is_timed(instance, fleet)):
        return 1.0
    return hours / (fleet.vehicle.hours_per_day * TOLERANCE)


def _hours(route: RouteCost, share: float) -> float:
    return route.hours or share * route.service.vehicle.hours_per_day


def is_timed(instance: Instance, fleet: Fleet | None = None) -> bool:
    """Whether anything gives a duration to the trips of this fleet, or by default of any."""
    fleets = [fleet] if fleet else instance.fleets
    return (
        instance.durations is not None
        or any(fleet.vehicle.speed or fleet.depot.loading_hours for fleet in fleets)
        or instance.has_service_hours
    )


def days_held(share: float) -> int:
    """For how many days a trip keeps a truck that it does not share."""
    return max(1, math.ceil(share))


def trucks_held(days: Sequence[int], held: int, cycle: int) -> list[int]:
    """For each day of the cycle, how many trips are under way that leave on `days`."""
    whole_cycles, rest = divmod(held, cycle)
    extra = Counter((day - 1 + later) % cycle for day in days for later in range(rest))
    return [whole_cycles * len(days) + extra[day] for day in range(cycle)]
