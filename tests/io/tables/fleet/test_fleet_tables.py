import datetime
import json

import pytest

from tests.io.samples import MATRIX, SETTINGS, changed, workbook

SITES = [
    ["id", "type", "lat", "lon", "demand", "std"],
    ["A", "store", 52.1, 5.0, 100, 1],
    ["North", "depot", 52.2, 5.1, "", ""],
    ["B", "store", 52.0, 5.2, 200, 1],
    ["South", "depot", 51.9, 5.1, "", ""],
]
BOTH = ["North", "South"]
TYPES = [["type", "capacity"], ["van", 5], ["7.5t rigid", 10], ["artic", 26]]
ORDER = ["A", "North", "B", "South"]
MINUTES = [[0, 15, 21, 30], [16, 0, 27, 42], [22, 28, 0, 18], [31, 43, 19, 0]]
DEPOTS_FIRST = [[0, 42, 16, 27], [43, 0, 31, 19], [15, 30, 0, 21], [28, 18, 22, 0]]


def sites(**columns):
    """Each column has the cells of A, North, B and South."""
    more = zip(*([name, *cells] for name, cells in columns.items()), strict=True)
    return [[*row, *cells] for row, cells in zip(SITES, more, strict=True)]


def read(desk, table=SITES, settings=SETTINGS, **options):
    for name in {"vehicles", "durations"} & set(options):
        options[name] = desk.save(f"{name[0]}_table", options[name])
    return desk.read(table, settings, **options)


def refusal(desk, *arguments, **options):
    with pytest.raises(ValueError, match=r"\.csv") as caught:
        read(desk, *arguments, **options)
    return str(caught.value)


def fleet(desk, rows, table=SITES, **settings):
    return read(desk, table, {"holding_cost": 1, **settings}, vehicles=rows).vehicles


def square(corner="", spell=lambda minutes: minutes):
    rows = [[id, *map(spell, row)] for id, row in zip(ORDER, MINUTES, strict=True)]
    return [[corner, *ORDER], *rows]


def test_vehicle_headers_and_units_as_people_write_them(desk):
    header = {
        "Vehicle type": "van",
        "Payload (t)": 1.5,
        "Pallets": 4,
        "Fixed cost per trip (€)": "€25",
        "Running cost (€/100 km)": 60,
        "Driver (EUR/h)": 22,
        "Range (miles)": 100,
        "Avg speed (km/h)": 50,
        "Shift length": "7:30",
        "Working hours per day": 9,
        "Max trips per day": 2,
        "Load service level": "95%",
        "No. of trucks": 3,
        "Home depot": "south",
    }
    (van,) = fleet(desk, [[*header], [*header.values()]], changed(SITES, 0, 4, "Demand (kg)"))
    assert van.model_dump() == {
        **{"id": "van", "capacity": 1500, "fixed_cost": 25, "cost_per_hour": 22, "speed": 450},
        **{"cost_per_distance": pytest.approx(0.6), "max_distance": pytest.approx(160.9344)},
        **{"max_hours": 7.5, "hours_per_day": 9, "trips_per_day": 2, "load_service_level": 0.95},
        **{"count": 3, "depot": "South"},
    }
    assert not desk.warnings


def test_the_keys_themselves_are_headers(desk):
    keys = {"id": "t", "capacity": 9, "fixed_cost": 1, "cost_per_distance": 2, "max_distance": 300}
    keys |= {"speed": 400, "load_service_level": 0.9, "max_hours": 4, "hours_per_day": 8}
    keys |= {"cost_per_hour": 5, "depot": "North", "count": 2, "trips_per_day": 3}
    assert fleet(desk, [[*keys], [*keys.values()]])[0].model_dump() == keys
    assert not desk.warnings


def test_flags_fill_in_what_the_table_leaves_open(desk):
    rows = changed(TYPES, 2, 1, "")
    found = fleet(desk, rows, capacity=7, fixed_cost=3, cost_per_distance=1, count={"van": 2})
    assert [(v.capacity, v.fixed_cost, v.count) for v in found] == [
        (5, 3, 2),
        (7, 3, None),
        (26, 3, None),
    ]


