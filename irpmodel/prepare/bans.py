"""Which services each retailer allows, in a form that compiled code checks for a whole route.

Limits on the frequency leave a range of the rhythms, which are sorted by it. Every other limit bans
a feature of a service: a weekday, a peak, a vehicle type or a depot. A feature is one bit, so a
route's bans are the union of its stops'.
"""

from collections.abc import Iterator
from typing import NamedTuple

from irpmodel.problem.errors import InputError
from irpmodel.problem.instance import Instance
from irpmodel.problem.rules import TOLERANCE, rhythm_violations
from irpmodel.problem.services import Service

MOST_FEATURES = 63

Feature = tuple[str, object]


class Bans(NamedTuple):
    slowest: list[int]  # by site: the first and last place in `instance.rhythms` that it allows
    fastest: list[int]
    by_site: list[int]  # bits: the features that it bans
    by_service: list[int]  # bits: the features that it has


def find_bans(instance: Instance) -> Bans:
    size, rhythms = len(instance.retailers) + 1, instance.rhythms
    slowest, fastest, by_site = [0] * size, [len(rhythms) - 1] * size, [0] * size
    for site, retailer in enumerate(instance.retailers, 1):
        if retailer.min_frequency or retailer.max_frequency or retailer.max_delivery:
            places = [
                place
                for place, rhythm in enumerate(rhythms)
                if not any(rhythm_violations(instance, site, rhythm))
            ]
            slowest[site], fastest[site] = min(places, default=1), max(places, default=0)

    # Features that the same retailers ban share a bit.
    bit_of_sites: dict[tuple[int, ...], int] = {}
    bits: dict[Feature, int] = {}
    for feature in dict.fromkeys(f for service in instance.services for f in _features(service)):
        sites = tuple(site for site in range(1, size) if _bans(instance, site, feature))
        bits[feature] = bit_of_sites.setdefault(sites, 1 << len(bit_of_sites)) if sites else 0
    if len(bit_of_sites) > MOST_FEATURES:
        raise InputError(
            f"the retailers' vehicles, depots, delivery_days and max_delivery rule out "
            f"{len(bit_of_sites)} different sets of retailers, and the limit is {MOST_FEATURES}; "
            "merge some vehicle types, or plan the depots' regions apart"
        )
    for sites, bit in bit_of_sites.items():
        for site in sites:
            by_site[site] |= bit
    by_service = [sum({bits[f] for f in _features(service)}) for service in instance.services]
    return Bans(slowest, fastest, by_site, by_service)


def _features(service: Service) -> Iterator[Feature]:
    yield "vehicles", service.vehicle.id
    yield "depots", service.fleet.depot.id
    if service.vehicle.count == 0:
        yield "count", 0
    if pattern := service.rhythm.pattern:
        yield "max_delivery", service.rhythm.peak
        yield from (("delivery_days", day) for day in pattern.days)


def _bans(instance: Instance, site: int, feature: Feature) -> bool:
    key, value = feature
    if key == "count":
        return True
    if (allowed := getattr(instance.retailers[site - 1], key)) is None:
        return False
    if isinstance(value, float):
        return bool(instance.loads[site].mean * value > allowed * TOLERANCE)
    return value not in allowed
