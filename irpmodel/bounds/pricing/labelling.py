"""Grow paths from the depot, layer by layer, and keep those that no other path dominates.

A layer is a bucket of progress, except that every stop moves a path on by at least one layer. So
each layer needs only earlier ones, and even paths through sites without demand come to an end.

Paths are ng-paths (Baldacci, Mingozzi and Roberti): one may return to a site only after a stop
that does not count that site among its neighbours.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import RecordArray
from heuristics.core.jit import inline, inner, kernel
from heuristics.core.network import DEPOT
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
    step_along,
    trailing_zeros,
    waiting,
)

SLICE_WORK = 2_000_000  # labels looked at between two looks at the clock
OUT_OF_ROOM = -1


class Limits(NamedTuple):
    """How much of the search to do."""

    progress: float  # a path goes on only while it has made no more
    per_length: float  # what a unit of length counts towards that
    width: int  # the most labels in a batch; with a limit, pricing is heuristic
    spare_layers: int  # how far a path's layer may be ahead of its progress
    by_progress_alone: bool  # whether cost, progress and ng-memory are all that tells paths apart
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
        cost, progress = math.inf, reach.progress
        if graph.buckets_an_hour:  # The arc decides from which layer a path comes.
            cost, progress = labels.batches[layer - 1, site].least_so_far + stop.least_cost, 0.0
        else:
            fewest, most = _layers_of(stop.step)
            for source in range(max(0, layer - most), layer - fewest + 1):
                batch = labels.batches[source, site]
                if batch.least_progress + stop.step <= reach.progress:
                    cost = min(cost, batch.least_cost + stop.least_cost)
                    progress = min(progress, batch.least_progress + stop.step)
        labels.fronts[site, 0], labels.fronts[site, 1] = cost, progress


@inline
def _layers_of(step: float) -> tuple[int, int]:
    """The fewest and the most layers that a step moves a path on."""
    whole = int(step)
    return max(1, whole), max(1, whole + (step > whole))


@inner
def _gather(graph: Graph, labels: Labels, reach: Limits, layer: int, site: int) -> int:
    """Put on the heap each label that can go on to `site` in this layer. Returns how many."""
    found = 0
    target = graph.stops[site]
    opening = int(target.first)
    if not opening <= layer <= target.last + reach.spare_layers:
        return found
    for arc_number in range(target.arcs):
        arc = graph.arcs[site, arc_number]
        threshold = labels.thresholds[site, max(opening, int(labels.fronts[arc.origin, 1]))]
        if labels.fronts[arc.origin, 0] + arc.cost >= threshold:
            continue
        stop = graph.stops[arc.origin]
        place = graph.places[arc.origin, site]
        forbidden = 1 << place if place >= 0 else 0
        step = step_along(graph, stop, arc)
        fewest, most = _layers_of(step)
        earliest = 0 if layer == opening else layer - most  # Early paths wait.
        for source in range(max(int(stop.first), earliest), layer - fewest + 1):
            batch = labels.batches[source, arc.origin]
            if batch.least_progress + step > target.last:
                continue
            if found + batch.end - batch.start > len(labels.candidates):
                return OUT_OF_ROOM
            threshold = labels.thresholds[site, max(opening, int(batch.least_progress + step))]
            for parent in range(batch.start, batch.end):
                old = labels.pool[parent]
                if old.least_cost + stop.least_cost + arc.cost >= threshold:
                    break
                progress = max(old.progress + step, target.first)
                lands_in = max(opening, min(max(int(progress), source + fewest), source + most))
                is_far = old.progress + stop.step + reach.per_length * old.length > reach.progress
                if (
                    lands_in != layer
                    or is_far
                    or progress > target.last
                    or old.ng_memory & forbidden
                ):
                    continue
                cost = _least_cost(graph, old, stop, arc, target)
                if _passes_thresholds(labels, site, int(progress), cost, old.length + arc.length):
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
    leg = stop.hours + arc.hours
    if graph.has_windows and old.ready + leg > target.closes:
        return math.inf
    wait = waiting(graph, old, leg, target)
    hours = old.hours + leg + wait + target.hours + target.hours_home if graph.counts_hours else 0.0
    load = old.load + stop.load + target.load
    variance = old.variance + stop.variance + target.variance
    if not fits(graph, load, variance, old.length + arc.length + target.way_home, hours):
        return math.inf
    cost = old.cost + stop.cost + arc.cost + wait * graph.per_waiting_hour
    cost += penalty(graph, old.subsets & stop.subsets)
    safety = old.safety + stop.safety
    return cost + safety * lead_root(graph, hours) if safety else cost


@inner
def _admit(
    graph: Graph, labels: Labels, reach: Limits, layer: int, site: int, found: int, count: int
) -> tuple[int, int]:
    """Make a batch of the undominated candidates. Returns the new count, and the work done."""
    batch = labels.batches[layer, site]
    batch.start = batch.end = count
    batch.least_cost = batch.least_progress = batch.least_load = batch.least_length = math.inf
    batch.least_so_far = labels.batches[layer - 1, site].least_so_far
    work = 0
    while found and batch.end - batch.start < reach.width:
        best = labels.candidates[0]
        new = labels.pool[batch.end]
        new.least_cost, new.parent, new.site = best.least_cost, best.parent, site
        _extend(graph, labels.pool[best.parent], graph.arcs[site, best.arc], new)
        found -= 1
        _pop(labels.candidates, found)
        if new.least_cost >= labels.thresholds[site, int(new.progress)]:
            continue
        closed = _closed_neighbours(graph, new) if graph.closes_sites else 0
        new.ng_memory &= ~closed
        dominated, looked_at = _is_dominated(graph, labels, layer, new, new.ng_memory | closed)
        work += looked_at
        if dominated:
            continue
        batch.end += 1
        batch.least_cost = min(batch.least_cost, new.least_cost)
        batch.least_progress = min(batch.least_progress, new.progress)
        batch.least_load = min(batch.least_load, new.load)
        batch.least_length = min(batch.least_length, new.length)
        batch.least_so_far = min(batch.least_so_far, new.least_cost)
        _lower_thresholds(labels, reach, batch)
    return batch.end, work


@inline
def _lower_thresholds(labels: Labels, reach: Limits, batch: Batch) -> None:
    """Lower the thresholds if the batch's last label leaves no use for any dearer one."""
    first, last = labels.pool[batch.start], labels.pool[batch.end - 1]
    progress = last.progress
    if batch.end - batch.start < reach.width:
        if not reach.by_progress_alone or last.subsets:
            return
        if last.ng_memory:
            # Of two paths that came from different stops, one can go on to any site.
            if not reach.two_cycles_only or first.ng_memory == last.ng_memory:
                return
            progress = max(progress, first.progress)
    for bucket in range(math.ceil(progress), labels.thresholds.shape[1]):
        if labels.thresholds[last.site, bucket] <= last.least_cost:
            break
        labels.thresholds[last.site, bucket] = last.least_cost


