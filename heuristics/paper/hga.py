"""The hybrid genetic algorithm (HGA) of section 4.4.

The genetic algorithm splits the retailers among vehicles; 2-opt then orders each route.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from heuristics.core.arrays import Floats, Ints
from heuristics.core.control import Control, Routes
from heuristics.core.jit import kernel
from heuristics.core.network import Network
from heuristics.core.rng import Rng, new_rng
from heuristics.paper.chromosome import cross, encode, justify, mutate, spin_roulette
from heuristics.paper.fitness import Scorer, new_scorer, score, tours
from heuristics.paper.repair import offer_repaired
from heuristics.paper.tours import BETTER

GENES_IN_ONE_CALL = 400_000

Crossover = Literal["one-point", "two-point", "both"]
Survivors = Literal["best", "children"]


class Breeding(NamedTuple):
    population: int  # PS
    elite: float  # the share that passes on unchanged, in place of children
    crossover: Crossover
    mutation: float  # for each gene
    survivors: Survivors  # the best of parents and children, or the elite and the children
    penalty: float  # M
    generations: int  # TG
    stall_generations: int  # SG


class _Pool(NamedTuple):
    """A row for each member and each child. Survivors keep their rows, so no genes are copied."""

    genes: Ints
    fitness: Floats
    scratch: Ints


class _Matings(NamedTuple):
    """For each child: its row, its parents' rows, and the stretch that the father gives."""

    child: Ints
    mother: Ints
    father: Ints
    begin: Ints
    end: Ints


def hga(network: Network, control: Control, breeding: Breeding, start: Routes | None) -> None:
    """Offer each better feasible member. An iteration is one generation.

    `start` joins the first population, which is otherwise random.
    """
    population = _Population(network, control, breeding)
    population.populate(start)
    generations = breeding.generations
    if control.iterations is not None:
        generations = min(generations, control.iterations)
    stalled = 0
    for _ in range(generations):
        if stalled == breeding.stall_generations or control.should_stop():
            break
        best_before = population.best_fitness()
        population.breed()
        control.count(1)
        stalled = 0 if population.best_fitness() < best_before * BETTER else stalled + 1
    if control.best is None:
        control.notice("No member of the population was feasible, so the fittest was repaired.")
        offer_repaired(network, control, population.fittest_plan())


class _Population:
    def __init__(self, network: Network, control: Control, breeding: Breeding) -> None:
        self.network, self.control, self.breeding = network, control, breeding
        self.retailers, size = len(network.sites) - 1, breeding.population
        self.elite = min(size - 1, round(breeding.elite * size))
        rows = 2 * size - self.elite
        self.pool = _Pool(
            genes=np.empty((rows, self.retailers), np.int32),
            fitness=np.full(rows, np.inf),
            scratch=np.empty(self.retailers + 1, np.int32),
        )
        # The members, fittest first, and then the rows that are free for children.
        self.rows = np.arange(rows, dtype=np.int32)
        self.scorer = new_scorer(network, breeding.penalty)
        self.random, self.rng = np.random.default_rng(control.seed), new_rng(control.seed)

    def best_fitness(self) -> float:
        return self.pool.fitness[self.rows[0]]

    def fittest_plan(self) -> Routes:
        return tours(self.network, self.pool.genes[self.rows[0]])

    def populate(self, start: Routes | None) -> None:
        """Step 1: each gene is a random vehicle from 1 to N."""
        for batch in self._batches(self.breeding.population):
            rows = self.rows[batch]
            shape = len(rows), self.retailers
            self.pool.genes[rows] = self.random.integers(1, self.retailers + 1, shape, np.int32)
            if start is not None and rows[0] == 0:
                self.pool.genes[0] = encode(start)
            self._evaluate(rows)
        self._rank()

    def breed(self) -> None:
        """Steps 3 and 4: one generation."""
        size, matings = self.breeding.population, self._choose_matings()
        for batch in self._batches(len(matings.child)):
            some = _Matings(*(column[batch] for column in matings))
            _make_children(self.pool, some, self.breeding.mutation, self.rng)
            self._evaluate(some.child)
        if self.breeding.survivors == "children":
            self.pool.fitness[self.rows[self.elite : size]] = np.inf
        self._rank()

    def _choose_matings(self) -> _Matings:
        """Pairs of parents by roulette. Each pair has two children, with the same cuts."""
        members, children = np.split(self.rows, [self.breeding.population])
        count, pairs = len(children), (len(children) + 1) // 2
        spins = 1 - self.random.random((pairs, 2))
        parents = members[spin_roulette(self.pool.fitness[members], spins)]
        cuts = self.random.integers(1, max(2, self.retailers), (pairs, 2), np.int32)
        one_point_share = {"one-point": 1, "two-point": 0, "both": 0.5}[self.breeding.crossover]
        cuts[self.random.random(pairs) < one_point_share, 1] = self.retailers
        begin, end = (cut.repeat(2)[:count] for cut in (cuts.min(axis=1), cuts.max(axis=1)))
        return _Matings(
            children, parents.flatten()[:count], parents[:, ::-1].flatten()[:count], begin, end
        )

    def _batches(self, count: int) -> Iterator[slice]:
        """Slices short enough for the clock. The first is always done, so that there is a plan."""
        step = max(1, GENES_IN_ONE_CALL // self.retailers)
        for first in range(0, count, step):
            if first and self.control.should_stop():
                return
            yield slice(first, min(count, first + step))

    def _evaluate(self, rows: Ints) -> None:
        """Step 2. The best feasible member is recorded, whether it survives or not."""
        best = _justify_and_score(self.network, self.scorer, self.pool, rows)
        if best >= 0 and self.pool.fitness[best] < self.control.cost * BETTER:
            self.control.offer(tours(self.network, self.pool.genes[best]), self.pool.fitness[best])

    def _rank(self) -> None:
        self.rows = self.rows[np.argsort(self.pool.fitness[self.rows], kind="stable")]


@kernel
def _make_children(pool: _Pool, matings: _Matings, mutation: float, rng: Rng) -> None:
    for i, row in enumerate(matings.child):
        mother, father = pool.genes[matings.mother[i]], pool.genes[matings.father[i]]
        cross(mother, father, matings.begin[i], matings.end[i], pool.genes[row])
        mutate(pool.genes[row], mutation, rng)


@kernel
def _justify_and_score(network: Network, scorer: Scorer, pool: _Pool, rows: Ints) -> int:
    """Returns the best feasible one of these rows, or -1."""
    best = -1
    for row in rows:
        vehicles = justify(pool.genes[row], pool.scratch)
        pool.fitness[row], feasible = score(network, scorer, pool.genes[row], vehicles)
        if feasible and (best < 0 or pool.fitness[row] < pool.fitness[best]):
            best = row
    return best
