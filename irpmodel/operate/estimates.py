"""Simulated figures with their confidence intervals, and the model's figures to set beside them."""

import math
from statistics import NormalDist
from typing import NamedTuple

from heuristics.core.arrays import Floats
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.instance import Instance
from irpmodel.problem.stock import StopCost

BATCHES = 20
"""A run is cut into this many stretches, whose means are close to independent."""

STUDENT_T, NORMAL_Z = 2.093, 1.96  # for 95%, with BATCHES - 1 and endless degrees of freedom


class Estimate(NamedTuple):
    """A simulated figure, its 95% confidence interval, and what the model says."""

    value: float
    low: float
    high: float
    model: float


def estimate_mean(batches: Floats, model: float) -> Estimate:
    value = float(batches.mean())
    margin = STUDENT_T * float(batches.std(ddof=1)) / math.sqrt(BATCHES)
    return Estimate(value, value - margin, value + margin, model)


def estimate_share(batches: Floats, model: float, trials: int | None = None) -> Estimate:
    """With `trials`, no narrower than Wilson's interval: an event never seen may still happen."""
    value, low, high = (min(1.0, max(0.0, end)) for end in estimate_mean(batches, model)[:3])
    if trials:
        pull = NORMAL_Z**2 / trials
        centre = (value + pull / 2) / (1 + pull)
        margin = math.sqrt(pull * value * (1 - value) + pull**2 / 4) / (1 + pull)
        low, high = max(0.0, min(low, centre - margin)), min(1.0, max(high, centre + margin))
    return Estimate(value, low, high, model)


def model_service_level(instance: Instance, stop: StopCost) -> float:
    return NormalDist().cdf(instance.z) if instance.retailer(stop.id).demand_std else 1.0


def model_fill_rate(instance: Instance, route: RouteCost, stop: StopCost) -> float:
    """A cycle's new backorders are those at its end, less those that its delivery left."""
    retailer = instance.retailer(stop.id)
    if not retailer.demand_mean:
        return 1.0

    def backorders(years: float) -> float:
        spare = stop.order_up_to - retailer.demand_mean * years
        std = retailer.demand_std * math.sqrt(years)
        if not std:
            return 0.0
        return std * NormalDist().pdf(spare / std) - spare * NormalDist().cdf(-spare / std)

    trip = max(0.0, route.lead_time - 1 / route.frequency)
    unmet = backorders(route.lead_time) - backorders(trip)
    return min(1.0, max(0.0, 1 - unmet / stop.delivery_size))
