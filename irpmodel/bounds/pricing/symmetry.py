"""Retailers at one address. Their order is all the same to a plan, so pricing tries just one.

Driving among them is free, and paths would otherwise pass through them in every order and circle.
"""

import numpy as np

from heuristics.core.arrays import Floats, Ints
from heuristics.core.network import DEPOT
from irpmodel.bounds.pricing.rows import Flags

FEWEST_SHARING = 3
"""An order makes the network one-way, which doubles the pricing. Mere pairs do not repay that."""

ROUNDING = 1 + 1e-13


class SharedAddresses:
    def __init__(self, matrix: Floats) -> None:
        self._matrix = matrix
        self.first = np.arange(len(matrix), dtype=np.int32)
        """For each site, the first site that has the same distances to and from all others."""
        firsts: dict[bytes, int] = {}
        for site in np.flatnonzero(np.count_nonzero(matrix == 0, axis=1) > 1).tolist():
            key = matrix[site].tobytes() + matrix[:, site].tobytes()
            self.first[site] = firsts.setdefault(key, site)
        self.are_shared = bool(np.bincount(self.first[1:]).max() >= FEWEST_SHARING)

    def needed_arcs(self) -> Flags:
        """Arcs (row = to) that suffice for a cheapest plan: at one address, stops go by number."""
        needed = ~np.eye(len(self.first), dtype=bool)
        if self.are_shared:
            needed &= ~np.triu(self.first[:, None] == self.first)
            at_depot = self.first == DEPOT
            if self._is_no_shortcut(DEPOT):  # Then the stops at the depot may as well come first.
                needed[np.ix_(at_depot, ~at_depot)] = False
            needed[DEPOT, 1:] = True
        return needed

    def calls(self) -> Ints:
        """`first` where a route need call at the address only once, and else the site itself."""
        calls = np.arange(len(self.first), dtype=np.int32)
        for address in np.flatnonzero(np.bincount(self.first) > 1).tolist():
            if self.are_shared and self._is_no_shortcut(address):
                calls[self.first == address] = address
        return calls

    def _is_no_shortcut(self, site: int) -> bool:
        matrix = self._matrix
        return bool((matrix <= (matrix[:, [site]] + matrix[site]) * ROUNDING).all())
