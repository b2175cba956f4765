"""The flags that choose methods and set them up, shared by `compare` and `study`."""

import argparse
from typing import Any

from irpmodel.cli.budget import list_methods
from irpmodel.cli.inputs import number, pair
from irpmodel.problem.errors import quote


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def method_option(text: str) -> tuple[str, str, str]:
    method, dot, _ = text.partition("=")[0].partition(".")
    if not dot or "=" not in text:
        raise argparse.ArgumentTypeError(
            f"{quote(text)} is no METHOD.NAME=VALUE; write it like hga.mutation=0.01"
        )
    return method.strip(), *pair(text.removeprefix(method + dot))


def add_method_flags(parser: argparse.ArgumentParser, default_methods: str) -> None:
    add = parser.add_argument
    add("--methods", type=names, metavar="A,B", help=f"default: {default_methods}")
    add(
        "--option",
        type=method_option,
        action="append",
        default=[],
        metavar="METHOD.NAME=VALUE",
        help="a parameter of one method, or its own time_limit or iterations; may be repeated",
    )
    add(
        "--bound-time",
        type=number,
        metavar="S",
        help="seconds for an instance's certified bound (default: 10, or the time limit if less)",
    )
    list_methods(parser)


def given_configurations(args: argparse.Namespace) -> dict[str, Any]:
    """The flags of `add_method_flags` as keywords."""
    options: dict[str, dict[str, str]] = {}
    for method, name, value in args.option:
        options.setdefault(method, {})[name] = value
    methods = {} if args.methods is None else {"methods": args.methods}
    return methods | {"options": options, "bound_time": args.bound_time}
