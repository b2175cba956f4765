"""A VRPLIB instance as the special case of one trip a year and no stock."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.io.tables.sites.plausibility import looks_like_degrees
from irpmodel.io.vrplib.fleet import FLEET_KEYS, vehicle_types
from irpmodel.io.vrplib.one_day import (
    Entry,
    check_matrix_size,
    customer,
    one_day,
    rounded_distances,
)
from irpmodel.io.vrplib.text import (
    NODE_SECTIONS,
    NUMERIC_KEYS,
    Layout,
    explicit_matrix,
    node_number,
    parse_values,
    split_layout,
)
from irpmodel.problem.errors import InputError, quote
from irpmodel.problem.instance import Instance
from irpmodel.problem.settings import apply_settings

_ROUNDINGS = {"EUC_2D": "nearest", "CEIL_2D": "up", "FLOOR_2D": "down"}
_PLAIN_TYPES = ("CVRP", "DCVRP", "ACVRP", "ADCVRP", "VRP")
_WINDOW_TYPES = ("VRPTW", "CVRPTW")
_FLEET_TYPES = ("HFVRP", "HVRP", "HFVRPTW", "MDVRP", "MDVRPTW", "SDVRP", "SDVRPTW")
_COARSE = 0.15  # of the distances from the depot, changed by rounding
_UNDERSTOOD = {
    *NUMERIC_KEYS,
    *NODE_SECTIONS,
    *FLEET_KEYS,
    *("NAME", "COMMENT", "TYPE", "NODE_COORD_TYPE", "DEPOT_SECTION"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"),
    *("EDGE_WEIGHT_UNIT_OF_MEASUREMENT", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION"),
}
_PLAIN_NAMES = {
    "BACKHAUL": "backhauls",
    "LINEHAUL": "backhauls",
    "PICKUP": "pickups",
    "PRIZE": "prizes",
    "RELEASE_TIME": "release times",
    "RELOAD": "reloads",
    "GROUP": "groups of customers",
}


def instance_from_vrplib(
    text: str, rounding: str | None, settings: Mapping[str, Any], reading: Reading
) -> Instance:
    layout = split_layout(text)
    _check_supported(layout)
    nodes, values = parse_values(layout)
    _check_dimension(len(nodes), values)
    bases = _depot_places(layout, nodes)
    order = [*bases, *sorted(set(range(len(nodes))) - set(bases))]
    sites = _sites(nodes, values, bases)
    depots = {int(nodes[place]): sites[place] for place in bases}
    customers = {int(nodes[place]): sites[place] for place in order[len(bases) :]}
    given = {*layout.keys, *layout.sections}
    is_dialect = len(depots) > 1 or bool(given & {*FLEET_KEYS, "TIME_WINDOW_SECTION"})
    if is_dialect:
        # PyVRP and its solution files count the sites from 0.
        for place, site in enumerate(sites):
            site["id"] = str(place)
    if is_dialect or values.get("vehicles", len(nodes)) < len(customers):
        data = _with_fleet(layout, values, depots, customers, reading)
    else:
        data = {"days_per_year": 365, "frequencies": [1], "safety_factor": 0}
        data |= {"vehicle": _vehicle(values), "depot": sites[bases[0]]}
        data["retailers"] = list(customers.values())
    is_explicit = layout.word("EDGE_WEIGHT_TYPE") == "EXPLICIT"
    if is_explicit:
        data["distances"] = _explicit_distances(layout, order)
    else:
        rounding = _rounding(layout, rounding, is_dialect)
        data |= rounded_distances([sites[place] for place in order], rounding)
        if is_dialect and rounding not in ("up", "down"):
            reading.note(f"PyVRP's dialect of VRPLIB, with --rounding {rounding}")
    data["name"] = layout.keys.get("NAME", (0, ""))[1]
    instance = Instance(**apply_settings(data, settings))
    if not is_explicit:
        _warn_of_coordinates(instance, reading.warn)
    return instance


def _rounding(layout: Layout, asked: str | None, is_dialect: bool) -> str:
    """Unless asked otherwise, as in the published costs of each family."""
    stated = _ROUNDINGS[layout.word("EDGE_WEIGHT_TYPE")]
    if asked not in (None, "nearest"):
        return asked
    if asked or stated != "nearest" or not is_dialect:
        return stated
    return "dimacs" if layout.word("TYPE") in _WINDOW_TYPES else "none"


def _with_fleet(
    layout: Layout,
    values: Mapping[str, Any],
    depots: Mapping[int, Entry],
    customers: Mapping[int, Entry],
    reading: Reading,
) -> Entry:
    types = vehicle_types(layout, depots, customers)
    if limit := values.get("distance"):
        key = "max_hours" if np.any(values.get("service_time", 0)) else "max_distance"
        types = [vehicle | {key: min(limit, vehicle.get(key, limit))} for vehicle in types]
    is_placed = any(key.startswith("VEHICLES_DEPOT") for key in (*layout.keys, *layout.sections))
    if len(depots) > 1 and "depot" in types[0] and not is_placed:
        reading.warn("all vehicles stand at the first depot; add a VEHICLES_DEPOT_SECTION")
    return one_day(list(depots.values()), types, list(customers.values()), reading)


def _warn_of_coordinates(instance: Instance, warn: Callable[[str], None]) -> None:
    """Rounding suits coordinates that lie many units apart."""
    points = instance.coordinates
    exact = np.linalg.norm(points[1:] - points[0], axis=1)
    is_rounded = instance.rounding or instance.distances is not None
    rounded = [instance.distance(0, site) for site in range(1, len(points))]
    change = np.abs(rounded - exact).sum() if is_rounded else 0
    is_coarse = change > _COARSE * exact.sum()
    loss = "rounding to whole numbers loses much of each distance"
    if looks_like_degrees(points):
        warn(
            "NODE_COORD_SECTION looks like degrees, but is read as a plane, on which 100 km would "
            f"count as about 1{f', and {loss}' if is_coarse else ''}; give a table of sites with "
            "the columns lat and lon, or an EXPLICIT matrix"
        )
    elif is_coarse:
        warn(f"the nodes lie so close that {loss}; give --rounding none, or a smaller unit")


def _check_supported(layout: Layout) -> None:
    given = [*layout.keys, *layout.sections]
    if unknown := [key for key in given if key not in _UNDERSTOOD]:
        named = ", ".join(_with_plain_name(key) for key in unknown[:8])
        raise InputError(f"irpmodel does not model {named}; remove that to solve without it")
    if layout.word("TYPE", "CVRP") not in (*_PLAIN_TYPES, *_WINDOW_TYPES, *_FLEET_TYPES):
        raise InputError(
            f"TYPE is {quote(layout.word('TYPE'))}, which irpmodel does not model; give a CVRP, "
            "VRPTW, HFVRP, MDVRPTW or SDVRPTW"
        )
    kind = layout.word("EDGE_WEIGHT_TYPE")
    source = "EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION"
    capacity = "CAPACITY_SECTION" if "CAPACITY_SECTION" in given else "CAPACITY"
    needed = ("EDGE_WEIGHT_TYPE", capacity, "DEMAND_SECTION", source)
    if missing := [key for key in needed if not (key in layout.keys or layout.sections.get(key))]:
        raise InputError(f"the file has no {', '.join(missing)}; add what is missing")
    if kind != "EXPLICIT" and (kind not in _ROUNDINGS or "EDGE_WEIGHT_SECTION" in given):
        others = "" if "EDGE_WEIGHT_SECTION" in given else f", or one of {', '.join(_ROUNDINGS)}"
        raise InputError(f"EDGE_WEIGHT_TYPE is {quote(kind)}; give EXPLICIT with a matrix{others}")


def _with_plain_name(key: str) -> str:
    names = [name for part, name in _PLAIN_NAMES.items() if part in key]
    return f"{names[0]} ({key})" if names else key[:60]


def _check_dimension(size: int, values: Mapping[str, Any]) -> None:
    if values.get("dimension", size) != size:
        raise InputError(
            f"DIMENSION is {quote(values['dimension'])}, but the sections list {size:,} nodes; "
            "correct it, or add the missing lines"
        )


def _depot_places(layout: Layout, nodes: list[str]) -> list[int]:
    rows = layout.sections.get("DEPOT_SECTION", [])
    listed = [str(node_number(number, word)) for number, line in rows for word in line.split()]
    places = {node: place for place, node in enumerate(nodes)}
    depots = [node for node in dict.fromkeys(listed) if node != "-1"] or nodes[:1]
    if unknown := [node for node in depots if node not in places]:
        raise InputError(f"DEPOT_SECTION names {unknown[0]}, which is no node; give a node number")
    return [places[node] for node in depots]


def _sites(nodes: list[str], values: Mapping[str, Any], depots: list[int]) -> list[Entry]:
    sites: list[Entry] = [{"id": node} for node in nodes]
    for site, (x, y) in zip(sites, values.get("node_coord", ()), strict=False):
        site |= {"x": float(x), "y": float(y)}
    for site, window in zip(sites, values.get("time_window", ()), strict=False):
        site["window"] = [float(time) for time in window]
    for name, depot in product(("demand", "service_time"), depots):
        if np.ndim(values.get(name, 0)) and values[name][depot]:
            raise InputError(
                f"{name.upper()}_SECTION gives the depot, node {nodes[depot]}, "
                f"{quote(values[name][depot])}; give it 0"
            )
    service = np.broadcast_to(values.get("service_time", 0), len(nodes))
    for place in set(range(len(nodes))) - set(depots):
        sites[place] |= customer(float(values["demand"][place]), float(service[place]))
    return sites


def _vehicle(values: Mapping[str, Any]) -> dict[str, Any]:
    vehicle = {"capacity": values["capacity"], "fixed_cost": 0, "cost_per_distance": 1}
    limit = values.get("distance") or None  # Some files write 0 for no limit.
    if not np.any(values.get("service_time", 0)):
        return vehicle | {"max_distance": limit}
    # At one distance unit an hour, a trip's hours are its length plus its service times.
    return vehicle | {"speed": 24, "hours_per_day": 24, "max_hours": limit}


def _explicit_distances(layout: Layout, order: list[int]) -> NDArray[np.float64]:
    check_matrix_size(len(order))
    return explicit_matrix(layout, len(order))[np.ix_(order, order)]
