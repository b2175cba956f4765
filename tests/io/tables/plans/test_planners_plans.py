"""Plans as planners write them. A, B and C, D are two routes, worked out by hand."""

import pytest

import irpmodel
from irpmodel import InputError
from irpmodel.io.tables.sheets.schedules import trips_in_words, weekdays_in
from tests.io.tables.plans.test_plan_tables import network, read

WEEKLY = [("AB", 52), ("CD", 52)]
TWICE = [("AB", 104), ("CD", 52)]
MIXED = [("AB", 156), ("CD", 52)]


def routes(desk, text, instance=None):
    plan = read(desk, text.replace(" // ", "\n"), instance or network("ABCD", [26, 52, 104, 156]))
    return [("".join(route.stops), route.frequency) for route in plan.routes]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Truck,Day,Store,Trips/wk // X,Mon,A,1 // X,Mon,B,1 // X,Tue,C,1 // X,Tue,D,1", WEEKLY),
        ("Vehicle,Tag,Store // T1,Montag,A // ,,B // ,Dienstag,C // ,,D", WEEKLY),
        ("Day,Truck,Seq,Store // Mon,1,2,B // ,1,1,A // ,2,1,C // ,2,2,D", WEEKLY),
        ("Day,Store // Mon,A // Mon,B // Tue,C // Tue,D", WEEKLY),
        ("Truck,Day,Store,Frequency // 1,1,A,52 // 1,1,B,52 // 1,2,C,52 // 1,2,D,52", WEEKLY),
        ("Truck,Trip,Store,Frequency // X,1,A,52 // X,1,B,52 // Y,1,C,52 // Y,1,D,52", WEEKLY),
        ("Route,Store,Frequency // 1,A,weekly // 1,B,Weekly // 2,C,once a week // 2,D,", WEEKLY),
        ("Route,Stops,Rhythm // 1,A > B,3x a week // 2,DC-C-D-DC,every 7 days", MIXED),
        ('Route,Customers,Days // 1,"A, B",Mon/Wed/Fri // 2,C D,Tue', MIXED),
        ("Route,Stops,Frequency (days) // 1,A → B,7 // 2,C; D,14", [("AB", 52), ("CD", 26)]),
        ("Route,Stop 1,Stop 2,Stop 3,Days // 1,A,B,,Mon-Wed // 2,C,D,DC,Fri", MIXED),
        ("Route,Days,Store // 1,Mon Wed Fri,A // 1,Mon Wed Fri,B // 2,Tue,C // 2,Tue,D", MIXED),
        ("Route,Frequency,Store // 1,MWF,A // 1,,B // 2,weekly,C // 2,,D", MIXED),
        ("Truck,Day,Stops // 1,Mon,A>B // 1,Tue,C>D // 2,Wed,A>B // 1,Fri,A>B", MIXED),
        ("Truck,Day,Stops,Trips/week // 1,Mon,A>B,1 // 1,Thu,A>B,1 // 1,Tue,C>D,1", TWICE),
        ("Truck,Day,Stops,Trips/week // 1,Mon,A>B,2 // 1,Thu,A>B,2 // 1,Tue,C>D,1", TWICE),
        ("Truck,Mon,Tue,Wed,Thu,Fri // T1,A > B,C > D,A > B,,A > B", MIXED),
        ("Route,ID,Mon,Tue,Wed,Fri // 1,A,x,,x,x // 1,B,x,,x,x // 2,C,,x,, // 2,D,0,1,0,0", MIXED),
        ("Driver,Day,Store // Ann,Mon,A // Ann,Mon,B // Bob,Mon,C // Bob,Mon,D", WEEKLY),
        ("Stops,Frequency // A > B,weekly // C > D,weekly", WEEKLY),
        ("Route 1,Route 2,Frequency // A,C,weekly // B,D,", WEEKLY),
        ("Route,First stop,Second stop,Times per week // 1,A,B,3 // 2,C,D,1", MIXED),
        ("Route,Week,Day,Stops // 1,14,Mon,A and B // 2,14,Tue,C then D", WEEKLY),
        ("Store,Mon,Tue // A,T1, // B,T1, // C,T2, // D,T2,", WEEKLY),
    ],
)  # fmt: skip
def test_layouts(desk, text, expected):
    assert routes(desk, text) == expected
    assert not desk.warnings


