"""An unused column of a history, as the values that it gives to the records."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.quantities import is_money
from irpmodel.io.tables.history.records import History, Indices, Mask, distinct, grouped
from irpmodel.io.tables.history.where import where_flag
from irpmodel.io.tables.sheets.cells import folded, number_readings, text_of
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import quote_some

FEW = 24
"""A column with more values than this tells single rows apart, and not kinds of row."""

_MOST_READ = 20_000  # Spelling out each of a million invoice numbers would be slow and idle.


class Tag:
    """A column that is neither store, date nor quantity, such as a status or a product."""

    def __init__(self, table: Table, column: int) -> None:
        self.table, self.column = table, column
        self.header, self.title = table.caption(column), table.title(column)
        self.values, self._codes = distinct(table.column(column))
        if len(self.values) <= _MOST_READ:
            places = distinct(map(folded, self.values))[1]
            firsts = np.unique(places, return_index=True)[1]
            self.values = [text_of(self.values[first]) for first in firsts]
            self._codes = places[self._codes]

    def codes(self, history: History) -> Indices:
        """For each record, the place of its value among `values`."""
        return self._codes[history.rows]

    def marks(self, history: History, test: Callable[[str], bool]) -> Mask:
        """The records whose value passes the test."""
        if len(self.values) > _MOST_READ:
            return np.zeros(len(history.rows), bool)
        return np.array(list(map(test, self.values)), bool)[self.codes(history)]

    def values_of(self, history: History, records: Mask | slice = slice(None)) -> list[str]:
        """The commonest first."""
        counts = np.bincount(self.codes(history)[records])
        order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        return [text_of(self.values[code]) for code in order]

    def describe(self, history: History, records: Mask | slice = slice(None)) -> str:
        return f"{quote_some(self.values_of(history, records))} in column {self.title}"

    def flag(self, history: History, records: Mask | slice = slice(None)) -> str:
        return where_flag(self.table, self.column, self.values_of(history, records)[0])

    def varies_within_a_store(self, history: History) -> bool:
        return bool(
            grouped(history.sites, self.codes(history)).max() > grouped(history.sites).max()
        )

    @cached_property
    def is_product(self) -> bool:
        if not words.PRODUCT.occur_in(self.header) or self.is_status or self.is_money:
            return False
        # A column such as Category may hold kinds of row, and not of goods.
        kinds = words.CANCELLED, words.FORECAST, words.RETURN
        return len(self.values) > FEW or not any(k.spell(v) for k in kinds for v in self.values)

    @cached_property
    def is_part(self) -> bool:
        """Whether it splits sales into parts that belong together, as products and shifts do."""
        is_line_type = self.is_type and "line" in self.header.casefold()
        parts = words.PART, words.WEEKDAY, words.DAY
        is_named = any(part.occur_in(self.header) for part in parts) and not is_line_type
        return self.is_product or (is_named and not self.is_status)

    @cached_property
    def is_type(self) -> bool:
        return words.TYPE.occur_in(self.header)

    @cached_property
    def is_status(self) -> bool:
        return words.STATUS.occur_in(self.header) or words.YEAR.occur_in(self.header)

    @cached_property
    def is_money(self) -> bool:
        return is_money(self.header) and self.is_numeric

    @cached_property
    def is_numeric(self) -> bool:
        return all(number_readings(value) for value in self.values[:FEW] if value != "")
