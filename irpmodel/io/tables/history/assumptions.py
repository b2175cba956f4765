"""Say where a history breaks what the model assumes of demand."""

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from irpmodel.io.tables.history import signals
from irpmodel.io.tables.history.daily import all_dates, on_dates, weekday_of
from irpmodel.io.tables.history.estimates import estimate_week
from irpmodel.io.tables.history.periods import WEEK
from irpmodel.io.tables.history.series import Series, date_of
from irpmodel.io.tables.sheets.dates import is_yearless
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import counted, quote, quote_some
from irpmodel.problem.week import WEEKDAYS

_MOST_NAMED = 20


def week_text(week: Sequence[float]) -> str:
    figures = [f"{weight:,.0f}" if max(week) >= 100 else f"{weight:.3g}" for weight in week]
    return ", ".join(f"{day} {figure}" for day, figure in zip(WEEKDAYS, figures, strict=True))


def _named(weekdays: Sequence[int]) -> str:
    return " or ".join(WEEKDAYS[day] for day in weekdays)


class Assumptions:
    """The retailers' sales on the dates on which the network trades."""

    def __init__(self, table: Table, series: dict[int, Series], ids: Sequence[str]) -> None:
        self.table, self.sites, self.ids = table, list(series), [ids[site] for site in series]
        self.is_daily = all(own.spacing.step == 1 for own in series.values())
        self.all_dates = dates = all_dates(series)
        self.has_weekdays = self.is_daily and not is_yearless(date_of(dates[0]))
        sold = np.array([on_dates(dates, own, own.sold) for own in series.values()])
        self.week = estimate_week(dates, sold)
        self.totals = np.nansum(sold, axis=0)
        trades = self.totals > 0
        self.dates, self.sold = dates[trades], sold[:, trades]
        self.phases = weekday_of(self.dates) * self.is_daily

    @cached_property
    def idle_weekdays(self) -> dict[int, list[int]]:
        """By site, the weekdays on which it never sells, though the network does."""
        if not self.has_weekdays:
            return {}
        found = [signals.idle_weekdays(row, self.phases) for row in self.sold]
        often = [day for day in range(WEEK) if sum(day in days for days in found) > 1]
        if often:
            found = [signals.idle_weekdays(row, self.phases, often) for row in self.sold]
        return {site: days for site, days in zip(self.sites, found, strict=True) if days}

    def infer_delivery_days(self, sites: Collection[int]) -> dict[int, list[str]]:
        """The weekdays on which they sell, for those of `sites` that miss an open one."""
        if not self.has_weekdays:
            raise self.table.error("--infer-delivery-days needs daily sales, dated with a year")
        days = {
            site: [name for day, name in enumerate(WEEKDAYS) if self.week[day] and day not in idle]
            for site, idle in self.idle_weekdays.items()
            if site in sites
        }
        found = self._idle_stores(days) or "no store misses an open weekday"
        self.table.reading.note(f"  delivery days are those with sales, as {found}")
        return days

    def warn(self, has_week: bool, delivery_days: Collection[int]) -> None:
        """`delivery_days` are the sites that have them."""
        if len(self.dates) < 2:
            return
        if self.is_daily:
            (self._warn_of_holidays if has_week else self._warn_of_the_week)()
        if self.has_weekdays:
            self._warn_of_idle_stores(has_week, delivery_days)
            self._warn_of_unlike_weeks()
        self._warn_of_a_trend()
        self._warn_of_moving_together()

    def _warn_of_the_week(self) -> None:
        weekdays = weekday_of(self.all_dates)
        closed = signals.idle_weekdays(self.totals, weekdays)
        fix = "give --week to plan by weekday" + ", and dates with a year" * (not self.has_weekdays)
        if closed or signals.has_marked_week(self.sold, self.phases):
            found = "the week has closed days" if closed else "sales differ by weekday"
            means = f" ({week_text(self.week)})" if self.has_weekdays else ""
            self.table.warn(
                f"{found}{means}, so a plan that takes all days as alike will not hold; {fix}"
            )
        elif len(set(weekdays.tolist())) < WEEK <= np.ptp(self.all_dates):
            self.table.reading.note(f"  the week has closed days, which are left out; {fix}")

    def _warn_of_holidays(self) -> None:
        usual = np.array(self.week)[weekday_of(self.all_dates)]
        closed = self.all_dates[(self.totals <= 0) & (usual > 0)]
        if len(closed) and len(closed) < len(self.dates) / 5:
            self.table.warn(
                f"no store sold on {quote_some([str(date_of(day)) for day in closed], 4)}, though "
                "the weekday is open; that counts as a closed day with sales of 0, which lowers "
                "the weekday's weight and raises every deviation"
            )

    def _idle_stores(self, sites: Collection[int]) -> str:
        stores: dict[str, list[str]] = {}
        for site, id in zip(self.sites, self.ids, strict=True):
            if site in sites:
                stores.setdefault(_named(self.idle_weekdays[site]), []).append(id)
        groups = sorted(stores.items(), key=lambda group: -len(group[1]))
        more = sum(len(ids) for _, ids in groups[4:])
        return "; ".join(
            f"{counted(len(ids), 'store')} never sold on {days}: {quote_some(ids, _MOST_NAMED)}"
            for days, ids in groups[:4]
        ) + f"; {more:,} more on other days" * bool(more)

    def _warn_of_idle_stores(self, has_week: bool, delivery_days: Collection[int]) -> None:
        if found := self._idle_stores(self.idle_weekdays.keys() - delivery_days):
            self.table.warn(
                f"{found}. A plan may visit them then; if they are closed, give "
                f"{'--week with ' * (not has_week)}--infer-delivery-days, or a column of "
                "delivery days among the sites"
            )

    def _warn_of_unlike_weeks(self) -> None:
        if stores := signals.unlike_weeks(self.sold, self.phases):
            # Those that are closed on a weekday have been named.
            stores = [store for store in stores if self._differs_when_open(store)]
        if stores:
            own = estimate_week(self.dates, [self.sold[stores[0]]])
            self.table.warn(
                f"the week of {quote_some([self.ids[store] for store in stores])} is unlike the "
                f"network's (the first sells {week_text(own)}); all stores share one week, so "
                "theirs counts as noise, and they may run short on their own busy days; "
                "irp replay shows how often"
            )

    def _differs_when_open(self, store: int) -> bool:
        idle = self.idle_weekdays.get(self.sites[store])
        if not idle:
            return True
        is_open = ~np.isin(self.phases, idle)
        pair = np.array([self.sold[store], np.nansum(self.sold, axis=0)])[:, is_open]
        return 0 in signals.unlike_weeks(pair, self.phases[is_open])

    def _warn_of_a_trend(self) -> None:
        if change := signals.trend(self.sold, self.phases, self.dates):
            self.table.warn(
                f"sales have a trend: they {'rise' if change > 0 else 'fall'} by {abs(change):.0%} "
                "of their mean from the first date to the last. The plan is for that mean; to "
                "plan for today's level, give only the latest part of the history"
            )

    def _warn_of_moving_together(self) -> None:
        found = signals.together(self.sold, self.phases, self.dates)
        if not found:
            return
        who, measure = "the stores", "mean correlation"
        if found.pairs:
            stores = dict.fromkeys(self.ids[store] for pair in found.pairs for store in pair)
            first, second = (quote(self.ids[store]) for store in found.pairs[0])
            who, measure = quote_some(list(stores)), f"{first} and {second} have the correlation"
        self.table.warn(
            f"{who} move together ({measure} {found.correlation:.2f}), and the model takes stores "
            "as independent, so their trucks will overflow more often than it says; raise "
            "--load-service-level, and try the plan with irp replay"
        )
