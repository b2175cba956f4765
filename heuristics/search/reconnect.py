"""Moves that cut two arcs and join the ends the other way: 2-opt, tail swaps, CROSS exchanges.

They move whole stretches of a route, which string removals are too short to do.
"""

import numpy as np

from heuristics.core.jit import inline, inner
from heuristics.core.network import DEPOT, Network, distance
from heuristics.core.rng import below, uniform
from heuristics.search.routes import at, link, touch
from heuristics.search.rules import Rules
from heuristics.search.state import UNROUTED, Route, State

TRIES = 4
NEAREST = 12
NEAREST_FOR_SECOND_SWAP = 8


@inline
def _beside(state: State, site: int, forwards: bool) -> int:
    return at(state.stops, site).next if forwards else at(state.stops, site).previous


@inline
def _or_depot(network: Network, state: State, site: int, stop: int) -> int:
    """`site`, but in place of DEPOT the depot of the route through `stop`."""
    route = at(state.routes, at(state.stops, stop).route)
    return at(network.services, route.service).depot if site == DEPOT else site


@inner
def _collect(state: State, count: int, site: int, forwards: bool) -> int:
    """Append the stops from `site` to the depot to the scratch list, and return its new size."""
    while site != DEPOT:
        state.scratch[count] = site
        count += 1
        site = _beside(state, site, forwards)
    return count


@inner
def _reverse(state: State, first: int, end: int) -> None:
    sites = state.scratch
    for step in range((end - first) // 2):
        left, right = first + step, end - 1 - step
        sites[left], sites[right] = sites[right], sites[left]


@inner
def _rebuild(network: Network, state: State, slot: int, first: int, end: int) -> None:
    """Make a route of these places in the scratch list."""
    touch(state, slot)
    route, last = at(state.routes, slot), DEPOT
    for place in range(first, end):
        site = state.scratch[place]
        link(network, state.stops, route, last, site)
        at(state.stops, site).route = slot
        last = site
    link(network, state.stops, route, last, DEPOT)
    route.size = end - first


@inline
def _two_opt(network: Network, state: State, site: int, other: int, forwards: bool) -> None:
    slot = at(state.stops, site).route
    count = _collect(state, 0, at(state.routes, slot).first, True)
    first, end = count, 0
    for place in range(count):
        if state.scratch[place] == site or state.scratch[place] == other:
            first, end = min(first, place), place
    _reverse(state, first + forwards, end + forwards)
    _rebuild(network, state, slot, 0, count)


@inner
def _swap_tails(
    network: Network, state: State, site: int, other: int, forwards: bool, other_forwards: bool
) -> None:
    slot, other_slot = at(state.stops, site).route, at(state.stops, other).route
    joint = _collect(state, 0, site, not forwards)
    middle = _collect(state, joint, other, not other_forwards)
    other_joint = _collect(state, middle, _beside(state, other, other_forwards), other_forwards)
    count = _collect(state, other_joint, _beside(state, site, forwards), forwards)
    _reverse(state, 0, joint)
    _reverse(state, middle, other_joint)
    if not forwards:  # The parts of the first route keep their direction, for one-way streets.
        _reverse(state, 0, middle)
        _reverse(state, middle, count)
    _rebuild(network, state, slot, 0, middle)
    _rebuild(network, state, other_slot, middle, count)


@inner
def _added_length(network: Network, site: int, cut: int, other: int, other_cut: int) -> float:
    added = distance(network, site, other) + distance(network, cut, other_cut)
    return added - distance(network, site, cut) - distance(network, other, other_cut)


@inner
def reconnect(network: Network, rules: Rules | None, state: State, site: int, slack: float) -> bool:
    """Put a neighbour next to `site`, if one of a few random ways adds less length than `slack`."""
    nearest = min(NEAREST, state.neighbours.shape[1])
    for _ in range(TRIES if nearest else 0):
        other = state.neighbours[site, below(state.rng, nearest)]
        same_route = at(state.stops, other).route == at(state.stops, site).route
        # Each of the two has the arc on one side of it cut.
        forwards = uniform(state.rng) < 0.5
        other_forwards = forwards if same_route else uniform(state.rng) < 0.5
        cut, other_cut = _beside(state, site, forwards), _beside(state, other, other_forwards)
        if at(state.stops, other).route == UNROUTED or cut == other or other_cut == site:
            continue
        if rules is not None:
            if rules.has_windows and forwards == other_forwards and not state.run[0].explores:
                continue  # A stretch that is driven backwards hardly ever meets its windows.
            cut, other_cut = (
                _or_depot(network, state, cut, site),
                _or_depot(network, state, other_cut, other),
            )
        if _added_length(network, site, cut, other, other_cut) < slack:
            if same_route:
                _two_opt(network, state, site, other, forwards)
            else:
                _swap_tails(network, state, site, other, forwards, other_forwards)
            return True
    return False


@inner
def _note_demands(network: Network, state: State, route: Route) -> None:
    """For each stop, put the demand of its route up to and including it in `State.sort_keys`."""
    site, demand = route.first, 0.0
    while site != DEPOT:
        demand += at(network.sites, site).demand
        state.sort_keys[site] = demand
        site = at(state.stops, site).next


@inline
def _demand_kept(network: Network, state: State, route: Route, site: int, forwards: bool) -> float:
    """What stays with `site` when the arc on one side of it is cut."""
    so_far = at(state.sort_keys, site)
    return so_far if forwards else route.demand - so_far + at(network.sites, site).demand


@inner
def swap_back(network: Network, state: State, joint: int, allowed_rise: float) -> bool:
    """After a swap of tails at `joint`, swap the two routes' tails again at the best other place.

    Between full trucks hardly any single swap fits. Two of them exchange stretches of any length,
    which is Taillard's CROSS exchange. Only lengths and mean loads are looked at, and nothing
    changes unless they promise less than `allowed_rise`.
    """
    run = state.run[0]
    route, partner = at(state.routes, state.touched[0]), at(state.routes, state.touched[1])
    service, other_service = (
        at(network.services, route.service),
        at(network.services, partner.service),
    )
    room, other_room = service.capacity / service.peak, other_service.capacity / other_service.peak
    _note_demands(network, state, route)
    _note_demands(network, state, partner)
    least = allowed_rise + (route.overload + partner.overload) * run.load_penalty
    best, best_other, best_sides, site = DEPOT, DEPOT, 0, route.first
    while site != DEPOT:
        for rank in range(min(NEAREST_FOR_SECOND_SWAP, state.neighbours.shape[1])):
            other = state.neighbours[np.uint32(site), np.uint32(rank)]
            for sides in range(4 if at(state.stops, other).route == state.touched[1] else 0):
                forwards, other_forwards = sides & 1 > 0, sides > 1
                demand = _demand_kept(network, state, route, site, forwards)
                demand += _demand_kept(network, state, partner, other, other_forwards)
                rest = route.demand + partner.demand - demand
                rise = run.load_penalty * (max(0.0, demand - room) + max(0.0, rest - other_room))
                cut = _beside(state, site, forwards)
                if rise > max(0.0, least) or site == joint or cut == joint:
                    continue
                cut = _or_depot(network, state, cut, site)
                other_cut = _or_depot(network, state, _beside(state, other, other_forwards), other)
                added = _added_length(network, site, cut, other, other_cut)
                rise += service.cost_per_distance * service.trips * added
                if rise < least:
                    least, best, best_other, best_sides = rise, site, other, sides
        site = at(state.stops, site).next
    if best != DEPOT:
        _swap_tails(network, state, best, best_other, best_sides & 1 > 0, best_sides > 1)
    return best != DEPOT
