"""How tables are to be read, and where to say what was understood."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from irpmodel.io.tables.sheets.cells import Cell
from irpmodel.io.tables.sheets.headers import SPELLINGS, candidates
from irpmodel.problem.errors import InputError, quote, suggest
from irpmodel.problem.validation import LARGEST

WARNING = "warning: "
TABLES = ("sites", "history", "products", "distances", "durations", "vehicles", "plan")


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{name} is {quote(value)}; {suggest(str(value), choices)}")


def check_positive(name: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= LARGEST:
        raise InputError(f"{name} is {quote(value)}; give a number above 0")


@dataclass
class Reading:
    """The options that every table shares."""

    columns: Mapping[str, str] = field(default_factory=dict)
    sheets: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    on_notice: Callable[[str], None] | None = None
    workbooks: dict[str, Any] = field(default_factory=dict)
    """The sheets of each workbook opened so far, since one may hold several tables."""

    def __post_init__(self) -> None:
        for name, given, known in (
            ("column", self.columns, tuple(SPELLINGS)),
            ("sheet", self.sheets, TABLES),
        ):
            if not isinstance(given, Mapping):
                raise InputError(f"{name}s is {quote(given)}; give a dict with keys from {known}")
            for key in given:
                check_choice(f"the key of a {name}", key, known)
        check_choice("decimal", self.decimal, ("point", "comma"))

    def columns_with_id(self, field: str, header: Sequence[Cell]) -> dict[str, str]:
        """Another table may head its stores as the table of sites does."""
        if "id" in self.columns and candidates(header, "id", self.columns):
            return {field: self.columns["id"], **self.columns}
        return dict(self.columns)

    def note(self, text: str) -> None:
        if self.on_notice:
            self.on_notice(text)

    def warn(self, text: str) -> None:
        if self.on_notice:
            self.on_notice(WARNING + text)
        else:
            warnings.warn(text, stacklevel=2)
