"""Simulated figures with their confidence intervals, and the model's figures to set beside them."""

import math
from statistics import NormalDist, fmean
from typing import NamedTuple

from heuristics.core.arrays import Floats
from irpmodel.operate.shelves import Shelf
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.instance import Instance, Load
from irpmodel.problem.rules import TOLERANCE

BATCHES = 20
"""A run is cut into this many stretches, whose means are close to independent."""

STUDENT_T, NORMAL_Z = 2.093, 1.96  # for 95%, with BATCHES - 1 and endless degrees of freedom


class Estimate(NamedTuple):
    """A simulated figure, its 95% confidence interval, and what the model says."""

    value: float
    low: float
    high: float
    model: float


class Tally(NamedTuple):
    """What a simulation counts: a column a shelf, or a route for the last two."""

    served: Floats
    unmet: Floats
    stock: Floats
    overflowed: Floats
    rationed: Floats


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


def model_service_level(instance: Instance, shelf: Shelf) -> float:
    """A pattern's safety stock is for its longest cover, so its other deliveries last longer."""
    std, covers = shelf.demand.demand_std, shelf.route.service.rhythm.covers
    if not std:
        return 1.0
    if not covers:
        return NormalDist().cdf(instance.z)
    spare = shelf.stock.safety_stock
    return fmean(NormalDist().cdf(spare / std / cover**0.5) if cover else 1 for cover in covers)


def model_fill_rate(shelf: Shelf) -> float:
    """A cycle's new backorders are those at its end, less those that its delivery left."""
    route, stock, mean = shelf.route, shelf.stock, shelf.demand.demand_mean
    if not mean:
        return 1.0

    def backorders(level: float, years: float) -> float:
        spare, std = level - mean * years, shelf.demand.demand_std * math.sqrt(years)
        if not std:
            return 0.0
        return std * NormalDist().pdf(spare / std) - spare * NormalDist().cdf(-spare / std)

    if covers := route.service.rhythm.covers:
        unmet = fmean(map(backorders, stock.levels, covers))
    else:
        trip = max(0.0, route.lead_time - 1 / route.frequency)
        unmet = backorders(stock.order_up_to, route.lead_time) - backorders(stock.order_up_to, trip)
    return min(1.0, max(0.0, 1 - unmet / stock.delivery_size))


def model_stock(shelf: Shelf) -> float:
    rhythm, stock = shelf.route.service.rhythm, shelf.stock
    cycle = shelf.demand.demand_mean * rhythm.stock if rhythm.pattern else stock.delivery_size / 2
    return cycle + stock.safety_stock


def model_overflow_rate(instance: Instance, route: RouteCost) -> float:
    """Over all of a pattern's days, where `overflow_chance` is for the fullest.

    A day's orders are the mean sales of the days ahead, and the surprise of the days behind.
    """
    covers = route.service.rhythm.covers
    if not covers:
        return route.overflow_chance
    (mean, variance), capacity = yearly_load(instance, route), route.service.vehicle.capacity

    def chance(ahead: float, behind: float) -> float:
        if not variance * behind:
            return float(mean * ahead > capacity * TOLERANCE)
        return NormalDist().cdf((mean * ahead - capacity) / math.sqrt(variance * behind))

    return fmean(chance(cover, covers[day - 1]) for day, cover in enumerate(covers))


def yearly_load(instance: Instance, route: RouteCost) -> Load:
    loads = [instance.loads[instance.site_numbers[stop.id]] for stop in route.stops]
    return Load(sum(load.mean for load in loads), sum(load.variance for load in loads))
