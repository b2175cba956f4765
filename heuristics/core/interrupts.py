"""Ctrl-C and its like: a request to stop with the best result so far."""

import signal
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import Any

from heuristics.core.control import Control

STOP_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]
"""From Ctrl-C, a scheduler, a terminal that closes, and Ctrl-Break on Windows."""

GRACE_SECONDS = 10.0
"""For writing results. Signals often come in pairs, so only a later one breaks into that."""


class StopHandler:
    """Interrupts the runs that are under way. Before the first, it raises KeyboardInterrupt."""

    def __init__(self) -> None:
        self.received: int | None = None
        self._grace_began = 0.0
        self._running: list[Control] = []
        self._has_results = False

    def __call__(self, number: int, frame: FrameType | None) -> None:
        is_first = self.received is None
        if is_first:
            self.received, self._grace_began = number, time.monotonic()
        for control in self._running:
            control.interrupt()
        is_stuck = time.monotonic() > self._grace_began + GRACE_SECONDS
        if not self._running and (is_stuck or (is_first and not self._has_results)):
            raise KeyboardInterrupt

    @contextmanager
    def interrupting(self, control: Control) -> Iterator[None]:
        self._running.append(control)
        self._has_results = True
        try:
            if self.received:  # It came between two runs.
                control.interrupt()
            yield
        finally:
            self._grace_began = time.monotonic()  # A solver may have been slow to stop.
            self._running.remove(control)


@contextmanager
def stop_signals_handled() -> Iterator[StopHandler]:
    """For a whole command. A signal that is ignored, as under `nohup`, stays ignored."""
    with _handling([signal.default_int_handler, signal.SIG_DFL]) as handler:
        yield handler


@contextmanager
def ctrl_c_interrupts(control: Control) -> Iterator[None]:
    """For one run: a signal that would raise KeyboardInterrupt asks `control` to stop instead."""
    with _handling([signal.default_int_handler]) as handler, handler.interrupting(control):
        yield


@contextmanager
def _handling(replaceable: Sequence[Any]) -> Iterator[StopHandler]:
    """The handler in force, or a new one for the signals that the program has no plans for."""
    if threading.current_thread() is not threading.main_thread():
        yield StopHandler()  # Only the main thread hears signals.
        return
    before = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    handler = next((old for old in before.values() if isinstance(old, StopHandler)), StopHandler())
    taken = [number for number, old in before.items() if old in replaceable]
    try:
        for number in taken:
            signal.signal(number, handler)
        yield handler
    finally:
        for number in taken:
            signal.signal(number, before[number])
