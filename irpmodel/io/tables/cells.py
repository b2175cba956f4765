"""A cell as text, and as a number under either decimal mark."""

import datetime
import math
import re
import unicodedata
from typing import Any

Cell = Any
"""Text, a number or a date. A blank cell is empty text."""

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
_ANGLE = re.compile(
    r"([NSEW]?) ?(-?)([\d.,]+) ?[°o]? ?(?:([\d.,]+) ?['\u2032] ?)?"
    r"(?:([\d.,]+) ?(?:\"|''|\u2032\u2032) ?)?([NSEW]?)"
)
_LONGEST_NUMBER = 100


def text_of(cell: Cell) -> str:
    """What the cell shows, on one line, without stray spaces or invisible characters."""
    if isinstance(cell, str):
        return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell)


def folded(cell: Cell) -> str:
    """The cell's text with letter case and letter width ignored."""
    return unicodedata.normalize("NFKC", text_of(cell)).casefold()


def label_key(cell: Cell) -> str:
    """What is left of a name when case, width and a closing full stop are ignored."""
    return folded(cell).removesuffix(".")


def number_readings(cell: Cell) -> dict[str, float]:
    """The cell's finite value under each decimal mark that fits it.

    >>> number_readings("1.200"), number_readings("12,5"), number_readings("n/a")
    ({'.': 1.2, ',': 1200.0}, {',': 12.5}, {})
    """
    if isinstance(cell, (int, float)):
        return dict.fromkeys(".,", float(cell)) if abs(cell) < 1e300 else {}
    if isinstance(cell, str) and (plain := _PLAIN.fullmatch(cell)):
        return _plain_readings(*plain.groups())
    text = _CURRENCY.sub("", folded(cell).replace("\u2212", "-"))
    # Folding would turn a footnote mark, as in 5², into a digit.
    if len(text) > _LONGEST_NUMBER or any(c.isdigit() and not c.isdecimal() for c in str(cell)):
        return {}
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


def angle(cell: Cell) -> float | None:
    """Degrees from 36.9, -36,9, 36.9°S or 36°54'00"S. No angle has thousands to group."""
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
