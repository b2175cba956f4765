import pytest

from irpmodel.io.tables.sheets.schedules import trips_in_words
from irpmodel.io.tables.sheets.units import measure_of


@pytest.mark.parametrize(
    ("header", "unit", "periods_a_year", "currency", "scale"),
    [
        ("Demand (kg/d)", "kg", 364, None, 1),
        ("Demand\uff08kg\uff0f日\uff09", "kg", 364, None, 1),
        ("Demand 【t/週】", "tonnes", 52, None, 1),
        ("Demand [шт/мес]", "units", 12, None, 1),
        ("Demand, pallets per 4 weeks", "pallets", 13, None, 1),
        ("Annual demand (7 days a week)", None, 1, None, 1),
        ("Annual demand (52 weeks)", None, 1, None, 1),
        ("Demand 2024 (1,000 l/a)", "litres", 1, None, 1000),
        ("Demand p.a. ('000)", None, 1, None, 1000),
        ("Sales k€", None, None, "€", 1000),
        ("Holding cost (USD/pallet/week)", None, 52, "USD", 1),
        ("distance_m", "m", None, None, 1),
        ("Service time, min", "minutes", None, None, 1),
        ("Min deliveries a week", None, 52, None, 1),
        ("Std (%)", "%", None, None, 1),
    ],
)
def test_what_a_header_says(header, unit, periods_a_year, currency, scale):
    said = measure_of(header)
    assert (said.unit and said.unit.name) == unit
    assert (said.period and said.period.a_year(364)) == periods_a_year
    assert (said.currency, said.scale, said.unknown) == (currency, scale, [])


@pytest.mark.parametrize(
    ("header", "unknown"),
    [("Demand per season", ["season"]), ("Weekly demand (kg/day)", ["day"]), ("Y (ch)", ["ch"])],
)
def test_words_that_are_not_understood_are_kept(header, unknown):
    assert measure_of(header).unknown == unknown


@pytest.mark.parametrize("phrase", ["biweekly", "EOW", "alternate Mondays", "Tue (odd weeks)"])
def test_words_for_every_second_week(phrase):
    assert trips_in_words(phrase, 364) == 26
