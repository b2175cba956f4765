"""Make a new starting point for annealing from the routes of two plans."""

from collections.abc import Iterable
from typing import NamedTuple

from heuristics.control import Routes
from heuristics.search.worker import TUNE


class Child(NamedTuple):
    routes: Routes
    missing: list[int]  # retailers on none of the routes
    changed: list[int]  # retailers whose route is not the one that they had


def routes_near(routes: Routes, sites: Iterable[int], count: int) -> Routes:
    """The first `count` routes that `sites` lead to."""
    route_of = {site: number for number, route in enumerate(routes) for site in route}
    found: dict[int, None] = {}
    for site in sites:
        found[route_of[site]] = None
        if len(found) == count:
            break
    return [routes[number] for number in found]


def graft(base: Routes, donated: Routes) -> Child:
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
        if len(rest) > TUNE["keep"] * len(route):
            child.routes.append(rest)
        else:
            child.missing.extend(rest)
    return child


def dissolve(base: Routes, doomed: Routes) -> Child:
    """`base` without some of its routes."""
    missing = [site for route in doomed for site in route]
    return Child([route for route in base if route not in doomed], missing, list(missing))
