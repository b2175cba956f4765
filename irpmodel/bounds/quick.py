"""A lower bound that needs no search: each retailer's least possible share of a route's cost.

The proof is in docs/model.md, with the same letters.
"""

import math

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.geometry import shortest_arcs
from heuristics.core.network import Network

ARGUMENT = "each retailer's least share of a route"
MIXES = np.linspace(0, 1, 5)
ROUNDING_MARGIN = 1 - 1e-9


def quick_bound(network: Network, round_trips: Floats) -> float:
    """No feasible plan costs less. `round_trips` is `shortest_round_trips(network)`."""
    sites = network.sites[1:]
    r, e = round_trips[1:], shortest_arcs(network)[1:] / 2
    if not (np.isfinite(r).all() and np.isfinite(e).all()):
        return 0.0  # There is no plan at all, and the check of feasibility says why.
    least_days = r * network.days_per_distance + sites.service_days
    length_share = np.minimum(1, e / network.max_distance)
    by_length, by_arcs = (mix.reshape(-1, 1) for mix in np.meshgrid(MIXES, MIXES))
    least = np.full((len(by_length), len(sites)), math.inf)
    for level, f in enumerate(network.frequencies):
        load_share = sites.demand / (f * network.capacity)
        trips = by_length * length_share + (1 - by_length) * load_share
        length = by_arcs * e + (1 - by_arcs) * trips * r
        transport = f * (network.fixed_cost * trips + network.cost_per_distance * length)
        lead_time = 1 / f + least_days * network.years_per_day
        stock = sites.cycle / f + sites.safety * np.sqrt(lead_time)
        # The margin keeps a load that is within the evaluator's tolerance but not the kernels'.
        allowed = (sites.slowest <= level) & (level <= sites.fastest)
        allowed &= load_share * ROUNDING_MARGIN <= 1
        np.minimum(least, np.where(allowed, transport + stock, math.inf), out=least)
    bound = float(least.sum(axis=1).max())
    return bound * ROUNDING_MARGIN if math.isfinite(bound) else 0.0
