"""The frequency that suits a retailer alone, if its deliveries took a trip of a given length."""

import math

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.jit import kernel
from heuristics.core.network import Network
from heuristics.core.route_cost import allows, cost_at, hours_at_speed, site_totals, trip_load

STOPS_PER_ROUTE = 10.0
"""The paper's n: section 5.1 sizes the truck to serve about 10 retailers."""


def natural_frequencies(network: Network, lengths: Floats) -> tuple[Floats, Floats]:
    """For each site, the trips a year of the feasible service that minimises (13), and that cost.

    The lengths are estimates, so the limits on a trip's length do not apply to them.
    """
    trips, costs = np.zeros((2, len(lengths)))
    _minimise(network, lengths, trips, costs)
    return trips, costs


def share_of_a_route(network: Network, round_trips: Floats, stops_per_route: float) -> Floats:
    """The paper's D/n for each site. With no distance limit, D is the longest round trip."""
    limit = network.services["max_distance"].max()
    longest = limit if limit < math.inf else round_trips.max()
    return np.full(len(round_trips), longest / stops_per_route)


@kernel
def _minimise(network: Network, lengths: Floats, trips: Floats, costs: Floats) -> None:
    for site in range(1, len(lengths)):
        totals = site_totals(network, site)
        costs[site] = math.inf
        for number in range(len(network.services)):
            service, length = network.services[number], lengths[site]
            cost = cost_at(service, totals, length, hours_at_speed(service, totals, length))
            fits = allows(totals, service) and trip_load(service, totals) <= service.capacity
            if fits and cost < costs[site]:
                trips[site], costs[site] = service.trips, cost
