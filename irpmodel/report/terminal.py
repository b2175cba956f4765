"""Summaries in plain text."""

import shutil
from collections import Counter
from collections.abc import Iterable, Sequence
from textwrap import TextWrapper

from heuristics.core.control import gap_text
from irpmodel.io.details import Details, fleets_in_use
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.errors import counted, printable
from irpmodel.problem.evaluation import Evaluation
from irpmodel.problem.fleet_use import FleetUse, fleet_assumptions
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan
from irpmodel.problem.result import Result
from irpmodel.problem.week import WEEKS_A_YEAR
from irpmodel.report import columns, words

MOST_ROUTES_SHOWN = 50
MOST_SHELVES_SHOWN = 20
NARROWEST_STOP_LIST = 24
LONGEST_NAME = 24


def table(rows: Sequence[Sequence[str]], left: Sequence[int] = ()) -> list[str]:
    """Rows as aligned lines. Columns are set flush right, except those in `left`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if i in left else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def paragraphs(notes: Iterable[str], widest: int = 100) -> list[str]:
    """Each note after a blank line."""
    width = min(widest, shutil.get_terminal_size((100, 24)).columns)
    wrapper = TextWrapper(max(40, width), break_on_hyphens=False, break_long_words=False)
    return [line for note in notes for line in ("", *wrapper.wrap(note))]


def result_summary(result: Result) -> str:
    if result.saving is None:
        direct = ["Direct shipping", "-", "no comparison: it is impossible, or free"]
    else:
        direct = ["Direct shipping", f"{result.direct_cost:,.2f}", words.saving_text(result)]
    verdict = "proven optimal" if result.status == "optimal" else "the most that any plan can save"
    figures = [
        *_cost_rows(result.evaluation),
        direct,
        ["Lower bound", f"{result.lower_bound:,.2f}", f"by {result.bound_argument}"],
        ["Gap", gap_text(result.gap), verdict],
        *_truck_rows(result.instance, result.plan),
        ["Status", result.status, f"{result.method}, {result.seconds:.1f} s, seed {result.seed}"],
    ]
    lines = _route_lines(result.instance, result.plan, result.evaluation)
    uses = fleets_in_use(result.instance, result.plan, result.evaluation)
    lines += [*fleet_lines(result.instance, uses), "", *table(figures, left=(0, 2))]
    if result.caveat:
        lines += ["", result.caveat]
    lines += paragraphs(words.overflow_notes(result.instance, result.evaluation))
    lines += paragraphs(fleet_assumptions(result.instance, uses))
    lines += paragraphs(words.calendar_notes(result.instance, result.plan))
    return "\n".join(lines) + "\n"


def check_summary(instance: Instance, plan: Plan, evaluation: Evaluation) -> str:
    figures = _cost_rows(evaluation)
    uses = fleets_in_use(instance, plan, evaluation)
    if uses and plan.calendar:
        trucks = sum(use.trucks for use in uses)
        figures.append(["Trucks", f"{trucks:,}", words.cycle_text(instance, plan.calendar)])
    else:
        plan = plan.replace(calendar=None)
    lines = [*_route_lines(instance, plan, evaluation), *fleet_lines(instance, uses)]
    lines += ["", *table(figures, left=(0, 2))]
    notes = [*words.overflow_notes(instance, evaluation), *fleet_assumptions(instance, uses)]
    lines += [*paragraphs(notes), ""]
    if evaluation.feasible:
        lines.append("The plan is feasible.")
    else:
        lines.append(f"The plan breaks {counted(len(evaluation.violations), 'rule')}:")
        lines += [f"  {violation}" for violation in evaluation.violations]
    if any(route.stops for route in plan.routes) and not any(r.stops for r in evaluation.routes):
        lines += ["", "None of its stops is a retailer here. Is it the plan of another network?"]
    return "\n".join(lines) + "\n"


def fleet_lines(instance: Instance, uses: Sequence[FleetUse]) -> list[str]:
    """The paper's problem has one kind of truck, and needs no table of them."""
    if not (uses and instance.network_keys):
        return []
    return ["", *_titled(columns.fleet_rows(uses)), *paragraphs([words.FLEET_KEY])[1:]]


def _truck_rows(instance: Instance, plan: Plan) -> list[list[str]]:
    if plan.calendar is None:
        return []
    cycle = f"{words.cycle_text(instance, plan.calendar)}; {words.fleet_verdict(plan.calendar)}"
    if plan.calendar.lower_bound != plan.calendar.trucks:
        cycle += " ('irp calendar' tries harder)"
    return [["Trucks", f"{plan.calendar.trucks:,}", cycle]]


