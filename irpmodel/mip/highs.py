"""A persistent HiGHS. This is the one module that reaches into Pyomo's interface to it.

Pyomo translates the model. The runs are ours, because its `solve` swallows Ctrl-C and the
terminal's output, passes on only part of a start, and shows only the last incumbent.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.contrib.solver.solvers.highs import Highs

from heuristics.core.control import OPTIMAL_GAP, Control
from heuristics.core.highs import Status as HighsStatus
from heuristics.core.highs import run_highs, set_options
from irpmodel.mip.layout import checkpoint
from irpmodel.mip.model import Model
from irpmodel.mip.objective import ScaledObjective
from irpmodel.problem.errors import InputError

SOLVER_GAP = OPTIMAL_GAP / 10
ROWS_AT_ONCE = 200

OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": SOLVER_GAP,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-7,
    # The trees are small, so work that aims to shrink them costs more than it saves.
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "presolve_rule_off": 1 << 15 | 1 << 16,  # probing and enumeration: seconds deaf to Ctrl-C
}
HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")

Status = Literal["optimal", "infeasible", "stopped", "failed"]
_STATUSES: dict[Any, Status] = {
    HighsStatus.kOptimal: "optimal",
    HighsStatus.kInfeasible: "infeasible",
    HighsStatus.kUnboundedOrInfeasible: "infeasible",  # No cost is negative.
    HighsStatus.kObjectiveBound: "infeasible",
    HighsStatus.kInterrupt: "stopped",
    HighsStatus.kTimeLimit: "stopped",
}


class Values:
    """A number for each variable: `values[m.z[v, n]]`."""

    def __init__(self, columns: dict[int, int], numbers: list[float]) -> None:
        self._columns, self.numbers = columns, numbers

    def __getitem__(self, variable: Any) -> float:
        return self.numbers[self._columns[id(variable)]]

    def __contains__(self, variable: Any) -> bool:
        return id(variable) in self._columns


@dataclass(frozen=True)
class Answer:
    """The end of one run. The values hold until the model next changes."""

    status: Status
    bound: float = 0.0
    values: Any = None
    reduced_costs: Any = None
    nodes: int = 0
    warm_started: bool = False
    failure: str = ""  # what to tell the user


class PersistentHighs:
    def __init__(self, m: Model, control: Control) -> None:
        self._control = control
        self._pyomo = Highs(treat_fixed_vars_as_params=False)
        self._pyomo.set_instance(pyo.ConcreteModel())  # Filled below, with an eye on the clock.
        self._highs = self._pyomo._solver_model
        self._set(**OPTIONS, random_seed=control.seed % 2**31)
        self._model, self._rows = m, dict[Any, None]()
        self.update()
        self.objective = ScaledObjective(m, control)
        self._pyomo.set_objective(m.scaled_cost)

    @property
    def scale(self) -> float:
        return self.objective.scale

    def rescale(self) -> bool:
        """Suit the unit of cost to the best plan. Returns whether that changed it."""
        if not self.objective.has_drifted:
            return False
        self.objective.rescale()
        self._pyomo.set_objective(self._model.scaled_cost)
        return True

    def update(self) -> None:
        """Catch up with the constraints that were added to the model or taken from it."""
        if next(self._model.component_data_objects(pyo.SOSConstraint, active=True), None):
            raise InputError("the model has an SOS constraint; write it with binary variables")
        rows = dict.fromkeys(self._model.component_data_objects(pyo.Constraint, active=True))
        new = [row for row in rows if row not in self._rows]
        for first in range(0, len(new), ROWS_AT_ONCE):
            checkpoint(self._control)
            self._add(new[first : first + ROWS_AT_ONCE])
        if gone := [row for row in self._rows if row not in rows]:
            self._pyomo.remove_constraints(gone)
        self._rows = rows

    def forbid(self, variables: list[Any]) -> None:
        """Hold these at 0 from now on, in the model too."""
        for variable in variables:
            variable.setub(0)
        self._pyomo.update_variables(variables)

    def relax(self, forced: Any = None, cutoff: float = math.inf) -> Answer:
        """Solve the linear relaxation, with one binary at 1. Above `cutoff` it is infeasible."""
        self._set(solve_relaxation=True, objective_bound=cutoff * self.scale)
        # For a linear program, HiGHS counts the time of all runs together.
        self._set(time_limit=self._highs.getRunTime() + self._control.remaining())
        with self._holding([] if forced is None else [forced], 1):
            status = self._run(cbSimplexInterrupt=self._poll)
            if status != "optimal":
                return Answer(status)
            solution = self._highs.getSolution()
            return Answer(
                status,
                self.objective.proven(self._highs.getObjectiveValue()),
                self._values(solution.col_value),
                self._values((np.array(solution.col_dual) / self.scale).tolist()),
            )

    def complete(self, unused: Iterable[Any]) -> Values | None:
        """Every variable's value in the best solution that has `unused` at 0, if there is one."""
        with self._holding(unused, 0):
            self._prepare_integer_run(heuristics=False)
            if self._run(cbMipInterrupt=self._poll) != "optimal":
                return None
            return self._values(self._highs.getSolution().col_value)

    def solve(
        self,
        start: Values | None,
        on_solution: Callable[[Values], None],
        on_progress: Callable[[float, int], bool],
    ) -> Answer:
        """Branch and bound from a complete `start`, showing each solution on the way.

        `on_progress` gets the bound and the number of nodes, and ends the run by returning True.
        """

        def found(event: Any) -> None:
            on_solution(self._values(event.data_out.mip_solution.tolist()))

        def progressed(event: Any) -> None:
            state = event.data_out
            enough = on_progress(self.objective.proven(state.mip_dual_bound), state.mip_node_count)
            event.interrupt(enough or self._control.should_stop())

        self._prepare_integer_run(heuristics=start is None)
        if start is not None:
            solution = highspy.HighsSolution()
            solution.col_value = start.numbers
            self._highs.setSolution(solution)
        status = self._run(cbMipSolution=found, cbMipInterrupt=progressed)
        if status == "failed":
            return Answer(status)
        info, values = self._highs.getInfo(), None
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values = self._values(self._highs.getSolution().col_value)
        bound = self.objective.proven(info.mip_dual_bound) if info.valid else 0.0
        return Answer(
            status, bound, values, nodes=max(0, info.mip_node_count), warm_started=start is not None
        )

    def _prepare_integer_run(self, *, heuristics: bool) -> None:
        self._highs.clearSolver()  # Or the last run's solution would be taken for a start.
        self._set(solve_relaxation=False, objective_bound=math.inf)
        self._set(time_limit=self._control.remaining())
        self._set(**{f"mip_heuristic_run_{name}": heuristics for name in HEURISTICS})

    def _add(self, rows: list[Any]) -> None:
        try:
            self._pyomo.add_constraints(rows)
        except IncompatibleModelError:
            name = next(row.name for row in rows if row.body.polynomial_degree() not in (0, 1))
            raise InputError(f"the constraint {name} is not linear; make it linear") from None
        if self._highs.getNumRow() != len(self._pyomo._pyomo_con_to_solver_con_map):
            raise InputError(
                "the model has a coefficient above 1e15, which HiGHS refuses; look for a number "
                "that is out of all proportion, or use the method auto"
            )

    def _run(self, **listeners: Callable[[Any], None]) -> Status:
        errors: list[BaseException] = []

        def guarded(event: Any) -> None:
            try:
                event.user_data(event)
            except BaseException as error:  # HiGHS would turn it into a bare "solve error".
                errors.append(error)
                self._control.stop()

        for name, listener in listeners.items():
            getattr(self._highs, name).subscribe(guarded, listener)
        try:
            status = run_highs(self._highs)
        finally:
            for name in listeners:
                getattr(self._highs, name).clear()
        if errors:
            raise errors[0]
        return _STATUSES.get(status, "failed")

    def _poll(self, event: Any) -> None:
        event.interrupt(self._control.should_stop())  # Set every time, or it sticks between runs.

    @contextmanager
    def _holding(self, variables: Iterable[Any], value: float) -> Iterator[None]:
        """Narrow the bounds for a while. A variable that cannot take `value` is left no room."""
        columns = self._pyomo._pyomo_var_to_solver_var_map
        held = np.array(sorted(columns[id(variable)] for variable in variables), np.int32)
        lower, upper = (bounds[: len(held)] for bounds in self._highs.getCols(len(held), held)[3:5])
        narrowed = np.maximum(lower, value), np.minimum(upper, value)
        self._highs.changeColsBounds(len(held), held, *narrowed)
        try:
            yield
        finally:
            self._highs.changeColsBounds(len(held), held, lower, upper)

    def _values(self, numbers: list[float]) -> Values:
        return Values(self._pyomo._pyomo_var_to_solver_var_map, numbers)

    def _set(self, **options: Any) -> None:
        set_options(self._highs, **options)
