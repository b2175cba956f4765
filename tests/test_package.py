"""The public names, and what importing costs."""

import ast
import graphlib
import subprocess
import sys

import pytest

import irpmodel
from tests.support import FORMATS, ROOT

SOLVERS = {"numba", "scipy", "pyomo", "highspy", "matplotlib", "networkx", "pandas", "dask"}
LAYERS = [
    "io examples",
    "exact",
    "bounds",
    "methods",
    "solver bounding own_model",
    "operate study",
    "report",
    "cli",
]


def libraries_loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "irpmodel", *map(str, arguments)]
    ran = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    loaded = {line.rpartition("| ")[2].strip().split(".")[0] for line in ran.stderr.splitlines()}
    assert "argparse" in loaded
    return loaded


def imports(folder):
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((file, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield file, node.module or ""


@pytest.mark.parametrize("name", irpmodel.__all__)
def test_every_public_name_resolves(name):
    assert getattr(getattr(irpmodel, name), "__name__", name) == name


def test_no_other_name_is_offered():
    assert sorted(name for names in irpmodel._HOMES.values() for name in names) == dir(irpmodel)
    assert not hasattr(irpmodel, "slove")


def test_help_loads_no_heavy_library():
    assert not libraries_loaded_by("--help") & (SOLVERS | {"numpy", "pydantic", "rich", "jinja2"})


def test_check_loads_no_solver():
    loaded = libraries_loaded_by("check", FORMATS / "instance.json", FORMATS / "plan.json")
    assert not loaded & SOLVERS


def part_of(module):
    return module.removeprefix("irpmodel.").split(".")[0]


def parts_imported():
    uses = {}
    for file, name in imports("irpmodel"):
        part = file.relative_to(ROOT / "irpmodel").parts[0].removesuffix(".py")
        if name.startswith("irpmodel.") and part_of(name) != part and not part.startswith("__"):
            uses.setdefault(part, set()).add(part_of(name))
    uses["displayed"].remove("report")  # A notebook asks the object itself for its table.
    return uses


def test_heuristics_needs_nothing_from_irpmodel():
    assert not [file for file, name in imports("heuristics") if name.startswith("irpmodel")]


def test_no_parts_import_each_other():
    graphlib.TopologicalSorter(parts_imported()).prepare()  # raises on a cycle, and names it


def test_a_layer_imports_only_those_below_it():
    """Imports inside functions count too. What is not listed is the model, at the bottom."""
    height = {part: n for n, layer in enumerate(LAYERS, 1) for part in layer.split()}
    assert {path.parent.name for path in ROOT.glob("irpmodel/*/__init__.py")} <= set(height)
    upward = [
        (part, used)
        for part, uses in parts_imported().items()
        for used in uses
        if height.get(used, 0) > height.get(part, 0)
    ]
    assert not upward
