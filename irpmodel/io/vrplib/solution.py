"""Solution files. Customer `i` is the instance's `i`-th retailer, counting from 1.

With several depots, PyVRP counts the depots too, from 0. Cordeau's files name each route's depot.
"""

import re
from collections.abc import Iterable
from typing import Any

from vrplib.parse import parse_solution

from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.io.vrplib.text import is_number, numbered_lines
from irpmodel.io.vrplib.trucks import listed_trucks, plan_at_fleets, plan_with_trucks
from irpmodel.problem.errors import InputError, quote
from irpmodel.problem.evaluation import Evaluation, plan_from_sites
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan
from irpmodel.problem.stock import StopCost
from irpmodel.problem.validation import LARGEST

CORDEAU_OPENING = r"\s*[\d.]+[ \t]*[\r\n]\s*\d+[ \t]+\d+([ \t]+[\d.]+){2}[ \t]+\d"
_ROUTE = re.compile(r"route\s*#?\s*\d*\s*:([\s0-9]*)", re.IGNORECASE)


def plan_from_sol(text: str, instance: Instance, reading: Reading) -> Plan:
    """The file has no frequencies, so each route gets its cheapest."""
    if re.match(CORDEAU_OPENING, text[:1000]):
        return _plan_from_cordeau(text, instance)
    size, further_depots = len(instance.retailers), len(instance.depot_sites) - 1
    lines = [_tidy(number, line, size + further_depots) for number, line in numbered_lines(text)]
    solution: dict[str, Any] = parse_solution("\n".join(lines))
    if not (routes := solution["routes"]):
        raise InputError('it has no routes; give lines such as "Route #1: 3 1 2"')
    cost = solution.get("cost")
    if cost is not None and (isinstance(cost, str) or not abs(cost) <= LARGEST):
        raise InputError(f"Cost is {quote(cost)}; give a number, or leave the line out")
    if cost and cost % 1 and _looks_rounded(instance):
        reading.warn(f"the cost {quote(cost)} is for unrounded distances; give --rounding none")
    numbers = [number for route in routes for number in route]
    if further_depots and numbers and min(numbers) > further_depots:
        routes = [[number - further_depots for number in route] for route in routes]
    elif max(numbers, default=0) > size:
        raise InputError(
            f"it has the customers {min(numbers)} and {max(numbers)}; number them from 1 to "
            f"{size}, or from {1 + further_depots} to {size + further_depots}, without the depots"
        )
    if instance.network_keys:
        return plan_with_trucks(instance, routes, cost, reading)
    # Solvers with a fixed fleet list their unused vehicles as empty routes.
    return plan_from_sites(instance, filter(None, routes)).replace(stated_cost=cost)


def _plan_from_cordeau(text: str, instance: Instance) -> Plan:
    """The cost; then a line a route: depot or type, truck, duration, load, and the stops."""
    (first, cost), *lines = numbered_lines(text)
    if not is_number(cost):
        raise InputError(f"line {first} is {quote(cost)}; give the cost")
    size, routes, fleets = len(instance.retailers), [], []
    for number, line in lines:
        place, *words = re.sub(r"\([\d. ]*\)", " ", line).split() or [""]  # times of service
        stops = [int(word) if word.isdecimal() and len(word) < 10 else -1 for word in words[3:]]
        ends = (0, *range(size + 1, len(instance.sites) + 1))
        stops = [stop for i, stop in enumerate(stops) if 0 < i < len(stops) - 1 or stop not in ends]
        fleet = {str(k): fleet for k, fleet in enumerate(instance.fleets, 1)}.get(place)
        if not fleet or len(words) < 4 or not all(1 <= stop <= size for stop in stops):
            raise InputError(
                f"line {number} is {quote(line)}; give a depot from 1 to {len(instance.fleets)}, "
                f"the truck, the duration, the load, and customers from 1 to {size}"
            )
        if stops:
            routes.append(stops)
            fleets.append(fleet)
    return plan_at_fleets(instance, routes, fleets).replace(stated_cost=float(cost))


def _looks_rounded(instance: Instance) -> bool:
    is_given = instance.rounding or instance.distances is not None
    if not is_given or instance.coordinates is None or instance.frequencies != (1,):
        return False
    return all(instance.distance(0, site).is_integer() for site in range(len(instance.sites)))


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
    """As PyVRP writes it: where a benchmark's trucks differ, each has a line, used or not."""
    skipped = len(instance.depot_sites) - 1
    waiting = list(evaluation.routes)
    routes: list[Iterable[StopCost]] = []
    for fleet in listed_trucks(instance):
        place = next((i for i, r in enumerate(waiting) if r.service.fleet == fleet), None)
        routes.append(() if place is None else waiting.pop(place).stops)
    lines = [
        f"Route #{number}: " + " ".join(str(instance.site_numbers[s.id] + skipped) for s in stops)
        for number, stops in enumerate([*routes, *(route.stops for route in waiting)], 1)
    ]
    return "\n".join([*lines, f"Cost {evaluation.cost:.12g}", ""])
