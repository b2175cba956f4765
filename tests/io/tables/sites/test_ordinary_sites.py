"""Tables of sites as people bring them, with results worked out by hand."""

import math

import pytest

import irpmodel
from tests.io.samples import SETTINGS, workbook

OWN_HOLDING = {"capacity": 50, "fixed_cost": 10, "cost_per_distance": 2}


def lines(text):
    return text.replace(" // ", "\n")


def store(desk, headers, cells, settings=SETTINGS, **options):
    text = f"ID,X,Y,{headers}\nDepot,0,0\nA,10,0,{cells}"
    return desk.read(text, settings, **options).retailers[0]


def history(header, *labels):
    rows = [f"{label},2025-03-{day:02},10" for day in range(3, 17) for label in labels]
    return "\n".join([f"{header},Date,Qty", *rows])


@pytest.mark.parametrize(
    ("header", "yearly"),
    [
        ("Demand (kg/d)", 43680),
        ("Demand (pcs/mo)", 1440),
        ("Annual demand (7 days a week)", 120),
        ("Daily demand (5 days a week)", 31200),
        ("Demand\uff08t\uff0f週\uff09", 6240),
        ("Demand (kL/day)", 43680),
        ("Demand (kg d-1)", 43680),
        ("Demand (每周)", 6240),
        ("Daily demand (Mon-Fri)", 31200),
        ("Demand (half-yearly)", 240),
        ("Demand per quarter", 480),
        ("Demand ('000 l p.a.)", 120_000),
        ("customer_demand_kg_per_week", 6240),
        ("Pallets per fortnight", 3120),
        ("Avg monthly sales", 1440),
    ],
)
def test_demand_converts_by_its_header(desk, header, yearly):
    assert store(desk, f"{header},Std", "120,0").demand_mean == yearly
    assert not desk.warnings


@pytest.mark.parametrize(
    ("headers", "cells", "field", "value"),
    [
        ("Demand,Std (%)", "1200,20", "demand_std", 240),
        ("Demand,Std", "1200,20%", "demand_std", 240),
        ("Demand,CV", "1200,0.2", "demand_std", 240),
        ("Weekly demand,Std (% of demand)", "10,20", "demand_std", 2 * math.sqrt(52)),
        ("Demand (t),Std (kg)", "12,500", "demand_std", 0.5),
        ("Demand (thousands),Std", "12,2", "demand_std", 2000),
        ("Demand,Std,Min frequency (days)", "9,0,7", "min_frequency", 52),
        ("Demand,Std,Min frequency (every x days)", "9,0,7", "min_frequency", 52),
        ("Demand,Std,Service time (mm:ss)", "9,0,15:00", "service_hours", 0.25),
        ("Demand,Std,Service time (hh:mm:ss)", "9,0,0:15:00", "service_hours", 0.25),
        ("Demand,Std,Max days between deliveries", "9,0,14", "min_frequency", 26),
        ("Demand,Std,Min frequency (days per week)", "9,0,2", "min_frequency", 104),
        ("Demand,Std,Max frequency", "9,0,twice a week", "max_frequency", 104),
        ("Demand,Std,Service time", "9,0,0:15", "service_hours", 0.25),
        ("Demand,Std,Service time (min)", "9,0,0:15", "service_hours", 0.25),
        ("Demand,Std,Service time [s]", "9,0,900", "service_hours", 0.25),
        ("Demand (kg),Std,Max delivery (t)", "9,0,2", "max_delivery", 2000),
    ],
)
def test_other_figures_convert_by_their_headers(desk, headers, cells, field, value):
    assert getattr(store(desk, headers, cells), field) == pytest.approx(value)
    assert not desk.warnings


def test_holding_cost_converts_and_a_share_needs_a_value(desk):
    def cost(headers, cells):
        return store(desk, f"Demand (kg),Std,{headers}", f"9,0,{cells}", OWN_HOLDING).holding_cost

    assert cost("Holding cost (€/t/month)", "500") == 6
    assert cost("Holding cost (% of value),Unit cost", "25,8") == 2
    for header, message in (("(% of value)", "a share of a value"), ("($/pallet)", "in one unit")):
        with pytest.raises(irpmodel.InputError, match=message):
            cost(f"Holding cost {header}", "25")


