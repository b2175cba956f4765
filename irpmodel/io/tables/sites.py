"""The table of sites: ids, positions, the depot, and each retailer's own figures."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

from irpmodel.errors import counted, quote, quote_some, suggest
from irpmodel.instance import MAX_RETAILERS
from irpmodel.io.tables.cells import angle, folded, number_readings, text_of
from irpmodel.io.tables.grids import Row
from irpmodel.io.tables.headers import candidates, period_of, words
from irpmodel.io.tables.labels import UNKNOWN, Labels
from irpmodel.io.tables.opening import Kind, Source, open_table
from irpmodel.io.tables.periods import periods_a_year
from irpmodel.io.tables.reading import Reading
from irpmodel.io.tables.table import DASHES, Table
from irpmodel.validation import LONGEST_ID

DEMAND = ("demand_mean", "demand_std")
FIGURES = (
    *DEMAND,
    "holding_cost",
    "service_hours",
    "min_frequency",
    "max_frequency",
    "max_delivery",
)

_POSITION = ("lat", "lon", "x", "y")
_FIELDS = ("id", "name", "type", "is_depot", *_POSITION, *FIGURES)
_DEPOT_WORDS = re.compile(
    r"\b(depot|[crn]?dc|warehouse|distribution ?(centre|center)|hub"
    r"|(zentral)?lager|entrepot|almacen)\d*\b"
)
_DEPOT_TYPES = ("plant", "factory", "supplier", "source", "origin")
_YES = ("1", "true", "yes", "y", "x")
_LONG_STOP_HOURS = 4


@dataclass
class Sites:
    """A site is a row of the table, and is given by its place in it."""

    table: Table
    columns: dict[str, int]

    @cached_property
    def ids(self) -> list[str]:
        ids = self._texts("id")
        seen: dict[str, int] = {}
        for row, id in enumerate(ids):
            if id in seen:
                mend = (
                    f"so is row {seen[id]}: give each site its own id, or choose --column id=HEADER"
                )
                raise self.table.refuse(row, self.columns["id"], mend)
            if not 0 < len(id) <= LONGEST_ID:
                mend = f"give the site an id of 1 to {LONGEST_ID} characters, or remove the row"
                raise self.table.refuse(row, self.columns["id"], mend)
            seen[id] = self.table.row_numbers[row]
        return ids

    @cached_property
    def labels(self) -> Labels:
        return Labels(self.ids, self._texts("name"))

    def labels_of(self, rows: list[int]) -> Labels:
        """The labels of these sites alone, in this order."""
        names = self._texts("name")
        return Labels([self.ids[row] for row in rows], [names[row] for row in rows if names])

    def _texts(self, field: str) -> list[str]:
        cells = self.table.column(self.columns[field]) if field in self.columns else []
        return list(map(text_of, cells))

    def describe(self, rows: list[int]) -> str:
        shown = [f"{quote(self.ids[row])} (row {self.table.row_numbers[row]})" for row in rows[:8]]
        return ", ".join(shown) + (f" and {len(rows) - 8:,} more" if len(rows) > 8 else "")

    @cached_property
    def possible_depots(self) -> tuple[list[int], str]:
        """The sites that look like a depot, and what makes them."""
        typed = {row for row, text in enumerate(self._texts("is_depot")) if folded(text) in _YES}
        for row, text in enumerate(self._texts("type")):
            if _names_a_depot(text) or "".join(words(text)) in _DEPOT_TYPES:
                typed.add(row)
        if typed:
            return sorted(typed), "by its type"
        names = (*enumerate(self.ids), *enumerate(self._texts("name")))
        return sorted({row for row, text in names if _names_a_depot(text)}), "by its name"

    def find_depot(self, given: object) -> int:
        if given is not None:
            rows, how = [self.labels.find(given)], "as given"
            if rows == [UNKNOWN]:
                mend = suggest(str(given), self.ids)
                raise self.table.error(f"there is no site {quote(given)} to be the depot; {mend}")
        else:
            rows, how = self.possible_depots
        if not rows:
            raise self.table.error(
                "no site has a type or name such as depot, DC or warehouse; name the depot with "
                f"--depot ID, one of {quote_some(self.ids, 4)}"
            )
        if len(rows) > 1:
            raise self.table.error(
                f"each of {self.describe(rows)} could be the depot; choose with --depot ID"
            )
        self.table.reading.note(
            f"  {counted(len(self.ids), 'site')}; the depot is {self.describe(rows)}, {how}"
        )
        return rows[0]

    def positions(self, needed: bool) -> list[dict[str, float]]:
        """Each site's coordinates, which may be left blank if they are not `needed`."""
        pair = [field for field in _POSITION if field in self.columns]
        if not pair and needed:
            raise self.table.lacks(
                "for latitude and longitude, or x and y (and no --distances)", "lat"
            )
        values = [self._coordinate(field) for field in pair]
        positions = []
        for row in range(len(self.ids)):
            position = {field: column[row] for field, column in zip(pair, values, strict=True)}
            blank = [field for field in pair if math.isnan(position[field])]
            if blank and (needed or len(blank) == 1):
                raise self.table.refuse(row, self.columns[blank[0]], "give the site's position")
            positions.append({} if blank else position)
        return positions

    def _coordinate(self, field: str) -> list[float]:
        column = self.columns[field]
        if field in ("x", "y"):
            return self.table.numbers(column).tolist()
        name, low, high = ("latitude", -90, 90) if field == "lat" else ("longitude", -180, 360)
        values = []
        for row, cell in enumerate(self.table.column(column)):
            value = angle(cell) if text_of(cell) else math.nan
            if value is None:
                raise self.table.refuse(row, column, f"give a {name} in degrees, such as -36.85")
            if value < low or value > high:
                mend = f"give a {name} from {low} to {high}; are latitude and longitude swapped?"
                raise self.table.refuse(row, column, mend)
            values.append(value)
        return values

    def has_demand(self, row: int) -> bool:
        cell = (
            self.table.rows[row][self.columns["demand_mean"]]
            if "demand_mean" in self.columns
            else ""
        )
        return any(number_readings(cell).values())

    def figures(self, field: str, rows: list[int], days_per_year: float) -> dict[int, float]:
        """A column's filled cells in `rows`, in the instance's units: a year, and hours."""
        column = self.columns[field]
        values = self.table.numbers(column, rows, DASHES).tolist()
        found = {
            row: value for row, value in zip(rows, values, strict=True) if not math.isnan(value)
        }
        is_upper_limit = field in ("max_frequency", "max_delivery")
        for row, value in found.items():
            if value < 0 or (value == 0 and is_upper_limit):
                mend = (
                    "above 0, or leave it blank for no limit" if is_upper_limit else "of 0 or more"
                )
                raise self.table.refuse(row, column, f"give a number {mend}")
        factor = self._unit_factor(field, days_per_year)
        if field == "service_hours" and max(found.values(), default=0) * factor > _LONG_STOP_HOURS:
            self.table.warn(
                f"column {self.table.title(column)} was read as hours, and has long stops; "
                'if it holds minutes, add "(minutes)" to its header'
            )
        return {row: value * factor for row, value in found.items()}

    def _unit_factor(self, field: str, days_per_year: float) -> float:
        caption = self.table.caption(self.columns[field])
        if field == "max_delivery":
            return 1
        if field == "service_hours":
            in_minutes = {"min", "mins", "minutes"} & set(words(caption))
            unit, factor = ("in minutes", 1 / 60) if in_minutes else ("in hours", 1)
        else:
            period = period_of(caption)
            if field == "demand_std" and not period:
                period = period_of(self.table.caption(self.columns["demand_mean"]))
            unit, factor = (
                f"per {period or 'year'}",
                periods_a_year(period or "year", days_per_year),
            )
            factor = math.sqrt(factor) if field == "demand_std" else factor
        scaled = "" if factor == 1 else f", and multiplied by {factor:.6g}"
        self.table.reading.note(f"  {field} is read {unit}{scaled}")
        return factor


