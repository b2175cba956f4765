"""Warnings about data that is valid, but probably not what was meant."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from irpmodel.errors import quote
from irpmodel.instance import EARTH_RADIUS, Instance

_FAR = 10  # times the distance from the middle within which three quarters of the sites lie
_ROAD_OVER_STRAIGHT = (0.9, 2.5)  # Real roads are typically 1.2 to 1.6 times the straight line.
_TYPICAL_DETOUR = 1.3
_MILE = 1.609344
_USUAL_SCALES = (0.001, 0.001 / _MILE, 0.01, 0.1, 1 / _MILE, 1, _MILE, 10, 100, 1000)
_SAMPLE_SITES = 200


def far_sites(instance: Instance) -> Iterator[tuple[int, str]]:
    """The site number of each site that lies absurdly far from the rest, and what to say."""
    if instance.coordinates is None or len(instance.sites) < 4:
        return
    points = _points(instance)
    away = _along_the_ground(instance, np.linalg.norm(points - np.median(points, axis=0), axis=1))
    usual = np.quantile(away, 0.75, method="lower")
    unit = f" {instance.distance_unit}" if instance.is_geographic else ""
    for site in np.flatnonzero((away > _FAR * usual) & (usual > 0)).tolist():
        complaint = (
            f"{quote(instance.sites[site].id)} is far from the rest: {away[site]:,.5g}{unit} from "
            f"their middle, where most lie within {usual:,.4g}{unit}; check its coordinates for "
            "a lost sign or a swap"
        )
        yield site, complaint


def scale_complaint(instance: Instance, scale: float) -> str | None:
    """What to say if the matrix, already multiplied by `scale`, disagrees with the coordinates."""
    if instance.coordinates is None or instance.distances is None:
        return None
    sample = slice(None, None, len(instance.sites) // _SAMPLE_SITES + 1)
    points, roads = _points(instance)[sample], instance.distances[sample, sample]
    straight = _along_the_ground(instance, np.linalg.norm(points[:, None] - points, axis=2))
    usable = (straight > 0) & (roads > 0) & np.isfinite(roads)
    ratio = float(np.median(roads[usable] / straight[usable])) if usable.any() else 1
    if _ROAD_OVER_STRAIGHT[0] <= ratio <= _ROAD_OVER_STRAIGHT[1]:
        return None
    better = min(_USUAL_SCALES, key=lambda s: abs(np.log(ratio * s / scale / _TYPICAL_DETOUR)))
    unit = instance.distance_unit if instance.is_geographic else "the unit of x and y"
    hint = "" if better == scale else f": --distance-scale {better:.6g} would fit"
    return (
        f"its distances are about {ratio:,.4g} times the straight lines in {unit}; "
        f"check its unit and its labels{hint}"
    )


def _points(instance: Instance) -> NDArray[np.float64]:
    """On the globe, points in space, which know no date line."""
    if not instance.is_geographic:
        return instance.coordinates
    lon, lat = np.radians(instance.coordinates).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _along_the_ground(instance: Instance, chords: NDArray[np.float64]) -> NDArray[np.float64]:
    if not instance.is_geographic:
        return chords
    return 2 * EARTH_RADIUS[instance.distance_unit] * np.arcsin(np.minimum(chords / 2, 1))
