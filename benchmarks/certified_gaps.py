"""The proven gap of `irp solve` by size, or of any method on given files.

    python benchmarks/certified_gaps.py --sizes 20 50 100 200
    python benchmarks/certified_gaps.py --sizes 50 100 200 --time-limit 300
    python benchmarks/certified_gaps.py --sizes 1000 --time-limit 120 --gap 0.1 --pick 1
    python benchmarks/certified_gaps.py --method branch-price --time-limit 60 FOLDER/A-*.vrp

A size of the paper's Table 2 means its six shipped scenarios; any other is generated in the same
six groups. With --against-search, `search` gets the same time on one thread after each run.
"""

import argparse
import statistics
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import irpmodel
from heuristics.core.control import gap_text

SCENARIOS = Path(__file__).parents[1] / "instances"


def of_size(size: int) -> list[irpmodel.Instance]:
    shipped = [irpmodel.read(path) for path in sorted(SCENARIOS.glob(f"s*-n{size}.json"))]
    groups = product(("high", "medium", "low"), ("high", "low"))
    return shipped or [irpmodel.generate(size, *group, seed=1) for group in groups]


def batches(args: argparse.Namespace) -> Iterator[list[irpmodel.Instance]]:
    for size in args.sizes:
        instances = of_size(size)
        yield [instances[place - 1] for place in args.pick]
    if args.files:
        yield [irpmodel.read(path) for path in args.files]


def measure(instance: irpmodel.Instance, args: argparse.Namespace) -> irpmodel.Result:
    began = time.process_time()
    result = irpmodel.solve(
        instance, args.method, time_limit=args.time_limit, gap=args.gap, threads=args.threads
    )
    line = (
        f"{instance.name:26} cost {result.cost:13,.2f}  bound {result.lower_bound:13,.2f}  "
        f"gap {gap_text(result.gap):>6} {result.seconds:6.1f} s "
        f"{time.process_time() - began:6.1f} s CPU  "
        f"{result.status:8} {result.bound_argument}"
    )
    if args.against_search:
        alone = irpmodel.solve(instance, "search", time_limit=args.time_limit, threads=1)
        line += f"  {result.cost / alone.cost - 1:+.2%} on search"
    print(line, flush=True)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("files", nargs="*", type=Path, help="instance files")
    add("--sizes", nargs="+", type=int, default=[], help="numbers of retailers")
    add("--pick", nargs="+", type=int, default=range(1, 7), choices=range(1, 7), help="groups")
    add("--method", default="auto")
    add("--time-limit", type=float, help="seconds (default: the method's own)")
    add("--gap", type=float, default=0.0, help="stop at this gap, such as 0.02")
    add("--threads", type=int)
    add("--against-search", action="store_true")
    args = parser.parse_args()
    if not (args.sizes or args.files):
        parser.error("give --sizes or some files")
    irpmodel.solve(irpmodel.generate(5), threads=2)  # loads the kernels
    for instances in batches(args):
        results = [measure(instance, args) for instance in instances]
        gaps = [result.gap for result in results]
        proven = sum(result.status == "optimal" for result in results)
        print(
            f"{proven} of {len(results)} proven; mean gap {gap_text(statistics.mean(gaps))}, "
            f"worst {gap_text(max(gaps))}; "
            f"longest {max(result.seconds for result in results):.1f} s\n"
        )


if __name__ == "__main__":
    main()
