"""The repeating cycle of a calendar: how long it is, and how many trips of a route it holds."""

import math
from collections.abc import Collection

from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import MAX_CYCLE_DAYS
from irpmodel.problem.week import Rhythm

ROUNDING = 1e-3
"""A frequency this close to a whole number of trips counts as it: 121.67 is every third of 365."""

MOST_EXTRA_TRIPS = 0.02
"""How much more often than planned a route may run, for the sake of a short cycle."""

SHORT_CYCLE = 31
"""If all of an instance's frequencies fit a cycle this short, every plan of it gets that cycle."""


def trips_in_cycle(instance: Instance, frequency: float, cycle_days: int) -> int:
    """Rounded up, so that a calendar never loads a truck more than the plan does."""
    trips = frequency * cycle_days / instance.days_per_year
    return round(trips) if is_whole(trips) else math.ceil(trips)


def is_whole(value: float) -> bool:
    return abs(value - round(value)) <= ROUNDING * value


def cycle_days(instance: Instance, used: Collection[Rhythm]) -> int:
    """After how many working days the calendar of these rhythms repeats."""
    weeks = math.lcm(*(7 * rhythm.pattern.every_weeks for rhythm in used if rhythm.pattern))
    own = {rhythm.trips for rhythm in used if not rhythm.pattern}
    for frequencies, longest in (
        ({*instance.frequencies, *own}, SHORT_CYCLE),
        (own, MAX_CYCLE_DAYS),
    ):
        cycle = math.lcm(weeks, *(_own_cycle(instance, frequency) for frequency in frequencies))
        if cycle <= longest:
            return cycle
    return _shortest_cycle(instance, own, weeks)


def fixed_periods(instance: Instance) -> dict[Rhythm, int]:
    """The rhythms that repeat alike on every calendar of a limited fleet, and after how many days.

    They are the patterns, and the frequencies with whole days between trips or whole trips a day.
    Where the frequencies have no common cycle, a calendar has to bend them, so none is fixed.
    """
    if instance.week:
        return {r: 7 * r.pattern.every_weeks for r in instance.rhythms if r.pattern}
    periods = {rhythm: _own_cycle(instance, rhythm.trips) for rhythm in instance.rhythms}
    if math.lcm(*periods.values()) > MAX_CYCLE_DAYS:
        return {}
    return {
        rhythm: days
        for rhythm, days in periods.items()
        if is_whole(trips := rhythm.trips * days / instance.days_per_year)
        and 1 in (days, round(trips))
    }


def _own_cycle(instance: Instance, frequency: float) -> int:
    """Even gaps if they come close enough to the frequency, or else gaps such as 3, 4."""
    gap = instance.days_per_year / frequency
    days = round(gap) if is_whole(gap) else math.floor(gap)
    if days and _extra_trips(instance, frequency, days) <= MOST_EXTRA_TRIPS:
        return days
    return _shortest_cycle(instance, [frequency])


def _shortest_cycle(instance: Instance, frequencies: Collection[float], step: int = 1) -> int:
    misfits = {}
    for days in range(step, MAX_CYCLE_DAYS + 1, step):
        misfits[days] = max(_extra_trips(instance, f, days) for f in frequencies)
        if misfits[days] <= MOST_EXTRA_TRIPS:
            return days
    return min(misfits, key=misfits.__getitem__)


def _extra_trips(instance: Instance, frequency: float, cycle: int) -> float:
    planned = frequency * cycle / instance.days_per_year
    return trips_in_cycle(instance, frequency, cycle) / planned - 1
