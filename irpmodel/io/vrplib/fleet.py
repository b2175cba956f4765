"""The vehicles of PyVRP's dialect of VRPLIB, which has a line for each truck."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from irpmodel.io.vrplib.one_day import Entry, truck
from irpmodel.io.vrplib.text import Layout, node_number, parse_number
from irpmodel.problem.errors import InputError, quote

_FIGURES = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_distance",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_hours",
    "VEHICLES_DEPOT": "depot",
}
"""Each is a key for all trucks, or a section with a line a truck."""

_ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
FLEET_KEYS = {*_FIGURES, *(f"{key}_SECTION" for key in _FIGURES), _ALLOWED} - {"CAPACITY"}


def vehicle_types(
    layout: Layout, depots: Mapping[int, Entry], customers: Mapping[int, Entry]
) -> list[Entry]:
    """Like trucks make a type. The sites are by node number; a customer gets its `vehicles`."""
    sections = {n: _by_truck(layout, n) for n in layout.sections if n in FLEET_KEYS}
    count = _count(layout, sections)
    common: Entry = {} if count is None else {"depot": next(iter(depots))}
    for name, key in _FIGURES.items():
        if name in layout.keys and f"{name}_SECTION" in sections:
            raise InputError(f"it has both {name} and {name}_SECTION; keep one")
        if name in layout.keys:
            common[key] = parse_number(*layout.keys[name])
    kinds = Counter(zip(*sections.values(), strict=True)) if sections else {(): count}
    types, allowed = [], {}
    for k, (kind, trucks) in enumerate(kinds.items(), 1):
        own: dict[str, Any] = dict(zip(sections, kind, strict=True))
        allowed[f"T{k}"] = own.pop(_ALLOWED, None)
        figures = common | {_FIGURES[name.removesuffix("_SECTION")]: own[name] for name in own}
        if "depot" in figures:
            _check_nodes("VEHICLES_DEPOT", [figures["depot"]], depots, "depot")
            figures["depot"] = depots[figures["depot"]]["id"]
        types.append({"id": f"T{k}"} | truck(figures["capacity"], trucks) | figures)
    if _ALLOWED in sections:
        for nodes in allowed.values():
            _check_nodes(_ALLOWED, sorted(nodes), customers, "customer")
        for node, site in customers.items():
            site["vehicles"] = [id for id, nodes in allowed.items() if node in nodes]
            if not site["vehicles"]:
                raise InputError(f"{_ALLOWED} allows no vehicle at node {node}; add it to a line")
    return types


def _by_truck(layout: Layout, name: str) -> list[Any]:
    found: dict[int, Any] = {}
    for number, line in layout.sections[name]:
        first, *words = line.split()
        values = [parse_number(number, word) for word in words]
        if name != _ALLOWED and len(values) != 1:
            kinds = "; irpmodel does not model several kinds of load" * name.startswith("CAPACITY")
            wanted = "give a vehicle's number and one value"
            raise InputError(f"line {number} is {quote(line)}{kinds}; {wanted}")
        if (vehicle := node_number(number, first)) in found:
            raise InputError(f"line {number} lists vehicle {vehicle} again in {name}; keep one")
        found[vehicle] = frozenset(values) if name == _ALLOWED else values[0]
    if sorted(found) != list(range(1, len(found) + 1)) or not found:
        raise InputError(f"{name} skips a vehicle; give a line for each, numbered from 1")
    return [found[vehicle] for vehicle in sorted(found)]


def _count(layout: Layout, sections: Mapping[str, list[Any]]) -> int | None:
    counts: dict[str, float] = {name: len(lines) for name, lines in sections.items()}
    if "VEHICLES" in layout.keys:
        counts = {"VEHICLES": parse_number(*layout.keys["VEHICLES"])} | counts
    if not counts:
        return None
    (first, count), *others = counts.items()
    if count < 1 or count % 1:
        raise InputError(f"VEHICLES is {quote(count)}; give a whole number of 1 or more")
    for name, lines in others:
        if lines != count:
            raise InputError(
                f"{first} has {count:g} vehicles, but {name} lists {lines}; give a line for each"
            )
    return int(count)


def _check_nodes(name: str, nodes: Sequence[float], known: Mapping[int, Entry], kind: str) -> None:
    if unknown := [node for node in nodes if node not in known]:
        raise InputError(f"{name} names node {unknown[0]:g}, which is no {kind}; give a {kind}")
