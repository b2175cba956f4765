"""From the records of a history to what each store sold in each of its own periods."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irpmodel.io.tables.history.periods import (
    IN_A_YEAR,
    NAMES,
    SLACK,
    WEEK,
    Spacing,
    counts_idle_days,
    find_spacings,
    rhythm,
    usual_gap,
)
from irpmodel.io.tables.history.records import History, Indices, Mask, Numbers
from irpmodel.io.tables.sheets.dates import is_yearless
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import counted

_FEW_PERIODS = 8


class Series(NamedTuple):
    """A store's periods in order. Those whose demand is unknown are not among them."""

    spacing: Spacing
    days: Indices
    """The date of each period, as an ordinal."""
    sold: Numbers
    is_absent: Mask
    """The periods for which the store has no figure, though the history covers them."""
    records: Indices
    """The store's records in the history that have a figure."""
    record_days: Indices
    """For each of those, the date of its period, which may since have been left out."""
    factor: float = 1.0
    """What the figures were multiplied by, if they are rates and not totals."""

    def keeping(self, kept: Mask | slice) -> "Series":
        return self._replace(
            days=self.days[kept], sold=self.sold[kept], is_absent=self.is_absent[kept]
        )


def date_of(day: int | np.intp) -> datetime.date:
    return datetime.date.fromordinal(int(day))


def store_series(
    history: History, days_per_year: float, period_days: float | None
) -> dict[int, Series]:
    """The series of each site that has a figure, over the whole time that the history covers."""
    table, every_day = history.table, np.unique(history.days)
    if len(every_day) < 2:
        raise table.error("it has only one date; give two or more, so that demand can vary")
    is_filled = ~np.isnan(history.quantities)
    if not is_filled.any():
        raise table.error("every quantity is blank; fill them in")
    order = np.argsort(history.sites, kind="stable")
    sites, starts = np.unique(history.sites[order], return_index=True)
    records = dict(zip(sites.tolist(), np.split(order, starts[1:]), strict=True))
    dated = {
        site: np.unique(history.days[own[is_filled[own] | history.unknown[own]]])
        for site, own in records.items()
        if is_filled[own].any()
    }
    spacings = find_spacings(table, dated, every_day, days_per_year, period_days)
    series: dict[int, Series] = {}
    for spacing in dict.fromkeys(spacings.values()):
        alike = {site: records[site] for site in dated if spacings[site] == spacing}
        series |= _on_one_grid(history, alike, dated, spacing, days_per_year)
    return dict(sorted(series.items()))


def without_part_periods(history: History) -> History:
    """Weeks or months may end with a part of one, dated on the day of the export; or start so."""
    days = np.unique(history.days)
    if len(days) < 5 or usual_gap(days) < WEEK or rhythm(days):
        return history
    for whole in (days[:-1], days[1:], days[1:-1]):
        step = rhythm(whole)
        if step and max(days[-1] - whole[-1], whole[0] - days[0]) < step:
            parts = " and ".join(str(date_of(day)) for day in np.setdiff1d(days, whole))
            history.table.warn(f"the records of {parts} are for a partial period, and are left out")
            return history.keeping(np.isin(history.days, whole))
    return history


