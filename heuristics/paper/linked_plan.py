"""A plan that compiled code can change: each route is a chain of sites."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats, Ints
from heuristics.core.control import Routes
from heuristics.core.jit import inline, kernel
from heuristics.core.network import DEPOT, Network
from heuristics.paper.tours import add_stop, route_cost

NO_ROUTE = -1


class LinkedPlan(NamedTuple):
    """There is a slot for as many routes as there are sites, so one is always empty."""

    first: Ints  # a route's first stop; the depot if it is empty
    cost: Floats  # of a route; infinite if it is infeasible
    following: Ints  # the stop after a site; the depot after the last
    route_of: Ints  # NO_ROUTE for a site that is on none
    scratch: Ints  # room for one route's stops


def link(network: Network, routes: Routes) -> LinkedPlan:
    size = len(network.sites)
    plan = LinkedPlan(
        first=np.full(size, DEPOT, np.int32),
        cost=np.zeros(size),
        following=np.full(size, DEPOT, np.int32),
        route_of=np.full(size, NO_ROUTE, np.int32),
        scratch=np.empty(size, np.int32),
    )
    for route, stops in enumerate(routes):
        set_route(network, plan, route, stops)
    return plan


def set_route(network: Network, plan: LinkedPlan, route: int, stops: Sequence[int]) -> None:
    _set_route(network, plan, route, np.array(stops, np.int32))


def stops_of(plan: LinkedPlan, route: int) -> list[int]:
    stops, site = [], int(plan.first[route])
    while site != DEPOT:
        stops.append(site)
        site = int(plan.following[site])
    return stops


def routes_of(plan: LinkedPlan) -> Routes:
    return [stops_of(plan, route) for route in np.flatnonzero(plan.first).tolist()]


@inline
def read_route(plan: LinkedPlan, route: int, stops: Ints) -> int:
    """Copy a route into `stops`, and return its size."""
    size, site = 0, plan.first[route]
    while site != DEPOT:
        stops[size] = site
        size, site = size + 1, plan.following[site]
    return size


@inline
def write_route(plan: LinkedPlan, route: int, stops: Ints, size: int, cost: float) -> None:
    following = DEPOT
    for place in range(size - 1, -1, -1):
        site = stops[place]
        plan.following[site], plan.route_of[site] = following, route
        following = site
    plan.first[route], plan.cost[route] = following, cost


@inline
def empty_route(plan: LinkedPlan) -> int:
    route = 0
    while plan.first[route] != DEPOT:
        route += 1
    return route


@kernel
def _set_route(network: Network, plan: LinkedPlan, route: int, stops: Ints) -> None:
    write_route(plan, route, stops, len(stops), route_cost(network, stops, len(stops)))


@kernel
def join_cheapest_route(network: Network, plan: LinkedPlan, site: int) -> bool:
    """Add `site` to the route where it costs least, unless a route of its own is no dearer."""
    stops = plan.scratch
    least, best_route = add_stop(network, stops, 0, site), NO_ROUTE
    for route in range(len(plan.first)):
        if plan.first[route] != DEPOT:
            cost = add_stop(network, stops, read_route(plan, route, stops), site)
            if cost < math.inf and cost - plan.cost[route] < least:
                least, best_route = cost - plan.cost[route], route
    if best_route == NO_ROUTE:
        return False
    size = read_route(plan, best_route, stops)
    write_route(plan, best_route, stops, size + 1, add_stop(network, stops, size, site))
    return True
