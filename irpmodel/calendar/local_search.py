"""Local search for a calendar with fewer trucks, at sizes where the exact model is too slow."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from heuristics.core.control import Control
from irpmodel.calendar.packing import Day, Packing, best_fit, counted_packing, trucks_away
from irpmodel.calendar.trips import RouteTrips

POOLED_TRUCKS = 3
MOST_TRADED = 8  # of a truck's trips, or of the pool's
OFFSETS_TRIED = 3
GAIN = 1e-9


class LocalSearch:
    """Fill trucks fuller by exchanging trips, and move routes off the busiest days.

    `steps` limits the work, counted in trucks looked at, so that it is the same on any machine.
    """

    def __init__(
        self, routes: Sequence[RouteTrips], start: Packing, steps: int, control: Control
    ) -> None:
        self._routes, self._steps, self._control = routes, steps, control
        self._shares = [route.share for route in routes]
        self._best, self._offsets, self._days = start, list(start.offsets), list(start.days)
        self._away = trucks_away(routes, start.offsets)

    def run(self, bound: int) -> Packing:
        while self._best.trucks > bound and self._save_a_truck():
            self._best = counted_packing(self._routes, list(self._offsets), list(self._days))
        return self._best

    def _is_spent(self) -> bool:
        return self._steps <= 0 or self._control.should_stop()

    def _save_a_truck(self) -> bool:
        for day, trucks in enumerate(self._days):
            self._days[day] = self._tightened(day, trucks)
        while busy := [day for day, trucks in enumerate(self._days) if self._excess(day, trucks)]:
            if not any(self._move(r, offset) for r, offset in self._moves(busy)):
                return False
        return True

    def _load(self, trips: Sequence[int]) -> float:
        return sum(self._shares[r] for r in trips)

    def _excess(self, day: int, trucks: Day) -> float:
        """The work on a day that has to go elsewhere before a truck can be saved."""
        too_many = int(len(trucks) + self._away[day]) - (self._best.trucks - 1)
        if too_many <= 0:
            return 0.0
        # The first term makes a truck count even if its trips take no time.
        return too_many * 10 * GAIN + sum(sorted(map(self._load, trucks))[:too_many])

    def _moves(self, busy: list[int]) -> Iterator[tuple[int, int]]:
        """Routes of the busy days, rarest first, each with its other offsets, emptiest first."""
        work = self._away + [sum(map(self._load, trucks)) for trucks in self._days]
        movable = {r for day in busy for truck in self._days[day] for r in truck}
        for r in sorted(movable, key=lambda r: (self._routes[r].trips, self._shares[r], r)):
            presence = self._routes[r].presence
            peaks = np.where(presence > presence[self._offsets[r]], work, 0).max(axis=1)
            for offset in np.argsort(peaks, kind="stable")[:OFFSETS_TRIED].tolist():
                if self._is_spent():
                    return
                if offset != self._offsets[r] and peaks[offset] < self._best.trucks - 1:
                    yield r, offset

    def _move(self, r: int, offset: int) -> bool:
        """Give a route other days, if that leaves less excess."""
        route, changed = self._routes[r], {}
        trips = route.presence[offset]
        for day in np.flatnonzero(trips != route.presence[self._offsets[r]]).tolist():
            others = [rest for truck in self._days[day] if (rest := [s for s in truck if s != r])]
            self._steps -= len(others) // 10 + 1
            changed[day] = self._tightened(day, others + [[r] for _ in range(int(trips[day]))])
        saved = (self._excess(d, self._days[d]) - self._excess(d, changed[d]) for d in changed)
        if math.fsum(saved) <= GAIN:
            return False
        self._offsets[r] = offset
        for day, trucks in changed.items():
            self._days[day] = trucks
        return True

    def _tightened(self, day: int, trucks: Day) -> Day:
        """Unload the emptiest trucks, and let each other one trade its trips for longer ones."""
        while (excess := self._excess(day, trucks)) and not self._is_spent():
            ranked = sorted(trucks, key=self._load)
            pool = [r for truck in ranked[:POOLED_TRUCKS] for r in truck]
            fuller = [self._traded(truck, pool) for truck in ranked[POOLED_TRUCKS:]]
            fuller += best_fit(self._routes, sorted(pool, key=lambda r: -self._shares[r]))
            self._steps -= len(trucks) + 1
            if self._excess(day, fuller) > excess - GAIN:
                break
            trucks = fuller
        return trucks

    def _traded(self, truck: list[int], pool: list[int]) -> list[int]:
        """The truck after the exchange with the pool that fills it best. The pool is changed."""
        room, best, trade = 1 - GAIN - self._load(truck), GAIN, None
        offers, places = self._groups(pool), self._routes[0].per_day - len(truck)
        for load_out, out in self._groups(truck):
            for load_in, taken in offers:
                if best < load_in - load_out <= room and len(taken) - len(out) <= places:
                    best, trade = load_in - load_out, (out, taken)
        if trade is None:
            return truck
        (out, taken), truck = trade, list(truck)
        for source, target, moved in ((truck, pool, out), (pool, truck, taken)):
            for r in moved:
                source.remove(r)
                target.append(r)
        return truck

    def _groups(self, trips: list[int]) -> list[tuple[float, tuple[int, ...]]]:
        """No trip, each one, and each pair, with their loads."""
        shares = self._shares
        groups = [(0.0, ()), *((shares[r], (r,)) for r in trips[:MOST_TRADED])]
        pairs = combinations(trips[:MOST_TRADED], 2)
        return [*groups, *((shares[r] + shares[s], (r, s)) for r, s in pairs)]
