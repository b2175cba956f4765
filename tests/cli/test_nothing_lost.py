"""Signals, broken streams and locked files must not cost a command its results."""

import errno
import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import irpmodel
from heuristics.core import interrupts
from irpmodel.calendar import scheduling
from irpmodel.io import files
from irpmodel.solver import quick_calendar
from irpmodel.solver.methods import job
from irpmodel.study import runner
from tests.support import ROOT, by_hand, plan_of

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals and streams")
needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")

IRP = [sys.executable, "-m", "irpmodel"]
SOLVE = ["solve", "two.json", "--method", "direct", "-o", "plan.json"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    irpmodel.write(by_hand(), "two.json")
    irpmodel.write(plan_of(("R1", 25), ("R2", 25)), "apart.json")
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # as it is without nohup
    yield
    signal.signal(signal.SIGHUP, before)


def send_before(monkeypatch, module, function, *names):
    original = getattr(module, function)

    def signalled(*arguments, **keywords):
        for name in names:
            assert signal.getsignal(signal.Signals[name]) != signal.SIG_DFL, "it would end pytest"
            signal.raise_signal(signal.Signals[name])
        return original(*arguments, **keywords)

    monkeypatch.setattr(module, function, signalled)


def in_shell(arguments, redirections):
    line = f"{shlex.join([*IRP, *arguments])} {redirections}"
    return subprocess.run(line, shell=True, capture_output=True, text=True)


def test_sigterm_writes_the_plan_of_a_background_job():
    flags = ["--method", "search", "--iterations", str(10**12), "--threads", "1"]
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The job inherits this.
    with subprocess.Popen(
        [*IRP, "solve", "example:s03-n100", *flags, "-o", "plan.json"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            next(line for line in process.stderr if "gap" in line)
            process.terminate()
            assert process.wait() == 143
        finally:
            process.kill()
    assert json.loads(Path("plan.json").read_text())["status"] == "interrupted"
    assert irpmodel.evaluate(irpmodel.example("s03-n100"), irpmodel.read_plan("plan.json")).feasible


@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_each_signal_stops_a_run_and_a_second_does_not_stop_the_writing(
    cli, monkeypatch, name, code
):
    before = signal.getsignal(signal.Signals[name])
    send_before(monkeypatch, job, "prepare_job", name)
    send_before(monkeypatch, os, "fsync", name)
    assert cli(*SOLVE).code == code
    assert json.loads(Path("plan.json").read_text())["status"] == "interrupted"
    assert signal.getsignal(signal.Signals[name]) == before


@pytest.mark.parametrize(
    ("line", "printed", "written"),
    [
        ("solve two.json --report page.html", "interrupted", "page.html"),
        ("bound two.json", "Lower bound", None),
        ("report two.json apart.json -o page.html", "", "page.html"),
        ("plot two.json -o map.svg", "", "map.svg"),
        ("what-if two.json capacity 100 120 --plot costs.svg", "100", "costs.svg"),
    ],
)
def test_long_commands_give_what_they_have(cli, monkeypatch, line, printed, written):
    send_before(monkeypatch, job, "prepare_job", "SIGTERM")
    ran = cli(*line.split())
    assert (ran.code, printed in ran.out) == (143, True)
    assert written is None or Path(written).stat().st_size


def test_a_calendar_is_written_after_a_signal(cli, monkeypatch):
    send_before(monkeypatch, scheduling, "schedule_priced", "SIGHUP")
    assert cli("calendar", "two.json", "apart.json", "-o", "plan.json").code == 129
    assert irpmodel.read_plan("plan.json").calendar.trucks >= 1


def test_a_study_keeps_its_rows_after_a_signal(cli, monkeypatch):
    monkeypatch.setattr("irpmodel.study.local_pool.LocalPool._perform", lambda _, task: task())
    send_before(monkeypatch, runner._Session, "_bound_tasks", "SIGTERM")
    ran = cli("study", "--instances", "two.json", "--methods", "direct")
    assert (ran.code, "the same command resumes" in ran.err) == (143, True)
    assert len(Path("study/runs.csv").read_text().splitlines()) == 2


def test_ctrl_c_just_after_the_search_loses_nothing(cli, monkeypatch):
    send_before(monkeypatch, quick_calendar, "with_calendar", "SIGINT")
    assert cli(*SOLVE).code == 130
    assert len(irpmodel.read_plan("plan.json").routes) == 2


def test_a_signal_before_any_run_ends_the_command(cli, monkeypatch):
    send_before(monkeypatch, files, "check_writable", "SIGTERM")
    ran = cli(*SOLVE)
    assert (ran.code, "before there was a result" in ran.err) == (143, True)


def test_a_later_signal_ends_a_command_that_is_stuck_in_writing(cli, monkeypatch):
    monkeypatch.setattr(interrupts, "GRACE_SECONDS", -1)
    send_before(monkeypatch, os, "fsync", "SIGTERM")
    assert (cli(*SOLVE).code, Path("plan.json").exists()) == (143, False)


def test_the_time_for_writing_begins_when_a_slow_solver_has_stopped(cli, monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)

    def slow_to_stop(job):
        signal.raise_signal(signal.SIGINT)
        clock.now += 60

    monkeypatch.setattr(interrupts, "time", clock)
    monkeypatch.setattr("irpmodel.solver.methods.direct.run", slow_to_stop)
    send_before(monkeypatch, os, "fsync", "SIGINT")
    assert (cli(*SOLVE).code, Path("plan.json").exists()) == (130, True)


def test_nohup_is_respected(cli, monkeypatch):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    send_before(monkeypatch, job, "prepare_job", "SIGHUP")
    assert cli(*SOLVE).code == 0


def test_a_failing_calendar_does_not_cost_the_routes(cli, monkeypatch):
    def out_of_memory(*_):
        raise MemoryError

    monkeypatch.setattr(quick_calendar, "schedule_priced", out_of_memory)
    assert cli(*SOLVE).code == 1
    assert len(irpmodel.read_plan("plan.json").routes) == 2


def test_a_plan_that_is_open_in_excel_is_saved_beside_it(cli, monkeypatch):
    replace = Path.replace

    def as_on_windows(source, target):
        if target.name == "plan.xlsx":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    for name in ("plan.xlsx", "plan-2.xlsx"):
        Path(name).write_text("old")
    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(files, "REPLACE_PAUSES", [0])
    ran = cli(*SOLVE, "-o", "plan.xlsx", "--report", "page.html")
    assert ran.code == 2
    assert "saved beside it as plan-3.xlsx; if it is open in Excel" in ran.err
    assert len(irpmodel.read_plan("plan-3.xlsx", by_hand()).routes) == 2
    assert Path("plan.xlsx").read_text() == Path("plan-2.xlsx").read_text() == "old"
    assert Path("page.html").exists()


@needs_full_device
@pytest.mark.parametrize(("stream", "code"), [("stderr", 0), ("stdout", 2)])
def test_a_full_stream_costs_no_file(cli, monkeypatch, stream, code):
    with open("/dev/full", "w", buffering=1) as full, monkeypatch.context() as patch:
        patch.setattr(sys, stream, full)
        assert cli(*SOLVE, "--report", "page.html").code == code
    assert Path("plan.json").exists() and Path("page.html").exists()


@needs_full_device
def test_a_full_disk_is_no_traceback():
    ran = in_shell(["examples", "s30-n200"], ">/dev/full")
    assert ran.returncode == 2
    assert ran.stderr == "irp: error: the disk is full; make room, or write elsewhere\n"


def test_a_closed_pipe_is_no_traceback():
    reading, writing = os.pipe()
    os.close(reading)
    ran = subprocess.run([*IRP, "examples"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (ran.returncode, ran.stderr) == (141, b"")


@pytest.mark.parametrize(
    ("arguments", "closing", "code"), [("examples", ">&-", 0), ("examples nothing", "2>&- <&-", 2)]
)
def test_a_closed_stream_is_passed_over(arguments, closing, code):
    ran = in_shell(arguments.split(), closing)
    assert (ran.returncode, ran.stdout, ran.stderr) == (code, "", "")


def test_standard_output_as_a_file_name_appends():
    Path("log").write_text("before\n")
    assert in_shell(["examples", "s01-n20", "-o", "/dev/stdout"], ">> log").returncode == 0
    assert Path("log").read_text() == "before\n" + irpmodel.example_path("s01-n20").read_text()
