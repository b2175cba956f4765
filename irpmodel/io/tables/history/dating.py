"""The day of each of a history's labels, in the calendars that businesses keep."""

import datetime
import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from irpmodel.io.tables.history.fiscal import fiscal_days
from irpmodel.io.tables.history.periods import WEEK
from irpmodel.io.tables.history.records import Indices, Numbers
from irpmodel.io.tables.sheets.cells import Cell, folded, text_of
from irpmodel.io.tables.sheets.dates import (
    LAST_WEEK,
    NO_YEAR,
    Dates,
    best_readings,
    clock_of,
    is_yearless,
    most_natural,
    year_and_week,
)
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import InputError, counted, quote

Refusal = Callable[[int, str], InputError]
"""The error for the label in a place, with its fix."""

_MONTHS = 12
_ZONES = 4  # distinct hours at which local midnights may fall in UTC


class DateOptions(NamedTuple):
    """What --date-order and --period-days say."""

    order: str | None
    period_days: float | None


class DateLabels(NamedTuple):
    """The distinct labels of a history's periods."""

    cells: Sequence[Cell]
    numbered_as: str
    """What a bare number counts, if a header says so: day, week, month, quarter or year."""
    refuse: Refusal
    years: Sequence[int] | None = None
    """The year of each label, if another column has it."""


def year_of(cell: Cell) -> int | None:
    """Of 2024, FY24 or 2024/25."""
    found = re.fullmatch(r"(?:[a-z]{1,2} ?)?((?:19|20)?\d\d)(?:[-/]\d{2,4}|\.0|年)?", folded(cell))
    return found and int(found[1]) + 2000 * (len(found[1]) == 2)


