"""Good plans that differ from each other."""

import threading

import numpy as np

from heuristics.search.worker import Solution

FIRST_NICHE = 0.5
"""At first, members differ by at least this share of the difference between two initial plans."""


def difference(first: Solution, second: Solution) -> int:
    """How many retailers have another next stop, plus how many have another service."""
    moved = (first.next != second.next) & (first.next != second.previous)
    return int(np.count_nonzero(moved) + np.count_nonzero(first.services != second.services))


class Population:
    """It shrinks as the budget runs out, and so does the difference that members must keep.

    The search so moves from exploring to refining at the pace that its budget allows.
    """

    def __init__(self, initial: list[Solution]) -> None:
        self.members = sorted(initial, key=_cost)
        self._first_size = len(initial)
        pairs = zip(initial, initial[1:] + initial[:1], strict=True)
        self._first_niche = FIRST_NICHE * np.mean([difference(*pair) for pair in pairs])
        self._lock = threading.Lock()

    @property
    def best(self) -> Solution:
        return self.members[0]

    def parents(self, random: np.random.Generator) -> tuple[Solution, Solution]:
        members = self.members
        first, second = random.choice(len(members), 2, replace=len(members) < 2)
        return members[first], members[second]

    def admit(self, child: Solution, progress: float) -> None:
        """A child takes the place of the most similar member if it beats all similar ones."""
        with self._lock:
            members = list(self.members)
            apart = np.array([difference(child, member) for member in members])
            similar = np.flatnonzero(apart <= self._first_niche * max(0.0, 1 - progress))
            if not len(similar):
                members.append(child)
            elif child.cost < members[similar[0]].cost:
                members[apart.argmin()] = child
            size = max(2, round(self._first_size + (2 - self._first_size) * progress))
            self.members = sorted(members, key=_cost)[:size]


def _cost(solution: Solution) -> float:
    return solution.cost
