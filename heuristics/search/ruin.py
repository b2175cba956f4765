"""Take stops out of a plan.

Strings of consecutive stops go from a few neighbouring routes, as in Christiaens and Vanden
Berghe's "slack induction by string removals". That leaves room in the routes that could trade.
"""

from heuristics.core.jit import inline, inner
from heuristics.core.network import DEPOT, Network
from heuristics.core.rng import below, uniform
from heuristics.search.routes import at, remove, touch
from heuristics.search.state import UNROUTED, State

MEAN_REMOVED = 10
LONGEST_STRING = 10
SPLIT_RATE = 0.5  # the share of strings that have some stops spared in their middle
SPARE_ANOTHER = 0.9


@inline
def _start_of_string(state: State, site: int, size: int) -> int:
    """The first of `size` consecutive stops that hold `site` at a random place."""
    first = last = site
    backwards = below(state.rng, size)
    for step in range(size - 1):
        before, after = at(state.stops, first).previous, at(state.stops, last).next
        if after == DEPOT or (step < backwards and before != DEPOT):
            first = before
        else:
            last = after
    return first


@inline
def _remove_string(network: Network, state: State, site: int, longest: int) -> None:
    size = at(state.routes, at(state.stops, site).route).size
    count = 1 + below(state.rng, min(size, longest))
    spared, first_spared = 0, count
    if 1 < count < size and uniform(state.rng) < SPLIT_RATE:
        spared, first_spared = 1, 1 + below(state.rng, count - 1)
        while count + spared < size and uniform(state.rng) < SPARE_ANOTHER:
            spared += 1
    site = _start_of_string(state, site, count + spared)
    for place in range(count + spared):
        following = at(state.stops, site).next
        if not first_spared <= place < first_spared + spared:
            remove(network, state, site)
        site = following


@inner
def remove_strings(network: Network, state: State, seed: int) -> None:
    """Remove one string from each of a few routes that pass near `seed`."""
    run = state.run[0]
    run.stamp += 1
    longest = min(LONGEST_STRING, max(2, at(state.routes, at(state.stops, seed).route).size))
    strings = 1 + int(uniform(state.rng) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    for rank in range(-1, state.neighbours.shape[1]):
        site = seed if rank < 0 else state.neighbours[seed, rank]
        slot = at(state.stops, site).route
        if slot != UNROUTED and at(state.marks, slot).seen != run.stamp:
            at(state.marks, slot).seen = run.stamp
            touch(state, slot)
            _remove_string(network, state, site, longest)
            strings -= 1
            if strings == 0:
                return
