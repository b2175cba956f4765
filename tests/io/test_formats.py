"""Files as earlier releases wrote them. If one of these fails, fix the code, not the sample."""

import math
import shutil

import pytest

import irpmodel
from irpmodel import Calendar, Retailer, Route, Site, Vehicle
from irpmodel.problem.plan import fingerprint
from tests.support import FORMATS

COST, BOUND, FINGERPRINT = 8904.766114865814, 8904.766025818151, "7a12a05c6e91c8c2"
ROUTES = (
    Route(stops=["Müller"], frequency=182, days=[1, 3, 5, 7, 9, 11, 13], trucks=[1] * 7),
    Route(stops=["=East", "007"], frequency=52, days=[1, 8], trucks=[1, 1]),
)
STUDY = {"seeds": [3], "bound_time": 1, "workers": 1}


@pytest.fixture
def instance():
    return irpmodel.read(FORMATS / "instance.json")


def test_the_instance(instance):
    assert (instance.name, instance.days_per_year) == ("Frozen sample", 364)
    assert (instance.frequencies, instance.service_level) == ((52, 182), 0.975)
    assert (instance.distance_unit, instance.detour_factor) == ("mi", 1.25)
    assert instance.vehicle == Vehicle(
        **{"capacity": 45, "fixed_cost": 5, "cost_per_distance": 0.5, "max_distance": 200},
        **{"speed": 400, "load_service_level": 0.9, "max_hours": 6, "hours_per_day": 8},
    )
    assert instance.depot == Site(id="DC", lat=52.35, lon=-1.15)
    keys = ("id", "lat", "lon", "demand_mean", "demand_std", "holding_cost", "service_hours")
    keys += ("min_frequency", "max_frequency", "max_delivery")
    assert list(instance.retailers) == [
        Retailer(**dict(zip(keys, row, strict=True)))
        for row in (
            ("007", 52.58, -1.14, 1200, 30, 50, 0.5, None, None, 40),
            ("Müller", 52.26, -0.81, 3000.5, 45, 40, 0.25, 100, None, None),
            ("=East", 52.4, -0.5, 700, 12, 20, 0, None, 52, None),
        )
    ]
    assert instance.distances.tolist() == [
        [0, 21, 20, 30],
        [22, 0, 25, math.inf],
        [19, 26, 0, 14.5],
        [31, 40, 15, 0],
    ]


def test_the_plan_file_still_belongs_to_its_instance(instance):
    plan = irpmodel.read_plan(FORMATS / "plan.json")
    assert plan.routes == ROUTES
    assert plan.calendar == Calendar(cycle_days=14, trucks=1, lower_bound=1)
    assert (plan.stated_cost, plan.stated_bound) == (COST, BOUND)
    assert plan.fingerprint == fingerprint(instance) == FINGERPRINT
    assert irpmodel.evaluate(instance, plan).feasible


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_the_plan_tables(instance, name):
    plan = irpmodel.read_plan(FORMATS / name, instance)
    assert (plan.routes, plan.calendar.cycle_days) == (ROUTES, 14)
    assert irpmodel.evaluate(instance, plan).cost == pytest.approx(COST, rel=1e-12)


def test_the_vrplib_solution(instance):
    plan = irpmodel.read_plan(FORMATS / "plan.sol", instance, on_notice=print)
    assert plan.routes == tuple(route.replace(days=(), trucks=()) for route in ROUTES)
    assert plan.stated_cost == 8904.76611487


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FORMATS / "study", tmp_path / "study")


def resume(folder, mutation=0.02):
    options = {"hga": {"mutation": mutation}}
    return irpmodel.run_study(
        folder, ["direct", "hga"], instances=[folder / "instances"], options=options, **STUDY
    )


def test_the_study_resumes_with_its_own_rows(folder, instance):
    study = resume(folder)
    # The times would differ if anything had been run again.
    assert [
        (run.method, run.seed, run.status, run.cost, run.routes, run.seconds, run.cpu_seconds)
        for run in study.runs
    ] == [
        ("direct", 3, "feasible", 9472.614040770723, 3, 0.0022, 0.0023),
        ("hga", 3, "feasible", COST, 2, 0.0487, 0.017),
    ]
    assert [(run.instance, run.retailers, run.iterations, run.version) for run in study.runs] == [
        ("instance", 3, 0, "0.1.0"),
        ("instance", 3, 101, "0.1.0"),
    ]
    (bound,) = study.bounds
    assert (bound.lower_bound, bound.argument, bound.bound_time) == (BOUND, "column generation", 1)
    assert (bound.equation_14, bound.fewest_tours, bound.most_tours) == (5132.208830914182, 1, 3)
    assert "| 6.00 | 0.00 |" in (folder / "tables.md").read_text()
    plan = irpmodel.read_plan(folder / "plans" / "instance.hga.3.json")
    assert irpmodel.evaluate(instance, plan).cost == pytest.approx(COST, rel=1e-12)


def test_the_study_remembers_its_settings(folder):
    with pytest.raises(irpmodel.InputError, match=r'"mutation" at 0\.02, and now it is 0\.5'):
        resume(folder, mutation=0.5)
