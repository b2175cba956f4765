"""Direct shipping: every retailer on a route of its own."""

import math

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.control import Control
from heuristics.core.geometry import depot_arcs
from heuristics.core.network import Network


def direct_routes(network: Network) -> list[list[int]]:
    return [[site] for site in range(1, len(network.sites))]


def offer_direct(network: Network, control: Control) -> None:
    """Give a run its first plan, if every retailer can be served alone."""
    control.offer(direct_routes(network), direct_costs(network).sum())


def direct_cost(network: Network) -> float | None:
    """None where some retailer cannot be served alone."""
    cost = float(direct_costs(network).sum())
    return cost if math.isfinite(cost) else None


def direct_costs(network: Network) -> Floats:
    """Each retailer's cost alone, or infinity. In numpy, so that a plan exists before a compile."""
    sites = network.sites[1:]
    lengths = np.add(*depot_arcs(network))[1:]
    possible = np.isfinite(lengths) & (lengths <= network.max_distance)
    lengths = np.where(possible, lengths, 0.0)
    days = lengths * network.days_per_distance + sites.service_days
    possible &= days <= network.max_trip_days
    least = np.full(len(sites), math.inf)
    for level, f in enumerate(network.frequencies):
        load = sites.demand / f + network.load_quantile * np.sqrt(sites.variance / f)
        fits = (load <= network.capacity) & (sites.slowest <= level) & (level <= sites.fastest)
        transport = (network.fixed_cost + network.cost_per_distance * lengths) * f
        stock = sites.cycle / f + sites.safety * np.sqrt(1 / f + days * network.years_per_day)
        least = np.minimum(least, np.where(possible & fits, transport + stock, math.inf))
    return least
