"""What a week changes among the settings with which an instance is read."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.problem.errors import InputError, counted, quote, quote_some
from irpmodel.problem.instance import Instance
from irpmodel.problem.patterns import offered_patterns
from irpmodel.problem.settings import flag
from irpmodel.problem.validation import LARGEST
from irpmodel.problem.week import DAYS_A_YEAR

Week = tuple[float, ...]


def checked_week(week: Any) -> Week | bool:
    """Seven weights; or whether they are to be estimated."""
    if week is None or isinstance(week, bool | np.bool):
        return bool(week)
    weights = np.asarray(week).tolist() if hasattr(week, "__array__") else week
    is_list = isinstance(weights, list | tuple) and len(weights) == 7
    if not is_list or not all(isinstance(w, Real) and 0 <= float(w) <= LARGEST for w in weights):
        raise InputError(
            f"week is {quote(weights)}; give seven weights of sales, Monday first, and 0 for a "
            "closed day, or have them estimated from a history with --week (week=True)"
        )
    if not any(weights):
        raise InputError("week has no sales on any day; give some weekday a weight above 0")
    return tuple(map(float, weights))


def under_a_week(settings: Mapping[str, Any], reading: Reading) -> dict[str, Any]:
    """Without those that a week replaces, so that --week can be added to any command."""
    replaced = [name for name in ("days_per_year", "frequencies") if name in settings]
    if replaced:
        is_other_year = settings.get("days_per_year", DAYS_A_YEAR) != DAYS_A_YEAR
        (reading.warn if is_other_year else reading.note)(
            f"The week replaces {' and '.join(map(flag, replaced))}: a year has "
            f"{DAYS_A_YEAR:g} days, closed ones included, and routes run on weekday patterns"
        )
    return {name: value for name, value in settings.items() if name not in replaced}


def patterns_to_offer(settings: Mapping[str, Any], file: Mapping[str, Any]) -> str | None:
    """ "best" or "all"; or None if they are listed, or there is no week to offer them for."""
    patterns = settings.get("patterns")
    if patterns is None:
        return "best" if "week" in settings and not file.get("patterns") else None
    if "week" not in settings and not file.get("week"):
        raise InputError(
            "--patterns needs a week; add --week, or --week-weights with seven weights"
        )
    word = patterns.strip().lower() if isinstance(patterns, str) else None
    return word if word in ("best", "all") else None


def awaiting_patterns(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings for an instance that `with_offered_patterns` will complete."""
    return {**settings, "patterns": "Mon"}  # It needs one, and the offer depends on the instance.


def with_offered_patterns(instance: Instance, offer: str, reading: Reading) -> Instance:
    patterns = offered_patterns(instance, every=offer == "all")
    shown = quote_some(list(map(str, patterns)), 16)
    why = ", all that a limited fleet could need" if instance.has_limited_fleet else ""
    reading.note(f"Offered: {counted(len(patterns), 'pattern')}{why} (--patterns): {shown}")
    return instance.replace(patterns=patterns)
