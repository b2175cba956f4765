"""The ways in which a matrix says that there is no road, or gives only half of its pairs."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from irpmodel.io.tables.sheets.cells import NOTHING
from irpmodel.problem.errors import counted, quote, quote_some

Values = NDArray[np.float64]

NO_ROAD = frozenset(
    {*NOTHING, "inf", "+inf", "infinity", "∞", "x", "--", "nil", "\\n", "undefined"}
    | {"no road", "no route", "unreachable", "zero_results", "not_found"}
)
NEGATIVE_MARKERS = (-1, -99, -999, -9999, -99999, -(2**31))

_INTEGER_LIMITS = {float(2**bits - less) for bits in (15, 16, 31, 32, 53) for less in (0, 1)}
_NINES = {10.0**digits - less for digits in range(3, 16) for less in (1, 0.1, 0.01)}
_VAST = 1e12  # more than the way around the earth, in millimetres
_MOST_MARKERS = 4


def settle_missing(values: Values, warn: Callable[[str], None]) -> None:
    """Make every missing road infinite, and the diagonal zero, in place."""
    np.fill_diagonal(values, 0)
    values[np.isnan(values)] = math.inf
    marked = (values < 0) | ((values >= _smallest_marker(values)) & (values < math.inf))
    if marked.any():
        warn(
            f"{quote_some(np.unique(values[marked]).tolist(), 4)} is taken to mean no road, for "
            f"{counted(int(marked.sum()), 'pair')}; leave such cells blank to say so"
        )
        values[marked] = math.inf
    longest = _largest_below(values, math.inf)
    if longest >= 500 and 0 < _largest_below(values, longest) < longest / 20:
        warn(
            f"{quote(longest)} is over 20 times every other figure, and is kept; "
            "if it stands for no road, leave those cells blank"
        )
    if _is_half_a_table(values):
        warn("each pair has one direction only, and no way back; both are taken as equal")
        np.minimum(values, values.T, out=values)
    elif _is_half_zeros(values):
        warn("each pair has one direction only, and 0 for the other; both are taken as equal")
        values[:] = np.where(values == 0, values.T, values)


def _smallest_marker(values: Values) -> float:
    """Go down the largest values, while each is one that no real road would be given."""
    top = _largest_below(values, math.inf)
    smallest = _VAST if top >= _VAST else math.inf
    top = _largest_below(values, _VAST) if top >= _VAST else top
    for _ in range(_MOST_MARKERS):
        lead = _needed_lead(top)
        if lead == math.inf:
            break
        # A program may add a little to a huge marker, so what is nearly as large goes with it.
        rest = _largest_below(values, top / 2 if lead > 100 else top)
        if top > lead * rest and (rest or lead < 20):
            smallest = float(values.min(where=values > rest, initial=top))
        top = rest
    return smallest


def _largest_below(values: Values, limit: float) -> float:
    return float(values.max(where=values < limit, initial=0))


def _needed_lead(value: float) -> float:
    """How many times the longest other road a value must be, to be a marker."""
    if value in _INTEGER_LIMITS or value in _NINES:
        return 1 if value > 2**16 else 3
    if value >= 1e4 and float(f"{value:.0e}") == value:
        return 20 if value >= 1e6 else 100
    return 1000 if value >= 1e6 else math.inf


def _is_half_a_table(values: Values) -> bool:
    """Whether no pair has both directions and no route exists, as in a triangular table."""
    roads = np.isfinite(values)
    if len(roads) < 3 or (roads[0] & roads[:, 0]).sum() > 1 or (roads & roads.T).sum() > len(roads):
        return False
    return not (reached(roads) & roads[:, 0])[1:].any()


def reached(roads: NDArray[np.bool_], depots: int = 1) -> NDArray[np.bool_]:
    """The sites to which some chain of roads leads from a depot."""
    found = frontier = np.asarray(roads[:depots].any(axis=0))
    while frontier.any() and not found.all():
        frontier = roads[frontier].any(axis=0) & ~found
        found = found | frontier
    return found


def _is_half_zeros(values: Values) -> bool:
    """Whether some roads have a length, and all of those have 0 for the way back."""
    roads = (values > 0) & (values < math.inf)
    if (roads[0] & roads[:, 0]).any():  # The usual case, settled at a glance.
        return False
    return bool(roads.any()) and not values.T[roads].any()
