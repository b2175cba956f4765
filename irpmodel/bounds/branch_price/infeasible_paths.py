"""Routes at the very edge of a limit, where only the plain evaluator can say what is feasible.

Pricing is a hair more lenient than the evaluator, so that it misses no route. The master may thus
settle on a route that is in no plan, and the tree has to get rid of it.
"""

from itertools import pairwise

import numpy as np

from heuristics.core.network import DEPOT
from irpmodel.bounds.branch_price.cuts import flags
from irpmodel.bounds.pricing.rows import Columns, Flags, SetRow
from irpmodel.problem.cost import price_route
from irpmodel.problem.instance import Instance
from irpmodel.problem.rounding import is_overloaded_in_any_order


def overload_cuts(instance: Instance, columns: Columns) -> list[SetRow]:
    """Stops that overload a truck need a second one, or a frequency at which they do not."""
    cuts = []
    for route, level in zip(columns.routes(), columns.levels, strict=True):
        too_much = np.array(
            [
                is_overloaded_in_any_order(instance, price_route(instance, route, service))
                for service in instance.services
            ]
        )
        if too_much[level]:
            inside = flags(len(instance.sites), route)
            cuts.append(SetRow(inside, 2.0 - too_much, lower=2, is_branch=True))
    return cuts


def ways_around(
    instance: Instance, columns: Columns, usable: Flags, symmetric: bool
) -> list[Flags]:
    """The arcs of each child, if a route is infeasible. Each child loses one arc of that route."""
    for route, level in zip(columns.routes(), columns.levels, strict=True):
        if symmetric and len(route) == 1:
            continue  # Its one road is also the beginning of longer routes.
        ways = [route, route[::-1]] if symmetric else [route]
        refused = np.array(
            [
                all(price_route(instance, way, service).violations for way in ways)
                for service in instance.services
            ]
        )
        if refused[level]:
            children = []
            for origin, destination in pairwise([DEPOT, *route, DEPOT]):
                children.append(arcs := usable.copy())
                arcs[refused, destination, origin] = False
                if symmetric:
                    arcs[refused, origin, destination] = False
            return children
    return []


def in_feasible_direction(instance: Instance, route: list[int], level: int) -> list[int]:
    """Pricing sees one direction of a symmetric route, and rounding may allow only the other."""
    service = instance.services[level]
    ways = route, route[::-1]
    return min(ways, key=lambda way: bool(price_route(instance, way, service).violations))
