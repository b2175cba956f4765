import math

import pytest

from tests.io.samples import DEMAND_SITES, MATRIX, SITES, changed, wide

GLOBE = [["Store", "Lat", "Lon", "Demand"], ["DC", 48.1, 11.5, ""], ["A", 48.2, 11.6, 9]]


def with_columns(rows, **columns):
    return [[*row, *([name, *v][i] for name, v in columns.items())] for i, row in enumerate(rows)]


@pytest.mark.parametrize(
    "header",
    [
        ("Store ID", "Longitude", "Latitude"),
        ("customer_no", "LNG", "lat (°)"),
        ("Name", "Long", "Lat"),
    ],
)
def test_usual_headers_in_any_order(desk, header):
    instance = desk.read(
        [[*header, "Annual demand"], ["007", 11.6, 48.2, 9], ["DC", 11.5, 48.1, ""]]
    )
    (store,) = instance.retailers
    assert (store.id, store.lat, store.lon, store.demand_mean) == ("007", 48.2, 11.6, 9)


def test_other_headers_are_named_with_columns(desk):
    sites, history = changed(SITES, 0, 0, "Filiale"), changed(wide(), 0, 0, "Filiale")
    named = desk.read(sites, history=history, columns={"id": "filiale"})
    assert named == desk.read(history=wide())
    assert 'no column "Nr" for id' in desk.refusal(columns={"id": "Nr"})
    assert 'did you mean "lat"' in desk.refusal(columns={"latt": "y"})


def test_two_columns_for_one_field_need_a_choice(desk):
    sites = with_columns(DEMAND_SITES, easting=[1, 2, 3])
    assert '"x" and "easting"' in desk.refusal(sites)
    assert desk.read(sites, columns={"x": "easting"}).depot.x == 1


def test_the_depot_is_found_by_type_before_name_or_is_given(desk):
    sites = changed(changed(DEMAND_SITES, 1, 3, 5), 1, 4, 1)
    typed = with_columns(sites, type=["shop", "shop", "Distribution Centre"])
    assert desk.read(typed).depot.id == "007"
    assert 'the demand of the depot, "007" (row 4), is left out' in desk.warnings
    assert desk.read(typed, depot="müller").depot.id == "Müller"
    assert desk.read(with_columns(sites, is_depot=[0, "yes", 0])).depot.id == "Müller"


def test_no_depot_or_two_need_a_choice(desk):
    assert "--depot ID" in desk.refusal(changed(DEMAND_SITES, 1, 0, "Main"))
    two = [*DEMAND_SITES, ["Warehouse North", 1, 1, "", ""]]
    assert '"DC" (row 2), "Warehouse North" (row 5) could be the depot' in desk.refusal(two)
    assert desk.read(two, depot="DC") == desk.read(two[:-1])
    assert 'no site "Nowhere"' in desk.refusal(depot="Nowhere")


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        (changed(GLOBE, 2, 1, 174.8), 'row 3, column "Lat" is "174.8"; give a latitude from -90'),
        (changed(GLOBE, 2, 2, 411), 'row 3, column "Lon" is "411"'),
        (changed(GLOBE, 2, 2, ""), 'row 3, column "Lon" is blank'),
        (changed(GLOBE, 0, 2, "Other"), "no column for lon"),
        (changed(GLOBE, 2, 0, "DC"), 'row 3, column "Store" is "DC"; so is row 2'),
        (changed(GLOBE, 2, 0, ""), 'row 3, column "Store" is blank'),
        (changed(GLOBE, 2, 3, -1), 'row 3, column "Demand" is "-1"'),
        (changed(GLOBE, 2, 3, ""), 'row 3, column "Demand" is blank'),
        (GLOBE[:2], "only the depot"),
        ([[row[0], row[3]] for row in GLOBE], "and no --distances"),
        (with_columns(GLOBE, max_delivery=["", 0]), "leave it blank for no limit"),
    ],
)
def test_inconsistent_sites_are_refused_with_row_and_fix(desk, sites, message):
    assert message in desk.refusal(sites)


def test_each_retailers_own_figures_and_rules(desk):
    sites = with_columns(
        DEMAND_SITES,
        holding_cost=["", 7, 8],
        service_hours=["", 0.5, ""],
        min_frequency=["", "", 52],
        max_frequency=["", 182, "-"],
        max_delivery=["", "", 20],
    )
    first, second = desk.read(
        sites, {"capacity": 9, "fixed_cost": 1, "cost_per_distance": 1}
    ).retailers
    assert (first.demand_mean, first.demand_std, first.holding_cost) == (1200, 30, 7)
    assert (first.service_hours, first.min_frequency, first.max_frequency) == (0.5, None, 182)
    assert (second.service_hours, second.min_frequency, second.max_delivery) == (0, 52, 20)
    assert [retailer.holding_cost for retailer in desk.read(sites).retailers] == [40, 40]
    assert '--holding-cost replaces column "holding_cost"' in desk.warnings


def test_a_unit_in_a_header_is_honoured(desk):
    header = ["id", "x", "y", "Weekly demand", "Std", "Service time (min)", "Min deliveries/week"]
    (store,) = desk.read([header, ["DC", 0, 0], ["A", 1, 1, 10, 3, 45, 2]]).retailers
    assert (store.demand_mean, store.service_hours, store.min_frequency) == (520, 0.75, 104)
    assert store.demand_std == pytest.approx(3 * math.sqrt(52))


def test_every_missing_setting_is_asked_for_at_once(desk):
    refusal = desk.refusal(SITES, {"days_per_year": 365})
    for flag in (
        "capacity",
        "fixed-cost",
        "cost-per-distance",
        "holding-cost",
        "frequencies",
        "history",
    ):
        assert f"\n  --{flag} " in refusal


def test_every_default_taken_is_said(desk):
    instance = desk.read(speed=300)
    assert (instance.days_per_year, instance.frequencies) == (364, (26, 52, 182, 364))
    for default in ("--days-per-year 364", "--frequencies 26,52,182,364", "--service-level 0.975"):
        assert default in desk.said
    assert "--max-distance none" in desk.said
    assert "--speed" not in desk.said
    assert desk.read(days_per_year=350, safety_factor=2).frequencies == (25, 50, 175, 350)
    assert "--service-level" not in desk.said


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capasity": 5}, 'did you mean "capacity"'),
        ({"days_per_year": 0}, "days_per_year is 0"),
        ({"capacity": -1}, "capacity is -1"),
        ({"distance_scale": 2}, "--distance-scale applies to --distances"),
        ({"distances": MATRIX, "distance_scale": math.nan}, "distance_scale is NaN"),
        ({"decimal": ","}, 'decimal is ","'),
    ],
)
def test_bad_options_are_refused(desk, options, message):
    assert message in desk.refusal(**options)


def test_a_site_far_from_the_rest_is_warned_of_but_the_date_line_is_no_distance(desk):
    near = [["DC", -17, 179.9, 0], ["A", -17.1, -179.9, 1], ["B", -16.9, 179.8, 1]]
    near += [["C", -17.2, -179.8, 1]]
    desk.read([GLOBE[0], *near])
    assert "far from" not in desk.warnings
    desk.read([GLOBE[0], *near, ["D", 17.1, 179.9, 1]])
    assert 'row 6: "D" is far from the rest' in desk.warnings
