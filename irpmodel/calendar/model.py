"""The calendar as a MIP on HiGHS.

    minimise    trucks
    subject to  each route takes one offset
                trucks >= each day's total, by each measure of `weights`

That is a relaxation: small, and nearly always tight. The exact model also puts each trip of a day
in a truck. A truck is named after its longest trip, so that no two solutions differ only in names.
Neither model chooses starts, so under windows both are relaxations.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any, NamedTuple

import highspy
import numpy as np

from heuristics.core.control import Control
from heuristics.core.highs import Status, new_highs, run_highs, set_options
from irpmodel.calendar.packing import (
    Day,
    Packing,
    counted_packing,
    longest_first,
    pack,
    weights,
)
from irpmodel.calendar.trips import RouteTrips

BOUND_SLACK = 1e-4
"""Well above HiGHS's tolerances, which could otherwise lift a bound over a whole number."""

Terms = list[tuple[int, float]]


class Attempt(NamedTuple):
    """A better calendar if one was found, and a proven bound."""

    packing: Packing | None
    bound: int


class CalendarModel:
    """Calendars that need from `bound` to `most` trucks."""

    def __init__(self, routes: Sequence[RouteTrips], bound: int, most: int, *, exact: bool) -> None:
        self._routes, self._bound, self._most = routes, bound, most
        self._columns = 1  # column 0 is the number of trucks; the rest are binary
        self._rows: list[tuple[float, Terms, float]] = []
        self._takes = [[self._binary() for _ in range(route.offsets)] for route in routes]
        for columns in self._takes:
            self._rows.append((1, [(column, 1) for column in columns], 1))
        self._rides: dict[int, tuple[int, int, int]] = {}  # column: day, truck, route
        measures = np.unique(weights(routes), axis=1).T
        for day in range(routes[0].cycle):
            for measure in measures:
                self._at_most_trucks(self._present(day, enumerate(measure)))
            if exact:
                self._add_trucks(day)

    def _binary(self) -> int:
        self._columns += 1
        return self._columns - 1

    def _at_most_trucks(self, terms: Terms) -> None:
        self._rows.append((-math.inf, [*terms, (0, -1)], 0))

    def _present(self, day: int, weighted_routes: Iterable[tuple[int, float]]) -> Terms:
        return [
            (column, weight * trips)
            for r, weight in weighted_routes
            if weight
            for column, trips in zip(
                self._takes[r], self._routes[r].presence[:, day].tolist(), strict=True
            )
            if trips
        ]

    def _add_trucks(self, day: int) -> None:
        routes = self._routes
        trucks: list[tuple[float, Terms]] = []  # the room beside its first trip; its hours' row
        for r in longest_first(routes):
            counts = routes[r].presence[:, day]
            for earlier_trips in range(int(counts.max())):
                places = []
                for truck, (room, hours) in enumerate(trucks):
                    if routes[r].share <= room:
                        places.append(self._ride(day, truck, r))
                        hours.append((places[-1], routes[r].share))
                        self._rows.append((-math.inf, [(places[-1], 1), (hours[0][0], -1)], 0))
                places.append(self._ride(day, len(trucks), r))
                trucks.append((1 - routes[r].share, [(places[-1], routes[r].share - 1)]))
                runs = [(self._takes[r][o], -1.0) for o in np.flatnonzero(counts > earlier_trips)]
                self._rows.append((0, [*((place, 1) for place in places), *runs], 0))
        self._rows += [(-math.inf, hours, 0) for _, hours in trucks]
        if 1 < (most := routes[0].per_day) < math.inf:
            for _, ((first, _), *others) in trucks:
                trips = [(first, 1 - most), *((column, 1.0) for column, _ in others)]
                self._rows.append((-math.inf, trips, 0))
        away = self._present(day, ((r, 1) for r, route in enumerate(routes) if route.is_long))
        self._at_most_trucks([*away, *((hours[0][0], 1) for _, hours in trucks)])

    def _ride(self, day: int, truck: int, route: int) -> int:
        column = self._binary()
        self._rides[column] = day, truck, route
        return column

    def solve(self, control: Control, most_polls: float = math.inf) -> Attempt:
        """HiGHS polls after each round of cuts and each node, so polls measure its work."""
        polls = count()
        highs = self._to_highs()
        set_options(highs, time_limit=control.remaining())
        highs.cbMipInterrupt += lambda event: event.interrupt(
            next(polls) >= most_polls or control.should_stop()
        )
        status = run_highs(highs)
        if status == Status.kSolveError:
            control.notice("HiGHS failed on the calendar's model, so fewer trucks may be enough.")
            return Attempt(None, self._bound)
        if status == Status.kInfeasible:
            return Attempt(None, self._most + 1)
        info = highs.getInfo()
        bound = self._bound
        if math.isfinite(info.mip_dual_bound):
            bound = min(self._most + 1, max(bound, math.ceil(info.mip_dual_bound - BOUND_SLACK)))
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Attempt(None, bound)
        return Attempt(self._packing(np.array(highs.getSolution().col_value)), bound)

    def _to_highs(self) -> Any:
        highs = new_highs(mip_rel_gap=0.0)
        size = self._columns
        lower, upper = np.zeros(size), np.ones(size)
        lower[0], upper[0] = self._bound, self._most
        highs.addVars(size, lower, upper)
        highs.changeColsIntegrality(size, np.arange(size), np.ones(size, np.uint8))
        highs.changeColCost(0, 1)
        least, rows, most = zip(*self._rows, strict=True)
        columns, values = zip(*(term for row in rows for term in row), strict=True)
        starts = np.cumsum([0, *map(len, rows[:-1])])
        highs.addRows(len(rows), least, most, len(values), starts, columns, values)
        return highs

    def _packing(self, values: Any) -> Packing:
        offsets = [int(values[columns].argmax()) for columns in self._takes]
        trucks: list[dict[int, list[int]]] = [{} for _ in range(self._routes[0].cycle)]
        for column, (day, truck, route) in self._rides.items():
            if values[column] > 0.5:
                trucks[day].setdefault(truck, []).append(route)
        days: list[Day] = [list(day.values()) for day in trucks]
        # HiGHS's tolerance is wider than the evaluator's.
        fits = all(sum(self._routes[r].share for r in truck) <= 1 for day in days for truck in day)
        if self._rides and fits:
            return counted_packing(self._routes, offsets, days)
        return pack(self._routes, offsets)
