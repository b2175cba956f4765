"""The week, and yearly means and deviations, from sales on each of some dates."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from irpmodel.io.tables.history.daily import weekday_of
from irpmodel.io.tables.history.records import Indices, Numbers
from irpmodel.problem.week import day_shares

Sold = Mapping[tuple[str, str], Numbers]
"""By retailer and product, the sales on each date; NaN where they are not known."""


class Yearly(NamedTuple):
    mean: float
    std: float


class Estimates(NamedTuple):
    """What has fewer than two known open days has no entry."""

    demands: dict[tuple[str, str], Yearly]
    """By retailer and product."""
    load_stds: dict[str, float]
    """By retailer with products, from its totals, so that products may move together."""


def estimate_week(dates: Indices, loads: Iterable[Numbers]) -> tuple[float, ...]:
    """The network's mean total on each weekday. Each of `loads` counts where it is known.

    >>> estimate_week(np.arange(1, 10), [np.array([4, 2, 2, 2, 2, 1, 0, 6, np.nan])])
    (5.0, 2.0, 2.0, 2.0, 2.0, 1.0, 0.0)
    """
    week, weekdays = np.zeros(7), weekday_of(dates)
    for load in loads:
        is_known = ~np.isnan(load)
        days = np.bincount(weekdays[is_known], minlength=7)
        week += np.bincount(weekdays[is_known], load[is_known], 7) / np.maximum(days, 1)
    # Returns may be booked on a closed day. Rounding spares the file a long tail of nines.
    return tuple(float(f"{max(weight, 0):.12g}") for weight in week.tolist())


def date_shares(dates: Indices, week: Iterable[float]) -> Numbers:
    """The share of a year's sales that falls on each date. Some weekday must have a weight."""
    return np.array(day_shares(list(week)))[weekday_of(dates)]


def estimate_yearly(sold: Numbers, shares: Numbers) -> Yearly | None:
    """A period's mean and variance are both its share of the year's.

    With equal shares, these are the sample mean and deviation, scaled to a year.
    """
    is_known = ~np.isnan(sold)
    sold, shares = sold[is_known], shares[is_known]
    if (open_days := np.count_nonzero(shares)) < 2:
        return None
    years = _total(shares)
    mean = _total(sold) / years
    variance = _total((sold - mean * shares) ** 2) / years * open_days / (open_days - 1)
    return Yearly(max(mean, 0.0), math.sqrt(variance))


def store_loads(sold: Sold, sizes: Mapping[str, float]) -> dict[str, Numbers]:
    """The room that each retailer's sales take; NaN where one of its products is not known."""
    loads: dict[str, Numbers] = {}
    for (retailer, product), own in sold.items():
        loads[retailer] = loads.get(retailer, 0) + sizes[product] * own
    return loads


def estimate_demands(sold: Sold, sizes: Mapping[str, float], shares: Numbers) -> Estimates:
    """`sizes` is as `Instance.sizes`. `shares` are `date_shares`, or 1 / days_per_year each."""
    demands = {
        shelf: found for shelf, own in sold.items() if (found := estimate_yearly(own, shares))
    }
    loads = store_loads({shelf: own for shelf, own in sold.items() if shelf[1]}, sizes)
    spreads = {
        id: found.std for id, own in loads.items() if (found := estimate_yearly(own, shares))
    }
    return Estimates(demands, spreads)


def _total(values: Numbers) -> float:
    # Running sums add in one order on every machine, so the figures agree to the last digit.
    return float(np.cumsum(values)[-1])
