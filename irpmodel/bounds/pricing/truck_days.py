"""A limited fleet's rows in the master: its routes take no more truck-days than it has.

There is a row for each weekday under a week, and else one for the average day.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.core.arrays import Floats
from heuristics.core.jit import inline
from heuristics.core.network import Network
from irpmodel.problem.cycle import ROUNDING

WEEK = 7
TOLERANCE = 1 + 2e-9  # wider than the calendar's, so that no trip is charged a day too many


class TruckDays(NamedTuple):
    """What a trip takes of a truck at each service, and what each row counts of that."""

    weights: Floats  # by row, service, and day since the trip left, which repeats after a week
    counts: Floats  # by row
    per_hour: Floats  # by service: the share of a day
    least: Floats  # by service: the least share of a trip, by `trips_per_day`


def truck_day_rows(network: Network) -> TruckDays:
    services = network.services.view(np.ndarray)
    a_day = services["trips"] * services["years_per_hour"] * services["hours_per_day"]
    # A calendar may round a frequency down a little, unless it is a whole number of trips a day.
    a_day *= np.where(np.abs(a_day - a_day.round()) < 1e-14, 1, 1 - ROUNDING)
    by_day = [np.repeat(a_day[:, None], WEEK, axis=1)]
    if services["every_weeks"].any():
        departures = (np.arange(WEEK)[:, None] - np.arange(WEEK)) % WEEK
        leaves = [services["weekdays"][:, None] >> days & 1 for days in departures]
        by_day = [days / services["every_weeks"][:, None] for days in leaves]
    fleets = services[:: network.rhythms]
    limited = fleets[(fleets["trucks"] > 0) & (fleets["trucks"] < math.inf)]
    weights = [(services["fleet"] == k)[:, None] * day for k in limited["fleet"] for day in by_day]
    is_timed = (services["hours_per_distance"] > 0) | (services["loading_hours"] > 0)
    is_timed |= bool(len(network.durations) or network.sites["service_hours"].any())
    return TruckDays(
        weights=np.array(weights, float).reshape(-1, len(services), WEEK),
        counts=np.repeat(limited["trucks"], len(by_day)),
        per_hour=1 / services["hours_per_day"] / TOLERANCE,
        least=np.where(is_timed, 1 / services["trips_per_day"], 1.0),
    )


@inline
def weighted_days(by_day: Floats, least: float, share: float) -> float:
    """`route_cost.truck_days` with a weight on each day, and never less for a longer trip."""
    if share <= 1:
        return by_day[0] * max(share, least)
    days, total = np.ceil(share), 0.0
    for day in range(WEEK):
        total += by_day[day] * np.ceil((days - day) / WEEK)
    return total
