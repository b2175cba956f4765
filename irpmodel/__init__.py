"""Plan delivery routes and their frequencies at least cost, with a proven gap.

Names load on first use, so that `irp --help` needs none of the heavy libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from irpmodel.name_clash import check_heuristics_is_ours

if TYPE_CHECKING:
    from heuristics.control import Progress
    from irpmodel.bounding import Bound, lower_bound
    from irpmodel.bounds.paper import PaperFigures, paper_figures
    from irpmodel.errors import InfeasibleError, InputError, IrpError, NoPlanError
    from irpmodel.evaluation import Evaluation, evaluate
    from irpmodel.exact.mip.build import build_model
    from irpmodel.exact.mip.export import export_model
    from irpmodel.examples import example, example_path
    from irpmodel.frequency import BestFrequency, FrequencyCurve, best_frequency
    from irpmodel.instance import Instance, Retailer, Site, Vehicle
    from irpmodel.io import read, read_plan, write
    from irpmodel.methods import METHODS
    from irpmodel.operate.calendar import schedule
    from irpmodel.operate.simulation import Simulation, simulate
    from irpmodel.operate.what_if import WhatIf, what_if
    from irpmodel.own_model import solve_model
    from irpmodel.plan import Calendar, Plan, Route
    from irpmodel.report.curve_plots import plot_frequency, plot_progress, plot_stock, plot_what_if
    from irpmodel.report.page import write_report
    from irpmodel.report.plan_plots import plot_calendar, plot_costs, plot_map
    from irpmodel.result import Result
    from irpmodel.solver import solve
    from irpmodel.study.comparison import Comparison, compare
    from irpmodel.study.generator import generate
    from irpmodel.study.runner import Study, run_study

__version__ = "0.1.0"

__all__ = [
    "METHODS",
    "BestFrequency",
    "Bound",
    "Calendar",
    "Comparison",
    "Evaluation",
    "FrequencyCurve",
    "InfeasibleError",
    "InputError",
    "Instance",
    "IrpError",
    "NoPlanError",
    "PaperFigures",
    "Plan",
    "Progress",
    "Result",
    "Retailer",
    "Route",
    "Simulation",
    "Site",
    "Study",
    "Vehicle",
    "WhatIf",
    "best_frequency",
    "build_model",
    "compare",
    "evaluate",
    "example",
    "example_path",
    "export_model",
    "generate",
    "lower_bound",
    "paper_figures",
    "plot_calendar",
    "plot_costs",
    "plot_frequency",
    "plot_map",
    "plot_progress",
    "plot_stock",
    "plot_what_if",
    "read",
    "read_plan",
    "run_study",
    "schedule",
    "simulate",
    "solve",
    "solve_model",
    "what_if",
    "write",
    "write_report",
]

_HOMES = {
    "heuristics.control": ["Progress"],
    "irpmodel.bounding": ["Bound", "lower_bound"],
    "irpmodel.bounds.paper": ["PaperFigures", "paper_figures"],
    "irpmodel.errors": ["InfeasibleError", "InputError", "IrpError", "NoPlanError"],
    "irpmodel.evaluation": ["Evaluation", "evaluate"],
    "irpmodel.exact.mip.build": ["build_model"],
    "irpmodel.exact.mip.export": ["export_model"],
    "irpmodel.examples": ["example", "example_path"],
    "irpmodel.frequency": ["BestFrequency", "FrequencyCurve", "best_frequency"],
    "irpmodel.instance": ["Instance", "Retailer", "Site", "Vehicle"],
    "irpmodel.io": ["read", "read_plan", "write"],
    "irpmodel.methods": ["METHODS"],
    "irpmodel.operate.calendar": ["schedule"],
    "irpmodel.operate.simulation": ["Simulation", "simulate"],
    "irpmodel.operate.what_if": ["WhatIf", "what_if"],
    "irpmodel.own_model": ["solve_model"],
    "irpmodel.plan": ["Calendar", "Plan", "Route"],
    "irpmodel.report.curve_plots": [
        "plot_frequency",
        "plot_progress",
        "plot_stock",
        "plot_what_if",
    ],
    "irpmodel.report.page": ["write_report"],
    "irpmodel.report.plan_plots": ["plot_calendar", "plot_costs", "plot_map"],
    "irpmodel.result": ["Result"],
    "irpmodel.solver": ["solve"],
    "irpmodel.study.comparison": ["Comparison", "compare"],
    "irpmodel.study.generator": ["generate"],
    "irpmodel.study.runner": ["Study", "run_study"],
}

check_heuristics_is_ours()


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            check_heuristics_is_ours()  # A notebook may have written the file since.
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'irpmodel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
