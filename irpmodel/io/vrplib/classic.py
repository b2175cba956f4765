"""The layouts that are older than VRPLIB's keys: Solomon's, Cordeau's and Taillard's.

Each is lines of numbers whose place gives their meaning.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.io.vrplib.one_day import Entry, customer, one_day, rounded_distances, truck
from irpmodel.io.vrplib.text import is_number, numbered_lines, parse_number
from irpmodel.problem.errors import InputError, quote
from irpmodel.problem.instance import Instance
from irpmodel.problem.settings import apply_settings

_SOLOMON_HEADING = re.compile(r"(VEHICLE|NUMBER|CUST)\D*", re.IGNORECASE)
_CORDEAU_TYPES = ("VRP", "PVRP", "MDVRP", "SDVRP", "VRPTW", "PVRPTW", "MDVRPTW", "SDVRPTW")

Parts = tuple[list[Entry], list[Entry], list[Entry]]
"""Depots, vehicle types and customers."""


def classic_layout(opening: str) -> str | None:
    """Whose layout a file that begins like this has."""
    if re.search(r"\bVEHICLES?\s+NUMBER\s+CAPACITY\s", opening, re.IGNORECASE):
        return "Solomon"
    rows = [line.split() for _, line in islice(_lines(opening), 3)]
    if len(rows) < 3 or not all(is_number(word) for row in rows[:2] for word in row):
        return None
    shapes = {(4, 2): "Cordeau", (1, 4): "Taillard", (3, 9): "Li and Lim"}
    return shapes.get((len(rows[0]), len(rows[1])))


def instance_from_classic(
    text: str, name: str, rounding: str | None, settings: Mapping[str, Any], reading: Reading
) -> Instance:
    layout, lines = classic_layout(text[:2000]), list(_lines(text))
    if layout == "Li and Lim":
        raise InputError(
            "it has Li and Lim's layout, and irpmodel does not model pickups; give a file in "
            "which all goods come from a depot"
        )
    if layout == "Solomon":
        first = next(i for i, (_, line) in enumerate(lines) if _SOLOMON_HEADING.fullmatch(line))
        name = lines[0][1] if first else name
        lines = [line for line in lines[first:] if not _SOLOMON_HEADING.fullmatch(line[1])]
    rounding = rounding or ("dimacs" if layout == "Solomon" else "none")
    reading.note(f"{layout}'s layout, with --rounding {rounding}")
    rows = _Rows(lines)
    parse = {"Solomon": _solomon, "Cordeau": _cordeau}.get(layout or "", _taillard)
    depots, vehicles, customers = parse(rows)
    rows.finish()
    data = one_day(depots, vehicles, customers, reading)
    data |= {"name": name, **rounded_distances(depots + customers, rounding)}
    return Instance(**apply_settings(data, settings))


def _lines(text: str) -> Iterator[tuple[int, str]]:
    return (line for line in numbered_lines(text) if not line[1].startswith("//"))


class _Rows:
    """The lines of a file, taken one after another."""

    def __init__(self, lines: list[tuple[int, str]]) -> None:
        self.waiting = lines[::-1]
        self.number, self.line = 0, ""

    def take(self, fields: str, more: bool = False) -> list[float]:
        """The next line's numbers: one for each of `fields`, and perhaps `more`."""
        if not self.waiting:
            raise InputError(f"it ends after line {self.number}; add a line with {fields}")
        self.number, self.line = self.waiting.pop()
        words, wanted = self.line.split(), fields.count(",") + 1
        if len(words) < wanted or (len(words) > wanted and not more):
            raise self.error(f"give {fields}")
        return [parse_number(self.number, word) for word in words]

    def whole(self, value: float, name: str, least: int = 0) -> int:
        if not value.is_integer() or value < least:
            raise self.error(f"give {name} as a whole number of {least} or more")
        return int(value)

    def site(self, number: float, x: float, y: float) -> Entry:
        return {"id": str(self.whole(number, "the site's number")), "x": x, "y": y}

    def depot(self, row: list[float], *unused: float) -> Entry:
        if any(unused):
            raise self.error("a depot belongs here, with a demand and a service time of 0")
        return self.site(*row[:3])

    def finish(self) -> None:
        if self.waiting:
            self.number, self.line = self.waiting[-1]
            raise self.error("the file's counts end before it, so correct them, or remove it")

    def error(self, fix: str) -> InputError:
        return InputError(f"line {self.number} is {quote(self.line)}; {fix}")


