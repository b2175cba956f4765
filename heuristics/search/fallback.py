"""Make a plan that fits out of one that the calendar refused, so that a short run has a fair one.

The routes that take most of a limited fleet give way: to trucks without a limit if there are any,
and else to direct shipping, whose short trips are the easiest to place.
"""

import math

import numpy as np

from heuristics.core.control import Control, Routes
from heuristics.core.network import Network
from heuristics.core.route_cost import price_among, price_route

WORTHWHILE = 0.02  # Each try asks the calendar, so the best plan has to be this much dearer.

Run = tuple[float, int, list[int]]
"""A route's cost, service and stops."""


def offer_eased(network: Network, control: Control, routes: Routes, services: list[int]) -> None:
    """Offer the plan with ever more of its routes replaced, until it fits."""
    plan = [
        (*price_route(network, np.array(stops, np.int32), service), stops)
        for stops, service in zip(routes, services, strict=True)
    ]
    if _cost(plan) > (1 - WORTHWHILE) * control.cost:
        return
    trucks, trips = network.services["trucks"], network.services["trips"]
    kept = [run for run in plan if math.isinf(trucks[run[1]])]
    limited = [run for run in plan if math.isfinite(trucks[run[1]])]
    limited.sort(key=lambda run: (trips[run[1]], len(run[2])))
    count = 1
    while limited and not control.should_stop():
        kept += [new for _, _, stops in limited[-count:] for new in _replacement(network, stops)]
        limited, count = limited[:-count], count + (count + 1) // 2
        _, chosen, eased = zip(*kept, *limited, strict=True)
        cost = _cost(kept + limited)
        if cost >= control.cost or control.offer(eased, cost, chosen):
            return


def _cost(plan: list[Run]) -> float:
    return sum(cost for cost, _, _ in plan)


def _replacement(network: Network, stops: list[int]) -> list[Run]:
    route, size = np.array(stops, np.int32), network.rhythms
    unlimited = np.flatnonzero(np.isinf(network.services["trucks"][::size])).tolist()
    hired = [price_among(network, route, fleet * size, (fleet + 1) * size) for fleet in unlimited]
    if hired and math.isfinite(min(hired)[0]):
        return [(*min(hired), stops)]
    return [(*price_route(network, route[k : k + 1]), [site]) for k, site in enumerate(stops)]
