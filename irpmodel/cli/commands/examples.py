"""List the files that ship with the package, or copy one.

Any command reads one directly as example:NAME.
"""

import argparse

from irpmodel.cli import inputs, outputs

NAME, SUMMARY, ORDER = "examples", "list or copy the shipped examples", 90


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="[NAME]", help="the one to copy")
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def run(args: argparse.Namespace) -> int:
    import sys

    from irpmodel.io.examples import example_files, example_path
    from irpmodel.io.files import write_atomically

    if args.name is None:
        if args.output:
            args.parser.error("-o needs the NAME of an example; 'irp examples' lists them")
        print(*example_files(), sep="\n")
        return 0
    args.source = example_path(args.name)
    inputs.check_output(args, args.output, [args.source.suffix])
    if args.output:
        write_atomically(args.output, args.source.read_bytes())
        outputs.wrote(args.output)
    else:
        sys.stdout.buffer.write(args.source.read_bytes())
    return 0
