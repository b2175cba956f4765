"""The speed of the paper's heuristics, and the sweep against an independent implementation.

python benchmarks/paper_heuristics.py [FOLDER]

FOLDER holds instances and a reference.csv with the columns instance, direct and sweep.
"""

import argparse
import csv
import time
from pathlib import Path
from statistics import fmean

import irpmodel
from irpmodel.study.cases import SCENARIOS
from irpmodel.study.configuration import PAPERS_METHODS


def seconds(instance: irpmodel.Instance, method: str) -> float:
    """The whole call, with the arrays, the quick bound and the check of the plan."""
    began = time.perf_counter()
    irpmodel.solve(instance, method, threads=1)
    return time.perf_counter() - began


def speed() -> None:
    largest = [f"s{s.number:02}-n200" for s in SCENARIOS.values() if s.retailers == 200]
    instances, huge = [irpmodel.example(name) for name in largest], irpmodel.generate(2000)
    print(f"{'seconds':8}{'200: mean':>12}{'200: most':>12}{'2,000':>12}")
    for method in PAPERS_METHODS:
        seconds(irpmodel.generate(8), method)  # loads the kernels
        times = [seconds(instance, method) for instance in instances]
        on_huge = "-" if method == "hga" else f"{seconds(huge, method):.2f}"
        print(f"{method:8}{fmean(times):12.3f}{max(times):12.3f}{on_huge:>12}", flush=True)


def agreement(folder: Path) -> None:
    with open(folder / "reference.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    for method in ("direct", "sweep"):
        errors = [
            irpmodel.solve(irpmodel.read(folder / f"{row['instance']}.json"), method).cost
            - float(row[method])
            for row in rows
        ]
        mean = fmean(
            abs(error) / float(row[method]) for error, row in zip(errors, rows, strict=True)
        )
        print(f"{method}: mean difference {mean:.5%}, at most {max(map(abs, errors)):.3f} a year")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    folder = parser.parse_args().folder
    speed()
    if folder:
        agreement(folder)
