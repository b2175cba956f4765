"""Write the exact model (1)-(9) as an LP or MPS file that another solver can take."""

import argparse

from irpmodel.cli import inputs
from irpmodel.cli.progress import say

NAME, SUMMARY, ORDER = "export", "write the exact model as an LP or MPS file", 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="MODEL", help="a name that ends in .lp or .mps")
    add(
        "--root-error",
        type=inputs.share,
        default=1e-4,
        metavar="E",
        help="the share of the safety stock cost that the file may miss (default: 1e-4)",
    )
    inputs.add_option_flag(parser, "leaders, elimination, linking, shortest_trips or max_routes")
    inputs.add_instance_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from irpmodel.mip.build import build_model
    from irpmodel.mip.export import (
        COMMENT_MARKS,
        describe_relaxations,
        describe_root_error,
        export_model,
    )
    from irpmodel.problem.errors import printable

    inputs.check_output(args, args.output, list(COMMENT_MARKS))
    model = build_model(inputs.load_instance(args), **dict(args.option))
    error = export_model(model, args.output, root_error=args.root_error)
    lines = [f"Wrote {printable(args.output)}", describe_root_error(error)]
    say("\n".join(lines + describe_relaxations(model)))
    return 0
