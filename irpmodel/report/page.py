"""The report: one HTML page with its style, script and map inside."""

import math
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import jinja2
import numpy as np

from heuristics.core.control import OPTIMAL_GAP, gap_text
from irpmodel.io.details import Details, stocks
from irpmodel.io.files import PathLike, check_writable, checked_ending, write_atomically
from irpmodel.operate.estimates import model_overflow_rate
from irpmodel.problem.errors import InputError, counted, printable, quote
from irpmodel.problem.evaluation import Evaluation, sites_from_plan
from irpmodel.problem.fleet_use import fleet_assumptions, fleet_use
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan
from irpmodel.problem.result import Result
from irpmodel.problem.timing import clock_text
from irpmodel.problem.validation import check_functions
from irpmodel.report import PAGE_ENDINGS, columns, layout, words
from irpmodel.report.findings import Findings, Operation, findings_of_plan, findings_of_result
from irpmodel.report.replays import page_section
from irpmodel.version import __version__

MAP_SIZE, MAP_MARGIN = 1000, 45
DAYS_A_BLOCK = 14
MOST_SLOTS = 15_000
"""Beyond this many trips the page shows only the calendar's first days, and stays quick."""

_CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def write_report(
    thing: Result | Plan,
    path: PathLike,
    instance: Instance | None = None,
    *,
    baseline: Plan | None = None,
    history: Any = None,
    time_limit: float = 5.0,
    on_notice: Callable[[str], object] | None = None,
) -> None:
    """Write the page for a result, or for a plan and its instance.

    Args:
        baseline: Today's plan, to compare with.
        history: Daily sales, as a file or a data frame. The page begins with a replay on them.
        time_limit: Seconds for proving a gap, where a plan brings none for this instance.
        on_notice: Called with each warning about the plans. The page shows them too.
    """
    checked_ending(path, PAGE_ENDINGS)
    check_writable(path)
    check_functions(on_notice=on_notice)
    notice = on_notice or (lambda text: None)
    if isinstance(thing, Result):
        found = findings_of_result(thing, baseline)
    elif isinstance(thing, Plan) and instance is not None:
        found = findings_of_plan(instance, thing, baseline, time_limit, notice)
    else:
        raise InputError(f"cannot report on {quote(thing)}; give a Result, or a Plan and instance")
    for note in _plan_notes(found):
        notice(note)
    plan = thing.plan if isinstance(thing, Result) else thing
    replay = page_section(found.instance, plan, baseline, history, on_notice)
    page = _environment().get_template("page.html").render(_context(found), replay=replay)
    write_atomically(path, page)


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("irpmodel.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "f": format,
        "amount": _amount,
        "bound": lambda value: _amount(value, math.floor),
        "units": words.units,
        "clock": clock_text,
        "gap": lambda gap: gap_text(gap, digits=1),
        "text": lambda name: _CONTROL_CHARACTERS.sub(lambda match: printable(match[0]), name),
        "ink": layout.ink_on,
    }
    environment.globals |= {"words": words, "columns": columns, "stocks": stocks}
    environment.globals |= {"counted": counted, "version": __version__}
    return environment


def _amount(value: float, rounding: Callable[[float], int] = round) -> str:
    """A whole number, unless fewer than three digits would show."""
    places = min(6, max(0, 2 - math.floor(math.log10(abs(value))))) if value else 0
    return f"{rounding(value * 10**places) / 10**places:z,.{places}f}"


def _plan_notes(found: Findings) -> list[str]:
    return [*found.proposal.notes, *(found.baseline.notes if found.baseline else ())]


def _context(found: Findings) -> dict[str, Any]:
    instance, plan, evaluation = found.instance, found.proposal.plan, found.proposal.evaluation
    today = found.baseline.evaluation if found.baseline else None
    details = Details.of(instance, plan, evaluation.routes)
    return {
        "found": found,
        "instance": instance,
        "plan": plan,
        "evaluation": evaluation,
        "today": today,
        "today_shelves": {
            (shelf.retailer, shelf.product): shelf
            for shelf in columns.shelves(today.routes if today else ())
        },
        "details": details,
        "cycle": plan.calendar.cycle_days if plan.calendar else None,
        "has_days": bool(plan.calendar or details.weekdays),
        "has_trips": not all(route.service.rhythm.pattern for route in evaluation.routes),
        "comparison": _comparison(found),
        "is_optimal": found.gap is not None and found.gap <= OPTIMAL_GAP,
        "warnings": [*_plan_notes(found), *([found.caveat] if found.caveat else [])],
        "overflowing": set(words.often_overflowing(evaluation)),
        "colours": layout.rhythm_colours(instance, evaluation),
        "cost_colours": layout.COST_COLOURS,
        "route_counts": Counter(route.service.rhythm for route in evaluation.routes),
        "map": _map(instance, plan, evaluation),
        "calendar": _calendar(instance, found.proposal),
    }


