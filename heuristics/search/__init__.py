"""Our own anytime metaheuristic."""

import math
from collections.abc import Callable

import numpy as np

from heuristics.control import Control, Routes
from heuristics.geometry import nearest_retailers
from heuristics.network import Network
from heuristics.search.crossover import dissolve, graft, routes_near
from heuristics.search.worker import TUNE, Worker


def search(
    network: Network,
    control: Control,
    start: Routes | None = None,
    on_routes: Callable[[Routes], object] | None = None,
) -> None:
    """Offer ever cheaper plans to `control` until it says stop.

    `on_routes` is given batches of good feasible routes, for use as columns.
    """
    if len(network.matrix) and np.isinf(network.matrix).any():
        known = np.isfinite(network.matrix)
        longest = float(np.where(known, network.matrix, 0).max(axis=1).sum()) + 1
        network = network._replace(
            matrix=np.where(known, network.matrix, 4 * longest),
            max_distance=min(network.max_distance, 2 * longest),
        )
    neighbours = nearest_retailers(network, 64)
    worker = Worker(network, neighbours, control, 0)
    random, size = worker.random, len(worker.retailers)
    worker.load([], random.permutation(worker.retailers), 1e9)
    worker.measure_scales()
    worker.best()
    if start:
        worker.load(start, [], 1e9)
        worker.best()
    total = control.iterations
    if total is None:
        total = int(min(control.remaining() * 140_000, 20_000 + 100 * size**3))
    count = max(1, min(TUNE["pmax"], int(TUNE["fshare"] * total / (TUNE["fsteps"] * size))))
    members = []
    for _ in range(count):
        worker.load([], random.permutation(worker.retailers), 10)
        steps = int(TUNE["fshare"] * total / count) if count > 1 else total
        if found := worker.anneal(TUNE["hot"], TUNE["cold"], steps):
            members.append(found)
    first, last = worker.steps_done, total * (1 - TUNE["end"])
    while members and worker.steps_done < last and not control.should_stop():
        progress = (worker.steps_done - first) / (last - first)
        members.sort(key=lambda member: member.cost)
        del members[max(2, math.ceil(count + (TUNE["pend"] - count) * progress)) :]
        a, b = random.choice(len(members), 2, replace=len(members) < 2)
        base, donor = members[a], members[b]
        seed = int(random.integers(1, size + 1))
        near = [seed, *neighbours[seed].tolist()]
        take = 1 + int(random.random() * TUNE["take"] * len(donor.routes))
        child, hot = graft(base.routes, routes_near(donor.routes, near, take)), TUNE["chot"]
        if not child.changed or random.random() < TUNE["mut"]:
            doomed = routes_near(base.routes, near, int(random.integers(1, 4)))
            child, hot = dissolve(base.routes, doomed), TUNE["mhot"]
            child = child._replace(changed=sorted({*child.changed, *near[:30]}))
        worker.load(child.routes, random.permutation(child.missing), 3)
        steps = min(int(TUNE["csteps"] * len(child.changed)), total - worker.steps_done)
        found = worker.anneal(hot, TUNE["ccold"], steps, np.array(child.changed, np.int32))
        if (
            found
            and found.cost < base.cost
            and all(abs(found.cost - m.cost) > 1e-9 * m.cost for m in members)
        ):
            members[a] = found
            if on_routes:
                on_routes(found.routes)
    if members:
        worker.load(min(members).routes, [], 3)
        worker.anneal(TUNE["chot"] / 2, TUNE["ccold"] / 3, total - worker.steps_done)
