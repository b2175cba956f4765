"""The problem's data: a depot, retailers, one kind of truck and the allowed frequencies."""

import math
from collections.abc import Set, Sized
from functools import cached_property
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from irpmodel.problem.display import Displayed
from irpmodel.problem.errors import InputError, quote, suggest
from irpmodel.problem.matrix import frozen_matrix
from irpmodel.problem.settings import apply_settings
from irpmodel.problem.validation import (
    Id,
    NonNegative,
    Number,
    Positive,
    Probability,
    Record,
    refuse,
)

MAX_RETAILERS = 30_000
MAX_FREQUENCIES = 400
EARTH_RADIUS = {"km": 6371.0088, "mi": 3958.7613}


class Vehicle(Record):
    """The truck. There are as many as a plan needs."""

    capacity: Positive = Field(description="units that one trip can carry")
    fixed_cost: NonNegative = Field(description="money a trip")
    cost_per_distance: NonNegative = Field(description="money a unit of distance")
    max_distance: Positive | None = Field(default=None, description="null for no limit")
    speed: Positive | None = Field(default=None, description="distance a day; null for instant")
    load_service_level: Probability = Field(default=0.5, description="a probability, such as 0.95")
    max_hours: Positive | None = Field(default=None, description="null for no limit")
    hours_per_day: Annotated[Positive, Field(le=24)] = 10.0

    @cached_property
    def load_quantile(self) -> float:
        """How many standard deviations of a trip's load are kept free."""
        return NormalDist().inv_cdf(self.load_service_level)


class Site(Record):
    """A place, at `x` and `y` or at `lat` and `lon`. With a distance matrix it needs neither."""

    id: Id
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = Field(default=None, description="degrees")
    lon: Annotated[Number, Field(ge=-360, le=360)] | None = Field(
        default=None, description="degrees"
    )

    @model_validator(mode="after")
    def _has_one_whole_position(self) -> Self:
        for first, second in (("x", "y"), ("y", "x"), ("lat", "lon"), ("lon", "lat")):
            if getattr(self, first) is not None and getattr(self, second) is None:
                raise refuse(f"has {first} but no {second}; add {second}")
        if self.x is not None and self.lat is not None:
            raise refuse("has both x, y and lat, lon; keep one pair")
        return self

    @property
    def coordinate_names(self) -> str:
        """Which pair places this site: "x, y", "lat, lon" or "no coordinates"."""
        if self.x is not None:
            return "x, y"
        return "no coordinates" if self.lat is None else "lat, lon"


class Retailer(Site):
    """A store with random demand."""

    demand_mean: NonNegative = Field(description="units a year")
    demand_std: NonNegative = Field(description="standard deviation of a year's demand")
    holding_cost: NonNegative = Field(description="money a unit and year")
    service_hours: NonNegative = 0.0
    min_frequency: NonNegative | None = None
    max_frequency: Positive | None = None
    max_delivery: Positive | None = None


