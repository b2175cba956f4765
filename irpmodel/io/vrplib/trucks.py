"""Which truck drives each route of a solution file, which names none."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.io.vrplib.one_day import is_one_day
from irpmodel.problem.cost import RouteCost, price_at_best_service
from irpmodel.problem.evaluation import evaluate, route_as_priced
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Calendar, Plan
from irpmodel.problem.services import Fleet, Service

MOST_LISTED_TRUCKS = 100_000
MOST_PAIRS = 10**7  # of a route and a truck, in an assignment
_SCALES = (1000, 0.01)
"""PyVRP prices in thousandths, and its mixed fleets cost 100 times the published figures."""

Routes = Sequence[Sequence[int]]


def listed_trucks(instance: Instance) -> list[Fleet]:
    """The fleet of each truck of a benchmark, in its file's order, if that order says anything."""
    counts = [fleet.vehicle.count for fleet in instance.fleets]
    if not is_one_day(instance) or len(counts) == 1 or None in counts:
        return []
    if sum(filter(None, counts)) > MOST_LISTED_TRUCKS:
        return []
    return [fleet for fleet in instance.fleets for _ in range(fleet.vehicle.count or 0)]


def plan_with_trucks(
    instance: Instance, lines: Routes, cost: float | None, reading: Reading
) -> Plan:
    """With a line for each truck, the order says who drives. Otherwise the cheapest trucks do."""
    routes, trucks = [route for route in lines if route], listed_trucks(instance)
    if len(trucks) == len(lines):
        fleets = [fleet for fleet, route in zip(trucks, lines, strict=True) if route]
        plan = plan_at_fleets(instance, routes, fleets)
        if cost is not None and not _is_right(instance, plan, cost):
            # An instance keeps like trucks together, which its file need not have done.
            other = plan_at_fleets(instance, routes, _cheapest_fleets(instance, routes))
            if _is_right(instance, other, cost):
                reading.warn("the stated cost holds only with the trucks in another order")
                plan = other
    else:
        plan = plan_at_fleets(instance, routes, _cheapest_fleets(instance, routes))
        if len(instance.fleets) > 1:
            reading.note("the file names no trucks, so the routes get the cheapest that fit")
    if cost is None:
        return plan
    stated, scale = _in_our_unit(instance, plan, cost)
    if scale != 1:
        reading.note(f"the file's cost of {cost:,.12g} is {scale:g} times that of the instance")
    return plan.replace(stated_cost=stated)


def plan_at_fleets(instance: Instance, routes: Routes, fleets: Sequence[Fleet]) -> Plan:
    """A benchmark's one day is its calendar, on which each route has a truck to itself."""
    pairs = zip(routes, fleets, strict=True)
    entries = [route_as_priced(instance, _price(instance, *pair)) for pair in pairs]
    if not (entries and is_one_day(instance) and instance.has_limited_fleet):
        return Plan(routes=tuple(entries))
    used: Counter[Fleet] = Counter()
    for place, fleet in enumerate(fleets):
        used[fleet] += 1
        entries[place] = entries[place].replace(days=(1,), trucks=(used[fleet],))
    return Plan(routes=tuple(entries), calendar=Calendar(cycle_days=1, trucks=len(entries)))


def _price(instance: Instance, route: Sequence[int], fleet: Fleet) -> RouteCost:
    services = (Service(fleet, rhythm) for rhythm in instance.rhythms)
    return price_at_best_service(instance, route, services)


def _cheapest_fleets(instance: Instance, routes: Routes) -> list[Fleet]:
    """The assignment that breaks fewest rules, and is cheapest; within the counts if it can be."""
    fleets, size = instance.fleets, len(routes)
    if len(fleets) == 1 or not routes:
        return [fleets[0]] * size
    priced = [[_price(instance, route, fleet) for fleet in fleets] for route in routes]
    costs = np.array([[r.cost if math.isfinite(r.cost) else 0 for r in row] for row in priced])
    faults = np.array([[len(route.violations) for route in row] for row in priced])
    costs = costs + faults * (1 + costs.max(axis=1).sum())
    chosen = costs.argmin(axis=1)
    counts = [size if f.vehicle.count is None else min(size, f.vehicle.count) for f in fleets]
    if is_one_day(instance) and size <= sum(counts) <= MOST_PAIRS / size:
        from scipy.optimize import linear_sum_assignment  # slow to load

        trucks = np.repeat(np.arange(len(fleets)), counts)
        chosen = trucks[linear_sum_assignment(costs[:, trucks])[1]]
    return [fleets[k] for k in chosen]


def _is_right(instance: Instance, plan: Plan, cost: float) -> bool:
    stated, _ = _in_our_unit(instance, plan, cost)
    return evaluate(instance, plan.replace(stated_cost=stated)).feasible


def _in_our_unit(instance: Instance, plan: Plan, stated: float) -> tuple[float, float]:
    """The stated cost and the scale that it came in. What its rounding explains is forgiven."""
    evaluation = evaluate(instance, plan)
    cost = evaluation.cost
    for scale in _SCALES if is_one_day(instance) else ():
        if cost / 2 < stated / scale < cost * 2:
            legs = (
                (len(route.stops) + 1) * route.service.vehicle.cost_per_distance
                for route in evaluation.routes
            )
            slack = 0.005 / scale + 0.0005 * sum(legs)  # cents, and thousandths on each leg
            return (cost if abs(stated / scale - cost) <= slack else stated / scale), scale
    return stated, 1
