"""The stocks that routes fill: a shelf for each product at each stop."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.instance import Instance
from irpmodel.problem.rules import TOLERANCE
from irpmodel.problem.sites import Demand, Retailer
from irpmodel.problem.stock import StopCost

STOCK_DIGITS = 1e-9  # a shelf that is empty to rounding, as with certain demand, is no stock-out


class Shelf(NamedTuple):
    """One product at one retailer. A retailer without products has one shelf."""

    route: RouteCost
    retailer: Retailer
    demand: Demand
    stock: StopCost
    size: float


class Shelves:
    """The shelves of some routes, route after route and stop after stop, with an array a figure."""

    def __init__(self, instance: Instance, routes: Sequence[RouteCost]) -> None:
        self.routes = routes
        self.each: list[Shelf] = []
        self.stops: list[slice] = []
        """The shelves of each stop."""
        ends = [0]
        for route in routes:
            for stop in route.stops:
                retailer, first = instance.retailer(stop.id), len(self.each)
                for demand, stock in zip(retailer.demands, stop.products or [stop], strict=True):
                    size = instance.sizes[demand.id]
                    self.each.append(Shelf(route, retailer, demand, stock, size))
                self.stops.append(slice(first, len(self.each)))
            ends.append(len(self.each))
        self.firsts = np.array(ends[:-1])
        """Each route's first shelf."""
        self.route = np.repeat(np.arange(len(routes)), np.diff(ends))
        self.capacity = np.array([route.service.vehicle.capacity * TOLERANCE for route in routes])
        self.size = np.array([shelf.size for shelf in self.each])
        self.mean = np.array([shelf.demand.demand_mean for shelf in self.each])
        self.std = np.array([shelf.demand.demand_std for shelf in self.each])
        self.holding_cost = np.array([shelf.demand.holding_cost for shelf in self.each])
        self.safety_stock = np.array([shelf.stock.safety_stock for shelf in self.each])
        self.order_up_to = np.array([shelf.stock.order_up_to for shelf in self.each])
        self.empty = -STOCK_DIGITS * self.order_up_to
        """Below this a shelf has backorders."""

    def __len__(self) -> int:
        return len(self.each)

    def levels(self) -> Floats:
        """A row for each day of the pattern that these routes share; one row for a frequency."""
        return np.array([s.stock.levels or [s.stock.order_up_to] for s in self.each]).T

    def loads(self, units: Floats) -> Floats:
        """The room that these units take on each route. The last axis is the shelves'."""
        return np.add.reduceat(units * self.size, self.firsts, axis=-1)
