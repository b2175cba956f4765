"""The usual spellings of each column's header."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

from irpmodel.io.tables.cells import Cell, text_of

_PLACES = ("store", "site", "retailer", "customer", "shop", "outlet", "branch", "client", "node")


def _each(*patterns: str) -> str:
    return " ".join(form.format(place) for place in (*_PLACES, "location") for form in patterns)


_IDS = (
    "id " + _each("{}id", "{}code", "{}no", "{}nr", "{}num", "{}number", "{}key"),
    " ".join(_PLACES) + " stores sites retailers customers",
    "code",
    "name label " + _each("{}name"),
    "location place",
    "no nr number",
)

SPELLINGS: dict[str, tuple[str, ...]] = {
    "id": _IDS,
    "name": (_each("{}name"), "name", "label", *_IDS[:3]),
    "type": ("type kind role " + _each("{}type"), "category class"),
    "is_depot": ("isdepot isdc iswarehouse depot",),
    "lat": ("lat latitude gpslat geolat breitengrad latitud latitudine",),
    "lon": ("lon long lng longitude gpslon gpslng geolon langengrad longitud longitudine",),
    "x": ("x xcoord xcoordinate coordx xpos posx easting",),
    "y": ("y ycoord ycoordinate coordy ypos posy northing",),
    "demand_mean": ("demandmean meandemand avgdemand averagedemand demandavg", "demand", "mean"),
    "demand_std": (
        "demandstd stddemand demandsd sddemand demandstddev demandstdev demandstandarddeviation",
        "std sd stdev stddev standarddeviation sigma",
    ),
    "holding_cost": ("holdingcost holdingcosts carryingcost holding",),
    "service_hours": ("servicehours", "servicetime serviceminutes unloadingtime stoptime"),
    "min_frequency": ("minfrequency minimumfrequency minfreq mindeliveries",),
    "max_frequency": ("maxfrequency maximumfrequency maxfreq maxdeliveries",),
    "max_delivery": ("maxdelivery maximumdelivery maxdeliverysize",),
    "store": _IDS,
    "date": (
        "date salesdate saledate orderdate transactiondate deliverydate datum fecha",
        "timestamp datetime weekstart weekstarting weekending weekcommencing weekof",
        "day week month period",
    ),
    "quantity": (
        "quantity qty demand units unitssold quantitysold qtysold pallets cases menge cantidad",
        "sales sold volume orders",
        "amount value",
    ),
    "from": ("from fromid origin originid source start " + _each("from{}"),),
    "to": ("to toid destination destinationid dest target end " + _each("to{}"),),
    "distance": (
        "distance dist roaddistance length",
        "km kilometres kilometers miles metres meters",
    ),
    "route": ("route routeid routeno routenumber routename", "tour trip run", "truck vehicle"),
    "stop": ("stop stopno stopnumber stoporder sequence seq position", "order"),
    "retailer": (*_IDS, "stopid stopname"),
    "frequency": ("frequency freq", "trips deliveries visits"),
    "days": ("days",),
    "trucks": ("trucks",),
    "cycle_days": ("cycledays",),
}
"""For each field, groups of spellings. A header in an earlier group beats one in a later group."""

_RANKS = {
    field: {word: rank for rank, group in enumerate(groups) for word in group.split()}
    for field, groups in SPELLINGS.items()
}
_PERIODS = {
    "day": ("day", "daily"),
    "week": ("week", "weekly", "wk"),
    "month": ("month", "monthly"),
    "year": ("year", "yearly", "annual", "yr"),
}
_UNIT_WORDS = {
    *(word for words in _PERIODS.values() for word in words),
    *("per", "a", "in", "of", "unit", "units", "deg", "degrees", "wgs84"),
    *("km", "m", "mi", "miles", "metres", "meters", "hours", "h", "minutes", "mins"),
}
_MEASURED = {
    *("lat", "lon", "x", "y", "demand_mean", "demand_std", "holding_cost", "service_hours"),
    *("min_frequency", "max_frequency", "max_delivery", "quantity", "distance", "frequency"),
}
"""The fields whose header may name a unit, as "Weekly demand" does. "Store hours" is no store."""
_LONGEST_HEADER = 200


def words(header: Cell) -> list[str]:
    """The header's words in plain small letters."""
    text = unicodedata.normalize("NFKD", text_of(header)[:_LONGEST_HEADER]).replace("#", " no ")
    text = "".join(char for char in text if not unicodedata.combining(char))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())


@lru_cache(maxsize=4096)
def _keys(header: str) -> tuple[str, str]:
    """The header without what is in brackets; and without units as well."""
    plain = words(re.sub(r"[(\[].*?[)\]]", " ", header[:_LONGEST_HEADER]))
    return "".join(plain), "".join(word for word in plain if word not in _UNIT_WORDS)


def is_unit(text: str) -> bool:
    others = ("kg", "t", "l", "pcs", "pallets", "cases", "min", "trips", "eur", "usd", "gbp")
    return all(word in _UNIT_WORDS or word in others for word in words(text))


def period_of(header: str) -> str | None:
    """The period that a header such as "Demand (per week)" names."""
    found = set(words(header))
    return next((period for period, names in _PERIODS.items() if found & set(names)), None)


def candidates(
    header: Sequence[Cell], field: str, given: Mapping[str, str], taken: Collection[int] = ()
) -> list[int]:
    """The columns that best fit a field: those named in `given`, or else the best spelled."""
    if field in given:
        wanted = words(given[field])
        exact = [i for i, cell in enumerate(header) if text_of(cell) == text_of(given[field])]
        return exact or [i for i, cell in enumerate(header) if wanted and words(cell) == wanted]
    ranks, tries = {}, 2 if field in _MEASURED else 1
    for i, cell in enumerate(header):
        if isinstance(cell, str) and i not in taken:
            fits = [_RANKS[field][key] for key in _keys(cell)[:tries] if key in _RANKS[field]]
            if fits:
                ranks[i] = fits[0]
    return [i for i, rank in ranks.items() if rank == min(ranks.values())]
