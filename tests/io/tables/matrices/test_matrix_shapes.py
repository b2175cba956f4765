"""A matrix in any shape gives the same distances, and what is doubtful in it is named."""

import json
import math

import numpy as np
import pytest

import irpmodel
from irpmodel.io.json_text import dump
from irpmodel.io.tables.matrices import reader, square_text
from tests.io.samples import IDS, MATRIX, SETTINGS, changed, text, workbook

INF = math.inf
ROADS = [row[1:] for row in MATRIX[1:]]
UNPLACED = [["id", "demand", "std"], ["DC", "", ""], ["Müller", 5, 1], ["007", 6, 1]]
GLOBE = "id,lat,lon,demand,std\nDC,52,5,,\nMüller,52.05,5,5,1\n007,52,5.13,6,1\n"
PAIRS = [[a, b, ROADS[i][j]] for i, a in enumerate(IDS) for j, b in enumerate(IDS) if a != b]


def labelled(rows, ids=IDS, corner=""):
    return [[corner, *ids], *([id, *row] for id, row in zip(ids, rows, strict=True))]


def each(cell):
    return [[cell(value) for value in row] for row in ROADS]


SHAPES = {
    "bare": ROADS,
    "bare under a title": [["Roads"], [], *ROADS],
    "bare with decimal commas": text(ROADS, ";").replace(".", ","),
    "bare with spaces": "".join("  ".join(f"{v:.3e}" for v in row) + "\n" for row in ROADS),
    "bare under its size": [[3], *ROADS],
    "bare with closing commas": [[*row, ""] for row in ROADS],
    "bare with a blank diagonal": each(lambda value: value or ""),
    "bare in a workbook": workbook(Roads=[[], *(["", *row] for row in ROADS)]),
    "labels on top": [IDS, *ROADS],
    "labels on top, in another order": [IDS[::-1], *(row[::-1] for row in ROADS[::-1])],
    "labels on the left": MATRIX[1:],
    "no corner": [IDS, *MATRIX[1:]],
    "pandas": labelled(ROADS, [0, 1, 2]),
    "pandas without an index": [[0, 1, 2], *ROADS],
    "R": [["", "V1", "V2", "V3"], *labelled(ROADS, [1, 2, 3])[1:]],
    "in two blocks": [*(row[:3] for row in MATRIX), [], *([row[0], row[3]] for row in MATRIX)],
    "pairs in other words": [["Von", "Nach", "Strecke"], *PAIRS],
    "pairs without a header": PAIRS,
    "OSRM": json.dumps({"code": "Ok", "durations": each(lambda v: 9 * v), "distances": ROADS}),
    "lists": json.dumps(ROADS),
    "Valhalla": json.dumps({"sources_to_targets": each(lambda v: {"time": 1, "distance": v})}),
    "Google": json.dumps(
        {"rows": [{"elements": row} for row in each(lambda v: {"distance": {"value": v}})]}
    ),
    "Google Routes": json.dumps(
        [
            {"originIndex": i, "destinationIndex": j, "distanceMeters": ROADS[i][j]}
            for j in range(3)
            for i in range(3)
        ]
    ),
    "by label": json.dumps({a: {b: d for o, b, d in PAIRS if o == a} for a in IDS[::-1]}),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_distances(desk, shape):
    assert desk.read(UNPLACED, distances=SHAPES[shape]).distances.tolist() == ROADS
    assert not desk.warnings


def test_arrays_serve_as_a_matrix_and_are_left_unchanged(desk):
    array, sites = np.array(ROADS), desk.save("sites", UNPLACED)
    for given in (array, ROADS):
        found = irpmodel.read(sites, distances=given, distance_scale=2, **SETTINGS)
        assert found.distances.tolist() == each(lambda value: 2 * value)
    assert array.tolist() == ROADS


def test_a_matrix_without_labels_follows_the_rows_of_the_sites(desk):
    sites = [UNPLACED[i] for i in (0, 2, 1, 3)]
    found = desk.read(sites, distances=ROADS)
    assert found.distances.tolist() == [[0, 7, 13], [6.5, 0, 12], [14, 11, 0]]
    assert 'in the order of the sites: "Müller", "DC", "007"' in desk.warnings


def test_numbers_that_are_ids_are_not_taken_for_places(desk):
    sites = "id,type,demand\n1,,5\n2,,6\n0,depot,\n"
    assert desk.read(sites, distances=labelled(ROADS, [0, 1, 2])).distances.tolist() == ROADS
    assert "no column for" in desk.refusal(
        sites.replace("0,", "DC,"), distances=labelled(ROADS, [0, 1, 2])
    )
    short = [[0, 1, 2], [1, 0, 2], [2, 1, 0]]
    in_order = "id,type,demand\n0,depot,\n1,,5\n2,,6\n"
    assert desk.read(in_order, distances=short).distances.tolist() == short


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ([[0, 1], [1, 0]], "no labels and 2 rows, but there are 3 sites"),
        ([[0, 1, 2], [1, 0, "far"], [2, 1, 0]], 'row 2, column 3 is "far"'),
        ('{"code": "TooBig"}', '"TooBig" and no matrix'),
        ('{"distances": [[0, 1, 2]]}', "1 row and 3 columns"),
        ('{"distances": [[0, 1], [1]]}', "distances[1] has 1 entries"),
        ('{"distances": [[0, "far"], [1, 0]]}', 'distances[0][1] is "far"'),
        ('{"routes": 5}', 'the keys "routes"'),
    ],
)
def test_a_matrix_that_does_not_fit_is_refused(desk, content, message):
    assert message in desk.refusal(UNPLACED, distances=content)


