"""Simulated annealing: change the plan a little, then keep the change or undo it."""

import math
from typing import NamedTuple

from heuristics.core.arrays import Ints, RecordArray
from heuristics.core.jit import inline, inner, kernel
from heuristics.core.network import DEPOT, Network
from heuristics.core.rng import below, uniform
from heuristics.core.route_cost import NO_SERVICE
from heuristics.search.pool import Pool, remember
from heuristics.search.reconnect import reconnect
from heuristics.search.recreate import recreate, sort_removed
from heuristics.search.routes import at, link, penalised, reprice, touch
from heuristics.search.ruin import remove_strings
from heuristics.search.state import Route, Run, State, Stop

RECONNECT_RATE = 0.1  # shares of all steps
OPENING_RATE = 0.03
EXPLORING_RATE = 0.05
RECONNECT_SLACK = 2.0  # It may add this multiple of the allowed rise, for the ruin to win back.
SURCHARGE_ENDS, QUENCH_BEGINS = 0.7, 0.94  # shares of the schedule
QUENCH = 0.2  # The last steps are this much colder, to settle what the heat left loose.

# Penalties settle where the plan is feasible in a given share of the steps. Good plans have full
# trucks, so most of the way the search stays on both sides of the limits; at the end it lands.
FEASIBLE_SHARE, LANDING_SHARE, LANDING_BEGINS = 0.2, 0.7, 0.85
SLOWEST_PACE = 0.002  # a step's relative change to a penalty
LEAST_TRAVEL = 10.0  # A short run has a faster pace, which adds up to this.
LAXEST, STRICTEST = 0.01, 1e9  # multiples of the usual penalty


class Schedule(NamedTuple):
    hot: float
    cold: float
    pooling: float  # the temperature below which routes go to the pool
    surcharge: float  # a trip, at first
    steps: int
    load_penalty: float  # the usual ones
    length_penalty: float


@inline
def _copy_stops(source: RecordArray[Stop], target: RecordArray[Stop], first: int) -> None:
    site = first
    while site != DEPOT:
        stop, copy = at(source, site), at(target, site)
        copy.next, copy.previous = stop.next, stop.previous
        copy.route, copy.arc_in = stop.route, stop.arc_in
        site = stop.next


@inner
def _reprice_touched(network: Network, state: State) -> float:
    """Price the touched routes afresh. Returns how much dearer they are than before."""
    run, rise = state.run[0], 0.0
    for count in range(run.touched):
        slot = state.touched[count]
        route = at(state.routes, slot)
        reprice(network, state.stops, route, run)
        rise += penalised(route, run) - penalised(at(state.saved_routes, slot), run)
    return rise


@inline
def _feasible_cost(route: Route) -> float:
    return route.cost if route.overload + route.overlength == 0 else 0.0


@inline
def _save_best(state: State) -> None:
    run = state.run[0]
    run.best_cost = run.cost
    for count in range(run.changed):
        slot = state.changed[count]
        _copy_stops(state.stops, state.best_stops, at(state.routes, slot).first)
        at(state.marks, slot).changed = False
    run.changed = 0


@inner
def _accept(state: State) -> None:
    run = state.run[0]
    for count in range(run.touched):
        slot = state.touched[count]
        new, old, mark = at(state.routes, slot), at(state.saved_routes, slot), at(state.marks, slot)
        # An infeasible route is left out: a missing road's length would drown the others' digits.
        run.cost += _feasible_cost(new) - _feasible_cost(old)
        run.overloaded += (new.overload > 0) - (old.overload > 0)
        run.overlong += (new.overlength > 0) - (old.overlength > 0)
        state.saved_routes[slot] = new
        _copy_stops(state.stops, state.saved_stops, new.first)
        if not mark.changed:
            state.changed[run.changed] = slot
            run.changed += 1
        mark.touched, mark.changed = False, True
    run.touched = 0
    if run.overloaded + run.overlong == 0 and run.cost < run.best_cost * (1 - 1e-12):
        _save_best(state)


@inline
def _undo(state: State) -> None:
    run = state.run[0]
    for count in range(run.touched):
        slot = state.touched[count]
        state.routes[slot] = at(state.saved_routes, slot)
        _copy_stops(state.saved_stops, state.stops, at(state.routes, slot).first)
        at(state.marks, slot).touched = False
    run.touched = 0


