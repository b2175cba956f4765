"""The instances of a study: the scenarios of the paper's Table 2, or the user's own."""

import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import Field

from irpmodel.io import read
from irpmodel.io.files import PathLike, naming
from irpmodel.io.vrplib.classic import classic_layout
from irpmodel.problem.errors import InputError, printable, quote
from irpmodel.problem.instance import Instance
from irpmodel.problem.validation import Record
from irpmodel.study.generator import DEMAND_STD_RANGES, HOLDING_COSTS, generate

SIZES = (20, 50, 100, 150, 200)
PAPERS_DRAWS = 5
SEEDS_PER_SCENARIO = 1000
CASE_ENDINGS = (".json", ".vrp")
LONGEST_NAME = 150  # bytes; a plan's file name adds the method and the seed to it
NOT_IN_FILE_NAMES = '/\\:*?"<>|' if sys.platform == "win32" else "/\\"

Instances = PathLike | Iterable[PathLike] | Mapping[str, Instance]


class Scenario(NamedTuple):
    number: int
    retailers: int
    holding: str
    variance: str


SCENARIOS = {
    number: Scenario(number, *row)
    for number, row in enumerate(
        ((n, h, v) for h in HOLDING_COSTS for v in DEMAND_STD_RANGES for n in SIZES), 1
    )
}


class Case(NamedTuple):
    name: str
    instance: Instance
    scenario: Scenario | None = None


class _Selection(Record):
    scenarios: tuple[Annotated[int, Field(ge=1, le=len(SCENARIOS))], ...] = Field(min_length=1)
    draws: Annotated[int, Field(ge=1, lt=SEEDS_PER_SCENARIO)]


def paper_cases(scenarios: Iterable[int] | None, draws: int | None) -> list[Case]:
    """Draw `d` of scenario `k` has the seed `1000 k + d`, so no two share a map."""
    chosen = _Selection(
        scenarios=tuple(SCENARIOS) if scenarios is None else scenarios,  # type: ignore[arg-type]
        draws=PAPERS_DRAWS if draws is None else draws,
    )
    cases = []
    for scenario in (SCENARIOS[number] for number in sorted(set(chosen.scenarios))):
        for draw in range(1, chosen.draws + 1):
            seed = SEEDS_PER_SCENARIO * scenario.number + draw
            instance = generate(scenario.retailers, scenario.holding, scenario.variance, seed)
            name = f"s{scenario.number:02}-n{scenario.retailers}-{draw}"
            cases.append(Case(name, instance, scenario))
    return cases


def users_cases(instances: Instances) -> list[Case]:
    """Named instances, or files and folders of files, each named by its file."""
    if isinstance(instances, Mapping):
        cases = [Case(name, instance) for name, instance in instances.items()]
    else:
        paths = [instances] if isinstance(instances, str | os.PathLike) else instances
        files = [file for path in paths for file in _files(path)]
        cases = [Case(printable(file.stem).replace("\\", "_"), read(file)) for file in files]
    if not cases:
        raise InputError("instances is empty; give at least one")
    seen = set()
    for case in cases:
        _check(case)
        if case.name.casefold() in seen:
            raise InputError(f"two instances are named {quote(case.name)}; rename one")
        seen.add(case.name.casefold())
    return cases


def _files(path: PathLike) -> list[Path]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"instances holds {quote(path)}; give paths, or a dict of name: Instance")
    if not os.path.isdir(path):
        return [Path(path)]
    with naming(path):
        files = [file for file in Path(path).glob("[!.]*") if _is_case(file)]
        if not files:
            raise InputError(f"it has no {' or '.join(CASE_ENDINGS)} file; choose another")
    return sorted(files)


def _is_case(file: Path) -> bool:
    """The older benchmark files have no ending of their own."""
    if file.suffix.lower() not in ("", ".txt", ".dat") or not file.is_file():
        return file.suffix.lower() in CASE_ENDINGS
    with suppress(OSError), file.open(encoding="utf-8-sig", errors="replace") as text:
        return classic_layout(text.read(1000)) is not None
    return False


def _check(case: Case) -> None:
    name = case.name
    is_plain = isinstance(name, str) and name.isprintable() and name != ""
    if not is_plain or set(name) & set(NOT_IN_FILE_NAMES) or len(name.encode()) > LONGEST_NAME:
        raise InputError(
            f"{quote(name)} cannot name an instance's files; "
            f"give printable text of up to {LONGEST_NAME} bytes, "
            f"without any of {' '.join(NOT_IN_FILE_NAMES)}"
        )
    if not isinstance(case.instance, Instance):
        raise InputError(f"instance {quote(name)} is {quote(case.instance)}; give an Instance")
