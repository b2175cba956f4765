"""The plan file."""

from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from typing import Any

from irpmodel.cost import RouteCost
from irpmodel.errors import InputError, quote
from irpmodel.evaluation import Evaluation
from irpmodel.io.instance_json import FORMAT, check_format
from irpmodel.plan import Plan, Route
from irpmodel.result import Result


def plan_from_json(data: Mapping[str, Any]) -> Plan:
    """Only the routes and the stated cost are read: the rest of a plan file follows from them."""
    check_format(data)
    if "routes" not in data:
        if "retailers" in data:
            raise InputError("this is an instance; give a plan file here")
        raise InputError('routes is missing; add "routes": [{"stops": [...], "frequency": ...}]')
    routes, cost = data["routes"], data.get("cost")
    if isinstance(routes, list):
        routes = [_known_keys(route) for route in routes]
    if cost is not None and (isinstance(cost, bool) or not isinstance(cost, int | float)):
        raise InputError(f"cost is {quote(cost)}; give a number, or leave it out")
    return Plan(routes=routes, stated_cost=cost)


def _known_keys(route: Any) -> Any:
    if not isinstance(route, dict):
        return route
    return {key: value for key, value in route.items() if key in Route.model_fields}


def plan_to_json(plan: Plan) -> dict[str, Any]:
    cost = {} if plan.stated_cost is None else {"cost": plan.stated_cost}
    routes = [route.model_dump(exclude_defaults=True) for route in plan.routes]
    return {"format": FORMAT, **cost, "routes": routes}


def result_to_json(result: Result) -> dict[str, Any]:
    routes = zip(result.plan.routes, result.evaluation.routes, strict=True)
    data = {
        "format": FORMAT,
        "instance": result.instance.name,
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "bound_argument": result.bound_argument,
        **({"caveat": result.caveat} if result.caveat else {}),
        **_cost_split(result.evaluation),
        "direct_cost": result.direct_cost,
        "method": result.method,
        "seed": result.seed,
        "seconds": round(result.seconds, 3),
        "iterations": result.iterations,
        "routes": [
            route.model_dump(exclude_defaults=True) | _route_figures(priced)
            for route, priced in routes
        ],
    }
    if result.rounds:
        data["rounds"] = [_as_dict(entry) for entry in result.rounds]
    return data


def _as_dict(entry: Any) -> dict[str, Any]:
    assert is_dataclass(entry) and not isinstance(entry, type)
    return asdict(entry)


def evaluation_to_json(evaluation: Evaluation) -> dict[str, Any]:
    return {
        "feasible": evaluation.feasible,
        "cost": evaluation.cost,
        **_cost_split(evaluation),
        "violations": [asdict(violation) for violation in evaluation.violations],
        "routes": [
            {
                "stops": [stop.id for stop in route.stops],
                "frequency": route.frequency,
                **_route_figures(route),
                **_cost_split(route),
                "retailers": [asdict(stop) for stop in route.stops],
            }
            for route in evaluation.routes
        ],
    }


def _cost_split(priced: Evaluation | RouteCost) -> dict[str, float]:
    parts = ("transport_cost", "cycle_stock_cost", "safety_stock_cost")
    return {part: getattr(priced, part) for part in parts}


def _route_figures(route: RouteCost) -> dict[str, float]:
    figures = ("length", "hours", "load", "overflow_chance", "cost")
    return {figure: getattr(route, figure) for figure in figures}
