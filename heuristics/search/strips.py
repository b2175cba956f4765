"""Anneal one large plan on several threads, each with a strip of the map."""

from collections.abc import Sequence

import numpy as np

from heuristics.core.control import Routes
from heuristics.core.geometry import distances_from
from heuristics.search.budget import Budget
from heuristics.search.threads import in_parallel
from heuristics.search.worker import Cooling, Worker

ROUNDS = 30  # The strips are cut anew for each, so that no border stays.


def anneal_in_strips(
    workers: Sequence[Worker], routes: Routes, cooling: Cooling, budget: Budget
) -> Routes:
    """Improve a plan until the budget is spent."""
    control = budget.control
    for done in range(ROUNDS):
        if control.should_stop():
            break
        strips = dict(zip(workers, _cut(workers[0], routes, len(workers)), strict=False))
        routes = _anneal_each(
            strips,
            cooling.between(done / ROUNDS, (done + 1) / ROUNDS),
            budget.steps_left() // ((ROUNDS - done) * len(strips)),
            control.remaining() / (ROUNDS - done),
        )
        workers[0].load(routes, strict=True)
        workers[0].best()  # offers the whole plan
    return routes


def _anneal_each(
    strips: dict[Worker, Routes], cooling: Cooling, steps: int, seconds: float
) -> Routes:
    def improve(worker: Worker) -> Routes:
        worker.load(strips[worker])
        found = worker.anneal(cooling, steps, seconds)
        return found.routes if found else strips[worker]

    return [route for strip in in_parallel(list(strips), improve) for route in strip]


def _cut(worker: Worker, routes: Routes, count: int) -> list[Routes]:
    """Up to `count` strips with about as many stops each, across a line between two retailers."""
    one, other = worker.random.choice(worker.retailers, 2, replace=False)
    along = distances_from(worker.network, one) - distances_from(worker.network, other)
    strips: list[Routes] = [[] for _ in range(count)]
    placed = 0
    for route in sorted(routes, key=lambda route: np.mean(along[route])):
        strips[placed * count // len(worker.retailers)].append(route)
        placed += len(route)
    return [strip for strip in strips if strip]
