"""Unused columns of a planner's table that contradict the routes as they were read."""

from itertools import groupby

from irpmodel.io.tables.plans.plan_layout import Layout
from irpmodel.io.tables.plans.plan_routes import TableRoute
from irpmodel.io.tables.sheets.cells import hours_of, text_of
from irpmodel.io.tables.sheets.vocabulary import Words
from irpmodel.problem.errors import quote_some

_OF_A_SITE = Words(
    "city town suburb region area zone district county state country post* zip* type format chain "
    "brand banner category status priority window open* close* note* comment* remark* product*"
)
_ARRIVAL = Words("eta arrival arrive* ankunft* llegada arrivée")
_TIME = Words("time zeit uhrzeit hora heure")


def warn_of_unused_columns(layout: Layout, routes: list[TableRoute]) -> None:
    table = layout.table
    if layout.is_ours or layout.has_lists:
        return
    for column in layout.unused:
        header, texts = table.header[column], list(map(text_of, table.column(column)))
        trips = [[texts[row] for row in rows] for route in routes for rows in route.trips]
        is_time = _ARRIVAL.occur_in(header) or _TIME.spell(header)
        if _OF_A_SITE.occur_in(header) or not text_of(header):
            continue
        if "stop" not in layout.columns and _gives_another_order(trips, is_time):
            fix = "sort the rows by it" if is_time else "give --column stop=HEADER"
            table.warn(
                f"the stops are taken in the order of the rows, and column {table.title(column)} "
                f"has them in another; if that is the order of the visits, {fix}"
            )
        elif not layout.names_routes and (parts := _parts(trips, bool(layout.route))):
            table.warn(
                f"rows with {quote_some(parts)} in column {table.title(column)} are read as one "
                "route; if that column tells trips apart, give --column route=HEADER"
            )


def _gives_another_order(trips: list[list[str]], is_time: bool) -> bool:
    """Whether it numbers or times the stops of every trip, and not as the rows run."""
    if is_time:
        keys = [[hours_of(text) or 0 for text in trip] for trip in trips]
        is_order = all(map(all, keys))
    else:
        keys = [[int(t) if t.isdecimal() and len(t) < 9 else -1 for t in trip] for trip in trips]
        is_order = any(
            all(sorted(trip) == list(range(first, first + len(trip))) for trip in keys)
            for first in (0, 1)
        )
    return is_order and any(trip != sorted(trip) for trip in keys)


def _parts(trips: list[list[str]], has_trucks: bool) -> list[str]:
    """The values that cut a trip into runs of rows, as those of two trips would."""
    runs = [[text for text, _ in groupby(trip)] for trip in trips]
    if 1.5 * sum(map(len, runs)) > sum(map(len, trips)) or any(len(set(r)) < len(r) for r in runs):
        return []
    parts = next((run for run in runs if len(run) > 1 and all(run)), [])
    counts_up = parts == [str(number + 1) for number in range(len(parts))]
    is_amount = has_trucks and not counts_up and not any(map(str.isalpha, "".join(parts)))
    return [] if is_amount else parts
