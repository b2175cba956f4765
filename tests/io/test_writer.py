import json

import pytest

import irpmodel
from irpmodel import InputError, Instance, Plan, Route
from tests.io.samples import SETTINGS
from tests.support import awkward

PLAN = Plan(routes=[Route(stops=["R1"], frequency=52)])


def one_store(**geography):
    year = {"days_per_year": 364, "frequencies": [52], "safety_factor": 2}
    return Instance.from_arrays(demand_mean=[104], demand_std=1, **geography, **year, **SETTINGS)


def features(tmp_path, instance):
    irpmodel.write(PLAN, tmp_path / "p.geojson", instance)
    collection = json.loads((tmp_path / "p.geojson").read_text())
    assert collection["type"] == "FeatureCollection"
    return collection["features"]


def test_geojson_has_a_line_a_route_and_a_point_a_site_with_longitude_first(tmp_path):
    route, depot, stop = features(tmp_path, one_store(lat_lon=[(48, 11), (49, 350)]))
    assert route["geometry"] == {
        "type": "LineString",
        "coordinates": [[11, 48], [-10, 49], [11, 48]],
    }
    assert depot["properties"] == {"kind": "depot", "id": "DC"}
    assert stop["geometry"] == {"type": "Point", "coordinates": [-10, 49]}
    assert (stop["properties"]["id"], stop["properties"]["delivery_size"]) == ("R1", 2)


def test_a_route_is_cut_at_the_date_line(tmp_path):
    route = features(tmp_path, one_store(lat_lon=[(10, 179), (12, -179)]))[0]
    assert route["geometry"]["coordinates"] == [
        [[179, 10], [180, 11]],
        [[-180, 11], [-179, 12], [-180, 11]],
        [[180, 11], [179, 10]],
    ]


@pytest.mark.parametrize(
    ("thing", "name", "instance", "message"),
    [
        (PLAN, "p.pdf", None, 'the ending may be ".json", ".csv"'),
        (PLAN, "p.csv", None, "give the instance too"),
        (PLAN, "p.geojson", one_store(distances=[[0, 1], [1, 0]]), "needs coordinates"),
        (PLAN, "p.xlsx", one_store(xy=[(0, 0), (1, 1)], ids=["DC", "A"]), 'no retailer "R1"'),
        (Plan(routes=[]), "p.csv", awkward("plain"), "no routes"),
        (awkward("plain"), "i.xlsx", None, 'the ending may be ".json"'),
        ("plan.json", "p.json", None, "give an Instance, a Plan or a Result first"),
    ],
)
def test_what_cannot_be_written_is_refused_and_leaves_no_file(
    tmp_path, thing, name, instance, message
):
    with pytest.raises(InputError, match=message):
        irpmodel.write(thing, tmp_path / name, instance)
    assert not list(tmp_path.iterdir())
