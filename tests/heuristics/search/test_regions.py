import numpy as np
import pytest

import irpmodel
from heuristics.core.control import Control
from heuristics.core.geometry import nearest_retailers
from heuristics.core.network import restricted
from heuristics.core.route_cost import plan_cost, price_route
from heuristics.search import driver, epoch, regions
from heuristics.search.first_plan import first_plan
from irpmodel.prepare.arrays import to_network
from tests.networks import FEATURES, random_network


def savings_routes(network):
    return first_plan(network, nearest_retailers(network, 8), Control())


def test_savings_fill_one_truck_on_each_ray():
    rays = [(r * x, r * y) for x, y in [(1, 0), (0, 1), (-1, 0)] for r in range(10, 14)]
    instance = irpmodel.Instance.from_arrays(
        xy=[(0, 0), *rays],
        **{"demand_mean": [1] * 12, "demand_std": 0, "holding_cost": 0, "capacity": 4},
        **{"days_per_year": 1, "frequencies": [1], "safety_factor": 0},
        **{"fixed_cost": 0, "cost_per_distance": 1},
    )
    network = to_network(instance)
    assert plan_cost(network, savings_routes(network)) == pytest.approx(3 * 26)


@pytest.mark.parametrize("seed", range(6))
def test_savings_visit_everyone_and_join_only_what_keeps_the_rules(seed):
    network = to_network(random_network(seed, FEATURES if seed < 2 else None, size=30))
    routes = savings_routes(network)
    assert sorted(site for route in routes for site in route) == list(range(1, 31))
    assert len(routes) < 30
    assert plan_cost(network, [route for route in routes if len(route) > 1]) < np.inf


def test_a_region_prices_routes_as_the_whole_network_does():
    network, feasible = to_network(random_network(3, FEATURES, size=30)), 0
    sites = np.random.default_rng(0).permutation(np.arange(1, 31, dtype=np.int32))[:12]
    region = restricted(network, sites)
    for first in range(1, 12):
        for stops in (np.int32([first]), np.int32([first, first + 1])):
            assert price_route(region, stops) == price_route(network, sites[stops - 1])
            feasible += price_route(region, stops)[0] < np.inf
    assert feasible > 5


@pytest.mark.parametrize("strays", [False, True])
def test_a_cut_keeps_every_route_and_is_even(strays):
    network = to_network(irpmodel.generate(600, seed=1))
    routes = savings_routes(network)
    parts = regions.cut(network, routes, 5, np.random.default_rng(0), strays)
    assert sorted(route for part in parts for route in part) == sorted(routes)
    assert [sum(map(len, part)) for part in parts] == pytest.approx([120] * 5, abs=30)


def test_regions_improve_the_first_plan_and_repeat():
    instance = irpmodel.generate(800, "low", seed=2)
    first, longer, again = (
        irpmodel.solve(instance, "search", iterations=steps, threads=1)
        for steps in (0, 20_000, 20_000)
    )
    assert longer.cost < 0.99 * first.cost
    assert (longer.plan, longer.iterations) == (again.plan, 20_000)


@pytest.mark.parametrize("threads", [1, 3])
def test_regions_share_limited_trucks(threads, monkeypatch):
    instance = random_network(0, ["types", "depots", "week", "count"], size=60)
    whole = irpmodel.solve(instance, "search", iterations=8_000, threads=1)
    for module in (driver, epoch):
        monkeypatch.setattr(module, "FEWEST_STOPS_FOR_REGIONS", 0)
    for name, value in {"REGION_STOPS": 20, "REGION_ROUTES": 4, "FEWEST_STOPS": 10}.items():
        monkeypatch.setattr(regions, name, value)
    in_regions = irpmodel.solve(instance, "search", iterations=8_000, threads=threads)
    assert in_regions.cost < 1.03 * whole.cost
