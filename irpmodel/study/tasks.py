"""The two kinds of work in a study, and the rows that they yield. A worker calls a task."""

from dataclasses import asdict, dataclass
from typing import Any, Literal, Protocol

from heuristics.core.direct import direct_cost
from irpmodel.bounds.paper import figures_if_any
from irpmodel.io.json_text import dump
from irpmodel.io.plan_json import result_to_json
from irpmodel.prepare.arrays import to_network
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan
from irpmodel.problem.validation import Record
from irpmodel.solver.bounding import lower_bound
from irpmodel.study.cases import Case
from irpmodel.study.configuration import Configuration, Seconds, describe_error, warm_up_bound
from irpmodel.version import __version__


class RunRow(Record):
    """A row of runs.csv."""

    instance: str
    scenario: int | None = None
    retailers: int
    holding: str | None = None
    variance: str | None = None
    method: str
    seed: int
    status: Literal["optimal", "feasible", "failed", "refused"]
    cost: float | None = None
    routes: int | None = None
    iterations: int | None = None
    seconds: Seconds | None = None
    cpu_seconds: Seconds | None = None
    own_bound: float | None = None  # what the run itself proved
    version: str
    error: str | None = None

    @property
    def key(self) -> tuple[str, str, int]:
        return self.instance, self.method, self.seed


class BoundRow(Record):
    """A row of bounds.csv."""

    instance: str
    bound_time: Seconds
    lower_bound: float | None = None
    argument: str | None = None
    direct_cost: float | None = None
    equation_14: float | None = None
    equation_15: float | None = None
    fewest_tours: int | None = None
    most_tours: int | None = None
    version: str
    error: str | None = None

    @property
    def key(self) -> tuple[str, float]:
        return self.instance, self.bound_time


Finished = tuple[RunRow | BoundRow, str | None]
"""A row, and the text of its plan file if it has one."""


class Task(Protocol):
    def __call__(self) -> Finished:
        """Do the work. A failure is a row too."""

    def failed(self, error: str | None) -> Finished:
        """The row for a task that gave no result."""


@dataclass(frozen=True)
class RunTask:
    case: Case
    configuration: Configuration
    seed: int

    @property
    def key(self) -> tuple[str, str, int]:
        return self.case.name, self.configuration.name, self.seed

    def __call__(self) -> Finished:
        attempt = self.configuration.run(self.case.instance, seed=self.seed, threads=1)
        result = attempt.result
        if attempt.refused:
            return self._row(status="refused", error=attempt.error), None
        if result is None or attempt.cpu_seconds is None:
            return self.failed(attempt.error)
        row = self._row(
            status="feasible" if result.caveat else result.status,
            cost=result.cost,
            routes=len(result.plan.routes),
            iterations=result.iterations,
            seconds=round(result.seconds, 4),
            cpu_seconds=round(attempt.cpu_seconds, 4),
            own_bound=None if result.caveat else result.lower_bound,
        )
        return row, dump(result_to_json(result))

    def failed(self, error: str | None) -> Finished:
        return self._row(status="failed", error=error), None

    def _row(self, **fields: Any) -> RunRow:
        name, instance, scenario = self.case
        if scenario:
            fields |= {"holding": scenario.holding, "variance": scenario.variance}
        return RunRow(
            instance=name,
            scenario=scenario.number if scenario else None,
            retailers=len(instance.retailers),
            method=self.configuration.name,
            seed=self.seed,
            version=__version__,
            **fields,
        )


@dataclass(frozen=True)
class BoundTask:
    name: str
    instance: Instance
    seconds: float
    plan: Plan | None  # the best that the runs found

    def __call__(self) -> Finished:
        fields: dict[str, Any] = {}
        try:
            if figures := figures_if_any(self.instance):
                fields |= asdict(figures)
            else:
                fields["direct_cost"] = direct_cost(to_network(self.instance))
            if self.seconds:
                warm_up_bound()
                found = lower_bound(
                    self.instance, plan=self.plan, time_limit=self.seconds, threads=1
                )
                fields |= {"lower_bound": found.value, "argument": found.argument}
        except Exception as error:
            fields["error"] = describe_error(error)
        return self._row(**fields), None

    def failed(self, error: str | None) -> Finished:
        return self._row(error=error), None

    def _row(self, **fields: Any) -> BoundRow:
        return BoundRow(instance=self.name, bound_time=self.seconds, version=__version__, **fields)
