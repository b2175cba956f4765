"""The settings of an instance that a flag or a keyword can set, wherever the file keeps them."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from irpmodel.problem.errors import InputError, quote, suggest


class Setting(NamedTuple):
    home: Literal["instance", "vehicle", "retailers"]
    meaning: str
    kind: Literal["number", "share", "limit", "numbers", "text"] = "number"  # a limit may be None


SETTINGS = {
    "days_per_year": Setting("instance", "working days in a year"),
    "frequencies": Setting("instance", "allowed trips a year, such as 52,182", "numbers"),
    "safety_factor": Setting("instance", "z: safety stock in standard deviations"),
    "service_level": Setting(
        "instance", "chance of no stock-out in a cycle, in place of z", "share"
    ),
    "distance_unit": Setting("instance", "km or mi, for latitude and longitude", "text"),
    "detour_factor": Setting("instance", "road distance over straight-line distance"),
    "capacity": Setting("vehicle", "units that one trip can carry"),
    "max_distance": Setting("vehicle", "longest trip", "limit"),
    "speed": Setting("vehicle", "distance a day", "limit"),
    "fixed_cost": Setting("vehicle", "money a trip"),
    "cost_per_distance": Setting("vehicle", "money a unit of distance"),
    "load_service_level": Setting("vehicle", "chance that a trip's orders fit the truck", "share"),
    "max_hours": Setting("vehicle", "longest shift", "limit"),
    "hours_per_day": Setting("vehicle", "working hours in a day"),
    "holding_cost": Setting("retailers", "money a unit and year, at every retailer"),
    "service_hours": Setting("retailers", "hours at each stop"),
    "min_frequency": Setting("retailers", "fewest deliveries a year to any retailer", "limit"),
    "max_frequency": Setting("retailers", "most deliveries a year to any retailer", "limit"),
    "max_delivery": Setting("retailers", "largest mean delivery to any retailer", "limit"),
}


def flag(name: str) -> str:
    """The command line's spelling of a keyword."""
    return "--" + name.replace("_", "-")


def apply_settings(data: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of an instance file's contents with `settings` in force. Nothing is validated."""
    homes: dict[str, dict[str, Any]] = {"instance": {}, "vehicle": {}, "retailers": {}}
    for name, value in settings.items():
        if name not in SETTINGS:
            raise InputError(f"there is no setting {quote(name)}; {suggest(name, SETTINGS)}")
        homes[SETTINGS[name].home][name] = value
    changed = dict(data)
    if "safety_factor" in settings or "service_level" in settings:
        changed |= {"safety_factor": None, "service_level": None}
    changed |= homes["instance"]
    if homes["vehicle"]:
        changed["vehicle"] = _merged(data.get("vehicle", {}), homes["vehicle"])
    if homes["retailers"] and isinstance(data.get("retailers"), list | tuple):
        changed["retailers"] = [_merged(entry, homes["retailers"]) for entry in data["retailers"]]
    return changed


def _merged(entry: Any, changes: dict[str, Any]) -> Any:
    # A malformed entry stays as it is, for validation to name.
    return entry | changes if isinstance(entry, dict) else entry
