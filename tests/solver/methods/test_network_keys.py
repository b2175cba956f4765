"""The simple methods honour a key of a real network, or refuse it by name."""

import pytest

import irpmodel
from irpmodel import InputError, NoPlanError, Route, solve
from irpmodel.report.studies import comparison_summary, comparison_to_json
from irpmodel.study.configuration import PAPERS_METHODS
from tests.networks import NETWORK_OPTIMA, NETWORKS, network, random_network

REFUSED = {
    "two-depots": "several depots",
    "travel-times": "durations",
    "windows": "window",
    "limited-fleet": "count",
}


def alone(instance):
    return [[retailer.id] for retailer in instance.retailers]


@pytest.mark.parametrize("method", PAPERS_METHODS)
def test_the_papers_heuristics_honour_or_refuse(method):
    for name in ("week", "week-delivery-days", "products", "truck-types"):
        result = solve(network(name), method, iterations=20)
        assert NETWORK_OPTIMA[name] * (1 - 1e-7) <= result.cost < result.direct_cost
    for name, key in REFUSED.items():
        with pytest.raises(InputError, match=f"{method} cannot honour .*{key}.*; use auto"):
            solve(network(name), method)


def test_the_papers_figures_honour_or_refuse():
    figures = irpmodel.paper_figures(network("week"))
    assert 0 < figures.equation_14 < NETWORK_OPTIMA["week"] < figures.direct_cost
    with pytest.raises(InputError, match="several vehicles"):
        irpmodel.paper_figures(network("truck-types"))


def test_direct_hires_what_the_count_lacks_or_says_so():
    instance = random_network(2, ["types", "count"], size=6)
    result = solve(instance, "direct")
    assert {route.vehicle for route in result.plan.routes} == {"truck", "van"}
    assert result.cost > result.direct_cost
    with pytest.raises(NoPlanError, match="within the trucks' count"):
        solve(random_network(2, ["count"], size=6).with_settings(count=1), "direct")


def test_a_function_may_leave_out_services_and_calendar():
    instance = network("two-depots")
    assert solve(instance, alone).cost == pytest.approx(solve(instance, "direct").cost)
    limited = random_network(2, ["types", "count"], size=6)
    with pytest.raises(NoPlanError, match="does not fit the fleet"):
        solve(limited, alone)

    def hired(instance):
        return [Route(stops=ids, frequency=364, vehicle="truck") for ids in alone(instance)]

    plan = solve(limited, hired).plan
    assert plan.calendar and {route.vehicle for route in plan.routes} == {"truck"}


def test_a_refusal_does_not_stop_a_comparison_or_a_study(tmp_path):
    found = irpmodel.compare(network("two-depots"), ["sweep", "direct"], bound_time=0)
    assert [standing.status for standing in found.standings] == ["refused", "feasible"]
    assert "sweep: it cannot honour several depots" in comparison_summary(found)
    assert comparison_to_json(found)["paper"] is None
    files = [NETWORKS / "two-depots.json", NETWORKS / "week.json"]
    for _ in ("run", "resume"):
        study = irpmodel.run_study(
            tmp_path, ["sweep", "direct"], instances=files, bound_time=0, workers=1
        )
        assert sorted(run.status for run in study.runs) == [*["feasible"] * 3, "refused"]
        assert all(bound.direct_cost and not bound.error for bound in study.bounds)
