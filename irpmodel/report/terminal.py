"""Summaries in plain text."""

import shutil
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from textwrap import TextWrapper

from heuristics.core.control import gap_text
from irpmodel.problem.calendar_rules import trucks_by_day
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.errors import counted, printable
from irpmodel.problem.evaluation import Evaluation
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan
from irpmodel.problem.result import Result
from irpmodel.report import words

MOST_ROUTES_SHOWN = 50
NARROWEST_STOP_LIST = 24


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


def paragraphs(notes: Iterable[str]) -> list[str]:
    """Each note after a blank line."""
    width = min(100, shutil.get_terminal_size((100, 24)).columns)
    wrapper = TextWrapper(max(40, width), break_on_hyphens=False, break_long_words=False)
    return [line for note in notes for line in ("", *wrapper.wrap(note))]


def result_summary(result: Result) -> str:
    if result.saving is None:
        direct = ["Direct shipping", "-", "no comparison: it is impossible, or free"]
    else:
        direct = ["Direct shipping", f"{result.direct_cost:,.2f}", f"saving {result.saving:z.1%}"]
    verdict = "proven optimal" if result.status == "optimal" else "the most that any plan can save"
    figures = [
        *_cost_rows(result.evaluation),
        direct,
        ["Lower bound", f"{result.lower_bound:,.2f}", f"by {result.bound_argument}"],
        ["Gap", gap_text(result.gap), verdict],
        *_fleet_rows(result.plan),
        ["Status", result.status, f"{result.method}, {result.seconds:.1f} s, seed {result.seed}"],
    ]
    lines = _route_lines(result.instance, result.plan, result.evaluation)
    lines += ["", *table(figures, left=(0, 2))]
    if result.caveat:
        lines += ["", result.caveat]
    lines += paragraphs(words.overflow_notes(result.instance, result.evaluation))
    lines += paragraphs(words.calendar_notes(result.instance, result.plan))
    return "\n".join(lines) + "\n"


def check_summary(instance: Instance, plan: Plan, evaluation: Evaluation) -> str:
    figures = _cost_rows(evaluation)
    if any(violation.rule in ("calendar", "no_road") for violation in evaluation.violations):
        plan = plan.replace(calendar=None)
    elif plan.calendar:
        trucks = max(trucks_by_day(instance, plan, evaluation.routes))
        figures.append(["Trucks", f"{trucks:,}", f"in a {plan.calendar.cycle_days}-day cycle"])
    lines = [*_route_lines(instance, plan, evaluation), "", *table(figures, left=(0, 2))]
    lines += [*paragraphs(words.overflow_notes(instance, evaluation)), ""]
    if evaluation.feasible:
        lines.append("The plan is feasible.")
    else:
        lines.append(f"The plan breaks {counted(len(evaluation.violations), 'rule')}:")
        lines += [f"  {violation}" for violation in evaluation.violations]
    if any(route.stops for route in plan.routes) and not any(r.stops for r in evaluation.routes):
        lines += ["", "None of its stops is a retailer here. Is it the plan of another network?"]
    return "\n".join(lines) + "\n"


def _fleet_rows(plan: Plan) -> list[list[str]]:
    if plan.calendar is None:
        return []
    cycle = f"in a {plan.calendar.cycle_days}-day cycle; {words.fleet_verdict(plan.calendar)}"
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
    counts = sorted(Counter(route.frequency for route in routes).items(), reverse=True)
    mix = ", ".join(f"{count:,} at {frequency:g}" for frequency, count in counts)
    size = f"{counted(len(instance.retailers), 'retailer')} on {counted(len(routes), 'route')}"
    title = heading(instance, size)
    if not routes:
        return [title]
    shown = routes[:MOST_ROUTES_SHOWN]
    rows = [["Route", "Trips/yr", "Load", "Full", "Overflow", "Length", "Cost/yr", "Stops"]]
    rows += [_route_row(instance, number, route) for number, route in enumerate(shown, 1)]
    if plan.calendar:
        days = (words.days_text(route, plan.calendar.cycle_days) for route in plan.routes)
        for row, cell in zip(rows, chain(["Days"], days), strict=False):
            row.insert(2, cell)
    header, *body = table(rows)
    room = max(NARROWEST_STOP_LIST, shutil.get_terminal_size((100, 24)).columns - len(header) - 3)
    lines = [f"{title} ({mix} trips a year)", "", header]
    lines += [f"{line}  {_stop_list(r, room)}" for line, r in zip(body, shown, strict=True)]
    return lines + more_routes(len(routes))


def _route_row(instance: Instance, number: int, route: RouteCost) -> list[str]:
    return [
        str(number),
        f"{route.frequency:g}",
        f"{route.load:,.1f}",
        f"{route.load / instance.vehicle.capacity:.0%}",
        f"{route.overflow_chance:.0%}",
        f"{route.length:,.1f}",
        f"{route.cost:,.2f}",
        str(len(route.stops)),
    ]


def _stop_list(route: RouteCost, room: int) -> str:
    text = " > ".join(printable(stop.id) for stop in route.stops)
    if len(text) <= room:
        return text
    return text[: room - 4].rsplit(" > ", 1)[0] + " ..."
