"""A bound that needs no linear program: a multiplier for each row, by subgradients.

Each retailer bears its share of the worst loss that any route through it makes at these prices,
as in Christofides, Mingozzi and Toth's bound from q-routes. docs/bound-proofs.md has the proof.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.geometry import shortest_arcs
from irpmodel.bounds.branch_price.column_generation import ROUNDING_MARGIN
from irpmodel.bounds.pricing.pricer import Pricer
from irpmodel.bounds.pricing.reduced_costs import Effort, Prices
from irpmodel.bounds.pricing.roads import OUT
from irpmodel.bounds.pricing.rows import Columns, Rows
from irpmodel.bounds.pricing.subproblems import Grid, Subproblem, Subproblems
from irpmodel.bounds.pricing.truck_days import WEEK

ARGUMENT = "Lagrangian relaxation over routes"

MOMENTUM = 0.6
STEPS_A_PASS = 6  # over all of many services; the steps between keep to those behind its losses
RENT_STRIDE = 4  # a truck serves several retailers, so its price moves that much faster


class Phase(NamedTuple):
    """A run of steps. Their lengths are shares of what it costs to drive to a retailer."""

    effort: Effort
    steps: int
    first_length: float
    last_length: float


class Subgradient:
    def __init__(self, pricer: Pricer) -> None:
        self.pricer, self.subproblems = pricer, pricer.subproblems.needed
        self._rows = Rows(network := pricer.network)
        self._small_demand = float(np.quantile(network.sites["demand"][1:], 0.02))
        self._untimed = network._replace(windows=network.windows.copy())  # where no route waits
        self._untimed.windows[:] = 0, math.inf, math.inf
        self.prices, transport = _first_prices(pricer.subproblems)
        self.unit = float(transport.mean() or self.prices.mean()) or 1.0  # to drive to a retailer
        self._strides = np.sqrt(np.maximum(transport, 0.1 * self.unit) * self.unit)
        self._direction = np.zeros(len(self.prices))
        self.rents = np.zeros(len(self._rows.truck_days.counts))
        """For each row of a limited fleet: the price of a truck."""

    def improve(self, phase: Phase) -> None:
        """Improve the prices, by heuristic pricing, which gives no bound."""
        highest, counts = self._highest_prices(phase.effort), self._rows.truck_days.counts
        self.prices = np.minimum(self.prices, highest)
        lengths = np.geomspace(phase.first_length, phase.last_length, phase.steps)
        useful = self.subproblems
        for number, step in enumerate(lengths):
            takes_all = number % STEPS_A_PASS == 0 or not self.pricer.subproblems.are_many
            _, visits, trucks, culprits = self._losses(
                phase.effort, self.subproblems if takes_all else useful
            )
            if takes_all:
                useful = culprits or self.subproblems
            spread = max(math.sqrt(np.mean((1 - visits) ** 2)), 0.1)
            self._direction += (1 - MOMENTUM) * ((1 - visits) / spread - self._direction)
            self.prices = np.minimum(self.prices + step * self._strides * self._direction, highest)
            excess = np.clip(trucks / counts - 1, -1, 1)
            self.rents = np.maximum(0, self.rents + step * RENT_STRIDE * self.unit * excess)

    def duals(self, effort: Effort) -> Floats:
        """Each retailer's price less its loss, and then the rows of the limited fleets."""
        duals = np.r_[self.prices, -self.rents]
        duals -= ROUNDING_MARGIN * np.abs(duals)
        duals[: len(self.prices)] += self._losses(effort, self.subproblems)[0]
        return duals

    def duals_of_plan(self, plan: Columns) -> Floats:
        """A guess without any pricing: each route's cost, shared in proportion to the prices."""
        shares = np.r_[0, self.prices][plan.stops]
        shares *= (plan.costs / np.maximum(shares.sum(axis=1), math.ulp(1)))[:, None]
        duals = np.r_[0, self.prices, -self.rents]
        duals[plan.stops] = shares
        return duals[1:]

    def bound(self, buckets: int) -> float:
        return self._rows.value(self.duals(Effort(buckets)))

    def _losses(
        self, effort: Effort, subproblems: list[Subproblem]
    ) -> tuple[Floats, Floats, Floats, list[Subproblem]]:
        """Each retailer's loss, and the visits, trucks and services of the routes behind them."""
        size, duals = len(self.prices) + 1, np.r_[self.prices, -self.rents]
        losses, culprits = np.zeros(size), np.full(size, -1)
        found = {}
        for subproblem in subproblems:
            service = subproblem.number
            prices = Prices(service, self._rows, duals, subproblem.usable())
            best = self.pricer.price_relaxed(prices, self._thinned(effort, subproblem))
            own_losses = best.rates * (best.weights + best.base)
            if (worse := own_losses < losses).any():
                losses[worse], culprits[worse], found[service] = own_losses[worse], service, best
        visits, trucks = np.zeros(size), np.zeros(len(self.rents))
        for service, best in found.items():
            routes, weights = best.routes[culprits == service], best.weights[culprits == service]
            shares = (weights + best.base) / (best.weights[routes].sum(axis=1) + best.base)
            visits += np.bincount(routes.ravel(), np.repeat(shares, routes.shape[1]), size)
            if len(trucks):
                trucks += self._trucks(service, routes, shares)
        return losses[1:], visits[1:], trucks, [p for p in subproblems if p.number in culprits]

    def _trucks(self, service: int, routes: np.ndarray, shares: Floats) -> Floats:
        """By row: the truck-days for which relaxed pricing charges these routes."""
        paid = self.pricer.subproblems[service].truck_prices(np.ones(WEEK))
        hours = Columns.priced(self._untimed, routes, np.full(len(routes), service)).hours
        days = shares @ (paid.paid_at_depot + paid.paid_an_hour * hours)
        rows = self._rows.truck_days
        return rows.weights[:, service, 0] * days + rows.per_route[:, service] * shares.sum()

    def _highest_prices(self, effort: Effort) -> Floats:
        """A stop that fills no bucket must earn nothing, or paths would circle it for ever."""
        highest = np.full(len(self.prices) + 1, math.inf)
        for subproblem in self.subproblems:
            grid = Grid(self._thinned(effort, subproblem).buckets, by_clock=False, relaxed=True)
            stops = subproblem.stops(grid, OUT)
            highest = np.minimum(highest, np.where(stops["load"] == 0, stops["cost"], math.inf))
        return highest[1:]

    def _thinned(self, effort: Effort, subproblem: Subproblem) -> Effort:
        """A small or slow truck needs fewer buckets for nearly every retailer to fill one."""
        enough = subproblem.truck / self._small_demand if self._small_demand else math.inf
        return effort._replace(buckets=int(np.clip(enough, effort.buckets / 2, effort.buckets)))


def _first_prices(subproblems: Subproblems) -> tuple[Floats, Floats]:
    """A guess at each retailer's part of a good plan's cost, and the transport within that."""
    network = subproblems.network
    arcs, demand = shortest_arcs(network), network.sites["demand"]
    prices, transport = np.full(len(arcs), math.inf), np.zeros(len(arcs))
    for p in subproblems.needed:
        lengths, hours = p.fleet.round_trips, p.fleet.least_hours - p.fleet.service_hours
        driving = p.per_distance * lengths + p.per_hour * hours
        detours = np.minimum(arcs, lengths) / 2 * driving.sum() / (lengths.sum() or 1)
        share = (p.service.fixed_cost * p.service.trips + driving) * demand / p.truck + detours
        cheaper = p.served & (p.stop_costs + share < prices)
        prices[cheaper], transport[cheaper] = (p.stop_costs + share)[cheaper], share[cheaper]
    return np.where(np.isfinite(prices), prices, 0)[1:], transport[1:]
