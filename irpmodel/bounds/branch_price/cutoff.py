"""The cost from which a plan is of no interest, and how far a bound may be rounded up."""

import math

import numpy as np

from heuristics.core.control import Control
from irpmodel.bounds.pricing.subproblems import Subproblems

CLOSE_ENOUGH = 1e-8  # a share of the cost, well inside what counts as optimal
LARGEST_WHOLE_COST = 1e7  # above it, rounding errors could add up to a unit
WHOLE_MARGIN = 1e-4


class Cutoff:
    def __init__(self, subproblems: Subproblems, control: Control) -> None:
        self.control = control
        network = subproblems.network
        sites, services = network.sites, network.services
        holding, safety = sites["holding"].sum(), sites["safety"].sum()
        dearest_route = most_stock = 0.0
        for p in subproblems.needed:
            driving = p.per_distance * p.fleet.longest_trip + p.per_hour * p.max_hours
            dearest_route = max(dearest_route, p.service.fixed_cost * p.service.trips + driving)
            most_stock += holding * p.service.stock
            most_stock += safety * math.sqrt(p.peak + p.max_hours * p.years_per_hour)
        self.above_any_plan = 2 * float((len(sites) - 1) * dearest_route + most_stock) + 1
        factors = [services[key] for key in ("trips", "fixed_cost", "cost_per_distance")]
        factors.append(network.matrix[np.isfinite(network.matrix)])
        has_fractions = any((factor % 1).any() for factor in factors)
        self._costs_are_whole = not (has_fractions or most_stock or services["cost_per_hour"].any())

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
