"""The part of each frequency's pricing problem that does not depend on the duals."""

import math

import numpy as np

from heuristics.core.arrays import Floats, RecordArray
from heuristics.core.geometry import shortest_ways
from heuristics.core.network import DEPOT, Network
from irpmodel.bounds.pricing.arcs import Roads
from irpmodel.bounds.pricing.graph import Stop
from irpmodel.bounds.pricing.rows import Flags
from irpmodel.bounds.pricing.symmetry import SharedAddresses

OUT = 0
"""The first direction of travel. The last is back: the same one in a symmetric network."""

SPARE = 1e-3  # a full truck is this much less than a whole number of buckets
LENIENCY = 1 + 1e-11
"""The kernels' limits are a hair inside the evaluator's. A bound needs them a hair outside."""

BASE_SHARE = 0.05  # of the mean demand: what a route weighs before its first stop


class Levels:
    def __init__(self, network: Network) -> None:
        """`network` has to have its matrix."""
        self.addresses = SharedAddresses(network.matrix)
        if self.addresses.are_shared:
            network = network._replace(symmetric=False)
        self.network = network
        sites = self._sites = network.sites.view(np.ndarray)
        out, back = shortest_ways(network)
        homeward = _roads(network.matrix, out)
        self.roads = [homeward] if network.symmetric else [_roads(network.matrix.T, back), homeward]
        shift = network.max_trip_days / (network.days_per_distance or math.nan)
        self.max_length = float(np.fmin(network.max_distance, shift)) * LENIENCY
        self.round_trips = out + back
        self.base = BASE_SHARE * float(sites["demand"][1:].mean()) or 1.0

        longest = np.where(np.isfinite(network.matrix), network.matrix, 0).max(axis=1).sum()
        self.longest_trip = float(min(longest, self.max_length))
        days = self.longest_trip * network.days_per_distance + float(sites["service_hours"].sum())
        self.max_days = min(days, network.max_trip_days) * LENIENCY
        self._days_count = days > network.max_trip_days or bool(sites["safety"].any() and days)
        driving_counts = self._days_count and network.days_per_distance > 0
        self.length_is_limited = bool(longest > self.max_length)
        self.length_counts = self.length_is_limited or driving_counts
        self.is_by_load_alone = not (
            self.length_counts or self._days_count or network.load_quantile
        )

        lengths = network.matrix.T + out + back[:, None]
        self._drivable = np.isfinite(lengths) & (lengths <= self.max_length)
        self._drivable &= self.addresses.needed_arcs()
        self._stops: dict[tuple[int, int, int, bool], RecordArray[Stop]] = {}

    def served(self, level: int) -> Flags:
        """The sites that a route of this frequency can visit, the depot among them."""
        sites = self._sites
        fits = sites["demand"] <= self._truck(level)
        return fits & (sites["slowest"] <= level) & (level <= sites["fastest"])

    def usable(self, level: int) -> Flags:
        """The arcs (row = to) that a route of this frequency can drive."""
        served = self.served(level)
        return self._drivable & served & served[:, None]

    def stock_costs(self, level: int) -> Floats:
        """Each site's least cost of stock, which is that on the shortest trip to it."""
        network, sites = self.network, self._sites
        period = 1 / network.frequencies[level]
        days = self.round_trips * network.days_per_distance + sites["service_hours"]
        lead_time = period + days * network.years_per_day
        return sites["holding"] / 2 * period + sites["safety"] * np.sqrt(lead_time)

    def per_distance(self, level: int) -> float:
        """The yearly cost of a unit of a route's length."""
        return float(self.network.cost_per_distance * self.network.frequencies[level])

    def bucket(self, level: int, buckets: int) -> float:
        """The yearly demand in one bucket. A route carries less than `buckets` of them."""
        total = float(self._sites["demand"][self.served(level)].sum()) * LENIENCY
        return min(self._truck(level), total or math.inf) / (buckets - SPARE)

    def layers(self, level: int, buckets: int, reach: float) -> int:
        """Enough for every path that visits no site twice and carries at most `reach` buckets."""
        loads = np.sort(self.stops(level, buckets, OUT, False)["load"])
        # A stop that fills no bucket moves a path on by a layer all the same, as the depot does.
        return int(reach) + 1 + int(np.count_nonzero(loads[loads < 1].cumsum() <= reach))

    def capacity(self, level: int, buckets: int, relaxed: bool) -> float:
        """In buckets."""
        # With a margin for the load, a truck that holds all demand may still be too small.
        if self.network.load_quantile and not relaxed:
            return self._truck(level) / self.bucket(level, buckets)
        return buckets - SPARE

    def stops(self, level: int, buckets: int, way: int, relaxed: bool) -> RecordArray[Stop]:
        """A graph's stops before the duals are taken off.

        Relaxed stops have a fixed safety stock and whole buckets of load, both rounded down.
        """
        key = level, buckets, way, relaxed
        if key not in self._stops:
            self._stops[key] = self._new_stops(*key)
        return self._stops[key]

    def _new_stops(self, level: int, buckets: int, way: int, relaxed: bool) -> RecordArray[Stop]:
        network, sites = self.network, self._sites
        frequency, bucket = network.frequencies[level], self.bucket(level, buckets)
        stops = Stop.zeros(len(sites))
        stops["cost"] = sites["holding"] / 2 / frequency
        stops["cost"][DEPOT] = network.fixed_cost * frequency / 2
        stops["least_cost"] = self.stock_costs(level)
        stops["least_cost"][DEPOT] = stops["cost"][DEPOT]
        loads = np.where(self.served(level), sites["demand"] / bucket, buckets)
        whole = np.floor(loads)
        stops["least_step"] = stops["most_step"] = np.maximum(1, whole)
        if relaxed:
            stops["cost"], stops["load"] = stops["least_cost"], whole
            return stops
        stops["load"], stops["most_step"], stops["safety"] = loads, whole + 1, sites["safety"]
        if network.load_quantile:
            stops["variance"] = sites["variance"] * frequency / bucket**2
        if self._days_count:
            stops["days"] = sites["service_hours"]
        if self.length_counts:
            stops["way_home"] = self.roads[way].way_home
        return stops

    def _truck(self, level: int) -> float:
        """The yearly demand that a full truck meets."""
        return float(self.network.capacity * LENIENCY * self.network.frequencies[level])


def _roads(lengths: Floats, way_home: Floats) -> Roads:
    depot_first = lengths.copy()
    depot_first[:, DEPOT] = -1
    origins = np.argsort(depot_first, axis=1).astype(np.int16)
    return Roads(np.ascontiguousarray(lengths), origins, way_home)
