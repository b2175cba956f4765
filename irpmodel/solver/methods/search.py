"""Our own metaheuristic, as a method."""

from heuristics.core.direct import offer_direct
from heuristics.search import search
from irpmodel.solver.methods.job import Job


def run(job: Job) -> None:
    offer_direct(job.network, job.control)
    search(job.network, job.control, job.start, start_services=job.start_services)
