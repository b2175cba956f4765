from itertools import pairwise

import numba
import numpy as np
import pytest

import irpmodel
from heuristics.core.rng import new_rng
from heuristics.paper import ts_sa
from heuristics.paper.linked_plan import NO_ROUTE, link
from heuristics.paper.moves import EXCHANGE, OPEN_ROUTE, RELOCATE, REORDER, Neighbourhood, draw_move
from heuristics.paper.ts_sa import NO_ENTRY, Cooling, accepts, admits, temperatures
from irpmodel.prepare.arrays import to_network
from tests.paper_support import network_of
from tests.support import OPTIMA, awkward

draw = numba.njit(lambda network, plan, around, rng: draw_move(network, plan, around, rng))


def neighbours(kind, within=0.0):
    """Every outcome for R1's route, where routes lie along a road: [1, 2], [3], and [4] far off."""
    network = to_network(network_of([(10, 1), (20, 1), (30, 1), (90, 1)], [100] * 4))
    plan, rng = link(network, [[1, 2], [3], [4]]), new_rng(0)
    stops, others = np.empty((2, 5), np.int32)
    around = Neighbourhood(np.array([kind], np.int32), within, stops, others, np.empty(5))
    found = set()
    for _ in range(300):
        move = draw(network, plan, around, rng)
        if move.home == 0:
            other = () if move.other == NO_ROUTE else sorted(others[: move.other_size].tolist())
            found.add((tuple(stops[: move.home_size].tolist()), tuple(other)))
    return found


def test_the_four_moves():
    assert neighbours(REORDER) == {((2, 1), ())}
    assert neighbours(EXCHANGE) == {((3, 2), (1,)), ((1, 3), (2,))}
    assert neighbours(RELOCATE) == {((2,), (1, 3)), ((1,), (2, 3))}
    assert neighbours(OPEN_ROUTE) == {((2,), (1,)), ((1,), (2,))}


def test_routes_within_a_set_distance_are_adjacent_too():
    assert neighbours(RELOCATE, within=69.0) == neighbours(RELOCATE)
    farther = neighbours(RELOCATE, within=70.0) - neighbours(RELOCATE)
    assert farther == {((2,), (1, 4)), ((1,), (2, 4))}


@pytest.mark.parametrize(
    ("change", "temperature", "taken"),
    [
        (-1, 10, True),
        (0, 10, True),
        (9.99, 10, True),
        (10, 10, False),
        (0, 0, False),
        (-1, 0, True),
    ],
)
def test_the_acceptance_rule(change, temperature, taken):
    assert accepts(float(change), float(temperature), 0.999) == taken


def test_a_move_is_tabu_until_it_leaves_the_list_or_sets_a_record():
    tabu = np.full(2, NO_ENTRY)
    tried = [(7, False), (7, False), (7, False), (7, False), (7, True), (8, False)]
    passed = [admits(tabu, entry, is_record) for entry, is_record in tried]
    assert passed == [True, False, False, True, True, True]


def test_cooling_runs_from_t0_to_the_freezing_point():
    assert list(temperatures(Cooling(80, 10, 0.5, 0.5), seed=0)) == [80, 40, 20]
    alphas = [b / a for a, b in pairwise(temperatures(Cooling(1500, 10, 0.7, 1), seed=0))]
    assert 0.7 <= min(alphas) < 0.8 < 0.9 < max(alphas) <= 1


def test_it_stops_after_noimprove_rounds_of_maxnum():
    instance = awkward("plain")
    options = {"max_num": 40, "no_improve": 3}
    best = irpmodel.solve(instance, "hga", options={"population": 100})
    assert best.cost == pytest.approx(OPTIMA["plain"])
    assert irpmodel.solve(instance, "ts-sa", start=best.plan, options=options).iterations == 120


def test_slices_do_not_change_the_walk(monkeypatch):
    instance, options = irpmodel.example("s01-n20"), {"start_from": "random", "max_num": 50}
    whole = irpmodel.solve(instance, "ts-sa", options=options)
    monkeypatch.setattr(ts_sa, "DISTANCES_IN_ONE_CALL", 1)
    sliced = irpmodel.solve(instance, "ts-sa", options=options)
    assert (sliced.plan, sliced.iterations) == (whole.plan, whole.iterations)
    assert whole.cost < 0.9 * next(step.cost for step in whole.history if step.cost < np.inf)
