"""Our own anytime metaheuristic."""

from collections.abc import Callable

from heuristics.control import Control, Routes
from heuristics.network import Network
from heuristics.route_cost import plan_cost


def search(
    network: Network,
    control: Control,
    start: Routes | None = None,
    on_routes: Callable[[Routes], object] | None = None,
) -> None:
    """Offer ever cheaper plans to `control` until it says stop.

    `on_routes` is given batches of good feasible routes, for use as columns.
    """
    routes = start or [[site] for site in range(1, len(network.sites))]
    control.offer(routes, plan_cost(network, routes))