def test_words_that_are_not_understood_are_named(desk):
    assert store(desk, "Demand (per season),Std", "120,0").demand_mean == 120
    assert '"season" in the header "Demand (per season)" is not understood' in desk.warnings
    with pytest.raises(irpmodel.InputError, match="does not suit demand_mean"):
        store(desk, "Demand per delivery", "120")


def test_a_plane_in_metres_is_converted_on_request(desk):
    text = lines("ID,X (m),Y (km),Demand,Std // DC,0,0 // A,3000,4,9,0")
    assert desk.read(text).distance(0, 1) == 5000
    assert "--distance-unit" in desk.warnings
    assert desk.read(text, distance_unit="km").distance(0, 1) == 5


@pytest.mark.parametrize(
    "text",
    [
        "CUSTOMER_CODE,CUSTOMER_LATITUDE,CUSTOMER_LONG,Demand,Std // DC,52,5 // A,52.1,5.1,9,0",
        "FARM_ID,FARM_LAT,FARM_LON,FARM_DEMAND,FARM_STD // DC,52,5 // A,52.1,5.1,9,0",
        "ATM,geo.lng,geo.lat,Demand,Std // DC,5,52 // A,5.1,52.1,9,0",
        "Farm,X (longitude),Y (latitude),Demand,Std // DC,5,52 // A,5.1,52.1,9,0",
        'Farm,GPS,Demand,Std // DC,"52.0, 5.0" // A,"52.1, 5.1",9,0',
        "Farm,geometry,Demand,Std // DC,POINT (5.0 52.0) // A,POINT (5.1 52.1),9,0",
        "Farm,Lat,Lon,Depot lat,Depot lon,Demand,Std // A,52.1,5.1,52,5,9,0",
    ],
)
def test_roles_come_from_cells_and_parts_of_headers(desk, text):
    instance = desk.read(lines(text))
    assert instance.retailers[0].id == "A"
    assert instance.distance(0, 1) == pytest.approx(13.05, abs=0.005)
    assert not desk.warnings


def test_the_id_is_the_column_that_the_other_tables_use(desk):
    sites = lines("No,Town,Farm,X,Y // 1,Ely,Depot,0,0 // 10,Rye,Oak,1,0 // 3,Hay,Elm,0,1")
    instance = desk.read(sites, history=history("Store", "Oak", "Elm"))
    assert [site.id for site in instance.sites] == ["Depot", "Oak", "Elm"]
    instance = desk.read(sites, history=history("No", 10, 3))
    assert [site.id for site in instance.sites] == ["1", "10", "3"]
    assert not desk.warnings


def test_a_column_that_the_history_repeats_does_not_displace_the_name(desk):
    sites = lines("ID,Name,Town,X,Y // S1,Depot,Ely,0,0 // S2,Oak,Rye,1,0 // S3,Elm,Hay,0,1")
    assert desk.read(sites, history=history("ID,Town", "S2,Rye", "S3,Hay")).depot.id == "S1"


def test_ids_under_unknown_headers(desk):
    roads = lines(",100,101,102 // 100,0,2,3 // 101,2,0,1 // 102,3,1,0")
    atms = lines("No,ATM,Demand // 1,100, // 2,101,5 // 3,102,6")
    assert desk.read(atms, distances=roads, depot="100").retailers[0].id == "101"
    farms = lines("Owner,Farm,X,Y,Demand // Ann,Yard,0,0 // Bob,Oak,1,2,5")
    assert desk.read(farms, depot="Yard").retailers[0].id == "Oak"
    roads = lines(",Depot,Oak // Depot,0,2 // Oak,2,0")
    for bare in ("Owner,Farm // Ann,Depot // Bob,Oak", "Farm // Depot // Oak"):
        instance = desk.read(lines(bare), distances=roads, history=history("Store", "Oak"))
        assert instance.retailers[0].id == "Oak"


def test_the_sheet_of_sites_is_no_evidence_for_its_own_id(desk):
    sites = [["Town", "Farm", "X", "Y"], ["Ely", "Depot", 0, 0], ["Rye", "Oak", 1, 0]]
    sales = [row.split(",") for row in history("Store", "Oak").splitlines()]
    book = desk.save(
        "both", workbook(Sites=[["Our", "own", "farms", "today"], *sites], Sales=sales)
    )
    assert irpmodel.read(book, history=book, **SETTINGS).retailers[0].id == "Oak"


