import math
from types import SimpleNamespace

import pytest

from heuristics.core import control as module
from heuristics.core.control import Control, relative_gap


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Time passes only when a test sets `clock.now`."""
    clock = SimpleNamespace(now=0.0, perf_counter=lambda: clock.now)
    monkeypatch.setattr(module, "time", clock)
    return clock


@pytest.mark.parametrize(
    ("cost", "bound", "gap"), [(200, 150, 0.25), (0, 0, 0), (5, 6, 0), (math.inf, 9, math.inf)]
)
def test_the_gap_is_a_share_of_the_cost(cost, bound, gap):
    assert relative_gap(cost, bound) == gap


def test_only_improvements_are_kept_and_as_copies():
    control, routes = Control(), [[1, 2], []]
    offers = [control.offer(routes, cost) for cost in (math.inf, 10, 10, 11, math.nan)]
    routes[0].reverse()
    for bound, argument in ((4, "first"), (3, "weaker"), (math.nan, "broken")):
        control.raise_bound(bound, argument)
    assert offers == [False, True, False, False, False]
    assert (control.best, control.cost, control.bound_argument) == ([[1, 2]], 10, "first")
    assert [(step.cost, step.lower_bound) for step in control.history] == [(10, 0), (10, 4)]


def test_pauses_nest_and_are_not_charged(clock):
    control = Control(time_limit=5)
    for step in (control.clock.pause,) * 2 + (control.clock.resume,) * 3:
        clock.now += 1
        step()
    assert (control.elapsed(), control.remaining(), control.should_stop()) == (2, 3, False)
    clock.now += 3
    assert control.should_stop()


@pytest.mark.parametrize(
    ("target", "bound", "stops"),
    [(0.1, 89, False), (0.1, 91, True), (0, 99.999, False), (0, 99.99999, True)],
)
def test_it_stops_at_the_target_gap_or_the_optimum(target, bound, stops):
    control = Control(target_gap=target)
    control.raise_bound(bound, "")
    assert not control.should_stop(), "there is no plan yet"
    control.offer([[1]], 100)
    assert control.should_stop() == stops


def test_a_part_has_its_own_time_within_the_whole(clock):
    whole = Control(time_limit=10)
    clock.now = 6
    short, long = whole.part(time_limit=1), whole.part(time_limit=99)
    clock.now = 7
    assert (short.should_stop(), long.remaining(), whole.should_stop()) == (True, 3, False)
    long.stop()
    assert not whole.should_stop()


@pytest.mark.parametrize("report", [True, False])
def test_a_part_reports_if_asked_and_always_hears_ctrl_c(report):
    whole = Control()
    part = whole.part(report=report).part()
    part.offer([[1]], 9)
    part.raise_bound(2, "")
    part.count(5)
    part.notice("news")
    found = (whole.cost, whole.bound, whole.iterations_done)
    assert found == ((9, 2, 5) if report else (math.inf, 0, 0))
    assert whole.notices == ["news"]
    whole.interrupt()
    assert part.interrupted
    assert part.should_stop()


def test_the_callback_has_a_heartbeat_and_can_stop_the_run(clock):
    seen = []
    control = Control(on_progress=lambda now: seen.append(now.seconds) or now.seconds > 0.5)
    stops = [control.should_stop() for clock.now in (0.1, 0.3, 0.4, 0.6)]
    assert (seen, stops) == ([0.3, 0.6], [False, False, False, True])


def test_a_failing_callback_stops_the_run_and_keeps_the_plan():
    control = Control(on_progress=lambda now: 1 / 0)
    assert control.offer([[1]], 9)
    assert control.should_stop()
    assert isinstance(control.callback_error, ZeroDivisionError)


def test_loading_is_charged_up_to_a_quarter_of_the_time_limit(clock):
    control, readings = Control(time_limit=8), []
    for seconds in (1.5, 30, 1):
        with control.clock.loading():
            clock.now += seconds
        readings.append(control.elapsed())
    clock.now += 3
    assert [*readings, control.elapsed()] == [1.5, 2, 2, 5]
