"""Let the search drive missing roads, at a penalty.

Where roads are few, feasible plans are islands. The search can cross between them, and tell a near
miss from a far one, only if a missing road has a sensible length and a price that can adapt.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.geometry import shortest_paths
from heuristics.core.network import Network

LANDMARKS = 8
FINE_IN_ARCS = 4  # A missing road counts as this many typical arcs beyond the length limit.


class Roads(NamedTuple):
    """A network in which a missing road is as long as `tag` plus a guess at its length.

    No true route is as long as `tag`, so a route's length tells how many missing roads it uses.
    """

    network: Network
    tag: float = math.inf
    fine: float = 0.0


def with_every_road(network: Network) -> Roads:
    matrix = network.matrix
    if not len(matrix):
        return Roads(network)
    missing = matrix > min(4 * network.services["max_distance"].max(), np.finfo(float).max)
    if not missing.any():
        return Roads(network)
    matrix = np.where(missing, _guessed_lengths(matrix), matrix)
    if len(durations := network.durations):
        known = ~missing & (matrix > 0)
        pace = durations[known].sum() / (matrix[known].sum() or 1.0)
        network = network._replace(durations=np.where(missing, pace * matrix, durations))
    longest_tour = float(matrix.max(axis=1).sum()) + 1
    shortest_arcs = matrix.min(axis=1, where=~missing & (matrix > 0), initial=longest_tour)
    matrix[missing] += 2 * longest_tour
    services = network.services.copy()
    services["max_distance"] = services["max_distance"].clip(max=longest_tour)
    network = network._replace(matrix=matrix, services=services)
    return Roads(network, 2 * longest_tour, FINE_IN_ARCS * float(np.median(shortest_arcs)))


def _guessed_lengths(matrix: Floats) -> Floats:
    """Two sites are at least as far apart as their distances from a third site differ."""
    either_way, guess = np.minimum(matrix, matrix.T), np.zeros_like(matrix)
    for landmark in np.unique(np.linspace(0, len(matrix) - 1, LANDMARKS).astype(int)):
        away = np.nan_to_num(shortest_paths(either_way, landmark), posinf=0.0)
        for site, row in enumerate(guess):
            np.maximum(row, np.abs(away - away[site]), out=row)
    return guess
