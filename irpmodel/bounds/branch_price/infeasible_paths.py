"""Whole solutions of the master that are no plan, and how the tree gets past them.

Pricing is a hair more lenient than the evaluator, so that it misses no route, and a route may thus
break a limit. Under a count, the routes may have enough truck-days and yet no calendar.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from heuristics.core.control import FleetCheck
from heuristics.core.network import DEPOT
from irpmodel.bounds.branch_price.cuts import flags
from irpmodel.bounds.pricing.rows import Columns, Flags, SetRow
from irpmodel.problem.cost import price_route
from irpmodel.problem.fleet_use import day_share
from irpmodel.problem.instance import Instance
from irpmodel.problem.rounding import is_overloaded_in_any_order

Run = tuple[list[int], int]
"""A route and its service."""


class Branch(NamedTuple):
    usable: Flags  # the arcs by service, to and from
    rows: list[SetRow]


def overload_cuts(instance: Instance, columns: Columns) -> list[SetRow]:
    """Stops that overload a truck need a second one, or a service at which they do not."""
    cuts = []
    for route, number in zip(columns.routes(), columns.services, strict=True):
        too_much = np.array(
            [
                is_overloaded_in_any_order(instance, price_route(instance, route, service))
                for service in instance.services
            ]
        )
        if too_much[number]:
            inside = flags(len(instance.retailers) + 1, route)
            cuts.append(SetRow(inside, 2.0 - too_much, lower=2, is_branch=True))
    return cuts


def around_broken_route(
    instance: Instance, columns: Columns, usable: Flags, symmetric: bool
) -> list[Branch]:
    """Branches without some route that the evaluator refuses; none if it refuses none."""
    for route, number in zip(columns.routes(), columns.services, strict=True):
        ways = [route, route[::-1]] if symmetric else [route]
        refused = np.array(
            [
                all(price_route(instance, way, service).violations for way in ways)
                for service in instance.services
            ]
        )
        if refused[number]:
            return list(_without(route, refused, usable, symmetric))
    return []


def misfits(instance: Instance, plan: list[Run], fits_fleet: FleetCheck) -> tuple[list[Run], bool]:
    """Routes of the plan that got no calendar together, and whether none can exist."""

    def verdict(runs: list[Run]) -> bool | None:
        return fits_fleet([route for route, _ in runs], [service for _, service in runs])

    if (fits := verdict(plan)) is True:
        return [], True
    limited = [run for run in plan if instance.services[run[1]].vehicle.count is not None]
    if fits is None:
        return limited, False
    for run in limited.copy():  # The fewer the routes, the more plans are ruled out with them.
        if (rest := [other for other in limited if other != run]) and verdict(rest) is False:
            limited = rest
    return limited, True


def around_misfits(
    instance: Instance, runs: list[Run], usable: Flags, symmetric: bool
) -> list[Branch]:
    """Branches that hold every plan that lacks one of these routes, or one like it."""
    numbers, size = np.arange(len(usable)), usable.shape[1]
    if all(_takes_just_a_day(instance, *run) for run in runs):  # Then the stops do not matter.
        everyone, branches, held = flags(size, np.arange(1, size)), [], list[SetRow]()
        for service, count in Counter(service for _, service in runs).items():
            row = SetRow(everyone, (numbers == service).astype(float), is_branch=True)
            branches.append(Branch(usable, [*held, replace(row, upper=count - 1)]))
            held.append(replace(row, lower=count))
        return branches
    branches = []
    for route, service in runs:
        branches += _without(route, numbers == service, usable, symmetric)
        kept = np.ones_like(usable)  # The later branches all have this route.
        kept[:, route] = kept[:, :, route] = False
        for origin, destination in pairwise([DEPOT, *route, DEPOT]):
            kept[service, destination, origin] = True
            kept[service, origin, destination] |= symmetric
        usable = usable & kept
    return branches


def _takes_just_a_day(instance: Instance, route: list[int], number: int) -> bool:
    service = instance.services[number]
    share = day_share(instance, service.fleet, price_route(instance, route, service).hours)
    return service.vehicle.trips_per_day == 1 and share <= 1


def _without(route: list[int], services: Flags, usable: Flags, symmetric: bool) -> Iterator[Branch]:
    """Each branch loses one arc of the route, at these services."""
    if symmetric and len(route) == 1:  # Its one road is also the beginning of longer routes.
        inside = flags(usable.shape[1], route)
        row = SetRow(inside, services.astype(float), upper=0.5, is_branch=True, at_depot=True)
        yield Branch(usable, [row])
        return
    for origin, destination in pairwise([DEPOT, *route, DEPOT]):
        arcs = usable.copy()
        arcs[services, destination, origin] = False
        arcs[services, origin, destination] &= not symmetric
        yield Branch(arcs, [])


def in_feasible_direction(instance: Instance, route: list[int], number: int) -> list[int]:
    """Pricing sees one direction of a symmetric route, and rounding may allow only the other."""
    service = instance.services[number]
    ways = route, route[::-1]
    return min(ways, key=lambda way: bool(price_route(instance, way, service).violations))
