"""The columns of a planner's table that name a route's type of truck and its depot."""

import re
from collections.abc import Sequence

from irpmodel.io.tables.plans.writers import unescaped
from irpmodel.io.tables.sheets.cells import DASHES, Cell, number_readings, text_of
from irpmodel.io.tables.sheets.headers import candidates
from irpmodel.io.tables.sheets.labels import UNKNOWN, Labels
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.instance import Instance
from irpmodel.problem.validation import LONGEST_ID

_TRUCK_NUMBER = re.compile(r"[ #_-]?\d{1,4}$")


class Names:
    """The ids of an instance's vehicle types, or of its depots."""

    def __init__(self, table: Table, ids: Sequence[str], *, are_numbered: bool = False) -> None:
        self.table, self.labels, self.are_numbered = table, Labels(ids), are_numbered

    def find(self, cell: Cell) -> str | None:
        """A truck that is called "van 2" is of the type "van"."""
        forms = [unescaped(cell) if self.table.delimiter else cell, cell]
        if self.are_numbered:
            forms.append(_TRUCK_NUMBER.sub("", text_of(cell)))
        places = (place for place in map(self.labels.find, forms) if place != UNKNOWN)
        return next((self.labels.ids[place] for place in places), None)

    def read(self, row: int, column: int) -> str:
        """A name that is no id stays as it is, for the evaluator to report."""
        cell = self.table.rows[row][column]
        if len(text := text_of(cell)) > LONGEST_ID:
            raise self.table.refuse(row, column, "give an id from the instance")
        return self.find(cell) or ("" if text in DASHES else text)

    def fill(self, column: int) -> bool:
        """Whether most cells are ids. Numbers may be anything, so they need a fitting header."""
        cells = {cell for cell in self.table.column(column) if text_of(cell)}
        known = [c for c in cells if self.find(c) and not number_readings(c)]
        return bool(known) and 2 * len(known) >= len(cells)


def fleet_names(table: Table, instance: Instance) -> dict[str, Names]:
    """By field. The paper's problem has none: its one truck and depot need no column."""
    types = [vehicle.id for vehicle in instance.vehicle_types if vehicle.id]
    names = {"truck_type": Names(table, types, are_numbered=True)} if types else {}
    if instance.network_keys:
        names["from_depot"] = Names(table, [depot.id for depot in instance.depot_sites])
    return names


def fleet_columns(
    table: Table, names: dict[str, Names], taken: Sequence[int], *, is_ours: bool
) -> dict[str, int]:
    """By their headers; a column of types also by its cells."""
    found: dict[str, int] = {}
    free = [column for column in range(len(table.header)) if column not in taken]
    for field, ids in names.items():
        ours = {"truck_type": "vehicle", "from_depot": "depot"}[field]
        if is_ours:
            fits = [column for column in free if table.header[column] == ours]
        elif field in table.reading.columns:
            fits = list(table.find(field).values())
        else:
            fits = candidates(table.header, field, {}, taken)
            # A column of depots with another header is the first or last of the route's stops.
            fits += [c for c in free if field == "truck_type" and ids.fill(c)]
        if fits := [column for column in fits if column not in found.values()]:
            found[field] = fits[0]
    return found