def _names_a_depot(text: str) -> bool:
    return bool(_DEPOT_WORDS.search(" ".join(words(text))))


def read_sites(source: Source, reading: Reading, has_history: bool) -> Sites:
    def score(row: Row, below: Row) -> int:
        found = {field: candidates(row, field, reading.columns) for field in _FIELDS}
        is_placed = any(found[field] for field in _POSITION)
        fitting = len({columns[0] for columns in found.values() if columns})
        # In a workbook, the sheet with a date and no position is more likely the history.
        return min(fitting, 1) if not is_placed and candidates(row, "date", {}) else fitting

    wanted = "a table of sites with headers such as id, lat, lon, or use --column FIELD=HEADER"
    table = open_table(source, Kind("sites", score, wanted), reading)
    if len(table.rows) > MAX_RETAILERS + 1:
        raise table.error(
            f"it has {len(table.rows):,} sites, and the limit is {MAX_RETAILERS:,} and the depot; "
            "split the network by region"
        )
    columns = table.find(*(field for field in _FIELDS if not (has_history and field in DEMAND)))
    if "id" not in columns:
        if text_of(table.header[0]) or not text_of(table.rows[0][0]):
            raise table.lacks("for the site's id", "id")
        columns = {"id": 0} | columns  # A data frame's index has no header.
    is_bare = len(columns) == 1 and not has_history
    if is_bare and all(candidates(table.header, key, {}) for key in ("route", "stop")):
        raise table.error("it has routes and stops, so this is a plan; give the sites here")
    _keep_one_pair(table, columns)
    table.note_columns(columns)
    return Sites(table, columns)


def _keep_one_pair(table: Table, columns: dict[str, int]) -> None:
    pairs = [("lat", "lon"), ("x", "y")]
    if {"x", "y"} & set(table.reading.columns):
        pairs.reverse()
    whole = [pair for pair in pairs if set(pair) <= set(columns)]
    for pair in pairs:
        present = [field for field in pair if field in columns]
        if present and not whole:
            (missing,) = set(pair) - set(present)
            raise table.lacks(f"for {missing}, to go with {present[0]}", missing)
        if pair not in whole[:1]:
            for field in present:
                del columns[field]
