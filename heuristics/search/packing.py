"""Learn from plans whose truck-days suffice, but for which no calendar was found.

Trips may not pack into days, or clash in their windows or rhythms. The search then does two things.
It never again takes the very same trips of a fleet for feasible, which loses no plan and is enough
in a small network. If refusals go on, it also pads each route's booking towards a truck of its own.
The padding wears off while plans fit, so that it hovers at the least that works.
"""

import numpy as np

from heuristics.core.control import FleetCheck, Routes
from heuristics.core.network import Network
from heuristics.search.rules import REFUSED_SLOTS, Rules

FEW_ROUTES, PATIENCE = 6, 30  # So few routes are refused this often before they are padded.
LEAST_PADDING, GROWTH, WEAR = 0.003, 1.2, 0.8
MANY_ROUTES, BOLDEST = 20, 15


class Packing:
    def __init__(self, network: Network, rules: Rules) -> None:
        self.network, self.rules = network, rules
        self.refusals = np.zeros(len(rules.fleets), int)
        self._in_a_row = np.zeros(len(rules.fleets), int)

    def refuse(self, routes: Routes, services: list[int], fits_fleet: FleetCheck) -> None:
        """The best plan, with these routes and services, has no calendar."""
        groups: dict[int, list[int]] = {}
        for place, service in enumerate(services):
            if np.isfinite(self.network.services["trucks"][service]):
                groups.setdefault(service // self.network.rhythms, []).append(place)
        culprits = [
            fleet
            for fleet, places in groups.items()
            if len(groups) > 1
            and not fits_fleet([routes[k] for k in places], [services[k] for k in places])
        ]
        for number in culprits or groups:
            fleet = self.rules.fleets[number]
            self.rules.refused[int(fleet.best_signature) % REFUSED_SLOTS] = fleet.best_signature
            self.refusals[number] += 1
            if len(groups[number]) > FEW_ROUTES or self.refusals[number] > PATIENCE:
                # A large plan is slow to adapt, so it has to get there in fewer refusals.
                least = LEAST_PADDING * min(
                    max(1.0, (len(groups[number]) / MANY_ROUTES) ** 2), BOLDEST
                )
                step = least * 2.0 ** min(self._in_a_row[number], 9)
                fleet.padding = min(1.0, GROWTH * fleet.padding + step)
                self._in_a_row[number] += 1

    def relax(self, is_stuck: bool) -> bool:
        """Some time has passed without a refusal. Returns whether that changes any booking.

        A search that `is_stuck` has found no plan since the last one, and may be padded too much.
        """
        padding = self.rules.fleets["padding"]
        was_padded = bool(padding.any())
        padding *= WEAR ** (3 if is_stuck else 1) * (padding >= LEAST_PADDING / 4)
        self._in_a_row //= 2
        return was_padded
