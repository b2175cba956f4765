import math
from itertools import pairwise

import numpy as np
import pytest

import irpmodel
from heuristics.core.control import Control
from heuristics.core.route_cost import plan_cost
from heuristics.search import search
from heuristics.search.rules import new_rules
from irpmodel.prepare.arrays import to_network
from irpmodel.problem.evaluation import plan_from_sites
from tests.networks import FEATURES, NETWORK_OPTIMA, network, network_optimum, random_network


def run(instance, iterations=3000, threads=1, **arguments):
    return irpmodel.solve(instance, "search", iterations=iterations, threads=threads, **arguments)


def one_trip_a_day(stores, vehicles, **keys):
    """Stores with a unit of demand and no stock cost."""
    stock = {"demand_mean": 1, "demand_std": 0, "holding_cost": 0}
    return irpmodel.Instance(
        depots=[{"id": "D", "x": 0, "y": 0}],
        retailers=[stock | {"id": f"R{i}"} | store for i, store in enumerate(stores, 1)],
        vehicles=[{"fixed_cost": 0, "cost_per_distance": 1} | vehicle for vehicle in vehicles],
        **{"days_per_year": 1, "frequencies": [1], "safety_factor": 0} | keys,
    )


@pytest.mark.parametrize("name", NETWORK_OPTIMA)
def test_it_finds_the_optimum_of_each_network(name):
    assert run(network(name)).cost == pytest.approx(NETWORK_OPTIMA[name], rel=1e-7)


@pytest.mark.parametrize(("seed", "features"), [*((s, None) for s in range(5)), (0, FEATURES)])
def test_it_agrees_with_enumeration(seed, features):
    instance = random_network(seed, features, size=4)
    best = network_optimum(instance)
    if math.isinf(best):
        with pytest.raises((irpmodel.InfeasibleError, irpmodel.NoPlanError)):
            run(instance)
    else:
        assert run(instance).cost == pytest.approx(best, rel=1e-9)


def test_a_plain_network_compiles_none_of_the_rules():
    assert new_rules(to_network(network("products"))) is None
    assert new_rules(to_network(network("windows"))) is not None


@pytest.mark.parametrize(("stores", "trucks"), [(3, 2), (24, 13)])
def test_trips_that_fit_the_truck_days_but_not_the_trucks_are_hired_out(stores, trucks):
    # Each trip takes six hours of a ten-hour day, so one truck makes just one.
    angles = np.arange(stores) * 2 * math.pi / stores
    truck = {"capacity": 1, "speed": 100, "hours_per_day": 10}
    instance = one_trip_a_day(
        [{"x": 30 * math.cos(angle), "y": 30 * math.sin(angle)} for angle in angles],
        [truck | {"id": "own", "count": trucks}, truck | {"id": "hired", "fixed_cost": 100}],
    )
    assert run(instance, 10_000).cost == pytest.approx(60 * stores + 100 * (stores - trucks))


def test_two_routes_trade_their_only_trucks():
    truck = {"capacity": 1, "count": 1, "trips_per_day": 1}
    instance = one_trip_a_day(
        [{"x": 10, "y": 0}, {"x": -50, "y": 0}],
        [truck | {"id": "frugal"}, truck | {"id": "thirsty", "cost_per_distance": 2}],
    )
    start = plan_from_sites(instance, [[1], [2]], [0, 1])
    assert run(instance, 1, start=start).cost <= 20 + 2 * 100
    assert run(instance, 200, start=start).cost == pytest.approx(2 * 20 + 100)


def test_a_store_is_reached_in_time_through_another_where_the_direct_road_is_slow():
    stores = [{"x": 10 * i, "y": 0, "window": [0, i]} for i in range(1, 9)]
    durations = 50 * (1 - np.eye(9))
    for before, after in pairwise([*range(9), 0]):
        durations[before, after] = 1
    instance = one_trip_a_day(stores, [{"id": "truck", "capacity": 9}], durations=durations)
    (route,) = run(instance).plan.routes
    assert route.stops == tuple(f"R{i}" for i in range(1, 9))


def test_missing_roads_are_avoided_with_durations_and_windows():
    instance = random_network(2, ["durations", "windows", "depots"], size=4)
    durations = instance.durations.copy()
    durations[[0, 1, 2, 4], [2, 2, 3, 0]] = math.inf
    instance = instance.replace(durations=durations)
    assert run(instance).cost == pytest.approx(network_optimum(instance), rel=1e-9)


def test_threads_on_regions_share_a_limited_fleet():
    places = np.random.default_rng(0).uniform(-50, 50, (400, 2))
    own = {"id": "own", "capacity": 10, "count": 20, "trips_per_day": 1}
    instance = one_trip_a_day(
        [{"x": x, "y": y} for x, y in places],
        [own, {"id": "hired", "capacity": 10, "fixed_cost": 50}],
    )
    arrays, alone, together = (
        to_network(instance),
        Control(iterations=10_000),
        Control(iterations=10_000, threads=3),
    )
    search(arrays, alone)
    search(arrays, together)
    assert together.services.count(0) == 20
    assert together.cost == pytest.approx(plan_cost(arrays, together.best, together.services))
    assert together.cost < 1.03 * alone.cost
