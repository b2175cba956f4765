"""An infeasible instance gets advice, and the advice works when it is typed in."""

import pickle
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irpmodel import InfeasibleError
from irpmodel.prepare.feasibility import feasible_network
from tests.support import KINDS, by_hand, optimum, random_instance

NUMBER = r"(\d+(?:\.\d+)?)"
INFINITY = float("inf")


def refusal(instance):
    try:
        feasible_network(instance)
    except InfeasibleError as error:
        return error
    return None


def following(instance, advice):
    """The instance of one retailer after one alternative of a message."""
    changes = re.findall(rf"(?:raise|lower)(?: its)? (\w+) to {NUMBER}", advice)
    changes = {name: float(value) for name, value in changes}
    if offered := re.search(rf"offer a frequency (?:of|from) {NUMBER}", advice):
        changes["frequencies"] = [*instance.frequencies, float(offered[1])]
    assert changes, advice
    return instance.with_settings(**changes)


def maybe(least, most):
    return st.none() | st.floats(least, most)


@settings(max_examples=300)
@given(
    st.fixed_dictionaries(
        {
            "demand_mean": st.lists(st.floats(1, 20_000), min_size=1, max_size=1),
            "demand_std": st.floats(0, 1000),
            "load_service_level": st.sampled_from([0.5, 0.99]),
            "min_frequency": maybe(1, 150),
            "max_frequency": maybe(1, 300),
            "max_delivery": maybe(10, 200),
        }
    )
)
def test_each_alternative_for_a_load_works(changes):
    instance = by_hand(xy=[(0, 0), (3, 4)], holding_cost=1, **changes)
    error = refusal(instance)
    assert (error is None) == (optimum(instance) < INFINITY)
    for advice in str(error).split("; ")[1].split(", or ") if error else ():
        assert optimum(following(instance, advice)) < INFINITY, advice


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"capacity": 12}, "raise capacity to 15, or offer a frequency of 125 or more"),
        ({"capacity": 14.9999999}, "room for 15 a trip even at 100 trips a year, and capacity is"),
        ({"max_delivery": 12}, "offer a frequency of 125 or more"),
        ({"max_delivery": 50, "max_frequency": 28}, "raise its max_frequency to 100"),
        ({"max_delivery": 12, "max_frequency": 200}, "offer a frequency from 125 to 200"),
        ({"capacity": 19, "load_service_level": 0.99}, "lower load_service_level to 0.841344"),
    ],
)
def test_the_advice_by_hand(changes, expected):
    error = refusal(by_hand(**changes))
    assert error.retailers == ("R2",)
    assert expected in str(error)
    assert pickle.loads(pickle.dumps(error)).retailers == ("R2",)


@pytest.mark.parametrize("seed", range(5))
def test_the_advice_for_all_together_works_and_asks_no_more_than_it_must(seed):
    instance = random_instance("plain", seed, 4).with_settings(
        capacity=0.1, max_distance=1, max_hours=0.1, service_hours=0.3
    )
    last_line = str(refusal(instance)).splitlines()[-1]
    needs = {name: float(value) for name, value in re.findall(rf"(\w+) {NUMBER}", last_line)}
    assert set(needs) == {"capacity", "max_distance", "max_hours"}
    assert optimum(instance.with_settings(**needs)) < INFINITY
    for name, value in needs.items():
        assert optimum(instance.with_settings(**needs | {name: value * 0.9999})) == INFINITY


def test_the_summary_does_not_pass_for_the_whole_fix():
    error = refusal(by_hand(capacity=12, min_frequency=[200, None]))
    assert str(error).endswith("together they need capacity 15, besides the other fixes")


def test_a_way_through_others_is_told_from_the_way_alone():
    instance = by_hand(distances=[[0, 90, 10], [20, 0, 99], [10, 10, 0]], max_distance=39)
    assert "raise max_distance to 40 at the very least" in str(refusal(instance))
    assert "or to 110 to serve it alone" in str(refusal(instance))
    assert refusal(instance.with_settings(max_distance=40)) is None


def test_a_retailer_without_a_way_back():
    error = refusal(by_hand(distances=[[0, 1, 1], [None, 0, None], [1, 1, 0]]))
    assert '"R1" has no chain of roads' in str(error)


def test_many_retailers_give_a_short_message_and_a_whole_list():
    error = refusal(random_instance("plain", 0, 200).with_settings(capacity=0.01))
    assert len(error.retailers) == 200
    assert len(str(error).splitlines()) == 15


@pytest.mark.parametrize("kind", KINDS)
def test_an_instance_with_a_plan_is_never_refused(kind):
    for seed in range(12):
        instance = random_instance(kind, seed, 4)
        assert refusal(instance) is None or optimum(instance) == INFINITY
