"""What is near what: neighbours, and the shortest ways to and from the depot."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from heuristics.core.arrays import Floats, Ints
from heuristics.core.jit import loading
from heuristics.core.network import DEPOT, Network, chord_to_distance

ROWS_AT_ONCE = 256  # keeps the temporaries of a large matrix small


def nearest_retailers(network: Network, count: int) -> Ints:
    """A row a site: its `count` nearest other retailers, by the shorter of the two directions."""
    size = len(network.sites)
    count = min(count, size - 2)
    if count < 1:
        return np.empty((size, 0), np.int32)
    if not len(network.matrix):
        found = _tree(network.points[1:size]).query(network.points[:size], count + 1)[1] + 1
        # Among sites at one address, a site need not be the first of its own neighbours.
        itself_last = np.argsort(found == np.arange(size)[:, None], axis=1, kind="stable")
        return np.take_along_axis(found, itself_last[:, :count], axis=1).astype(np.int32)
    nearest = np.empty((size, count), np.int32)
    for first in range(0, size, ROWS_AT_ONCE):
        rows = np.arange(first, min(size, first + ROWS_AT_ONCE))
        apart = np.minimum(network.matrix[rows, :size], network.matrix[:size, rows].T)
        apart = np.minimum(apart, np.finfo(float).max)
        apart[:, DEPOT] = apart[rows - first, rows] = math.inf
        chosen = np.argpartition(apart, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(apart, chosen, axis=1), axis=1, kind="stable")
        nearest[rows] = np.take_along_axis(chosen, order, axis=1)
    return nearest


def depot_arcs(network: Network, depot: int = DEPOT) -> tuple[Floats, Floats]:
    """For each row of `sites`, the direct distance from a depot, and that back to it."""
    size = len(network.sites)
    if len(network.matrix):
        return network.matrix[depot, :size].copy(), network.matrix[:size, depot].copy()
    direct = distances_from(network, depot)[:size]
    return direct, direct


def by_duration(network: Network) -> Network | None:
    """The network with its durations as distances, so that shortest means quickest."""
    if not len(network.durations):
        return None
    return network._replace(matrix=network.durations, symmetric=False)


def distances_from(network: Network, site: int) -> Floats:
    if len(network.matrix):
        return network.matrix[site]
    squares = sum((axis - axis[site]) ** 2 for axis in network.points.T)
    return chord_to_distance(network, np.sqrt(squares))


def distances_between(network: Network, origins: Any, destinations: Any) -> Floats:
    """For site numbers or arrays of them, which numpy broadcasts."""
    if len(network.matrix):
        return network.matrix[origins, destinations]
    squares = sum((axis[origins] - axis[destinations]) ** 2 for axis in network.points.T)
    return chord_to_distance(network, np.sqrt(squares))


def shortest_ways(network: Network, depot: int = DEPOT) -> tuple[Floats, Floats]:
    """For each site, the shortest way from a depot and that back, through any other sites."""
    size = len(network.sites)
    if not len(network.matrix):
        if network.grid[0] <= 0:  # Only rounding down makes a way through other sites shorter.
            return depot_arcs(network, depot)
        out = _shortest_rounded_paths(network.points.tobytes(), network.grid, depot)[:size].copy()
        return out, out
    out = shortest_paths(network.matrix, depot)[:size]
    return out, out if network.symmetric else shortest_paths(network.matrix.T, depot)[:size]


def shortest_arcs(network: Network) -> Floats:
    """For each site, the least that the arc into it and the arc out of it can add up to."""
    size = len(network.sites)
    alone = np.min([np.add(*depot_arcs(network, depot)) for depot in network.depots], axis=0)
    if size == 2:
        return alone
    if len(network.matrix):
        inward, outward = _two_least(network.matrix.T), _two_least(network.matrix)
    else:
        chords, sites = _tree(network.points).query(network.points, 3)
        # A hair less, in case the tree's sums round a tie another way.
        chords = chords[:, 1:] * (1 - 1e-14 * bool(network.grid[0]))
        inward = outward = chord_to_distance(network, chords), sites[:, 1:]
    (into, origins), (out_of, destinations) = inward, outward
    # Only a route of one stop comes from and goes to the same site.
    apart = np.minimum(into[:, 0] + out_of[:, 1], into[:, 1] + out_of[:, 0])
    between = np.where(origins[:, 0] == destinations[:, 0], apart, into[:, 0] + out_of[:, 0])
    return np.minimum(between[:size], alone)


def _two_least(matrix: Floats) -> tuple[Floats, Any]:
    """The two least entries off the diagonal in each row, and their columns."""
    values, columns = np.empty((len(matrix), 2)), np.empty((len(matrix), 2), np.int64)
    for first in range(0, len(matrix), ROWS_AT_ONCE):
        rows = np.arange(first, min(len(matrix), first + ROWS_AT_ONCE))
        block = matrix[rows]
        block[rows - first, rows] = math.inf
        columns[rows] = np.argpartition(block, 1, axis=1)[:, :2]
        values[rows] = np.take_along_axis(block, columns[rows], axis=1)
    return values, columns


def shortest_paths(matrix: Floats, origin: int = DEPOT) -> Floats:
    """Dijkstra's method. scipy's would first copy the whole matrix into sparse form."""
    shortest = matrix[origin].copy()
    settled = np.zeros(len(matrix))  # infinite once a site is settled
    for _ in range(len(matrix)):
        site = np.argmin(shortest + settled)
        settled[site] = math.inf
        np.minimum(shortest, shortest[site] + matrix[site], out=shortest)
    return shortest


@lru_cache(maxsize=8)  # The check of feasibility and the bounds all ask, and it can take seconds.
def _shortest_rounded_paths(points: bytes, grid: tuple[float, float], origin: int) -> Floats:
    """Dijkstra's method in the plane, in steps of the grid, on lists of the unsettled sites."""
    x, y, _ = np.frombuffer(points).reshape(-1, 3).T.copy()
    (steps, shift), sites, shortest = grid, np.arange(len(x)), np.zeros(len(x))
    ways, place = np.full(len(x), math.inf), origin
    ways[origin] = 0
    for left in range(len(x) - 1, -1, -1):
        east, north, way = x[place], y[place], ways[place]
        shortest[sites[place]] = way
        for column in (x, y, ways, sites):
            column[place] = column[left]
        squares, reach = (x[:left] - east) ** 2, ways[:left] - way
        squares += (y[:left] - north) ** 2
        near = np.flatnonzero(squares < np.square(reach if steps == 1 else reach / steps + 1))
        arcs = np.floor(np.sqrt(squares[near]) * steps + shift)
        ways[near] = np.minimum(ways[near], way + arcs)
        place = int(ways[: max(1, left)].argmin())
    return shortest / steps


def _tree(points: Floats) -> Any:
    with loading():
        from scipy.spatial import KDTree  # a slow import that only large networks need

    return KDTree(points)
