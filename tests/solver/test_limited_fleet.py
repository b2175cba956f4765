"""What `solve` and `lower_bound` do under a count."""

import pytest

import irpmodel
from irpmodel import InfeasibleError, InputError, NoPlanError, evaluate, solve
from irpmodel.problem.evaluation import plan_from_sites
from irpmodel.problem.usable import without_claims
from irpmodel.solver import more_trucks
from irpmodel.solver.quick_calendar import with_calendar
from tests.calendar.support import direct, stores
from tests.networks import NETWORK_OPTIMA, network


@pytest.fixture(autouse=True)
def short_advice(monkeypatch):
    monkeypatch.setattr(more_trucks, "MOST_SECONDS", 2.0)


def test_a_solved_plan_has_a_calendar_that_fits_and_keeps_it():
    result = solve(network("week-limited-fleet"), "search", iterations=2000, threads=1)
    for plan in (result.plan, with_calendar(result).plan):
        assert plan.calendar.fleets and evaluate(result.instance, plan).feasible
    assert result.cost == pytest.approx(NETWORK_OPTIMA["week-limited-fleet"])


def test_a_one_off_plan_has_a_calendar_of_one_day():
    instance, _ = stores([(1, 2)] * 3, days_per_year=1, count=3, trips_per_day=1)
    calendar = with_calendar(solve(instance, "direct")).plan.calendar
    assert (calendar.cycle_days, calendar.trucks) == (1, 3)


def own_and_hired():
    """The cheap truck can serve one of the two stores."""
    instance, _ = stores([(360, 6), (360, 6)], id="own", count=1, max_hours=8)
    hired = instance.vehicle.replace(id="hired", count=None, fixed_cost=5)
    instance = instance.replace(vehicle=None, vehicles=[instance.vehicle, hired])
    return instance, plan_from_sites(instance, direct(instance), [0, 1])


def test_a_start_keeps_its_services_and_is_never_made_worse():
    instance, start = own_and_hired()
    result = solve(instance, "search", start=start, time_limit=0)
    assert sorted(route.vehicle for route in result.plan.routes) == ["hired", "own"]
    assert not [notice for notice in result.notices if "hint" in notice]


def test_hired_trucks_give_a_plan_in_no_time(monkeypatch):
    monkeypatch.setattr("irpmodel.solver.methods.search.search", lambda *_, **__: None)
    result = solve(own_and_hired()[0], "search", iterations=1, threads=1)
    assert [route.vehicle for route in result.plan.routes] == ["hired", "hired"]


def test_a_plan_from_the_further_search_is_returned_if_it_fits(monkeypatch):
    monkeypatch.setattr("irpmodel.solver.methods.auto.run", lambda job: None)
    instance, _ = stores([(360, 1)] * 3, count=1, trips_per_day=1)
    result = solve(instance, time_limit=0, threads=1)
    assert len(result.plan.routes) == 1 and evaluate(instance, result.plan).feasible
    assert any("further search" in notice for notice in result.notices)


def test_a_start_that_needs_too_many_trucks_is_a_hint():
    instance, _ = own_and_hired()
    start = plan_from_sites(instance, direct(instance))
    result = solve(instance, "search", start=start, iterations=200, threads=1)
    assert any("count" in notice and "hint" in notice for notice in result.notices)
    with pytest.raises(InputError, match='day 1 needs 2 trucks of "own"'):
        irpmodel.lower_bound(instance, start)


def test_a_plan_without_a_calendar_has_a_gap_if_one_fits():
    instance, plan = own_and_hired()
    bound = irpmodel.lower_bound(instance, without_claims(plan), time_limit=0)
    assert bound.value <= bound.cost == evaluate(instance, plan).cost


def test_the_error_tells_what_is_proven_from_what_was_found():
    """Six hours a store: 18 hours prove two trucks, but no two of the trips share a day."""
    instance, _ = stores([(360, 6)] * 3, id="van", count=1, max_hours=8)
    with pytest.raises(InfeasibleError) as error:
        solve(instance)
    assert "at least 2 trucks" in str(error.value)
    assert 'exists with the count of "van" raised from 1 to 3 (2 more at "DC")' in str(error.value)
    with pytest.raises(NoPlanError, match="raised from 2 to 3"):
        solve(instance.with_settings(count=2), "search", iterations=50, threads=1)


def test_a_method_that_fails_on_enough_trucks_is_not_told_to_buy_more():
    instance, _ = stores([(360, 1)] * 3, count=1, trips_per_day=1)
    with pytest.raises(NoPlanError, match="the counts do allow a plan"):
        solve(instance, "direct")
