"""A matrix as a routing service answers with it, or as a program holds it."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from irpmodel.io.files import MAX_MATRIX_SITES
from irpmodel.io.json_text import parse_object
from irpmodel.io.tables.matrices.no_road import NEGATIVE_MARKERS, Values
from irpmodel.io.tables.matrices.squares import Side, Square
from irpmodel.problem.errors import InputError, quote, quote_some

_KEYS = {
    "distance": ("distances", "distance", "distance_matrix", "distanceMatrix", "distanceMeters"),
    "duration": ("durations", "duration", "times", "time", "time_matrix", "duration_matrix"),
}
_CONTAINERS = ("sources_to_targets", "rows", "matrix", "data")  # of Valhalla, Google and pandas


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{])', text[:1000]))


def is_array(content: Any) -> bool:
    return isinstance(content, np.ndarray | list | tuple)


def json_square(text: str, field: str) -> Square:
    """The answer of OSRM, openrouteservice, GraphHopper, Valhalla or Google; or plain lists."""
    data = parse_object(text if text.lstrip().startswith("{") else f'{{"matrix":{text}}}')
    if isinstance(data.get("sources_to_targets"), dict):
        data = data["sources_to_targets"]
    if data and all(isinstance(row, dict) for row in data.values()):
        return _by_label(data)
    others = [key for name, keys in _KEYS.items() if name != field for key in keys]
    keys = (*_KEYS[field], *_CONTAINERS, *others)
    key = next((key for key in keys if isinstance(data.get(key), list)), None)
    if not (key and data[key]) and (status := data.get("code", data.get("status"))):
        raise InputError(f"it is an answer with {quote(status)} and no matrix; ask again")
    if key is None:
        raise InputError(
            f"it has the keys {quote_some(list(data))}; give the matrix as a list of rows under "
            f"{quote(_KEYS[field][0])}"
        )
    rows = data[key]
    if rows and all(isinstance(row, dict) and "elements" not in row for row in rows):
        rows = _from_indexed_pairs(rows)
    rows = [row.get("elements") if isinstance(row, dict) else row for row in rows]
    values = array_values(rows, field, key)
    height, width = values.shape
    top, left = _side(data.get("columns"), width), _side(data.get("index"), height)
    return Square(values, top, left, [key], may_be_an_answer=True)


def _side(labels: Any, size: int) -> Side | None:
    is_list = isinstance(labels, list) and len(labels) == size
    are_labels = is_list and all(isinstance(label, str | int) for label in labels)
    return Side(labels, range(1, size + 1)) if are_labels else None


def _by_label(data: Mapping[str, Mapping[str, Any]]) -> Square:
    labels = list(dict.fromkeys([*data, *(label for row in data.values() for label in row)]))
    _check_size(len(labels))
    rows = [[data.get(origin, {}).get(label) for label in labels] for origin in labels]
    side = Side(labels, range(1, len(labels) + 1))
    return Square(array_values(rows, "distance", ""), side, side)


def _from_indexed_pairs(pairs: list[dict[str, Any]]) -> list[list[Any]]:
    """Google's Routes API lists the pairs in any order, and leaves out an index of 0."""
    places = [(pair.get("originIndex", 0), pair.get("destinationIndex", 0)) for pair in pairs]
    are_whole = all(type(index) is int and index >= 0 for place in places for index in place)
    if not are_whole or len(set(places)) < len(places):
        raise InputError(
            "its entries have no originIndex and destinationIndex of their own; give a list of "
            "rows, or a CSV file with the columns from, to, distance"
        )
    _check_size(size := max(map(max, places)) + 1)
    rows: list[list[Any]] = [[None] * size for _ in range(size)]
    for (origin, destination), pair in zip(places, pairs, strict=True):
        has_route = pair.get("condition") == "ROUTE_EXISTS"
        rows[origin][destination] = {"distanceMeters": 0} | pair if has_route else pair
    return rows


def _check_size(size: int) -> None:
    if size > MAX_MATRIX_SITES:
        raise InputError(f"it has {size:,} sites, and the limit is {MAX_MATRIX_SITES:,}; use fewer")


def array_values(rows: Any, field: str, key: str) -> Values:
    """Rows of numbers as a new array, with NaN for None."""
    if isinstance(rows, np.ndarray) and (hasattr(rows, "mask") or rows.ndim != 2):
        rows = rows.tolist()
    if not is_array(rows) or not len(rows) or not all(map(is_array, rows)):
        raise InputError(f"{key or 'it'} is {quote(rows)}; give a list of rows of numbers")
    _check_size(max(len(rows), len(rows[0])))
    values = np.empty((len(rows), len(rows[0])))
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            fix = f"give {len(rows[0]):,}, as in the first row"
            raise InputError(f"{key}[{i}] has {len(row):,} entries; {fix}")
        is_numeric = isinstance(row, np.ndarray) and row.dtype.kind in "fiu"
        is_plain = is_numeric or set(map(type, row)) <= {float, type(None)}
        values[i] = row if is_plain else [_number(cell, field) for cell in row]
        if (wrong := (values[i] < 0) & ~np.isin(values[i], NEGATIVE_MARKERS)).any():
            j = int(np.argmax(wrong))
            fix = "give a number of 0 or more, or null for no road"
            raise InputError(f"{key}[{i}][{j}] is {quote(row[j])}; {fix}")
    return values


def _number(cell: Any, field: str) -> float:
    """Minus infinity, which is then refused, for what is no number."""
    if isinstance(cell, dict):
        key = next((key for key in _KEYS[field] if key in cell), None)
        if key is None:
            return math.nan if {"status", "condition"} & set(cell) else -math.inf
        cell = cell[key].get("value") if isinstance(cell[key], dict) else cell[key]
    if field == "duration" and isinstance(cell, str) and re.fullmatch(r"\d{1,9}(\.\d+)?s", cell):
        return float(cell[:-1])  # Google's Routes API writes "160s".
    if cell is None:
        return math.nan
    if isinstance(cell, bool) or not isinstance(cell, Real):
        return -math.inf
    try:
        return float(cell)
    except OverflowError:
        return -math.inf
