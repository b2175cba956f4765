"""Direct shipping, as a method."""

import numpy as np

from heuristics.core.direct import direct_costs, direct_routes
from irpmodel.problem.errors import NoPlanError, quote_some
from irpmodel.solver.methods.job import Job


def run(job: Job) -> None:
    costs = direct_costs(job.network)
    stranded = [job.instance.retailers[i].id for i in np.flatnonzero(np.isinf(costs))]
    if stranded:
        raise NoPlanError(
            f"direct shipping cannot serve {quote_some(stranded)}: the trip there and back is too "
            "long or has no road; use the method auto, which goes through other retailers"
        )
    job.control.offer(direct_routes(job.network), costs.sum())
