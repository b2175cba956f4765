"""The order-up-to policy under random demand, for all the routes of one frequency at once.

A period runs from one departure to the next. At each departure a retailer orders what it has sold
since the last one, and what it is still owed. That brings its stock, with all that is on order,
back to its order-up-to level. The goods arrive one trip time later, as in the cost formula.

Arrays have a row a period and a column a retailer, route after route.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Floats
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.errors import InputError
from irpmodel.problem.instance import Instance
from irpmodel.problem.rules import TOLERANCE

Demand = Literal["normal", "gamma"]

MOST_IN_TRANSIT = 5_000_000
"""Deliveries that are on the road at one time, all of which have to be remembered."""


class Periods(NamedTuple):
    """Stock is net of backorders, and has the period's own demand still to come off."""

    stock_before: Floats  # without the period's delivery
    stock_after: Floats  # with it
    overflowed: NDArray[
        np.bool
    ]  # a column a route: whether the period's demand alone exceeds the truck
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
        stops = [stop for route in routes for stop in route.stops]
        retailers = [instance.retailer(stop.id) for stop in stops]
        sizes = [len(route.stops) for route in routes]
        frequency = routes[0].frequency
        self.mean = np.array([stop.delivery_size for stop in stops])
        self.std = np.array([retailer.demand_std for retailer in retailers]) / frequency**0.5
        self.order_up_to = np.array([stop.order_up_to for stop in stops])
        self._route = np.repeat(np.arange(len(routes)), sizes)
        self._first_stops = np.cumsum([0, *sizes[:-1]])
        trip_periods = np.array([max(0, route.lead_time * frequency - 1) for route in routes])
        if (trip_periods.max() + 2) * len(stops) > MOST_IN_TRANSIT:
            raise InputError(
                f"a route is driven {trip_periods.max():,.0f} times before its first truck is "
                "back, which is too many to simulate; check speed and frequencies"
            )
        lag, self.arrival = np.divmod(trip_periods[self._route], 1)
        """How far into a period each retailer's delivery comes, from 0 to 1."""
        self._lag = lag.astype(int)
        self.warm_up = int(lag.max()) + 2
        """After this many periods, every delivery stems from a real order."""
        self._capacity = instance.vehicle.capacity * TOLERANCE
        self._demand, self._limited, self._rng = demand, limited_trucks, rng
        self._owed = np.zeros(len(stops))
        # For recent departures, all shipped up to then less all demand up to now.
        self._shipped = np.zeros((self.warm_up, len(stops)))

    def draw(self, durations: Floats) -> Floats:
        """Independent demand over these shares of a period."""
        if self._demand == "normal":
            noise = self._rng.standard_normal(durations.shape)
            return self.mean * durations + self.std * np.sqrt(durations) * noise
        varies = (self.mean > 0) & (self.std > 0)
        scale = np.divide(self.std**2, self.mean, out=np.ones_like(self.mean), where=varies)
        drawn = scale * self._rng.standard_gamma(self.mean * durations / scale)
        return np.where(varies, drawn, self.mean * durations)

    def run(self, demand: Floats) -> Periods:
        """Live through these periods. Each one's demand is ordered at its end."""
        loads = np.add.reduceat(demand, self._first_stops, axis=1)
        excess = self._excess(loads) if self._limited else np.zeros_like(loads)
        sold = demand.cumsum(axis=0)
        shipped = np.vstack([self._shipped, sold - self._ration(demand, excess)])
        arriving = np.arange(len(demand))[:, None] + (self.warm_up - 1 - self._lag)
        opening = self.order_up_to - (sold - demand)
        self._shipped = shipped[-self.warm_up :] - sold[-1]
        return Periods(
            stock_before=opening + np.take_along_axis(shipped, arriving - 1, axis=0),
            stock_after=opening + np.take_along_axis(shipped, arriving, axis=0),
            overflowed=loads > self._capacity,
            rationed=excess > 0,
        )

    def _excess(self, loads: Floats) -> Floats:
        """What each trip leaves behind: Lindley's max(0, last + load - capacity), unrolled."""
        # Room beyond all that could ever be ordered changes nothing, but would drown the digits.
        owed = np.add.reduceat(self._owed, self._first_stops)
        room = np.minimum(self._capacity, 2 * (owed + np.abs(loads).sum(axis=0)))
        walk = owed + (loads - room).cumsum(axis=0)
        return walk - np.minimum(0, np.minimum.accumulate(walk, axis=0))

    def _ration(self, demand: Floats, excess: Floats) -> Floats:
        """What each retailer is owed after each trip: all of a truck get the same share."""
        owed = np.zeros((len(demand) + 1, demand.shape[1]))
        owed[0] = self._owed
        for period in np.flatnonzero(excess.any(axis=1)):
            orders = np.maximum(0, owed[period] + demand[period])
            ordered = np.maximum(self._capacity, np.add.reduceat(orders, self._first_stops))
            owed[period + 1] = orders * (excess[period] / ordered)[self._route]
        self._owed = owed[-1]
        return owed[1:]
