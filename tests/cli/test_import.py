import json
import subprocess
import sys

import pytest

import irpmodel
from irpmodel.io.examples import example_path
from tests.support import ROOT

TABLES = [
    "example:stores.csv",
    "--history",
    "example:sales.csv",
    "--distances",
    "example:roads.csv",
]
SETTINGS = ["--capacity", 18, "--fixed-cost", 60, "--cost-per-distance", 1.4, "--holding-cost", 900]


def test_import_writes_the_instance_and_says_what_it_understood(cli, tmp_path):
    ran = cli("import", *TABLES, *SETTINGS, "-o", tmp_path / "network.json")
    assert (ran.code, ran.out) == (0, "")
    for fact in ('lat = "Latitude"', 'the depot is "DC"', "56 days", "Units:", "--speed none"):
        assert fact in ran.err
    assert ran.err.count("warning") == 1 and "give --week" in ran.err
    instance = irpmodel.read(tmp_path / "network.json")
    assert (len(instance.retailers), instance.retailers[6].id) == (24, "007")
    assert cli("import", *TABLES, *SETTINGS).out == (tmp_path / "network.json").read_text()


def test_other_commands_take_the_same_tables_and_flags(cli, tmp_path):
    cli("import", *TABLES, *SETTINGS, "-o", tmp_path / "network.json")
    direct = cli("check", *TABLES, "example:today.csv", *SETTINGS, "--json")
    assert direct.out == cli("check", tmp_path / "network.json", "example:today.csv", "--json").out
    assert json.loads(direct.out)["feasible"]


@pytest.mark.parametrize("ending", ["xlsx", "csv"])
def test_from_spreadsheet_to_plan_and_back(cli, tmp_path, ending):
    plan = tmp_path / f"plan.{ending}"
    solved = cli(
        "solve", *TABLES, *SETTINGS, "--method", "direct", "--threads", 1, "-o", plan, "--json"
    )
    checked = cli("check", *TABLES, plan, *SETTINGS, "--json")
    assert (solved.code, checked.code) == (0, 0)
    assert json.loads(checked.out)["cost"] == json.loads(solved.out)["cost"]


def test_an_output_is_checked_before_the_work(cli, tmp_path):
    sales = tmp_path / "sales.json"
    sales.write_bytes(example_path("sales.csv").read_bytes())
    ran = cli("import", "example:stores.csv", "--history", sales, *SETTINGS, "-o", sales)
    assert (ran.code, "an input of this command" in ran.err) == (2, True)
    ran = cli("import", *TABLES, *SETTINGS, "-o", tmp_path / "network.xlsx")
    assert (ran.code, "Sites:" in ran.err, 'the ending may be ".json"' in ran.err) == (
        2,
        False,
        True,
    )


def test_import_and_check_load_no_heavy_library():
    arguments = [*TABLES, *map(str, SETTINGS)]
    script = f"""
import sys
from irpmodel.cli.main import main
assert main(["import", *{arguments}]) == main(["check", *{arguments}, "example:today.csv"]) == 0
assert not {{"numba", "pandas", "scipy", "openpyxl"}} & set(sys.modules)
"""
    ran = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
