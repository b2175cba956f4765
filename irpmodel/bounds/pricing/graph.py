"""What the pricing kernels work on: one frequency's graph, and the labels of its paths.

A label is a path from the depot to a site. Its sums leave that site out, so that a label from
each direction, and the site once, add up to a route. Loads are counted in buckets.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe import numbers

from heuristics.core.arrays import Floats, Int32, Ints, Record, RecordArray
from heuristics.core.jit import inline

trailing_zeros: Callable[[int], int] = numbers.trailing_zeros  # type: ignore[assignment]

LARGEST_NG_SIZE = MOST_SUBSET_ROWS = 63
"""A label's ng-memory, and its state in the subset-row cuts, are each one word of bits."""


class Stop(Record):
    cost: float  # what a visit adds to the reduced cost, safety stock aside
    least_cost: float  # with the safety stock of the shortest trip to the site
    load: float
    variance: float
    days: float
    safety: float
    way_home: float  # the shortest that the rest of a route can be
    subsets: int  # bits: the cuts that count a visit here
    subset_memory: int  # bits: the cuts that remember earlier visits past here
    least_step: Int32  # how many layers a path moves on when it leaves
    most_step: Int32
    arcs: int  # how many lead here


class Arc(Record):
    origin: int
    cost: float
    length: float


class Label(Record):
    least_cost: float  # `cost` and the safety stock if it went straight home
    ng_memory: int  # bits: the site's neighbours that it may not visit again
    load: float
    length: float
    cost: float
    safety: float
    lead_root: float  # if it went straight home
    days: float
    variance: float
    subsets: int  # bits: the cuts in which it has an unpaired visit
    site: Int32
    parent: Int32


class Batch(Record):
    start: Int32
    end: Int32
    least_cost: float
    least_load: float
    least_length: float
    least_so_far: float  # `least_cost` over this layer and all earlier ones


class Candidate(Record):
    least_cost: float
    parent: Int32
    arc: Int32


class Graph(NamedTuple):
    """One frequency, one direction of travel and one set of duals."""

    stops: RecordArray[Stop]  # the depot's cost is half of the fixed cost
    arcs: RecordArray[Arc]  # a row holds those into one site
    neighbours: Ints  # a row a site: whom a path remembers there
    places: np.ndarray  # int8: where the column's site is in the row's `neighbours`, or -1
    penalties: Floats  # for each pair of visits in a subset-row cut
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

    pool: RecordArray[Label]
    batches: RecordArray[Batch]  # by layer and site
    thresholds: Floats  # by site and bucket of load: a label that costs this much is of no use
    surcharges: Floats  # on each unit of length
    surcharged_thresholds: Floats  # by site, bucket and surcharge: the same, for the cost with it
    candidates: RecordArray[Candidate]  # a heap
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
def penalty(graph: Graph, subsets: int) -> float:
    total = 0.0
    while subsets:
        total += graph.penalties[trailing_zeros(subsets)]
        subsets &= subsets - 1
    return total
