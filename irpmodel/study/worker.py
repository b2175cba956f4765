"""A local worker: it reads pickled tasks from its input, and writes their results to its output."""

import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the study's business.
    results = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a solver prints is no result.
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    while True:
        pickle.dump(pickle.loads(tasks.get())(), results)
        results.flush()


def _listen(tasks: "queue.SimpleQueue[Any]") -> None:
    """The input closes however the study ends, even by a kill, and the worker then ends at once."""
    try:
        with open(os.dup(sys.stdin.fileno()), "rb") as source:
            while True:
                tasks.put(pickle.load(source))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
