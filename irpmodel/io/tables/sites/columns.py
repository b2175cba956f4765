"""The role of each column in a table of sites, from its cells as well as its header."""

import re
from collections.abc import Sequence

from irpmodel.io.tables.sheets.cells import angle, number_readings, text_of
from irpmodel.io.tables.sheets.fleet_words import SITE_RULES
from irpmodel.io.tables.sheets.headers import candidates, words
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import measure_of
from irpmodel.io.tables.sheets.vocabulary import Words
from irpmodel.io.tables.sites.ids import label_columns
from irpmodel.io.tables.sites.mentions import Mentions
from irpmodel.io.tables.sites.totals import drop_total_rows

DEMAND = ("demand_mean", "demand_std")
FIGURES = (
    *DEMAND,
    "holding_cost",
    "service_hours",
    "min_frequency",
    "max_frequency",
    "max_delivery",
)
POSITION = ("lat", "lon", "x", "y")
DEPOT_POSITION = tuple(f"depot_{field}" for field in POSITION)
FIELDS = ("id", "name", "type", "is_depot", *POSITION, *DEPOT_POSITION, *FIGURES)
RULES = tuple(SITE_RULES)
"""The fields that restrict a fleet. They have a reader of their own."""

VARIANCE_WORDS = {"variance", "var", "varianz", "varianza", "variancia"}

_SALES_WORDS = {"sales", "sold", "volume", "quantity", "qty", "consumption", "usage", "orders"}
_NO_MEAN = Words("std* sd dev* sigma cv var* min* max* peak id point node class type share growth")
_DEGREES = r"[NSEW]? ?[-+]?\d{1,3}\.\d+ ?°? ?[NSEW]?"
_POINT = re.compile(rf"(POINT ?)?[(\[]?({_DEGREES})(?: ?[,;] ?| )({_DEGREES})[)\]]?", re.IGNORECASE)
_FINE_DECIMAL = re.compile(r"-?\d{1,3}[.,]\d{4,}")


def find_columns(
    table: Table, fields: list[str], mentions: Sequence[Mentions], depot: object
) -> dict[str, int]:
    """Each field's column. Rows of totals are taken out of the table on the way."""
    given = table.reading.columns
    labels = [field for field in ("id", "name", *RULES) if field in given]
    columns = table.find(*labels, *(field for field in fields if field not in ("id", "name")))
    is_bare = not columns.keys() - {"id", "name"} and "demand_mean" in fields
    if is_bare and all(candidates(table.header, key, {}) for key in ("route", "stop")):
        raise table.error("it has routes and stops, so this is a plan; give the sites here")
    _keep_one_pair(table, columns)
    if not columns.keys() & set(POSITION):
        columns |= _position_in_cells(table, columns)
    if "demand_mean" in fields and "demand_mean" not in columns:
        columns |= _rate_of_sales(table, columns) or _worded_demand(table, columns)
    if "demand_mean" in columns and "demand_std" not in columns:
        columns |= _variance(table, columns)
    if (
        "holding_cost" in columns
        and measure_of(table.caption(columns["holding_cost"])).dimension == "percent"
    ):
        columns |= table.find("unit_value")
    positions = [columns[field] for field in POSITION if field in columns]
    figures = [columns[field] for field in FIGURES if field in columns]
    drop_total_rows(table, positions, figures, columns.get("demand_mean"))
    columns |= label_columns(table, columns, mentions, depot)
    return {field: columns[field] for field in (*FIELDS, "unit_value") if field in columns}


def _free(table: Table, columns: dict[str, int]) -> list[int]:
    return [column for column in range(len(table.header)) if column not in columns.values()]


def _keep_one_pair(table: Table, columns: dict[str, int]) -> None:
    pairs = [("lat", "lon"), ("x", "y")]
    if {"x", "y"} & set(table.reading.columns):
        pairs.reverse()
    elif not {"lat", "lon"} & set(columns) and _says_degrees(table, columns):
        is_x_latitude = candidates(words(table.caption(columns["x"])), "lat", {})
        for old, new in zip("xy", ("lat", "lon") if is_x_latitude else ("lon", "lat"), strict=True):
            columns[new] = columns.pop(old)
    whole = [pair for pair in pairs if set(pair) <= set(columns)]
    for pair in pairs:
        present = [field for field in pair if field in columns]
        if present and not whole:
            (missing,) = set(pair) - set(present)
            raise table.lacks(f"for {missing}, to go with {present[0]}", missing)
        if pair not in whole[:1]:
            for field in present:
                del columns[field]


