"""Tests for what a history holds beyond steady, independent noise.

A finding has to be both beyond chance and large enough to matter: long histories make trifles
significant, and short ones make accidents large. `sold` has a row a store and a column a date,
with NaN where sales are not known. `phases` are the dates' weekdays, or all 0 for longer periods.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from irpmodel.io.tables.history.records import Indices, Mask, Numbers

BY_CHANCE = 0.001
"""The share of clean histories in which a test may find something, over all its stores."""

MARKED_WEEK = 0.12  # by which some open day differs from the mean of them
UNLIKE_WEEK = 0.1  # of a store's sales, which fall on other weekdays than the network's would
TREND = 0.1  # of mean sales, from the first date to the last
COMMON_CORRELATION = 0.1  # It about doubles the variance of the load of ten stores.
PAIR_CORRELATION = 0.7

_FEWEST_SPARE = 5  # degrees of freedom; with fewer, the noise itself is hardly known
_MOST_PAIRED = 2000
_EXACT = 1e-9  # A smaller share of the sales is rounding, not noise.


class Together(NamedTuple):
    correlation: float
    """The mean over all pairs of stores; or that of the closest pair."""
    pairs: list[tuple[int, int]]
    """Empty if it is the whole network that moves together; or else the closest first."""


def idle_weekdays(sold: Numbers, phases: Indices, likely: Collection[int] = ()) -> list[int]:
    """The weekdays on which this one row never sells, unless it sells too seldom to tell.

    Less evidence will do for the weekdays that are `likely`, since other stores close then.
    """
    is_known = ~np.isnan(sold)
    sells, phases = sold[is_known] > 0, phases[is_known]
    dates = np.bincount(phases, minlength=7)
    idle = np.flatnonzero((dates > 1) & (np.bincount(phases, sells, 7) == 0))
    others, sales = len(phases) - int(dates[idle].sum()), int(sells.sum())
    if not len(idle) or sales < 4:
        return []
    # The chance that so many days with sales all miss some such set of weekdays.
    chance = math.prod((others - i) / (len(phases) - i) for i in range(sales))
    chance *= math.comb(int(np.count_nonzero(dates)), len(idle))
    # In a short history, it also tells if the store's other days are all well above nothing.
    amounts = sold[is_known][sells]
    is_plain = sales == others and (chance < 10 * BY_CHANCE or amounts.mean() > 3 * amounts.std())
    is_plain |= chance < 100 * BY_CHANCE and set(idle.tolist()) <= set(likely)
    return idle.tolist() if is_plain or chance < BY_CHANCE else []


def has_marked_week(sold: Numbers, phases: Indices) -> bool:
    """An analysis of variance of the network's totals by weekday."""
    filled = np.where(np.isnan(sold), _phase_means(sold, phases), sold).sum(axis=0)
    means = _phase_means(filled[None], phases)[0]
    weekdays = len(np.unique(phases))
    if np.abs(means - filled.mean()).max() <= MARKED_WEEK * filled.mean():
        return False
    between, within = ((means - filled.mean()) ** 2).sum(), ((filled - means) ** 2).sum()
    return _f_test(between, weekdays - 1, within, len(phases) - weekdays) < BY_CHANCE


def unlike_weeks(sold: Numbers, phases: Indices) -> list[int]:
    """The rows whose own weekday means fit far better than the network's week; the worst first."""
    own_means = _phase_means(sold, phases)
    week = own_means.sum(axis=0)
    found = []
    for store, (row, own) in enumerate(zip(sold, own_means, strict=True)):
        counts = ~np.isnan(row) & (week > 0)
        x, own, share = row[counts], own[counts], week[counts]
        if not _sells_often(x):
            continue
        shared, weekdays = share * x.sum() / share.sum(), len(np.unique(phases[counts]))
        if (moved := np.abs(own - shared).sum() / x.sum() / 2) <= UNLIKE_WEEK:
            continue
        # Noise grows with sales, so a day is weighed by the larger of its two means.
        scale = np.maximum(own, shared)
        between, within = ((own - shared) ** 2 / scale).sum(), ((x - own) ** 2 / scale).sum()
        if _f_test(between, weekdays - 1, within, len(x) - weekdays) < BY_CHANCE / len(sold):
            found.append((moved, store))
    return [store for _, store in sorted(found, reverse=True)]


