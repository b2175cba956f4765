"""What a header says of its figures: unit, period, currency and scale."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from irpmodel.io.tables.sheets import unit_words

_LONGEST_HEADER = 200
_LONGEST_ABBREVIATION = 3
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?!L\b)(?=[A-Z])")  # kL is one word.
_FIXED_IN_A_YEAR = {"month": 12, "quarter": 4, "year": 1}
_DAYS = {"day": 1, "week": 7, "fortnight": 14}


class Unit(NamedTuple):
    name: str
    dimension: str
    """One of length, time, mass, volume, count, percent and angle."""
    size: float
    """In km, hours, kg or litres."""


class Period(NamedTuple):
    name: str
    """One of day, week, fortnight, month, quarter and year."""
    length: float = 1
    """As the 4 in "per 4 weeks"."""

    def a_year(self, days_per_year: float) -> float:
        """How many such periods a year has."""
        whole = _FIXED_IN_A_YEAR.get(self.name) or days_per_year / _DAYS[self.name]
        return whole / self.length

    def __str__(self) -> str:
        return self.name if self.length == 1 else f"{self.length:g} {self.name}s"


@dataclass
class Measure:
    """All that a header says. "Holding cost (EUR/kg/week)" has a currency, `per` and a period."""

    subject: list[str] = field(default_factory=list)
    """The words that name the figure."""
    unit: Unit | None = None
    per: Unit | None = None
    period: Period | None = None
    currency: str | None = None
    scale: float = 1
    days_a_week: float | None = None
    """From a remark such as "5 days a week"."""
    unknown: list[str] = field(default_factory=list)
    """Words in the place of a unit that are not understood, or that contradict earlier ones."""

    @property
    def dimension(self) -> str | None:
        return self.unit.dimension if self.unit else None

    @property
    def span(self) -> Period | None:
        """The period of a rate, which "Demand (week)" names without a "per"."""
        return self.period or (
            Period(self.unit.name) if _is_period(self.unit) and self.unit else None
        )


def plain(text: str) -> str:
    """In small letters, without accents, and with a space between the words of camelCase."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text)
        text = "".join(char for char in text if not unicodedata.combining(char))
    return _CAMEL_HUMP.sub(" ", text).casefold()


_UNITS = {
    word: Unit(name, dimension, size)
    for dimension, units in unit_words.UNITS.items()
    for name, (size, spellings) in units.items()
    for word in plain(f"{name} {spellings}").split()
}
_PERIODS = {
    word: name for name, words in unit_words.PERIODS.items() for word in plain(words).split()
}
_SCALES = {word: size for size, words in unit_words.SCALES.items() for word in words.split()}
_CURRENCIES = set(plain(unit_words.CURRENCIES).split())
_PER, _FILLERS = set(unit_words.PER.split()), set(unit_words.FILLERS.split())
_TOKEN = re.compile(r"\d+(?:\.\d+)?|m3|wgs84|[^\W\d_]+|[^\w\s]")
_OPEN_DAYS = re.compile(r"\b([1-7])[ -]?(?:days?|d) ?(?:a |per |/ ?)?(?:week|wk)\b")
_REWRITTEN = (
    (r"\bp[./]([aw])\b\.?", r" p\1 "),
    (r"\bp/(?=day|week|month|year|d\b|m\b)|[每毎]", " per "),
    (r"\b(d|day|wk|week|yr|a) ?[-\u2212]1\b", r" per \1 "),
    (r"([日週月年])[間次]|([日週月年])あたり", r" per \1\2 "),
    (r"\b(?:half[ -]?year(?:ly)?|semi[ -]?annual(?:ly)?)\b", " per 6 months "),
    (r"\b(?:mm|min):ss\b(?<!:mm:ss)", " minutes "),
    (r"\b10\^3\b", " thousand "),
    (r"\bx ?100\b(?![,. ']?0)", " hundred "),
    (r"\b(?:bi|two|2)[ -]?weekly\b|\beow\b", " fortnightly "),
    (r"\ba (?=(day|week|fortnight|month|quarter|year)\b)", " per "),
    (r"(?:\bx ?)?(?<![\d.,])(?:1[,. ']?)?000[,. ']?000s?\b", " million "),
    (r"(?:\bx ?)?(?<![\d.,])(?:1[,. ']?)?000(?:'?s)?\b", " thousand "),
    (r"\b[kt](?=eur|usd|gbp|chf)|\bk ?(?=[$€£])|(?<=[$€£])k\b", " thousand "),
    (r"\bwgs[ -]?84\b|\bepsg:? ?4326\b", " wgs84 "),
    (r"\b(?:h?h:mm(?::ss)?)", " hours "),
    (r"\b(?:fy ?\d\d(?:\d\d)?|(?:19|20)\d\d)(?:[-/]\d\d(?:\d\d)?)?\b", " "),  # a calendar year
    (r"\bper cent\b", " % "),
    (r"\bcubic met(?:re|er)s?\b", " m3 "),
)


