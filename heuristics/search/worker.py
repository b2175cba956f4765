"""One thread's annealer: plain lists of routes on one side, the compiled state on the other."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Ints, RecordArray
from heuristics.core.control import Control, Routes
from heuristics.core.network import DEPOT
from heuristics.core.rng import new_rng
from heuristics.core.route_cost import price_route
from heuristics.search.anneal import STRICTEST, Schedule, anneal, load_plan
from heuristics.search.pool import new_pool
from heuristics.search.roads import Roads
from heuristics.search.state import UNROUTED, Stop, new_state

SLICE_SECONDS = 0.02
REPORT_SECONDS = 0.25
FIRST_STRICTNESS = 3.0  # penalties begin at this multiple of their `Scales`
HOPS_A_CHANGE = 2.0  # arcs between two stops
MOST_INHERITED = 1e4
POOLING_TEMPERATURE = 0.15  # routes seen above it are not worth keeping


class Solution(NamedTuple):
    """A feasible plan. The arrays, by site, are for comparing plans."""

    cost: float
    routes: Routes
    next: Ints
    previous: Ints
    levels: Ints


class Scales(NamedTuple):
    """What is large and what is small in this network, whatever its units."""

    temperature: float = 1.0  # the transport cost of a typical change
    trip: float = 1.0  # ... of a trip
    load_penalty: float = 1.0  # ... of a unit of demand
    length_penalty: float = 1.0  # ... of a unit of distance


class Cooling(NamedTuple):
    """First and last temperature, as multiples of `Scales.temperature`."""

    hot: float
    cold: float

    def between(self, begin: float, end: float) -> "Cooling":
        """The stretch of this cooling between two shares of its length."""
        ratio = self.cold / self.hot
        return Cooling(self.hot * ratio**begin, self.hot * ratio**end)


class Worker:
    def __init__(self, roads: Roads, neighbours: Ints, control: Control, stream: int) -> None:
        self.roads, self.control = roads, control
        self.network = network = roads.network
        self.state = new_state(network, neighbours, new_rng(control.seed, 2 * stream))
        self.pool = new_pool(len(network.sites))
        self.random = np.random.default_rng([control.seed, 2 * stream + 1])
        self.retailers = np.arange(1, len(network.sites), dtype=np.int32)
        self.scales = Scales()
        self.seconds_a_step = 5e-6  # a first guess
        self._loaded = self.retailers
        self._slice, self._slices_run = 16, 0
        self._strictness = {"load_penalty": FIRST_STRICTNESS, "length_penalty": FIRST_STRICTNESS}

    def load(
        self, routes: Routes, missing: Sequence[int] | Ints = (), strict: bool = False
    ) -> None:
        """Begin with these routes, and insert the `missing` retailers greedily in random order.

        Retailers in neither are left out, which lets threads work on parts of one plan.
        """
        state = self.state
        for array in (state.routes, state.saved_routes, state.marks, state.run):
            array.view(np.uint8).fill(0)
        state.stops["route"] = state.stops["previous"] = state.best_stops["previous"] = UNROUTED
        run = state.run[0]
        run.best_cost = math.inf
        run.road_tag, run.road_fine = self.roads.tag, self.roads.fine
        for penalty, strictness in self._strictness.items():
            factor = STRICTEST if strict else strictness
            state.run[penalty] = getattr(self.scales, penalty) * factor
        tour = np.array([site for route in routes for site in (*route, DEPOT)], np.int32)
        shuffled = self.random.permutation(np.array(missing, np.int32))
        self._loaded = np.concatenate([tour[tour != DEPOT], shuffled])
        load_plan(self.network, state, tour, shuffled)

    def routes_in_hand(self) -> Routes:
        """The plan as it stands, feasible or not."""
        return _routes_of(self.state.stops)

    def measure_scales(self) -> Scales:
        """The scales of the plan in hand."""
        network, routes = self.network, self.state.routes
        routes = routes[routes["size"] > 0]
        trips = routes["trips"]
        driven = float((trips * (routes["length"] % self.roads.tag)).sum())
        transport = network.fixed_cost * trips.sum() + network.cost_per_distance * driven
        # Where transport is free, stock costs still tell one plan from another.
        money = float(max(transport, 0.05 * routes["cost"].sum())) or 1.0
        stop = money / int(routes["size"].sum())
        # Where stops lie in clusters far from the depot, most changes are much smaller than that.
        inner = self.state.stops[self.state.stops["previous"] > DEPOT]
        hops = self.state.routes["trips"][inner["route"]] * (inner["arc_in"] % self.roads.tag)
        hop = network.cost_per_distance * float(hops.mean()) if len(hops) else stop
        return Scales(
            temperature=min(max(HOPS_A_CHANGE * hop, 0.03 * stop), stop),
            trip=money / float(trips.sum()),
            load_penalty=money / (float(routes["demand"].sum()) or network.capacity),
            length_penalty=money / (driven or 1.0),
        )

    def anneal(
        self,
        cooling: Cooling,
        steps: int,
        seconds: float = math.inf,
        around: Sequence[int] | None = None,
        surcharge: float = 0.0,
    ) -> Solution | None:
        """Cool the loaded plan within `steps` and `seconds`; return the best feasible one met.

        Every step begins at one of the retailers in `around`, by default at any.
        `surcharge` makes trips dearer by that share at first, and fades as the plan cools.
        """
        control, run, scales = self.control, self.state.run[0], self.scales
        hot, cold, pooling = (t * scales.temperature for t in (*cooling, POOLING_TEMPERATURE))
        schedule = Schedule(
            hot,
            cold,
            pooling,
            surcharge * scales.trip,
            max(1, steps),
            scales.load_penalty,
            scales.length_penalty,
        )
        seeds = self._loaded if around is None else np.array(around, np.int32)
        began = reported = control.elapsed()
        seconds = min(seconds, control.remaining())
        while run.step < steps and not control.should_stop():
            spent = control.elapsed() - began
            if spent >= seconds:
                break
            self._run_slice(schedule, seeds, steps - int(run.step), spent / seconds)
            if control.elapsed() > reported + REPORT_SECONDS and run.best_cost < control.cost:
                self.best()
                reported = control.elapsed()
        for penalty in self._strictness:
            # A short run cannot find its penalties by itself, so it inherits them.
            reached = getattr(run, penalty) / getattr(scales, penalty)
            self._strictness[penalty] = min(max(reached, 1.0), MOST_INHERITED)
        return self.best()

    def _run_slice(self, schedule: Schedule, seeds: Ints, most: int, least_progress: float) -> None:
        """Where a slice ends depends on the clock, but the steps taken do not."""
        steps, began = min(self._slice, most), time.perf_counter()
        anneal(self.network, self.state, self.pool, schedule, seeds, steps, least_progress)
        seconds = max(1e-9, time.perf_counter() - began)
        self._slice = max(1, min(4 * self._slice, int(steps * SLICE_SECONDS / seconds)))
        # A few steps tell little about speed, and the very first wait for the code to load.
        weight = steps / (steps + 1000) if self._slices_run else 0.0
        self.seconds_a_step += weight * (seconds / steps - self.seconds_a_step)
        self._slices_run += 1
        self.control.count(steps)

    def best(self) -> Solution | None:
        """The best feasible plan since `load`. If it is a whole plan, the control is offered it."""
        if math.isinf(self.state.run[0].best_cost):
            return None
        stops = self.state.best_stops
        routes, cost, levels = _routes_of(stops), 0.0, np.zeros(len(stops), np.int32)
        for route in routes:
            sites = np.array(route, np.int32)
            price, levels[sites] = price_route(self.network, sites)
            cost += price
        if math.isinf(cost):
            return None
        if len(self._loaded) == len(self.retailers):
            self.control.offer(routes, cost)
        return Solution(cost, routes, stops["next"].copy(), stops["previous"].copy(), levels)


def _routes_of(stops: RecordArray[Stop]) -> Routes:
    following = stops["next"].tolist()
    routes = [[first] for first in np.flatnonzero(stops["previous"] == DEPOT).tolist()]
    for route in routes:
        while following[route[-1]] != DEPOT:
            route.append(following[route[-1]])
    return routes
