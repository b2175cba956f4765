"""The arguments that name an instance and override its settings, shared by the commands."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from irpmodel.errors import quote
from irpmodel.settings import SETTINGS, flag

if TYPE_CHECKING:
    from irpmodel.instance import Instance
    from irpmodel.plan import Plan

EXAMPLE_PREFIX = "example:"


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{quote(text)} is no number; write it like 2.5") from None


def whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{quote(text)} is no whole number; write it like 100"
        ) from None


def numbers(text: str) -> list[float]:
    return [number(part) for part in text.split(",")]


def limit(text: str) -> float | None:
    return None if text.lower() in ("none", "null") else number(text)


def input_file(text: str) -> Path:
    """A path, or `example:NAME` for a file that ships with the package."""
    if not text.startswith(EXAMPLE_PREFIX):
        return Path(text)
    from irpmodel.errors import InputError
    from irpmodel.examples import example_path

    try:
        return example_path(text.removeprefix(EXAMPLE_PREFIX))
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    """Call this after the command's own flags, which then come first in its help."""
    parser.add_argument(
        "instance", metavar="INSTANCE", type=input_file, help="an instance file, or example:NAME"
    )
    parser.add_argument("--rounding", choices=["nearest", "none"], default="nearest")
    add_setting_flags(parser)


def add_setting_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("settings, in place of the instance's own")
    parsers: dict[str, Any] = {"number": number, "limit": limit, "numbers": numbers, "text": str}
    for name, setting in SETTINGS.items():
        group.add_argument(
            flag(name),
            type=parsers[setting.kind],
            default=argparse.SUPPRESS,
            metavar={"numbers": "X,Y", "text": "TEXT"}.get(setting.kind, "X"),
            help=setting.meaning + (", or none" if setting.kind == "limit" else ""),
        )


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name, value in vars(args).items() if name in SETTINGS}


def input_paths(args: argparse.Namespace) -> list[Path]:
    """Every argument that `input_file` parsed. Output paths stay text, so they are left out."""
    return [value for value in vars(args).values() if isinstance(value, Path)]


def check_output(args: argparse.Namespace, path: str | None) -> None:
    """Fail before any work if `path` cannot be written, or would overwrite an input."""
    from irpmodel.io.files import check_writable

    if path is not None:
        check_writable(path, input_paths(args))


def load_instance(args: argparse.Namespace) -> "Instance":
    from irpmodel.io import read

    return read(args.instance, rounding=args.rounding, **given_settings(args))


def load_plan(args: argparse.Namespace, path: Path, instance: "Instance") -> "Plan":
    from irpmodel.io import read_plan

    plan = read_plan(path, instance)
    # Under other settings a plan has another cost, and that is no fault of the plan.
    return plan.replace(stated_cost=None) if given_settings(args) else plan
