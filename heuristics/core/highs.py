"""The one way in which we set up and run HiGHS, so that it shares a process with the user's own."""

import threading
from typing import Any

import highspy

Status = highspy.HighsModelStatus

_this_thread = threading.local()


def new_highs(**options: Any) -> Any:
    """A silent solver on one thread."""
    highs = highspy.Highs()
    set_options(highs, output_flag=False, threads=1, **options)
    return highs


def set_options(highs: Any, **options: Any) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS {highs.version()} refuses the option {name}={value!r}")


def run_highs(highs: Any) -> Status:
    """Solve. After a run that failed the status is `kSolveError`, and no result may be read.

    HiGHS keeps a scheduler for each calling thread, and refuses a run whose `threads` is not what
    that scheduler began with. So we neither take over the user's scheduler nor leave ours behind.
    """
    if getattr(_this_thread, "is_solving", False):  # In a callback, the scheduler is still in use.
        return _checked_run(highs)
    highspy.Highs.resetGlobalScheduler(True)
    _this_thread.is_solving = True
    try:
        return _checked_run(highs)
    finally:
        _this_thread.is_solving = False
        highspy.Highs.resetGlobalScheduler(True)


def _checked_run(highs: Any) -> Status:
    failed = highs.run() == highspy.HighsStatus.kError
    return Status.kSolveError if failed else highs.getModelStatus()
