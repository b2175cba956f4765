"""The integer rounds on another of Pyomo's solvers."""

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from heuristics.control import Control
from irpmodel.errors import InputError, quote, suggest
from irpmodel.exact.mip.highs import SOLVER_GAP, Answer, Status, Values
from irpmodel.exact.mip.model import Model

SHORT_NAMES = {"scip": "scip_direct", "gurobi": "gurobi_persistent", "xpress": "xpress_direct"}
PACKAGES = {"scip": "pyscipopt", "gurobi": "gurobipy", "xpress": "xpress"}

_STATUSES: dict[Any, Status] = {
    TerminationCondition.convergenceCriteriaSatisfied: "optimal",
    TerminationCondition.provenInfeasible: "infeasible",
    TerminationCondition.infeasibleOrUnbounded: "infeasible",
}


class OtherSolver:
    """One of `pyomo.contrib.solver`: those take a gap and a time limit, and report a bound."""

    def __init__(self, name: str) -> None:
        known = [name for name in SolverFactory if name.partition("_")[0] in PACKAGES]
        if name not in (*SHORT_NAMES, *known):
            raise InputError(
                f"solver is {quote(name)}; {suggest(name, ['highs', *SHORT_NAMES, *known])} "
                "(for any other solver, 'irp export' writes a file)"
            )
        self._solver = SolverFactory(SHORT_NAMES.get(name, name))
        if not self._solver.available():
            package = PACKAGES[name.partition("_")[0]]
            raise InputError(
                f"the solver {name} is not available; pip install {package}, or use highs"
            )

    def solve(self, m: Model, start: Values | None, control: Control) -> Answer:
        settings: dict[str, Any] = {"threads": 1, "rel_gap": SOLVER_GAP}
        if math.isfinite(control.remaining()):
            settings["time_limit"] = control.remaining()
        if "warmstart_discrete_vars" in self._solver.config:
            settings["warmstart_discrete_vars"] = start is not None
        if start is not None:
            load(m, start)
        results = self._solver.solve(
            m, load_solutions=False, raise_exception_on_nonoptimal_result=False, **settings
        )
        if results.termination_condition == TerminationCondition.interrupted:
            control.interrupt()  # The solver caught Ctrl-C for itself.
        values = None
        if results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible):
            values = ComponentMap(
                (v, v.value) for v in m.component_data_objects(pyo.Var) if v.fixed
            )
            values.update(results.solution_loader.get_vars())
        status = _STATUSES.get(results.termination_condition, "stopped")
        return Answer(status, results.objective_bound or 0.0, values)


def find_solver(name: str) -> OtherSolver | None:
    """None stands for HiGHS."""
    return None if name == "highs" else OtherSolver(name)


def load(m: Model, values: Any) -> None:
    """Put a solution in the model's own variables."""
    for variable in m.component_data_objects(pyo.Var):
        if variable in values and not variable.fixed:
            value = values[variable]
            variable.set_value(round(value) if variable.is_integer() else value, True)
