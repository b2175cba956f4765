"""A hash table of the feasible routes that annealing passes through."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Ints, Record, RecordArray
from heuristics.core.jit import inner
from heuristics.core.network import DEPOT
from heuristics.search.state import Route, Stop

SLOTS = 2**15  # never more than half full
ROOM_FOR_STOPS = 2**18


class Entry(Record):
    key: np.uint64
    cost: float
    start: int
    size: int
    service: int
    days: int  # these two are those of its `Booking`
    use: int


class Fill(Record):
    entries: int
    stops: int


class Pool(NamedTuple):
    entries: RecordArray[Entry]  # the cheapest for each set of stops, and each limited service
    stops: Ints  # the routes end to end
    site_keys: NDArray[np.uint64]  # random; a route's key is their sum, whatever its order
    fill: RecordArray[Fill]  # of length 1


def new_pool(sites: int) -> Pool:
    site_keys = np.random.default_rng(0).integers(2**64, size=sites, dtype=np.uint64)
    stops = np.zeros(ROOM_FOR_STOPS, np.int32)
    return Pool(Entry.zeros(SLOTS), stops, site_keys, Fill.zeros(1))


@inner
def remember(pool: Pool, stops: RecordArray[Stop], route: Route) -> None:
    """Add a route, unless the pool is full or has a cheaper one through the same stops."""
    key, site = (
        np.uint64(route.service + 1 if route.use else 0) * pool.site_keys[DEPOT],
        route.first,
    )
    while site != DEPOT:
        key += pool.site_keys[site]
        site = stops[site].next
    slot = np.int64(key % np.uint64(SLOTS))
    while pool.entries[slot].size and pool.entries[slot].key != key:
        slot = (slot + 1) % SLOTS
    entry, fill = pool.entries[slot], pool.fill[0]
    if entry.size == 0:
        if 2 * fill.entries >= SLOTS or fill.stops + route.size > ROOM_FOR_STOPS:
            return
        entry.key, entry.start, entry.size = key, fill.stops, route.size
        fill.entries += 1
        fill.stops += route.size
    elif entry.cost <= route.cost or entry.size != route.size:
        return
    entry.service, entry.days, entry.use = route.service, route.days, route.use
    entry.cost, site = route.cost, route.first
    for place in range(entry.start, entry.start + entry.size):
        pool.stops[place] = site
        site = stops[site].next
