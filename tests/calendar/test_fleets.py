"""Calendars of real networks, against enumeration."""

import json
import math
from itertools import pairwise, product

import numpy as np
import pytest

import irpmodel
from heuristics.core.control import Control
from irpmodel import evaluate, schedule
from irpmodel.calendar import packing
from irpmodel.calendar.backtracking import backtrack
from irpmodel.calendar.fewest_trucks import LEAST, QUICK
from irpmodel.calendar.fleet_check import FleetCheck
from irpmodel.calendar.model import CalendarModel
from irpmodel.calendar.scheduling import schedule_within
from irpmodel.calendar.trips import route_trips
from irpmodel.io.json_text import dump
from irpmodel.io.plan_json import plan_from_json, plan_to_json
from irpmodel.problem.evaluation import plan_from_sites
from irpmodel.problem.usable import without_claims
from irpmodel.problem.week import parse_pattern
from irpmodel.report.calendar_text import calendar_summary
from tests.calendar.support import direct, stores

PATTERNS = ["Mon-Sat", "Mon Wed Fri", "Mon Thu", "Mon", "Mon/2", "Wed/2", "Mon Wed/2"]


def random_case(seed):
    """Five routes of whole hours, each with its windows of whole hours, and a cycle."""
    rng = np.random.default_rng(seed)
    has_week, has_windows = seed % 2, seed % 3 > 0
    routes = []
    for _ in range(5):
        opens = int(rng.integers(6, 12))
        window = [opens, opens + int(rng.choice([0, 0, 1, 2]))] if has_windows else None
        rhythm = rng.choice(PATTERNS if has_week else [90, 120, 180, 360, 720]).item()
        routes.append((rhythm, int(rng.choice([0, 1, 2, 2, 3, 3, 4, 6, 14])), window))
    return routes, [None, 2, 1, None][seed % 4 if seed % 5 else 1]


def days_choices(rhythm):
    if isinstance(rhythm, str):
        pattern = parse_pattern(rhythm)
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
    if not instance.has_windows:
        assert CalendarModel(trips, 0, 99, exact=True).solve(Control()).bound == truth

    assert FleetCheck(instance)(direct(instance), services) is True
    assert FleetCheck(instance.with_settings(count=truth - 1))(direct(instance), services) is False


def test_one_start_has_to_suit_all_of_a_routes_days():
    """Monday's other trip needs a late start, and Tuesday's an early one."""
    routes = [("Mon Tue", 2, [6, 10]), ("Mon", 3, [6, 6]), ("Tue", 3, [9, 9])]
    instance, services = stores(routes, count=1)
    assert FleetCheck(instance)(direct(instance), services) is False
    for pair in ([[1], [2]], [[1], [3]]):
        assert FleetCheck(instance)(pair, [services[site - 1] for (site,) in pair]) is True


def test_gaps_that_another_cycle_would_change_prove_nothing():
    instance, services = stores([(182.5, 6), (52, 6)], days_per_year=365, count=1)
    assert FleetCheck(instance)(direct(instance), services) is None
    instance, services = stores([(182, 6), (52, 6)], days_per_year=364, count=1)
    assert FleetCheck(instance)(direct(instance), services) is False


def test_a_calendar_that_fits_is_never_replaced_by_one_that_does_not():
    instance, _ = stores([(182.5, 6), (52, 6)], days_per_year=365, count=1)
    routes = [
        {"stops": ["R1"], "frequency": 182.5, "days": [1, 3, 5]},
        {"stops": ["R2"], "frequency": 52, "days": [2]},
    ]
    plan = irpmodel.Plan(routes=routes, calendar={"cycle_days": 6})
    assert schedule(instance, plan).routes == plan.routes
    misstated = plan.replace(calendar={"cycle_days": 6, "trucks": 9})
    assert schedule(instance, misstated).calendar.trucks == 1
    assert schedule(instance, without_claims(plan)).calendar.trucks == 2
    check = FleetCheck(instance)
    check.remember(plan)
    assert check([[2], [1]], [0, 1]) is True
    assert check.with_calendar(without_claims(plan)) == plan


def test_ruin_and_recreate_saves_trucks_under_windows_and_is_repeatable():
    rng = np.random.default_rng(1)
    opens = rng.uniform(5, 13, 60).tolist()
    routes = [(str(rng.choice(PATTERNS)), rng.uniform(1, 4), [a, a + 3]) for a in opens]
    instance, services = stores(routes, trips_per_day=4)
    plan = plan_from_sites(instance, direct(instance), services)
    first, quick, again = (
        schedule_within(instance, plan, Control(), effort) for effort in (LEAST, QUICK, QUICK)
    )
    assert evaluate(instance, first).feasible and evaluate(instance, quick).feasible
    assert quick.calendar.lower_bound <= quick.calendar.trucks < first.calendar.trucks
    assert quick == again


def test_the_text_and_the_file_give_each_fleets_figures():
    instance, services = stores([("Mon Thu", 4), ("Thu", 4), ("Thu", 4)], count=1, id="van")
    plan = schedule(instance, plan_from_sites(instance, direct(instance), services))
    (fleet,) = plan_to_json(plan)["calendar"]["fleets"]
    assert fleet == {
        **{"vehicle": "van", "depot": "DC", "trucks": 2, "lower_bound": 2, "count": 1},
        **{"trips": 4, "hours": 16, "utilisation": 0.4, "longest_day": 8, "most_trips": 2},
    }
    assert plan_from_json(json.loads(dump(plan_to_json(plan))), instance) == plan
    text = " ".join(calendar_summary(instance, plan, evaluate(instance, plan)).split())
    assert "Mon Tue Wed Thu Fri Sat Sun" in text and "van DC 2 2 1 40% 8.0 of 10 h 2" in text
    assert "no time for loading" in text and 'Thu needs 2 trucks of "van" at "DC"' in text


def test_long_and_short_trips_are_mixed_under_trips_per_day():
    hours = np.random.default_rng(0).uniform(0.5, 6, 120).tolist()
    instance, services = stores([(360, h) for h in hours], trips_per_day=3)
    plan = plan_from_sites(instance, direct(instance), services)
    plan = schedule_within(instance, plan, Control(), QUICK)
    assert evaluate(instance, plan).feasible
    assert plan.calendar.trucks <= math.ceil(sum(hours) / 10) + 1
