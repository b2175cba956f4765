"""The arrays that one thread of the search works on.

Routes are linked lists, so that memory grows linearly and a change costs only the routes that it
touches. A route may be overloaded or too long; it then pays a penalty.
"""

from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats, Int32, Ints, Record, RecordArray
from heuristics.core.network import Network, Site
from heuristics.core.rng import Rng

UNROUTED = -1


class Stop(Record):
    next: Int32  # DEPOT at either end of the route
    previous: Int32
    route: int  # or UNROUTED
    arc_in: float  # the distance from `previous`


class Route(Site):
    """The fields of `Site` hold the totals over its stops."""

    first: Int32
    last: Int32
    size: Int32
    level: Int32
    length: float
    cost: float  # without penalties
    trips: float  # a year; 0 for an empty slot
    overload: float  # units a year above capacity
    overlength: float  # distance a year above the limit


class Mark(Record):
    seen: int  # the value of `Run.stamp` when the route was last looked at
    touched: bool  # in this iteration
    changed: bool  # since the best plan was saved


class Run(Record):
    """The counters, costs and penalties of one annealing run."""

    removed: int  # how many entries of each list are in use
    touched: int
    changed: int
    stamp: int
    step: int  # iterations of this annealing run
    overloaded: int  # how many routes are
    overlong: int
    cost: float  # of the feasible routes
    best_cost: float
    load_penalty: float  # money a unit of `Route.overload`
    length_penalty: float
    surcharge: float  # money a trip
    road_tag: float  # see `Roads`
    road_fine: float
    explores: bool  # this step is less greedy, and allows for negative detours


class State(NamedTuple):
    stops: RecordArray[Stop]  # by site
    routes: RecordArray[Route]  # most slots are empty
    saved_stops: RecordArray[Stop]  # the same two as last accepted, to undo an iteration
    saved_routes: RecordArray[Route]
    best_stops: RecordArray[Stop]  # the best feasible plan
    marks: RecordArray[Mark]  # by route
    run: RecordArray[Run]  # of length 1
    removed: Ints  # sites waiting to be put back
    touched: Ints  # the routes with each mark
    changed: Ints
    scratch: Ints
    sort_keys: Floats
    neighbours: Ints  # a row a site, nearest first
    least_stock_cost: Floats  # by site, on any route
    rng: Rng


def new_state(network: Network, neighbours: Ints, rng: Rng) -> State:
    size = len(network.sites)
    fastest = network.frequencies[network.sites.fastest]
    return State(
        stops=Stop.zeros(size),
        routes=Route.zeros(size),
        saved_stops=Stop.zeros(size),
        saved_routes=Route.zeros(size),
        best_stops=Stop.zeros(size),
        marks=Mark.zeros(size),
        run=Run.zeros(1),
        removed=np.zeros(size, np.int32),
        touched=np.zeros(size, np.int32),
        changed=np.zeros(size, np.int32),
        scratch=np.zeros(size, np.int32),
        sort_keys=np.zeros(size),
        neighbours=neighbours,
        least_stock_cost=network.sites.holding / 2 / fastest
        + network.sites.safety / np.sqrt(fastest),
        rng=rng,
    )
