import math

import pytest

from tests.io.samples import DEMAND_SITES, IDS, MATRIX, changed

ROADS = [[0, 6.5, 12], [7, 0, 13], [11, 14, 0]]
PAIRS = [["From", "To", "Distance (km)"]] + [
    [a, b, ROADS[i][j]] for i, a in enumerate(IDS) for j, b in enumerate(IDS) if a != b
]


@pytest.mark.parametrize(
    "table",
    [
        MATRIX,
        [[MATRIX[i][j] for j in (0, 2, 3, 1)] for i in (0, 3, 1, 2)],
        [["from/to", "dc", "MÜLLER", 7], *MATRIX[1:]],
        changed(changed(MATRIX, 1, 1, "-"), 2, 2, 9999),
        [*([*row, 5 if i else "Closed"] for i, row in enumerate(MATRIX)), ["Closed", 1, 1, 1, 0]],
        PAIRS,
        [PAIRS[0], *PAIRS[:0:-1], PAIRS[1], ["DC", "DC", 0], ["DC", "Closed", 4]],
    ],
    ids=["square", "shuffled", "respelt", "diagonal", "extra site", "pairs", "untidy pairs"],
)
def test_distances_are_matched_by_label(desk, table):
    assert desk.read(distances=table).distances.tolist() == ROADS


def test_the_depot_comes_first_whichever_its_row_and_needs_no_coordinates(desk):
    sites = [["id", "demand"], ["Müller", 5], ["DC", ""], ["007", 6]]
    assert desk.read(sites, distances=MATRIX).distances.tolist() == ROADS


@pytest.mark.parametrize(
    "table",
    [changed(changed(MATRIX, 1, 2, ""), 1, 3, 0), changed([PAIRS[0], *PAIRS[2:]], 1, 2, 0)],
    ids=["square", "pairs"],
)
def test_blank_is_no_road_and_zero_is_zero(desk, table):
    assert desk.read(distances=table).distances.tolist() == [[0, math.inf, 0], *ROADS[1:]]
    assert "1 pair with no distance" in desk.said


def test_half_a_table_is_mirrored_but_a_one_way_ring_is_not(desk):
    lower = [row[: i + 1] if i else row for i, row in enumerate(MATRIX)]
    assert desk.read(distances=lower).distances.tolist() == [[0, 7, 11], [7, 0, 14], [11, 14, 0]]
    assert "one direction only" in desk.warnings
    ring = [PAIRS[0], ["DC", "Müller", 5], ["Müller", "007", 9], ["007", "DC", 10]]
    assert desk.read(distances=ring).distances[1].tolist() == [math.inf, 0, 9]


def test_a_matrix_in_another_unit_is_warned_of_until_it_is_scaled(desk):
    metres = [MATRIX[0], *([row[0], *(1000 * cell for cell in row[1:])] for row in MATRIX[1:])]
    desk.read(distances=metres)
    assert "--distance-scale 0.001 would fit" in desk.warnings
    assert desk.read(distances=metres, distance_scale=0.001).distances.tolist() == ROADS
    assert not desk.warnings


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (MATRIX[:3], 'no row for "007"'),
        (changed(MATRIX, 0, 3, "Bond"), 'no column for "007"'),
        ([*MATRIX, MATRIX[1]], 'rows 2 and 5 are both "DC"'),
        (changed(MATRIX, 2, 1, -7), 'row 3, column "DC" is "-7"'),
        (changed(MATRIX, 2, 1, "far"), 'row 3, column "DC" is "far"'),
        ([*PAIRS, ["DC", "007", 99]], "row 8 gives that pair another distance"),
        ([row for row in PAIRS if "007" not in row], 'no row names "007"'),
        (changed(PAIRS, 2, 0, ""), 'row 3, column "From" is blank'),
        ([[*r, r[2]] for r in changed(PAIRS, 0, 2, "Toll")], "--column distance=HEADER"),
    ],
)
def test_an_inconsistent_matrix_is_refused_with_row_and_fix(desk, table, message):
    refusal = desk.refusal(DEMAND_SITES, distances=table)
    assert message in refusal
    assert "distances.csv" in refusal
