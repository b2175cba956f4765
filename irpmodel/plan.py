"""A plan: routes, each with its stops in order and its trips a year."""

from pydantic import Field

from irpmodel.validation import Id, Number, Positive, Record


class Route(Record):
    stops: tuple[Id, ...] = Field(description="retailer ids in order, without the depot")
    frequency: Positive = Field(description="trips a year")


class Plan(Record):
    """Routes, with no promise that they are feasible: `evaluate` says so.

    `stated_cost` is what the plan's file claims that it costs.
    """

    routes: tuple[Route, ...] = Field(description="a list of routes with stops and frequency")
    stated_cost: Number | None = None
