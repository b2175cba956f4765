"""One retailer's stock through a stretch of simulated time."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from irpmodel.operate.replenishment import Replenishment
from irpmodel.operate.simulation import Experiment
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.errors import InputError
from irpmodel.problem.instance import Instance

STEPS = 12  # in a period
MOST_PERIODS = 5000


class StockPath(NamedTuple):
    """Stock net of backorders. A delivery is two points on the same day."""

    days: Floats
    stock: Floats


def stock_path(instance: Instance, route: RouteCost, stop: int, setup: Experiment) -> StockPath:
    """The whole route is simulated, since its other stops compete for the truck."""
    periods = math.ceil(setup.years * route.frequency - 1e-9) or 1
    period_days = instance.days_per_year / route.frequency
    if periods > MOST_PERIODS:
        raise InputError(
            f"that is {periods:,} deliveries, too many to draw; "
            f"give {MOST_PERIODS * period_days:g} days or fewer"
        )
    rng = np.random.default_rng(setup.seed)
    system = Replenishment(instance, [route], setup.demand, setup.limited_trucks, rng)
    width, arrival = len(route.stops), system.arrival[stop]
    system.run(system.draw(np.ones((system.warm_up, width))))
    moments = np.sort([*np.linspace(0, 1, STEPS + 1), arrival, arrival])
    steps = [system.draw(np.full((periods, width), step)) for step in np.diff(moments, prepend=0)]
    seen = system.run(np.sum(steps, axis=0))
    delivered = np.arange(len(moments)) >= np.searchsorted(moments, arrival, "right") - 1
    level = np.where(delivered, seen.stock_after[:, [stop]], seen.stock_before[:, [stop]])
    sold = np.cumsum([step[:, stop] for step in steps], axis=0).T
    days = (np.arange(periods)[:, None] + moments) * period_days
    return StockPath(days.ravel(), (level - sold).ravel())
