import math
import threading

import pytest

from irpmodel import InputError, compare, generate, run_study, solve, what_if

SMALL = generate(4, "low")
DIRECT = solve(SMALL, "direct").cost


def alone(instance, skip=()):
    return [[retailer.id] for retailer in instance.retailers if retailer.id not in skip]


def study(folder, methods, **arguments):
    return run_study(folder, methods, instances={"s": SMALL}, bound_time=0, workers=1, **arguments)


def test_compare_ranks_functions_and_goes_on_after_their_faults():
    def crashes(instance):
        return {}["R1"]

    def forgets(instance, skip):
        return alone(instance, skip)

    methods, options = [crashes, forgets, alone, "direct"], {"forgets": {"skip": ["R2"]}}
    crashed, forgot, mine, ours = compare(SMALL, methods, options=options, bound_time=0).standings
    assert (crashed.method, crashed.error) == ("crashes", "KeyError: 'R1'")
    assert '"R2" is on no route' in forgot.error
    assert mine.result.cost == ours.result.cost == DIRECT


def test_two_functions_cannot_share_a_name():
    with pytest.raises(InputError, match="two functions are named lambda"):
        compare(SMALL, [lambda instance: [], lambda instance: []])


def test_a_function_from_a_notebook_runs_in_a_worker_process(tmp_path):
    notebook = {"__name__": "__main__"}
    cell = "def ids(i): return [r.id for r in i.retailers]\n"
    cell += "def mine(i, seed): print('noise'); return [[id] for id in ids(i)[seed:]]"
    exec(cell, notebook)
    good, bad = study(tmp_path, notebook["mine"], seeds=[0, 1]).runs
    assert (good.method, good.cost) == ("mine", DIRECT)
    assert '"R1" is on no route' in bad.error
    assert (tmp_path / "plans" / "s.mine.0.json").exists()


def test_a_study_resumes_with_the_same_function_only(tmp_path, in_process):
    def edited(instance, skip=()):
        return alone(instance)[::-1]

    edited.__name__, options = "alone", {"alone": {"skip": ("nobody",)}}
    study(tmp_path, [alone], options=options)
    ran = len(in_process)
    assert study(tmp_path, [alone], options=options).runs[0].cost == DIRECT
    assert len(in_process) == ran
    with pytest.raises(InputError, match="another version of the function alone"):
        study(tmp_path, [edited], options=options)


@pytest.mark.parametrize("skip", [{"R1"}, math.nan])
def test_options_that_cannot_be_stored_are_refused_at_once(tmp_path, skip):
    with pytest.raises(InputError, match="a study cannot store"):
        study(tmp_path / "new", [alone], options={"alone": {"skip": skip}})
    assert not (tmp_path / "new").exists()


def test_a_function_that_cannot_travel_is_refused_at_once(tmp_path):
    lock = threading.Lock()
    with pytest.raises(InputError, match="lambda cannot be sent to the workers"):
        study(tmp_path, [lambda instance: lock and []])


def test_what_if_takes_a_function():
    (case,) = what_if(SMALL, "capacity", [150], method=alone).cases
    assert case.result.cost == DIRECT
    assert case.result.plan.calendar.trucks >= 1
