"""Draw a random instance as in Table 1 of the paper."""

import argparse

from irpmodel.cli import inputs, outputs

NAME, SUMMARY, ORDER = "generate", "draw a random instance as in the paper", 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--retailers", type=inputs.whole_number, required=True, metavar="N", help="how many")
    add("--holding", choices=["high", "medium", "low"], default="medium", help="default: medium")
    add("--variance", choices=["high", "low"], default="high", help="default: high")
    add("--seed", type=inputs.whole_number, default=0, metavar="N", help="default: 0")
    add("-o", "--output", metavar="INSTANCE", help="write it here (default: standard output)")
    inputs.add_setting_flags(parser)


def run(args: argparse.Namespace) -> int:
    from irpmodel.io.instance_json import instance_to_json
    from irpmodel.io.json_text import dump
    from irpmodel.io.writer import INSTANCE_ENDINGS, write
    from irpmodel.study.generator import generate

    inputs.check_output(args, args.output, INSTANCE_ENDINGS)
    instance = generate(args.retailers, args.holding, args.variance, args.seed)
    instance = instance.with_settings(**inputs.given_settings(args))
    if args.output is None:
        print(dump(instance_to_json(instance)), end="")
    else:
        write(instance, args.output)
        outputs.wrote(args.output)
    return 0
