"""An instance as the arrays that compiled code reads."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats, Ints, Record, RecordArray
from heuristics.core.jit import inline

DEPOT = 0


class Site(Record):
    demand: float  # the room that a year's goods take, on average
    variance: float  # of that
    holding: float  # holding cost * mean, over the site's products
    safety: float  # holding cost * z * standard deviation, likewise
    service_hours: float  # time at the stop
    slowest: int  # the first and last `Service.rhythm` that it allows
    fastest: int
    bans: int  # bits: it refuses a service that needs any of them


class Service(Record):
    """How a route is run: by a fleet, which is a vehicle type at a depot, and at a rhythm."""

    fleet: int  # a service's number is `fleet * Network.rhythms + rhythm`
    rhythm: int  # ascending by `trips`
    needs: int  # bits, for `Site.bans`
    trips: float  # a year
    peak: float  # the share of a year's demand that the largest delivery covers
    stock: float  # the share that is held as cycle stock
    weekdays: int  # bits from Monday on; 0 for a frequency
    every_weeks: int  # 0 for a frequency
    depot: int  # a site number
    capacity: float
    load_quantile: float
    max_distance: float
    max_hours: float
    fixed_cost: float
    cost_per_distance: float
    cost_per_hour: float
    hours_per_distance: float  # 0 if the network has durations
    loading_hours: float
    hours_per_day: float
    years_per_hour: float  # of lead time
    trucks: float  # in the fleet
    trips_per_day: float  # of one truck


class Window(Record):
    opens: float
    closes: float
    deadline: float  # `closes`, with the tolerance


class Network(NamedTuple):
    """Site 0 is the first depot, the retailers follow, and any other depots come last.

    A limit that is not set is infinite, and so is a missing road. The limits of a service already
    include the model's relative tolerance.
    """

    sites: RecordArray[Site]  # an empty row, then the retailers: no row for another depot
    services: RecordArray[Service]
    rhythms: int  # how many services each fleet has
    windows: RecordArray[Window]  # a row a site
    matrix: Floats  # row = from; 0 by 0 for a large network given by coordinates
    durations: Floats  # driving hours; 0 by 0 if they follow from distance and speed
    points: Floats  # a row of x, y, z a site; no rows if there are no coordinates
    sphere_radius: float  # 0 in the plane; otherwise `points` lie on a sphere of this radius
    symmetric: bool  # whether distances are
    grid: tuple[float, float] = (0.0, 0.0)
    """Steps and shift. With steps, a straight line `d` is floor(d * steps + shift) / steps."""

    @property
    def depots(self) -> list[int]:
        """The sites at which some fleet stands."""
        return np.unique(self.services["depot"]).tolist()

    def allowing(self, service: Service) -> np.ndarray:
        """For each row of `sites`, whether its own limits allow this service."""
        sites = self.sites.view(np.ndarray)
        in_range = (sites["slowest"] <= service.rhythm) & (service.rhythm <= sites["fastest"])
        return in_range & (sites["bans"] & service.needs == 0)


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
    steps, shift = network.grid
    if steps:
        return np.floor(chord * steps + shift) / steps
    diameter = 2 * network.sphere_radius
    return diameter * math.asin(min(1.0, chord / diameter)) if diameter else chord


@inline
def driving_hours(
    network: Network, service: Service, origin: int, destination: int, length: float
) -> float:
    """`length` is the distance between the two sites."""
    if network.durations.shape[0]:
        return network.durations[np.uint32(origin), np.uint32(destination)]
    return length * service.hours_per_distance


def chord_to_distance(network: Network, chords: Floats) -> Floats:
    """Distances, from straight lines between `Network.points`. Their order stays the same."""
    (steps, shift), diameter = network.grid, 2 * network.sphere_radius
    if steps:
        return np.abs(np.floor(chords * steps + shift) / steps)
    return diameter * np.arcsin(np.minimum(1.0, chords / diameter)) if diameter else chords


def with_matrix(network: Network) -> Network:
    """The network with its distances in a matrix."""
    if len(network.matrix):
        return network
    squares = sum(np.subtract.outer(axis, axis) ** 2 for axis in network.points.T if axis.any())
    chords = np.sqrt(squares + np.zeros((len(network.points),) * 2))
    return network._replace(matrix=chord_to_distance(network, chords))


def restricted(network: Network, retailers: Ints) -> Network:
    """The network of some retailers, which are numbered from 1 in this order, and of all depots."""
    size, services = len(network.sites), network.services.copy()
    kept = np.concatenate([[DEPOT], retailers, np.arange(size, len(network.windows))])
    services["depot"] -= (services["depot"] != DEPOT) * (size - 1 - len(retailers))
    matrix, durations = (
        table[np.ix_(kept, kept)] if len(table) else table
        for table in (network.matrix, network.durations)
    )
    return network._replace(
        sites=network.sites[kept[: len(retailers) + 1]],
        services=services,
        windows=network.windows[kept],
        matrix=matrix,
        durations=durations,
        points=network.points[kept] if len(network.points) else network.points,
    )
