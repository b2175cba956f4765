"""Vary one setting, and solve again from the last plan. The limits hold for each value.

examples:
  irp what-if example:s02-n50 capacity 120 150 200 --plot capacity.png
  irp what-if example:s02-n50 service-level 0.9 0.975 0.999
  irp what-if example:s02-n50 frequencies 350 175,350 25,50,175,350
  irp what-if fleet.json count:van 1 2 3
"""

import argparse
from typing import Any

from irpmodel.cli import budget, inputs, outputs
from irpmodel.cli.progress import say
from irpmodel.problem.errors import printable, quote, suggest
from irpmodel.problem.settings import SETTINGS, flag
from irpmodel.report import PLOT_ENDINGS

NAME, SUMMARY, ORDER = "what-if", "vary one setting and solve again", 26


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    budget.add_method_flag(parser)
    budget.add_budget_flags(parser)
    add("--start", type=inputs.input_file, metavar="PLAN", help="the first value's starting plan")
    add("--plot", metavar="FILE", help="draw the costs into this .png or .svg file")
    add("--json", action="store_true", help="print the table as JSON")
    inputs.add_instance_arguments(parser)
    add(
        "setting",
        metavar="SETTING",
        type=_setting,
        help="a setting below, without --; or SETTING:ID",
    )
    add("values", metavar="VALUE...", nargs="+", help="its values, in the order to solve them")


def _setting(text: str) -> str:
    name, colon, id = text.partition(":")
    name = name.replace("-", "_")
    if name not in SETTINGS:
        fix = suggest(name, SETTINGS)
        if name[:1].isdigit():  # A flag, as in --capacity 18 20, has taken the first value.
            fix = "name it without --, as in: capacity 120 150"
        raise argparse.ArgumentTypeError(f"there is no setting {quote(text)}; {fix}")
    return name + colon + id


def _values(args: argparse.Namespace) -> list[Any]:
    name, _, id = args.setting.partition(":")
    given = inputs.given_settings(args)
    # Other types may be set meanwhile, as in: count:van 1 2 --count truck=3
    if name in given and (not id or (isinstance(given[name], dict) and id in given[name])):
        args.parser.error(
            f"{printable(args.setting)} is the setting to vary; leave out {flag(name)}"
        )
    parse = inputs.setting_parser(name)
    try:
        return [parse(text) for text in args.values]
    except argparse.ArgumentTypeError as error:
        return args.parser.error(f"{error}, with a space between two values")


def run(args: argparse.Namespace) -> int:
    from irpmodel.io.json_text import dump
    from irpmodel.operate.what_if import what_if
    from irpmodel.report.operations import case_line, what_if_summary

    values = _values(args)
    inputs.check_output(args, args.plot, PLOT_ENDINGS)
    instance = inputs.load_instance(args)
    varied = what_if(
        instance,
        args.setting,
        values,
        method=args.method,
        start=inputs.load_plan(args, args.start, instance) if args.start else None,
        on_case=lambda case: say(case_line(args.setting, case)),
        **budget.given_budget(args),
    )
    if args.json:
        print(dump({"setting": varied.setting, "cases": varied.rows()}), end="")
    else:
        print(what_if_summary(instance, varied), end="")
    if args.plot:
        from irpmodel.report.curve_plots import plot_what_if

        outputs.plot_to(args.plot, lambda ax: plot_what_if(varied, ax))
    if varied.interrupted:
        return outputs.INTERRUPTED
    return 0 if any(case.result for case in varied.cases) else 1
