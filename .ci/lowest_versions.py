"""Print pip constraints that hold each dependency at the lowest version in pyproject.toml."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
for requirement in project["project"]["dependencies"]:
    if lowest := re.match(r"([\w.-]+)[^;]*>=\s*([\w.]+)", requirement):
        print(f"{lowest[1]}=={lowest[2]}")
    elif ";" not in requirement:  # With a marker, it only narrows the range on one platform.
        raise SystemExit(f"{requirement} has no lowest version; give it one with >=")
