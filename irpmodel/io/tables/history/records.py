"""The records of a sales history, whatever its layout, each with its place in the table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irpmodel.io.tables.sheets.table import Table

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class History:
    """A record is a site, a day (as an ordinal) and a quantity, which is NaN if left blank."""

    table: Table
    sites: Indices
    days: Indices
    quantities: Numbers
    rows: Indices
    columns: Indices
    """With `rows`, the cell of the table that holds each quantity."""
    unknown: Mask
    """Blank records that say nothing of demand, such as those of a store without stock."""
    products: Indices
    """Each record's place among the products; UNKNOWN if it names none, or none are asked for."""
    unused: Sequence[int]
    """The columns that are neither store, date nor quantity, such as a product."""
    caption: str = ""
    """The header of the quantities, if they have one."""
    product_column: int | None = None

    def place(self, record: int | np.intp) -> str:
        return self.table.place(int(self.rows[record]), int(self.columns[record]))

    def keeping(self, kept: Mask) -> "History":
        arrays = ("sites", "days", "quantities", "rows", "columns", "unknown", "products")
        return replace(self, **{name: getattr(self, name)[kept] for name in arrays})

    def not_knowing(self, records: Mask) -> "History":
        quantities = np.where(records, np.nan, self.quantities)
        return replace(self, quantities=quantities, unknown=self.unknown | records)


def grouped(*keys: Indices) -> Indices:
    """Number the distinct combinations of `keys` from 0, in their sorted order."""
    combined = np.zeros(len(keys[0]), np.intp)
    for key in keys:
        combined = combined * (key.max(initial=0) + 1) + key
        if combined.max(initial=0) < 8 * len(combined):  # Counting is then faster than sorting.
            combined = (np.cumsum(np.bincount(combined) > 0) - 1)[combined]
        else:
            combined = np.unique(combined, return_inverse=True)[1]
    return combined


def distinct(values: Iterable[Any]) -> tuple[list[Any], Indices]:
    """The distinct values, and the place of each value among them."""
    values = list(values)
    places = {value: place for place, value in enumerate(dict.fromkeys(values))}
    return list(places), np.fromiter(map(places.__getitem__, values), np.intp, len(values))
