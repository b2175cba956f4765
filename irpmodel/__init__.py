"""Plan delivery routes and their frequencies at least cost, with a proven gap.

Names load on first use, so that `irp --help` needs none of the heavy libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from heuristics.control import Progress
    from irpmodel.errors import InfeasibleError, InputError, IrpError, NoPlanError
    from irpmodel.evaluation import Evaluation, evaluate
    from irpmodel.examples import example
    from irpmodel.instance import Instance, Retailer, Site, Vehicle
    from irpmodel.io import read, read_plan, write
    from irpmodel.methods import METHODS
    from irpmodel.plan import Plan, Route
    from irpmodel.result import Result
    from irpmodel.solver import solve
    from irpmodel.study.generator import generate

__version__ = "0.1.0"

__all__ = [
    "METHODS",
    "Evaluation",
    "InfeasibleError",
    "InputError",
    "Instance",
    "IrpError",
    "NoPlanError",
    "Plan",
    "Progress",
    "Result",
    "Retailer",
    "Route",
    "Site",
    "Vehicle",
    "evaluate",
    "example",
    "generate",
    "read",
    "read_plan",
    "solve",
    "write",
]

_HOMES = {
    "heuristics.control": ["Progress"],
    "irpmodel.errors": ["InfeasibleError", "InputError", "IrpError", "NoPlanError"],
    "irpmodel.evaluation": ["Evaluation", "evaluate"],
    "irpmodel.examples": ["example"],
    "irpmodel.instance": ["Instance", "Retailer", "Site", "Vehicle"],
    "irpmodel.io": ["read", "read_plan", "write"],
    "irpmodel.methods": ["METHODS"],
    "irpmodel.plan": ["Plan", "Route"],
    "irpmodel.result": ["Result"],
    "irpmodel.solver": ["solve"],
    "irpmodel.study.generator": ["generate"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'irpmodel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
