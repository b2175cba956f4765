"""The square root in (1), bounded from below by chords.

A route's lead time is `cycles / f_peak`, where `cycles = 1 + f_peak * trip days / days_per_year`.
Its root is concave, so a broken line through some of its points lies below it, and meets it there.
"""

import bisect
import math
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo
from pyomo.environ import quicksum

from irpmodel.mip.layout import SLACK, Key
from irpmodel.mip.model import Model

FIRST_ERROR = 0.01
"""The share of the root that the first chords may miss. On the paper's data that is one or two."""

MOST_EVEN_CHORDS = 200


def safety_stock(m: Model) -> None:
    m.root = pyo.Var(m.ROUTES, domain=pyo.NonNegativeReals)
    m.chords = pyo.Block(m.ROUTES)

    @m.Constraint(m.STOPS, doc="(1) A retailer on the route waits for the route's lead time")
    def eq1_lead_time(m: Model, r: int, v: int, n: int) -> object:
        largest = math.sqrt(SLACK * cycles(m, n, m.route[v, n].most_days))
        return m.s[r, v, n] >= m.root[v, n] - largest * (m.z[v, n] - m.y[r, v, n])


def cycles(m: Model, n: int, days: float) -> float:
    """The lead time of a trip of so many days, in delivery cycles."""
    return 1 + m.f_peak[n] * days / m.layout.instance.days_per_year


def draw_even_chords(m: Model, key: Key, error: float) -> float:
    """Give a route chords that miss at most the share `error`. Returns the share that they miss."""
    route = m.route[key]
    shortest = route.least_days[route.depot] if m.layout.formulation.shortest_trips else 0
    least = cycles(m, key[1], shortest)
    most = SLACK * cycles(m, key[1], route.most_days)
    count = 1
    while (missed := chord_error((most / least) ** (1 / count))) > error:
        if count == MOST_EVEN_CHORDS:
            break
        count += 1
    _draw(m, key, np.geomspace(least, most, count + 1).tolist())
    return missed


def chord_error(ratio: float) -> float:
    """The largest share of sqrt(t) that the chord from t = a to t = ratio * a misses."""
    return 1 - 2 * ratio**0.25 / (1 + ratio**0.5)


def shortfall(m: Model, key: Key, days: float) -> float:
    """The share of the root that a route's chords miss on a trip of so many days."""
    points, point = m.chords[key].points, cycles(m, key[1], days)
    return 1 - float(np.interp(point, points, np.sqrt(points))) / math.sqrt(point)


def refine(m: Model, key: Key, days: float) -> None:
    """Make a route's chords meet the root on a trip of so many days."""
    points = list(m.chords[key].points)
    bisect.insort(points, cycles(m, key[1], days))
    _draw(m, key, points)


def _draw(m: Model, key: Key, points: list[float]) -> None:
    """`filled[k]` is how much of chord k the trip covers, and `passed[k]` says: all of it."""
    b, used = m.chords[key], m.z[key]
    for component in list(b.component_objects()):
        b.del_component(component)
    b.points = points
    count = len(points) - 1
    b.filled = pyo.Var(range(count), bounds=(0, 1))
    b.passed = pyo.Var(range(count - 1), domain=pyo.Binary)

    def along(values: list[float]) -> object:
        steps = enumerate(pairwise(values))
        return values[0] * used + quicksum((end - start) * b.filled[k] for k, (start, end) in steps)

    trip = m.f_peak[key[1]] / m.layout.instance.days_per_year * m.days[key]
    b.covers_trip = pyo.Constraint(expr=along(points) >= used + trip)
    b.gives_root = pyo.Constraint(expr=along([math.sqrt(t) for t in points]) == m.root[key])
    b.in_order = pyo.ConstraintList()
    b.in_order.add(b.filled[0] <= used)
    for k in range(count - 1):
        b.in_order.add(b.passed[k] <= b.filled[k])
        b.in_order.add(b.filled[k + 1] <= b.passed[k])
