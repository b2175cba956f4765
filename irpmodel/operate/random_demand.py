"""Random demand: independent over time and between retailers, but not between their products."""

import math
from typing import Literal

import numpy as np

from heuristics.core.arrays import Floats
from irpmodel.operate.shelves import Shelves

Demand = Literal["normal", "gamma"]


class RandomDemand:
    """Draws for some shelves. Time counts in periods, of which a year has `periods_a_year`."""

    def __init__(
        self, shelves: Shelves, periods_a_year: float, kind: Demand, rng: np.random.Generator
    ) -> None:
        self._mean, self._std = shelves.mean / periods_a_year, shelves.std / periods_a_year**0.5
        self._kind, self._rng = kind, rng
        found = [(stop, _correlation(shelves, stop)) for stop in shelves.stops]
        linked = [(stop, correlation) for stop, correlation in found if correlation]
        groups = [stop.start + np.flatnonzero(shelves.std[stop]) for stop, _ in linked]
        self._linked = np.concatenate([np.zeros(0, int), *groups])
        self._counts = np.array([len(group) for group in groups], int)
        self._correlations = np.array([correlation for _, correlation in linked])

    def draw(self, durations: Floats) -> Floats:
        """Demand over stretches of these lengths. The last axis is the shelves'."""
        mean, std, linked = self._mean, self._std, self._linked
        if self._kind == "normal":
            noise = self._rng.standard_normal(durations.shape)
            if linked.size:
                noise[..., linked] = self._correlated(noise[..., linked])
            return mean * durations + std * np.sqrt(durations) * noise
        varies = (mean > 0) & (std > 0)
        scale = np.divide(std**2, mean, out=np.ones_like(mean), where=varies)
        shapes = mean * durations / scale
        drawn = self._rng.standard_gamma(shapes)
        if linked.size:
            drawn[..., linked] = self._correlated_gamma(shapes[..., linked])
        return np.where(varies, scale * drawn, mean * durations)

    def _correlated(self, noise: Floats) -> Floats:
        """Stretch each retailer's mean noise, and shrink the rest, so that variances stay 1."""
        counts, correlations = self._counts, self._correlations
        means = np.add.reduceat(noise, counts.cumsum() - counts, axis=-1) / counts
        own = np.sqrt(1 - correlations)
        shared = np.sqrt(np.maximum(0, 1 + (counts - 1) * correlations))
        return noise * own.repeat(counts) + (means * (shared - own)).repeat(counts, axis=-1)

    def _correlated_gamma(self, shapes: Floats) -> Floats:
        """The gamma quantiles of correlated normal draws: a Gaussian copula."""
        from scipy.special import gammaincinv, ndtr

        chances = ndtr(self._correlated(self._rng.standard_normal(shapes.shape)))
        return np.where(shapes > 0, gammaincinv(shapes, chances), 0)


def unreachable_load_stds(shelves: Shelves) -> list[str]:
    """The retailers whose `load_std` no correlation between their products gives."""
    ids = []
    for stop in shelves.stops:
        retailer = shelves.each[stop.start].retailer
        if retailer.load_std is not None:
            apart, together = _variances(shelves, stop)
            reached = max(0, apart + _correlation(shelves, stop) * (together - apart))
            if not math.isclose(reached**0.5, retailer.load_std, rel_tol=0.01, abs_tol=1e-6):
                ids.append(retailer.id)
    return ids


def _correlation(shelves: Shelves, stop: slice) -> float:
    """The one between any two of a retailer's products that comes closest to its `load_std`."""
    load_std = shelves.each[stop.start].retailer.load_std
    if load_std is None:
        return 0.0
    apart, together = _variances(shelves, stop)
    if together <= apart:
        return 0.0
    least = -1 / (int(np.count_nonzero(shelves.std[stop])) - 1)
    return min(1.0, max(least, (load_std**2 - apart) / (together - apart)))


def _variances(shelves: Shelves, stop: slice) -> tuple[float, float]:
    """Of a retailer's load, if its products are independent and if they move as one."""
    stds = shelves.size[stop] * shelves.std[stop]
    return float((stds * stds).sum()), float(stds.sum() * stds.sum())
