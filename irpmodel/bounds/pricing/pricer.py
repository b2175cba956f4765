"""Find the routes of one frequency whose reduced cost is negative, or prove that there are none."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.control import Control, Stopped
from heuristics.core.network import DEPOT, Network
from irpmodel.bounds.pricing.arcs import ArcCosts, fill_arcs, fill_least_through
from irpmodel.bounds.pricing.completion_bounds import (
    MARKUPS,
    Completion,
    cost_table,
    half_refund,
    is_best_too_long,
)
from irpmodel.bounds.pricing.concatenation import Joined, join
from irpmodel.bounds.pricing.graph import Arc, Batch, Candidate, Graph, Label, Labels
from irpmodel.bounds.pricing.labelling import OUT_OF_ROOM, Limits, grow
from irpmodel.bounds.pricing.ng_neighbourhoods import NgSets
from irpmodel.bounds.pricing.rows import Flags, Rows
from irpmodel.bounds.pricing.subproblems import OUT, SPARE, Levels

ALL = 2**30
SPARE_LAYERS = 24  # for stops that fill no bucket, in heuristic pricing


class OutOfRoomError(Exception):
    def __str__(self) -> str:
        return "The proof would need more memory than branch-price's option memory_mb allows"


class Effort(NamedTuple):
    """How hard to look. Pricing is exact only with all arcs and all labels."""

    buckets: int
    arcs: int = ALL  # into each site
    width: int = ALL  # labels for each site and layer
    reach: float = 0.5  # share of a full load up to which a path goes on; half is enough
    slots: int = 1  # routes to return for each site
    markup: float = 0.0  # a surcharge on length, as a share of its cost, that favours short paths

    @property
    def is_exact(self) -> bool:
        return self.arcs == self.width == ALL


class Subproblem(NamedTuple):
    level: int
    rows: Rows
    duals: Floats
    usable: Flags  # the arcs, row = to


class Found(NamedTuple):
    """For each slot of each site, the best route that was joined there."""

    rates: Floats  # reduced cost over the route's weight
    routes: np.ndarray
    weights: Floats  # by site. A route weighs its stops' weights and `base`.
    base: float


class Pricer:
    def __init__(self, levels: Levels, ng: NgSets, budget: Control, megabytes: float) -> None:
        self.levels, self.ng, self.budget = levels, ng, budget
        self.network: Network = levels.network
        self.directions = range(len(levels.roads))
        room = max(2, int(megabytes * 2**20 / Label.dtype.itemsize / len(self.directions)))
        # Pages that are never written take no memory.
        self._pools = [Label.zeros(room) for _ in self.directions]
        self._candidates = Candidate.zeros(max(2, room // 4))
        self.work = 0
        """Labels looked at so far: a measure of time that is the same in every run."""
        self.between_slices: Callable[[], None] = lambda: None
        """Called every few milliseconds, so that other work can have a turn on this thread."""

    def price(
        self, problem: Subproblem, effort: Effort, completions: Sequence[Completion]
    ) -> Found:
        """Search on the true cost and limits. Each route is found at one of its stops or more."""
        graphs = [self._graph(problem, effort, way, relaxed=False) for way in self.directions]
        full = effort.buckets - SPARE
        load, load_per_length = full * effort.reach, 0.0
        if any(completion.surcharge for completion in completions):
            # Length is what ends these routes, so paths meet halfway by load and length together.
            load, load_per_length = full, full / self.levels.max_length
        reach = Limits(load, load_per_length, effort.width, self.levels.is_by_load_alone, False)
        layers = self._layers(problem, effort, reach)
        grown = [
            self._grow(graph, way, reach, layers, completions)[0]
            for way, graph in enumerate(graphs)
        ]
        return self._join(problem, effort, graphs[OUT], grown)

    def price_relaxed(self, problem: Subproblem, effort: Effort) -> Found:
        """Search with linear costs and whole buckets. Each route is found at each of its stops."""
        graphs, grown = self._grow_relaxed(problem, effort)
        return self._join(problem, effort, graphs[OUT], [labels for labels, _ in grown])

    def completions(self, problem: Subproblem, effort: Effort) -> list[Completion]:
        """The plain completion bound, and then surcharged ones if the limit on length matters."""
        completions, level = [], problem.level
        for markup in (0.0, *MARKUPS):
            graphs, grown = self._grow_relaxed(problem, effort._replace(markup=markup))
            surcharge = markup * self.levels.per_distance(level)
            completions.append(Completion(markup, surcharge, [cost_table(*g) for g in grown]))
            if markup == 0 and not is_best_too_long(self.levels, level, graphs[OUT], *grown[OUT]):
                break
        return completions

    def least_through(
        self, problem: Subproblem, effort: Effort, completions: list[Completion]
    ) -> Floats:
        """For each arc (row = to), a reduced cost that no route through it undercuts."""
        bounds = []
        for markup, _, tables in completions:
            least = [np.full(problem.usable.shape, math.inf) for _ in self.directions]
            for way, table in enumerate(least):
                graph = self._graph(problem, effort._replace(markup=markup), way, relaxed=True)
                fill_least_through(graph.stops, graph.arcs, tables[way], tables[-1 - way], table)
            bounds += [least[OUT], least[-1].T]
        return np.max(bounds, axis=0)

    def _grow_relaxed(
        self, problem: Subproblem, effort: Effort
    ) -> tuple[list[Graph], list[tuple[Labels, int]]]:
        graphs = [self._graph(problem, effort, way, relaxed=True) for way in self.directions]
        reach = Limits(graphs[OUT].capacity, 0.0, effort.width, True, self.ng.two_cycles_only)
        layers = self._layers(problem, effort, reach)
        return graphs, [
            self._grow(graph, way, reach, layers, ()) for way, graph in enumerate(graphs)
        ]

    def _layers(self, problem: Subproblem, effort: Effort, reach: Limits) -> int:
        layers = self.levels.layers(problem.level, effort.buckets, reach.load)
        return layers if effort.is_exact else min(layers, int(reach.load) + SPARE_LAYERS)

    def _graph(self, problem: Subproblem, effort: Effort, way: int, *, relaxed: bool) -> Graph:
        network, levels, rows = self.network, self.levels, problem.rows
        visits, set_rows, subsets = rows.split(problem.duals)
        stops = levels.stops(problem.level, effort.buckets, way, relaxed).copy()
        stops["cost"][1:] -= visits
        stops["least_cost"][1:] -= visits
        # Leaving out the cuts' penalties only lowers costs.
        active = np.flatnonzero((subsets < 0) & (not relaxed))
        if len(active):
            bits = 1 << np.arange(len(active))
            stops["subsets"] = bits @ rows.members[active]
            stops["subset_memory"] = bits @ rows.memories[active]
        per_entry = set_rows * rows.weights[:, problem.level]
        crossed = np.flatnonzero(per_entry)
        frequency = float(network.frequencies[problem.level])
        sets = np.ascontiguousarray(rows.sets[crossed].T)
        per_distance = levels.per_distance(problem.level)
        surcharge = effort.markup * per_distance
        if relaxed:
            stops["cost"][DEPOT] -= half_refund(surcharge, levels.max_length)
            stops["least_cost"][DEPOT] = stops["cost"][DEPOT]
        costs = ArcCosts(per_distance + surcharge, sets, -per_entry[crossed] / 2)
        arcs = Arc.zeros(len(stops), min(effort.arcs, len(stops)))
        usable = problem.usable if way == OUT else np.ascontiguousarray(problem.usable.T)
        length_counts = levels.length_counts and not relaxed
        fill_arcs(levels.roads[way], usable, costs, length_counts, stops, arcs)
        return Graph(
            stops=stops,
            arcs=arcs,
            neighbours=self.ng.neighbours,
            places=self.ng.places,
            penalties=-subsets[active],
            surcharge=0.0 if relaxed else surcharge,
            capacity=levels.capacity(problem.level, effort.buckets, relaxed),
            load_quantile=network.load_quantile,
            max_length=levels.max_length,
            max_days=levels.max_days,
            days_per_distance=network.days_per_distance,
            period=1 / frequency,
            years_per_day=network.years_per_day,
            longest_lead_root=math.sqrt(1 / frequency + levels.max_days * network.years_per_day),
        )

    def _grow(
        self, graph: Graph, way: int, reach: Limits, layers: int, completions: Sequence[Completion]
    ) -> tuple[Labels, int]:
        size = len(graph.stops)
        tables = [completion.thresholds(graph, way) for completion in completions]
        thresholds = np.stack(tables or [np.full((size, int(reach.load) + 1), math.inf)], axis=2)
        batches = Batch.zeros(layers, size)
        batches[0] = 0, 0, math.inf, math.inf, math.inf, math.inf
        batches[0, DEPOT] = 0, 1, 0.0, 0.0, 0.0, 0.0  # the pool's first label is the empty path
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
        self, problem: Subproblem, effort: Effort, graph: Graph, grown: list[Labels]
    ) -> Found:
        size, layers = len(graph.stops), len(grown[OUT].batches)
        bucket = self.levels.bucket(problem.level, effort.buckets)
        routes = np.zeros((size * effort.slots, 2 * layers), np.int32)
        joined = Joined(np.zeros(len(routes)), routes, self.levels.base / bucket, effort.slots)
        done = layers
        while done < size * layers:
            self._check_clock()
            done, work = join(graph, grown[OUT], grown[-1], joined, done)
            self.work += work
        return Found(joined.rates / bucket, routes, graph.stops["load"] * bucket, self.levels.base)

    def _check_clock(self) -> None:
        self.between_slices()
        if self.budget.should_stop():
            raise Stopped
