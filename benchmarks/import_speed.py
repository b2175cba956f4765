"""Time `irp import` on a made-up history, beside pandas working out the same figures; and
`read` on a made-up matrix, beside `numpy.loadtxt` on the bare numbers.

    python benchmarks/import_speed.py [--stores 1000] [--days 1000] [--forms csv,european,xlsx]
                                      [--sites 3000] [--matrices bare,labelled,european,gaps]

Each side runs as a process of its own, start-up included, and their figures must agree.
An empty list, as in --forms "", skips that part.
"""

import argparse
import datetime
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

DAYS_PER_YEAR = 364
SETTINGS = "--capacity 100 --fixed-cost 50 --cost-per-distance 1 --holding-cost 10"
FILES = {"csv": "sales.csv", "european": "european.csv", "xlsx": "sales.xlsx"}
PANDAS_READERS = {
    "csv": "read_csv(path, parse_dates=['date'])",
    "european": "read_csv(path, sep=';', decimal=',', parse_dates=['date'], dayfirst=True)",
    "xlsx": "read_excel(path, engine='calamine')",
}
PANDAS = """
import sys, pandas
path, output = sys.argv[1:]
daily = pandas.{reader}.groupby(['store', 'date']).quantity.sum().groupby('store')
daily.agg(['mean', 'std']).to_json(output, orient='values', double_precision=15)
"""
MATRICES = ("bare", "labelled", "european", "gaps")
READ = """
import sys, irpmodel
sites, path, output = sys.argv[1:]
costs = dict(capacity=100, fixed_cost=50, cost_per_distance=1, holding_cost=10)
irpmodel.read(sites, distances=path, **costs).distances[::97].tofile(output)
"""
LOADTXT = """
import sys, numpy
path, output = sys.argv[1:]
numpy.loadtxt(path, delimiter=',')[::97].tofile(output)
"""


def records(stores: int, days: int) -> Iterator[tuple[str, datetime.date, float]]:
    rng = np.random.default_rng(0)
    for day in range(days):
        date = datetime.date(2023, 1, 1) + datetime.timedelta(day)
        for store, quantity in enumerate(rng.gamma(4, 50, stores).round(2).tolist(), 1):
            yield f"S{store:05}", date, quantity


def write_history(path: Path, form: str, stores: int, days: int) -> None:
    if form == "xlsx":
        from openpyxl import Workbook

        book = Workbook(write_only=True)
        sheet = book.create_sheet()
        sheet.append(["store", "date", "quantity"])
        for record in records(stores, days):
            sheet.append(record)
        book.save(path)
        return
    with open(path, "w") as file:
        file.write("store,date,quantity\n" if form == "csv" else "store;date;quantity\n")
        for store, date, quantity in records(stores, days):
            if form == "csv":
                file.write(f"{store},{date},{quantity}\n")
            else:
                file.write(f"{store};{date:%d.%m.%Y};{str(quantity).replace('.', ',')}\n")


def write_matrix(path: Path, form: str, size: int) -> None:
    """The same distances in each form. With "gaps", every row has a pair with no road."""
    points = np.random.default_rng(0).uniform(0, 200, (size, 2))
    ids = ["Depot", *(f"S{i:05}" for i in range(1, size))]
    sites = [f"{id},{x},{y},100,10" for id, (x, y) in zip(ids, points.tolist(), strict=True)]
    sites[0] = sites[0].removesuffix("100,10") + ","
    path.with_name("sites.csv").write_text("\n".join(["id,x,y,demand,std", *sites]))
    with open(path, "w") as file:
        if form != "bare":
            file.write((";" if form == "european" else ",").join(["", *ids]) + "\n")
        for site, point in enumerate(points):
            cells = list(map(str, (1.3 * np.hypot(*(points - point).T)).round(2).tolist()))
            if form == "gaps":
                cells[site - 1] = "null" if site % 2 else ""
            line = ",".join(cells if form == "bare" else [ids[site], *cells]) + "\n"
            file.write(line.replace(",", ";").replace(".", ",") if form == "european" else line)


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:5.1f} s ({self.cpu_seconds:4.1f} s CPU) {self.megabytes:4.0f} MB"


def measure(*arguments: object) -> Usage:
    """Run Python with these arguments."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{process.args} failed")
    seconds = time.perf_counter() - start
    return Usage(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def compare(folder: Path, form: str) -> None:
    history, ours, theirs = folder / FILES[form], folder / "ours.json", folder / "theirs.json"
    command = ["import", folder / "sites.csv", "--history", history, "-o", ours, *SETTINGS.split()]
    own = measure("-m", "irpmodel", *command, "--days-per-year", DAYS_PER_YEAR)
    peer = measure("-c", PANDAS.format(reader=PANDAS_READERS[form]), history, theirs)
    found = [(r["demand_mean"], r["demand_std"]) for r in json.loads(ours.read_text())["retailers"]]
    expected = np.array(json.loads(theirs.read_text())) * [DAYS_PER_YEAR, DAYS_PER_YEAR**0.5]
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    ratio = own.cpu_seconds / peer.cpu_seconds
    print(f"{form:9} irp import {own}   pandas {peer}   CPU ratio {ratio:.1f}")


def compare_matrix(folder: Path, form: str) -> None:
    ours, theirs = folder / "ours.bin", folder / "theirs.bin"
    own = measure("-c", READ, folder / "sites.csv", folder / f"{form}.csv", ours)
    peer = measure("-c", LOADTXT, folder / "bare.csv", theirs)
    found, expected = np.fromfile(ours), np.fromfile(theirs)
    roads = np.isfinite(found)
    assert roads.all() == (form != "gaps")
    np.testing.assert_array_equal(found[roads], expected[roads])
    ratio = own.cpu_seconds / peer.cpu_seconds
    print(f"{form:9} read {own}   numpy.loadtxt {peer}   CPU ratio {ratio:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stores", type=int, default=1000)
    parser.add_argument("--days", type=int, default=1000)
    parser.add_argument("--forms", default=",".join(FILES))
    parser.add_argument("--sites", type=int, default=3000)
    parser.add_argument("--matrices", default=",".join(MATRICES))
    parser.add_argument("--keep", type=Path, help="a folder in which to keep and reuse the files")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (args.keep or Path(scratch)) / f"{args.stores}x{args.days}"
        folder.mkdir(parents=True, exist_ok=True)
        sites = [f"S{i:05},{i % 40},{i // 40}" for i in range(1, args.stores + 1)]
        (folder / "sites.csv").write_text("\n".join(["id,x,y", "Depot,20,12", *sites]))
        print(f"{args.stores * args.days:,} rows of history, and {args.sites:,} sites in a matrix")
        for form in filter(None, args.forms.split(",")):
            if not (folder / FILES[form]).exists():
                write_history(folder / FILES[form], form, args.stores, args.days)
            compare(folder, form)
        folder = folder.with_name(f"{args.sites}-sites")
        folder.mkdir(exist_ok=True)
        for form in filter(None, args.matrices.split(",")):
            for needed in ("bare", form):
                if not (folder / f"{needed}.csv").exists():
                    write_matrix(folder / f"{needed}.csv", needed, args.sites)
            compare_matrix(folder, form)


if __name__ == "__main__":
    main()
