"""Calendars of real networks, against enumeration."""

import math
from itertools import pairwise, product

import numpy as np
import pytest

import irpmodel
from heuristics.core.control import Control
from irpmodel import evaluate, schedule
from irpmodel.calendar import packing
from irpmodel.calendar.backtracking import backtrack
from irpmodel.calendar.fleet_check import FleetCheck
from irpmodel.calendar.model import CalendarModel
from irpmodel.calendar.trips import route_trips
from irpmodel.problem.evaluation import plan_from_sites
from tests.calendar.support import direct, stores

PATTERNS = ["Mon-Sat", "Mon Wed Fri", "Mon Thu", "Mon", "Mon/2", "Wed/2", "Mon Wed/2"]


def random_case(seed):
    """Five routes of whole hours, each with its windows of whole hours, and a cycle."""
    rng = np.random.default_rng(seed)
    has_week, has_windows = seed % 2, seed % 3 > 0
    routes = []
    for _ in range(5):
        opens = int(rng.integers(6, 12))
        window = [opens, opens + int(rng.integers(3))] if has_windows else None
        rhythm = rng.choice(PATTERNS if has_week else [90, 120, 180, 360, 720]).item()
        routes.append((rhythm, int(rng.choice([0, 1, 2, 2, 3, 3, 4, 6, 14])), window))
    return routes, [None, 2, 1, None][seed % 4 if seed % 5 else 1]


def days_choices(rhythm):
    if isinstance(rhythm, str):
        pattern = irpmodel.problem.week.parse_pattern(rhythm)
        gap = 7 * pattern.every_weeks
        weeks = (range(first, 14, gap) for first in range(0, gap, 7))
        return [[monday + day for monday in w for day in pattern.weekdays] for w in weeks]
    gap = max(1, 360 // rhythm)
    return [[*range(first, 12, gap)] * max(1, rhythm // 360) for first in range(gap)]


def fewest_trucks(routes, most):
    """Over every choice of days, of whole-hour starts, and of a truck for each trip."""

    def fewest(trips, trucks=()):
        if not trips:
            return len(trucks)
        ways = [(*trucks, trips[:1])]
        for t, truck in enumerate(trucks):
            work = sorted([*truck, trips[0]])
            apart = all(a + hours <= b for (a, hours), (b, _) in pairwise(work))
            if sum(h for _, h in work) <= 10 and len(work) <= (most or 99) and (apart or not timed):
                ways.append((*trucks[:t], work, *trucks[t + 1 :]))
        return min(fewest(trips[1:], way) for way in ways)

    timed, cycle = routes[0][2], 14 if isinstance(routes[0][0], str) else 12
    known, best = {}, math.inf
    for chosen in product(*(days_choices(rhythm) for rhythm, _, _ in routes)):
        days = [[] for _ in range(cycle)]
        for r, (_, hours, _) in enumerate(routes):
            for day, later in product(chosen[r], range(1 + (hours > 10))):
                days[(day + later) % cycle].append(r)
        for starts in product(*(range(w[0], w[1] + 1) if w else [0] for _, _, w in routes)):
            need = 0
            for day in set(map(tuple, days)):
                trips = tuple((starts[r], min(10, routes[r][1] or 10)) for r in day)
                known[trips] = known.get(trips) or fewest(trips)
                if (need := max(need, known[trips])) >= best:
                    break
            best = min(best, need)
    return best


@pytest.mark.parametrize("seed", range(30))
def test_trucks_bounds_and_verdicts_equal_enumeration(seed):
    routes, most = random_case(seed)
    truth = fewest_trucks(routes, most)
    instance, services = stores(routes, trips_per_day=most, count=truth)
    plan = schedule(instance, plan_from_sites(instance, direct(instance), services))
    evaluation = evaluate(instance, plan)
    assert evaluation.feasible
    assert plan.calendar.trucks == plan.calendar.lower_bound == truth

    cycle = plan.calendar.cycle_days
    trips = [route_trips(instance, r.service, r.timing, cycle) for r in evaluation.routes]
    assert packing.average_bound(trips) <= truth
    assert backtrack(trips, truth, 10**6, Control()).packing.trucks == truth
    assert backtrack(trips, truth - 1, 10**6, Control()).is_impossible
    bound = CalendarModel(trips, 0, 99, exact=True).solve(Control()).bound
    assert bound <= truth if instance.has_windows else bound == truth

    assert FleetCheck(instance)(direct(instance), services) is True
    assert FleetCheck(instance.with_settings(count=truth - 1))(direct(instance), services) is False
