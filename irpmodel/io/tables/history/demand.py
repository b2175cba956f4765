"""Each store's yearly mean and deviation from its history, with periods taken as independent."""

import math
from collections.abc import Sequence

import numpy as np

from irpmodel.io.tables.history.options import HistoryOptions
from irpmodel.io.tables.history.periods import IN_A_YEAR, WEEK
from irpmodel.io.tables.history.records import History
from irpmodel.io.tables.history.series import Series, store_series, without_part_periods
from irpmodel.io.tables.history.spans import own_spans
from irpmodel.io.tables.sheets.labels import UNKNOWN
from irpmodel.io.tables.sheets.units import measure_of
from irpmodel.problem.errors import quote, quote_some

Demand = dict[int, tuple[float, float]]
"""The yearly mean and deviation of each site that has a record."""

_FAR_ABOVE = 10  # times a busy period of the same store
_MOST_SKEW = 6  # Beyond that, the busy periods are slips themselves.
_MOST_NAMED = 5
_LONG_RISE = 10  # periods
_SMALLEST_DELIVERY = 5  # Ones and twos on scattered days are the sales of a slow seller.


def sales_by_store(
    history: History, ids: Sequence[str], days_per_year: float, options: HistoryOptions
) -> dict[int, Series]:
    """What each site sold in each period that counts for it. Anything odd is reported."""
    table, period_days, absent = history.table, options.period_days, options.absent
    history = history if period_days == 1 else without_part_periods(history)
    series = store_series(history, days_per_year, period_days)
    counting = own_spans(table, series, ids, absent)
    gaps = sum(int(own.is_absent.sum()) for own in (series if absent else counting).values())
    if gaps:
        treatment = "left out" if absent == "skip" else "taken as 0 (--absent skip leaves them out)"
        table.reading.note(f"  dates on which a store has no record: {gaps:,}, {treatment}")
    for site, own in counting.items():
        if len(own.sold) < 2:
            fix = "give two or more" + (", or use --absent zero" if absent == "skip" else "")
            raise table.error(f"{quote(ids[site])} has only one record; {fix}")
        if own.sold.sum() < 0:
            raise table.error(
                f"{quote(ids[site])} has a total below 0; correct its quantities, or leave it out "
                "with --without-demand skip"
            )
    _warn_of_outliers(history, counting, ids)
    _warn_of_deliveries(history, counting, ids, bool(period_days))
    _warn_of_running_totals(history, counting)
    return counting if period_days else _as_the_header_says(history, counting, days_per_year)


def without_refunded_stores(history: History, ids: Sequence[str]) -> History:
    """A customer who only returned goods is one without demand."""
    totals = np.bincount(history.sites, np.nan_to_num(history.quantities))
    if not (totals < 0).any() or (totals[history.sites] < 0).all():
        return history
    names = quote_some([ids[site] for site in np.flatnonzero(totals < 0).tolist()])
    history.table.warn(f"the returns of {names} exceed the sales, which counts as no demand")
    return history.keeping(totals[history.sites] >= 0)


def yearly_demand(history: History, series: dict[int, Series]) -> Demand:
    for name, a_year in dict.fromkeys(own.spacing[:2] for own in series.values()):
        history.table.reading.note(
            f"  yearly mean = mean x {a_year:.6g}; deviation = sample deviation x "
            f"sqrt({a_year:.6g}), taking {name}s as independent"
        )
    return {site: _yearly(own) for site, own in series.items()}


def _yearly(own: Series) -> tuple[float, float]:
    # Running sums add in one order on every machine, so the figures agree to the last digit.
    mean = float(np.cumsum(own.sold)[-1]) / len(own.sold)
    variance = float(np.cumsum((own.sold - mean) ** 2)[-1]) / (len(own.sold) - 1)
    return mean * own.spacing.a_year, math.sqrt(variance) * math.sqrt(own.spacing.a_year)


def _as_the_header_says(
    history: History, series: dict[int, Series], days_per_year: float
) -> dict[int, Series]:
    """A column such as "Sales per day" may hold a rate for each week or month."""
    period = measure_of(history.caption).span
    spacings = {own.spacing for own in series.values()}
    if not period or any(math.isclose(period.a_year(days_per_year), s.a_year) for s in spacings):
        return series
    spacing = min(spacings)
    said = f"column {quote(history.caption.strip())} is per {period}, but the dates are a "
    factor = period.a_year(days_per_year) / spacing.a_year
    if len(spacings) > 1 or factor < 1:
        history.table.warn(
            f"{said}{spacing.name} apart; each figure is taken as the sales of one "
            f"{spacing.name}, so correct the header or the figures"
        )
        return series
    history.table.warn(
        f"{said}{spacing.name} apart, so each figure is multiplied by {factor:.4g}; "
        "if they are totals already, correct the header"
    )
    return {
        site: own._replace(sold=own.sold * factor, factor=factor) for site, own in series.items()
    }


