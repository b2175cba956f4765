"""The model's index sets: which routes there are, and which stops and arcs each may use."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.control import Control, Stopped
from heuristics.core.network import DEPOT
from irpmodel.mip.options import Formulation
from irpmodel.problem.errors import InputError
from irpmodel.problem.instance import Instance
from irpmodel.problem.rules import TOLERANCE, rhythm_violations
from irpmodel.problem.week import Rhythm

MAX_ARC_VARIABLES = 200_000
"""52 retailers at four frequencies: far more than the model can be expected to solve."""

FARTHEST_ARC = 1000
"""In longest round trips. People write 1e9 for "no road", and that would wreck a solver's
arithmetic. A shorter distance only lowers the model's costs, so its bound still holds."""

LARGEST_COEFFICIENT = 1e6
"""A solver takes 1e-7 for 0. Times a larger coefficient, that is as much as a whole stop."""

SLACK = 1 + 3e-6
"""A solver may refuse what is within its tolerance of a limit, so it gets limits this much wider.
The evaluator has the last word on each route."""

MARGIN = TOLERANCE**2
"""Elimination sums in another order than the evaluator, and must never be the stricter one."""

Arc = tuple[int, int]
Key = tuple[int, int]
"""A route `v` and a frequency level `n`."""


class Candidate(NamedTuple):
    """What route `v` may do when it runs at level `n`."""

    stops: list[int]
    arcs: list[Arc]
    before: dict[int, list[int]]  # for the depot and each stop, the sites that may precede it
    after: dict[int, list[int]]
    least_days: dict[int, float]  # the shortest trip that serves a stop; for the depot, any trip
    most_days: float
    largest_coefficient: float  # in its rows


@dataclass(frozen=True)
class Layout:
    instance: Instance
    formulation: Formulation
    distances: Floats
    farthest: float
    """What the model writes for any longer distance."""
    order: list[int]
    """The retailers, in the order in which they get to lead a route."""
    candidates: dict[Key, Candidate]

    def __deepcopy__(self, memo: object) -> Self:
        return self  # It never changes, so the copies of a model can share it.

    @property
    def is_out_of_proportion(self) -> bool:
        """Whether the rows have numbers that a solver's tolerances cannot carry."""
        return any(c.largest_coefficient > LARGEST_COEFFICIENT for c in self.candidates.values())

    def names(self, routes: list[list[int]]) -> list[int]:
        """The index `v` that each of a plan's routes has in the model."""
        if self.formulation.leaders:
            return [min(stops, key=self.order.index) for stops in routes]
        return list(range(1, len(routes) + 1))


def trip_days(instance: Instance, length: Any, service_hours: Any) -> Any:
    vehicle = instance.vehicle_types[0]
    return (
        length / vehicle.speed if vehicle.speed else 0.0
    ) + service_hours / vehicle.hours_per_day


def checkpoint(control: Control | None) -> None:
    """Give up building a model if the run is over."""
    if control and control.should_stop():
        raise Stopped


def check_size(instance: Instance, formulation: Formulation) -> None:
    size = len(instance.retailers)
    if formulation.leaders:
        arcs = size * (size + 1) * (size + 2) // 3
    else:
        arcs = min(size, formulation.max_routes or size) * size * (size + 1)
    arcs *= len(instance.frequencies)
    if arcs > MAX_ARC_VARIABLES:
        raise InputError(
            f"the model is too large to build: {size:,} retailers and {len(instance.frequencies)} "
            f"frequencies make {arcs:,} arc variables, and the limit is {MAX_ARC_VARIABLES:,}; "
            "solve with the method auto, or with branch-price for a proof"
        )


def lay_out(
    instance: Instance,
    formulation: Formulation,
    ceiling: float = math.inf,
    control: Control | None = None,
) -> Layout:
    """`ceiling` is the cost of a known plan: no route of a better one costs more by itself."""
    check_size(instance, formulation)
    sites = range(len(instance.sites))
    distances = np.array([[instance.distance(i, j) for j in sites] for i in sites])
    paths = distances.copy()  # Distances may break the triangle inequality.
    for via in sites:
        np.minimum(paths, paths[:, [via]] + paths[via], out=paths)
    order = _leaders_first(instance, paths)
    farthest = _farthest(instance, distances, paths)
    if formulation.leaders:
        routes = [(v, v, order[place:]) for place, v in enumerate(order)]
    else:
        routes = [(v, DEPOT, order) for v in sites[1:][: formulation.max_routes]]
    candidates = {}
    for n, frequency in enumerate(instance.frequencies):
        checkpoint(control)
        level = _Level(instance, frequency, distances, paths, ceiling, formulation.elimination)
        for v, leader, stops in routes:
            if candidate := level.candidate(leader, stops, farthest):
                candidates[v, n] = candidate
    return Layout(instance, formulation, distances, farthest, order, candidates)


def _farthest(instance: Instance, distances: Floats, paths: Floats) -> float:
    """Round trips may be next to nothing, so it is at least what a truck drives in a cycle."""
    round_trip = float((paths[DEPOT] + paths[:, DEPOT]).max())
    vehicle = instance.vehicle
    cycle = (vehicle.speed or 0) * instance.days_per_year / max(instance.frequencies)
    shortest_road = float(distances.min(where=distances > 0, initial=math.inf))
    return max(FARTHEST_ARC * (round_trip or shortest_road), cycle)


