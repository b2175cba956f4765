"""Make a plan feasible where some retailers cannot be served alone.

The paper assumes that any retailer can have a route of its own. With missing roads, or a direct
trip that is longer than a detour, its heuristics can end with infeasible routes. Only those are
repaired here, and nothing is optimised.
"""

import math

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.control import Control, Routes
from heuristics.core.jit import loading
from heuristics.core.network import DEPOT, Network
from heuristics.core.route_cost import plan_cost
from heuristics.paper.linked_plan import (
    NO_ROUTE,
    LinkedPlan,
    join_cheapest_route,
    link,
    routes_of,
    set_route,
    stops_of,
)

MOST_ESCORTS = 2_000  # tries at a way through other retailers, before giving up
MOST_NOISE = 4.0  # on the logarithm of each distance; at that, any way can be the shortest


def offer_repaired(network: Network, control: Control, routes: Routes) -> Routes | None:
    """Offer these routes, repaired if need be, and return them; None if they cannot be mended."""
    plan = link(network, routes)
    waiting = _dissolve_infeasible(network, plan)
    rng = np.random.default_rng(control.seed)
    escorts = 0
    while waiting := [site for site in waiting if not _place(network, plan, control, site)]:
        if escorts == MOST_ESCORTS or control.should_stop() or not len(network.matrix):
            return None
        escorts += 1
        rng.shuffle(waiting)
        way = _way_through(network.matrix, waiting[0], rng)
        if way and plan_cost(network, [way]) < math.inf:
            _take_over(network, plan, way)
            waiting = [site for site in waiting if site not in way]
            waiting += _dissolve_infeasible(network, plan)
    routes = routes_of(plan)
    control.offer(routes, math.fsum(plan.cost))
    return routes


def _dissolve_infeasible(network: Network, plan: LinkedPlan) -> list[int]:
    freed = []
    for route in np.flatnonzero(np.isinf(plan.cost)).tolist():
        freed += stops_of(plan, route)
        set_route(network, plan, route, [])
    plan.route_of[freed] = NO_ROUTE
    return freed


def _place(network: Network, plan: LinkedPlan, control: Control, site: int) -> bool:
    alone = plan_cost(network, [[site]]) < math.inf
    hurried = alone and control.should_stop()
    if not hurried and join_cheapest_route(network, plan, site):
        return True
    if alone:
        _take_over(network, plan, [site])
    return alone


def _take_over(network: Network, plan: LinkedPlan, stops: list[int]) -> None:
    """Open a route with these stops, taking them off the routes that they are on."""
    for route in set(plan.route_of[stops].tolist()) - {NO_ROUTE}:
        set_route(network, plan, route, [s for s in stops_of(plan, route) if s not in stops])
    set_route(network, plan, int(plan.first.argmin()), stops)


def _way_through(matrix: Floats, site: int, rng: np.random.Generator) -> list[int] | None:
    """A shortest way out to `site` and back, by randomly distorted distances."""
    distorted = matrix * rng.lognormal(0, rng.uniform(0, MOST_NOISE), matrix.shape)
    out = _shortest_chain(distorted, site)
    if out is None:
        return None
    distorted[out] = math.inf  # No retailer is visited twice.
    back = _shortest_chain(distorted.T, site)
    return None if back is None else [*out, site, *reversed(back)]


def _shortest_chain(matrix: Floats, site: int) -> list[int] | None:
    """The stops between the depot and `site` on a shortest way there."""
    with loading():
        from scipy.sparse import csgraph  # a slow import that few networks need

    roads = csgraph.csgraph_from_dense(matrix, null_value=np.inf)
    lengths, previous = csgraph.dijkstra(roads, indices=DEPOT, return_predecessors=True)
    if math.isinf(lengths[site]):
        return None
    chain = []
    while (site := int(previous[site])) != DEPOT:
        chain.append(site)
    return chain[::-1]
