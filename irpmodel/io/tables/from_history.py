"""What a history gives to an instance: each store's demand, its products, and the week."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.assumptions import Assumptions, week_text
from irpmodel.io.tables.history.daily import check_daily, check_weekdays
from irpmodel.io.tables.history.demand import (
    Demand,
    sales_by_store,
    without_refunded_stores,
    yearly_demand,
)
from irpmodel.io.tables.history.estimates import Yearly, date_shares, estimate_yearly
from irpmodel.io.tables.history.options import HistoryOptions
from irpmodel.io.tables.history.periods import WEEK
from irpmodel.io.tables.history.products import Shelves, by_product, in_loads
from irpmodel.io.tables.history.reader import read_history
from irpmodel.io.tables.history.records import History, Numbers
from irpmodel.io.tables.products import Products
from irpmodel.io.tables.sheets.opening import Source
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sites.reader import Sites
from irpmodel.io.tables.week_settings import Week
from irpmodel.problem.errors import counted, quote, quote_some
from irpmodel.problem.week import WEEKDAYS

_FEW_WEEKS = 3
_LATE = 0.25  # of the history, before a product's first sale or after its last


@dataclass
class FromHistory:
    """Sites are given by their rows, and products by theirs."""

    demand: Demand
    """Of each site that has a record; with products, in the room that they take."""
    week: Week | None
    assumptions: Assumptions | None
    """None if no retailer has a record."""
    products: dict[int, dict[int, Yearly]] = field(default_factory=dict)
    load_stds: dict[int, float] = field(default_factory=dict)


def from_history(
    source: Source,
    sites: Sites,
    stores: Collection[int],
    options: HistoryOptions,
    year: float,
    week: Week | bool,
    products: Products | None,
    without_demand: str | None,
) -> FromHistory:
    """`stores` are the rows that are no depots. `week` is its weights, or whether to find them."""
    labels = products.labels if products else None
    history = read_history(source, sites.labels, options, sites.table.reading, labels)
    if without_demand:
        history = without_refunded_stores(history, sites.ids)
    table, loads = history.table, in_loads(history, products.sizes) if products else history
    series = sales_by_store(loads, sites.ids, year, options)
    retailers = {site: own for site, own in series.items() if site in stores}
    seen = Assumptions(table, retailers, sites.ids) if retailers else None
    if week is True:
        check_daily(table, retailers, sites.ids, "--week")
        week = _estimated_week(table, seen)
    weights = week if isinstance(week, tuple) else None
    if weights and seen and seen.has_weekdays:
        _warn_of_sales_when_closed(table, weights, seen.week)
        shares = {site: date_shares(own.days, weights) for site, own in retailers.items()}
        demand: Demand = {site: (float(own.sold.sum()), 0.0) for site, own in series.items()}
        for site, own in retailers.items():
            demand[site] = _yearly(table, quote(sites.ids[site]), own.sold, shares[site])
        table.reading.note("  yearly mean and deviation: about each weekday's share of the week")
    else:
        shares = {s: np.full(len(own.days), 1 / own.spacing.a_year) for s, own in retailers.items()}
        demand = yearly_demand(history, series)
    found = FromHistory(demand, weights, seen)
    if not products:
        _name_product_column(history)
        return found
    shelves = by_product(history, retailers, options.absent)
    for site, sold in shelves.items():
        found.products[site] = {
            product: _yearly(
                table,
                f"{quote(products.labels.ids[product])} at {quote(sites.ids[site])}",
                own,
                shares[site],
            )
            for product, own in sold.items()
            if np.nan_to_num(own).any()
        }
        load = sum((products.sizes[p] * own for p, own in sold.items()), 0 * shares[site])
        if spread := estimate_yearly(load, shares[site]):
            found.load_stds[site] = spread.std
    _warn_of_short_lives(table, products, shelves)
    return found


def _estimated_week(table: Table, seen: Assumptions | None) -> Week:
    if seen is None or not any(seen.week):
        raise table.error("no store has any sales, so there is no week to estimate; give some")
    check_weekdays(table, seen.all_dates, "--week")
    if (days := int(np.ptp(seen.all_dates)) + 1) < WEEK:
        raise table.error(
            f"it covers {counted(days, 'day')}, and --week needs every weekday; give some weeks"
        )
    table.reading.note(f"  the week, as mean sales: {week_text(seen.week)}")
    if days <= (_FEW_WEEKS - 1) * WEEK:
        table.warn(
            f"{days} days give only a rough week, and deviations that are too low; "
            f"give {_FEW_WEEKS} weeks or more"
        )
    return seen.week


def _warn_of_sales_when_closed(table: Table, given: Week, sold: Week) -> None:
    if days := [day for day, a, b in zip(WEEKDAYS, given, sold, strict=True) if b and not a]:
        table.warn(
            f"it has sales on {', '.join(days)}, whose weight is 0; they count as if made on the "
            "other days, so correct the weights, or have them estimated with --week"
        )


def _yearly(table: Table, whose: str, sold: Numbers, shares: Numbers) -> Yearly:
    if np.nansum(sold) < 0:
        raise table.error(f"{whose} has a total below 0; correct its quantities")
    if not (found := estimate_yearly(sold, shares)):
        raise table.error(
            f"{whose} has fewer than two records on open days; give more, or use --absent zero"
        )
    return found


def _name_product_column(history: History) -> None:
    table = history.table
    for column in history.unused:
        if words.PRODUCT.occur_in(table.header[column]) and len(set(table.column(column))) > 1:
            table.reading.note(
                f"  the products in column {table.title(column)} are taken as one; "
                "--products FILE gives each its own size, holding cost and stock"
            )
            return


def _warn_of_short_lives(table: Table, products: Products, shelves: dict[int, Shelves]) -> None:
    """Zeros before a launch, or after the last sale, would pass for low demand."""
    spans: dict[int, list[float]] = {}
    for sold in shelves.values():
        for product, own in sold.items():
            is_known = ~np.isnan(own)
            if len(sales := np.flatnonzero(own[is_known] > 0)):
                periods = int(is_known.sum())
                before, after, count = spans.get(product, (1, 1, 0))
                spans[product] = [
                    min(before, sales[0] / periods),
                    min(after, (periods - 1 - sales[-1]) / periods),
                    count + len(sales),
                ]
    short = [
        products.labels.ids[product]
        for product, (before, after, count) in sorted(spans.items())
        if max(before, after) > _LATE and (1 - max(before, after)) ** count < 1e-3 / len(spans)
    ]
    if short:
        table.warn(
            f"the sales of {quote_some(short)} start late or end early at every store, and the "
            "rest counts as 0; for a new product, leave out its earlier rows and give --absent skip"
        )
