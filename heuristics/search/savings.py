"""Clarke and Wright's savings method: join routes end to end, the most promising pairs first."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats, Ints
from heuristics.core.control import Routes
from heuristics.core.geometry import depot_arcs, distances_between, nearest_retailers
from heuristics.core.jit import inner, kernel
from heuristics.core.network import DEPOT, Network, restricted
from heuristics.core.route_cost import price_among

SHAPE = 1.3  # The arc between two stops counts for this much more than their way from the depot.
NEIGHBOURS = 30


class Chains(NamedTuple):
    """Routes as linked lists, by site."""

    next: Ints
    previous: Ints
    other_end: Ints  # these two hold for the first and the last stop of a route
    cost: Floats
    scratch: Ints

    def routes(self) -> Routes:
        following, routes = self.next.tolist(), []
        for site in np.flatnonzero(self.previous == DEPOT)[1:].tolist():
            routes.append(route := [site])
            while site := following[site]:
                route.append(site)
        return routes


def savings_plan(network: Network, services: Ints) -> tuple[Routes, float]:
    """Join the retailers that have the same one of `services`, and then any routes that gain.

    Returns the routes and their cost, without those that have no feasible service.
    """
    size = len(network.sites)
    following, previous, scratch = np.zeros((3, size), np.int32)
    chains = Chains(following, previous, np.arange(size, dtype=np.int32), np.zeros(size), scratch)
    for service in np.unique(services[1:]).tolist():
        sites = np.flatnonzero(services[1:] == service).astype(np.int32) + 1
        pairs = _pairs(network, sites, network.services[service].depot)
        _join(network, chains, sites, pairs, service, service + 1)
    ends = np.flatnonzero((following == DEPOT) | (previous == DEPOT))[1:].astype(np.int32)
    pairs = _pairs(network, ends, network.depots[0])
    _join(network, chains, ends, pairs, 0, len(network.services))
    costs = chains.cost[previous == DEPOT]
    return chains.routes(), float(costs[costs < math.inf].sum())


def _pairs(network: Network, sites: Ints, depot: int) -> Ints:
    """Pairs of neighbours among `sites`, by falling savings in length."""
    nearest = nearest_retailers(restricted(network, sites), NEIGHBOURS)[1:]
    one, other = sites.repeat(nearest.shape[1]), sites[nearest.ravel() - 1]
    arcs = distances_between(network, one, other)
    if not network.symmetric:
        arcs = np.minimum(arcs, distances_between(network, other, one))
    away = np.add(*depot_arcs(network, depot)) / 2
    order = np.argsort(SHAPE * arcs - away[one] - away[other], kind="stable")
    return np.column_stack([one[order], other[order]])


@inner
def _write_out(chains: Chains, end: int, count: int) -> int:
    """Append a route to the scratch list, from one of its ends. Returns the list's new size."""
    onward, site = chains.next if chains.previous[end] == DEPOT else chains.previous, end
    while site != DEPOT:
        chains.scratch[count] = site
        count, site = count + 1, onward[site]
    return count


@inner
def _link_up(chains: Chains, stops: Ints, cost: float) -> None:
    for place, site in enumerate(stops):
        chains.previous[site] = stops[place - 1] if place else DEPOT
        chains.next[site] = stops[place + 1] if place + 1 < len(stops) else DEPOT
    chains.other_end[stops[0]], chains.other_end[stops[-1]] = stops[-1], stops[0]
    chains.cost[stops[0]] = chains.cost[stops[-1]] = cost


@kernel
def _join(network: Network, chains: Chains, ends: Ints, pairs: Ints, first: int, end: int) -> None:
    """Join the routes that end at `ends`, at the services from `first` to before `end`."""
    for site in ends:
        if chains.previous[site] == DEPOT:
            stops = chains.scratch[: _write_out(chains, site, 0)]
            _link_up(chains, stops, price_among(network, stops, first, end)[0])
    for pair in range(len(pairs)):
        for turn in range(2):  # Windows and one-way roads may allow only one direction.
            one, other = pairs[pair, turn], pairs[pair, 1 - turn]
            if (
                chains.other_end[one] == other
                or (chains.next[one] != DEPOT and chains.previous[one] != DEPOT)
                or (chains.next[other] != DEPOT and chains.previous[other] != DEPOT)
            ):
                break
            count = _write_out(chains, other, _write_out(chains, chains.other_end[one], 0))
            cost = price_among(network, chains.scratch[:count], first, end)[0]
            if cost < chains.cost[one] + chains.cost[other]:
                _link_up(chains, chains.scratch[:count], cost)
