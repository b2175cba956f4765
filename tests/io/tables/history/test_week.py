import datetime
import json
import math

import numpy as np
import pytest
from scipy import stats

import irpmodel
from irpmodel import InputError
from irpmodel.io.tables.history.signals import _f_test
from tests.io.samples import dates, long, wide
from tests.io.tables.history.histories import MONDAY, SITES

WEEK = [10, 10, 10, 10, 20, 5, 0]
DAYS = dates(28, first=MONDAY)
SALES = {"A": WEEK * 4, "B": [2 * sold for sold in WEEK] * 4}
NO_SATURDAY = SALES | {"B": [20, 20, 20, 20, 40, 0, 0] * 4}


def offered(instance):
    return [str(pattern) for pattern in instance.patterns]


def with_days(*cells, header="Delivery days"):
    return [[*row, cell] for row, cell in zip(SITES, (header, "", *cells), strict=True)]


def test_the_estimates_follow_the_formulas(desk):
    sales = {"A": [4, 0, 0, 0, 2, 0, 0, 8, 0, 0, 0, 2], "B": [3, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 3]}
    instance = desk.read(SITES, history=wide(DAYS[:12], sales), week=True)
    assert instance.week == (8, 0, 0, 0, 4, 0, 0)
    # A sells 8 a week, so 16/3 on a Monday and 8/3 on a Friday, over 2/52 of a year.
    squares = (4 / 3) ** 2 + (8 / 3) ** 2 + 2 * (2 / 3) ** 2
    store = instance.retailer("A")
    assert store.demand_mean == pytest.approx(8 * 52)
    assert store.demand_std == pytest.approx(math.sqrt(squares * 26 * 4 / 3))
    assert instance.vehicle.load_service_level == 0.95
    assert "rough week" in desk.warnings


def test_days_that_the_file_lacks_are_closed(desk):
    rows = [row for row in long(DAYS, SALES) if row[2]]
    instance = desk.read(SITES, history=rows, week=True, load_service_level=0.9)
    assert instance.week == (30, 30, 30, 30, 60, 15, 0)
    assert instance.retailer("B").demand_mean == pytest.approx(130 * 52)
    assert instance.vehicle.load_service_level == 0.9
    assert not desk.warnings


def test_neither_the_depot_nor_a_new_store_bends_the_week(desk):
    sales = SALES | {"B": [""] * 10 + SALES["B"][10:], "Depot": [99, 0, 0, 0, 0, 0, 0] * 4}
    instance = desk.read(SITES, history=wide(DAYS, sales), week=True)
    assert instance.week == (30, 30, 30, 30, 60, 15, 0)
    assert instance.retailer("B").demand_mean == pytest.approx(130 * 52)


def test_the_week_replaces_the_year_and_the_frequencies(desk):
    plain = desk.read(SITES, history=wide(DAYS, SALES), week=True)
    old = {"days_per_year": 364, "frequencies": [52, 364]}
    assert desk.read(SITES, history=wide(DAYS, SALES), week=True, **old) == plain
    assert "replaces --days-per-year and --frequencies" in desk.said
    assert desk.read(SITES, history=wide(DAYS, SALES), week=True, days_per_year=312) == plain
    assert "replaces --days-per-year" in desk.warnings


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"history": wide(dates(28, 7), SALES)}, "a figure a week, and --week needs"),
        ({"history": wide([f"Day {n}" for n in range(1, 29)], SALES)}, "have no year"),
        ({"history": wide(DAYS[:3], {"A": [1, 2, 3], "B": [3, 1, 2]})}, "needs every weekday"),
        ({"history": wide(DAYS, {"A": [0] * 28, "B": [0] * 28})}, "no week to estimate"),
        ({}, "--week-weights"),
        ({"week": [1, 1]}, "seven weights"),
        ({"week": [0] * 7}, "no sales on any day"),
        ({"week": None, "patterns": "Mon"}, "--patterns needs a week"),
        ({"week": WEEK, "patterns": "Mon Funday"}, "is not understood"),
    ],
)
def test_what_gives_no_week_is_refused(desk, options, said):
    assert said in desk.refusal(SITES if "history" in options else None, **{"week": True} | options)


def test_the_offer_is_what_no_other_pattern_beats(desk):
    # Only Monday and Thursday sell, so a delivery on any other day would only wait.
    week = [3, 0, 0, 1, 0, 0, 0]
    assert offered(desk.read(week=week)) == ["Mon/4", "Mon/2", "Mon", "Mon Thu"]
    assert len(offered(desk.read(week=week, count=2))) == 7
    assert offered(desk.read(week=week, patterns="Tue Fri,Thu/2")) == ["Tue Fri", "Thu/2"]


@pytest.mark.parametrize("seed", range(3))
def test_any_pattern_that_stores_share_is_matched_by_an_offered_one(desk, seed):
    random = np.random.default_rng(seed)
    week = random.uniform(0, 1, 7) * [1, 1, 1, 1, 1, 1, 0]
    options = {"sites": with_days("Mo, Tu, We, Sa, Su", "Tue-Fri"), "history": wide(DAYS, SALES)}
    best = desk.read(**options, week=week)
    every = desk.read(**options, week=week, patterns="all")
    assert len(best.patterns) < len(every.patterns) / 2

    def takers(rhythm):
        return {r.id for r in best.retailers if set(rhythm.pattern.days) <= set(r.delivery_days)}

    for rhythm in every.rhythms:
        assert any(
            other.trips == rhythm.trips
            and takers(other) >= takers(rhythm)
            and other.peak <= rhythm.peak + 1e-12
            and other.stock <= rhythm.stock + 1e-12
            for other in best.rhythms
        )


