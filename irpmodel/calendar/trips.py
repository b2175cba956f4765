"""A route as the calendar sees it: the days that it may take, and what it takes of a truck."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from irpmodel.problem.cycle import trips_in_cycle
from irpmodel.problem.fleet_use import day_share, days_held, trucks_held
from irpmodel.problem.instance import Instance
from irpmodel.problem.services import Service
from irpmodel.problem.timing import Timing

MOMENT = 1e-7
"""Hours by which trips may seem to overlap through rounding. The evaluator allows more."""


class RouteTrips(NamedTuple):
    """One route's trips in the cycle. Days count from 0 here, and day 0 is a Monday."""

    cycle: int
    trips: int
    share: float  # of a truck's day, for one trip
    weekdays: tuple[int, ...] = ()  # of a pattern; without them the trips are evenly spaced
    per_day: float = math.inf  # the most trips of one truck, the same for the whole fleet
    hours: float = 0.0  # for which a trip shuts out others; 0 where there is no clock to keep
    earliest: float = 0.0  # the first and last hour at which it may start
    latest: float = math.inf

    @property
    def is_long(self) -> bool:
        return self.share > 1

    @property
    def offsets(self) -> int:
        """How many first days, or first weeks of a pattern, give different calendars."""
        return _offsets(self.cycle, self.trips, self.weekdays)

    def days(self, offset: int) -> list[int]:
        return _days(self.cycle, self.trips, self.weekdays, offset)

    @property
    def presence(self) -> Floats:
        """For each offset and day, how many of the route's trips are under way."""
        return _presence(self.cycle, self.trips, self.weekdays, days_held(self.share))

    @property
    def mean_presence(self) -> Floats:
        """The same on the average Monday, Tuesday and so on, which no offset changes."""
        if self.weekdays:
            return np.asarray(self.presence[0].reshape(-1, 7).mean(axis=0))
        return np.full(7, self.trips * float(days_held(self.share)) / self.cycle)


def route_trips(instance: Instance, service: Service, timing: Timing, cycle: int) -> RouteTrips:
    fleet, pattern = service.fleet, service.rhythm.pattern
    trips = trips_in_cycle(instance, service.rhythm.trips, cycle)
    share, weekdays = day_share(instance, fleet, timing.hours), pattern.weekdays if pattern else ()
    per_day = fleet.vehicle.trips_per_day or math.inf
    if per_day == 1 or share >= 1:
        return RouteTrips(cycle, trips, max(1.0, share), weekdays, per_day)
    if not instance.has_windows:
        return RouteTrips(cycle, trips, share, weekdays, per_day)
    # A route that misses a window has no good start, and gets the first one.
    earliest = max(timing.earliest, fleet.depot.opening_hours[0])
    clock = max(timing.hours, 2 * MOMENT), earliest, max(earliest, timing.latest)
    return RouteTrips(cycle, trips, share, weekdays, per_day, *clock)


def shortened(routes: Sequence[RouteTrips]) -> tuple[list[RouteTrips], int]:
    """The routes in the shortest cycle in which they all repeat, and how often that fits theirs."""
    repeats = math.gcd(routes[0].cycle, *(r.trips // (len(r.weekdays) or 1) for r in routes))
    if any(route.weekdays for route in routes):
        repeats = math.gcd(repeats, routes[0].cycle // 7)
    short = [r._replace(cycle=r.cycle // repeats, trips=r.trips // repeats) for r in routes]
    return short, repeats


def has_clock(routes: Sequence[RouteTrips]) -> bool:
    return any(route.hours for route in routes)


def _offsets(cycle: int, trips: int, weekdays: tuple[int, ...]) -> int:
    return cycle * len(weekdays) // trips // 7 if weekdays else cycle // math.gcd(cycle, trips)


def _days(cycle: int, trips: int, weekdays: tuple[int, ...], offset: int) -> list[int]:
    if weekdays:
        mondays = range(7 * offset, cycle, 7 * _offsets(cycle, trips, weekdays))
        return [monday + day for monday in mondays for day in weekdays]
    return sorted((offset + trip * cycle // trips) % cycle for trip in range(trips))


@lru_cache(maxsize=128)
def _presence(cycle: int, trips: int, weekdays: tuple[int, ...], held: int) -> Floats:
    days = [day + 1 for day in _days(cycle, trips, weekdays, 0)]
    first = np.array(trucks_held(days, held, cycle), float)
    shifts = np.arange(_offsets(cycle, trips, weekdays)) * (7 if weekdays else 1)
    return first[(np.arange(cycle) - shifts[:, None]) % cycle]
