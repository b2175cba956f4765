"""A priced plan as rows: one table of stops, one of routes, one of trips and a summary."""

import math
from itertools import chain, repeat
from typing import Any

from irpmodel.problem.cost import RouteCost
from irpmodel.problem.evaluation import Evaluation
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan, Route
from irpmodel.problem.result import Result

Rows = list[dict[str, Any]]

_STOCK = ("delivery_size", "safety_stock", "order_up_to")
_TRIP = ("length", "hours", "load", "overflow_chance")
_COSTS = ("transport_cost", "cycle_stock_cost", "safety_stock_cost", "cost")

DERIVED_COLUMNS = (*_STOCK, "route_length", "route_hours", "route_load", "overflow_chance")
"""The columns of the table of stops that follow from the others, and are not read back."""


def stop_rows(plan: Plan, evaluation: Evaluation) -> Rows:
    return [
        {"route": number, "stop": place, "retailer": stop.id, "frequency": route.frequency}
        | dict(zip(DERIVED_COLUMNS, _figures(stop, _STOCK) + _figures(priced, _TRIP), strict=True))
        | _days(plan, route)
        for number, route, priced in _numbered(plan, evaluation)
        for place, stop in enumerate(priced.stops, 1)
    ]


def route_rows(plan: Plan, evaluation: Evaluation) -> Rows:
    names = (*_TRIP, *_COSTS)
    return [
        {"route": number, "stop_count": len(route.stops), "frequency": route.frequency}
        | dict(zip(names, _figures(priced, names), strict=True))
        | _days(plan, route)
        for number, route, priced in _numbered(plan, evaluation)
    ]


def trip_rows(plan: Plan, evaluation: Evaluation) -> Rows:
    """A row for each trip in the calendar's cycle. A trip without a truck takes any free one."""
    trips: Rows = [
        {"day": day, "truck": truck, "route": number, "hours": _figures(priced, ("hours",))[0]}
        for number, route, priced in _numbered(plan, evaluation)
        for day, truck in zip(route.days, chain(route.trucks, repeat(None)), strict=False)
    ]
    return sorted(trips, key=lambda trip: (trip["day"], trip["truck"] or math.inf))


def summary_rows(
    instance: Instance, plan: Plan, evaluation: Evaluation, result: Result | None
) -> Rows:
    facts: dict[str, Any] = {
        "instance": instance.name,
        "feasible": "yes" if evaluation.feasible else "no",
    }
    facts |= dict(zip(_COSTS, _figures(evaluation, _COSTS), strict=True))
    if result:
        facts |= {key: getattr(result, key) for key in ("status", "lower_bound", "gap", "caveat")}
    if plan.calendar:
        facts |= {"cycle_days": plan.calendar.cycle_days, "trucks": plan.calendar.trucks}
        facts |= {"trucks_lower_bound": plan.calendar.lower_bound}
    return [{"figure": name, "value": value} for name, value in facts.items() if value is not None]


def _numbered(plan: Plan, evaluation: Evaluation) -> list[tuple[int, Route, RouteCost]]:
    return list(zip(range(1, len(plan.routes) + 1), plan.routes, evaluation.routes, strict=True))


def _figures(priced: object, names: tuple[str, ...]) -> list[float | None]:
    """Without rounding noise, and blank where a missing road makes a figure infinite."""
    values = [getattr(priced, name) for name in names]
    return [float(f"{value:.12g}") if math.isfinite(value) else None for value in values]


def _days(plan: Plan, route: Route) -> dict[str, Any]:
    if plan.calendar is None:
        return {}
    # Spaces between them, since a spreadsheet would take 1,8 for a number.
    days, trucks = (" ".join(map(str, values)) for values in (route.days, route.trucks))
    return {"days": days, "trucks": trucks, "cycle_days": plan.calendar.cycle_days}
