"""The search from beginning to end: a first plan at once, then epochs of growing length."""

import math
from collections.abc import Callable

import numpy as np

from heuristics.control import Control, Routes
from heuristics.geometry import nearest_retailers
from heuristics.network import Network
from heuristics.route_cost import plan_cost
from heuristics.search.archive import Archive
from heuristics.search.budget import next_budget
from heuristics.search.cover import cheapest_cover
from heuristics.search.epoch import Epoch
from heuristics.search.roads import with_every_road
from heuristics.search.worker import Cooling, Worker

NEIGHBOURS = 64
WARM_UP = Cooling(0.1, 0.01)
WARM_UP_STEPS = 10  # for each retailer
WARM_UP_SHARE = 0.03  # of the limits, at the most


def search(
    network: Network,
    control: Control,
    start: Routes | None = None,
    on_routes: Callable[[Routes], object] | None = None,
) -> None:
    """Offer ever cheaper plans to `control`, until it says stop or there is nothing left to find.

    `on_routes` is given batches of good feasible routes, for use as columns.
    """
    if start:
        control.offer(start, plan_cost(network, start))
    # A part counts only its own iterations, whatever else runs beside it.
    outer, control = control, control.part(iterations=control.iterations)
    roads = with_every_road(network)
    neighbours = nearest_retailers(roads.network, NEIGHBOURS)
    workers = [Worker(roads, neighbours, control, i) for i in range(control.threads)]
    warm = _warm_up(workers)
    seed_plan = _usable(network, start) if start else None
    if seed_plan and plan_cost(network, seed_plan) > control.cost and len(network.sites) > 2000:
        seed_plan = None
    size, archive = len(network.sites) - 1, Archive()
    usual_steps = min(1_000 + 100 * size**2, 10_000 * size)
    patience, cost, idle_since = 25_000 + 80 * size**3, math.inf, 0
    while not control.should_stop():
        budget = next_budget(control, usual_steps, workers[0].seconds_a_step or 1e-5)
        if budget.steps == 0:
            return
        Epoch(workers, budget, archive, on_routes).run(seed_plan, outer.best or warm)
        if control.cost < cost * (1 - 1e-9):
            cost, idle_since = control.cost, control.iterations_done
        if control.iterations is None and control.iterations_done - idle_since >= patience:
            return
        seed_plan, usual_steps = None, int(1.5 * usual_steps)


def _warm_up(workers: list[Worker]) -> Routes:
    """Make a first plan, and learn from it the network's scales and the speed of a step."""
    worker, control = workers[0], workers[0].control
    # Compile now, while no other thread is at work.
    cheapest_cover(np.zeros(1), np.arange(2, dtype=np.int32), np.zeros(1, np.int32), 1, 1.0, 1)
    worker.load([], worker.retailers, strict=True)
    worker.best()
    worker.scales = worker.measure_scales()
    steps, seconds = WARM_UP_STEPS * len(worker.retailers), WARM_UP_SHARE * control.remaining()
    if control.iterations is not None:
        steps, seconds = min(steps, int(WARM_UP_SHARE * control.iterations)), math.inf
    worker.load(worker.routes_in_hand())
    worker.anneal(WARM_UP, steps, seconds)
    scales = worker.measure_scales()
    for member in workers:
        member.scales = scales
    return worker.routes_in_hand()


def _usable(network: Network, routes: Routes) -> Routes:
    """`routes`, with those whose stops agree on no frequency split into single stops."""
    slowest, fastest = network.sites["slowest"], network.sites["fastest"]
    usable = []
    for route in routes:
        agree = slowest[route].max() <= fastest[route].min()
        usable += [route] if agree else [[site] for site in route]
    return usable