def _on_one_grid(
    history: History,
    records: dict[int, Indices],
    dated: dict[int, Indices],
    spacing: Spacing,
    days_per_year: float,
) -> dict[int, Series]:
    """Stores with one spacing share their periods, each on its own day of the week or month."""
    step = spacing.step
    figured = np.unique(np.concatenate([dated[site] for site in records]))
    origin, end = int(figured[0]), int(figured[-1])
    offsets = {site: _offset(dated[site], origin, spacing) for site in records}
    shifted = {site: history.days[own] - offsets[site] for site, own in records.items()}
    days = np.unique(np.concatenate(list(shifted.values())))
    if step != 1:  # Blank columns often stand ready for the rest of the year.
        days = days[(days >= origin - SLACK) & (days <= end + SLACK)]
    dates = days

    def period_of(days: Indices) -> Indices:
        if not step:
            return np.searchsorted(dates, days)
        return np.floor((days - origin) / step + (0 if spacing.is_summed else 0.5)).astype(np.intp)

    periods, firsts = np.unique(period_of(days), return_index=True)
    days = days[firsts]
    pace = float(np.median([usual_gap(dated[site]) for site in records]))
    idle = _idle_periods(history.table, periods, days, spacing, pace)
    if step == 1 and not counts_idle_days(history.table, len(days), len(idle), days_per_year):
        idle = idle[:0]
    is_idle = np.isin(grid := np.union1d(periods, idle), idle)
    grid_days = origin + np.round(grid * step).astype(np.intp)
    if not spacing.is_summed:
        grid_days[~is_idle] = days
    if spacing.is_summed and len(grid) > 2 and grid_days[-1] + step - 1 > end:
        history.table.reading.note(f"  the days from {date_of(grid_days[-1])} fill no period")
        end = int(grid_days[-1]) - 1
    _report_length(history.table, grid_days, spacing, len(records), len(dated))

    series = {}
    for site, own in records.items():
        places = np.minimum(np.searchsorted(grid, period_of(shifted[site])), len(grid) - 1)
        is_filled = ~np.isnan(history.quantities[own])
        filled = own[is_filled]
        sold = np.bincount(places[is_filled], history.quantities[filled], len(grid)).astype(float)
        has_figure = np.bincount(places[is_filled], minlength=len(grid)) > 0
        own_days = grid_days + offsets[site] if offsets[site] else grid_days
        is_known = (own_days <= end) | (has_figure & (not spacing.is_summed))
        is_known[places[history.unknown[own] & ~has_figure[places]]] = False
        whole = Series(
            spacing, own_days, sold, ~has_figure & ~is_idle, filled, own_days[places[is_filled]]
        )
        series[site] = whole if is_known.all() else whole.keeping(is_known)
    return series


def _offset(days: Indices, origin: int, spacing: Spacing) -> int:
    """By how many days a store's periods follow those of the store that starts first."""
    if spacing.step <= 1 or spacing.is_summed:
        return 0
    late = (days - origin) % spacing.step
    if spacing.step in IN_A_YEAR:
        return 0 if min(late[0], spacing.step - late[0]) <= SLACK else round(late[0])
    usual = int(np.bincount(late.astype(np.intp)).argmax())
    return usual if days[0] - usual >= origin - SLACK else usual - round(spacing.step)


def _idle_periods(
    table: Table, periods: Indices, days: Indices, spacing: Spacing, pace: float
) -> Indices:
    """The periods that no store has and that had no sales. Longer gaps are unknown time.

    `pace` is the usual gap between a store's records, which is long if they are deliveries.
    """
    gaps = np.diff(periods)
    longest = 1.0
    if spacing.step == 1:
        longest = max(WEEK, 4 * pace if pace > 1 else 0)
    elif spacing.step and spacing.name not in NAMES.values():
        longest = 4 * pace / spacing.step if pace % spacing.step > SLACK / 2 else 1
    holes = np.flatnonzero(gaps > max(longest, 1)).tolist()
    if holes:
        more = f" and in {counted(len(holes) - 1, 'more gap')}" if len(holes) > 1 else ""
        before, after = date_of(days[holes[0]]), date_of(days[holes[0] + 1])
        gap = f"for {counted(int(gaps[holes[0]]) - 1, spacing.name)}"
        gap = gap if is_yearless(before) else f"between {before} and {after}"
        table.warn(f"no store has a record {gap}{more}; that time is left out as unknown")
    short = np.flatnonzero((gaps > 1) & (gaps <= longest)).tolist()
    spans: Sequence[Indices] = [np.arange(periods[i] + 1, periods[i + 1]) for i in short]
    return np.concatenate([periods[:0], *spans])


def _report_length(table: Table, days: Indices, spacing: Spacing, some: int, stores: int) -> None:
    length = counted(len(days), spacing.name)
    first, last = date_of(days[0]), date_of(days[-1])
    span = "" if is_yearless(first) else f", {first} to {last}"
    whose = f", at {counted(some, 'store')}" if some < stores else ""
    table.reading.note(f"  {length} of history{span}{whose}")
    if len(days) < _FEW_PERIODS:
        table.warn(f"{length} of history give only a rough deviation")
