"""Exported files, solved by readers that know nothing of this package."""

import highspy
import pyomo.environ as pyo
import pytest

import irpmodel
from irpmodel.mip.build import build_model
from irpmodel.mip.export import export_model
from irpmodel.solver.own_model import solve_model
from tests.support import AWKWARD, optimum, random_instance


def by_highs(path):
    solver = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-8}.items():
        solver.setOptionValue(name, value)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    return solver.getObjectiveValue()


def by_scip(path):
    solver = pytest.importorskip("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(str(path))
    solver.optimize()
    return solver.getObjVal()


@pytest.mark.parametrize(
    ("kind", "suffix", "solve"),
    [
        ("slow", "lp", by_highs),
        ("zeros", "mps", by_highs),
        ("rules", "lp", by_scip),
        ("missing-roads", "mps", by_scip),
    ],
)
def test_a_file_alone_gives_the_optimum_within_the_stated_error(kind, suffix, solve, tmp_path):
    instance, path = random_instance(kind, 3, 4), tmp_path / f"model.{suffix}"
    error, best = export_model(instance, path), optimum(instance)
    assert error <= 1e-4
    assert best * (1 - error - 1e-7) <= solve(path) <= best * (1 + 1e-7)


def test_a_users_constraint_is_in_the_file(tmp_path):
    m = build_model(random_instance("plain", 0, 4))
    m.four = pyo.Constraint(expr=m.route_count == 4)
    export_model(m, tmp_path / "model.lp")
    assert by_highs(tmp_path / "model.lp") == pytest.approx(solve_model(m).cost, rel=1e-4)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_names_stay_comments(suffix, tmp_path):
    plain, path = random_instance("plain", 0, 3), tmp_path / f"model.{suffix}"
    names = ["a\nEND\nENDATA", "*\\ min: 0", "東" * 900]
    retailers = [r.replace(id=name) for r, name in zip(plain.retailers, names, strict=True)]
    export_model(plain.replace(retailers=retailers, name="東\r\nend" * 90), path)
    assert path.read_bytes().isascii() and max(map(len, path.read_text().splitlines())) < 255
    assert by_highs(path) == pytest.approx(optimum(plain), rel=1e-4)


def test_the_command_writes_the_file_and_states_the_error(cli, tmp_path):
    path = tmp_path / "model.lp"
    ran = cli("export", AWKWARD / "plain.json", "-o", path, "--option", "max_routes=3")
    assert (ran.code, ran.out) == (0, "")
    assert "of its safety stock cost" in ran.err and "of its safety stock cost" in path.read_text()
    assert "at most 3 routes" in path.read_text() and "eq7_capacity" in path.read_text()


@pytest.mark.parametrize(
    ("instance", "name", "flags", "code", "message"),
    [
        ("example:s01-n20", "model.txt", [], 2, ".mps"),
        ("example:s03-n100", "model.lp", [], 2, "too large"),
        (AWKWARD / "plain.json", "model.lp", ["--root-error", "0"], 2, "root_error"),
        (AWKWARD / "plain.json", "model.lp", ["--option", "leader=no"], 2, '"leaders"'),
        (AWKWARD / "plain.json", "model.lp", ["--capacity", "1"], 3, "raise capacity"),
    ],
)
def test_a_refusal_leaves_no_file(cli, tmp_path, instance, name, flags, code, message):
    ran = cli("export", instance, "-o", tmp_path / name, *flags)
    assert ran.code == code and message in ran.err
    assert not list(tmp_path.iterdir())


def test_an_instance_is_not_overwritten(cli, tmp_path):
    path = tmp_path / "instance.lp"
    path.write_bytes((AWKWARD / "plain.json").read_bytes())
    assert cli("export", path, "-o", path).code == 2
    assert irpmodel.read(AWKWARD / "plain.json").name in path.read_text()
