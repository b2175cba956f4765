"""An instance in a notebook, under the keys of its file, which are those of `with_settings`."""

from collections.abc import Sequence
from typing import Any

from irpmodel.problem.instance import Instance
from irpmodel.problem.sites import Demand
from irpmodel.problem.timing import clock_text
from irpmodel.problem.validation import Record
from irpmodel.problem.week import WEEKDAYS
from irpmodel.report.markup import MOST_ROWS, notes, table
from irpmodel.report.words import pattern_text

_SETTINGS = {"days_per_year", "safety_factor", "service_level", "detour_factor", "rounding"}


def instance_tables(instance: Instance) -> list[str]:
    settings = instance.vehicle.model_dump(exclude_defaults=True) if instance.vehicle else {}
    settings |= instance.model_dump(include=_SETTINGS, exclude_defaults=True)
    depots = instance.depot_sites
    has_more = depots[1:] or depots[0].window or depots[0].loading_hours
    return [
        notes([_outline(instance)]),
        _one_row(settings),
        _one_row({"": "week"} | dict(zip(WEEKDAYS, instance.week, strict=True)))
        if instance.week
        else "",
        _records("vehicles", instance.vehicles),
        _records("depots", depots if has_more else ()),
        _records("products", instance.products),
        _records("id", instance.retailers),
    ]


def _outline(instance: Instance) -> str:
    first, *others = instance.depot_sites
    source = "a matrix" if instance.distances is not None else first.coordinate_names
    sentences = [] if others else [f"Depot: {first.id}."]
    sentences.append(f"Distances: {source}.")
    if instance.durations is not None:
        sentences.append("Durations: a matrix.")
    if instance.week:
        sentences.append(f"Patterns: {', '.join(map(pattern_text, instance.patterns))}.")
    else:
        sentences.append(f"Trips a year: {', '.join(f'{f:g}' for f in instance.frequencies)}.")
    return " ".join(sentences)


def _one_row(values: dict[str, Any]) -> str:
    cells = [_text(key, value) for key, value in values.items()]
    return table(list(values), [cells], lambda _, row: row, left=())


def _records(title: str, records: Sequence[Record]) -> str:
    """A row each, with the keys that some row that is shown has set."""
    first = records[:MOST_ROWS]
    fields = type(first[0]).model_fields if first else {}
    keys = [
        key
        for key, field in fields.items()
        if key != "id" and any(getattr(record, key) != field.default for record in first)
    ]
    return table(
        [title, *keys],
        records,
        lambda _, record: [_text(key, getattr(record, key)) for key in ("id", *keys)],
    )


def _text(key: str, value: Any) -> str:
    if value is None or value == ():
        return "-"
    if key == "window":
        return "-".join(map(clock_text, value))
    if isinstance(value, tuple):
        return ", ".join(_text(key, entry) for entry in value)
    if isinstance(value, Demand):
        return f"{value.id} {value.demand_mean:,.7g}"
    return value if isinstance(value, str) else f"{value:,.7g}"
