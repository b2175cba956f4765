"""How time and memory grow with the network, how soon a run starts, and whether it ends on time.

python benchmarks/search_scale.py --retailers 1000 3000 10000 --seconds 60
python benchmarks/search_scale.py --retailers 100 --seconds 0 1 5 --method auto --threads 2

Each row is one run of the command, in a process of its own. Needs a POSIX system.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import irpmodel
from heuristics.core.control import gap_text

IRP = [sys.executable, "-m", "irpmodel"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--retailers", type=int, nargs="+", default=[10_000])
    parser.add_argument("--seconds", type=float, nargs="+", default=[60])
    parser.add_argument("--method", default="search")
    parser.add_argument("--threads", default="1")
    parser.add_argument("--cold", action="store_true", help="also time the one-time compile")
    args = parser.parse_args()
    flags = ["--method", args.method, "--threads", args.threads]
    with tempfile.TemporaryDirectory() as folder:
        warm_up = [*IRP, "solve", "example:s02-n50", "--time-limit", "2", *flags]
        _wall_seconds(warm_up)
        if args.cold:
            cold = _wall_seconds(warm_up, IRPMODEL_CACHE_DIR=folder)
            print(f"compile: {cold - _wall_seconds(warm_up):.1f} s")
        print(f"irp --help: {min(_wall_seconds([*IRP, '--help']) for _ in range(3)):.2f} s")
        print("retailers  limit   wall  first plan    MB  us/iteration            cost     gap")
        for size, seconds in product(args.retailers, args.seconds):
            print(_row(Path(folder), size, seconds, flags), flush=True)


def _wall_seconds(command: list[str], **variables: str) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=os.environ | variables)
    return time.perf_counter() - began


def _row(folder: Path, size: int, seconds: float, flags: list[str]) -> str:
    instance, plan = folder / "instance.json", folder / "plan.json"
    irpmodel.write(irpmodel.generate(size, seed=1), instance)
    command = [*IRP, "solve", str(instance), "--time-limit", str(seconds), "-o", str(plan), *flags]
    began = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    assert process.stderr is not None
    first = [time.perf_counter() - began for line in process.stderr if " cost " in line][0]  # noqa: RUF015
    usage = os.wait4(process.pid, 0)[2]
    wall, result = time.perf_counter() - began, json.loads(plan.read_text(encoding="utf-8"))
    megabytes = usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    pace = 1e6 * result["seconds"] / result["iterations"] if result["iterations"] else float("nan")
    return (
        f"{size:9,}{seconds:7g}{wall:7.2f}{first:12.2f}{megabytes:6.0f}{pace:14.1f}"
        f"{result['cost']:16,.0f}{gap_text(result['gap'], 1):>8}"
    )


if __name__ == "__main__":
    main()
