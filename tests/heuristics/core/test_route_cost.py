"""The compiled route cost and the direct costs in numpy, against the plain evaluator."""

import math

import numpy as np
import pytest

from heuristics.core.direct import direct_costs
from heuristics.core.route_cost import NO_SERVICE, plan_cost, price_route
from irpmodel.prepare import arrays
from irpmodel.problem.cost import price_at_best_service
from tests.support import KINDS, by_hand, random_instance


def plain(instance, stops):
    route = price_at_best_service(instance, stops)
    return math.inf if route.violations else pytest.approx(route.cost, rel=1e-11)


@pytest.mark.parametrize("largest_matrix", [0, 100])
@pytest.mark.parametrize("kind", KINDS)
def test_every_route_has_the_evaluators_cost(kind, largest_matrix, monkeypatch):
    monkeypatch.setattr(arrays, "LARGEST_BUILT_MATRIX", largest_matrix)
    rng, feasible = np.random.default_rng(0), 0
    for seed in range(4):
        instance = random_instance(kind, seed, 8)
        network = arrays.to_network(instance)
        assert list(direct_costs(network)) == [plain(instance, [site]) for site in range(1, 9)]
        for _ in range(25):
            stops = (1 + rng.permutation(8)[: rng.integers(1, 7)]).astype(np.int32)
            cost, service = price_route(network, stops)
            assert cost == plain(instance, stops)
            assert (service == NO_SERVICE) == (cost == math.inf)
            feasible += cost < math.inf
    assert feasible >= 10


@pytest.mark.parametrize(("slack", "cost"), [(0.9e-9, 3085), (1.1e-9, math.inf)])
@pytest.mark.parametrize(
    ("limit", "exact"),
    [("capacity", 100), ("max_distance", 120), ("max_hours", 100), ("max_delivery", 60)],
)
def test_limits_have_the_evaluators_tolerance(limit, exact, slack, cost):
    network = arrays.to_network(by_hand(frequencies=[25], **{limit: exact * (1 - slack)}))
    assert plan_cost(network, [[1, 2], []]) == pytest.approx(cost)


def test_stops_alone_can_fill_a_shift():
    network = arrays.to_network(by_hand(speed=None, service_hours=[3, 5], max_hours=4))
    assert [cost < math.inf for cost in direct_costs(network)] == [True, False]
    assert [plan_cost(network, [[site]]) < math.inf for site in (1, 2)] == [True, False]


def test_coordinates_far_from_the_origin_lose_no_digits():
    xy = np.array([(0, 0), (30, 40), (30, 0)]) + 1e15
    instance = by_hand(xy=xy, detour_factor=1.1)
    assert plan_cost(arrays.to_network(instance), [[1, 2]]) == plain(instance, [1, 2])
