"""Grow paths from the depot, layer by layer, and keep those that no other path dominates.

A layer is a bucket of load, except that every stop moves a path on by at least one layer. So each
layer needs only earlier ones, and even paths through sites without demand come to an end.

Paths are ng-paths (Baldacci, Mingozzi and Roberti): one may return to a site only after a stop
that does not count that site among its neighbours.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import RecordArray
from heuristics.core.jit import inline, inner, kernel
from irpmodel.bounds.pricing.graph import (
    Arc,
    Batch,
    Candidate,
    Graph,
    Label,
    Labels,
    Stop,
    fits,
    lead_root,
    penalty,
    trailing_zeros,
)

SLICE_WORK = 2_000_000  # labels looked at between two looks at the clock
OUT_OF_ROOM = -1


class Limits(NamedTuple):
    """How much of the search to do."""

    load: float  # a path goes on only while it carries no more
    load_per_length: float  # what a unit of length counts towards that
    width: int  # the most labels in a batch; with a limit, pricing is heuristic
    by_load_alone: bool  # whether cost, load and ng-memory are all that tells paths apart
    two_cycles_only: bool  # whether a path remembers only the stop that it came from


@kernel
def grow(graph: Graph, labels: Labels, reach: Limits, batch: int, count: int) -> tuple[int, ...]:
    """Fill batches for a slice of time. Returns the next batch, the labels and the work done."""
    layers, size = labels.batches.shape
    work = 0
    while batch < layers * size and work < SLICE_WORK:
        layer, site = batch // size, batch % size
        if site == 0:
            _find_fronts(graph, labels, reach, layer)
        found = _gather(graph, labels, reach, layer, site)
        if found == OUT_OF_ROOM or count + found >= len(labels.pool):
            return batch, OUT_OF_ROOM, work
        count, looked_at = _admit(graph, labels, reach, layer, site, found, count)
        work += looked_at + 10 * found + graph.stops[site].arcs
        batch += 1
    return batch, count, work


@inner
def _find_fronts(graph: Graph, labels: Labels, reach: Limits, layer: int) -> None:
    """Most arcs can then be passed over after one comparison."""
    for site in range(len(graph.stops)):
        stop = graph.stops[site]
        cost, load = math.inf, reach.load
        for source in range(max(0, layer - stop.most_step), layer - stop.least_step + 1):
            batch = labels.batches[source, site]
            if batch.least_load + stop.load <= reach.load:
                cost = min(cost, batch.least_cost + stop.least_cost)
                load = min(load, batch.least_load + stop.load)
        labels.fronts[site, 0], labels.fronts[site, 1] = cost, load


@inner
def _gather(graph: Graph, labels: Labels, reach: Limits, layer: int, site: int) -> int:
    """Put on the heap each label that can go on to `site` in this layer. Returns how many."""
    found = 0
    target = graph.stops[site]
    for arc_number in range(target.arcs):
        arc = graph.arcs[site, arc_number]
        threshold = labels.thresholds[site, int(labels.fronts[arc.origin, 1])]
        if labels.fronts[arc.origin, 0] + arc.cost >= threshold:
            continue
        stop = graph.stops[arc.origin]
        place = graph.places[arc.origin, site]
        forbidden = 1 << place if place >= 0 else 0
        for source in range(max(0, layer - stop.most_step), layer - stop.least_step + 1):
            batch = labels.batches[source, arc.origin]
            if found + batch.end - batch.start > len(labels.candidates):
                return OUT_OF_ROOM
            for parent in range(batch.start, batch.end):
                old = labels.pool[parent]
                if old.least_cost + stop.least_cost + arc.cost >= threshold:
                    break
                load = old.load + stop.load
                lands_in = min(max(int(load), source + stop.least_step), source + stop.most_step)
                is_far = load + reach.load_per_length * old.length > reach.load
                if lands_in != layer or is_far or old.ng_memory & forbidden:
                    continue
                cost = _least_cost(graph, old, stop, arc, target)
                if _passes_thresholds(labels, site, int(load), cost, old.length + arc.length):
                    _push(labels.candidates, found, cost, parent, arc_number)
                    found += 1
    return found


@inline
def _passes_thresholds(labels: Labels, site: int, bucket: int, cost: float, length: float) -> bool:
    is_under = cost < labels.thresholds[site, bucket]
    for k in range(len(labels.surcharges)):
        surcharged = cost + labels.surcharges[k] * length
        is_under &= surcharged < labels.surcharged_thresholds[site, bucket, k]
    return is_under


@inline
def _least_cost(graph: Graph, old: Label, stop: Stop, arc: Arc, target: Stop) -> float:
    """That of the label `old` after `stop` and `arc`; infinite if it cannot get home."""
    ahead = arc.length + target.way_home
    days = old.days + stop.days + target.days + ahead * graph.days_per_distance
    load = old.load + stop.load + target.load
    variance = old.variance + stop.variance + target.variance
    if not fits(graph, load, variance, old.length + ahead, days):
        return math.inf
    cost = old.cost + stop.cost + arc.cost + penalty(graph, old.subsets & stop.subsets)
    safety = old.safety + stop.safety
    return cost + safety * lead_root(graph, days) if safety else cost


@inner
def _admit(
    graph: Graph, labels: Labels, reach: Limits, layer: int, site: int, found: int, count: int
) -> tuple[int, int]:
    """Make a batch of the undominated candidates. Returns the new count, and the work done."""
    batch = labels.batches[layer, site]
    batch.start = batch.end = count
    batch.least_cost = batch.least_load = batch.least_length = math.inf
    batch.least_so_far = labels.batches[layer - 1, site].least_so_far
    work = 0
    while found and batch.end - batch.start < reach.width:
        best = labels.candidates[0]
        new = labels.pool[batch.end]
        new.least_cost, new.parent, new.site = best.least_cost, best.parent, site
        _extend(graph, labels.pool[best.parent], graph.arcs[site, best.arc], new)
        found -= 1
        _pop(labels.candidates, found)
        if new.least_cost >= labels.thresholds[site, int(new.load)]:
            continue
        dominated, looked_at = _is_dominated(graph, labels, layer, new)
        work += looked_at
        if dominated:
            continue
        batch.end += 1
        batch.least_cost = min(batch.least_cost, new.least_cost)
        batch.least_load = min(batch.least_load, new.load)
        batch.least_length = min(batch.least_length, new.length)
        batch.least_so_far = min(batch.least_so_far, new.least_cost)
        _lower_thresholds(labels, reach, batch)
    return batch.end, work


@inline
def _lower_thresholds(labels: Labels, reach: Limits, batch: Batch) -> None:
    """Lower the thresholds if the batch's last label leaves no use for any dearer one."""
    first, last = labels.pool[batch.start], labels.pool[batch.end - 1]
    load = last.load
    if batch.end - batch.start < reach.width:
        if not reach.by_load_alone or last.subsets:
            return
        if last.ng_memory:
            # Of two paths that came from different stops, one can go on to any site.
            if not reach.two_cycles_only or first.ng_memory == last.ng_memory:
                return
            load = max(load, first.load)
    for bucket in range(math.ceil(load), labels.thresholds.shape[1]):
        if labels.thresholds[last.site, bucket] <= last.least_cost:
            break
        labels.thresholds[last.site, bucket] = last.least_cost


