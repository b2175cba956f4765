"""Add the fleet to the contents of an instance file: trucks, depots, and the rules of sites."""

from collections.abc import Mapping
from typing import Any

from irpmodel.io.tables.fleet.site_rules import depot_names, read_rules
from irpmodel.io.tables.fleet.vehicle_columns import FIGURES, GOODS, Units
from irpmodel.io.tables.fleet.vehicles import read_vehicles
from irpmodel.io.tables.matrices.reader import Matrix
from irpmodel.io.tables.sheets.cells import text_of
from irpmodel.io.tables.sheets.headers import candidates
from irpmodel.io.tables.sheets.opening import load
from irpmodel.io.tables.sheets.schedules import header_measure
from irpmodel.io.tables.sheets.unit_words import MILE
from irpmodel.io.tables.sheets.units import Unit, measure_of
from irpmodel.io.tables.sites.mentions import Mentions
from irpmodel.io.tables.sites.reader import Sites
from irpmodel.problem.settings import flag


def with_fleet(
    data: Mapping[str, Any],
    sites: Sites,
    depots: list[int],
    records: Mapping[int, dict[str, Any]],
    vehicles: Any,
    units: Units,
    settings: Mapping[str, Any],
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The contents, and the settings that are still to be applied. `records` gain their rules."""
    table, data, settings = sites.table, dict(data), dict(settings)
    names = None
    if vehicles is not None:
        source, homes = load(vehicles, "vehicles"), depot_names(sites, depots)
        data["vehicles"], names = read_vehicles(source, table.reading, homes, units, settings)
        settings = {k: v for k, v in settings.items() if k not in FIGURES or isinstance(v, Mapping)}
    retailers = [row for row in records if row not in depots]
    rules = read_rules(sites, depots, retailers, names)
    if rules.get("loading_hours") and isinstance(settings.get("loading_hours"), int | float):
        title = table.title(sites.rules["loading_hours"])
        table.warn(f"{flag('loading_hours')} replaces column {title} at every depot")
    for key, values in rules.items():
        for row, value in values.items():
            records[row][key] = value
    if len(depots) > 1:
        return data | {"depots": [records[row] for row in depots]}, settings
    return data | {"depot": records[depots[0]]}, settings


def goods_unit(sites: Sites, history: Mentions | None) -> Unit | None:
    """What the demand is counted in, if a header says."""
    said = []
    if history:
        heads = [line.heads[:1] for line in history.lines if line.table != sites.table.name]
        said = [measure_of(text_of(head[0])) for head in heads if candidates(head, "quantity", {})]
    elif "demand_mean" in sites.columns:
        said = [header_measure(sites.table, sites.columns["demand_mean"])]
    unit = said[0].unit if len(said) == 1 and said[0].dimension in GOODS else None
    return unit if unit and unit.name != "units" else None


def length_unit(
    sites: Sites, matrix: Matrix | None, scale: float, settings: Mapping[str, Any]
) -> float | None:
    """The instance's unit of distance in km, if anything says. `scale` is that of the matrix."""
    if "distance_unit" in settings or "lat" in sites.columns:
        return MILE if settings.get("distance_unit") == "mi" else 1
    if matrix:
        said = [measure_of(f"({text})") for text in reversed(matrix.captions)]
    else:
        said = [header_measure(sites.table, sites.columns["x"])]
    sizes = (s.unit.size * s.scale / scale for s in said if s.unit and s.dimension == "length")
    return next(sizes, None)
