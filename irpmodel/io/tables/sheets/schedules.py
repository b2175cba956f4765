"""How often something happens, as planners write it: weekdays, "twice a week", "every 14 days"."""

import math
import re

from irpmodel.io.tables.sheets.cells import DASHES, Cell, number_readings, text_of
from irpmodel.io.tables.sheets.headers import words
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import Measure, Period, measure_of, plain
from irpmodel.problem.errors import quote_some

_NAMES = (
    "monday mondays mon mo m montag lundi lun lunes lunedi maandag ma пн 月",
    "tuesday tuesdays tues tue tu t dienstag di mardi mar martes martedi dinsdag вт 火",
    "wednesday wednesdays weds wed we w mittwoch mi mercredi mer miercoles mie woensdag wo ср 水",  # noqa: RUF001
    "thursday thursdays thurs thur thu th r donnerstag do jeudi jeu jueves jue donderdag чт 木",
    "friday fridays fri fr f freitag vendredi ven viernes vie venerdi vrijdag vr пт 金",
    "saturday saturdays sat sa samstag samedi sam sabado sab zaterdag za сб 土",  # noqa: RUF001
    "sunday sundays sun su sonntag so dimanche dim domingo dom zondag zo вс 日",
)
DAY_OF = {name: day for day, names in enumerate(_NAMES) for name in names.split()}
_GROUPS = {
    "weekdays": "mon-fri",
    "weekends": "sat-sun",
    "weekend": "sat-sun",
    "mwf": "m w f",
    "tth": "t th",
    "mtwtf": "mon-fri",
}
_TIMES = {"once": "1", "twice": "2", "thrice": "3", "other": "2", "second": "2", "third": "3"} | {
    word: str(number)
    for number, word in enumerate(("one", "two", "three", "four", "five", "six", "seven"), 1)
}
_PLURALS = {"d", "days", "weeks", "wks", "months", "tage", "jours", "dias", "interval", "between"}
_EVERY_WEEKS = {
    weeks: re.compile(rf"/ ?{weeks}$|week \d of {weeks}$|every ({words})( weeks?)?\b|{adverb}")
    for weeks, words, adverb in (
        (2, "2nd|2|two|other|second", r"fortnightly|bi-?weekly|\b(alternate|odd|even)\b( weeks)?"),
        (4, "4th|4|four|fourth", "4-weekly"),
    )
}
_FULL_YEAR = 48 * 7
_LONGEST_PHRASE = 100


def periods_in_year(period: Period, days_per_year: float) -> float:
    """A year of 260 working days still has 52 weeks."""
    is_working_year = days_per_year < _FULL_YEAR and period.name != "day"
    return period.a_year(364 if is_working_year else days_per_year)


def weekdays_in(cell: Cell) -> tuple[int, ...]:
    """The weekdays that a cell lists, from 0 for Monday; none if it holds anything else.

    >>> weekdays_in("Mon, Thu"), weekdays_in("Fri-Mon"), weekdays_in("North")
    ((0, 3), (0, 4, 5, 6), ())
    """
    text = plain(text_of(cell)[:_LONGEST_PHRASE])
    text = re.sub(r"\w+", lambda word: _GROUPS.get(word[0], word[0]), text)
    text = re.sub(
        r"\b(to|through|thru|bis)\b|\u2013",
        "-",
        re.sub(r"\b(and|und|et|y|e|en|every|only)\b", " ", text),
    )
    tokens = re.findall(r"\w+|-", text)
    names = [token for token in tokens if token != "-"]
    if not names or not all(name in DAY_OF for name in names):
        return ()
    days = [DAY_OF[name] for name in names]
    # Two days with a dash are a range; more, as in Mon-Wed-Fri, are a list.
    for place in range(1, len(tokens) - 1):
        if (
            tokens[place] == "-"
            and "-" not in tokens[max(place - 2, 0) : place] + tokens[place + 1 : place + 3]
        ):
            first, last = DAY_OF[tokens[place - 1]], DAY_OF[tokens[place + 1]]
            days += [(first + step) % 7 for step in range((last - first) % 7)]
    return tuple(sorted(set(days)))


