"""The adapter, which leans on private parts of Pyomo."""

import re

import pytest

import irpmodel
from heuristics.core.control import Control
from irpmodel.mip import highs
from irpmodel.mip.build import build_model
from tests.support import awkward, random_instance


def test_highs_accepts_the_warm_start_in_every_round(monkeypatch, tmp_path):
    """Its log has the start's true cost as the incumbent before it has solved a single node."""
    log, solve, starts = tmp_path / "highs.log", highs.PersistentHighs.solve, []

    def logged(self, *arguments):
        starts.append(self._control.cost * self.scale)
        self._set(log_to_console=False, output_flag=True, log_file=str(log))
        answer = solve(self, *arguments)
        self._set(output_flag=False)
        return answer

    monkeypatch.setattr(highs.PersistentHighs, "solve", logged)
    instance = random_instance("plain", 2, 5).with_settings(speed=100, holding_cost=20)
    result = irpmodel.solve(instance, "mip", options={"warm_start": "direct"})
    before_any_node = re.compile(r"^ +0 +0 +0 +0.00% +\S+ +(\S+)", re.MULTILINE)
    runs = log.read_text().split("MIP has")[1:]
    accepted = [float(before_any_node.search(run)[1]) for run in runs]
    assert result.iterations > 1
    assert accepted == pytest.approx(starts, rel=1e-7)


def test_an_error_in_a_listener_is_raised_and_not_swallowed():
    solver = highs.PersistentHighs(build_model(random_instance("plain", 0, 4)), Control())
    with pytest.raises(ZeroDivisionError):
        solver.solve(None, lambda values: 1 / 0, lambda bound, nodes: False)


def test_forcing_a_route_lasts_for_one_relaxation():
    m = build_model(awkward("plain"))
    solver = highs.PersistentHighs(m, Control())
    free = solver.relax()
    unused = next(z for z in m.z.values() if free.values[z] == 0)
    forced = solver.relax(unused)
    assert forced.values[unused] == 1 and forced.bound > free.bound
    assert solver.relax().bound == pytest.approx(free.bound)
    solver.forbid([unused])
    assert solver.relax(unused).status == "infeasible"
