"""The clock of one trip: its hours, its best start, and when it reaches each stop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from irpmodel.problem.instance import Instance
from irpmodel.problem.services import Fleet

USUAL_START = 6.0
"""The hour at which the day begins at a depot that has no window."""


@dataclass(frozen=True)
class Timing:
    """Times are hours since midnight. A trip starts when its loading begins."""

    hours: float  # loading, driving, service, and the waiting that no start avoids
    earliest: float  # the first and last start that give those hours
    latest: float
    usual: float  # the one of those that is taken by default
    start: float
    arrivals: tuple[float, ...]  # at each stop and back at the depot, from `start`
    soonest: tuple[float, ...]  # the same if the trip starts as the depot opens


def time_trip(
    instance: Instance, fleet: Fleet, sites: Sequence[int], start: float | None = None
) -> Timing:
    """By default the trip starts as early in the depot's day as it can without needless waiting.

    A missing road takes no time here, since it is a broken rule of its own.
    """
    path = [fleet.site, *sites, fleet.site]
    drives = [instance.driving_hours(fleet.vehicle, i, j) for i, j in pairwise(path)]
    stays = [fleet.depot.loading_hours, *(instance.retailers[i - 1].service_hours for i in sites)]
    legs = [
        (stay + (drive if math.isfinite(drive) else 0.0), *instance.sites[site].opening_hours)
        for stay, drive, site in zip(stays, drives, path[1:], strict=True)
    ]
    hours, (earliest, latest) = 0.0, fleet.depot.opening_hours
    for leg, opens, closes in legs:
        hours += leg
        wait = max(0.0, opens - hours - latest)
        earliest, latest = max(earliest, opens - hours) - wait, min(latest, closes - hours)
        hours += wait

    def arrivals(now: float) -> tuple[float, ...]:
        times = []
        for leg, opens, _ in legs:
            times.append(now + leg)
            now = max(now + leg, opens)
        return tuple(times)

    first = fleet.depot.opening_hours[0]
    morning = USUAL_START if instance.has_windows and not fleet.depot.window else first
    usual = max(earliest, first, min(morning, latest))
    start = usual if start is None else start
    return Timing(hours, earliest, latest, usual, start, arrivals(start), arrivals(first))


def clock_text(hour: float) -> str:
    """Such as 06:30. The hours go on past midnight: 30:00 is six on the next morning."""
    hours, minutes = divmod(round(hour * 60), 60)
    return f"{hours:02d}:{minutes:02d}"
