"""Cut each store's series to the time that it was open, and to periods that are whole."""

import math
from collections.abc import Sequence

import numpy as np

from irpmodel.io.tables.history.periods import WEEK
from irpmodel.io.tables.history.records import Numbers
from irpmodel.io.tables.history.series import Series, date_of
from irpmodel.io.tables.sheets.dates import is_yearless
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import counted, quote_some

_LONG_ABSENCE = 0.25  # of the history, before a store's first sale or after its last
_BEYOND_CHANCE, _DOUBTFUL = 0.005, 0.05
_SLOW = 6  # pieces a period, below which a period may well pass without a sale
_OF_ONE_STORE, _OF_ALL = 0.5, 0.88  # of the usual sales; six days of seven fall short, February not


def own_spans(
    table: Table, series: dict[int, Series], ids: Sequence[str], absent: str | None
) -> dict[int, Series]:
    """With `absent` as "zero", the user has said that every period counts as it stands."""
    if absent == "skip":
        series = {site: own.keeping(~own.is_absent) for site, own in series.items()}
    spans, doubtful = {}, []
    # Among many slow sellers, some are silent for long by chance.
    tries = max(1, 4 * sum(map(_is_slow, series.values())))
    ahead = _periods_ahead(series) if absent != "zero" else 0
    for site, own in series.items():
        start, doubts_start = _silence(own, absent, tries)
        end, doubts_end = _silence(own.keeping(slice(None, None, -1)), absent, tries)
        end, doubts_end = (ahead, False) if ahead > end else (end, doubts_end)
        if start or end:
            spans[site] = own.keeping(slice(start, len(own.sold) - end))
        if doubts_start or doubts_end:
            doubtful.append(site)
    if doubtful:
        table.warn(
            f"the records of {quote_some([ids[site] for site in doubtful])} start late or end "
            "early, and the rest counts as 0; for a new store give --absent skip"
        )
    if spans:
        site, first = next(iter(spans.items()))
        dates = date_of(first.days[0]), date_of(first.days[-1])
        span = "" if is_yearless(dates[0]) else f" (for the first, {dates[0]} to {dates[1]})"
        table.warn(
            f"the records of {quote_some([ids[site] for site in spans])} start late or end early, "
            f"so only the time from a store's first sale to its last counts{span}; remove a store "
            "that has closed, and give --absent zero if the rest was a time without sales"
        )
    series = series | spans
    if absent != "zero":
        _warn_of_breaks(table, series, ids)
    return series if absent == "zero" else _whole_periods(table, series, ids)


def _periods_ahead(series: dict[int, Series]) -> int:
    """The last weeks or months in which steady stores all have 0, as formulas leave them."""
    silences = []
    for own in series.values():
        active = np.flatnonzero(own.sold)
        if own.spacing.step == 1 or len(active) < 4 or len(active) <= np.ptp(active):
            return 0
        silences.append(len(own.sold) - 1 - int(active[-1]))
    return min(silences) if min(silences, default=0) > 1 else 0


def _is_slow(own: Series) -> bool:
    """Whether it sells in only half of the periods from its first sale to its last."""
    active = np.flatnonzero(own.sold)
    return len(active) > 1 and 2 * len(active) <= int(np.ptp(active)) + 1


def _warn_of_breaks(table: Table, series: dict[int, Series], ids: Sequence[str]) -> None:
    """A refit, or a till that sent nothing, leaves a run of zeros that chance does not explain."""
    breaks = {}
    for site, own in series.items():
        if len(active := np.flatnonzero(own.sold)) < 2:
            continue
        before = int(np.argmax(np.diff(active)))
        first, last = active[before] + 1, active[before + 1] - 1
        run, span = int(last - first) + 1, int(np.ptp(active)) + 1
        chance = _chance_of_silence(run, span - 2, len(active) - 2) * len(active) * len(series)
        if run >= (WEEK if own.spacing.step == 1 else 3) and chance < _BEYOND_CHANCE:
            breaks[ids[site]] = counted(run, own.spacing.name), date_of(own.days[first])
    if breaks:
        length, date = next(iter(breaks.values()))
        table.warn(
            f"the sales of {quote_some(list(breaks))} stop for a time (for the first, {length}"
            f"{'' if is_yearless(date) else f' from {date}'}), which counts as no demand; if the "
            "store was closed or out of stock, leave those cells blank and give --absent skip, "
            "and if not, --absent zero"
        )