def test_a_depot_that_is_not_a_row(desk):
    sites = lines("ID,Lat,Lon,Demand,Std // 11,52.1,5.1,100,0 // 12,52.05,5.3,200,0")
    assert "--depot=LAT,LON" in desk.refusal(sites)
    for given in ("52,5", "52.0, 5.0", (52, 5)):
        instance = desk.read(sites, depot=given)
        assert len(instance.retailers) == 2
        assert instance.distance(0, 1) == pytest.approx(13.05, abs=0.005)
    square = lines("km,11,12,Hub // 11,0,17,15 // 12,17,0,25 // Hub,15,25,0")
    pairs = lines(
        "From,To,km // Hub,11,15 // Hub,12,25 // 11,Hub,15 // 11,12,17 // 12,Hub,25 // 12,11,17"
    )
    for roads in (square, pairs):
        instance = desk.read(sites, distances=roads)
        assert (instance.depot.id, instance.distances[0].tolist()) == ("Hub", [0, 15, 25])
        assert not desk.warnings
    assert desk.read(sites, distances=square.replace("Hub", "Ede"), depot="Ede").depot.id == "Ede"


def test_degrees_on_a_plane_are_questioned(desk):
    sites = lines("ID,X,Y,Demand,Std // Depot,5.0,52.0 // A,5.1,52.1,9,0 // B,5.3,52.05,9,0")
    desk.read(sites)
    assert "not 13.05 km" in desk.warnings
    assert '--column lon="X" --column lat="Y"' in desk.warnings
    instance = desk.read(sites, columns={"lon": "X", "lat": "Y"})
    assert instance.distance(0, 1) == pytest.approx(13.05, abs=0.005)
    desk.read(sites, columns={"x": "X"})
    assert not desk.warnings


@pytest.mark.parametrize("point", ["0,0", "52.5,5.5"])
def test_many_sites_at_one_point_are_named(desk, point):
    rows = [f"S{i},{point if i < 4 else f'52.{i},5.{i + 1}'},100,5" for i in range(10)]
    desk.read("\n".join(["ID,Lat,Lon,Demand,Std", "Depot,52,5", *rows]))
    assert '"S0" (row 3), "S1" (row 4), "S2" (row 5), "S3" (row 6); if' in desk.warnings


def test_totals_are_left_out_but_a_station_called_total_is_not(desk):
    sites = lines(
        "ID,X,Y,Demand,Std // All stores,,,60, // Depot,0,0 // A,1,0,10,0 // Total,2,0,10,0 // "
        "North total,,,20, // C,0,1,15,0 // D,0,2,25,0 // ,,,40,"
    )
    assert [retailer.id for retailer in desk.read(sites).retailers] == ["A", "Total", "C", "D"]


def test_a_brand_called_total_makes_no_total(desk):
    rows = ["A,Total,1,0,10,0", "B,Total,2,0,20,0", "C,Total,3,0,30,0"]
    assert len(desk.read("\n".join(["ID,Brand,X,Y,Demand,Std", "DC,,0,0", *rows])).retailers) == 3


def test_one_figure_far_above_all_others_is_named(desk):
    rows = [f"S{i},{i},1,{demand},5" for i, demand in enumerate([90, 400, 250_000, 120])]
    desk.read("\n".join(["ID,X,Y,Demand,Std", "Depot,0,0", *rows]))
    assert 'the demand_mean of "S2" (row 5) is far above all others' in desk.warnings


def test_a_store_without_demand_is_named_and_can_be_left_out(desk):
    sites = lines("ID,X,Y,Demand,Std // Depot,0,0 // Closed,-40,0,0,0 // A,10,0,1000,0")
    whole = desk.read(
        sites, distances=lines(",Depot,Closed,A // Depot,0,44,11 // Closed,44,0,55 // A,12,55,0")
    )
    assert 'no demand at "Closed"' in desk.warnings
    path, said = desk.folder / "network.json", []
    irpmodel.write(whole, path)
    assert irpmodel.read(path, on_notice=said.append) == whole
    assert "--without-demand skip" in said[0]
    assert irpmodel.read(path, without_demand="skip").distances.tolist() == [[0, 11], [12, 0]]
    assert len(desk.read(sites, without_demand="keep").retailers) == 2
    assert not desk.warnings


