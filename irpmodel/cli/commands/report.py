"""Write one HTML page about a plan: cost, saving and gap, a map, the calendar and each store.

With a daily --history it begins with a replay of the plan, and of the baseline, on those sales.
The page needs no network, and prints.
"""

import argparse

from irpmodel.cli import inputs, outputs
from irpmodel.cli.progress import say
from irpmodel.report import PAGE_ENDINGS

NAME, SUMMARY, ORDER = "report", "write a page about a plan, to send to a manager", 28


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="PAGE.html", help="write the page here")
    outputs.add_baseline_flag(parser)
    add(
        "--time-limit",
        type=inputs.number,
        default=5.0,
        metavar="S",
        help="seconds to prove a gap, if the plan's file has none for this instance (default: 5)",
    )
    inputs.add_instance_arguments(parser)
    add("plan", metavar="PLAN", type=inputs.input_file, help="a plan file")


def run(args: argparse.Namespace) -> int:
    from irpmodel.report.page import write_report

    inputs.check_output(args, args.output, PAGE_ENDINGS)
    instance = inputs.load_instance(args, replays=bool(args.history))
    write_report(
        inputs.load_plan(args, args.plan, instance),
        args.output,
        instance,
        baseline=outputs.load_baseline(args, instance),
        history=outputs.load_history(args, instance),
        time_limit=args.time_limit,
        on_notice=say,
    )
    outputs.wrote(args.output)
    return 0
