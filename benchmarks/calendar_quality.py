"""Trucks, bound and time of the calendar that `irp solve` adds, and of `irp calendar`.

python benchmarks/calendar_quality.py
"""

import time

import irpmodel
from irpmodel.calendar.scheduling import schedule
from irpmodel.io.examples import example_files
from irpmodel.report.terminal import table
from irpmodel.solver.quick_calendar import with_calendar

SIZES = (500, 2000, 10_000)


def measure(name: str, instances: list[irpmodel.Instance]) -> list[str]:
    results = [irpmodel.solve(i, "search", iterations=50_000, threads=1) for i in instances]
    row = [name, f"{sum(len(result.plan.routes) for result in results):,}"]
    for make in (lambda r: with_calendar(r).plan, lambda r: schedule(r.instance, r.plan)):
        trucks = bound = slowest = 0
        for result in results:
            began = time.perf_counter()
            calendar = make(result).calendar
            slowest = max(slowest, time.perf_counter() - began)
            trucks, bound = trucks + calendar.trucks, bound + calendar.lower_bound
        row += [str(trucks), str(bound), f"{slowest:.2f}"]
    return row


if __name__ == "__main__":
    scenarios = [irpmodel.example(n) for n in example_files() if n[0] == "s" and n[1:3].isdigit()]
    rows = [["", "Routes", "solve: trucks", "bound", "s", "calendar: trucks", "bound", "s"]]
    rows.append(measure("scenarios, summed", scenarios))
    rows += [measure(f"{n:,} retailers", [irpmodel.generate(n, "low", "high", 1)]) for n in SIZES]
    print(*table(rows, left=(0,)), sep="\n")
