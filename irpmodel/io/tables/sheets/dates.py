"""Dates in their usual spellings. A whole column is read in one order of day and month."""

import datetime
import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from irpmodel.io.tables.sheets.cells import Cell, folded
from irpmodel.io.tables.sheets.schedules import DAY_OF
from irpmodel.io.tables.sheets.units import plain

ORDERS = ("dmy", "mdy", "ymd")
NO_YEAR = 1901
"""Stands in where dates have no year, and for periods that are only numbered."""
LAST_WEEK = 53

_MONTHS = (
    "january januar janvier janv enero ene gennaio gen janeiro januari январь",
    "february februar février févr fév febrero febbraio fevereiro fev februari февраль",
    "march märz mär mrz mars marzo março maart mrt март",
    "april avril avr abril abr aprile апрель",
    "may mai mayo maggio mag maio mei май",
    "june juni juin junio giugno giu junho июнь",
    "july juli juillet juil julio luglio lug julho июль",
    "august août agosto ago augustus август",
    "september sept septembre septiembre settembre setembro set сентябрь",
    "october oktober okt octobre octubre ottobre ott outubro out октябрь",
    "november novembre noviembre novembro ноябрь",
    "december dezember dez décembre déc diciembre dic dicembre dezembro декабрь",
)
_MONTH_NUMBERS = {
    name: number for number, names in enumerate(_MONTHS, 1) for name in (names[:3], *names.split())
}
_FILLERS = re.compile(
    r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so|st|nd|rd|th|of|de|[年月日년월일]"
)
_LABELS = {
    *("w", "c", "e", "wc", "we", "wb", "week", "ending", "commencing", "starting", "beginning"),
    *("x", "sales", "qty", "demand", *DAY_OF),
}
"""Words that may stand beside a whole date, as in "w/c 3 Mar 2025" and "sales_2025_03_03"."""
_RANGE = re.compile(r"(\d+([-/.])\d+\2\d+) ?(?:[-/~\u2013]|to|bis) ?\d+\2\d+\2\d+")
_TIME = re.compile(
    r"(?:t|,? )\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d:?(?:\d\d)?)?$"
)
_WEEK = r"(?:w|wk|week|kw|cw|woche|sem|semaine|semana|settimana|vecka|uge|uke)"
_YEAR = r"(?:(?:fy ?)?(?P<year>(?:19|20)\d\d)|fy ?(?P<short>\d\d))"
_MARKED_WEEKS = (
    re.compile(rf"{_YEAR}[-/_, ]*(?:{_WEEK}|s)[-_. ]*(?P<week>\d\d?)"),
    re.compile(rf"(?:{_WEEK}|s)[-_. ]*(?P<week>\d\d?)[-/_,. ]+{_YEAR}"),
    re.compile(rf"{_WEEK}[-_. ]*{_YEAR}[-/_. ]?(?P<week>\d\d)"),
    re.compile(rf"{_YEAR}[年년] ?第?(?P<week>\d\d?)[週周주]"),
)
_BARE_WEEKS = (
    re.compile(rf"{_YEAR}(?:[-/_ ]|\.?(?=\d\d))(?P<week>\d\d?)"),
    re.compile(rf"(?P<week>\d\d?)[-/_. ]{_YEAR}"),
)
_NUMBERED = re.compile(rf"(d|day|m|month|{_WEEK})[ _.-]*(\d{{1,4}})")
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_SERIALS = range(20_000, 80_000)  # 1954 to 2119
_YEARS = range(1950, 2200)
_LONGEST_DATE = 60


class Dates(NamedTuple):
    """One way to read a column: the day of each cell, or None where it is no date."""

    order: str
    days: list[datetime.date | None]


def parse(cell: Cell, order: str, numbered_as: str = "") -> datetime.date | None:
    """The cell's date. A bare number counts days, weeks or months if `numbered_as` says which.

    >>> parse("03/04/2024", "mdy"), parse("Mon 4 Mar 2024", "dmy")
    (datetime.date(2024, 3, 4), datetime.date(2024, 3, 4))
    """
    if isinstance(cell, datetime.date):
        return datetime.date(cell.year, cell.month, cell.day)
    text = folded(cell)
    if len(text) > _LONGEST_DATE:
        return None
    try:
        return _from_text(_TIME.sub("", text), order, numbered_as)
    except (ValueError, OverflowError):
        return None


