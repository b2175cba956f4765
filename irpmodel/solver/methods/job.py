"""What a method is given, and what it may hand back."""

from dataclasses import dataclass
from typing import Any

from heuristics.core.arrays import Floats
from heuristics.core.control import Control, Routes
from heuristics.core.network import Network
from irpmodel.bounds import quick
from irpmodel.calendar.fleet_check import FleetCheck
from irpmodel.prepare.feasibility import feasible_network
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import Plan


@dataclass(frozen=True)
class Job:
    instance: Instance
    network: Network
    control: Control
    round_trips: Floats
    """For each site, a length that no route through it can undercut."""
    start: Routes | None = None
    """The user's plan. It visits every retailer once, but may break the routes' limits."""
    options: Any = None
    """The method's own `Record` of options, validated."""
    start_services: list[int] | None = None
    """Those of `start`, where a count makes them matter; None if each runs at its cheapest."""


def prepare_job(
    instance: Instance,
    control: Control,
    start: Routes | None = None,
    options: Any = None,
    start_services: list[int] | None = None,
) -> Job:
    """What comes before any method: the arrays, the check of feasibility and the quick bound."""
    network, round_trips = feasible_network(instance)
    if instance.has_limited_fleet and control.fits_fleet is None:
        control.fits_fleet = FleetCheck(instance)
    control.raise_bound(quick.quick_bound(network), quick.ARGUMENT)
    return Job(instance, network, control, round_trips, start, options, start_services)


@dataclass(frozen=True)
class Outcome:
    """For a method that has more to say than its control holds."""

    plan: Plan | None = None
    """The answer, where it is not simply the control's best routes at their best frequencies."""
    rounds: tuple[Any, ...] = ()
    caveat: str | None = None
