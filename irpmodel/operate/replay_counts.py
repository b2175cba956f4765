"""Run a plan's routes through the days of a history, and count what happens."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Floats
from irpmodel.io.tables.history.daily import weekday_of
from irpmodel.io.tables.history.estimates import Sold
from irpmodel.operate.daily import run_days
from irpmodel.operate.shelves import Shelves
from irpmodel.operate.timetable import Numbers, Timetable
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.errors import InputError
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan

MOST_TRIPS_A_DAY = 100
CELLS_AT_ONCE = 1_000_000  # days times shelves; it keeps memory flat


class RouteCounts(NamedTuple):
    """The arrays have an entry a shelf, in its own units. Unknown sales count in none."""

    trips: int
    rationed: int
    deliveries: Floats  # those whose next one is due within the history
    lasted: Floats
    sales: Floats
    unmet: Floats
    stock: Floats  # the mean over working days
    known_share: Floats  # of a year's sales, which the model expects on the days that are known


@dataclass
class DayCounts:
    """The arrays have an entry a day. Quantities are room in the truck."""

    trips: Floats
    rationed: Floats
    sales: Floats
    unmet: Floats
    retailers_short: Floats  # with backorders at closing time
    unmet_at_start: float = 0.0  # before a route's first trip
    rationed_at_start: int = 0  # first trips that came after such days


class Replayer:
    def __init__(self, instance: Instance, timetable: Timetable, sold: Sold) -> None:
        self._instance, self._timetable, self._sold = instance, timetable, sold
        self.days = DayCounts(*np.zeros((5, len(timetable.dates))))

    def run(self, plan: Plan, routes: Sequence[RouteCost]) -> list[RouteCounts]:
        """Routes that share their rhythm and their days run together."""
        groups: dict[tuple[object, bytes], list[int]] = defaultdict(list)
        for r, route in enumerate(plan.routes):
            if route.frequency > MOST_TRIPS_A_DAY * self._instance.days_per_year:
                raise InputError(
                    f"route {r + 1} makes over {MOST_TRIPS_A_DAY} trips a day, which is too many "
                    "to replay; check its frequency and days_per_year"
                )
            trips = self._timetable.trips(self._instance, plan, route)
            groups[routes[r].service.rhythm, trips.tobytes()].append(r)
        counts: dict[int, RouteCounts] = {}
        for (_, key), places in groups.items():
            trips = np.frombuffer(key, np.intp)
            widest = max(len(Shelves(self._instance, [routes[r]])) for r in places)
            step = max(1, CELLS_AT_ONCE // (widest * int(np.maximum(1, trips).sum())))
            for some in (places[first : first + step] for first in range(0, len(places), step)):
                shelves = Shelves(self._instance, [routes[r] for r in some])
                counts.update(zip(some, self._run_together(shelves, trips), strict=True))
        return [counts[r] for r in range(len(routes))]

    def _run_together(self, shelves: Shelves, trips: Numbers) -> list[RouteCounts]:
        # A day with several trips is cut into equal steps, each of which begins with one.
        parts = np.maximum(1, trips[:-1])
        day, firsts = np.arange(len(parts)).repeat(parts), parts.cumsum() - parts
        starts = np.flatnonzero(trips[day])
        sales, is_known = self._sales(shelves)
        levels = self._levels(shelves, day[starts])
        seen = run_days(
            shelves, shelves.safety_stock, (sales / parts[:, None])[day], starts, levels
        )

        dues = np.append(starts[1:], len(day))[: max(0, len(starts) - (not trips[-1]))]
        known_before = np.vstack([0 * sales[:1], is_known[day].cumsum(axis=0)])
        counts = known_before[dues] > known_before[starts[: len(dues)]]
        lasted = counts & (seen.closing[dues - 1] >= shelves.empty)
        rationed = seen.ordered > shelves.capacity
        unmet = np.add.reduceat(seen.unmet, firsts) * is_known
        stock = np.add.reduceat(seen.on_shelf, firsts) / parts[:, None]
        is_short = (seen.closing[firsts + parts - 1] < shelves.empty) & is_known

        days, stops = self.days, [stop.start for stop in shelves.stops]
        days.trips += trips[:-1] * len(shelves.routes)
        days.rationed += np.bincount(day[starts], rationed.sum(axis=1), len(parts))
        days.sales += (sales * is_known) @ shelves.size
        days.unmet += unmet @ shelves.size
        days.retailers_short += np.logical_or.reduceat(is_short, stops, axis=1).sum(axis=1)
        if waited := int(day[starts[0]]) if len(starts) else len(parts):
            days.unmet_at_start += float(unmet[:waited].sum(axis=0) @ shelves.size)
            days.rationed_at_start += int(rationed[:1].sum())

        is_working = self._timetable.is_working
        by_shelf = (
            *(part.sum(axis=0) for part in (counts, lasted, sales * is_known, unmet)),
            stock[is_working].sum(axis=0) / max(1, is_working.sum()),
            self._timetable.shares(self._instance) @ is_known,
        )
        by_route = (np.split(part, shelves.firsts[1:]) for part in by_shelf)
        return [
            RouteCounts(len(starts), int(cut), *rest)
            for cut, *rest in zip(rationed.sum(axis=0), *by_route, strict=True)
        ]

    def _sales(self, shelves: Shelves) -> tuple[Floats, NDArray[np.bool]]:
        """A row a day. Unknown sales still take room in the truck: the model's mean stands in."""
        records = self._timetable.records
        sales = np.full((len(records), len(shelves)), np.nan)
        for column, shelf in enumerate(shelves.each):
            if (own := self._sold.get((shelf.retailer.id, shelf.demand.id))) is not None:
                sales[:, column] = own[records]
        is_known = ~np.isnan(sales)  # A day without a record is as well known as the last with one.
        expected = self._timetable.shares(self._instance)[:, None] * shelves.mean
        return np.where(is_known, sales, expected) * self._timetable.has_record[:, None], is_known

    def _levels(self, shelves: Shelves, days: Numbers) -> Floats:
        """A row for each trip on these days."""
        pattern, weekdays = (
            shelves.routes[0].service.rhythm.pattern,
            weekday_of(self._timetable.dates),
        )
        rows = np.searchsorted(pattern.weekdays, weekdays[days]) if pattern else 0 * days
        return shelves.levels()[rows]
