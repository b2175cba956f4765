import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irpmodel.bounds.quick import quick_bound
from irpmodel.prepare import arrays
from tests.support import KINDS, OPTIMA, awkward, by_hand, optimum, random_instance


def bound(instance):
    network = arrays.to_network(instance)
    return quick_bound(network)


@pytest.mark.parametrize("name", OPTIMA)
def test_it_lies_below_each_awkward_optimum(name):
    assert 0.3 * OPTIMA[name] < bound(awkward(name)) <= OPTIMA[name]


@pytest.mark.parametrize("kind", KINDS)
def test_it_lies_below_the_enumerated_optimum(kind):
    for seed in range(15):
        instance = random_instance(kind, seed, size=1 + seed % 5)
        assert bound(instance) <= optimum(instance)


@settings(max_examples=200)
@given(
    st.lists(st.sampled_from([None, 0, 1, 2, 30, 30]), min_size=16, max_size=16),
    st.lists(st.sampled_from([0, 625, 1250, 2500, 10_000]), min_size=3, max_size=3),
    st.sampled_from([None, 4, 32, 62]),
    st.sampled_from([0, 5, 500]),
)
def test_ties_zeros_and_limits_met_exactly_do_not_lift_it(roads, demands, reach, fixed_cost):
    instance = by_hand(
        xy=None,
        distances=[roads[i : i + 4] for i in range(0, 16, 4)],
        demand_mean=demands,
        demand_std=30,
        holding_cost=1,
        max_distance=reach,
        fixed_cost=fixed_cost,
    )
    assert bound(instance) <= optimum(instance)


def test_by_hand():
    # At 25 a year, R1 has 0.4 of a truck and a round trip of 100, and R2 0.6 and 60.
    # Their arcs give e = 45 and 30, less than the 40 + 36 = 76 of the shares of round trips.
    transport = 25 * (5 + 0.5 * 76)
    assert bound(by_hand(speed=None, frequencies=[25])) == pytest.approx(
        transport + 800 + 2200 * 0.2, rel=1e-8
    )


def test_it_is_tight_for_full_trucks_even_within_the_tolerance():
    instance = by_hand(frequencies=[25], demand_mean=[2500 * (1 + 0.9995e-9)] * 2)
    assert optimum(instance) * (1 - 1e-8) < bound(instance) <= optimum(instance) < math.inf


@pytest.mark.parametrize("kind", ["plain", "zeros", "sphere"])
def test_it_needs_no_matrix(kind, monkeypatch):
    instance = random_instance(kind, 0, 40)
    with_matrix = bound(instance)
    monkeypatch.setattr(arrays, "LARGEST_BUILT_MATRIX", 0)
    assert bound(instance) == pytest.approx(with_matrix, rel=1e-12)
