"""Phrases and warnings that the terminal, the plots and the page share."""

from irpmodel.problem.calendar_rules import is_timed, is_whole, trips_in_cycle
from irpmodel.problem.cost import RouteCost
from irpmodel.problem.errors import quote_some
from irpmodel.problem.evaluation import Evaluation
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Calendar, Plan, Route

HIGH_OVERFLOW = 0.0501
"""Just above what a load_service_level of 0.95 allows."""


def cost_parts(priced: Evaluation | RouteCost) -> dict[str, float]:
    return {
        "Transport": priced.transport_cost,
        "Cycle stock": priced.cycle_stock_cost,
        "Safety stock": priced.safety_stock_cost,
    }


def often_overflowing(evaluation: Evaluation) -> list[int]:
    """Route numbers. A load that is certain to be too large is a broken rule, and not a risk."""
    numbered = enumerate(evaluation.routes, 1)
    return [n for n, route in numbered if route.load_std and route.overflow_chance > HIGH_OVERFLOW]


def overflow_notes(instance: Instance, evaluation: Evaluation) -> list[str]:
    numbers = often_overflowing(evaluation)
    if not numbers:
        return []
    worst = max(evaluation.routes[number - 1].overflow_chance for number in numbers)
    share, routes = (f"up to {worst:.0%}", "routes") if numbers[1:] else (f"{worst:.0%}", "route")
    level = instance.vehicle.load_service_level
    mend = f"load_service_level is {level:g}; solve with --load-service-level 0.95 for 5% at most"
    if level >= 0.95:
        mend = f"Solve again to meet the load_service_level of {level:g}"
    where = f"{share} of the trips of {routes} {quote_some(numbers)}"
    return [f"Orders will not fit the truck on {where}. {mend}."]


def fleet_verdict(calendar: Calendar) -> str:
    if calendar.lower_bound is None:
        return "on the busiest day"
    if calendar.lower_bound == calendar.trucks:
        return "the fewest that these routes allow"
    return f"these routes need at least {calendar.lower_bound:,}"


def days_text(route: Route, cycle: int) -> str:
    """Short enough for a column: "daily", "odd", "1, 8" or "1, 4, 7, ..."."""
    days = sorted(route.days)
    if len(days) >= cycle:
        return "daily" if len(days) == cycle else rhythm(len(days), cycle)
    if 2 * len(days) == cycle > 2:
        return "odd" if days[0] == 1 else "even"
    return ", ".join(map(str, days if len(days) <= 4 else [*days[:3], "..."]))


def calendar_notes(instance: Instance, plan: Plan) -> list[str]:
    """Where the plan's calendar departs from the model, in plain words."""
    if plan.calendar is None:
        return []
    frequencies = sorted({route.frequency for route in plan.routes})
    notes = [
        n for f in frequencies if (n := _frequency_note(instance, f, plan.calendar.cycle_days))
    ]
    if not is_timed(instance):
        notes.append("With no speed or service_hours to time it, a trip takes a truck's whole day.")
    if any(not route.trucks for route in plan.routes):
        notes.append(
            f"A trip of over {instance.vehicle.hours_per_day:g} hours (hours_per_day) takes any "
            "free truck, and keeps it for whole days."
        )
    return notes


def _frequency_note(instance: Instance, frequency: float, cycle: int) -> str | None:
    trips, year = trips_in_cycle(instance, frequency, cycle), instance.days_per_year
    is_as_planned = is_whole(frequency * cycle / year)
    if is_as_planned and not (cycle % trips and trips % cycle):
        return None
    note = f"{frequency:g} trips a year do not divide {year:g} days: such a route runs "
    note += rhythm(trips, cycle)
    if not is_as_planned:
        note += f", which is {trips * year / cycle:.1f} trips a year"
    return f"{note}. Its cost and stock levels remain those of {frequency:g} evenly spaced trips."


def rhythm(trips: int, cycle: int) -> str:
    """Such as "every 7 days" or "every 3 or 4 days"."""
    if trips == cycle:
        return "every day"
    whole, rest = divmod(max(trips, cycle), min(trips, cycle))
    amount = f"{whole} or {whole + 1}" if rest else f"{whole}"
    return f"{amount} times a day" if trips > cycle else f"every {amount} days"
