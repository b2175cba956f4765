"""The cheapest place for one stop in one route."""

import math
from typing import NamedTuple

from heuristics.core.arrays import RecordArray
from heuristics.core.jit import inline
from heuristics.core.network import DEPOT, Network, Service, distance
from heuristics.core.rng import below, uniform
from heuristics.core.route_cost import (
    Totals,
    allows,
    hours_at_speed,
    join,
    site_totals,
    trip_load,
)
from heuristics.search.bookings import booking_of, shortfall_cost
from heuristics.search.pricing import (
    Drive,
    Quote,
    cheapest_frequency,
    cheapest_rhythm,
    lateness,
    penalised,
    untagged,
)
from heuristics.search.routes import at, totals_of
from heuristics.search.rules import Rules
from heuristics.search.segments import (
    chain,
    depot_segment,
    leg_hours,
    read,
    stop_segment,
    time_route,
    write,
)
from heuristics.search.state import Route, Run, State, Stop

LONG_ROUTE = 140  # A longer route is tried only beside the stop's neighbours.
BLINK_EVERY = 100  # One place in so many is overlooked, which varies the greedy choice.
BLIND_RATE = 0.3  # On one-way or missing roads, greed alone cannot reach every order of stops.


class Insertion(NamedTuple):
    rise: float  # in cost, with penalties
    slot: int  # UNROUTED for a new route
    before: int  # the stop to follow
    quote: Quote  # for the route with the stop


class Places(NamedTuple):
    """Consecutive places in a route."""

    before: int  # the stops on either side of the first
    after: int
    size: int
    overlooked: int


@inline
def _places(state: State, route: Route, near: int) -> Places:
    before, after, size = DEPOT, route.first, route.size + 1
    if route.size > LONG_ROUTE:
        before, after, size = at(state.stops, near).previous, near, 2
    if state.run[0].explores and uniform(state.rng) < BLIND_RATE:
        for _ in range(below(state.rng, size)):
            before, after = after, at(state.stops, after).next
        return Places(before, after, 1, 1)
    return Places(before, after, size, below(state.rng, BLINK_EVERY))


@inline
def _scan(
    network: Network, stops: RecordArray[Stop], site: int, places: Places
) -> tuple[float, int]:
    """The hottest loop there is. The last place stands apart, as the depot may follow it."""
    before, after = places.before, places.after
    best_detour, best_before = math.inf, before
    arc_to = distance(network, before, site)
    for place in range(places.size - 1):
        arc_from = distance(network, site, after)
        detour = arc_to + arc_from - at(stops, after).arc_in
        detour = math.inf if place == places.overlooked else detour
        best_before = before if detour < best_detour else best_before
        best_detour = min(best_detour, detour)
        arc_to = arc_from if network.symmetric else distance(network, after, site)
        before, after = after, at(stops, after).next
    detour = arc_to + distance(network, site, after) - distance(network, before, after)
    if detour < best_detour and places.overlooked != places.size - 1:
        return detour, before
    return best_detour, best_before


@inline
def _shortest_detour(
    network: Network, stops: RecordArray[Stop], site: int, places: Places
) -> tuple[float, int]:
    """The shortest detour to `site`, and the stop that it leaves from."""
    if len(network.matrix) and network.symmetric:  # The compiler makes a leaner copy for this case.
        return _scan(network, stops, site, places)
    return _scan(network, stops, site, places)


@inline
def try_by_detour(
    network: Network, state: State, site: int, near: int, best: Insertion
) -> Insertion:
    """`best`, or a cheaper insertion into the route of `near`, in a network without `Rules`.

    A route's cost then rises with its length, so its cheapest place is the shortest detour.
    """
    run, slot = state.run[0], at(state.stops, near).route
    route = at(state.routes, slot)
    totals, now = join(totals_of(route), site_totals(network, site)), penalised(route, run)
    # Most routes are too full to win even with no detour. Only a shortcut could change that.
    floor = cheapest_frequency(network, run, totals, route.length, route.service)
    if floor.cost - now >= best.rise and route.overlength == 0 and not run.explores:
        return best
    detour, before = _shortest_detour(network, state.stops, site, _places(state, route, near))
    service = at(network.services, floor.service)
    driving = service.cost_per_distance * service.trips * detour
    if floor.cost + driving - now >= best.rise and 0 <= detour < run.road_tag / 2:
        return best
    quote = cheapest_frequency(network, run, totals, route.length + detour, route.service)
    rise = quote.cost - now
    return Insertion(rise, slot, before, quote) if rise < best.rise else best


