"""One retailer's stock through a stretch of simulated time."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from irpmodel.operate.experiment import Experiment
from irpmodel.operate.replenishment import Replenishment
from irpmodel.operate.shelves import Shelves
from irpmodel.operate.weekly import Weeks
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.errors import InputError
from irpmodel.problem.instance import Instance

STEPS = 12  # in a period
MOST_PERIODS = 5000


class StockPath(NamedTuple):
    """Stock net of backorders. A delivery is two points on the same day."""

    days: Floats
    stock: Floats


def stock_path(
    instance: Instance, route: RouteCost, stop: int, setup: Experiment, product: int | None = None
) -> StockPath:
    """The whole route is simulated, since its other stops compete for the truck.

    `product` is a place among the stop's products. Without it, this is the room that all take.
    Under a pattern, day 0 is the start of a Monday.
    """
    periods = math.ceil(setup.years * route.frequency - 1e-9) or 1
    period_days = instance.days_per_year / route.frequency
    if periods > MOST_PERIODS:
        raise InputError(
            f"that is {periods:,} deliveries, too many to draw; "
            f"give {MOST_PERIODS * period_days:g} days or fewer"
        )
    shelves = Shelves(instance, [route])
    own, weights = shelves.stops[stop], np.zeros(len(shelves))
    if product is None:
        weights[own] = shelves.size[own]
    else:
        weights[own][product] = 1
    if route.service.rhythm.pattern:
        return _under_pattern(instance, route, setup, weights)
    return _at_frequency(instance, route, setup, weights, periods)


def _under_pattern(
    instance: Instance, route: RouteCost, setup: Experiment, weights: Floats
) -> StockPath:
    rng = np.random.default_rng(setup.seed)
    system = Weeks(instance, [route], setup.demand, setup.limited_trucks, rng, runs=1)
    cycle, count = len(system.shares), math.ceil(setup.years * instance.days_per_year - 1e-9) or 1
    monday = 2 * cycle - system.first_weekday
    seen = system.run(3 + count // cycle)
    stock = np.hstack([seen.opening @ weights, seen.closing @ weights])[monday : monday + count]
    return StockPath((np.arange(count)[:, None] + [0.0, 1.0]).ravel(), stock.ravel())


def _at_frequency(
    instance: Instance, route: RouteCost, setup: Experiment, weights: Floats, periods: int
) -> StockPath:
    rng = np.random.default_rng(setup.seed)
    system = Replenishment(instance, [route], setup.demand, setup.limited_trucks, rng)
    width, arrival = len(weights), system.arrival[0]
    system.run(system.draw(np.ones((system.warm_up, width))))
    moments = np.sort([*np.linspace(0, 1, STEPS + 1), arrival, arrival])
    steps = [system.draw(np.full((periods, width), step)) for step in np.diff(moments, prepend=0)]
    seen = system.run(np.sum(steps, axis=0))
    delivered = np.arange(len(moments)) >= np.searchsorted(moments, arrival, "right") - 1
    before, after = seen.stock_before @ weights, seen.stock_after @ weights
    level = np.where(delivered, after[:, None], before[:, None])
    sold = np.cumsum([step @ weights for step in steps], axis=0).T
    days = (np.arange(periods)[:, None] + moments) * (instance.days_per_year / route.frequency)
    return StockPath(days.ravel(), (level - sold).ravel())
