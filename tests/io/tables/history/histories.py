"""Histories in which stores A and B each sell 10 a day, 3,640 a year, whatever else is there."""

import datetime

import pytest

from tests.io.samples import dates

SITES = [["id", "x", "y"], ["Depot", 0, 0], ["A", 10, 0], ["B", 0, 10]]
MONDAY = datetime.date(2025, 3, 3)
DAYS = dates(14, first=MONDAY)
WEEKS = dates(8, 7, MONDAY)
STEADY = pytest.approx([3640, 0, 3640, 0], abs=1e-6)


def each(*tails, days=DAYS, stores="AB"):
    """A row for each day, store and tail."""
    return [[store, day, *tail] for day in days for store in stores for tail in tails]


def figures(desk, history, sites=SITES, **options):
    retailers = desk.read(sites, history=history, **options).retailers
    return [value for r in retailers for value in (r.demand_mean, r.demand_std)]
