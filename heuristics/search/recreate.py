"""Put removed stops back, each where it adds least."""

import math

from heuristics.jit import inline, inner
from heuristics.network import DEPOT, Network, Records, distance
from heuristics.rng import uniform
from heuristics.route_cost import join, site_totals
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
from heuristics.search.state import UNROUTED, State

LONG_ROUTE = 60
"""A longer route is tried only beside the stop's neighbours, not from end to end."""


@inner
def sort_removed(network: Network, state: State) -> None:
    """Order the removed sites: at random, largest first, farthest first or nearest first."""
    rule = uniform(state.rng)
    sites, keys = state.removed, state.sort_keys
    for count in range(state.tally[0].removed):
        site = sites[count]
        if rule < 4 / 11:
            key = uniform(state.rng)
        elif rule < 8 / 11:
            key = -at(network.sites, site).demand
        else:
            key = distance(network, DEPOT, site) * (-1 if rule < 10 / 11 else 1)
        place = count
        while place and keys[place - 1] > key:
            sites[place], keys[place] = sites[place - 1], keys[place - 1]
            place -= 1
        sites[place], keys[place] = site, key


@inline
def shortest_detour(
    network: Network, stops: Records, site: int, before: int, after: int, places: int, blink: int
) -> tuple[float, int]:
    """The best of some consecutive places for `site`: its detour, and the stop that it follows.

    A route's cost rises with its length, so this is also the cheapest place. Place number `blink`
    is overlooked, which keeps greedy insertion from always making the same choice.
    """
    best_detour, best_before = math.inf, before
    arc_to = distance(network, before, site)
    for place in range(places):
        arc_from = distance(network, site, after)
        saved = at(stops, after).arc_in if after != DEPOT else distance(network, before, DEPOT)
        detour = arc_to + arc_from - saved
        if detour < best_detour and place != blink:
            best_detour, best_before = detour, before
        arc_to = arc_from if network.symmetric else distance(network, after, site)
        before, after = after, at(stops, after).next
    return best_detour, best_before


@inner
def recreate(network: Network, state: State, forced_level: int) -> None:
    """Insert the removed sites in their order."""
    tally, stops, neighbours = state.tally[0], state.stops, state.neighbours
    for count in range(tally.removed):
        site = state.removed[count]
        own = site_totals(network, site)
        best_detour = distance(network, DEPOT, site) + distance(network, site, DEPOT)
        best_rise, best_level = soft_cheapest(network, tally, own, best_detour, 0)
        best_slot, best_before = UNROUTED, DEPOT
        tally.stamp += 1
        tried = 0
        forced = count == 0 and own.slowest <= forced_level <= own.fastest
        extra = tally.touched if tally.touched < 10 else 0
        for rank in range(-extra, 0 if forced else neighbours.shape[1]):
            if rank >= tally.tune[4] and tried >= tally.tune[5]:
                break
            if rank < 0:
                slot = state.touched[rank + extra]
                near = at(state.routes, slot).first
                if near == DEPOT:
                    continue
            else:
                near = neighbours[site, rank]
                slot = at(stops, near).route
            if slot == UNROUTED or at(state.marks, slot).seen == tally.stamp:
                continue
            route = at(state.routes, slot)
            if route.size > LONG_ROUTE:
                before, after, places = at(stops, near).previous, near, 2
            else:
                before, after, places = DEPOT, route.first, route.size + 1
                at(state.marks, slot).seen = tally.stamp
            tried += 1
            blink = int(uniform(state.rng) * tally.tune[6])
            detour, before = shortest_detour(network, stops, site, before, after, places, blink)
            totals = join(totals_of(route), own)
            cost, level = soft_cheapest(network, tally, totals, route.length + detour, route.level)
            rise = cost - penalised(route, tally)
            if rise < best_rise:
                best_rise, best_level, best_detour = rise, level, detour
                best_slot, best_before = slot, before
        if best_slot == UNROUTED:
            best_slot = empty_slot(state.routes, site)
            store(network, at(state.routes, best_slot), site_totals(network, DEPOT), 0.0, 0)
        touch(state, best_slot)
        route = at(state.routes, best_slot)
        after = route.first if best_before == DEPOT else at(stops, best_before).next
        link(network, stops, route, best_before, site)
        link(network, stops, route, site, after)
        at(stops, site).route = best_slot
        route.size += 1
        if forced:
            best_level = forced_level
        store(network, route, join(totals_of(route), own), route.length + best_detour, best_level)
    tally.removed = 0
