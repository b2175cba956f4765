"""Which column of a history is the store, the date and the quantity, by cells and by headers."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property

import numpy as np

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.dating import year_of
from irpmodel.io.tables.history.products import product_column
from irpmodel.io.tables.sheets.cell_units import GOODS
from irpmodel.io.tables.sheets.cells import Cell, number_readings, text_of
from irpmodel.io.tables.sheets.dates import ORDERS, is_date, is_yearless, parse
from irpmodel.io.tables.sheets.headers import candidates
from irpmodel.io.tables.sheets.labels import UNKNOWN, Labels
from irpmodel.io.tables.sheets.schedules import weekdays_in
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import measure_of, outside_brackets
from irpmodel.problem.errors import InputError, quote, quote_some

_SAMPLE_ROWS = 500
_WORKING_DAYS = 5
_PARTS = {"day": words.DAY, "week": words.WEEK, "month": words.MONTH, "": words.PERIOD}


def numbered_as(header: Cell) -> str:
    """What a bare number under this header counts."""
    return next((name for name, spellings in _PARTS.items() if spellings.occur_in(header)), "")


def is_money(header: str) -> bool:
    return bool(measure_of(header).currency) or words.MONEY.occur_in(header)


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
            named = self._named("store", self.free)
            others = {*self._named("date", self.free), *self._named("quantity", self.free)}
            among = [c for c in self.free if c in named or c not in others]
            merits = self._store_merits(among, named, labels, self._cells)
            if not any(merit[0] for merit in merits.values()):
                merits = self._store_merits(self.free, named, labels, self.table.column)
            best = max(merits, key=merits.__getitem__, default=None)
            if best is None or not (merits[best][0] or named):
                raise self.table.error(
                    f"no column names the sites, such as {quote_some(labels.ids, 3)}; "
                    "give each row its site's id"
                )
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
            if self._mostly(column, number_readings) and text_of(self.table.header[column]):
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
        cells = {cell for column in across for cell in self._cells(column)} - {""}
        is_marks = all(max(number_readings(cell).values(), default=0) in (0, 1) for cell in cells)
        if not is_week or is_marks or "quantity" in self.found:
            return {}
        self._taken |= across.keys()
        return across

    def find_date(self) -> int:
        """The date's column; `found` also gets its month and year, where those stand apart."""
        if "date" not in self.found:
            self.found["date"] = self._one_of(self._date_candidates(), "date")
        date = self.found["date"]
        if not self._mostly(date, is_full_date):
            if numbered_as(self.table.header[date]) == "day" and (months := self._parts("month")):
                self.found["month"] = months[0]
            self.find_year()
        return date

    def find_year(self) -> None:
        def is_year(column: int) -> bool:
            is_named = words.YEAR.occur_in(self.table.header[column])
            years = {year_of(c) if is_named or len(text_of(c)) > 3 else None for c in cells(column)}
            known = [year for year in years if year]
            return bool(known) and (is_named or (None not in years and np.ptp(known) < len(known)))

        def cells(column: int) -> list[Cell]:
            return [cell for cell in self._cells(column) if not words.TOTAL.occur_in(cell)]

        quantities = self._named("quantity", self.free)
        years = [column for column in self.free if column not in quantities and is_year(column)]
        named = [column for column in years if words.YEAR.occur_in(self.table.header[column])]
        is_last_figure = len([c for c in self.free if self._mostly(c, number_readings)]) < 2
        if named or (years and (self._taken or not is_last_figure)):
            self.found["year"] = (named or years)[0]

    def _date_candidates(self) -> list[int]:
        dated = [c for c in self.free if self._mostly(c, is_full_date) and self._moves(c)]
        if named := self._named("date", dated):
            finest = max(len(set(self._cells(column))) for column in named)
            is_part = words.WEEK.spell, words.MONTH.spell, words.PERIOD.spell
            if not any(test(self.table.header[named[0]]) for test in is_part) or all(
                len(set(self._cells(column))) <= finest for column in dated
            ):
                return named
        if dated:
            counts = {column: len(set(self._cells(column))) for column in dated}
            return [column for column in dated if 2 * counts[column] > max(counts.values())]
        headed = [c for c in self.free if words.DATE.occur_in(self.table.header[c])]
        days = self._parts("day")
        if self._parts("week") and not self._parts("month"):  # The days are then those of a week.
            days = []
        labelled = [c for c in self.free if self._mostly(c, is_date) and self._moves(c)]
        return (
            self._named("date", headed)
            or days
            or self._parts("week")
            or self._parts("month")
            or self._named("date", self.free)
            or [column for column in headed if column in labelled]
            or self._parts("")
            or [column for column in labelled if not self._mostly(column, number_readings)]
            or labelled[: len(self.free) > 1]
        )

    def _parts(self, name: str) -> list[int]:
        """The columns that number the days, weeks or months."""
        return [
            column
            for column in self.free
            if _PARTS[name].occur_in(header := self.table.caption(column))
            and numbered_as(header) == name
            and not any(w.occur_in(header) for w in (words.WEEKDAY, words.LOAD, words.SALES))
            and not self._named("quantity", [column])
            and self._mostly(column, lambda cell: parse(cell, "dmy", name or "day"))
        ]

    def find_quantity(self) -> int:
        if "quantity" not in self.found:
            self.found["quantity"] = self._one_of(self._quantity_candidates(), "quantity")
            if self._holds_money(column := self.found["quantity"]):
                self.table.warn(
                    f"column {self.table.title(column)} holds money, and is taken as the load; "
                    "give the capacity in that currency, or choose --column quantity=HEADER"
                )
            elif words.SALES.spell(self.table.header[column]):
                self._warn_of_weights(column)
        return self.found["quantity"]

    def _warn_of_weights(self, sales: int) -> None:
        """Beside a weight that differs from row to row, "Sales" may well be money."""
        for column in self.free:
            is_weight = words.WEIGHT.spell(outside_brackets(self.table.caption(column)))
            if is_weight and self._mostly(column, number_readings) and self._moves(column):
                self.table.warn(
                    f"column {self.table.title(sales)} is taken as the load, and not "
                    f"{self.table.title(column)}; choose with --column quantity=HEADER"
                )

    def _quantity_candidates(self) -> list[int]:
        caption = self.table.caption
        no_load = words.NOT_SOLD, words.FORECAST, words.RETURN, words.CANCELLED, words.STOCK_OUT
        calendar = words.YEAR, words.WEEKDAY, *_PARTS.values()
        named = [c for c in self.free if self._named("quantity", [c])]
        figures = [
            column
            for column in self.free
            if self._mostly(column, number_readings)
            and (column in named or not any(w.occur_in(caption(column)) for w in no_load))
        ]
        figures = figures if set(figures) & set(named) else sorted({*figures, *named})
        # "No. of cases" is a load and "Order no" is none; a weight may be that of one piece.
        figures = [
            c for c in figures if self._names_a_load(c) or not words.NUMBERING.occur_in(caption(c))
        ]
        money = [column for column in figures if self._holds_money(column)]
        goods = [column for column in figures if column not in money]
        goods = [c for c in goods if not words.WEIGHT.occur_in(caption(c))] or goods
        loads = [column for column in goods if self._names_a_load(column)]
        best = self._named("quantity", goods)
        if best and (not loads or not all(words.SALES.occur_in(caption(c)) for c in best)):
            return best
        if sold := self._named("quantity", loads) or loads:
            return sold
        if sold := [column for column in goods if words.SALES.occur_in(caption(column))]:
            return sold
        rest = [
            column
            for column in goods
            if text_of(self.table.header[column])
            and not any(w.occur_in(caption(column)) for w in (*calendar, words.DOCUMENT))
        ]
        return rest + money if rest else self._named("quantity", money) or money or goods

    def _names_a_load(self, column: int) -> bool:
        said = measure_of(self.table.caption(column))
        is_measured = said.dimension in GOODS and not said.per
        return is_measured or words.LOAD.occur_in(self.table.caption(column))

    def _holds_money(self, column: int) -> bool:
        caption = self.table.caption(column)
        signs = "".join(map(text_of, self._cells(column)[:20]))
        if any(unicodedata.category(char) == "Sc" for char in signs):
            return True
        if measure_of(caption).currency:
            return True
        # "Value" alone is what a table gets when it is unpivoted.
        is_plain = text_of(caption).casefold() == "value"
        return is_money(caption) and not is_plain and not words.LOAD.occur_in(caption)

    def _one_of(self, columns: Sequence[int], field: str) -> int:
        if not columns:
            raise self.table.lacks(f"for {quote(field)}", field)
        if len(columns) > 1:
            raise self._undecided(columns, field)
        return columns[0]

    def _undecided(self, columns: Sequence[int], field: str) -> InputError:
        titles = " and ".join(map(self.table.title, columns[:4]))
        return self.table.error(
            f"row {self.table.header_number} has {titles}, and each could be the {field}; "
            f"choose with --column {field}=HEADER, or rename one"
        )

    def _named(self, field: str, among: Collection[int]) -> list[int]:
        others = set(range(len(self.table.header))) - set(among)
        return candidates(self.table.header, field, {}, others)

    def _moves(self, column: int) -> bool:
        """Whether it differs within a store, as the date of an opening or an export does not."""
        if "store" not in self.found:
            return len(set(self._cells(column))) > 1
        stores = self._cells(self.found["store"])
        pairs = set(zip(stores, self._cells(column), strict=True))
        return len(pairs) > len(set(stores)) or len(set(stores)) == len(stores)

    def _mostly(self, column: int, test: Callable[[Cell], object]) -> bool:
        filled = [cell for cell in self._cells(column) if text_of(cell) not in ("", "-")][:50]
        return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)

    def _cells(self, column: int) -> list[Cell]:
        return [row[column] for row in self._sample]

    @cached_property
    def _sample(self) -> list[Sequence[Cell]]:
        """Rows drawn at random, since every hundredth row could be of the same store."""
        rows = self.table.rows
        drawn = np.random.default_rng(0).choice(len(rows), min(len(rows), _SAMPLE_ROWS), False)
        return [rows[row] for row in drawn]
