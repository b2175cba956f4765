"""A cell as text, and as a number under either decimal mark."""

import datetime
import math
import re
import sys
import unicodedata
from typing import Any

Cell = Any
"""Text, a number or a date. A blank cell is empty text."""

DASHES = ("-", "\u2013", "\u2014")
"""What people, and the accounting format of spreadsheets, write for none."""
YES = {"1", "true", "yes", "y", "x", "ok", "allowed", "ja", "oui", "si", "✓", "✔"}
NO = {"0", "false", "no", "n", "banned", "not allowed", "nein", "non", "✗"}
NOTHING = ("", *DASHES, "n/a", "na", "nan", "null", "none")
"""What people and programs write where there is no value."""

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\ufeff]")
_PLAIN = re.compile(r"([0-9]{1,18})(?:([.,])([0-9]{1,30}))?")
_CURRENCY = re.compile(r"^[$€£¥₹] ?| ?[$€£¥₹]$")
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}(?:[ '\u2019]\d{3})+(?:[.,]\d*)?")
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d\d)*(?:[{group}]\d{{3}})+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_DECIMAL_DEGREES = re.compile(r"-?[0-9]{1,3}\.[0-9]{1,30}")
_ANGLE = re.compile(
    r"([NSEW]?) ?(-?)([\d.,]+) ?[°o]? ?(?:([\d.,]+) ?['\u2032] ?)?"
    r"(?:([\d.,]+) ?(?:\"|''|\u2032\u2032) ?)?([NSEW]?)"
)
_WHOLE_AMOUNT = re.compile(r"(?<=\d)([.,])--?$")  # 12,- is twelve, not minus twelve.
_NEGATIVE = re.compile(r"\((.+)\)|(.+?) ?-|- ?(.+)")
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?")
_SPAN = re.compile(
    r"(?:pt)?(?:(\d+(?:\.\d+)?) ?(?:h|hrs?|hours?|std) ?(?:([0-5]\d)$)?)?"
    r"(?:(\d+(?:\.\d+)?) ?(?:m|mins?|minutes?) ?)?(?:(\d+(?:\.\d+)?) ?(?:s|secs?|seconds?))?"
)
_LONGEST_NUMBER = 100


def text_of(cell: Cell) -> str:
    """What the cell shows, on one line, without stray spaces or invisible characters."""
    if isinstance(cell, str):
        if not (cell.isascii() and cell.isprintable()):
            cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
        return " ".join(cell.split())
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell)


def folded(cell: Cell) -> str:
    """The cell's text with letter case and letter width ignored."""
    text = text_of(cell)
    return (text if text.isascii() else unicodedata.normalize("NFKC", text)).casefold()


def label_key(cell: Cell) -> str:
    """What is left of a name when case, width and a closing full stop are ignored."""
    return folded(cell).removesuffix(".")


def number_readings(cell: Cell) -> dict[str, float]:
    """The cell's finite value under each decimal mark that fits it.

    >>> number_readings("1.200"), number_readings("12,5"), number_readings("n/a")
    ({'.': 1.2, ',': 1200.0}, {',': 12.5}, {})
    """
    if isinstance(cell, (int, float)):
        return dict.fromkeys(".,", float(cell)) if abs(cell) <= sys.float_info.max else {}
    if isinstance(cell, str) and (plain := _PLAIN.fullmatch(cell)):
        return _plain_readings(*plain.groups())
    text = folded(cell).replace("\u2212", "-").replace("\u2013", "-")
    # Folding would turn a footnote mark, as in 5², into a digit.
    if len(text) > _LONGEST_NUMBER or any(c.isdigit() and not c.isdecimal() for c in str(cell)):
        return {}
    text = _WHOLE_AMOUNT.sub(r"\1", _CURRENCY.sub("", text))
    if negative := _NEGATIVE.fullmatch(text):  # Accounts write -3 as (3), and SAP as 3-.
        text = "-" + _CURRENCY.sub("", "".join(negative.groups("")))
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub(r"[ '\u2019]", "", text)
    readings = {
        mark: float(text.replace(group, "").replace(mark, "."))
        for mark, group in (".,", ",.")
        if _SPELLINGS[mark].fullmatch(text)
    }
    return {mark: value for mark, value in readings.items() if math.isfinite(value)}


def _plain_readings(whole: str, mark: str | None, decimals: str) -> dict[str, float]:
    """A shortcut for the millions of cells in a large table, such as 12 and 3.25."""
    if not mark:
        return dict.fromkeys(".,", float(whole))
    readings = {mark: float(f"{whole}.{decimals}")}
    if len(decimals) == 3 and len(whole) <= 3 and whole[0] != "0":
        readings["," if mark == "." else "."] = float(whole + decimals)
    return readings


def hours_of(cell: Cell) -> float | None:
    """A length of time that states its own unit.

    >>> hours_of("0:15"), hours_of("1h30"), hours_of("45 min"), hours_of("45")
    (0.25, 1.5, 0.75, None)
    """
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 3600
    text = folded(cell).replace(",", ".").removesuffix(".")
    match = len(text) <= _LONGEST_NUMBER and (_CLOCK.fullmatch(text) or _SPAN.fullmatch(text))
    if not match or not any(match.groups()):
        return None
    hours, *minutes, seconds = map(float, match.groups("0"))
    return hours + sum(minutes) / 60 + seconds / 3600


class Hours(float):
    """A cell that stated its own unit of time, and has been converted."""


def angle(cell: Cell) -> float | None:
    """Degrees from 36.9, -36,9, 36.9°S or 36°54'00"S. No angle has thousands to group."""
    if isinstance(cell, str) and _DECIMAL_DEGREES.fullmatch(cell):  # a shortcut for long tables
        return float(cell)
    if readings := number_readings(cell):
        return min(readings.values(), key=abs)
    match = _ANGLE.fullmatch(unicodedata.normalize("NFKC", text_of(cell))[:_LONGEST_NUMBER])
    if not match:
        return None
    before, minus, *parts, after = match.groups(default="0")
    try:
        degrees, minutes, seconds = (float(part.replace(",", ".")) for part in parts)
    except ValueError:
        return None
    if max(minutes, seconds) >= 60 or len(before + minus + after) > 1:
        return None
    sign = -1 if before + minus + after in ("-", "S", "W") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)
