import signal

import numpy as np
import pytest

from irpmodel import InfeasibleError, InputError, NoPlanError, solve
from irpmodel.operate import what_if as module
from irpmodel.operate.what_if import what_if
from tests.networks import network, network_optimum
from tests.support import optimum, random_instance

INSTANCE = random_instance("plain", 1, size=5)
LIMITS = {"method": "search", "iterations": 20_000, "threads": 1}


@pytest.mark.parametrize(
    ("setting", "values"),
    [
        ("service_level", [0.5, 0.999]),
        ("capacity", np.array([200.0, 90.0])),
        ("holding_cost", range(10, 100, 80)),
        ("frequencies", [[350], [25, 50, 175, 350]]),
        ("max_distance", [None, 300]),
    ],
)
def test_each_value_reaches_its_own_optimum(setting, values):
    rows = what_if(INSTANCE, setting, values, **LIMITS).rows()
    costs = [optimum(INSTANCE.with_settings(**{setting: value})) for value in values]
    assert [row["cost"] for row in rows] == pytest.approx(costs)
    assert [row["change"] for row in rows] == pytest.approx([0, costs[1] / costs[0] - 1])


def test_each_run_starts_from_the_last_plan_and_an_infeasible_value_is_passed(monkeypatch):
    starts = []

    def watched(instance, method, start, **limits):
        starts.append(start)
        return solve(instance, method, start=start, **limits)

    monkeypatch.setattr(module, "solve", watched)
    first, none, last = what_if(INSTANCE, "capacity", [150, 0.01, 200], **LIMITS).cases
    assert starts == [None, first.result.plan, first.result.plan]
    assert none.result is None and "raise capacity" in none.problem
    assert last.result.cost <= first.result.cost


def test_ctrl_c_keeps_the_finished_values():
    def interrupt(case):
        signal.raise_signal(signal.SIGINT)

    study = what_if(INSTANCE, "capacity", [150, 200], on_case=interrupt, **LIMITS)
    assert study.interrupted and len(study.cases) == 1


@pytest.mark.parametrize(
    ("setting", "values", "complaint"),
    [
        ("capacty", [1], 'did you mean "capacity"'),
        ("capacity", [150, -1], "capacity is -1"),
        ("capacity", [], "from 1 to 1,000"),
        ("capacity", range(10**12), "from 1 to 1,000"),
        ("capacity", 150, "give a list"),
    ],
)
def test_bad_values_are_refused_before_any_run(setting, values, complaint, monkeypatch):
    monkeypatch.setattr(module, "solve", None)
    with pytest.raises(InputError, match=complaint):
        what_if(INSTANCE, setting, values)


@pytest.mark.parametrize(
    ("setting", "values"),
    [("count", [0, 2]), ("count:rigid", [0, 2]), ("count", [{"rigid": 0}, {"rigid": 2}])],
)
def test_a_count_is_varied_for_the_limited_type_alone(setting, values, monkeypatch):
    counts = []

    def unsolved(instance, method, **limits):
        counts.append([vehicle.count for vehicle in instance.vehicles])
        raise (NoPlanError if counts[1:] else InfeasibleError)("too few")

    monkeypatch.setattr(module, "solve", unsolved)
    study = what_if(network("limited-fleet"), setting, values)
    assert counts == [[0, None], [2, None]]
    assert [case.status for case in study.cases] == ["infeasible", "no plan"]
    assert [row["infeasible"] for row in study.rows()] == [True, False]


def test_each_value_for_one_type_reaches_its_own_optimum():
    instance = network("truck-types")
    study = what_if(instance, "capacity:van", [14, 4], **LIMITS)
    optima = [network_optimum(instance.with_settings(capacity={"van": c})) for c in (14, 4)]
    assert [case.result.cost for case in study.cases] == pytest.approx(optima)
    assert optima[0] < optima[1] and study.subject == "capacity of van"


@pytest.mark.parametrize(
    ("setting", "values", "complaint"),
    [
        ("count:vann", [1], 'did you mean "van"'),
        ("count:van", [1.5], "is 1.5; give a whole number"),
        ("count:van", [{"van": 1}], "names the id already"),
        ("holding_cost:van", [1], "not set by vehicle type or depot"),
    ],
)
def test_bad_ids_are_refused(setting, values, complaint):
    with pytest.raises(InputError, match=complaint):
        what_if(network("truck-types"), setting, values)
