"""One node of the tree: generate routes, add cuts and prove a bound, until it pays to branch."""

import math
from collections.abc import Callable
from itertools import compress
from typing import NamedTuple

import numpy as np

from heuristics.network import Floats
from heuristics.route_cost import plan_cost
from irpmodel.exact.branch_price.branching import branches
from irpmodel.exact.branch_price.cutoff import Cutoff
from irpmodel.exact.branch_price.cuts import capacity_cuts, triple_cuts
from irpmodel.exact.branch_price.generation import Generation
from irpmodel.exact.branch_price.graph import MOST_REMEMBERED, MOST_TRIPLES
from irpmodel.exact.branch_price.master import Master, Solution
from irpmodel.exact.branch_price.options import Options
from irpmodel.exact.branch_price.pricing import Pricer
from irpmodel.exact.branch_price.rows import Columns, Entries, Rows, Triple

EASY_PROOF = 30e6  # the work of a proof up to which it may be made harder, for a better bound
TRIPLES_A_ROUND = 16
USUAL_MEMORY = 10
COLUMNS_A_ROW = 5  # handed on to the children

# Shares of the gap between a master's value and the cutoff:
SETTLED = 0.05  # what further routes may still take off the value
WORTHWHILE = 0.05  # what a round of cuts has to add to it
UNPROVEN = 0.2  # how far the proven bound may stay below it
WIDEST_GAP = 0.05  # of the value, however poor the best plan is


class Node(NamedTuple):
    bound: float
    entries: tuple[Entries, ...]
    triples: tuple[Triple, ...]
    duals: Floats  # a good guess
    columns: Columns
    usable: np.ndarray  # the arcs by level, to and from, packed into bits


class Context(NamedTuple):
    """What all nodes share."""

    pricer: Pricer
    cutoff: Cutoff
    options: Options
    unit: float  # a typical dual
    depths: list[int]  # by level: how many kinds of search to try before a proof
    on_bound: Callable[[float], None]


