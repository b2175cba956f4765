"""Small networks whose trips take chosen times, and a solved example."""

from functools import cache

import irpmodel
from irpmodel import Instance, Plan, Route
from irpmodel.solver.quick_calendar import with_calendar

SETTINGS = {
    "days_per_year": 350,
    "safety_factor": 1.96,
    "capacity": 150,
    "fixed_cost": 5,
    "cost_per_distance": 0.1,
    "holding_cost": 10,
    "demand_std": 0,
}


def trips(*routes, **settings):
    """An instance and its plan, from pairs of trips a year and hours a trip."""
    frequencies, hours = zip(*routes, strict=True)
    data = SETTINGS | {"frequencies": frequencies, "service_hours": hours}
    data |= {"xy": [(0, 0)] * (len(routes) + 1), "demand_mean": [1] * len(routes)}
    plan = [Route(stops=[f"R{i}"], frequency=f) for i, f in enumerate(frequencies, 1)]
    return Instance.from_arrays(**data | settings), Plan(routes=plan)


def one_route(demand_mean, frequency=50, **settings):
    """Every retailer on one route of length 200, which takes 0.4 days."""
    size = len(demand_mean)
    data = SETTINGS | {"frequencies": [frequency], "speed": 500, "demand_mean": demand_mean}
    instance = Instance.from_arrays(**data | {"xy": [(0, 0)] + [(100, 0)] * size} | settings)
    stops = [retailer.id for retailer in instance.retailers]
    return instance, Plan(routes=[Route(stops=stops, frequency=frequency)])


@cache
def solved(name="s27-n50", **settings):
    instance = irpmodel.example(name).with_settings(**settings)
    return with_calendar(irpmodel.solve(instance, "search", iterations=2000, threads=1), None, 2000)
