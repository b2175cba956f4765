import pytest
from hypothesis import given
from hypothesis import strategies as st

from irpmodel.io.tables.sheets.cells import angle, number_readings
from tests.io.samples import text


def sites(demand, other, delimiter):
    return text([["id", "x", "y", "demand"], ["DC", 0, 0, ""], ["A", other, 1, demand]], delimiter)


@pytest.mark.parametrize(
    ("cell", "other", "delimiter", "value"),
    [
        ("1,234.5", "1", ",", 1234.5),
        ("1.234,5", "1", ";", 1234.5),
        ("1\xa0234,5", "1", ";", 1234.5),
        ("1'234", "1", ";", 1234),
        ("12,34,567", "1", ",", 1234567),
        ("$12.50", "1", ",", 12.5),
        ("1.5E+03", "1", ",", 1500),
        ("\uff11\uff12", "1", ",", 12),
        ("0,125", "1", ";", 0.125),
        ("1.200", "1", ",", 1.2),
        ("1.200", "2.5", ";", 1.2),
        ("1,200", "2,5", ";", 1.2),
        ("1,200", "1,234.5", ",", 1200),
        ("1.200", "1.234,5", ";", 1200),
    ],
)
def test_a_number_is_read_as_the_rest_of_its_table_shows(desk, cell, other, delimiter, value):
    assert desk.read(sites(cell, other, delimiter)).retailers[0].demand_mean == value


@pytest.mark.parametrize(
    ("cell", "other", "delimiter", "with_point", "with_comma"),
    [
        ("1,200", "1", ",", 1200, 1.2),
        ("1,200", "2.5", ",", 1200, 1.2),
        ("1,200", "1", ";", 1200, 1.2),
        ("1.200", "1", ";", 1.2, 1200),
        ("1.200", "2,5", ";", 1.2, 1200),
    ],
)
def test_an_ambiguous_number_needs_a_flag(desk, cell, other, delimiter, with_point, with_comma):
    content = sites(cell, other, delimiter)
    refusal = desk.refusal(content)
    assert f'row 3, column "demand" is "{cell}"' in refusal
    assert "--decimal" in refusal
    assert desk.read(content, decimal="point").retailers[0].demand_mean == with_point
    assert desk.read(content, decimal="comma").retailers[0].demand_mean == with_comma


@pytest.mark.parametrize(
    "cell", ["nan", "inf", "1e999", "1e30", "12 kg", "1_000", "5%", "1 2", "5²"]
)
def test_what_is_no_plain_number_is_refused(desk, cell):
    assert f'row 3, column "demand" is "{cell}"' in desk.refusal(sites(cell, "1", ","))


@pytest.mark.parametrize(
    ("cell", "value"),
    [("3-", -3), ("(3)", -3), ("($1,234.5)", -1234.5), ("1.234,5-", -1234.5), ("\u20133", -3),
     ("-$3", -3), ("12,-", 12), ("-3-", None), ("(-3)", None), ("3-4", None), ("0:15", None)],
)  # fmt: skip
def test_negative_numbers_as_accounts_write_them(cell, value):
    assert set(number_readings(cell).values()) == {value} - {None}


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Service time", "0:15"), ("Service time", "00:15:00"), ("Service time", "15 min"),
     ("Service time (min)", "0:15"), ("Service time (min)", "0h15"), ("Service hours", "900 s"),
     ("Service time (mm:ss)", "15:00"), ("Service time (hh:mm)", "00:15")],
)  # fmt: skip
def test_a_time_that_states_its_unit(desk, header, cell):
    rows = [["id", "x", "y", "demand", header], ["DC", 0, 0, "", ""], ["A", 1, 1, 5, cell]]
    assert desk.read(rows).retailers[0].service_hours == pytest.approx(0.25)


@given(st.floats(-1e15, 1e15))
def test_any_float_reads_back_under_either_mark(value):
    assert number_readings(repr(value))["."] == value
    assert number_readings(repr(value).replace(".", ","))[","] == value


@given(st.from_regex(r"[0-9]{1,5}([.,][0-9]{1,4})?", fullmatch=True))
def test_the_shortcut_for_plain_numbers_changes_nothing(cell):
    assert number_readings(cell) == number_readings(f" {cell}")


@pytest.mark.parametrize(
    ("cell", "degrees"),
    [
        ("48,137", 48.137),
        ("36.9° S", -36.9),
        ("W 1.5", -1.5),
        ("36°54'36\"S", -36.91),
        ("N-3", None),
    ],
)
def test_angles(cell, degrees):
    assert angle(cell) == pytest.approx(degrees)
