"""Plan a network, and say how far the plan can be from the optimum."""

import argparse

from irpmodel.cli import budget, inputs
from irpmodel.methods import METHODS

NAME, SUMMARY, ORDER = "solve", "plan a network", 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--method", default="auto", metavar="M", help="one of those below (default: auto)")
    budget.add_budget_flags(parser)
    add("--start", type=inputs.input_file, metavar="PLAN", help="a plan to improve on")
    add(
        "--option",
        type=budget.option,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter of the method; may be repeated",
    )
    add("-o", "--output", metavar="PLAN", help="write the plan here")
    add("--json", action="store_true", help="print the plan file in place of the summary")
    inputs.add_instance_arguments(parser)
    parser.epilog = "methods:\n" + "\n".join(f"  {k:14}{m.summary}" for k, m in METHODS.items())


def run(args: argparse.Namespace) -> int:
    from irpmodel.cli.main import INTERRUPTED
    from irpmodel.cli.progress import progress_display, say
    from irpmodel.errors import printable
    from irpmodel.io import write
    from irpmodel.io.json_text import dump
    from irpmodel.io.plan_json import result_to_json
    from irpmodel.report.terminal import result_summary
    from irpmodel.solver import solve

    inputs.check_output(args, args.output)
    instance = inputs.load_instance(args)
    start = inputs.load_plan(args, args.start, instance) if args.start else None
    with progress_display() as display:
        result = solve(
            instance,
            args.method,
            start=start,
            options=dict(args.option),
            callback=display.progress,
            on_notice=display.notice,
            **budget.given_budget(args),
        )
    try:
        if args.output:
            write(result, args.output)
    finally:  # If the disk has filled up meanwhile, the plan is at least on the screen.
        print(dump(result_to_json(result)) if args.json else result_summary(result), end="")
    if args.output:
        say(f"Wrote {printable(args.output)}")
    return INTERRUPTED if result.status == "interrupted" else 0
