"""The chromosome of section 4.4 and its operators.

Gene `i` is the vehicle of retailer `i + 1`. Vehicles are numbered from 1, as in the paper.
"""

import math

import numpy as np

from heuristics.core.arrays import Floats, Ints
from heuristics.core.control import Routes
from heuristics.core.jit import inline, kernel
from heuristics.core.rng import Rng, below, uniform


def encode(routes: Routes) -> Ints:
    genes = np.empty(sum(map(len, routes)), np.int32)
    for vehicle, stops in enumerate(routes, 1):
        genes[np.array(stops) - 1] = vehicle
    return genes


def decode(genes: Ints) -> Routes:
    """Section 4.4.1: each vehicle's retailers, by rising number."""
    groups: dict[int, list[int]] = {}
    for site, vehicle in enumerate(genes.tolist(), 1):
        groups.setdefault(vehicle, []).append(site)
    return [groups[vehicle] for vehicle in sorted(groups)]


@kernel
def justify(genes: Ints, new_number: Ints) -> int:
    """Section 4.4.2: number the vehicles in order of their first retailers. Returns how many.

    `new_number` is scratch, with a place for every vehicle number.
    """
    for vehicle in range(len(new_number)):
        new_number[vehicle] = 0
    vehicles = 0
    for gene in range(len(genes)):
        old = np.uint32(genes[gene])
        is_new = new_number[old] == 0
        vehicles += is_new
        new_number[old] += is_new * vehicles  # No branch: the processor could not predict it.
        genes[gene] = new_number[old]
    return vehicles


@kernel
def cross(mother: Ints, father: Ints, begin: int, end: int, child: Ints) -> None:
    """Section 4.4.3: the mother's genes, with the father's from `begin` up to `end`.

    One-point crossover has `end` at the chromosome's end. Swapped parents give the sibling.
    """
    for gene in range(len(child)):
        child[gene] = father[gene] if begin <= gene < end else mother[gene]


@kernel
def mutate(genes: Ints, probability: float, rng: Rng) -> None:
    """Section 4.4.4: with this probability, each gene takes another vehicle, or one more."""
    if probability == 0:
        return
    vehicles = 0
    for gene in range(len(genes)):
        vehicles = max(vehicles, genes[gene])
    choices = min(vehicles + 1, len(genes))
    log_unchanged = math.log1p(-probability)
    place = _genes_skipped(log_unchanged, rng)
    while place < len(genes):
        gene = int(place)
        genes[gene] = (genes[gene] + below(rng, choices - 1)) % choices + 1
        place += 1 + _genes_skipped(log_unchanged, rng)


@inline
def _genes_skipped(log_unchanged: float, rng: Rng) -> float:
    """A geometric draw, in place of one draw for each gene that does not mutate."""
    return np.floor(math.log(1 - uniform(rng)) / log_unchanged)


def selection_probabilities(fitness: Floats) -> Floats:
    """Section 4.4.6: (FF - ff) / (FF (PS - 1)). Fitness is a cost, so less is likelier."""
    total = fitness.sum()
    if total == 0:
        return np.full(len(fitness), 1 / len(fitness))
    return (total - fitness) / (total * (len(fitness) - 1))


def spin_roulette(fitness: Floats, spins: Floats) -> Ints:
    """For each r in (0, 1], the member i with qp[i - 1] < r <= qp[i]."""
    cumulative = np.cumsum(selection_probabilities(fitness))
    return np.searchsorted(cumulative[:-1], spins).astype(np.int32)