def find_days(
    table: Table, stamps: DateLabels, dating: DateOptions, totals: Callable[[], Numbers]
) -> Indices:
    """The ordinal of each label. `totals` gives the quantity that stands under each."""
    if stamps.numbered_as not in ("day", "week", "month"):
        has_length = bool(dating.period_days)
        firsts = fiscal_days(table, stamps.cells, stamps.numbered_as, stamps.years, has_length)
        if firsts is not None:
            return firsts
        stamps = stamps._replace(numbered_as="")
    weeks = _labelled_weeks(stamps)
    if weeks is None:
        dates = _dates(table, stamps, dating)
        days = np.array([date.toordinal() for date in dates])
        if not is_yearless(dates[0]):
            return days + _local_days(table, stamps.cells)
        years = _calendar_years(days, stamps.years)
        if not stamps.years and len(set(years)) == 1:
            return days
        offsets = [(date - datetime.date(NO_YEAR, 1, 1)).days for date in dates]
        if any(offset % WEEK for offset in offsets) or all(date.day == 1 for date in dates):
            return _in_years(dates, offsets, years, stamps)
        weeks = [(year, day // WEEK) for year, day in zip(years, offsets, strict=True)]
    return _mondays(table, weeks, totals())


def _calendar_years(days: Indices, stated: Sequence[int] | None) -> list[int]:
    """Labels without a year that run from July to June, or from week 49 to 4, cross New Year."""
    years = np.array(stated or [NO_YEAR] * len(days))
    for year in np.unique(years):
        own = days[years == year]
        falls = np.flatnonzero(np.diff(own) < 0)
        if len(own) > 2 and len(falls) == 1 and own[-1] < own[0] and np.ptp(own) > 300:
            return list((years + (days < own[0])).tolist())
    return list(years.tolist())


def _labelled_weeks(stamps: DateLabels) -> list[tuple[int, int]] | None:
    """The year and week of every label, if all are weeks. 2025-30 can be no month."""
    for is_week in (stamps.numbered_as == "week", True):
        weeks = []
        for cell in stamps.cells:
            if not (week := year_and_week(folded(cell), is_week)):
                break
            weeks.append(week)
        else:
            is_marked = not is_week or stamps.numbered_as == "week"
            if is_marked or sum(number > _MONTHS + 1 for _, number in weeks) > 1:
                return weeks
    return None


def _mondays(table: Table, weeks: list[tuple[int, int]], totals: Numbers) -> Indices:
    """Each year has the weeks that its labels show, whether or not the ISO calendar agrees."""
    sold: dict[tuple[int, int], float] = {}
    for week, total in zip(weeks, totals.tolist(), strict=True):
        sold[week] = sold.get(week, 0) + total
    usual = float(np.median(list(sold.values())))
    first, last = min(weeks)[0], max(weeks)[0]
    starts = {first: datetime.date.fromisocalendar(first, 1, 1).toordinal()}
    for year in range(first, last):
        length = LAST_WEEK if (year, LAST_WEEK) in sold else LAST_WEEK - 1
        opening = 0 if (year + 1, 0) in sold else 1
        parts = [sold.get(week, usual) for week in ((year, length), (year + 1, opening))]
        # Excel's WEEKNUM ends a week on 31 December and starts the next on 1 January.
        is_cut = length == LAST_WEEK and max(parts) < usual and sum(parts) < 1.3 * usual
        if is_cut or (opening == 0 and sum(parts) < 1.5 * usual):
            table.reading.note(
                f"  week {length} of {year} and week {opening} are two parts of one week"
            )
            length -= 1
        starts[year + 1] = starts[year] + WEEK * (length + 1 - opening)
    return np.array([starts[year] + WEEK * (week - 1) for year, week in weeks])


def _in_years(
    dates: list[datetime.date], offsets: list[int], years: Sequence[int], stamps: DateLabels
) -> Indices:
    if all(re.fullmatch(r"(d|day)?[ _.-]*\d+", folded(cell)) for cell in stamps.cells) and (
        stamps.numbered_as != "month"
    ):
        # Periods that are only numbered run on from one year into the next.
        earlier = (np.array(years) - min(years)) * max(offsets)
        return datetime.date(NO_YEAR, 1, 1).toordinal() + earlier + np.array(offsets)
    return np.array([d.replace(year=y).toordinal() for d, y in zip(dates, years, strict=True)])


def _dates(table: Table, stamps: DateLabels, dating: DateOptions) -> list[datetime.date]:
    cells, refuse = stamps.cells, stamps.refuse
    numbered_as = stamps.numbered_as or ("day" if dating.period_days else "")
    readings = best_readings(cells, dating.order, numbered_as)
    for place, date in enumerate(readings[0].days):
        if date is None:
            if text_of(cells[place]).isdecimal() and not numbered_as:
                raise refuse(
                    place, "give dates, or the days in each numbered period with --period-days N"
                )
            raise refuse(place, "give a date such as 2024-01-31, written as the other dates are")
    first, *others = most_natural([_unswapped(cells, way, dating) for way in readings])
    dates = [date for date in first.days if date]
    if others:
        place = next((i for i, date in enumerate(dates) if date != others[0].days[i]), 0)
        ways = " and ".join(
            f"{r.days[place]} with --date-order {r.order}" for r in (first, *others)
        )
        raise refuse(place, f"that is {ways}; give one of these flags")
    yearless = list(map(is_yearless, dates))
    if any(yearless) and not all(yearless):
        raise refuse(yearless.index(True), "the other dates have a year: write it as they are")
    _warn_of_swaps(table, cells, next(r for r in readings if r.order == first.order), dates)
    return dates


def _unswapped(cells: Sequence[Cell], reading: Dates, dating: DateOptions) -> Dates:
    """Undo what a spreadsheet does to 03/04/2025 if it expects the other order of day and month.

    It swaps the two where the day is 12 or less, and leaves the other dates as text.
    """
    dates = [date for date in reading.days if date and not is_yearless(date)]
    low = [date.day <= _MONTHS for date in dates]
    if len(dates) < len(cells) or all(low) or not any(low):
        return reading
    is_split = low == [_is_stored_as_date(cell) for cell in cells]
    swapped = [d.replace(month=d.day, day=d.month) if d.day <= _MONTHS else d for d in dates]
    (span, gaps), (new_span, new_gaps) = _spread(dates), _spread(swapped)
    if is_split:
        is_swapped = (len(new_gaps), new_span) <= (len(gaps), span) or 2 * new_span < span
    else:
        moved = len(set(swapped) - set(dates))
        is_closer = 2 * new_span < span and max(new_gaps) <= WEEK
        is_tidier = is_closer or len(new_gaps) == 1 < len(gaps)
        is_swapped = is_tidier and moved > 1 and not dating.order
    return Dates(reading.order, list(swapped)) if is_swapped else reading


def _is_stored_as_date(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(re.match(r"\d{4}-|\d{5}$", cell))


def _spread(dates: list[datetime.date]) -> tuple[int, set[int]]:
    """The days from the first date to the last, and the distinct gaps between neighbours."""
    days = sorted({date.toordinal() for date in dates})
    return days[-1] - days[0], {later - day for day, later in pairwise(days)}


def _warn_of_swaps(
    table: Table, cells: Sequence[Cell], written: Dates, dates: list[datetime.date]
) -> None:
    cause = "a spreadsheet that expects the other order does this to dates such as 03/04/2025"
    if changed := [i for i, date in enumerate(dates) if date != written.days[i]]:
        table.warn(
            f"day and month are swapped in {counted(len(changed), 'date')}, and are swapped back: "
            f"{quote(text_of(cells[changed[0]]))} is read as {dates[changed[0]]}; {cause}"
        )
    elif (
        not any(isinstance(cell, str) for cell in cells)
        and len({(date.year, date.day) for date in dates}) == 1 < len(set(dates))
        and 1 < dates[0].day <= _MONTHS
    ):
        table.warn(
            f"every date is day {dates[0].day} of a month, so they are read as months; if they "
            f"are days of month {dates[0].day}, correct them: day and month are swapped, as {cause}"
        )


def _local_days(table: Table, cells: Sequence[Cell]) -> Indices:
    """1 for each timestamp that is a local midnight, written as the evening before in UTC."""
    none, hours, is_utc = np.zeros(len(cells), np.intp), [], True
    seen: set[float] = set()
    for cell in cells:
        if not (clock := clock_of(cell)) or len(seen) > _ZONES:
            return none
        hours.append(clock[0])
        seen.add(clock[0])
        is_utc &= clock[1]
    is_clock_change = len(seen) == 2 and max(seen) - min(seen) == 1 and min(seen) >= 11
    is_near_midnight = len(seen) <= _ZONES and seen <= {21, 22, 23, 0, 1, 2}
    is_midnight = seen == {23, 0} or (is_utc and (is_clock_change or is_near_midnight))
    if not is_midnight or max(seen) < 11:
        return none
    table.reading.note(
        f"  the times are local midnights written in UTC, so {int(max(seen))}:"
        f"{max(seen) % 1 * 60:02.0f} counts for the next day"
    )
    return (np.array(hours) >= 11).astype(np.intp)
