import numpy as np
import pytest

import irpmodel
from irpmodel import InputError, Plan, evaluate, solve
from irpmodel.operate.experiment import Experiment
from irpmodel.operate.replenishment import Replenishment
from irpmodel.operate.simulation import simulate
from irpmodel.operate.stock_path import stock_path
from tests.operate.networks import one_route
from tests.support import OPTIMA, awkward

FIGURES = ("cost", "cycle_service_level", "fill_rate", "overflow_rate")


def agrees(estimate):
    """Within twice the 95% interval, which a right figure all but never leaves."""
    return abs(estimate.value - estimate.model) <= estimate.high - estimate.low + 1e-9


def system_of(instance, plan, demand="normal", limited=True):
    routes = evaluate(instance, plan).routes
    return Replenishment(instance, routes, demand, limited, np.random.default_rng(0))


def one_trip_at_a_time(levels, demand, capacity, lag):
    """Net stock at each period's start, before and after that period's delivery."""
    stock, on_the_road, seen = levels.copy(), [0 * levels] * lag, []
    for sold in demand:
        orders = levels - stock - sum(on_the_road)
        if orders.sum() > capacity:
            wanted = np.maximum(orders, 0)
            orders = orders - (orders.sum() - capacity) * wanted / wanted.sum()
        on_the_road.append(orders)
        arriving = on_the_road.pop(0)
        seen.append((stock, stock + arriving))
        stock = stock + arriving - sold
    return np.array(seen)


@pytest.mark.parametrize(("speed", "lag"), [(500, 0), (20, 1), (8, 3)])
@pytest.mark.parametrize("demand", ["normal", "gamma"])
def test_the_arrays_follow_a_plain_trip_by_trip_account(speed, lag, demand):
    instance, plan = one_route([4000, 3000, 200], demand_std=[150, 90, 80], speed=speed)
    system = system_of(instance, plan, demand)
    sold = system.draw(np.ones((300, 3)))
    parts = [system.run(part) for part in np.split(sold, [1, 3, 100])]
    expected = one_trip_at_a_time(system.order_up_to, sold, 150, lag)
    assert np.vstack([p.stock_before for p in parts]) == pytest.approx(expected[:, 0], abs=1e-4)
    assert np.vstack([p.stock_after for p in parts]) == pytest.approx(expected[:, 1], abs=1e-4)
    assert np.vstack([p.overflowed for p in parts])[:, 0].tolist() == list(sold.sum(axis=1) > 150)
    assert sum(p.rationed.sum() for p in parts) > sum(p.overflowed.sum() for p in parts) > 30


def test_a_full_truck_cuts_every_order_by_the_same_share():
    system = system_of(*one_route([5000, 2000]))
    seen = system.run(np.array([[150.0, 50.0], [0, 0], [0, 0]]))
    delivered = seen.stock_after - seen.stock_before
    assert delivered == pytest.approx(np.array([[0, 0], [112.5, 37.5], [37.5, 12.5]]))


@pytest.mark.parametrize("speed", [None, 500, 8])
def test_normal_demand_and_unlimited_trucks_agree_with_the_formulas(speed):
    instance, plan = one_route([4000, 3000], demand_std=[60, 90], speed=speed)
    run = simulate(instance, plan, years=1000, limited_trucks=False)
    assert run.cycle_service_level.model == pytest.approx(0.975, abs=1e-5)
    assert run.overflow_rate.model == pytest.approx(0.2566, abs=1e-4)  # 10 spare, deviation 15.3
    assert all(agrees(getattr(run, figure)) for figure in FIGURES[1:])
    assert run.cost.value == pytest.approx(run.cost.model, rel=0.003)
    assert run.cycle_service_level.high - run.cycle_service_level.low < 0.005
    assert all(agrees(r.fill_rate) for r in run.routes[0].retailers)
    assert run.rationed_rate.value == 0


def test_stock_on_the_shelf_exceeds_the_model_by_the_backorders():
    instance, plan = one_route([1000], demand_std=200, safety_factor=0, speed=None)
    stock = simulate(instance, plan, years=2000, limited_trucks=False).routes[0].retailers[0].stock
    rng, moments = np.random.default_rng(0), np.linspace(0, 1, 10**6)
    net = 20 - rng.normal(20 * moments, 200 * np.sqrt(moments / 50))
    assert stock.model == 10
    assert stock.value == pytest.approx(np.maximum(0, net).mean(), rel=0.02) != stock.model


