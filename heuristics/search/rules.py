"""The state that only some networks need: several fleets, a week, a clock, wages or a count.

A network with none of these has None in its place. numba drops the branches of `if rules is None`
that cannot be taken, so such a network neither compiles nor runs the code for them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.core.arrays import Floats, Record, RecordArray
from heuristics.core.direct import direct_costs
from heuristics.core.network import DEPOT, Network

TRUCK = 2**24  # A truck-day has this many units. Whole numbers add up without drift.
ROUNDING = 1e-3  # A calendar may round a frequency down by this share.
REFUSED_SLOTS = 2**12


class Fleet(Record):
    way: int  # from 1; fleets with the same depot and speed drive a route alike
    limit: int  # in units of `TRUCK`, on each day
    padding: float  # from 0, where trips take their truck-days, to 1, where routes own their trucks
    signature: np.uint64  # the sum of its routes' keys
    best_signature: np.uint64  # in the best plan


class StoredSegment(Record):
    """The fields of `Segment`."""

    hours: float
    warp: float
    earliest: float
    latest: float


class Rules(NamedTuple):
    fleets: RecordArray[Fleet]
    booked: NDArray[np.int64]  # by fleet and weekday; frequencies have one column, their mean day
    refused: NDArray[np.uint64]  # a hash table of the signatures that have no calendar
    heads: RecordArray[StoredSegment]  # by site: from the depot up to it
    tails: RecordArray[StoredSegment]  # from it back to the depot
    direct_costs: Floats  # by site; 0 if it cannot be served alone
    has_windows: bool
    has_clock: bool  # whether a trip's hours depend on more than its length and its stops


def has_limited_fleet(network: Network) -> bool:
    return bool(np.isfinite(network.services["trucks"]).any())


def new_rules(network: Network) -> Rules | None:
    services, windows = network.services, network.windows
    firsts = services[:: network.rhythms]
    has_windows = bool(windows["opens"].any() or np.isfinite(windows["closes"]).any())
    has_clock, has_week = has_windows or len(network.durations) > 0, services["weekdays"].any()
    has_choice = len(firsts) > 1 or firsts[0].depot != DEPOT or network.sites["bans"].any()
    has_wages = services["cost_per_hour"].any()
    if not (has_clock or has_week or has_choice or has_wages or has_limited_fleet(network)):
        return None
    fleets = Fleet.zeros(len(firsts))
    ways = firsts[["depot", "hours_per_distance"]].tolist()
    fleets["way"] = [1 + ways.index(way) for way in ways]
    trucks = np.minimum(firsts["trucks"], TRUCK)
    fleets["limit"] = TRUCK * (trucks + (0 if has_week else np.minimum(ROUNDING * trucks, 0.5)))
    return Rules(
        fleets=fleets,
        booked=np.zeros((len(fleets), 7 if has_week else 1), np.int64),
        refused=np.zeros(REFUSED_SLOTS, np.uint64),
        heads=StoredSegment.zeros(len(network.sites)),
        tails=StoredSegment.zeros(len(network.sites)),
        direct_costs=np.nan_to_num(np.append(0.0, direct_costs(network)), posinf=0.0),
        has_windows=has_windows,
        has_clock=has_clock,
    )
