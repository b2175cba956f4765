"""When a run under a `count` ends without a plan: find out how many trucks would give one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from heuristics.core.control import Control, Stopped
from heuristics.core.interrupts import ctrl_c_interrupts
from irpmodel.problem.errors import InfeasibleError, InputError, NoPlanError, quote
from irpmodel.problem.evaluation import evaluate, evaluate_routes, plan_from_sites
from irpmodel.problem.fleet_use import fleet_use
from irpmodel.problem.instance import Instance
from irpmodel.problem.plan import MAX_TRIPS, Calendar, Plan

SHARE_OF_TIME_LIMIT = 0.3
LEAST_SECONDS, MOST_SECONDS = 2.0, 5.0
SEARCHES = 5
"""The time is enough for this many that fail. The others end at their first plan."""

Needs = dict[int, dict[str, int]]
"""By the place of a limited type: its trucks at each depot that uses any."""


class Found(NamedTuple):
    plan: Plan
    needs: Needs


@contextmanager
def advising_on_trucks(
    instance: Instance,
    time_limit: float,
    on_notice: Callable[[str], object] | None,
    keep: Callable[[Plan], object] | None = None,
) -> Iterator[None]:
    """Add to an error for the lack of a plan what a short search with more trucks finds.

    If that plan needs no more trucks after all, it goes to `keep`, and there is no error.
    """
    try:
        yield
    except (InfeasibleError, NoPlanError) as error:
        if instance.has_limited_fleet:
            seconds = min(MOST_SECONDS, max(LEAST_SECONDS, SHARE_OF_TIME_LIMIT * time_limit))
            control = Control(time_limit=seconds, on_notice=on_notice)
            with ctrl_c_interrupts(control):
                found = _fewest_found(instance, control)
            if found and keep and evaluate(instance, found.plan).feasible:
                keep(found.plan)
                return
            if found:
                error.args = ("\n  ".join([str(error), *_advice(instance, found.needs)]),)
        raise


def _advice(instance: Instance, needs: Needs) -> list[str]:
    """A plan in hand proves that its trucks suffice, and never that fewer do not."""
    changes = []
    for place, by_depot in needs.items():
        vehicle = instance.vehicle_types[place]
        if (most := max(by_depot.values(), default=0)) > (count := vehicle.count or 0):
            of = f" of {quote(vehicle.id)}" if vehicle.id else ""
            short = [(id, trucks - count) for id, trucks in by_depot.items() if trucks > count]
            more = ", ".join(f"{trucks:,} more at {quote(id)}" for id, trucks in short)
            changes.append(f"the count{of} raised from {count:,} to {most:,} ({more})")
    if not changes:
        return ["the counts do allow a plan: a further search found one, so allow auto more time"]
    return [f"a plan exists with {' and '.join(changes)}; a short search found none with fewer"]


def _fewest_found(instance: Instance, control: Control) -> Found | None:
    """Search with trucks to spare, then take each type's away: a search that succeeds is quick."""
    counts = {p: v.count for p, v in enumerate(instance.vehicle_types) if v.count is not None}
    best = _search(instance, dict.fromkeys(counts, MAX_TRIPS), control, first_will_do=False)
    for place, count in counts.items():
        too_few, step = count - 1, 1
        while best is not None and not control.should_stop():
            enough = {p: max([counts[p], *best.needs[p].values()]) for p in counts}
            if (trial := max(too_few + 1, enough[place] - step)) >= enough[place]:
                break
            if found := _search(instance, enough | {place: trial}, control, first_will_do=True):
                best, step = found, 2 * step
            else:
                too_few, step = trial, 1
    return best


def _search(
    instance: Instance, counts: dict[int, int], control: Control, *, first_will_do: bool
) -> Found | None:
    # These load numba, which `import irpmodel` should not.
    from heuristics.core.jit import compiling_off_the_clock
    from irpmodel.calendar.fewest_trucks import QUICK
    from irpmodel.calendar.scheduling import schedule_priced
    from irpmodel.solver.methods import search
    from irpmodel.solver.methods.job import prepare_job

    types = [v.replace(count=counts.get(p)) for p, v in enumerate(instance.vehicle_types)]
    eased = (
        instance.replace(vehicle=types[0]) if instance.vehicle else instance.replace(vehicles=types)
    )
    part = control.part(time_limit=control.time_limit / SEARCHES, report=False)
    part.target_gap = float(first_will_do)
    with suppress(InfeasibleError, Stopped), compiling_off_the_clock(part):
        search.run(prepare_job(eased, part))
    if part.best is None:
        return None
    plan = plan_from_sites(eased, part.best, part.services)
    priced = evaluate_routes(eased, plan).routes
    try:
        plan = schedule_priced(eased, plan, priced, control, QUICK)
    except InputError:  # It has too many trips for a calendar.
        return None
    cycle = plan.calendar.cycle_days if plan.calendar else 1
    uses = fleet_use(eased, plan, priced)
    needs = {
        place: {u.fleet.depot.id: u.trucks for u in uses if u.fleet.vehicle == types[place]}
        for place in counts
    }
    return Found(plan.replace(calendar=Calendar(cycle_days=cycle)), needs)
