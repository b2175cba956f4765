import json

import pytest

from irpmodel import solve, write
from tests.support import OPTIMA, awkward


@pytest.fixture
def files(tmp_path):
    direct = solve(awkward("plain"), "direct")
    write(direct.instance, tmp_path / "instance.json")
    write(direct, tmp_path / "plan.json")
    return tmp_path / "instance.json", tmp_path / "plan.json", direct.cost


def test_it_bounds_an_instance(cli, files):
    ran = cli("bound", files[0], "--threads", 1, "--json")
    found = json.loads(ran.out)
    assert found["lower_bound"] == pytest.approx(OPTIMA["plain"])
    assert (ran.code, found["cost"], found["gap"]) == (0, None, None)


def test_it_gives_the_gap_of_a_plan(cli, files):
    instance, plan, cost = files
    ran = cli("bound", instance, plan, "--threads", 1)
    assert f"{cost:,.2f}" in ran.out
    assert 1 - OPTIMA["plain"] / cost == pytest.approx(0.218001, abs=1e-6)
    assert "21.81%" in ran.out  # rounded up, since it is an upper limit


def test_an_infeasible_plan_has_no_gap(cli, files):
    ran = cli("bound", *files[:2], "--max-distance", 1)
    assert (ran.code, ran.out) == (2, "")
    assert "the plan is infeasible" in ran.err
