"""A small real network whose names are awkward, and whose figures can be worked out by hand."""

from irpmodel import Instance, Plan, Route

VAN, TRUCK, NORTH, SOUTH, KEGS = "=van", "<b>$x^$", "007", "@South\a", "-kegs<i>"


def chain(**changes):
    """Trucks drive 10 an hour. Monday to Friday sell a seventh of a week each, Saturday two."""
    costs = {"fixed_cost": 10, "cost_per_distance": 1, "speed": 100}
    stock = {"demand_std": 0, "holding_cost": 1}
    goods = [{"id": "dry", "demand_mean": 364, **stock}, {"id": KEGS, "demand_mean": 728, **stock}]
    data = {
        "week": [1, 1, 1, 1, 1, 2, 0],
        "patterns": ["Mon Thu", "Tue", "Thu/2"],
        "safety_factor": 2,
        "products": [{"id": "dry"}, {"id": KEGS, "size": 0.5}],
        "vehicles": [
            {"id": VAN, "capacity": 15, "count": 1, **costs},
            {"id": TRUCK, "capacity": 40, **costs, "fixed_cost": 50},
        ],
        "depots": [
            {"id": NORTH, "x": 0, "y": 0, "loading_hours": 1 / 7, "window": [5, 20]},
            {"id": SOUTH, "x": 100, "y": 0},
        ],
        "retailers": [
            {"id": "A", "x": 10, "y": 0, "products": goods, "window": [8, 8]},
            {"id": "B", "x": 20, "y": 0, "demand_mean": 364, **stock},
            {"id": "C", "x": 90, "y": 0, "demand_mean": 728, **stock},
        ],
    }
    return Instance(**data | changes)


PLAN = Plan(
    routes=[
        Route(stops=["A", "B"], pattern="Mon Thu", vehicle=VAN, depot=NORTH, start=7 - 1 / 7),
        Route(stops=["C"], pattern="Thu/2", vehicle=TRUCK, depot=SOUTH, start=9.123456789),
    ]
)
SCHEDULED = Plan(
    routes=[
        PLAN.routes[0].replace(days=[1, 4, 8, 11], trucks=[1] * 4),
        PLAN.routes[1].replace(days=[11], trucks=[1]),
    ],
    calendar={"cycle_days": 14},
)
FLAT = Plan(routes=[Route(stops=[id], frequency=104) for id in "ABC"])
