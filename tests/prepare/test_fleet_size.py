import pytest

import irpmodel
from irpmodel import InfeasibleError
from irpmodel.calendar.scheduling import with_first_calendar
from irpmodel.prepare.feasibility import feasible_network, no_plan_exists
from irpmodel.problem.evaluation import evaluate, evaluate_routes, plan_from_sites
from tests.networks import FEATURES, random_network

VAN = {"id": "van", "capacity": 10, "fixed_cost": 1, "cost_per_distance": 1, "trips_per_day": 1}


def chain(loads, vehicles, own=None, **year):
    """Each store sells its load a day. `own` has more keys for the first stores."""
    own = [*(own or []), *[{}] * len(loads)]
    store = {"x": 0, "y": 0, "demand_std": 0, "holding_cost": 1}
    return irpmodel.Instance(
        **year or {"days_per_year": 364, "frequencies": [364]},
        safety_factor=0,
        vehicles=vehicles,
        depot={"id": "DC", "x": 0, "y": 0},
        retailers=[
            store | {"id": f"R{i + 1}", "demand_mean": 364 * load} | own[i]
            for i, load in enumerate(loads)
        ],
    )


def refusal(instance):
    with pytest.raises(InfeasibleError, match="the fleet is too small") as error:
        feasible_network(instance)
    return error.value


@pytest.mark.parametrize(
    ("loads", "van", "stop", "least"),
    [
        ([1] * 41, {}, {}, 5),
        ([1] * 40, {}, {}, 4),
        ([6] * 5, {}, {}, 5),  # No two share a truck.
        ([4] * 7, {}, {}, 4),  # No three do.
        ([10] * 7, {"trips_per_day": 2}, {"service_hours": 1}, 4),
        ([0.1] * 9, {"trips_per_day": None}, {"service_hours": 2.5}, 3),
        ([1], {"trips_per_day": None}, {"service_hours": 25}, 3),
    ],
)
def test_the_least_count_by_hand(loads, van, stop, least):
    instance = chain(loads, [VAN | van | {"count": least}], [stop] * len(loads))
    feasible_network(instance)
    expected = f'at least {least} trucks of "van" at "DC", which is {least - 1} more than'
    assert expected in str(refusal(instance.with_settings(count=1)))


def test_a_weekday_on_which_stores_have_to_be_served():
    week = {"week": [1] * 7, "patterns": ["Mon", "Tue", "Wed"]}
    instance = chain([1] * 4, [VAN | {"count": 2}], [{"delivery_days": ["Tue"]}] * 3, **week)
    assert '3 trucks of "van" at "DC" on Tue, which is 1 more' in str(refusal(instance))
    feasible_network(instance.with_settings(count=3))


def test_only_stores_that_no_hired_truck_may_serve_count():
    types = [VAN | {"count": 1}, VAN | {"id": "hired"}]
    feasible_network(chain([6] * 5, types))
    error = refusal(chain([6] * 5, types, [{"vehicles": ["van"]}] * 2))
    assert error.retailers == ("R1", "R2") and "no other truck can serve" in str(error)


def test_several_types_share_the_work_by_their_capacities():
    types = [VAN | {"count": 1}, VAN | {"id": "lorry", "capacity": 30, "count": 1}]
    feasible_network(chain([1] * 40, types))
    assert 'at least 2 more trucks, among "van" at "DC"' in str(refusal(chain([1] * 71, types)))


def test_a_proof_that_no_plan_exists_names_the_fleet():
    error = no_plan_exists(chain([1], [VAN | {"count": 2}]))
    assert 'the fleet is too small, with 2 of "van" at "DC"' in str(error)


@pytest.mark.parametrize("seed", range(20))
def test_the_trucks_of_a_feasible_plan_are_never_called_too_few(seed):
    features = [f for k, f in enumerate(FEATURES) if (37 * seed >> k) & 1 and f != "types"]
    instance = random_network(seed, features, size=16).with_settings(
        capacity=6 + seed, trips_per_day=[1, 2, None][seed % 3], hours_per_day=[2, 5][seed % 2]
    )
    plan = plan_from_sites(instance, [[site] for site in range(1, 17)])
    priced = evaluate_routes(instance, plan).routes
    kept = [r for r, route in zip(instance.retailers, priced, strict=True) if not route.violations]
    instance = instance.replace(retailers=kept, durations=None).with_settings(count=99)
    plan = with_first_calendar(
        instance, plan_from_sites(instance, [[site + 1] for site in range(len(kept))])
    )
    instance = instance.with_settings(count=max(fleet.trucks for fleet in plan.calendar.fleets))
    assert evaluate(instance, plan).feasible
    feasible_network(instance)
