"""Column generation: solve a master, and turn its duals into a bound."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from heuristics.network import Floats
from irpmodel.exact.branch_price.master import Master, Solution
from irpmodel.exact.branch_price.pricing import Effort, Pricer, Prices
from irpmodel.exact.branch_price.rows import Columns, Flags, Rows

GLANCE = Effort(24, arcs=20, width=2, reach=1.0)
LOOK = Effort(24, width=8, reach=0.6)
WIDEST_LOOK = 64

COLUMNS_A_LEVEL = 50  # in one round
COLUMNS_A_ROW = 4  # that a master keeps when it has twice as many
RETAILER_RADIUS, CUT_RADIUS = 0.05, 0.2  # of a dual's box, in the master's unit
WIDENING = 1.5
ROUNDING_MARGIN = 1e-11


class Priced(NamedTuple):
    columns: Columns
    value: float
    """The duals' Lagrangian value. It is a bound only if the effort was complete."""
    duals: Floats
    losses: Floats  # by site
    completions: dict[int, list[Floats]]  # by level, after a complete effort


class Generation:
    """The master of one node, with the arcs (by level, to and from) that its routes may use."""

    def __init__(self, pricer: Pricer, master: Master, usable: Flags, duals: Floats) -> None:
        self.pricer, self.master, self.usable = pricer, master, usable
        self.rows: Rows = master.rows
        self.duals = duals
        self.proof_effort = Effort(int(np.clip(1.3 * usable.shape[1], 64, 256)))

    def converge(self, efforts: Sequence[Effort], enough: float, tolerance: float) -> Solution:
        """Add routes until the value is within `tolerance` of its end, or seems to pass `enough`.

        The duals' boxes move to each better point, and widen where they keep holding a dual back.
        """
        master, rows = self.master, self.rows
        radius = np.full(len(rows), CUT_RADIUS * master.unit)
        rows.split(radius)[0][:] = RETAILER_RADIUS * master.unit
        master.set_box(self.duals, radius)
        centre_value, fruitful = -math.inf, self._levels()
        while True:
            solution = master.solve()
            priced = self._price({level: efforts[level] for level in fruitful}, solution.duals)
            if priced.value >= min(enough, solution.value - tolerance):
                idle = {level: efforts[level] for level in self._levels() if level not in fruitful}
                priced = self._price(idle, solution.duals, priced)
            fruitful = np.unique(priced.columns.levels).tolist()
            shortfall = solution.value - priced.value
            master.keep_cheapest(COLUMNS_A_ROW * len(rows), above=2 * COLUMNS_A_ROW * len(rows))
            is_settled = shortfall <= tolerance or not master.add(priced.columns)
            if priced.value >= enough or (is_settled and not solution.is_boxed):
                self.duals = solution.duals
                return solution
            if is_settled or shortfall <= priced.value - centre_value < math.inf:
                radius[solution.artificial > 0] *= WIDENING
            if is_settled or priced.value > centre_value:
                centre_value = priced.value
                master.set_box(solution.duals, radius)

    def prove(self, goal: float) -> Priced:
        """Price completely, with the duals scaled down until they are worth just `goal`.

        The less there is to prove, the fewer paths come near to a negative reduced cost.
        """
        value = self.rows.value(self.duals)
        duals = self.duals * (goal / value if 0 < goal < value else 1)
        return self._price(dict.fromkeys(self._levels(), self.proof_effort), duals)

    def _levels(self) -> list[int]:
        return np.flatnonzero(self.usable.any(axis=(1, 2))).tolist()

    def _price(
        self, efforts: dict[int, Effort], duals: Floats, so_far: Priced | None = None
    ) -> Priced:
        network = self.pricer.network
        losses = so_far.losses if so_far else np.zeros(len(network.sites))
        columns = so_far.columns if so_far else self.master.columns.take(slice(0))
        completions = {}
        for level, effort in efforts.items():
            prices = Prices(level, self.rows, duals, self.usable[level])
            if effort.is_complete:
                completions[level] = self.pricer.completions(prices, effort)
            found = self.pricer.price(prices, effort, completions.get(level))
            if count := min(COLUMNS_A_LEVEL, np.count_nonzero(found.rates)):
                shares = found.rates.min() * (found.weights + found.base)
                losses = np.minimum(losses, shares * prices.usable.any(axis=1))
                best = found.routes[np.argsort(found.rates, kind="stable")[:count]]
                columns = columns.plus(Columns.priced(network, best, np.full(count, level)))
        value = self.rows.value(duals) + losses[1:].sum() - ROUNDING_MARGIN * np.abs(duals).sum()
        return Priced(columns, float(value), duals, losses, completions)

    def drop_arcs(self, proof: Priced, cutoff: float) -> None:
        """Give up the arcs that, by `proof`, are in no plan cheaper than `cutoff`."""
        self.usable = self.usable.copy()
        for level, tables in proof.completions.items():
            prices = Prices(level, self.rows, proof.duals, self.usable[level])
            least = self.pricer.least_through(prices, self.proof_effort, tables)
            self.usable[level] &= proof.value + least < cutoff
