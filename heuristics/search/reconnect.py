"""Moves that cut two arcs and join the ends the other way: 2-opt, and tail swaps."""

from heuristics.jit import inline, inner
from heuristics.network import DEPOT, Network, distance
from heuristics.rng import below, uniform
from heuristics.search.routes import at, link, touch
from heuristics.search.state import State


@inline
def _collect(state: State, count: int, site: int, end: int, forwards: bool) -> int:
    """Append the stops from `site` up to, but without, `end` to the scratch list."""
    while site != end and site != DEPOT:
        state.removed[count] = site
        count += 1
        site = at(state.stops, site).next if forwards else at(state.stops, site).previous
    return count


@inline
def _reverse(state: State, first: int, end: int) -> None:
    sites = state.removed
    for step in range((end - first) // 2):
        left, right = first + step, end - 1 - step
        sites[left], sites[right] = sites[right], sites[left]


@inner
def _rebuild(network: Network, state: State, slot: int, first: int, end: int) -> None:
    """Make a route of these places in the scratch list."""
    touch(state, slot)
    route, last = at(state.routes, slot), DEPOT
    for place in range(first, end):
        site = state.removed[place]
        link(network, state.stops, route, last, site)
        at(state.stops, site).route = slot
        last = site
    link(network, state.stops, route, last, DEPOT)
    route.size = end - first


@inner
def reconnect(network: Network, state: State, site: int, slack: float) -> bool:
    """Put a neighbour next to `site`, if some way of doing so adds less than `slack` in length."""
    stops = state.stops
    slot = at(stops, site).route
    for _ in range(int(state.tally[0].tune[13])):
        other = state.neighbours[site, below(state.rng, min(12, state.neighbours.shape[1]))]
        other_slot = at(stops, other).route
        # Each of the two keeps the part of its route that lies on one side of it.
        keeps_head, other_keeps_head = uniform(state.rng) < 0.5, uniform(state.rng) < 0.5
        if slot == other_slot:
            other_keeps_head = keeps_head
        cut = at(stops, site).next if keeps_head else at(stops, site).previous
        other_cut = at(stops, other).next if other_keeps_head else at(stops, other).previous
        if cut == other or other_cut == site:
            continue
        added = distance(network, site, other) + distance(network, cut, other_cut)
        if added - distance(network, site, cut) - distance(network, other, other_cut) >= slack:
            continue
        if slot == other_slot:
            count = _collect(state, 0, at(state.routes, slot).first, DEPOT, True)
            first, end = count, 0
            for place in range(count):
                if state.removed[place] == site or state.removed[place] == other:
                    first, end = min(first, place), place
            _reverse(state, first + keeps_head, end + keeps_head)
            _rebuild(network, state, slot, 0, count)
            return True
        ends = _collect(state, 0, site, DEPOT, not keeps_head)
        middle = _collect(state, ends, other, DEPOT, not other_keeps_head)
        rest = _collect(state, middle, other_cut, DEPOT, other_keeps_head)
        count = _collect(state, rest, cut, DEPOT, keeps_head)
        _reverse(state, 0, ends)
        _reverse(state, middle, rest)
        if not keeps_head:  # Drive the parts of the first route the way that they were driven.
            _reverse(state, 0, middle)
            _reverse(state, middle, count)
        _rebuild(network, state, slot, 0, middle)
        _rebuild(network, state, other_slot, middle, count)
        return True
    return False
