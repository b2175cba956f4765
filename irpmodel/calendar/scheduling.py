"""Give each route its days, its truck and its start, so that each fleet needs fewest trucks."""

from collections.abc import Sequence
from itertools import count

from pydantic import Field

from heuristics.core.control import Control
from heuristics.core.interrupts import ctrl_c_interrupts
from irpmodel.calendar.fewest_trucks import LEAST, THOROUGH, Effort, fewest_trucks
from irpmodel.calendar.packing import Packing
from irpmodel.calendar.tidying import at_usual_hours, in_first_weeks
from irpmodel.calendar.trips import RouteTrips, route_trips, shortened
from irpmodel.problem.calendar_rules import calendar_violations
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.cycle import cycle_days
from irpmodel.problem.errors import InputError
from irpmodel.problem.fleet_use import FleetUse, fleet_use, routes_by_fleet
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import MAX_TRIPS, Calendar, FleetFigures, Plan
from irpmodel.problem.usable import price_usable
from irpmodel.problem.validation import NonNegative, Record


class _Limit(Record):
    time_limit: NonNegative = Field(description="seconds")


def schedule(instance: Instance, plan: Plan, *, time_limit: float = 10.0) -> Plan:
    """The plan with a calendar that needs the fewest trucks, in place of any that it had.

    `calendar.lower_bound` is proven. It is below `calendar.trucks` only where the time ran out,
    Ctrl-C was pressed, or the plan has too many routes for the exact methods.

    Under windows, the routes' starts are chosen too. The calendar may need more trucks than a
    `count` allows, which `evaluate` reports, but such a calendar never replaces one that fits.
    """
    return schedule_within(instance, plan, time_control(time_limit), THOROUGH)


def time_control(time_limit: float) -> Control:
    return Control(time_limit=_Limit(time_limit=time_limit).time_limit)


def schedule_within(instance: Instance, plan: Plan, control: Control, effort: Effort) -> Plan:
    with ctrl_c_interrupts(control):
        return schedule_priced(instance, plan, price_usable(instance, plan).routes, control, effort)


def with_first_calendar(instance: Instance, plan: Plan) -> Plan:
    """With no more work than it takes to fit the counts, as `Control.fits_fleet` does it."""
    return schedule_priced(instance, plan, price_usable(instance, plan).routes, Control(), LEAST)


def is_one_off(instance: Instance) -> bool:
    """Whether this is plain vehicle routing, as from VRPLIB, where days mean nothing."""
    return instance.frequencies == (1,)


def is_too_large(routes: Sequence[RouteTrips]) -> bool:
    return _size(routes) > MAX_TRIPS


def _size(routes: Sequence[RouteTrips]) -> float:
    return sum(route.trips * max(1, route.share) for route in routes)


def schedule_priced(
    instance: Instance, plan: Plan, priced: Sequence[RouteCost], control: Control, effort: Effort
) -> Plan:
    cycle = cycle_days(instance, {route.service.rhythm for route in priced})
    trips = [route_trips(instance, route.service, route.timing, cycle) for route in priced]
    if is_too_large(trips):
        raise InputError(
            f"a cycle of {cycle} days would hold {_size(trips):,.0f} trips or days on the road, "
            f"and the limit is {MAX_TRIPS:,}; check days_per_year, frequencies and speed"
        )
    routes, bounds, fleets = list(plan.routes), [], routes_by_fleet(instance, priced)
    fits = True
    for done, (fleet, members) in enumerate(fleets.items()):
        own, repeats = shortened([trips[r] for r in members])
        part = control.part(time_limit=control.remaining() / (len(fleets) - done))
        best, bound = fewest_trucks(own, fleet.vehicle.count, part, effort)
        best = in_first_weeks(own, best)
        best = best if fleet.depot.window else at_usual_hours(own, best)
        bounds.append(bound)
        fits &= fleet.vehicle.count is None or best.trucks <= fleet.vehicle.count
        for place, (r, numbers) in enumerate(zip(members, _truck_numbers(best), strict=True)):
            days = own[place].days(best.offsets[place])
            start = routes[r].start
            if instance.has_windows:
                start = best.starts[place] if own[place].hours else _free_start(priced[r])
            routes[r] = routes[r].replace(
                days=[first + day + 1 for first in range(0, cycle, own[0].cycle) for day in days],
                trucks=numbers * repeats,
                start=start,
            )
    if not fits and plan.calendar and _days_fit(instance, plan, priced):
        # The bounds hold for our cycle and our gaps, which this calendar may have bettered.
        is_alike = plan.calendar.cycle_days == cycle
        pairs = zip(bounds, fleet_use(instance, plan, priced), strict=True)
        bounds = [bound if is_alike and bound <= use.trucks else 1 for bound, use in pairs]
    else:
        plan = plan.replace(routes=routes, calendar=Calendar(cycle_days=cycle))
    return _with_figures(instance, plan, priced, bounds)


def _days_fit(instance: Instance, plan: Plan, priced: Sequence[RouteCost]) -> bool:
    """Whether the plan's own calendar keeps every rule, whatever it claims of its trucks."""
    assert plan.calendar is not None
    bare = plan.replace(calendar=Calendar(cycle_days=plan.calendar.cycle_days))
    return not calendar_violations(instance, bare, priced)


def _with_figures(
    instance: Instance, plan: Plan, priced: Sequence[RouteCost], bounds: list[int]
) -> Plan:
    assert plan.calendar is not None
    uses = fleet_use(instance, plan, priced)
    calendar = plan.calendar.replace(
        trucks=sum(use.trucks for use in uses),
        lower_bound=sum(bounds),
        fleets=tuple(map(_figures, uses, bounds)) if instance.network_keys else (),
    )
    return plan.replace(calendar=calendar)


def _free_start(route: RouteCost) -> float:
    """Of a route that shares no truck: the start that it has, if that is a good one."""
    timing = route.timing
    return timing.start if timing.earliest <= timing.start <= timing.latest else timing.usual


def _figures(use: FleetUse, bound: int) -> FleetFigures:
    return FleetFigures(
        vehicle=use.fleet.vehicle.id,
        depot=use.fleet.depot.id,
        trucks=use.trucks,
        lower_bound=bound,
        count=use.fleet.vehicle.count,
        trips=sum(use.trips_by_day),
        hours=round(use.hours, 6),
        utilisation=round(use.utilisation, 6),
        longest_day=round(use.longest_day, 6),
        most_trips=use.most_trips,
    )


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
