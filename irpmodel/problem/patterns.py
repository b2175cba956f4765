"""The delivery patterns that are worth offering for a week."""

from collections.abc import Collection, Iterable, Sequence
from itertools import combinations, groupby

from irpmodel.problem.instance import Instance
from irpmodel.problem.week import WEEKDAYS, Pattern, Rhythm

_ROUNDING = 1 + 1e-9  # Equal shares, added in another order, differ in their last digit.


def offered_patterns(instance: Instance, every: bool = False) -> tuple[Pattern, ...]:
    """For each number of trips, those that no other beats on both peak and stock.

    That holds on the open days, and on the days that any retailers on one route could share.
    Under a `count` a route may have to give way to another, so then `every` pattern is offered.
    """
    assert instance.week is not None
    limits = {frozenset(r.delivery_days) for r in instance.retailers if r.delivery_days}
    open_days = [day for day, weight in zip(WEEKDAYS, instance.week, strict=True) if weight]
    offered: set[Rhythm] = set()
    for days in (open_days, *_shared(limits)):
        rhythms = _rhythms_on(days, instance.week)
        offered.update(rhythms if every or instance.has_limited_fleet else _unbeaten(rhythms))
    patterns = [rhythm.pattern for rhythm in offered if rhythm.pattern]
    return tuple(sorted(patterns, key=lambda pattern: (pattern.trips, pattern.weekdays)))


def _shared(limits: Iterable[frozenset[str]]) -> set[frozenset[str]]:
    """Every intersection of these sets of days that is not empty."""
    shared: set[frozenset[str]] = set()
    for days in limits:
        shared |= {days, *(days & other for other in shared if days & other)}
    return shared


def _rhythms_on(days: Collection[str], week: Sequence[float]) -> list[Rhythm]:
    """Fewest trips first. A trip after which nothing is sold until the next is of no use."""
    patterns = [Pattern(days=(day,), every_weeks=weeks) for weeks in (4, 2) for day in days]
    for visits in range(1, len(days) + 1):
        patterns += [Pattern(days=chosen) for chosen in combinations(days, visits)]
    rhythms = (Rhythm.of_pattern(pattern, week) for pattern in patterns)
    return [rhythm for rhythm in rhythms if all(rhythm.covers)]


def _unbeaten(rhythms: list[Rhythm]) -> list[Rhythm]:
    def is_as_good(one: Rhythm, other: Rhythm) -> bool:
        return one.peak <= other.peak * _ROUNDING and one.stock <= other.stock * _ROUNDING

    groups = [list(group) for _, group in groupby(rhythms, lambda rhythm: rhythm.trips)]
    return [
        rhythm
        for rivals in groups
        for rhythm in rivals
        if not any(is_as_good(rival, rhythm) and not is_as_good(rhythm, rival) for rival in rivals)
    ]