@inline
def _extend(graph: Graph, old: Label, arc: Arc, new: Label) -> None:
    stop = graph.stops[arc.origin]
    new.cost = old.cost + stop.cost + arc.cost + penalty(graph, old.subsets & stop.subsets)
    new.load = old.load + stop.load
    new.variance = old.variance + stop.variance
    new.safety = old.safety + stop.safety
    new.lead_root = (new.least_cost - new.cost) / new.safety if new.safety else 0.0
    new.length = old.length + arc.length
    new.days = old.days + stop.days + arc.length * graph.days_per_distance
    new.subsets = (old.subsets ^ stop.subsets) & graph.stops[new.site].subset_memory
    place = graph.places[new.site, arc.origin]
    new.ng_memory = 1 << place if place >= 0 else 0
    remembered = old.ng_memory
    while remembered:
        place = graph.places[new.site, graph.neighbours[arc.origin, trailing_zeros(remembered)]]
        new.ng_memory |= 1 << place if place >= 0 else 0
        remembered &= remembered - 1


@inline
def _is_dominated(graph: Graph, labels: Labels, layer: int, new: Label) -> tuple[bool, int]:
    """Whether some label dominates `new`, and how many were tried."""
    origin = labels.pool[new.parent].site
    last_winner = labels.pool[labels.winners[origin]]
    if last_winner.site == new.site and _dominates(graph, last_winner, new):
        return True, 1
    tried = 0
    for earlier in range(layer, 0, -1):
        batch = labels.batches[earlier, new.site]
        if batch.least_so_far > new.least_cost:
            break
        if batch.least_length > new.length:
            continue
        for index in range(batch.start, batch.end):
            old = labels.pool[np.uint32(index)]
            tried += 1
            if old.least_cost > new.least_cost:
                break
            if _dominates(graph, old, new):
                labels.winners[origin] = index
                return True, tried
    return False, tried


@inline
def _dominates(graph: Graph, old: Label, new: Label) -> bool:
    """Whether `old` can go wherever `new` can, at no more cost."""
    # One test of them all is well predicted, where a chain of tests is not.
    is_freer = old.ng_memory & ~new.ng_memory == 0
    if is_freer + (old.length <= new.length) + (old.load <= new.load) < 3:
        return False
    if old.days > new.days or old.variance > new.variance:
        return False
    extra = old.safety - new.safety
    cost = old.cost + max(extra * graph.longest_lead_root, extra * new.lead_root)
    return cost <= new.cost and cost + penalty(graph, old.subsets & ~new.subsets) <= new.cost


@inline
def _push(
    heap: RecordArray[Candidate], size: int, least_cost: float, parent: int, arc: int
) -> None:
    hole = size
    while hole and heap[(hole - 1) >> 1].least_cost > least_cost:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    entry = heap[hole]
    entry.least_cost, entry.parent, entry.arc = least_cost, parent, arc


@inline
def _pop(heap: RecordArray[Candidate], last: int) -> None:
    """Remove the cheapest of the entries 0 to `last`."""
    hole, child = 0, 1
    while child < last:
        child += heap[child + 1].least_cost < heap[child].least_cost
        if heap[child].least_cost >= heap[last].least_cost:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = heap[last]
