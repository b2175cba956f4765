"""Time 100 simulated years of 200 retailers, and check that load_service_level keeps its word.

    python benchmarks/simulation_speed.py [speed|overflow]

Plans come from a short, repeatable search on the shipped scenarios.
"""

import argparse
import time

import irpmodel
from irpmodel.io.examples import example_files
from irpmodel.operate.simulation import simulate
from irpmodel.report.terminal import table

SCENARIOS = [name for name in example_files() if name[0] == "s" and name[1:3].isdigit()]
DEMANDS = ("normal", "gamma")
LEVEL = 0.95


def planned(instance: irpmodel.Instance) -> irpmodel.Plan:
    return irpmodel.solve(instance, "search", iterations=20_000, threads=1).plan


def speed() -> list[list[str]]:
    rows = [["Scenario", "Deliveries", *(f"{demand}, s" for demand in DEMANDS)]]
    for name in (name for name in SCENARIOS if name.endswith("n200")):
        instance = irpmodel.example(name)
        plan = planned(instance)
        rows.append([name, f"{sum(100 * r.frequency * len(r.stops) for r in plan.routes):,.0f}"])
        for demand in DEMANDS:
            began = time.perf_counter()
            simulate(instance, plan, years=100, demand=demand)
            rows[-1].append(f"{time.perf_counter() - began:.2f}")
    return rows


def overflow() -> list[list[str]]:
    """The worst route of all scenarios, and the service that is left with limited trucks."""
    rows = [["load_service_level", "Demand", "Routes", "Worst overflow", "Its interval"]]
    rows[0] += ["Above 5% for sure", "Mean service level", "Mean cost"]
    for level, demands in ((0.5, DEMANDS[:1]), (LEVEL, DEMANDS)):
        instances = [irpmodel.example(n).with_settings(load_service_level=level) for n in SCENARIOS]
        plans = [(instance, planned(instance)) for instance in instances]
        for demand in demands:
            runs = [simulate(*entry, years=100, demand=demand) for entry in plans]
            rates = [route.overflow_rate for run in runs for route in run.routes]
            worst = max(rates)
            rows.append([f"{level:g}", demand, f"{len(rates)}", f"{worst.value:.2%}"])
            rows[-1] += [
                f"{worst.low:.2%} to {worst.high:.2%}",
                f"{sum(rate.low > 1 - LEVEL for rate in rates)}",
                f"{sum(run.cycle_service_level.value for run in runs) / len(runs):.2%}",
                f"{sum(run.cost.model for run in runs) / len(runs):,.0f}",
            ]
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", nargs="?", choices=["speed", "overflow"], default="speed")
    print(*table(speed() if parser.parse_args().what == "speed" else overflow()), sep="\n")
