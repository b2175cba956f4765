"""Customers at (3, 4), (6, 8) and (0, 1), so that every cost can be checked by hand."""

import pytest

import irpmodel
from irpmodel import InputError
from irpmodel.study.cases import users_cases

SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0  0  0  0   0  48  0
    1  3  4  4   0   6  2
    2  6  8  5  20  30  2
    3  0  1  6   0  40  2
"""
CORDEAU = """2 1 3 2
24 10
24 10
1 3 4 2 4 1 2 1 2
2 6 8 2 5 1 2 1 2
3 0 1 2 6 1 2 1 2
4 0 0 0 0 0 0
5 0 3 0 0 0 0
"""
TAILLARD = "3\n0 0 0 0\n1 3 4 4\n2 6 8 5\n3 0 1 6\n2\n6 10 1.0 0 3\n10 30 2.0 0 1\n"
DIALECT = """NAME: tiny
TYPE: HFVRP
DIMENSION: 5
VEHICLES: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION\n1 0 0\n2 0 3\n3 3 4\n4 6 8\n5 0 1
DEMAND_SECTION\n1 0\n2 0\n3 4\n4 5\n5 6
CAPACITY_SECTION\n1 10\n2 10\n3 6
VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 200\n2 200\n3 100
VEHICLES_DEPOT_SECTION\n1 1\n2 1\n3 2
VEHICLES_ALLOWED_CLIENTS_SECTION\n1 3 4 5\n2 3 4 5\n3 3 5
DEPOT_SECTION\n1\n2
EOF
"""
ROUTES = "Route #1: 1 2\nRoute #2: 3\n"


def read(desk, text, **options):
    return irpmodel.read(desk.save("tiny.txt", text), **options)


def check(desk, text, solution):
    instance = read(desk, text)
    plan = irpmodel.read_plan(desk.save("tiny.res", solution), instance)
    evaluation = irpmodel.evaluate(instance, plan)
    return pytest.approx(evaluation.cost), {violation.rule for violation in evaluation.violations}


def test_solomon_has_windows_a_count_and_distances_cut_to_tenths(desk):
    assert check(desk, SOLOMON, ROUTES + "Cost 22") == (22, set())
    assert check(desk, SOLOMON, "Route #1: 2 1\nRoute #2: 3")[1] == {"window"}
    assert check(desk, SOLOMON, "Route #1: 1\nRoute #2: 2\nRoute #3: 3")[1] == {"count"}
    instance = read(desk, SOLOMON)
    assert (instance.name, instance.retailer("2").window) == ("TINY", (10, 15))
    assert instance.distance(2, 3) == 9.2
    assert read(desk, SOLOMON, rounding="none").distance(2, 3) == pytest.approx(85**0.5)


def test_cordeau_has_depots_and_a_duration_limit(desk):
    solution = "24.00\n\n1 1 24.00 9 0 1 2 0\n2 1 6.00 6 0 3(2.0) 0\n"
    assert check(desk, CORDEAU, solution) == (24, set())
    assert check(desk, CORDEAU.replace("24 10", "23.9 10"), solution)[1] >= {"max_hours"}
    assert [depot.id for depot in read(desk, CORDEAU).depots] == ["4", "5"]


def test_cordeau_with_windows_has_one_depot_first_or_several_last(desk):
    one = read(desk, "4 1 1 1\n0 5\n0 0 0 0 0 0 0 0 48\n1 3 4 2 4 1 1 1 0 6\n")
    two = "6 1 1 2\n0 5\n0 5\n1 3 4 2 4 1 2 1 2 0 6\n2 0 0 0 0 0 0 0 48\n3 6 8 0 0 0 0 0 48\n"
    for instance, depots in ((one, ["0"]), (read(desk, two), ["2", "3"])):
        assert [fleet.depot.id for fleet in instance.fleets] == depots
        assert [(r.depots, r.window) for r in instance.retailers] == [(None, (0, 3))]


def test_routes_without_trucks_get_the_cheapest_that_fit(desk):
    assert check(desk, TAILLARD, ROUTES) == (30 + 2 * 20 + 10 + 2, set())


@pytest.mark.parametrize(
    ("cost", "rules"),
    [("4400", set()), ("44.00", set()), ("4400001", set()), ("45", {"stated_cost"})],
)
def test_the_dialect_has_a_line_a_truck_and_costs_in_several_scales(desk, cost, rules):
    solution = f"Route #1:\nRoute #2: 2 3\nRoute #3: 4\nCost: {cost}"
    assert check(desk, DIALECT, solution) == (200 * 20 + 100 * 4, rules)


def test_a_written_solution_keeps_each_routes_truck(desk):
    instance = read(desk, DIALECT)
    assert [r.vehicles for r in instance.retailers] == [("T1", "T2"), ("T1",), ("T1", "T2")]
    solution = "Route #1: 4\nRoute #2: 2 3\nRoute #3: \nCost 4400\n"
    plan = irpmodel.read_plan(desk.save("in.sol", solution), instance)
    irpmodel.write(plan, desk.folder / "out.sol", instance)
    assert (desk.folder / "out.sol").read_text() == solution


def test_a_study_finds_them_in_a_folder(desk):
    desk.save("p01.txt", CORDEAU)
    desk.save("notes.txt", "1 2 3\n")
    assert [case.name for case in users_cases(desk.folder)] == ["p01"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CORDEAU.replace("2 1 3 2", "1 1 3 2"), "periodic problem"),
        (CORDEAU.replace("2 1 3 2", "3 1 3 2"), "site-dependent trucks"),
        (CORDEAU.replace("5 0 3 0 0 0 0\n", ""), "it ends after line 7"),
        (CORDEAU + "6 0 3 0 0 0 0\n", "line 9"),
        (TAILLARD.replace("2.0 0 1", "2.0 1 1"), "a minimum number of trucks"),
        (SOLOMON.replace("20  30  2", "20  30"), "line 12"),
        ("2 9 1\n0 0 0 0 0 9 0 0 0\n1 1 1 5 0 9 0 0 2\n", "pickups"),
        (DIALECT.replace("EOF", "VEHICLES_RELOAD_DEPOT_SECTION\n1 1"), "reloads"),
        (DIALECT.replace("EOF", "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 3 4"), "groups"),
        (DIALECT.replace("VEHICLES: 3", "VEHICLES: 4"), "CAPACITY_SECTION lists 3"),
        (DIALECT.replace("3 6\nV", "3 6 2\nV"), "several kinds of load"),
        (DIALECT.replace("3 2\nV", "3 4\nV"), "node 4, which is no depot"),
    ],
    ids=lambda value: value[-20:],
)
def test_what_cannot_be_honoured_is_refused_by_name(desk, text, message):
    with pytest.raises(InputError, match=message):
        read(desk, text)
