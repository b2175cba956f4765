"""One node of the tree: generate routes, add cuts and prove a bound, until it pays to branch."""

import math
from collections.abc import Callable
from itertools import compress
from typing import NamedTuple

import numpy as np

from heuristics.core.network import Floats
from irpmodel.bounds.branch_price import infeasible_paths
from irpmodel.bounds.branch_price.branching import branches
from irpmodel.bounds.branch_price.column_generation import Generation
from irpmodel.bounds.branch_price.cutoff import Cutoff
from irpmodel.bounds.branch_price.cuts import capacity_cuts, triple_cuts
from irpmodel.bounds.branch_price.master import Master, Solution
from irpmodel.bounds.branch_price.options import Options
from irpmodel.bounds.pricing.graph import MOST_REMEMBERED, MOST_TRIPLES
from irpmodel.bounds.pricing.pricer import Pricer
from irpmodel.bounds.pricing.rows import Columns, Entries, Rows, Triple
from irpmodel.problem.cost import price_at_best_frequency
from irpmodel.problem.instance import Instance

# A proof may be made harder, for a better bound, while its work is below either of these:
EASY_PROOF = 20e6  # labels looked at
EASY_SHARE = 0.1  # of all the work on its node

LARGE = 120  # with more sites than this, a first proof takes seconds

GLANCE = 2  # how many kinds of search to try between rounds of capacity cuts
TRIPLES_A_ROUND = 16
USUAL_MEMORY = 10
COLUMNS_A_ROW = 5  # handed on to the children

# Shares of the gap between a master's value and the cutoff:
ROUGHLY_SETTLED = 0.3  # what further routes may take off the value before an early proof
SETTLED = 0.05  # what further routes may still take off the value
WORTHWHILE = 0.05  # what a round of cuts has to add to it
UNPROVEN_AT_ROOT, UNPROVEN = 0.2, 0.8  # how far the proven bound may stay below it
SPARED = 0.1  # what a proof does not try to prove

# Shares of a master's value:
WIDEST_GAP = 0.03  # however poor the best plan is
MOST_UNPROVEN = 0.004
FAR = 0.01  # a bound that is further below it climbs in steps
SURPLUS = 0.005  # over the cutoff: with it, the proof that closes a node is quick

MODESTY_A_SITE, MOST_MODESTY = 1 / 450, 0.5  # the share of the way that a step leaves to go
STEP_TOLERANCE = 0.5  # of what a step leaves: what further routes may take off the value


class Node(NamedTuple):
    bound: float
    proof_work: int  # that of the last proof on the way here
    entries: tuple[Entries, ...]
    triples: tuple[Triple, ...]
    duals: Floats  # a good guess
    columns: Columns
    usable: np.ndarray  # the arcs by level, to and from, packed into bits


