"""A method with its options and budget: the one place where `compare` and a study call `solve`."""

import gc
import json
import pkgutil
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

import cloudpickle
from pydantic import Field

from irpmodel.problem.errors import InputError, IrpError, printable, quote, suggest
from irpmodel.problem.instance import Instance
from irpmodel.problem.result import Result
from irpmodel.problem.validation import LARGEST, Record
from irpmodel.solver.bounding import lower_bound
from irpmodel.solver.methods.own_digest import code_digest
from irpmodel.solver.methods.table import MethodLike, find_method
from irpmodel.solver.solving import solve
from irpmodel.study.generator import generate

PAPERS_METHODS = ("sweep", "ts-sa", "ils1", "ils2", "ils3", "ils-ts", "hga")
"""In the order of the paper's tables."""

DEFAULT_BOUND_TIME = 10.0
LONGEST_ERROR = 500
CODE = "function code"
"""The setting that holds a function's digest. With its space, it is no parameter's name."""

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
    refused: bool = False  # the method cannot honour a key of the instance


@dataclass(frozen=True)
class Configuration:
    name: str
    budget: Budget
    options: Mapping[str, Any]  # validated, and only those that are not the default
    function: Callable[..., Any] | None = None  # the user's own

    def settings(self) -> dict[str, Any]:
        """All that decides a run, besides the instance and the seed."""
        code = {} if self.function is None else {CODE: code_digest(self.function)}
        # As they come back from the study's file, where a tuple is a list.
        options = json.loads(json.dumps(dict(self.options), allow_nan=False))
        return self.budget.model_dump(exclude_none=True) | options | code

    def check_portable(self) -> None:
        """A study stores the settings in a file, and sends the function to its workers."""
        try:
            self.settings()
        except (TypeError, ValueError):
            raise InputError(
                f"options of {self.name} is {quote(self.options)}, which a study cannot store; "
                "give finite numbers, text, or lists and dicts of those"
            ) from None
        try:
            cloudpickle.dumps(self.function)
        except Exception as error:
            raise InputError(
                f"{self.name} cannot be sent to the workers ({describe_error(error)}); "
                "create what it uses, such as an open file or a solver, inside the function"
            ) from None

    def run(
        self, instance: Instance, on_notice: Callable[[str], object] | None = None, **arguments: Any
    ) -> Attempt:
        """Solve, with `arguments` passed on. A failure is returned, so that other runs go on."""
        if self.function is None and (refusal := find_method(self.name).refusal(instance)):
            return Attempt(self.name, None, error=f"it {refusal}", refused=True)
        # Off the main thread, as on a Dask worker, the process may be running other tasks too.
        alone = threading.current_thread() is threading.main_thread()
        cpu_clock = time.process_time if alone else time.thread_time
        arguments |= self.budget.model_dump() | {"options": self.options, "on_notice": on_notice}
        try:
            _warm_up(self.name if self.function is None else "direct", on_notice)
            method = self.name if self.function is None else self.function
            began = cpu_clock()
            result = solve(instance, method, **arguments)
        except Exception as error:
            return Attempt(self.name, None, error=describe_error(error))
        return Attempt(self.name, result, cpu_clock() - began)


def configure(
    methods: Iterable[MethodLike], budget: Budget, options: Options | None
) -> list[Configuration]:
    """Check every name and option now, before anything long has run."""
    names = _by_name([methods] if isinstance(methods, str) or callable(methods) else methods)
    options = options or {}
    if not names:
        raise InputError("methods is empty; give at least one, such as sweep")
    for name, given in options.items():
        if name not in names:
            stray = f"there are options for {quote(name)}, which is not among the methods"
            raise InputError(f"{stray}; {suggest(name, names)}")
        if not isinstance(given, Mapping):
            raise InputError(f"options of {name} is {quote(given)}; give a dict of them")
    return [
        _configuration(name, names[name], budget, dict(options.get(name, {}))) for name in names
    ]


def bound_seconds(bound_time: float | None, budget: Budget) -> float:
    """By default the bound gets 10 s, or as long as a method if that is less."""
    if bound_time is not None:
        return _BoundTime(bound_time=bound_time).bound_time
    return min(DEFAULT_BOUND_TIME, LARGEST if budget.time_limit is None else budget.time_limit)


def describe_error(error: Exception) -> str:
    text = str(error) if isinstance(error, IrpError) else f"{type(error).__name__}: {error}"
    return printable(" ".join(text.split())[:LONGEST_ERROR])


def _by_name(methods: Iterable[MethodLike]) -> dict[str, MethodLike]:
    named: dict[str, MethodLike] = {}
    for method in methods:
        own = find_method(method).own
        name = own.name if own else str(method)
        if named.setdefault(name, method) != method:
            raise InputError(f"two functions are named {name}; give each its own __name__")
    return named


def _configuration(
    name: str, method: MethodLike, budget: Budget, given: dict[str, Any]
) -> Configuration:
    row = find_method(method)
    try:
        budget = budget.replace(**{k: given.pop(k) for k in Budget.model_fields if k in given})
        if row.own:
            return Configuration(name, budget, row.own.check_options(given), row.own.function)
        options = (pkgutil.resolve_name(row.options) if row.options else Record)(**given)
    except InputError as error:
        raise InputError(f"options of {name}: {error}") from None
    return Configuration(name, budget, options.model_dump(mode="json", exclude_defaults=True))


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


@cache
def warm_up_bound() -> None:
    """Likewise for the bound, whose time would otherwise go on loading. A proof ends it early."""
    if lower_bound(generate(8, "low"), time_limit=DEFAULT_BOUND_TIME, threads=1).interrupted:
        raise KeyboardInterrupt
