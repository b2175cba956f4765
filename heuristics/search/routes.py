"""Edit and price the linked routes of a `State`."""

import math
from typing import Any, overload

import numpy as np

from heuristics.core.arrays import Floats, Ints, RecordArray, Row
from heuristics.core.jit import inline, inner
from heuristics.core.network import DEPOT, Network, Service, distance
from heuristics.core.route_cost import (
    Totals,
    allows,
    cost_at,
    hours_at_speed,
    join,
    length_limit,
    site_totals,
    trip_load,
)
from heuristics.search.state import UNROUTED, Route, Run, State, Stop


@overload
def at(array: RecordArray[Row], index: int) -> Row: ...
@overload
def at(array: Floats, index: int) -> float: ...
@overload
def at(array: Ints, index: int) -> int: ...
@inline
def at(array: Any, index: int) -> Any:
    """`array[index]` without the test for a negative index."""
    return array[np.uint32(index)]


@inline
def totals_of(route: Route) -> Totals:
    return Totals(
        route.demand,
        route.variance,
        route.holding,
        route.safety,
        route.service_hours,
        route.slowest,
        route.fastest,
        route.bans,
    )


@inline
def penalised(route: Route, run: Run) -> float:
    penalty = route.overload * run.load_penalty + route.overlength * run.length_penalty
    return route.cost + penalty + route.trips * run.surcharge


@inline
def _length_and_excess(
    service: Service, run: Run, totals: Totals, length: float
) -> tuple[float, float]:
    """A route's length without the tags of missing roads, and how far it is beyond its limit."""
    fines = 0.0
    if length >= run.road_tag:
        missing_roads = length // run.road_tag
        length -= missing_roads * run.road_tag
        fines = missing_roads * run.road_fine
    return length, fines + max(0.0, length - length_limit(service, totals))


@inline
def soft_cheapest(
    network: Network, run: Run, totals: Totals, length: float, slowest: int
) -> tuple[float, int]:
    """The least cost with penalties at level `slowest` or above, and that level."""
    best_cost, best_level = math.inf, slowest
    for level in range(slowest, len(network.services)):
        service = at(network.services, level)
        if not allows(totals, service):
            continue
        driven, too_far = _length_and_excess(service, run, totals, length)
        too_much = max(0.0, trip_load(service, totals) - service.capacity)
        penalty = too_much * run.load_penalty + too_far * run.length_penalty + run.surcharge
        hours = hours_at_speed(service, totals, driven)
        cost = cost_at(service, totals, driven, hours) + penalty * service.trips
        if cost < best_cost:
            best_cost, best_level = cost, level
    return best_cost, best_level


@inline
def store(
    network: Network, run: Run, route: Route, totals: Totals, length: float, level: int
) -> None:
    """Give a route its totals, length and level, and the cost that follows from them."""
    route.demand, route.variance, route.holding = totals.demand, totals.variance, totals.holding
    route.safety, route.service_hours = totals.safety, totals.service_hours
    route.slowest, route.fastest, route.bans = totals.slowest, totals.fastest, totals.bans
    route.length, route.level = length, level
    service = at(network.services, level)
    length, too_far = _length_and_excess(service, run, totals, length)
    frequency = service.trips
    route.trips = frequency if route.size else 0.0
    route.cost = (
        cost_at(service, totals, length, hours_at_speed(service, totals, length))
        if route.size
        else 0.0
    )
    route.overload = max(0.0, trip_load(service, totals) - service.capacity) * frequency
    route.overlength = too_far * frequency


@inner
def reprice(network: Network, stops: RecordArray[Stop], route: Route, run: Run) -> None:
    """Add a route up afresh, so that no rounding error builds up, and choose its level."""
    totals, length = site_totals(network, DEPOT), distance(network, route.last, DEPOT)
    site = route.first
    while site != DEPOT:
        totals = join(totals, site_totals(network, site))
        length += at(stops, site).arc_in
        site = at(stops, site).next
    cost, level = soft_cheapest(network, run, totals, length, 0)
    store(network, run, route, totals, length, level)
    if cost == math.inf:  # Its stops agree on no frequency.
        route.cost = math.inf


@inline
def touch(state: State, slot: int) -> None:
    """Note that this iteration changes a route."""
    mark, run = at(state.marks, slot), state.run[0]
    if not mark.touched:
        mark.touched = True
        state.touched[run.touched] = slot
        run.touched += 1


@inline
def link(network: Network, stops: RecordArray[Stop], route: Route, before: int, after: int) -> None:
    """Make `after` follow `before`. Either may be the depot."""
    if before == DEPOT:
        route.first = after
    else:
        at(stops, before).next = after
    if after == DEPOT:
        route.last = before
    else:
        at(stops, after).previous = before
        at(stops, after).arc_in = distance(network, before, after)


@inline
def remove(network: Network, state: State, site: int) -> None:
    """Move a site from its route to the removed list. The route's price is then stale."""
    stop, run = at(state.stops, site), state.run[0]
    route = at(state.routes, stop.route)
    link(network, state.stops, route, stop.previous, stop.next)
    route.size -= 1
    stop.route = UNROUTED
    state.removed[run.removed] = site
    run.removed += 1


@inline
def empty_slot(routes: RecordArray[Route], site: int) -> int:
    """A slot with no route in it. There are more slots than retailers."""
    slot = site
    while at(routes, slot).size:
        slot = (slot + 1) % len(routes)
    return slot
