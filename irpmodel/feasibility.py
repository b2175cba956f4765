"""Find retailers that no route can serve, and say what would have to change."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, Context

from heuristics.network import Floats
from irpmodel.cost import TOLERANCE, accepts, route_length, trip_days
from irpmodel.errors import InfeasibleError, quote, quote_some
from irpmodel.instance import Instance, Retailer

MOST_NAMED = 12


def check_feasible(instance: Instance, round_trips: Floats) -> None:
    """Raise InfeasibleError if some retailer fits on no route, whoever else is on it.

    `round_trips` holds each site's shortest way out and back, through other sites or not.
    """
    obstacles: dict[str, list[str]] = {}
    needs: dict[str, float] = {}
    for site, retailer in enumerate(instance.retailers, 1):
        for text, limit, need in (
            *_load_obstacles(instance, retailer),
            *_trip_obstacles(instance, site, float(round_trips[site])),
        ):
            obstacles.setdefault(retailer.id, []).append(text)
            if limit:
                needs[limit] = max(need, needs.get(limit, 0.0))
    if not obstacles:
        return
    ids = list(obstacles)
    lines = [f"the instance is infeasible: no route can serve {len(ids):,} of its retailers"]
    lines += [f"{quote(id)} {text}" for id in ids[:MOST_NAMED] for text in obstacles[id]]
    if len(ids) > MOST_NAMED:
        lines.append(f"likewise {quote_some(ids[MOST_NAMED:], 30)}")
    if len(ids) > 1 and needs:
        changes = " and ".join(f"{limit} {_at_least(need)}" for limit, need in needs.items())
        lines.append(f"together they need {changes}")
    raise InfeasibleError("\n  ".join(lines), ids)


Obstacle = tuple[str, str, float]
"""What stands in the way; the vehicle's limit that would remove it, if any; the value it needs."""


def _load_obstacles(instance: Instance, retailer: Retailer) -> Iterator[Obstacle]:
    vehicle = instance.vehicle
    fastest = next((f for f in reversed(instance.frequencies) if accepts(retailer, f)), None)
    if fastest is None:
        yield _no_frequency(instance, retailer), "", 0.0
        return
    margin = vehicle.load_quantile * retailer.demand_std
    load = retailer.demand_mean / fastest + margin / math.sqrt(fastest)
    if load <= vehicle.capacity * TOLERANCE:
        return
    # mean / f + margin / sqrt(f) = capacity is a quadratic in sqrt(f).
    discriminant = margin**2 + 4 * vehicle.capacity * retailer.demand_mean
    frequency = ((margin + math.sqrt(discriminant)) / (2 * vehicle.capacity)) ** 2
    mends = [f"raise capacity to {_at_least(load)}"]
    mends.append(f"offer a frequency of {_at_least(frequency)} or more")
    if retailer.max_frequency and retailer.max_frequency < max(frequency, instance.frequencies[-1]):
        mends[-1] += f" and raise its max_frequency of {retailer.max_frequency:g} to match"
    if margin and retailer.demand_mean / fastest <= vehicle.capacity:
        mends.append("lower load_service_level")
    found = f"needs room for {load:.6g} a trip even at {fastest:g} trips a year"
    yield f"{found}, and capacity is {vehicle.capacity:g}; {', or '.join(mends)}", "capacity", load


def _no_frequency(instance: Instance, retailer: Retailer) -> str:
    limits = ("min_frequency", "max_frequency", "max_delivery")
    given = " and ".join(f"{k} {v:g}" for k in limits if (v := getattr(retailer, k)))
    least = retailer.demand_mean / (retailer.max_delivery or math.inf)
    least, most = max(least, retailer.min_frequency or 0), retailer.max_frequency
    if most and least > most:
        return f"has {given}, which no frequency meets; raise max_frequency to {_at_least(least)}"
    wanted = f"from {_at_least(least)} to {most:g}" if most else f"of {_at_least(least)} or more"
    offered = quote_some(instance.frequencies)
    return f"has {given}, which none of {offered} meets; offer a frequency {wanted}, or ease that"


def _trip_obstacles(instance: Instance, site: int, shortest: float) -> Iterator[Obstacle]:
    vehicle, retailer = instance.vehicle, instance.retailers[site - 1]
    if math.isinf(shortest):
        yield "has no chain of roads from the depot and back; add a road to distances", "", 0.0
        return

    def hours(length: float) -> float:
        return trip_days(instance, length, retailer.service_hours) * vehicle.hours_per_day

    for limit, measure, unit in (("max_distance", float, ""), ("max_hours", hours, " hours")):
        allowed, least = getattr(vehicle, limit), measure(shortest)
        if allowed and least > allowed * TOLERANCE:
            found = f"needs a round trip of {least:.6g}{unit} or more, and {limit} is {allowed:g}"
            mend = f"raise {limit} to {_at_least(least)}"
            alone = measure(route_length(instance, [site]))
            if alone > least * TOLERANCE:
                mend += " at the very least, for a way through other retailers"
                if math.isfinite(alone):
                    mend += f", or to {_at_least(alone)} to serve it alone"
            yield f"{found}; {mend}", limit, least


def _at_least(value: float) -> str:
    """Six digits, rounded up, so that the advice works when it is typed in."""
    rounded = Context(6, ROUND_CEILING).create_decimal(f"{value:.12g}")
    return f"{rounded.normalize():f}"
