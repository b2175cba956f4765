"""A matrix taken as driving times: its unit, and the speeds in it that cannot be right."""

import re
from pathlib import PurePath

import numpy as np

from irpmodel.io.tables.matrices.distances import DISTANCE_WORDS, TIME_WORDS
from irpmodel.io.tables.matrices.no_road import Values
from irpmodel.io.tables.matrices.reader import Matrix
from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.io.tables.sheets.units import measure_of
from irpmodel.problem.errors import InputError, counted, quote
from irpmodel.problem.instance import Instance

IN_AN_HOUR = {"s": 3600, "min": 60, "h": 1}
_USUAL_SPEEDS = (5, 130)  # km an hour. The units are 60 times apart, so at most one fits.
_SAMPLE_SITES = 100


def with_durations(
    instance: Instance, matrix: Matrix, unit: str | None, km: float | None, reading: Reading
) -> Instance:
    """`km` is the size of the instance's unit of distance, if that is known."""
    pairs, speeds = _speeds(instance, matrix.values)
    speeds *= km or 1
    usual = float(np.median(speeds[np.isfinite(speeds)])) if np.isfinite(speeds).any() else 0
    low, high = _USUAL_SPEEDS
    fitting = next((u for u, n in IN_AN_HOUR.items() if low <= usual * n <= high), None)
    unit = _unit(matrix, unit, fitting if km else None, reading)
    speeds, usual = speeds * IN_AN_HOUR[unit], usual * IN_AN_HOUR[unit]
    if km and usual:
        reading.note(f"  in {unit}, which makes the usual speed {usual:,.3g} km/h")
    if km and usual and unit != fitting:
        hint = f": --duration-unit {fitting} would fit" if fitting else ""
        reading.warn(
            f"{matrix.name}: in {unit}, its times make trucks drive at about {usual:,.4g} km/h; "
            f"check its unit and that of the distances{hint}"
        )
    elif usual and len(odd := np.flatnonzero((speeds > 5 * usual) | (speeds < usual / 10))):
        shown = ", ".join(f"{quote(a)} to {quote(b)}" for a, b in (pairs[k] for k in odd[:4]))
        reading.warn(
            f"{matrix.name}: the time is far from what the distance suggests, for "
            f"{counted(len(odd), 'pair')} ({shown}); correct it, or leave it blank for no road"
        )
    if any(vehicle.speed for vehicle in instance.vehicle_types):
        reading.note("  these times replace the trucks' speed")
    return instance.replace(durations=matrix.values / IN_AN_HOUR[unit])


def _speeds(instance: Instance, times: Values) -> tuple[list[tuple[str, str]], Values]:
    """For a sample of the pairs. Those close together are left out: rounding governs them."""
    sites, rows = instance.sites, instance.matrix_rows
    sample = range(0, len(sites), len(sites) // _SAMPLE_SITES + 1)
    pairs = [(a, b) for a in sample for b in sample if a != b]
    lengths = np.array([instance.distance(a, b) for a, b in pairs])
    taken = np.array([times[rows[a], rows[b]] for a, b in pairs])
    known = np.isfinite(lengths) & np.isfinite(taken) & (lengths > 0)
    if known.any():
        known &= lengths >= np.median(lengths[known]) / 4
    with np.errstate(divide="ignore"):
        speeds = lengths[known] / taken[known]
    return [(sites[pairs[k][0]].id, sites[pairs[k][1]].id) for k in np.flatnonzero(known)], speeds


def _unit(matrix: Matrix, given: str | None, fitting: str | None, reading: Reading) -> str:
    if matrix.is_in_hours:
        reading.note("  its cells state their own unit, and 1:30 is an hour and a half")
        is_in_minutes = any(re.search(r"(?<!:)\b(mm?|min):ss?", c.lower()) for c in matrix.captions)
        return "min" if is_in_minutes else "h"
    text, stated = _stated_unit(matrix)
    if stated == "distances":
        complaint = f"{matrix.name}: {quote(text)} says that its figures are distances"
        if not given:
            raise InputError(f"{complaint}; give driving times, or confirm with --duration-unit")
        reading.warn(f"{complaint}, but they are read as times")
    elif given and stated not in (None, given):
        reading.warn(
            f"{matrix.name}: {quote(text)} says {stated}, but --duration-unit {given} holds"
        )
    if unit := given or stated:
        return unit
    if not fitting:
        raise InputError(
            f"{matrix.name}: it does not say its unit; give --duration-unit s, min or h"
        )
    reading.warn(
        f"{matrix.name}: it does not say its unit, and is read in {fitting}, as no other gives "
        f"the speed of a truck; confirm that with --duration-unit {fitting}"
    )
    return fitting


def _stated_unit(matrix: Matrix) -> tuple[str, str | None]:
    """The text that is nearest to the figures decides."""
    file = PurePath(matrix.name.split(", sheet")[0]).stem
    are_times = False
    for text in map(str.strip, (*reversed(matrix.captions), file)):
        said = measure_of(f"({text})" if len(text) <= 3 else text)
        if said.unit and said.dimension == "time" and said.unit.size <= 1 and not said.per:
            return text, next(u for u, n in IN_AN_HOUR.items() if round(1 / said.unit.size) == n)
        are_times |= bool(TIME_WORDS.intersection(said.subject))
        is_length = said.dimension == "length" or DISTANCE_WORDS.intersection(said.subject)
        if is_length and not are_times:
            return text, "distances"
    return "", None
