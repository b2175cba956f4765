"""What all of the paper's heuristics promise, through `solve`."""

import math
import os
import signal

import pytest

import irpmodel
from irpmodel.solver.methods.paper import HgaOptions, TsSaOptions
from tests.support import KINDS, OPTIMA, awkward, optimum, random_instance

METHODS = ["sweep", "ils1", "ils2", "ils3", "ts-sa", "ils-ts", "hga"]
ENDLESS = {
    "ts-sa": {"no_improve": 10**9, "alpha_min": 1},
    "ils-ts": {"no_improve": 10**9},
    "hga": {"generations": 10**9, "stall_generations": 10**9},
}


def solve(instance, method, **arguments):
    return irpmodel.solve(instance, method, threads=1, **arguments)


@pytest.mark.parametrize("name", OPTIMA)
def test_awkward_instances_get_feasible_plans(name):
    instance = awkward(name)
    for method in METHODS:
        result = solve(instance, method)
        assert result.cost >= OPTIMA[name] * (1 - 1e-7)
        assert result.history[-1].cost == pytest.approx(result.cost)
        assert result.cost <= (result.direct_cost or math.inf) * (1 + 1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_a_plan_is_found_wherever_enumeration_finds_one(kind):
    for seed in range(20 if kind == "missing-roads" else 2):
        instance = random_instance(kind, seed, size=5)
        if (least := optimum(instance)) < math.inf:
            for method in METHODS:
                assert solve(instance, method, iterations=30).cost >= least * (1 - 1e-9)


@pytest.mark.parametrize("seed", [40, 57, 124])
def test_a_plan_is_found_where_no_shortest_way_will_do(seed):
    instance = random_instance("missing-roads", seed, size=5).with_settings(max_distance=350 + seed)
    assert solve(instance, "sweep").cost >= optimum(instance) * (1 - 1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_a_large_network_with_missing_roads_is_served(method):
    instance = random_instance("missing-roads", 1, size=60).with_settings(max_distance=900)
    result = solve(instance, method, iterations=20)
    assert result.direct_cost is None
    assert result.evaluation.feasible


@pytest.mark.parametrize(
    ("method", "options"), [("ts-sa", {"start_from": "random"}), ("ils-ts", {}), ("hga", {})]
)
def test_the_seed_decides_the_plan(method, options):
    instance = irpmodel.example("s17-n50")
    limit = 20 if method == "hga" else 1_000
    runs = [solve(instance, method, seed=s, iterations=limit, options=options) for s in (1, 1, 2)]
    assert runs[0].plan == runs[1].plan != runs[2].plan
    assert runs[0].iterations == limit


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"iterations": 0}])
def test_the_least_budget_still_gives_a_plan(method, limit):
    result = solve(irpmodel.example("s03-n100"), method, **limit)
    assert result.evaluation.feasible
    assert result.iterations <= 4  # the first sweep of each group


@pytest.mark.parametrize("method", ENDLESS)
def test_the_time_limit_ends_an_endless_run(method):
    result = solve(irpmodel.example("s02-n50"), method, time_limit=0.1, options=ENDLESS[method])
    assert result.seconds >= 0.1
    assert result.status == "feasible"


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_keeps_the_best_plan(method):
    seen = []

    def press_at_the_first_plan(progress):
        if progress.cost < math.inf and not seen:
            seen.append(progress.cost)
            os.kill(os.getpid(), signal.SIGINT)

    instance = irpmodel.example("s02-n50")
    result = solve(instance, method, options=ENDLESS.get(method), callback=press_at_the_first_plan)
    assert result.status == "interrupted"
    assert result.cost <= seen[0] * (1 + 1e-9)


@pytest.mark.parametrize("method", ENDLESS)
def test_the_users_plan_is_the_start(method):
    instance = irpmodel.example("s02-n50")
    start = solve(instance, "ils3")
    result = solve(instance, method, start=start.plan, iterations=0)
    assert {frozenset(r.stops) for r in result.plan.routes} == {
        frozenset(r.stops) for r in start.plan.routes
    }
    assert result.cost <= start.cost * (1 + 1e-9)  # HGA orders the stops afresh.


@pytest.mark.parametrize("method", ENDLESS)
def test_an_overloaded_start_is_mended(method):
    instance = irpmodel.example("s02-n50")
    everyone = irpmodel.Route(stops=tuple(instance.site_numbers), frequency=350)
    result = solve(instance, method, start=irpmodel.Plan(routes=(everyone,)), iterations=5)
    assert result.evaluation.feasible


def test_the_defaults_are_table_3():
    ts_sa, hga = TsSaOptions(), HgaOptions()
    assert (ts_sa.initial_temperature, ts_sa.final_temperature) == (1500, 10)
    assert (ts_sa.alpha_min, ts_sa.alpha_max, ts_sa.max_num, ts_sa.no_improve) == (0.7, 1, 500, 5)
    assert (hga.elite, hga.mutation) == (0.05, 0.05)
    assert (hga.generations, hga.stall_generations) == (3000, 100)


def test_options_are_read_from_the_command_line(cli):
    options = ["--option", "generations=7", "--option", "crossover=one-point"]
    ran = cli("solve", "example:s02-n50", "--method", "hga", *options, "--json")
    assert ran.code == 0
    assert '"iterations": 7' in ran.out


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("hga", {"mutation": "1.5"}, "mutation is .*1 or less"),
        ("hga", {"mutation": "nan"}, "mutation is"),
        ("hga", {"population": "1"}, "2 or more"),
        ("hga", {"populaton": "9"}, 'did you mean "population"'),
        ("ts-sa", {"moves": "1,5"}, "4 or less"),
        ("ts-sa", {"moves": ()}, "is empty"),
        ("ts-sa", {"alpha_max": "0.5"}, "at most alpha_max"),
        ("ts-sa", {"initial_temperature": "5"}, "more than final_temperature"),
        ("ils-ts", {"adjacent_within": "nan"}, "adjacent_within is"),
        ("sweep", {"moves": "1"}, "unknown key"),
    ],
)
def test_bad_options_are_refused(method, options, message):
    with pytest.raises(irpmodel.InputError, match=message):
        solve(awkward("plain"), method, options=options)


def test_a_population_too_large_for_memory_is_refused():
    with pytest.raises(irpmodel.InputError, match="population to 500,000 or less"):
        solve(irpmodel.example("s03-n100"), "hga", options={"population": 10**6})
