"""Name the keys of an instance that a method or a formula cannot honour."""

from collections.abc import Iterable

from irpmodel.problem.instance import Instance


def keys_in_use(instance: Instance, keys: Iterable[str]) -> str:
    """Those of `keys` that matter to this instance, in words; empty if none does.

    `vehicles` and `depots` matter only where there are several.
    """
    several = {"vehicles": len(instance.vehicle_types) > 1, "depots": len(instance.depot_sites) > 1}
    used = [key for key in keys if several.get(key, key in instance.network_keys)]
    words = [f"several {key}" if key in several else f"the key {key}" for key in used]
    return " or ".join(words) if len(words) < 3 else f"{', '.join(words[:-1])} or {words[-1]}"
