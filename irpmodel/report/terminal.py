"""Summaries in plain text."""

import shutil
from collections import Counter
from collections.abc import Sequence

from irpmodel.cost import RouteCost
from irpmodel.errors import printable
from irpmodel.evaluation import Evaluation
from irpmodel.instance import Instance
from irpmodel.result import Result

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


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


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
        ["Gap", f"{result.gap:.2%}", verdict],
        ["Status", result.status, f"{result.method}, {result.seconds:.1f} s, seed {result.seed}"],
    ]
    lines = [*_route_lines(result.instance, result.evaluation), "", *table(figures, left=(0, 2))]
    if result.caveat:
        lines += ["", result.caveat]
    return "\n".join(lines) + "\n"


def check_summary(instance: Instance, evaluation: Evaluation) -> str:
    lines = [*_route_lines(instance, evaluation), "", *table(_cost_rows(evaluation), (0, 2)), ""]
    if evaluation.feasible:
        lines.append("The plan is feasible.")
    else:
        lines.append(f"The plan breaks {counted(len(evaluation.violations), 'rule')}:")
        lines += [f"  {violation}" for violation in evaluation.violations]
    return "\n".join(lines) + "\n"


def _cost_rows(evaluation: Evaluation) -> list[list[str]]:
    total = evaluation.cost
    parts = {
        "Transport": evaluation.transport_cost,
        "Cycle stock": evaluation.cycle_stock_cost,
        "Safety stock": evaluation.safety_stock_cost,
    }
    shares = 0 < total < float("inf")
    rows = [[k, f"{v:,.2f}", f"{v / total:.0%}" if shares else ""] for k, v in parts.items()]
    return [*rows, ["Cost a year", f"{total:,.2f}", ""]]


def _route_lines(instance: Instance, evaluation: Evaluation) -> list[str]:
    routes = evaluation.routes
    counts = sorted(Counter(route.frequency for route in routes).items(), reverse=True)
    mix = ", ".join(f"{count:,} at {frequency:g}" for frequency, count in counts)
    heading = f"{counted(len(instance.retailers), 'retailer')} on {counted(len(routes), 'route')}"
    if instance.name:
        heading = f"{printable(instance.name)}: {heading}"
    if not routes:
        return [heading]
    shown = routes[:MOST_ROUTES_SHOWN]
    rows = [["Route", "Trips/yr", "Load", "Full", "Length", "Cost/yr", "Stops"]]
    rows += [_route_row(instance, number, route) for number, route in enumerate(shown, 1)]
    header, *body = table(rows)
    room = max(NARROWEST_STOP_LIST, shutil.get_terminal_size((100, 24)).columns - len(header) - 3)
    lines = [f"{heading} ({mix} trips a year)", "", header]
    lines += [f"{line}  {_stop_list(r, room)}" for line, r in zip(body, shown, strict=True)]
    if len(routes) > len(shown):
        lines.append(f"... and {len(routes) - len(shown):,} more; --json lists them all")
    return lines


def _route_row(instance: Instance, number: int, route: RouteCost) -> list[str]:
    return [
        str(number),
        f"{route.frequency:g}",
        f"{route.load:,.1f}",
        f"{route.load / instance.vehicle.capacity:.0%}",
        f"{route.length:,.1f}",
        f"{route.cost:,.2f}",
        str(len(route.stops)),
    ]


def _stop_list(route: RouteCost, room: int) -> str:
    text = " > ".join(printable(stop.id) for stop in route.stops)
    if len(text) <= room:
        return text
    return text[: room - 4].rsplit(" > ", 1)[0] + " ..."
