"""A local worker: it reads pickled tasks from its input, and writes their results to its output."""

import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any, BinaryIO

STDIN, STDOUT, STDERR = 0, 1, 2


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the study's business.
    source, results = _private_pipes()
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, tasks), daemon=True).start()
    while True:
        result = pickle.dumps(pickle.loads(tasks.get())())
        try:
            results.write(result)
            results.flush()
        except OSError:  # The study has gone, and `_listen` has yet to hear of it.
            os._exit(0)


def _private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Move the study's pipes off the standard streams, where a task could read or print.

    On Windows, a thread that waits on standard input would also deadlock the import of numpy.
    """
    source, results = os.fdopen(os.dup(STDIN), "rb"), os.fdopen(os.dup(STDOUT), "wb")
    with open(os.devnull, "r+b") as nothing:
        os.dup2(nothing.fileno(), STDIN)
        os.dup2(nothing.fileno() if sys.stderr is None else STDERR, STDOUT)
    return source, results


def _listen(source: BinaryIO, tasks: "queue.SimpleQueue[Any]") -> None:
    """The input closes however the study ends, even by a kill, and the worker then ends at once."""
    try:
        while True:
            tasks.put(pickle.load(source))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
