"""The notebooks as files. `examples/run_notebooks.py` runs them."""

import json
import re
from pathlib import Path

import pytest

import irpmodel

NOTEBOOKS = sorted((Path(__file__).parents[1] / "examples").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def cells(path, kind):
    notebook = json.loads(path.read_text(encoding="utf-8"))
    return [cell for cell in notebook["cells"] if cell["cell_type"] == kind]


def text(path, kind):
    return "\n".join("".join(cell["source"]) for cell in cells(path, kind))


def test_there_are_four():
    assert len(NOTEBOOKS) == 4


@each_notebook
def test_it_has_no_outputs(path):
    code = cells(path, "code")
    assert code
    assert all(cell["outputs"] == [] and cell["execution_count"] is None for cell in code)


@each_notebook
def test_it_uses_only_public_names(path):
    assert set(re.findall(r"\birpmodel\.(\w+)", text(path, "code"))) <= set(irpmodel.__all__)


@each_notebook
def test_its_links_lead_somewhere(path):
    links = re.findall(r"\]\(([^)]+)\)", text(path, "markdown"))
    assert links
    assert [link for link in links if not (path.parent / link).exists()] == []
