"""Plan a network, and say how far the plan can be from the optimum."""

import argparse

from irpmodel.cli import budget, inputs, outputs
from irpmodel.cli.progress import say
from irpmodel.report import PAGE_ENDINGS

NAME, SUMMARY, ORDER = "solve", "plan a network", 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    budget.add_method_flag(parser)
    budget.add_budget_flags(parser)
    add("--start", type=inputs.input_file, metavar="PLAN", help="a plan to improve on")
    inputs.add_option_flag(parser, "a parameter of the method")
    add("-o", "--output", metavar="PLAN", help="write the plan here")
    add("--report", metavar="PAGE.html", help="also write a page about the plan")
    outputs.add_baseline_flag(parser)
    add("--json", action="store_true", help="print the plan file in place of the summary")
    inputs.add_instance_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from irpmodel.io.files import check_distinct
    from irpmodel.io.json_text import dump
    from irpmodel.io.plan_json import result_to_json
    from irpmodel.report.terminal import result_summary
    from irpmodel.solver.quick_calendar import with_calendar

    if args.baseline and not args.report:
        args.parser.error("--baseline is compared on the page; add --report PAGE.html")
    if args.history and not args.report and not inputs.history_sets_demand(args):
        args.parser.error(
            "--history goes with a table of sites; to replay it on the page, add --report PAGE.html"
        )
    inputs.check_output(args, args.report, PAGE_ENDINGS)
    if args.output and args.report:
        check_distinct(args.output, args.report, "-o and --report")
    instance = inputs.load_instance(args, replays=bool(args.history))
    inputs.check_plan_output(args, args.output, instance)
    start = inputs.load_plan(args, args.start, instance) if args.start else None
    baseline = outputs.load_baseline(args, instance)
    history = outputs.load_history(args, instance) if args.report else None
    result = outputs.solve_showing_progress(args, instance, start)
    try:
        result = with_calendar(result, args.time_limit, args.iterations, on_notice=say)
    finally:  # Whatever happens to the calendar, the routes are kept.
        saved = outputs.save_plan(result, args.output)
        print(dump(result_to_json(result)) if args.json else result_summary(result), end="")
    if saved:
        outputs.wrote(args.output)
    if args.report:
        from irpmodel.report.page import write_report

        write_report(result, args.report, baseline=baseline, history=history, on_notice=say)
        outputs.wrote(args.report)
    return outputs.exit_code(saved, result.status == "interrupted")
