"""Cells that carry their own unit, such as "15 km", become numbers under a row of units."""

import re
from collections.abc import Collection, Sequence
from itertools import chain

from irpmodel.io.tables.sheets.cells import Cell, number_readings, text_of
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import Unit, measure_of

_WITH_UNIT = re.compile(r"(\d[\d.,' ]{0,30}?) ?([^\W\d][^\W\d]{0,11}3?)")
GOODS = ("count", "mass", "volume")


def lift_unit(table: Table, columns: Sequence[int], dimensions: Collection[str]) -> None:
    """Cells that leave any doubt stay as they are, to be refused when they are read."""
    cells = dict.fromkeys(chain.from_iterable(map(table.column, columns)))
    found = {cell: split for cell in cells if (split := _split(cell, dimensions))}
    units = dict.fromkeys(unit for _, unit in found.values())
    if len({unit.dimension if unit.dimension != "count" else unit for unit in units}) != 1:
        return
    target = next((unit for unit in units if unit.size == 1), next(iter(units)))
    headed = {measure_of(table.caption(column)).unit for column in columns}
    has_bare = any(any(number_readings(cell).values()) for cell in cells)
    if any(u and u.dimension in dimensions and u.name != "units" for u in headed - {target}) or (
        has_bare and target not in headed
    ):
        return
    numbers: dict[Cell, Cell] = {}
    for cell, (number, unit) in found.items():
        if unit == target:
            numbers[cell] = number
        elif len(values := set(number_readings(number).values())) == 1:
            numbers[cell] = values.pop() * unit.size / target.size
    if len(units) > 1:
        names = ", ".join(unit.name for unit in units)
        table.warn(
            f"its cells are in different units ({names}), and are converted to {target.name}"
        )
    lifted = set(columns)
    table.rows = [
        [numbers.get(cell, cell) if column in lifted else cell for column, cell in enumerate(row)]
        for row in table.rows
    ]
    below = table.units or [""] * len(table.header)
    table.units = [
        f"{text} ({target.name})" if c in lifted else text for c, text in enumerate(below)
    ]


def _split(cell: Cell, dimensions: Collection[str]) -> tuple[str, Unit] | None:
    if not isinstance(cell, str) or not any(map(str.isalpha, cell[-2:])):
        return None
    if not (parts := _WITH_UNIT.fullmatch(text_of(cell))):
        return None
    unit = measure_of(f"({parts[2]})").unit
    return (parts[1], unit) if unit and unit.dimension in dimensions else None
