"""A student's own heuristics.py, wherever Python would find it first."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("file", ["heuristics.py", "heuristics/__init__.py"])
def test_the_command_names_what_is_in_the_way_and_does_not_run_it(tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('mine')")
    ran = python(tmp_path, "-m", "irpmodel", "examples")
    assert (ran.returncode, ran.stdout) == (2, "")
    assert ran.stderr.startswith(f"irp: error: {tmp_path / file.split('/')[0]} is in the way")


@pytest.mark.parametrize(
    ("code", "fix"),
    [
        ("write(); from irpmodel.solver.solving import solve", "my_heuristics.py"),
        ("write(); import heuristics, irpmodel", "restart Python or the notebook's kernel"),
        ("import irpmodel; write(); irpmodel.solve", "my_heuristics.py"),
    ],
)
def test_a_script_or_notebook_is_told_to_rename_it(tmp_path, code, fix):
    write = "import importlib\ndef write():\n open('heuristics.py', 'w').close()\n"
    write += " importlib.invalidate_caches()\n"
    error = python(tmp_path, "-c", write + code).stderr.splitlines()[-1]
    assert error.startswith(f"ImportError: {tmp_path / 'heuristics.py'} is in the way")
    assert error.endswith(fix)


def test_a_plain_folder_of_that_name_does_no_harm(tmp_path):
    (tmp_path / "heuristics").mkdir()
    assert python(tmp_path, "-m", "irpmodel", "examples").returncode == 0
