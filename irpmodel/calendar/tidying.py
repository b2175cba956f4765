"""Of the calendars with the same trucks, one that a planner would choose."""

import math
from collections.abc import Sequence
from itertools import pairwise

from irpmodel.calendar.packing import Day, Packing, trucks_away
from irpmodel.calendar.trips import RouteTrips
from irpmodel.problem.timing import USUAL_START

MOST_TRUCKS_TRIED = 200


def in_first_weeks(routes: Sequence[RouteTrips], best: Packing) -> Packing:
    """Move each pattern that skips weeks to the first week that has room for it.

    Until its first trip a route's orders pile up, and a full truck takes many trips to catch up.
    """
    offsets, days = list(best.offsets), [[list(truck) for truck in day] for day in best.days]
    free = best.trucks - trucks_away(routes, offsets)

    def is_beside(r: int, other: int) -> bool:
        if not best.starts:
            return True
        first, second = sorted((r, other), key=best.starts.__getitem__)
        return best.starts[first] + routes[first].hours <= best.starts[second]

    def truck_for(r: int, day: int) -> list[int] | None:
        for truck in days[day][:MOST_TRUCKS_TRIED]:
            has_room = sum(routes[other].share for other in (*truck, r)) <= 1
            if has_room and len(truck) < routes[r].per_day and all(is_beside(r, o) for o in truck):
                return truck
        return [] if len(days[day]) < free[day] else None

    for r, route in enumerate(routes):
        for offset in range(offsets[r] if route.weekdays and not route.is_long else 0):
            trucks = {day: truck_for(r, day) for day in route.days(offset)}
            if None in trucks.values():
                continue
            for day in route.days(offsets[r]):
                days[day] = _without(days[day], r)
            for day, truck in trucks.items():
                if truck:
                    truck.append(r)
                else:
                    days[day].append([r])
            offsets[r] = offset
            break
    return best._replace(offsets=offsets, days=days)


def _without(day: Day, route: int) -> Day:
    return [rest for truck in day if (rest := [r for r in truck if r != route])]


def at_usual_hours(routes: Sequence[RouteTrips], best: Packing) -> Packing:
    """Put off the night's starts towards the morning. Each truck keeps its trips in their order."""
    if not best.starts:
        return best
    starts = list(best.starts)
    following: list[set[int]] = [set() for _ in routes]
    for day in best.days:
        for truck in day:
            for r, later in pairwise(sorted(truck, key=starts.__getitem__)):
                following[r].add(later)
    order = sorted(range(len(routes)), key=starts.__getitem__)
    latest = list(starts)
    for r in reversed(order):
        back_by = min((latest[later] for later in following[r]), default=math.inf)
        latest[r] = max(starts[r], min(routes[r].latest, min(24, back_by) - routes[r].hours))
    for r in order:
        starts[r] = min(latest[r], max(starts[r], USUAL_START))
        for later in following[r]:
            starts[later] = max(starts[later], starts[r] + routes[r].hours)
    return best._replace(starts=starts)
