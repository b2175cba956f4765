"""Times of day as people write them: 6:30, 6.30, 0630, 6h30, 6:30 am, and ranges of those."""

import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple, Self

from irpmodel.io.tables.sheets.cells import NOTHING, Cell, folded

ALWAYS = re.compile(
    r"(open )?24 ?(h|hrs?|hours?|/7|x7|-7|/24)|any( ?time)?|all( day)?|always( open)?|open"
    r"|no (limit|restrictions?|window)|unrestricted|flexible"
)
LATEST = 72  # hours since the first midnight

_TIME = re.compile(
    r"(\d{1,6})(?:(:| ?h ?|[.,])(\d{1,20}))?(?::([0-5]\d(?:\.\d+)?))? ?"
    r"(?:([ap])\.?(?:m\.?)?|h|hrs?|uhr)?"
)
_BETWEEN = re.compile(r" ?(?:[-\u2010-\u2015\u2212~;]+|\.\.+|\b(?:to|till?|until|and|bis)\b|, ) ?")
_ONE_END = re.compile(r"(?:(before|by|until|till?|bis|<=?)|after|from|ab|>=?) ?(.+)")
_NAMED = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_LONGEST = 60


def clock_text(cell: Cell) -> str:
    """A spreadsheet keeps a time of day as a span, or as a moment around New Year 1900."""
    if isinstance(cell, datetime.datetime) and cell.year <= 1904:
        cell = cell.time()
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    text = re.sub(r"(?:12 ?)?(noon|midday|midnight)", lambda m: _NAMED[m[1]], folded(cell))
    return "" if text in NOTHING or ALWAYS.fullmatch(text) else text[: _LONGEST + 1]


def is_time(text: str) -> bool:
    return len(text) <= _LONGEST and bool(_TIME.fullmatch(text))


def split_range(text: str) -> tuple[str, str] | None:
    """The two ends, of which one may be empty; None if this is no range of times.

    >>> split_range("6am to 10:30"), split_range("before 9"), split_range("6-10, 14-16")
    (('6am', '10:30'), ('', '9'), None)
    """
    text = text.strip("[]() ")
    ends = _BETWEEN.split(re.sub(r"^(daily |mon-sun )?((from|between|von) )?| daily$", "", text))
    if len(ends) == 2 and all(map(is_time, ends)):
        return ends[0], ends[1]
    if (one := _ONE_END.fullmatch(text)) and is_time(one[2]):
        return ("", one[2]) if one[1] else (one[2], "")
    return None


class Habit(NamedTuple):
    """What the bare numbers of a table mean, which only all of them together show."""

    hour: float = 1
    """An hour in their unit."""
    has_dotted_minutes: bool = False
    is_military: bool = False
    is_doubtful: bool = False
    """Whether 6.3 may be a spreadsheet's rendering of 6.30."""

    @classmethod
    def of(cls, texts: Iterable[str], hour: float | None) -> Self:
        matches = [m for text in texts if (m := _TIME.fullmatch(text))]
        bare = [m for m in matches if m[2] in (None, ".", ",") and not m[5]]
        decimals = {m[3] for m in bare if m[3]}
        values = [float(f"{m[1]}.{m[3] or 0}") for m in bare]
        if hour is None and decimals and max(values) < 2:
            return cls(hour=1 / 24)  # a spreadsheet's times, without their format
        if hour not in (None, 1):
            return cls(hour=hour or 1)
        is_dotted = all(re.fullmatch("[0-5][05]", d) for d in decimals)
        long = [m[1] for m in bare if len(m[1]) > 2]
        quarters = {"00", "15", "30", "45"}
        return cls(
            has_dotted_minutes=is_dotted and not decimals <= {"00", "25", "50"},
            is_military=any(n[0] == "0" for n in long) or {n[-2:] for n in long} <= quarters,
            is_doubtful="3" in decimals and decimals <= {"0", "3", *quarters},
        )

    def hours(self, text: str, half: str | None = None) -> float | None:
        """Since midnight; None for what is no time. `half` is "a" or "p", if the text has none."""
        if not (match := _TIME.fullmatch(text)):
            return None
        whole, mark, part, seconds, own_half = match.groups("")
        half = own_half or half
        is_dotted = mark in (".", ",")
        if not mark and len(whole) > 2 and self.is_military:
            whole, part = whole[:-2], whole[-2:]
        elif not half and (not mark or (is_dotted and not self.has_dotted_minutes)):
            hours = round(float(f"{whole}.{part or 0}") / self.hour, 9)
            hours = round(hours * 60) / 60 if self.hour < 1 else hours
            return hours if hours <= LATEST and not seconds else None
        if len(part) not in (0, 2) or int(part or 0) > 59 or (half and int(whole) > 12):
            return None
        hours = int(whole) % 12 + 12 * (half == "p") if half else int(whole)
        hours += int(part or 0) / 60 + float(seconds or 0) / 3600
        return hours if hours <= LATEST else None

    def opening(self, opens: str, closes: str) -> float | None:
        """In "1-5pm" the pm holds for both, and in "9-5pm" it cannot."""
        start, end = self.hours(opens), self.hours(closes)
        is_bare = re.fullmatch(r"[1-9]\d?([:.]\d\d)?", opens)
        if start is not None and end and is_bare and "p" in closes and start + 12 < end:
            return start + 12
        return start
