"""Which details of a plan are worth a column, the same in a file, on a screen and on a page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from irpmodel.problem.cost import RouteCost
from irpmodel.problem.evaluation import Evaluation
from irpmodel.problem.fleet_use import FleetUse, fleet_use
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan
from irpmodel.problem.stock import StopCost
from irpmodel.problem.week import WEEKDAYS


@dataclass(frozen=True)
class Details:
    """A plan for the paper's problem has none of them."""

    weekdays: tuple[str, ...]  # on which some route's pattern delivers
    vehicle: bool
    depot: bool
    start: bool  # without it, arrivals count from the trip's start
    arrivals: bool
    products: bool

    @classmethod
    def of(cls, instance: Instance, plan: Plan, routes: Sequence[RouteCost]) -> "Details":
        start = instance.has_windows or any(route.start is not None for route in plan.routes)
        return cls(
            weekdays=_weekdays(routes),
            vehicle=len(instance.vehicle_types) > 1,
            depot=len(instance.depot_sites) > 1,
            start=start,
            arrivals=start or instance.durations is not None,
            products=any(retailer.products for retailer in instance.retailers),
        )

    @classmethod
    def of_routes(cls, routes: Sequence[RouteCost]) -> "Details":
        """As far as priced routes tell, without their instance."""
        fleets = {route.service.fleet for route in routes}
        start = any(route.timing.start or math.isfinite(route.timing.latest) for route in routes)
        return cls(
            weekdays=_weekdays(routes),
            vehicle=any(fleet.vehicle.id for fleet in fleets),
            depot=any(fleet.site for fleet in fleets),
            start=start,
            arrivals=start,
            products=any(stop.products for route in routes for stop in route.stops),
        )

    @property
    def at_stops(self) -> bool:
        """Whether a stop has more to it than one level to order up to."""
        return bool(self.weekdays) or self.arrivals or self.products


def fleets_in_use(instance: Instance, plan: Plan, evaluation: Evaluation) -> list[FleetUse]:
    """Empty unless the plan has a calendar that fits its routes. It may exceed a count."""
    is_broken = any(fault.rule in ("calendar", "no_road") for fault in evaluation.violations)
    if plan.calendar is None or is_broken:
        return []
    return fleet_use(instance, plan, evaluation.routes)


def _weekdays(routes: Sequence[RouteCost]) -> tuple[str, ...]:
    used = {day for route in routes for day in delivery_days(route)}
    return tuple(day for day in WEEKDAYS if day in used)


def delivery_days(route: RouteCost) -> tuple[str, ...]:
    pattern = route.service.rhythm.pattern
    return pattern.days if pattern else ()


def levels_by_day(route: RouteCost, stock: StopCost) -> dict[str, float]:
    """The order-up-to levels of one of the route's stops, or of one of its products."""
    return dict(zip(delivery_days(route), stock.levels, strict=True))


def stocks(stop: StopCost) -> list[tuple[str, StopCost]]:
    """Each product's id and stock. The id is empty for a retailer that has no products."""
    return [(product.id, product) for product in stop.products] or [("", stop)]
