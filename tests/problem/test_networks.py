"""Weeks, products, fleets, depots and the clock in the evaluator, against figures from paper."""

import json
import math

import pytest

import irpmodel
from irpmodel import InputError, Instance, Plan, evaluate
from irpmodel.problem.plan import fingerprint
from irpmodel.problem.week import parse_pattern
from tests.networks import NETWORK_OPTIMA, network, network_optimum
from tests.support import by_hand

TRUCK = {"capacity": 100, "fixed_cost": 5, "cost_per_distance": 0.5, "speed": 100}
STORE = {"id": "A", "x": 30, "y": 40, "demand_mean": 520, "demand_std": 20, "holding_cost": 7}
WEEK = {"week": [1, 1, 1, 1, 2, 4, 0], "patterns": ["Mon Fri", "Tue/2"], "frequencies": ()}


def instance(store=(), **changes):
    data = {"safety_factor": 2, "vehicle": TRUCK, "depot": {"id": "DC", "x": 0, "y": 0}}
    data |= {"days_per_year": 364, "frequencies": [52], "retailers": [STORE | dict(store)]}
    return Instance(**data | changes)


def priced(network, **route):
    route = {"stops": ["A"]} | ({} if "pattern" in route else {"frequency": 52}) | route
    evaluation = evaluate(network, Plan(routes=[route]))
    return evaluation.routes[0], [violation.rule for violation in evaluation.violations]


@pytest.mark.parametrize("name", ["week-fortnight", "products", "two-depots", "everything"])
def test_enumeration_by_the_evaluator_gives_the_stored_optimum(name):
    assert network_optimum(network(name)) == pytest.approx(NETWORK_OPTIMA[name], rel=1e-9)


def test_each_delivery_day_has_its_own_level():
    # A week sells 10: 4 from Monday to Thursday, and 6 from Friday on.
    route, broken = priced(instance(vehicle=TRUCK | {"speed": None}, **WEEK), pattern="Mon Fri")
    safety = 2 * 20 * math.sqrt(6 / 520)
    assert (broken, route.frequency, route.load) == ([], 104, pytest.approx(6))
    assert route.stops[0].levels == pytest.approx((4 + safety, 6 + safety))
    at_midday = (3.5, 2.5, 1.5, 0.5, 5, 2, 0)
    assert route.cycle_stock_cost == pytest.approx(7 * sum(at_midday) / 7)


def test_a_flat_week_with_even_gaps_costs_what_a_frequency_does():
    weekly = instance(week=[1] * 7, patterns=["Wed"], frequencies=())
    assert priced(weekly, pattern="Wed")[0].cost == pytest.approx(priced(instance())[0].cost)


def test_products_share_the_truck_by_size_and_keep_their_own_stock():
    sold = [
        {"id": "keg", "demand_mean": 520, "demand_std": 3, "holding_cost": 1},
        {"id": "box", "demand_mean": 1040, "demand_std": 16, "holding_cost": 2},
    ]
    store = {"id": "A", "x": 0, "y": 0, "products": sold}
    products = [{"id": "keg", "size": 2}, {"id": "box", "size": 0.5}]
    route, _ = priced(instance(retailers=[store], products=products))
    assert (route.load, route.load_std) == pytest.approx((30, 10 / math.sqrt(52)))
    assert [product.delivery_size for product in route.stops[0].products] == [10, 20]
    assert route.cycle_stock_cost == pytest.approx(5 + 20)
    moving_together = instance(retailers=[store | {"load_std": 14}], products=products)
    assert priced(moving_together)[0].load_std == pytest.approx(14 / math.sqrt(52))


def test_a_trip_waits_only_where_no_start_avoids_it():
    stores = [STORE | {"window": [8, 9]}, STORE | {"id": "B", "window": [12, 20]}]
    depot = {"id": "DC", "x": 0, "y": 0, "loading_hours": 1}
    timed = instance(retailers=stores, depot=depot, vehicle=TRUCK | {"cost_per_hour": 2})
    route, broken = priced(timed, stops=["A", "B"])
    assert (broken, route.hours, route.timing.start) == ([], 1 + 5 + 3 + 5, 3)
    assert route.timing.arrivals == (9, 9, 17)
    assert route.transport_cost == (5 + 50 + 2 * 14) * 52
    assert priced(timed, stops=["B", "A"])[1] == ["window"]
    assert priced(timed, stops=["A", "B"], start=2)[1] == ["start"]


