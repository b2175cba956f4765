import math

import numpy as np
import pytest

import irpmodel
from heuristics.core.control import Control
from heuristics.core.route_cost import plan_cost
from heuristics.search import search
from irpmodel.prepare import arrays
from irpmodel.problem.evaluation import plan_from_sites
from tests.support import KINDS, OPTIMA, awkward, optimum, random_instance


def run(instance, iterations=4000, threads=1, **arguments):
    return irpmodel.solve(instance, "search", iterations=iterations, threads=threads, **arguments)


def unlimited(distances, **settings):
    """Stores with no stock cost and trucks with no limits: only the roads matter."""
    size = len(distances) - 1
    data = {"demand_mean": [1] * size, "demand_std": 0, "holding_cost": 0, "capacity": 1e6}
    data |= {"days_per_year": 1, "frequencies": [1], "safety_factor": 0}
    data |= {"fixed_cost": 0, "cost_per_distance": 1}
    return irpmodel.Instance.from_arrays(distances=distances, **data | settings)


@pytest.mark.parametrize("name", OPTIMA)
def test_it_finds_the_optimum_of_each_awkward_instance(name):
    assert run(awkward(name)).cost == pytest.approx(OPTIMA[name], rel=1e-9)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_enumeration(kind, seed):
    instance = random_instance(kind, seed)
    best = optimum(instance)
    if math.isinf(best):
        with pytest.raises((irpmodel.InfeasibleError, irpmodel.NoPlanError)):
            run(instance)
    else:
        assert run(instance).cost == pytest.approx(best, rel=1e-9)


def test_it_finds_the_only_tour_of_a_one_way_ring():
    ring = [0, *np.random.default_rng(0).permutation(np.arange(1, 26))]
    distances = np.full((26, 26), math.inf)
    distances[ring, np.roll(ring, -1)] = 1
    (route,) = run(unlimited(distances), 20_000).plan.routes
    assert route.stops == tuple(f"R{site}" for site in ring[1:])


def test_a_huge_number_in_place_of_a_missing_road_does_no_harm():
    instance = random_instance("missing-roads", 1).with_settings(max_distance=None)
    disguised = instance.replace(distances=np.minimum(instance.distances, 1e15))
    assert run(disguised).cost == pytest.approx(optimum(instance), rel=1e-9)


def test_one_long_route_goes_round_a_circle():
    angles = np.random.default_rng(0).permutation(150) * 2 * math.pi / 150
    xy = np.column_stack([np.cos(angles), np.sin(angles)])
    instance = unlimited(np.linalg.norm(xy[:, None] - xy, axis=2), fixed_cost=1)
    assert run(instance, 30_000).cost == pytest.approx(1 + 300 * math.sin(math.pi / 150))


def test_a_seed_and_an_iteration_count_repeat_whatever_the_clock_does():
    instance = irpmodel.generate(60, "low", seed=4)
    first = run(instance, 90_000, seed=5)
    again = run(instance, 90_000, seed=5, time_limit=3000, callback=lambda progress: None)
    assert again.plan == first.plan
    assert again.iterations == first.iterations == 90_000
    assert run(instance, 100, seed=5).plan != run(instance, 100, seed=6).plan


def test_it_never_loses_ground_on_a_starting_plan():
    instance = irpmodel.example("s23-n100")
    good = run(instance, 20_000)
    assert run(instance, 10, seed=1, start=good.plan).cost <= good.cost


@pytest.mark.parametrize("name", ["plain", "missing-roads", "rule-frequency-limits"])
def test_it_repairs_an_infeasible_starting_plan(name):
    instance = awkward(name)
    result = run(instance, 12_000, start=plan_from_sites(instance, [range(1, len(instance.sites))]))
    assert result.cost == pytest.approx(OPTIMA[name])
    assert any("infeasible" in notice for notice in result.notices)


@pytest.mark.parametrize(("size", "iterations"), [(40, 60_000), (600, 30_000)])
def test_several_threads_do_about_as_well_as_one(size, iterations):
    instance = irpmodel.generate(size, seed=1)
    together = run(instance, iterations, threads=3)
    assert together.cost <= 1.03 * run(instance, iterations).cost
    assert together.iterations == pytest.approx(iterations, rel=0.02)


@pytest.mark.parametrize("kind", ["plain", "sphere"])
def test_it_needs_no_matrix(kind, monkeypatch):
    monkeypatch.setattr(arrays, "LARGEST_BUILT_MATRIX", 0)
    instance = random_instance(kind, 0)
    assert arrays.to_network(instance).matrix.size == 0
    assert run(instance).cost == pytest.approx(optimum(instance), rel=1e-9)


def test_the_routes_that_it_hands_out_are_feasible():
    network, batches = arrays.to_network(irpmodel.example("s21-n20")), []
    search(network, Control(iterations=30_000), on_routes=batches.append)
    assert batches
    assert all(math.isfinite(plan_cost(network, routes)) for routes in batches)


def test_it_stops_by_itself_on_a_tiny_instance():
    result = irpmodel.solve(
        random_instance("plain", 0, size=4), "search", threads=1, time_limit=600
    )
    assert result.iterations < 100_000


def test_slow_frequencies_that_nobody_can_use_do_no_harm():
    # With a wide margin, the yearly overload first grows with the frequency and only then falls.
    plain = irpmodel.generate(7, seed=1)
    erratic = [store.replace(demand_mean=500, demand_std=600) for store in plain.retailers]
    instance = plain.replace(retailers=erratic).with_settings(
        load_service_level=0.95, holding_cost=1, frequencies=[12, 26, 175, 350]
    )
    assert run(instance).cost == pytest.approx(optimum(instance), rel=1e-9)
