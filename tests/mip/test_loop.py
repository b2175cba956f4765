"""The method against enumeration, and its limits of time, gap and size."""

import json
import math
import os
import signal
from itertools import permutations

import pytest

import irpmodel
from heuristics.core.control import Stopped
from irpmodel.mip import highs, loop
from irpmodel.mip.cuts import read_tours
from irpmodel.problem.cost import price_at_best_service
from irpmodel.solver.methods.warm_start import WARM_STARTS
from tests.support import KINDS, OPTIMA, awkward, optimum, random_instance

COLD = {"warm_start": "none"}
SWITCHES = [
    *("leaders", "elimination", "linking", "shortest_trips"),
    *("relaxation_cuts", "lifted_cuts", "probing"),
]


def mip(instance, options=None, **run):
    return irpmodel.solve(instance, "mip", options=options, threads=1, **run)


def assert_proves(instance, options=None, best=None):
    best = optimum(instance) if best is None else best
    if math.isinf(best):
        with pytest.raises(irpmodel.InfeasibleError):
            mip(instance, options)
        return None
    result = mip(instance, options)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(best, rel=1e-6)
    assert all(step.lower_bound <= best * (1 + 1e-7) for step in result.history)
    return result


def with_curved_cost(size):
    """Slow enough trucks that the first chords are visibly below the root."""
    return random_instance("plain", 2, size).with_settings(speed=100, holding_cost=20)


def on_roads(roads, demand, **settings):
    """Retailers joined only by the given one-way roads, each of length 10."""
    sites = range(len(demand) + 1)
    return irpmodel.Instance.from_arrays(
        distances=[[10 if (i, j) in roads else None for j in sites] for i in sites],
        demand_mean=demand,
        **{
            **{"demand_std": 10, "holding_cost": 1, "safety_factor": 2, "days_per_year": 350},
            **{"frequencies": [50], "capacity": 100, "fixed_cost": 50, "cost_per_distance": 1},
            **settings,
        },
    )


@pytest.mark.parametrize("options", [None, COLD], ids=["warm", "cold"])
@pytest.mark.parametrize("name", OPTIMA)
def test_awkward_instances_are_solved_to_the_enumerated_optimum(name, options):
    assert_proves(awkward(name), options, OPTIMA[name])


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_random_instances_are_solved_to_the_enumerated_optimum(kind, seed):
    assert_proves(random_instance(kind, seed, 5), COLD if seed else {"warm_start": "direct"})


@pytest.mark.parametrize("off", [*([name] for name in SWITCHES), SWITCHES], ids="+".join)
def test_no_switch_changes_the_optimum(off):
    assert_proves(random_instance("rules", 3, 4), COLD | dict.fromkeys(off, "false"))


@pytest.mark.parametrize(
    ("name", "others"),
    [
        ("leaders", {}),
        ("linking", {"relaxation_cuts": False}),
        ("shortest_trips", {}),
        ("relaxation_cuts", {}),
        ("lifted_cuts", {}),
    ],
)
def test_a_strengthening_raises_the_bound_of_the_relaxation(name, others):
    def root_bound(options):
        return mip(irpmodel.generate(7, seed=0), COLD | others | options, iterations=0).lower_bound

    assert root_bound({name: False}) < root_bound({}) * (1 - 1e-5)


def test_elimination_and_probing_each_leave_fewer_arcs():
    def rounds(options):
        return mip(awkward("short-range"), options, iterations=0).rounds

    first, *_, probing = rounds({})
    assert probing.phase == "probing"
    assert probing.arcs_left < first.arcs_left < rounds({"elimination": False})[0].arcs_left


def test_the_chords_are_refined_until_the_bound_meets_the_true_cost():
    result = assert_proves(with_curved_cost(5), COLD)
    integer = [entry for entry in result.rounds if entry.phase == "integer"]
    assert integer[0].breakpoints and integer[0].bound < result.cost * (1 - 1e-6)
    assert integer[-1].bound == pytest.approx(result.cost, rel=1e-6)


