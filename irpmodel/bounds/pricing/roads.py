"""What a fleet's pricing problems share: its ways from and to its depot, and its clock.

Site 0 stands for the fleet's own depot here, and times count from the hour at which that opens.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.geometry import by_duration, shortest_ways
from heuristics.core.network import DEPOT, Network, Service
from irpmodel.bounds.pricing.rows import Flags
from irpmodel.bounds.pricing.symmetry import SharedAddresses

OUT = 0
"""The first direction of travel. The last is back: the same one in a symmetric network."""

LENIENCY = 1 + 1e-11
"""The kernels' limits are a hair inside the evaluator's. A bound needs them a hair outside."""


class Roads(NamedTuple):
    """The network as seen in one direction of travel."""

    lengths: Floats  # row = to, column = from; by the network's own site numbers
    durations: Floats  # likewise, or 0 by 0
    origins: np.ndarray  # a row a site: the depot, then the other sites from near to far


class RoadMap:
    """What all fleets share. `network` has to have its matrix."""

    def __init__(self, network: Network) -> None:
        self.network, size = network, len(network.sites)
        windows = network.windows[1:size]
        self.share_with_window = float(
            np.mean((windows["opens"] > 0) | (windows["closes"] < math.inf))
        )
        self.has_windows = self.share_with_window > 0
        self.addresses = SharedAddresses(network, self.has_windows)
        matrix, durations = network.matrix, network.durations
        self.symmetric = network.symmetric and np.array_equal(durations, durations.T)
        self.symmetric &= not (self.has_windows or self.addresses.are_shared)
        ways = [(matrix.T, durations.T)] * (not self.symmetric) + [(matrix, durations)]
        self.roads = [_roads(*way, size) for way in ways]


class FleetRoads:
    def __init__(self, road_map: RoadMap, service: Service) -> None:
        """`service` is any of the fleet's."""
        network, size = road_map.network, len(road_map.network.sites)
        self.depot, self.hours_per_distance = int(service.depot), float(service.hours_per_distance)
        self.matrix, loading = network.matrix, float(service.loading_hours)
        self.loading = [loading / 2] if road_map.symmetric else [loading, 0.0]
        """By direction: the hours that are added to an arc from the depot."""
        self.service_hours: Floats = np.array(network.sites["service_hours"])
        sites = np.ix_(*[np.r_[self.depot, 1:size]] * 2)
        lengths = network.matrix[sites]
        has_road = np.isfinite(lengths)
        lengths[~has_road] = 0
        timed = by_duration(network)
        hours = timed.matrix[sites] if timed else lengths * self.hours_per_distance
        hours[~has_road] = 0
        hours[DEPOT, 1:] += self.loading[OUT]
        hours[1:, DEPOT] += self.loading[-1]
        hours += self.service_hours[:, None]

        ways = np.array(shortest_ways(network, self.depot))
        self.reachable: Flags = np.isfinite(ways[0] + ways[1])
        ways = np.where(self.reachable, ways, 0)
        times = shortest_ways(timed, self.depot) if timed else ways * self.hours_per_distance
        times = np.where(self.reachable, times, 0) + np.take(self.loading, [[OUT], [-1]])
        ways[:, DEPOT], times[:, DEPOT], self.reachable[DEPOT] = 0, 0, True
        self.ways_home, self.hours_home = ways[::-1], times[::-1]
        """By direction and site: the least that the rest of a route can take."""
        self.round_trips: Floats = ways.sum(axis=0)
        self.least_hours: Floats = times.sum(axis=0) + self.service_hours

        self.longest_legs: Floats = hours.max(axis=1)
        """By site: the most hours from arriving there to arriving at the next."""
        self._set_clock(road_map, float(service.max_hours), times)
        shift = max(0.0, self.max_hours - loading) / (self.hours_per_distance or math.nan)
        self.max_length = float(np.fmin(service.max_distance * LENIENCY, shift + shift * 1e-11))
        longest = float(lengths.max(axis=1).sum())
        self.longest_trip = min(longest, self.max_length)
        self.length_is_limited = longest > self.max_length
        self.range_is_limited = self.length_is_limited and bool(service.max_distance < longest)

        drivable = has_road & self.reachable & self.reachable[:, None]
        drivable &= lengths + ways[0][:, None] + ways[1] <= self.max_length
        if self.max_hours < math.inf:
            legs = hours
            if road_map.has_windows:
                drivable &= self.opens[:, None] + hours <= self.closes
                legs = np.maximum(hours, self.opens - self.closes[:, None])
            drivable &= legs + times[0][:, None] + (self.service_hours + times[1]) <= self.max_hours
        drivable &= road_map.addresses.needed_arcs().T
        self.drivable: Flags = np.ascontiguousarray(drivable.T)
        """Row = to."""
        self.shortest_legs = np.min(hours, axis=1, where=drivable, initial=math.inf)
        self.shortest_legs_back = self.service_hours + np.min(
            hours - self.service_hours[:, None], axis=0, where=drivable, initial=math.inf
        )
        self.shortest_arcs = np.min(lengths, axis=1, where=drivable, initial=math.inf)

    def _set_clock(self, road_map: RoadMap, max_hours: float, times: Floats) -> None:
        """The horizon by which every trip can be home, and the windows that leave time for that."""
        windows = road_map.network.windows.view(np.ndarray)[np.r_[self.depot, 1 : times.shape[1]]]
        opens, closes = (windows[key] - windows["opens"][DEPOT] for key in ("opens", "deadline"))
        closes += (LENIENCY - 1) * windows["deadline"]
        horizon = min(closes[DEPOT], max_hours)
        if road_map.has_windows:  # No trip gains by starting after the last site has opened.
            horizon = min(closes[DEPOT], opens.max() + min(max_hours, self.longest_legs.sum()))
            closes += (LENIENCY - 1) * horizon
        self.horizon = float(horizon) * LENIENCY
        self.max_hours = min(max_hours * LENIENCY, self.horizon)
        self.opens: Floats = np.maximum(opens, times[0])
        self.closes: Floats = np.minimum(closes, self.horizon - times[1] - self.service_hours)
        self.reachable &= (self.opens <= self.closes) & (self.least_hours <= self.max_hours)

    def windows(self, way: int) -> tuple[Floats, Floats]:
        """On the way back, time runs down from the horizon, and a stop begins with its end."""
        if way == OUT or self.horizon == math.inf:
            return self.opens, self.closes
        end = self.horizon - self.service_hours
        return end - self.closes, end - self.opens


def _roads(lengths: Floats, durations: Floats, size: int) -> Roads:
    depot_first = lengths[:size, :size].copy()
    depot_first[:, DEPOT] = -1
    origins = np.argsort(depot_first, axis=1).astype(np.int16)
    return Roads(np.ascontiguousarray(lengths), np.ascontiguousarray(durations), origins)
