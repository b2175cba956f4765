"""Where things go and which colour they have, the same in a plot and on the page."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from irpmodel.problem.evaluation import Evaluation
from irpmodel.problem.fleet_use import day_shares, days_held, trucks_held
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan
from irpmodel.problem.week import Rhythm
from irpmodel.report.words import fleet_name

BLUE, VERMILION, GREEN, PURPLE, *_ = COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
)  # fmt: skip
"""Okabe and Ito's, which stay apart under the common kinds of colour blindness."""

MORE_COLOURS = ("#332288", "#882255", "#999933", "#117733", "#661100", "#888888")

INK, GREY = "#1f2933", "#7b8794"
COST_COLOURS = ("#27496d", "#6f9bc4", "#c3d7ea")  # one hue, so that none reads as a frequency
LANDMARKS = 30
MOST_NUMBERED = 30  # routes; more numbers than this would hide the map


class Positions(NamedTuple):
    points: Floats
    """A row a site. Longitudes run on past 180, so that the date line cuts no route."""
    stretch: float
    """How much longer a unit of y is than a unit of x."""
    is_schematic: bool


def positions(instance: Instance) -> Positions:
    if instance.coordinates is None:
        points = _from_distances(instance.distances)[list(instance.matrix_rows)]
        return Positions(points, 1.0, is_schematic=True)
    points = np.array(instance.coordinates)
    if not instance.is_geographic:
        return Positions(points, 1.0, is_schematic=False)
    lon, lat = points.T
    lon[:] = lon[0] + (lon - lon[0] + 180) % 360 - 180
    middle = min(85, abs(lat.min() + lat.max()) / 2)
    return Positions(points, 1 / math.cos(math.radians(middle)), is_schematic=False)


def _from_distances(matrix: Floats) -> Floats:
    """Classical scaling of a few far-apart sites, with the rest placed by distance from those."""
    marks, rows = [0], [_both_ways(matrix, 0)]
    while len(marks) < min(LANDMARKS, len(matrix)):
        marks.append(int(np.min(rows, axis=0).argmax()))
        rows.append(_both_ways(matrix, marks[-1]))
    squares = np.array(rows) ** 2
    centring = np.eye(len(marks)) - 1 / len(marks)
    values, vectors = np.linalg.eigh(-centring @ squares[:, marks] @ centring / 2)
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    scale = np.where(values > 1e-9 * abs(values[0]), np.abs(values), math.inf) ** -0.5
    points = (squares[:, marks].mean(axis=1) - squares.T) @ vectors * scale / 2
    return points - points[0]


def _both_ways(matrix: Floats, site: int) -> Floats:
    """The shorter way between a site and each other one; with a stop-over where it has no road."""
    direct = np.minimum(matrix[site], matrix[:, site])
    for other in np.flatnonzero(np.isinf(direct)):
        direct[other] = (direct + matrix[other]).min()
    return np.minimum(direct, direct[np.isfinite(direct)].max())


def depot_numbers(instance: Instance) -> list[int]:
    return [0, *range(len(instance.retailers) + 1, len(instance.sites))]


def line_weight(instance: Instance) -> float:
    """From 1 down, so that a crowded map stays readable."""
    return min(1.0, max(0.3, (150 / len(instance.sites)) ** 0.4))


def rhythm_colours(instance: Instance, evaluation: Evaluation) -> dict[Rhythm, str]:
    """For the plan's rhythms, fastest first. Plans of one instance agree where they can."""

    def fastest_first(rhythms: set[Rhythm]) -> list[Rhythm]:
        return sorted(rhythms, key=lambda r: (-r.trips, r.pattern.weekdays if r.pattern else ()))

    used = fastest_first({route.service.rhythm for route in evaluation.routes})
    for ranked in (fastest_first({*instance.rhythms, *used}), used):
        if len(ranked) <= len(COLOURS):
            return {rhythm: COLOURS[ranked.index(rhythm)] for rhythm in used}
    if instance.week and len(used) <= len(COLOURS + MORE_COLOURS):
        # Patterns have no order for shades to show.
        return dict(zip(used, COLOURS + MORE_COLOURS, strict=False))
    from matplotlib import colormaps, colors

    shades = colormaps["viridis"](np.linspace(0, 0.85, len(used)))
    return dict(zip(used, map(colors.to_hex, shades), strict=True))


def ink_on(colour: str) -> str:
    """Black or white, whichever reads better on this colour."""
    red, green, blue = bytes.fromhex(colour[1:])
    return "#000000" if 0.3 * red + 0.59 * green + 0.11 * blue > 135 else "#ffffff"


class Slot(NamedTuple):
    """A trip's part of a day, in shares of it. Days and routes count from 1."""

    day: int
    route: int
    start: float
    length: float
    label: str


class Lane(NamedTuple):
    """A row of the calendar. `fleet` is empty where the instance has only one."""

    fleet: str
    name: str
    slots: list[Slot]


def lanes(instance: Instance, plan: Plan, evaluation: Evaluation) -> list[Lane]:
    """For each fleet a row a truck, then one for each route that takes any of its trucks."""
    assert plan.calendar is not None
    ranks = {fleet: rank for rank, fleet in enumerate(instance.fleets)}
    rows: dict[tuple[int, bool, int], list[Slot]] = defaultdict(list)
    busy: dict[tuple[int, int, int], float] = defaultdict(float)
    shares = day_shares(instance, evaluation.routes)
    for r, priced in sorted(enumerate(evaluation.routes), key=lambda pair: pair[1].timing.start):
        route, rank, number = plan.routes[r], ranks[priced.service.fleet], r + 1
        for day, truck in zip(route.days, route.trucks, strict=False):
            slot = Slot(day, number, busy[rank, day, truck], shares[r], str(number))
            rows[rank, False, truck].append(slot)
            busy[rank, day, truck] += shares[r]
        if not route.trucks:
            under_way = trucks_held(route.days, days_held(shares[r]), plan.calendar.cycle_days)
            rows[rank, True, number] = list(_whole_days(number, under_way))
    return [
        Lane(
            fleet_name(instance, instance.fleets[rank]),
            f"{'Route' if is_route else 'Truck'} {number}",
            slots,
        )
        for (rank, is_route, number), slots in sorted(rows.items())
    ]


def _whole_days(route: int, under_way: list[int]) -> Iterator[Slot]:
    for day, trucks in enumerate(under_way, 1):
        if trucks:
            yield Slot(day, route, 0, 1, f"{route} (x{trucks})" if trucks > 1 else str(route))
