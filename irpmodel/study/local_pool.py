"""Tasks on local processes.

The standard process pool and loky's would both fail every pending run when one worker dies, and
leave their workers running after a kill. The standard one also needs a main guard in a script.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

import cloudpickle

from irpmodel.study.tasks import Finished, Task

TRIES = 2  # A worker may die through no fault of its task.
POLL_SECONDS = 0.1  # On Windows, a wait without a timeout does not hear Ctrl-C.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class LocalPool:
    def __init__(self, workers: int) -> None:
        self._threads = ThreadPoolExecutor(workers)  # Each waits on one process.
        self._idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()
        self._started: list[subprocess.Popen[bytes]] = []
        self._lock = threading.Lock()
        self._closed = False

    def finish(self, tasks: Sequence[Task]) -> Iterator[Finished]:
        """Each task's outcome, as soon as it has one."""
        done: queue.SimpleQueue[Future[Finished]] = queue.SimpleQueue()
        for task in tasks:
            self._threads.submit(self._perform, task).add_done_callback(done.put)
        waiting = len(tasks)
        while waiting:
            try:
                future = done.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            waiting -= 1
            yield future.result()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
        for process in self._started:
            process.kill()
        self._threads.shutdown()
        for process in self._started:
            with suppress(OSError), process:
                pass  # Leaving the block closes its pipes and waits for it.

    def _perform(self, task: Task) -> Finished:
        for _ in range(TRIES):
            process = self._worker()
            assert process.stdin and process.stdout
            try:
                # Pickled twice, so that the worker's main thread imports what the task needs.
                pickle.dump(cloudpickle.dumps(task), process.stdin)
                process.stdin.flush()
                finished = pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                process.kill()
            else:
                self._idle.put(process)
                return finished
        return task.failed(f"its worker died with the code {process.wait()}; memory may be short")

    def _worker(self) -> "subprocess.Popen[bytes]":
        with suppress(queue.Empty):
            return self._idle.get_nowait()
        path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
        with self._lock:
            if self._closed:
                raise RuntimeError("the pool is closed")
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "irpmodel.study.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | ONE_THREAD | {"PYTHONPATH": path},
                # Out of reach of the terminal's Ctrl-C, on POSIX and on Windows.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._started.append(process)
        return process
