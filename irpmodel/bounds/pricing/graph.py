"""What the pricing kernels work on: one frequency's graph, and the labels of its paths.

A label is a path from the depot to a site. Its sums leave that site out, so that a label from
each direction, and the site once, add up to a route. Loads are counted in buckets.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe import numbers

from heuristics.core.jit import inline
from heuristics.core.network import Floats, Ints, Records

trailing_zeros: Callable[[int], int] = numbers.trailing_zeros  # type: ignore[assignment]

MOST_REMEMBERED = MOST_TRIPLES = 63
"""A label's memory of sites, and its state in the subset-row cuts, are each one word of bits."""

STOP = np.dtype(
    [
        ("cost", np.float64),  # what a visit adds to the reduced cost, safety stock aside
        ("least_cost", np.float64),  # with the safety stock of the shortest trip to the site
        ("load", np.float64),
        ("variance", np.float64),
        ("days", np.float64),
        ("safety", np.float64),
        ("way_home", np.float64),  # the shortest that the rest of a route can be
        ("triples", np.int64),  # bits: the cuts that count a visit here
        ("triples_kept", np.int64),  # bits: the cuts that remember earlier visits past here
        ("least_step", np.int32),  # how many layers a path moves on when it leaves
        ("most_step", np.int32),
        ("arcs", np.int64),  # how many lead here
    ],
    align=True,
)

ARC = np.dtype([("origin", np.int64), ("cost", np.float64), ("length", np.float64)], align=True)

LABEL = np.dtype(
    [
        ("least_cost", np.float64),  # `cost` and the safety stock if it went straight home
        ("memory", np.int64),  # bits: the site's neighbours that it may not visit again
        ("load", np.float64),
        ("length", np.float64),
        ("cost", np.float64),
        ("safety", np.float64),
        ("lead_root", np.float64),  # if it went straight home
        ("days", np.float64),
        ("variance", np.float64),
        ("triples", np.int64),  # bits: the cuts in which it has an unpaired visit
        ("site", np.int32),
        ("parent", np.int32),
    ],
    align=True,
)

BATCH = np.dtype(
    [
        ("start", np.int32),
        ("end", np.int32),
        ("least_cost", np.float64),
        ("least_load", np.float64),
        ("least_length", np.float64),
        ("least_so_far", np.float64),  # `least_cost` over this layer and all earlier ones
    ],
    align=True,
)

CANDIDATE = np.dtype([("least_cost", np.float64), ("parent", np.int32), ("arc", np.int32)])


class Graph(NamedTuple):
    """One frequency, one direction of travel and one set of duals."""

    stops: Records  # of STOP; the depot's cost is half of the fixed cost
    arcs: Records  # of ARC; a row holds those into one site
    neighbours: Ints  # a row a site: whom a path remembers there
    places: Any  # int8: where the column's site is in the row's `neighbours`, or -1
    penalties: Floats  # for each pair of visits to a triple
    surcharge: float  # on each unit of length, in the arcs' costs but not in a route's
    capacity: float
    load_quantile: float
    max_length: float
    max_days: float
    days_per_distance: float
    period: float
    years_per_day: float
    longest_lead_root: float


class Labels(NamedTuple):
    """The paths found so far. A batch holds one site's labels of one layer, cheapest first."""

    pool: Records  # of LABEL
    batches: Records  # of BATCH, by layer and site
    ceilings: Floats  # by site and bucket of load: a label that costs this much is of no use
    surcharges: Floats  # on each unit of length
    surcharged_ceilings: Floats  # by site, bucket and surcharge: the same, for the cost with it
    candidates: Records  # of CANDIDATE: a heap
    winners: Ints  # by origin: the label that last dominated one from there
    fronts: Floats  # a row a site: the least cost and load that leave it for the present layer


@inline
def lead_root(graph: Graph, days: float) -> float:
    """The factor of a route's safety weight in its cost."""
    return math.sqrt(graph.period + days * graph.years_per_day)


@inline
def fits(graph: Graph, load: float, variance: float, length: float, days: float) -> bool:
    if variance:
        load += graph.load_quantile * math.sqrt(variance)
    return load <= graph.capacity and length <= graph.max_length and days <= graph.max_days


@inline
def penalty(graph: Graph, triples: int) -> float:
    total = 0.0
    while triples:
        total += graph.penalties[trailing_zeros(triples)]
        triples &= triples - 1
    return total
