"""The cache of compiled kernels, tried on a toy kernel whose callee is in another file."""

import sys
from importlib import import_module, invalidate_caches

import numba
import pytest

import heuristics
from heuristics import jit
from heuristics.control import Control, Stopped

CALLER = """\
from heuristics.jit import kernel
from heuristics.toy_callee import callee

@kernel
def caller():
    return callee()
"""
CALLEE = """\
from heuristics.jit import inner

@inner
def callee():
    return {}
"""


def forget():
    """Leave nothing in memory that a new process would not have."""
    for name in ("heuristics.toy_caller", "heuristics.toy_callee"):
        sys.modules.pop(name, None)
    jit._cache_folder.cache_clear()
    jit._imported_files.cache_clear()
    invalidate_caches()


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Call the toy afresh, with a callee that returns `value`. Gives its answer and the notices."""
    package = tmp_path / "heuristics"
    package.mkdir()
    (package / "jit.py").touch()
    (package / "toy_caller.py").write_text(CALLER)
    monkeypatch.setattr(heuristics, "__path__", [*heuristics.__path__, str(package)])
    monkeypatch.setattr(jit, "__file__", str(package / "jit.py"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("IRPMODEL_CACHE_DIR", str(tmp_path / "cache"))

    def run(value, control=None):
        (package / "toy_callee.py").write_text(CALLEE.format(value))
        forget()
        with jit.compiling_off_the_clock(control := control or Control()):
            return import_module("heuristics.toy_caller").caller(), control.notices

    yield run
    forget()


ONCE = ["Compiling the solver. This happens once, and is not charged to the time limit."]


def test_a_kernel_is_compiled_once_and_again_when_its_callee_changes(run):
    users_folder = numba.config.CACHE_DIR
    assert [run(1), run(1), run(2)] == [(1, ONCE), (1, []), (2, ONCE)]
    assert users_folder == numba.config.CACHE_DIR


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: b"some\ntext\n" * 9],
    ids=["emptied", "cut", "overwritten"],
)
def test_a_damaged_cache_is_replaced(run, tmp_path, ending, damage):
    run(1)
    (file,) = (tmp_path / "cache").rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert [run(1), run(1)] == [(1, ONCE), (1, [])]


def test_without_a_writable_folder_it_runs_and_names_the_mend(run, tmp_path):
    (tmp_path / "cache").write_text("a file, which stops even the superuser")
    answer, (notice,) = run(1)
    assert answer == 1
    assert "on every run until IRPMODEL_CACHE_DIR names a writable folder" in notice


def test_the_clock_stands_still_during_a_compile_and_runs_after_it(run):
    readings = []
    control = Control(on_notice=lambda text: readings.extend(control.elapsed() for _ in range(99)))
    run(1, control)
    assert len(set(readings)) == 1
    assert len({control.elapsed() for _ in range(9999)}) > 1


def test_ctrl_c_abandons_a_compile_and_spoils_nothing(run):
    control = Control(on_notice=lambda text: control.interrupt())
    with pytest.raises(Stopped):
        run(1, control)
    assert run(1) == (1, ONCE)
