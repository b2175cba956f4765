"""A daily history on one row of dates for all stores."""

from collections.abc import Sequence

import numpy as np

from irpmodel.io.tables.history.periods import WEEK
from irpmodel.io.tables.history.records import Indices, Numbers
from irpmodel.io.tables.history.series import Series, date_of
from irpmodel.io.tables.sheets.dates import is_yearless
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import quote_some


def weekday_of(dates: Indices) -> Indices:
    """Of ordinals, with Monday as 0."""
    return (dates - 1) % WEEK


def check_daily(table: Table, series: dict[int, Series], ids: Sequence[str], user: str) -> None:
    """`user` is what needs the days, such as a flag."""
    coarse = [site for site, own in series.items() if own.spacing.step != 1]
    if not coarse:
        return
    spacing = series[coarse[0]].spacing.name
    found = f"it has a figure a {spacing}"
    fix = "give a daily history"
    if len(coarse) < len(series):
        found += f" for {quote_some([ids[site] for site in coarse], 4)}"
        fix += ", or --period-days 1 if each figure is the sales of its one day"
    raise table.error(f"{found}, and {user} needs the sales of each day; {fix}")


def check_weekdays(table: Table, dates: Indices, user: str) -> None:
    if is_yearless(date_of(dates[0])):
        raise table.error(
            f"its dates have no year, so their weekdays are not known, and {user} needs them; "
            "write the dates like 2025-03-31"
        )


def all_dates(series: dict[int, Series]) -> Indices:
    return np.unique(np.concatenate([own.days for own in series.values()]))


def on_dates(dates: Indices, own: Series, values: Numbers) -> Numbers:
    """A store's `values`, one for each of its own days, with NaN on the other `dates`."""
    spread = np.full(len(dates), np.nan)
    spread[np.searchsorted(dates, own.days)] = values
    return spread