@pytest.mark.parametrize("word", ["null", "NaN", "N/A", "Inf", "-", "None", "no route"])
def test_words_for_no_road(desk, word):
    assert desk.read(distances=changed(MATRIX, 2, 3, word)).distances[1, 2] == INF
    assert not desk.warnings


@pytest.mark.parametrize(
    "number", [999, 99999, 9999.9, 1e6, 65535, 2**31 - 1, 2**63 - 1, 3.4028235e38, 1.79e308, -1]
)
def test_numbers_for_no_road(desk, number):
    for content in (changed(MATRIX, 2, 3, number), json.dumps(changed(ROADS, 1, 2, number))):
        assert desk.read(distances=content).distances.tolist() == changed(ROADS, 1, 2, INF)
        assert "is taken to mean no road, for 1 pair" in desk.warnings


@pytest.mark.parametrize("long", [999, 1000, 10_000, 100_000, 32768, 123456])
def test_a_long_road_among_long_roads_is_kept(desk, long):
    roads = changed(each(lambda value: value * long / 20), 1, 2, long)
    assert desk.read(UNPLACED, distances=labelled(roads)).distances.tolist() == roads
    assert not desk.warnings


def test_two_markers_and_a_site_that_they_cut_off(desk):
    roads = [[0, 6, 99999], [7, 0, 2**31 - 1], [11, 14, 0]]
    assert desk.read(distances=labelled(roads)).distances[:, 2].tolist() == [INF, INF, 0]
    assert 'unreachable, with no road from the depot or none back: "007"' in desk.warnings


@pytest.mark.parametrize("half", [np.tril, np.triu])
def test_a_triangle_filled_with_zeros_is_mirrored(desk, half):
    triangle = half(ROADS)
    for content in (triangle.tolist(), labelled(triangle.tolist())):
        assert (desk.read(distances=content).distances == triangle + triangle.T).all()
        assert "0 for the other" in desk.warnings


def test_a_triangle_without_its_diagonal(desk):
    atlas = [["", "DC", "Müller"], ["Müller", 7], ["007", 11, 14]]
    assert desk.read(distances=atlas).distances.tolist() == [[0, 7, 11], [7, 0, 14], [11, 14, 0]]


def test_a_figure_that_may_be_a_road_is_kept_and_named(desk):
    assert desk.read(distances=changed(MATRIX, 2, 3, 1000)).distances[1, 2] == 1000
    assert "1000 is over 20 times" in desk.warnings


@pytest.mark.parametrize("sites", [None, UNPLACED, GLOBE], ids=["plane", "unplaced", "globe"])
def test_a_zero_between_far_sites_is_named(desk, sites):
    desk.read(sites, distances=changed(changed(MATRIX, 2, 3, 0), 3, 2, 0))
    assert '2 pairs ("Müller" to "007", "007" to "Müller")' in desk.warnings


@pytest.mark.parametrize("sites", [UNPLACED, GLOBE.replace("52,5.13", "52.05,5.001")])
def test_neighbours_may_be_zero_apart(desk, sites):
    desk.read(sites, distances=labelled([[0, 7, 7], [7.5, 0, 0], [7.5, 0, 0]]))
    assert "far apart" not in desk.warnings


