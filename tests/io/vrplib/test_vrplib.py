import numpy as np
import pytest
import vrplib

import irpmodel
from irpmodel import InputError
from irpmodel.io.vrplib import one_day

COORDINATES = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\n4 0 2.5\n"
VRP = f"""NAME : tiny
COMMENT : (trucks: 2, GEOFF's set)
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
{COORDINATES}DEMAND_SECTION
1 0
2 4
3 5
4 6
DEPOT_SECTION
1
-1
EOF
"""
SOL = "Route #1: 1 2\nRoute #2: 3\nCost 26\n"
WEIGHTS = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def read(desk, text=VRP, **options):
    return irpmodel.read(desk.save("tiny.vrp", text), **options)


def check(desk, instance, solution=SOL):
    return irpmodel.evaluate(instance, irpmodel.read_plan(desk.save("t.sol", solution), instance))


def adding(lines):
    return VRP.replace("CAPACITY", f"{lines}\nCAPACITY")


def test_the_cost_is_the_length_rounded_half_up_unless_told_not_to(desk):
    rounded = check(desk, read(desk))
    assert (rounded.cost, rounded.feasible) == (5 + 5 + 10 + 3 + 3, True)
    assert check(desk, read(desk, rounding="none")).cost == 25
    assert check(desk, read(desk, VRP.replace("EUC_2D", "FLOOR_2D"))).cost == 24
    assert read(desk, capacity=99).vehicle.capacity == 99


@pytest.mark.parametrize(
    ("lines", "rules"),
    [
        ("DISTANCE : 20", []),
        ("DISTANCE : 19.9", ["max_distance"]),
        ("DISTANCE : 0", []),
        ("DISTANCE : 26\nSERVICE_TIME : 3", []),
        ("DISTANCE : 25.9\nSERVICE_TIME : 3", ["max_hours"]),
        ("DISTANCE : 25.9\nSERVICE_TIME_SECTION\n1 0\n2 1\n3 5\n4 0", ["max_hours"]),
    ],
)
def test_service_time_counts_against_distance_and_costs_nothing(desk, lines, rules):
    evaluation = check(desk, read(desk, adding(lines)))
    assert ([v.rule for v in evaluation.violations], evaluation.cost) == (rules, 26)


@pytest.mark.parametrize(
    ("form", "values"),
    [
        ("FULL_MATRIX", "0 1 2 3 1\n0 4 5 2 4 0\n6 3 5 6 0"),
        ("LOWER_ROW", "1\n2 4\n3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_every_explicit_format_with_the_depot_anywhere(desk, form, values):
    text = VRP.replace("EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}")
    text = text.replace(COORDINATES, f"EDGE_WEIGHT_SECTION\n{values}\n")
    assert read(desk, text).distances.tolist() == WEIGHTS
    moved = read(desk, text.replace("3 5\n4 6\nDEPOT_SECTION\n1", "3 0\n4 6\nDEPOT_SECTION\n3"))
    assert np.array_equal(moved.distances, np.array(WEIGHTS)[np.ix_([2, 0, 1, 3], [2, 0, 1, 3])])
    with pytest.raises(InputError, match="EDGE_WEIGHT_SECTION has"):
        read(desk, text.replace(values, values + " 7"))


def test_free_node_numbers_are_matched_across_sections(desk):
    head = VRP[: VRP.index("NODE_COORD")]
    nodes = "NODE_COORD_SECTION\n55 3 4 NEW TOWN\n0 0 0 A\n110 6 8 B\n7 0 2.5 C\n"
    instance = read(
        desk, head + nodes + "DEMAND_SECTION\n0 0\n7 6\n55 4\n110 5\nDEPOT_SECTION\n0\n-1"
    )
    assert [(r.id, r.demand_mean) for r in instance.retailers] == [("55", 4), ("110", 5), ("7", 6)]
    assert check(desk, instance).feasible


def test_untidy_files_read_the_same(desk):
    untidy = "\ufeff" + VRP.replace(" : ", ":\t").replace("\n", " \r\n\r\n").replace("TYPE", "type")
    assert read(desk, untidy) == read(desk) == irpmodel.read(desk.save("tiny.txt", VRP))
    solution = "route 1:\t1\t2\r\nRoute #2:\r\nRoute #3: 3\r\nCost: 26\r\nTime 0.1\r\n"
    assert check(desk, read(desk), solution) == check(desk, read(desk))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (adding("BACKHAUL_SECTION\n1 0"), "backhauls"),
        (adding("SCALE : 100"), "SCALE"),
        (adding("CAPACITY : 5"), "CAPACITY a second time"),
        (VRP.replace("1\n-1", "9\n-1"), "names 9, which is no node"),
        (VRP.replace("CVRP", "TSP"), 'TYPE is "TSP"'),
        (VRP.replace("EUC_2D", "GEO"), 'EDGE_WEIGHT_TYPE is "GEO"'),
        (VRP.replace("DIMENSION : 4", "DIMENSION : 5"), "DIMENSION is 5"),
        (VRP.replace("CAPACITY : 10\n", ""), "no CAPACITY"),
        (VRP.replace("3 6 8", "3 6,5 8"), 'line 10 has "6,5"'),
        (VRP.replace("3 6 8", "3 6 8 1"), "line 10"),
        (VRP.replace("3 6 8", "2 6 8"), "line 10 lists node 2 again"),
        (VRP.replace("4 6\n", ""), "disagree on the nodes 4"),
        (VRP.replace("1 0\n2 4", "1 3\n2 4"), "gives the depot, node 1, 3"),
        ("C101\nVEHICLE\n", 'line 1 is "C101"'),
    ],
    ids=lambda value: value[-25:],
)
def test_what_is_not_modelled_or_is_broken_is_refused_by_name(desk, text, message):
    with pytest.raises(InputError) as caught:
        read(desk, text)
    assert message in str(caught.value)


def test_only_a_matrix_has_a_size_limit(desk, monkeypatch):
    monkeypatch.setattr(one_day, "MAX_MATRIX_SITES", 3)
    with pytest.raises(InputError, match="give coordinates"):
        one_day.check_matrix_size(4)
    instance = read(desk)
    assert (instance.distances, instance.distance(0, 3)) == (None, 3)


def test_a_written_solution_is_read_by_the_vrplib_package(desk):
    instance, path = read(desk), desk.save("t.sol", SOL)
    irpmodel.write(irpmodel.read_plan(path, instance), desk.folder / "out.sol", instance)
    assert vrplib.read_solution(desk.folder / "out.sol") == {"routes": [[1, 2], [3]], "cost": 26}


@pytest.mark.parametrize(
    ("solution", "message"),
    [
        ("Route #1: 0 1 2 3", 'line 1 has the customer "0"'),
        ("Route #1: 1 2\nRoute #2: 4", 'line 2 has the customer "4"'),
        ("Route #1: 1, 2", "line 1 is"),
        ("Route #1: 1\n2 3", "line 2 is"),
        ("Route #1: 1\nCost low", 'Cost is "low"'),
        ("", "no routes"),
    ],
)
def test_a_broken_solution_is_refused(desk, solution, message):
    with pytest.raises(InputError, match=message):
        check(desk, read(desk), solution)


def test_a_cost_with_decimals_points_to_the_rounding(desk):
    with pytest.warns(UserWarning, match="--rounding none"):
        check(desk, read(desk), SOL.replace("26", "25.4"))


def test_a_wrong_stated_cost_is_reported(desk):
    (violation,) = check(desk, read(desk), SOL.replace("26", "25")).violations
    assert violation.rule == "stated_cost"
