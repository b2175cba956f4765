"""Direct shipping, as a method."""

import math
from bisect import bisect_left

import numpy as np

from heuristics.core.direct import direct_costs, direct_routes
from irpmodel.problem.cost import price_at_best_service
from irpmodel.problem.errors import NoPlanError, quote_some
from irpmodel.solver.methods.job import Job


def run(job: Job) -> None:
    costs = direct_costs(job.network)
    stranded = [job.instance.retailers[i].id for i in np.flatnonzero(np.isinf(costs))]
    if stranded:
        late = ", misses a window" if job.instance.has_windows else ""
        raise NoPlanError(
            f"direct shipping cannot serve {quote_some(stranded)}: the trip there and back is too "
            f"long{late} or has no road; use the method auto, which goes through other retailers"
        )
    job.control.offer(direct_routes(job.network), costs.sum())
    if job.control.best is None and not _hire_trucks(job):
        raise NoPlanError(
            "direct shipping found no calendar within the trucks' count; "
            "raise the count, or use the method auto, which joins retailers into routes"
        )


def _hire_trucks(job: Job) -> bool:
    """Move retailers to types without a count, cheapest move first, until the calendar fits."""
    instance, control, routes = job.instance, job.control, direct_routes(job.network)
    unlimited = [service for service in instance.services if service.vehicle.count is None]
    if not unlimited:
        return False
    own = [price_at_best_service(instance, stops) for stops in routes]
    hired = [price_at_best_service(instance, stops, unlimited) for stops in routes]
    movable = [i for i, route in enumerate(hired) if not route.violations]
    movable.sort(key=lambda i: hired[i].cost - own[i].cost)
    numbers = {service: number for number, service in enumerate(instance.services)}

    def fits(moves: int) -> bool:
        moved = set(movable[:moves])
        plan = [hired[i] if i in moved else route for i, route in enumerate(own)]
        cost = math.fsum(route.cost for route in plan)
        control.offer(routes, cost, [numbers[route.service] for route in plan])
        return control.cost <= cost

    bisect_left(range(len(movable) + 1), True, key=fits)
    return control.best is not None
