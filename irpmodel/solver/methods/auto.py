"""The default method: the search for a cheap plan, and the strongest bound that time allows."""

from irpmodel.bounds import strongest
from irpmodel.bounds.branch_price.options import Options
from irpmodel.solver.methods import search
from irpmodel.solver.methods.job import Job
from irpmodel.solver.methods.search_and_bound import SearchAndBound

BOUND_SHARE = 0.35  # of the time, where one thread does both
LEAST_BOUND_SECONDS = 1.0


def run(job: Job) -> None:
    control = job.control
    seconds = control.remaining() * (BOUND_SHARE if control.threads == 1 else 1)
    if not strongest.is_worth_starting(job.network, seconds):
        search.run(job)
        return
    solver = SearchAndBound(job, Options())
    if control.iterations is not None:
        _search_then_bound(solver)
    elif control.threads == 1:
        solver.take_turns(BOUND_SHARE)
    else:
        solver.search_beside(lambda: solver.prove_and_search_on(control.part(report=False)))


def _search_then_bound(solver: SearchAndBound) -> None:
    """The plan is the search's own, so that it does not depend on how far the bound gets."""
    control = solver.control
    solver.search(control)
    seconds = max(LEAST_BOUND_SECONDS, BOUND_SHARE * control.elapsed())
    aside = control.part(time_limit=seconds, report=False)
    aside.target_gap = control.target_gap
    aside.offer(control.best or [], control.cost, control.services)
    solver.prove(aside, findings=aside)
    control.raise_bound(aside.bound, aside.bound_argument)
