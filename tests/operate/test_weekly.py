"""The simulation under a week, with products, and with several types of truck."""

import numpy as np
import pytest

from irpmodel import Instance, Plan, Route, evaluate, simulate
from irpmodel.operate.daily import run_days
from irpmodel.operate.experiment import Experiment
from irpmodel.operate.random_demand import RandomDemand
from irpmodel.operate.shelves import Shelves
from irpmodel.operate.stock_path import stock_path
from irpmodel.problem.evaluation import plan_from_sites
from irpmodel.report.operations import simulation_to_json
from tests.networks import NETWORK_OPTIMA, network
from tests.operate.networks import two_products, weekly_route
from tests.operate.test_simulation import FIGURES, agrees


def test_the_arrays_follow_a_plain_day_by_day_account():
    instance, plan = weekly_route("Mon Thu", [3000, 1500], demand_std=60, capacity=50)
    shelves = Shelves(instance, evaluate(instance, plan).routes)
    sales = np.random.default_rng(0).normal([7, 4], 6, (70, 2))
    trips = np.flatnonzero(np.isin(np.arange(70) % 7, (0, 3)))
    levels = np.tile(shelves.levels(), (10, 1))
    days = run_days(shelves, shelves.safety_stock, sales, trips, levels)
    stock, cut, idle = shelves.safety_stock, 0, 0
    for day, sold in enumerate(sales):
        if day in trips:
            orders = np.maximum(0, levels[list(trips).index(day)] - stock)
            cut, idle = cut + (orders.sum() > 50), idle + (orders == 0).sum()
            stock = stock + orders * 50 / max(50, orders.sum())
        assert days.opening[day] == pytest.approx(stock, abs=1e-4)
        stock = stock - sold
    assert (days.ordered > 50).sum() == cut > 0 < idle


@pytest.mark.parametrize("pattern", ["Mon-Sat", "Mon Fri", "Tue Thu Sun", "Thu/2", "Mon Wed/4"])
def test_steady_demand_and_unlimited_trucks_agree_with_the_weekly_formulas(pattern):
    instance, plan = weekly_route(pattern, [4000, 3000], demand_std=[15, 20], safety_factor=1.3)
    route = evaluate(instance, plan).routes[0]
    instance = instance.with_settings(capacity=route.load + route.load_std / 2)
    run = simulate(instance, plan, years=400, limited_trucks=False)
    assert all(agrees(getattr(run, figure)) for figure in FIGURES[1:])
    assert 0.9 < run.cycle_service_level.model < 0.99 and run.overflow_rate.model > 0.005
    assert run.cycle_service_level.high - run.cycle_service_level.low < 0.015
    assert run.cost.value == pytest.approx(route.cost, rel=0.002)
    for retailer in run.routes[0].retailers:
        assert retailer.stock.value == pytest.approx(retailer.stock.model, rel=0.004)


def test_certain_weekly_demand_fills_the_truck_exactly_and_a_smaller_one_rations():
    instance, plan = weekly_route("Mon Fri", [5200], capacity=50)  # 50 for each half of the week
    run = simulate(instance, plan, years=5)
    assert run.cost.value == pytest.approx(run.cost.model)
    assert (run.cycle_service_level.value, run.rationed_rate.value, run.notes) == (1, 0, ())
    instance, plan = weekly_route("Mon Sat", [5200], capacity=60)  # 70, then 30
    run = simulate(instance, plan, years=5)
    assert run.rationed_rate.value == run.overflow_rate.value == run.overflow_rate.model == 0.5
    assert (run.cycle_service_level.value, run.fill_rate.value) == pytest.approx((0.5, 0.9))


def test_the_stock_path_of_a_pattern_begins_on_a_monday():
    instance, plan = weekly_route("Tue Fri", [5200])
    setup = Experiment(years=7 / 364, seed=0, demand="normal", limited_trucks=True)
    days, stock = stock_path(instance, evaluate(instance, plan).routes[0], 0, setup)
    assert days[::2].tolist() == list(range(7))
    assert stock[::2] == pytest.approx([10, 40, 30, 20, 60, 40, 10])


@pytest.mark.parametrize("kind", ["normal", "gamma"])
@pytest.mark.parametrize(("load_std", "drawn"), [(None, 50), (65, 65), (20, 20), (500, 70)])
def test_load_std_correlates_products_and_keeps_their_own_deviations(kind, load_std, drawn):
    instance, plan = two_products(load_std=load_std)
    shelves = Shelves(instance, evaluate(instance, plan).routes)
    sold = RandomDemand(shelves, 1, kind, np.random.default_rng(0)).draw(np.ones((20_000, 2)))
    assert sold.mean(axis=0) == pytest.approx([2600, 1300], rel=0.01)
    assert sold.std(axis=0) == pytest.approx([30, 20], rel=0.03)
    assert shelves.loads(sold).std() == pytest.approx(drawn, rel=0.03)
    notes = simulate(instance, plan, years=1, limited_trucks=False).notes
    assert any("load_std" in note for note in notes) == (load_std == 500)


@pytest.mark.parametrize("weekly", [False, True])
def test_products_keep_their_own_stock_and_share_the_truck(weekly):
    run = simulate(*two_products(weekly, load_std=65), years=400, limited_trucks=False)
    assert all(agrees(getattr(run, figure)) for figure in FIGURES[1:])
    assert run.overflow_rate.model == pytest.approx(0.1336, abs=1e-3)  # 10 spare, deviation 9.01
    (retailer,) = simulation_to_json(run)["routes"][0]["retailers"]
    dry, kegs = retailer["products"]
    assert (dry["id"], kegs["id"]) == ("dry", "kegs")
    assert retailer["stock"] == pytest.approx(dry["stock"] + 2 * kegs["stock"])
    assert kegs["stock"] == pytest.approx(kegs["stock_model"], rel=0.01)
    limited = simulate(*two_products(weekly, load_std=65), years=100)
    assert limited.rationed_rate.low > 0.1336


def test_each_route_has_its_own_truck():
    data = weekly_route("Mon", [5200, 5200])[0].model_dump()
    truck = data.pop("vehicle") | {"id": "truck", "speed": 500, "cost_per_hour": 30}
    instance = Instance(**data | {"vehicles": [truck, truck | {"id": "van", "capacity": 90}]})
    pairs = (("R1", "truck"), ("R2", "van"))
    plan = Plan(routes=[Route(stops=[id], pattern="Mon", vehicle=type) for id, type in pairs])
    truck, van = simulate(instance, plan, years=2).routes
    assert (truck.rationed_rate.value, van.rationed_rate.value, van.vehicle) == (0, 1, "van")
    assert truck.cost.value == pytest.approx(
        52 * (5 + 20 + 4 * 30) + truck.retailers[0].stock[0] * 10
    )


@pytest.mark.parametrize("name", NETWORK_OPTIMA)
def test_every_shipped_network_is_simulated_near_its_cost(name):
    instance = network(name)
    plan = plan_from_sites(instance, [[1, 2], [3], [4], [5, 6]])
    run = simulate(instance, plan, years=10, demand="gamma", limited_trucks=False)
    assert run.cost.value == pytest.approx(run.cost.model, rel=0.03)
