"""From an `Instance` to the arrays that heuristics and bounds work on."""

import math

import numpy as np

from heuristics.core.arrays import Floats, RecordArray
from heuristics.core.network import Network, Site, chord_to_distance
from irpmodel.problem.cost import accepts
from irpmodel.problem.instance import EARTH_RADIUS, Instance

LARGEST_BUILT_MATRIX = 2_000
"""Above this many sites, distances are computed from coordinates as they are needed."""

KERNEL_TOLERANCE = 1 + 0.999e-9
"""A hair inside the evaluator's, so that it accepts what a kernel did, summed in any order."""


def to_network(instance: Instance) -> Network:
    vehicle = instance.vehicle
    points, sphere_radius = _points(instance)
    matrix = _matrix(instance, points, sphere_radius)
    return Network(
        sites=_sites(instance),
        frequencies=np.array(instance.frequencies),
        matrix=matrix,
        points=points,
        sphere_radius=sphere_radius,
        symmetric=instance.distances is None or bool(np.array_equal(matrix, matrix.T)),
        capacity=vehicle.capacity * KERNEL_TOLERANCE,
        load_quantile=vehicle.load_quantile,
        max_distance=(vehicle.max_distance or math.inf) * KERNEL_TOLERANCE,
        max_trip_days=(vehicle.max_hours or math.inf) / vehicle.hours_per_day * KERNEL_TOLERANCE,
        days_per_distance=1 / (vehicle.speed or math.inf),
        years_per_day=1 / instance.days_per_year,
        fixed_cost=vehicle.fixed_cost,
        cost_per_distance=vehicle.cost_per_distance,
    )


def _sites(instance: Instance) -> RecordArray[Site]:
    every_level = range(len(instance.frequencies))
    rows = [(0.0, 0.0, 0.0, 0.0, 0.0, every_level[0], every_level[-1])]
    for retailer in instance.retailers:
        levels = list(every_level)
        if retailer.min_frequency or retailer.max_frequency or retailer.max_delivery:
            levels = [level for level in levels if accepts(retailer, instance.frequencies[level])]
        rows.append(
            (
                retailer.demand_mean,
                retailer.demand_std**2,
                retailer.holding_cost * retailer.demand_mean / 2,
                retailer.holding_cost * instance.z * retailer.demand_std,
                retailer.service_hours / instance.vehicle.hours_per_day,
                min(levels, default=1),
                max(levels, default=0),
            )
        )
    return np.array(rows, Site.dtype).view(RecordArray)


def _points(instance: Instance) -> tuple[Floats, float]:
    """Sites in space, scaled by the detour factor, and the radius of their sphere if any."""
    if instance.coordinates is None:
        return np.empty((0, 3)), 0.0
    if not instance.is_geographic:
        # Centred on the depot, so that scaling loses no digits far from the origin.
        x, y = instance.detour_factor * (instance.coordinates - instance.coordinates[0]).T
        return np.column_stack([x, y, np.zeros_like(x)]), 0.0
    lon, lat = np.radians(instance.coordinates).T
    radius = instance.detour_factor * EARTH_RADIUS[instance.distance_unit]
    directions = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return radius * np.column_stack(directions), radius


def _matrix(instance: Instance, points: Floats, sphere_radius: float) -> Floats:
    if instance.distances is not None:
        # A writable copy: to numba a read-only array is another type, and would compile again.
        return np.array(instance.distances)
    if len(points) > LARGEST_BUILT_MATRIX:
        return np.empty((0, 0))
    squares = sum(np.subtract.outer(axis, axis) ** 2 for axis in points.T)
    return chord_to_distance(np.sqrt(squares), sphere_radius)
