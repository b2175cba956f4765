"""Retailers at one address. Their order is all the same to a plan, so pricing tries just one.

Driving among them is free, and paths would otherwise pass through them in every order and circle.
"""

import numpy as np

from heuristics.core.arrays import Ints
from heuristics.core.network import DEPOT, Network
from irpmodel.bounds.pricing.rows import Flags

FEWEST_SHARING = 3
"""An order makes the network one-way, which doubles the pricing. Mere pairs do not repay that."""

ROUNDING = 1 + 1e-13


class SharedAddresses:
    def __init__(self, network: Network, has_windows: bool) -> None:
        """With windows the order does matter, so no address is shared."""
        self._matrices = [matrix for matrix in (network.matrix, network.durations) if len(matrix)]
        # A trip that is cut down to no time at all would take a whole day of a limited fleet.
        self._may_shorten = bool(np.isinf(network.services["trucks"]).all())
        size = len(network.sites)
        self.first = np.arange(size, dtype=np.int32)
        """For each site, the first site that has the same distances and hours to and from all."""
        has_twin = np.count_nonzero(network.matrix[:size] == 0, axis=1) > 1
        has_twin[DEPOT] &= network.depots == [DEPOT]
        firsts: dict[bytes, int] = {}
        for site in np.flatnonzero(has_twin & (not has_windows)).tolist():
            key = b"".join(m[site].tobytes() + m[:, site].tobytes() for m in self._matrices)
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
        detours = ((m <= (m[:, [site]] + m[site]) * ROUNDING).all() for m in self._matrices)
        return self._may_shorten and all(detours)
