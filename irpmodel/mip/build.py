"""Put the model together from an instance."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.environ import quicksum

from heuristics.core.control import Control
from irpmodel.mip import chords, clock, counts, extras, model
from irpmodel.mip.candidates import peak_frequency, stock_frequency
from irpmodel.mip.layout import Layout, check_size, checkpoint, lay_out
from irpmodel.mip.model import Model
from irpmodel.mip.options import Formulation
from irpmodel.prepare.feasibility import feasible_network, no_plan_exists
from irpmodel.problem.errors import InputError, quote
from irpmodel.problem.instance import Instance, check_instance


class Truck(NamedTuple):
    """A vehicle type under the paper's letters."""

    a: float
    c: float
    C: float
    D: float | None


def build_model(instance: Instance, /, **formulation: Any) -> Model:
    """The Pyomo model (1)-(9), to read, or to add to and hand to `solve_model` or `export_model`.

    The keywords are `leaders`, `elimination`, `linking`, `shortest_trips` and `max_routes`.
    For constraints of your own there are `drives[i, j]`, `serves[r, v]`, `frequency[r]` and
    `route_count`, where a site is its number in `instance.site_numbers`, and the depot is 0.
    Further depots follow the retailers, and service `n` is `instance.services[n]`.

    Raises:
        InputError: A keyword is wrong, or the model is too large to build.
        InfeasibleError: Some retailer fits on no route.
    """
    check_instance(instance)
    chosen = Formulation(**formulation)
    check_size(instance, chosen)
    feasible_network(instance)
    return build(lay_out(instance, chosen))


def build(layout: Layout, control: Control | None = None) -> Model:
    """Raises Stopped as soon as `control` says stop."""
    served = {r for route in layout.candidates.values() for r in route.stops}
    if len(served) < len(layout.order):
        raise no_plan_exists(layout.instance)
    m = pyo.ConcreteModel(name="inventory_routing")
    m.layout, m.route = layout, layout.candidates
    for step in (
        _sets,
        _parameters,
        model.variables,
        _totals,
        model.objective,
        model.routing,
        model.assignment,
        model.limits,
        clock.trip_time,
        clock.cost_per_hour,
        clock.windows,
        chords.safety_stock,
        extras.operating_rules,
        counts.truck_counts,
        extras.strengthening,
    ):
        checkpoint(control)
        step(m)
    for key in m.ROUTES:
        checkpoint(control)
        chords.draw_even_chords(m, key, chords.FIRST_ERROR)
    m.cost_as_built = [m.eq1_cost.expr]  # In a list, or Pyomo would take it for a component.
    m.rules_as_built = [
        rows
        for rows in m.component_objects(pyo.Constraint, descend_into=False)
        if rows.name != "linking"
    ]
    return m


def _sets(m: Model) -> None:
    routes = m.route.items()
    m.R = pyo.RangeSet(len(m.layout.order), doc="retailers")
    m.V = pyo.Set(initialize=sorted({v for v, _ in m.route}), doc="routes")
    m.N = pyo.RangeSet(0, len(m.layout.instance.services) - 1, doc="services")
    m.ROUTES = pyo.Set(initialize=list(m.route), dimen=2)
    m.STOPS = pyo.Set(initialize=[(r, *key) for key, c in routes for r in c.stops], dimen=3)
    m.ARCS = pyo.Set(initialize=[arc + key for key, c in routes for arc in c.arcs], dimen=4)


def _parameters(m: Model) -> None:
    """Plain numbers under the paper's letters. The sets depend on them, so they cannot change."""
    instance = m.layout.instance
    retailers, z = dict(enumerate(instance.retailers, 1)), instance.z
    vehicles, rhythms = zip(*((s.vehicle, s.rhythm) for s in instance.services), strict=True)
    m.truck_of = [
        Truck(v.fixed_cost, v.cost_per_distance, v.capacity, v.max_distance) for v in vehicles
    ]
    if len(instance.vehicle_types) == 1:
        m.a, m.c, m.C, m.D = m.truck_of[0]
    m.f = tuple(rhythm.trips for rhythm in rhythms)
    m.f_peak, m.f_stock = list(map(peak_frequency, rhythms)), list(map(stock_frequency, rhythms))
    rows = m.layout.roads.distances.written.tolist()
    m.d = {(i, j): distance for i, row in enumerate(rows) for j, distance in enumerate(row)}
    m.mu = {r: instance.loads[r].mean for r in retailers}
    m.sigma = {r: math.sqrt(instance.loads[r].variance) for r in retailers}
    demands = {r: retailer.demands for r, retailer in retailers.items()}
    m.h_mu = {r: sum(d.holding_cost * d.demand_mean for d in demands[r]) for r in retailers}
    m.h_z_sigma = {r: sum(d.holding_cost * z * d.demand_std for d in demands[r]) for r in retailers}
    m.z_alpha, m.h = z, {r: retailer.holding_cost for r, retailer in retailers.items()}
    m.service_hours = {r: retailer.service_hours for r, retailer in retailers.items()}


def _totals(m: Model) -> None:
    """Sums over the copies. They exist for every index, which suits a user's own constraints."""
    chosen = m.layout.formulation
    driving, serving, frequencies = defaultdict(list), defaultdict(list), defaultdict(list)
    for (i, j, _, _), x in m.x.items():
        driving[i, j].append(x)
    for (r, v, n), y in m.y.items():
        serving[r, v].append(y)
        frequencies[r].append(m.f[n] * y)
    m.drives = pyo.Expression(list(m.d), rule=lambda m, i, j: quicksum(driving[i, j]))
    m.serves = pyo.Expression(m.R, m.V, rule=lambda m, r, v: quicksum(serving[r, v]))
    m.frequency = pyo.Expression(m.R, rule=lambda m, r: quicksum(frequencies[r]))
    m.route_count = pyo.Expression(expr=quicksum(m.z.values()))
    m.truck = pyo.Expression(m.ROUTES, rule=lambda m, v, n: m.z[v, n] if chosen.linking else 1)
    if chosen.max_routes:
        m.max_routes = pyo.Constraint(expr=m.route_count <= chosen.max_routes)


def check_intact(m: Any) -> None:
    """Refuse a user's model unless it is ours with additions."""
    if not isinstance(getattr(m, "layout", None), Layout):
        raise InputError(f"model is {quote(m)}; give a model from build_model(instance)")
    objectives = list(m.component_data_objects(pyo.Objective, active=True))
    goal = objectives[0] if len(objectives) == 1 else None
    if goal is None or goal.expr is not m.cost_as_built[0] or not goal.is_minimizing():
        raise InputError(
            "the model's objective was changed, and only the yearly cost can be checked and "
            "bounded; keep eq1_cost as it is, and state your wish as a constraint"
        )
    for rows in m.rules_as_built:
        parts = [rows, *rows.values(), rows.parent_block()]
        if parts[-1] is None or not all(part.active for part in parts):
            raise InputError(
                f"{rows.name} is deactivated or deleted, but every plan is checked against the "
                "instance; keep it, and ease a limit with instance.with_settings(...)"
            )
