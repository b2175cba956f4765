"""The public names, and what importing costs."""

import subprocess
import sys

import pytest

import irpmodel
from tests.support import FORMATS, ROOT

SOLVERS = {"numba", "scipy", "pyomo", "highspy", "matplotlib", "networkx", "pandas", "dask"}


def libraries_loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "irpmodel", *map(str, arguments)]
    ran = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    loaded = {line.rpartition("| ")[2].strip().split(".")[0] for line in ran.stderr.splitlines()}
    assert "argparse" in loaded
    return loaded


@pytest.mark.parametrize("name", irpmodel.__all__)
def test_every_public_name_resolves(name):
    assert getattr(getattr(irpmodel, name), "__name__", name) == name


def test_no_other_name_is_offered():
    assert dir(irpmodel) == irpmodel.__all__
    assert not hasattr(irpmodel, "slove")


def test_help_loads_no_heavy_library():
    assert not libraries_loaded_by("--help") & (SOLVERS | {"numpy", "pydantic", "rich", "jinja2"})


def test_check_loads_no_solver():
    loaded = libraries_loaded_by("check", FORMATS / "instance.json", FORMATS / "plan.json")
    assert not loaded & SOLVERS
