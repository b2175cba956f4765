"""Join the tables of sites, history and distances into an instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from irpmodel.errors import InputError, counted
from irpmodel.instance import Instance
from irpmodel.io.tables.dates import ORDERS
from irpmodel.io.tables.defaults import defaults_taken, with_defaults
from irpmodel.io.tables.demand import Demand, yearly_demand
from irpmodel.io.tables.distances import as_distances, road_complaints
from irpmodel.io.tables.history import Dating, read_history
from irpmodel.io.tables.matrices import read_matrix
from irpmodel.io.tables.opening import Source, load, source_name
from irpmodel.io.tables.plausibility import far_sites, scale_complaint
from irpmodel.io.tables.reading import Reading, check_choice, check_positive
from irpmodel.io.tables.sites import DEMAND, FIGURES, Sites, read_sites
from irpmodel.settings import apply_settings, flag

_MOST_WARNINGS = 10


@dataclass(frozen=True)
class Companions:
    """What goes with a table of sites. None stands for not given."""

    history: Any
    distances: Any
    distance_scale: float | None
    depot: str | None
    date_order: str | None
    period_days: float | None
    absent: str | None

    def check(self) -> None:
        check_choice("date_order", self.date_order, ORDERS)
        check_choice("absent", self.absent, ("zero", "skip"))
        for name in ("distance_scale", "period_days"):
            if getattr(self, name) is not None:
                check_positive(name, getattr(self, name))
        for name in ("distance_scale", "date_order", "period_days", "absent"):
            table = "distances" if name == "distance_scale" else "history"
            if getattr(self, name) is not None and getattr(self, table) is None:
                raise InputError(f"{flag(name)} applies to {flag(table)}; give both or neither")


def instance_from_tables(
    source: Source, companions: Companions, reading: Reading, settings: Mapping[str, Any]
) -> Instance:
    companions.check()
    apply_settings({}, settings)  # A misspelt setting is named before one is found missing.
    has_history = companions.history is not None
    sites = read_sites(source, reading, has_history)
    in_force = with_defaults(settings, sites.columns, has_history)
    year = in_force["days_per_year"]
    depot = sites.find_depot(companions.depot)
    positions = sites.positions(needed=companions.distances is None)
    records = [{"id": id, **position} for id, position in zip(sites.ids, positions, strict=True)]
    figures = _figures(sites, depot, year, settings)
    if has_history:
        demand = _demand_from_history(sites, companions, year)
        figures["demand_mean"] = {row: mean for row, (mean, _) in demand.items()}
        figures["demand_std"] = {row: deviation for row, (_, deviation) in demand.items()}
    rows = [depot, *_retailer_rows(sites, depot, figures["demand_mean"], companions)]
    _fill_in(sites, records, rows[1:], figures)
    data = {
        "name": PurePath(source.name).stem if isinstance(source.content, bytes) else "",
        "depot": records[depot],
        "retailers": [records[row] for row in rows[1:]],
    }
    scale = 1.0
    if companions.distances is not None:
        roads = load(companions.distances, "distances")
        matrix = read_matrix(roads, "distance", sites.labels_of(rows), sites.ids, reading)
        data["distances"], scale = as_distances(
            matrix, companions.distance_scale, records[depot], settings, reading
        )
    instance = Instance(**apply_settings(data, in_force))
    _report(instance, sites, rows, companions, settings, scale)
    return instance


def _figures(
    sites: Sites, depot: int, year: float, settings: Mapping[str, Any]
) -> dict[str, dict[int, float]]:
    """The filled cells of each column of figures that no setting overrides."""
    rows = [row for row in range(len(sites.ids)) if row != depot]
    figures = {}
    for field in FIGURES:
        if field in sites.columns and field in settings:
            title = sites.table.title(sites.columns[field])
            sites.table.warn(f"{flag(field)} replaces column {title} at every retailer")
        elif field in sites.columns:
            figures[field] = sites.figures(field, rows, year)
    if "demand_mean" in figures and "demand_std" not in figures:
        sites.table.warn("there is no demand_std column, so it is 0 and no safety stock is held")
        figures["demand_std"] = dict.fromkeys(rows, 0.0)
    return figures


def _demand_from_history(sites: Sites, companions: Companions, year: float) -> Demand:
    dating = Dating(companions.date_order, companions.period_days)
    source = load(companions.history, "history")
    history = read_history(source, sites.labels, dating, sites.table.reading)
    return yearly_demand(history, sites, year, companions.period_days, companions.absent or "zero")


def _retailer_rows(
    sites: Sites, depot: int, demand: Mapping[int, float], companions: Companions
) -> list[int]:
    """Every site but the depot, and but other depots that have no demand."""
    table = sites.table
    if demand.get(depot) or sites.has_demand(depot):
        table.warn(f"the demand of the depot, {sites.describe([depot])}, is left out")
    spare = [row for row in sites.possible_depots[0] if row != depot and row not in demand]
    if spare:
        table.warn(f"left out as other depots, with no demand: {sites.describe(spare)}")
    rows = sorted(set(range(len(sites.ids))) - {depot, *spare})
    if not rows:
        raise table.error("it holds only the depot; add a row for each store")
    missing = [row for row in rows if row not in demand]
    if missing and companions.history is not None:
        history = source_name(companions.history, "history")
        raise table.error(
            f"{history} has no record of {sites.describe(missing)}; "
            "add the sales (0 if there were none), correct the id, or remove the site"
        )
    return rows


def _fill_in(
    sites: Sites,
    records: list[dict[str, Any]],
    rows: list[int],
    figures: Mapping[str, Mapping[int, float]],
) -> None:
    for field, values in figures.items():
        for row in rows:
            if row in values:
                records[row][field] = values[row]
            elif field in (*DEMAND, "holding_cost"):
                raise sites.table.refuse(row, sites.columns[field], f"give the store's {field}")


def _report(
    instance: Instance,
    sites: Sites,
    rows: list[int],
    companions: Companions,
    settings: Mapping[str, Any],
    scale: float,
) -> None:
    reading = sites.table.reading
    if instance.distances is not None:
        unit = f"the matrix's x {scale:g}"
    elif instance.is_geographic:
        unit = f"great circles in {instance.distance_unit} x {instance.detour_factor:g}"
    else:
        unit = f"straight lines in the unit of x and y, x {instance.detour_factor:g}"
    demand = sum(retailer.demand_mean for retailer in instance.retailers)
    reading.note(f"Units: distances are {unit}; capacity is in the unit of demand")
    reading.note(f"Demand: {demand:,.0f} a year at {counted(len(instance.retailers), 'retailer')}")
    if defaults := defaults_taken(instance, {*settings, *sites.columns}):
        reading.note("Defaults taken:")
        for start in range(0, len(defaults), 3):
            reading.note("  " + "  ".join(defaults[start : start + 3]))
    for site, complaint in list(far_sites(instance))[:_MOST_WARNINGS]:
        sites.table.warn(f"row {sites.table.row_numbers[rows[site]]}: {complaint}")
    if mismatch := scale_complaint(instance, scale):
        reading.warn(f"{source_name(companions.distances, 'distances')}: {mismatch}")
    for complaint in road_complaints(instance):
        reading.warn(f"{source_name(companions.distances, 'distances')}: {complaint}")
    if instance.distances is not None and instance.detour_factor != 1:
        reading.warn("--detour-factor has no effect on a matrix; use --distance-scale")
