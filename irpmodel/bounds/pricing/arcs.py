"""The arcs that pricing may use, and their reduced costs."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats, RecordArray
from heuristics.core.jit import kernel
from heuristics.core.network import DEPOT
from irpmodel.bounds.pricing.graph import Arc, Stop
from irpmodel.bounds.pricing.rows import Flags


class Roads(NamedTuple):
    """The network as seen in one direction of travel."""

    lengths: Floats  # row = to, column = from
    origins: np.ndarray  # a row a site: the depot, then the other sites from near to far
    way_home: Floats


class ArcCosts(NamedTuple):
    """What an arc costs at one frequency."""

    per_distance: float
    sets: Flags  # a row a site, a column a set
    per_crossing: Floats  # of a set's border, in either direction


@kernel
def fill_arcs(
    roads: Roads,
    usable: Flags,
    costs: ArcCosts,
    length_counts: bool,
    stops: RecordArray[Stop],
    arcs: RecordArray[Arc],
) -> None:
    """List each site's nearest origins that are `usable` (row = to), as many as `arcs` holds."""
    for site in range(1, len(stops)):
        count = 0
        for place in range(len(stops)):
            origin = roads.origins[site, place]
            if count == arcs.shape[1]:
                break
            if not usable[site, origin]:
                continue
            length = roads.lengths[site, origin]
            cost = costs.per_distance * length
            for row in range(len(costs.per_crossing)):
                cost += costs.per_crossing[row] * (costs.sets[site, row] ^ costs.sets[origin, row])
            arc = arcs[site, count]
            arc.origin, arc.cost, arc.length = origin, cost, length if length_counts else 0.0
            count += 1
        stops[site].arcs = count


@kernel
def fill_least_through(
    stops: RecordArray[Stop], arcs: RecordArray[Arc], out: Floats, back: Floats, least: Floats
) -> None:
    """For each arc (row = to), a reduced cost that no route through it undercuts.

    `out` and `back` hold the least costs of paths from and to the depot, by site and bucket.
    """
    for site in range(1, len(stops)):
        for number in range(stops[site].arcs):
            arc = arcs[site, number]
            origin, best = stops[arc.origin], math.inf
            room = out.shape[1] - 1 - int(origin.load) - int(stops[site].load)
            for bucket in range(room + 1):
                best = min(best, out[arc.origin, bucket] + back[site, room - bucket])
            least[site, arc.origin] = best + origin.least_cost + arc.cost + stops[site].least_cost
        least[DEPOT, site] = -math.inf
