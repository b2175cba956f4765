"""How kernels are compiled and cached.

Compiled code sees neither the clock nor Ctrl-C. Keep its state in arrays, and call it in slices
of some 20 ms from a Python loop that asks `Control.should_stop`.
"""

import hashlib
import inspect
import os
import pickle
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from heuristics.control import Control, Stopped

Function = TypeVar("Function", bound=Callable[..., Any])

_PROJECT_IMPORT = re.compile(r"^(?:from|import) ((?:heuristics|irpmodel)[\w.]*)", re.MULTILINE)


def _compiled(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile and cache a function that Python calls. It neither allocates nor returns arrays."""
    return _cached(_compiled(function, _nrt=False), function)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that allocates nothing.

    Without a Python entry it compiles in half the time, and without reference counts a call that
    passes a tuple of arrays is several times cheaper. Never call it from Python.
    """
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """A small `inner` function, pasted into its callers."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


class _QuickCache(FunctionCache):
    """numba's own cache first loads the whole compiler, which is a quarter of a short run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.flush()  # A damaged cache is compiled again.
            return None


def _cached(dispatcher: Any, function: Function) -> Function:
    folder = _cache_folder(Path(inspect.getfile(function)))
    if folder is not None and hasattr(dispatcher, "enable_caching"):
        # numba reads this setting once, here; the user's own kernels keep theirs.
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)  # type: ignore[attr-defined]
        try:
            dispatcher._cache = _QuickCache(function)
        finally:
            numba.config.CACHE_DIR = users_folder  # type: ignore[attr-defined]
    return cast(Function, dispatcher)


@cache
def _cache_folder(module: Path) -> Path | None:
    """A writable folder named after the sources that a kernel in `module` can call.

    numba alone notices a change to a kernel's own file, but not one to a callee's.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    sources, unread = set(), [module]
    while unread:
        sources.add(source := unread.pop())
        unread += _imported_files(source) - sources
    for source in sorted(sources):
        digest.update(source.read_bytes())
    root = os.environ.get("IRPMODEL_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(root or platformdirs.user_cache_dir("irpmodel")) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@cache
def _imported_files(source: Path) -> frozenset[Path]:
    """The project's files that `source` imports; of a package, all of its modules."""
    files: set[Path] = set()
    for name in _PROJECT_IMPORT.findall(source.read_text(encoding="utf-8")):
        path = Path(__file__).parents[1].joinpath(*name.split("."))
        files.update(path.glob("*.py") if path.is_dir() else [path.with_suffix(".py")])
    return frozenset(file for file in files if file.is_file())


class _CompileWatcher(event.Listener):
    """Announces compiling, keeps it off the clock, and abandons it on Ctrl-C."""

    def __init__(self, control: Control) -> None:
        self.control = control
        self.announced = False

    def on_start(self, happening: event.Event) -> None:
        if self.control.interrupted:
            raise Stopped
        if happening.kind != "numba:compile":
            return
        self.control.clock.pause()
        if not self.announced:
            self.announced = True
            self.control.notice(_compile_notice())

    def on_end(self, happening: event.Event) -> None:
        if happening.kind == "numba:compile":
            self.control.clock.resume()


def _compile_notice() -> str:
    if _cache_folder(Path(__file__)) is None:
        often = "on every run until IRPMODEL_CACHE_DIR names a writable folder"
    else:
        often = "once"
    return f"Compiling the solver. This happens {often}, and is not charged to the time limit."


@contextmanager
def compiling_off_the_clock(control: Control) -> Iterator[None]:
    """Whatever is compiled inside this block is announced and not charged to `control`."""
    watcher = _CompileWatcher(control)
    with (
        event.install_listener("numba:compile", watcher),
        event.install_listener("numba:run_pass", watcher),
    ):
        yield
