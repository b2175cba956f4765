"""The distances and driving times that the model is written with, by site number."""

import math
from typing import Any, NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from irpmodel.problem.instance import Instance
from irpmodel.problem.vehicle import Vehicle

FARTHEST_ARC = 1000
"""In longest round trips. People write 1e9 for "no road", and that would wreck a solver's
arithmetic. A shorter road only lowers the model's costs, so its bound still holds."""


class Measure(NamedTuple):
    """Distances or durations. Neither need obey the triangle inequality."""

    arcs: Floats  # infinite where there is no road
    paths: Floats  # the least from site to site, through any others
    round_trips: Floats  # the least for each site, from any depot
    farthest: float  # what the model writes for any longer arc

    @property
    def written(self) -> Floats:
        return self.arcs.clip(max=self.farthest)


class Roads(NamedTuple):
    distances: Measure
    durations: Measure | None

    @property
    def driving(self) -> Measure:
        """What the time on the road follows from."""
        return self.durations or self.distances

    def days(self, vehicle: Vehicle, driving: Any, other_hours: Any = 0.0) -> Any:
        """A truck's working days for so much of `driving`, and so many hours off the road."""
        a_day = vehicle.hours_per_day if self.durations else vehicle.speed
        return (driving / a_day if a_day else 0.0 * driving) + other_hours / vehicle.hours_per_day

    def driving_hours(self, vehicle: Vehicle) -> Floats:
        """For each arc, as the model writes it."""
        return np.asarray(self.days(vehicle, self.driving.written) * vehicle.hours_per_day)


def measure_roads(instance: Instance) -> Roads:
    sites = range(len(instance.sites))
    has_road = np.array([[instance.has_road(i, j) for j in sites] for i in sites])
    cycle_days = instance.days_per_year / instance.rhythms[-1].trips

    def measure(arcs: Any, a_day: float) -> Measure:
        return _measure(instance, np.where(has_road, arcs, math.inf), a_day * cycle_days)

    speed = max(vehicle.speed or 0 for vehicle in instance.vehicle_types)
    distances = measure([[instance.distance(i, j) for j in sites] for i in sites], speed)
    if instance.durations is None:
        return Roads(distances, None)
    durations = instance.durations[np.ix_(instance.matrix_rows, instance.matrix_rows)]
    return Roads(distances, measure(durations, 24))


def _measure(instance: Instance, arcs: Floats, a_cycle: float) -> Measure:
    """Round trips may be next to nothing, so `farthest` is at least a delivery cycle's driving."""
    paths = arcs.copy()
    for via in range(len(arcs)):
        np.minimum(paths, paths[:, [via]] + paths[via], out=paths)
    round_trips = np.min([paths[f.site] + paths[:, f.site] for f in instance.fleets], axis=0)
    longest = float(round_trips[1 : len(instance.retailers) + 1].max())
    shortest_road = float(arcs.min(where=arcs > 0, initial=math.inf))
    if math.isinf(shortest_road):
        shortest_road = 1.0
    return Measure(
        arcs, paths, round_trips, max(FARTHEST_ARC * (longest or shortest_road), a_cycle)
    )
