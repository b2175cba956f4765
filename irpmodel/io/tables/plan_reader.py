"""A plan from a table with a row a stop."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from irpmodel.io.tables.cells import label_key, text_of
from irpmodel.io.tables.grids import Row
from irpmodel.io.tables.headers import candidates, period_of
from irpmodel.io.tables.labels import UNKNOWN, Labels, label_column
from irpmodel.io.tables.opening import Kind, Source, open_table
from irpmodel.io.tables.periods import periods_a_year
from irpmodel.io.tables.plan_rows import DERIVED_COLUMNS
from irpmodel.io.tables.reading import Reading
from irpmodel.io.tables.table import Table
from irpmodel.io.tables.writers import unescaped
from irpmodel.problem.cost import price_at_best_service
from irpmodel.problem.errors import counted, quote, quote_some
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import MAX_CYCLE_DAYS, MAX_TRIPS, Calendar, Plan, Route
from irpmodel.problem.validation import LONGEST_ID, SMALLEST

_FIELDS = ("route", "stop", "retailer", "frequency", "cycle_days", "days", "trucks")
_SHOWN_DECIMALS = 0.005  # A spreadsheet may save 52.142857 as the 52.14 that it shows.


def plan_from_table(source: Source, instance: Instance, reading: Reading) -> Plan:
    labels = Labels([site.id for site in instance.sites])
    table, columns = _open(source, labels, reading)
    stops = _stops(table, columns["retailer"], labels)
    frequencies = _frequencies(table, columns, instance)
    groups = _groups(table, columns)
    routes, guessed = [], []
    for name, rows in groups.items():
        ids = _without_depot(table, columns["retailer"], rows, stops, instance.depot.id)
        frequency = _shared(table, columns.get("frequency"), rows, frequencies.__getitem__)
        if frequency is None:
            sites = [instance.site_numbers[id] for id in ids if id in instance.site_numbers]
            frequency = price_at_best_service(instance, sites).frequency
            guessed.append(name)
        days, trucks = (_ordinals(table, columns.get(field), rows) for field in ("days", "trucks"))
        routes.append(Route(stops=tuple(ids), frequency=frequency, days=days, trucks=trucks))
    if list(groups) != [str(number) for number in range(1, len(groups) + 1)]:
        reading.note(f"  routes {quote_some(list(groups))} are numbered from 1, in this order")
    if guessed:
        table.warn(f"no frequency for {counted(len(guessed), 'route')}; each gets its cheapest")
    return Plan(routes=tuple(routes), calendar=_calendar(table, columns.get("cycle_days")))


def _open(source: Source, labels: Labels, reading: Reading) -> tuple[Table, dict[str, int]]:
    def score(row: Row, below: Row) -> int:
        given = reading.columns_with_id("retailer", row)
        route, stop, retailer = (bool(candidates(row, field, given)) for field in _FIELDS[:3])
        return 1 + stop + retailer if route else retailer

    wanted = "a row a stop, with the headers route, stop, retailer, frequency"
    table = open_table(source, Kind("plan", score, wanted), reading)
    given = reading.columns_with_id("retailer", table.header)
    columns = table.find(*_FIELDS, needed=["route"], given=given)
    if "retailer" not in columns:
        # The ids may stand under "Stop", or under a header that we do not know.
        taken = [column for field, column in columns.items() if field != "stop"]
        free = [column for column in range(len(table.header)) if column not in taken]
        found = label_column(table, "retailer", free, labels)
        columns = {field: c for field, c in columns.items() if c != found} | {"retailer": found}
    if "cycle_days" not in columns:  # Then "days" is the planner's own, such as "Mon, Thu".
        columns = {field: c for field, c in columns.items() if field not in ("days", "trucks")}
    table.note_columns(columns, also_used=_our_own_columns(table))
    return table, columns


def _our_own_columns(table: Table) -> list[int]:
    return [column for column, cell in enumerate(table.header) if cell in DERIVED_COLUMNS]


def _stops(table: Table, column: int, labels: Labels) -> list[str]:
    """A name that is no site stays as it is, for the evaluator to report."""
    stops = []
    for row, cell in enumerate(table.column(column)):
        site = labels.find(unescaped(cell) if table.delimiter else cell)
        if site == UNKNOWN:
            site = labels.find(cell)
        if site == UNKNOWN and not 0 < len(text_of(cell)) <= LONGEST_ID:
            raise table.refuse(row, column, "give the stop's id, or remove the row")
        stops.append(text_of(cell) if site == UNKNOWN else labels.ids[site])
    return stops


def _frequencies(table: Table, columns: dict[str, int], instance: Instance) -> list[float | None]:
    if "frequency" not in columns:
        return [None] * len(table.rows)
    column = columns["frequency"]
    factor = periods_a_year(period_of(table.caption(column)) or "year", instance.days_per_year)
    if factor != 1:
        table.reading.note(f"  frequency is multiplied by {factor:.6g}, to give trips a year")
    frequencies: list[float | None] = []
    for row, value in enumerate((table.numbers(column) * factor).tolist()):
        if value < SMALLEST:
            raise table.refuse(row, column, "give the trips a year, above 0")
        nearest = min(instance.frequencies, key=lambda offered: abs(offered - value))
        is_rounded = abs(nearest - value) <= _SHOWN_DECIMALS * factor
        frequencies.append(None if math.isnan(value) else nearest if is_rounded else value)
    return frequencies


def _groups(table: Table, columns: dict[str, int]) -> dict[str, list[int]]:
    """Each route's rows, in the order of its stops."""
    names: dict[str, str] = {}
    groups, name = defaultdict(list), ""
    for row, cell in enumerate(table.column(columns["route"])):
        if text_of(cell):  # Blank continues the route above, as under a merged cell.
            name = names.setdefault(label_key(cell), text_of(cell))
        if not name:
            raise table.refuse(row, columns["route"], "give the route's name or number")
        groups[name].append(row)
    if "stop" in columns:
        order = table.numbers(columns["stop"]).tolist()
        for rows in groups.values():
            _sort_stops(table, columns["stop"], rows, order)
    if all(name.isdecimal() for name in groups):
        return dict(sorted(groups.items(), key=lambda group: (len(group[0]), group[0])))
    return groups


