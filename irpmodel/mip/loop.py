"""Solve, add what the solution shows to be missing, and solve again, until cost and bound meet.

At every moment the model admits each plan that beats the best one known, at no more than its true
cost. So any bound on the model, capped at the best cost, is a bound on the problem. The one
exception is a plan on which the calendar has no verdict: it is set aside, and caps the bound too.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet

from heuristics.core.control import OPTIMAL_GAP, Control, Routes, Stopped
from irpmodel.mip import chords
from irpmodel.mip.cuts import Cuts, Tours, arcs_of, read_tours
from irpmodel.mip.highs import Answer, PersistentHighs, Values
from irpmodel.mip.layout import SLACK, Key
from irpmodel.mip.misfits import Misfits
from irpmodel.mip.model import Model
from irpmodel.mip.options import Strategy
from irpmodel.mip.other_solvers import OtherSolver, load
from irpmodel.problem.cost import RouteCost, price_at_best_service, price_route
from irpmodel.problem.rounding import is_overloaded_in_any_order

NEGLIGIBLE = OPTIMAL_GAP / 100
REPORTED_RISE = 1e-4  # Smaller steps of a running solver's bound would only flood the history.
LAST_MOMENT = 0.1  # seconds; a solver's own clock may run out just before ours

COLD_ROUND_NODES = 10
"""With no warm start, a round ends here if it has news: a cut or a plan shrinks the next tree."""

TROUBLE = "The solver ran into numerical trouble. The bound so far holds."
UNDECIDED = (
    "A plan that costs {:,.2f} may fit the trucks' count: no calendar was found for it, and none "
    "was ruled out. The bound cannot pass that cost."
)
OUT_OF_PROPORTION = (
    "Some trip's time, length or load is over a million times its delivery cycle or its limit, "
    "which is too much for a solver's tolerances, so the model can prove nothing"
)

Phase = Literal["relaxation", "probing", "integer"]


@dataclass(frozen=True)
class Round:
    """One solve and what was added after it. A round of probing is a solve or more a route."""

    phase: Phase
    seconds: float  # since the run began
    bound: float
    incumbent: float | None  # the true cost of the best plan so far
    cuts: int
    breakpoints: int
    arcs_left: int
    nodes: int
    warm_started: bool


class Loop:
    """One run on one model, which it changes. With `own_rules`, only the model can admit a plan."""

    def __init__(
        self,
        m: Model,
        control: Control,
        strategy: Strategy,
        other: OtherSolver | None,
        own_rules: bool = False,
    ) -> None:
        self.model, self.control, self.strategy, self.own_rules = m, control, strategy, own_rules
        self.rounds: list[Round] = []
        self.best: Tours | None = None
        self.best_values: Any = None
        self.cost = math.inf
        self.infeasible = False
        self._other = other
        self._proves = not m.layout.is_out_of_proportion
        for truck in m.truck.values():
            truck.set_value(SLACK * truck.expr)
        if m.layout.instance.has_windows:
            m.grace.set_value(SLACK - 1)
        self._misfits = Misfits(control.fits_fleet)
        self._highs = PersistentHighs(m, control)
        self._cuts = Cuts(m, strategy.lifted_cuts)
        self._subtours: list[tuple[Key, frozenset[int]]] = []
        self._plans: list[Tours] = []
        self._breakpoints = 0
        self._arcs_left = len(m.x)
        self._probed_at = math.inf
        self._has_set_plans_aside = self._began_cold = False
        m.excluded = pyo.ConstraintList(doc="what the evaluator or the calendar does not accept")

    def admit(self, routes: Routes, services: list[int] | None = None) -> bool:
        """Take these routes for the warm start, at the best services that the model allows.

        Under a count, each keeps its limited service or takes one without a count.
        """
        m, instance = self.model, self.model.layout.instance
        free = [n for n, service in enumerate(instance.services) if service.vehicle.count is None]
        services = services or [self._cheapest_service(stops) for stops in routes]
        named = zip(m.layout.names(routes), routes, services, strict=True)
        values = self._complete({(v, n): stops for v, stops, own in named for n in {*free, own}})
        if values is not None:
            self._consider(values)
            self._tighten()
        return self.best is not None

    def run(self) -> None:
        """Go on until the control says stop, or the model proves that there is no plan."""
        try:
            self._run()
        finally:
            if self._misfits.undecided < self.control.cost * (1 - OPTIMAL_GAP):
                self.control.notice(UNDECIDED.format(self._misfits.undecided))

    def _run(self) -> None:
        control, self._began_cold = self.control, self.best is None
        self._highs.rescale()
        while self._relaxation_round():
            pass
        while not self.infeasible and not control.should_stop():
            self._highs.rescale()
            if self._can_probe():
                self._probing_round()
            elif control.iterations is None or control.iterations_done < control.iterations:
                self._integer_round()
            else:
                break

    def _relaxation_round(self) -> bool:
        """Returns whether it added cuts."""
        answer = self._highs.relax()
        self._take_bound(answer)
        has_cuts = self._separate(answer)
        self._record("relaxation")
        return has_cuts

    def _separate(self, answer: Answer) -> bool:
        if answer.status != "optimal" or not self.strategy.relaxation_cuts:
            return False
        if self.control.should_stop() or not self._cuts.separate(answer.values):
            return False
        self._highs.update()
        return True

    def _can_probe(self) -> bool:
        return self._proves and self.strategy.probing and self.cost < self._probed_at

    def _has_better_plan(self) -> bool:
        """Whether a new plan lets the next round do better: by probing, or in a finer unit."""
        return self._can_probe() or self._highs.objective.has_drifted

    def _probing_round(self) -> None:
        self._probed_at = self.cost
        for key in sorted(self.model.route, key=lambda key: self.model.layout.order.index(key[0])):
            if self.model.z[key].ub and not self.control.should_stop():
                self._probe(key)
        self._take_bound(self._highs.relax())
        self._record("probing")

    def _probe(self, key: Key) -> None:
        """Suppose that a route is used, and drop whatever of it then costs more than the best."""
        m, cutoff = self.model, self.cost * (1 + OPTIMAL_GAP)
        answer = self._highs.relax(m.z[key], cutoff)
        while answer.bound <= cutoff and self._separate(answer):
            answer = self._highs.relax(m.z[key], cutoff)
        arcs = [x for arc in m.route[key].arcs if (x := m.x[arc + key]).ub]
        if answer.status == "infeasible" or answer.bound > cutoff:
            self._highs.forbid([m.z[key], *(m.y[r, *key] for r in m.route[key].stops)])
        elif answer.status == "optimal":
            room = cutoff - answer.bound
            arcs = [x for x in arcs if answer.reduced_costs[x] > room and answer.values[x] < 0.5]
        else:
            return
        self._highs.forbid(arcs)
        self._arcs_left -= len(arcs)

    def _integer_round(self) -> None:
        start = None if self.best is None else self._complete(self.best)
        if self._other:
            if start is not None:
                load(self.model, start)
            answer = self._other(self.model, start is not None, self.control)
            answer = replace(answer, bound=self._highs.objective.proven(answer.bound))
        else:
            answer = self._highs.solve(start, self._consider, self._follow)
        if answer.values is not None:
            self._consider(answer.values)
        if answer.failure:
            self.control.notice(answer.failure)
            self.control.stop()
        self._take_bound(answer)
        self.control.count(1)
        try:
            is_over = self.infeasible or self.control.should_stop()
            if not (is_over or self._tighten() or self._has_better_plan()):
                self._break_stall(answer)
        finally:
            self._record("integer", answer.nodes, answer.warm_started)

    def _complete(self, tours: Tours) -> Values | None:
        m = self.model
        used = ComponentSet(x for key, stops in tours.items() for x in arcs_of(m, key, stops))
        values = self._highs.complete(x for x in m.x.values() if x not in used)
        if values is None and (self.control.should_stop() or not self.control.remaining()):
            raise Stopped
        return values

    def _consider(self, values: Any) -> None:
        """Keep an integer solution if it is the best plan so far, and note it for `_tighten`."""
        m = self.model
        tours, subtours = read_tours(m, values)
        self._subtours += subtours
        if subtours:
            return
        self._plans.append(tours)
        is_limited = m.layout.instance.has_limited_fleet
        if not (self.own_rules or is_limited):
            tours = {self._at_best_service(key, stops): stops for key, stops in tours.items()}
            self._plans.append(tours)
        routes = self._priced(tours).values()
        cost = math.fsum(route.cost for route in routes)
        is_better = cost < self.cost and not any(route.violations for route in routes)
        if is_better and self._misfits.fits(tours, cost):
            self.best, self.cost = tours, cost
            if self.own_rules:
                variables = m.component_data_objects(pyo.Var)
                self.best_values = ComponentMap((v, values[v]) for v in variables if v in values)
            self.control.offer(tours.values(), cost, [n for _, n in tours] if is_limited else None)

    def _at_best_service(self, key: Key, stops: list[int]) -> Key:
        best = key[0], self._cheapest_service(stops)
        return best if len(arcs_of(self.model, best, stops)) > len(stops) else key

    def _cheapest_service(self, stops: list[int]) -> int:
        instance = self.model.layout.instance
        return int(instance.services.index(price_at_best_service(instance, stops).service))

    def _priced(self, tours: Tours) -> dict[Key, RouteCost]:
        instance = self.model.layout.instance
        return {
            key: price_route(instance, stops, instance.services[key[1]])
            for key, stops in tours.items()
        }

    def _tighten(self) -> bool:
        """Correct the model where a solution showed it to be too kind. Returns whether it did."""
        before = self._corrections()
        for key, sites in self._subtours:
            self._cuts.forbid_subtour(key, sites)
        for tours in self._plans:
            routes = self._priced(tours)
            for key, route in routes.items():
                if route.violations:
                    self._exclude_route(key, tours[key], route)
            self._refine(routes)
        for tours in self._misfits.take():
            self._exclude_together(tours)
        self._subtours, self._plans = [], []
        self._highs.update()
        return self._corrections() > before

    def _refine(self, routes: dict[Key, RouteCost]) -> None:
        """Make the chords exact for a plan that they make look better than the best one."""
        m = self.model
        days = {
            key: min(r.hours / r.service.vehicle.hours_per_day, m.route[key].most_days)
            for key, r in routes.items()
        }
        missed = {key: chords.shortfall(m, key, days[key]) for key in routes}
        seeming = sum(r.cost - missed[key] * r.safety_stock_cost for key, r in routes.items())
        if seeming < self.cost * (1 - NEGLIGIBLE):
            for key, route in routes.items():
                if missed[key] * route.safety_stock_cost > NEGLIGIBLE * route.cost:
                    chords.refine(m, key, days[key])
                    self._breakpoints += 1

    def _exclude_route(self, key: Key, stops: list[int], route: RouteCost) -> None:
        """The solver's limits are a little wider than the evaluator's."""
        m = self.model
        if is_overloaded_in_any_order(m.layout.instance, route):
            self._exclude([m.y[r, *key] for r in stops])
        else:
            self._exclude(arcs_of(m, key, stops))

    def _break_stall(self, answer: Answer) -> None:
        """Nothing is wrong with the solution, and yet there is a gap."""
        if answer.status == "optimal" and self._proves:
            # Tolerances made it look cheaper. Its true cost is known, so it can be set aside.
            self._exclude_together(read_tours(self.model, answer.values)[0])
            self._has_set_plans_aside = True
            self._highs.update()
        else:
            self._give_up()

    def _exclude_together(self, tours: Tours) -> None:
        self._exclude([x for key, at in tours.items() for x in arcs_of(self.model, key, at)])

    def _exclude(self, variables: list[Any]) -> None:
        self.model.excluded.add(pyo.quicksum(variables) <= len(variables) - 1)

    def _corrections(self) -> int:
        return len(self._cuts) + len(self.model.excluded) + self._breakpoints

    def _take_bound(self, answer: Answer) -> None:
        if answer.status != "infeasible":
            self._raise_bound(answer.bound)
        elif not self._proves:
            self._give_up()
        elif self.control.best is not None and not self._has_set_plans_aside:
            self._give_up()  # The model admits the best plan, so this is the solver's arithmetic.
        elif self.control.best is None and math.isinf(self._misfits.undecided):
            self.infeasible = True
        else:  # Every plan has been set aside.
            self._raise_bound(min(self.cost, self._misfits.undecided))
            self.control.stop()

    def _give_up(self) -> None:
        if not self.control.should_stop() and self.control.remaining() > LAST_MOMENT:
            self.control.notice(TROUBLE if self._proves else f"{OUT_OF_PROPORTION}.")
        self.control.stop()

    def _follow(self, bound: float, nodes: int) -> bool:
        """Pass on a running solver's bound. Returns whether to end the round early."""
        if self.control.bound * (1 + REPORTED_RISE) < bound < self.cost:
            self._raise_bound(bound)
        if self._highs.objective.has_drifted:
            return True
        has_news = bool(self._subtours) or self._can_probe()
        return self._began_cold and nodes >= COLD_ROUND_NODES and has_news

    def _raise_bound(self, bound: float) -> None:
        if self._proves and math.isfinite(bound):
            undecided = self._misfits.undecided
            self.control.raise_bound(min(bound, self.cost, undecided), "the model (1)-(9)")
            if undecided < self.cost and bound >= self.control.cost * (1 - OPTIMAL_GAP):
                self.control.stop()  # No better plan is left in the model.

    def _record(self, phase: Phase, nodes: int = 0, warm_started: bool = False) -> None:
        now, cuts = self.control.progress(), len(self._cuts) + len(self.model.excluded)
        self.rounds.append(
            Round(
                phase=phase,
                seconds=round(now.seconds, 3),
                bound=now.lower_bound,
                incumbent=now.cost if math.isfinite(now.cost) else None,
                cuts=cuts - sum(entry.cuts for entry in self.rounds),
                breakpoints=self._breakpoints - sum(entry.breakpoints for entry in self.rounds),
                arcs_left=self._arcs_left,
                nodes=nodes,
                warm_started=warm_started,
            )
        )
