"""A VRPLIB instance as the special case of one trip a year, no stock and cost 1 a distance unit."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irpmodel.io.files import MAX_MATRIX_SITES
from irpmodel.io.tables.sites.plausibility import looks_like_degrees
from irpmodel.io.vrplib.text import (
    NODE_SECTIONS,
    NUMERIC_KEYS,
    Layout,
    explicit_matrix,
    node_number,
    parse_values,
    split_layout,
)
from irpmodel.problem.errors import InputError, quote, quote_some
from irpmodel.problem.instance import Instance
from irpmodel.problem.settings import apply_settings

_ROUNDERS: dict[str, Callable[[Any], Any]] = {
    "EUC_2D": lambda distance: np.floor(distance + 0.5),  # TSPLIB rounds halves up, not to even
    "CEIL_2D": np.ceil,
    "FLOOR_2D": np.floor,
}
_COARSE = 0.15  # of the distances from the depot, changed by rounding
_UNDERSTOOD = {
    *NUMERIC_KEYS,
    *NODE_SECTIONS,
    *("NAME", "COMMENT", "TYPE", "NODE_COORD_TYPE", "DEPOT_SECTION"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"),
    *("EDGE_WEIGHT_UNIT_OF_MEASUREMENT", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION"),
}
_PLAIN_NAMES = {
    "TIME_WINDOW": "time windows",
    "BACKHAUL": "backhauls",
    "PICKUP": "pickups",
    "PRIZE": "prizes",
    "RELEASE_TIME": "release times",
    "CAPACITY_SECTION": "a mixed fleet",
}


def instance_from_vrplib(
    text: str, rounded: bool, settings: Mapping[str, Any], warn: Callable[[str], None]
) -> Instance:
    layout = split_layout(text)
    _check_supported(layout)
    nodes, values = parse_values(layout)
    _check_counts(len(nodes), values)
    depot = _depot_place(layout, nodes)
    sites = _sites(nodes, values, depot)
    order = [depot, *(place for place in range(len(nodes)) if place != depot)]
    data = {
        "name": layout.keys.get("NAME", (0, ""))[1],
        "days_per_year": 365,
        "frequencies": [1],
        "safety_factor": 0,
        "vehicle": _vehicle(values),
        "depot": sites[depot],
        "retailers": [sites[place] for place in order[1:]],
        "distances": _distances(layout, values, order, rounded),
    }
    instance = Instance(**apply_settings(data, settings))
    if layout.word("EDGE_WEIGHT_TYPE") != "EXPLICIT":
        _warn_of_coordinates(instance, warn)
    return instance


def _warn_of_coordinates(instance: Instance, warn: Callable[[str], None]) -> None:
    """Rounding suits coordinates that lie many units apart."""
    points, rounded = instance.coordinates, instance.distances
    exact = np.linalg.norm(points[1:] - points[0], axis=1)
    is_coarse = rounded is not None and np.abs(rounded[0, 1:] - exact).sum() > _COARSE * exact.sum()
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
    if layout.word("TYPE", "CVRP") not in ("CVRP", "DCVRP", "ACVRP", "ADCVRP", "VRP"):
        raise InputError(
            f"TYPE is {quote(layout.word('TYPE'))}, which irpmodel does not model; give a CVRP"
        )
    kind = layout.word("EDGE_WEIGHT_TYPE")
    source = "EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION"
    needed = ("EDGE_WEIGHT_TYPE", "CAPACITY", "DEMAND_SECTION", source)
    if missing := [key for key in needed if not (key in layout.keys or layout.sections.get(key))]:
        raise InputError(f"the file has no {', '.join(missing)}; add what is missing")
    if kind != "EXPLICIT" and (kind not in _ROUNDERS or "EDGE_WEIGHT_SECTION" in given):
        others = "" if "EDGE_WEIGHT_SECTION" in given else f", or one of {', '.join(_ROUNDERS)}"
        raise InputError(f"EDGE_WEIGHT_TYPE is {quote(kind)}; give EXPLICIT with a matrix{others}")


def _with_plain_name(key: str) -> str:
    names = [name for start, name in _PLAIN_NAMES.items() if key.startswith(start)]
    return f"{names[0]} ({key})" if names else key[:60]


def _check_counts(size: int, values: Mapping[str, Any]) -> None:
    if values.get("dimension", size) != size:
        raise InputError(
            f"DIMENSION is {quote(values['dimension'])}, but the sections list {size:,} nodes; "
            "correct it, or add the missing lines"
        )
    if values.get("vehicles", size) < size - 1:
        raise InputError(
            f"VEHICLES is {quote(values['vehicles'])}, and irpmodel does not model a limited "
            "fleet; remove that line to solve with as many vehicles as are needed"
        )


def _depot_place(layout: Layout, nodes: list[str]) -> int:
    rows = layout.sections.get("DEPOT_SECTION", [])
    listed = [str(node_number(number, word)) for number, line in rows for word in line.split()]
    depots = [node for node in listed if node != "-1"] or nodes[:1]
    if len(depots) > 1:
        raise InputError(
            f"DEPOT_SECTION lists {quote_some(depots)}, and irpmodel does not model several "
            "depots; keep one"
        )
    if depots[0] not in nodes:
        raise InputError(f"DEPOT_SECTION names {depots[0]}, which is no node; give a node number")
    return nodes.index(depots[0])


def _sites(nodes: list[str], values: Mapping[str, Any], depot: int) -> list[dict[str, Any]]:
    sites: list[dict[str, Any]] = [{"id": node} for node in nodes]
    for site, (x, y) in zip(sites, values.get("node_coord", ()), strict=False):
        site |= {"x": float(x), "y": float(y)}
    for name in ("demand", "service_time"):
        if np.ndim(values.get(name, 0)) and values[name][depot]:
            raise InputError(
                f"{name.upper()}_SECTION gives the depot, node {nodes[depot]}, "
                f"{quote(values[name][depot])}; give it 0"
            )
    service = np.broadcast_to(values.get("service_time", 0), len(nodes))
    for place, site in enumerate(sites):
        if place != depot:
            site |= {"demand_mean": float(values["demand"][place]), "demand_std": 0}
            site |= {"holding_cost": 0, "service_hours": float(service[place])}
    return sites


def _vehicle(values: Mapping[str, Any]) -> dict[str, Any]:
    vehicle = {"capacity": values["capacity"], "fixed_cost": 0, "cost_per_distance": 1}
    limit = values.get("distance") or None  # Some files write 0 for no limit.
    if not np.any(values.get("service_time", 0)):
        return vehicle | {"max_distance": limit}
    # At one distance unit an hour, a trip's hours are its length plus its service times.
    return vehicle | {"speed": 24, "hours_per_day": 24, "max_hours": limit}


def _distances(
    layout: Layout, values: Mapping[str, Any], order: list[int], rounded: bool
) -> NDArray[np.float64] | None:
    kind = layout.word("EDGE_WEIGHT_TYPE")
    if kind != "EXPLICIT" and not rounded:
        return None
    if len(order) > MAX_MATRIX_SITES:
        raise InputError(
            f"it has {len(order):,} nodes, and the limit for explicit or rounded distances is "
            f"{MAX_MATRIX_SITES:,}; give coordinates and --rounding none"
        )
    if kind == "EXPLICIT":
        return explicit_matrix(layout, len(order))[np.ix_(order, order)]
    x, y = values["node_coord"][order].T
    matrix = np.empty((len(order), len(order)))
    for i in range(len(order)):
        matrix[i] = _ROUNDERS[kind](np.hypot(x - x[i], y - y[i]))
    return matrix