def pattern_in(cell: Cell) -> tuple[tuple[int, ...], int]:
    """The weekdays that a cell lists, and after how many weeks they come round again.

    >>> pattern_in("Mon/Thu"), pattern_in("Thu/2"), pattern_in("Thu every 4 weeks")
    (((0, 3), 1), ((3,), 2), ((3,), 4))
    """
    text = plain(text_of(cell)[:_LONGEST_PHRASE])
    for weeks, phrase in _EVERY_WEEKS.items():
        if phrase.search(text):
            return weekdays_in(phrase.sub(" ", text)), weeks
    return weekdays_in(cell), 1


def trips_in_words(cell: Cell, days_per_year: float) -> float | None:
    """The trips a year that a phrase such as "weekly", "3x a week" or "Mon, Thu" stands for."""
    if number_readings(cell):
        return None
    days, weeks = pattern_in(cell)
    if days:
        return len(days) / weeks * periods_in_year(Period("week"), days_per_year)
    text = re.sub(
        r"[a-z]+", lambda word: _TIMES.get(word[0], word[0]), plain(text_of(cell)[:_LONGEST_PHRASE])
    )
    text = re.sub(
        r"\b(\d+)[ -]weekly|(?<=every )(\d+)(?:nd|rd|th)\b",
        lambda m: f"every {m[1]} weeks" if m[1] and "-" in m[0] else m[2] or m[0],
        text,
    )
    times = re.match(r"(\d+(?:\.\d+)?) ?(?:x|\u00d7|times?|days?(?= ?(?:a |per |/)))?", text)
    said = measure_of(f"({text[times.end() :] if times else text})")
    if said.unknown or not said.period or said.dimension not in (None, "count"):
        return None
    return float(times[1] if times else 1) * periods_in_year(said.period, days_per_year)


def header_measure(table: Table, column: int) -> Measure:
    """What a column's header says, together with the row of units below it."""
    return measure_of(
        f"{text_of(table.header[column])} ({table.units[column] if table.units else ''})"
    )


def warn_of_unknown_words(table: Table, column: int, unknown: list[str], read_as: str) -> None:
    if unknown:
        table.warn(
            f"{quote_some(unknown)} in the header {table.title(column)} is not understood, and the "
            f"column is read {read_as}; if that is wrong, convert the column or reword its header"
        )


def frequencies(table: Table, column: int, rows: list[int], days_per_year: float) -> list[float]:
    """A column's trips a year, from numbers, words, or the days between trips; NaN where blank."""
    said = header_measure(table, column)
    if said.dimension == "percent" or (said.dimension == "time" and not said.span):
        raise table.error(
            f"column {table.title(column)} is no frequency; "
            "give trips a year or a week, or the days between trips"
        )
    cells = {table.rows[row][column] for row in rows}
    phrases = {
        cell: trips for cell in cells if (trips := trips_in_words(cell, days_per_year)) is not None
    }
    if any(re.search("bi-?weekly", plain(text_of(cell))) for cell in phrases):
        table.warn('"biweekly" is read as every 2 weeks; if it is not, write "twice a week"')
    numbered = [row for row in rows if table.rows[row][column] not in phrases]
    for row in numbered:
        if text_of(table.rows[row][column])[:1].isalpha():
            fix = 'give a number, weekdays, or words such as "twice a week" or "every 2 weeks"'
            raise table.refuse(row, column, fix)
    values = table.numbers(column, numbered, DASHES).tolist()
    named = set(words(table.caption(column)))
    is_every = "every" in named and not any(map(str.isdecimal, named))  # "every n days"
    is_interval = "interval" in named or bool(named & _PLURALS and (not said.period or is_every))
    period = said.span or Period("day" if is_interval else "year")
    factor = periods_in_year(period, days_per_year)
    read_as = f"as the {period}s between trips" if is_interval else f"as trips per {period}"
    if any(not math.isnan(value) for value in values):
        unknown = [word for word in said.unknown if word not in ("between", "n", "interval")]
        warn_of_unknown_words(table, column, unknown, read_as)
        if is_interval or factor != 1:
            table.reading.note(f"  column {table.title(column)} is read {read_as}")
    yearly = [factor / value if is_interval and value else factor * value for value in values]
    found = dict(zip(numbered, yearly, strict=True))
    return [found[row] if row in found else phrases[table.rows[row][column]] for row in rows]
