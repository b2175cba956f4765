"""What a route may do at one service: the stops and arcs that its limits leave open."""

import math
from typing import Any, NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from irpmodel.mip.roads import Measure, Roads
from irpmodel.problem.instance import Instance
from irpmodel.problem.rules import TOLERANCE, allows
from irpmodel.problem.services import Service
from irpmodel.problem.week import Rhythm

MARGIN = TOLERANCE**2
"""Elimination sums in another order than the evaluator, and must never be the stricter one."""

Arc = tuple[int, int]


class Candidate(NamedTuple):
    """What route `v` may do when it runs at service `n`."""

    depot: int
    stops: list[int]
    arcs: list[Arc]
    before: dict[int, list[int]]  # for the depot and each stop, the sites that may precede it
    after: dict[int, list[int]]
    least_days: dict[int, float]  # the shortest trip that serves a stop; for the depot, any trip
    most_days: float
    last_hour: float  # by which a trip is back, if it starts no later than it has to
    largest_coefficient: float  # in its rows


def peak_frequency(rhythm: Rhythm) -> float:
    """The even frequency whose deliveries are as large as this rhythm's largest."""
    return 1 / rhythm.peak if rhythm.pattern else rhythm.trips


def stock_frequency(rhythm: Rhythm) -> float:
    """The even frequency that holds as much cycle stock as this rhythm."""
    return 0.5 / rhythm.stock if rhythm.pattern else rhythm.trips


