"""Plan delivery routes and their frequencies at least cost, with a proven gap.

Names load on first use, so that `irp --help` needs none of the heavy libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from irpmodel.name_clash import check_heuristics_is_ours

if TYPE_CHECKING:
    from heuristics.core.control import Progress
    from irpmodel.bounds.paper import PaperFigures, paper_figures
    from irpmodel.calendar.scheduling import schedule
    from irpmodel.io import read, read_plan, write
    from irpmodel.io.examples import example, example_path
    from irpmodel.mip.build import build_model
    from irpmodel.mip.export import export_model
    from irpmodel.operate.simulation import Simulation, simulate
    from irpmodel.operate.what_if import WhatIf, what_if
    from irpmodel.problem.errors import InfeasibleError, InputError, IrpError, NoPlanError
    from irpmodel.problem.evaluation import Evaluation, evaluate
    from irpmodel.problem.frequency import BestFrequency, FrequencyCurve, best_frequency
    from irpmodel.problem.instance import Instance, Retailer, Site, Vehicle
    from irpmodel.problem.plan import Calendar, Plan, Route
    from irpmodel.problem.result import Result
    from irpmodel.report.curve_plots import plot_frequency, plot_progress, plot_stock, plot_what_if
    from irpmodel.report.page import write_report
    from irpmodel.report.plan_plots import plot_calendar, plot_costs, plot_map
    from irpmodel.solver.bounding import Bound, lower_bound
    from irpmodel.solver.methods.table import METHODS
    from irpmodel.solver.own_model import solve_model
    from irpmodel.solver.solving import solve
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
    "heuristics.core.control": ["Progress"],
    "irpmodel.solver.bounding": ["Bound", "lower_bound"],
    "irpmodel.bounds.paper": ["PaperFigures", "paper_figures"],
    "irpmodel.problem.errors": ["InfeasibleError", "InputError", "IrpError", "NoPlanError"],
    "irpmodel.problem.evaluation": ["Evaluation", "evaluate"],
    "irpmodel.mip.build": ["build_model"],
    "irpmodel.mip.export": ["export_model"],
    "irpmodel.io.examples": ["example", "example_path"],
    "irpmodel.problem.frequency": ["BestFrequency", "FrequencyCurve", "best_frequency"],
    "irpmodel.problem.instance": ["Instance", "Retailer", "Site", "Vehicle"],
    "irpmodel.io": ["read", "read_plan", "write"],
    "irpmodel.solver.methods.table": ["METHODS"],
    "irpmodel.calendar.scheduling": ["schedule"],
    "irpmodel.operate.simulation": ["Simulation", "simulate"],
    "irpmodel.operate.what_if": ["WhatIf", "what_if"],
    "irpmodel.solver.own_model": ["solve_model"],
    "irpmodel.problem.plan": ["Calendar", "Plan", "Route"],
    "irpmodel.report.curve_plots": [
        "plot_frequency",
        "plot_progress",
        "plot_stock",
        "plot_what_if",
    ],
    "irpmodel.report.page": ["write_report"],
    "irpmodel.report.plan_plots": ["plot_calendar", "plot_costs", "plot_map"],
    "irpmodel.problem.result": ["Result"],
    "irpmodel.solver.solving": ["solve"],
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
