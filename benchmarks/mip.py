"""How long `mip` takes to prove the optimum in the paper's six groups, and what each option buys.

python benchmarks/mip.py --retailers 15
python benchmarks/mip.py --retailers 10 --variants defaults probing=false warm_start=none
"""

import argparse
from itertools import product

import irpmodel
from heuristics.core.control import gap_text
from irpmodel.cli.inputs import pair

GROUPS = list(product(("high", "medium", "low"), ("high", "low")))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--retailers", type=int, default=10)
    parser.add_argument("--time-limit", type=float, default=120)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(1, 7), help="one a group")
    parser.add_argument("--variants", nargs="+", default=["defaults"], help="NAME=VALUE,NAME=VALUE")
    args = parser.parse_args()
    irpmodel.solve(irpmodel.generate(4), "mip", threads=1)  # Load and compile before any timing.
    for variant in args.variants:
        options = {} if variant == "defaults" else dict(map(pair, variant.split(",")))
        print(f"{variant:28} seconds      gap root gap  rounds   cuts   nodes  arcs left")
        results = []
        for seed in args.seeds:
            instance = irpmodel.generate(args.retailers, *GROUPS[(seed - 1) % len(GROUPS)], seed)
            results.append(
                irpmodel.solve(
                    instance, "mip", time_limit=args.time_limit, threads=1, options=options
                )
            )
            print(_row(results[-1]), flush=True)
        print(
            f"proven {sum(result.status == 'optimal' for result in results)} of {len(results)}, "
            f"{sum(result.seconds for result in results):.1f} s in all, "
            f"mean root gap {gap_text(sum(map(_root_gap, results)) / len(results))}, "
            f"{sum(entry.nodes for result in results for entry in result.rounds):,} nodes\n"
        )


def _root_gap(result: irpmodel.Result) -> float:
    """How far the bound was below the final cost when the relaxation had all its cuts."""
    bounds = [entry.bound for entry in result.rounds if entry.phase == "relaxation"]
    return 1 - max(bounds, default=0) / result.cost


def _row(result: irpmodel.Result) -> str:
    rounds = result.rounds
    arcs = f"{rounds[-1].arcs_left:,} of {rounds[0].arcs_left:,}" if rounds else ""
    return (
        f"{result.instance.name:28} {result.seconds:7.1f} {gap_text(result.gap, 3):>8} "
        f"{gap_text(_root_gap(result)):>8} {result.iterations:7} "
        f"{sum(entry.cuts for entry in rounds):6} "
        f"{sum(entry.nodes for entry in rounds):7}  {arcs}"
    )


if __name__ == "__main__":
    main()
