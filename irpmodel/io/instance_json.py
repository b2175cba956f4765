"""The instance file."""

import math
from collections.abc import Mapping
from typing import Any

from irpmodel.problem.errors import InputError, quote
from irpmodel.problem.instance import Instance
from irpmodel.problem.settings import apply_settings

FORMAT = 1


def check_format(data: Mapping[str, Any]) -> None:
    version = data.get("format", FORMAT)
    if isinstance(version, bool) or version != FORMAT:
        raise InputError(
            f"format is {quote(version)}, and this release reads format {FORMAT}; "
            f'write "format": {FORMAT} for such a file, or upgrade irpmodel for a later one'
        )


def instance_from_json(data: Mapping[str, Any], settings: Mapping[str, Any]) -> Instance:
    check_format(data)
    if "routes" in data and "retailers" not in data:
        raise InputError("this is a plan; give an instance file here")
    instance = Instance(
        **{k: v for k, v in apply_settings(data, settings).items() if k != "format"}
    )
    # From Python a missing road may be infinity. In a file that is not JSON, or an overflow.
    for i, row in enumerate(data.get("distances") or ()):
        if math.inf in row:
            place = f"distances[{i}][{row.index(math.inf)}]"
            raise InputError(f"{place} is Infinity; give a finite distance, or null for no road")
    return instance


def instance_to_json(instance: Instance) -> dict[str, Any]:
    data = instance.model_dump(exclude={"distances"}, exclude_defaults=True)
    limits = {"max_distance": instance.vehicle.max_distance, "speed": instance.vehicle.speed}
    data["vehicle"] |= limits
    if instance.is_geographic:
        data = {"name": instance.name, "distance_unit": instance.distance_unit} | data
    if instance.distances is not None:
        data["distances"] = instance.distances
    return {"format": FORMAT, **data}
