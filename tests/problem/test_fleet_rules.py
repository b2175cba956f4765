"""The calendar's rules and figures under the keys of real networks, by hand."""

import pytest

from irpmodel import Plan, evaluate
from irpmodel.problem.evaluation import evaluate_routes
from irpmodel.problem.fleet_use import fleet_assumptions, fleet_use, trucks_needed
from tests.calendar.support import stores


def plan_of(cycle, *routes, **calendar):
    listed = [{"stops": [f"R{i}"]} | route for i, route in enumerate(routes, 1)]
    return Plan(routes=listed, calendar=cycle and {"cycle_days": cycle} | calendar)


def faults(instance, plan):
    return [str(violation) for violation in evaluate(instance, plan).violations]


def daily(truck=1, **keys):
    return {"frequency": 360, "days": [1], "trucks": [truck]} | keys


@pytest.mark.parametrize(
    ("cycle", "days", "complaint"),
    [
        (14, [2, 5], None),
        (14, [9, 12], None),
        (28, [9, 12, 23, 26], None),
        (14, [2, 12], "is the days [2, 5] or [9, 12], not [2, 12]"),
        (14, [1, 4], "day 1 is a Monday"),
        (21, [2, 5, 16, 19], "repeats after 14 days"),
    ],
)
def test_a_pattern_keeps_its_weekdays_in_either_week(cycle, days, complaint):
    instance, _ = stores([("Tue Fri/2", 1)])
    found = faults(instance, plan_of(cycle, {"pattern": "Tue Fri/2", "days": days}))
    assert [complaint in fault for fault in found] == [True] * bool(complaint)


def test_a_count_needs_a_calendar_and_names_the_day_that_needs_more():
    instance, _ = stores([("Mon Thu", 6), ("Thu", 6)], count=1)
    bare = plan_of(None, {"pattern": "Mon Thu"}, {"pattern": "Thu"})
    assert [fault.rule for fault in evaluate(instance, bare).violations] == ["calendar"]
    assert evaluate_routes(instance, bare).feasible
    plan = plan_of(7, {"pattern": "Mon Thu", "days": [1, 4]}, {"pattern": "Thu", "days": [4]})
    (fault,) = faults(instance, plan)
    assert fault.startswith('count: Thu needs 2 trucks of the truck at "DC", and the count is 1')
    assert not faults(instance.with_settings(count=2), plan)


def test_trips_that_the_plan_does_not_pay_for_cannot_make_a_fleet_fit():
    instance, _ = stores([(180, 6), (120, 6)], count=1)
    plan = plan_of(2, {"frequency": 180, "days": [1]}, {"frequency": 120, "days": [2]})
    assert "every 3 days, which a cycle of 2 does not allow" in faults(instance, plan)[0]
    assert not faults(instance.with_settings(count=None), plan)


def test_trips_per_day():
    instance, _ = stores([(360, 1)] * 3, trips_per_day=2)
    (fault,) = faults(instance, plan_of(1, daily(), daily(), daily()))
    assert "truck 1 has 3 trips on day 1, above the trips_per_day of 2" in fault
    assert not faults(instance, plan_of(1, daily(), daily(), daily(2)))


def test_a_trip_of_no_hours_takes_a_whole_day_of_a_limited_fleet():
    instance, _ = stores([(360, 0), (360, 1)])
    plan = plan_of(1, daily(), daily())
    assert not faults(instance, plan)
    assert "11 hours of trips" in faults(instance.with_settings(count=5), plan)[0]


def test_trips_of_one_truck_must_not_overlap_under_windows():
    instance, _ = stores([(360, 2, [8, 9]), (360, 2, [8, 10])], count=2)
    assert not faults(instance, plan_of(1, daily(start=8), daily(start=10)))
    assert not faults(instance, plan_of(1, daily(start=8), daily(2, start=8)))
    (fault,) = faults(instance, plan_of(1, daily(start=8.5), daily(start=10)))
    assert "starts route 2 at 10:00, but is back from route 1 only at 10:30" in fault
    assert "it has no start" in faults(instance, plan_of(1, daily(start=8), daily(2)))[0]


def test_each_type_has_its_own_numbers_hours_and_busiest_day():
    instance, _ = stores([(180, 5), (180, 5), (360, 2)], depot={"loading_hours": 1})
    big = instance.vehicle.replace(id="big", hours_per_day=12, count=1)
    instance = instance.replace(
        vehicle=None, vehicles=[big, big.replace(id="van", hours_per_day=4)]
    )
    odd = {"frequency": 180, "days": [1], "trucks": [1], "vehicle": "big"}
    plan = plan_of(2, odd, odd, daily(days=[1, 2], trucks=[1, 1], vehicle="van"), trucks=2)
    evaluation = evaluate(instance, plan)
    assert evaluation.feasible
    assert trucks_needed(instance, plan, evaluation.routes) == 2
    uses = fleet_use(instance, plan, evaluation.routes)
    assert [use.trucks_by_day for use in uses] == [(1, 0), (1, 1)]
    figures = [(u.trucks, u.hours, u.utilisation, u.longest_day, u.most_trips) for u in uses]
    assert figures == [pytest.approx((1, 12, 1, 12, 2)), pytest.approx((1, 6, 0.75, 3, 1))]
    assert fleet_assumptions(instance, uses) == [
        "One truck makes up to 2 trips a day. That assumes no time for driving (speed or "
        "durations) and no limit on a truck's trips (trips_per_day)."
    ]
    claim = {"vehicle": "van", "depot": "DC", "trucks": 2}
    wrong = plan.replace(calendar=plan.calendar.replace(fleets=[claim]))
    assert "says 2 trucks, but it needs 1" in faults(instance, wrong)[0]
