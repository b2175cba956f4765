"""From an `Instance` to the arrays that heuristics and bounds work on."""

import math
from typing import get_args

import numpy as np

from heuristics.core.arrays import Floats, RecordArray
from heuristics.core.network import Network, Service, Site, Window, with_matrix
from irpmodel.prepare.bans import Bans, find_bans
from irpmodel.problem.instance import EARTH_RADIUS, Instance
from irpmodel.problem.whole_distances import GRIDS, Rounding, rounded_rows

LARGEST_BUILT_MATRIX = 2_000
"""Above this many sites, distances are computed from coordinates as they are needed."""

KERNEL_TOLERANCE = 1 + 0.999e-9
"""A hair inside the evaluator's, so that it accepts what a kernel did, summed in any order."""


def to_network(instance: Instance) -> Network:
    instance = _without_needless_matrix(instance)
    points, sphere_radius = _points(instance)
    bans = find_bans(instance)
    network = Network(
        sites=_sites(instance, bans),
        services=_services(instance, bans),
        rhythms=len(instance.rhythms),
        windows=_windows(instance),
        matrix=np.empty((0, 0)),
        durations=np.empty((0, 0)),
        points=points,
        sphere_radius=sphere_radius,
        symmetric=True,
        grid=GRIDS[instance.rounding] if instance.rounding else (0.0, 0.0),
    )
    return _with_matrices(instance, network)


def _without_needless_matrix(instance: Instance) -> Instance:
    """Computing a rounded straight line is quicker than fetching it from a large matrix."""
    is_planar = instance.coordinates is not None and not instance.is_geographic
    if instance.distances is None or not is_planar or len(instance.sites) <= LARGEST_BUILT_MATRIX:
        return instance
    points = instance.coordinates[np.argsort(instance.matrix_rows)]
    for rounding in get_args(Rounding):
        if all(map(np.array_equal, rounded_rows(points, rounding), instance.distances)):
            return instance.replace(distances=None, rounding=rounding)
    return instance


def _sites(instance: Instance, bans: Bans) -> RecordArray[Site]:
    sites, retailers = Site.zeros(len(instance.retailers) + 1), instance.retailers
    sites["demand"], sites["variance"] = np.array(instance.loads[: len(sites)]).T
    sites["holding"][1:] = [
        sum(d.holding_cost * d.demand_mean for d in retailer.demands) for retailer in retailers
    ]
    sites["safety"][1:] = [
        sum(d.holding_cost * instance.z * d.demand_std for d in retailer.demands)
        for retailer in retailers
    ]
    sites["service_hours"][1:] = [retailer.service_hours for retailer in retailers]
    sites["slowest"], sites["fastest"], sites["bans"] = bans.slowest, bans.fastest, bans.by_site
    return sites


def _services(instance: Instance, bans: Bans) -> RecordArray[Service]:
    services = Service.zeros(len(instance.services))
    for number, service in enumerate(instance.services):
        row, vehicle, rhythm = services[number], service.vehicle, service.rhythm
        row.fleet, row.rhythm = divmod(number, len(instance.rhythms))
        row.needs, row.depot = bans.by_service[number], service.fleet.site
        row.trips, row.peak, row.stock = rhythm.trips, rhythm.peak, rhythm.stock
        if rhythm.pattern:
            row.weekdays = sum(1 << day for day in rhythm.pattern.weekdays)
            row.every_weeks = rhythm.pattern.every_weeks
        row.capacity = vehicle.capacity * KERNEL_TOLERANCE
        row.load_quantile = vehicle.load_quantile
        row.max_distance = (vehicle.max_distance or math.inf) * KERNEL_TOLERANCE
        row.max_hours = (vehicle.max_hours or math.inf) * KERNEL_TOLERANCE
        row.fixed_cost, row.cost_per_distance = vehicle.fixed_cost, vehicle.cost_per_distance
        row.cost_per_hour = vehicle.cost_per_hour
        row.hours_per_distance = vehicle.hours_per_distance if instance.durations is None else 0.0
        row.loading_hours = service.fleet.depot.loading_hours
        row.hours_per_day = vehicle.hours_per_day
        row.years_per_hour = 1 / vehicle.hours_per_day / instance.days_per_year
        row.trucks = math.inf if vehicle.count is None else vehicle.count
        row.trips_per_day = vehicle.trips_per_day or math.inf
    return services


def _windows(instance: Instance) -> RecordArray[Window]:
    windows = Window.zeros(len(instance.sites))
    hours = np.array([site.opening_hours for site in instance.sites])
    windows["opens"], windows["closes"] = hours.T
    windows["deadline"] = windows["closes"] * KERNEL_TOLERANCE
    return windows


def _points(instance: Instance) -> tuple[Floats, float]:
    """Sites in space, scaled by the detour factor, and the radius of their sphere if any."""
    if instance.coordinates is None:
        return np.empty((0, 3)), 0.0
    if instance.rounding:  # As they are, so that ties round as the evaluator's do.
        return np.column_stack([instance.coordinates, np.zeros(len(instance.sites))]), 0.0
    if not instance.is_geographic:
        # Centred on the depot, so that scaling loses no digits far from the origin.
        x, y = instance.detour_factor * (instance.coordinates - instance.coordinates[0]).T
        return np.column_stack([x, y, np.zeros_like(x)]), 0.0
    lon, lat = np.radians(instance.coordinates).T
    radius = instance.detour_factor * EARTH_RADIUS[instance.distance_unit]
    directions = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return radius * np.column_stack(directions), radius


def _with_matrices(instance: Instance, network: Network) -> Network:
    """Distances and durations by site number. A road that either lacks is missing from both."""
    # Writable copies: to numba a read-only array is another type, and would compile again.
    by_site = np.ix_(instance.matrix_rows, instance.matrix_rows)
    if instance.distances is not None:
        network = network._replace(matrix=instance.distances[by_site])
    elif len(network.points) <= LARGEST_BUILT_MATRIX or instance.durations is not None:
        network = with_matrix(network)
    matrix, durations = network.matrix, network.durations
    if instance.durations is not None:
        durations = instance.durations[by_site]
        missing = np.isinf(matrix) | np.isinf(durations)
        matrix[missing] = durations[missing] = math.inf
    is_given = instance.distances is not None or instance.durations is not None
    symmetric = not is_given or bool(np.array_equal(matrix, matrix.T))
    return network._replace(durations=durations, symmetric=symmetric)
