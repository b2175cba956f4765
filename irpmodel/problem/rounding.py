"""What holds however the evaluator's sums are rounded."""

from irpmodel.problem.cost import RouteCost
from irpmodel.problem.instance import Instance
from irpmodel.problem.rules import TOLERANCE

ROUNDING_A_STOP = 5e-16


def is_overloaded_in_any_order(instance: Instance, route: RouteCost) -> bool:
    """A load at the very limit may fit when the same stops are added up in another order."""
    vehicle, size = route.service.vehicle, len(route.stops)
    rounding = ROUNDING_A_STOP * size if size > 1 else 0
    load = route.load + vehicle.load_quantile * route.load_std
    return load * (1 - rounding) > vehicle.capacity * TOLERANCE
