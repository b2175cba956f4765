"""A lower bound that needs no search: each retailer's least possible share of a route's cost.

The proof is in docs/model.md, with the same letters.
"""

import math

import numpy as np

from heuristics.core.geometry import by_duration, shortest_arcs, shortest_ways
from heuristics.core.network import Network

ARGUMENT = "each retailer's least share of a route"
MIXES = np.linspace(0, 1, 5)
ROUNDING_MARGIN = 1 - 1e-9


def quick_bound(network: Network) -> float:
    """No feasible plan costs less. Windows and counts are relaxed: they only make plans dearer."""
    sites, timed = network.sites[1:], by_duration(network)
    e = shortest_arcs(network)[1:] / 2
    if not np.isfinite(e).all():
        return 0.0  # There is no plan at all, and the check of feasibility says why.
    e_hours = shortest_arcs(timed)[1:] / 2 if timed else 0.0
    by_length, by_arcs = (mix.reshape(-1, 1) for mix in np.meshgrid(MIXES, MIXES))
    least = np.full((len(by_length), len(sites)), math.inf)
    trips_from = {
        depot: [np.add(*shortest_ways(n, depot))[1:] if n else 0.0 for n in (network, timed)]
        for depot in network.depots
    }
    for s in network.services:
        reachable = np.isfinite(trips_from[s.depot][0])
        r, r_hours = (np.where(reachable, trips, 0.0) for trips in trips_from[s.depot])
        load_share = sites.demand * s.peak / s.capacity
        trips = by_length * np.minimum(1, e / s.max_distance) + (1 - by_length) * load_share
        length = by_arcs * e + (1 - by_arcs) * trips * r
        trip_cost = s.fixed_cost * trips + s.cost_per_distance * length
        if s.cost_per_hour:
            driving = length * s.hours_per_distance + by_arcs * e_hours
            driving += (1 - by_arcs) * trips * r_hours
            trip_cost += s.cost_per_hour * (trips * s.loading_hours + driving + sites.service_hours)
        least_hours = s.loading_hours + r * s.hours_per_distance + r_hours + sites.service_hours
        lead_time = s.peak + least_hours * s.years_per_hour
        stock = sites.holding * s.stock + sites.safety * np.sqrt(lead_time)
        # The margin keeps a load that is within the evaluator's tolerance but not the kernels'.
        allowed = reachable & network.allowing(s)[1:] & (load_share * ROUNDING_MARGIN <= 1)
        np.minimum(least, np.where(allowed, s.trips * trip_cost + stock, math.inf), out=least)
    bound = float(least.sum(axis=1).max())
    return bound * ROUNDING_MARGIN if math.isfinite(bound) else 0.0
