"""Whether a few routes fit a given number of trucks, by trying every calendar that could."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from heuristics.core.control import Control
from irpmodel.calendar.packing import Day, Packing, counted_packing
from irpmodel.calendar.trips import MOMENT, RouteTrips, has_clock

MOST_ROUTES = 40
MOST_TRIPS = 400
"""Of those that are arranged together. Each is one level of recursion."""


class Verdict(NamedTuple):
    """A packing, or else whether it is proven that there is none."""

    packing: Packing | None
    is_impossible: bool = False


class _Work(NamedTuple):
    """One day's trips, and the trucks that long trips leave for them."""

    trips: tuple[int, ...]
    trucks: int


class _Arrangement(NamedTuple):
    days: list[Day]
    starts: list[float]


class _OutOfStepsError(Exception):
    pass


def backtrack(routes: Sequence[RouteTrips], trucks: int, steps: int, control: Control) -> Verdict:
    if len(routes) > MOST_ROUTES:
        return Verdict(None)
    try:
        found = _Search(routes, trucks, steps, control).choose_days(0)
    except _OutOfStepsError:
        return Verdict(None)
    return Verdict(found, is_impossible=found is None)


class _Search:
    """Give the routes their offsets in turn, as long as each day on its own can be driven.

    Only the starts tie the days together, so under windows they are arranged together at the end.
    """

    def __init__(
        self, routes: Sequence[RouteTrips], trucks: int, steps: int, control: Control
    ) -> None:
        self._routes, self._steps, self._control = routes, steps, control
        self._has_clock = has_clock(routes)
        self._order = sorted(
            range(len(routes)), key=lambda r: (routes[r].offsets, -routes[r].share, routes[r])
        )
        self._offsets = [0] * len(routes)
        self._work = [_Work((), trucks)] * routes[0].cycle
        self._alone: dict[_Work, _Arrangement | None] = {}

    def _step(self) -> None:
        self._steps -= 1
        if self._steps < 0 or (self._steps % 256 == 0 and self._control.should_stop()):
            raise _OutOfStepsError

    def choose_days(self, depth: int) -> Packing | None:
        if depth == len(self._order):
            return self._packing()
        r, before = self._order[depth], self._work
        for offset in self._choices(depth):
            self._step()
            self._offsets[r], self._work = offset, list(before)
            if self._add(r, offset) and (found := self.choose_days(depth + 1)):
                return found
        self._work = before
        return None

    def _choices(self, depth: int) -> list[int]:
        """The emptiest days first, and none that only mirror a calendar that is tried anyway."""
        route, earlier = self._routes[self._order[depth]], self._order[:depth]
        if all(self._routes[r].offsets == 1 for r in earlier) and all(
            route.weekdays or not other.weekdays for other in self._routes
        ):
            return [0]  # Any calendar can be turned until this route has its first offset.
        is_twin = earlier and self._routes[earlier[-1]] == route
        busy = route.presence @ [len(trips) - trucks for trips, trucks in self._work]
        first = self._offsets[earlier[-1]] if is_twin else 0
        return sorted(range(first, route.offsets), key=busy.__getitem__)

    def _add(self, r: int, offset: int) -> bool:
        route = self._routes[r]
        for day, present in enumerate(map(int, route.presence[offset].tolist())):
            if present:
                trips, trucks = self._work[day]
                if route.is_long:
                    self._work[day] = _Work(trips, trucks - present)
                else:
                    self._work[day] = _Work(trips + (r,) * present, trucks)
                if not self._arranged_alone(self._work[day]):
                    return False
        return True

    def _arranged_alone(self, work: _Work) -> _Arrangement | None:
        if work not in self._alone:
            fits = sum(self._routes[r].share for r in work.trips) <= work.trucks + MOMENT
            self._alone[work] = self._arrange([work]) if fits else None
        return self._alone[work]

    def _packing(self) -> Packing | None:
        distinct = sorted(set(self._work), key=lambda work: (-len(work.trips), work))
        if not self._has_clock:
            days = {w: found.days[0] for w in distinct if (found := self._arranged_alone(w))}
            return counted_packing(self._routes, self._offsets, [days[w] for w in self._work])
        # A day that is a part of a harder one is driven like that one.
        harder: dict[_Work, _Work] = {}
        for work in distinct:
            trips = Counter(work.trips)
            covers = (
                w for w in harder.values() if w.trucks <= work.trucks and trips <= Counter(w.trips)
            )
            harder[work] = next(covers, work)
        hardest = list(dict.fromkeys(harder.values()))
        if not (found := self._arrange(hardest)):
            return None
        days = {w: _only(found.days[hardest.index(harder[w])], w.trips) for w in distinct}
        cycle = [days[work] for work in self._work]
        return counted_packing(self._routes, self._offsets, cycle, found.starts)

    def _arrange(self, works: list[_Work]) -> _Arrangement | None:
        """Try each trip in each truck, and under windows at each place among the truck's trips."""
        routes = self._routes
        trips = [
            (d, r)
            for d, work in enumerate(works)
            for r in sorted(work.trips, key=lambda r: (-routes[r].share, r))
        ]
        if len(trips) > MOST_TRIPS:
            raise _OutOfStepsError
        days: list[Day] = [[] for _ in works]
        links: list[tuple[int, int]] = []  # some truck drives the first route before the second

        def place(depth: int, starts: list[float]) -> list[float] | None:
            if depth == len(trips):
                return starts
            self._step()
            d, r = trips[depth]
            known = len(links)
            for truck in self._trucks_with_room(days[d], r):
                for at in range(len(truck), -1 if self._has_clock else len(truck) - 1, -1):
                    new = [(truck[at - 1], r)] * (at > 0) + [(r, s) for s in truck[at : at + 1]]
                    later = self._linked(starts, links, new) if self._has_clock else starts
                    truck.insert(at, r)
                    if later and (found := place(depth + 1, later)):
                        return found
                    del truck[at], links[known:]
            if len(days[d]) < works[d].trucks:
                days[d].append([r])
                if found := place(depth + 1, starts):
                    return found
                days[d].pop()
            return None

        starts = place(0, [route.earliest for route in routes])
        return _Arrangement(days, starts) if starts else None

    def _trucks_with_room(self, trucks: Day, r: int) -> Day:
        """Without a clock, trucks with the same hours and number of trips are alike."""
        route, found = self._routes[r], {}
        for t, truck in enumerate(trucks):
            load = sum(self._routes[s].share for s in truck)
            if load + route.share <= 1 and len(truck) < route.per_day:
                found[(t, 0) if self._has_clock else (load, len(truck))] = truck
        return list(found.values())

    def _linked(
        self, starts: list[float], links: list[tuple[int, int]], new: list[tuple[int, int]]
    ) -> list[float] | None:
        """The earliest starts once the `new` links are added; None if no starts keep them all."""
        starts = list(starts)
        for link in new:
            links.append(link)
            waiting = [link]
            while waiting:
                r, s = waiting.pop()
                back = starts[r] + self._routes[r].hours
                if back > starts[s] + MOMENT:
                    # To delay the route that began it all, the links must run in a circle.
                    if back > self._routes[s].latest + MOMENT or s == link[0]:
                        return None
                    starts[s] = back
                    waiting += [other for other in links if other[0] == s]
        return starts


def _only(trucks: Day, trips: Sequence[int]) -> Day:
    wanted, kept = Counter(trips), []
    for truck in trucks:
        kept.append([r for r in truck if wanted[r]])
        wanted.subtract(kept[-1])
    return [truck for truck in kept if truck]
