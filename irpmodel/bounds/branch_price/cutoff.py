"""The cost from which a plan is of no interest, and how far a bound may be rounded up."""

import math

import numpy as np

from heuristics.core.control import Control
from irpmodel.bounds.pricing.subproblems import Levels

CLOSE_ENOUGH = 1e-8  # a share of the cost, well inside what counts as optimal
LARGEST_WHOLE_COST = 1e7  # above it, rounding errors could add up to a unit
WHOLE_MARGIN = 1e-4


class Cutoff:
    def __init__(self, levels: Levels, control: Control) -> None:
        self.control = control
        network = levels.network
        sites, slowest, fastest = network.sites, network.frequencies[0], network.frequencies[-1]
        trip = network.fixed_cost + network.cost_per_distance * levels.longest_trip
        lead_time = 1 / slowest + levels.max_days * network.years_per_day
        stock = sites["holding"].sum() / 2 / slowest + sites["safety"].sum() * math.sqrt(lead_time)
        self.above_any_plan = 2 * float((len(sites) - 1) * trip * fastest + stock) + 1
        roads = network.matrix[np.isfinite(network.matrix)]
        factors = np.r_[roads, network.frequencies, network.fixed_cost, network.cost_per_distance]
        self._costs_are_whole = not stock and not (factors % 1).any()

    @property
    def value(self) -> float:
        """A node whose bound reaches this holds no better plan than the best one known."""
        cost = self.control.cost
        if self._costs_are_whole and cost < LARGEST_WHOLE_COST:
            return cost - 1 + 2 * WHOLE_MARGIN
        return min(cost * (1 - CLOSE_ENOUGH), self.above_any_plan)

    def announce(self, bound: float, argument: str) -> None:
        """Hand in a bound on the plans that are cheaper than the cutoff."""
        bound = min(bound, self.value)
        if self._costs_are_whole and 0 < bound < min(LARGEST_WHOLE_COST, self.above_any_plan):
            bound = math.ceil(bound - WHOLE_MARGIN)
        self.control.raise_bound(bound, argument)
