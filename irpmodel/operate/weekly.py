"""Random weeks for all the routes of one pattern at once."""

from collections.abc import Sequence

import numpy as np

from irpmodel.operate.daily import Days, run_days
from irpmodel.operate.estimates import Tally
from irpmodel.operate.random_demand import Demand, RandomDemand
from irpmodel.operate.shelves import Shelves
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.instance import Instance
from irpmodel.problem.week import day_shares


class Weeks:
    """Independent runs side by side, and their state between calls.

    A cycle is the pattern's one, two or four weeks, and begins with its first delivery.
    """

    def __init__(
        self,
        instance: Instance,
        routes: Sequence[RouteCost],
        demand: Demand,
        limited_trucks: bool,
        rng: np.random.Generator,
        runs: int,
    ) -> None:
        pattern = routes[0].service.rhythm.pattern
        assert pattern is not None and instance.week is not None
        self.shelves = Shelves(instance, routes)
        self.first_weekday = pattern.weekdays[0]
        week = np.roll(day_shares(instance.week), -self.first_weekday)
        self.shares = np.tile(week, pattern.every_weeks)
        """Of a year's sales, for each day of the cycle."""
        self._trips = np.array(pattern.weekdays) - self.first_weekday
        self._levels = self.shelves.levels()
        self._demand, self._limited = RandomDemand(self.shelves, 1, demand, rng), limited_trucks
        self._stock = np.tile(self.shelves.safety_stock, (runs, 1))
        self._left_behind = np.zeros((1, runs, len(routes)))

    def run(self, cycles: int) -> Days:
        shares = np.tile(self.shares, cycles)[:, None, None]
        sales = self._demand.draw(np.broadcast_to(shares, (len(shares), *self._stock.shape)))
        trips = (len(self.shares) * np.arange(cycles)[:, None] + self._trips).ravel()
        levels = np.tile(self._levels, (cycles, 1))
        days = run_days(self.shelves, self._stock, sales, trips, levels, self._limited)
        self._stock = days.closing[-1]
        return days

    def totals(self, cycles: int) -> Tally:
        """Run these cycles, and sum over their trips. The tally has a row a run."""
        days, capacity = self.run(cycles), self.shelves.capacity
        left_behind = np.maximum(0, days.ordered - capacity) * self._limited
        new_orders = days.ordered - np.vstack([self._left_behind, left_behind[:-1]])
        self._left_behind = left_behind[-1:]
        closing = days.closing.reshape(cycles, len(self.shares), *self._stock.shape)
        # The first delivery's eve is day -1, the last of the cycle.
        on_eves = closing[:, self._trips - 1]
        return Tally(
            served=(on_eves >= self.shelves.empty).sum(axis=(0, 1)),
            unmet=days.unmet.sum(axis=0),
            stock=days.on_shelf.mean(axis=0) * len(days.ordered),
            overflowed=(new_orders > capacity).sum(axis=0),
            rationed=(left_behind > 0).sum(axis=0),
        )
