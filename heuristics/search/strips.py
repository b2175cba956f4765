"""Anneal one large plan on several threads, each with a strip of the map."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from heuristics.core.control import Routes
from heuristics.core.geometry import distances_from
from heuristics.search.budget import Budget
from heuristics.search.threads import in_parallel
from heuristics.search.worker import Cooling, Draft, Worker

ROUNDS = 30  # The strips are cut anew for each, so that no border stays.


def anneal_in_strips(
    workers: Sequence[Worker], draft: Draft, cooling: Cooling, budget: Budget
) -> Draft:
    """Improve a plan until the budget is spent."""
    control = budget.control
    for done in range(ROUNDS):
        if control.should_stop():
            break
        parts = [
            Draft(strip, draft.services) for strip in _cut(workers[0], draft.routes, len(workers))
        ]
        draft = _anneal_each(
            dict(zip(workers, parts, strict=False)),
            cooling.between(done / ROUNDS, (done + 1) / ROUNDS),
            budget.steps_left() // ((ROUNDS - done) * len(parts)),
            control.remaining() / (ROUNDS - done),
        )
        workers[0].load(draft, strict=True)
        workers[0].best()  # offers the whole plan
        for worker in workers:
            if worker.rules and workers[0].rules:  # Only whole plans teach how trips pack.
                worker.rules.fleets["padding"] = workers[0].rules.fleets["padding"]
    return draft


def _anneal_each(
    strips: dict[Worker, Draft], cooling: Cooling, steps: int, seconds: float
) -> Draft:
    taken = _trucks_of_others(strips)

    def improve(worker: Worker) -> Draft:
        worker.load(strips[worker], taken=taken.get(worker))
        found = worker.anneal(cooling, steps, seconds)
        return found.draft if found else worker.in_hand()

    parts = in_parallel(list(strips), improve)
    services = parts[0].services.copy()
    for part in parts:
        sites = np.concatenate(part.routes)
        services[sites] = part.services[sites]
    return Draft([route for part in parts for route in part.routes], services)


def _trucks_of_others(strips: dict[Worker, Draft]) -> dict[Worker, NDArray[np.int64]]:
    """A strip keeps its truck-days. The first, which lies anywhere, also has those to spare."""
    booked, limits = {}, np.zeros(0, np.int64)
    for worker, strip in strips.items():
        if worker.packing:
            worker.load(strip)
            rules = worker.packing.rules
            booked[worker], limits = rules.booked.copy(), rules.fleets["limit"][:, None]
    total = sum(booked.values())
    return {
        worker: (np.maximum(total, limits) if place else total) - own
        for place, (worker, own) in enumerate(booked.items())
    }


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
