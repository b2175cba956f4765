"""The integer rounds on another of Pyomo's solvers. Their bounds are in the objective's units."""

import math
import subprocess
from collections.abc import Callable
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from heuristics.control import Control
from irpmodel.errors import InputError, quote, suggest
from irpmodel.exact.mip.highs import SOLVER_GAP, Answer, Status
from irpmodel.exact.mip.model import Model

OtherSolver = Callable[[Model, bool, Control], Answer]
"""Takes a model, whether its variables hold a warm start, and the control."""

LIBRARIES = {"scip": "pyscipopt", "gurobi": "gurobipy", "xpress": "xpress"}
PROGRAMS = {"cbc": "cbc", "glpk": "glpsol"}

_STATUSES: dict[Any, Status] = {
    TerminationCondition.convergenceCriteriaSatisfied: "optimal",
    TerminationCondition.provenInfeasible: "infeasible",
    TerminationCondition.infeasibleOrUnbounded: "infeasible",
}


def find_solver(name: str) -> OtherSolver | None:
    """None stands for HiGHS."""
    if name == "highs":
        return None
    if name in PROGRAMS:
        solver, run = pyo.SolverFactory(name), _run_program
        with LoggingIntercept(module="pyomo"):
            available = solver.available(exception_flag=False)
        mend = f"put {PROGRAMS[name]} on the PATH"
    else:
        interfaces = [known for known in SolverFactory if known.partition("_")[0] in LIBRARIES]
        if name not in (*LIBRARIES, *interfaces):
            raise InputError(
                f"solver is {quote(name)}; {suggest(name, ['highs', *LIBRARIES, *PROGRAMS])} "
                "(for any other solver, 'irp export' writes a file)"
            )
        solver, run = SolverFactory(f"{name}_direct" if name in LIBRARIES else name), _run_library
        available = solver.available()
        mend = f"pip install {LIBRARIES[name.partition('_')[0]]}"
    if not available:
        raise InputError(f"the solver {name} is not available; {mend}, or use highs")
    return partial(run, solver)


def _run_library(solver: Any, m: Model, has_start: bool, control: Control) -> Answer:
    settings: dict[str, Any] = {"threads": 1, "rel_gap": max(SOLVER_GAP, control.target_gap)}
    if math.isfinite(control.remaining()):
        settings["time_limit"] = control.remaining()
    if takes_start := "warmstart_discrete_vars" in solver.config:
        settings["warmstart_discrete_vars"] = has_start
    results = solver.solve(
        m, load_solutions=False, raise_exception_on_nonoptimal_result=False, **settings
    )
    if results.termination_condition == TerminationCondition.interrupted:
        control.interrupt()  # The solver caught Ctrl-C for itself.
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
    with LoggingIntercept(module="pyomo"):
        try:
            results = solver.solve(m, load_solutions=False, **settings)
        except (ApplicationError, subprocess.TimeoutExpired):  # Ctrl-C reaches the program too.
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
