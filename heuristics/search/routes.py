"""Edit the linked routes of a `State`."""

from typing import Any, overload

import numpy as np

from heuristics.core.arrays import Floats, Ints, RecordArray, Row
from heuristics.core.jit import inline
from heuristics.core.network import DEPOT, Network, distance
from heuristics.core.route_cost import Totals
from heuristics.search.state import UNROUTED, Route, State, Stop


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
