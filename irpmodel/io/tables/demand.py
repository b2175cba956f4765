"""Each store's yearly mean and deviation from its history, with periods taken as independent."""

import datetime

import numpy as np
from numpy.typing import NDArray

from irpmodel.errors import counted, quote, quote_some
from irpmodel.io.tables.dates import is_yearless
from irpmodel.io.tables.history import History
from irpmodel.io.tables.periods import find_periods
from irpmodel.io.tables.sites import Sites

Demand = dict[int, tuple[float, float]]
"""The yearly mean and deviation of each site that has a record."""

_LONG_ABSENCE = 0.25  # of the history, before a store's first record or after its last
_FEW_PERIODS = 8


def yearly_demand(
    history: History, sites: Sites, days_per_year: float, period_days: float | None, absent: str
) -> Demand:
    table = history.table
    ordinals = np.unique(history.days)
    dates = [datetime.date.fromordinal(day) for day in ordinals.tolist()]
    if len(dates) < 2:
        raise table.error("it has only one date; give two or more, so that demand can vary")
    periods = find_periods(table, dates, days_per_year, period_days)
    length = len(dates) + periods.idle_days
    span = "" if is_yearless(dates[0]) else f", {dates[0]} to {dates[-1]}"
    table.reading.note(f"  {counted(length, periods.name)} of history{span}")
    if length < _FEW_PERIODS:
        table.warn(f"{counted(length, periods.name)} of history give only a rough deviation")
    _warn_of_returns(history)

    site, period, sold = _summed(history, ordinals)
    present, site, records = np.unique(site, return_inverse=True, return_counts=True)
    lengths = records + periods.idle_days if absent == "skip" else np.full(len(present), length)
    if gaps := int(np.sum(len(dates) - records)):
        treatment = "left out" if absent == "skip" else "taken as 0 (--absent skip leaves them out)"
        table.reading.note(f"  dates on which a store has no record: {gaps:,}, {treatment}")
    if absent != "skip":
        _warn_of_absences(history, sites, present, period, records, len(dates))
    mean = np.bincount(site, sold) / lengths
    for wrong, complaint in (
        (lengths < 2, "has only one record; give two or more, or use --absent zero"),
        (mean < 0, "has a total below 0; correct its quantities"),
    ):
        if wrong.any():
            raise table.error(f"{quote(sites.ids[present[wrong][0]])} {complaint}")
    squares = np.bincount(site, (sold - mean[site]) ** 2) + (lengths - records) * mean**2
    deviation = np.sqrt(squares / (lengths - 1)) * np.sqrt(periods.a_year)
    table.reading.note(
        f"  yearly mean = mean x {periods.a_year:.6g}; deviation = sample deviation x "
        f"sqrt({periods.a_year:.6g}), taking {periods.name}s as independent"
    )
    yearly = zip((mean * periods.a_year).tolist(), deviation.tolist(), strict=True)
    return dict(zip(present.tolist(), yearly, strict=True))


def _summed(
    history: History, ordinals: NDArray[np.intp]
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64]]:
    """One record for each site and period that has any, sorted by site and then by period."""
    filled = np.flatnonzero(~np.isnan(history.quantities))
    if not len(filled):
        raise history.table.error("every quantity is blank; fill them in")
    keys = history.sites[filled] * len(ordinals) + np.searchsorted(ordinals, history.days[filled])
    keys, firsts, group = np.unique(keys, return_index=True, return_inverse=True)
    if repeats := len(filled) - len(keys):
        first = filled[np.argmax(firsts[group] != np.arange(len(filled)))]
        history.table.reading.note(
            f"  repeated records of a store and date: {repeats:,}, added up "
            f"(the first in {history.place(int(first))})"
        )
    sold = np.bincount(group, history.quantities[filled]).astype(float)
    return keys // len(ordinals), keys % len(ordinals), sold


def _warn_of_returns(history: History) -> None:
    negative = np.flatnonzero(history.quantities < 0)
    if len(negative):
        history.table.warn(
            f"{history.place(int(negative[0]))} is {quote(history.quantities[negative[0]])}; "
            f"negative quantities ({len(negative):,} in all) are subtracted, as returns"
        )


def _warn_of_absences(
    history: History,
    sites: Sites,
    present: NDArray[np.intp],
    period: NDArray[np.intp],
    records: NDArray[np.intp],
    dates: int,
) -> None:
    """A store that opened late or has closed would get a mean that is far too low."""
    ends = np.cumsum(records)
    absence = np.maximum(period[ends - records], dates - 1 - period[ends - 1])
    if partial := present[absence > max(2, _LONG_ABSENCE * dates)].tolist():
        history.table.warn(
            f"the records of {quote_some([sites.ids[site] for site in partial])} start late or end "
            "early, and the rest counts as 0; for a new store give --absent skip"
        )