def test_a_trucks_two_days_cost_as_two_routes(desk):
    sites = (
        "ID,X,Y,Demand,Std\nDepot,0,0\nA,10,0,520,0\nB,10,10,520,0\nC,-10,0,520,0\nD,-10,-10,520,0"
    )
    costs = {"capacity": 100, "fixed_cost": 50, "cost_per_distance": 1, "holding_cost": 10}
    instance = desk.read(sites, costs)
    plan = read(desk, "Truck,Day,Store\nT1,Mon,A\nT1,Mon,B\nT1,Tue,C\nT1,Tue,D", instance)
    assert irpmodel.evaluate(instance, plan).cost == pytest.approx(8950.78, abs=0.005)


@pytest.mark.parametrize("days_per_year", [260, 365])
def test_weekly_is_52_in_any_usual_year(desk, days_per_year):
    instance = network("ABCD").with_settings(days_per_year=days_per_year)
    assert routes(desk, "Route,Stops,Days // 1,A>B,Mon // 2,C>D,weekly", instance) == WEEKLY


def test_weekdays_that_contradict_the_frequency_are_named(desk):
    assert routes(desk, "Route,Stops,Days,Frequency // 1,A>B,Mon Thu,52") == [("AB", 52)]
    assert "weekdays make 104 trips a year and its frequency says 52" in desk.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route,Stops,Days // 1,A>B,Mon // 2,C>D,Tuseday", '"Tuseday"; give weekdays'),
        ("Route,Stops,Frequency // 1,A>B,often", '"often"; give a number, weekdays'),
        ("Route,Stops // 1,A > DC > B", "split it in two"),
    ],
)
def test_what_is_unclear_is_refused(desk, text, message):
    with pytest.raises(InputError, match=message):
        routes(desk, text)


@pytest.mark.parametrize(
    ("phrase", "trips"),
    [
        *[("daily", 364), ("every other day", 182), ("Twice weekly", 104), ("2/wk", 104)],
        *[("three times per week", 156), ("5 days a week", 260), ("fortnightly", 26)],
        *[("every 2nd week", 26), ("4-weekly", 13), ("monthly", 12), ("weekdays", 260)],
        *[("on request", None), ("2-3 a week", None), ("1 week", None)],
    ],
)
def test_frequencies_in_words(phrase, trips):
    assert trips_in_words(phrase, 364) == trips


def test_a_dash_makes_a_range_of_two_days_and_a_list_of_more():
    assert weekdays_in("Mon-Wed, Sat") == (0, 1, 2, 5)
    assert weekdays_in("Mon-Wed-Fri") == (0, 2, 4)


@pytest.mark.parametrize(
    "text",
    [
        "LKW,Tag,Reihenfolge,Kunde // 1,Mo,2,B // 1,Mo,1,A // 1,Di,1,C // 1,Di,2,D",
        "Truck,Route,Frequency // 1,DC -> A -> B -> DC,52 // 2,DC -> C -> D -> DC,52",
        "Truck,Stops,Frequency // 1,Alton (A) -> Bude (B),52 // 2,['C'; 'D'],52",
        "Route,Store,Frequency,Kg // 1,A,52,3 // 1,B,,4 // 1 Total,,,7 // 2,C,52,1 // 2,D,,1",
        "Truck,Day,Store,Town,Kg // 1,Mon,A,X,5 // 1,Mon,B,Y,4 // 1,Tue,C,X,2 // 1,Tue,D,X,1",
    ],
)
def test_what_programs_print_is_read_without_a_warning(desk, text):
    assert routes(desk, text) == WEEKLY
    assert not desk.warnings


@pytest.mark.parametrize(
    ("header", "cells", "warning"),
    [
        ("Drop", [2, 1, 3, 4], 'column "Drop" has them in another'),
        ("ETA", ["9:30", "8:00", "10:00", "11:00"], 'column "ETA" has them in another'),
        ("Load", [1, 1, 2, 2], '"1", "2" in column "Load" are read as one route'),
        ("Half", ["AM", "AM", "PM", "PM"], '"AM", "PM" in column "Half" are read as one route'),
    ],
)
def test_an_unused_column_that_contradicts_the_routes_is_named(desk, header, cells, warning):
    rows = [f"1,Mon,{store},{cell}" for store, cell in zip("ABCD", cells, strict=True)]
    assert routes(desk, " // ".join([f"Truck,Day,Store,{header}", *rows])) == [("ABCD", 52)]
    assert warning in desk.warnings
