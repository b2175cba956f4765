"""Each depot: a row of the table of sites, a pair of coordinates, or a label of the matrix."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from irpmodel.io.tables.sheets.cells import Cell, angle, text_of
from irpmodel.io.tables.sheets.labels import UNKNOWN
from irpmodel.io.tables.sites.columns import POSITION
from irpmodel.io.tables.sites.ids import names_a_depot
from irpmodel.io.tables.sites.mentions import Mentions, key_of
from irpmodel.io.tables.sites.reader import Sites
from irpmodel.problem.errors import InputError, counted, quote, quote_some, suggest


def names_several(given: Any) -> bool:
    """Whether this is a list of depots. Two numbers are one depot's position."""
    if not isinstance(given, tuple | list):
        return False
    # Ids such as "N1" and "7" would pass for degrees.
    number = r"-?\d+\.\d+" if isinstance(given, list) else r"-?\d.*"
    has_ids = any(isinstance(part, str) and not re.fullmatch(number, part) for part in given)
    return has_ids or len(given) != 2 or any(angle(part) is None for part in given)


def find_depots(
    sites: Sites, given: Any, others: Mapping[str, Mentions], takes_all: bool
) -> tuple[Sites, list[int]]:
    """The sites, with a first row for each depot that had none, and the depots' rows.

    They are the ones in a list that is `given`, or else one, or with `takes_all` all that it has.
    """
    matrix = others.get("distances") or others.get("durations")
    is_list = names_several(given)
    if is_list and not given:
        raise InputError("depot is an empty list; give an id, or leave it out")
    wanted = list(given) if is_list else [] if given is None else [given]
    found, how = [], "as given"
    if takes_all and not is_list:
        found = [sites.ids[row] for row in _rows_of_depots(sites, others.get("history"))]
    if not wanted and (rows := sites.possible_depots[0]):
        how = sites.possible_depots[1]
        if len(rows) > 1 and not found:
            raise sites.table.error(
                f"each of {sites.describe(rows)} could be the depot; choose with --depot ID, "
                "or repeat that for each depot"
            )
        wanted = found or [sites.ids[rows[0]]]
    ids: list[str] = []
    for depot in wanted or [None]:
        is_label = depot is not None and not isinstance(depot, tuple | list)
        if not is_label or (row := sites.labels.find(depot)) == UNKNOWN:
            label, position, how = _outside_depot(sites, depot, matrix)
            label += f" {len(ids) + 1}" * (label in sites.ids)
            sites, row = _with_depot(sites, label, position), 0
        ids.append(sites.ids[row])
    if further := [id for id in found if id not in ids]:
        sites.table.warn(
            f"{quote_some(further)} is taken as a depot too; to have just the ones that you name, "
            "remove the other rows, or give --depot more than once"
        )
    rows = [sites.ids.index(id) for id in dict.fromkeys([*ids, *further])]
    depots = "depot is" if len(rows) == 1 else "depots are"
    sites.table.reading.note(
        f"  {counted(len(sites.ids), 'site')}; the {depots} {sites.describe(rows)}, {how}"
    )
    return sites, rows


def _rows_of_depots(sites: Sites, history: Mentions | None) -> list[int]:
    """A store may be called "Home Depot" too, but it sells something."""
    rows, how = sites.possible_depots
    if how == "by its type":
        return rows

    def is_in_history(row: int) -> bool:
        cells = [
            sites.table.rows[row][sites.columns[f]] for f in ("id", "name") if f in sites.columns
        ]
        return bool(history and history.count(set(map(key_of, cells)), "", sites.table.name))

    return [row for row in rows if not sites.has_demand(row) and not is_in_history(row)]


def _outside_depot(
    sites: Sites, given: Any, matrix: Mentions | None
) -> tuple[str, dict[str, Cell], str]:
    """The label and the position of a depot that has no row, and how it was found."""
    table = sites.table
    pair = [field for field in POSITION if field in sites.columns]
    keys = {
        key_of(cell)
        for f in ("id", "name")
        if f in sites.columns
        for cell in table.column(sites.columns[f])
    }
    strangers = matrix.strangers(keys, table.name) if matrix else []
    strangers = list(filter(names_a_depot, strangers)) or strangers
    label = strangers[0] if len(strangers) == 1 else "Depot"
    if pair and (point := _point(sites, given, pair)):
        return label, point, "at " + ", ".join(f"{f} {point[f]:.10g}" for f in pair)
    in_columns = _position_in_columns(sites, pair)
    if given is None and in_columns:
        return label, in_columns, "placed by its columns"
    if given is None and len(strangers) == 1:
        if not names_a_depot(label):
            table.warn(
                f"{quote(label)}, the one label of the matrix that is no site, is taken as the "
                "depot; confirm or correct that with --depot ID"
            )
        return label, {}, "a label of the matrix"
    if given is not None and matrix:
        is_listed = any(key_of(given) in line.labels for line in matrix.lines)
        if is_listed or not difflib.get_close_matches(str(given), sites.ids):
            return text_of(given), in_columns, "a label of the matrix"
    form = "LAT,LON" if "lat" in pair else "X,Y"
    otherwise = f"; for a depot that is not a row, give --depot={form}" if pair else ""
    if given is not None:
        fix = suggest(str(given), sites.ids).removesuffix("?" if otherwise else "")
        raise table.error(f"there is no site {quote(given)} to be the depot; {fix}{otherwise}")
    raise table.error(
        "no site has a type or name such as depot, DC or warehouse; name the depot with "
        f"--depot ID, one of {quote_some([*strangers, *sites.ids], 4)}{otherwise}"
    )


def _point(sites: Sites, given: Any, pair: list[str]) -> dict[str, Cell]:
    """The position in a text such as "52.1,5.1", or in a pair of numbers."""
    parts = given if isinstance(given, tuple | list) else []
    if isinstance(given, str):
        text = given.strip("()[] ")
        splits = (re.split(mark, text) for mark in (" ?; ?", ", ", ",", " "))
        parts = next((parts for parts in splits if len(parts) == 2), [])
    values = [value for part in parts if (value := angle(part)) is not None]
    if len(values) != 2 or len(parts) != 2:
        return {}
    if pair[0] == "lat" and (abs(values[0]) > 90 or not -180 <= values[1] <= 360):
        raise sites.table.error(
            f"the depot is at {quote(given)}; give its latitude, then its longitude"
        )
    return dict(zip(pair, values, strict=True))


def _position_in_columns(sites: Sites, pair: list[str]) -> dict[str, Cell]:
    """Some exports repeat the depot's position on every customer's row."""
    position = {}
    for field in pair:
        if (column := sites.columns.get(f"depot_{field}")) is None:
            return {}
        filled = [
            (row, cell) for row, cell in enumerate(sites.table.column(column)) if text_of(cell)
        ]
        if not filled:
            return {}
        for row, cell in filled:
            if angle(cell) != angle(filled[0][1]):
                fix = "an earlier row has another depot: keep the sites of one depot"
                raise sites.table.refuse(row, column, fix)
        position[field] = filled[0][1]
    return position


def _with_depot(sites: Sites, label: str, position: dict[str, Cell]) -> Sites:
    table = sites.table
    cells = {sites.columns[field]: value for field, value in {"id": label, **position}.items()}
    row = tuple(cells.get(column, "") for column in range(len(table.header)))
    numbers = [table.header_number, *table.row_numbers]
    longer = replace(table, rows=[row, *table.rows], row_numbers=numbers)
    return replace(sites, table=longer, added_depots=sites.added_depots + 1)
