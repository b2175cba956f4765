import numpy as np
import pytest

import irpmodel
from heuristics.core import geometry
from heuristics.core.route_cost import plan_cost
from irpmodel.bounds.quick import quick_bound
from irpmodel.io.vrplib import one_day
from irpmodel.prepare import arrays
from irpmodel.problem.whole_distances import GRIDS


@pytest.fixture(params=GRIDS)
def twins(request, tmp_path, monkeypatch):
    """One file with and without a matrix. Its nodes lie so close that rounding makes shortcuts."""
    points = np.random.default_rng(0).integers(14, size=(60, 2))
    kind = {"up": "CEIL_2D", "down": "FLOOR_2D"}.get(request.param, "EUC_2D")
    asked = {"rounding": request.param} if kind == "EUC_2D" else {}
    lines = [f"EDGE_WEIGHT_TYPE: {kind}", "CAPACITY: 9", "NODE_COORD_SECTION"]
    lines += [f"{node} {x} {y}" for node, (x, y) in enumerate(points, 1)]
    lines += ["DEMAND_SECTION", *(f"{node} {int(node > 1)}" for node in range(1, 61))]
    (path := tmp_path / "close.vrp").write_text("\n".join(lines))
    held = irpmodel.read(path, **asked)
    monkeypatch.setattr(one_day, "MAX_MATRIX_SITES", 0)
    return held, irpmodel.read(path, **asked)


def test_distances_are_those_of_the_matrix(twins, tmp_path):
    held, computed = twins
    assert computed.distances is None
    rows = [[computed.distance(i, j) for j in range(60)] for i in range(60)]
    assert rows == held.distances.tolist()
    irpmodel.write(computed, tmp_path / "close.json")
    assert irpmodel.read(tmp_path / "close.json") == computed


@pytest.mark.parametrize("twin", [0, 1])
def test_kernels_and_bounds_need_no_matrix(twins, twin, monkeypatch):
    held = arrays.to_network(twins[0])
    monkeypatch.setattr(arrays, "LARGEST_BUILT_MATRIX", 0)
    computed = arrays.to_network(twins[twin])
    assert computed.matrix.size == 0
    routes = [list(range(first, 60, 7)) for first in range(1, 8)]
    assert plan_cost(computed, routes) == plan_cost(held, routes)
    assert geometry.shortest_ways(computed)[0] == pytest.approx(geometry.shortest_ways(held)[0])
    assert 0.95 * quick_bound(held) <= quick_bound(computed) <= quick_bound(held) * (1 + 1e-12)


def test_a_matrix_with_one_road_of_its_own_is_kept(twins, monkeypatch):
    monkeypatch.setattr(arrays, "LARGEST_BUILT_MATRIX", 0)
    matrix = twins[0].distances.copy()
    matrix[59, 58] += 1
    assert arrays.to_network(twins[0].replace(distances=matrix)).matrix.tolist() == matrix.tolist()


def test_rounding_needs_coordinates_and_no_matrix(twins):
    with pytest.raises(irpmodel.InputError, match=r"rounding.*no distances"):
        twins[0].replace(rounding="up")