def test_subtours_of_incumbents_are_cut_when_the_relaxation_is_not():
    options = COLD | {"relaxation_cuts": False, "probing": False}
    result = assert_proves(random_instance("plain", 1, 5), options)
    assert [entry.cuts for entry in result.rounds if entry.phase == "relaxation"] == [0]
    assert result.rounds[1].cuts > 0


def test_a_load_within_the_solvers_tolerance_but_over_the_truck_is_refused():
    every_road = {(i, j) for i in range(3) for j in range(3)}
    full = assert_proves(on_roads(every_road, [2500, 2500]), COLD)
    over = assert_proves(on_roads(every_road, [2500, 2500.0001]), COLD | {"elimination": False})
    assert (len(full.plan.routes), len(over.plan.routes)) == (1, 2)


def test_a_length_within_the_solvers_tolerance_but_over_the_limit_is_refused():
    every_road = {(i, j) for i in range(3) for j in range(3)}
    instance = on_roads(every_road, [1, 1], max_distance=30 * (1 - 2e-8))
    assert len(assert_proves(instance, COLD | {"elimination": False}).plan.routes) == 2


def test_a_bound_that_tolerances_hold_back_is_closed_by_setting_plans_aside(monkeypatch):
    monkeypatch.setattr(loop.chords, "shortfall", lambda *_: 0.0)
    result = assert_proves(with_curved_cost(3), COLD)
    assert not any(entry.breakpoints for entry in result.rounds) and result.iterations > 1


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_money_does_not_matter(unit):
    plain = random_instance("plain", 2, 5).with_settings(holding_cost=50)
    money = {"holding_cost": 50 * unit, "fixed_cost": 5 * unit, "cost_per_distance": 0.1 * unit}
    assert_proves(plain.with_settings(**money), COLD, optimum(plain) * unit)


def test_a_huge_distance_in_place_of_a_missing_road_does_no_harm():
    instance = random_instance("asymmetric", 0, 5).with_settings(max_distance=None)
    distances = instance.distances.copy()
    distances[1, 2] = distances[3, 0] = distances[4, 5] = 1e17
    assert_proves(instance.replace(distances=distances), COLD)


def test_a_huge_distance_that_no_plan_can_avoid_is_paid_in_full():
    huge = 1e9
    distances = [[0, 1, huge, huge], [1, 0, 1, 1], [1, huge, 0, huge], [1, huge, huge, 0]]
    instance = on_roads(set(), [1, 1, 1]).replace(distances=distances)
    assert assert_proves(instance).cost > huge


def test_infeasibility_that_only_the_model_sees_is_reported():
    # Retailers 2 and 3 can each be reached only through 1, which is visited once.
    instance = on_roads({(0, 1), (1, 0), (1, 2), (1, 3), (2, 0), (3, 0)}, [100, 100, 100])
    with pytest.raises(irpmodel.InfeasibleError, match="no road from") as caught:
        mip(instance)
    assert caught.value.retailers == ("R2", "R3")


def test_a_cap_on_routes_holds_and_the_result_says_so():
    instance = random_instance("plain", 0, 5).with_settings(capacity=400, fixed_cost=0)
    instance = instance.with_settings(cost_per_distance=1, max_distance=None)
    free, capped = mip(instance), mip(instance, {"max_routes": "1"})
    whole = min(price_at_best_service(instance, order).cost for order in permutations(range(1, 6)))
    assert len(free.plan.routes) > 1 and free.caveat is None
    assert capped.cost == pytest.approx(whole) and capped.status == "optimal"
    assert "max_routes of 1" in capped.caveat
    assert any("dropped" in notice for notice in capped.notices)


def test_a_cap_that_no_plan_meets_is_named():
    with pytest.raises(irpmodel.InfeasibleError, match="max_routes of 1"):
        mip(awkward("short-range"), {"max_routes": 1})


def test_every_integer_round_starts_from_the_users_plan_or_a_better_one():
    instance = awkward("plain")
    direct = irpmodel.solve(instance, "direct")
    result = mip(instance, start=direct.plan)
    assert result.rounds[0].incumbent == pytest.approx(direct.cost)
    assert (
        [entry.warm_started for entry in result.rounds if entry.phase == "integer"].count(True)
        == result.iterations
        > 0
    )
    assert result.cost == pytest.approx(OPTIMA["plain"])