def _comparison(found: Findings) -> list[tuple[str, float, float, str]]:
    """Rows of name, today's figure, the plan's, and their format."""
    if found.baseline is None:
        return []
    before, after = (_totals(found.instance, each) for each in (found.baseline, found.proposal))
    return [(k, before[k][0], value, style) for k, (value, style) in after.items() if k in before]


def _totals(instance: Instance, operation: Operation) -> dict[str, tuple[float, str]]:
    evaluation, calendar = operation.evaluation, operation.plan.calendar
    routes = evaluation.routes
    money = {"Cost a year": evaluation.cost, **words.cost_parts(evaluation)}
    counts = {
        "Routes": len(routes),
        **({"Trucks": calendar.trucks} if calendar and calendar.trucks else {}),
        "Trips a year": sum(route.frequency for route in routes),
        "Distance a year": sum(route.frequency * route.length for route in routes),
        "Overflowing trips a year": sum(
            r.frequency * model_overflow_rate(instance, r) for r in routes
        ),
    }
    # Rounded here, so that the changes on the page are those between the figures on it.
    return {
        name: (round(value, places), f",.{places}f")
        for figures, places in ((money, 2), (counts, 0))
        for name, value in figures.items()
    }


def _map(instance: Instance, plan: Plan, evaluation: Evaluation) -> dict[str, Any]:
    points, stretch, is_schematic = layout.positions(instance)
    points = points * (1, -stretch)  # on a screen, y points down
    extent = np.ptp(points, axis=0)
    scale = (MAP_SIZE - 2 * MAP_MARGIN) / (extent.max() or 1)
    size = np.maximum(extent * scale + 2 * MAP_MARGIN, (MAP_SIZE, MAP_SIZE / 2))
    points = (points - points.min(axis=0) - extent / 2) * scale + size / 2
    places = [f"{x:.2f} {y:.2f}" for x, y in points]
    return {
        "width": f"{size[0]:.0f}",
        "height": f"{size[1]:.0f}",
        "depots": [(instance.sites[s].id, places[s]) for s in layout.depot_numbers(instance)],
        "homes": [places[route.service.fleet.site] for route in evaluation.routes],
        "tours": [[places[site] for site in tour] for tour in sites_from_plan(instance, plan)],
        "weight": f"{layout.line_weight(instance):.2f}",
        "most_numbered": layout.MOST_NUMBERED,
        "is_schematic": is_schematic,
    }


def _calendar(instance: Instance, operation: Operation) -> dict[str, Any] | None:
    calendar = operation.plan.calendar
    if calendar is None:
        return None
    lanes = layout.lanes(instance, operation.plan, operation.evaluation)
    slots_a_day = sum(len(lane.slots) for lane in lanes) / calendar.cycle_days
    shown = min(calendar.cycle_days, max(1, int(MOST_SLOTS / slots_a_day)))
    rows: list[tuple[layout.Lane, dict[int, list[layout.Slot]]]] = [(lane, {}) for lane in lanes]
    for lane, cells in rows:
        for slot in lane.slots:
            cells.setdefault(slot.day, []).append(slot)
    days = range(1, shown + 1)
    uses = fleet_use(instance, operation.plan, operation.evaluation.routes)
    return {
        "blocks": [days[first : first + DAYS_A_BLOCK] for first in range(0, shown, DAYS_A_BLOCK)],
        "rows": rows,
        "day_hours": {r.service.vehicle.hours_per_day for r in operation.evaluation.routes},
        "days_shown": shown,
        "fleets": columns.fleet_rows(uses) if instance.network_keys else [],
        "notes": fleet_assumptions(instance, uses) + words.calendar_notes(instance, operation.plan),
    }
