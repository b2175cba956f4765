"""Run a plan under random demand, and set what happens beside what the model says."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from heuristics.core.arrays import Floats
from irpmodel.operate import estimates
from irpmodel.operate.estimates import BATCHES, Estimate, estimate_mean, estimate_share
from irpmodel.operate.replenishment import Demand, Replenishment
from irpmodel.problem.calendar_rules import calendar_violations
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.display import Displayed
from irpmodel.problem.errors import InputError, quote_some
from irpmodel.problem.evaluation import Evaluation
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan
from irpmodel.problem.rules import TOLERANCE
from irpmodel.problem.usable import broken_rules_notes, price_usable
from irpmodel.problem.validation import Positive, Record

MAX_DELIVERIES = 2_000_000_000
MAX_TRIPS_A_ROUTE = 20_000_000
CELLS_AT_ONCE = 50_000  # keeps the arrays in the processor's cache, and memory flat
STOCK_DIGITS = 1e-9  # a shelf that is empty to rounding, as with certain demand, is no stock-out


class Experiment(Record):
    """The arguments of a simulation."""

    years: Positive = Field(description="how long to simulate")
    seed: Annotated[int, Field(ge=0)]
    demand: Demand
    limited_trucks: bool


@dataclass(frozen=True)
class SimulatedRetailer:
    id: str
    cycle_service_level: Estimate
    fill_rate: Estimate
    stock: Estimate
    """Units on the shelf, on average."""


@dataclass(frozen=True)
class SimulatedRoute:
    frequency: float
    trips: int
    cost: Estimate
    cycle_service_level: Estimate
    """The share of deliveries that found no backorders."""
    fill_rate: Estimate
    """The share of demand that was met from the shelf."""
    overflow_rate: Estimate
    """The share of trips whose newly arisen demand exceeded the truck."""
    rationed_rate: Estimate
    """The share of trips that left orders behind, old ones included. The model expects none."""
    retailers: tuple[SimulatedRetailer, ...]


@dataclass(frozen=True, repr=False)
class Simulation(Displayed):
    """The figures of `SimulatedRoute` for a whole plan. Service levels count retailers alike."""

    years: float
    seed: int
    demand: Demand
    limited_trucks: bool
    cost: Estimate
    cycle_service_level: Estimate
    fill_rate: Estimate
    overflow_rate: Estimate
    rationed_rate: Estimate
    notes: tuple[str, ...]
    routes: tuple[SimulatedRoute, ...]

    def __repr__(self) -> str:
        return (
            f"<Simulation of {self.years:g} years: cost {self.cost.value:,.2f}, service level "
            f"{self.cycle_service_level.value:.2%}, overflow {self.overflow_rate.value:.2%}>"
        )


class _Tally(NamedTuple):
    """Means a period, with a row a batch: a column a retailer, or a route for the last two."""

    served: Floats
    unmet: Floats
    stock: Floats
    overflowed: Floats
    rationed: Floats


def simulate(
    instance: Instance,
    plan: Plan,
    *,
    years: float = 100,
    seed: int = 0,
    demand: Demand = "normal",
    limited_trucks: bool = True,
) -> Simulation:
    """Run the order-up-to policy with backorders. The same seed gives the same figures.

    Args:
        years: How long. Each route makes at least 20 trips.
        demand: "normal", as the formulas assume, or "gamma", which is never negative.
        limited_trucks: When orders exceed a truck, each is cut by the same share, and the rest
            is ordered again for the next trip. With False every order is delivered in full.
    """
    setup = Experiment(years=years, seed=seed, demand=demand, limited_trucks=limited_trucks)
    evaluation = price_usable(instance, plan)
    routes = evaluation.routes
    trips = [BATCHES * max(1, round(setup.years * route.frequency / BATCHES)) for route in routes]
    _check_size(setup, routes, trips)
    tallies: dict[int, _Tally] = {}
    rng = np.random.default_rng(setup.seed)
    for frequency in sorted({route.frequency for route in routes}):
        places = [r for r, route in enumerate(routes) if route.frequency == frequency]
        group = [routes[r] for r in places]
        system = Replenishment(instance, group, setup.demand, setup.limited_trucks, rng)
        _observe(system, system.warm_up, rng)
        batches = [_observe(system, trips[places[0]] // BATCHES, rng) for _ in range(BATCHES)]
        tallies.update(zip(places, _by_route(batches, group), strict=True))
    ordered = [tallies[r] for r in range(len(routes))]
    return Simulation(
        **setup.model_dump(),
        **_figures(instance, routes, ordered, sum(trips)),
        notes=tuple(_notes(instance, plan, evaluation, setup)),
        routes=tuple(
            _route(instance, *entry) for entry in zip(routes, ordered, trips, strict=True)
        ),
    )


def _check_size(setup: Experiment, routes: Sequence[RouteCost], trips: Sequence[int]) -> None:
    deliveries = sum(k * len(route.stops) for route, k in zip(routes, trips, strict=True))
    excess = max(deliveries / MAX_DELIVERIES, max(trips) / MAX_TRIPS_A_ROUTE)
    if excess > 1:
        raise InputError(
            f"years is {setup.years:g}, which passes the limit of {MAX_DELIVERIES:,} deliveries or "
            f"{MAX_TRIPS_A_ROUTE:,} trips a route; give {0.99 * setup.years / excess:.3g} or fewer"
        )


def _observe(system: Replenishment, periods: int, rng: np.random.Generator) -> _Tally:
    step = max(1, CELLS_AT_ONCE // len(system.mean))
    totals = [_totals(system, min(step, periods - done), rng) for done in range(0, periods, step)]
    return _Tally(*(np.sum(parts, axis=0) / periods for parts in zip(*totals, strict=True)))


def _totals(system: Replenishment, periods: int, rng: np.random.Generator) -> _Tally:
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
    return _Tally(
        served=(before >= -STOCK_DIGITS * system.order_up_to).sum(axis=0),
        unmet=(np.minimum(0, after) - np.minimum(0, before)).sum(axis=0),
        stock=on_shelf.sum(axis=0),
        overflowed=seen.overflowed.sum(axis=0),
        rationed=seen.rationed.sum(axis=0),
    )


def _by_route(batches: Sequence[_Tally], routes: Sequence[RouteCost]) -> list[_Tally]:
    whole = _Tally(*map(np.array, zip(*batches, strict=True)))
    ends = np.cumsum([len(route.stops) for route in routes])[:-1]
    by_retailer = (np.split(part, ends, axis=1) for part in whole[:3])
    by_route = (np.split(part, len(routes), axis=1) for part in whole[3:])
    return [_Tally(*parts) for parts in zip(*by_retailer, *by_route, strict=True)]


def _figures(
    instance: Instance, routes: Sequence[RouteCost], tallies: Sequence[_Tally], trips: int
) -> dict[str, Any]:
    """The estimates that a route and a whole plan have in common."""
    tally = _Tally(*map(np.hstack, zip(*tallies, strict=True)))
    stops = [(route, stop) for route in routes for stop in route.stops]
    retailers = [instance.retailer(stop.id) for _, stop in stops]
    holding = tally.stock @ [retailer.holding_cost for retailer in retailers]
    transport = sum(route.transport_cost for route in routes)
    service = [estimates.model_service_level(instance, stop) for _, stop in stops]
    yearly = np.array([retailer.demand_mean for retailer in retailers])
    unmet = tally.unmet @ ((yearly > 0) * [route.frequency for route, _ in stops])
    model_unmet = yearly @ [1 - estimates.model_fill_rate(instance, *entry) for entry in stops]
    demand = float(yearly.sum()) or math.inf
    share = np.array([route.frequency for route in routes]) / sum(r.frequency for r in routes)
    overflow = float(share @ [route.overflow_chance for route in routes])
    return {
        "cost": estimate_mean(transport + holding, math.fsum(route.cost for route in routes)),
        "cycle_service_level": estimate_share(tally.served.mean(axis=1), float(np.mean(service))),
        "fill_rate": estimate_share(1 - unmet / demand, 1 - float(model_unmet) / demand),
        "overflow_rate": estimate_share(tally.overflowed @ share, overflow, trips),
        "rationed_rate": estimate_share(tally.rationed @ share, 0.0, trips),
    }


def _route(instance: Instance, route: RouteCost, tally: _Tally, trips: int) -> SimulatedRoute:
    retailers = tuple(
        SimulatedRetailer(
            id=stop.id,
            cycle_service_level=estimate_share(
                tally.served[:, i], estimates.model_service_level(instance, stop), trips
            ),
            fill_rate=estimate_share(
                1 - tally.unmet[:, i] / (stop.delivery_size or math.inf),
                estimates.model_fill_rate(instance, route, stop),
            ),
            stock=estimate_mean(tally.stock[:, i], stop.delivery_size / 2 + stop.safety_stock),
        )
        for i, stop in enumerate(route.stops)
    )
    figures = _figures(instance, [route], [tally], trips)
    return SimulatedRoute(frequency=route.frequency, trips=trips, retailers=retailers, **figures)


def _notes(instance: Instance, plan: Plan, evaluation: Evaluation, setup: Experiment) -> list[str]:
    notes = broken_rules_notes(evaluation)
    if faults := calendar_violations(instance, plan, evaluation.routes):
        notes.append(f"The plan's calendar, which is not simulated, does not fit ({faults[0]}).")
    numbered = enumerate(evaluation.routes, 1)
    unsettled = [n for n, route in numbered if not _settles(instance, route, setup.years)]
    if unsettled and setup.limited_trucks:
        notes.append(
            f"Route{'s' if unsettled[1:] else ''} {quote_some(unsettled)}: the truck is so full "
            "that its backlog does not settle in this run. Service tends to get worse the longer "
            "it runs, and the intervals are too narrow."
        )
    return notes


def _settles(instance: Instance, route: RouteCost, years: float) -> bool:
    """A queue forgets its past in about (deviation / spare room)^2 trips; a batch has to."""
    spare = instance.vehicle.capacity * TOLERANCE - route.load
    return spare > 0 and (route.load_std / spare) ** 2 <= max(1, years * route.frequency / BATCHES)
