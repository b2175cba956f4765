"""Set partitioning over the routes seen: the cheapest plan that can be assembled from them."""

import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Floats, Ints, RecordArray
from heuristics.core.control import Routes
from heuristics.core.jit import loading
from heuristics.core.network import Network
from heuristics.core.route_cost import plan_cost
from heuristics.search.cover import cheapest_cover
from heuristics.search.pool import Entry, Pool

MOST_ROUTES = 40_000
MOST_STOPS_IN_RELAXATION = 40_000
MOST_PIVOTS = 1_500
MOST_IN_COVER = 2_500
COVER_WORK = 30_000_000  # some 50 ms


class Table(NamedTuple):
    entries: RecordArray[Entry]  # oldest first
    stops: Ints

    def select(self, chosen: NDArray[np.integer[Any]]) -> "Table":
        """Some of the routes, packed end to end."""
        entries = self.entries[chosen]
        sizes = entries["size"]
        starts = np.cumsum(sizes) - sizes
        places = np.repeat(entries["start"] - starts, sizes) + np.arange(sizes.sum())
        entries["start"] = starts
        return Table(entries, self.stops[places])

    def followed_by(self, other: "Table") -> "Table":
        entries = np.concatenate([self.entries, other.entries]).view(RecordArray)
        entries["start"][len(self.entries) :] += len(self.stops)
        return Table(entries, np.concatenate([self.stops, other.stops]))

    def starts(self) -> Ints:
        return np.append(self.entries["start"], len(self.stops)).astype(np.int32)

    def routes(self) -> Routes:
        stops = self.stops.tolist()
        return [
            stops[first : first + size] for first, size in self.entries[["start", "size"]].tolist()
        ]


class Archive:
    """The routes that all threads have seen most recently."""

    def __init__(self) -> None:
        self.table = Table(Entry.zeros(0), np.zeros(0, np.int32))
        self._lock = threading.Lock()

    def drain(self, pool: Pool) -> None:
        """Move a thread's routes here."""
        news = Table(pool.entries, pool.stops).select(np.flatnonzero(pool.entries["size"]))
        pool.entries["size"] = 0
        pool.fill.fill(0)
        with self._lock:
            table = self.table.followed_by(news)
            newest_first = -np.arange(len(table.entries))
            order = np.lexsort((newest_first, table.entries["cost"], table.entries["key"]))
            distinct = np.unique(table.entries["key"][order], return_index=True)[1]
            self.table = table.select(np.sort(order[distinct])[-MOST_ROUTES:])

    def repartition(self, network: Network, routes: Routes) -> tuple[Routes | None, bool]:
        """Cheaper routes for the same stops, if any; and whether every candidate was tried."""
        own = _table_of(network, routes)
        row_of = np.full(len(network.sites), -1, np.int32)
        row_of[own.stops] = np.arange(len(own.stops))
        table = self.table
        if not len(table.entries):
            return None, True
        inside = np.minimum.reduceat(row_of[table.stops], table.entries["start"]) >= 0
        newest_first = np.flatnonzero(inside)[::-1]
        fits = np.cumsum(table.entries["size"][newest_first]) <= MOST_STOPS_IN_RELAXATION
        table = own.followed_by(table.select(newest_first[fits]))
        # Every cover costs the relaxation's value plus its columns' reduced costs, so only
        # columns whose reduced cost is below the gap can be in a better one.
        costs = table.entries["cost"] / (own.entries["cost"].sum() or 1.0)
        reduced = _reduced_costs(costs, table.starts(), row_of[table.stops], len(own.stops))
        if reduced is None:
            return None, False
        gap = reduced[: len(routes)].sum() - 1e-9
        promising = np.argsort(reduced, kind="stable")[: min(MOST_IN_COVER, (reduced < gap).sum())]
        table = table.select(promising)
        chosen, finished = cheapest_cover(
            reduced[promising], table.starts(), row_of[table.stops], len(own.stops), gap, COVER_WORK
        )
        return table.select(chosen).routes() or None, finished


def _table_of(network: Network, routes: Routes) -> Table:
    entries = Entry.zeros(len(routes))
    entries["cost"] = [plan_cost(network, [route]) for route in routes]
    entries["size"] = [len(route) for route in routes]
    entries["start"] = np.cumsum(entries["size"]) - entries["size"]
    return Table(entries, np.concatenate(routes).astype(np.int32))


def _reduced_costs(costs: Floats, starts: Ints, rows: Ints, size: int) -> Floats | None:
    """From the linear relaxation of covering each of `size` rows exactly once, if it is quick."""
    with loading():  # late, so that the first plan does not wait for HiGHS
        from heuristics.core.highs import Status, new_highs, run_highs

    scale = 1e4  # puts the differences between routes well above the solver's tolerances
    highs = new_highs(presolve="off", simplex_iteration_limit=MOST_PIVOTS)
    count, ones = len(costs), np.ones(size)
    highs.addRows(size, ones, ones, 0, [], [], [])
    limits = np.zeros(count), np.full(count, np.inf)
    highs.addCols(count, scale * costs, *limits, len(rows), starts[:-1], rows, np.ones(len(rows)))
    if run_highs(highs) != Status.kOptimal:
        return None
    return np.maximum(0.0, highs.getSolution().col_dual) / scale
