"""Run the workers side by side. Their compiled steps hold no lock."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from heuristics.search.worker import Worker

Answer = TypeVar("Answer")

POLL_SECONDS = 0.1  # On Windows, a wait without a timeout does not hear Ctrl-C.


def in_parallel(workers: Sequence[Worker], task: Callable[[Worker], Answer]) -> list[Answer]:
    """`task` for each worker, the first on this thread. If one fails, all stop."""

    def guarded(worker: Worker) -> Answer:
        try:
            return task(worker)
        except BaseException:
            worker.control.stop()
            raise

    if len(workers) == 1:
        return [task(workers[0])]
    with ThreadPoolExecutor(len(workers) - 1) as threads:
        others = [threads.submit(guarded, worker) for worker in workers[1:]]
        first = guarded(workers[0])
        while wait(others, POLL_SECONDS).not_done:
            pass
        return [first, *(other.result() for other in others)]
