"""Find retailers that no route can serve, and say what would have to change."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from statistics import NormalDist

from heuristics.core.arrays import Floats
from heuristics.core.geometry import shortest_round_trips
from heuristics.core.network import Network
from irpmodel.prepare.arrays import to_network
from irpmodel.problem.cost import (
    TOLERANCE,
    accepts,
    price_at_best_frequency,
    route_length,
    trip_days,
)
from irpmodel.problem.errors import InfeasibleError, quote, quote_some
from irpmodel.problem.instance import Instance, Retailer

MOST_NAMED = 12


def feasible_network(instance: Instance) -> tuple[Network, Floats]:
    """The instance's arrays and each site's shortest round trip, once `check_feasible` passes."""
    network = to_network(instance)
    round_trips = shortest_round_trips(network)
    check_feasible(instance, round_trips)
    return network, round_trips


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
            needs[limit] = max(need, needs.get(limit, 0.0))
    if not obstacles:
        return
    ids = list(obstacles)
    lines = [f"the instance is infeasible: no route can serve {len(ids):,} of its retailers"]
    lines += [f"{quote(id)} {text}" for id in ids[:MOST_NAMED] for text in obstacles[id]]
    if len(ids) > MOST_NAMED:
        lines.append(f"likewise {quote_some(ids[MOST_NAMED:], 30)}")
    besides = ", besides the other mends" if needs.pop("", None) is not None else ""
    if len(ids) > 1 and needs:
        changes = " and ".join(f"{limit} {_at_least(need)}" for limit, need in needs.items())
        lines.append(f"together they need {changes}{besides}")
    raise InfeasibleError("\n  ".join(lines), ids)


def no_plan_exists(instance: Instance, restriction: str = "") -> InfeasibleError:
    """The error for a proof of infeasibility. If all could go alone, there would be a plan."""
    stranded = {
        retailer.id: violations[0]
        for site, retailer in enumerate(instance.retailers, 1)
        if (violations := price_at_best_frequency(instance, [site]).violations)
    }
    if restriction:
        lines = [f"no plan exists with {restriction}; ease that"]
    else:
        lines = ["the instance is infeasible: no plan serves all the retailers at once"]
    if stranded:
        lines.append(f"{quote_some(list(stranded))} cannot be served alone; mend one or more of:")
        lines += [f"{quote(id)} alone: {why}" for id, why in list(stranded.items())[:MOST_NAMED]]
    return InfeasibleError("\n  ".join(lines), list(stranded))


Obstacle = tuple[str, str, float]
"""What stands in the way; the vehicle's limit that would remove it, if any; the value it needs."""


def _load_obstacles(instance: Instance, retailer: Retailer) -> Iterator[Obstacle]:
    vehicle = instance.vehicle
    fastest = next((f for f in reversed(instance.frequencies) if accepts(retailer, f)), None)
    if fastest is None:
        limits = ("min_frequency", "max_frequency", "max_delivery")
        given = " and ".join(f"{k} {v:.10g}" for k in limits if (v := getattr(retailer, k)))
        found = f"has {given}, which none of {quote_some(instance.frequencies)} meets"
        yield f"{found}; {_frequency_mend(instance, retailer)}", "", 0.0
        return
    mean, std = retailer.demand_mean / fastest, retailer.demand_std / math.sqrt(fastest)
    load = mean + vehicle.load_quantile * std
    if load <= vehicle.capacity * TOLERANCE:
        return
    mends = [f"raise capacity to {_at_least(load)}", _frequency_mend(instance, retailer)]
    if mean <= vehicle.capacity:
        level = NormalDist().cdf((vehicle.capacity - mean) / std)
        mends.append(f"lower load_service_level to {_rounded(level, ROUND_FLOOR)}")
    found = f"needs room for {_at_least(load)} a trip even at {fastest:g} trips a year"
    found += f", and capacity is {vehicle.capacity:.10g}"
    yield f"{found}; {', or '.join(mends)}", "capacity", load


def _frequency_mend(instance: Instance, retailer: Retailer) -> str:
    """How to reach a frequency that suits both the truck and the retailer."""
    capacity, most = instance.vehicle.capacity, retailer.max_frequency
    # mean / f + margin / sqrt(f) = capacity is a quadratic in sqrt(f).
    margin = instance.vehicle.load_quantile * retailer.demand_std
    root = (margin + math.sqrt(margin**2 + 4 * capacity * retailer.demand_mean)) / (2 * capacity)
    for_room = retailer.demand_mean / (retailer.max_delivery or math.inf)
    least = max(root**2, for_room, retailer.min_frequency or 0)
    wanted = _at_least(least)
    if not most:
        return f"offer a frequency of {wanted} or more"
    if offered := [f for f in instance.frequencies if f >= least]:
        return f"raise its max_frequency to {_at_least(offered[0])}"
    if float(wanted) <= most:
        return f"offer a frequency from {wanted} to {_rounded(most, ROUND_FLOOR)}"
    return f"offer a frequency of {wanted} and raise its max_frequency to {wanted}"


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
            found = f"needs a round trip of {_at_least(least)}{unit} or more"
            found += f", and {limit} is {allowed:.10g}"
            mend = f"raise {limit} to {_at_least(least)}"
            alone = measure(route_length(instance, [site]))
            if alone > least * TOLERANCE:
                mend += " at the very least, for a way through other retailers"
                if math.isfinite(alone):
                    mend += f", or to {_at_least(alone)} to serve it alone"
            yield f"{found}; {mend}", limit, least


def _at_least(value: float) -> str:
    """Six digits, rounded up, so that the advice works when it is typed in."""
    return _rounded(value, ROUND_CEILING)


def _rounded(value: float, direction: str) -> str:
    rounded = Context(6, direction).create_decimal(f"{value:.12g}")
    return f"{rounded.normalize():f}"
