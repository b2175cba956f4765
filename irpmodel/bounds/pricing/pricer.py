"""Find the routes of one service whose reduced cost is negative, or prove that there are none."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.control import Control, Stopped
from heuristics.core.network import DEPOT, Network
from irpmodel.bounds.pricing.arcs import fill_least_through
from irpmodel.bounds.pricing.completion_bounds import (
    MARKUPS,
    Completion,
    cost_table,
    is_best_too_long,
)
from irpmodel.bounds.pricing.concatenation import Joined, join
from irpmodel.bounds.pricing.graph import Batch, Candidate, Graph, Label, Labels, records
from irpmodel.bounds.pricing.labelling import OUT_OF_ROOM, Limits, grow
from irpmodel.bounds.pricing.ng_neighbourhoods import NgSets
from irpmodel.bounds.pricing.reduced_costs import Effort, Prices, reduced_graph
from irpmodel.bounds.pricing.roads import OUT
from irpmodel.bounds.pricing.subproblems import Grid, Subproblems

SPARE_LAYERS = 24  # for stops that fill no bucket, in heuristic pricing


class OutOfRoomError(Exception):
    def __str__(self) -> str:
        return "The proof would need more memory than branch-price's option memory_mb allows"


class Found(NamedTuple):
    """For each slot of each site, the best route that was joined there."""

    rates: Floats  # reduced cost over the route's weight
    routes: np.ndarray
    weights: Floats  # by site. A route weighs its stops' weights and `base`.
    base: float


class Pricer:
    def __init__(
        self, subproblems: Subproblems, ng: NgSets, budget: Control, megabytes: float
    ) -> None:
        self.subproblems, self.ng, self.budget = subproblems, ng, budget
        self.network: Network = subproblems.network
        self.directions = range(len(subproblems.road_map.roads))
        room = max(2, int(megabytes * 2**20 / Label.dtype.itemsize / len(self.directions)))
        # Pages that are never written take no memory.
        self._pools = [records(Label, room) for _ in self.directions]
        self._candidates = records(Candidate, max(2, room // 4))
        self.work = 0
        """Labels looked at so far: a measure of time that is the same in every run."""
        self.between_slices: Callable[[], None] = lambda: None
        """Called every few milliseconds, so that other work can have a turn on this thread."""

    def price(self, prices: Prices, effort: Effort, completions: Sequence[Completion]) -> Found:
        """Search on the true cost and limits. Each route is found at one of its stops or more."""
        subproblem, grid = self.subproblems[prices.service], self._grid(prices, effort, False)
        graphs = self._graphs(prices, effort, grid)
        graph = graphs[OUT]
        progress, per_length = graph.span * effort.reach, 0.0
        if any(completion.surcharge for completion in completions):
            # Length is what ends these routes, so paths meet halfway by load and length together.
            progress, per_length = graph.span, graph.span / graph.max_length
        has_load = graph.compares_load and (grid.by_clock or graph.load_quantile)
        has_clock = graph.counts_hours or (graph.has_windows and not grid.by_clock)
        is_simple = not (has_load or has_clock or subproblem.counts_length)
        spare = self._spare_layers(prices, effort, grid, progress)
        reach = Limits(progress, per_length, effort.width, spare, is_simple, False)
        grown = [self._grow(graph, way, reach, completions)[0] for way, graph in enumerate(graphs)]
        found = self._join(prices, effort, grid, graph, grown)
        if subproblem.ignores_load and subproblem.overloads(found.routes[found.rates < 0]):
            subproblem.ignores_load = False
            return self.price(prices, effort, completions)
        return found

    def price_relaxed(self, prices: Prices, effort: Effort) -> Found:
        """Search with linear costs and whole buckets. Each route is found at each of its stops."""
        grid = Grid(effort.buckets, by_clock=False, relaxed=True)  # Rates need the loads.
        graphs, grown = self._grow_relaxed(prices, effort, grid)
        return self._join(prices, effort, grid, graphs[OUT], [labels for labels, _ in grown])

    def completions(self, prices: Prices, effort: Effort) -> list[Completion]:
        """The plain completion bound, and then surcharged ones if the limit on length matters."""
        subproblem, grid = self.subproblems[prices.service], self._grid(prices, effort, True)
        completions = []
        for markup in (0.0, *MARKUPS) if subproblem.can_surcharge else (0.0,):
            graphs, grown = self._grow_relaxed(prices, effort._replace(markup=markup), grid)
            surcharge = markup * subproblem.per_distance
            completions.append(Completion(markup, surcharge, [cost_table(*g) for g in grown]))
            if (
                subproblem.can_surcharge
                and not markup
                and not is_best_too_long(subproblem, graphs[OUT], *grown[OUT])
            ):
                break
        return completions

    def least_through(
        self, prices: Prices, effort: Effort, completions: list[Completion]
    ) -> Floats:
        """For each arc (row = to), a reduced cost that no route through it undercuts."""
        bounds, grid = [], self._grid(prices, effort, True)
        for markup, _, tables in completions:
            least = [np.full(prices.usable.shape, math.inf) for _ in self.directions]
            for way, graph in enumerate(self._graphs(prices, effort._replace(markup=markup), grid)):
                fill_least_through(graph, tables[way], tables[-1 - way], least[way])
            bounds += [least[OUT], least[-1].T]
        return np.max(bounds, axis=0)

    def _grid(self, prices: Prices, effort: Effort, relaxed: bool) -> Grid:
        subproblem = self.subproblems[prices.service]
        if not subproblem.by_clock:
            return Grid(effort.buckets, False, relaxed)
        return Grid(effort.buckets * (2 if effort.is_exact else 1), True, relaxed)

    def _graphs(self, prices: Prices, effort: Effort, grid: Grid) -> list[Graph]:
        return [
            reduced_graph(self.subproblems, self.ng, prices, effort, grid, way)
            for way in self.directions
        ]

    def _grow_relaxed(
        self, prices: Prices, effort: Effort, grid: Grid
    ) -> tuple[list[Graph], list[tuple[Labels, int]]]:
        graphs = self._graphs(prices, effort, grid)
        spare = self._spare_layers(prices, effort, grid, span := graphs[OUT].span)
        reach = Limits(span, 0.0, effort.width, spare, True, self.ng.two_cycles_only)
        return graphs, [self._grow(graph, way, reach, ()) for way, graph in enumerate(graphs)]

    def _spare_layers(self, prices: Prices, effort: Effort, grid: Grid, reach: float) -> int:
        spare = self.subproblems[prices.service].spare_layers(grid, reach)
        return spare if effort.is_exact else min(spare, SPARE_LAYERS)

    def _grow(
        self, graph: Graph, way: int, reach: Limits, completions: Sequence[Completion]
    ) -> tuple[Labels, int]:
        size = len(graph.stops)
        # By the clock, the last arc and the wait may take a path beyond its reach.
        buckets = int(graph.span if graph.buckets_an_hour else reach.progress) + 1
        tables = [completion.thresholds(graph, way) for completion in completions]
        thresholds = np.stack(tables or [np.full((size, int(graph.span) + 1), math.inf)], axis=2)
        batches = records(Batch, buckets + reach.spare_layers, size)
        batches[0] = 0, 0, *[math.inf] * 5
        batches[0, DEPOT] = 0, 1, *[0.0] * 5  # the pool's first label is the empty path
        self._pools[way]["latest"][0] = graph.horizon
        labels = Labels(
            self._pools[way],
            batches,
            thresholds[:, :, 0].copy(),
            np.array([completion.surcharge for completion in completions[1:]], float),
            thresholds[:, :, 1:].copy(),
            self._candidates,
            np.zeros(size, np.int32),
            np.empty((size, 2)),
        )
        batch, count = size, 1
        while batch < batches.size:
            self._check_clock()
            batch, count, work = grow(graph, labels, reach, batch, count)
            self.work += work
            if count == OUT_OF_ROOM:
                raise OutOfRoomError
        return labels, count

    def _join(
        self, prices: Prices, effort: Effort, grid: Grid, graph: Graph, grown: list[Labels]
    ) -> Found:
        size, layers = len(graph.stops), len(grown[OUT].batches)
        bucket, base = self.subproblems[prices.service].bucket(grid), self.subproblems.base
        routes = np.zeros((size * effort.slots, 2 * layers), np.int32)
        joined = Joined(np.zeros(len(routes)), routes, base / bucket, effort.slots)
        done = layers
        while done < size * layers:
            self._check_clock()
            done, work = join(graph, grown[OUT], grown[-1], joined, done)
            self.work += work
        return Found(joined.rates / bucket, routes, graph.stops["load"] * bucket, base)

    def _check_clock(self) -> None:
        self.between_slices()
        if self.budget.should_stop():
            raise Stopped
