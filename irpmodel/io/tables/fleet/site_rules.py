"""What a table of sites asks of a fleet: opening hours, loading times and bans."""

from collections.abc import Mapping
from typing import Any

from irpmodel.io.tables.fleet.access import allowed_ids, questions
from irpmodel.io.tables.fleet.hours import lengths_of_time, read_windows
from irpmodel.io.tables.fleet.names import Names
from irpmodel.io.tables.sheets.cells import folded
from irpmodel.io.tables.sheets.headers import words
from irpmodel.io.tables.sites.reader import Sites
from irpmodel.io.tables.sites.rule_columns import VAGUE_LISTS
from irpmodel.problem.errors import quote

_LONG_LOADING_HOURS = 4


def depot_names(sites: Sites, depots: list[int]) -> Names:
    names = Names("depot", [sites.ids[row] for row in depots])
    for row in depots if "name" in sites.columns else ():
        names.add(folded(sites.table.rows[row][sites.columns["name"]]), sites.ids[row])
    return names


def read_rules(
    sites: Sites,
    depots: list[int],
    retailers: list[int],
    types: Names | None,
) -> dict[str, Mapping[int, Any]]:
    """For each key of a site, its values by row."""
    table, columns = sites.table, sites.rules
    rules: dict[str, Mapping[int, Any]] = {
        "window": read_windows(sites, columns, depots, retailers)
    }
    if (column := columns.get("loading_hours")) is not None:
        hours = lengths_of_time(table, column, [*depots, *retailers], _LONG_LOADING_HOURS)
        rules["loading_hours"] = {row: hours[row] for row in depots if row in hours}
        if stores := [row for row in retailers if hours.get(row)]:
            table.warn(
                f"column {table.title(column)} is for depots, and is left out at "
                f"{sites.describe(stores)}; the time at a store belongs in a column service_hours"
            )
    used = {*sites.columns.values(), *columns.values()}
    free = [column for column in range(len(table.header)) if column not in used]
    for key, names in (("vehicles", types), ("depots", depot_names(sites, depots))):
        lists = {columns[f]: f == key for f in (key, f"banned_{key}") if f in columns}
        if names is None:
            for column in lists:
                table.warn(f"column {table.title(column)} is not taken; give --vehicles FILE")
            continue
        for column in list(lists):
            is_vague = "".join(words(table.header[column])) in VAGUE_LISTS
            names_any = any(names.names_some(table.rows[row][column]) for row in retailers)
            if is_vague and not names_any and key not in table.reading.columns:
                table.warn(f"column {table.title(column)} names no {names.kind}, and is not taken")
                del lists[column]
        asked = questions(table, names, free) if len(names.ids) > 1 else []
        for column, ids, yes_allows in asked:
            verb = "allows" if yes_allows else "bans"
            listed = ", ".join(id for id in names.ids if id in ids)
            table.reading.note(f"  yes in column {table.title(column)} {verb} {quote(listed)}")
        rules[key] = allowed_ids(table, retailers, names, lists, asked)
    return rules
