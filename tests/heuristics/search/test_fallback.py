"""What becomes of a plan that the calendar refuses."""

import pytest

from heuristics.core.control import Control
from heuristics.core.route_cost import plan_cost
from heuristics.search.fallback import offer_eased
from irpmodel.prepare.arrays import to_network
from tests.support import by_hand

OWN = {"id": "own", "capacity": 100, "fixed_cost": 5, "cost_per_distance": 0.5, "count": 1}
HIRED = OWN | {"id": "hired", "fixed_cost": 9, "count": None}


@pytest.mark.parametrize(
    ("vehicles", "routes", "services"), [([OWN], [[1], [2]], [0, 0]), ([OWN, HIRED], [[1, 2]], [2])]
)
def test_a_refused_route_goes_to_a_hired_truck_or_is_split(vehicles, routes, services):
    network, control = to_network(by_hand().replace(vehicle=None, vehicles=vehicles)), Control()
    control.fits_fleet = lambda plan, chosen: (plan, chosen) != ([[1, 2]], [0])
    offer_eased(network, control, [[1, 2]], [0])
    assert (control.best, control.services) == (routes, services)
    assert control.cost == pytest.approx(plan_cost(network, routes, services))
