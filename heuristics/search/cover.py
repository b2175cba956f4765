"""Depth-first search for the cheapest set of columns that covers every row exactly once."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Floats, Ints, Record, RecordArray
from heuristics.core.jit import inline, kernel

DEAD_END = -1


class Level(Record):
    spent: float  # the cost of the columns chosen above this level
    live: int  # how many columns still fit
    row: int  # the row that this level covers
    place: int  # of its chosen column among the live ones
    covered: int  # how many rows the levels above cover


class Limits(NamedTuple):
    """Side constraints: the chosen columns may together use no more than there is room for."""

    uses: Floats  # by column and limit
    room: Floats
    prices: Floats  # what a cover pays for each unit of room that it leaves


class Columns(NamedTuple):
    costs: Floats  # not negative, ascending
    starts: Ints  # column j covers rows[starts[j] : starts[j + 1]]
    rows: Ints
    masks: NDArray[np.uint64]  # the same rows as bits, in words of 64


class Stack(NamedTuple):
    levels: RecordArray[Level]
    live: Ints  # a row a level: the columns that overlap no chosen one, cheapest first
    counts: Ints  # scratch, by row
    shares: Floats
    best: Ints
    room: Floats  # a row a level: what the levels above leave


def cheapest_cover(
    costs: Floats,
    starts: Ints,
    rows: Ints,
    size: int,
    below: float,
    work: int,
    limits: Limits | None = None,
) -> tuple[Ints, bool]:
    """The best cover of `size` rows that costs less than `below`; no columns if none was found.

    `work` limits the columns looked at. The second value says whether that was enough.
    """
    limits = limits or Limits(np.zeros((len(costs), 0)), np.zeros(0), np.zeros(0))
    covers = np.zeros((len(costs), 64 * math.ceil(size / 64)), bool)
    covers[np.repeat(np.arange(len(costs)), np.diff(starts)), rows] = True
    masks = np.packbits(covers, axis=1, bitorder="little").view("<u8")
    stack = Stack(
        Level.zeros(size + 1),
        np.empty((size + 1, len(costs)), np.int32),
        np.zeros(size, np.int32),
        np.zeros(size),
        np.zeros(size, np.int32),
        np.tile(limits.room, (size + 1, 1)),
    )
    live = np.flatnonzero((limits.uses <= limits.room).all(axis=1))
    stack.live[0, : len(live)], stack.levels[0].live = live, len(live)
    found, finished = _explore(Columns(costs, starts, rows, masks), limits, stack, below, work)
    return stack.best[:found], finished


@inline
def _scarcest_row(columns: Columns, stack: Stack, depth: int, slack: float) -> int:
    """The open row with the fewest live columns, or DEAD_END if no cover can be cheap enough."""
    level, size = stack.levels[depth], len(stack.counts)
    for row in range(size):
        stack.counts[row], stack.shares[row] = 0, math.inf
    for place in range(level.live):
        column = stack.live[depth, place]
        first, end = columns.starts[column], columns.starts[column + 1]
        share = columns.costs[column] / (end - first)
        for entry in range(first, end):
            at = np.uint32(columns.rows[entry])
            stack.counts[at] += 1
            stack.shares[at] = min(stack.shares[at], share)
    scarcest, fewest, reachable, least_cost = DEAD_END, level.live + 1, 0, 0.0
    for row in range(size):
        if stack.counts[row]:
            reachable += 1
            least_cost += stack.shares[row]
            if stack.counts[row] < fewest:
                scarcest, fewest = row, stack.counts[row]
    return scarcest if level.covered + reachable == size and least_cost < slack else DEAD_END


@inline
def _keep_disjoint(
    columns: Columns, limits: Limits, stack: Stack, depth: int, chosen: int, slack: float
) -> int:
    """Hand down the live columns that are cheap enough, have room and do not overlap `chosen`."""
    kept = 0
    for place in range(stack.levels[depth].live):
        column = np.uint32(stack.live[depth, place])
        if columns.costs[column] >= slack:
            break
        overlap = np.uint64(0)
        for word in range(columns.masks.shape[1]):
            overlap |= columns.masks[column, word] & columns.masks[chosen, word]
        for limit in range(len(limits.room)):
            overlap |= np.uint64(limits.uses[column, limit] > stack.room[depth + 1, limit])
        stack.live[depth + 1, np.uint32(kept)] = column
        kept += int(overlap == 0)
    return kept


@kernel
def _explore(
    columns: Columns, limits: Limits, stack: Stack, below: float, work: int
) -> tuple[int, bool]:
    depth = found = 0
    stack.levels[0].row, stack.levels[0].place = _scarcest_row(columns, stack, 0, below), -1
    while depth >= 0 and work > 0:
        level = stack.levels[depth]
        level.place += 1
        if level.row == DEAD_END or level.place == level.live:
            depth -= 1
            continue
        column = stack.live[depth, level.place]
        if not columns.masks[column, level.row // 64] >> np.uint64(level.row % 64) & np.uint64(1):
            continue
        child = stack.levels[depth + 1]
        child.spent = level.spent + columns.costs[column]
        child.covered = level.covered + columns.starts[column + 1] - columns.starts[column]
        idle = 0.0
        for limit in range(len(limits.room)):
            stack.room[depth + 1, limit] = stack.room[depth, limit] - limits.uses[column, limit]
            idle += limits.prices[limit] * stack.room[depth + 1, limit]
        if child.spent >= below:
            depth -= 1  # The columns after this one cost no less.
        elif child.covered == len(stack.counts):
            if child.spent + idle < below:
                below, found = child.spent + idle, depth + 1
                for above in range(found):
                    stack.best[above] = stack.live[above, stack.levels[above].place]
        else:
            child.live = _keep_disjoint(columns, limits, stack, depth, column, below - child.spent)
            depth += 1
            child.row, child.place = _scarcest_row(columns, stack, depth, below - child.spent), -1
            work -= level.live + 8 * child.live + len(stack.counts)
    return found, depth < 0
