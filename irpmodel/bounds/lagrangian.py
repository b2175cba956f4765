"""A bound that needs no linear program: a multiplier for each retailer, by subgradients.

Each retailer bears its share of the worst loss that any route through it makes at these prices,
as in Christofides, Mingozzi and Toth's bound from q-routes. docs/bound-proofs.md has the proof.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.geometry import shortest_arcs
from irpmodel.bounds.branch_price.column_generation import ROUNDING_MARGIN
from irpmodel.bounds.pricing.pricer import Effort, Pricer, Subproblem
from irpmodel.bounds.pricing.rows import Rows
from irpmodel.bounds.pricing.subproblems import OUT, Levels

ARGUMENT = "Lagrangian relaxation over routes"

MOMENTUM = 0.6


class Phase(NamedTuple):
    """A run of steps. Their lengths are shares of what it costs to drive to a retailer."""

    effort: Effort
    steps: int
    first_length: float
    last_length: float


class Subgradient:
    def __init__(self, pricer: Pricer) -> None:
        self.pricer, self.levels = pricer, pricer.levels
        self.prices, transport = _first_prices(self.levels)
        self.unit = float(transport.mean() or self.prices.mean()) or 1.0  # to drive to a retailer
        self._strides = np.sqrt(np.maximum(transport, 0.1 * self.unit) * self.unit)
        self._direction = np.zeros(len(self.prices))
        self._rows = Rows(pricer.network)

    def improve(self, phase: Phase) -> None:
        """Improve the prices, by heuristic pricing, which gives no bound."""
        highest = self._highest_prices(phase.effort)
        self.prices = np.minimum(self.prices, highest)
        for step in np.geomspace(phase.first_length, phase.last_length, phase.steps):
            shortfalls = 1 - self._losses(phase.effort)[1]
            spread = max(math.sqrt(np.mean(shortfalls**2)), 0.1)
            self._direction += (1 - MOMENTUM) * (shortfalls / spread - self._direction)
            self.prices = np.minimum(self.prices + step * self._strides * self._direction, highest)

    def shares(self, effort: Effort) -> Floats:
        """Each retailer's price less its loss."""
        return self.prices + self._losses(effort)[0] - ROUNDING_MARGIN * np.abs(self.prices)

    def _losses(self, effort: Effort) -> tuple[Floats, Floats]:
        """For each retailer: its loss, and how often the routes behind the losses visit it."""
        size = len(self.prices) + 1
        losses, culprits = np.zeros(size), np.full(size, -1)
        found = {}
        for level in range(len(self.pricer.network.frequencies)):
            prices = Subproblem(level, self._rows, self.prices, self.levels.usable(level))
            best = self.pricer.price_relaxed(prices, self._thinned(effort, level))
            level_losses = best.rates * (best.weights + best.base)
            if (worse := level_losses < losses).any():
                losses[worse], culprits[worse], found[level] = level_losses[worse], level, best
        visits = np.zeros(size)
        for level, best in found.items():
            routes, weights = best.routes[culprits == level], best.weights[culprits == level]
            shares = (weights + best.base) / (best.weights[routes].sum(axis=1) + best.base)
            visits += np.bincount(routes.ravel(), np.repeat(shares, routes.shape[1]), size)
        return losses[1:], visits[1:]

    def _highest_prices(self, effort: Effort) -> Floats:
        """A stop that fills no bucket must earn nothing, or paths would circle it for ever."""
        highest = np.full(len(self.prices) + 1, math.inf)
        for level in range(len(self.pricer.network.frequencies)):
            stops = self.levels.stops(level, self._thinned(effort, level).buckets, OUT, True)
            highest = np.minimum(highest, np.where(stops["load"] == 0, stops["cost"], math.inf))
        return highest[1:]

    def _thinned(self, effort: Effort, level: int) -> Effort:
        """A slow frequency needs fewer buckets for nearly every retailer to fill one."""
        network = self.pricer.network
        truck = network.capacity * network.frequencies[level]
        smallest = np.quantile(network.sites["demand"][1:], 0.02)
        enough = truck / smallest if smallest else math.inf
        return effort._replace(buckets=int(np.clip(enough, effort.buckets / 2, effort.buckets)))


def _first_prices(levels: Levels) -> tuple[Floats, Floats]:
    """A guess at each retailer's part of a good plan's cost, and the transport within that."""
    network = levels.network
    detours = np.minimum(shortest_arcs(network), levels.round_trips)[1:] / 2
    trips = network.fixed_cost + network.cost_per_distance * levels.round_trips[1:]
    radial = trips * network.sites["demand"][1:] / network.capacity
    prices, transport = np.full(len(trips), math.inf), np.zeros(len(trips))
    for level, frequency in enumerate(network.frequencies):
        driving = radial + frequency * network.cost_per_distance * detours
        cost = levels.stock_costs(level)[1:] + driving
        cheaper = levels.served(level)[1:] & (cost < prices)
        prices[cheaper], transport[cheaper] = cost[cheaper], driving[cheaper]
    return np.where(np.isfinite(prices), prices, 0), transport