FLEETS = {
    "vehicle": None,
    "vehicles": [TRUCK | {"id": "truck"}, TRUCK | {"id": "van", "depot": "East"}],
    "depot": None,
    "depots": [{"id": "DC", "x": 0, "y": 0}, {"id": "East", "x": 30, "y": 30}],
}


@pytest.mark.parametrize(
    ("store", "route", "broken"),
    [
        ({}, {"vehicle": "van"}, []),
        ({}, {"depot": "DC"}, []),
        ({}, {"vehicle": "truck"}, ["depot"]),
        ({}, {"depot": "East"}, ["vehicle"]),
        ({}, {"vehicle": "van", "depot": "DC"}, ["depot"]),
        ({}, {"vehicle": "bike"}, ["vehicle"]),
        ({"vehicles": ["truck"]}, {"vehicle": "van"}, ["vehicles"]),
        ({"depots": ["DC"]}, {"vehicle": "van"}, ["depots"]),
    ],
)
def test_a_route_names_one_fleet_that_its_stops_allow(store, route, broken):
    assert priced(instance(store, **FLEETS), **route)[1] == broken


def test_a_matrix_lists_the_depots_first():
    matrix = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    route, _ = priced(instance(distances=matrix, durations=matrix, **FLEETS), vehicle="van")
    assert (route.length, route.hours) == (4 + 6, 4 + 6)


@pytest.mark.parametrize(
    ("store", "route", "broken"),
    [
        ({"delivery_days": ["Mon", "Tue"]}, {"pattern": "Mon Fri"}, ["delivery_days"]),
        ({"max_delivery": 5.5}, {"pattern": "Mon Fri"}, ["max_delivery"]),
        ({}, {"pattern": "Tue"}, ["pattern"]),
        ({}, {"frequency": 104}, ["pattern"]),
        ({}, {"pattern": "Mon Fri", "frequency": 52}, ["frequency"]),
    ],
)
def test_the_rules_of_a_week(store, route, broken):
    assert priced(instance(store, **WEEK), **route)[1] == broken


@pytest.mark.parametrize(
    ("store", "changes", "message"),
    [
        ({"window": [22, 6]}, {}, r"window.*write \[22, 30\]"),
        ({"delivery_days": ["Mon"]}, {}, "delivery_days.*add a week"),
        ({"delivery_days": ["Moon"]}, WEEK, r'delivery_days\[0\].*"Moon"'),
        ({"vehicles": ["vann"]}, FLEETS, 'did you mean "van"'),
        ({}, WEEK | {"week": [1, 1]}, "give seven"),
        ({}, WEEK | {"days_per_year": 365}, "days_per_year is 365"),
        ({}, WEEK | {"frequencies": [52]}, "a week and frequencies"),
        ({}, FLEETS | {"vehicle": TRUCK}, "both vehicle and vehicles"),
        ({}, FLEETS | {"vehicles": [TRUCK]}, r"vehicles\[0\].id is missing"),
        ({}, {"durations": [[0]]}, "durations has 1 rows"),
    ],
)
def test_a_bad_key_is_named(store, changes, message):
    with pytest.raises(InputError, match=message):
        instance(store, **changes)


def test_a_setting_holds_for_every_type_or_for_those_named():
    changed = instance(**FLEETS).with_settings(capacity=7, count={"van": 2})
    assert [(v.capacity, v.count) for v in changed.vehicles] == [(7, None), (7, 2)]


def test_patterns_are_read_as_they_are_written():
    assert parse_pattern("sat - Monday").days == ("Mon", "Sat", "Sun")
    assert str(parse_pattern("Thu Mon/2")) == "Mon Thu/2"
    with pytest.raises(InputError, match="Thu/3"):
        parse_pattern("Thu/3")


@pytest.mark.parametrize("name", NETWORK_OPTIMA)
def test_a_network_is_written_as_format_2_and_read_back(name, tmp_path):
    irpmodel.write(network(name), file := tmp_path / "instance.json")
    assert json.loads(file.read_text())["format"] == 2
    assert irpmodel.read(file) == network(name)
    assert fingerprint(irpmodel.read(file)) == fingerprint(network(name))


def test_a_route_s_own_notes_in_format_1_are_not_taken_for_its_service(tmp_path):
    route = {"stops": ["R1", "R2"], "frequency": 25, "vehicle": "Old Blue", "start": "8am"}
    (file := tmp_path / "plan.json").write_text(json.dumps({"format": 1, "routes": [route]}))
    assert evaluate(by_hand(), irpmodel.read_plan(file, by_hand())).feasible
    assert irpmodel.read_plan(file).routes[0].vehicle is None
