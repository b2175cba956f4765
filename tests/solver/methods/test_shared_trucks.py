"""A truck that makes several trips a day, but not any number, against costs worked out by hand."""

import pytest

import irpmodel


def daily_trips(*hours):
    """One own truck, whose trips are free, and hired ones at 100. Each store fills a truck."""
    truck = {"capacity": 1, "cost_per_distance": 1, "speed": 20}
    stock = {"demand_mean": 1, "demand_std": 0, "holding_cost": 0}
    return irpmodel.Instance(
        days_per_year=1,
        frequencies=[1],
        safety_factor=0,
        vehicles=[
            truck | {"id": "own", "fixed_cost": 0, "count": 1, "trips_per_day": 2},
            truck | {"id": "hired", "fixed_cost": 100},
        ],
        depot={"id": "DC", "x": 0, "y": 0},
        retailers=[{"id": i, "x": away, "y": 0} | stock for i, away in enumerate(hours)],
    )


@pytest.mark.parametrize("method", ["search", "branch-price", "mip"])
@pytest.mark.parametrize(("hours", "hired"), [((8, 2), 0), ((8, 3), 1), ((1, 2, 3), 1)])
def test_a_long_and_a_short_trip_share_a_day(method, hours, hired):
    result = irpmodel.solve(daily_trips(*hours), method, threads=1, time_limit=60)
    assert result.cost == pytest.approx(2 * sum(hours) + 100 * hired)
    assert result.status == "optimal" or method == "search"
