"""The plain evaluator: price anyone's plan, and name every rule that it breaks."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from irpmodel.problem.calendar_rules import calendar_violations
from irpmodel.problem.cost import RouteCost, Violation, price_at_best_frequency, price_route
from irpmodel.problem.display import Displayed
from irpmodel.problem.errors import quote, quote_some
from irpmodel.problem.instance import Instance, check_instance
from irpmodel.problem.plan import Plan, Route, check_plan

COVERAGE_RULES = {"missing_retailer", "repeated_retailer", "unknown_stop"}
"""A plan that keeps these visits each retailer once, and nothing else."""


@dataclass(frozen=True)
class Evaluation(Displayed):
    """A plan's yearly cost, route by route and stop by stop, and its broken rules."""

    routes: tuple[RouteCost, ...]
    violations: tuple[Violation, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        return math.fsum(route.cost for route in self.routes)

    @property
    def transport_cost(self) -> float:
        return math.fsum(route.transport_cost for route in self.routes)

    @property
    def cycle_stock_cost(self) -> float:
        return math.fsum(route.cycle_stock_cost for route in self.routes)

    @property
    def safety_stock_cost(self) -> float:
        return math.fsum(route.safety_stock_cost for route in self.routes)


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    """Price and check a plan. A stop that is no retailer is named, and left out of the price."""
    check_instance(instance)
    check_plan(plan)
    numbers = instance.site_numbers
    routes = tuple(
        price_route(instance, [numbers[id] for id in route.stops if id in numbers], route.frequency)
        for route in plan.routes
    )
    violations = list(_coverage_violations(instance, plan))
    for number, route in enumerate(routes, 1):
        violations += [replace(violation, route=number) for violation in route.violations]
    violations += calendar_violations(instance, plan, routes)
    cost, stated = math.fsum(route.cost for route in routes), plan.stated_cost
    # A cost that was rounded to cents is still the right cost.
    if stated is not None and not math.isclose(stated, cost, rel_tol=1e-7, abs_tol=0.005):
        claim = f"the plan says that it costs {stated:,.2f}, but it costs {cost:,.2f}"
        violations.append(Violation("stated_cost", claim))
    return Evaluation(routes, tuple(violations))


def _coverage_violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
    visits = defaultdict(list)
    for number, route in enumerate(plan.routes, 1):
        if not route.stops:
            yield Violation("empty_route", "it has no stops; remove it", number)
        for id in route.stops:
            if id in instance.site_numbers:
                visits[id].append(number)
            elif id == instance.depot.id:
                yield Violation("unknown_stop", f"{quote(id)} is the depot; leave it out", number)
            else:
                yield Violation("unknown_stop", f"there is no retailer {quote(id)}", number)
    for id in instance.site_numbers:
        if id not in visits:
            yield Violation("missing_retailer", f"{quote(id)} is on no route")
        elif len(visits[id]) > 1:
            where = f"{len(visits[id])} times, on routes {quote_some(visits[id])}"
            yield Violation("repeated_retailer", f"{quote(id)} is visited {where}")


def plan_from_sites(instance: Instance, routes: Iterable[Sequence[int]]) -> Plan:
    """The plan that drives these lists of site numbers, each at its best frequency."""
    return Plan(
        routes=tuple(
            Route(
                stops=tuple(instance.sites[site].id for site in sites),
                frequency=price_at_best_frequency(instance, sites).frequency,
            )
            for sites in routes
        )
    )


def sites_from_plan(instance: Instance, plan: Plan) -> list[list[int]]:
    """A plan's routes as lists of site numbers."""
    return [[instance.site_numbers[id] for id in route.stops] for route in plan.routes]
