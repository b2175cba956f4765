"""Packing under windows: each route has one start for all its days, and no trips overlap."""

import math
import random
from collections.abc import Iterator, Sequence

import numpy as np

from heuristics.core.control import Control
from irpmodel.calendar.packing import Day, Packing, counted_packing, trucks_away
from irpmodel.calendar.trips import MOMENT, RouteTrips

MOST_REMOVED = 8  # routes, besides those of the truck that is to be emptied
MOST_STARTS_TRIED = 40
OFFSETS_TRIED = 2
STEPS_A_DAY = 4  # that is looked at, besides one for each of its trucks

Gap = tuple[float, float, int]
"""The first and last start at which a trip fits between a truck's others, and that truck."""


class Timetable:
    """Insert the most urgent routes first, then ruin and recreate the busiest days.

    `steps` limits the work, counted in trucks looked at, so that it is the same on any machine.
    """

    def __init__(self, routes: Sequence[RouteTrips], offsets: Sequence[int]) -> None:
        self._routes, self._offsets, self._steps = routes, list(offsets), 0
        self._away = trucks_away(routes, offsets).astype(int).tolist()
        self._starts = [route.earliest for route in routes]
        self._days: list[Day] = [[] for _ in range(routes[0].cycle)]
        self._random = random.Random(0)
        short = (r for r, route in enumerate(routes) if not route.is_long)
        for r in sorted(short, key=self._urgency):
            self._insert(r, [offsets[r]], late=False)

    def run(self, bound: int, steps: int, control: Control) -> Packing:
        best, self._steps = self._packing(), steps
        while best.trucks > bound and self._steps > 0 and not control.should_stop():
            if not self._ruin_and_recreate(best.trucks - 1):
                break
            if max(map(self._in_use, range(len(self._days)))) < best.trucks:
                best = self._packing()
        return best

    def _packing(self) -> Packing:
        days = [list(trucks) for trucks in self._days]
        return counted_packing(self._routes, list(self._offsets), days, list(self._starts))

    def _urgency(self, r: int) -> tuple[float, float]:
        return self._routes[r].latest, -self._routes[r].share

    def _in_use(self, day: int) -> int:
        return len(self._days[day]) + int(self._away[day])

    def _load(self, truck: list[int]) -> float:
        return sum(self._routes[r].share for r in truck)

    def _excess(self, target: int) -> float:
        """The trucks above the target on all days, and the work that the emptiest of them do."""
        return sum(
            too_many + sum(sorted(map(self._load, trucks))[:too_many])
            for day, trucks in enumerate(self._days)
            if (too_many := self._in_use(day) - target) > 0
        )

    def _ruin_and_recreate(self, target: int) -> bool:
        """One try, which is undone if it does harm. False if only long trips are in the way."""
        busy = [
            trucks for d, trucks in enumerate(self._days) if trucks and self._in_use(d) > target
        ]
        if not busy:
            return False
        draw, trucks = self._random, self._random.choice(busy)
        before, excess = self._packing(), self._excess(target)
        others = [r for truck in draw.choice([trucks, *self._days]) or trucks for r in truck]
        removed = {*min(trucks, key=self._load), *draw.choice(trucks)}
        removed.update(draw.choices(others, k=draw.randint(1, MOST_REMOVED)))
        self._days = [
            [rest for truck in day if (rest := [r for r in truck if r not in removed])]
            for day in self._days
        ]
        order = draw.sample(sorted(removed), len(removed))
        if draw.random() < 0.5:
            order.sort(key=lambda r: (self._routes[r].offsets, self._urgency(r)))
        for r in order:
            choices = range(self._routes[r].offsets)
            drawn = draw.sample(choices, min(OFFSETS_TRIED, len(choices)))
            offsets = list(dict.fromkeys([*drawn, self._offsets[r]]))
            self._insert(r, offsets, late=draw.random() < 0.3)
        if self._excess(target) > excess:
            self._offsets, self._days, self._starts = before.offsets, before.days, [*before.starts]
        return True

    def _insert(self, r: int, offsets: list[int], *, late: bool) -> None:
        """At the offset and start that add the fewest trucks to the busiest days."""
        tries = [(*self._best_start(r, offset, late=late), offset) for offset in offsets]
        _, start, offset = min(tries, key=lambda entry: entry[0])
        self._starts[r], self._offsets[r] = start, offset
        for day in self._routes[r].days(offset):
            trucks = self._days[day]
            fitting = [t for first, last, t in self._gaps(r, day) if first <= start <= last]
            if fitting:
                t = max(fitting, key=lambda t: self._load(trucks[t]))
                trucks[t] = sorted([*trucks[t], r], key=self._starts.__getitem__)
            else:
                trucks.append([r])

    def _best_start(self, r: int, offset: int, *, late: bool) -> tuple[float, float]:
        """What the route costs at this offset, and the start at which it costs that."""
        route = self._routes[r]
        gaps = {day: list(self._gaps(r, day)) for day in route.days(offset)}
        ends = {gap[late] for day in gaps.values() for gap in day}
        ends.add(route.latest if late else route.earliest)
        ranked = sorted(ends - {math.inf}, reverse=late) or [route.earliest]
        starts = ranked[:: 1 + len(ranked) // MOST_STARTS_TRIED]
        costs, column = np.zeros(len(starts)), np.array(starts)[:, None]
        for day, free in gaps.items():
            first, last, _ = np.reshape(free, (-1, 3)).T
            fits = ((first <= column) & (column <= last)).any(axis=1)
            costs += ~fits * (self._in_use(day) + 1.0) ** 4
        return float(costs.min()), starts[int(costs.argmin())]

    def _gaps(self, r: int, day: int) -> Iterator[Gap]:
        route = self._routes[r]
        self._steps -= len(self._days[day]) + STEPS_A_DAY
        for t, truck in enumerate(self._days[day]):
            if len(truck) >= route.per_day or self._load(truck) + route.share > 1:
                continue
            first = route.earliest
            for other in truck:
                last = min(route.latest, self._starts[other] - route.hours)
                if first <= last + MOMENT:
                    yield first, max(first, last), t
                first = max(first, self._starts[other] + self._routes[other].hours)
            if first <= route.latest + MOMENT:
                yield first, max(first, route.latest), t
