"""JSON that is strict where a lenient reading would lose something."""

import json
import math
import re
from itertools import accumulate
from typing import Any

from pydantic_core import to_json

from irpmodel.problem.errors import InputError, quote

MAX_DEPTH = 32

_ALL_BUT_BRACKETS = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', re.DOTALL)


def parse_object(text: str) -> dict[str, Any]:
    """The JSON object in `text`. Deep nesting and repeated keys are refused."""
    if not text.strip():
        raise InputError("the file is empty; give a JSON object in { }")
    steps = (1 if bracket in "[{" else -1 for bracket in _ALL_BUT_BRACKETS.sub("", text))
    if any(depth > MAX_DEPTH for depth in accumulate(steps)):
        raise InputError(f"brackets are nested more than {MAX_DEPTH} deep; remove the extra ones")
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        found = quote(text[error.pos : error.pos + 20]) if text[error.pos :] else "the file's end"
        raise InputError(
            f"line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}, at "
            f"{found}); fix the commas, quotes or brackets there"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits; shorten it") from None
    if not isinstance(data, dict):
        raise InputError(f"the file holds {quote(data)}; give a JSON object in {{ }}")
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for key, value in pairs:
        if key in entry:
            where = f" with the id {quote(entry['id'])}" if "id" in entry else ""
            raise InputError(f"the key {quote(key)} stands twice in one object{where}; keep one")
        entry[key] = value
    return entry


def dump(data: dict[str, Any]) -> str:
    """JSON with a line a key, and a line a retailer, route or matrix row. Infinity is null."""
    lines = []
    for key, value in _plain(data).items():
        if hasattr(value, "ndim") and value.ndim == 2:
            text = "[\n" + ",\n".join(f"    {_matrix_row(row)}" for row in value) + "\n  ]"
        elif value and isinstance(value, list) and isinstance(value[0], dict | list):
            text = "[\n" + ",\n".join(f"    {_one_line(entry)}" for entry in value) + "\n  ]"
        else:
            text = _one_line(value)
        lines.append(f"  {_one_line(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _matrix_row(row: Any) -> str:
    """The same text as `_one_line` gives, many times faster."""
    text = to_json(row.tolist(), inf_nan_mode="null").decode()
    if "e" in text or "0.0000" in text or row[row < math.inf].max(initial=0) >= 1e15:
        return _one_line(_plain(row.tolist()))  # The two spell powers of ten differently.
    return text.replace(".0,", ",").replace(".0]", "]").replace(",", ", ")


def _one_line(value: Any) -> str:
    return json.dumps(value, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return value
