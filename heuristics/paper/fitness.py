"""The fitness of a chromosome (sections 4.4.5 and 4.4.7): a tour and a frequency a vehicle."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Ints, Record, RecordArray
from heuristics.core.control import Routes
from heuristics.core.jit import inner, kernel
from heuristics.core.network import DEPOT, Network
from heuristics.core.route_cost import route_totals
from heuristics.paper.chromosome import decode
from heuristics.paper.tours import fits_a_truck, insert, route_cost, two_opt

MEMO_SIZE = 2**15  # a power of two, and small enough to stay in the processor's cache


class Memo(Record):
    key: np.uint64
    cost: float


class Scorer(NamedTuple):
    """Most of a child's routes were met before, so their costs are remembered.

    A set of retailers is known by the sum of their random 64-bit keys.
    """

    penalty: float  # the paper's M, for each retailer on an infeasible route
    site_keys: NDArray[np.uint64]
    memo: RecordArray[Memo]
    route_keys: NDArray[np.uint64]  # by vehicle
    first: Ints  # by vehicle: its lowest retailer
    following: Ints  # by retailer: the next on its vehicle, or the depot
    stops: Ints


def new_scorer(network: Network, penalty: float) -> Scorer:
    size = len(network.sites)
    site_keys = np.random.default_rng(0).integers(1, 2**64, size, np.uint64)
    memo = Memo.zeros(MEMO_SIZE)
    first, following, stops = np.empty((3, size), np.int32)
    return Scorer(penalty, site_keys, memo, np.empty(size, np.uint64), first, following, stops)


def tours(network: Network, genes: Ints) -> Routes:
    """The plan that a chromosome stands for."""
    groups = [np.array(group, np.int32) for group in decode(genes)]
    for stops in groups:
        _solve_tsp(network, stops)
    return [stops.tolist() for stops in groups]


@kernel
def _solve_tsp(network: Network, stops: Ints) -> float:
    """Order the stops by insertion and 2-opt, and return their cost."""
    if not fits_a_truck(network, route_totals(network, stops)):
        return math.inf
    for size in range(1, len(stops)):
        insert(network, stops, size, stops[size])
    two_opt(network, stops, len(stops))
    return route_cost(network, stops, len(stops))


@inner
def score(network: Network, scorer: Scorer, genes: Ints, vehicles: int) -> tuple[float, bool]:
    """A justified chromosome's fitness, and whether it is feasible."""
    for vehicle in range(vehicles + 1):
        scorer.route_keys[vehicle], scorer.first[vehicle] = 0, DEPOT
    for gene in range(len(genes)):
        site = np.uint32(len(genes) - gene)
        its_vehicle = np.uint32(genes[site - np.uint32(1)])
        scorer.route_keys[its_vehicle] += scorer.site_keys[site]
        scorer.following[site], scorer.first[its_vehicle] = scorer.first[its_vehicle], site
    fitness, feasible = 0.0, True
    for vehicle in range(1, vehicles + 1):
        key = scorer.route_keys[vehicle]
        known = scorer.memo[key & np.uint64(MEMO_SIZE - 1)]
        if known.key != key:
            known.key, known.cost = key, _signed_cost(network, scorer, vehicle)
        fitness += abs(known.cost)
        feasible &= known.cost >= 0
    return fitness, feasible


@inner
def _signed_cost(network: Network, scorer: Scorer, vehicle: int) -> float:
    """A vehicle's cost, or minus its penalty if its route is infeasible."""
    size, site = 0, scorer.first[vehicle]
    while site != DEPOT:
        scorer.stops[size] = site
        size, site = size + 1, scorer.following[site]
    cost = _solve_tsp(network, scorer.stops[:size])
    return cost if cost < math.inf else -scorer.penalty * size
