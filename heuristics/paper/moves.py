"""The four moves of section 4.2, and which routes are adjacent."""

import math
from typing import Any, NamedTuple

import numpy as np

from heuristics.core.arrays import Floats, Ints
from heuristics.core.jit import inline, inner
from heuristics.core.network import DEPOT, Network, distance
from heuristics.core.rng import Rng, below
from heuristics.paper.linked_plan import NO_ROUTE, LinkedPlan, empty_route, read_route
from heuristics.paper.tours import insert

REORDER, EXCHANGE, RELOCATE, OPEN_ROUTE = 1, 2, 3, 4  # the paper's numbers


class Neighbourhood(NamedTuple):
    """The moves in use, and room to write one out."""

    kinds: Ints
    adjacent_within: float
    home_stops: Ints  # the new stops of the route that the drawn retailer is on
    other_stops: Ints  # those of the move's second route
    route_distances: Floats


class Move(NamedTuple):
    site: int
    partner: int  # the retailer that `site` changes places with; else the depot
    home: int  # NO_ROUTE if the move that was drawn does not exist
    home_size: int
    other: int  # NO_ROUTE if only one route changes
    other_size: int


@inner
def draw_move(network: Network, plan: LinkedPlan, around: Neighbourhood, rng: Rng) -> Move:
    """A random move of a random retailer. The plan is left as it is."""
    kind = around.kinds[below(rng, len(around.kinds))]
    site = 1 + below(rng, len(network.sites) - 1)
    home: Any = np.int64(plan.route_of[site])  # Every `Move` must have the same integer types.
    stops, others = around.home_stops, around.other_stops
    size = read_route(plan, home, stops)
    place = _place_of(stops, site)
    if kind == REORDER and size > 1:
        second = (place + 1 + below(rng, size - 1)) % size
        partner: Any = np.int64(stops[second])
        stops[place], stops[second] = partner, site
        return Move(site, partner, home, size, NO_ROUTE, 0)
    if kind == OPEN_ROUTE and size > 1:
        _remove(stops, size, place)
        others[0] = site
        return Move(site, DEPOT, home, size - 1, empty_route(plan), 1)
    other = NO_ROUTE
    if kind in (EXCHANGE, RELOCATE):
        other = adjacent_route(network, plan, around, stops[:size], rng)
    if other == NO_ROUTE:
        return Move(site, DEPOT, NO_ROUTE, 0, NO_ROUTE, 0)
    other_size = read_route(plan, other, others)
    if kind == EXCHANGE:
        second = below(rng, other_size)
        partner = np.int64(others[second])
        stops[place], others[second] = partner, site
        return Move(site, partner, home, size, other, other_size)
    _remove(stops, size, place)
    insert(network, others, other_size, site)
    return Move(site, DEPOT, home, size - 1, other, other_size + 1)


@inner
def adjacent_route(
    network: Network, plan: LinkedPlan, around: Neighbourhood, stops: Ints, rng: Rng
) -> int:
    """A random one of the routes that are nearest to `stops`, or within `adjacent_within`.

    Two routes are as far apart as their two closest retailers.
    """
    apart, home, nearest = around.route_distances, plan.route_of[stops[0]], math.inf
    for route in range(len(apart)):
        apart[route] = math.inf
    for stop in stops:
        for site in range(1, len(network.sites)):
            route = plan.route_of[site]
            if route != home:
                gap = distance(network, stop, site)
                if not network.symmetric:
                    gap = min(gap, distance(network, site, stop))
                apart[route], nearest = min(apart[route], gap), min(nearest, gap)
    chosen, seen = NO_ROUTE, 0
    for route in range(len(apart)):
        if apart[route] < math.inf and apart[route] <= max(nearest, around.adjacent_within):
            seen += 1
            if below(rng, seen) == 0:  # Each of those seen so far is then equally likely.
                chosen = route
    return chosen


@inline
def _place_of(stops: Ints, site: int) -> int:
    place = 0
    while stops[place] != site:
        place += 1
    return place


@inline
def _remove(stops: Ints, size: int, place: int) -> None:
    for later in range(place + 1, size):
        stops[later - 1] = stops[later]
