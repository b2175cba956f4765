import signal

import pytest

import irpmodel
from irpmodel.solver.bounding import lower_bound
from tests.support import OPTIMA, awkward, by_hand


def test_bounds_an_instance_without_a_plan():
    bound = lower_bound(awkward("one-way-streets"), threads=1)
    assert bound.value == pytest.approx(OPTIMA["one-way-streets"])
    assert (bound.cost, bound.gap) == (None, None)


@pytest.mark.parametrize("threads", [1, 2])
def test_gives_the_gap_of_a_users_plan(threads):
    instance = awkward("plain")
    direct = irpmodel.solve(instance, "direct")
    bound = lower_bound(instance, plan=direct.plan, threads=threads)
    assert bound.cost == direct.cost
    assert bound.gap == pytest.approx(1 - OPTIMA["plain"] / direct.cost, abs=1e-6)


def test_with_no_time_it_is_the_quick_bound():
    instance = awkward("plain")
    bound, direct = lower_bound(instance, time_limit=0), irpmodel.solve(instance, "direct")
    assert (bound.value, bound.argument) == (direct.lower_bound, direct.bound_argument)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"plan": irpmodel.Plan(routes=())}, "the plan is infeasible"),
        ({"plan": "plan.json"}, "give a Plan"),
        ({"time_limit": None}, "give seconds"),
        ({"time_limit": -1}, "time_limit"),
        ({"gap": 5}, "gap"),
    ],
)
def test_bad_arguments_are_named(arguments, complaint):
    with pytest.raises(irpmodel.InputError, match=complaint):
        lower_bound(awkward("plain"), **arguments)


def test_ctrl_c_returns_the_bound_so_far(monkeypatch):
    def pressed(job):
        job.control.raise_bound(3000, "so far")
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("irpmodel.solver.methods.branch_price.run", pressed)
    bound = lower_bound(by_hand())
    assert (bound.value, bound.argument, bound.interrupted) == (3000, "so far", True)
