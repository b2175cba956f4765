"""Moves that give a route another service, or let two routes trade theirs.

A route that chooses for itself cannot take the last truck of a type, or a full weekday, from
another route. Nor does it take a smaller truck for which it would first have to shed some stops.
"""

from heuristics.core.arrays import Ints
from heuristics.core.jit import inline
from heuristics.core.network import DEPOT, Network
from heuristics.core.rng import below, uniform
from heuristics.core.route_cost import allows
from heuristics.search.routes import at, totals_of, touch
from heuristics.search.state import State

TRIES = 6
TRADE_RATE = 0.6  # where the route's fleet is limited


@inline
def _blend(network: Network, own: int, other: int, kind: int) -> int:
    """The service `own` with the fleet of `other`, with its rhythm, or with both."""
    rhythms = network.rhythms
    fleet, rhythm = (own if kind == 1 else other) // rhythms, (other if kind else own) % rhythms
    return fleet * rhythms + rhythm


@inline
def reassign(network: Network, state: State, seeds: Ints, site: int) -> int:
    """Change the service of the route of `site`. The prices are then stale.

    Returns a stop of the route that it traded with, or `site` if none, or DEPOT for no change.
    """
    rng, slot = state.rng, at(state.stops, site).route
    route = at(state.routes, slot)
    trades = route.use > 0 and uniform(rng) < TRADE_RATE
    for _ in range(TRIES):
        other = seeds[below(rng, len(seeds))] if trades else site
        if trades and state.neighbours.shape[1] and uniform(rng) < 0.5:
            other = state.neighbours[site, below(rng, state.neighbours.shape[1])]
        other_slot, kind = at(state.stops, other).route, below(rng, 3)
        if other_slot < 0:
            continue
        partner = at(state.routes, other_slot)
        offered = partner.service if trades else below(rng, len(network.services))
        taken = _blend(network, route.service, offered, kind)
        given = _blend(network, offered, route.service, kind) if trades else taken
        if (
            taken != route.service
            and allows(totals_of(route), at(network.services, taken))
            and allows(totals_of(partner), at(network.services, given))
        ):
            route.service, partner.service = taken, given
            touch(state, slot)
            touch(state, other_slot)
            return other
    return DEPOT
