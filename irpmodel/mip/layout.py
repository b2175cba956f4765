"""The model's index sets: which routes there are, and which stops and arcs each may use."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from heuristics.core.control import Control, Stopped
from irpmodel.mip.candidates import Candidate, ServiceLimits
from irpmodel.mip.options import Formulation
from irpmodel.mip.roads import Roads, measure_roads
from irpmodel.problem.errors import InputError
from irpmodel.problem.instance import Instance

MAX_ARC_VARIABLES = 200_000
"""52 retailers at four services: far more than the model can be expected to solve."""

LARGEST_COEFFICIENT = 1e6
"""A solver takes 1e-7 for 0. Times a larger coefficient, that is as much as a whole stop."""

SLACK = 1 + 3e-6
"""A solver may refuse what is within its tolerance of a limit, so it gets limits this much wider.
The evaluator has the last word on each route."""

Key = tuple[int, int]
"""A route `v` and a service `n`."""


@dataclass(frozen=True)
class Layout:
    instance: Instance
    formulation: Formulation
    roads: Roads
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


def checkpoint(control: Control | None) -> None:
    """Give up building a model if the run is over."""
    if control and control.should_stop():
        raise Stopped


def check_size(instance: Instance, formulation: Formulation) -> None:
    size, services = len(instance.retailers), len(instance.fleets) * len(instance.rhythms)
    if formulation.leaders:
        arcs = size * (size + 1) * (size + 2) // 3
    else:
        arcs = min(size, formulation.max_routes or size) * size * (size + 1)
    arcs *= services
    if arcs > MAX_ARC_VARIABLES:
        kind = "frequencies" if services == len(instance.frequencies) else "services"
        raise InputError(
            f"the model is too large to build: {size:,} retailers and {services:,} {kind} "
            f"make {arcs:,} arc variables, and the limit is {MAX_ARC_VARIABLES:,}; "
            "solve with the method auto, or with branch-price for a proof"
        )


def lay_out(
    instance: Instance,
    formulation: Formulation,
    ceiling: float | None = None,
    control: Control | None = None,
) -> Layout:
    """`ceiling` is the cost of a known plan, or infinity: no route of a better one costs more.

    Without it, a user's constraints may ask for any plan, so dominated services stay too.
    """
    check_size(instance, formulation)
    roads = measure_roads(instance)
    order = _leaders_first(instance, roads)
    routes: list[tuple[int, int | None, list[int]]]
    if formulation.leaders:
        routes = [(v, v, order[place:]) for place, v in enumerate(order)]
    else:
        routes = [(v, None, order) for v in sorted(order)[: formulation.max_routes]]
    candidates, rhythms = {}, len(instance.rhythms)
    for first in range(0, len(instance.services), rhythms):
        checkpoint(control)
        most = math.inf if ceiling is None else ceiling
        fleet = {
            n: ServiceLimits(instance, instance.services[n], roads, most, formulation.elimination)
            for n in range(first, first + rhythms)
        }
        if formulation.elimination and ceiling is not None:
            _drop_dominated(fleet)
        for n, limits in fleet.items():
            checkpoint(control)
            for v, leader, stops in routes:
                if candidate := limits.candidate(leader, stops):
                    candidates[v, n] = candidate
    return Layout(instance, formulation, roads, order, candidates)


def _drop_dominated(fleet: dict[int, ServiceLimits]) -> None:
    """Of equal services the first stays, which is the one that the evaluator picks."""
    for n, limits in reversed(list(fleet.items())):
        if any(other.dominates(limits) for other in fleet.values() if other is not limits):
            del fleet[n]


def _leaders_first(instance: Instance, roads: Roads) -> list[int]:
    """Retailers that need frequent trips, then far ones: they say most about their route."""
    capacity = max(vehicle.capacity for vehicle in instance.vehicle_types)
    often = np.median([rhythm.trips for rhythm in instance.rhythms]) / 2

    def weight(site: int) -> tuple[Any, float]:
        return instance.loads[site].mean / capacity > often, roads.distances.round_trips[site]

    return sorted(range(1, len(instance.retailers) + 1), key=weight, reverse=True)
