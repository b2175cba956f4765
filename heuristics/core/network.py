"""An instance as the arrays that compiled code reads."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats, Record, RecordArray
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


def chord_to_distance(chords: Floats, sphere_radius: float) -> Floats:
    """Distances along the surface, from straight lines between `Network.points`."""
    diameter = 2 * sphere_radius
    return diameter * np.arcsin(np.minimum(1.0, chords / diameter)) if diameter else chords