@kernel
def load_plan(network: Network, state: State, tour: Ints, missing: Ints) -> None:
    """Fill a cleared state. `tour` holds the routes, each ended by the depot."""
    slot, last = 0, DEPOT
    for site in tour:
        route = at(state.routes, slot)
        link(network, state.stops, route, last, site)
        last = site
        if site == DEPOT:
            touch(state, slot)
            slot += 1
        else:
            at(state.stops, site).route = slot
            route.size += 1
    for count, site in enumerate(missing):
        state.removed[count] = site
    state.run[0].removed = len(missing)
    _reprice_touched(network, state)
    recreate(network, state, NO_SERVICE, math.inf)
    _reprice_touched(network, state)
    _accept(state)


@inline
def _change(network: Network, state: State, seed: int, allowed_rise: float) -> bool:
    """Change the routes around `seed`. Returns whether the cost rose by less than is allowed."""
    rng, kind = state.rng, uniform(state.rng)
    state.run[0].explores = uniform(rng) < EXPLORING_RATE
    if kind < RECONNECT_RATE:
        route = at(state.routes, at(state.stops, seed).route)
        service = at(network.services, route.level)
        cost_of_length = service.cost_per_distance * service.trips
        if reconnect(network, state, seed, RECONNECT_SLACK * allowed_rise / cost_of_length):
            if _reprice_touched(network, state) < allowed_rise:
                return True
            if uniform(rng) < 0.5:  # An overload can be mended anywhere on the route.
                seed = route.first
                for _ in range(below(rng, route.size)):
                    seed = at(state.stops, seed).next
    remove_strings(network, state, seed)
    allowance = allowed_rise - _reprice_touched(network, state)
    sort_removed(network, state)
    level = below(rng, len(network.services)) if kind > 1 - OPENING_RATE else NO_SERVICE
    whole = recreate(network, state, level, allowance)
    return whole and _reprice_touched(network, state) < allowed_rise


@inline
def _pool_touched(state: State, pool: Pool) -> None:
    for count in range(state.run[0].touched):
        slot = state.touched[count]
        route = at(state.routes, slot)
        if _feasible_cost(route) > 0 and route.cost != at(state.saved_routes, slot).cost:
            remember(pool, state.stops, route)


@inline
def _adapt_penalties(run: Run, schedule: Schedule, share: float) -> None:
    """Raise the penalty of a broken limit. Lower both only when neither limit is broken."""
    pace = max(SLOWEST_PACE, LEAST_TRAVEL / schedule.steps)
    up, down = 1 + pace * share, 1 + pace * (1 - share)
    if run.overloaded:
        run.load_penalty = min(run.load_penalty * up, schedule.load_penalty * STRICTEST)
    if run.overlong:
        run.length_penalty = min(run.length_penalty * up, schedule.length_penalty * STRICTEST)
    if run.overloaded + run.overlong == 0:
        run.load_penalty = max(run.load_penalty / down, schedule.load_penalty * LAXEST)
        run.length_penalty = max(run.length_penalty / down, schedule.length_penalty * LAXEST)


@kernel
def anneal(
    network: Network,
    state: State,
    pool: Pool,
    schedule: Schedule,
    seeds: Ints,
    steps: int,
    least_progress: float,
) -> None:
    """Take some more steps. At least the share `least_progress` of the schedule counts as done."""
    run = state.run[0]
    for _ in range(steps):
        progress = max(least_progress, run.step / schedule.steps)
        temperature = schedule.hot * (schedule.cold / schedule.hot) ** progress
        if progress > QUENCH_BEGINS:
            temperature *= QUENCH
        run.surcharge = schedule.surcharge * max(0.0, 1 - progress / SURCHARGE_ENDS)
        allowed_rise = -temperature * math.log(1 - uniform(state.rng))
        if _change(network, state, seeds[below(state.rng, len(seeds))], allowed_rise):
            if temperature < schedule.pooling:
                _pool_touched(state, pool)
            _accept(state)
        else:
            _undo(state)
        run.step += 1
        share = FEASIBLE_SHARE if progress < LANDING_BEGINS else LANDING_SHARE
        _adapt_penalties(run, schedule, share)
