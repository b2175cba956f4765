"""Take stops out of a plan.

Strings of neighbouring stops go, as in Christiaens and Vanden Berghe, "Slack induction by string
removals for vehicle routing problems".
"""

from heuristics.jit import inner
from heuristics.network import DEPOT, Network
from heuristics.rng import below, uniform
from heuristics.search.routes import at, remove, touch
from heuristics.search.state import UNROUTED, State


@inner
def remove_strings(network: Network, state: State, seed: int) -> None:
    """Remove one string from each of a few routes that pass near `seed`."""
    tally = state.tally[0]
    tally.stamp += 1
    longest = min(tally.tune[1], max(2, at(state.routes, at(state.stops, seed).route).size))
    strings = 1 + int(uniform(state.rng) * (4 * tally.tune[0] / (1 + longest) - 1))
    for rank in range(-1, state.neighbours.shape[1]):
        site = seed if rank < 0 else state.neighbours[seed, rank]
        slot = at(state.stops, site).route
        if slot == UNROUTED or at(state.marks, slot).seen == tally.stamp:
            continue
        at(state.marks, slot).seen = tally.stamp
        touch(state, slot)
        size = at(state.routes, slot).size
        count = 1 + below(state.rng, min(size, int(longest)))
        spared = 0
        if 1 < count < size and uniform(state.rng) < tally.tune[2]:
            spared = 1
            while count + spared < size and uniform(state.rng) > tally.tune[3]:
                spared += 1
        # Grow the string from `site`, a random share of it backwards.
        first = last = site
        backwards = below(state.rng, count + spared)
        for step in range(count + spared - 1):
            before, after = at(state.stops, first).previous, at(state.stops, last).next
            if after == DEPOT or (step < backwards and before != DEPOT):
                first = before
            else:
                last = after
        gap = 1 + below(state.rng, count - 1) if spared else count
        for place in range(count + spared):
            following = at(state.stops, first).next
            if not gap <= place < gap + spared:
                remove(network, state, first)
            first = following
        strings -= 1
        if strings == 0:
            break
