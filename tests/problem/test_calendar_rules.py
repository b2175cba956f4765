import pytest

from irpmodel import InputError, Plan, Route, evaluate
from irpmodel.problem.plan import Calendar, fingerprint
from tests.operate.networks import trips
from tests.support import awkward

INSTANCE, _ = trips((175, 6), (175, 6))


def plan_with(first=None, **calendar):
    """One truck drives the two routes on alternate days, unless something is changed."""
    fields = {"stops": ["R1"], "frequency": 175, "days": [1, 3], "trucks": [1, 1]} | (first or {})
    second = Route(stops=["R2"], frequency=175, days=[2, 4], trucks=[1, 1])
    return Plan(routes=[fields, second], calendar=Calendar(**{"cycle_days": 4} | calendar))


def test_a_calendar_that_fits_passes():
    assert evaluate(INSTANCE, plan_with(trucks=1, lower_bound=1)).feasible
    assert evaluate(INSTANCE, plan_with({"trucks": [], "days": [2, 4]}, trucks=2)).feasible


@pytest.mark.parametrize(
    ("plan", "complaint"),
    [
        (plan_with({"days": [], "trucks": []}), "are 2 in a cycle of 4 days, but days lists 0"),
        (plan_with({"days": [3, 5]}), "day 5 lies outside"),
        (plan_with({"days": [1, 2]}), "from 1 to 3 days apart"),
        (plan_with({"trucks": [1]}), "trucks lists 1"),
        (plan_with({"days": [2, 4]}), "truck 1 has 12 hours of trips on day 2"),
        (plan_with(trucks=2), "trucks is 2, but its busiest day needs 1"),
        (plan_with(lower_bound=2), "lower_bound of 2"),
        (plan_with().replace(calendar=None), "no cycle_days"),
    ],
)
def test_a_calendar_that_does_not_fit_is_a_broken_rule(plan, complaint):
    (violation,) = evaluate(INSTANCE, plan).violations
    assert violation.rule == "calendar"
    assert complaint in violation.message and "irp calendar" in violation.message


@pytest.mark.parametrize("days", [[0], [1.5], [True], ["1"], 3])
def test_days_are_whole_numbers_from_one(days):
    with pytest.raises(InputError, match="days"):
        Route(stops=["R1"], frequency=50, days=days)


def test_the_fingerprint_follows_everything_but_the_name():
    instance = awkward("one-way-streets")
    assert fingerprint(instance) == fingerprint(instance.replace(name="other"))
    assert fingerprint(instance) != fingerprint(instance.with_settings(max_distance=501))
    assert fingerprint(instance) != fingerprint(instance.replace(distances=instance.distances.T))
