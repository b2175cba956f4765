"""A calendar as a packing problem: choose each route's first day, then fill each day's trucks."""

import math
from bisect import bisect_left, insort
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from irpmodel.problem.calendar_rules import days_held, trucks_held

Day = list[list[int]]
"""The trucks that are shared on one day, each as the routes that it drives."""

SLACK = 1e-7
"""Bounds round down by this, so that a sum's last digit cannot cost a truck."""


class Pattern(NamedTuple):
    """One route's visit pattern: its trips in the cycle. Days count from 0 here."""

    cycle: int
    trips: int
    share: float  # of a truck's day, for one trip

    @property
    def is_long(self) -> bool:
        return self.share > 1

    @property
    def offsets(self) -> int:
        """How many first days give different calendars."""
        return self.cycle // math.gcd(self.cycle, self.trips)

    def days(self, offset: int) -> list[int]:
        return _days(self.cycle, self.trips, offset)

    @property
    def presence(self) -> Floats:
        """For each offset and day, how many of the route's trips are under way."""
        return _presence(self.cycle, self.trips, days_held(self.share))


class Packing(NamedTuple):
    offsets: list[int]
    days: list[Day]
    trucks: int


def _days(cycle: int, trips: int, offset: int) -> list[int]:
    return sorted((offset + trip * cycle // trips) % cycle for trip in range(trips))


@lru_cache(maxsize=32)
def _presence(cycle: int, trips: int, held: int) -> Floats:
    first = np.array(trucks_held([day + 1 for day in _days(cycle, trips, 0)], held, cycle), float)
    offsets = np.arange(cycle // math.gcd(cycle, trips))
    return first[(np.arange(cycle) - offsets[:, None]) % cycle]


def weights(patterns: Sequence[Pattern]) -> Floats:
    """A row a route, of measures by which no truck's day holds more than 1.

    They are dual feasible functions: a trip of over half a day counts as a whole day, one of over
    a third as half, and so on. Each one's total over a day bounds the trucks of that day.
    """
    share = np.minimum(1, [pattern.share for pattern in patterns])[:, None]
    parts, small = np.arange(1, 6), np.linspace(0, 0.45, 10)
    by_count = np.maximum(0, np.ceil((parts + 1) * share - SLACK) - 1) / parts
    by_hours = np.where(share > 1 - small + SLACK, 1, np.where(share < small, 0, share))
    return np.hstack([by_hours, by_count])


def average_bound(patterns: Sequence[Pattern]) -> int:
    """The busiest day needs at least the trucks of the average day."""
    present = np.array(
        [pattern.trips * float(days_held(pattern.share)) / pattern.cycle for pattern in patterns]
    )
    return max(1, math.ceil((present @ weights(patterns)).max() * (1 - SLACK)))


def level_offsets(patterns: Sequence[Pattern]) -> list[int]:
    """Put each route on the days that are emptiest so far; those with least choice go first."""
    weight = weights(patterns)
    load = np.zeros((patterns[0].cycle, weight.shape[1]))
    offsets = [0] * len(patterns)
    for r in sorted(range(len(patterns)), key=lambda r: (patterns[r].offsets, -patterns[r].share)):
        presence = patterns[r].presence
        if len(presence) > 1:
            # Squared, so that a busy day counts for more than two middling ones.
            trucks = (load + weight[r]).max(axis=1)
            offsets[r] = int((presence @ (trucks - trucks.min()) ** 2).argmin())
        load += presence[offsets[r], :, None] * weight[r]
    return offsets


def pack(patterns: Sequence[Pattern], offsets: list[int]) -> Packing:
    """Fill each day's trucks, longest trip first."""
    leaving: list[list[int]] = [[] for _ in range(patterns[0].cycle)]
    for r in longest_first(patterns):
        for day in patterns[r].days(offsets[r]):
            leaving[day].append(r)
    packed = {routes: best_fit(patterns, routes) for routes in set(map(tuple, leaving))}
    return counted_packing(patterns, offsets, [packed[tuple(routes)] for routes in leaving])


def longest_first(patterns: Sequence[Pattern]) -> list[int]:
    """The routes that can share a truck's day."""
    short = (r for r, pattern in enumerate(patterns) if not pattern.is_long)
    return sorted(short, key=lambda r: -patterns[r].share)


def counted_packing(patterns: Sequence[Pattern], offsets: list[int], days: list[Day]) -> Packing:
    in_use = np.array([len(day) for day in days], float)
    for pattern, offset in zip(patterns, offsets, strict=True):
        if pattern.is_long:
            in_use += pattern.presence[offset]
    return Packing(offsets, days, int(in_use.max()))


def best_fit(patterns: Sequence[Pattern], routes: Sequence[int]) -> Day:
    trucks: Day = []
    rooms: list[tuple[float, int]] = []  # ascending, so that the tightest fit is a bisection
    for r in routes:
        place = bisect_left(rooms, (patterns[r].share, 0))
        if place < len(rooms):
            room, truck = rooms.pop(place)
        else:
            room, truck = 1.0, len(trucks)
            trucks.append([])
        trucks[truck].append(r)
        insort(rooms, (room - patterns[r].share, truck))
    return trucks


def model_size(patterns: Sequence[Pattern], *, exact: bool) -> int:
    """Roughly how many coefficients the MIP has, without building it."""
    present = sum(int(np.count_nonzero(pattern.presence)) for pattern in patterns)
    size = present * weights(patterns[:1]).size
    if exact:
        trips_a_day = sum(
            -(-pattern.trips // pattern.cycle) for pattern in patterns if not pattern.is_long
        )
        size += 2 * patterns[0].cycle * trips_a_day**2
    return size
