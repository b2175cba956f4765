from itertools import combinations

import numpy as np
import pytest

import irpmodel
from heuristics.core.route_cost import plan_cost
from heuristics.search.archive import Archive, table_of
from heuristics.search.cover import cheapest_cover
from heuristics.search.rules import TRUCK
from heuristics.search.state import Route
from irpmodel.prepare.arrays import to_network
from tests.networks import random_network
from tests.support import optimum


def cover(columns, costs, size, below=np.inf, work=10**8):
    starts = np.cumsum([0, *map(len, columns)]).astype(np.int32)
    return cheapest_cover(
        costs, starts, np.concatenate(columns).astype(np.int32), size, below, work
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_cover_is_the_cheapest_of_all_subsets(seed):
    rng = np.random.default_rng(seed)
    # Each of six blocks stands for 20 rows, so that a column spans several words.
    blocks = [rng.choice(6, rng.integers(1, 4), replace=False) for _ in range(13)]
    columns = [(20 * block[:, None] + np.arange(20)).ravel() for block in blocks]
    costs = np.sort(rng.random(13))
    exact = [
        costs[list(chosen)].sum()
        for count in range(1, 7)
        for chosen in combinations(range(13), count)
        if sorted(np.concatenate([blocks[j] for j in chosen])) == list(range(6))
    ]
    chosen, finished = cover(columns, costs, 120)
    assert finished
    assert costs[chosen].sum() == pytest.approx(min(exact, default=0))


def test_a_cover_must_beat_the_limit():
    columns, costs = [[0], [1], [0, 1]], np.array([1.0, 2.0, 4.0])
    assert sorted(cover(columns, costs, 2, below=3.5)[0]) == [0, 1]
    assert len(cover(columns, costs, 2, below=3.0)[0]) == 0
    assert not cover(columns, costs, 2, work=0)[1]


def priced(network, routes):
    rows = Route.zeros(len(routes))
    rows["cost"] = [plan_cost(network, [route]) for route in routes]
    rows["size"] = [len(route) for route in routes]
    return table_of(routes, rows)


def test_an_archive_of_every_route_gives_the_optimum():
    instance = irpmodel.generate(5, "low", seed=2).with_settings(cost_per_distance=0, speed=None)
    instance = instance.with_settings(max_distance=None)  # So the order of stops does not matter.
    network, archive = to_network(instance), Archive()
    groups = [list(group) for size in range(1, 6) for group in combinations(range(1, 6), size)]
    archive.table = priced(network, [g for g in groups if plan_cost(network, [g]) < np.inf])
    table, finished = archive.repartition(network, priced(network, groups[:5]))
    assert finished
    assert plan_cost(network, table.routes()) == pytest.approx(optimum(instance))


def test_set_partitioning_keeps_to_the_trucks_that_there_are():
    network = to_network(random_network(0, ["types"], size=3))
    hired, own = 0, network.rhythms

    def singles(service, costs):
        rows = Route.zeros(3)
        rows["cost"], rows["size"], rows["service"] = costs, 1, service
        rows["days"], rows["use"] = 1, TRUCK * (service == own)
        return table_of([[1], [2], [3]], rows)

    archive = Archive()
    archive.table = singles(own, [5, 9, 3])
    table, finished = archive.repartition(network, singles(hired, 10), np.array([[0], [2 * TRUCK]]))
    assert finished
    services = dict(zip(table.stops, table.entries["service"], strict=True))
    assert services == {1: own, 2: hired, 3: own}
