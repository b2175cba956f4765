"""Estimate an instance's demand again from the first days of a history, and keep the rest apart."""

from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irpmodel.io.tables.history.estimates import (
    Estimates,
    estimate_demands,
    estimate_week,
    store_loads,
)
from irpmodel.io.tables.sales import Sales
from irpmodel.operate.timetable import Timetable
from irpmodel.problem.errors import InputError, counted, quote
from irpmodel.problem.instance import Instance
from irpmodel.problem.sites import Retailer

FEWEST_DAYS = 7


class Refit(NamedTuple):
    instance: Instance
    rest: Sales
    unfitted: list[str]
    """The retailers with too few known sales in the first days. Their demand stays as it is."""


def refit(instance: Instance, sales: Sales, fit_days: int) -> Refit:
    if isinstance(fit_days, bool) or not isinstance(fit_days, Integral) or fit_days < FEWEST_DAYS:
        raise InputError(f"fit_days is {quote(fit_days)}; give a whole number from {FEWEST_DAYS}")
    if fit_days >= (span := int(np.ptp(sales.dates)) + 1):
        raise InputError(
            f"fit_days is {quote(fit_days)}, which leaves nothing to replay of the history's "
            f"{counted(span, 'day')}; give about half of them"
        )
    is_early = sales.dates < sales.dates[0] + fit_days
    first = _on(sales, is_early)
    if not any(np.nansum(own) > 0 for own in first.sold.values()):
        raise InputError(f"nothing is sold in the first {fit_days:,} days; give more fit_days")
    if instance.week:
        week = estimate_week(first.dates, store_loads(first.sold, instance.sizes).values())
        instance = instance.replace(week=week)
    timetable = Timetable.of_history(instance, first)
    shares = timetable.shares(instance)[timetable.has_record]
    found = estimate_demands(first.sold, instance.sizes, shares)
    retailers = [_fitted(retailer, found) for retailer in instance.retailers]
    unfitted = dict.fromkeys(shelf[0] for shelf in sales.sold if shelf not in found.demands)
    return Refit(instance.replace(retailers=retailers), _on(sales, ~is_early), list(unfitted))


def _on(sales: Sales, kept: NDArray[np.bool]) -> Sales:
    return replace(
        sales,
        dates=sales.dates[kept],
        sold={shelf: own[kept] for shelf, own in sales.sold.items()},
        unrecorded={id: own[kept] for id, own in sales.unrecorded.items()},
    )


def _fitted(retailer: Retailer, found: Estimates) -> Retailer:
    def figures(product: str) -> dict[str, float]:
        yearly = found.demands.get((retailer.id, product))
        return {"demand_mean": yearly.mean, "demand_std": yearly.std} if yearly else {}

    if not retailer.products:
        return retailer.replace(**figures(""))
    products = [product.replace(**figures(product.id)) for product in retailer.products]
    load_std = found.load_stds.get(retailer.id, retailer.load_std)
    return retailer.replace(products=products, load_std=load_std)
