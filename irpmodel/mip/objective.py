"""The objective as a solver gets it: in a unit that the solver's tolerances can carry.

Those tolerances are absolute, so what a solve proves depends on the size of its numbers. The costs
are therefore scaled to the best plan, and scaled anew whenever a far cheaper one turns up.
"""

import math
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from heuristics.core.control import Control
from irpmodel.mip.model import Model

TYPICAL_COST = 1e4  # what the best plan costs in the solver's unit
DRIFT = 8  # the factor by which it may stray from that
DEAREST_TERM = 100 * TYPICAL_COST
"""No better plan has a dearer term, and a lower coefficient can only lower a bound."""

DOUBT = 1e-5 * TYPICAL_COST
"""What a bound far below the typical cost gives up: a million times the solver's tolerances."""


class ScaledObjective:
    """Keeps `m.scaled_cost`, which takes the place of `m.eq1_cost`."""

    def __init__(self, m: Model, control: Control) -> None:
        self._model, self._control = m, control
        linear = generate_standard_repn(m.eq1_cost.expr, quadratic=False)
        self._constant = linear.constant  # of the variables that the user has fixed
        self._costs = pyo.ComponentMap(zip(linear.linear_vars, linear.linear_coefs, strict=True))
        for x, cost in _beyond_the_farthest(m):
            self._costs[x] = self._costs.get(x, 0.0) + cost
        m.eq1_cost.deactivate()
        m.scaled_cost = pyo.Objective(expr=0)
        self.rescale()

    @property
    def has_drifted(self) -> bool:
        cost = self._control.cost * self.scale
        return 0 < cost < math.inf and not TYPICAL_COST / DRIFT <= cost <= TYPICAL_COST * DRIFT

    def rescale(self) -> None:
        control = self._control
        known = (control.cost if math.isfinite(control.cost) else control.bound) or TYPICAL_COST
        self.scale = 2.0 ** round(math.log2(TYPICAL_COST / known))
        terms = (min(self.scale * cost, DEAREST_TERM) * x for x, cost in self._costs.items())
        constant = min(self.scale * self._constant, DEAREST_TERM)
        self._model.scaled_cost.set_value(pyo.quicksum(terms) + constant)

    def proven(self, bound: float) -> float:
        """A solver's bound as money, less whatever its tolerances could have added."""
        is_resolved = bound >= TYPICAL_COST / DRIFT / 2
        return (bound if is_resolved else bound - DOUBT) / self.scale


def _beyond_the_farthest(m: Model) -> Iterator[tuple[Any, float]]:
    """What arcs cost above the length that they are written with. Only the rows need them short."""
    instance, roads = m.layout.instance, m.layout.roads
    further, longer = ((r.arcs - r.written).tolist() for r in (roads.distances, roads.driving))
    for (i, j, _, n), x in m.x.items():
        if (further[i][j] or longer[i][j]) and not x.fixed:
            vehicle = instance.services[n].vehicle
            # Under windows, the model may already pay for those hours as waiting.
            days = 0 if instance.has_windows else roads.days(vehicle, longer[i][j])
            wages = vehicle.cost_per_hour * vehicle.hours_per_day * days
            yield x, m.f[n] * (vehicle.cost_per_distance * further[i][j] + wages)
