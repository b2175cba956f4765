"""Every exact method against enumeration, on numbers that are out of all proportion."""

import math

import numpy as np
import pytest

import irpmodel
from irpmodel.bounds.branch_price.node import NodeSolver
from tests.support import EXTREMES, by_hand, extreme_instance, hard_case, optimum

COLD = {"warm_start": "none"}


@pytest.fixture(autouse=True)
def no_search(monkeypatch):
    """A good first plan would hide a bound that is too high."""
    monkeypatch.setattr("irpmodel.solver.methods.search_and_bound.search", lambda *arguments: None)


def assert_proves(instance, best, method):
    run = {"options": COLD if method == "mip" else None, "threads": 1, "iterations": 1000}
    if math.isinf(best):
        with pytest.raises(irpmodel.InfeasibleError):
            irpmodel.solve(instance, method, **run)
        return None
    result = irpmodel.solve(instance, method, **run)
    assert (result.status, result.cost) == ("optimal", pytest.approx(best, rel=1e-6))
    assert all(step.lower_bound <= best * (1 + 1e-7) for step in result.history)
    return result


@pytest.mark.parametrize("method", ["mip", "branch-price"])
@pytest.mark.parametrize("seed", [1, 4])
@pytest.mark.parametrize("kind", EXTREMES)
def test_extreme_numbers_give_the_enumerated_optimum(kind, seed, method):
    instance = extreme_instance(kind, seed)
    assert_proves(instance, optimum(instance), method)


@pytest.mark.parametrize(
    ("name", "method", "best"),
    [
        ("false-optimum", "mip", 435.098028),
        ("bound-above-plan", "mip", 525),
        ("shared-addresses", "branch-price", 28117.7437),  # as mip proves
        ("load-within-tolerance", "branch-price", 16767.1246),  # likewise
    ],
)
def test_hard_cases_are_proven(name, method, best):
    assert_proves(hard_case(name), best, method)


@pytest.mark.parametrize("method", ["mip", "branch-price"])
@pytest.mark.parametrize("way_back", [40, 90], ids=["symmetric", "one-way"])
@pytest.mark.parametrize(("excess", "routes"), [(0.9995e-9, 1), (1.005e-9, 2)])
def test_the_evaluator_decides_on_a_length_at_the_very_limit(excess, routes, way_back, method):
    roads = [[0, 50, 30], [50, 0, 40], [30, way_back, 0]]
    instance = by_hand(xy=None, distances=roads, max_distance=120 / (1 + excess), holding_cost=0)
    assert len(assert_proves(instance, optimum(instance), method).plan.routes) == routes


def test_an_address_that_is_a_shortcut_may_be_called_at_twice():
    # R1 to R3 share an address, and R4 and R5 can be reached and left only by way of it.
    at = [0, 1, 1, 1, 2, 3]
    roads = np.array([[0, 1, 99, 99], [1, 0, 1, 1], [99, 1, 0, 99], [99, 1, 99, 0]])
    stock = {"demand_mean": [1] * 5, "demand_std": 0, "holding_cost": 0}
    instance = by_hand(xy=None, distances=roads[np.ix_(at, at)], **stock)
    assert_proves(instance, 25 * (5 + 0.5 * 6), "branch-price")


def test_a_model_out_of_proportion_hands_over_or_claims_less():
    instance = by_hand(speed=1e-9)
    assert "takes over" in assert_proves(instance, optimum(instance), "mip").notices[-1]
    capped = irpmodel.solve(instance, "mip", options=COLD | {"max_routes": 1})
    assert capped.status == "feasible" and "can prove nothing" in capped.notices[-1]
    assert capped.lower_bound == irpmodel.solve(instance, "direct").lower_bound


def test_a_tree_that_ends_with_a_gap_says_so(monkeypatch):
    monkeypatch.setattr(NodeSolver, "solve", lambda self: [])
    result = irpmodel.solve(hard_case("eight"), "branch-price", iterations=5)
    assert result.status == "feasible" and "no further" in result.notices[-1]
