"""Where each site lies as seen from the depot, with or without coordinates."""

import numpy as np

from heuristics.core.arrays import Floats, Ints
from heuristics.core.jit import loading
from heuristics.core.network import DEPOT, Network

LANDMARKS = 64  # enough to fix a plane, and it keeps the embedding linear in the sites


def clockwise(network: Network) -> Ints:
    """The retailers in the order that a line from the depot meets them, the nearer first."""
    x, y = flat_map(network)[1:].T
    return (np.lexsort((np.hypot(x, y), -np.arctan2(y, x))) + 1).astype(np.int32)


def flat_map(network: Network) -> Floats:
    """A row of x, y a site, with the depot at the origin."""
    if not len(network.points):
        places = embed(network.matrix)
    elif network.sphere_radius:
        up = network.points[DEPOT] / network.sphere_radius
        longitude = np.arctan2(up[1], up[0])
        east = np.array([-np.sin(longitude), np.cos(longitude), 0.0])
        places = network.points @ np.column_stack([east, np.cross(up, east)])
    else:
        places = network.points[:, :2]
    return places - places[DEPOT]


def embed(matrix: Floats) -> Floats:
    """Points in the plane whose distances are near the matrix's, by landmark scaling.

    Classical multidimensional scaling places a few sites, and the rest are triangulated from them.
    """
    landmarks = np.linspace(0, len(matrix) - 1, min(len(matrix), LANDMARKS)).round().astype(int)
    squares = _distances_from(matrix, landmarks) ** 2
    among = squares[:, landmarks]
    means = among.mean(axis=1)
    spreads, axes = np.linalg.eigh(-(among - means - means[:, None] + means.mean()) / 2)
    spreads, axes = spreads[-2:], axes[:, -2:]
    real = spreads > max(0.0, spreads[-1] * 1e-12)  # Sites along one road have only one axis.
    scale = np.where(real, 1 / np.sqrt(np.where(real, spreads, 1.0)), 0.0)
    return -(squares - means[:, None]).T @ (axes * scale) / 2


def _distances_from(matrix: Floats, landmarks: Ints) -> Floats:
    """A row a landmark: the shorter direction, or the shortest chain where neither has a road."""
    apart = np.minimum(matrix[landmarks], matrix[:, landmarks].T)
    apart[np.arange(len(landmarks)), landmarks] = 0
    if np.isfinite(apart).all():
        return apart
    with loading():
        from scipy.sparse import csgraph  # a slow import that only missing roads need

    roads = csgraph.csgraph_from_dense(matrix, null_value=np.inf)
    chains = csgraph.dijkstra(roads, directed=False, indices=landmarks)
    return np.where(np.isfinite(apart), apart, chains)