@inline
def _floor(
    network: Network, rules: Rules, run: Run, route: Route, totals: Totals, ceiling: float
) -> Quote:
    """The route's cost at these totals with no detour, if that is below `ceiling`.

    It stays at its depot, and keeps its vehicle type while the stops fit.
    """
    present = at(network.services, route.service)
    drive = Drive(route.length, route.hours, route.warp, route.start)
    best = Quote(ceiling, route.service, drive)
    fits = allows(totals, present) and trip_load(present, totals) <= present.capacity
    fleet = route.fleet - 1
    for _ in range(1 if fits else len(rules.fleets)):
        fleet = fleet + 1 if fleet + 1 < len(rules.fleets) else 0
        first = route.service if fits else fleet * network.rhythms
        if at(network.services, first).depot == present.depot:
            end = (fleet + 1) * network.rhythms
            best = cheapest_rhythm(network, rules, run, route, totals, drive, first, end, best)
    return best


@inline
def _time_cost(run: Run, service: Service, hours: float, warp: float) -> float:
    return service.cost_per_hour * hours + run.time_penalty * lateness(service, hours, warp)


@inline
def _cheapest_place(
    network: Network,
    rules: Rules,
    state: State,
    route: Route,
    service: Service,
    site: int,
    places: Places,
    ceiling: float,
) -> tuple[int, Drive]:
    """The stop for `site` to follow, and the drive. It is endless if a trip gains `ceiling`."""
    run, stops, depot = state.run[0], state.stops, service.depot
    rate = service.cost_per_distance + 1e-9 * run.length_penalty  # Detours are never quite free.
    before, after, way = places.before, places.after, at(rules.fleets, service.fleet).way
    time_cost = _time_cost(run, service, route.hours, route.warp)
    best_before, best = before, Drive(math.inf, 0.0, 0.0, 0.0)
    if rules.has_clock:
        write(rules.heads[DEPOT], depot_segment(network, service, service.loading_hours))
        write(rules.tails[DEPOT], depot_segment(network, service, 0.0))
    origin = depot if before == DEPOT else before
    arc_to = distance(network, origin, site)
    for place in range(places.size):
        target = depot if after == DEPOT else after
        arc_from = distance(network, site, target)
        is_inner = before != DEPOT and after != DEPOT
        saved = at(stops, after).arc_in if is_inner else distance(network, origin, target)
        detour = arc_to + arc_from - saved
        driven, fines = untagged(run, detour)
        added = rate * driven + fines * run.length_penalty
        # A detour seldom saves time, so the clock is read only where the distance could win.
        if (added < ceiling or run.explores) and place != places.overlooked:
            drive = Drive(route.length + detour, 0.0, 0.0, 0.0)
            if rules.has_clock:
                if route.timed_for != way:
                    time_route(network, rules, stops, run, service, route)
                    route.timed_for = way
                there = leg_hours(network, run, service, origin, site, arc_to)
                onward = leg_hours(network, run, service, site, target, arc_from)
                whole = chain(read(at(rules.heads, before)), there, stop_segment(network, site))
                whole = chain(whole, onward, read(at(rules.tails, after)))
                drive = Drive(drive.length, whole.hours, whole.warp, whole.earliest)
                added += _time_cost(run, service, whole.hours, whole.warp) - time_cost
            if added < ceiling:
                ceiling, best_before, best = added, before, drive
        arc_to = arc_from if network.symmetric else distance(network, target, site)
        origin, before, after = target, after, at(stops, after).next
    return best_before, best


@inline
def try_by_rules(
    network: Network, rules: Rules, state: State, site: int, near: int, best: Insertion
) -> Insertion:
    """`best`, or a cheaper insertion into the route of `near`: the service, then the place."""
    run, slot = state.run[0], at(state.stops, near).route
    route = at(state.routes, slot)
    totals = join(totals_of(route), site_totals(network, site))
    now = penalised(route, run) + shortfall_cost(rules, run, route, booking_of(route))
    ceiling = math.inf if run.explores or route.overlength else now + best.rise
    floor = _floor(network, rules, run, route, totals, ceiling)
    if not floor.cost < ceiling:
        return best
    service, places = at(network.services, floor.service), _places(state, route, near)
    spare = (ceiling - floor.cost) / service.trips
    before, drive = _cheapest_place(network, rules, state, route, service, site, places, spare)
    if drive.length == math.inf:
        return best
    if not rules.has_clock:
        hours = hours_at_speed(service, totals, untagged(run, drive.length)[0])
        drive = Drive(drive.length, hours, 0.0, 0.0)
    number, quote = floor.service, Quote(math.inf, floor.service, drive)
    quote = cheapest_rhythm(network, rules, run, route, totals, drive, number, number + 1, quote)
    rise = quote.cost - now
    return Insertion(rise, slot, before, quote) if rise < best.rise else best
