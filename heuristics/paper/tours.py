"""The order of one route's stops: insertion and 2-opt, as the paper's heuristics use them."""

import math

from heuristics.core.arrays import Ints
from heuristics.core.jit import inline, inner
from heuristics.core.network import DEPOT, Network, distance
from heuristics.core.route_cost import (
    Totals,
    allows,
    cheapest,
    route_length,
    route_totals,
    trip_load,
)

NO_ROAD = 1e100
"""Stands for a missing road while orders are compared, since infinities cannot be subtracted."""

BETTER = 1 - 1e-12
"""An improvement must beat this factor, or rounding could keep a search going in circles."""


@inline
def _leg(network: Network, origin: int, destination: int) -> float:
    return min(distance(network, origin, destination), NO_ROAD)


@inline
def copy_stops(source: Ints, target: Ints, size: int) -> None:
    for place in range(size):
        target[place] = source[place]


@inline
def insert(network: Network, stops: Ints, size: int, site: int) -> None:
    """Put `site` among the first `size` stops, where the detour is shortest."""
    least, best_place, before = math.inf, 0, DEPOT
    for place in range(size + 1):
        after = stops[place] if place < size else DEPOT
        detour = _leg(network, before, site) + _leg(network, site, after)
        detour -= _leg(network, before, after)
        if detour < least:
            least, best_place = detour, place
        before = after
    for place in range(size, best_place, -1):
        stops[place] = stops[place - 1]
    stops[best_place] = site


@inline
def _reverse(stops: Ints, first: int, last: int) -> None:
    while first < last:
        stops[first], stops[last] = stops[last], stops[first]
        first, last = first + 1, last - 1


@inner
def two_opt(network: Network, stops: Ints, size: int) -> None:
    """Reverse stretches of the first `size` stops until no reversal shortens the route."""
    improved = True
    while improved:
        improved = False
        for first in range(size - 1):
            before = stops[first - 1] if first else DEPOT
            forward = backward = 0.0  # along the stretch, where the direction matters
            for last in range(first + 1, size):
                after = stops[last + 1] if last + 1 < size else DEPOT
                if not network.symmetric:
                    forward += _leg(network, stops[last - 1], stops[last])
                    backward += _leg(network, stops[last], stops[last - 1])
                now = _leg(network, before, stops[first]) + _leg(network, stops[last], after)
                turned = _leg(network, before, stops[last]) + _leg(network, stops[first], after)
                if turned + backward < (now + forward) * BETTER:
                    _reverse(stops, first, last)
                    forward, backward, improved = backward, forward, True


@inline
def fits_a_truck(network: Network, totals: Totals) -> bool:
    """Whether some service can carry this load. It spares ordering a hopeless route."""
    for number in range(len(network.services) - 1, -1, -1):
        service = network.services[number]
        if allows(totals, service) and trip_load(service, totals) <= service.capacity:
            return True
    return False


@inner
def route_cost(network: Network, stops: Ints, size: int) -> float:
    """The first `size` stops at their best service: 0 for none, infinite if infeasible."""
    if size == 0:
        return 0.0
    route = stops[:size]
    return cheapest(network, route_totals(network, route), route_length(network, route))[0]


@inner
def add_stop(network: Network, stops: Ints, size: int, site: int) -> float:
    """Step 3 of section 4.1: insert `site`, improve by 2-opt, and return the new cost.

    If the cost is infinite, the stops are in no useful order.
    """
    stops[size] = site
    if not fits_a_truck(network, route_totals(network, stops[: size + 1])):
        return math.inf
    insert(network, stops, size, site)
    two_opt(network, stops, size + 1)
    return route_cost(network, stops, size + 1)