def test_like_trucks_make_a_type_at_each_depot(desk):
    rows = [["Plate", "Type", "Capacity", "Depot", "Available"]]
    rows += [[f"AB-{k}", "van", 5, depot, "yes"] for k, depot in enumerate([*BOTH, "North"])]
    rows += [["CD-1", "artic", 26, "North", "yes"], ["CD-2", "artic", 26, "North", "no"]]
    instance = read(desk, sites(Trucks=["van", "", "CD-1", ""]), vehicles=rows)
    assert [(v.id, v.depot, v.count) for v in instance.vehicles] == [
        ("van North", "North", 2),
        ("van South", "South", 1),
        ("artic", "North", 1),
    ]
    assert [r.vehicles for r in instance.retailers] == [("van North", "van South"), ("artic",)]


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("Count", 1.5, 'row 2, column "Count" is "1.5"; give a whole number'),
        ("Max hours", 0, "above 0"),
        ("Depot", "Nort", 'there is no depot "nort"'),
        ("Fixed cost per month", 900, "does not suit fixed_cost"),
        ("Pallets", 4, "each could be the capacity"),
        ("Cost per km", "cheap", "give a plain number"),
    ],
)
def test_a_bad_vehicle_is_refused(desk, header, cell, message):
    assert message in refusal(desk, vehicles=[["type", "capacity", header], ["van", 5, cell]])


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("6:00-10:30", (6, 10.5)),
        ("6am to 1:15 P.M.", (6, 13.25)),
        ("1-5pm", (13, 17)),
        ("9-5pm", (9, 17)),
        ("12am - noon", (0, 12)),
        ("0600\u20131030", (6, 10.5)),
        ("6.30-10.15", (6.5, 10.25)),
        ("6.5-10.25", (6.5, 10.25)),
        ("6h-10h30", (6, 10.5)),
        ("22:00-06:00", (22, 30)),
        ("18:00-0:00", (18, 24)),
        ("before 9", (0, 9)),
        ("after 2pm", (14, 24)),
        ("24h", None),
        ("", None),
    ],
)
def test_opening_hours_in_one_column(desk, cell, window):
    instance = read(desk, sites(**{"Opening hours": [cell, "", "", ""]}), depot=BOTH)
    assert (instance.retailer("A").window, desk.warnings) == (window, "")


@pytest.mark.parametrize(
    ("opens", "closes"),
    [
        ("6am", "10:30"),
        (datetime.time(6), datetime.time(10, 30)),
        (datetime.timedelta(hours=6), datetime.timedelta(hours=10.5)),
        (0.25, 0.4375),
        (6, 10.5),
        (600, 1030),
    ],
)
def test_opening_hours_in_two_columns_of_a_workbook(desk, opens, closes):
    book = workbook(Sites=sites(Open=[opens, "", opens, ""], Close=[closes, "", "", ""]))
    assert [r.window for r in read(desk, book, depot=BOTH).retailers] == [(6, 10.5), (6, 24)]


@pytest.mark.parametrize("cell", ["mornings", "6-10, 14-16", "9-5", "6:75-9:00", "6:00", "13pm-2"])
def test_unclear_hours_are_refused(desk, cell):
    found = refusal(desk, sites(Window=[cell, "", "", ""]), depot=BOTH)
    assert f'row 2, column "Window" is "{cell}"' in found


def test_depots_have_hours_and_a_night_runs_on(desk):
    hours = ["2:00-5:00", "22:00-6:00", "23:00-1:00", "21:00-7:00"]
    table = sites(**{"When": hours, "Loading (min)": ["", 30, "", 45]})
    instance = read(desk, table, depot=["South", "North"])
    assert [(d.id, d.window, d.loading_hours) for d in instance.depots] == [
        ("South", (21, 31), 0.75),
        ("North", (22, 30), 0.5),
    ]
    assert [r.window for r in instance.retailers] == [(26, 29), (23, 25)]


@pytest.mark.parametrize(
    ("header", "cell", "allowed"),
    [
        ("Allowed trucks", "Van, 7.5t rigid", ("van", "7.5t rigid")),
        ("Allowed trucks", "artic/van", ("van", "artic")),
        ("Vehicles", "vans only", ("van",)),
        ("Truck types", "no artics", ("van", "7.5t rigid")),
        ("Allowed trucks", "all", None),
        ("Banned trucks", "artic", ("van", "7.5t rigid")),
        ("Artic allowed", "No", ("van", "7.5t rigid")),
        ("No artic", "yes", ("van", "7.5t rigid")),
        ("Van only", "x", ("van",)),
    ],
)
def test_allowed_and_banned_trucks(desk, header, cell, allowed):
    instance = read(desk, sites(**{header: [cell, "", "", ""]}), vehicles=TYPES)
    assert [r.vehicles for r in instance.retailers] == [allowed, None]


def test_none_under_allowed_trucks_is_not_all(desk):
    table = sites(**{"Allowed trucks": ["none", "van", "", ""]})
    assert "leaves the store no vehicle type" in refusal(desk, table, vehicles=TYPES)


