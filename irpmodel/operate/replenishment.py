"""The order-up-to policy under random demand, for all the routes of one frequency at once.

A period runs from one departure to the next. At each departure a retailer orders what it has sold
since the last one, and what it is still owed. That brings its stock, with all that is on order,
back to its order-up-to level. The goods arrive one trip time later, as in the cost formula.

Arrays have a row a period and a column a shelf.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Floats
from irpmodel.operate.random_demand import Demand, RandomDemand
from irpmodel.operate.shelves import Shelves
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.errors import InputError
from irpmodel.problem.instance import Instance

MOST_IN_TRANSIT = 5_000_000
"""Deliveries that are on the road at one time, all of which have to be remembered."""


class Periods(NamedTuple):
    """Stock is net of backorders, and has the period's own demand still to come off."""

    stock_before: Floats  # without the period's delivery
    stock_after: Floats  # with it
    overflowed: NDArray[np.bool]  # a column a route: whether the period's demand alone is too much
    rationed: NDArray[np.bool]  # a column a route: whether the truck left orders behind


class Replenishment:
    """Routes that leave together, and the state of their retailers between calls of `run`."""

    def __init__(
        self,
        instance: Instance,
        routes: Sequence[RouteCost],
        demand: Demand,
        limited_trucks: bool,
        rng: np.random.Generator,
    ) -> None:
        self.shelves = shelves = Shelves(instance, routes)
        frequency = routes[0].frequency
        self.order_up_to = shelves.order_up_to
        self.draw = RandomDemand(shelves, frequency, demand, rng).draw
        """Demand over some shares of a period."""
        trip_periods = np.array([max(0, route.lead_time * frequency - 1) for route in routes])
        if (trip_periods.max() + 2) * len(shelves) > MOST_IN_TRANSIT:
            raise InputError(
                f"a route is driven {trip_periods.max():,.0f} times before its first truck is "
                "back, which is too many to simulate; check speed and frequencies"
            )
        lag, self.arrival = np.divmod(trip_periods[shelves.route], 1)
        """How far into a period each shelf's delivery comes, from 0 to 1."""
        self._lag = lag.astype(int)
        self.warm_up = int(lag.max()) + 2
        """After this many periods, every delivery stems from a real order."""
        self._limited = limited_trucks
        self._owed = np.zeros(len(shelves))
        # For recent departures, all shipped up to then less all demand up to now.
        self._shipped = np.zeros((self.warm_up, len(shelves)))

    def run(self, demand: Floats) -> Periods:
        """Live through these periods. Each one's demand is ordered at its end."""
        loads = self.shelves.loads(demand)
        excess = self._excess(loads) if self._limited else np.zeros_like(loads)
        sold = demand.cumsum(axis=0)
        shipped = np.vstack([self._shipped, sold - self._ration(demand, excess)])
        arriving = np.arange(len(demand))[:, None] + (self.warm_up - 1 - self._lag)
        opening = self.order_up_to - (sold - demand)
        self._shipped = shipped[-self.warm_up :] - sold[-1]
        return Periods(
            stock_before=opening + np.take_along_axis(shipped, arriving - 1, axis=0),
            stock_after=opening + np.take_along_axis(shipped, arriving, axis=0),
            overflowed=loads > self.shelves.capacity,
            rationed=excess > 0,
        )

    def _excess(self, loads: Floats) -> Floats:
        """What each trip leaves behind: Lindley's max(0, last + load - capacity), unrolled."""
        # Room beyond all that could ever be ordered changes nothing, but would drown the digits.
        owed = self.shelves.loads(self._owed)
        room = np.minimum(self.shelves.capacity, 2 * (owed + np.abs(loads).sum(axis=0)))
        walk = owed + (loads - room).cumsum(axis=0)
        return walk - np.minimum(0, np.minimum.accumulate(walk, axis=0))

    def _ration(self, demand: Floats, excess: Floats) -> Floats:
        """What each shelf is owed after each trip: all of a truck get the same share."""
        owed = np.zeros((len(demand) + 1, demand.shape[1]))
        owed[0] = self._owed
        for period in np.flatnonzero(excess.any(axis=1)):
            orders = np.maximum(0, owed[period] + demand[period])
            ordered = np.maximum(self.shelves.capacity, self.shelves.loads(orders))
            owed[period + 1] = orders * (excess[period] / ordered)[self.shelves.route]
        self._owed = owed[-1]
        return owed[1:]
