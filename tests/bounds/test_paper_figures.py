import math

import pytest

import irpmodel
from irpmodel.bounds.paper import paper_figures
from tests.paper_support import network_of
from tests.support import OPTIMA, awkward


def test_figures_by_hand():
    instance = network_of([(30, 0), (30, 6)], [1000, 52_000], demand_std=[10, 0], speed=500)
    figures = paper_figures(instance)
    assert (figures.fewest_tours, figures.most_tours) == (2, 2)  # 53,000 / (350 * 150) = 1.01

    def safety(f, length):
        return 10 * 1.96 * 10 * math.sqrt(1 / f + length / 175_000)

    # (14): both distances are 6 * 4/3 = 8. R1 does best at 50, and R2 fits only at 350.
    first, second = 0.8 * 50 + 5000 / 50 + safety(50, 8), 0.8 * 350 + 260_000 / 350
    assert figures.equation_14 == pytest.approx(5 * 53_000 / 150 + first + second)
    # (15): a trip costs (5 + 50) / 10 and is 50 long. R1 does best at 25.
    first, second = 5.5 * 25 + 5000 / 25 + safety(25, 50), 5.5 * 350 + 260_000 / 350
    assert figures.equation_15 == pytest.approx(first + second)
    assert figures.direct_cost == pytest.approx(irpmodel.solve(instance, "direct").cost)


def test_exactly_full_trucks_need_no_extra_tour():
    instance = network_of([(1, 0)] * 3, [0.1] * 3, capacity=0.3, frequencies=[1])
    assert paper_figures(instance).fewest_tours == 1


@pytest.mark.parametrize("name", OPTIMA)
def test_awkward_instances_have_finite_figures(name):
    instance = awkward(name)
    figures = paper_figures(instance)
    assert math.isfinite(figures.equation_14 + figures.equation_15)
    tours = len(irpmodel.solve(instance, "sweep").plan.routes)
    assert figures.fewest_tours <= tours <= figures.most_tours
