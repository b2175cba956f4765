"""Time-window segments, after Vidal, Crainic, Gendreau and Prins (2013).

Four numbers sum up the clock of consecutive stops, and two segments join in constant time. A truck
that is late travels back in time to the close of the window. That time warp is what is penalised.
"""

from typing import NamedTuple

from heuristics.core.arrays import RecordArray
from heuristics.core.jit import inline
from heuristics.core.network import DEPOT, Network, Service, distance, driving_hours
from heuristics.search.routes import at
from heuristics.search.rules import Rules, StoredSegment
from heuristics.search.state import Route, Run, Stop


class Segment(NamedTuple):
    hours: float  # with the waiting that no start avoids
    warp: float
    earliest: float  # the first and last start that give those two
    latest: float


@inline
def stop_segment(network: Network, site: int) -> Segment:
    window = at(network.windows, site)
    return Segment(at(network.sites, site).service_hours, 0.0, window.opens, window.deadline)


@inline
def depot_segment(network: Network, service: Service, hours: float) -> Segment:
    window = at(network.windows, service.depot)
    return Segment(hours, 0.0, window.opens, window.deadline)


@inline
def chain(first: Segment, driving: float, second: Segment) -> Segment:
    reached = first.hours - first.warp + driving
    wait = max(0.0, second.earliest - reached - first.latest)
    warp = max(0.0, first.earliest + reached - second.latest)
    return Segment(
        first.hours + driving + wait + second.hours,
        first.warp + warp + second.warp,
        max(first.earliest, second.earliest - reached) - wait,
        min(first.latest, second.latest - reached) + warp,
    )


@inline
def leg_hours(
    network: Network, run: Run, service: Service, origin: int, destination: int, length: float
) -> float:
    """`length` is the distance between the two sites, with the tag of a missing road."""
    untagged = length if length < run.road_tag else length - run.road_tag
    return driving_hours(network, service, origin, destination, untagged)


@inline
def stops_segment(
    network: Network, stops: RecordArray[Stop], run: Run, service: Service, first: int, last: int
) -> Segment:
    """The segment of a route's stops from `first` to `last`."""
    segment, site = stop_segment(network, first), first
    while site != last:
        before, site = site, at(stops, site).next
        driving = leg_hours(network, run, service, before, site, at(stops, site).arc_in)
        segment = chain(segment, driving, stop_segment(network, site))
    return segment


@inline
def read(stored: StoredSegment) -> Segment:
    return Segment(stored.hours, stored.warp, stored.earliest, stored.latest)


@inline
def write(stored: StoredSegment, segment: Segment) -> None:
    stored.hours, stored.warp, stored.earliest, stored.latest = segment


@inline
def time_route(
    network: Network,
    rules: Rules,
    stops: RecordArray[Stop],
    run: Run,
    service: Service,
    route: Route,
) -> None:
    """Fill in the head and the tail of each stop. The two passes run side by side, for speed."""
    head = depot_segment(network, service, service.loading_hours)
    tail = depot_segment(network, service, 0.0)
    before, front, back, after = service.depot, route.first, route.last, service.depot
    arc_to, arc_from = distance(network, before, front), distance(network, back, after)
    while front != DEPOT:
        driving = leg_hours(network, run, service, before, front, arc_to)
        head = chain(head, driving, stop_segment(network, front))
        driving = leg_hours(network, run, service, back, after, arc_from)
        tail = chain(stop_segment(network, back), driving, tail)
        write(at(rules.heads, front), head)
        write(at(rules.tails, back), tail)
        before, front = front, at(stops, front).next
        after, back = back, at(stops, back).previous
        arc_to, arc_from = at(stops, front).arc_in, at(stops, after).arc_in
