"""Which column of a history is the store, the product and the date, by cells and by headers."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property, partial

import numpy as np

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.dating import year_of
from irpmodel.io.tables.history.fiscal import fiscal_kind, fiscal_label
from irpmodel.io.tables.history.products import product_column
from irpmodel.io.tables.sheets.cells import Cell, number_readings, text_of
from irpmodel.io.tables.sheets.dates import ORDERS, is_date, is_yearless, parse
from irpmodel.io.tables.sheets.headers import candidates
from irpmodel.io.tables.sheets.labels import UNKNOWN, Labels
from irpmodel.io.tables.sheets.schedules import weekdays_in
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import outside_brackets
from irpmodel.io.tables.sheets.vocabulary import TOTAL
from irpmodel.problem.errors import quote

_SAMPLE_ROWS = 500
_WORKING_DAYS = 5
DATE_PARTS = {"day": words.DAY, "week": words.WEEK, "month": words.MONTH, "": words.PERIOD}


def numbered_as(header: Cell) -> str:
    """What a bare number under this header counts."""
    return next((name for name, spellings in DATE_PARTS.items() if spellings.occur_in(header)), "")


def is_full_date(cell: Cell) -> bool:
    """With a year, and not a number that could pass for a spreadsheet's serial."""
    if number_readings(cell) and not re.fullmatch(r"\d{8}", text_of(cell)):
        return False
    return any(not is_yearless(date) for order in ORDERS if (date := parse(cell, order)))