def _warn_of_outliers(history: History, series: dict[int, Series], ids: Sequence[str]) -> None:
    """A barcode typed as a quantity, or a total among its parts, can outweigh all the rest."""
    busy, limits = {}, {}
    for site, own in series.items():
        if len(sold := np.sort(own.sold[own.sold > 0])) > 3:
            # The median bounds it, since several slips would pass for busy periods.
            ninth_decile = sold[min(int(0.9 * len(sold)), len(sold) - 2)]
            median = sold[(len(sold) - 1) // 2]
            busy[site] = min(ninth_decile, 20 * median)
            # Skewed sales have a long tail of their own.
            skew = busy[site] / median
            limits[site] = busy[site] * max(_FAR_ABOVE, skew**3 * (skew < _MOST_SKEW))
    # A store with few sales is compared with the largest of the others.
    peaks = sorted(own.sold.max() for own in series.values())
    fallback = peaks[-2] * _FAR_ABOVE if len(peaks) > 1 and peaks[-2] > 0 else math.inf
    found = []
    for site, own in series.items():
        usual = busy.get(site, fallback)
        for day in own.days[own.sold >= limits.get(site, _FAR_ABOVE * usual)][:_MOST_NAMED]:
            records = own.records[own.record_days == day]
            record = records[np.argmax(history.quantities[records])]
            found.append((history.quantities[record] / usual, site, record))
    for _, site, record in sorted(found, reverse=True)[:_MOST_NAMED]:
        sold = series[site].sold
        usual = f", which are about {np.median(sold[sold > 0]):,.6g}" if site in busy else ""
        found_as = "is" if history.products[record] == UNKNOWN else "is a load of"
        history.table.warn(
            f"{history.place(record)} {found_as} {quote(history.quantities[record])}, far above "
            f"the other sales of {quote(ids[site])}{usual}; it is counted, so correct it if it is "
            "a slip"
        )
    if len(found) > _MOST_NAMED:
        history.table.warn(f"{len(found) - _MOST_NAMED:,} more quantities are far above the rest")


def _warn_of_running_totals(history: History, series: dict[int, Series]) -> None:
    """A meter's readings, or sales for the year to date, fall only when they are reset."""
    steps = [np.diff(own.sold[~own.is_absent & (own.sold > 0)]) for own in series.values()]
    rising = sum((step > 0).sum() >= _LONG_RISE * max(1, 2 * (step < 0).sum()) for step in steps)
    if 2 * rising > len(series):
        history.table.warn(
            "the quantities rise from each date to the next, as running totals or a meter's "
            "readings do, and each is read as one period's sales; if they are totals, give their "
            "differences"
        )


def _warn_of_deliveries(
    history: History, series: dict[int, Series], ids: Sequence[str], is_stated: bool
) -> None:
    table = history.table
    sparse = []
    for site, own in series.items():
        sold = own.sold[own.sold > 0]
        is_sparse = own.spacing.step == 1 and 3 <= len(sold) <= 0.45 * len(own.sold)
        if is_sparse and np.median(sold) >= _SMALLEST_DELIVERY:
            sparse.append(site)
    if 2 * len(sparse) >= len(series):
        table.warn(
            f"the records of {quote_some([ids[site] for site in sparse], 4)} look like deliveries, "
            "not sales: most days have none. The mean is about right, but the deviation is that "
            "of the deliveries and is likely too high; give sales, or add them up to weeks with "
            "--period-days 7"
        )
    steps = {own.spacing.step for own in series.values()}
    spaced = {site: own for site, own in series.items() if own.spacing.step > 1}
    weekdays = {own.days[0] % WEEK for own in spaced.values() if own.spacing.step % WEEK == 0}
    is_odd = not is_stated and any(step % WEEK for step in steps - {1, *IN_A_YEAR})
    if spaced and (len(steps) > 1 or len(weekdays) > 1 or is_odd):
        text = (
            "the records are not daily and share no calendar, so each is read as the "
            f"total of the store's own period (for {quote(ids[min(spaced)])}, a "
            f"{spaced[min(spaced)].spacing.name}); if they are deliveries and not sales, the "
            "deviation is that of the deliveries"
        )
        if (is_stated or measure_of(history.caption).span) and len(steps) == 1:
            table.reading.note(f"  {text}")
        else:
            table.warn(text)
