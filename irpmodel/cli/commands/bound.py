"""Prove a lower bound on the cost of any plan. With a PLAN, give that plan's gap too."""

import argparse

from irpmodel.cli import inputs
from irpmodel.cli.progress import say

NAME, SUMMARY, ORDER = "bound", "prove a lower bound, and the gap of anyone's plan", 21


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--time-limit", type=inputs.number, default=10.0, metavar="S", help="default: 10 seconds")
    add("--threads", type=inputs.whole_number, metavar="N", help="cores to use (default: all)")
    add("--gap", type=inputs.share, default=0.0, metavar="G", help="stop this close to the optimum")
    add("--json", action="store_true", help="print the figures as JSON")
    inputs.add_instance_arguments(parser)
    add("plan", metavar="[PLAN]", nargs="?", type=inputs.input_file, help="a feasible plan")


def run(args: argparse.Namespace) -> int:
    from irpmodel.io.json_text import dump
    from irpmodel.report.bound import bound_summary, bound_to_json
    from irpmodel.solver.bounding import lower_bound

    instance = inputs.load_instance(args)
    bound = lower_bound(
        instance,
        plan=inputs.load_plan(args, args.plan, instance) if args.plan else None,
        time_limit=args.time_limit,
        threads=args.threads,
        gap=args.gap,
        on_notice=say,
    )
    print(dump(bound_to_json(bound)) if args.json else bound_summary(instance, bound), end="")
    return 0
