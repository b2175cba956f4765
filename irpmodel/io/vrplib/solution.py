"""The VRPLIB solution file. Customer `i` is the instance's `i`-th retailer, counting from 1."""

import re
from collections.abc import Callable
from typing import Any

from vrplib.parse import parse_solution

from irpmodel.io.vrplib.text import numbered_lines
from irpmodel.problem.errors import InputError, quote
from irpmodel.problem.evaluation import Evaluation, plan_from_sites
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan
from irpmodel.problem.validation import LARGEST

_ROUTE = re.compile(r"route\s*#?\s*\d*\s*:([\s0-9]*)", re.IGNORECASE)


def plan_from_sol(text: str, instance: Instance, warn: Callable[[str], None]) -> Plan:
    """The file has no frequencies, so each route gets its cheapest."""
    lines = [_tidy(number, line, len(instance.retailers)) for number, line in numbered_lines(text)]
    solution: dict[str, Any] = parse_solution("\n".join(lines))
    if not solution["routes"]:
        raise InputError('it has no routes; give lines such as "Route #1: 3 1 2"')
    cost = solution.get("cost")
    if cost is not None and (isinstance(cost, str) or not abs(cost) <= LARGEST):
        raise InputError(f"Cost is {quote(cost)}; give a number, or leave the line out")
    if cost and cost % 1 and _looks_rounded(instance):
        warn(f"the cost {quote(cost)} is for unrounded distances; give --rounding none")
    # Solvers with a fixed fleet list their unused vehicles as empty routes.
    plan = plan_from_sites(instance, [route for route in solution["routes"] if route])
    return plan.replace(stated_cost=cost)


def _looks_rounded(instance: Instance) -> bool:
    if instance.distances is None or instance.coordinates is None or instance.frequencies != (1,):
        return False
    return all(distance.is_integer() for distance in instance.distances[0].tolist())


def _tidy(number: int, line: str, customers: int) -> str:
    """The line as vrplib wants it. Lines other than routes and the cost say nothing we need."""
    if line.lower().startswith("cost"):
        return " ".join(line.lower().replace("=", ":").split())
    if not re.match(r"\d|route(?!s)", line, re.IGNORECASE):
        return ""
    if not (route := _ROUTE.fullmatch(line)):
        raise InputError(f'line {number} is {quote(line)}; write it like "Route #1: 3 1 2"')
    for word in route[1].split():
        if len(word) > 9 or not 1 <= int(word) <= customers:
            raise InputError(
                f"line {number} has the customer {quote(word)}; number the customers from 1 to "
                f"{customers}, and leave out the depot"
            )
    return "Route: " + " ".join(route[1].split())


def sol_text(instance: Instance, evaluation: Evaluation) -> str:
    lines = [
        f"Route #{number}: " + " ".join(str(instance.site_numbers[stop.id]) for stop in route.stops)
        for number, route in enumerate(evaluation.routes, 1)
    ]
    return "\n".join([*lines, f"Cost {evaluation.cost:.12g}", ""])
