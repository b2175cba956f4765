import math
import pickle

import numpy as np
import pandas
import pytest

from irpmodel import InputError, Instance, Route, Vehicle
from irpmodel.problem.errors import printable, quote
from tests.support import by_hand

ROADS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


def roads_with(cell):
    return [ROADS[0], [3, 0, cell], ROADS[2]]


def test_lists_arrays_data_frames_and_dicts_give_one_instance():
    frame = pandas.DataFrame({"x": [0, 30, 30], "y": [0, 40, 0]}, index=[7, 5, 6])
    from_arrays = by_hand(
        xy=frame,
        demand_mean=pandas.Series([1000, 1500], index=[1, 0]),
        demand_std=np.array([30, 40], np.float32),
        frequencies=np.array([100, 25, 100]),
        capacity=np.int64(100),
    )
    stock = {"demand_mean": 1000, "demand_std": 30, "holding_cost": 10}
    more_stock = {"demand_mean": 1500, "demand_std": 40, "holding_cost": 20}
    from_dicts = Instance(
        days_per_year=200,
        frequencies=[25, 100],
        safety_factor=2,
        vehicle={"capacity": 100, "speed": 12, "fixed_cost": 5, "cost_per_distance": 0.5},
        depot={"id": "DC", "x": 0, "y": 0},
        retailers=[
            {"id": "R1", "x": 30, "y": 40, **stock},
            {"id": "R2", "x": 30, "y": 0, **more_stock},
        ],
    )
    assert by_hand() == from_arrays == from_dicts
    assert len({by_hand(), from_arrays, from_dicts}) == 1


def test_one_value_serves_every_retailer_and_whole_numbers_are_ids():
    instance = by_hand(holding_cost=7, ids=np.arange(3))
    assert [(r.id, r.holding_cost) for r in instance.retailers] == [("1", 7), ("2", 7)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand_mean": [1, math.nan]}, 'retailers[1].demand_mean (id "R2") is NaN; give a fin'),
        ({"demand_std": [-1, 1]}, 'retailers[0].demand_std (id "R1") is -1; give a number of 0'),
        ({"holding_cost": [1, math.inf]}, "is Infinity; give a finite number"),
        ({"holding_cost": "10"}, 'is "10"; give a plain number'),
        ({"holding_cost": None}, 'holding_cost (id "R1") is missing; add it'),
        ({"demand_std": [1, 2, 3]}, "demand_std has 3 entries; give 2"),
        ({"demand_mean": 5}, "demand_mean is 5; give a list"),
        ({"demand_mean": [1, 1e19]}, "give a number of 1e+18 or less"),
        ({"capacity": 0}, "vehicle.capacity is 0; give a number above 0"),
        ({"capacity": True}, "vehicle.capacity is true; give a number"),
        ({"capacity": 10**400}, "is a number of more than 60 digits"),
        ({"capacty": 3}, 'did you mean "capacity"?'),
        ({"speed": -1}, "vehicle.speed is -1"),
        ({"hours_per_day": 25}, "give a number of 24 or less"),
        ({"load_service_level": 0.4}, "give a number of 0.5 or more"),
        ({"safety_factor": None, "service_level": 95}, "service_level is 95; give a number below"),
        ({"service_level": 0.9}, "both of safety_factor"),
        ({"safety_factor": None}, "neither of safety_factor"),
        ({"frequencies": []}, "frequencies is empty"),
        ({"frequencies": [25, 0]}, "frequencies[1] is 0; give a number above 0"),
        ({"frequencies": range(1, 402)}, "has 401 entries, and the limit is 400"),
        ({"ids": ["D", "a", "a"]}, 'retailers[1].id is "a", a duplicate of retailers[0]'),
        ({"ids": ["D", "a", "D"]}, "a duplicate of the depot"),
        ({"ids": ["D", 1, "1"]}, "a duplicate of retailers[0]"),
        ({"ids": ["D", "", "b"]}, 'retailers[0].id (id "") is ""; give some text'),
        ({"ids": ["a", "b"]}, "ids has 2 entries; give 3, the depot's first"),
        ({"xy": [(0, 0), (1, 2, 3), (1, 1)]}, "xy[1] has 3 entries; give 2"),
        ({"xy": [(0, 0), (1, None), (1, 1)]}, "has x but no y"),
        ({"xy": [(0, 0), (None, None), (1, 1)]}, '(id "R1") has no coordinates; give x, y'),
        ({"xy": None}, "depot has no coordinates"),
        ({"lat_lon": [(0, 0)] * 3}, "has both x, y and lat, lon"),
        ({"xy": None, "lat_lon": [(0, 0), (174, -36), (0, 0)]}, 'lat (id "R1") is 174'),
        ({"distance_unit": "m"}, "give 'km' or 'mi'"),
        ({"distances": [[0, 1, 2], [3, 0], [5, 6, 0]]}, "distances[1] has 2 entries"),
        ({"distances": [[0, 1], [1, 0]]}, "distances has 2 rows; give 3"),
        ({"distances": [0, 1, 2]}, "distances[0] is 0; give a list"),
        ({"distances": "roads.csv"}, "give a list of rows"),
        ({"distances": np.ones((3, 3, 1))}, "distances[0][0] is array"),
        ({"distances": roads_with(-4)}, "distances[1][2] is -4; give a number from 0"),
        ({"distances": roads_with(math.nan)}, "distances[1][2] is NaN"),
        ({"distances": roads_with(-math.inf)}, "distances[1][2] is -Infinity"),
        ({"distances": roads_with("4")}, 'distances[1][2] is "4"'),
        ({"distances": roads_with(True)}, "distances[1][2] is true"),
        ({"distances": roads_with(10**400)}, "distances[1][2] is a number of more"),
    ],
)
def test_bad_input_is_refused_with_place_value_and_fix(changes, message):
    with pytest.raises(InputError) as caught:
        by_hand(**changes)
    assert message in str(caught.value)
    assert ";" in str(caught.value)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_the_number_of_retailers_is_checked_before_any_of_them():
    with pytest.raises(InputError, match="has 30,001 entries, and the limit is 30,000; split"):
        by_hand().replace(retailers=[None] * 30_001)
    with pytest.raises(InputError, match="retailers is empty"):
        by_hand().replace(retailers=[])


