"""What `solve` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from heuristics.core.control import Progress as Progress
from heuristics.core.control import gap_text, relative_gap
from irpmodel.problem.display import Displayed
from irpmodel.problem.evaluation import Evaluation
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan

Status = Literal["optimal", "feasible", "interrupted"]


@dataclass(frozen=True, repr=False)
class Result(Displayed):
    """A checked plan, and how far it can be from the optimum."""

    instance: Instance
    plan: Plan
    evaluation: Evaluation
    status: Status
    lower_bound: float
    bound_argument: str
    """A few words that name the proof of `lower_bound`."""
    direct_cost: float | None
    """The cost of one route a retailer; None where some retailer cannot be served alone."""
    method: str
    seed: int
    seconds: float
    iterations: int
    history: tuple[Progress, ...] = ()
    """Cost and bound each time that one of them improved."""
    notices: tuple[str, ...] = ()
    rounds: tuple[Any, ...] = field(default=())
    """An exact method's record of each round."""
    caveat: str | None = None
    """Set where bound and status hold only under the user's own restriction."""

    @cached_property
    def cost(self) -> float:
        return self.evaluation.cost

    @property
    def gap(self) -> float:
        """`(cost - lower_bound) / cost`: no plan saves more than this share of the cost."""
        return relative_gap(self.cost, self.lower_bound)

    @property
    def saving(self) -> float | None:
        """The share of `direct_cost` that the plan saves."""
        return 1 - self.cost / self.direct_cost if self.direct_cost else None

    def __repr__(self) -> str:
        return (
            f"<Result {self.status}: {len(self.plan.routes)} routes, cost {self.cost:,.2f}, "
            f"lower bound {self.lower_bound:,.2f}, gap {gap_text(self.gap)}>"
        )