class Instance(Record, Displayed):
    """One network to plan. Site 0 is the depot, and site `i` is `retailers[i - 1]`.

    `vehicle`, `depot` and each retailer may be given as a dict with the keys of the instance file.
    """

    name: str = Field(default="", max_length=1000)
    days_per_year: Positive = Field(description="such as 365")
    frequencies: tuple[Positive, ...] = Field(description="trips a year, such as [52, 365]")
    safety_factor: NonNegative | None = None
    service_level: Probability | None = Field(default=None, description="a probability, like 0.975")
    distance_unit: Literal["km", "mi"] = "km"
    detour_factor: Positive = 1.0
    vehicle: Vehicle
    depot: Site
    retailers: tuple[Retailer, ...] = Field(fail_fast=True)
    distances: Any = Field(default=None, repr=False)
    """None, or a read-only array: row = from, depot first, infinite where there is no road."""

    @field_validator("retailers", "frequencies", mode="before")
    @classmethod
    def _has_a_sane_size(cls, value: Any, info: Any) -> Any:
        value = _without_numpy(value)
        most = MAX_RETAILERS if info.field_name == "retailers" else MAX_FREQUENCIES
        if isinstance(value, Sized) and len(value) == 0:
            raise refuse("is empty; give at least one")
        if isinstance(value, Sized) and len(value) > most:
            mend = "split the network by region" if most == MAX_RETAILERS else "keep fewer"
            raise refuse(f"has {len(value):,} entries, and the limit is {most:,}; {mend}")
        return value

    @field_validator("frequencies")
    @classmethod
    def _ascending(cls, frequencies: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted(set(frequencies)))

    @field_validator("distances")
    @classmethod
    def _frozen(cls, rows: Any) -> Any:
        if isinstance(rows, np.ma.MaskedArray):
            rows = rows.tolist()  # What is masked becomes None: no road.
        return None if rows is None else frozen_matrix(rows)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (self.safety_factor is None) == (self.service_level is None):
            found = "neither" if self.safety_factor is None else "both"
            raise refuse(
                f"has {found} of safety_factor (such as 1.96) and service_level (such as 0.975); "
                "give exactly one"
            )
        self._check_ids()
        self._check_geography()
        return self

    def _check_ids(self) -> None:
        seen = {self.depot.id: "the depot"}
        for i, retailer in enumerate(self.retailers):
            if retailer.id in seen:
                complaint = f"is {quote(retailer.id)}, a duplicate of {seen[retailer.id]}"
                raise refuse(f"{complaint}; give each site its own id", "retailers", i, "id")
            seen[retailer.id] = f"retailers[{i}]"

    def _check_geography(self) -> None:
        if self.distances is not None:
            if len(self.distances) != len(self.sites):
                raise refuse(
                    f"has {len(self.distances)} rows; give {len(self.sites)}: "
                    "the depot's first, then one for each retailer",
                    "distances",
                )
            return
        wanted = self.depot.coordinate_names
        if wanted == "no coordinates":
            raise refuse("has no coordinates; give x, y or lat, lon, or add distances", "depot")
        for i, retailer in enumerate(self.retailers):
            if retailer.coordinate_names != wanted:
                found = f"(id {quote(retailer.id)}) has {retailer.coordinate_names}"
                raise refuse(f"{found}; give {wanted}, as for the depot", "retailers", i)

    @classmethod
    def from_arrays(
        cls,
        *,
        demand_mean: ArrayLike,
        xy: ArrayLike | None = None,
        lat_lon: ArrayLike | None = None,
        distances: ArrayLike | None = None,
        ids: ArrayLike | None = None,
        **settings: Any,
    ) -> Self:
        """Build an instance from lists or arrays.

        `xy`, `lat_lon`, `distances` and `ids` have a row a site, the depot's first. `demand_mean`
        has a value a retailer; a retailer's other keys take one value each, or one for all.
        Every other key of the instance file, the vehicle's too, is a keyword.
        """
        size = len(_column("demand_mean", demand_mean))
        names = ["DC", *(f"R{i}" for i in range(1, size + 1))] if ids is None else ids
        sites: list[dict[str, Any]] = [{"id": name} for name in _column("ids", names, size + 1)]
        for name, pairs, keys in (("xy", xy, ("x", "y")), ("lat_lon", lat_lon, ("lat", "lon"))):
            if pairs is not None:
                for i, pair in enumerate(_column(name, pairs, size + 1)):
                    sites[i].update(zip(keys, _column(f"{name}[{i}]", pair, 2), strict=True))
        settings["demand_mean"] = demand_mean
        for key in Retailer.model_fields.keys() - Site.model_fields.keys():
            values = _without_numpy(settings.pop(key, None))
            if values is not None:
                values = _column(key, [values] * size if np.isscalar(values) else values, size)
                for site, value in zip(sites[1:], values, strict=True):
                    site[key] = value
        data = {"depot": sites[0], "retailers": sites[1:], "distances": distances}
        data["name"] = settings.pop("name", "")
        return cls(**apply_settings(data, settings))

    def with_settings(self, **settings: Any) -> Self:
        """A copy with some settings changed, such as `capacity=26` or `holding_cost=40`."""
        data = self.model_dump(exclude={"distances"}) | {"distances": self.distances}
        return type(self)(**apply_settings(data, settings))

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        """The depot, then the retailers."""
        return (self.depot, *self.retailers)

    @cached_property
    def site_numbers(self) -> dict[str, int]:
        """Each retailer's place in `sites`, by id."""
        return {retailer.id: i for i, retailer in enumerate(self.retailers, 1)}

    def retailer(self, id: str) -> Retailer:
        if id not in self.site_numbers:
            raise InputError(f"there is no retailer {quote(id)}; {suggest(id, self.site_numbers)}")
        return self.retailers[self.site_numbers[id] - 1]

    @cached_property
    def z(self) -> float:
        """The safety factor, given or from the service level."""
        if self.service_level is not None:
            return NormalDist().inv_cdf(self.service_level)
        assert self.safety_factor is not None
        return self.safety_factor

    @cached_property
    def coordinates(self) -> Any:
        """A read-only row of (x, y) or (lon, lat) a site; None unless all have the same pair."""
        if all(site.x is not None for site in self.sites):
            pairs = np.array([(site.x, site.y) for site in self.sites])
        elif self.is_geographic:
            pairs = np.array([(site.lon, site.lat) for site in self.sites])
        else:
            return None
        pairs.flags.writeable = False
        return pairs

    @cached_property
    def is_geographic(self) -> bool:
        """Whether every site has a latitude and longitude."""
        return all(site.lat is not None for site in self.sites)

    def distance(self, origin: int, destination: int) -> float:
        """From one site number to another; infinite where there is no road."""
        if self.distances is not None:
            return float(self.distances[origin, destination])
        a: Any = self.sites[origin]
        b: Any = self.sites[destination]
        if not self.is_geographic:
            return self.detour_factor * math.hypot(a.x - b.x, a.y - b.y)
        north, east = math.radians(a.lat - b.lat), math.radians(a.lon - b.lon)
        narrowing = math.cos(math.radians(a.lat)) * math.cos(math.radians(b.lat))
        haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
        angle = 2 * math.asin(math.sqrt(min(1.0, haversine)))
        return self.detour_factor * EARTH_RADIUS[self.distance_unit] * angle

    def _fields_but_distances(self) -> tuple[Any, ...]:
        return tuple(getattr(self, key) for key in Instance.model_fields if key != "distances")

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Instance)
            and self._fields_but_distances() == other._fields_but_distances()
            and np.array_equal(self.distances, other.distances)
        )

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """Arrays come out of a pickle writable."""
        super().__setstate__(state)
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        """Nothing in an instance can change, so copies share their parts."""
        return self.__copy__()

    def __hash__(self) -> int:
        return hash(self._fields_but_distances())

    def __repr__(self) -> str:
        return f"<Instance {quote(self.name)} with {len(self.retailers):,} retailers>"

    __str__ = __repr__


def _without_numpy(values: Any) -> Any:
    """An array as a list, or as a number if it has no axes. What is masked becomes None."""
    return np.asanyarray(values).tolist() if hasattr(values, "__array__") else values


def _column(name: str, values: Any, size: int | None = None) -> list[Any]:
    values = _without_numpy(values)
    if isinstance(values, str | dict | Set) or not hasattr(values, "__len__"):
        raise InputError(f"{name} is {quote(values)}; give a list or an array")
    if size is not None and len(values) != size:
        depot = ", the depot's first" if name in ("ids", "xy", "lat_lon") else ""
        raise InputError(f"{name} has {len(values)} entries; give {size}{depot}")
    return list(values)


def check_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"instance is {quote(instance)}; give an Instance, as from read(path)")
