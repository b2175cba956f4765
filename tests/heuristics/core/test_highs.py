"""Sharing a process with the user's own HiGHS."""

import highspy
import pytest

import irpmodel
from heuristics.core.highs import Status, new_highs, run_highs
from tests.support import hard_case


def users_run(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVariable(0, 1, obj=1)
    return highs.run()


@pytest.mark.parametrize("method", ["mip", "branch-price"])
def test_our_run_works_between_two_of_the_users_with_other_threads(method):
    assert users_run(threads=3) == highspy.HighsStatus.kOk
    result = irpmodel.solve(hard_case("eight"), method, threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(14668.1229))
    assert users_run(threads=3) == highspy.HighsStatus.kOk
    highspy.Highs.resetGlobalScheduler(True)


def test_a_failed_run_does_not_show_the_status_of_the_one_before(monkeypatch):
    highs = new_highs()
    highs.addVariable(0, 1, obj=1)
    assert run_highs(highs) == Status.kOptimal
    monkeypatch.setattr(highspy.Highs, "run", lambda self: highspy.HighsStatus.kError)
    assert run_highs(highs) == Status.kSolveError


@pytest.mark.parametrize("method", ["mip", "branch-price"])
def test_runs_that_fail_leave_a_plan_and_a_notice(method, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda self: highspy.HighsStatus.kError)
    monkeypatch.setattr("irpmodel.bounds.strongest.LATER_PHASES", [])
    result = irpmodel.solve(hard_case("eight"), method, threads=1, iterations=5)
    assert result.status == "feasible"
    assert any("numerical trouble" in text or "could not solve" in text for text in result.notices)


def test_an_option_that_highs_refuses_is_an_error():
    with pytest.raises(ValueError, match="presolv=1"):
        new_highs(presolv=1)