def heading(instance: Instance, text: str) -> str:
    return f"{printable(instance.name)}: {text}" if instance.name else text


def more_routes(count: int) -> list[str]:
    """The line for the routes that a table of `count` leaves out."""
    rest = count - MOST_ROUTES_SHOWN
    return [f"... and {rest:,} more; --json lists them all"] if rest > 0 else []


def _cost_rows(evaluation: Evaluation) -> list[list[str]]:
    total = evaluation.cost
    parts = words.cost_parts(evaluation)
    shares = 0 < total < float("inf")
    rows = [[k, f"{v:,.2f}", f"{v / total:.0%}" if shares else ""] for k, v in parts.items()]
    return [*rows, ["Cost a year", f"{total:,.2f}", ""]]


def _route_lines(instance: Instance, plan: Plan, evaluation: Evaluation) -> list[str]:
    routes = evaluation.routes
    size = f"{counted(len(instance.retailers), 'retailer')} on {counted(len(routes), 'route')}"
    title = heading(instance, size)
    if not routes:
        return [title]
    details, shown = Details.of(instance, plan, routes), routes[:MOST_ROUTES_SHOWN]
    cycle = plan.calendar.cycle_days if plan.calendar else None
    has_days = bool(cycle or details.weekdays)
    has_trips = not all(route.service.rhythm.pattern for route in routes)
    rows = [
        {"Route": str(number)}
        | ({"Trips/yr": f"{route.frequency:g}"} if has_trips else {})
        | ({"Days": words.days_text(planned, cycle)} if has_days else {})
        | {title: _name(text) for title, text in columns.service_cells(details, route).items()}
        | _trip_cells(route)
        for number, (planned, route) in enumerate(zip(plan.routes, shown, strict=False), 1)
    ]
    header, *body = _titled(rows, numbers=() if details.weekdays else ("Days",))
    room = max(NARROWEST_STOP_LIST, shutil.get_terminal_size((100, 24)).columns - len(header) - 3)
    lines = [f"{title} ({_mix(routes)})", "", header]
    lines += [f"{line}  {_stop_list(r, room)}" for line, r in zip(body, shown, strict=True)]
    return lines + more_routes(len(routes)) + _shelf_lines(details, routes)


def _mix(routes: Sequence[RouteCost]) -> str:
    counts = sorted(Counter(route.frequency for route in routes).items(), reverse=True)
    if all(route.service.rhythm.pattern for route in routes):
        trips = sum(route.frequency for route in routes) / WEEKS_A_YEAR
        return f"{trips:,g} trip{'' if trips == 1 else 's'} a week"
    return ", ".join(f"{count:,} at {frequency:g}" for frequency, count in counts) + " trips a year"


def _trip_cells(route: RouteCost) -> dict[str, str]:
    return {
        "Load": f"{route.load:,.1f}",
        "Full": f"{route.load / route.service.vehicle.capacity:.0%}",
        "Overflow": f"{route.overflow_chance:.0%}",
        "Length": f"{route.length:,.1f}",
        "Cost/yr": f"{route.cost:,.2f}",
        "Stops": str(len(route.stops)),
    }


def _shelf_lines(details: Details, routes: Sequence[RouteCost]) -> list[str]:
    shelves = columns.shelves(routes) if details.at_stops else []
    if not shelves:
        return []
    rows = [
        {"Route": str(shelf.number)} | columns.shelf_cells(details, shelf, _name)
        for shelf in shelves[:MOST_SHELVES_SHOWN]
    ]
    lines = ["", *_titled(rows)]
    if rest := len(shelves) - len(rows):
        lines.append(f"... and {rest:,} more; --json lists them all, as does a .csv or .xlsx plan")
    return [*lines, words.BY_DAY] if details.weekdays else lines


def _titled(rows: Sequence[dict[str, str]], numbers: Sequence[str] = ()) -> list[str]:
    """Rows of cells by title as aligned lines. `numbers` are titles that hold no words here."""
    left = columns.flush_left([title if title not in numbers else "" for title in rows[0]])
    return table([list(rows[0]), *(list(row.values()) for row in rows)], left)


def _name(id: str) -> str:
    return words.short(id, LONGEST_NAME)


def _stop_list(route: RouteCost, room: int) -> str:
    text = " > ".join(printable(stop.id) for stop in route.stops)
    if len(text) <= room:
        return text
    return text[: room - 4].rsplit(" > ", 1)[0] + " ..."
