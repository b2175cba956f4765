import html
import re

import pytest

from irpmodel import InputError, Plan, solve
from irpmodel.problem.plan import fingerprint
from irpmodel.report.page import write_report
from tests.operate.networks import one_route, solved
from tests.support import OPTIMA, awkward


@pytest.fixture
def text_of(tmp_path):
    def write(thing, instance=None, **options):
        write_report(thing, tmp_path / "page.html", instance, **options)
        body = (tmp_path / "page.html").read_text("utf-8").partition("<main>")[2]
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", body.partition("</main>")[0])).split())

    return write


def test_the_page_leads_with_cost_saving_and_gap(text_of):
    result = solved()
    lead = text_of(result)[:300]
    assert f"costs {result.cost:,.0f} a year, {result.saving:.1%} less than a separate trip" in lead
    assert f"no plan costs less than {int(result.lower_bound):,}" in lead
    assert 0 <= float(re.search(r"at most (\S+)% more", lead)[1]) / 100 - result.gap < 0.001


def test_each_store_has_its_delivery_size_and_level(text_of):
    instance, plan = one_route([3500], demand_std=35)  # The lead time is 7.4 days.
    assert "R1 1 1 1 50 70.0 10.0 84.0" in text_of(plan, instance, time_limit=0)


def test_a_baseline_is_compared_whichever_is_cheaper(text_of):
    result = solved()
    direct = solve(result.instance, "direct")
    page = text_of(result, baseline=direct.plan)
    assert f"{result.saving:.1%} less than today's plan" in page
    assert f"Cost a year {direct.cost:,.2f} {result.cost:,.2f} -" in page
    assert "more than today's plan" in text_of(direct, baseline=result.plan)
    assert "the same as today's plan" in text_of(result, baseline=result.plan)


def test_a_baseline_must_serve_the_same_stores(text_of):
    with pytest.raises(InputError, match="the baseline does not fit"):
        text_of(solved(), baseline=Plan(routes=solved().plan.routes[1:]))


def test_a_stored_bound_counts_only_for_its_own_instance(text_of):
    result = solved()
    plan = result.plan.replace(stated_bound=result.cost, fingerprint=fingerprint(result.instance))
    assert "proven optimal" in text_of(plan, result.instance)
    looser, notices = result.instance.with_settings(capacity=300), []
    assert "proven optimal" not in text_of(plan, looser, time_limit=0, on_notice=notices.append)
    assert "no lower bound for this instance" in notices[0]


def test_a_plan_that_breaks_rules_gets_a_warning_and_no_gap(text_of):
    page = text_of(solved().plan, solved().instance.with_settings(capacity=50))
    assert "The plan breaks a rule (route" in page
    assert "cannot be compared" in page and "could be saved" not in page


def test_a_stale_calendar_is_replaced_and_said_to_be(text_of):
    instance, notices = solved().instance.with_settings(hours_per_day=10, speed=300), []
    page = text_of(solved().plan, instance, time_limit=0, on_notice=notices.append)
    assert "own calendar does not fit" in notices[-1] and notices[-1] in page


def test_high_overflow_names_the_setting(text_of):
    assert "load_service_level" in text_of(solved())
    assert "load_service_level" not in text_of(solved("s22-n50", load_service_level=0.95))


@pytest.mark.parametrize("name", OPTIMA)
def test_awkward_instances_get_a_whole_page(name, text_of):
    result = solve(awkward(name), "search", iterations=200, threads=1)
    page = text_of(result)
    assert all(retailer.id in page for retailer in result.instance.retailers)
    assert "Calendar" in page and not re.search(r"\b(nan|inf|None)\b", page)


def test_a_plan_that_costs_nothing_gets_a_page(text_of):
    instance, plan = one_route([0], fixed_cost=0, cost_per_distance=0)
    assert "costs 0 a year" in text_of(plan, instance, baseline=plan, time_limit=0)
