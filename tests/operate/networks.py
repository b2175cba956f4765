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


WEEK = [1, 1, 1, 2, 2, 3, 0]


def weekly_route(pattern, demand_mean, **settings):
    """Every retailer on one route of length 200, which takes no time."""
    data = SETTINGS | {"week": WEEK, "patterns": [pattern], "days_per_year": 364}
    data |= {"xy": [(0, 0)] + [(100, 0)] * len(demand_mean), "demand_mean": demand_mean}
    instance = Instance.from_arrays(**data | settings)
    stops = [retailer.id for retailer in instance.retailers]
    return instance, Plan(routes=[Route(stops=stops, pattern=pattern)])


def two_products(weekly=False, load_std=None):
    """One retailer whose weekly delivery takes 100 of a truck's 110."""
    instance, plan = weekly_route("Mon", [1], capacity=110)
    if not weekly:
        instance, plan = one_route([1], 52, capacity=110, days_per_year=364, speed=None)
    products = [
        {"id": "dry", "demand_mean": 2600, "demand_std": 30, "holding_cost": 10},
        {"id": "kegs", "demand_mean": 1300, "demand_std": 20, "holding_cost": 40},
    ]
    retailer = {"id": "R1", "x": 100, "y": 0, "products": products, "load_std": load_std}
    sizes = [{"id": "dry"}, {"id": "kegs", "size": 2}]
    return instance.replace(products=sizes, retailers=[retailer]), plan
