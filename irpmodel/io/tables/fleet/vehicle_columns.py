"""The columns of a table of vehicles, and their figures in the units of the instance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from irpmodel.io.tables.fleet.hours import UNLIMITED, lengths_of_time
from irpmodel.io.tables.sheets.cells import Cell, text_of
from irpmodel.io.tables.sheets.grids import Row
from irpmodel.io.tables.sheets.headers import candidates, words
from irpmodel.io.tables.sheets.schedules import header_measure, warn_of_unknown_words
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import Measure, Unit, measure_of
from irpmodel.problem.errors import quote
from irpmodel.problem.settings import SETTINGS

FIGURES = tuple(name for name, setting in SETTINGS.items() if setting.home == "vehicle")
LABELS = ("vehicle_type", "vehicle_id", "vehicle_depot")
GOODS = ("count", "mass", "volume")

_MONEY = {"cost", "costs", "rate", "price", "charge", "fee", "wage", "tariff", "kosten"}
_SPEEDS = {"kph": "km/h", "kmh": "km/h", "kmph": "km/h", "mph": "miles/h"}
_MARKS = {"max", "min", "no", "number", "distance", "truck", "vehicle"}  # as in "Capacity (max)"
_COUNTED = ("capacity", "count", "trips_per_day")
_FASTEST = 130  # an hour


class Units(NamedTuple):
    """Of the instance, where its other tables say."""

    goods: Unit | None
    length: float | None
    """In km."""


def fitting_columns(header: Sequence[Cell], given: Mapping[str, str]) -> dict[str, list[int]]:
    """By the usual spellings, or else by the unit, as "Diesel (EUR/km)" is a cost per distance."""
    found: dict[str, list[int]] = {}
    for field in sorted((*FIGURES, *LABELS), key=lambda field: field not in given):
        taken = [column for columns in found.values() for column in columns]
        fitting = candidates(header, field, given, taken)
        if field not in given and field in FIGURES:
            by_unit = {c: _field_by_unit(cell) for c, cell in enumerate(header) if c not in taken}
            fitting = [column for column in fitting if by_unit[column] in (None, field)]
            if not fitting or field.startswith("cost_") or field == "capacity":
                fitting = sorted({*fitting, *(c for c in by_unit if by_unit[c] == field)})
        if fitting:
            found[field] = fitting
    return found


def _field_by_unit(header: Cell) -> str | None:
    said = measure_of(text_of(header))
    if said.currency or _MONEY & set(said.subject):
        per = said.per or said.unit
        if per and per.dimension == "length":
            return "cost_per_distance"
        if per and per.dimension == "time" and per.size <= 1:
            return "cost_per_hour"
        return "fixed_cost" if per and per.name == "trips" else None
    is_goods = said.unit and said.dimension in GOODS and said.unit.name not in ("trips", "units")
    is_bare = set(said.subject) <= {"max", "maximum"} and not said.per and not said.period
    return "capacity" if is_goods and is_bare else None


def choose_columns(table: Table, goods: Unit | None) -> dict[str, int]:
    given = table.reading.columns
    found = fitting_columns([table.caption(c).strip() for c in range(len(table.header))], {})
    if given.keys() & {*FIGURES, *LABELS} or not table.units:
        found = fitting_columns(table.header, given)
    if absent := [field for field in (*FIGURES, *LABELS) if field in given and field not in found]:
        raise table.lacks(f"{quote(given[absent[0]])} for {absent[0]}", absent[0])
    if goods:  # Of a capacity in kg and one in pallets, the demand says which counts.
        alike = [c for c in found.get("capacity", ()) if _converts(_said(table, c).unit, goods)]
        found |= {"capacity": alike} if alike else {}
    for field, columns in found.items():
        if len(columns) > 1 and field in FIGURES:
            raise table.error(
                f"row {table.header_number} has {' and '.join(map(table.title, columns[:4]))}, and "
                f"each could be the {field}; choose with --column {field}=HEADER, or make them one"
            )
    return {field: found[field][0] for field in (*LABELS, *FIGURES) if field in found}


def _converts(unit: Unit | None, goods: Unit) -> bool:
    is_alike = unit is not None and unit.dimension == goods.dimension
    return is_alike and (goods.dimension != "count" or unit == goods)


def _said(table: Table, column: int) -> Measure:
    if spelled := [_SPEEDS[word] for word in words(table.caption(column)) if word in _SPEEDS]:
        return measure_of(f"speed ({spelled[0]})")
    return header_measure(table, column)


def is_hourly_speed(table: Table, column: int) -> bool:
    per = _said(table, column).per
    return per is not None and per.name == "hours"


def read_figure(table: Table, field: str, column: int, units: Units) -> dict[int, float]:
    """The filled cells by row. A speed stays one an hour if its header says so."""
    rows = range(len(table.rows))
    if field in ("max_hours", "hours_per_day"):
        if field == "max_hours" and _said(table, column).period:
            table.warn(f"column {table.title(column)} is read as the limit of one trip")
        found = lengths_of_time(table, column, rows, longest=24)
    elif field == "load_service_level":
        found = _probabilities(table, column)
    else:
        factor = _factor(table, field, column, units)
        blank = (*UNLIMITED, "hired", "as needed", "on demand")
        values = enumerate((table.numbers(column, rows, blank) * factor).tolist())
        found = {row: value for row, value in values if not math.isnan(value)}
    for row, value in found.items():
        if fix := _fix(field, value):
            raise table.refuse(row, column, fix)
    is_unstated = field == "speed" and not (_said(table, column).per or _said(table, column).period)
    if is_unstated and 0 < max(found.values(), default=0) <= _FASTEST:
        table.warn(
            f"column {table.title(column)} is read as the distance in a day; "
            'add "(km/h)" or "(mph)" to its header, or confirm it with "(per day)"'
        )
    return found


def _fix(field: str, value: float) -> str | None:
    may_be_zero = "cost" in field or field == "count"
    if value < 0 or (value == 0 and not may_be_zero):
        blank = ", or leave it blank for no limit" * (SETTINGS[field].kind == "limit")
        return f"give a number {'of 0 or more' if may_be_zero else 'above 0'}{blank}"
    if field in ("count", "trips_per_day") and value % 1:
        return "give a whole number, or leave it blank for no limit"
    if field == "load_service_level" and not 0.5 <= value < 1:
        return "give a probability from 50% to below 100%, such as 0.95 or 95%"
    return "give at most 24 hours" if field == "hours_per_day" and value > 24 else None


def _probabilities(table: Table, column: int) -> dict[int, float]:
    cells = [[text_of(cell).removesuffix("%")] for cell in table.column(column)]
    rows: list[Row] = [(*row[:column], *cell) for row, cell in zip(table.rows, cells, strict=True)]
    values = enumerate(replace(table, rows=rows).numbers(column, None, UNLIMITED).tolist())
    return {row: round(v / 100, 15) if v > 1 else v for row, v in values if not math.isnan(v)}


def _factor(table: Table, field: str, column: int, units: Units) -> float:
    """From the header's unit to the instance's."""
    said, title = _said(table, column), table.title(column)
    unit = said.per or said.unit if "cost" in field else said.unit
    wanted = {"cost_per_hour": "time", "fixed_cost": "count"}.get(field, "length")
    period = said.period.name if said.period else None
    is_daily = field in ("fixed_cost", "speed", "trips_per_day", "count", "max_distance")
    is_foreign = unit and unit.dimension not in (GOODS if field in _COUNTED else (wanted,))
    is_slow = field == "speed" and said.per and not is_hourly_speed(table, column)
    if is_foreign or is_slow or period not in (None, "day" if is_daily else None):
        raise table.error(
            f"the unit of column {title} does not suit {field} ({SETTINGS[field].meaning}); "
            "convert it, or remove the column"
        )
    if period and field in ("fixed_cost", "max_distance"):
        table.warn(f"column {title} is read for each trip, though a truck may make several a day")
    unknown = [word for word in said.unknown if word not in _MARKS]
    warn_of_unknown_words(table, column, unknown, f"as {SETTINGS[field].meaning}")
    size = _size(table, field, column, unit, units) if unit else 1
    factor = said.scale * (1 / size if "cost" in field else size)
    if factor != 1:
        table.reading.note(f"  column {title} is multiplied by {factor:.6g}")
    return factor


def _size(table: Table, field: str, column: int, unit: Unit, units: Units) -> float:
    if unit.dimension == "time":
        return unit.size
    if unit.dimension == "length" and units.length:
        return unit.size / units.length
    if field == "capacity" and units.goods and unit.name != "units":
        if not _converts(unit, units.goods):
            raise table.error(
                f"column {table.title(column)} counts {unit.name}, and the demand counts "
                f"{units.goods.name}; give both in one unit"
            )
        return unit.size / units.goods.size
    if field == "capacity" or unit.dimension == "length":
        other = "demand" if field == "capacity" else "distances"
        table.reading.note(f"  {field} counts {unit.name}, and so must the {other}")
    return 1