def _from_text(text: str, order: str, numbered_as: str) -> datetime.date | None:
    if week := year_and_week(text, numbered_as == "week"):
        return datetime.date.fromisocalendar(week[0], 1, 1) + datetime.timedelta(weeks=week[1] - 1)
    if numbered := _NUMBERED.fullmatch(text) or _NUMBERED.fullmatch(numbered_as + text):
        return _numbered(numbered[1], int(numbered[2]))
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        serial = int(text[:5])
        return _SERIAL_ZERO + datetime.timedelta(serial) if serial in _SERIALS else None
    if re.fullmatch(r"(19|20)\d{6}", text):
        return datetime.date(int(text[:4]), int(text[4:6]), int(text[6:]))
    if numbered_as == "month" and (month := re.fullmatch(r"(\d{4})[m.]?(\d\d)", text)):
        return _date(month[1], month[2], "1")
    if month := re.fullmatch(r"(0?[1-9]|1[0-2]) ?[月월]", text):
        return _numbered("month", int(month[1]))
    if days := _RANGE.fullmatch(text):
        text = days[1]
    numbers = re.findall(r"\d+", text)
    names = [word for word in re.findall(r"[^\W\d_]+", text) if not _FILLERS.fullmatch(word)]
    if len(numbers) == 3:
        names = [word for word in names if plain(word) not in _LABELS]
    elif len(numbers) == 2 and names and names[-1] in _MONTH_NUMBERS:
        names = [word for word in names[:-1] if plain(word) not in _LABELS] + names[-1:]
    if not names:
        return _from_numbers(numbers, order, dotted="." in text)
    if len(names) == 1 and names[0] in _MONTH_NUMBERS:
        return _with_month(_MONTH_NUMBERS[names[0]], numbers, order, text[0].isdigit())
    return None


def year_and_week(text: str, is_week: bool) -> tuple[int, int] | None:
    """Of a week's label in small letters. 2025-14 is one only if something else says so.

    >>> year_and_week("kw 14/2025", False), year_and_week("2025-03", True)
    ((2025, 14), (2025, 3))
    """
    for spelling in _MARKED_WEEKS + _BARE_WEEKS * is_week:
        if (found := spelling.fullmatch(text)) and int(found["week"]) <= LAST_WEEK:
            return int(found["year"] or "20" + found["short"]), int(found["week"])
    return None


def clock_of(cell: Cell) -> tuple[float, bool] | None:
    """The hour of a timestamp, and whether it is marked as UTC."""
    if isinstance(cell, datetime.datetime):
        return cell.hour + cell.minute / 60, cell.utcoffset() == datetime.timedelta()
    if not (time := _TIME.search(folded(cell)[:_LONGEST_DATE])):
        return None
    hour, minute = map(int, re.findall(r"\d+", time[0])[:2])
    if re.search("[ap]m", time[0]):
        hour = hour % 12 + 12 * ("pm" in time[0])
    return hour + minute / 60, time[0].endswith(("z", "utc", "gmt", "+00:00", "+0000", "+00"))


def _numbered(word: str, number: int) -> datetime.date:
    if word.startswith("m"):
        return datetime.date(NO_YEAR + (number - 1) // 12, (number - 1) % 12 + 1, 1)
    return datetime.date(NO_YEAR, 1, 1) + datetime.timedelta(number * (1 if word[0] == "d" else 7))


def _from_numbers(numbers: list[str], order: str, dotted: bool) -> datetime.date | None:
    lengths = list(map(len, numbers))
    if len(numbers) == 2 and 4 in lengths and min(lengths) <= 2 and not dotted:
        month, year = sorted(numbers, key=len)
        return _date(year, month, "1")
    if len(numbers) != 3:
        return None
    if lengths[0] == 4:
        order = "ymd"
    elif dotted and order == "mdy":  # Nobody who writes dots puts the month first.
        return None
    part = dict(zip(order, numbers, strict=True))
    return _date(part["y"], part["m"], part["d"])


def _with_month(
    month: int, numbers: list[str], order: str, number_first: bool
) -> datetime.date | None:
    if len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _date(year, month, day)
    if not numbers:
        return datetime.date(NO_YEAR, month, 1)
    if len(numbers) > 2:
        return None
    # Jan-24 is a month and its year, or under the order mdy a month and its day.
    if len(numbers[0]) == 4 or not (number_first or order == "mdy"):
        return _date(numbers[0], month, "1")
    return datetime.date(NO_YEAR, month, int(numbers[0]))


def _date(year: str, month: str | int, day: str) -> datetime.date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
    return datetime.date(full, int(month), int(day)) if full in _YEARS else None


def is_yearless(date: datetime.date) -> bool:
    return date.year < _YEARS.start


def is_date(cell: Cell) -> bool:
    return any(parse(cell, order) for order in ORDERS)


def best_readings(cells: Sequence[Cell], order: str | None, numbered_as: str) -> list[Dates]:
    """The different ways to read most of the cells. More than one is an ambiguity."""
    readings = [
        Dates(way, [parse(cell, way, numbered_as) for cell in cells])
        for way in ([order] if order else ORDERS)
    ]
    fewest = min(reading.days.count(None) for reading in readings)
    best: list[Dates] = []
    for reading in readings:
        if reading.days.count(None) == fewest and all(reading.days != b.days for b in best):
            best.append(reading)
    return most_natural(best)


def most_natural(readings: list[Dates]) -> list[Dates]:
    return [reading for reading in readings if _is_natural(reading.days)] or readings


def _is_natural(days: list[datetime.date | None]) -> bool:
    """Whether the dates run daily, weekly, or from one first of a month to the next."""
    known = sorted({day for day in days if day})
    gaps = [(later - day).days for day, later in pairwise(known)]
    usual = median_low(gaps or [0])
    return usual in (1, 2, 3, 7, 14) or (usual <= 31 and all(day.day == 1 for day in known))