class Columns:
    """Hands out the columns of a table, each once. `found` has those handed out, by role."""

    def __init__(self, table: Table, taken: Iterable[int] = ()) -> None:
        self.table = table
        self.found: dict[str, int] = {}
        self._taken = set(taken)
        self._given = table.reading.columns_with_id("store", table.header)

    def reserve(self, *fields: str) -> None:
        """Hand out the columns that the user has named for these fields."""
        named = [field for field in fields if field in self._given]
        self.found |= self.table.find(*named, given=self._given)

    @property
    def free(self) -> list[int]:
        taken = {*self._taken, *self.found.values()}
        return [column for column in range(len(self.table.header)) if column not in taken]

    def find_store(self, labels: Labels) -> int:
        """The column whose values are the sites' labels, whatever its header."""
        if "store" not in self.found:
            named = self.named("store", self.free)
            others = {*self.named("date", self.free), *self.named("quantity", self.free)}
            among = [c for c in self.free if c in named or c not in others]
            merits = self._store_merits(among, named, labels, self.sample)
            if not any(merit[0] for merit in merits.values()):
                merits = self._store_merits(self.free, named, labels, self.table.column)
            best = max(merits, key=merits.__getitem__, default=None)
            if best is None or not (merits[best][0] or named):
                raise labels.not_named_in(self.table)
            self.found["store"] = best
        return self.found["store"]

    def _store_merits(
        self, among: list[int], named: list[int], labels: Labels, read: Callable[[int], list[Cell]]
    ) -> dict[int, tuple[float, bool, bool]]:
        """Ids such as 1, 2, 3 also occur among quantities and row numbers, with other values."""
        merits = {}
        for column in among:
            sites = labels.find_all(read(column))
            known = sites[sites != UNKNOWN]
            merit = len(set(known.tolist())) * len(known) / len(sites) * (1 + (column in named))
            merits[column] = merit, column in named, bool(text_of(self.table.header[column]))
        return merits

    def find_product(self, products: Labels | None, by_header: bool = False) -> None:
        """A first look `by_header` keeps products 1, 2, 3 from passing for stores or quantities."""
        if products and "product" not in self.found:
            header = self.table.header
            among = [c for c in self.free if not by_header or words.PRODUCT.occur_in(header[c])]
            if (column := product_column(self.table, among, products)) is not None:
                self.found["product"] = column

    def products_across(self, products: Labels | None) -> dict[int, int]:
        """By column, the product that heads it, if the history has a column for each."""
        if not products or self.found.keys() & {"product", "quantity"}:
            return {}
        across = {}
        for column in self.free:
            header = text_of(self.table.header[column])
            product = max(products.find(header), products.find(outside_brackets(header)))
            if product != UNKNOWN:
                across[column] = product
        self._taken |= across.keys()
        for column in self.free if across else ():
            if self.mostly(column, number_readings) and text_of(self.table.header[column]):
                self.table.warn(
                    f"column {self.table.title(column)} is none of the products, and is left out; "
                    "if it holds sales, add it to them"
                )
        return across

    def weekdays_across(self) -> dict[int, int]:
        """By column, the weekday that heads it, if the history has a row a week."""
        days = {column: weekdays_in(self.table.header[column]) for column in self.free}
        across = {column: found[0] for column, found in days.items() if len(found) == 1}
        is_week = len(across) == len(set(across.values())) >= _WORKING_DAYS
        cells = {cell for column in across for cell in self.sample(column)} - {""}
        is_marks = all(max(number_readings(cell).values(), default=0) in (0, 1) for cell in cells)
        if not is_week or is_marks or "quantity" in self.found:
            return {}
        self._taken |= across.keys()
        return across

    def find_date(self) -> int:
        """The date's column; `found` also gets its month and year, where those stand apart."""
        if "date" not in self.found:
            self.found["date"] = self.one_of(self._date_candidates(), "date")
        date = self.found["date"]
        if not self.mostly(date, is_full_date):
            is_day = numbered_as(self.table.header[date]) == "day" or self._is_day_of_month(date)
            if is_day and (months := self._parts("month")):
                self.found["month"] = months[0]
            self.find_year()
        elif words.START.occur_in(self.table.header[date]) and (ends := self._ends(self.free)):
            self.found["end"] = ends[0]
        return date

    def _ends(self, among: list[int]) -> list[int]:
        """The columns that hold the last day of a row's period."""
        headed = [column for column in among if words.END.occur_in(self.table.header[column])]
        return [column for column in headed if self.mostly(column, is_full_date)]

    def _is_day_of_month(self, column: int) -> bool:
        return words.DATE.occur_in(self.table.header[column]) and self.mostly(
            column, lambda cell: re.fullmatch(r"[0-3]?\d", text_of(cell))
        )

    def find_year(self) -> None:
        def is_year(column: int) -> bool:
            is_named = words.YEAR.occur_in(self.table.header[column])
            years = {year_of(c) if is_named or len(text_of(c)) > 3 else None for c in cells(column)}
            known = [year for year in years if year]
            return bool(known) and (is_named or (None not in years and np.ptp(known) < len(known)))

        def cells(column: int) -> list[Cell]:
            return [cell for cell in self.sample(column) if not TOTAL.occur_in(cell)]

        quantities = self.named("quantity", self.free)
        years = [column for column in self.free if column not in quantities and is_year(column)]
        named = [column for column in years if words.YEAR.occur_in(self.table.header[column])]
        is_last_figure = len([c for c in self.free if self.mostly(c, number_readings)]) < 2
        if named or (years and (self._taken or not is_last_figure)):
            self.found["year"] = (named or years)[0]

    def _date_candidates(self) -> list[int]:
        dated = [c for c in self.free if self.mostly(c, is_full_date) and self.varies(c)]
        if any(words.START.occur_in(self.table.header[column]) for column in dated):
            dated = [column for column in dated if column not in self._ends(dated)] or dated
        if named := self.named("date", dated):
            finest = max(len(set(self.sample(column))) for column in named)
            is_part = words.WEEK.spell, words.MONTH.spell, words.PERIOD.spell
            if not any(test(self.table.header[named[0]]) for test in is_part) or all(
                len(set(self.sample(column))) <= finest for column in dated
            ):
                return named
        if dated:
            counts = {column: len(set(self.sample(column))) for column in dated}
            return [column for column in dated if 2 * counts[column] > max(counts.values())]
        headed = [c for c in self.free if words.DATE.occur_in(self.table.header[c])]
        days = self._parts("day") or list(filter(self._is_day_of_month, headed))
        if self._parts("week") and not self._parts("month"):  # The days are then those of a week.
            days = []
        labelled = [c for c in self.free if self.mostly(c, is_date) and self.varies(c)]
        return (
            self.named("date", headed)
            or days
            or self._parts("week")
            or self._parts("month")
            or self.named("date", self.free)
            or [column for column in headed if column in labelled]
            or self._parts("")
            or [column for column in labelled if not self.mostly(column, number_readings)]
            or self._fiscal()
            or labelled[: len(self.free) > 1]
        )

    def _fiscal(self) -> list[int]:
        """The column of quarters, or else of years."""
        kinds = {column: fiscal_kind(self.table.header[column]) for column in self.free}
        labelled = [c for c in kinds if self.mostly(c, partial(fiscal_label, kind=kinds[c]))]
        quarters = [column for column in labelled if kinds[column] == "quarter"]
        return quarters or [column for column in labelled if kinds[column] and self.varies(column)]

    def _parts(self, name: str) -> list[int]:
        """The columns that number the days, weeks or months."""
        return [
            column
            for column in self.free
            if DATE_PARTS[name].occur_in(header := self.table.caption(column))
            and numbered_as(header) == name
            and not any(w.occur_in(header) for w in (words.WEEKDAY, words.LOAD, words.SALES))
            and not self.named("quantity", [column])
            and self.mostly(column, lambda cell: parse(cell, "dmy", name or "day"))
        ]

    def one_of(self, columns: Sequence[int], field: str) -> int:
        if not columns:
            raise self.table.lacks(f"for {quote(field)}", field)
        if len(columns) > 1:
            raise self.table.undecided(columns, field)
        return columns[0]

    def named(self, field: str, among: Collection[int]) -> list[int]:
        others = set(range(len(self.table.header))) - set(among)
        return candidates(self.table.header, field, {}, others)

    def varies(self, column: int) -> bool:
        """Whether it differs within a store, as the date of an opening or an export does not."""
        if "store" not in self.found:
            return len(set(self.sample(column))) > 1
        stores = self.sample(self.found["store"])
        pairs = set(zip(stores, self.sample(column), strict=True))
        return len(pairs) > len(set(stores)) or len(set(stores)) == len(stores)

    def mostly(self, column: int, test: Callable[[Cell], object]) -> bool:
        filled = [cell for cell in self.sample(column) if text_of(cell) not in ("", "-")][:50]
        return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)

    def sample(self, column: int) -> list[Cell]:
        return [row[column] for row in self._sampled_rows]

    @cached_property
    def _sampled_rows(self) -> list[Sequence[Cell]]:
        """Rows drawn at random, since every hundredth row could be of the same store."""
        rows = self.table.rows
        drawn = np.random.default_rng(0).choice(len(rows), min(len(rows), _SAMPLE_ROWS), False)
        return [rows[row] for row in drawn]
