"""The model's solutions that the calendar does not accept under a `count`."""

import math

from heuristics.core.control import FleetCheck
from irpmodel.mip.cuts import Tours


class Misfits:
    """Asks the calendar, and keeps the sets of routes that the model has to cut off."""

    def __init__(self, fits_fleet: FleetCheck | None) -> None:
        self._fits_fleet = fits_fleet
        self._waiting: list[Tours] = []
        self.undecided = math.inf
        """The least cost of a plan that may or may not have a calendar. No bound can pass it."""

    def fits(self, tours: Tours, cost: float) -> bool:
        if verdict := self._verdict(tours):
            return True
        if verdict is None:
            self.undecided = min(self.undecided, cost)
        else:
            tours = self._conflict(tours)
        if tours not in self._waiting:
            self._waiting.append(tours)
        return False

    def take(self) -> list[Tours]:
        """Those since the last call."""
        waiting, self._waiting = self._waiting, []
        return waiting

    def _conflict(self, tours: Tours) -> Tours:
        """Routes of this plan that no calendar holds together. The fewer, the stronger the cut."""
        for key in list(tours):
            rest = {other: stops for other, stops in tours.items() if other != key}
            if rest and self._verdict(rest) is False:
                tours = rest
        return tours

    def _verdict(self, tours: Tours) -> bool | None:
        if self._fits_fleet is None:
            return True
        return self._fits_fleet(list(tours.values()), [n for _, n in tours])
