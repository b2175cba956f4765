"""Match the labels in one table to the sites of another."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from irpmodel.io.tables.sheets.cells import Cell, folded, label_key, text_of
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import InputError, quote_some

UNKNOWN = -1
_WHOLE_NUMBER = re.compile(r"(\d+)(?:\.0+)?")


def without_padding(cell: Cell) -> str:
    """Spreadsheets turn the id 007 into 7, and some exports into 7.0."""
    text = folded(cell)
    match = _WHOLE_NUMBER.fullmatch(text)
    return match[1].lstrip("0") or "0" if match else text


class Labels:
    """A label matches an id exactly; or else the one id, or name, that it nearly equals."""

    def __init__(self, ids: Sequence[str], names: Sequence[str] = ()) -> None:
        self.ids = ids
        others = {id: place for place, id in enumerate(ids)}
        if any(others.get(name, place) != place for place, name in enumerate(names)):
            names = ()  # Two numberings that overlap: a label could mean either.
        self._ways: list[tuple[Callable[[Cell], str], Sequence[str]]] = [
            (str, ids),
            (text_of, ids),
            (label_key, ids),
            (without_padding, ids),
            (label_key, names),
            (without_padding, names),
        ]
        self._lookups: dict[int, dict[str, int]] = {}  # Most labels need only the first way.

    def find(self, cell: Cell) -> int:
        for way, (key, texts) in enumerate(self._ways):
            if way not in self._lookups:
                self._lookups[way] = _unique_places(list(map(key, texts)))
            if (text := key(cell)) in (places := self._lookups[way]):
                return places[text]
        return UNKNOWN

    def find_all(self, cells: Sequence[Cell]) -> NDArray[np.intp]:
        places = {cell: self.find(cell) for cell in set(cells)}
        return np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))

    def count(self, cells: Sequence[Cell]) -> int:
        """How many different sites these cells name."""
        return len({self.find(cell) for cell in set(cells)} - {UNKNOWN})

    def not_named_in(self, table: Table) -> InputError:
        return table.error(
            f"no column names the sites, such as {quote_some(self.ids, 3)}; "
            "give each row its site's id"
        )


def _unique_places(keys: list[str]) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, key in enumerate(keys):
        if key:
            places[key] = UNKNOWN if key in places else place
    return places


def label_column(table: Table, field: str, among: Sequence[int], labels: Labels) -> int:
    """The column that the user chose for `field`, or else the one that names most sites."""
    if field in table.reading.columns:
        return table.find(field)[field]
    counts = {column: labels.count(table.column(column)) for column in among}
    if not any(counts.values()):
        raise labels.not_named_in(table)
    # A data frame's row numbers can pass for ids, so a column with a header wins a tie.
    return max(counts, key=lambda column: (counts[column], bool(text_of(table.header[column]))))
