"""The first plan: the user's, or a heuristic's."""

import math
import pkgutil
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from pydantic import field_validator

from heuristics.core.control import Routes, Stopped
from irpmodel.problem.errors import NoPlanError, quote, suggest
from irpmodel.problem.evaluation import evaluate_routes, plan_from_sites
from irpmodel.problem.validation import Record, refuse
from irpmodel.solver.methods.job import Job
from irpmodel.solver.methods.table import METHODS

SHARE_OF_TIME = 0.25
MOST_SECONDS = 30.0
SEARCH_ITERATIONS_A_RETAILER = 2_000
WARM_STARTS = ["none", *(name for name in METHODS if name not in ("auto", "mip", "branch-price"))]


class WarmStart(Record):
    """The option that `first_plan` reads."""

    warm_start: str = "search"
    """The heuristic that makes the first plan, or "none"."""

    @field_validator("warm_start", mode="before")
    @classmethod
    def _is_a_heuristic(cls, name: object) -> object:
        if name is None or name is False or name in ("off", "false"):
            return "none"
        if not isinstance(name, str) or name not in WARM_STARTS:
            raise refuse(f"is {quote(name)}; {suggest(str(name), WARM_STARTS)}")
        return name


class FirstPlan(NamedTuple):
    routes: Routes
    cost: float
    services: list[int] | None  # None if each route runs at its cheapest


def first_plan(job: Job) -> FirstPlan | None:
    """A feasible plan, or None. A heuristic that is named outright improves on the user's plan."""
    name = job.options.warm_start
    given = _if_feasible(job, job.start, job.start_services)
    if name == "none" or (given and "warm_start" not in job.options.model_fields_set):
        return given
    control = job.control
    if refusal := METHODS[name].refusal(job.instance):
        reason = refusal.partition(";")[0]
        control.notice(f"The warm start is by search, because {name} {reason}.")
        name = "search"
    method = METHODS[name]
    iterations = SEARCH_ITERATIONS_A_RETAILER * len(job.instance.retailers)
    part = control.part(
        time_limit=min(MOST_SECONDS, SHARE_OF_TIME * control.remaining()),
        iterations=iterations if name == "search" else None,
        threads=1,
        report=False,  # The model may yet turn the plan down.
    )
    if given:
        part.offer(*given)
    options = pkgutil.resolve_name(method.options)() if method.options else None
    start = job.start if method.takes_start else None
    with suppress(NoPlanError, Stopped):
        pkgutil.resolve_name(method.run)(replace(job, control=part, start=start, options=options))
    if part.best is None and not control.should_stop():
        control.notice(f"There is no warm start, because {name} found no feasible plan.")
    return _if_feasible(job, part.best, part.services)


def _if_feasible(job: Job, routes: Routes | None, services: list[int] | None) -> FirstPlan | None:
    if routes and math.isfinite(cost := true_cost(job, routes, services)):
        return FirstPlan(routes, cost, services)
    return None


def true_cost(job: Job, routes: Routes, services: list[int] | None = None) -> float:
    """By the plain evaluator, by default at the best services; infinite if a rule is broken."""
    evaluation = evaluate_routes(job.instance, plan_from_sites(job.instance, routes, services))
    fits_fleet = job.control.fits_fleet
    is_feasible = evaluation.feasible and (not fits_fleet or fits_fleet(routes, services))
    return evaluation.cost if is_feasible else math.inf
