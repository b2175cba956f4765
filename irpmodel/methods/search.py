"""Our own metaheuristic, as a method."""

from heuristics.direct import direct_costs, direct_routes
from heuristics.search import search
from irpmodel.methods.job import Job


def run(job: Job) -> None:
    job.control.offer(direct_routes(job.network), direct_costs(job.network).sum())
    search(job.network, job.control, job.start)