def trend(sold: Numbers, phases: Indices, dates: Indices) -> float | None:
    """The change of the network's sales over the history, as a share of their mean."""
    means = _phase_means(sold, phases)
    expected = np.where(np.isnan(sold), 0, means).sum(axis=0)
    counts = expected > 0
    spare = int(counts.sum()) - len(np.unique(phases[counts])) - 1
    if spare < _FEWEST_SPARE:
        return None
    excess, expected = np.nansum(sold - means, axis=0)[counts], expected[counts]
    time = (dates - _phase_means(dates[None].astype(float), phases)[0])[counts]
    slope = (excess * time).sum() / (expected * time**2).sum()
    explained = slope**2 * (expected * time**2).sum()
    rest = ((excess - slope * expected * time) ** 2 / expected).sum()
    change = float(slope * np.ptp(dates))
    return (
        change if abs(change) > TREND and _f_test(explained, 1, rest, spare) < BY_CHANCE else None
    )


def together(sold: Numbers, phases: Indices, dates: Indices) -> Together | None:
    """Whether stores share their good and bad dates, beyond their own weeks and trends."""
    stores = np.flatnonzero([_sells_often(row) and not np.isnan(row).any() for row in sold])
    spare = len(dates) - len(np.unique(phases)) - 1
    if len(stores) < 2 or spare < 2 * _FEWEST_SPARE:
        return None
    noise, is_noisy = _noise(sold[stores], phases, dates)
    stores, count = stores[is_noisy], len(noise)
    if count < 2:
        return None
    common = float((noise.sum(axis=0) ** 2).sum()) / count
    mean = (common - 1) / (count - 1)
    chance = _f_test(common, spare, count - common, spare * (count - 1))
    if mean > COMMON_CORRELATION and chance < BY_CHANCE / 2:
        return Together(mean, [])
    if count > _MOST_PAIRED:
        return None
    correlations = np.triu(noise @ noise.T, 1)
    close = np.argwhere(correlations > PAIR_CORRELATION)
    r = correlations[close[:, 0], close[:, 1]]
    order = np.argsort(-r, kind="stable")[:count]
    limit = BY_CHANCE / 2 / math.comb(count, 2)
    order = order[[_f_test(r[i] ** 2, 1, 1 - r[i] ** 2, spare - 1) < limit for i in order]]
    pairs = [(first, second) for first, second in stores[close[order]].tolist()]
    return Together(float(r[order[0]]), pairs) if pairs else None


def _noise(sold: Numbers, phases: Indices, dates: Indices) -> tuple[Numbers, Mask]:
    """What weekday and trend leave, as rows of length 1, for the stores that have any."""
    means = _phase_means(sold, phases)
    time = (dates - _phase_means(dates[None].astype(float), phases)) * means
    noise = sold - means
    slopes = (noise * time).sum(axis=1) / np.maximum((time**2).sum(axis=1), np.finfo(float).tiny)
    noise -= slopes[:, None] * time
    is_noisy = noise.std(axis=1) > _EXACT * np.abs(sold).max(axis=1)
    noise = noise[is_noisy] / noise[is_noisy].std(axis=1, keepdims=True)
    if len(noise):
        # Neither a busy weekday nor one freak date may outweigh the others.
        spread = np.sqrt(_phase_means((noise**2).mean(axis=0)[None], phases))
        noise = np.clip(noise / np.maximum(spread, 0.1), -2, 2)
        noise -= _phase_means(noise, phases)
    return noise / np.linalg.norm(noise, axis=1, keepdims=True), is_noisy


def _phase_means(sold: Numbers, phases: Indices) -> Numbers:
    """In each cell, the row's mean over the known dates of that weekday; 0 if there is none."""
    means = np.zeros((len(sold), 7))
    for phase in np.unique(phases):
        block = sold[:, phases == phase]
        means[:, phase] = np.nansum(block, axis=1) / np.maximum((~np.isnan(block)).sum(axis=1), 1)
    return means[:, phases]


def _sells_often(sold: Numbers) -> bool:
    """The tests take noise to be roughly normal, which that of a slow seller is not."""
    return bool(2 * np.count_nonzero(sold > 0) > len(sold) and np.nansum(sold) > 0)


def _f_test(explained: float, terms: int, rest: float, spare: int) -> float:
    """The chance that noise explains this much, given sums of squares and their freedoms."""
    if terms < 1 or spare < _FEWEST_SPARE or explained <= 0:
        return 1.0
    if rest <= 0:
        return 0.0
    # The incomplete beta function as a series, since loading SciPy would slow every import.
    a, b, x = spare / 2, terms / 2, rest / (rest + explained)
    if x >= a / (a + b):
        return 1.0  # It explains no more than noise does on average.
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    total, term, step = 0.0, 1.0, 0
    while term > 1e-12 * total:
        total += term
        term *= x * (a + b + step) / (a + 1 + step)
        step += 1
    return (
        total
        / a
        * math.exp(a * math.log(x) + b * math.log(explained / (rest + explained)) - log_beta)
    )
