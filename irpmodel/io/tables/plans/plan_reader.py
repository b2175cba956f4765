"""A plan from a table: one of ours, or a planner's own."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

from irpmodel.io.tables.plans.plan_layout import Layout, open_plan
from irpmodel.io.tables.plans.plan_visits import Visit, read_visits
from irpmodel.io.tables.sheets.cells import number_readings, text_of
from irpmodel.io.tables.sheets.labels import Labels
from irpmodel.io.tables.sheets.opening import Source
from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.io.tables.sheets.schedules import (
    WEEKDAYS,
    frequencies,
    header_measure,
    periods_in_year,
)
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import Period
from irpmodel.problem.cost import price_at_best_service
from irpmodel.problem.errors import counted, quote, quote_some
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import MAX_CYCLE_DAYS, MAX_TRIPS, Calendar, Plan, Route
from irpmodel.problem.validation import SMALLEST

_SHOWN_DECIMALS = 0.005  # A spreadsheet may save 52.142857 as the 52.14 that it shows.
_SAME_RHYTHM = 0.005  # "Weekly" is the 52 on offer, though 365 days make 52.14 weeks.


class TableRoute(NamedTuple):
    """The trips in a table that make the same stops in the same order."""

    name: str
    stops: tuple[str, ...]
    days: list[int | str]
    """Each trip's day, if the table gives days."""
    trips: list[list[int]]
    """Each trip's rows."""

    @property
    def weekdays(self) -> tuple[int, ...]:
        """From 0 for Monday, and twice for two trips on a day; none unless all are weekdays."""
        days = [day for day in self.days if isinstance(day, int)]
        return tuple(sorted(days)) if len(days) == len(self.days) else ()


def plan_from_table(source: Source, instance: Instance, reading: Reading) -> Plan:
    labels = Labels([site.id for site in instance.sites])
    layout = open_plan(source, labels, reading)
    table, columns = layout.table, layout.columns
    stated = _stated_frequencies(layout, instance)
    found = table_routes(layout, read_visits(layout, labels), instance.depot.id)
    routes, guessed = [], 0
    for route in found:
        frequency = _frequency(layout, route, stated, instance)
        if frequency is None:
            sites = [instance.site_numbers[id] for id in route.stops if id in instance.site_numbers]
            frequency = price_at_best_service(instance, sites).frequency
            guessed += 1
        days, trucks = (
            _ordinals(table, columns.get(f), route.trips[0]) for f in ("days", "trucks")
        )
        routes.append(Route(stops=route.stops, frequency=frequency, days=days, trucks=trucks))
    names = [route.name for route in found]
    if names != [str(number) for number in range(1, len(names) + 1)]:
        reading.note(f"  routes {quote_some(names)} are numbered from 1, in this order")
    if guessed:
        table.warn(f"no frequency for {counted(guessed, 'route')}; each gets its cheapest")
    return Plan(routes=tuple(routes), calendar=_calendar(table, columns.get("cycle_days")))


def table_routes(layout: Layout, visits: list[Visit], depot: str) -> list[TableRoute]:
    """A truck's Monday and Tuesday are two routes, unless they make the same stops."""
    trips: dict[tuple[tuple[str, ...], int | str | None], list[Visit]] = defaultdict(list)
    for visit in visits:
        for day in visit.days or (None,):
            trips[visit.route, day].append(visit)
    table, column = layout.table, layout.columns.get("stop")
    order = table.numbers(column).tolist() if column is not None else []
    routes: dict[object, TableRoute] = {}
    for (name, day), trip in trips.items():
        if column is not None:
            _sort_stops(table, column, trip, order)
        stops = _without_depot(table, trip, depot)
        words = [*name, WEEKDAYS[day] if isinstance(day, int) else day]
        new = TableRoute(" ".join(filter(None, words)), stops, [], [])
        route = routes.setdefault((name, None) if day is None else (None, stops), new)
        route.days.extend([] if day is None else [day])
        route.trips.append([visit.row for visit in trip])
    if all(route.name.isdecimal() and len(route.name) < 20 for route in routes.values()):
        return sorted(routes.values(), key=lambda route: int(route.name))
    return list(routes.values())


def _sort_stops(table: Table, column: int, trip: list[Visit], order: list[float]) -> None:
    rows = [visit.row for visit in trip]
    if all(math.isnan(order[row]) for row in rows):
        return
    seen: dict[float, int] = {}
    for row in rows:
        if math.isnan(order[row]):
            raise table.refuse(row, column, "number every stop of the route, or none")
        if seen.setdefault(order[row], row) != row:
            mend = f"so is row {table.row_numbers[seen[order[row]]]} of that route: renumber one"
            raise table.refuse(row, column, mend)
    trip.sort(key=lambda visit: order[visit.row])


def _without_depot(table: Table, trip: list[Visit], depot: str) -> tuple[str, ...]:
    for visit in trip[1:-1]:
        if visit.stop == depot:
            mend = "a route is one trip from the depot: split it in two"
            raise table.refuse(visit.row, visit.column, mend)
    return tuple(visit.stop for visit in trip if visit.stop != depot)


def _stated_frequencies(layout: Layout, instance: Instance) -> list[float | None]:
    table, column = layout.table, layout.columns.get("frequency")
    if column is None:
        return [None] * len(table.rows)
    is_yearly = not header_measure(table, column).span
    values = frequencies(table, column, list(range(len(table.rows))), instance.days_per_year)
    stated: list[float | None] = []
    for row, value in enumerate(values):
        if value < SMALLEST:
            raise table.refuse(row, column, "give the trips a year, above 0")
        is_plain = is_yearly and number_readings(table.rows[row][column])
        slack = _SHOWN_DECIMALS if is_plain else max(_SAME_RHYTHM * value, _SHOWN_DECIMALS * 52)
        stated.append(None if math.isnan(value) else _as_offered(value, slack, instance))
    return stated


def _as_offered(value: float, slack: float, instance: Instance) -> float:
    nearest = min(instance.frequencies, key=lambda offered: abs(offered - value))
    return nearest if abs(nearest - value) <= slack else value


def _frequency(
    layout: Layout, route: TableRoute, stated: list[float | None], instance: Instance
) -> float | None:
    """What the table states, or else a trip on each of the route's weekdays."""
    table, column = layout.table, layout.columns.get("frequency")
    by_days = len(route.weekdays) * periods_in_year(Period("week"), instance.days_per_year)
    by_days = by_days and _as_offered(by_days, _SAME_RHYTHM * by_days, instance)
    if route.weekdays and column == layout.columns.get("weekdays"):
        return by_days
    blocks = dict.fromkeys(map(tuple, route.trips))
    values = [v for rows in blocks if (v := _shared(table, column, list(rows), stated.__getitem__))]
    if not values:
        return by_days or None
    # Rows for Monday and for Thursday may each state their own trips, or both the route's.
    total = values[0] if set(values) == {by_days} else sum(values)
    total = _as_offered(total, _SHOWN_DECIMALS, instance) if len(values) > 1 else total
    is_every_few_weeks = len(route.weekdays) == 1 and total < by_days
    if by_days and not math.isclose(total, by_days) and not is_every_few_weeks:
        table.warn(
            f"row {table.row_numbers[route.trips[0][0]]}: its weekdays make {by_days:.6g} trips a "
            f"year and its frequency says {total:.6g}, which is taken; make them agree"
        )
    return float(total)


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
