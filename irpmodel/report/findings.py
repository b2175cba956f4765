"""What a report has to say about a plan, before anything is laid out."""

from collections.abc import Callable
from dataclasses import dataclass

from heuristics.core.control import OPTIMAL_GAP, Control, relative_gap
from irpmodel.calendar.scheduling import QUICK, is_one_off, schedule_within, time_control
from irpmodel.problem.calendar_rules import MEND, calendar_violations, trucks_by_day
from irpmodel.problem.errors import InputError
from irpmodel.problem.evaluation import Evaluation
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan, fingerprint
from irpmodel.problem.result import Result
from irpmodel.problem.usable import broken_rules_notes, price_usable, without_claims


@dataclass(frozen=True)
class Operation:
    """A priced plan. Its calendar fits it; it has none only where none can be made."""

    plan: Plan
    evaluation: Evaluation
    notes: list[str]


@dataclass(frozen=True)
class Findings:
    instance: Instance
    proposal: Operation
    baseline: Operation | None
    direct_cost: float | None
    lower_bound: float | None
    """None for a plan that breaks rules, whose cost says nothing about the optimum."""
    caveat: str | None = None

    @property
    def gap(self) -> float | None:
        if self.lower_bound is None:
            return None
        return relative_gap(self.proposal.evaluation.cost, self.lower_bound)


def findings_of_result(result: Result, baseline: Plan | None) -> Findings:
    proposal = Operation(result.plan, result.evaluation, [])
    return Findings(
        instance=result.instance,
        proposal=proposal if result.plan.calendar else _operation(result.instance, result.plan),
        baseline=_operation(result.instance, baseline, "baseline") if baseline else None,
        direct_cost=result.direct_cost,
        lower_bound=result.lower_bound,
        caveat=result.caveat,
    )


def findings_of_plan(
    instance: Instance,
    plan: Plan,
    baseline: Plan | None,
    time_limit: float,
    on_notice: Callable[[str], object],
) -> Findings:
    from heuristics.core.direct import direct_cost
    from irpmodel.prepare.arrays import to_network

    seconds = time_control(time_limit).time_limit
    proposal = _operation(instance, plan)
    today = _operation(instance, baseline, "baseline") if baseline else None
    return Findings(
        instance=instance,
        proposal=proposal,
        baseline=today,
        direct_cost=direct_cost(to_network(instance)),
        lower_bound=_lower_bound(instance, proposal, seconds, on_notice),
    )


def _lower_bound(
    instance: Instance, proposal: Operation, seconds: float, on_notice: Callable[[str], object]
) -> float | None:
    from irpmodel.solver.bounding import lower_bound

    plan, cost = proposal.plan, proposal.evaluation.cost
    if not proposal.evaluation.feasible:
        return None
    stated = plan.stated_bound if plan.fingerprint == fingerprint(instance) else None
    if stated is not None and 0 <= stated <= cost * (1 + OPTIMAL_GAP):
        return min(stated, cost)
    on_notice(
        f"The plan has no lower bound for this instance; proving one for up to {seconds:g} s."
    )
    return lower_bound(
        instance, without_claims(plan), time_limit=seconds, on_notice=on_notice
    ).value


def _operation(instance: Instance, plan: Plan, name: str = "plan") -> Operation:
    evaluation = price_usable(instance, plan, name)
    notes = broken_rules_notes(evaluation, name)
    if is_one_off(instance) and plan.calendar is None:
        return Operation(plan, evaluation, notes)
    if faults := calendar_violations(instance, plan, evaluation.routes):
        fault = str(faults[0]).removesuffix(f"; {MEND}")
        notes.append(f"The {name}'s own calendar does not fit it ({fault}), so a new one was made.")
    try:
        fresh = schedule_within(instance, plan, Control(), QUICK)
    except InputError as error:
        notes.append(f"The {name} has no calendar: {error}.")
        return Operation(plan.replace(calendar=None), evaluation, notes)
    if faults or plan.calendar is None:
        return Operation(fresh, evaluation, notes)
    # The days stay, but a stored bound may stem from other settings.
    assert fresh.calendar is not None and fresh.calendar.lower_bound is not None
    trucks = max(trucks_by_day(instance, plan, evaluation.routes))
    bound = fresh.calendar.lower_bound
    comparable = fresh.calendar.cycle_days == plan.calendar.cycle_days and bound <= trucks
    calendar = plan.calendar.replace(trucks=trucks, lower_bound=bound if comparable else None)
    return Operation(plan.replace(calendar=calendar), evaluation, notes)
