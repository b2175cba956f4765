import math

import numpy as np
import pytest

import irpmodel
from heuristics.paper import sweep as sweep_module
from heuristics.paper.angles import clockwise, embed
from irpmodel.prepare.arrays import to_network
from irpmodel.problem.cost import price_at_best_service, route_length
from tests.support import random_instance


def cost_of(instance, stops):
    route = price_at_best_service(instance, stops)
    return math.inf if route.violations else route.cost


def with_stop(instance, stops, site):
    """Insertion and 2-opt that measure whole routes, with no shortcuts."""
    places = range(len(stops) + 1)
    stops = min(
        ([*stops[:i], site, *stops[i:]] for i in places), key=lambda s: route_length(instance, s)
    )
    improved = True
    while improved:
        improved = False
        for i in range(len(stops)):
            for j in range(i + 2, len(stops) + 1):
                turned = stops[:i] + stops[i:j][::-1] + stops[j:]
                if route_length(instance, turned) < route_length(instance, stops) - 1e-9:
                    stops, improved = turned, True
    return stops


def pseudo_code(instance, order):
    """Section 4.1 as printed, on the plain evaluator: the cost of the best of 2N sweeps."""
    costs = []
    for line in (order, order[::-1]):
        for start in range(len(line)):
            first, *rest = line[start:] + line[:start]
            routes = [[first]]
            for site in rest:
                joint = with_stop(instance, routes[-1], site)
                separate = cost_of(instance, routes[-1]) + cost_of(instance, [site])
                if cost_of(instance, joint) < separate:
                    routes[-1] = joint
                else:
                    routes.append([site])
            costs.append(sum(cost_of(instance, stops) for stops in routes))
    return min(costs)


@pytest.mark.parametrize("kind", ["plain", "asymmetric", "rules", "short-range", "slow"])
def test_the_sweep_equals_the_papers_pseudo_code(kind):
    instance = random_instance(kind, 3, size=11).with_settings(capacity=200, max_delivery=None)
    result = irpmodel.solve(instance, "sweep")
    order = clockwise(to_network(instance)).tolist()
    assert result.cost == pytest.approx(pseudo_code(instance, order))
    assert result.iterations == 22


@pytest.mark.parametrize(
    ("name", "direct", "swept"),
    [("s03-n100", 357_998.64, 166_698.92), ("s30-n200", 214_745.44, 132_268.78)],
)
def test_costs_equal_those_of_an_independent_implementation(name, direct, swept):
    assert irpmodel.solve(irpmodel.example(name), "direct").cost == pytest.approx(direct, abs=0.01)
    assert irpmodel.solve(irpmodel.example(name), "sweep").cost == pytest.approx(swept, abs=0.01)


def test_a_route_grown_in_slices_is_the_same(monkeypatch):
    instance = irpmodel.example("s01-n20")
    whole = irpmodel.solve(instance, "sweep").plan
    monkeypatch.setattr(sweep_module, "STOPS_IN_ONE_CALL", 2)
    assert irpmodel.solve(instance, "sweep").plan == whole


@pytest.mark.parametrize("key", ["xy", "lat_lon"])
def test_the_line_turns_clockwise(key):
    east, north, west, south = (1, 0), (0, 1), (-1, 0.001), (0, -1)
    places = np.array([(0, 0), east, north, south, west], float)
    if key == "lat_lon":  # across the date line
        places = np.column_stack([places[:, 1] - 17, (places[:, 0] + 359.5) % 360 - 180])
    base = random_instance("plain", 0, size=4).model_dump(exclude={"distances"})
    names = ("x", "y") if key == "xy" else ("lat", "lon")
    for site, place in zip([base["depot"], *base["retailers"]], places.tolist(), strict=True):
        site.update({"x": None, "y": None} | dict(zip(names, place, strict=True)))
    order = clockwise(to_network(irpmodel.Instance(**base))).tolist()
    assert (order * 2)[order.index(2) :][:4] == [2, 1, 3, 4]


def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


@pytest.mark.parametrize("width", [1, 0])
def test_the_embedding_recovers_a_plane_or_a_line(width):
    matrix = distances(np.random.default_rng(1).uniform(-50, 50, (90, 2)) * (1, width))
    assert distances(embed(matrix)) == pytest.approx(matrix, abs=1e-6)


def test_a_matrix_alone_gives_the_plan_of_its_coordinates():
    instance = irpmodel.example("s03-n100")
    retailers = [retailer.replace(x=None, y=None) for retailer in instance.retailers]
    matrix = distances(instance.coordinates)
    bare = instance.replace(depot={"id": "DC"}, retailers=retailers, distances=matrix)
    expected = irpmodel.solve(instance, "sweep").cost
    assert irpmodel.solve(bare, "sweep").cost == pytest.approx(expected)
