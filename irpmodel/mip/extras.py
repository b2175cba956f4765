"""What the paper's model lacks: the optional operating rules, and inequalities that speed it up."""

import math

import pyomo.environ as pyo
from pyomo.environ import quicksum

from irpmodel.mip.chords import cycles
from irpmodel.mip.model import Model


def operating_rules(m: Model) -> None:
    """A retailer's own limits need no constraint: it has no y at a service that it refuses."""
    vehicles = [service.vehicle for service in m.layout.instance.services]
    if in_shifts := [(v, n) for v, n in m.ROUTES if vehicles[n].max_hours]:

        @m.Constraint(in_shifts, doc="A trip fits in a shift")
        def shift(m: Model, v: int, n: int) -> object:
            shifts_a_day = vehicles[n].hours_per_day / vehicles[n].max_hours
            return m.days[v, n] * shifts_a_day <= m.truck[v, n]

    if any(q := [vehicle.load_quantile for vehicle in vehicles]):
        _load_service_level(m, q)


def _load_service_level(m: Model, q: list[float]) -> None:
    """With L the truck's share and W its variance, q sqrt(W) <= 1 - L, or q^2 W <= 1 - 2 L + L^2.

    L^2 is the sum of each stop's share times L y, and L y = min(L, y) because y is binary.
    """
    routes = [(v, n) for v, n in m.ROUTES if q[n]]
    visits = [(r, v, n) for r, v, n in m.STOPS if q[n]]
    m.share_if_served = pyo.Var(visits, bounds=(0, 1))
    m.share_at_most_load = pyo.Constraint(
        visits, rule=lambda m, r, v, n: m.share_if_served[r, v, n] <= m.truck_share[v, n]
    )
    m.share_only_if_served = pyo.Constraint(
        visits, rule=lambda m, r, v, n: m.share_if_served[r, v, n] <= m.y[r, v, n]
    )

    @m.Constraint(routes, doc="The load and its margin against overflow fit the truck")
    def load_service_level(m: Model, v: int, n: int) -> object:
        stops, f, capacity = m.route[v, n].stops, m.f_peak[n], m.truck_of[n].C
        variance = quicksum((m.sigma[r] / capacity) ** 2 / f * m.y[r, v, n] for r in stops)
        square = quicksum(m.mu[r] / (f * capacity) * m.share_if_served[r, v, n] for r in stops)
        return q[n] ** 2 * variance <= m.truck[v, n] - 2 * m.truck_share[v, n] + square


def strengthening(m: Model) -> None:
    chosen = m.layout.formulation
    if chosen.leaders:

        @m.Constraint(m.ROUTES, doc="Route v is used exactly when it serves retailer v")
        def leader(m: Model, v: int, n: int) -> object:
            return m.y[v, v, n] == m.z[v, n]

    if chosen.linking:

        @m.Constraint(m.STOPS, doc="Only a route that is used serves anyone")
        def linking(m: Model, r: int, v: int, n: int) -> object:
            return m.y[r, v, n] <= m.z[v, n]

    @m.Constraint(m.STOPS, doc="A retailer waits a cycle, and the shortest trip that serves it")
    def least_lead_time(m: Model, r: int, v: int, n: int) -> object:
        days = m.route[v, n].least_days[r] if chosen.shortest_trips else 0
        return m.s[r, v, n] >= math.sqrt(cycles(m, n, days)) * m.y[r, v, n]


def compact_subtours(m: Model) -> None:
    """(3) with no need for cuts: the depots send one token to each retailer, along driven arcs."""
    arcs = sorted({(i, j) for route in m.route.values() for i, j in route.arcs if j in m.R})
    m.tokens = pyo.Var(arcs, domain=pyo.NonNegativeReals)

    @m.Constraint(arcs)
    def eq3_tokens_ride(m: Model, i: int, j: int) -> object:
        return m.tokens[i, j] <= (len(m.R) - (i in m.R)) * m.drives[i, j]

    @m.Constraint(m.R)
    def eq3_token_kept(m: Model, r: int) -> object:
        brought = quicksum(m.tokens[i, j] for i, j in arcs if j == r)
        return brought - quicksum(m.tokens[i, j] for i, j in arcs if i == r) == 1
