"""What a running method and its caller share: the budget, the best plan and the best bound."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

Routes = list[list[int]]
"""A plan as site numbers: retailers are 1 to n, and the depot, 0, is left out."""

FleetCheck = Callable[[Routes, list[int] | None], bool | None]
"""Whether routes at their services have a calendar; None if none was found, yet one may exist."""

OPTIMAL_GAP = 1e-6
"""A plan this close to a proven bound is called optimal."""

HEARTBEAT_SECONDS = 0.25

LOADING_SHARE = 0.25
"""Of the time limit: the most that loading code is charged, so that a short run gets to work."""


class Stopped(BaseException):
    """Unwinds a method that was told to stop. Like KeyboardInterrupt, it is not an error."""


def relative_gap(cost: float, bound: float) -> float:
    """`(cost - bound) / cost`: infinite with no plan, and 0 for a plan that costs nothing."""
    if math.isinf(cost):
        return math.inf
    return max(0.0, (cost - bound) / cost) if cost > 0 else 0.0


def gap_text(gap: float, digits: int = 2) -> str:
    """Rounded up, so that "at most" is true and only a proven optimum shows as zero."""
    steps = 0 if gap <= OPTIMAL_GAP else math.ceil(round(gap * 10 ** (digits + 2), 6))
    return f"{steps / 10**digits:.{digits}f}%"


class Progress(NamedTuple):
    """A run at one moment. `cost` is infinite until there is a feasible plan."""

    seconds: float
    cost: float
    lower_bound: float
    iterations: int

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.lower_bound)


class Clock:
    """Seconds since it was made, less the pauses. Pauses may nest.

    The first `loading_seconds` of the pauses in which code was loaded do count.
    """

    def __init__(self, loading_seconds: float = math.inf) -> None:
        self._loading_seconds = loading_seconds
        self._origin = self._paused_at = time.perf_counter()
        self._pauses = 0
        self._lock = threading.Lock()

    def read(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._origin

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self, *, loaded: bool = False) -> None:
        with self._lock:
            if self._pauses == 1:
                paused = time.perf_counter() - self._paused_at
                charged = min(paused, self._loading_seconds) if loaded else 0.0
                self._loading_seconds -= charged
                self._origin += paused - charged
            self._pauses = max(0, self._pauses - 1)

    @contextmanager
    def loading(self) -> Iterator[None]:
        """A block that imports libraries, which takes seconds on a cold or busy machine."""
        self.pause()
        try:
            yield
        finally:
            self.resume(loaded=True)


class Control:
    """One run's limits and findings. Any thread may use it.

    A method polls `should_stop`, hands each better feasible plan to `offer` and each proven bound
    to `raise_bound`. It keeps to `iterations` itself, since only it knows what one is.
    """

    def __init__(
        self,
        *,
        time_limit: float = math.inf,
        iterations: int | None = None,
        seed: int = 0,
        threads: int = 1,
        target_gap: float = 0.0,
        on_progress: Callable[[Progress], object] | None = None,
        on_notice: Callable[[str], object] | None = None,
    ) -> None:
        self.time_limit, self.iterations, self.target_gap = time_limit, iterations, target_gap
        self.seed, self.threads = seed, threads
        self.clock = Clock(LOADING_SHARE * time_limit)
        self.best: Routes | None = None
        self.services: list[int] | None = None
        """Those of the `best` routes; None if each runs at its cheapest."""
        self.fits_fleet: FleetCheck | None = None
        """Set where trucks are limited. `offer` turns down a plan for which it is not True."""
        self.cost = math.inf
        self.bound = 0.0
        self.bound_argument = "costs are not negative"
        self.iterations_done = 0
        self.history: list[Progress] = []
        self.notices: list[str] = []
        self.callback_error: BaseException | None = None
        self._on_progress, self._on_notice = on_progress, on_notice
        self._parent: Control | None = None
        self._reports_to_parent = False
        self._began = self._last_report = 0.0
        self._stopped = self._interrupted = False
        self._lock = threading.RLock()

    def part(
        self,
        *,
        time_limit: float = math.inf,
        iterations: int | None = None,
        threads: int | None = None,
        report: bool = True,
    ) -> "Control":
        """A control for one step of this run, which stops when this one does.

        With `report`, its plans, bounds and iterations count for this run too.
        """
        part = Control(
            time_limit=min(time_limit, self.remaining()),
            iterations=iterations,
            seed=self.seed,
            threads=threads or self.threads,
            on_notice=self.notice,
        )
        part.clock, part._began = self.clock, self.clock.read()
        part.fits_fleet = self.fits_fleet
        part._parent, part._reports_to_parent = self, report
        return part

    def elapsed(self) -> float:
        return self.clock.read() - self._began

    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed())

    def stop(self) -> None:
        """End the run in good order."""
        self._stopped = True

    def interrupt(self) -> None:
        """End the run because of Ctrl-C. Safe to call from a signal handler."""
        self._interrupted = True

    @property
    def interrupted(self) -> bool:
        return self._interrupted or (self._parent is not None and self._parent.interrupted)

    def should_stop(self) -> bool:
        """Whether time is up, the target gap is met, or somebody asked to stop."""
        if self._on_progress and self.elapsed() >= self._last_report + HEARTBEAT_SECONDS:
            self._report()
        return (
            self._stopped
            or self._interrupted
            or self.elapsed() >= self.time_limit
            or relative_gap(self.cost, self.bound) <= max(self.target_gap, OPTIMAL_GAP)
            or (self._parent is not None and self._parent.should_stop())
        )

    def offer(
        self, routes: Iterable[Iterable[int]], cost: float, services: Iterable[int] | None = None
    ) -> bool:
        """Hand in feasible routes, by default at their cheapest services. True if the best yet."""
        if not cost < self.cost:
            return False
        listed = [[int(site) for site in route] for route in routes]
        plan, chosen = [stops for stops in listed if stops], None
        if services is not None:
            chosen = [int(k) for k, stops in zip(services, listed, strict=True) if stops]
        if self.fits_fleet and not self.fits_fleet(plan, chosen):
            return False
        with self._lock:
            if not cost < self.cost:
                return False
            self.best, self.services, self.cost = plan, chosen, float(cost)
            self._record()
        if self._parent and self._reports_to_parent:
            self._parent.offer(plan, cost, chosen)
        return True

    def best_plan(self) -> tuple[Routes, list[int] | None]:
        """`best` and its own `services`, even while another thread offers a plan."""
        with self._lock:
            return self.best or [], self.services

    def raise_bound(self, bound: float, argument: str) -> None:
        """Hand in a proven lower bound, with a few words that name its proof."""
        with self._lock:
            if not bound > self.bound:
                return
            self.bound, self.bound_argument = float(bound), argument
            self._record()
        if self._parent and self._reports_to_parent:
            self._parent.raise_bound(bound, argument)

    def count(self, iterations: int) -> None:
        """Add to the iterations done."""
        with self._lock:
            self.iterations_done += iterations
        if self._parent and self._reports_to_parent:
            self._parent.count(iterations)

    def notice(self, text: str) -> None:
        """Tell the user something that is not an error."""
        with self._lock:
            self.notices.append(text)
            if self._on_notice:
                self._on_notice(text)

    def progress(self) -> Progress:
        return Progress(self.elapsed(), self.cost, min(self.bound, self.cost), self.iterations_done)

    def _record(self) -> None:
        self.history.append(self.progress())
        self._report()

    def _report(self) -> None:
        with self._lock:
            self._last_report = self.elapsed()
            if self._on_progress is None or self.callback_error is not None:
                return
            try:
                if self._on_progress(self.progress()):
                    self.stop()
            except Exception as error:  # It may be on a worker thread: the caller raises it later.
                self.callback_error = error
                self.stop()