@pytest.mark.parametrize("name", [name for name in WARM_STARTS if name != "none"])
def test_the_solver_starts_from_the_plan_of_each_heuristic(name, monkeypatch):
    instance, starts = random_instance("plain", 1, 5), []

    def note_the_start(self, start, *listeners):
        tours, _ = read_tours(self._model, start)
        starts.append(sum(price_at_best_service(instance, t).cost for t in tours.values()))
        raise Stopped

    monkeypatch.setattr(highs.PersistentHighs, "solve", note_the_start)
    mip(instance, {"warm_start": name, "relaxation_cuts": False, "probing": False})
    assert starts == [pytest.approx(irpmodel.solve(instance, name, threads=1).cost)]


def test_the_target_gap_ends_the_run_early():
    result = mip(irpmodel.generate(10, seed=1), gap=0.1)
    assert 1e-6 < result.gap <= 0.1 and result.iterations == 0


def test_a_run_that_is_stopped_in_the_tree_keeps_a_valid_bound():
    def stop_in_the_tree(progress):
        return progress.cost < direct

    direct = irpmodel.solve(awkward("date-line"), "direct").cost * (1 - 1e-9)
    result = mip(awkward("date-line"), COLD, callback=stop_in_the_tree)
    assert result.status == "feasible" and result.rounds[-1].phase == "integer"
    assert 0.8 * OPTIMA["date-line"] < result.lower_bound <= OPTIMA["date-line"] <= result.cost


def test_time_can_run_out_while_the_model_is_built():
    result = mip(irpmodel.generate(50), COLD, time_limit=0.05)
    assert result.status == "feasible" and not result.rounds


def test_ctrl_c_in_the_tree_returns_the_best_plan(monkeypatch):
    consider = loop.Loop._consider

    def press_ctrl_c(self, values):
        os.kill(os.getpid(), signal.SIGINT)
        consider(self, values)

    monkeypatch.setattr(loop.Loop, "_consider", press_ctrl_c)
    result = mip(awkward("date-line"), COLD)
    assert result.status == "interrupted" and result.iterations == 1
    assert result.lower_bound <= OPTIMA["date-line"]


def test_a_solver_that_calls_a_known_plan_infeasible_proves_nothing(monkeypatch):
    monkeypatch.setattr(highs.PersistentHighs, "solve", lambda *_: highs.Answer("infeasible"))
    result = mip(awkward("plain"), COLD)
    assert result.status == "feasible" and "numerical trouble" in result.notices[-1]


def test_a_model_that_is_too_large_is_refused_with_the_method_to_use(cli):
    ran = cli("solve", "example:s03-n100", "--method", "mip")
    assert ran.code == 2 and "too large" in ran.err and "branch-price" in ran.err


@pytest.mark.parametrize(
    ("option", "fix"),
    [
        ("warm_start=serch", 'did you mean "search"'),
        ("warm_start=mip", "warm_start"),
        ("solver=scp", 'did you mean "scip"'),
        ("probing=maybe", "give true or false"),
        ("max_routes=0", "1 or more"),
    ],
)
def test_a_wrong_option_is_explained(cli, option, fix):
    ran = cli("solve", "example:s01-n20", "--method", "mip", "--option", option)
    assert ran.code == 2 and fix in ran.err


def test_the_plan_file_holds_the_rounds(cli, tmp_path):
    irpmodel.write(random_instance("plain", 0, 5), tmp_path / "in.json")
    ran = cli("solve", tmp_path / "in.json", "--method", "mip", "--json")
    plan = json.loads(ran.out)
    assert {"cuts", "bound", "incumbent", "seconds"} <= plan["rounds"][0].keys()
    bounds = [entry["bound"] for entry in plan["rounds"]]
    assert bounds == sorted(bounds) and bounds[-1] == plan["lower_bound"]