@pytest.mark.parametrize(
    "content",
    [
        labelled(ROADS, corner="Travel time (min)"),
        labelled(ROADS, corner="seconds"),
        [["Fahrzeit"], *MATRIX],
        [["From", "To", "Duration"], *PAIRS],
        workbook(Minutes=MATRIX),
        json.dumps({"code": "Ok", "durations": ROADS}),
    ],
    ids=["corner", "unit", "title", "pairs", "sheet", "OSRM"],
)
def test_times_are_not_taken_for_distances_in_silence(desk, content):
    desk.read(distances=content)
    assert "says that its figures are times" in desk.warnings


def test_a_stated_unit_is_converted_unless_a_scale_is_given(desk):
    metres = labelled(each(lambda value: 1000 * value), corner="Distance (m)")
    for sites in (GLOBE, UNPLACED):
        assert desk.read(sites, distances=metres).distances.tolist() == ROADS
        assert "converted to km" in desk.warnings
    assert desk.read(GLOBE, distances=metres, distance_scale=0.001).distances.tolist() == ROADS
    assert not desk.warnings
    miles = labelled(ROADS, corner="miles")
    assert desk.read(GLOBE, distances=miles).distances[0, 2] == 19.312128
    assert desk.read(GLOBE, distances=miles, distance_unit="mi").distances.tolist() == ROADS
    assert desk.read(UNPLACED, distances=miles).distances.tolist() == ROADS
    desk.read(distances=labelled(ROADS, corner="Distance (leagues)"))
    assert '"leagues"' in desk.warnings


def test_a_matrix_is_written_as_its_rows_would_be():
    rows = [[0, 10, 0.1 + 0.2, INF], [1e-5, 2, 3, 4], [1e15, 1e16, 100.05, 7], [1, 1e-9, 3, 1e14]]
    rows = np.array(rows)
    assert dump({"distances": rows}) == dump({"distances": rows.tolist()})


MANY = ["DC", *(f"Shop, {i}" for i in range(1, 25))]
WIDE = (np.random.default_rng(0).uniform(1, 90, (25, 25)).round(2) * (1 - np.eye(25))).tolist()
THOUSANDS = [[f"{value + 1:.3f}" for value in row] for row in WIDE]
LARGE = {
    "bare": (True, text(WIDE)),
    "spaces": (True, text(WIDE, " ")),
    "labelled": (True, "Roads (km)\r\n" + text(labelled(WIDE, MANY)).replace("\n", "\r\n")),
    "reversed": (True, text(labelled(WIDE, MANY[::-1]), "\t")),
    "quoted": (True, text(labelled(WIDE, MANY), quoting=1)),
    "labels on top": (True, text([MANY[::-1], *WIDE])),
    "pandas": (True, text(labelled(WIDE, range(25)))),
    "decimal commas": (True, text(labelled(WIDE, MANY), ";").replace(".", ",")),
    "gaps": (True, text(labelled(changed(changed(WIDE, 3, 4, ""), 5, 24, "null"), MANY))),
    "triangle": (True, text(labelled([row[: i + 1] for i, row in enumerate(WIDE)], MANY))),
    "ambiguous": (False, text(labelled(THOUSANDS, MANY), ";")),
    "grouped": (False, text(labelled(changed(WIDE, 3, 4, "1,234.5"), MANY))),
    "negative": (False, text(labelled(changed(WIDE, 3, 4, -7), MANY))),
    "misspelt": (False, text(labelled(WIDE, [*MANY[:-1], "Shpo"]))),
}


@pytest.mark.parametrize("form", LARGE)
def test_the_shortcut_for_large_tables_changes_nothing(desk, monkeypatch, form):
    is_quick, content = LARGE[form]
    sites = [UNPLACED[0], UNPLACED[1], *([id, 5, 1] for id in MANY[1:])]

    def outcome():
        try:
            return desk.read(sites, distances=content).distances.tolist(), desk.warnings
        except irpmodel.InputError as error:
            return str(error)

    cell_by_cell = outcome()
    monkeypatch.setattr(square_text, "SMALLEST_TEXT", 0)
    if is_quick:
        monkeypatch.delattr(reader, "text_grid")
        assert not isinstance(cell_by_cell, str)
    assert outcome() == cell_by_cell


def test_among_several_figures_of_a_pair_the_length_is_the_distance(desk):
    sites = [["id", "demand"], ["Depot", ""], ["A", 10]]
    header = ["OriginID", "DestinationID", "Rank", "Total_TravelTime", "Total_Kilometers"]
    roads = [header, ["Depot", "A", 1, 30, 15], ["A", "Depot", 1, 31, 16]]
    assert desk.read(sites, distances=roads).distances.tolist() == [[0, 15], [16, 0]]
