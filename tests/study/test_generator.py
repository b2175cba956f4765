import numpy as np
import pytest

import irpmodel
from irpmodel.study.cases import SCENARIOS


def column(instance, key):
    return np.array([getattr(retailer, key) for retailer in instance.retailers])


def test_draws_follow_table_1():
    instance = irpmodel.generate(3000, "low", "high", seed=1)
    demand, spread = column(instance, "demand_mean"), column(instance, "demand_std")
    ranges = ((50, 150), (500, 2000), (10_000, 25_000))
    shares = [((low <= demand) & (demand <= high)).mean() for low, high in ranges]
    assert sum(shares) == pytest.approx(1)
    assert shares == pytest.approx([0.1, 0.8, 0.1], abs=0.02)
    assert (spread.min(), spread.max()) == pytest.approx((10, 50), abs=0.1)
    assert 99 < np.abs(instance.coordinates).max() <= 100
    assert set(column(instance, "holding_cost")) == {10}


def test_the_seed_decides_the_instance():
    assert irpmodel.generate(9, seed=4) == irpmodel.generate(9, seed=4)
    assert irpmodel.generate(9, seed=4).retailers != irpmodel.generate(9, seed=5).retailers


def test_the_shipped_instances_are_the_scenarios_of_table_2():
    for number, size, holding, variance in SCENARIOS.values():
        shipped = irpmodel.example(f"s{number:02}-n{size}")
        drawn = irpmodel.generate(size, holding, variance)
        assert shipped.replace(name=drawn.name, retailers=drawn.retailers) == drawn
        assert len(shipped.retailers) == size
        assert set(column(shipped, "holding_cost")) == set(column(drawn, "holding_cost"))
        low, high = {"high": (10, 50), "low": (1, 5)}[variance]
        assert all(low <= spread <= high for spread in column(shipped, "demand_std"))
        assert np.abs(shipped.coordinates).max() <= 100
        for demand in column(shipped, "demand_mean"):
            assert 50 <= demand <= 150 or 500 <= demand <= 2000 or 10_000 <= demand <= 25_000
