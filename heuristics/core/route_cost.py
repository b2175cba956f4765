"""The compiled cost and limits of one route. Every heuristic and bound prices routes here.

At a service, a route's cost depends on its stops only through its length, its hours and a few sums,
its `Totals`.
"""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Ints
from heuristics.core.control import Routes
from heuristics.core.jit import inline, inner, kernel
from heuristics.core.network import DEPOT, Network, Service, distance, driving_hours

NO_SERVICE = -1


class Totals(NamedTuple):
    """The fields of `Site` over a set of stops: five sums, and the services that all allow."""

    demand: float
    variance: float
    holding: float
    safety: float
    service_hours: float
    slowest: int
    fastest: int
    bans: int


class Trip(NamedTuple):
    """A route as one fleet drives it."""

    length: float
    hours: float
    on_time: bool  # whether it has its roads and meets every window


@inline
def site_totals(network: Network, site: int) -> Totals:
    """The totals of one stop. The depot's are those of an empty route."""
    s = network.sites[np.uint32(site)]
    return Totals(
        s.demand, s.variance, s.holding, s.safety, s.service_hours, s.slowest, s.fastest, s.bans
    )


@inline
def join(first: Totals, second: Totals) -> Totals:
    return Totals(
        first.demand + second.demand,
        first.variance + second.variance,
        first.holding + second.holding,
        first.safety + second.safety,
        first.service_hours + second.service_hours,
        max(first.slowest, second.slowest),
        min(first.fastest, second.fastest),
        first.bans | second.bans,
    )


@inline
def allows(totals: Totals, service: Service) -> bool:
    """Whether the stops' own limits allow a service."""
    return totals.slowest <= service.rhythm <= totals.fastest and not totals.bans & service.needs


@inline
def hours_at_speed(service: Service, totals: Totals, length: float) -> float:
    """A trip's hours, where the network has neither durations nor windows."""
    return service.loading_hours + length * service.hours_per_distance + totals.service_hours


@inline
def length_limit(service: Service, totals: Totals) -> float:
    """The longest that a route with these stops may be, by range and by shift at its speed."""
    driving = service.max_hours - service.loading_hours - totals.service_hours
    if driving == math.inf:
        return service.max_distance
    if service.hours_per_distance == 0:
        return service.max_distance if driving >= 0 else -1.0
    return min(service.max_distance, driving / service.hours_per_distance)


@inline
def trip_load(service: Service, totals: Totals) -> float:
    """The room that the fullest trip needs: its mean load, plus any margin against overflow."""
    load = totals.demand * service.peak
    if service.load_quantile:
        load += service.load_quantile * math.sqrt(totals.variance * service.peak)
    return load


@inline
def truck_days(service: Service, hours: float) -> float:
    """What the search books for a trip. It errs on the safe side, so no bound may rest on it."""
    share = hours / service.hours_per_day / (1 + 1e-9)
    return max(share, 1 / service.trips_per_day) if 0 < share <= 1 else max(1.0, np.ceil(share))


@inline
def trip_cost(service: Service, length: float, hours: float) -> float:
    return service.fixed_cost + service.cost_per_distance * length + service.cost_per_hour * hours


@inline
def stock_cost(service: Service, totals: Totals, hours: float) -> float:
    """Cycle stock and safety stock a year."""
    cost = totals.holding * service.stock
    if totals.safety:
        cost += totals.safety * math.sqrt(service.peak + hours * service.years_per_hour)
    return cost


@inline
def cost_at(service: Service, totals: Totals, length: float, hours: float) -> float:
    """Equation (13): transport, cycle stock and safety stock a year. No limit is checked."""
    return trip_cost(service, length, hours) * service.trips + stock_cost(service, totals, hours)


@inline
def feasible_cost(service: Service, totals: Totals, trip: Trip) -> float:
    """`cost_at`, or infinity if the route breaks a rule at this service."""
    if not (trip.on_time and allows(totals, service)):
        return math.inf
    if trip.length > service.max_distance or trip.hours > service.max_hours:
        return math.inf
    if trip_load(service, totals) > service.capacity:
        return math.inf
    return cost_at(service, totals, trip.length, trip.hours)


@inline
def cheapest(network: Network, totals: Totals, length: float) -> tuple[float, int]:
    """A route's least cost and that service, in a network of one depot and `hours_at_speed`."""
    best_cost, best = math.inf, NO_SERVICE
    for number in range(len(network.services)):
        service = network.services[number]
        trip = Trip(length, hours_at_speed(service, totals, length), length < math.inf)
        cost = feasible_cost(service, totals, trip)
        if cost < best_cost:
            best_cost, best = cost, number
    return best_cost, best


@inner
def route_totals(network: Network, stops: Ints) -> Totals:
    totals = site_totals(network, DEPOT)
    for site in stops:
        totals = join(totals, site_totals(network, site))
    return totals


@inner
def route_length(network: Network, stops: Ints) -> float:
    """From the first depot."""
    length, last = 0.0, DEPOT
    for site in stops:
        length += distance(network, last, site)
        last = site
    return length + distance(network, last, DEPOT)


@inner
def drive(network: Network, service: Service, stops: Ints) -> Trip:
    """The trip from the service's depot, at the start that leaves the least waiting."""
    length, hours, last, on_time = 0.0, service.loading_hours, service.depot, True
    earliest, latest = network.windows[last].opens, network.windows[last].closes
    for place in range(len(stops) + 1):
        site = stops[place] if place < len(stops) else service.depot
        arc, window = distance(network, last, site), network.windows[site]
        if arc == math.inf:
            return Trip(math.inf, math.inf, False)
        length += arc
        hours += driving_hours(network, service, last, site, arc)
        on_time &= earliest + hours <= window.deadline
        wait = max(0.0, window.opens - hours - latest)
        earliest = max(earliest, window.opens - hours) - wait
        latest = min(latest, window.closes - hours)
        hours += wait + (network.sites[site].service_hours if place < len(stops) else 0.0)
        last = site
    return Trip(length, hours, on_time)


@kernel
def price_among(network: Network, stops: Ints, first: int, end: int) -> tuple[float, int]:
    """A route's least cost at the services from `first` to before `end`, and that service."""
    totals, best_cost, best = route_totals(network, stops), math.inf, NO_SERVICE
    trip = Trip(0.0, 0.0, False)
    for number in range(first, end):
        service = network.services[number]
        if number == first or service.rhythm == 0:
            trip = drive(network, service, stops)
        cost = feasible_cost(service, totals, trip)
        if cost < best_cost:
            best_cost, best = cost, number
    return best_cost, best


def price_route(network: Network, stops: Ints, service: int | None = None) -> tuple[float, int]:
    """The cost at a service, by default the best, and that service; (inf, NO_SERVICE) if none."""
    if len(stops) == 0:
        return 0.0, NO_SERVICE
    first, end = (0, len(network.services)) if service is None else (service, service + 1)
    return price_among(network, stops, int(first), int(end))


def plan_cost(network: Network, routes: Routes, services: Sequence[int] | None = None) -> float:
    """The cost of these routes, by default each at its best service; infinite if one has none."""
    pairs = zip_longest(routes, services or ())
    return sum(price_route(network, np.array(stops, np.int32), k)[0] for stops, k in pairs)