def test_certain_demand_costs_exactly_what_the_model_says():
    run = simulate(*one_route([5000, 2500, 0]), years=10)  # The truck is exactly full.
    assert run.cost.value == pytest.approx(run.cost.model)
    assert run.cycle_service_level.value == 1
    assert run.fill_rate.value == pytest.approx(1)
    assert run.overflow_rate.value == run.rationed_rate.value == 0
    assert run.notes == ()


def test_about_95_percent_of_the_intervals_hold_the_true_figure():
    network = one_route([4000, 3000], demand_std=[60, 90])
    runs = [simulate(*network, years=40, seed=s, limited_trucks=False) for s in range(100)]
    for figure in FIGURES[1:]:
        estimates = [getattr(run, figure) for run in runs]
        assert 88 <= sum(e.low <= e.model <= e.high for e in estimates) <= 100
    assert runs[0] == simulate(*network, years=40, seed=0, limited_trucks=False) != runs[1]


def test_a_full_route_overflows_on_half_its_trips_and_loses_its_service():
    run = simulate(*one_route([5000, 2500], demand_std=50))
    assert agrees(run.overflow_rate) and run.overflow_rate.model == 0.5
    assert run.cycle_service_level.high < 0.8
    assert "does not settle" in run.notes[0]


@pytest.mark.parametrize("name", ["s02-n50", "s07-n50"])
def test_a_load_service_level_of_95_percent_holds_on_every_route(name):
    # The sweep's plans do not change with tuning, and here they have a route at the limit.
    result = irpmodel.solve(irpmodel.example(name).with_settings(load_service_level=0.95), "sweep")
    routes = simulate(result.instance, result.plan, years=50).routes
    assert all(route.overflow_rate.low <= 0.05 and agrees(route.overflow_rate) for route in routes)
    assert max(route.overflow_rate.value for route in routes) > 0.02


def test_gamma_demand_is_never_negative_and_has_the_right_moments():
    system = system_of(*one_route([100, 100, 0], demand_std=[50, 0, 5]), demand="gamma")
    sold = system.draw(np.full((400_000, 3), 0.5))
    assert sold.min() >= 0
    assert sold.mean(axis=0) == pytest.approx([1, 1, 0], rel=0.03)
    assert sold.std(axis=0) == pytest.approx([5, 0, 0], rel=0.05)


def test_a_huge_capacity_changes_nothing():
    network = one_route([4000], demand_std=60, capacity=1e18)
    limited, free = (simulate(*network, years=5, limited_trucks=flag) for flag in (True, False))
    assert limited.routes == free.routes


@pytest.mark.parametrize("name", OPTIMA)
def test_awkward_instances_give_finite_figures(name):
    instance = awkward(name)
    plan = solve(instance, "search", iterations=200, threads=1).plan
    with np.errstate(all="raise", under="ignore"):
        run = simulate(instance, plan, years=2, demand="gamma")
    for estimate in (getattr(record, f) for record in (run, *run.routes) for f in FIGURES):
        assert np.isfinite(estimate).all() and estimate.low <= estimate.value <= estimate.high


def test_the_stock_path_of_certain_demand_is_a_sawtooth():
    instance, plan = one_route([3500])
    setup = Experiment(years=0.06, seed=0, demand="normal", limited_trucks=True)
    days, stock = stock_path(instance, evaluate(instance, plan).routes[0], 0, setup)
    jumps = np.flatnonzero(np.diff(stock) > 1)
    assert days[jumps] == pytest.approx([0.4, 7.4, 14.4])
    assert stock[jumps] == pytest.approx([0, 0, 0], abs=1e-9)
    assert stock[jumps + 1] == pytest.approx([70, 70, 70])


def test_an_overloaded_plan_is_simulated_with_a_note():
    run = simulate(*one_route([9000]), years=2)
    assert run.overflow_rate.value == 1
    assert "breaks a rule (route 1: capacity" in run.notes[0]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"years": 0}, "years is 0"),
        ({"years": float("nan")}, "finite"),
        ({"years": 1e12}, "give 3.96e\\+05 or fewer"),
        ({"seed": -1}, "seed is -1"),
        ({"demand": "poisson"}, "'normal' or 'gamma'"),
    ],
)
def test_bad_arguments_are_named(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        simulate(*one_route([100]), **arguments)


def test_plans_that_cannot_run_are_refused():
    with pytest.raises(InputError, match="is on no route"):
        simulate(one_route([100])[0], Plan(routes=[]))
    with pytest.raises(InputError, match="too many to simulate"):
        simulate(*one_route([100], speed=1e-9))
