"""Each solver that is installed, and solvers that fail."""

import json
import logging

import pytest

import irpmodel
from irpmodel.mip import other_solvers
from tests.support import hard_case, optimum, random_instance


def need(solver):
    try:
        other_solvers.find_solver(solver)
    except irpmodel.InputError as missing:
        pytest.skip(str(missing))


@pytest.mark.parametrize(
    ("solver", "warm_start"),
    [
        *[("scip", "none"), ("scip_persistent", "search"), ("cbc", "search"), ("glpk", "none")],
        *[("gurobi", "none"), ("gurobi", "direct"), ("xpress", "none"), ("xpress", "direct")],
    ],
)
def test_other_solvers_reach_the_same_optimum_in_silence(solver, warm_start, capfd, caplog):
    need(solver)
    instance = random_instance("plain", 2, 4).with_settings(speed=100, holding_cost=20)
    options = {"solver": solver, "warm_start": warm_start, "relaxation_cuts": False}
    result = irpmodel.solve(instance, "mip", options=options, threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum(instance)))
    assert result.iterations > 0
    assert capfd.readouterr().out == "" and not caplog.records


def test_a_model_too_large_for_a_free_licence_leaves_the_warm_start():
    need("gurobi")
    instance = hard_case("fifteen")
    options = {"solver": "gurobi", "warm_start": "direct", "relaxation_cuts": False}
    result = irpmodel.solve(instance, "mip", options=options | {"probing": False}, iterations=1)
    if result.cost < result.direct_cost * (1 - 1e-9):
        pytest.skip("this licence takes the model")
    assert "gurobi failed" in result.notices[-1] and "license" in result.notices[-1]


def test_a_solver_that_fails_noisily_costs_neither_the_plan_nor_the_json(
    cli, tmp_path, monkeypatch
):
    def fail(*arguments):
        print("Welcome")
        logging.getLogger("pyomo.core").warning("Deprecated")
        raise OSError("the licence\nhas expired")

    monkeypatch.setattr(other_solvers.pyo, "SolverFactory", lambda name: Installed())
    monkeypatch.setattr(other_solvers, "_run_program", fail)
    instance = random_instance("plain", 1, 5)
    irpmodel.write(instance, tmp_path / "in.json")
    options = ["solver=cbc", "warm_start=sweep", "relaxation_cuts=false", "probing=false"]
    flags = [f"--option={option}" for option in options]
    ran = cli("solve", tmp_path / "in.json", "--method", "mip", "--json", *flags)
    plan = json.loads(ran.out)
    assert (ran.code, plan["status"]) == (0, "feasible")
    assert plan["cost"] == pytest.approx(irpmodel.solve(instance, "sweep").cost)
    assert "cbc failed: the licence has expired." in ran.err


class Installed:
    def available(self, exception_flag):
        return True