class Context(NamedTuple):
    """What all nodes share."""

    instance: Instance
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
        self.bound, self._proof_work = node.bound, node.proof_work
        self._is_root = not node.proof_work
        self._is_stale = self._is_root  # whether pricing has got harder since that proof
        self._glances = [GLANCE] * len(context.depths)
        self._modesty = min(MOST_MODESTY, MODESTY_A_SITE * len(self.network.sites))
        self._load(node)

    def solve(self) -> list[Node]:
        """Raise `bound`, and return the children: none if it is closed, or cannot be split."""
        started, before = self.pricer.work, -math.inf
        if self._is_root and len(self.network.sites) > LARGE:
            self._prove_early()
            if self.bound >= self.cutoff.value:
                return []
        while True:
            solution = self._prove(self._add_capacity_cuts())
            if self.bound >= self.cutoff.value:
                return []
            easy = max(EASY_PROOF, EASY_SHARE * (self.pricer.work - started))
            may_tighten = self._proof_work < easy and self._has_risen(before, solution)
            before = solution.value
            if may_tighten and self._tighten(solution):
                self._is_stale = True
                continue
            master = self.generation.master
            if rows := branches(self.network, master, solution, self.cutoff.value):
                master.solve()
                master.keep_cheapest(COLUMNS_A_ROW * len(master.rows))
                return [self._successor([row], []) for row in rows]
            # Whole flows make a plan, unless some route has a cycle.
            if self.pricer.memory.forbid_cycles(solution.columns.routes(), MOST_REMEMBERED):
                self._load(self._successor([], []))
            elif entries := infeasible_paths.overload_cuts(self.context.instance, solution.columns):
                self._load(self._successor(entries, []))
            else:
                return self._children_around(solution.columns)

    def _children_around(self, columns: Columns) -> list[Node]:
        instance, symmetric = self.context.instance, self.network.symmetric
        ways = infeasible_paths.ways_around(instance, columns, self.generation.usable, symmetric)
        return [self._successor([], [])._replace(usable=np.packbits(way, axis=2)) for way in ways]

    def _gap(self, value: float) -> float:
        return max(0.0, min(self.cutoff.value - value, WIDEST_GAP * abs(value)))

    def _has_risen(self, before: float, solution: Solution) -> bool:
        return solution.value - before > WORTHWHILE * self._gap(solution.value)

    def _converge(self, depths: list[int], tolerance: float) -> Solution:
        enough = (1 + SURPLUS) * self.cutoff.value
        solution = self.generation.converge(depths, enough, tolerance)
        self._offer_plan(solution.columns)
        return solution

    def _prove_early(self) -> None:
        """Take one step before any cut, so that a short run has a bound to show."""
        solution = self._converge(self._glances, ROUGHLY_SETTLED * self._gap(self.bound))
        if self._is_far(solution.value):
            self._step(self._converge(self.context.depths, self._tolerance(solution)))
            self._is_stale = True

    def _add_capacity_cuts(self) -> Solution:
        """They cost the pricing nothing, so they come first."""
        before = -math.inf
        while True:
            solution = self._converge(self._glances, SETTLED * self._gap(max(before, self.bound)))
            if not (self._gap(solution.value) and self._has_risen(before, solution)):
                return solution
            if not (entries := self._capacity_cuts(solution)):
                return solution
            before = solution.value
            self._load(self._successor(entries, []))

    def _prove(self, solution: Solution) -> Solution:
        """Bring the proven bound up to near the master's value, or to the cutoff."""
        while not self._is_proven(solution):
            solution = self._converge(self.context.depths, self._tolerance(solution))
            if self._is_proven(solution) or not self._step(solution):
                break
        return solution

    def _tolerance(self, solution: Solution) -> float:
        tolerance = SETTLED * self._gap(solution.value)
        if not self._is_far(solution.value):
            return tolerance
        unproven = min(solution.value, self.cutoff.value) - self.bound
        return max(tolerance, STEP_TOLERANCE * self._modesty * unproven)

    def _step(self, solution: Solution) -> bool:
        """Try one proof. Returns whether another could get further."""
        started, before = self.pricer.work, self.bound
        proof = self.generation.prove(self._next_goal(solution))
        self._proof_work, self._is_stale = self.pricer.work - started, False
        self.bound = max(before, proof.value)
        self.context.on_bound(self.bound)
        if self.bound >= self.cutoff.value:
            return False
        self.generation.drop_arcs(proof, self.cutoff.value)
        # A proof that fails costs more than the search that would have found its routes.
        for level in np.unique(proof.columns.levels):
            self.context.depths[level] += 1
        return bool(self.generation.master.add(proof.columns)) or self.bound > before

    def _is_proven(self, solution: Solution) -> bool:
        value = self.generation.rows.value(solution.duals)
        share = UNPROVEN_AT_ROOT if self._is_root else UNPROVEN
        unproven = min(share * self._gap(value), MOST_UNPROVEN * abs(value))
        enough = min(self.cutoff.value, value - unproven)
        return self.bound >= enough and not self._is_stale

    def _next_goal(self, solution: Solution) -> float:
        """In a large network a modest proof is much quicker, so the bound climbs in steps."""
        value, cutoff = self.generation.rows.value(solution.duals), self.cutoff.value
        goal = value - SPARED * self._gap(value)
        if value > cutoff:
            goal = cutoff + SPARED * (value - cutoff)
        step = value - self._modesty * (value - self.bound)
        return min(goal, step) if self._is_far(value) else goal

    def _is_far(self, value: float) -> bool:
        return min(value, self.cutoff.value) - self.bound > FAR * abs(value)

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
        instance, plan, served = self.context.instance, [], set[int]()
        columns = columns.take(np.argsort(columns.costs, kind="stable"))
        for route, level in zip(columns.routes(), columns.levels, strict=True):
            if served.isdisjoint(route) and len(set(route)) == len(route):
                plan.append((route, level))
                served.update(route)
        if len(served) < len(self.network.sites) - 1:
            return
        routes = [infeasible_paths.in_feasible_direction(instance, *column) for column in plan]
        priced = [price_at_best_frequency(instance, route) for route in routes]
        if not any(route.violations for route in priced):
            self.cutoff.control.offer(routes, math.fsum(route.cost for route in priced))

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
            proof_work=self._proof_work,
            entries=(*compress(rows.entries, keep), *entries),
            triples=(*compress(rows.triples, triple_duals), *triples),
            duals=np.concatenate(duals),
            columns=generation.master.columns,
            usable=np.packbits(generation.usable, axis=2),
        )
