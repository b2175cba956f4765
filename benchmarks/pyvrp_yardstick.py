"""PyVRP as a yardstick for `search`, on instances without the optional operating rules.

PyVRP knows nothing of frequencies or stock. Each frequency therefore becomes a kind of truck that
carries a year's trips, and whose arcs charge the stock cost of the store that they lead to. Safety
stock is charged at a typical trip time. The routes that come back are priced by the true cost.
"""

import math

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import irpmodel
from irpmodel.prepare.arrays import to_network
from irpmodel.problem.evaluation import plan_from_sites

TYPICAL_SHARE_OF_RANGE = 0.7
MONEY_UNITS, LENGTH_UNITS = 10, 100  # PyVRP counts in whole numbers


def pyvrp_cost(instance: irpmodel.Instance, seconds: float, seed: int) -> float:
    """The true cost of PyVRP's plan; infinite if that plan is infeasible."""
    return _true_cost(instance, _as_pyvrp_data(instance), seconds, seed)


def pyvrp_cost_of_file(path: str, seconds: float, seed: int) -> float:
    """The same for a VRPLIB file with rounded distances, which PyVRP reads by itself."""
    return _true_cost(irpmodel.read(path), pyvrp.read(path, "round"), seconds, seed)


def _true_cost(
    instance: irpmodel.Instance, data: pyvrp.ProblemData, seconds: float, seed: int
) -> float:
    solution = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    routes = [
        [visit.idx + 1 for visit in route if visit.is_client()] for route in solution.routes()
    ]
    evaluation = irpmodel.evaluate(instance, plan_from_sites(instance, routes))
    return evaluation.cost if evaluation.feasible else math.inf


def _as_pyvrp_data(instance: irpmodel.Instance) -> pyvrp.ProblemData:
    network, vehicle = to_network(instance), instance.vehicle
    sites, longest = network.sites, vehicle.max_distance or network.matrix.max(axis=1).sum()
    truck = network.services[0]
    trip_years = TYPICAL_SHARE_OF_RANGE * longest * truck.hours_per_distance * truck.years_per_hour
    kinds, arc_costs = [], []
    for profile, frequency in enumerate(instance.frequencies):
        stock = sites.holding / 2 / frequency + sites.safety * math.sqrt(1 / frequency + trip_years)
        yearly = frequency * vehicle.cost_per_distance * network.matrix + stock
        arc_costs.append(np.rint(MONEY_UNITS * yearly * (1 - np.eye(len(sites)))).astype(int))
        kinds.append(
            pyvrp.VehicleType(
                num_available=max(4, len(sites) // 4),
                capacity=[math.floor(vehicle.capacity * frequency)],
                fixed_cost=round(MONEY_UNITS * vehicle.fixed_cost * frequency),
                shift_duration=math.floor(LENGTH_UNITS * longest),  # Durations stand for lengths.
                profile=profile,
            )
        )
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(site.x or 0, site.y or 0) for site in instance.sites],
        clients=[pyvrp.Client(i, [math.ceil(sites.demand[i])]) for i in range(1, len(sites))],
        depots=[pyvrp.Depot(0)],
        vehicle_types=kinds,
        distance_matrices=arc_costs,
        duration_matrices=[np.ceil(LENGTH_UNITS * network.matrix).astype(int)] * len(kinds),
    )