def _says_degrees(table: Table, columns: dict[str, int]) -> bool:
    """As "X (longitude)" and "Y (deg)" do."""
    captions = [table.caption(columns[field]) for field in "xy" if field in columns]
    return len(captions) == 2 and all(
        measure_of(caption).dimension == "angle"
        or any(candidates(words(caption), field, {}) for field in ("lat", "lon"))
        for caption in captions
    )


def _position_in_cells(table: Table, columns: dict[str, int]) -> dict[str, int]:
    """Latitude and longitude in one column, as maps give them, or in two with unknown headers."""
    fine = []
    for column in _free(table, columns):
        texts = list(map(text_of, table.column(column)))
        filled = list(filter(None, texts))
        if filled and all(map(_POINT.fullmatch, filled)):
            return _split_points(table, column, texts)
        is_fine = sum(map(bool, map(_FINE_DECIMAL.fullmatch, filled))) > len(texts) / 2
        if is_fine and all(abs(angle(text) or 0) <= 180 for text in filled):
            fine.append(column)
    if len(fine) != 2:
        return {}
    if any(abs(angle(cell) or 0) > 90 for cell in table.column(fine[0])):
        fine.reverse()
    lat, lon = map(table.title, fine)
    table.warn(
        f"columns {lat} and {lon} look like degrees, and are read as latitude and longitude; "
        "confirm or correct that with --column lat=HEADER --column lon=HEADER"
    )
    return {"lat": fine[0], "lon": fine[1]}


def _split_points(table: Table, column: int, texts: list[str]) -> dict[str, int]:
    """The column keeps the latitudes, and a new last one gets the longitudes."""
    said = words(table.caption(column))
    lat, lon = (candidates(said, field, {}) for field in ("lat", "lon"))
    points = [_POINT.fullmatch(text) for text in texts]
    is_lon_first = bool(lat and lon and lon < lat) or any(
        point and (point[1] or abs(angle(point[2]) or 0) > 90) for point in points
    )
    order = "longitude, latitude" if is_lon_first else "latitude, longitude"
    table.reading.note(f"  column {table.title(column)} holds {order}")
    first, second = (3, 2) if is_lon_first else (2, 3)
    table.rows = [
        (
            *row[:column],
            point[first] if point else "",
            *row[column + 1 :],
            point[second] if point else "",
        )
        for row, point in zip(table.rows, points, strict=True)
    ]
    table.header = (*table.header, table.header[column])
    table.units = table.units and (*table.units, "")
    return {"lat": column, "lon": len(table.header) - 1}


def _rate_of_sales(table: Table, columns: dict[str, int]) -> dict[str, int]:
    """The one column of goods a period, such as "Pallets per week" or "Monthly sales"."""
    rates = []
    for column in _free(table, columns):
        said = measure_of(table.caption(column))
        subject = set(said.subject) - {"avg", "average", "mean", "total", "in", "of"}
        is_goods = said.dimension in ("count", "mass", "volume") or (subject and not said.unit)
        if said.period and is_goods and subject <= _SALES_WORDS and not said.currency:
            rates.append(column)
    return {"demand_mean": rates[0]} if len(rates) == 1 else {}


def _worded_demand(table: Table, columns: dict[str, int]) -> dict[str, int]:
    """The one column of numbers with "demand" among other words, as "Base demand" has."""
    worded = [c for c in _free(table, columns) if "demand" in words(table.header[c])]
    if len(worded) != 1 or _NO_MEAN.occur_in(table.header[worded[0]]):
        return {}
    if not any(map(number_readings, table.column(worded[0]))):
        return {}
    table.warn(
        f"column {table.title(worded[0])} is taken as the mean demand; confirm or correct that "
        "with --column demand_mean=HEADER"
    )
    return {"demand_mean": worded[0]}


def _variance(table: Table, columns: dict[str, int]) -> dict[str, int]:
    """Accountants call a difference from the budget a variance too, but theirs has a sign."""
    for column in _free(table, columns):
        said = measure_of(table.caption(column))
        subject = set(said.subject) - {"demand", "of"}
        if subject and subject <= VARIANCE_WORDS and said.dimension != "percent":
            cells = [number_readings(cell) for cell in table.column(column) if text_of(cell)]
            if cells and all(min(cell.values(), default=-1) >= 0 for cell in cells):
                return {"demand_std": column}
    return {}
