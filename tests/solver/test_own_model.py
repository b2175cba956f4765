"""A user's constraints, against the enumeration of every plan."""

import math
from functools import cache
from itertools import permutations, product

import pyomo.environ as pyo
import pytest

import irpmodel
from irpmodel.mip.build import build_model
from irpmodel.problem.cost import price_route
from irpmodel.solver.own_model import solve_model
from tests.support import random_instance

INSTANCE = random_instance("asymmetric", 1, 4)


@cache
def every_plan():
    """Each feasible plan as its cost and its (stops, frequency) pairs."""
    plans = []
    for order, breaks in product(permutations(range(1, 5)), product((0, 1), repeat=3)):
        ends = [place for place, is_end in enumerate((*breaks, 1), 1) if is_end]
        tours = [order[a:b] for a, b in zip([0, *ends], ends, strict=False)]
        if tours == sorted(tours):
            for frequencies in product(INSTANCE.frequencies, repeat=len(tours)):
                routes = list(zip(tours, frequencies, strict=True))
                priced = [
                    price_route(INSTANCE, stops, INSTANCE.services[INSTANCE.frequencies.index(f)])
                    for stops, f in routes
                ]
                if not any(route.violations for route in priced):
                    plans.append((sum(route.cost for route in priced), routes))
    return plans


def least_cost(allowed):
    return min((cost for cost, routes in every_plan() if allowed(routes)), default=math.inf)


def route_of(routes, site):
    return next(route for route in routes if site in route[0])


def apart(m, a, b):
    m.apart = pyo.Constraint(m.V, rule=lambda m, v: m.serves[a, v] + m.serves[b, v] <= 1)


def assert_solves(m, allowed, **run):
    result = solve_model(m, **run)
    assert least_cost(allowed) > min(every_plan())[0] * 1.0001, "the constraint changes nothing"
    assert result.cost == pytest.approx(least_cost(allowed), rel=1e-6)
    assert result.status == "optimal" and "your model" in result.caveat
    return result


def test_a_warm_start_that_breaks_the_users_constraint_is_dropped_with_a_notice():
    a, b = max((stops for stops, _ in min(every_plan())[1]), key=len)[:2]
    m = build_model(INSTANCE)
    apart(m, a, b)
    result = assert_solves(m, lambda routes: b not in route_of(routes, a)[0])
    assert any("warm start breaks" in notice for notice in result.notices)


def test_a_frequency_that_is_not_the_cheapest_is_kept():
    m = build_model(INSTANCE)
    m.daily = pyo.Constraint(expr=m.frequency[2] == 350)
    result = assert_solves(m, lambda routes: route_of(routes, 2)[1] == 350)
    assert not any("dropped" in notice for notice in result.notices)


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_the_users_own_variables_get_their_values(solver):
    if solver == "scip":
        pytest.importorskip("pyscipopt")
    m = build_model(INSTANCE)
    m.spare = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.fleet = pyo.Constraint(expr=m.route_count == 3 + m.spare)
    result = assert_solves(m, lambda routes: len(routes) >= 3, options={"solver": solver})
    assert m.spare.value == len(result.plan.routes) - 3 == pyo.value(m.route_count) - 3


def test_a_fixed_variable_is_a_constraint_too():
    m = build_model(INSTANCE)
    v, n = next(key for key in m.ROUTES if m.f[key[1]] == 350)
    m.z[v, n].fix(1)
    assert_solves(m, lambda routes: route_of(routes, v)[1] == 350)


def test_a_model_can_be_solved_again_with_other_constraints():
    m = build_model(INSTANCE)
    assert solve_model(m).cost == pytest.approx(min(every_plan())[0])
    m.last = pyo.Constraint(expr=m.drives[3, 0] + m.drives[0, 3] == 2)
    assert_solves(m, lambda routes: route_of(routes, 3)[0] == (3,))


def test_constraints_that_no_plan_meets_are_reported():
    m = build_model(INSTANCE)
    m.subtour = pyo.Constraint(expr=m.drives[1, 2] + m.drives[2, 1] == 2)
    with pytest.raises(irpmodel.InfeasibleError, match="your model"):
        solve_model(m)


def test_no_plan_is_returned_that_the_model_has_not_admitted():
    with pytest.raises(irpmodel.NoPlanError):
        solve_model(build_model(INSTANCE), time_limit=0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.eq1_cost.set_value(m.eq1_cost.expr + m.route_count), "objective was changed"),
        (lambda m: m.eq1_cost.set_sense(pyo.maximize), "objective was changed"),
        (lambda m: m.add_component("g", pyo.Objective(expr=m.route_count)), "objective was"),
        (lambda m: m.eq7_capacity.deactivate(), "eq7_capacity is deactivated"),
        (lambda m: m.del_component("eq7_capacity"), "eq7_capacity"),
        (
            lambda m: m.add_component("few", pyo.Constraint(expr=m.route_count**2 <= 4)),
            "few is not",
        ),
    ],
)
def test_a_change_that_would_void_the_bound_is_refused(change, message):
    m = build_model(INSTANCE)
    change(m)
    with pytest.raises(irpmodel.InputError, match=message):
        solve_model(m)


def test_arguments_in_the_wrong_place_are_explained():
    with pytest.raises(irpmodel.InputError, match="build_model"):
        solve_model(INSTANCE)
    with pytest.raises(irpmodel.InputError, match="give it to build_model"):
        solve_model(build_model(INSTANCE), options={"max_routes": 2})
    with pytest.raises(irpmodel.InputError, match="give an Instance"):
        build_model("instance.json")
