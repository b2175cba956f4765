"""Direct shipping: every retailer on a route of its own."""

import math

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.control import Control
from heuristics.core.geometry import depot_arcs
from heuristics.core.network import Network, Service


def direct_routes(network: Network) -> list[list[int]]:
    return [[site] for site in range(1, len(network.sites))]


def offer_direct(network: Network, control: Control) -> None:
    """Give a run its first plan, if every retailer can be served alone.

    Where the limited fleets are too small for that, the unlimited ones make all the trips.
    """
    routes, is_unlimited = direct_routes(network), np.isinf(network.services["trucks"])
    costs, services = _cheapest(network, np.ones_like(is_unlimited))
    control.offer(routes, costs.sum(), services if control.fits_fleet else None)
    if control.best is None and control.fits_fleet:
        costs, services = _cheapest(network, is_unlimited)
        control.offer(routes, costs.sum(), services)


def direct_cost(network: Network) -> float | None:
    """With as many trucks as it takes; None where some retailer cannot be served alone."""
    cost = float(direct_costs(network).sum())
    return cost if math.isfinite(cost) else None


def direct_costs(network: Network) -> Floats:
    """Each retailer's cost alone, or infinity. In numpy, so that a plan exists before a compile."""
    return _cheapest(network, np.full(len(network.services), True))[0]


def _cheapest(network: Network, is_usable: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Each retailer's least cost alone, and its service. All of a fleet is usable, or none."""
    sites = network.sites[1:]
    least, chosen = np.full(len(sites), math.inf), np.zeros(len(sites), int)
    for number in np.flatnonzero(is_usable):
        s = network.services[number]
        if s.rhythm == 0:
            lengths, hours, possible = direct_trips(network, s)
        load = sites.demand * s.peak + s.load_quantile * np.sqrt(sites.variance * s.peak)
        fits = possible & (load <= s.capacity) & network.allowing(s)[1:]
        trip = s.fixed_cost + s.cost_per_distance * lengths + s.cost_per_hour * hours
        stock = sites.holding * s.stock + sites.safety * np.sqrt(s.peak + hours * s.years_per_hour)
        costs = np.where(fits, trip * s.trips + stock, math.inf)
        chosen[costs < least] = number
        least = np.minimum(least, costs)
    return least, chosen


def direct_trips(network: Network, service: Service) -> tuple[Floats, Floats, np.ndarray]:
    """For each retailer: its trip's length and hours, and whether the service's fleet can do it."""
    retailers = slice(1, len(network.sites))
    out, back = (arcs[retailers] for arcs in depot_arcs(network, service.depot))
    possible = np.isfinite(out + back)
    out, back = np.where(possible, [out, back], 0.0)
    there, home = out * service.hours_per_distance, back * service.hours_per_distance
    if len(network.durations):
        ways = [
            network.durations[service.depot, retailers],
            network.durations[retailers, service.depot],
        ]
        there, home = np.where(possible, ways, 0.0)
    there, home = there + service.loading_hours, home + network.sites.service_hours[1:]
    depot, windows = network.windows[service.depot], network.windows[retailers]
    # A trip that meets both windows can leave late enough not to wait.
    served = np.maximum(depot.opens + there, windows.opens)
    possible &= (served <= windows.deadline) & (served + home <= depot.deadline)
    possible &= (out + back <= service.max_distance) & (there + home <= service.max_hours)
    return out + back, there + home, possible