def test_sites_that_never_bought_can_be_left_out_or_kept(desk):
    sites, sales = lines("ID,X,Y // Depot,0,0 // A,10,0 // B,0,10"), history("Store", "A")
    assert "--without-demand skip" in desk.refusal(sites, history=sales)
    for choice, means in (("skip", [3640]), ("keep", [3640, 0])):
        instance = desk.read(sites, history=sales, without_demand=choice)
        assert [retailer.demand_mean for retailer in instance.retailers] == means


def read_vrp(desk, body):
    path = desk.save("t.vrp", lines(f"NAME: t // CAPACITY: 10 // {body}"))
    return irpmodel.read(path, on_notice=desk.lines.append)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ("1 52.0 5.0 // 2 52.1 5.1", "looks like degrees"),
        ("1 0 0 // 2 0.9 0.2 // 3 0.1 0.4", "--rounding none"),
    ],
)
def test_vrplib_coordinates_that_rounding_ruins(desk, points, message):
    kind = "EDGE_WEIGHT_TYPE: EUC_2D"
    demands = " // ".join(["1 0", "2 1", "3 1"][: points.count("//") + 1])
    read_vrp(
        desk,
        f"{kind} // NODE_COORD_SECTION // {points} // DEMAND_SECTION // {demands}",
    )
    assert message in desk.warnings


def test_a_vrplib_matrix_follows_the_node_numbers(desk):
    body = (
        "EDGE_WEIGHT_TYPE: EXPLICIT // EDGE_WEIGHT_FORMAT: FULL_MATRIX // EDGE_WEIGHT_SECTION // "
        "0 63 51 // 63 0 7 // 51 7 0 // DEMAND_SECTION // 0 0 // {} 3 // 1 4"
    )
    instance = read_vrp(desk, body.format(2))
    assert [instance.distance(0, instance.site_numbers[id]) for id in "12"] == [63, 51]
    with pytest.raises(irpmodel.InputError, match="out of order"):
        read_vrp(desk, body.format(7))


def test_a_variance_gives_the_deviation_unless_it_is_an_accountants(desk):
    assert store(desk, "Weekly demand,Variance", "10,9").demand_std == pytest.approx(3 * 52**0.5)
    assert store(desk, "Demand,Variance", "10,-9").demand_std == 0


@pytest.mark.parametrize(("unit", "doubt"), [("days", "counts days"), ("€", "holds money")])
def test_a_demand_that_is_no_quantity_is_questioned(desk, unit, doubt):
    store(desk, f"Demand ({unit}),Std", "10,1")
    assert doubt in desk.warnings


def test_distances_may_name_their_units(desk):
    sites = "ID,Demand,Std\nDepot\nA,10,1\nB,10,1"
    roads = ",Depot,A,B\nDepot,0,1.5 km,800 m\nA,1.5 km,0,2 km\nB,800 m,2 km,0"
    assert desk.read(sites, distances=roads).distances[0].tolist() == [0, 1.5, 0.8]


@pytest.mark.parametrize(
    ("title", "header", "cells", "yearly", "doubt"),
    [
        ("Weekly demand by store", "Town", "Ely Hull", 6240, "is per week"),
        ("Weekly report", "Town", "Ely Hull", 120, ""),
        ("", "Period", "month month", 1440, "is per month"),
        ("", "Unit", "t kg", 120, 'has "t", "kg"'),
        ("", "Unit", "kg kg", 120, ""),
        ("", "Status", "Open Closed", 120, '"Closed"'),
    ],
)
def test_remarks_on_the_demand_are_heeded(desk, title, header, cells, yearly, doubt):
    rows = [f"S{i},{i},1,120,3,{cell}" for i, cell in enumerate(cells.split())]
    text = "\n".join([title, f"ID,X,Y,Demand,Std,{header}", "Depot,0,0", *rows])
    assert desk.read(text).retailers[0].demand_mean == yearly
    assert doubt in desk.warnings if doubt else not desk.warnings


def test_deviations_that_look_like_shares_are_questioned(desk):
    assert store(desk, "Demand,Std", "1200,0.2").demand_std == 0.2
    assert "shares of the mean" in desk.warnings


def test_the_one_header_with_the_word_demand_is_taken_with_a_warning(desk):
    rows = [["id", "x", "y", "Daily Demand Base Liters"], ["Depot", 0, 0, 0], ["A", 10, 0, 10]]
    assert desk.read(rows).retailers[0].demand_mean == 3640
    assert "is taken as the mean demand" in desk.warnings
