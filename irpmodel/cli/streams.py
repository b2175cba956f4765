"""Standard output and error that are closed, full or hung up must not cost a command its files."""

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import IO, Any


class GuardedStream:
    """A stream that never raises. After a failure it keeps the `error`, and drops what follows."""

    def __init__(self, stream: IO[Any], owner: "GuardedStream | None" = None) -> None:
        self.error: OSError | None = None
        self._stream, self._owner = stream, owner or self

    def write(self, content: str | bytes) -> int:
        self._attempt(self._stream.write, content)
        return len(content)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._stream, name)
        return GuardedStream(value, self) if name == "buffer" else value

    def _attempt(self, action: Callable[..., object], *arguments: object) -> None:
        try:
            action(*arguments)
        except OSError as error:
            self._owner.error = self._owner.error or error
            with suppress(OSError):  # Python would flush it again at exit, and complain.
                _send_nowhere(self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[GuardedStream]:
    """Guard both streams, and give standard output."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            _reopen(descriptor, name)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that a terminal cannot show
    output: Any = GuardedStream(sys.stdout)
    errors: Any = GuardedStream(sys.stderr)
    with redirect_stdout(output), redirect_stderr(errors):
        try:
            yield output
        finally:
            output.flush()
            errors.flush()


def _reopen(descriptor: int, name: str) -> None:
    """Otherwise the next file opened would get a closed stream's number, and a solver's chatter."""
    try:
        os.fstat(descriptor)
    except OSError:
        _send_nowhere(descriptor)
    setattr(sys, name, open(os.devnull, "r+", encoding="utf-8"))  # noqa: SIM115


def _send_nowhere(descriptor: int) -> None:
    nowhere = os.open(os.devnull, os.O_RDWR)
    if nowhere != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
    os.set_inheritable(descriptor, True)
