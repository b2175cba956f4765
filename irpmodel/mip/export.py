"""Write the model as an LP or MPS file that needs no cut loop."""

import json
import tempfile
from pathlib import Path
from typing import Annotated

from pydantic import Field

from irpmodel.io.files import PathLike, check_writable, checked_ending, write_atomically
from irpmodel.mip.build import build_model, check_intact
from irpmodel.mip.chords import draw_even_chords
from irpmodel.mip.extras import compact_subtours
from irpmodel.mip.model import Model
from irpmodel.problem.instance import Instance
from irpmodel.problem.services import Service
from irpmodel.problem.validation import Record

COMMENT_MARKS = {".lp": "\\", ".mps": "*"}
LONGEST_NAME = 100  # Some readers stop at a line of 255 characters.


class _Arguments(Record):
    root_error: Annotated[float, Field(ge=1e-7, le=0.1)] = Field(description="a share, like 1e-4")


def export_model(source: Instance | Model, path: PathLike, *, root_error: float = 1e-4) -> float:
    """Write an instance's model, or one from `build_model`, as `path` ends: .lp or .mps.

    The file's objective is never above a plan's true cost, and below it by at most a share of
    its safety stock cost. That share is returned, and aims to be `root_error` or less.
    A `count` is relaxed to truck-days, as the file's header says.
    """
    wanted = _Arguments(root_error=root_error).root_error
    suffix = checked_ending(path, list(COMMENT_MARKS))
    check_writable(path)
    if isinstance(source, Instance):
        m = build_model(source)
    else:
        check_intact(source)
        m = source.clone()
    error = max(draw_even_chords(m, key, wanted) for key in m.ROUTES)
    compact_subtours(m)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        # Minimising is every reader's default, and some stop at a section that says so.
        layout = {"skip_objective_sense": True} if suffix == ".mps" else {}
        m.write(str(draft), io_options={"symbolic_solver_labels": True, **layout})
        body = draft.read_text()
    header = "".join(f"{COMMENT_MARKS[suffix]} {line}\n" for line in _header(m, error))
    write_atomically(path, header + body)
    return error


def describe_root_error(error: float) -> str:
    return (
        "Chords stand in for the square root: the objective is never above a plan's true cost,\n"
        f"and below it by at most {error * 1.005:.2e} of its safety stock cost."  # rounded up
    )


def describe_relaxations(m: Model) -> list[str]:
    """Where the file asks less than the instance, besides the chords."""
    roads, lines = m.layout.roads, []
    arcs = {arc for route in m.route.values() for arc in route.arcs}
    for name, measure in (("Distances", roads.distances), ("Durations", roads.durations)):
        if measure and any(measure.arcs[arc] > measure.farthest for arc in arcs):
            lines.append(
                f"{name} above {measure.farthest:.6g} are written as that, and so cost less."
            )
    if m.layout.instance.has_limited_fleet:
        lines += [
            "A count is relaxed to truck-days: the optimum is a lower bound,",
            "and its plan may have no calendar that fits the trucks.",
        ]
    return lines


def _header(m: Model, error: float) -> list[str]:
    instance, cap = m.layout.instance, m.layout.formulation.max_routes
    return [
        f"Inventory routing, (1)-(9) of Askin and Xia: {_inert(instance.name)}",
        *describe_root_error(error).splitlines(),
        *describe_relaxations(m),
        *([f"Only plans of at most {cap} routes are allowed."] if cap else []),
        "x(i_j_v_n) = 1: route v drives from site i to site j, at service n.",
        "y(r_v_n) = 1: it serves site r. z(v_n) = 1: it is used.",
        *(f"service {n}: {_describe(instance, s)}" for n, s in enumerate(instance.services)),
        *(f"site {i}: {_inert(site.id)}" for i, site in enumerate(instance.sites)),
    ]


def _describe(instance: Instance, service: Service) -> str:
    vehicle = f", by {_inert(service.vehicle.id)}" if service.vehicle.id else ""
    depot = f", from site {service.fleet.site}" if instance.depots else ""
    return f"{service.rhythm}{vehicle}{depot}"


def _inert(name: str) -> str:
    """A user's text as ASCII that can end neither a line nor a comment."""
    text = json.dumps(name).replace("*", "\\u002a")
    return text if len(text) <= LONGEST_NAME else text[:LONGEST_NAME] + "..."