class NodeSolver:
    def __init__(self, context: Context, node: Node) -> None:
        self.context, self.pricer, self.cutoff = context, context.pricer, context.cutoff
        self.network = self.pricer.network
        self.bound = node.bound
        self._proof_work = 0
        self._load(node)

    def solve(self) -> list[Node]:
        """Raise `bound`, and return the children: none if it is closed, or cannot be split."""
        before = -math.inf
        while True:
            solution = self._prove(self._add_capacity_cuts())
            if self.bound >= self.cutoff.value:
                return []
            may_tighten = self._proof_work < EASY_PROOF and self._has_risen(before, solution)
            before = solution.value
            if may_tighten and self._tighten(solution):
                continue
            master = self.generation.master
            if rows := branches(self.network, master, solution, self.cutoff.value):
                master.solve()
                master.keep_cheapest(COLUMNS_A_ROW * len(master.rows))
                return [self._successor([row], []) for row in rows]
            # Whole flows make a plan, unless some route has a cycle.
            if not self.pricer.memory.forbid_cycles(solution.columns.routes(), MOST_REMEMBERED):
                return []
            self._load(self._successor([], []))

    def _gap(self, value: float) -> float:
        return max(0.0, min(self.cutoff.value - value, WIDEST_GAP * abs(value)))

    def _has_risen(self, before: float, solution: Solution) -> bool:
        return solution.value - before > WORTHWHILE * self._gap(solution.value)

    def _converge(self, depths: list[int], expected: float) -> Solution:
        enough = 1.005 * self.cutoff.value  # the surplus makes the proof quick
        solution = self.generation.converge(depths, enough, SETTLED * self._gap(expected))
        self._offer_plan(solution.columns)
        return solution

    def _add_capacity_cuts(self) -> Solution:
        """They cost the pricing nothing, so they come first."""
        before = -math.inf
        while True:
            solution = self._converge([1] * len(self.context.depths), max(before, self.bound))
            if not (self._gap(solution.value) and self._has_risen(before, solution)):
                return solution
            if not (entries := self._capacity_cuts(solution)):
                return solution
            before = solution.value
            self._load(self._successor(entries, []))

    def _prove(self, solution: Solution) -> Solution:
        """Bring the proven bound up to near the master's value, or to the cutoff."""
        while True:
            solution = self._converge(self.context.depths, solution.value)
            cutoff, value = self.cutoff.value, self.generation.rows.value(solution.duals)
            enough = min(cutoff, value - UNPROVEN * self._gap(value))
            if self.bound >= enough and self._proof_work:
                return solution
            started, before = self.pricer.work, self.bound
            proof = self.generation.prove(self._next_goal(value, enough))
            self._proof_work = self.pricer.work - started
            self.bound = max(before, proof.value)
            self.context.on_bound(self.bound)
            if self.bound >= cutoff:
                return solution
            self.generation.drop_arcs(proof, cutoff)
            added = self.generation.master.add(proof.columns)
            if self.bound >= enough or not (added or self.bound > before):
                return solution
            # A proof that fails costs more than the search that would have found its routes.
            for level in np.unique(proof.columns.levels):
                self.context.depths[level] += 1

    def _next_goal(self, value: float, enough: float) -> float:
        """In a large network a modest proof is much quicker, so the bound climbs in steps."""
        goal = enough + (0.1 if value >= self.cutoff.value else 0.5) * (value - enough)
        modesty = min(0.5, len(self.network.sites) / 700)
        in_steps = value - modesty * (value - self.bound)
        is_far = value - self.bound > 0.02 * abs(value) and self.bound < in_steps
        return min(goal, in_steps) if is_far else goal

    def _capacity_cuts(self, solution: Solution) -> list[Entries]:
        if not (self.context.options.capacity_cuts and len(solution.shares)):
            return []
        return capacity_cuts(self.network, solution.columns, solution.shares)

    def _tighten(self, solution: Solution) -> bool:
        """Add what makes pricing harder: memory and subset-row cuts. Returns whether it did."""
        remembers_more = self.pricer.memory.forbid_cycles(solution.columns.routes(), USUAL_MEMORY)
        entries, triples = self._capacity_cuts(solution), []
        if self.context.options.subset_row_cuts:
            kept = np.count_nonzero(self.generation.rows.split(solution.duals)[2])
            room = min(TRIPLES_A_ROUND, MOST_TRIPLES - int(kept))
            triples = triple_cuts(len(self.network.sites), solution.columns, solution.shares, room)
        if changed := bool(remembers_more or entries or triples):
            self._load(self._successor(entries, triples))
        return changed

    def _offer_plan(self, columns: Columns) -> None:
        plan, served = [], set[int]()
        for route in columns.take(np.argsort(columns.costs, kind="stable")).routes():
            if served.isdisjoint(route) and len(set(route)) == len(route):
                plan.append(route)
                served.update(route)
        if len(served) == len(self.network.sites) - 1:
            self.cutoff.control.offer(plan, plan_cost(self.network, plan))

    def _load(self, node: Node) -> None:
        usable = np.unpackbits(node.usable, axis=2, count=len(self.network.sites)).view(bool)
        origins, destinations = node.columns.arcs()
        drivable = usable[node.columns.levels[:, None], destinations, origins]
        columns = node.columns.take((drivable | (origins == destinations)).all(axis=1))
        columns = columns.take(self.pricer.memory.allows(columns))
        rows = Rows(self.network, node.entries, node.triples)
        master = Master(rows, columns, self.context.unit, self.pricer.budget)
        self.generation = Generation(self.pricer, master, usable, node.duals)

    def _successor(self, entries: list[Entries], triples: list[Triple]) -> Node:
        """This node with more rows, and without the cuts that have no effect."""
        generation, rows = self.generation, self.generation.rows
        visits, entry_duals, triple_duals = rows.split(generation.duals)
        keep = (entry_duals != 0) | np.array([row.is_branch for row in rows.entries], bool)
        duals = [visits, entry_duals[keep], np.zeros(len(entries))]
        duals += [triple_duals[triple_duals != 0], np.zeros(len(triples))]
        return Node(
            bound=self.bound,
            entries=(*compress(rows.entries, keep), *entries),
            triples=(*compress(rows.triples, triple_duals), *triples),
            duals=np.concatenate(duals),
            columns=generation.master.columns,
            usable=np.packbits(generation.usable, axis=2),
        )
