"""Count the truck-days that routes take of each limited fleet, and those that it does not have."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.jit import inline
from heuristics.core.network import Service
from heuristics.core.route_cost import truck_days
from heuristics.search.routes import at
from heuristics.search.rules import REFUSED_SLOTS, TRUCK, Rules
from heuristics.search.state import Route, Run

REFUSAL = TRUCK // 4  # Routes that have no calendar count as lacking this much.
WHOLE_WEEK = 0b1111111


class Booking(NamedTuple):
    fleet: int
    days: int  # bits: the columns of `Rules.booked`
    use: int  # on each of them; 0 if the fleet has no limit
    key: np.uint64  # the same for routes that are alike to a calendar


@inline
def booking_at(rules: Rules, service: Service, hours: float, start: float) -> Booking:
    """What a route with these hours and this earliest start takes of the service's fleet."""
    if service.trucks == math.inf:
        return Booking(service.fleet, 0, 0, np.uint64(0))
    share = truck_days(service, hours)
    held = owned = np.ceil(share)
    if service.weekdays:
        days = service.weekdays
        for _ in range(1, int(min(held, 7.0))):
            days = (days | days << 1 | days >> 6) & WHOLE_WEEK
        use = min(share, 1.0) / service.every_weeks
    else:
        daily_trips = service.trips * service.years_per_hour * service.hours_per_day
        days, use, owned = 1, share * daily_trips, np.ceil(held * daily_trips - 1e-9)
    use += at(rules.fleets, service.fleet).padding * (owned - use)
    shape = hours + math.pi * start if share < 1 else share
    bits = np.uint64(int(1e5 * shape) * 4096 + service.rhythm) * np.uint64(0x9E3779B97F4A7C15)
    key = (bits ^ bits >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    return Booking(service.fleet, days, max(1, int(use * TRUCK)), key)


@inline
def booking_of(route: Route) -> Booking:
    return Booking(route.fleet, route.days, route.use, route.key)


@inline
def _refusal(rules: Rules, run: Run, signature: np.uint64) -> int:
    if not (run.refusals and signature):
        return 0
    return REFUSAL * (rules.refused[signature % np.uint64(REFUSED_SLOTS)] == signature)


@inline
def shortfall_cost(rules: Rules, run: Run, route: Route, new: Booking) -> float:
    """The penalty that a booking would add to the plan, once that of `route` is cancelled."""
    if new.use == 0:
        return 0.0
    fleet, is_same = at(rules.fleets, new.fleet), route.fleet == new.fleet
    added = _refusal(rules, run, fleet.signature + new.key - route.key * np.uint64(is_same))
    for day in range(rules.booked.shape[1]):
        if new.days >> day & 1:
            others = rules.booked[new.fleet, day] - route.use * (is_same & route.days >> day)
            added += min(new.use, max(0, others + new.use - fleet.limit))
    return added / TRUCK * run.fleet_penalty


@inline
def book(rules: Rules, run: Run, route: Route, sign: int) -> None:
    """Enter a route's booking with a `sign` of 1, or cancel it with -1."""
    if route.use == 0:
        return
    fleet, booked = at(rules.fleets, route.fleet), rules.booked
    run.shortfall -= _refusal(rules, run, fleet.signature)
    fleet.signature += route.key * np.uint64(sign)
    run.shortfall += _refusal(rules, run, fleet.signature)
    for day in range(booked.shape[1]):
        if route.days >> day & 1:
            run.shortfall -= max(0, booked[route.fleet, day] - fleet.limit)
            booked[route.fleet, day] += sign * route.use
            run.shortfall += max(0, booked[route.fleet, day] - fleet.limit)


def total_shortfall(rules: Rules) -> int:
    """`Run.shortfall` from scratch, for when the limits or the refusals have changed."""
    signatures = rules.fleets["signature"]
    refused = (rules.refused[signatures % REFUSED_SLOTS] == signatures) & (signatures > 0)
    lacking = np.maximum(0, rules.booked - rules.fleets["limit"][:, None])
    return int(lacking.sum() + REFUSAL * refused.sum())
