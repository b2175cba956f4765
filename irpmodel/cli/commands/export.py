"""Write the exact model (1)-(9) as an LP or MPS file that another solver can take."""

import argparse

from irpmodel.cli import budget, inputs

NAME, SUMMARY, ORDER = "export", "write the exact model as an LP or MPS file", 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="MODEL", help="a name that ends in .lp or .mps")
    add(
        "--root-error",
        type=budget.share,
        default=1e-4,
        metavar="E",
        help="the share of the safety stock cost that the file may miss (default: 1e-4)",
    )
    add(
        "--option",
        type=inputs.pair,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="leaders, elimination, linking, shortest_trips or max_routes; may be repeated",
    )
    inputs.add_instance_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from irpmodel.cli.progress import say
    from irpmodel.errors import printable
    from irpmodel.exact.mip.build import build_model
    from irpmodel.exact.mip.export import COMMENT_MARKS, describe_error, export_model

    inputs.check_output(args, args.output, list(COMMENT_MARKS))
    model = build_model(inputs.load_instance(args), **dict(args.option))
    error = export_model(model, args.output, root_error=args.root_error)
    say(f"Wrote {printable(args.output)}\n{describe_error(error)}")
    return 0