def _sort_stops(table: Table, column: int, rows: list[int], order: list[float]) -> None:
    if all(math.isnan(order[row]) for row in rows):
        return
    seen: dict[float, int] = {}
    for row in rows:
        if math.isnan(order[row]):
            raise table.refuse(row, column, "number every stop of the route, or none")
        if seen.setdefault(order[row], row) != row:
            mend = f"so is row {table.row_numbers[seen[order[row]]]} of that route: renumber one"
            raise table.refuse(row, column, mend)
    rows.sort(key=order.__getitem__)


def _without_depot(
    table: Table, column: int, rows: list[int], stops: list[str], depot: str
) -> list[str]:
    for row in rows[1:-1]:
        if stops[row] == depot:
            raise table.refuse(row, column, "a route is one trip from the depot: split it in two")
    return [stops[row] for row in rows if stops[row] != depot]


def _shared(table: Table, column: int | None, rows: list[int], value: Callable[[int], Any]) -> Any:
    """The one value that these rows give, which only one of them has to state."""
    if column is None:
        return None
    filled = [row for row in rows if text_of(table.rows[row][column])]
    for row in filled:
        if value(row) != value(filled[0]):
            first = quote(text_of(table.rows[filled[0]][column]))
            mend = f"row {table.row_numbers[filled[0]]} has {first}: make them the same"
            raise table.refuse(row, column, mend)
    return value(filled[0]) if filled else None


def _ordinals(table: Table, column: int | None, rows: list[int]) -> tuple[int, ...]:
    def parse(row: int) -> tuple[int, ...]:
        assert column is not None
        words = re.split(r"[ ,;]+", text_of(table.rows[row][column]))
        if not all(w.isdecimal() and len(w) < 9 and 1 <= int(w) <= MAX_TRIPS for w in words):
            raise table.refuse(row, column, 'give whole numbers from 1 between spaces, like "1 8"')
        return tuple(map(int, words))

    return _shared(table, column, rows, parse) or ()


def _calendar(table: Table, column: int | None) -> Calendar | None:
    if column is None:
        return None
    lengths = table.numbers(column).tolist()
    for row, length in enumerate(lengths):
        if not math.isnan(length) and not (length.is_integer() and 1 <= length <= MAX_CYCLE_DAYS):
            raise table.refuse(row, column, f"give a whole number from 1 to {MAX_CYCLE_DAYS}")
    length = _shared(table, column, list(range(len(lengths))), lengths.__getitem__)
    return None if length is None else Calendar(cycle_days=int(length))
