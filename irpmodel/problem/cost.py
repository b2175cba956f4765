"""Equations (10)-(13) of Askin and Xia in plain Python: the cost and limits of one route."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import NormalDist

from irpmodel.problem.display import Displayed
from irpmodel.problem.errors import quote
from irpmodel.problem.instance import Instance, Retailer

TOLERANCE = 1 + 1e-9
"""Limits hold up to this factor, so that rounding cannot overload a truck that is exactly full."""


@dataclass(frozen=True)
class Violation:
    """A broken rule. `route` counts from 1, and is None for a fault of the whole plan."""

    rule: str
    message: str
    route: int | None = None

    def __str__(self) -> str:
        where = f"route {self.route}: " if self.route else ""
        return f"{where}{self.rule}: {self.message}"


@dataclass(frozen=True)
class StopCost:
    """One retailer's stock on its route. Costs are a year, the rest in units."""

    id: str
    delivery_size: float
    safety_stock: float
    order_up_to: float
    cycle_stock_cost: float
    safety_stock_cost: float


@dataclass(frozen=True)
class RouteCost(Displayed):
    """One route at one frequency. Costs are a year; load, length and hours are a trip."""

    stops: tuple[StopCost, ...]
    frequency: float
    length: float
    hours: float
    lead_time: float  # years
    load: float  # mean
    load_std: float
    overflow_chance: float  # that a trip's orders exceed the truck, under normal demand
    transport_cost: float
    cycle_stock_cost: float
    safety_stock_cost: float
    violations: tuple[Violation, ...]

    @property
    def cost(self) -> float:
        return self.transport_cost + self.cycle_stock_cost + self.safety_stock_cost


def route_length(instance: Instance, sites: Sequence[int]) -> float:
    return sum(instance.distance(i, j) for i, j in pairwise([0, *sites, 0]))


def trip_days(instance: Instance, length: float, service_hours: float) -> float:
    vehicle = instance.vehicle
    driving = length / vehicle.speed if vehicle.speed else 0.0
    return driving + service_hours / vehicle.hours_per_day


def accepts(retailer: Retailer, frequency: float) -> bool:
    """Whether a retailer's own limits allow this frequency."""
    return not any(_retailer_violations(retailer, frequency))


def price_route(instance: Instance, sites: Sequence[int], frequency: float) -> RouteCost:
    """Price the route through these site numbers. Where a road is missing it costs infinity."""
    vehicle = instance.vehicle
    retailers = [instance.retailers[site - 1] for site in sites]
    length = route_length(instance, sites)
    has_roads = math.isfinite(length)
    service_hours = sum(retailer.service_hours for retailer in retailers)
    days = trip_days(instance, length if has_roads else 0.0, service_hours)
    hours = days * vehicle.hours_per_day
    lead_time = 1 / frequency + days / instance.days_per_year
    stops = tuple(_price_stop(instance, retailer, frequency, lead_time) for retailer in retailers)
    load = sum(stop.delivery_size for stop in stops)
    load_std = math.sqrt(sum(retailer.demand_std**2 for retailer in retailers) / frequency)
    trip_cost = vehicle.fixed_cost + vehicle.cost_per_distance * length if has_roads else math.inf
    violations = [
        *(() if has_roads else _missing_roads(instance, sites)),
        *_route_violations(instance, frequency, length, hours, load, load_std),
        *(fault for retailer in retailers for fault in _retailer_violations(retailer, frequency)),
    ]
    return RouteCost(
        stops=stops,
        frequency=frequency,
        length=length,
        hours=hours,
        lead_time=lead_time,
        load=load,
        load_std=load_std,
        overflow_chance=_overflow_chance(load, load_std, vehicle.capacity),
        transport_cost=trip_cost * frequency,
        cycle_stock_cost=sum(stop.cycle_stock_cost for stop in stops),
        safety_stock_cost=sum(stop.safety_stock_cost for stop in stops),
        violations=tuple(violations),
    )


def price_at_best_frequency(instance: Instance, sites: Sequence[int]) -> RouteCost:
    """The route at its cheapest feasible frequency, or else the one that breaks fewest rules."""
    choices = (price_route(instance, sites, frequency) for frequency in instance.frequencies)
    return min(choices, key=lambda route: (len(route.violations), route.cost))


def _price_stop(instance: Instance, retailer: Retailer, frequency: float, lead: float) -> StopCost:
    delivery_size = retailer.demand_mean / frequency
    safety_stock = instance.z * retailer.demand_std * math.sqrt(lead)
    return StopCost(
        id=retailer.id,
        delivery_size=delivery_size,
        safety_stock=safety_stock,
        order_up_to=retailer.demand_mean * lead + safety_stock,
        cycle_stock_cost=retailer.holding_cost * delivery_size / 2,
        safety_stock_cost=retailer.holding_cost * safety_stock,
    )


def _overflow_chance(load: float, load_std: float, capacity: float) -> float:
    if load_std == 0:
        return float(load > capacity * TOLERANCE)
    return NormalDist().cdf((load - capacity) / load_std)


def _missing_roads(instance: Instance, sites: Sequence[int]) -> Iterator[Violation]:
    for i, j in pairwise([0, *sites, 0]):
        if math.isinf(instance.distance(i, j)):
            ends = f"{quote(instance.sites[i].id)} to {quote(instance.sites[j].id)}"
            yield Violation("no_road", f"there is no road from {ends}")


def _route_violations(
    instance: Instance, frequency: float, length: float, hours: float, load: float, load_std: float
) -> Iterator[Violation]:
    vehicle = instance.vehicle
    if frequency not in instance.frequencies:
        offered = ", ".join(f"{choice:.10g}" for choice in instance.frequencies)
        yield Violation("frequency", f"{frequency:.10g} trips a year is not one of {offered}")
    margin = vehicle.load_quantile * load_std
    if load + margin > vehicle.capacity * TOLERANCE:
        reason = f" with the margin of {margin:.6g} for load_service_level" if margin else ""
        excess = f"{load + margin:.10g}{reason}, above the capacity of {vehicle.capacity:.10g}"
        yield Violation("capacity", f"the load is {excess}")
    if vehicle.max_distance and math.inf > length > vehicle.max_distance * TOLERANCE:
        excess = f"{length:.10g}, above the limit of {vehicle.max_distance:.10g}"
        yield Violation("max_distance", f"the length is {excess}")
    if vehicle.max_hours and hours > vehicle.max_hours * TOLERANCE:
        excess = f"{hours:.10g} hours, above the limit of {vehicle.max_hours:.10g}"
        yield Violation("max_hours", f"a trip takes {excess}")


def _retailer_violations(retailer: Retailer, frequency: float) -> Iterator[Violation]:
    if retailer.min_frequency and frequency < retailer.min_frequency:
        need = f"needs {retailer.min_frequency:g} deliveries a year or more"
        yield Violation("min_frequency", f"{quote(retailer.id)} {need}, and gets {frequency:g}")
    if retailer.max_frequency and frequency > retailer.max_frequency:
        need = f"takes at most {retailer.max_frequency:g} deliveries a year"
        yield Violation("max_frequency", f"{quote(retailer.id)} {need}, and gets {frequency:g}")
    size = retailer.demand_mean / frequency
    if retailer.max_delivery and size > retailer.max_delivery * TOLERANCE:
        need = f"has room for {retailer.max_delivery:g} a delivery"
        yield Violation("max_delivery", f"{quote(retailer.id)} {need}, and gets {size:.10g}")
