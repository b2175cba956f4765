from xml.etree import ElementTree

import pytest
from IPython.core.formatters import DisplayFormatter

import irpmodel
from irpmodel import Instance, Plan, Route
from irpmodel.study.local_pool import LocalPool

MARKUP = "<script>&'$x$"
OUR_TAGS = {"div", "p", "b", "i", "table", "thead", "tbody", "tr", "th", "td"}


def network(size, name):
    return Instance.from_arrays(
        name=name,
        ids=[f"{name}{i}" for i in range(size + 1)],
        xy=[(10 * i, 0) for i in range(size + 1)],
        demand_mean=[1000] * size,
        demand_std=0,
        holding_cost=2,
        days_per_year=350,
        frequencies=[10],
        safety_factor=0,
        capacity=150,
        fixed_cost=10,
        cost_per_distance=1,
    )


def shown(thing):
    """The text that a notebook shows, once its HTML has proved to be well formed and ours."""
    bundle, _ = DisplayFormatter().format(thing)
    page = ElementTree.fromstring(bundle["text/html"])
    assert {element.tag for element in page.iter()} <= OUR_TAGS
    assert "mathjax_ignore" in page.get("class")
    assert len(bundle["text/html"]) < 60_000
    assert len(bundle["text/plain"]) < 3_000
    return "|".join(page.itertext())


def test_every_kind_shows_its_figures_and_keeps_names_as_text(tmp_path, monkeypatch):
    def fails(instance):
        raise ValueError(MARKUP)

    monkeypatch.setattr(LocalPool, "_perform", lambda pool, task: task())
    instance, methods = network(2, MARKUP), ["direct", fails]
    result = irpmodel.solve(instance, "direct")  # 30 x 10 + 100, and 50 x 10 + 100
    study = irpmodel.run_study(tmp_path, methods, instances={MARKUP: instance}, bound_time=0)
    sizes = irpmodel.what_if(instance, "capacity", [1, 150], method="direct")
    for thing, figure in [
        (instance, "1|10|0|1,000|0|2"),
        (result, "1,000.00 a year"),
        (result.plan, "2 routes and 2 stops"),
        (irpmodel.schedule(instance, result.plan), "1 truck in a 35-day cycle"),
        (result.evaluation, "2|10|40.0|100.0|0%|600.00"),
        (result.evaluation.routes[0], "Transport|300.00|75% of the cost"),
        (irpmodel.compare(instance, methods, bound_time=0), "direct|1,000.00|2"),
        (study, "|1,000.00|"),
        (sizes, "150|1,000.00"),
    ]:
        text = shown(thing)
        assert figure in text
        assert MARKUP in text
    assert "Cost a year|1,000|" in shown(irpmodel.simulate(instance, result.plan, years=2))
    assert "limits|10|400.00" in shown(irpmodel.best_frequency(instance, [f"{MARKUP}1"]))
    assert "Direct shipping|1,000.00" in shown(irpmodel.paper_figures(instance))
    assert "Gap|25.00%" in shown(irpmodel.Bound(750, "a proof", cost=1000))
    assert "Gap" not in shown(irpmodel.Bound(750, "a proof"))


def test_large_objects_are_cut_short_and_say_so():
    instance = network(1000, "&" * 900)
    ids = list(instance.site_numbers)
    one_route = Plan(routes=[Route(stops=ids, frequency=10)])
    many_routes = Plan(routes=[Route(stops=[id], frequency=3) for id in ids])
    assert "and 970 more rows" in shown(instance)
    assert "(1,000 stops)" in shown(one_route)
    assert "and 970 more rows" in shown(many_routes)
    assert "breaks 2,000 rules" in shown(irpmodel.evaluate(instance, many_routes))
    assert "and 970 more rows" in shown(irpmodel.evaluate(instance, one_route).routes[0])


@pytest.mark.parametrize("routes", [[], [Route(stops=["a\x1b\n"], frequency=10)]])
def test_a_broken_plan_shows_what_is_wrong(routes):
    plan = Plan(routes=routes)
    assert "A plan of" in shown(plan)
    assert '"R1" is on no route' in shown(irpmodel.evaluate(network(1, "R"), plan))
