"""Every method honours the optional operating rules, each of which changes the optimum here."""

import pytest

from irpmodel import METHODS, evaluate, solve
from tests.support import OPTIMA, awkward

RULES = {
    "rule-load-service-level": {"load_service_level": 0.5},
    "rule-shift-length": {"max_hours": None},
    "rule-frequency-limits": {"min_frequency": None, "max_frequency": None, "max_delivery": None},
}
EXACT = ["auto", "mip", "branch-price"]


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_the_rules(method, name):
    limits = {"time_limit": 300} if method in EXACT else {"iterations": 20_000}
    result = solve(awkward(name), method, threads=1, **limits)
    assert evaluate(awkward(name), result.plan).feasible
    assert result.lower_bound * (1 - 1e-7) <= OPTIMA[name] <= result.cost * (1 + 1e-7)
    if method in (*EXACT, "search"):
        assert result.cost == pytest.approx(OPTIMA[name], rel=1e-7)
    if method in EXACT:
        assert result.status == "optimal"


@pytest.mark.parametrize("name", RULES)
def test_the_best_plan_without_a_rule_breaks_it(name):
    relaxed = solve(
        awkward(name).with_settings(**RULES[name]), "search", iterations=20_000, threads=1
    )
    assert not evaluate(awkward(name), relaxed.plan).feasible
