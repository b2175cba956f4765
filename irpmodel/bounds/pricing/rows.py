"""The master's columns, and its rows beyond "each retailer is visited once"."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Floats, Ints
from heuristics.core.control import Routes
from heuristics.core.jit import kernel
from heuristics.core.network import DEPOT, Network
from heuristics.core.route_cost import NO_SERVICE, cost_at, drive, price_route, route_totals

Flags = NDArray[np.bool_]


class Columns(NamedTuple):
    """Routes, each at one frequency. A route may visit a site twice, and is then in no plan."""

    stops: Ints  # a row a route, padded with the depot at least once
    levels: Ints
    costs: Floats

    @classmethod
    def priced(cls, network: Network, stops: Ints, levels: Any) -> "Columns":
        width = int(stops.any(axis=0).sum())
        columns = cls(
            _padded(stops[:, :width], width + 1), levels.astype(np.int32), np.empty(len(stops))
        )
        _fill_costs(network, *columns)
        return columns

    @classmethod
    def of_routes(cls, network: Network, routes: Routes) -> "Columns":
        """The feasible ones of these routes, each at its best frequency."""
        stops = np.zeros((len(routes), max(map(len, routes), default=0)), np.int32)
        levels = np.empty(len(routes), np.int32)
        for number, route in enumerate(routes):
            stops[number, : len(route)] = route
            levels[number] = price_route(network, stops[number, : len(route)])[1]
        return cls.priced(network, stops[levels != NO_SERVICE], levels[levels != NO_SERVICE])

    def take(self, chosen: Any) -> "Columns":
        return Columns(self.stops[chosen], self.levels[chosen], self.costs[chosen])

    def plus(self, other: "Columns") -> "Columns":
        width = max(self.stops.shape[1], other.stops.shape[1])
        return Columns(
            np.concatenate([_padded(self.stops, width), _padded(other.stops, width)]),
            np.concatenate([self.levels, other.levels]),
            np.concatenate([self.costs, other.costs]),
        )

    def routes(self) -> list[list[int]]:
        return [row[: row.index(DEPOT)] for row in self.stops.tolist()]

    def arcs(self) -> tuple[Ints, Ints]:
        """Origins and destinations, shaped like `stops`. The padding goes from depot to depot."""
        return np.roll(self.stops, 1, axis=1), self.stops


def _padded(stops: Ints, width: int) -> Ints:
    padded = np.zeros((len(stops), width), np.int32)
    padded[:, : stops.shape[1]] = stops
    return padded


@kernel
def _fill_costs(network: Network, stops: Ints, levels: Ints, costs: Floats) -> None:
    for column in range(len(stops)):
        size = 0
        while stops[column, size] != DEPOT:
            size += 1
        route = stops[column][:size]
        service = network.services[levels[column]]
        trip = drive(network, service, route)
        costs[column] = cost_at(service, route_totals(network, route), trip.length, trip.hours)


@dataclass(frozen=True, eq=False)
class SetRow:
    """Limits on how often routes enter a set of retailers, each route weighted by its frequency.

    Capacity cuts and all branches have this form, and its dual is just a cost on arcs.
    """

    inside: Flags  # by site
    weights: Floats  # by level
    lower: float = -math.inf
    upper: float = math.inf
    is_branch: bool = False


@dataclass(frozen=True, eq=False)
class SubsetRow:
    """At most one route of a plan visits two or more of three retailers.

    A pair of visits counts only if the stops between them are all in `memory`.
    """

    inside: Flags
    memory: Flags


class Rows:
    """The rows of one master, in its order: the retailers, then `set_rows`, then `subsets`."""

    def __init__(
        self,
        network: Network,
        set_rows: tuple[SetRow, ...] = (),
        subsets: tuple[SubsetRow, ...] = (),
    ) -> None:
        self.set_rows, self.subsets = set_rows, subsets
        size, levels = len(network.sites), len(network.frequencies)
        self.sets = np.array([row.inside for row in set_rows], bool).reshape(-1, size)
        self.weights = np.array([row.weights for row in set_rows], float).reshape(-1, levels)
        self.members = np.array([row.inside for row in subsets], bool).reshape(-1, size)
        self.memories = np.array([row.memory for row in subsets], bool).reshape(-1, size)
        once = [1.0] * (size - 1)
        self.lower = np.array(once + [row.lower for row in set_rows] + [-math.inf] * len(subsets))
        self.upper = np.array(once + [row.upper for row in set_rows] + [1.0] * len(subsets))

    def __len__(self) -> int:
        return len(self.lower)

    def split(self, by_row: Any) -> tuple[Any, Any, Any]:
        """The parts of an array that belong to the retailers, the sets and the subset-row cuts."""
        retailers = self.sets.shape[1] - 1
        subsets = retailers + len(self.set_rows)
        return by_row[:retailers], by_row[retailers:subsets], by_row[subsets:]

    def signed(self, duals: Floats) -> Floats:
        """`duals`, with 0 for any whose sign its row does not allow."""
        wrong = np.where(duals > 0, np.isinf(self.lower), np.isinf(self.upper))
        return np.where(wrong, 0.0, duals)

    def value(self, duals: Floats) -> float:
        """The dual objective, for duals that are `signed`."""
        limits = np.where(duals > 0, self.lower, np.where(duals < 0, self.upper, 0.0))
        return float((duals * limits).sum())

    def coefficients(self, columns: Columns) -> Floats:
        """A row of the result for each column."""
        table = np.zeros((len(columns.costs), len(self)))
        arrays = self.sets, self.weights, self.members, self.memories
        _fill_coefficients(columns, *arrays, table)
        return table


@kernel
def _fill_coefficients(
    columns: Columns, sets: Flags, weights: Floats, members: Flags, memories: Flags, table: Floats
) -> None:
    stops, levels = columns.stops, columns.levels
    first_set = sets.shape[1] - 1
    first_subset = first_set + len(sets)
    for column in range(len(stops)):
        size = 0
        while stops[column, size] != DEPOT:
            table[column, stops[column, size] - 1] += 1
            size += 1
        for row in range(len(sets)):
            entries, was_inside = 0, False
            for place in range(size):
                inside = sets[row, stops[column, place]]
                entries += inside > was_inside
                was_inside = inside
            table[column, first_set + row] = entries * weights[row, levels[column]]
        for row in range(len(members)):
            pairs, unpaired = 0, False
            for place in range(size):
                site = stops[column, place]
                pairs += unpaired & members[row, site]
                unpaired = (unpaired ^ members[row, site]) & memories[row, site]
            table[column, first_subset + row] = pairs
