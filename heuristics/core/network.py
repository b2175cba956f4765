"""An instance as the arrays that compiled code reads."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats, Record, RecordArray
from heuristics.core.jit import inline

DEPOT = 0


class Site(Record):
    demand: float  # mean, a year
    variance: float  # of a year's demand
    cycle: float  # holding cost * mean / 2
    safety: float  # holding cost * z * standard deviation
    service_days: float  # time at the stop
    slowest: int  # the first and last allowed places in `Network.frequencies`
    fastest: int


class Network(NamedTuple):
    """Site 0 is the depot. A limit that is not set is infinite, and so is a missing road.

    Capacity, distance and shift limits already include the model's relative tolerance.
    """

    sites: RecordArray[Site]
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
