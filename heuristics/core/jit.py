"""How kernels are compiled, and how a run accounts for that.

Compiled code sees neither the clock nor Ctrl-C. Keep its state in arrays, and call it in slices
of some 20 ms from a Python loop that asks `Control.should_stop`.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from heuristics.core.control import Control, Stopped
from heuristics.core.kernel_cache import LOADING, NOT_STORED, KernelCache, can_store

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING, COMPILER_PASS = "numba:compile", "numba:run_pass"


def _compiled(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile and cache a function that Python calls. It neither allocates nor returns arrays."""
    dispatcher: Any = _compiled(function, _nrt=False)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that allocates nothing.

    Without a Python entry it compiles in half the time, and without reference counts a call that
    passes a tuple of arrays is several times cheaper. Never call it from Python.
    """
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """A small `inner` function, pasted into its callers."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def loading() -> AbstractContextManager[None]:
    """Put this around a slow import, which the run's clock then treats like loading a kernel."""
    return event.trigger_event(LOADING)


class _CompileWatcher(event.Listener):
    """Announces compiling, keeps it off the clock, and abandons it on Ctrl-C."""

    def __init__(self, control: Control) -> None:
        self.control = control
        self.announced = self.promised_once = False

    def on_start(self, happening: event.Event) -> None:
        if happening.kind == LOADING:
            self.control.clock.pause()
        elif happening.kind == NOT_STORED:
            self._take_back_promise(happening.data)
        elif self.control.interrupted:
            raise Stopped
        elif happening.kind == COMPILING:
            self.control.clock.pause()
            self._announce()

    def on_end(self, happening: event.Event) -> None:
        if happening.kind in (LOADING, COMPILING):
            self.control.clock.resume(loaded=happening.kind == LOADING)

    def _announce(self) -> None:
        if self.announced:
            return
        self.announced, self.promised_once = True, can_store()
        often = "on every run until IRPMODEL_CACHE_DIR names a writable folder with room"
        self.control.notice(
            f"Compiling the solver. This happens {'once' if self.promised_once else often}, "
            "and is not charged to the time limit."
        )

    def _take_back_promise(self, error: OSError) -> None:
        if self.promised_once:
            self.promised_once = False
            self.control.notice(
                f"The compiled solver cannot be stored ({error.strerror}), so the next run "
                "compiles it again. Make room, or set IRPMODEL_CACHE_DIR to another folder."
            )


@contextmanager
def compiling_off_the_clock(control: Control) -> Iterator[None]:
    """Whatever is compiled inside this block is announced and not charged to `control`."""
    watcher = _CompileWatcher(control)
    with ExitStack() as listeners:
        for kind in (COMPILING, COMPILER_PASS, LOADING, NOT_STORED):
            listeners.enter_context(event.install_listener(kind, watcher))
        yield
