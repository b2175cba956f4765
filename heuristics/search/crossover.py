"""Make a new starting point for annealing out of the routes of one or two plans."""

from collections.abc import Iterator
from typing import NamedTuple

from heuristics.core.arrays import Ints
from heuristics.core.control import Routes


class Child(NamedTuple):
    routes: Routes
    missing: list[int]  # retailers on none of the routes
    changed: list[int]  # retailers whose route is not the one that they had


def routes_around(routes: Routes, neighbours: Ints, site: int) -> Iterator[list[int]]:
    """The route through `site`, then the others from near to far."""
    number_of = {stop: number for number, route in enumerate(routes) for stop in route}
    queue, queued, met = [site], {site}, set()
    for stop in queue:
        if number_of[stop] not in met:
            met.add(number_of[stop])
            yield routes[number_of[stop]]
            if len(met) == len(routes):
                return
        if len(queued) < len(number_of):
            fresh = [other for other in neighbours[stop].tolist() if other not in queued]
            queue += fresh
            queued.update(fresh)


def exchange_routes(base: Routes, donated: Routes) -> Child:
    """`base` with the donated routes in place of whatever served their stops."""
    known = {frozenset(route) for route in base}
    donated = [route for route in donated if frozenset(route) not in known]
    taken = {site for route in donated for site in route}
    child = Child(list(donated), [], sorted(taken))
    for route in base:
        if taken.isdisjoint(route):
            child.routes.append(route)
            continue
        rest = [site for site in route if site not in taken]
        child.changed.extend(rest)
        if 2 * len(rest) > len(route):
            child.routes.append(rest)
        else:
            child.missing.extend(rest)
    return child


def remove_routes(base: Routes, removed: Routes, nearby: list[int]) -> Child:
    """`base` without some of its routes. The `nearby` retailers count as changed too."""
    missing = [site for route in removed for site in route]
    return Child(without(base, removed), missing, sorted({*missing, *nearby}))


def without(routes: Routes, others: Routes) -> Routes:
    """The routes of a plan, less some of them."""
    firsts = {route[0] for route in others}
    return [route for route in routes if route[0] not in firsts]
