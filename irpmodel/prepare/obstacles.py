"""What keeps one fleet from serving one retailer on any route, and what would remove it."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from statistics import NormalDist
from typing import NamedTuple

from irpmodel.problem.cost import route_length
from irpmodel.problem.errors import quote_some
from irpmodel.problem.instance import Instance
from irpmodel.problem.rules import TOLERANCE, rhythm_violations
from irpmodel.problem.services import Fleet
from irpmodel.problem.timing import clock_text, time_trip


class Obstacle(NamedTuple):
    text: str
    limit: str = ""  # the vehicle's limit that would remove it, if any
    need: float = 0.0  # the value that this limit needs


class Ways(NamedTuple):
    """The least that any route through a retailer takes, through other sites or not."""

    length: float
    hours_out: float  # of driving
    hours_back: float


def load_obstacles(instance: Instance, fleet: Fleet, site: int) -> Iterator[Obstacle]:
    vehicle, retailer, load = fleet.vehicle, instance.retailers[site - 1], instance.loads[site]
    by_peak = sorted(instance.rhythms, key=lambda rhythm: rhythm.peak)
    best = next((r for r in by_peak if not any(rhythm_violations(instance, site, r))), None)
    if best is None:
        limits = ("min_frequency", "max_frequency", "max_delivery")
        given = [f"{k} {v:.10g}" for k in limits if (v := getattr(retailer, k))]
        given += [f"delivery_days {' '.join(days)}"] if (days := retailer.delivery_days) else []
        offered = quote_some(instance.frequencies or [str(p) for p in instance.patterns])
        found = f"has {' and '.join(given)}, which none of {offered} meets"
        yield Obstacle(f"{found}; {_rhythm_fix(instance, fleet, site)}")
        return
    mean, std = best.at_peak(load.mean), math.sqrt(best.at_peak(load.variance))
    room = mean + vehicle.load_quantile * std
    if room <= vehicle.capacity * TOLERANCE:
        return
    fixes = [f"raise capacity to {at_least(room)}", _rhythm_fix(instance, fleet, site)]
    if mean <= vehicle.capacity:
        level = NormalDist().cdf((vehicle.capacity - mean) / std)
        fixes.append(f"lower load_service_level to {_rounded(level, ROUND_FLOOR)}")
    when = f"on {best}" if best.pattern else f"at {best.trips:g} trips a year"
    found = f"needs room for {at_least(room)} a trip even {when}"
    found += f", and capacity is {vehicle.capacity:.10g}"
    yield Obstacle(f"{found}; {', or '.join(fixes)}", "capacity", room)


def _rhythm_fix(instance: Instance, fleet: Fleet, site: int) -> str:
    """How to reach a rhythm that suits both the truck and the retailer."""
    retailer, (mean, variance) = instance.retailers[site - 1], instance.loads[site]
    capacity, most = fleet.vehicle.capacity, retailer.max_frequency
    if instance.week:
        fix = "offer a pattern that suits it, with few days' sales between its deliveries"
        return fix + (", or widen its delivery_days" if retailer.delivery_days else "")
    # mean / f + margin / sqrt(f) = capacity is a quadratic in sqrt(f).
    margin = fleet.vehicle.load_quantile * math.sqrt(variance)
    root = (margin + math.sqrt(margin**2 + 4 * capacity * mean)) / (2 * capacity)
    least = max(root**2, mean / (retailer.max_delivery or math.inf), retailer.min_frequency or 0)
    wanted = at_least(least)
    if not most:
        return f"offer a frequency of {wanted} or more"
    if offered := [f for f in instance.frequencies if f >= least]:
        return f"raise its max_frequency to {at_least(offered[0])}"
    if float(wanted) <= most:
        return f"offer a frequency from {wanted} to {_rounded(most, ROUND_FLOOR)}"
    return f"offer a frequency of {wanted} and raise its max_frequency to {wanted}"


def trip_obstacles(instance: Instance, fleet: Fleet, site: int, ways: Ways) -> Iterator[Obstacle]:
    if math.isinf(ways.length):
        where = "distances" if instance.durations is None else "durations and any distances"
        yield Obstacle(f"has no chain of roads from the depot and back; add a road to {where}")
        return
    stays = fleet.depot.loading_hours + instance.retailers[site - 1].service_hours
    hours = stays + ways.hours_out + ways.hours_back
    for limit, least, unit in (("max_distance", ways.length, ""), ("max_hours", hours, " hours")):
        allowed = getattr(fleet.vehicle, limit)
        if allowed and least > allowed * TOLERANCE:
            found = f"needs a round trip of {at_least(least)}{unit} or more"
            found += f", and {limit} is {allowed:.10g}"
            fix = f"raise {limit} to {at_least(least)}"
            alone = route_length(instance, [site], fleet.site)
            if unit and math.isfinite(alone):
                alone = time_trip(instance, fleet, [site]).hours
            if alone > least * TOLERANCE:
                fix += " at the very least, for a way through other retailers"
                if math.isfinite(alone):
                    fix += f", or to {at_least(alone)} to serve it alone"
            yield Obstacle(f"{found}; {fix}", limit, least)
    yield from _window_obstacles(instance, fleet, site, ways)


def _window_obstacles(
    instance: Instance, fleet: Fleet, site: int, ways: Ways
) -> Iterator[Obstacle]:
    retailer, (first_start, last_return) = instance.retailers[site - 1], fleet.depot.opening_hours
    opens, closes = retailer.opening_hours
    there = first_start + fleet.depot.loading_hours + ways.hours_out
    back = max(there, opens) + retailer.service_hours + ways.hours_back
    if there > closes * TOLERANCE:
        found = f"has a window that closes at {clock_text(closes)}"
        found += f", and no truck is there before {clock_text(there)}"
        yield Obstacle(f"{found}; let it close at {at_least(there)} or later, or start earlier")
    elif back > last_return * TOLERANCE:
        found = f"keeps a truck out until {clock_text(back)} at the least"
        found += f", and the depot's window closes at {clock_text(last_return)}"
        yield Obstacle(f"{found}; let the depot close at {at_least(back)} or later")


def at_least(value: float) -> str:
    """Six digits, rounded up, so that the advice works when it is typed in."""
    return _rounded(value, ROUND_CEILING)


def _rounded(value: float, direction: str) -> str:
    rounded = Context(6, direction).create_decimal(f"{value:.12g}")
    return f"{rounded.normalize():f}"
