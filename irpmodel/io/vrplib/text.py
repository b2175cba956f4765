"""The layout of a VRPLIB file.

The vrplib package parses the values. It drops node numbers and names no line in its errors, so
the lines are sorted out and checked here first.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vrplib.parse import parse_vrplib

from irpmodel.problem.errors import InputError, quote, quote_some

Lines = list[tuple[int, str]]

NODE_SECTIONS = {
    "DEMAND_SECTION": 1,
    "NODE_COORD_SECTION": 2,
    "SERVICE_TIME_SECTION": 1,
    "TIME_WINDOW_SECTION": 2,
}
"""The sections with a line a node, and how many values follow the node's number."""

NUMERIC_KEYS = ("DIMENSION", "CAPACITY", "DISTANCE", "SERVICE_TIME", "VEHICLES")

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # left in a solver's captured output
_KEY = re.compile(r"([A-Za-z][A-Za-z0-9_ ]{0,80}?)\s*(?::\s*(.*))?")


@dataclass
class Layout:
    """Each `KEY : value` and each section, with line numbers."""

    keys: dict[str, tuple[int, str]] = field(default_factory=dict)
    sections: dict[str, Lines] = field(default_factory=dict)

    def word(self, key: str, default: str = "") -> str:
        return self.keys[key][1].upper() if key in self.keys else default


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold something, up to EOF."""
    for number, line in enumerate(text.splitlines(), 1):
        line = _COLOUR.sub("", line).strip().strip("\x1a")
        if line.upper() == "EOF":
            return
        if line and not line.startswith("#"):
            yield number, line


def split_layout(text: str) -> Layout:
    layout = Layout()
    section: Lines | None = None
    for number, line in numbered_lines(text):
        match = _KEY.fullmatch(line) if line[0].isalpha() else None
        key = match[1].upper() if match else ""
        if key != "COMMENT" and (key in layout.keys or key in layout.sections):
            raise InputError(f"line {number} gives {key} a second time; keep one")
        if match and key.endswith("_SECTION"):
            section = layout.sections[key] = [(number, match[2])] if match[2] else []
        elif match and match[2] is not None:
            layout.keys[key], section = (number, match[2]), None
        elif section is not None:
            section.append((number, line))
        else:
            raise InputError(
                f"line {number} is {quote(line)}; give KEY : value or a section, as in VRPLIB"
            )
    return layout


def parse_values(layout: Layout) -> tuple[list[str], dict[str, Any]]:
    """The node numbers in the matrix's order, and vrplib's values in the same order."""
    lines = []
    for key in NUMERIC_KEYS:
        if key in layout.keys:
            lines.append(f"{key}: {parse_number(*layout.keys[key])}")
    sections = {
        name: _by_node(name, rows)
        for name, rows in layout.sections.items()
        if name in NODE_SECTIONS
    }
    nodes = list(sections.get("NODE_COORD_SECTION") or sections["DEMAND_SECTION"])
    if max(nodes) - min(nodes) == len(nodes) - 1:
        nodes.sort()
    elif "EDGE_WEIGHT_SECTION" in layout.sections and nodes != sorted(nodes):
        raise InputError(
            f"the nodes {quote_some(nodes)} have gaps and are out of order, so it is unclear which "
            "row of EDGE_WEIGHT_SECTION each has; number them 1, 2, 3 in the matrix's order"
        )
    for name, rows in sections.items():
        if odd := sorted(rows.keys() ^ set(nodes)):
            raise InputError(
                f"{name} and the other sections disagree on the nodes {quote_some(odd)}; "
                "list every node in each"
            )
        lines += [name, *(f"{node} {rows[node]}" for node in nodes)]
    try:
        values = parse_vrplib("\n".join(lines), compute_edge_weights=False)
    except ValueError as error:
        raise InputError(f"{error} Keep one") from None
    return [str(node) for node in nodes], values


def _by_node(name: str, rows: Lines) -> dict[int, str]:
    width, found = NODE_SECTIONS[name], {}
    for number, line in rows:
        first, *words = line.split()
        values, rest = words[:width], words[width:]
        # A place name may follow the coordinates; a further number would be lost.
        if len(values) < width or (rest and (name != "NODE_COORD_SECTION" or is_number(rest[0]))):
            pair = "two coordinates" if name == "NODE_COORD_SECTION" else "two times"
            wanted = "one value" if width == 1 else pair
            raise InputError(f"line {number} is {quote(line)}; give a node number and {wanted}")
        node = node_number(number, first)
        if node in found:
            raise InputError(f"line {number} lists node {node} again in {name}; keep one")
        found[node] = " ".join(str(parse_number(number, word)) for word in values)
    return found


def node_number(line: int, word: str) -> int:
    value = parse_number(line, word)
    if not value.is_integer():
        raise InputError(f"line {line} has {quote(word)}; give a whole node number")
    return int(value)


def is_number(word: str) -> bool:
    try:
        return math.isfinite(float(word)) and "_" not in word
    except ValueError:
        return False


def parse_number(line: int, word: str) -> float:
    if not is_number(word):
        raise InputError(f"line {line} has {quote(word)}; give a number, such as 12.5")
    return float(word)


def explicit_matrix(layout: Layout, size: int) -> NDArray[np.float64]:
    """EDGE_WEIGHT_SECTION in any of TSPLIB's nine formats, however its lines are wrapped."""
    form = layout.word("EDGE_WEIGHT_FORMAT")
    shape = re.fullmatch(r"FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL)", form)
    if not shape:
        raise InputError(
            f"EDGE_WEIGHT_FORMAT is {quote(form)}; give FULL_MATRIX, LOWER_ROW or another of TSPLIB"
        )
    side, diagonal, order = shape.groups()
    rows = layout.sections.get("EDGE_WEIGHT_SECTION", [])
    weights = np.concatenate([np.empty(0), *(_weights(*row) for row in rows)])
    wanted = size * (size + (1 if diagonal else -1)) // 2 if side else size * size
    if len(weights) != wanted:
        raise InputError(
            f"EDGE_WEIGHT_SECTION has {len(weights):,} values; "
            f"give {wanted:,} for a {form} of {size:,} nodes"
        )
    if not side:
        return weights.reshape(size, size)
    # One triangle by columns is the other by rows.
    triangle = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    matrix = np.zeros((size, size))
    matrix[triangle if (side == "LOWER") == (order == "ROW") else triangle.T] = weights
    return matrix + matrix.T


def _weights(number: int, line: str) -> NDArray[np.float64]:
    weights = np.array([parse_number(number, word) for word in line.split()])
    if weights.min() < 0:
        raise InputError(f"line {number} has {quote(weights.min())}; give distances of 0 or more")
    return weights
