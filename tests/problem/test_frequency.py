import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import irpmodel
from irpmodel.problem.cost import price_route
from irpmodel.problem.frequency import FrequencyCurve, best_frequency
from irpmodel.problem.services import Service
from irpmodel.problem.week import Rhythm
from tests.support import awkward, random_instance

amounts = st.floats(-6, 9).map(lambda power: 10**power)
curves = st.builds(FrequencyCurve, amounts, amounts | st.just(0), amounts, amounts | st.just(0))


@given(curves, amounts)
def test_the_derivatives_are_those_of_the_cost(curve, x):
    low, high = x * (1 - 1e-5), x * (1 + 1e-5)
    slope = (curve.cost(high) - curve.cost(low)) / (high - low)
    assert curve.slope(x) == pytest.approx(slope, abs=1e-8 * curve.cost(x) / x)
    bend = (curve.slope(high) - curve.slope(low)) / (high - low)
    assert curve.curvature(x) == pytest.approx(bend, rel=1e-6, abs=1e-9 * curve.trip_cost / x)


@given(curves)
def test_the_slope_changes_sign_at_the_minimum(curve):
    x = curve.minimum()
    assert curve.slope(x * (1 - 1e-9)) < 0 < curve.slope(x * (1 + 1e-9))


def test_closed_forms():
    assert FrequencyCurve(10, 25_000, 0, 0).minimum() == 50  # the economic order quantity
    assert FrequencyCurve(1, 0, 2_000, 0).minimum() == pytest.approx(100)  # (C / 2A) ^ (2/3)
    assert FrequencyCurve(0, 1, 1, 1).minimum() == math.inf
    assert FrequencyCurve(1, 0, 0, 1).minimum() == 0


@pytest.mark.parametrize("kind", ["plain", "slow", "rules"])
def test_a_routes_curve_is_the_evaluators_cost(kind):
    instance = random_instance(kind, 1)
    best = best_frequency(instance, ["R2"])
    routes = [price_route(instance, [2], service) for service in instance.services]
    assert [best.curve.cost(r.frequency) for r in routes] == pytest.approx([r.cost for r in routes])
    assert (best.cost, best.frequency) == min(
        (r.cost, r.frequency) for r in routes if not r.violations
    )
    assert best.continuous_cost == pytest.approx(
        price_route(
            instance,
            [2],
            Service(instance.fleets[0], Rhythm.of_frequency(best.continuous_frequency)),
        ).cost
    )
    assert best.continuous_cost <= min(route.cost for route in routes)


def test_an_infeasible_route_has_no_frequency():
    best = best_frequency(random_instance("plain", 1).with_settings(max_distance=1), ["R1", "R2"])
    assert (best.frequency, best.cost) == (None, math.inf)
    assert best.continuous_cost < math.inf


@pytest.mark.parametrize("stops", [[], "R1", ["R1", "R1"], ["nobody"]])
def test_bad_stops_are_refused(stops):
    with pytest.raises(irpmodel.InputError):
        best_frequency(awkward("plain"), stops)
