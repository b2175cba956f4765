"""A first plan for a large network, whose mix of services is about right.

Local moves change that mix very slowly, since a rhythm only pays once many neighbours share it.
So each retailer first picks a service by a continuous approximation of its share of a route's cost,
and the savings method builds the routes. The approximation cannot tell how well loads pack, so a
few other mixes are built too, and their true costs decide.
"""

import math

import numpy as np

from heuristics.core.arrays import Floats, Ints
from heuristics.core.control import Control, Routes
from heuristics.core.direct import direct_trips
from heuristics.core.geometry import distances_between
from heuristics.core.network import Network
from heuristics.search.savings import savings_plan

MARGINAL_DETOUR = 0.37  # One more stop lengthens a tour by this share of the spacing of its stops.
SPACING_NEIGHBOURS = 6  # Their mean distance is about the side of the area that a stop has.
NEAR_TIE = 0.03
DETERRENT = 100.0  # A rhythm at this multiple of its price keeps only those who need it.


def first_plan(network: Network, neighbours: Ints, control: Control) -> Routes:
    """Routes through all retailers. Only those of a single stop may be infeasible."""
    shares, rhythms = CostShares(network, neighbours), np.arange(network.rhythms)
    mixes = [shares.choose(shares.consistent_prices())]
    commonest = np.bincount(mixes[0][1:] % network.rhythms).argmax()
    trips = network.services["trips"][rhythms]
    for rhythm in (commonest, *np.flatnonzero(trips > trips[commonest])[:1]):
        mixes.append(shares.choose(MARGINAL_DETOUR * np.where(rhythms == rhythm, 1, DETERRENT)))
    plans = []
    for mix in {mix.tobytes(): mix for mix in mixes}.values():
        plans.append(savings_plan(network, mix))
        if control.should_stop():
            break
    # Annealing splits a route into slower ones more easily than it merges two into a faster one.
    ceiling = (1 + NEAR_TIE) * min(cost for _, cost in plans)
    return min((routes for routes, cost in plans if cost <= ceiling), key=len)


class CostShares:
    """What each retailer would add to a full route of each service, given its detour."""

    def __init__(self, network: Network, neighbours: Ints) -> None:
        self.network, self.spacing = network, _spacing(network, neighbours)
        self.direct = [direct_trips(network, s) for s in network.services[:: network.rhythms]]
        self.sites = network.sites.view(np.ndarray)[1:]

    def consistent_prices(self) -> Floats:
        """A rhythm's detours grow as the root of how rare it is. Find rarities that reproduce."""
        rhythms = self.network.rhythms
        used = np.full(rhythms, 1 / rhythms)
        for _ in range(6 if rhythms > 1 else 0):
            chosen = self.choose(MARGINAL_DETOUR / np.sqrt(used))[1:] % rhythms
            used = (used + 2 * np.bincount(chosen, minlength=rhythms) / len(chosen)) / 3
        return MARGINAL_DETOUR / np.sqrt(used)

    def choose(self, prices: Floats) -> Ints:
        """By site, the cheapest service if a detour is `prices[rhythm]` times the spacing."""
        network, sites = self.network, self.sites
        least, chosen = np.full(len(sites), math.inf), np.zeros(len(sites) + 1, np.int32)
        for number, s in enumerate(network.services):
            length, hours, possible = self.direct[s.fleet]
            detour, depot = prices[s.rhythm] * self.spacing, network.windows[s.depot]
            driving = hours - s.loading_hours - sites["service_hours"]
            delay = sites["service_hours"] + detour * driving / np.maximum(length, 1e-9)
            load = sites["demand"] * s.peak
            margin = s.load_quantile * np.sqrt(sites["variance"] * s.peak)
            shift = min(s.max_hours, depot.closes - depot.opens)
            share = np.maximum(  # of a route, by the limit that it fills fastest
                (load + margin * np.sqrt(load / s.capacity)) / s.capacity,
                np.maximum(
                    detour / np.maximum(s.max_distance - length + detour, 1e-9),
                    delay / np.maximum(shift - hours + delay, 1e-9),
                ),
            )
            trip = s.fixed_cost + s.cost_per_distance * length + s.cost_per_hour * hours
            trip = share * trip + s.cost_per_distance * detour + s.cost_per_hour * delay
            lead_time = s.peak + hours * s.years_per_hour
            cost = (
                s.trips * trip + sites["holding"] * s.stock + sites["safety"] * np.sqrt(lead_time)
            )
            wins = (
                possible & network.allowing(s)[1:] & (load + margin <= s.capacity) & (cost < least)
            )
            least[wins], chosen[1:][wins] = cost[wins], number
        return chosen


def _spacing(network: Network, neighbours: Ints) -> Floats:
    """For each retailer, the mean distance to its nearest neighbours."""
    nearest = neighbours[1:, :SPACING_NEIGHBOURS]
    sites = np.arange(1, len(network.sites))[:, None]
    return distances_between(network, sites, nearest).mean(axis=1)