def _silence(own: Series, absent: str | None, tries: int) -> tuple[int, bool]:
    """The periods to cut before a store's first sale; and whether some stay that might go."""
    active = np.flatnonzero(own.sold)
    if not len(active) or not (silent := int(active[0])):
        return 0, False
    span, is_daily = int(active[-1]) + 1, own.spacing.step == 1
    is_long = silent > max(2, _LONG_ABSENCE * len(own.sold))
    is_absent = bool(own.is_absent[:silent].any() and not _has_figure(own, silent))
    chance = _chance_of_silence(silent, span, len(active))
    sold = own.sold[active]
    if np.all(sold % 1 == 0) and sold.mean() < _SLOW:
        chance *= max(tries, 50)
        is_unbroken = False
    else:
        chance *= tries
        is_unbroken = not own.is_absent[silent:span].any() and 2 * len(active) > span - silent
    is_certain = chance < _BEYOND_CHANCE and (is_long or silent >= (WEEK if is_daily else 3))
    is_certain |= is_absent and is_unbroken and silent >= (3 if is_daily else 1)
    is_doubtful = is_long and (chance < _DOUBTFUL or (is_absent and (tries == 1 or chance < 1)))
    if absent == "zero":
        return 0, False
    if span - silent > 1 and (is_certain or (is_doubtful and absent == "skip")):
        return silent, False
    return 0, is_doubtful or (is_certain and is_long)


def _chance_of_silence(silent: int, periods: int, sales: int) -> float:
    """That sales which fall on the periods at random miss a given run of them."""
    return math.prod((periods - sales - i) / (periods - i) for i in range(min(silent, 500)))


def _has_figure(own: Series, periods: int) -> bool:
    """Whether one of the first periods has a 0 written for it."""
    return bool(np.isin(own.days[:periods], own.record_days).any())


def _whole_periods(
    table: Table, series: dict[int, Series], ids: Sequence[str]
) -> dict[int, Series]:
    """An export seldom starts and ends with a week or month, so its outer ones may be parts."""
    series = _whole_last_day(table, series)
    for word, way in (("last", 1), ("first", -1)):
        tested = {s: own for s, own in series.items() if own.spacing.step != 1 and own.sold.any()}
        short = {s for s, own in tested.items() if _falls_short(own.sold[::way], _OF_ONE_STORE)}
        for spacing in {own.spacing for own in tested.values()}:
            alike = {s: own for s, own in tested.items() if own.spacing == spacing}
            edge = max(way * own.days[::way][-1] for own in alike.values())
            outer = {
                site: own.sold[::way]
                for site, own in alike.items()
                if edge - way * own.days[::way][-1] < max(spacing.step - 3, 1) and len(own.sold) > 3
            }
            shared = min(map(len, outer.values()), default=0)
            if outer and _falls_short(
                np.sum([sold[-shared:] for sold in outer.values()], 0), _OF_ALL
            ):
                short |= set(outer)
        if short:
            own = series[min(short)]
            date, sold = date_of(own.days[::way][-1]), own.sold[::way]
            table.warn(
                f"the {word} {own.spacing.name}{'' if is_yearless(date) else f' ({date})'} looks "
                f"incomplete, and is left out for {quote_some([ids[s] for s in sorted(short)])}: "
                f"the first has {sold[-1]:,.6g} where {np.median(sold[:-1]):,.6g} is usual; "
                "if it is whole and not partial, give --absent zero"
            )
            kept = slice(None, -1) if way == 1 else slice(1, None)
            series |= {site: series[site].keeping(kept) for site in short}
    return series


def _whole_last_day(table: Table, series: dict[int, Series]) -> dict[int, Series]:
    """An export made in the morning ends with a fraction of even the quietest day's sales."""
    daily = {s: own for s, own in series.items() if own.spacing.step == 1 and len(own.sold) > 13}
    last = max((own.days[-1] for own in daily.values()), default=0)
    daily = {site: own for site, own in daily.items() if own.days[-1] == last}
    shared = min((len(own.sold) for own in daily.values()), default=0)
    totals = np.atleast_1d(np.sum([own.sold[-shared:] for own in daily.values()], 0))
    others = totals[:-1][totals[:-1] > 0]
    if len(others) < 10 or not 0 < totals[-1] < min(0.3 * others.min(), 0.15 * np.median(others)):
        return dict(series)
    table.warn(
        f"the last day looks incomplete, and is left out: the stores have {totals[-1]:,.6g} where "
        f"{np.median(others):,.6g} is usual; if it is whole and not partial, give --absent zero"
    )
    return series | {site: own.keeping(slice(-1)) for site, own in daily.items()}


def _falls_short(sold: Numbers, share: float) -> bool:
    """Whether the last figure is below this share of the usual one, and beyond their scatter."""
    if len(sold) < 4:
        return False
    last, others = sold[-1], sold[:-1][-13:]
    others = others[1:] if len(others) > 3 else others  # The other end may be a part as well.
    usual = np.median(others)
    is_group = share > _OF_ONE_STORE
    scatters = 4 if is_group and last < 0.6 * usual else 6
    if is_group and len(others) > 4 and last < 0.4 * others.min():
        return True
    return bool(last < min(share * usual, usual - scatters * np.std(others, ddof=1)))
