"""Tell one version of a user's function from another, so that a study never mixes their runs.

A pickle will not do: it holds line numbers, and a notebook's file names differ in each session.
"""

import dis
import hashlib
import inspect
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType
from typing import Any


def code_digest(function: Any) -> str:
    """It changes with the code, and with the helpers and constants of its own module that it uses.

    Lists and dicts do not count, since they may be caches that fill as the function runs.
    """
    return hashlib.sha256(repr(list(_parts(function, None, set()))).encode()).hexdigest()[:16]


def _parts(value: Any, module: str | None, seen: set[int]) -> Iterator[object]:
    """`module` is that of the function which uses the value, and None at the top."""
    if value is None or isinstance(value, int | float | str | bytes):
        yield value
    elif isinstance(value, tuple):
        yield [part for entry in value for part in _parts(entry, module, seen)]
    elif isinstance(value, frozenset):
        yield sorted(repr(list(_parts(entry, module, seen))) for entry in value)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names
        yield from _parts(value.co_consts, module, seen)
    elif isinstance(value, partial):
        yield from _parts((value.func, value.args, *sorted(value.keywords.items())), module, seen)
    elif callable(value) and id(value) not in seen:
        seen.add(id(value))
        home = getattr(value, "__module__", None)
        if module is None or home == module:
            yield from _parts(_contents(value), home or "", seen)


def _contents(value: Any) -> tuple[Any, ...]:
    if isinstance(value, FunctionType):
        used = (value.__globals__.get(name) for name in _globals_read(value.__code__))
        defaults = value.__defaults__, *(value.__kwdefaults__ or {}).items()
        return value.__code__, defaults, *used, *_enclosed(value)
    if hasattr(value, "__wrapped__"):
        return (value.__wrapped__,)
    if inspect.isclass(value):
        return tuple(entry for entry in vars(value).values() if callable(entry))
    return (type(value.__self__ if inspect.ismethod(value) else value),)


def _globals_read(code: CodeType) -> Iterator[str]:
    """Not `co_names`: it lists attributes too, and a notebook may well have a variable `x`."""
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_read(constant)


def _enclosed(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # It has no value yet.
            yield cell.cell_contents
