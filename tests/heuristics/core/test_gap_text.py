import pytest

from heuristics.core.control import gap_text


@pytest.mark.parametrize(
    ("gap", "text"),
    [(0, "0.00%"), (1e-6, "0.00%"), (2e-6, "0.01%"), (0.07, "7.00%"), (0.012301, "1.24%")],
)
def test_a_gap_is_rounded_up_unless_it_proves_the_optimum(gap, text):
    assert gap_text(gap) == text
