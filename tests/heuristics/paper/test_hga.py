"""The worked examples of section 4.4, and the algorithm as a whole."""

import numba
import numpy as np
import pytest

import irpmodel
from heuristics.core.rng import new_rng
from heuristics.paper import hga
from heuristics.paper.chromosome import (
    cross,
    decode,
    encode,
    justify,
    mutate,
    selection_probabilities,
    spin_roulette,
)
from heuristics.paper.fitness import new_scorer, score, tours
from irpmodel.prepare.arrays import to_network
from irpmodel.problem.cost import price_at_best_service
from tests.paper_support import network_of
from tests.support import OPTIMA, awkward


def genes(text):
    return np.array(text.split(), np.int32)


def justified(chromosome):
    chromosome = chromosome.copy()
    vehicles = justify(chromosome, np.empty(len(chromosome) + 1, np.int32))
    assert vehicles == len(set(chromosome))
    return chromosome


MOTHER, FATHER = genes("1 2 3 1 2 2 3 4 4 1"), genes("1 2 3 4 2 1 5 4 5 3")


def test_4_4_1_representation():
    chromosome, routes = genes("2 1 4 2 1 1 4 3 3 2"), [[2, 5, 6], [1, 4, 10], [8, 9], [3, 7]]
    assert decode(chromosome) == routes
    assert encode(routes).tolist() == chromosome.tolist()


@pytest.mark.parametrize("text", ["2 1 4 2 1 1 4 3 3 2", "5 1 3 5 1 1 3 2 2 5"])
def test_4_4_2_justification(text):
    assert justified(genes(text)).tolist() == MOTHER.tolist()


@pytest.mark.parametrize(
    ("begin", "end", "first", "second"),
    [
        (3, 6, "1 2 3 4 2 1 3 4 4 1", "1 2 3 1 2 2 5 4 5 3"),
        (5, 10, "1 2 3 1 2 1 5 4 5 3", "1 2 3 4 2 2 3 4 4 1"),
    ],
    ids=["two-point", "one-point"],
)
def test_4_4_3_crossover(begin, end, first, second):
    children = np.empty((2, 10), np.int32)
    cross(MOTHER, FATHER, begin, end, children[0])
    cross(FATHER, MOTHER, begin, end, children[1])
    assert children.tolist() == [genes(first).tolist(), genes(second).tolist()]


def mutants(probability, count):
    rng, copies = new_rng(0), np.tile(MOTHER, (count, 1))
    for copy in copies:
        mutate(copy, probability, rng)
    return copies


def test_4_4_4_mutation():
    copies = mutants(0.05, 10_000)
    assert genes("1 2 3 1 4 2 3 4 4 1").tolist() in copies.tolist()
    assert genes("1 2 3 1 5 2 3 4 4 1").tolist() in copies.tolist()
    assert copies.max() == 5
    assert (copies != MOTHER).mean(axis=0) == pytest.approx([0.05] * 10, abs=0.008)
    assert (mutants(0.0, 20) == MOTHER).all()
    assert (mutants(1.0, 20) != MOTHER).all()


def test_4_4_5_fitness_is_the_cost_with_a_penalty_for_each_stranded_retailer():
    instance = irpmodel.generate(10, seed=2).with_settings(max_distance=330)
    network, rng = to_network(instance), np.random.default_rng(0)
    scorer, seen = new_scorer(network, 1e6), set()
    fitness_of = numba.njit(lambda net, scorer, genes: score(net, scorer, genes, genes.max()))
    for _ in range(200):  # Most of these routes come from the memo.
        chromosome = justified(rng.integers(1, 8, 10, np.int32))
        routes = [price_at_best_service(instance, stops) for stops in tours(network, chromosome)]
        expected = sum(1e6 * len(r.stops) if r.violations else r.cost for r in routes)
        fitness, feasible = fitness_of(network, scorer, chromosome)
        assert (fitness, feasible) == (pytest.approx(expected), expected < 1e6)
        seen.add(feasible)
    assert seen == {True, False}


def test_4_4_6_roulette():
    fitness = np.array([10.0, 30.0, 60.0])
    assert selection_probabilities(fitness) == pytest.approx([0.45, 0.35, 0.2])
    spins = np.array([1e-9, 0.45, 0.4501, 0.79, 0.81, 1.0])
    assert spin_roulette(fitness, spins).tolist() == [0, 0, 1, 1, 2, 2]
    assert selection_probabilities(np.zeros(2)).tolist() == [0.5, 0.5]


def test_4_4_7_tours():
    """The paper gives no map. This one has its orders as the shortest."""
    places = {4: (10, 0), 10: (10, 10), 1: (0, 10), 2: (-10, 0), 6: (-10, -10), 5: (0, -10)}
    instance = network_of([places.get(site, (site, 50)) for site in range(1, 11)], [100] * 10)
    expected = [[4, 10, 1], [2, 6, 5], [3, 7], [8, 9]]
    for found, tour in zip(tours(to_network(instance), MOTHER), expected, strict=True):
        assert found in (tour, tour[::-1])


@pytest.mark.parametrize("crossover", ["one-point", "two-point", "both"])
@pytest.mark.parametrize("survivors", ["best", "children"])
def test_a_small_instance_is_solved(crossover, survivors):
    options = {"crossover": crossover, "survivors": survivors, "population": 100}
    result = irpmodel.solve(awkward("plain"), "hga", options=options)
    assert result.cost == pytest.approx(OPTIMA["plain"])


def test_the_elite_outlives_any_mutation():
    options = {"survivors": "children", "mutation": 1, "stall_generations": 9}
    options |= {"start_from": "sweep"}
    instance = irpmodel.example("s02-n50")
    assert irpmodel.solve(instance, "hga", options=options).iterations == 9  # It never changed.
    assert (
        irpmodel.solve(instance, "hga", options=options | {"elite": 0}, iterations=30).iterations
        > 9
    )


def test_slices_do_not_change_the_result(monkeypatch):
    instance = irpmodel.example("s01-n20")
    whole = irpmodel.solve(instance, "hga", iterations=10).plan
    monkeypatch.setattr(hga, "GENES_IN_ONE_CALL", 60)
    assert irpmodel.solve(instance, "hga", iterations=10).plan == whole
