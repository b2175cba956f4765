"""Equations (1)-(9) of Askin and Xia, made linear by a copy of each route for each service.

A service is a frequency, or on a real network a truck type, a depot and a rhythm. Site 0 is the
depot, site r is the instance's r-th retailer, and other depots follow. For route v and service n:

    z[v, n]        1 if v runs at n, f[n] times a year
    y[r, v, n]     1 if it does, and serves r                    the paper's y[r, v] * z[v, n]
    x[i, j, v, n]  1 if it does, and drives from i straight to j the paper's x[i, j, v] * z[v, n]
    s[r, v, n]     y[r, v, n] * sqrt(lead time * f_peak[n]), bounded from below in chords.py

Sets and data, from build.py:

    R, V, N              the retailers, routes and services
    ROUTES, STOPS, ARCS  the indices that z, y and x have; a ban is an index that is left out
    route[v, n]          that copy's depot, stops and arcs; `layout` holds what they come from
    truck_of[n]          a, c, C, D: the cost a trip and a unit of distance, capacity and range
    f[n], d[i, j]        trips a year, and distance
    f_peak[n]            f[n], or for a pattern the frequency with the same largest delivery
    f_stock[n]           f[n], or for a pattern the frequency with the same cycle stock
    mu[r], sigma[r]      the mean and standard deviation of a year's demand, as room in a truck
    h_mu[r]              holding cost * mean, over the retailer's products
    h_z_sigma[r]         holding cost * safety factor * standard deviation, likewise
    service_hours[r]     the time at a stop
    z_alpha, h[r]        the safety factor, and the holding cost of a retailer without products
    a, c, C, D           those of `truck_of`, where there is one type of truck

Expressions:

    length[v, n]                a trip's distance
    truck_share[v, n]           its mean load, as a share of C
    truck[v, n]                 the share that a limit allows: z[v, n], or 1 without `linking`
    drives[i, j], serves[r, v]  x summed over v and n, and y summed over n
    frequency[r], route_count   a retailer's deliveries a year, and the number of routes used

The objective and the constraints eq1 to eq8 have the paper's numbers. Other files add:

    clock.py   days[v, n], a trip's duration; wages, its cost in (1); and for windows waits[r, v, n]
               and begins[i, j, v, n], the hour at which work at i begins, with window_flow,
               window_opens and window_closes, and grace, the hours that a solver may be late
    chords.py  root[v, n], the square root in s; chords[v, n] and eq1_lead_time, which bound both
    extras.py  the rules shift and load_service_level, the latter with share_if_served[r, v, n],
               share_at_most_load and share_only_if_served; the valid inequalities leader, linking
               and least_lead_time; and tokens[i, j], eq3_tokens_ride and eq3_token_kept, which
               state (3) without cuts
    counts.py  count_mean_hours and count_mean_trips, for a limited fleet's average day; and
               count_hours and count_trips for each day, with offset[v, n, k], a route's first day,
               count_one_offset, day_share[v, n, k], overnight[v, n] and count_day_share
    build.py   max_routes; cost_as_built and rules_as_built, to tell what a user has changed
    loop.py    excluded, which cuts off what the evaluator or the calendar does not accept
    objective.py  scaled_cost, the objective as a solver sees it
"""

import math
from typing import TypeAlias

import pyomo.environ as pyo
from pyomo.environ import quicksum

Model: TypeAlias = pyo.ConcreteModel


def variables(m: Model) -> None:
    """(9) The decisions are binary. Only the combinations in `m.route` exist."""
    m.x = pyo.Var(m.ARCS, domain=pyo.Binary)
    m.y = pyo.Var(m.STOPS, domain=pyo.Binary)
    m.z = pyo.Var(m.ROUTES, domain=pyo.Binary)
    m.s = pyo.Var(m.STOPS, domain=pyo.NonNegativeReals)

    @m.Expression(m.ROUTES)
    def length(m: Model, v: int, n: int) -> object:
        return quicksum(m.d[i, j] * m.x[i, j, v, n] for i, j in m.route[v, n].arcs)

    @m.Expression(m.ROUTES)
    def truck_share(m: Model, v: int, n: int) -> object:
        a_year = m.f_peak[n] * m.truck_of[n].C
        return quicksum(m.mu[r] / a_year * m.y[r, v, n] for r in m.route[v, n].stops)


def objective(m: Model) -> None:
    """(1) Transport, cycle stock and safety stock, a year."""
    transport = quicksum(
        m.f[n] * (m.truck_of[n].a * m.z[v, n] + m.truck_of[n].c * m.length[v, n])
        for v, n in m.ROUTES
    )
    cycle = quicksum(m.h_mu[r] / (2 * m.f_stock[n]) * m.y[r, v, n] for r, v, n in m.STOPS)
    safety = quicksum(m.h_z_sigma[r] / math.sqrt(m.f_peak[n]) * m.s[r, v, n] for r, v, n in m.STOPS)
    m.eq1_cost = pyo.Objective(expr=transport + cycle + safety)


def routing(m: Model) -> None:
    @m.Constraint(m.STOPS, doc="(2) A route leaves each retailer that it enters")
    def eq2_flow(m: Model, r: int, v: int, n: int) -> object:
        entering = quicksum(m.x[i, r, v, n] for i in m.route[v, n].before[r])
        return entering == quicksum(m.x[r, j, v, n] for j in m.route[v, n].after[r])

    @m.Constraint(m.ROUTES, doc="(2) A route that is used leaves its depot once")
    def eq2_depot(m: Model, v: int, n: int) -> object:
        depot = m.route[v, n].depot
        return quicksum(m.x[depot, j, v, n] for j in m.route[v, n].after[depot]) == m.z[v, n]

    m.eq3_subtours = pyo.ConstraintList(doc="(3) No subtours; cuts.py adds those that are needed")

    @m.Constraint(m.STOPS, doc="(4) A route enters the retailers that it serves")
    def eq4_visit(m: Model, r: int, v: int, n: int) -> object:
        return quicksum(m.x[i, r, v, n] for i in m.route[v, n].before[r]) == m.y[r, v, n]


def assignment(m: Model) -> None:
    @m.Constraint(m.R, doc="(5) Each retailer is on one route")
    def eq5_one_route(m: Model, r: int) -> object:
        return quicksum(m.y[r, v, n] for v, n in m.ROUTES if (r, v, n) in m.STOPS) == 1

    @m.Constraint(m.V, doc="(6) A route has one service, or none if it is not used")
    def eq6_one_frequency(m: Model, v: int) -> object:
        return quicksum(m.z[v, n] for n in m.N if (v, n) in m.ROUTES) <= 1


def limits(m: Model) -> None:
    """Each limit is a share of the truck's, so that the user's units do not reach the solver."""

    @m.Constraint(m.ROUTES, doc="(7) The mean load fits the truck")
    def eq7_capacity(m: Model, v: int, n: int) -> object:
        return m.truck_share[v, n] <= m.truck[v, n]

    @m.Constraint(m.ROUTES, doc="(8) The route is within the truck's range")
    def eq8_distance(m: Model, v: int, n: int) -> object:
        limit = m.truck_of[n].D
        return m.length[v, n] / limit <= m.truck[v, n] if limit else pyo.Constraint.Skip
