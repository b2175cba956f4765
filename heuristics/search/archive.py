"""Set partitioning over the routes seen: the cheapest plan that can be assembled from them."""

import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Floats, Ints, RecordArray
from heuristics.core.control import Routes
from heuristics.core.jit import loading
from heuristics.core.network import Network
from heuristics.search.cover import Limits, cheapest_cover
from heuristics.search.pool import Entry, Pool
from heuristics.search.rules import TRUCK
from heuristics.search.state import Route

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

    def repartition(
        self, network: Network, own: Table, spare: NDArray[np.int64] | None = None
    ) -> tuple[Table | None, bool]:
        """Cheaper routes for the stops of `own`, if any; and whether every candidate was tried.

        `spare` is what the plan leaves of the fleets, laid out as `Rules.booked`.
        """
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
        count, size = len(own.entries), len(own.stops)
        uses, room = _truck_limits(network, table, count, spare)
        duals = _duals(costs, table.starts(), row_of[table.stops], size, uses, room)
        if duals is None:
            return None, False
        reduced, prices = duals
        gap = reduced[:count].sum() + prices @ (room - uses[:count].sum(axis=0)) - 1e-9
        promising = np.argsort(reduced, kind="stable")[: min(MOST_IN_COVER, (reduced < gap).sum())]
        table, limits = table.select(promising), Limits(uses[promising], room, prices)
        chosen, finished = cheapest_cover(
            reduced[promising], table.starts(), row_of[table.stops], size, gap, COVER_WORK, limits
        )
        return table.select(chosen) if len(chosen) else None, finished


def table_of(routes: Routes, priced: RecordArray[Route]) -> Table:
    entries = Entry.zeros(len(routes))
    for field in ("cost", "size", "service", "days", "use"):
        entries[field] = priced[field]
    entries["start"] = np.cumsum(entries["size"]) - entries["size"]
    return Table(entries, np.concatenate(routes).astype(np.int32))


def _truck_limits(
    network: Network, table: Table, own: int, spare: NDArray[np.int64] | None
) -> tuple[Floats, Floats]:
    """Each route's truck-days by fleet and day, and how many the first `own` have or could have."""
    entries = table.entries
    if spare is None:
        return np.zeros((len(entries), 0)), np.zeros(0)
    fleets, days = np.nonzero(spare < entries["use"].max() * table.entries["size"][:own].sum())
    is_booked = entries["service"][:, None] // network.rhythms == fleets
    uses = is_booked * (entries["days"][:, None] >> days & 1) * entries["use"][:, None] / TRUCK
    return uses, uses[:own].sum(axis=0) + np.maximum(0, spare[fleets, days]) / TRUCK


def _duals(
    costs: Floats, starts: Ints, rows: Ints, size: int, uses: Floats, room: Floats
) -> tuple[Floats, Floats] | None:
    """Reduced costs and the prices of `room` in the linear relaxation, if that is quick."""
    with loading():  # late, so that the first plan does not wait for HiGHS
        from heuristics.core.highs import Status, new_highs, run_highs

    scale = 1e4  # puts the differences between routes well above the solver's tolerances
    highs = new_highs(presolve="off", simplex_iteration_limit=MOST_PIVOTS)
    count, ones = len(costs), np.ones(size)
    highs.addRows(size, ones, ones, 0, [], [], [])
    limits = np.zeros(count), np.full(count, np.inf)
    highs.addCols(count, scale * costs, *limits, len(rows), starts[:-1], rows, np.ones(len(rows)))
    for use, most in zip(uses.T, room, strict=True):
        users = np.flatnonzero(use)
        highs.addRow(-np.inf, most, len(users), users, use[users])
    if run_highs(highs) != Status.kOptimal:
        return None
    solution = highs.getSolution()
    prices = -np.array(solution.row_dual[size:])
    return np.maximum(0.0, solution.col_dual) / scale, np.maximum(0.0, prices) / scale
