"""Find the subtour constraints (3) that a solution breaks, and add them to the model."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import networkx as nx
from pyomo.environ import quicksum

from heuristics.core.network import DEPOT
from irpmodel.mip.candidates import Arc
from irpmodel.mip.layout import Key
from irpmodel.mip.model import Model

LEAST_VIOLATION = 1e-3
FLOW_UNITS = 10**6  # networkx's minimum cuts are reliable only with whole capacities.

Tours = dict[Key, list[int]]
"""A plan in the model's terms: the stops of each route that is used, in order."""


def read_tours(m: Model, values: Any) -> tuple[Tours, list[tuple[Key, frozenset[int]]]]:
    """An integer solution's tours through the depot, and its subtours, by connected components."""
    tours, subtours = {}, []
    for key, flow in _flows(m, values).items():
        graph = nx.DiGraph([arc for arc, driven in flow.items() if driven > 0.5])
        for sites in nx.weakly_connected_components(graph):
            if DEPOT in sites:
                tours[key] = list(nx.dfs_preorder_nodes(graph, DEPOT))[1:]
            else:
                subtours.append((key, frozenset(sites)))
    return tours, subtours


def arcs_of(m: Model, key: Key, stops: list[int]) -> list[Any]:
    """The variables x of a tour, as far as the model has them."""
    if key not in m.route:
        return []
    depot = m.route[key].depot
    indices = [arc + key for arc in pairwise([depot, *stops, depot])]
    return [m.x[index] for index in indices if index in m.x]


class Cuts:
    """Adds each cut once, and counts them."""

    def __init__(self, m: Model, lifted: bool) -> None:
        self._model, self._lifted = m, lifted
        self._added: set[object] = set()

    def __len__(self) -> int:
        return len(self._added)

    def separate(self, values: Any) -> bool:
        """Cut off a fractional solution by minimum cuts. Returns whether there was a cut."""
        m, before = self._model, len(self)
        flows = _flows(m, values)
        if self._lifted:
            for key, flow in flows.items():
                visits = {r: values[m.y[r, *key]] for r in m.route[key].stops}
                for sites, r in _starved_sets(flow, visits):
                    self._add_lifted(key, sites, r)
        else:
            total: dict[Arc, float] = {}
            for flow in flows.values():
                total |= {arc: total.get(arc, 0) + driven for arc, driven in flow.items()}
            for sites, _ in _starved_sets(total, dict.fromkeys(m.R, 1.0)):
                self._add_plain(sites)
        return len(self) > before

    def forbid_subtour(self, key: Key, sites: frozenset[int]) -> None:
        self._add_plain(sites)
        if self._lifted:
            self._add_lifted(key, sites, min(sites, key=self._model.layout.order.index))

    def _add_plain(self, sites: frozenset[int]) -> None:
        """(3), summed over the routes, so that the subtour cannot move to another."""
        m = self._model
        if self._is_new(sites):
            inside = quicksum(m.drives[i, j] for i in sorted(sites) for j in sorted(sites))
            m.eq3_subtours.add(inside <= len(sites) - 1)

    def _add_lifted(self, key: Key, sites: frozenset[int], r: int) -> None:
        """A route that serves r enters any set around r. Of two equal forms, use the shorter."""
        m = self._model
        if not self._is_new((key, sites, r)):
            return
        arcs = [(i, j) for j in sorted(sites) for i in m.route[key].before[j]]
        inside = [m.x[i, j, *key] for i, j in arcs if i in sites]
        entering = [m.x[i, j, *key] for i, j in arcs if i not in sites]
        if 0 < len(inside) < len(entering):
            others = quicksum(m.y[other, *key] for other in sorted(sites - {r}))
            m.eq3_subtours.add(quicksum(inside) <= others)
        else:
            m.eq3_subtours.add(quicksum(entering) >= m.y[r, *key])

    def _is_new(self, cut: object) -> bool:
        is_new = cut not in self._added
        self._added.add(cut)
        return is_new


def _flows(m: Model, values: Any) -> dict[Key, dict[Arc, float]]:
    """For each route that serves anyone, the arcs that it drives, and how much. Its depot is 0."""
    flows = {}
    for key, route in m.route.items():
        if served := [r for r in route.stops if values[m.y[r, *key]] * FLOW_UNITS > 1]:
            names = {route.depot: DEPOT}
            flows[key] = {
                (names.get(i, i), names.get(j, j)): x
                for j in (route.depot, *served)
                for i in route.before[j]
                if (x := values[m.x[i, j, *key]]) * FLOW_UNITS > 1
            }
    return flows


def _starved_sets(
    flow: Mapping[Arc, float], visits: Mapping[int, float]
) -> Iterator[tuple[frozenset[int], int]]:
    """Sets of retailers that get less flow from the depot than one of them is visited."""
    graph = nx.DiGraph()
    graph.add_node(DEPOT)
    graph.add_edges_from((*arc, {"capacity": round(x * FLOW_UNITS)}) for arc, x in flow.items())
    covered: set[int] = set()
    for r in sorted(graph.nodes - {DEPOT}, key=lambda r: -visits[r]):
        if r not in covered and visits[r] > LEAST_VIOLATION:
            reach, (_, sites) = nx.minimum_cut(graph, DEPOT, r, flow_func=nx.flow.edmonds_karp)
            if reach / FLOW_UNITS < visits[r] - LEAST_VIOLATION:
                covered |= sites
                yield frozenset(sites), r
