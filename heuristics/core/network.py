"""An instance as the arrays that compiled code reads."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.jit import inline

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Records = Any
"""A numpy record array: compiled code reads a field as `array[index].field`."""

DEPOT = 0

SITE = np.dtype(
    [
        ("demand", np.float64),  # mean, a year
        ("variance", np.float64),  # of a year's demand
        ("cycle", np.float64),  # holding cost * mean / 2
        ("safety", np.float64),  # holding cost * z * standard deviation
        ("service_days", np.float64),  # time at the stop
        ("slowest", np.int64),  # the first and last allowed places in `Network.frequencies`
        ("fastest", np.int64),
    ],
    align=True,
)


class Network(NamedTuple):
    """Site 0 is the depot. A limit that is not set is infinite, and so is a missing road.

    Capacity, distance and shift limits already include the model's relative tolerance.
    """

    sites: Records  # of SITE
    frequencies: Floats  # ascending
    matrix: Floats  # row = from; 0 by 0 for a large network given by coordinates
    points: Floats  # a row of x, y, z a site; no rows if there are no coordinates
    sphere_radius: float  # 0 in the plane; otherwise `points` lie on a sphere of this radius
    symmetric: bool
    capacity: float
    load_quantile: float
    max_distance: float
    max_trip_days: float
    days_per_distance: float
    years_per_day: float
    fixed_cost: float
    cost_per_distance: float


@inline
def distance(network: Network, origin: int, destination: int) -> float:
    if network.matrix.shape[0]:
        # Unsigned indices spare the test for negative ones, in the hottest line there is.
        return network.matrix[np.uint32(origin), np.uint32(destination)]
    points = network.points
    chord = math.sqrt(
        (points[origin, 0] - points[destination, 0]) ** 2
        + (points[origin, 1] - points[destination, 1]) ** 2
        + (points[origin, 2] - points[destination, 2]) ** 2
    )
    diameter = 2 * network.sphere_radius
    return diameter * math.asin(min(1.0, chord / diameter)) if diameter else chord


def chord_to_distance(chords: Floats, sphere_radius: float) -> Floats:
    """Distances along the surface, from straight lines between `Network.points`."""
    diameter = 2 * sphere_radius
    return diameter * np.arcsin(np.minimum(1.0, chords / diameter)) if diameter else chords
