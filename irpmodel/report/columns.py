"""The columns that a real network adds to a table of routes or stops, as plain text."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from irpmodel.io.details import Details, levels_by_day, stocks
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.fleet_use import FleetUse
from irpmodel.problem.stock import StopCost
from irpmodel.problem.timing import clock_text
from irpmodel.report import words

NAMES = ("Days", "Vehicle", "Depot", "Retailer", "Product")
"""The titles of columns that hold words, which are set flush left."""


def service_cells(details: Details, route: RouteCost) -> dict[str, str]:
    """By title: who drives the route, from where and when."""
    fleet = route.service.fleet
    cells = (
        (details.vehicle, "Vehicle", fleet.vehicle.id or ""),
        (details.depot, "Depot", fleet.depot.id),
        (details.start, "Start", clock_text(route.timing.start)),
    )
    return {title: text for is_shown, title, text in cells if is_shown}


class Shelf(NamedTuple):
    """One product at one stop. Routes and places count from 1."""

    number: int
    route: RouteCost
    place: int
    retailer: str
    product: str
    stock: StopCost


def shelves(routes: Sequence[RouteCost]) -> list[Shelf]:
    return [
        Shelf(number, route, place, stop.id, *stock)
        for number, route in enumerate(routes, 1)
        for place, stop in enumerate(route.stops, 1)
        for stock in stocks(stop)
    ]


def arrival_cell(details: Details, route: RouteCost, place: int) -> dict[str, str]:
    """By title: the time at the route's stop in this place, from 1."""
    time = clock_text(route.timing.arrivals[place - 1])
    if not details.arrivals:
        return {}
    return {"Arrives": time} if details.start else {"After start": f"+{time}"}


def level_cells(details: Details, route: RouteCost, stock: StopCost) -> dict[str, str]:
    """By weekday: the level to order up to. A route with no pattern has one for every day."""
    levels = levels_by_day(route, stock) or dict.fromkeys(details.weekdays, stock.order_up_to)
    return {day: words.units(levels[day]) if day in levels else "" for day in details.weekdays}


def shelf_cells(details: Details, shelf: Shelf, name: Callable[[str], str] = str) -> dict[str, str]:
    """By title. `name` makes a user's id fit to show."""
    stock = shelf.stock
    return {
        "Retailer": name(shelf.retailer),
        **arrival_cell(details, shelf.route, shelf.place),
        **({"Product": name(shelf.product)} if details.products else {}),
        "Mean delivery": words.units(stock.delivery_size),
        "Safety stock": words.units(stock.safety_stock),
        **(
            level_cells(details, shelf.route, stock)
            or {"Order-up-to level": words.units(stock.order_up_to)}
        ),
    }


def fleet_rows(uses: Sequence[FleetUse]) -> list[dict[str, str]]:
    """By title: each fleet's trucks and how full their days are. `words.FLEET_KEY` explains."""
    rows = []
    for use in uses:
        vehicle = use.fleet.vehicle
        counts = {"Trucks": use.trucks, "At least": use.lower_bound, "Count": vehicle.count}
        rows.append(
            {
                "Vehicle": words.short(vehicle.id or "-"),
                "Depot": words.short(use.fleet.depot.id),
                **{title: "-" if n is None else f"{n:,}" for title, n in counts.items()},
                "Days full": f"{use.utilisation:.0%}",
                "Longest day": f"{use.longest_day:.1f} of {vehicle.hours_per_day:g} h",
                "Most trips": f"{use.most_trips:,}",
            }
        )
    blank = {title for row in rows[:1] for title in row if all(r[title] == "-" for r in rows)}
    return [{title: text for title, text in row.items() if title not in blank} for row in rows]


def flush_left(titles: Sequence[str]) -> list[int]:
    return [column for column, title in enumerate(titles) if title in NAMES]
