"""The integer rounds on another of Pyomo's solvers. Their bounds are in the objective's units."""

import io
import math
import subprocess
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from heuristics.core.control import Control
from irpmodel.mip.highs import SOLVER_GAP, Answer, Status
from irpmodel.mip.model import Model
from irpmodel.problem.errors import InputError, quote, suggest

OtherSolver = Callable[[Model, bool, Control], Answer]
"""Takes a model, whether its variables hold a warm start, and the control."""

LIBRARIES = {"scip": "pyscipopt", "gurobi": "gurobipy", "xpress": "xpress"}
INTERFACES = {"scip": "scip_direct", "gurobi": "gurobi_direct", "xpress": "xpress_persistent"}
"""Pyomo's `xpress_direct` refuses the model's named expressions."""
PROGRAMS = {"cbc": "cbc", "glpk": "glpsol"}
SOLVER_OPTIONS = {"xpress": {"miprelcutoff": 0.0}}
"""By default Xpress passes over plans that are less than 0.01% better, and still claims a proof."""
LONGEST_REASON = 300

_STATUSES: dict[Any, Status] = {
    TerminationCondition.convergenceCriteriaSatisfied: "optimal",
    TerminationCondition.provenInfeasible: "infeasible",
    TerminationCondition.infeasibleOrUnbounded: "infeasible",
}
_FAILURES = TerminationCondition.error, TerminationCondition.licensingProblems


def find_solver(name: str) -> OtherSolver | None:
    """None stands for HiGHS."""
    if name == "highs":
        return None
    interfaces = [known for known in SolverFactory if known.partition("_")[0] in LIBRARIES]
    if name not in (*PROGRAMS, *LIBRARIES, *interfaces):
        raise InputError(
            f"solver is {quote(name)}; {suggest(name, ['highs', *LIBRARIES, *PROGRAMS])} "
            "(for any other solver, 'irp export' writes a file)"
        )
    run: Callable[..., Answer]
    with _silence():
        if name in PROGRAMS:
            solver, run = pyo.SolverFactory(name), _run_program
            available = solver.available(exception_flag=False)
            fix = f"put {PROGRAMS[name]} on the PATH"
        else:
            interface = INTERFACES.get("xpress" if name == "xpress_direct" else name, name)
            solver = SolverFactory(interface)
            run = partial(_run_library, options=SOLVER_OPTIONS.get(name.partition("_")[0], {}))
            available = interface in interfaces and solver.available()
            fix = f"pip install {LIBRARIES[name.partition('_')[0]]} and see to its licence"
            if interface not in interfaces:
                fix = "pip install --upgrade pyomo"
    if not available:
        raise InputError(f"the solver {name} is not available; {fix}, or use highs")
    return partial(_guarded, name, partial(run, solver))


@contextmanager
def _silence() -> Iterator[None]:
    """Pyomo's log and the solvers' banners go to standard output, which belongs to the plan."""
    with (
        LoggingIntercept(module="pyomo"),
        redirect_stdout(io.StringIO()),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")
        yield


def _guarded(name: str, run: OtherSolver, m: Model, has_start: bool, control: Control) -> Answer:
    try:
        with _silence():
            answer = run(m, has_start, control)
    except Exception as error:  # Each solver has errors of its own, and none may cost the plan.
        if control.should_stop():  # Ctrl-C reaches a program too.
            return Answer("stopped")
        return _failed(name, " ".join(str(error).split()) or type(error).__name__)
    return _failed(name, answer.failure) if answer.failure else answer


def _failed(name: str, reason: str) -> Answer:
    return Answer(
        "failed",
        failure=f"The solver {name} failed: {reason[:LONGEST_REASON].rstrip('.')}. "
        "The plan and the bound so far stand; to go on, use solver=highs.",
    )


def _run_library(
    solver: Any, m: Model, has_start: bool, control: Control, options: dict[str, float]
) -> Answer:
    settings: dict[str, Any] = {"threads": 1, "rel_gap": max(SOLVER_GAP, control.target_gap)}
    settings["solver_options"] = options
    if math.isfinite(control.remaining()):
        settings["time_limit"] = control.remaining()
    if takes_start := "warmstart_discrete_vars" in solver.config:
        settings["warmstart_discrete_vars"] = has_start
    results = solver.solve(
        m, load_solutions=False, raise_exception_on_nonoptimal_result=False, **settings
    )
    if results.termination_condition == TerminationCondition.interrupted:
        control.interrupt()  # The solver caught Ctrl-C for itself.
    if results.termination_condition in _FAILURES:
        return Answer("failed", failure=f"it ended with {results.termination_condition.name}")
    values = None
    if results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible):
        results.solution_loader.load_vars()
        values = _values(m)
    status = _STATUSES.get(results.termination_condition, "stopped")
    bound = results.objective_bound or 0.0
    return Answer(status, bound, values, warm_started=has_start and takes_start)


def _run_program(solver: Any, m: Model, has_start: bool, control: Control) -> Answer:
    """A program's log rounds its bound, so only a run that ends in a proof gives one."""
    settings: dict[str, Any] = {}
    if math.isfinite(control.remaining()):
        settings["timelimit"] = max(1, math.ceil(control.remaining()))
    if has_start and solver.warm_start_capable():
        settings["warmstart"] = True
    try:
        results = solver.solve(m, load_solutions=False, **settings)
    except subprocess.TimeoutExpired:
        return Answer("stopped")
    ending = results.solver.termination_condition
    if ending == pyo.TerminationCondition.infeasible:
        return Answer("infeasible" if control.remaining() else "stopped")
    if ending != pyo.TerminationCondition.optimal or control.interrupted:
        return Answer("stopped")
    m.solutions.load_from(results)
    bound = pyo.value(m.scaled_cost)
    return Answer("optimal", bound, _values(m), warm_started="warmstart" in settings)


def _values(m: Model) -> Any:
    variables = m.component_data_objects(pyo.Var)
    return ComponentMap((v, v.value) for v in variables if v.value is not None)


def load(m: Model, values: Any) -> None:
    """Put a solution in the model's own variables."""
    for variable in m.component_data_objects(pyo.Var):
        if variable in values and not variable.fixed:
            value = values[variable]
            variable.set_value(round(value) if variable.is_integer() else value, True)
