"""The model on real networks: against enumeration, and each rule at its limit by hand."""

import math

import pyomo.environ as pyo
import pytest

import irpmodel
from irpmodel.calendar.fleet_check import FleetCheck
from irpmodel.mip.layout import lay_out
from irpmodel.mip.options import Formulation
from tests.mip.test_export import by_highs
from tests.mip.test_loop import COLD, assert_proves, mip
from tests.networks import FEATURES, NETWORK_OPTIMA, network, network_optimum, random_network

TRUCK = {"capacity": 10, "fixed_cost": 10, "cost_per_distance": 0}


def daily(windows, hours, vehicles, load=1):
    """Stores with no cost of stock, `hours` from each other and from the depot."""
    sites, demand = range(len(windows) + 1), {"demand_mean": 100 * load, "demand_std": 0}
    return irpmodel.Instance(
        days_per_year=100,
        frequencies=[100],
        safety_factor=0,
        vehicles=vehicles,
        depot={"id": "DC"},
        retailers=[
            {"id": f"R{i}", "window": window, "holding_cost": 0, **demand}
            for i, window in enumerate(windows)
        ],
        distances=[[float(i != j) for j in sites] for i in sites],
        durations=[[hours * (i != j) for j in sites] for i in sites],
    )


def three_full_loads(hours, count, hired=True):
    own = TRUCK | {"id": "own", "count": count}
    vehicles = [own, TRUCK | {"id": "hired", "fixed_cost": 15}][: 1 + hired]
    return daily([None] * 3, hours / 2, vehicles, load=10)


@pytest.mark.parametrize("name", NETWORK_OPTIMA)
def test_the_shipped_cases_are_proven_with_and_without_a_start(name):
    cold = assert_proves(network(name), COLD, NETWORK_OPTIMA[name])
    if name in ("week-limited-fleet", "everything"):
        warm = mip(network(name), start=cold.plan)
        assert warm.status == "optimal" and warm.rounds[0].incumbent == pytest.approx(cold.cost)
        assert all(entry.warm_started for entry in warm.rounds if entry.phase == "integer")


@pytest.mark.parametrize("seed", range(4))
def test_random_mixes_of_keys_agree_with_enumeration(seed):
    instance = random_network(seed, None if seed else FEATURES, size=4)
    assert_proves(instance, COLD | {"leaders": seed != 1}, network_optimum(instance))


@pytest.mark.parametrize("elimination", [True, False])
@pytest.mark.parametrize(("closes", "trips"), [(8, 1), (8 - 1e-6, 2)])
def test_the_evaluator_decides_on_a_window_at_the_very_limit(closes, trips, elimination):
    instance = daily([[7, 7], [7.5, closes]], 1, [TRUCK | {"id": "t"}])
    assert_proves(instance, COLD | {"elimination": elimination}, 1000 * trips)


@pytest.mark.parametrize(("opens", "cost"), [(8, 10 + 3 * 4), (10, 10 + 5 * 4), (12, 2 * 18)])
def test_only_the_waiting_that_no_start_avoids_is_paid(opens, cost):
    instance = daily([[5, 7], [opens, 20]], 1, [TRUCK | {"id": "t", "cost_per_hour": 4}])
    assert_proves(instance, COLD, 100 * cost)


@pytest.mark.parametrize(
    ("hours", "count", "hired"),
    [(5, 2, 0), (6, 2, 1), (0, 2, 1), (11, 3, 2)],
    ids=["two share a truck", "the hours add up but do not pack", "no time", "overnight"],
)
def test_the_calendar_decides_on_a_count(hours, count, hired):
    assert_proves(three_full_loads(hours, count), COLD, 100 * (30 + 5 * hired))


def test_a_fleet_that_only_the_calendar_finds_too_small_is_infeasible():
    assert_proves(three_full_loads(6, 2, hired=False), COLD, math.inf)


def test_nothing_is_proven_past_a_plan_without_a_verdict(monkeypatch):
    verdict = FleetCheck.__call__
    monkeypatch.setattr(FleetCheck, "__call__", lambda *given: verdict(*given) or None)
    result = mip(three_full_loads(6, 2), COLD)
    assert (result.status, result.cost) == ("feasible", 3500)
    assert result.lower_bound == pytest.approx(3000) and "3,000.00 may fit" in result.notices[-1]
    with pytest.raises(irpmodel.NoPlanError):
        mip(three_full_loads(6, 2, hired=False), COLD)


def test_a_dominated_pattern_goes_unless_a_store_a_count_or_a_user_may_need_it():
    def patterns(instance, ceiling=math.inf):
        keys = lay_out(instance, Formulation(), ceiling).candidates
        return {str(instance.services[n].rhythm) for _, n in keys}

    even, uneven = "Mon Wed Fri", "Mon Tue Wed"
    plain = network("week").with_settings(capacity=1e4)
    plain = plain.replace(week=[1] * 7, patterns=[even, uneven])
    first, *rest = plain.retailers
    fussy = plain.replace(retailers=[first.replace(delivery_days=uneven.split()), *rest])
    assert patterns(plain) == {even}
    assert patterns(plain, None) == patterns(fussy) == {even, uneven}
    assert patterns(plain.with_settings(count=9)) == {even, uneven}


def test_a_heuristic_that_refuses_gives_way_to_the_search(monkeypatch):
    monkeypatch.setattr("irpmodel.solver.methods.search.run", lambda job: None)
    result = mip(network("travel-times"), {"warm_start": "hga"})
    assert result.status == "optimal"
    assert "by search, because hga cannot honour the key durations" in result.notices[0]


def test_a_user_can_ask_for_a_depot():
    instance = random_network(3, ["depots", "week"], size=3)
    m, second = irpmodel.build_model(instance), len(instance.sites) - 1
    m.first_stop = pyo.Constraint(expr=m.drives[second, 2] == 1)
    routes = irpmodel.solve_model(m, options=COLD).plan.routes
    assert ("S", "R2") in [(route.depot, route.stops[0]) for route in routes]


def test_an_exported_file_is_exact_or_says_what_it_relaxes(tmp_path):
    path = tmp_path / "model.lp"
    instance = random_network(4, set(FEATURES) - {"count"}, size=3)
    error, best = irpmodel.export_model(instance, path), network_optimum(instance)
    assert best * (1 - error - 1e-7) <= by_highs(path) <= best * (1 + 1e-7)
    assert "relaxed" not in path.read_text()
    irpmodel.export_model(three_full_loads(6, 2), path)
    assert by_highs(path) == pytest.approx(3000) and "count is relaxed" in path.read_text()
