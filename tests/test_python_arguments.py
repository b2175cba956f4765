"""What only a Python caller can pass: sets, masked arrays, and the wrong kind of object."""

import copy
import math
import pickle

import numpy as np
import pytest

from irpmodel import (
    InputError,
    Instance,
    Route,
    best_frequency,
    build_model,
    compare,
    evaluate,
    paper_figures,
    read_plan,
    run_study,
    solve,
    solve_model,
    what_if,
    write,
    write_report,
)


def build(**changes):
    data = {
        "distances": [[0, 1, 2], [1, 0, 3], [2, 3, 0]],
        "demand_mean": [10, 20],
        "demand_std": 1,
        "holding_cost": 1,
        "days_per_year": 350,
        "frequencies": [50],
        "safety_factor": 1,
        "capacity": 10,
        "fixed_cost": 1,
        "cost_per_distance": 1,
    }
    return Instance.from_arrays(**data | changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: build(demand_mean={10, 20}), "demand_mean is .*; give a list"),
        (lambda: build(demand_mean=np.ma.array([10, 20], mask=[0, 1])), '"R2".* is null'),
        (lambda: build(frequencies=np.array(3)), "frequencies is 3; give a list"),
        (lambda: Route(stops={"R1", "R2"}, frequency=50), "stops is .* has no order"),
        (lambda: evaluate(build(), [["R1"]]), "plan is .*; give a Plan"),
        (lambda: evaluate("file.json", [["R1"]]), "instance is .*; give an Instance"),
        (lambda: solve(build(), "direct", callback=3), "callback is 3; give a function"),
        (lambda: solve(build(), "direct", on_notice=3), "on_notice is 3; give a function"),
        (lambda: solve(build(), "sweep", options={1: 2}), "give a dict of names and values"),
        (lambda: solve(build(), "sweep", options="fast"), "give a dict of names and values"),
        (lambda: solve_model(build_model(build()), options=3), "give a dict of names and values"),
        (lambda: compare(build(), ["direct"], callback=3), "callback is 3; give a function"),
        (lambda: run_study("unused", on_notice=True), "on_notice is true; give a function"),
        (lambda: best_frequency("file.json", ["R1"]), "instance is .*; give an Instance"),
        (lambda: best_frequency(build(), {"R1", "R2"}), "stops is .*; give a list"),
        (lambda: best_frequency(build(), Route(stops=["R1"], frequency=50)), "give a list"),
        (lambda: paper_figures("file.json"), "instance is .*; give an Instance"),
        (lambda: write(build(), None), "path is null; give a path"),
        (lambda: run_study(build()), "folder is .*; give a path"),
        (lambda: read_plan("plan.json", "file.json"), "instance is .*; give an Instance"),
        (lambda: write_report(solve(build(), "direct"), "page.pdf"), 'may be ".html"'),
        (lambda: what_if(build(), 3, [1]), 'there is no setting "3"'),
        (lambda: what_if(build(), "capacity", [1], on_case=3), "on_case is 3; give a function"),
    ],
)
def test_it_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_an_array_without_axes_is_one_value_for_all():
    assert build(demand_std=np.array(7.0)) == build(demand_std=[7, 7])


def test_a_masked_distance_is_no_road():
    masked = np.ma.masked_equal([[0, 1, 2], [1, 0, 9], [2, 3, 0]], 9)
    assert build(distances=masked).distances[1].tolist() == [1, 0, math.inf]


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_is_as_frozen_as_its_original(clone):
    instance = build(xy=[(0, 0), (1, 0), (0, 2)])
    assert instance.coordinates is not None
    twin = clone(instance)
    assert twin == instance
    assert not twin.distances.flags.writeable
    assert not twin.coordinates.flags.writeable
