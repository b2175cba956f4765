"""Simulated annealing over ruin-and-recreate steps."""

import math
from typing import NamedTuple

from heuristics.jit import inline, inner, lean_kernel
from heuristics.network import DEPOT, Ints, Network, Records
from heuristics.rng import below, uniform
from heuristics.search.reconnect import reconnect
from heuristics.search.recreate import recreate, sort_removed
from heuristics.search.routes import at, link, penalised, reprice, touch
from heuristics.search.ruin import remove_strings
from heuristics.search.state import UNROUTED, State


class Schedule(NamedTuple):
    hot: float
    cold: float
    steps: int
    load_penalty: float
    length_penalty: float


@inline
def _copy_stops(source: Records, target: Records, first: int) -> None:
    site = first
    while site != DEPOT:
        stop, copy = at(source, site), at(target, site)
        copy.next, copy.previous = stop.next, stop.previous
        copy.route, copy.arc_in = stop.route, stop.arc_in
        site = stop.next


@inner
def _reprice_touched(network: Network, state: State) -> float:
    """Price the touched routes afresh. Returns how much dearer they are than before."""
    tally, rise = state.tally[0], 0.0
    for count in range(tally.touched):
        slot = state.touched[count]
        route = at(state.routes, slot)
        reprice(network, state.stops, route, tally)
        rise += penalised(route, tally) - penalised(at(state.saved_routes, slot), tally)
    return rise


@inner
def _accept(state: State) -> None:
    tally = state.tally[0]
    for count in range(tally.touched):
        slot = state.touched[count]
        new, old, mark = at(state.routes, slot), at(state.saved_routes, slot), at(state.marks, slot)
        tally.cost += new.cost - old.cost
        tally.overloaded += (new.overload > 0) - (old.overload > 0)
        tally.overlong += (new.overlength > 0) - (old.overlength > 0)
        state.saved_routes[slot] = new
        _copy_stops(state.stops, state.saved_stops, new.first)
        if not mark.changed:
            state.changed[tally.changed] = slot
            tally.changed += 1
        mark.touched, mark.changed = False, True
    tally.touched = 0
    if tally.overloaded + tally.overlong == 0 and tally.cost < tally.best_cost * (1 - 1e-12):
        tally.best_cost = tally.cost
        for count in range(tally.changed):
            slot = state.changed[count]
            _copy_stops(state.stops, state.best_stops, at(state.routes, slot).first)
            at(state.marks, slot).changed = False
        tally.changed = 0


@inline
def _undo(state: State) -> None:
    tally = state.tally[0]
    for count in range(tally.touched):
        slot = state.touched[count]
        state.routes[slot] = at(state.saved_routes, slot)
        _copy_stops(state.saved_stops, state.stops, at(state.routes, slot).first)
        at(state.marks, slot).touched = False
    tally.touched = 0


@lean_kernel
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
        at(state.stops, site).route = UNROUTED
    state.tally[0].removed = len(missing)
    _reprice_touched(network, state)
    recreate(network, state, below(state.rng, 0) - 1)
    _reprice_touched(network, state)
    _accept(state)


@inline
def _adapted(penalty: float, usual: float, broken: int, tally: Records) -> float:
    if broken:
        return min(penalty * (1 + tally.tune[7] * tally.tune[8]), usual * 1e9)
    return max(penalty * (1 - tally.tune[7] * (1 - tally.tune[8])), usual * tally.tune[9])


@lean_kernel
def anneal(
    network: Network, state: State, schedule: Schedule, seeds: Ints, steps: int, hurry: float
) -> None:
    tally, rng = state.tally[0], state.rng
    for _ in range(steps):
        if tally.step % 64 == 0:
            progress = max(hurry, tally.step / schedule.steps)
            tally.temperature = schedule.hot * (schedule.cold / schedule.hot) ** progress
        tally.step += 1
        allowed_rise = -tally.temperature * math.log(1 - uniform(rng))
        seed = seeds[below(rng, len(seeds))]
        kind = uniform(rng)
        ruin = True
        if kind < tally.tune[10] and state.neighbours.shape[1]:
            level = at(state.routes, at(state.stops, seed).route).level
            rate = network.cost_per_distance * at(network.frequencies, level)
            if reconnect(network, state, seed, tally.tune[14] * allowed_rise / rate):
                ruin = _reprice_touched(network, state) >= allowed_rise
                if ruin and uniform(rng) < tally.tune[12]:
                    seed = at(state.routes, state.touched[0]).first
                    for _ in range(below(rng, at(state.routes, state.touched[0]).size)):
                        seed = at(state.stops, seed).next
        if ruin:
            remove_strings(network, state, seed)
            _reprice_touched(network, state)
            sort_removed(network, state)
            forced = below(rng, len(network.frequencies)) if kind > 1 - tally.tune[11] else -1
            recreate(network, state, forced)
        if _reprice_touched(network, state) < allowed_rise:
            _accept(state)
        else:
            _undo(state)
        tally.load_penalty = _adapted(
            tally.load_penalty, schedule.load_penalty, tally.overloaded, tally
        )
        tally.length_penalty = _adapted(
            tally.length_penalty, schedule.length_penalty, tally.overlong, tally
        )
