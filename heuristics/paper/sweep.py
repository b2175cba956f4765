"""The modified sweep (MS) of section 4.1.

A line from the depot turns, and each retailer that it meets joins the current route or opens the
next. That is done from every retailer and in both directions, and the cheapest plan is kept.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Ints
from heuristics.core.control import Control, Routes
from heuristics.core.jit import kernel
from heuristics.core.network import Network
from heuristics.paper.angles import clockwise
from heuristics.paper.repair import offer_repaired
from heuristics.paper.tours import add_stop, copy_stops, route_cost

STOPS_IN_ONE_CALL = 100  # about a millisecond; a longer route looks at the clock after each stop


class _Route(NamedTuple):
    stops: list[int]
    cost: float


def sweep(network: Network, control: Control) -> Routes | None:
    """Offer and return the best of the 2N sweeps. An iteration is one sweep."""
    return offer_repaired(network, control, best_sweep(network, control, clockwise(network)))


def random_plan(network: Network, control: Control) -> Routes:
    """One sweep that meets the retailers in random order. A route may be infeasible."""
    order = np.random.default_rng(control.seed).permutation(len(network.sites) - 1) + 1
    return [route.stops for route in _Line(network, control, order.astype(np.int32)).sweep(0)]


def best_sweep(network: Network, control: Control, order: Ints) -> Routes:
    """The cheapest sweep of these retailers, or else the one that strands fewest.

    The first sweep is always finished, so that there is a plan.
    """
    best: Routes = []
    least = (math.inf, math.inf)
    most = None if control.iterations is None else max(1, control.iterations)
    for routes in islice(_all_sweeps(network, control, order), most):
        control.count(1)
        cost = sum(route.cost for route in routes)
        stranded = sum(len(route.stops) for route in routes if route.cost == math.inf)
        if (stranded, cost) < least:
            best, least = [route.stops for route in routes], (stranded, cost)
            control.offer(best, cost)
        if control.should_stop():
            break
    return best


def _all_sweeps(network: Network, control: Control, order: Ints) -> Iterator[list[_Route]]:
    lines = _Line(network, control, order), _Line(network, control, order[::-1])
    return (line.sweep(start) for start in range(len(order)) for line in lines)


class _Line:
    """The line that turns in one direction.

    A route depends only on the retailer that opens it, not on where its sweep began. So each is
    grown once, and N sweeps cost little more than N routes.
    """

    def __init__(self, network: Network, control: Control, order: Ints) -> None:
        self.network, self.control, self.size = network, control, len(order)
        self.two_turns = np.tile(order, 2)
        self.opened_at: dict[int, _Route] = {}
        self.stops, self.trial = np.empty((2, self.size), np.int32)

    def sweep(self, start: int) -> list[_Route]:
        routes, left = [], self.size
        while left:
            if start not in self.opened_at:
                self.opened_at[start] = self._grow(start, self.size)
            route = self.opened_at[start]
            if len(route.stops) > left:  # The line has come full circle.
                route = self._grow(start, left)
            routes.append(route)
            start, left = (start + len(route.stops)) % self.size, left - len(route.stops)
        return routes

    def _grow(self, start: int, most: int) -> _Route:
        ahead, size = self.two_turns[start:], 0
        while True:
            goal = min(most, max(size + 1, STOPS_IN_ONE_CALL))
            size, cost = _extend(self.network, ahead[size:goal], self.stops, size, self.trial)
            if size < goal or size == most or self.control.should_stop():
                return _Route(self.stops[:size].tolist(), cost)


@kernel
def _extend(
    network: Network, ahead: Ints, stops: Ints, size: int, trial: Ints
) -> tuple[int, float]:
    """Steps 3 and 4: add retailers until one does better alone. Returns the size and cost."""
    cost = route_cost(network, stops, size)
    for site in ahead:
        separate = cost + add_stop(network, trial, 0, site)
        copy_stops(stops, trial, size)
        joint = add_stop(network, trial, size, site)
        if size and not joint < separate:
            break
        size, cost = size + 1, joint
        copy_stops(trial, stops, size)
    return size, cost
