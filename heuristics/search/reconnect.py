"""Moves that cut two arcs and join the ends the other way: 2-opt, and tail swaps.

They move whole stretches of a route, which string removals are too short to do.
"""

from heuristics.core.jit import inline, inner
from heuristics.core.network import DEPOT, Network, distance
from heuristics.core.rng import below, uniform
from heuristics.search.routes import at, link, touch
from heuristics.search.rules import Rules
from heuristics.search.state import UNROUTED, State

TRIES = 4
NEAREST = 12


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


@inline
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
        added = distance(network, site, other) + distance(network, cut, other_cut)
        if added - distance(network, site, cut) - distance(network, other, other_cut) < slack:
            if same_route:
                _two_opt(network, state, site, other, forwards)
            else:
                _swap_tails(network, state, site, other, forwards, other_forwards)
            return True
    return False
