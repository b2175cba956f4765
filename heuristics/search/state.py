"""The arrays that one thread of the search works on.

Routes are linked lists, so that memory grows linearly and a change costs only the routes that it
touches. A route may be overloaded or too long; it then pays a penalty.
"""

from typing import NamedTuple

import numpy as np

from heuristics.core.network import SITE, Floats, Ints, Network, Records
from heuristics.core.rng import Rng

UNROUTED = -1

STOP = np.dtype(
    [
        ("next", np.int32),  # DEPOT at either end of the route
        ("previous", np.int32),
        ("route", np.int64),  # or UNROUTED
        ("arc_in", np.float64),  # the distance from `previous`
    ],
    align=True,
)

ROUTE = np.dtype(
    [
        ("first", np.int32),
        ("last", np.int32),
        ("size", np.int32),
        ("level", np.int32),
        ("length", np.float64),
        ("cost", np.float64),  # without penalties
        ("trips", np.float64),  # a year; 0 for an empty slot
        ("overload", np.float64),  # units a year above capacity
        ("overlength", np.float64),  # distance a year above the limit
        *SITE.descr,  # the route's totals
    ],
    align=True,
)

MARK = np.dtype(
    [
        ("seen", np.int64),  # the value of `TALLY.stamp` when the route was last looked at
        ("touched", np.bool_),  # in this iteration
        ("changed", np.bool_),  # since the best plan was saved
    ],
    align=True,
)

TALLY = np.dtype(
    [
        ("removed", np.int64),  # how many entries of each list are in use
        ("touched", np.int64),
        ("changed", np.int64),
        ("stamp", np.int64),
        ("step", np.int64),  # iterations of this annealing run
        ("overloaded", np.int64),  # how many routes are
        ("overlong", np.int64),
        ("cost", np.float64),  # of the feasible routes
        ("best_cost", np.float64),
        ("load_penalty", np.float64),  # money a unit of `ROUTE.overload`
        ("length_penalty", np.float64),
        ("surcharge", np.float64),  # money a trip
        ("road_tag", np.float64),  # see `Roads`
        ("road_fine", np.float64),
        ("explores", np.bool_),  # this step is less greedy, and allows for negative detours
    ],
    align=True,
)


class State(NamedTuple):
    stops: Records  # of STOP, by site
    routes: Records  # of ROUTE; most slots are empty
    saved_stops: Records  # the same two as last accepted, to undo an iteration
    saved_routes: Records
    best_stops: Records  # the best feasible plan
    marks: Records  # of MARK, by route
    tally: Records  # one TALLY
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
        stops=np.zeros(size, STOP),
        routes=np.zeros(size, ROUTE),
        saved_stops=np.zeros(size, STOP),
        saved_routes=np.zeros(size, ROUTE),
        best_stops=np.zeros(size, STOP),
        marks=np.zeros(size, MARK),
        tally=np.zeros(1, TALLY),
        removed=np.zeros(size, np.int32),
        touched=np.zeros(size, np.int32),
        changed=np.zeros(size, np.int32),
        scratch=np.zeros(size, np.int32),
        sort_keys=np.zeros(size),
        neighbours=neighbours,
        least_stock_cost=network.sites.cycle / fastest + network.sites.safety / np.sqrt(fastest),
        rng=rng,
    )