class ServiceLimits:
    """The limits on any route at one service. `ceiling` is the most that a route may cost."""

    def __init__(
        self, instance: Instance, service: Service, roads: Roads, ceiling: float, eliminate: bool
    ) -> None:
        self.instance, self.service, self.roads, self.eliminate = (
            instance,
            service,
            roads,
            eliminate,
        )
        self.vehicle = vehicle = service.vehicle
        self.depot, self.loading = service.fleet.site, service.fleet.depot.loading_hours
        retailers = range(1, len(instance.retailers) + 1)
        self.accepted: Any = np.zeros(len(instance.sites), bool)
        self.accepted[retailers] = [allows(instance, r, service) for r in retailers]
        self.accepted[self.depot] = vehicle.count != 0
        self.needs = np.zeros((len(instance.sites), 3))  # a trip's mean, variance and hours
        self.needs[:, :2] = np.array(instance.loads) / peak_frequency(service.rhythm)
        self.needs[retailers, 2] = [retailer.service_hours for retailer in instance.retailers]
        self.opens, self.closes = np.array([site.opening_hours for site in instance.sites]).T
        self.longest = vehicle.max_distance or math.inf
        if eliminate and vehicle.cost_per_distance:
            affordable = ceiling / (service.rhythm.trips * vehicle.cost_per_distance)
            self.longest = min(self.longest, affordable)
        self.most_days = (vehicle.max_hours or math.inf) / vehicle.hours_per_day

    def dominates(self, other: "ServiceLimits") -> bool:
        """Whether each route of another service of the fleet can move here, at no higher cost."""
        mine, its = self.service.rhythm, other.service.rhythm
        if mine.trips > its.trips or mine.peak > its.peak or mine.stock > its.stock:
            return False
        # Under a count, other days are worth having.
        return self.vehicle.count is None and bool(self.accepted[other.accepted].all())

    def candidate(self, leader: int | None, stops: list[int]) -> Candidate | None:
        """The route through `leader`, if it has one, and any of `stops`."""
        depot = self.depot
        leader = leader or depot
        allowed: Any = np.zeros(len(self.accepted), bool)
        allowed[[depot, *stops]] = True
        allowed &= self.accepted
        usable, days = self._least_trips(leader)
        while True:  # A site with no way in or no way out is of no use, nor are its arcs.
            usable &= np.outer(allowed, allowed)
            connected = usable.any(axis=0) & usable.any(axis=1)
            if (connected == allowed).all():
                break
            allowed = connected
        if not (allowed[depot] and allowed[leader]):
            return None
        sites = np.flatnonzero(allowed).tolist()
        most_days = self._longest_trip(sites, usable)
        least_days = np.where(usable, days, math.inf).min(axis=0).clip(max=most_days)
        last_hour = float(self.opens[sites].max() + most_days * self.vehicle.hours_per_day)
        return Candidate(
            depot=depot,
            stops=[site for site in sites if site != depot],
            arcs=[(i, j) for i, j in np.argwhere(usable).tolist()],
            before={j: np.flatnonzero(usable[:, j]).tolist() for j in sites},
            after={i: np.flatnonzero(usable[i]).tolist() for i in sites},
            least_days={j: float(least_days[j]) for j in sites},
            most_days=most_days,
            last_hour=last_hour,
            largest_coefficient=self._largest_coefficient(sites, usable, most_days, last_hour),
        )

    def _longest_trip(self, sites: list[int], usable: Any) -> float:
        """In days. A truck waits only between one site's closing and another's opening."""
        driving = _longest_exits(self.roads.driving, usable).sum()
        if not self.roads.durations:
            driving = min(self.longest, driving)
        waiting = max(0.0, self.opens[sites].max() - self.closes[sites].min())
        hours = self.loading + self.needs[sites, 2].sum() + waiting
        return float(min(self.most_days, self.roads.days(self.vehicle, driving, hours)))

    def _largest_coefficient(
        self, sites: list[int], usable: Any, most_days: float, last_hour: float
    ) -> float:
        """The rows count in truckloads, ranges, shifts, delivery cycles, days and hours."""
        instance, vehicle, roads = self.instance, self.vehicle, self.roads
        mean, variance, hours = self.needs[sites].max(axis=0)
        driving = _longest_exits(roads.driving, usable).max()
        days = roads.days(vehicle, driving, self.loading + hours)
        longest_days = max(days, most_days)
        return max(
            mean / vehicle.capacity,
            vehicle.load_quantile**2 * variance / vehicle.capacity**2,
            _longest_exits(roads.distances, usable).max() / (vehicle.max_distance or math.inf),
            days / self.most_days,
            longest_days * peak_frequency(self.service.rhythm) / instance.days_per_year,
            0 if vehicle.count is None else longest_days,
            max(last_hour, days * vehicle.hours_per_day) if instance.has_windows else 0,
        )

    def _least_trips(self, leader: int) -> tuple[Any, Any]:
        """For each arc: whether it and the leader fit on one trip, and the least days of that."""
        vehicle, roads = self.vehicle, self.roads
        length = self._shortest_tours(roads.distances, leader)
        driving = self._shortest_tours(roads.durations, leader) if roads.durations else length
        usable = np.isfinite(length) & ~np.eye(len(length), dtype=bool)
        others = self.needs.copy()
        others[leader] = 0
        mean, variance, hours = (others[:, None] + others + self.needs[leader]).T
        days = roads.days(vehicle, np.where(usable, driving, 0), self.loading + hours)
        if self.eliminate:
            usable &= mean + vehicle.load_quantile * np.sqrt(variance) <= vehicle.capacity * MARGIN
            usable &= (length <= self.longest * MARGIN) & (days <= self.most_days * MARGIN)
            if self.instance.has_windows:
                usable &= self._is_in_time()
        return usable, days

    def _shortest_tours(self, measure: Measure, leader: int) -> Floats:
        """For each arc, the least that a trip along it and through the leader can measure."""
        depot, paths = self.depot, measure.paths
        out, back = paths[depot], paths[:, depot]
        leader_first = np.add.outer(out[leader] + paths[leader], back)
        leader_last = np.add.outer(out, paths[:, leader] + back[leader])
        leader_first[depot] = leader_last[:, depot] = math.inf
        return np.asarray(measure.arcs + np.minimum(leader_first, leader_last))

    def _is_in_time(self) -> Any:
        """For each arc, whether a truck that leaves its start at the soonest meets its end."""
        depot, vehicle, driving = self.depot, self.vehicle, self.roads.driving
        quickest = driving.paths[depot].clip(max=driving.farthest)
        out = self.loading + self.roads.days(vehicle, quickest) * vehicle.hours_per_day
        leaves = np.maximum(self.opens, self.opens[depot] + out) + self.needs[:, 2]
        leaves[depot] = self.opens[depot] + self.loading
        return leaves[:, None] + self.roads.driving_hours(vehicle) <= self.closes * MARGIN


def _longest_exits(measure: Measure, usable: Any) -> Floats:
    return np.asarray(np.where(usable, measure.written, 0).max(axis=1))
