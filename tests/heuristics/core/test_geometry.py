"""Neighbours and shortest ways, against brute force on `Instance.distance`."""

from itertools import permutations

import numpy as np
import pytest

from heuristics.core import geometry
from irpmodel.prepare import arrays
from tests.support import random_instance


@pytest.fixture(
    params=[
        *((kind, 100) for kind in ("plain", "asymmetric", "missing-roads", "zeros", "sphere")),
        *((kind, 0) for kind in ("plain", "zeros", "sphere")),
    ],
    ids=str,
)
def cases(request, monkeypatch):
    """Networks, with or without a matrix, each beside its true distances."""
    kind, largest_matrix = request.param
    monkeypatch.setattr(arrays, "LARGEST_BUILT_MATRIX", largest_matrix)
    monkeypatch.setattr(geometry, "ROWS_AT_ONCE", 4)
    found = []
    for seed, size in enumerate([1, 2, 3, 9, 9]):
        instance, sites = random_instance(kind, seed, size), range(size + 1)
        true = np.array([[instance.distance(i, j) for j in sites] for i in sites])
        found.append((arrays.to_network(instance), true))
    return found


def test_shortest_ways_agree_with_floyd_and_warshall(cases):
    for network, true in cases:
        for via in range(len(true)):
            true = np.minimum(true, true[:, [via]] + true[via])
        out, back = geometry.shortest_ways(network)
        assert out == pytest.approx(true[0])
        assert back == pytest.approx(true[:, 0])


def test_shortest_arcs_are_the_least_over_all_neighbours_on_a_route(cases):
    for network, true in cases:
        for site in range(1, len(true)):
            others = [other for other in range(len(true)) if other != site]
            ends = [(0, 0), *permutations(others, 2)]
            least = min(true[before, site] + true[site, after] for before, after in ends)
            assert geometry.shortest_arcs(network)[site] == pytest.approx(least)


@pytest.mark.parametrize("count", [3, 50])
def test_neighbours_are_the_nearest_other_retailers_in_order(cases, count):
    for network, true in cases:
        apart, size = np.minimum(true, true.T), len(true)
        for site, row in enumerate(geometry.nearest_retailers(network, count)):
            others = [other for other in range(1, size) if other != site]
            assert len(set(row) & set(others)) == len(row) == min(count, size - 2)
            assert apart[site, row] == pytest.approx(sorted(apart[site, others])[: len(row)])
