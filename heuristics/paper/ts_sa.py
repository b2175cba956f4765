"""Tabu search with simulated annealing (TS-SA) of section 4.2, and step 6 of section 4.3."""

import math
from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Floats
from heuristics.core.control import Control, Routes
from heuristics.core.jit import inline, kernel
from heuristics.core.network import Network
from heuristics.core.rng import Rng, new_rng, uniform
from heuristics.paper.linked_plan import NO_ROUTE, LinkedPlan, link, routes_of, write_route
from heuristics.paper.moves import Move, Neighbourhood, draw_move
from heuristics.paper.tours import BETTER, copy_stops, route_cost

DRAWS_PER_NEIGHBOUR = 100  # A round gives up after this many, where few moves are feasible.
DISTANCES_IN_ONE_CALL = 4_000_000
NO_ENTRY = -1


class TabuRules(NamedTuple):
    """How neighbours are drawn, and when the search gives up."""

    moves: tuple[int, ...]
    adjacent_within: float
    tabu_length: int
    max_num: int  # neighbours in a round, which is one temperature
    no_improve: int  # rounds


class Cooling(NamedTuple):
    initial_temperature: float
    final_temperature: float
    alpha_min: float
    alpha_max: float


class _Walk(NamedTuple):
    current: LinkedPlan  # the paper's X
    best: LinkedPlan  # X_best; only its chains are kept up
    costs: Floats  # C(X) and C(X_best)
    around: Neighbourhood
    tabu: NDArray[np.int64]  # the latest moves, newest first
    rng: Rng


def ts_sa(
    network: Network, control: Control, start: Routes, rules: TabuRules, cooling: Cooling
) -> None:
    """Offer the plans found from the feasible `start`. An iteration is one neighbour."""
    _search(network, control, start, rules, temperatures(cooling, control.seed))


def descend(network: Network, control: Control, start: Routes, rules: TabuRules) -> None:
    """The same search with no temperature: only a cheaper neighbour is taken."""
    _search(network, control, start, rules, repeat(0.0))


def temperatures(cooling: Cooling, seed: int) -> Iterator[float]:
    """Step 6, with alpha drawn anew each time."""
    rng = np.random.default_rng(seed)
    temperature = float(cooling.initial_temperature)
    while temperature > cooling.final_temperature:
        yield temperature
        temperature *= rng.uniform(cooling.alpha_min, cooling.alpha_max)


def _search(
    network: Network, control: Control, start: Routes, rules: TabuRules, schedule: Iterable[float]
) -> None:
    walk = _new_walk(network, start, rules, control.seed)
    size = len(network.sites)
    draws_in_one_call = max(1, DISTANCES_IN_ONE_CALL // (size * max(map(len, start))))
    allowed = math.inf if control.iterations is None else control.iterations
    no_improve = 0
    for temperature in schedule:
        wanted, draws_left = rules.max_num, rules.max_num * DRAWS_PER_NEIGHBOUR
        while wanted and draws_left:
            if not allowed or control.should_stop():
                return
            draws, best_cost = min(draws_left, draws_in_one_call), walk.costs[1]
            tried = _try_neighbours(network, walk, temperature, int(min(wanted, allowed)), draws)
            wanted, allowed, draws_left = wanted - tried, allowed - tried, draws_left - draws
            control.count(tried)
            if walk.costs[1] < best_cost:
                control.offer(routes_of(walk.best), walk.costs[1])
                no_improve = 0
        no_improve += 1
        if no_improve >= rules.no_improve:
            return


def _new_walk(network: Network, start: Routes, rules: TabuRules, seed: int) -> _Walk:
    size, current = len(network.sites), link(network, start)
    around = Neighbourhood(
        kinds=np.array(rules.moves, np.int32),
        adjacent_within=float(rules.adjacent_within),
        home_stops=np.empty(size, np.int32),
        other_stops=np.empty(size, np.int32),
        route_distances=np.empty(size),
    )
    costs, tabu = np.full(2, math.fsum(current.cost)), np.full(rules.tabu_length, NO_ENTRY)
    return _Walk(current, link(network, start), costs, around, tabu, new_rng(seed))


@kernel
def _try_neighbours(
    network: Network, walk: _Walk, temperature: float, wanted: int, draws: int
) -> int:
    """Steps 2 to 5, until `wanted` neighbours are tried or `draws` are used. Returns how many."""
    plan, around, tried = walk.current, walk.around, 0
    for _ in range(draws):
        move = draw_move(network, plan, around, walk.rng)
        if move.home == NO_ROUTE:
            continue
        home_cost = route_cost(network, around.home_stops, move.home_size)
        other_cost = route_cost(network, around.other_stops, move.other_size)
        change = home_cost - plan.cost[move.home]
        if move.other != NO_ROUTE:
            change += other_cost - plan.cost[move.other]
        if change == math.inf:
            continue
        is_record = walk.costs[0] + change < walk.costs[1] * BETTER
        if not admits(walk.tabu, _tabu_entry(network, move), is_record):
            continue
        if accepts(change, temperature, uniform(walk.rng)):
            _make_move(walk, move, home_cost, other_cost, is_record)
        tried += 1
        if tried == wanted:
            break
    return tried


@inline
def _tabu_entry(network: Network, move: Move) -> int:
    """A move is known by the retailers that it moves, so its undoing is tabu with it."""
    return min(move.site, move.partner) * len(network.sites) + max(move.site, move.partner)


@kernel
def admits(tabu: NDArray[np.int64], entry: int, is_record: bool) -> bool:
    """Step 3: a move on the list passes only if it beats the best plan. The list moves on."""
    is_tabu = False
    for place in range(len(tabu) - 1, -1, -1):
        is_tabu |= tabu[place] == entry
        tabu[place] = tabu[place - 1] if place else entry
    if is_tabu and not is_record:
        tabu[0] = NO_ENTRY  # A refused move only ages the list, or it might never leave it.
        return False
    return True


@kernel
def accepts(change: float, temperature: float, chance: float) -> bool:
    """Step 4, as printed. Since `chance` is below 1, it takes every rise below the temperature."""
    if temperature == 0:
        return change < 0
    return change <= 0 or (chance < temperature / change and change < temperature)


@inline
def _make_move(
    walk: _Walk, move: Move, home_cost: float, other_cost: float, is_record: bool
) -> None:
    plan = walk.current
    write_route(plan, move.home, walk.around.home_stops, move.home_size, home_cost)
    if move.other != NO_ROUTE:
        write_route(plan, move.other, walk.around.other_stops, move.other_size, other_cost)
    walk.costs[0] = 0.0  # Summed afresh, so that rounding does not build up.
    for cost in plan.cost:
        walk.costs[0] += cost
    if is_record:
        walk.costs[1] = walk.costs[0]
        copy_stops(plan.first, walk.best.first, len(plan.first))
        copy_stops(plan.following, walk.best.following, len(plan.following))
