"""The compiled cost and limits of one route. Every heuristic prices routes here.

A route's cost depends on its stops only through its length and a few sums, its `Totals`.
A `level` is a place in `Network.frequencies`.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Ints
from heuristics.core.control import Routes
from heuristics.core.jit import inline, inner, kernel
from heuristics.core.network import DEPOT, Network, distance

NO_LEVEL = -1


class Totals(NamedTuple):
    """The fields of `network.Site` over a set of stops: five sums, and the levels all allow."""

    demand: float
    variance: float
    cycle: float
    safety: float
    service_days: float
    slowest: int
    fastest: int


@inline
def site_totals(network: Network, site: int) -> Totals:
    """The totals of one stop. The depot's are those of an empty route."""
    row = network.sites[np.uint32(site)]
    return Totals(
        row.demand, row.variance, row.cycle, row.safety, row.service_days, row.slowest, row.fastest
    )


@inline
def join(first: Totals, second: Totals) -> Totals:
    return Totals(
        first.demand + second.demand,
        first.variance + second.variance,
        first.cycle + second.cycle,
        first.safety + second.safety,
        first.service_days + second.service_days,
        max(first.slowest, second.slowest),
        min(first.fastest, second.fastest),
    )


@inline
def trip_days(network: Network, totals: Totals, length: float) -> float:
    return length * network.days_per_distance + totals.service_days


@inline
def length_limit(network: Network, totals: Totals) -> float:
    """The longest that a route with these stops may be, by range and by shift."""
    driving_days = network.max_trip_days - totals.service_days
    if driving_days == math.inf:
        return network.max_distance
    if network.days_per_distance == 0:
        return network.max_distance if driving_days >= 0 else -1.0
    return min(network.max_distance, driving_days / network.days_per_distance)


@inline
def trip_load(network: Network, totals: Totals, level: int) -> float:
    """The room that one trip needs: the mean load, plus any margin against overflow."""
    frequency = network.frequencies[np.uint32(level)]
    load = totals.demand / frequency
    if network.load_quantile:
        load += network.load_quantile * math.sqrt(totals.variance / frequency)
    return load


@inline
def cost_at(network: Network, totals: Totals, length: float, level: int) -> float:
    """Equation (13): transport, cycle stock and safety stock a year. No limit is checked."""
    frequency = network.frequencies[np.uint32(level)]
    period = 1 / frequency
    cost = (network.fixed_cost + network.cost_per_distance * length) * frequency
    cost += totals.cycle * period
    if totals.safety:
        lead_time = period + trip_days(network, totals, length) * network.years_per_day
        cost += totals.safety * math.sqrt(lead_time)
    return cost


@inline
def cheapest(network: Network, totals: Totals, length: float) -> tuple[float, int]:
    """The cost and level of a route's best feasible frequency; (inf, NO_LEVEL) if it has none."""
    best_cost, best_level = math.inf, NO_LEVEL
    if length < math.inf and length <= length_limit(network, totals):
        for level in range(totals.slowest, totals.fastest + 1):
            if trip_load(network, totals, level) <= network.capacity:
                cost = cost_at(network, totals, length, level)
                if cost < best_cost:
                    best_cost, best_level = cost, level
    return best_cost, best_level


@inner
def route_totals(network: Network, stops: Ints) -> Totals:
    totals = site_totals(network, DEPOT)
    for site in stops:
        totals = join(totals, site_totals(network, site))
    return totals


@inner
def route_length(network: Network, stops: Ints) -> float:
    length, last = 0.0, DEPOT
    for site in stops:
        length += distance(network, last, site)
        last = site
    return length + distance(network, last, DEPOT)


@kernel
def price_route(network: Network, stops: Ints) -> tuple[float, int]:
    """`cheapest` for an int32 array of stops. An empty route costs nothing."""
    if len(stops) == 0:
        return 0.0, NO_LEVEL
    return cheapest(network, route_totals(network, stops), route_length(network, stops))


def plan_cost(network: Network, routes: Routes) -> float:
    """The cost of these routes, each at its best frequency; infinite if one is infeasible."""
    return sum(price_route(network, np.array(stops, np.int32))[0] for stops in routes)
