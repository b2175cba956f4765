"""The labels of an accountant's calendar: years, quarters, and the periods P1 to P13."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.records import Indices
from irpmodel.io.tables.sheets.cells import Cell, folded
from irpmodel.io.tables.sheets.dates import NO_YEAR
from irpmodel.io.tables.sheets.table import Table

_YEAR = r"(?P<year>(?:fy ?)?(?:19|20)\d\d|fy ?\d\d)"
_PART = r"(?P<kind>q|qtr|quarter|p|period)[-_. ]*(?P<number>\d\d?)"
_SPELLINGS = tuple(
    map(re.compile, (rf"(?:{_YEAR}[-/_ ]*)?{_PART}", rf"{_PART}[-/_ ]+{_YEAR}", _YEAR))
)
_FEWEST_ACROSS = {"year": 3, "quarter": 4, "period": 12}  # P1, P2, P3 may as well be products.


class Label(NamedTuple):
    kind: str
    """One of year, quarter and period."""
    year: int | None
    number: int


def fiscal_kind(header: Cell) -> str:
    """What a bare number under this header counts, if it is quarters or years."""
    if words.QUARTER.occur_in(header):
        return "quarter"
    return "year" if words.YEAR.occur_in(header) else ""


def fiscal_label(cell: Cell, kind: str = "") -> Label | None:
    """`kind` says what a bare number counts.

    >>> fiscal_label("FY24 P03"), fiscal_label(2, "quarter").number
    (Label(kind='period', year=2024, number=3), 2)
    """
    text = folded(cell)
    text = (
        kind + text
        if kind in ("quarter", "period") and len(text) < 3 and text.isdecimal()
        else text
    )
    if not (found := next(filter(None, (s.fullmatch(text) for s in _SPELLINGS)), None)):
        return None
    year = int(found["year"].strip("fy ")) if found["year"] else None
    year = year + 2000 if year is not None and year < 100 else year
    if "kind" not in found.groupdict():
        return Label("year", year, 1)
    kind, most = ("quarter", 4) if found["kind"][0] == "q" else ("period", 13)
    return Label(kind, year, int(found["number"])) if 1 <= int(found["number"]) <= most else None


def fiscal_columns(header: Sequence[Cell]) -> list[int]:
    """The columns of the shortest periods, since years beside quarters hold their totals."""
    labels = list(map(fiscal_label, header))
    for kind, fewest in reversed(_FEWEST_ACROSS.items()):
        alike = {i: label for i, label in enumerate(labels) if label and label.kind == kind}
        years = [label.year or 0 for label in alike.values()]
        if len(alike) >= fewest and (kind != "year" or set(np.diff(years)) in ({1}, {-1})):
            return list(alike)
    return []


def fiscal_days(
    table: Table, cells: Sequence[Cell], kind: str, years: Sequence[int] | None, has_length: bool
) -> Indices | None:
    """The first day of each label, if all are of one kind. `has_length` is for --period-days."""
    labels = []
    for place, cell in enumerate(cells):
        if not (label := fiscal_label(cell, kind or ("period" if years else ""))):
            return None
        labels.append(label._replace(year=label.year or (years[place] if years else NO_YEAR)))
    kinds, last = {label.kind for label in labels}, max(label.number for label in labels)
    dated = [(label.year or NO_YEAR, label.number - 1) for label in labels]
    # 2001, 2002 and so on may as well be the weeks or months of 2020.
    if len(kinds) > 1 or (kinds == {"year"} and kind != "year" and min(dated)[0] % 100 == 1):
        return None
    if kinds == {"period"} and (has_length or last == 13):
        if not has_length:
            table.reading.note("  a year has 13 periods, so each is read as 4 weeks")
        first, step = min(dated)[0], 1 if has_length else 28
        places = np.array([(year - first) * last + earlier for year, earlier in dated])
        return datetime.date(NO_YEAR, 1, 1).toordinal() + step * places
    if kinds == {"period"}:
        if last < 12:
            raise table.error(
                f"its periods are numbered up to {last}; give the days in each with --period-days N"
            )
        if min(dated)[0] == max(dated)[0]:
            table.warn("12 periods are read as months; if a year has 13, give --period-days 28")
    months = 3 if kinds == {"quarter"} else 1
    return np.array([datetime.date(year, 1 + months * n, 1).toordinal() for year, n in dated])
