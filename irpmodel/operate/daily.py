"""The order-up-to policy day by day, for routes that run on the same days.

On a delivery day, before sales, each shelf orders up to its level, and never less than 0. Orders
that exceed the truck are all cut by the same share, and what a shelf cannot meet is backordered.
The weekly simulation feeds this with random sales, and a replay with real ones.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Floats
from irpmodel.operate.shelves import Shelves


class Days(NamedTuple):
    """Stock is net of backorders, and has a row a day."""

    opening: Floats  # after any delivery
    closing: Floats
    ordered: Floats  # a row a trip and a column a route: the room that the orders would take

    @property
    def on_shelf(self) -> Floats:
        """At midday."""
        return np.maximum(0, (self.opening + self.closing) / 2)

    @property
    def unmet(self) -> Floats:
        """The day's new backorders."""
        return np.minimum(0, self.opening) - np.minimum(0, self.closing)


def run_days(
    shelves: Shelves,
    stock: Floats,
    sales: Floats,
    trips: NDArray[np.intp],
    levels: Floats,
    limited_trucks: bool = True,
) -> Days:
    """Live through `sales`, a row a day, beginning with `stock`.

    `trips` are the rows with a delivery, in order, and `levels` has a row for each. The last axis
    of `stock` and `sales` is the shelves'; one before it holds runs that go side by side.
    """
    sold_before = sales.cumsum(axis=0) - sales
    supplied = np.empty((len(trips) + 1, *stock.shape))  # the first stock and all deliveries
    supplied[0] = stock
    ordered = np.empty((len(trips), *stock.shape[:-1], len(shelves.routes)))
    for trip, day in enumerate(trips):
        orders = np.maximum(0, levels[trip] - (supplied[trip] - sold_before[day]))
        ordered[trip] = load = shelves.loads(orders)
        if limited_trucks:
            orders *= (shelves.capacity / np.maximum(load, shelves.capacity))[..., shelves.route]
        supplied[trip + 1] = supplied[trip] + orders
    opening = supplied[np.searchsorted(trips, np.arange(len(sales)), "right")] - sold_before
    return Days(opening, opening - sales, ordered)
