"""Straight lines that are rounded as in routing benchmarks, so that no matrix has to be held."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Rounding = Literal["nearest", "up", "down", "dimacs"]

GRIDS = {"nearest": (1.0, 0.5), "up": (-1.0, 0.0), "down": (1.0, 0.0), "dimacs": (10.0, 0.0)}
"""A length `d` becomes `floor(d * steps + shift) / steps`. TSPLIB rounds halves up, not to even."""


def rounded_line(east: float, north: float, rounding: Rounding) -> float:
    """Not by `hypot`: every copy of this sum has to round a tie the same way."""
    steps, shift = GRIDS[rounding]
    return abs(math.floor(math.sqrt(east * east + north * north) * steps + shift) / steps)


def rounded_rows(points: NDArray[np.float64], rounding: Rounding) -> Iterator[NDArray[np.float64]]:
    """The rows of the matrix of `rounded_line` between points in the plane."""
    (steps, shift), (x, y) = GRIDS[rounding], points.T.copy()
    for east, north in points:
        yield np.abs(np.floor(np.sqrt((x - east) ** 2 + (y - north) ** 2) * steps + shift) / steps)
