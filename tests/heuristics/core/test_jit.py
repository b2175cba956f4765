"""The cache of compiled kernels, tried on a toy kernel whose callee is in another file."""

import errno
import sys
from importlib import import_module, invalidate_caches
from pathlib import Path

import pytest

import heuristics
from heuristics.core import jit, kernel_cache
from heuristics.core.control import Control, Stopped

CALLER = """\
from heuristics.core.jit import kernel
from heuristics.toy_callee import callee

@kernel
def caller():
    return callee()
"""
CALLEE = """\
from heuristics.core.jit import inner

@inner
def callee():
    return {}
"""


def forget():
    """Leave nothing in memory that a new process would not have."""
    for name in ("heuristics.toy_caller", "heuristics.toy_callee"):
        sys.modules.pop(name, None)
    kernel_cache._sources_digest.cache_clear()
    kernel_cache._imported_files.cache_clear()
    invalidate_caches()


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Call the toy afresh, with a callee that returns `value`. Gives its answer and the notices."""
    package = tmp_path / "heuristics"
    package.mkdir()
    (package / "toy_caller.py").write_text(CALLER)
    monkeypatch.setattr(heuristics, "__path__", [*heuristics.__path__, str(package)])
    monkeypatch.setattr(kernel_cache, "SOURCE_ROOT", tmp_path)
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
    assert [run(1), run(1), run(2)] == [(1, ONCE), (1, []), (2, ONCE)]


def with_other_machine_code(data):
    """The file still unpickles, so nothing but a checksum can tell."""
    return data.replace((0x5EED5EED).to_bytes(4, "little"), bytes(4))


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[: len(data) // 2], with_other_machine_code],
    ids=["emptied", "cut", "machine code"],
)
def test_a_damaged_cache_is_replaced(run, tmp_path, damage):
    run(0x5EED5EED)
    (file,) = (tmp_path / "cache").rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert [run(0x5EED5EED), run(0x5EED5EED)] == [(0x5EED5EED, ONCE), (0x5EED5EED, [])]


def refuse_writing(monkeypatch, number, reason, room=0):
    """Permissions would not stop the superuser."""
    write = Path.write_bytes

    def write_if_there_is_room(path, data):
        write(path, data[:room])
        if len(data) > room:
            raise OSError(number, reason)

    monkeypatch.setattr(Path, "write_bytes", write_if_there_is_room)


def test_a_warm_cache_is_used_though_it_is_read_only(run, monkeypatch):
    run(1)
    refuse_writing(monkeypatch, errno.EROFS, "Read-only file system")
    assert run(1) == (1, [])


def test_a_disk_that_fills_up_gives_a_notice_and_leaves_no_scraps(run, tmp_path, monkeypatch):
    refuse_writing(monkeypatch, errno.ENOSPC, "No space left", room=100)
    answer, (_, notice) = run(1)
    assert answer == 1
    assert "cannot be stored (No space left)" in notice
    assert not list((tmp_path / "cache").rglob("*.*"))


def test_loading_a_kernel_leaves_a_run_its_time(run, monkeypatch):
    run(1)
    control, readings, checksum = Control(), [], kernel_cache._checksum

    def watched(*arguments):
        readings.extend(control.elapsed() for _ in range(99))
        return checksum(*arguments)

    monkeypatch.setattr(kernel_cache, "_checksum", watched)
    run(1, control)
    assert len(set(readings)) == 1


def test_without_a_writable_folder_it_runs_and_names_the_fix(run, tmp_path):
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
