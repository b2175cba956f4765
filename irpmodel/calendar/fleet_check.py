"""The calendar's verdict on the plans that a method finds under a `count`."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from heuristics.core.control import Routes
from irpmodel.calendar.fewest_trucks import fit
from irpmodel.calendar.packing import SLACK
from irpmodel.calendar.scheduling import is_too_large, with_first_calendar
from irpmodel.calendar.trips import route_trips, shortened
from irpmodel.problem.cost import price_at_best_service
from irpmodel.problem.cycle import ROUNDING, cycle_days, fixed_periods
from irpmodel.problem.evaluation import (
    evaluate,
    evaluate_routes,
    services_from_plan,
    sites_from_plan,
)
from irpmodel.problem.fleet_use import day_share, days_held
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan
from irpmodel.problem.timing import Timing, time_trip

ROUTES_REMEMBERED = 20_000

Runs = frozenset[tuple[tuple[int, ...], int]]
"""A plan's routes, each with its place in `instance.services`."""


class FleetCheck:
    """`Control.fits_fleet` for one instance. Any thread may call it.

    True means that `with_calendar` gives the plan a calendar that fits. False is a proof that no
    calendar does, whatever other routes are added. None leaves it open.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, self._rhythms = instance, len(instance.rhythms)
        periods = fixed_periods(instance)
        self._is_fixed = [rhythm in periods for rhythm in instance.rhythms]
        self._known: dict[Runs, Plan] = {}
        self._timing = lru_cache(ROUTES_REMEMBERED)(self._time_trip)
        self._cheapest = lru_cache(ROUTES_REMEMBERED)(self._cheapest_service)
        self._cycle = lru_cache(ROUTES_REMEMBERED)(self._cycle_of)

    def remember(self, plan: Plan) -> None:
        """Keep the calendar of a feasible plan, which may be better than any that we find."""
        plan = Plan(routes=plan.routes, calendar=plan.calendar)
        if evaluate(self._instance, plan).feasible:
            self._known[self._runs(plan)] = plan

    def with_calendar(self, plan: Plan) -> Plan:
        """The plan with a calendar that fits, if it has one or the verdict on it is True."""
        if plan.calendar and evaluate(self._instance, plan).feasible:
            return plan
        known = self._known and self._known.get(self._runs(plan))
        return known or with_first_calendar(self._instance, plan)

    def __call__(self, routes: Routes, services: Sequence[int] | None = None) -> bool | None:
        instance, runs = self._instance, []
        limited: dict[int, list[tuple[int, Timing]]] = defaultdict(list)
        truck_days: dict[int, float] = defaultdict(float)
        for place, route in enumerate(routes):
            if not (stops := tuple(route)):
                continue
            service = self._cheapest(stops) if services is None else int(services[place])
            runs.append((stops, service))
            fleet = service // self._rhythms
            if (count := instance.fleets[fleet].vehicle.count) is not None:
                timing = self._timing(fleet, stops)
                limited[fleet].append((service, timing))
                truck_days[fleet] += self._truck_days(service, timing.hours)
                if truck_days[fleet] * (1 - SLACK) > count:
                    return False
        if self._known and frozenset(runs) in self._known:
            return True
        cycle = self._cycle(frozenset(service % self._rhythms for _, service in runs))
        verdicts = set()
        for fleet, members in limited.items():
            verdicts.add(self._fleet_fits(fleet, members, cycle))
            if False in verdicts:
                return False
        return None if None in verdicts else True

    def _fleet_fits(self, fleet: int, members: list[tuple[int, Timing]], cycle: int) -> bool | None:
        instance = self._instance
        count = instance.fleets[fleet].vehicle.count or 0
        routes = [route_trips(instance, instance.services[s], t, cycle) for s, t in members]
        if is_too_large(routes):
            return None
        if sum(-(-route.trips // cycle) * days_held(route.share) for route in routes) <= count:
            return True  # Each route can have trucks of its own.
        if fit(shortened(routes)[0], count).packing:
            return True
        # Other cycles give the other routes other days, so only the fixed ones can prove anything.
        pairs = zip(members, routes, strict=True)
        fixed = [route for (s, _), route in pairs if self._is_fixed[s % self._rhythms]]
        return False if fixed and fit(shortened(fixed)[0], count).is_impossible else None

    def _truck_days(self, place: int, hours: float) -> float:
        """The trucks that a route keeps busy on the average day, at the least, in any cycle."""
        service = self._instance.services[place]
        share = day_share(self._instance, service.fleet, hours)
        held = days_held(share) if share > 1 or service.vehicle.trips_per_day == 1 else share
        return held * service.rhythm.trips / self._instance.days_per_year * (1 - ROUNDING)

    def _time_trip(self, fleet: int, stops: tuple[int, ...]) -> Timing:
        return time_trip(self._instance, self._instance.fleets[fleet], stops)

    def _cheapest_service(self, stops: tuple[int, ...]) -> int:
        return self._instance.services.index(price_at_best_service(self._instance, stops).service)

    def _cycle_of(self, rhythms: frozenset[int]) -> int:
        return cycle_days(self._instance, [self._instance.rhythms[rhythm] for rhythm in rhythms])

    def _runs(self, plan: Plan) -> Runs:
        services = services_from_plan(self._instance, evaluate_routes(self._instance, plan)) or []
        return frozenset(
            zip(map(tuple, sites_from_plan(self._instance, plan)), services, strict=False)
        )
