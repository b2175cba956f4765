"""The paper's exact model, as a method."""

from contextlib import suppress
from dataclasses import replace

from heuristics.core.control import Stopped
from heuristics.core.direct import direct_routes
from irpmodel.mip.build import build
from irpmodel.mip.layout import check_size, lay_out
from irpmodel.mip.loop import OUT_OF_PROPORTION, Loop
from irpmodel.mip.options import Formulation, Strategy
from irpmodel.mip.other_solvers import find_solver
from irpmodel.prepare.feasibility import no_plan_exists
from irpmodel.solver.methods import branch_price
from irpmodel.solver.methods.job import Job, Outcome
from irpmodel.solver.methods.warm_start import WarmStart, first_plan, true_cost


class Options(Formulation, Strategy, WarmStart):
    """The options of the method `mip`."""


def run(job: Job) -> Outcome:
    instance, control, cap = job.instance, job.control, job.options.max_routes
    check_size(instance, job.options)
    other_solver = find_solver(job.options.solver)
    restriction = f"max_routes of {cap}" if cap and cap < len(instance.retailers) else ""
    start = first_plan(job)
    if start and restriction and len(start.routes) > cap:
        control.notice(
            f"The warm start has {len(start.routes)} routes, above {restriction}: it is dropped."
        )
        start = None
    if start:
        control.offer(*start)
    # Direct shipping is no warm start: it is there for a run that ends before it has a plan.
    if not restriction:
        alone = direct_routes(job.network)
        control.offer(alone, true_cost(job, alone))

    loop = None
    with suppress(Stopped):
        ceiling = start.cost if start else control.cost
        layout = lay_out(instance, job.options, ceiling, control)
        if layout.is_out_of_proportion and not restriction:
            control.notice(f"{OUT_OF_PROPORTION}. Branch-and-price takes over.")
            routes, _, services = start or (None, None, None)
            branch_price.run(replace(job, start=routes, start_services=services, options=None))
            return Outcome()
        loop = Loop(build(layout, control), control, job.options, other_solver)
        if start:
            loop.admit(start.routes, start.services)
        loop.run()
    if loop and loop.infeasible:
        raise no_plan_exists(instance, restriction)
    caveat = f"The bound and the status hold only for plans within your {restriction}."
    return Outcome(
        rounds=tuple(loop.rounds) if loop else (), caveat=caveat if restriction else None
    )
