"""Run routes under random demand, and count what happens in each batch."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from irpmodel.operate.estimates import BATCHES, Tally
from irpmodel.operate.random_demand import Demand
from irpmodel.operate.replenishment import Replenishment
from irpmodel.operate.shelves import Shelves
from irpmodel.operate.weekly import Weeks
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.errors import InputError
from irpmodel.problem.instance import Instance
from irpmodel.problem.validation import Positive, Record
from irpmodel.problem.week import DAYS_A_YEAR

MAX_DELIVERIES = 2_000_000_000
MAX_TRIPS_A_ROUTE = 20_000_000
CELLS_AT_ONCE = 50_000  # keeps the arrays in the processor's cache, and memory flat


class Experiment(Record):
    """The arguments of a simulation."""

    years: Positive = Field(description="how long to simulate")
    seed: Annotated[int, Field(ge=0)]
    demand: Demand
    limited_trucks: bool


def tally_routes(
    instance: Instance, routes: Sequence[RouteCost], setup: Experiment
) -> tuple[list[Tally], list[int]]:
    """Each route's tally and its number of trips. Routes of one rhythm run together."""
    trips = [BATCHES * _trips_a_batch(route, setup.years) for route in routes]
    _check_size(setup, routes, trips)
    groups: dict[tuple[float, str], list[int]] = defaultdict(list)
    for r, route in enumerate(routes):
        groups[route.frequency, str(route.service.rhythm.pattern)].append(r)
    tallies: dict[int, Tally] = {}
    rng = np.random.default_rng(setup.seed)
    for _, places in sorted(groups.items()):
        group = [routes[r] for r in places]
        run = _tally_pattern if group[0].service.rhythm.pattern else _tally_frequency
        tallied = run(instance, group, setup, trips[places[0]] // BATCHES, rng)
        tallies.update(zip(places, tallied, strict=True))
    return [tallies[r] for r in range(len(routes))], trips


def _trips_a_batch(route: RouteCost, years: float) -> int:
    """A batch has whole cycles of a pattern."""
    a_cycle = len(route.service.rhythm.covers) or 1
    return a_cycle * max(1, round(years * route.frequency / a_cycle / BATCHES))


def _check_size(setup: Experiment, routes: Sequence[RouteCost], trips: Sequence[int]) -> None:
    """Under a pattern each day is as much work as a trip."""
    steps = [
        k * DAYS_A_YEAR / route.frequency if route.service.rhythm.pattern else k
        for route, k in zip(routes, trips, strict=True)
    ]
    shelves = [sum(len(stop.products) or 1 for stop in route.stops) for route in routes]
    deliveries = sum(k * count for k, count in zip(steps, shelves, strict=True))
    excess = max(deliveries / MAX_DELIVERIES, max(steps) / MAX_TRIPS_A_ROUTE)
    if excess > 1:
        raise InputError(
            f"years is {setup.years:g}, which passes the limit of {MAX_DELIVERIES:,} deliveries or "
            f"{MAX_TRIPS_A_ROUTE:,} trips a route; give {0.99 * setup.years / excess:.3g} or fewer"
        )


def _tally_pattern(
    instance: Instance,
    routes: Sequence[RouteCost],
    setup: Experiment,
    trips: int,
    rng: np.random.Generator,
) -> list[Tally]:
    """The batches run side by side, since each trip depends on the last and needs a step."""
    system = Weeks(instance, routes, setup.demand, setup.limited_trucks, rng, BATCHES)
    step = max(1, CELLS_AT_ONCE // (BATCHES * len(system.shares) * len(system.shelves)))

    def observe(cycles: int) -> Tally:
        sums: list[Any] = [0] * len(Tally._fields)
        for done in range(0, cycles, step):
            totals = system.totals(min(step, cycles - done))
            sums = [so_far + total for so_far, total in zip(sums, totals, strict=True)]
        return Tally(*(total / trips for total in sums))

    cycles = trips // len(routes[0].service.rhythm.covers)
    observe(2 + cycles // 5)  # to forget the first stock
    return _by_route(observe(cycles), system.shelves)


def _tally_frequency(
    instance: Instance,
    routes: Sequence[RouteCost],
    setup: Experiment,
    trips: int,
    rng: np.random.Generator,
) -> list[Tally]:
    """The batches are stretches of one run."""
    system = Replenishment(instance, routes, setup.demand, setup.limited_trucks, rng)
    _observe(system, system.warm_up, rng)
    batches = [_observe(system, trips, rng) for _ in range(BATCHES)]
    return _by_route(Tally(*map(np.array, zip(*batches, strict=True))), system.shelves)


def _observe(system: Replenishment, periods: int, rng: np.random.Generator) -> Tally:
    step = max(1, CELLS_AT_ONCE // len(system.shelves))
    totals = [_totals(system, min(step, periods - done), rng) for done in range(0, periods, step)]
    return Tally(*(np.sum(parts, axis=0) / periods for parts in zip(*totals, strict=True)))


def _totals(system: Replenishment, periods: int, rng: np.random.Generator) -> Tally:
    """Look at each shelf when its delivery comes, and once a period at a random moment."""
    moment = rng.random((periods, 1))
    earlier, later = np.minimum(moment, system.arrival), np.maximum(moment, system.arrival)
    by_earlier = system.draw(earlier)
    by_later = by_earlier + system.draw(later - earlier)
    seen = system.run(by_later + system.draw(1 - later))
    delivered = moment >= system.arrival
    by_arrival = np.where(delivered, by_earlier, by_later)
    before, after = seen.stock_before - by_arrival, seen.stock_after - by_arrival
    sampled = np.where(delivered, seen.stock_after - by_later, seen.stock_before - by_earlier)
    # Net stock falls evenly on average, so only the backorders in it need the random moment.
    on_shelf = (before + after) / 2 - np.minimum(0, sampled)
    return Tally(
        served=(before >= system.shelves.empty).sum(axis=0),
        unmet=(np.minimum(0, after) - np.minimum(0, before)).sum(axis=0),
        stock=on_shelf.sum(axis=0),
        overflowed=seen.overflowed.sum(axis=0),
        rationed=seen.rationed.sum(axis=0),
    )


def _by_route(whole: Tally, shelves: Shelves) -> list[Tally]:
    """Each has a row a batch, and holds means a trip."""
    by_shelf = (np.split(part, shelves.firsts[1:], axis=1) for part in whole[:3])
    by_route = (np.split(part, len(shelves.routes), axis=1) for part in whole[3:])
    return [Tally(*parts) for parts in zip(*by_shelf, *by_route, strict=True)]
