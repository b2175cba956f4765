"""The clock: how long a trip takes, what its hours cost, and the windows that it has to meet."""

import pyomo.environ as pyo
from pyomo.environ import quicksum

from irpmodel.mip.candidates import MARGIN
from irpmodel.mip.model import Model


def trip_time(m: Model) -> None:
    """Loading, driving, service and waiting."""
    instance, roads = m.layout.instance, m.layout.roads
    if instance.has_windows:
        m.waits = pyo.Var(m.STOPS, domain=pyo.NonNegativeReals)
    written = roads.driving.written.tolist()

    @m.Expression(m.ROUTES)
    def days(m: Model, v: int, n: int) -> object:
        route, fleet = m.route[v, n], instance.services[n].fleet
        driving = m.length[v, n]
        if roads.durations:
            driving = quicksum(written[i][j] * m.x[i, j, v, n] for i, j in route.arcs)
        hours = quicksum(m.service_hours[r] * m.y[r, v, n] for r in route.stops)
        if fleet.depot.loading_hours:
            hours += fleet.depot.loading_hours * m.z[v, n]
        if instance.has_windows:
            hours += quicksum(m.waits[r, v, n] for r in route.stops)
        return roads.days(fleet.vehicle, driving, hours)


def cost_per_hour(m: Model) -> None:
    vehicles = [service.vehicle for service in m.layout.instance.services]
    a_day = [vehicle.cost_per_hour * vehicle.hours_per_day for vehicle in vehicles]
    if any(a_day):
        m.wages = pyo.Expression(
            expr=quicksum(m.f[n] * a_day[n] * m.days[v, n] for v, n in m.ROUTES)
        )
        m.eq1_cost.set_value(m.eq1_cost.expr + m.wages)


def windows(m: Model) -> None:
    """The time of day flows along the driven arcs, so no constraint needs a big number.

    A trip may start at any hour. Waiting never lowers the cost, so the least that the rows allow is
    the waiting that the best start cannot avoid.
    """
    instance = m.layout.instance
    if not instance.has_windows:
        return
    opens, closes = zip(*(site.opening_hours for site in instance.sites), strict=True)
    driving = {v: m.layout.roads.driving_hours(v).tolist() for v in instance.vehicle_types}
    fleets = [(service.fleet, driving[service.vehicle]) for service in instance.services]
    m.begins = pyo.Var(m.ARCS, domain=pyo.NonNegativeReals)
    m.grace = pyo.Expression(expr=0)

    def leg(i: int, j: int, n: int) -> float:
        """Hours from the beginning of loading or service at i to the arrival at j."""
        fleet, hours = fleets[n]
        return float(m.service_hours.get(i, fleet.depot.loading_hours) + hours[i][j])

    @m.Constraint(m.STOPS, doc="Service begins when the truck has arrived and waited")
    def window_flow(m: Model, r: int, v: int, n: int) -> object:
        route = m.route[v, n]
        arrives = quicksum(
            m.begins[i, r, v, n] + leg(i, r, n) * m.x[i, r, v, n] for i in route.before[r]
        )
        return arrives + m.waits[r, v, n] == quicksum(m.begins[r, j, v, n] for j in route.after[r])

    @m.Constraint(m.ARCS, doc="Nothing begins at a site before it opens")
    def window_opens(m: Model, i: int, j: int, v: int, n: int) -> object:
        if not opens[i]:
            return pyo.Constraint.Skip
        return m.begins[i, j, v, n] >= opens[i] * m.x[i, j, v, n]

    @m.Constraint(m.ARCS, doc="It begins before the site closes, and in time for the next")
    def window_closes(m: Model, i: int, j: int, v: int, n: int) -> object:
        here, there = (min(closes[site], m.route[v, n].last_hour) * MARGIN for site in (i, j))
        return m.begins[i, j, v, n] <= (min(here, there - leg(i, j, n)) + m.grace) * m.x[i, j, v, n]
