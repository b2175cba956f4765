"""The local search by natural frequency (ILS) of section 4.3, steps 1 to 5.

Retailers are grouped by the frequency that suits each alone. From the fastest group down, a group
is swept, and its routes then pick up retailers of slower groups. Step 6 is `ts_sa.descend`.

Services with as many trips a year make one group, and each of its routes takes the cheapest.
"""

import numpy as np

from heuristics.core.arrays import Floats, Ints
from heuristics.core.control import Control, Routes
from heuristics.core.network import Network
from heuristics.core.route_cost import plan_cost
from heuristics.paper.angles import clockwise
from heuristics.paper.linked_plan import join_cheapest_route, link, routes_of
from heuristics.paper.natural_frequency import natural_frequencies
from heuristics.paper.repair import offer_repaired
from heuristics.paper.sweep import best_sweep


def ils(network: Network, control: Control, trip_lengths: Floats) -> Routes | None:
    """Offer and return the plan. An iteration is one sweep, and a limit holds for each group.

    `trip_lengths` estimates the distance that a delivery to each site costs: that is all that
    tells ILS1, ILS2 and ILS3 apart.
    """
    trips = natural_frequencies(network, trip_lengths)[0]
    order = clockwise(network)
    waiting = order[np.argsort(-trips[order], kind="stable")]
    routes: Routes = []
    while len(waiting):
        in_group = trips[waiting] == trips[waiting[0]]
        group_control = control.part(iterations=control.iterations, report=False)
        routes += best_sweep(network, group_control, waiting[in_group])
        control.count(group_control.iterations_done)
        routes, waiting = _pick_up(network, control, routes, waiting[~in_group])
        so_far = routes + [[site] for site in waiting.tolist()]
        control.offer(so_far, plan_cost(network, so_far))
    return offer_repaired(network, control, routes)


def _pick_up(
    network: Network, control: Control, routes: Routes, slower: Ints
) -> tuple[Routes, Ints]:
    """Step 4: the routes with each slower retailer that is cheaper on one, and those left over."""
    plan = link(network, routes)
    left = [
        site
        for site in slower.tolist()
        if control.should_stop() or not join_cheapest_route(network, plan, site)
    ]
    return routes_of(plan), np.array(left, np.int32)
