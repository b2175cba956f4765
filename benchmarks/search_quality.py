"""How cheap the plans of `search` are, on one thread.

python benchmarks/search_quality.py optima tests/data/awkward
python benchmarks/search_quality.py scenarios instances --seconds 10 --pyvrp-from 100
python benchmarks/search_quality.py vrplib FOLDER --pattern "X-*" --seconds-each 0.1 --pyvrp
python benchmarks/search_quality.py file INSTANCE --seconds 10
"""

import argparse
import csv
from pathlib import Path
from statistics import mean

import irpmodel

BEST_KNOWN = Path(__file__).with_name("best_known.csv")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    runs = {"optima": optima, "scenarios": scenarios, "vrplib": vrplib, "file": one_file}
    parser.add_argument("what", choices=runs)
    parser.add_argument("path", type=Path)
    parser.add_argument("--pattern", default="*", help="which files of the folder")
    parser.add_argument("--method", default="search")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seconds-each", type=float, help="a retailer, in place of --seconds")
    parser.add_argument("--rounding", choices=["none"], help="for VRPLIB files")
    parser.add_argument("--pyvrp", action="store_const", const=0, dest="pyvrp_from")
    parser.add_argument("--pyvrp-from", type=int, metavar="N", help="from N retailers up")
    args = parser.parse_args()
    irpmodel.solve(irpmodel.generate(20), args.method, iterations=50_000)  # loads everything
    runs[args.what](args)


def _seconds(args: argparse.Namespace, instance: irpmodel.Instance) -> float:
    return args.seconds_each * len(instance.retailers) if args.seconds_each else args.seconds


def _solve(args: argparse.Namespace, instance: irpmodel.Instance) -> irpmodel.Result:
    limits = {"time_limit": _seconds(args, instance), "threads": args.threads, "seed": args.seed}
    return irpmodel.solve(instance, args.method, **limits)


def _column(path: Path, name: str) -> dict[str, float]:
    with open(path, encoding="utf-8") as file:
        return {row["instance"]: float(row[name]) for row in csv.DictReader(file)}


def optima(args: argparse.Namespace) -> None:
    print(f"{'':26}cost/optimum  bound/optimum  seconds")
    for name, optimum in _column(args.path / "optima.csv", "optimum").items():
        result = _solve(args, irpmodel.read(args.path / f"{name}.json"))
        ratios = f"{result.cost / optimum:12.7f}{result.lower_bound / optimum:15.7f}"
        print(f"{name:26}{ratios}{result.seconds:9.2f}")


def one_file(args: argparse.Namespace) -> None:
    print(_solve(args, irpmodel.read(args.path)))


def scenarios(args: argparse.Namespace) -> None:
    known, table = _column(BEST_KNOWN, "best_known"), Table()
    for path in sorted(args.path.glob(f"{args.pattern}.json")):
        instance, peer = irpmodel.read(path), None
        result = _solve(args, instance)
        if args.pyvrp_from is not None and len(instance.retailers) >= args.pyvrp_from:
            from pyvrp_yardstick import pyvrp_cost

            peer = pyvrp_cost(instance, _seconds(args, instance), args.seed)
        table.add(path.stem, result, known[path.stem], peer)
    table.close()


def vrplib(args: argparse.Namespace) -> None:
    table, rounding = Table(), {"rounding": args.rounding} if args.rounding else {}
    for path in sorted(args.path.glob(f"{args.pattern}.vrp")):
        instance, peer = irpmodel.read(path, **rounding), None
        published = irpmodel.read_plan(path.with_suffix(".sol"), instance)
        result = _solve(args, instance)
        if args.pyvrp_from is not None and len(instance.retailers) >= args.pyvrp_from:
            from pyvrp_yardstick import pyvrp_cost_of_file

            peer = pyvrp_cost_of_file(str(path), _seconds(args, instance), args.seed)
        table.add(path.stem, result, irpmodel.evaluate(instance, published).cost, peer)
    table.close()


class Table:
    """Excess over the best known cost, printed as it comes."""

    def __init__(self) -> None:
        self.ours: list[float] = []
        self.paired: list[tuple[float, float]] = []
        print(f"{'':16}{'cost':>14}{'excess':>9}{'found at':>10}{'iterations':>12}{'PyVRP':>9}")

    def add(self, name: str, result: irpmodel.Result, known: float, peer: float | None) -> None:
        self.ours.append(result.cost / known - 1)
        found = next(step for step in result.history if step.cost <= result.cost * (1 + 1e-9))
        line = f"{name:16}{result.cost:14,.2f}{self.ours[-1]:z9.3%}{found.seconds:8.1f} s"
        line += f"{result.iterations:12,}"
        if peer is not None:
            self.paired.append((result.cost / known, peer / known))
            line += f"{peer / known - 1:z9.3%}"
        print(line, flush=True)

    def close(self) -> None:
        print(f"excess: mean {mean(self.ours):z.3%}, worst {max(self.ours):z.3%}")
        if self.paired:
            ours, theirs = (mean(column) - 1 for column in zip(*self.paired, strict=True))
            ratios = [own / peer - 1 for own, peer in self.paired]
            print(f"where PyVRP ran: mean excess {ours:z.3%} against its {theirs:z.3%}")
            print(f"cost over PyVRP's: mean {mean(ratios):z.3%}, worst {max(ratios):z.3%}")


if __name__ == "__main__":
    main()
