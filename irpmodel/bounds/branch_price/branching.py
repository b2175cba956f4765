"""Split a node in two, on whichever fractional quantity lifts both halves most."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.network import DEPOT, Network
from irpmodel.bounds.branch_price.cuts import edge_flows, flags
from irpmodel.bounds.branch_price.master import Master, Solution
from irpmodel.bounds.pricing.rows import Columns, Rows, SetRow

WHOLE = 1e-6
TRIED_OF_A_KIND = 8
ROUTE_COUNT_BONUS = 10

Candidate = tuple[float, list[int], np.ndarray]
"""How often routes enter these sites at these levels."""


def branches(
    network: Network, master: Master, solution: Solution, cutoff: float
) -> tuple[SetRow, ...]:
    """Two rows of which every plan meets one, and `solution` neither; none if it is whole."""
    size, columns, shares = len(network.sites), solution.columns, solution.shares
    kinds = _route_counts, _frequencies, _edges
    candidates = [
        row for kind in kinds for row in _most_fractional(size, kind(network, columns, shares))
    ]
    if not candidates:
        return ()
    rows = Rows(network, tuple(candidates))
    values = rows.split((rows.coefficients(columns) * shares[:, None]).sum(axis=0))[1]
    table = rows.split(rows.coefficients(master.columns).T)[1]
    pairs = [
        (replace(row, upper=math.floor(value)), replace(row, lower=math.ceil(value)))
        for row, value in zip(candidates, values, strict=True)
    ]
    base = master.solve().value
    gap = max(cutoff - solution.value, WHOLE * master.unit)
    lifts = (np.array(list(map(master.values_with, table, pairs))) - base) / gap
    scores = np.clip(lifts, 1e-3, 1).prod(axis=1)
    # New routes make up for most of a lift, but hardly for that of a route count.
    scores[rows.sets.sum(axis=1) == size - 1] *= ROUTE_COUNT_BONUS
    return pairs[np.argmax(scores)]


def _most_fractional(size: int, candidates: Iterator[Candidate]) -> list[SetRow]:
    found = [(abs(value - round(value)), sites, levels) for value, sites, levels in candidates]
    found.sort(key=lambda candidate: -candidate[0])
    return [
        SetRow(flags(size, sites), levels.astype(float), is_branch=True)
        for distance, sites, levels in found[:TRIED_OF_A_KIND]
        if distance > WHOLE
    ]


def _route_counts(network: Network, columns: Columns, shares: Floats) -> Iterator[Candidate]:
    """The number of routes at a frequency or above, and at just that frequency."""
    everyone, levels = list(range(1, len(network.sites))), np.arange(len(network.frequencies))
    used = np.unique(columns.levels)
    for level in used:
        for chosen in [levels >= level, levels == level][: 1 + (level < used[-1])]:
            yield shares[chosen[columns.levels]].sum(), everyone, chosen


def _frequencies(network: Network, columns: Columns, shares: Floats) -> Iterator[Candidate]:
    """Whether a retailer is served at a frequency or above, the largest retailers first."""
    size, levels = len(network.sites), np.arange(len(network.frequencies))
    demand = network.sites["demand"]
    for level in np.unique(columns.levels)[1:]:
        weights = np.repeat(shares * (columns.levels >= level), columns.stops.shape[1])
        visits = np.bincount(columns.stops.ravel(), weights, size)
        visits[DEPOT] = 0
        weighty = np.argsort(-np.abs(visits - visits.round()) * demand, kind="stable")
        for site in weighty[: TRIED_OF_A_KIND // 2].tolist():
            yield visits[site], [site], levels >= level


def _edges(network: Network, columns: Columns, shares: Floats) -> Iterator[Candidate]:
    """Two retailers are entered once if one follows the other, and twice if not."""
    flows = np.triu(edge_flows(columns, shares, len(network.sites)))
    flows[DEPOT] = 0
    every_level = np.ones(len(network.frequencies), bool)
    fractions = np.abs(flows - flows.round())
    fractional = fractions > WHOLE
    # A long edge in doubt matters more than a short one.
    spans = np.minimum(network.matrix, network.matrix.T)[fractional]
    doubts = fractions[fractional] * (spans + spans.sum() / max(1, len(spans)))
    pairs = np.argwhere(fractional)[np.argsort(-doubts, kind="stable")]
    for first, second in pairs[:TRIED_OF_A_KIND].tolist():
        yield 2 - flows[first, second], [first, second], every_level
