"""One thread's annealer: plain lists of routes on one side, the compiled state on the other."""

import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from heuristics.control import Control, Routes
from heuristics.network import DEPOT, Ints, Network, Records
from heuristics.rng import new_rng
from heuristics.search.anneal import Schedule, anneal, load_plan
from heuristics.search.state import new_state

SLICE_SECONDS = 0.02
REPORT_SECONDS = 0.25
TUNE: Any = dict(  # noqa: C408
    avg=10,
    maxlen=10,
    split=0.5,
    beta=0.1,
    K=15,
    R=3,
    blink=100,
    rate=0.002,
    target=0.2,
    floor=0.01,
    rec=0.1,
    force=0.03,
    far=0.5,
    tries=4,
    slack=2,
    hot=0.7,
    cold=0.01,
    chot=0.1,
    ccold=0.01,
    csteps=30,
    fshare=0.35,
    fsteps=120,
    pmax=30,
    take=0.5,
    keep=0.5,
    mut=0.1,
    mhot=0.5,
    end=0.05,
    pend=2,
)


class Solution(NamedTuple):
    cost: float
    routes: Routes


class Scales(NamedTuple):
    """What is large and what is small in this network, whatever its units."""

    temperature: float  # the transport cost of a typical stop
    load_penalty: float  # ... of a unit of demand
    length_penalty: float  # ... of a unit of distance


class Worker:
    def __init__(self, network: Network, neighbours: Ints, control: Control, stream: int) -> None:
        self.network, self.control = network, control
        self.state = new_state(network, neighbours, new_rng(control.seed, 2 * stream))
        self.random = np.random.default_rng([control.seed, 2 * stream + 1])
        self.retailers = np.arange(1, len(network.sites), dtype=np.int32)
        self.scales = Scales(1.0, 1.0, 1.0)
        self.steps_done = 0
        self.seconds_spent = 0.0
        self._slice = 16

    def load(self, routes: Routes, missing: Sequence[int] | Ints, strictness: float) -> None:
        """Start from these routes, and insert the missing retailers greedily."""
        state = self.state
        for array in (state.routes, state.saved_routes, state.marks, state.tally):
            array.view(np.uint8).fill(0)
        tally = state.tally[0]
        tally["tune"][:15] = list(TUNE.values())[:15]
        tally["best_cost"] = math.inf
        tally["load_penalty"] = strictness * self.scales.load_penalty
        tally["length_penalty"] = strictness * self.scales.length_penalty
        tour = np.array([site for route in routes for site in (*route, DEPOT)], np.int32)
        load_plan(self.network, state, tour, np.array(missing, np.int32))

    def measure_scales(self) -> None:
        network, routes = self.network, self.state.routes
        routes = routes[(routes["size"] > 0) & (routes["overlength"] == 0)]
        trips = network.frequencies[routes["level"]]
        driven = float(trips @ routes["length"])
        transport = network.fixed_cost * trips.sum() + network.cost_per_distance * driven
        # Where transport is free, stock costs still tell one plan from another.
        money = float(max(transport, 0.05 * routes["cost"].sum())) or 1.0
        self.scales = Scales(
            temperature=money / max(1, int(routes["size"].sum())),
            load_penalty=money / (float(routes["demand"].sum()) or 1.0),
            length_penalty=money / (driven or 1.0),
        )

    def anneal(
        self, hot: float, cold: float, steps: int, seeds: Ints | None = None
    ) -> Solution | None:
        """Cool the loaded plan, and return the best feasible one met on the way."""
        control, tally, scales = self.control, self.state.tally[0], self.scales
        schedule = Schedule(
            hot * scales.temperature,
            cold * scales.temperature,
            max(1, steps),
            scales.load_penalty,
            scales.length_penalty,
        )
        seeds = self.retailers if seeds is None else seeds
        began = reported = control.elapsed()
        time_left = control.remaining()
        while tally["step"] < steps and not control.should_stop():
            count = int(min(self._slice, steps - tally["step"]))
            hurry = min(1.0, (control.elapsed() - began) / time_left)
            clock = time.perf_counter()
            anneal(self.network, self.state, schedule, seeds, count, hurry)
            seconds = time.perf_counter() - clock
            self._slice = max(1, min(4 * self._slice, int(count * SLICE_SECONDS / seconds)))
            self.steps_done += count
            control.count(count)
            if control.elapsed() > reported + REPORT_SECONDS and tally["best_cost"] < control.cost:
                self.best()
                reported = control.elapsed()
        return self.best()

    def best(self) -> Solution | None:
        """The best feasible plan since `load`. It is offered to the control too."""
        cost = float(self.state.tally[0]["best_cost"])
        if math.isinf(cost):
            return None
        solution = Solution(cost, _routes_of(self.state.best_stops))
        self.control.offer(solution.routes, cost)
        return solution


def _routes_of(stops: Records) -> Routes:
    following, routes = stops["next"].tolist(), []
    for site in (np.flatnonzero(stops["previous"][1:] == DEPOT) + 1).tolist():
        route: list[int] = []
        routes.append(route)
        while site != DEPOT:
            route.append(site)
            site = following[site]
    return routes
