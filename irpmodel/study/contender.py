"""A method with its options and budget: the one place where `compare` and a study call `solve`."""

import gc
import pkgutil
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from irpmodel.errors import InputError, IrpError, printable, quote, suggest
from irpmodel.instance import Instance
from irpmodel.methods import find_method
from irpmodel.result import Result
from irpmodel.solver import solve
from irpmodel.study.generator import generate
from irpmodel.validation import LARGEST, Record

PAPERS_METHODS = ("sweep", "ts-sa", "ils1", "ils2", "ils3", "ils-ts", "hga")
"""In the order of the paper's tables."""

DEFAULT_BOUND_TIME = 10.0
LONGEST_ERROR = 500

Seconds = Annotated[float, Field(ge=0, le=LARGEST, allow_inf_nan=False)]
Options = Mapping[str, Mapping[str, Any]]
"""By method: its own options, and its own `time_limit` or `iterations`."""


class Budget(Record):
    time_limit: Seconds | None = Field(default=None, description="seconds")
    iterations: Annotated[int, Field(ge=0, le=10**15)] | None = None


class _BoundTime(Record):
    bound_time: Seconds = Field(description="seconds")


@dataclass(frozen=True)
class Attempt:
    """One run of one method: its result, or why it has none."""

    method: str
    result: Result | None
    cpu_seconds: float | None = None
    error: str | None = None


@dataclass(frozen=True)
class Contender:
    name: str
    budget: Budget
    options: Mapping[str, Any]  # validated, and only those that are not the default

    def settings(self) -> dict[str, Any]:
        """All that decides a run, besides the instance and the seed."""
        return self.budget.model_dump(exclude_none=True) | dict(self.options)

    def run(
        self, instance: Instance, on_notice: Callable[[str], object] | None = None, **arguments: Any
    ) -> Attempt:
        """Solve, with `arguments` passed on. A failure is returned, so that other runs go on."""
        # Off the main thread, as on a Dask worker, the process may be running other tasks too.
        alone = threading.current_thread() is threading.main_thread()
        cpu_clock = time.process_time if alone else time.thread_time
        arguments |= self.budget.model_dump() | {"options": self.options, "on_notice": on_notice}
        try:
            _warm_up(self.name, on_notice)
            began = cpu_clock()
            result = solve(instance, self.name, **arguments)
        except Exception as error:
            return Attempt(self.name, None, error=describe_error(error))
        return Attempt(self.name, result, cpu_clock() - began)


def line_up(methods: Iterable[str], budget: Budget, options: Options | None) -> list[Contender]:
    """Check every name and option now, before anything long has run."""
    names = [methods] if isinstance(methods, str) else list(methods)
    options = options or {}
    if not names:
        raise InputError("methods is empty; give at least one, such as sweep")
    for name in names:
        find_method(name)
    for name, given in options.items():
        if name not in names:
            stray = f"there are options for {quote(name)}, which is not among the methods"
            raise InputError(f"{stray}; {suggest(name, names)}")
        if not isinstance(given, Mapping):
            raise InputError(f"options of {name} is {quote(given)}; give a dict of them")
    return [_contender(name, budget, dict(options.get(name, {}))) for name in dict.fromkeys(names)]


def bound_seconds(bound_time: float | None, budget: Budget) -> float:
    """By default the bound gets 10 s, or as long as a method if that is less."""
    if bound_time is not None:
        return _BoundTime(bound_time=bound_time).bound_time
    return min(DEFAULT_BOUND_TIME, LARGEST if budget.time_limit is None else budget.time_limit)


def describe_error(error: Exception) -> str:
    text = str(error) if isinstance(error, IrpError) else f"{type(error).__name__}: {error}"
    return printable(" ".join(text.split())[:LONGEST_ERROR])


def _contender(name: str, budget: Budget, given: dict[str, Any]) -> Contender:
    record = find_method(name).options
    try:
        budget = budget.replace(**{k: given.pop(k) for k in Budget.model_fields if k in given})
        options = (pkgutil.resolve_name(record) if record else Record)(**given)
    except InputError as error:
        raise InputError(f"options of {name}: {error}") from None
    return Contender(name, budget, options.model_dump(mode="json", exclude_defaults=True))


_warm: set[str] = set()


def _warm_up(name: str, on_notice: Callable[[str], object] | None) -> None:
    """Load or compile a method's kernels once a process, so that no timed run pays for it."""
    if name in _warm:
        return
    with suppress(IrpError):
        budget: dict[str, Any] = {"time_limit": 0.5, "iterations": 20, "threads": 1}
        if solve(generate(8, "low"), name, on_notice=on_notice, **budget).status == "interrupted":
            raise KeyboardInterrupt
    gc.collect()  # Loading leaves enough behind to set off a collection in the next run.
    _warm.add(name)
