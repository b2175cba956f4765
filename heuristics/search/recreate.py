"""Put removed stops back, each where it adds least."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import RecordArray
from heuristics.core.jit import inline, inner
from heuristics.core.network import DEPOT, Network, distance
from heuristics.core.rng import below, uniform
from heuristics.core.route_cost import allows, join, site_totals
from heuristics.search.routes import (
    at,
    empty_slot,
    link,
    penalised,
    soft_cheapest,
    store,
    totals_of,
    touch,
)
from heuristics.search.state import UNROUTED, Route, State, Stop

FEWEST_NEIGHBOURS, FEWEST_ROUTES = 15, 3  # a stop tries the routes of this many neighbours
MOST_RUINED_ROUTES = 10  # more are touched only while a whole plan is being built
LONG_ROUTE = 60  # A longer route is tried only beside the stop's neighbours.
BLINK_EVERY = 100  # One place in so many is overlooked, which varies the greedy choice.
BLIND_RATE = 0.3  # On one-way or missing roads, greed alone cannot reach every order of stops.


class Insertion(NamedTuple):
    rise: float  # in cost, with penalties
    slot: int  # UNROUTED for a new route
    before: int  # the stop to follow
    detour: float
    level: int


@inner
def sort_removed(network: Network, state: State) -> None:
    """Order the removed sites at random, or largest, farthest or nearest first, 4 : 4 : 2 : 1."""
    rule = below(state.rng, 11)
    sites, keys = state.removed, state.sort_keys
    for count in range(state.run[0].removed):
        site = sites[count]
        if rule < 4:
            key = uniform(state.rng)
        elif rule < 8:
            key = -at(network.sites, site).demand
        else:
            key = distance(network, DEPOT, site) * (-1 if rule < 10 else 1)
        place = count
        while place and keys[place - 1] > key:
            sites[place], keys[place] = sites[place - 1], keys[place - 1]
            place -= 1
        sites[place], keys[place] = site, key


@inline
def _shortest_detour(
    network: Network,
    stops: RecordArray[Stop],
    route: Route,
    site: int,
    near: int,
    odd_place: int,
    blind: bool,
) -> tuple[float, int]:
    """The shortest detour to `site` from a route, and the stop that it leaves from.

    A route's cost rises with its length, so this is also the cheapest place in the route.
    Place number `odd_place` is overlooked, or if `blind` it is the only one seen.
    """
    before, after, places = DEPOT, route.first, route.size + 1
    if route.size > LONG_ROUTE:
        before, after, places = at(stops, near).previous, near, 2
    best_detour, best_before = math.inf, before
    arc_to = distance(network, before, site)
    for place in range(places):
        arc_from = distance(network, site, after)
        saved = at(stops, after).arc_in if after != DEPOT else distance(network, before, DEPOT)
        detour = arc_to + arc_from - saved
        if detour < best_detour and (place == odd_place) == blind:
            best_detour, best_before = detour, before
        arc_to = arc_from if network.symmetric else distance(network, after, site)
        before, after = after, at(stops, after).next
    return best_detour, best_before


@inline
def _try_route(network: Network, state: State, site: int, near: int, best: Insertion) -> Insertion:
    """`best`, or a cheaper insertion into the route of `near`."""
    run, slot = state.run[0], at(state.stops, near).route
    route = at(state.routes, slot)
    totals, now = join(totals_of(route), site_totals(network, site)), penalised(route, run)
    # Most routes are too full to win even with no detour. Only a shortcut could change that.
    floor, level = soft_cheapest(network, run, totals, route.length, route.level)
    if floor - now >= best.rise and route.overlength == 0 and not run.explores:
        return best
    blind = run.explores and uniform(state.rng) < BLIND_RATE
    odd_place = below(state.rng, route.size + 1 if blind else BLINK_EVERY)
    detour, before = _shortest_detour(network, state.stops, route, site, near, odd_place, blind)
    service = at(network.services, level)
    driving = service.cost_per_distance * service.trips * detour
    if floor + driving - now >= best.rise and 0 <= detour < run.road_tag / 2:
        return best
    cost, level = soft_cheapest(network, run, totals, route.length + detour, route.level)
    return Insertion(cost - now, slot, before, detour, level) if cost - now < best.rise else best


@inline
def _try_routes(network: Network, state: State, site: int, best: Insertion) -> Insertion:
    """Try the routes that were just ruined, since they have room, then those of the neighbours."""
    run, tried = state.run[0], 0
    run.stamp += 1
    ruined = run.touched if run.touched < MOST_RUINED_ROUTES else 0
    for rank in range(-ruined, state.neighbours.shape[1]):
        if rank >= FEWEST_NEIGHBOURS and tried >= FEWEST_ROUTES:
            break
        if rank < 0:
            near = at(state.routes, at(state.touched, rank + ruined)).first
        else:
            near = state.neighbours[np.uint32(site), np.uint32(rank)]
        slot = at(state.stops, near).route
        if slot != UNROUTED and at(state.marks, slot).seen != run.stamp:
            if at(state.routes, slot).size <= LONG_ROUTE:
                at(state.marks, slot).seen = run.stamp
            best = _try_route(network, state, site, near, best)
            tried += 1
    return best


@inline
def _insert(network: Network, state: State, site: int, insertion: Insertion) -> None:
    run, slot, before = state.run[0], insertion.slot, insertion.before
    if slot == UNROUTED:
        slot = empty_slot(state.routes, site)
        store(
            network,
            run,
            at(state.routes, slot),
            site_totals(network, DEPOT),
            0.0,
            insertion.level,
        )
    touch(state, slot)
    route = at(state.routes, slot)
    after = route.first if before == DEPOT else at(state.stops, before).next
    link(network, state.stops, route, before, site)
    link(network, state.stops, route, site, after)
    at(state.stops, site).route = slot
    route.size += 1
    totals = join(totals_of(route), site_totals(network, site))
    store(network, run, route, totals, route.length + insertion.detour, insertion.level)


@inner
def recreate(network: Network, state: State, opening_level: int, allowance: float) -> bool:
    """Insert the removed sites in order. Gives up once they must cost more than `allowance`.

    The first opens a new route at `opening_level`, if it may. Greedy insertion alone would never
    pay for a new route that only pays off with several stops.
    """
    run = state.run[0]
    waiting, run.removed = run.removed, 0
    for count in range(waiting):
        allowance -= at(state.least_stock_cost, state.removed[count])
    for count in range(waiting):
        if allowance < 0 and not run.explores:
            return False
        site = state.removed[count]
        own = site_totals(network, site)
        round_trip = distance(network, DEPOT, site) + distance(network, site, DEPOT)
        opens = count == 0 and opening_level >= 0 and allows(own, network.services[opening_level])
        cost, level = soft_cheapest(network, run, own, round_trip, opening_level if opens else 0)
        best = Insertion(cost, UNROUTED, DEPOT, round_trip, level)
        if not opens:
            best = _try_routes(network, state, site, best)
        _insert(network, state, site, best)
        allowance -= best.rise - at(state.least_stock_cost, site)
    return True
