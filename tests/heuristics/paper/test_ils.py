import numpy as np
import pytest

import irpmodel
from heuristics.paper.natural_frequency import natural_frequencies
from irpmodel.prepare.arrays import to_network
from tests.paper_support import network_of


def test_the_natural_frequency_minimises_13_among_the_feasible():
    instance = network_of([(1, 0)] * 3, [3000, 3000, 9000])
    trips, costs = natural_frequencies(to_network(instance), np.array([0, 50, 100.0, 900]))
    # 10 f + 15000 / f is least at 50, and 15 f + 15000 / f at 25; 9000 / 50 would not fit.
    assert trips[1:].tolist() == [50, 25, 175]
    assert costs[1:] == pytest.approx([800, 975, 95 * 175 + 45_000 / 175])


def test_a_fast_route_picks_up_a_slow_neighbour_but_not_a_far_one():
    """Figures 2 and 3: R3 lies on the way, and R4 is on the same bearing but far out."""
    instance = network_of([(50, 10), (50, -10), (50, 0), (200, 0)], [12_000, 12_000, 500, 500])
    for method in ("ils1", "ils2", "ils3"):
        routes = irpmodel.solve(instance, method).plan.routes
        found = {(frozenset(route.stops), route.frequency) for route in routes}
        assert found == {(frozenset({"R1", "R2", "R3"}), 175), (frozenset({"R4"}), 25)}


def test_with_one_group_it_is_the_sweep():
    instance = irpmodel.example("s02-n50").with_settings(frequencies=[350])
    assert irpmodel.solve(instance, "ils1").plan == irpmodel.solve(instance, "sweep").plan


def test_the_variants_differ_only_in_the_trip_estimate():
    """On a ring of radius 50, ILS3 with D/n = 50 is ILS1, and with D/n = 100 it is ILS2."""
    rng = np.random.default_rng(0)
    angles = rng.uniform(0, 2 * np.pi, 40)
    ring = 50 * np.column_stack([np.cos(angles), np.sin(angles)])
    instance = network_of(ring, rng.uniform(500, 4000, 40), holding_cost=50)
    one_way, round_trip = (irpmodel.solve(instance, m).cost for m in ("ils1", "ils2"))
    assert one_way != pytest.approx(round_trip)
    for stops, expected in ((10, one_way), (5, round_trip)):
        assert irpmodel.solve(instance, "ils3", options={"stops_per_route": stops}).cost == expected


def test_the_tabu_step_improves_the_best_of_the_three():
    instance = irpmodel.example("s17-n50")
    best = min(irpmodel.solve(instance, method).cost for method in ("ils1", "ils2", "ils3"))
    assert irpmodel.solve(instance, "ils-ts", iterations=0).cost == pytest.approx(best)
    assert irpmodel.solve(instance, "ils-ts").cost < best - 1