@lru_cache(maxsize=4096)
def measure_of(header: str) -> Measure:
    """Read a header. The answer is shared between callers, so leave it as it is.

    >>> said = measure_of("Demand ('000 kg/d, chilled)")
    >>> said.subject, said.scale, said.unit.name, said.period.name, said.unknown
    (['demand'], 1000.0, 'kg', 'day', ['chilled'])
    """
    said = Measure()
    text = plain(header[:_LONGEST_HEADER]).replace("_", " ")
    text = re.sub(r"\bmon(?:day)? ?[-\u2013] ?fri(?:day)?\b", "5 days a week", text)
    text = re.sub(r"\bmon(?:day)? ?[-\u2013] ?sat(?:urday)?\b", "6 days a week", text)
    if (open_days := _OPEN_DAYS.search(text)) is not None:
        said.days_a_week = float(open_days[1])
        text = _OPEN_DAYS.sub(" ", text)
    for pattern, replacement in _REWRITTEN:
        text = re.sub(pattern, replacement, text)
    for part, is_name in _parts(text):
        _read_part(said, _TOKEN.findall(part), is_name)
    return said


def outside_brackets(header: str) -> str:
    """The header without what stands in brackets of any script."""
    return " ".join(part for part, is_name in _parts(header, commas="") if is_name)


def _parts(text: str, commas: str = ",;、") -> list[tuple[str, bool]]:
    """The pieces between brackets and commas, and whether each belongs to the figure's name."""
    parts, depth, is_past_comma = [("", True)], 0, False
    for char in text:
        step = {"Ps": 1, "Pe": -1}.get(unicodedata.category(char), 0)
        step = step or {"<": 1, "«": 1, ">": -1, "»": -1}.get(char, 0)
        if step or char in commas:
            depth = max(depth + step, 0)
            is_past_comma |= not step and not depth
            parts.append(("", not depth and not is_past_comma))
        else:
            parts[-1] = (parts[-1][0] + char, parts[-1][1])
    return parts


def _read_part(said: Measure, tokens: list[str], is_name: bool) -> None:
    tokens = [t for t in tokens if t[0].isalnum() or t in "/%°" or _is_currency(t)]
    is_divisor, number = False, None
    for place, token in enumerate(tokens):
        following = tokens[place + 1] if place + 1 < len(tokens) else ""
        if token in _PER and following:
            is_divisor = True
        elif token[0].isdecimal() and _is_period(_UNITS.get(following)) and float(token):
            number = float(token)
        elif token == "100" and following in _UNITS:
            _take(said, "hundred", is_divisor, None)
        elif is_name and not is_divisor and _is_part_of_name(said, token, following):
            said.subject.append(token)
        else:
            word = "year" if token == "a" and is_divisor and not following else token
            is_understood = _take(said, word, is_divisor, number)
            if is_name and not is_divisor and not is_understood:
                said.subject.append(token)
            elif not is_understood and token not in _FILLERS:
                said.unknown.append(token)
            number = None


def _is_part_of_name(said: Measure, token: str, following: str) -> bool:
    """ "Min" opens "Min frequency" as a word, and ends "Service time min" as a unit."""
    if token == "y" or (token in _UNITS and _UNITS[token].name == "trips"):
        return True
    is_short = token.isascii() and token.isalpha() and len(token) <= _LONGEST_ABBREVIATION
    is_last = bool(said.subject) and (not following or following in _PER or following in _UNITS)
    is_clear = token in ("km", "kg", "kgs", "lbs", "pcs", "day", "wk", "yr") or _is_currency(token)
    return is_short and not is_last and not is_clear


def _take(said: Measure, word: str, is_divisor: bool, number: float | None) -> bool:
    """Put a word into its place, and say whether it has one."""
    unit = _UNITS.get(word)
    if word in _PERIODS:
        _set(said, "period", Period(_PERIODS[word]), word)
    elif unit and _is_period(unit) and (is_divisor or number or _is_other(said.unit)):
        _set(said, "period", Period(unit.name, number or 1), word)
    elif unit and is_divisor:
        _set(said, "per", unit, word)
    elif unit:
        if said.unit and _is_period(said.unit) and _is_other(unit):  # as in "Week sales (kg)"
            _set(said, "period", Period(said.unit.name), word)
            said.unit = None
        if said.unit and said.unit.name == "units":  # which any other unit makes precise
            said.unit = None
        if not (said.unit and unit.name == "units"):
            _set(said, "unit", unit, word)
    elif word in _SCALES:
        said.scale *= 1 / _SCALES[word] if is_divisor else _SCALES[word]
    elif _is_currency(word):
        said.currency = said.currency or word.upper()
    else:
        return False
    return True


def _set(said: Measure, name: str, value: Unit | Period, word: str) -> None:
    earlier = getattr(said, name)
    if earlier is None:
        setattr(said, name, value)
    elif isinstance(value, Period) and value.a_year(364) == earlier.a_year(364):
        return  # "Annual demand (52 weeks)" says one thing twice.
    elif earlier != value:
        said.unknown.append(word)


def _is_period(unit: Unit | None) -> bool:
    return unit is not None and (unit.name in _DAYS or unit.name in _FIXED_IN_A_YEAR)


def _is_other(unit: Unit | None) -> bool:
    return unit is not None and not _is_period(unit)


def _is_currency(token: str) -> bool:
    return token in _CURRENCIES or unicodedata.category(token[0]) == "Sc"
