"""Price anyone's plan, and name every rule that it breaks."""

import argparse

from irpmodel.cli import inputs

NAME, SUMMARY, ORDER = "check", "price a plan and name the rules that it breaks", 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print every figure as JSON")
    inputs.add_instance_arguments(parser)
    parser.add_argument("plan", metavar="PLAN", type=inputs.input_file, help="a plan file")


def run(args: argparse.Namespace) -> int:
    from irpmodel.io.json_text import dump
    from irpmodel.io.plan_json import evaluation_to_json
    from irpmodel.problem.evaluation import evaluate
    from irpmodel.report.terminal import check_summary

    instance = inputs.load_instance(args)
    plan = inputs.load_plan(args, args.plan, instance)
    evaluation = evaluate(instance, plan)
    if args.json:
        print(dump(evaluation_to_json(instance, plan, evaluation)), end="")
    else:
        print(check_summary(instance, plan, evaluation), end="")
    return 0 if evaluation.feasible else 1
