"""Put removed stops back, each where it adds least."""

import math

import numpy as np

from heuristics.core.jit import inline, inner
from heuristics.core.network import DEPOT, Network, distance
from heuristics.core.rng import below, uniform
from heuristics.core.route_cost import NO_SERVICE, allows, join, site_totals
from heuristics.search.insertion import LONG_ROUTE, Insertion, try_by_detour, try_by_rules
from heuristics.search.pricing import Drive, Quote, cheapest_frequency, cheapest_service, store
from heuristics.search.routes import at, empty_slot, link, totals_of, touch
from heuristics.search.rules import Rules
from heuristics.search.state import UNROUTED, State

FEWEST_NEIGHBOURS, FEWEST_ROUTES = 15, 3  # a stop tries the routes of this many neighbours
MOST_RUINED_ROUTES = 10  # more are touched only while a whole plan is being built


@inline
def sort_removed(network: Network, rules: Rules | None, state: State) -> None:
    """Order the removed sites at random, or largest, farthest or nearest first, 4 : 4 : 2 : 1.

    With windows, also narrowest, earliest or latest first, 2 : 1 : 1.
    """
    rule = below(state.rng, 15 if rules is not None and rules.has_windows else 11)
    sites, keys = state.removed, state.sort_keys
    for count in range(state.run[0].removed):
        site = sites[count]
        if rule < 4:
            key = uniform(state.rng)
        elif rule < 8:
            key = -at(network.sites, site).demand
        elif rule < 11:
            key = at(state.remoteness, site) * (-1 if rule < 10 else 1)
        else:
            opens, closes = at(network.windows, site).opens, at(network.windows, site).closes
            key = closes - opens if rule < 13 else opens if rule < 14 else -closes
        place = count
        while place and keys[place - 1] > key:
            sites[place], keys[place] = sites[place - 1], keys[place - 1]
            place -= 1
        sites[place], keys[place] = site, key


@inline
def _note_route(state: State, near: int, count: int) -> int:
    """Append `near` to the scratch list if its route is new, and return the size of the list.

    No processor could predict that, so this does without a branch.
    """
    slot, stamp = at(state.stops, near).route, state.run[0].stamp
    mark = state.marks[slot]  # UNROUTED has the spare one at the end.
    state.scratch[np.uint32(count)] = near
    count += (slot != UNROUTED) & (mark.seen != stamp)
    mark.seen = stamp * (state.routes[slot].size <= LONG_ROUTE)
    return count


@inline
def _try_routes(
    network: Network, rules: Rules | None, state: State, site: int, best: Insertion
) -> Insertion:
    """Try the routes that were just ruined, since they have room, then those of the neighbours."""
    run, count = state.run[0], 0
    run.stamp += 1
    for place in range(run.touched if run.touched < MOST_RUINED_ROUTES else 0):
        count = _note_route(state, at(state.routes, at(state.touched, place)).first, count)
    for rank in range(state.neighbours.shape[1]):
        if rank >= FEWEST_NEIGHBOURS and count >= FEWEST_ROUTES:
            break
        count = _note_route(state, state.neighbours[np.uint32(site), np.uint32(rank)], count)
    for place in range(count):
        if rules is None:
            best = try_by_detour(network, state, site, at(state.scratch, place), best)
        else:
            best = try_by_rules(network, rules, state, site, at(state.scratch, place), best)
    return best


@inline
def _cheapest_insertion(
    network: Network, rules: Rules | None, state: State, site: int, opening: int
) -> Insertion:
    """Into a route nearby or a new one; surely a new one if the site allows `opening`."""
    run, own = state.run[0], site_totals(network, site)
    opens = opening != NO_SERVICE and allows(own, at(network.services, opening))
    quote = Quote(math.inf, 0, Drive(0.0, 0.0, 0.0, 0.0))
    if rules is None:
        round_trip = distance(network, DEPOT, site) + distance(network, site, DEPOT)
        quote = cheapest_frequency(network, run, own, round_trip, opening if opens else 0)
    best = Insertion(quote.cost, UNROUTED, DEPOT, quote)
    if not opens:
        best = _try_routes(network, rules, state, site, best)
    # With many services a new route is dear to price, and it seldom wins.
    if rules is not None and best.rise > at(rules.direct_costs, site):
        empty = at(state.routes, empty_slot(state.routes, site))
        wanted = opening if opens else NO_SERVICE
        quote = cheapest_service(
            network, rules, state.stops, run, empty, own, site, site, 0.0, wanted
        )
        if not quote.cost >= best.rise or best.slot == UNROUTED:
            best = Insertion(quote.cost, UNROUTED, DEPOT, quote)
    return best


@inline
def _insert(
    network: Network, rules: Rules | None, state: State, site: int, insertion: Insertion
) -> None:
    slot, before, totals = insertion.slot, insertion.before, site_totals(network, site)
    if slot == UNROUTED:
        slot = empty_slot(state.routes, site)
    else:
        totals = join(totals_of(at(state.routes, slot)), totals)
    touch(state, slot)
    route = at(state.routes, slot)
    after = route.first if before == DEPOT else at(state.stops, before).next
    link(network, state.stops, route, before, site)
    link(network, state.stops, route, site, after)
    at(state.stops, site).route = slot
    route.size += 1
    store(network, rules, state.run[0], route, totals, insertion.quote)


@inner
def recreate(network: Network, rules: Rules | None, state: State, allowance: float) -> bool:
    """Insert the removed sites in order. Gives up once they must cost more than `allowance`.

    The first opens a new route at the service `Run.opening`, if it may. Greedy insertion alone
    would never pay for a new route that only pays off with several stops.
    """
    run = state.run[0]
    waiting, run.removed = run.removed, 0
    for count in range(waiting):
        allowance -= at(state.least_stock_cost, state.removed[count])
    for count in range(waiting):
        if allowance < 0 and not run.explores:
            return False
        site = state.removed[count]
        opening = NO_SERVICE if count else run.opening
        best = _cheapest_insertion(network, rules, state, site, opening)
        _insert(network, rules, state, site, best)
        allowance -= best.rise - at(state.least_stock_cost, site)
    return True
