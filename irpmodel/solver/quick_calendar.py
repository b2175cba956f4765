"""Give a run's plan a calendar, in the time that the run left over."""

import math
from collections.abc import Callable
from dataclasses import replace

from heuristics.core.control import Control
from heuristics.core.interrupts import ctrl_c_interrupts
from irpmodel.calendar.fewest_trucks import QUICK
from irpmodel.calendar.scheduling import is_one_off, schedule_priced
from irpmodel.problem.errors import InputError
from irpmodel.problem.evaluation import evaluate
from irpmodel.problem.result import Result
from irpmodel.solver.methods.table import METHODS

OVERTIME = 0.02
"""The share of a spent time limit that a solve's calendar may add to it."""


def with_calendar(
    result: Result,
    time_limit: float | None = None,
    iterations: int | None = None,
    on_notice: Callable[[str], object] | None = None,
) -> Result:
    """The result with a quick calendar, made within the limits that its run was given."""
    if is_one_off(result.instance):
        return result
    if time_limit is None:
        method = METHODS.get(result.method, METHODS["auto"])  # A user's function has no row.
        time_limit = method.time_limit if iterations is None else math.inf
    spare = max(0, time_limit - result.seconds) + OVERTIME * time_limit
    control = Control(
        time_limit=0 if result.status == "interrupted" else spare, on_notice=on_notice
    )
    plan = result.plan
    with ctrl_c_interrupts(control):
        try:
            plan = schedule_priced(result.instance, plan, result.evaluation.routes, control, QUICK)
        except InputError as error:
            control.notice(f"There is no calendar: {error}.")
    status = "interrupted" if control.interrupted else result.status
    # New starts give new times of arrival.
    priced = evaluate(result.instance, plan) if result.instance.has_windows else result.evaluation
    notices = (*result.notices, *control.notices)
    return replace(result, plan=plan, evaluation=priced, status=status, notices=notices)