@inline
def _extend(graph: Graph, old: Label, arc: Arc, new: Label) -> None:
    stop, target = graph.stops[arc.origin], graph.stops[new.site]
    leg = stop.hours + arc.hours
    wait = waiting(graph, old, leg, target)
    new.cost = old.cost + stop.cost + arc.cost + wait * graph.per_waiting_hour
    new.cost += penalty(graph, old.subsets & stop.subsets)
    new.progress = max(old.progress + step_along(graph, stop, arc), target.first)
    new.load = old.load + stop.load
    new.variance = old.variance + stop.variance
    new.safety = old.safety + stop.safety
    new.lead_root = (new.least_cost - new.cost) / new.safety if new.safety else 0.0
    new.length = old.length + arc.length
    new.hours = old.hours + leg + wait if graph.counts_hours else 0.0
    new.ready = new.latest = 0.0
    if graph.has_windows:
        new.ready = max(old.ready + leg, target.opens)
        if graph.counts_hours:
            new.latest = min(old.latest, target.closes - old.hours - leg)
    new.subsets = (old.subsets ^ stop.subsets) & target.subset_memory
    place = graph.places[new.site, arc.origin]
    new.ng_memory = 1 << place if place >= 0 else 0
    remembered = old.ng_memory
    while remembered:
        place = graph.places[new.site, graph.neighbours[arc.origin, trailing_zeros(remembered)]]
        new.ng_memory |= 1 << place if place >= 0 else 0
        remembered &= remembered - 1


@inline
def _closed_neighbours(graph: Graph, label: Label) -> int:
    """Bits: those for which a path is too late, whether it has been there or not."""
    closed, leaves = 0, label.progress + graph.stops[label.site].step
    for place in range(graph.neighbours.shape[1]):
        neighbour = graph.neighbours[label.site, place]
        if neighbour == DEPOT:
            break
        closed |= (leaves > graph.stops[neighbour].last) << place
    return closed


@inline
def _is_dominated(
    graph: Graph, labels: Labels, layer: int, new: Label, barred: int
) -> tuple[bool, int]:
    """Whether some label dominates `new`, and how many were tried."""
    origin = labels.pool[new.parent].site
    last_winner = labels.pool[labels.winners[origin]]
    if last_winner.site == new.site and _dominates(graph, last_winner, new, barred):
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
            if _dominates(graph, old, new, barred):
                labels.winners[origin] = index
                return True, tried
    return False, tried


@inline
def _dominates(graph: Graph, old: Label, new: Label, barred: int) -> bool:
    """Whether `old` can go wherever `new` can, at no more cost. `new` cannot go to `barred`."""
    # One test of them all is well predicted, where a chain of tests is not.
    passed = (old.ng_memory & ~barred == 0) + (old.progress <= new.progress)
    if passed + (old.length <= new.length) + (old.hours <= new.hours) < 4:
        return False
    if graph.compares_load and (old.load > new.load or old.variance > new.variance):
        return False
    extra = old.safety - new.safety
    cost = old.cost + max(extra * graph.longest_lead_root, extra * new.lead_root)
    if graph.has_windows:
        if old.ready > new.ready or old.latest < new.latest:
            return False
        # A path that has to be here sooner may yet have to wait that much longer.
        cost += graph.per_waiting_hour * max(0.0, new.latest + new.hours - old.latest - old.hours)
    if graph.trucks.has_rest:  # The hours that it saves may save no truck.
        cost += graph.trucks.paid_an_hour * (new.hours - old.hours)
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