def test_weights_give_an_instance_file_a_week(cli):
    ran = cli("import", "example:s01-n20", "--week-weights", "3,0,0,1,0,0,0")
    written = json.loads(ran.out)
    assert written["week"] == [3, 0, 0, 1, 0, 0, 0] and len(written["patterns"]) == 4


def test_stores_that_never_sell_on_a_weekday_are_named_or_get_their_days(desk):
    history = wide(DAYS, NO_SATURDAY)
    assert desk.read(SITES, history=history, week=True).retailer("B").delivery_days is None
    assert 'never sold on Sat: "B"' in desk.warnings and "--infer-delivery-days" in desk.warnings
    a, b = desk.read(SITES, history=history, week=True, infer_delivery_days=True).retailers
    assert (a.delivery_days, b.delivery_days) == (None, ("Mon", "Tue", "Wed", "Thu", "Fri"))
    assert not desk.warnings
    assert "goes with --week" in desk.refusal(SITES, history=history, infer_delivery_days=True)


def test_two_weeks_show_an_erratic_store_to_be_closed_only_if_others_are(desk):
    sites = [*SITES, ["C", 5, 5], ["D", 6, 2]]
    sales = {"A": WEEK * 2, "B": [1, 9, 2, 1, 7, 0, 0] * 2}
    for saturday, days in ((4, None), (0, ("Mon", "Tue", "Wed", "Thu", "Fri"))):
        history = wide(DAYS[:14], sales | dict.fromkeys("CD", [5, 5, 5, 5, 5, saturday, 0] * 2))
        instance = desk.read(sites, history=history, week=True, infer_delivery_days=True)
        assert instance.retailer("B").delivery_days == days


def test_a_column_gives_delivery_days_under_a_week_only(desk):
    sites, history = with_days("daily", "Mo, We, Fr"), wide(DAYS, NO_SATURDAY)
    a, b = desk.read(sites, history=history, week=True, infer_delivery_days=True).retailers
    assert (a.delivery_days, b.delivery_days) == (None, ("Mon", "Wed", "Fri"))
    flat = desk.read(sites, history=history)
    assert "which only --week takes" in desk.warnings
    assert flat == desk.read(SITES, history=history)
    refusal = desk.refusal(with_days("", "Mon-Fry"), history=history, week=True)
    assert 'row 4, column "Delivery days" is "Mon-Fry"' in refusal


def noisy(desk, change=lambda sold, random: sold, shape=(1,) * 7, seed=0, days=56, **options):
    """The warnings on twelve stores' sales, which are independent noise until changed."""
    random = np.random.default_rng(seed)
    mean = random.uniform(10, 40, (12, 1)) * np.resize(shape, days)
    sold = change(random.poisson(mean).astype(float), random).round(1)
    sites = [*SITES[:2], *([f"S{i}", i + 1, i % 3] for i in range(12))]
    rows = wide(dates(days, first=MONDAY), {f"S{i}": list(own) for i, own in enumerate(sold)})
    desk.read(sites, history=rows, **options)
    return desk.warnings


def two_move_together(sold, random):
    sold[[3, 7]] *= random.uniform(0.1, 1.9, sold.shape[1])
    return sold


def one_has_its_own_week(sold, random):
    sold[5] *= np.resize([3, 3, 1, 1, 0.3, 1, 1], sold.shape[1])
    return sold


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda sold, _: sold * np.linspace(0.85, 1.15, 56), "a trend: they rise by"),
        (lambda sold, random: sold * random.uniform(0.7, 1.3, 56), "the stores move together"),
        (two_move_together, '"S3", "S7" move together'),
        (one_has_its_own_week, 'the week of "S5" is unlike'),
    ],
)
def test_a_broken_assumption_gets_its_warning_alone(desk, change, said):
    shape = (1, 1, 1, 1, 2, 0.5, 0)
    (warning,) = noisy(desk, change, shape, week=True).splitlines()
    assert said in warning


def test_a_holiday_is_named_and_is_no_moving_together(desk):
    (warning,) = noisy(desk, lambda sold, _: sold * (np.arange(56) != 9), week=True).splitlines()
    assert str(MONDAY + datetime.timedelta(9)) in warning


@pytest.mark.parametrize("shape", [(1, 1, 1, 1, 1.4, 1.4, 1), (1, 1, 1, 1, 1, 1, 0)])
def test_a_flat_plan_is_said_not_to_hold(desk, shape):
    (warning,) = noisy(desk, shape=shape).splitlines()
    assert "will not hold; give --week" in warning


@pytest.mark.parametrize("days", [8, 14, 28, 140])
def test_clean_noise_gets_no_warning(desk, days):
    assert not any(noisy(desk, seed=seed, days=days) for seed in range(5))


@pytest.mark.parametrize(("terms", "spare"), [(1, 5), (6, 21), (1, 999), (20, 60_000)])
@pytest.mark.parametrize("ratio", [1.5, 4, 30])
def test_the_chance_of_a_finding_is_that_of_the_f_distribution(ratio, terms, spare):
    chance = _f_test(ratio * terms, terms, spare, spare)
    assert chance == pytest.approx(stats.f.sf(ratio, terms, spare), rel=1e-6, abs=0)


def test_sales_on_a_day_without_weight_are_named(desk):
    desk.read(SITES, history=wide(DAYS, SALES), week=[1, 1, 1, 1, 1, 0, 0])
    assert "sales on Sat, whose weight is 0" in desk.warnings


def test_a_week_needs_a_table_to_be_estimated():
    with pytest.raises(InputError, match="--history"):
        irpmodel.read(irpmodel.example_path("s01-n20"), week=True)