def test_allowed_depots_and_unknown_ids(desk):
    instance = read(desk, sites(Depot=["South", "", "North; South", ""]), depot=BOTH)
    assert [r.depots for r in instance.retailers] == [("South",), None]
    table = sites(**{"Allowed trucks": ["van; artik", "", "", ""]})
    assert 'no vehicle type "artik"; did you mean "artic"' in refusal(desk, table, vehicles=TYPES)


def test_without_a_new_flag_rules_and_further_depots_are_only_named(desk):
    table = sites(**{"Opening hours": ["6-10", "", "nonsense", ""], "Loading time": ["", 1, "", 1]})
    assert read(desk, table, depot="North").model_dump() == read(desk, depot="North").model_dump()
    assert not read(desk, table, depot="North").network_keys
    assert '--column window="Opening hours"' in desk.warnings
    assert "give --depot for each" in desk.warnings
    chosen = read(desk, table, depot="North", columns={"loading_hours": "Loading time"})
    assert chosen.network_keys == ("loading_hours",)


def test_a_store_named_like_a_depot_stays_a_store(desk):
    rows = [
        ["id", "x", "y", "demand"],
        ["DC 1", 0, 0, ""],
        ["DC 2", 9, 0, ""],
        ["Hub Cafe", 1, 1, 5],
    ]
    assert [depot.id for depot in read(desk, rows, vehicles=TYPES).depots] == ["DC 1", "DC 2"]


@pytest.mark.parametrize(
    ("matrix", "unit"),
    [
        (square(), "min"),
        (square("Drive time (min)"), None),
        (square("", lambda m: 60 * m), "s"),
        (square("", lambda m: f"0:{m:02}"), None),
        (workbook(Times=square("", lambda m: datetime.timedelta(minutes=m))), None),
        (json.dumps({"durations": [[60 * m for m in row] for row in MINUTES]}), "s"),
        (
            [["from", "to", "km", "minutes"]]
            + [[a, b, 1, MINUTES[i][j]] for i, a in enumerate(ORDER) for j, b in enumerate(ORDER)],
            None,
        ),
    ],
    ids=range(7),
)
def test_durations_in_any_shape_list_the_depots_first(desk, matrix, unit):
    instance = read(desk, durations=matrix, duration_unit=unit)
    assert (60 * instance.durations).round(9).tolist() == DEPOTS_FIRST
    assert not desk.warnings or "it has no labels" in desk.warnings


def test_the_unit_of_durations_is_never_guessed_in_silence(desk):
    assert read(desk, durations=square()).durations[0, 1] == 0.7
    assert "confirm that with --duration-unit min" in desk.warnings
    read(desk, durations=square(), duration_unit="s")
    assert "--duration-unit min would fit" in desk.warnings
    assert "give --duration-unit" in refusal(desk, None, durations=MATRIX)
    assert "are distances" in refusal(desk, durations=square("km"))


def test_one_workbook_holds_every_table(desk, cli):
    kilometres = square("", lambda minutes: minutes * 0.9)
    types = [["id", "type", "capacity", "fixed cost", "cost per km"], ["v", "van", 5, 1, 1]]
    sheets = {"Chain": SITES, "Distance matrix": kilometres, "Time matrix": square("minutes")}
    book = desk.save("all", workbook(**sheets, Lorries=types))
    flags = [
        word for name in ("distances", "durations", "vehicles") for word in (f"--{name}", book)
    ]
    ran = cli("import", book, *flags, "--depot", "South", "--depot", "North", "--holding-cost", 1)
    data = json.loads(ran.out)
    assert "warning" not in ran.err
    assert (data["distances"][0][1], data["durations"][1][0]) == (38.7, 0.7)
    assert [entry["id"] for entry in (*data["depots"], *data["vehicles"])] == [
        "South",
        "North",
        "v",
    ]


def test_ids_that_look_like_degrees_are_still_ids(desk):
    rows = changed(changed(SITES, 2, 0, "N1"), 4, 0, "S2")
    assert [depot.id for depot in read(desk, rows, depot=["N1", "S2"]).depots] == ["N1", "S2"]
    assert read(desk, rows, depot=[52.5, 5]).depot.lat == 52.5


def test_a_row_of_units_below_the_header(desk):
    rows = [["Truck", "Capacity", "Cost", "Shift"], ["", "pallets", "EUR/km", "min"]]
    van, _ = fleet(desk, [*rows, ["van", 5, 2, 480], ["artic", 9, 3, 540]], fixed_cost=1)
    assert (van.cost_per_distance, van.max_hours) == (2, 8)