def _leaders_first(instance: Instance, paths: Floats) -> list[int]:
    """Retailers that need frequent trips, then far ones: they say most about their route."""

    def weight(site: int) -> tuple[Any, float]:
        trucks = instance.retailers[site - 1].demand_mean / instance.vehicle.capacity
        return trucks > np.median(instance.frequencies) / 2, paths[DEPOT, site] + paths[site, DEPOT]

    return sorted(range(1, len(instance.sites)), key=weight, reverse=True)


class _Level:
    """The limits on any route at one frequency."""

    def __init__(
        self,
        instance: Instance,
        frequency: float,
        distances: Floats,
        paths: Floats,
        ceiling: float,
        eliminate: bool,
    ) -> None:
        vehicle, retailers = instance.vehicle, instance.retailers
        self.instance, self.distances, self.paths = instance, distances, paths
        self.frequency, self.eliminate = frequency, eliminate
        self.accepted = np.array(
            [
                True,
                *(
                    not any(rhythm_violations(instance, r + 1, Rhythm.of_frequency(frequency)))
                    for r in range(len(retailers))
                ),
            ]
        )
        rows = [(r.demand_mean, r.demand_std**2, r.service_hours) for r in retailers]
        self.needs = np.array([(0, 0, 0), *rows]) / (frequency, frequency, 1)
        self.longest = vehicle.max_distance or math.inf
        if eliminate and vehicle.cost_per_distance:
            self.longest = min(self.longest, ceiling / (frequency * vehicle.cost_per_distance))
        self.most_days = (vehicle.max_hours or math.inf) / vehicle.hours_per_day

    def candidate(self, leader: int, stops: list[int], farthest: float) -> Candidate | None:
        """The route through `leader`, which may be the depot, and any of `stops`."""
        allowed: Any = np.zeros(len(self.paths), bool)
        allowed[[DEPOT, *stops]] = True
        allowed &= self.accepted
        usable, days = self._least_trips(leader)
        while True:  # A site with no way in or no way out is of no use, nor are its arcs.
            usable &= np.outer(allowed, allowed)
            connected = usable.any(axis=0) & usable.any(axis=1)
            if (connected == allowed).all():
                break
            allowed = connected
        if not (allowed[DEPOT] and allowed[leader]):
            return None
        sites = np.flatnonzero(allowed).tolist()
        longest_exits = np.where(usable, self.distances, 0).max(axis=1).clip(max=farthest)
        longest = min(self.longest, longest_exits.sum())
        most_days = min(
            self.most_days, trip_days(self.instance, longest, self.needs[sites, 2].sum())
        )
        least_days = np.where(usable, days, math.inf).min(axis=0).clip(max=most_days)
        return Candidate(
            stops=sites[1:],
            arcs=[(i, j) for i, j in np.argwhere(usable).tolist()],
            before={j: np.flatnonzero(usable[:, j]).tolist() for j in sites},
            after={i: np.flatnonzero(usable[i]).tolist() for i in sites},
            least_days={j: float(least_days[j]) for j in sites},
            most_days=float(most_days),
            largest_coefficient=self._largest_coefficient(sites, longest_exits.max(), most_days),
        )

    def _largest_coefficient(self, sites: list[int], longest_arc: float, most_days: float) -> float:
        """The rows count in truckloads, ranges, shifts and delivery cycles."""
        instance, vehicle = self.instance, self.instance.vehicle
        mean, variance, hours = self.needs[sites].max(axis=0)
        days = trip_days(instance, longest_arc, hours)
        return max(
            mean / vehicle.capacity,
            vehicle.load_quantile**2 * variance / vehicle.capacity**2,
            longest_arc / (vehicle.max_distance or math.inf),
            days / self.most_days,
            max(days, most_days) * self.frequency / instance.days_per_year,
        )

    def _least_trips(self, leader: int) -> tuple[Any, Any]:
        """For each arc: whether it and the leader fit on one trip, and the least days of that."""
        vehicle, paths = self.instance.vehicle, self.paths
        out, back = paths[DEPOT], paths[:, DEPOT]
        leader_first = np.add.outer(out[leader] + paths[leader], back)
        leader_last = np.add.outer(out, paths[:, leader] + back[leader])
        leader_first[DEPOT] = leader_last[:, DEPOT] = math.inf
        length = self.distances + np.minimum(leader_first, leader_last)
        usable = np.isfinite(length) & ~np.eye(len(paths), dtype=bool)
        others = self.needs.copy()
        others[leader] = 0
        mean, variance, hours = (others[:, None] + others + self.needs[leader]).T
        driven: Any = np.where(usable, length, 0)
        days = trip_days(self.instance, driven, hours)
        if self.eliminate:
            usable &= mean + vehicle.load_quantile * np.sqrt(variance) <= vehicle.capacity * MARGIN
            usable &= (length <= self.longest * MARGIN) & (days <= self.most_days * MARGIN)
        return usable, days