def test_deep_nesting_gives_a_short_message():
    nested = []
    for _ in range(5000):
        nested = [nested]
    for changes in ({"capacity": nested}, {"distances": roads_with(nested)}):
        with pytest.raises(InputError) as caught:
            by_hand(**changes)
        assert len(str(caught.value)) < 200


def test_a_misspelt_key_is_named_before_the_key_that_it_leaves_missing():
    with pytest.raises(InputError, match=r'^has the unknown key "capcity"; did you mean "capa'):
        Vehicle(capcity=1, fixed_cost=1, cost_per_distance=1)


def test_values_without_names_are_met_with_the_names():
    with pytest.raises(InputError, match=r"write Route\(stops=\.\.\., frequency=\.\.\.\)"):
        Route(["R1"], 25)


def test_users_text_cannot_steer_a_terminal():
    assert printable("a\x1b[2J\nb") == r"a\x1b[2J\nb"
    assert quote("Müller\x9b") == r'"Müller\x9b"'
    assert len(quote("x" * 1000)) == 60


@pytest.mark.parametrize(
    "roads",
    [roads_with(None), roads_with(math.inf), np.ma.masked_equal(ROADS, 4)],
    ids=["none", "infinite", "masked"],
)
def test_a_matrix_is_read_from_row_to_column_and_overrides_coordinates(roads):
    instance = by_hand(distances=roads, detour_factor=2)
    assert [instance.distance(*arc) for arc in ((0, 1), (1, 0), (1, 2))] == [1, 3, math.inf]


def test_an_instance_is_frozen_and_shares_nothing_with_its_input():
    roads = np.ones((3, 3))
    instance = by_hand(distances=roads)
    roads[0, 1] = 9
    assert (instance.distance(0, 1), instance.distance(1, 1), roads[1, 1]) == (1, 0, 1)
    with pytest.raises(ValueError, match="read-only"):
        instance.distances[0, 1] = 9
    with pytest.raises(ValueError, match="frozen"):
        instance.vehicle.capacity = 9
    assert instance != by_hand(distances=roads)


def test_settings_reach_their_homes_and_leave_the_original_alone():
    instance = by_hand(distances=ROADS)
    assert instance.z == 2
    changed = instance.with_settings(service_level=0.975, speed=None, holding_cost=3)
    assert changed.z == pytest.approx(1.959964)
    assert changed == by_hand(
        distances=ROADS, safety_factor=None, service_level=0.975, speed=None, holding_cost=3
    )
    assert instance == by_hand(distances=ROADS)


@pytest.mark.parametrize(
    ("unit", "a", "b", "expected"),
    [
        ("km", (0, 0), (90, 0), 10_007.56),  # a quarter of the way round
        ("mi", (0, 0), (0, 180), 12_436.82),
        ("km", (0, 179.5), (0, -179.5), 111.195),  # one degree, over the date line
        ("km", (60, 0), (60, 180), 6_671.70),  # over the pole
    ],
)
def test_great_circles(unit, a, b, expected):
    instance = by_hand(xy=None, lat_lon=[a, b, b], distance_unit=unit, detour_factor=1.5)
    assert instance.distance(0, 1) == pytest.approx(1.5 * expected, rel=1e-6)