def _solomon(rows: _Rows) -> Parts:
    count, capacity = rows.take("the number of vehicles, their capacity")
    vehicle = {"id": "truck"} | truck(capacity, rows.whole(count, "the number of vehicles"))
    fields = "number, x, y, demand, ready time, due date, service time"
    row = rows.take(fields)
    depot, customers = rows.depot(row, row[3], row[6]) | {"window": row[4:6]}, []
    while rows.waiting:
        row = rows.take(fields)
        customers.append(rows.site(*row[:3]) | customer(row[3], row[6]) | {"window": row[4:6]})
    return [depot], [vehicle], customers


def _taillard(rows: _Rows) -> Parts:
    size = rows.whole(rows.take("the number of customers")[0], "the number of customers", 1)
    row = rows.take("number, x, y, demand")
    depot, customers, vehicles = rows.depot(row, row[3]), [], []
    for _ in range(size):
        row = rows.take("number, x, y, demand")
        customers.append(rows.site(*row[:3]) | customer(row[3]))
    types = rows.whole(rows.take("the number of vehicle types")[0], "the number of types", 1)
    for k in range(1, types + 1):
        fields = "capacity, fixed cost, cost per distance, fewest trucks, most trucks"
        capacity, fixed, rate, fewest, most = rows.take(fields)
        if fewest:
            raise rows.error("irpmodel does not model a minimum number of trucks, so make it 0")
        count = rows.whole(most, "the most trucks")
        vehicles.append({"id": f"T{k}"} | truck(capacity, count, fixed, rate))
    return [depot], vehicles, customers


def _cordeau(rows: _Rows) -> Parts:
    """The fourth number counts the depots, and each has a line of limits."""
    code, *counts = rows.take("problem type, vehicles, customers, depots")
    if code not in range(len(_CORDEAU_TYPES)):
        raise rows.error("give one of Cordeau's problem types, 0 to 7, first")
    kind = _CORDEAU_TYPES[int(code)]
    if kind.startswith("P"):
        raise rows.error(
            f"type {code:g} is a periodic problem ({kind}), and irpmodel does not model visits on "
            "combinations of days with other routes each day; give another type"
        )
    if kind.startswith("SD"):
        raise rows.error(
            f"type {code:g} has site-dependent trucks ({kind}), and the layout's description does "
            "not say which code is which truck; give the file in PyVRP's dialect of VRPLIB"
        )
    count, size, choices = (rows.whole(value, "each count", 1) for value in counts)
    has_depots, has_windows = kind.startswith("MD"), kind.endswith("TW")
    if kind.startswith("VRP") and choices > 1:
        raise rows.error(f"a {kind} has one depot and one day, so end the line with 1")
    limits = [rows.take("the longest duration, the capacity") for _ in range(choices)]

    def take_site(is_depot: bool) -> tuple[Entry, list[float]]:
        row = rows.take("number, x, y, service time, demand", more=True)
        visits, listed, *rest = [*row[5:], 0, 0][: max(2, len(row) - 5)]
        if len(rest) != listed + 2 * has_windows:
            end = ", and then the window" if has_windows else ""
            raise rows.error(f"after the demand give the visits, a count, that many choices{end}")
        if visits > 1:
            raise rows.error("irpmodel does not model several visits here, so give 1")
        masks = rest[: int(listed)]
        if not all(_is_one_choice(mask, choices) for mask in masks):
            raise rows.error(f"give each choice as a power of 2 below 2^{choices}")
        site = rows.depot(row, *row[3:5]) if is_depot else rows.site(*row[:3])
        site |= {} if is_depot else customer(row[4], row[3])
        return site | ({"window": rest[-2:]} if has_windows else {}), masks

    depots = [] if has_depots else [take_site(True)[0]]
    customers = [take_site(False) for _ in range(size)]
    depots = depots or [take_site(True)[0] for _ in range(choices)]
    vehicles = [
        {"id": f"T{k}"} | truck(capacity, count) | {"max_hours": duration or None}
        for k, (duration, capacity) in enumerate(limits, 1)
    ]
    if all(limit == limits[0] for limit in limits):
        vehicles = [vehicles[0] | {"id": "truck"}]
    else:
        vehicles = [v | {"depot": depot["id"]} for v, depot in zip(vehicles, depots, strict=True)]
    for site, masks in customers:
        if 0 < len(set(masks)) < choices:
            # The first depot is the leftmost of the binary digits.
            allowed = (d for k, d in enumerate(depots, 1) if 2 ** (choices - k) in masks)
            site["depots"] = [depot["id"] for depot in allowed]
    return depots, vehicles, [site for site, _ in customers]


def _is_one_choice(mask: float, choices: int) -> bool:
    bits = int(mask)
    return bits == mask > 0 and bits.bit_count() == 1 and bits.bit_length() <= choices
