"""Find a table in a file or a data frame: its delimiter or sheet, its header and its rows."""

import os
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from irpmodel.errors import InputError, printable, quote, quote_some, suggest
from irpmodel.io.encoding import decode
from irpmodel.io.files import naming, read_bytes
from irpmodel.io.tables import grids
from irpmodel.io.tables.cells import folded, number_readings, text_of
from irpmodel.io.tables.grids import HEADER_ROWS, Row
from irpmodel.io.tables.headers import is_unit
from irpmodel.io.tables.reading import Reading
from irpmodel.io.tables.table import Table
from irpmodel.io.tables.workbook import Sheet, is_workbook, read_sheets

_HEADER_CELLS = 2000  # Titles above a header hold far fewer, and scoring every cell is slow.
_SHEET_NAMES = {
    "sites": ("site", "store", "location", "customer", "retailer", "shop"),
    "history": ("history", "sales", "demand", "order"),
    "distances": ("dist", "matrix", "road"),
    "plan": ("stop", "plan", "route"),
}


class Kind(NamedTuple):
    """What is looked for."""

    name: str
    score: Callable[[Row, Row], int]
    """How much a row, with the row below it, looks like the header; 0 for not at all."""
    wanted: str


class Source(NamedTuple):
    """A file's name and bytes, or a name and a data frame."""

    name: str
    content: Any


def source_name(source: Any, kind: str) -> str:
    is_path = isinstance(source, str | os.PathLike)
    return printable(str(source)) if is_path else f"the {kind} data frame"


def load(source: Any, kind: str) -> Source:
    name = source_name(source, kind)
    with naming(name):
        return Source(name, read_bytes(source) if isinstance(source, str | os.PathLike) else source)


def source_text(source: Source, reading: Reading) -> str:
    return decode(source.content, reading.encoding, lambda t: reading.warn(f"{source.name}: {t}"))


def open_table(source: Source, kind: Kind, reading: Reading) -> Table:
    name, delimiter, first_number = source.name, "", 1
    with naming(source.name):
        if not isinstance(source.content, bytes):
            rows, first_number = grids.frame_rows(source.content), 0
        elif is_workbook(source.content):
            sheet = _sheet(source, kind, reading)
            name, rows = f"{name}, sheet {quote(sheet.name)}", sheet.rows
        else:
            rows, delimiter = _delimited(source, kind, reading)
    with naming(name):
        top = _header_place(rows, kind)
        places = _data_places(rows, top)
        if delimiter:
            _check_widths(rows, top, places, delimiter)
    reading.note(f"{kind.name.capitalize()}: {name}")
    width = len(rows[top])
    body = [rows[place] for place in places]
    body = [row if len(row) == width else (*row, *[""] * width)[:width] for row in body]
    numbers = [place + first_number for place in places]
    table = Table(name, rows[top], top + first_number, body, numbers, delimiter, reading)
    _absorb_units(table)
    table.drop_totals()
    return table


def _delimited(source: Source, kind: Kind, reading: Reading) -> tuple[list[Row], str]:
    text = source_text(source, reading)
    delimiter = max(
        grids.delimiters(text), key=lambda mark: _best_header(grids.first_rows(text, mark), kind)[0]
    )
    return grids.all_rows(text, delimiter), delimiter


def _sheet(source: Source, kind: Kind, reading: Reading) -> Sheet:
    if source.name not in reading.workbooks:
        reading.workbooks[source.name] = read_sheets(source.content)
    sheets: list[Sheet] = reading.workbooks[source.name]
    if wanted := reading.sheets.get(kind.name):
        for sheet in sheets:
            if folded(sheet.name) == folded(wanted):
                return sheet
        raise InputError(
            f"it has no sheet {quote(wanted)}; {suggest(wanted, (s.name for s in sheets))}"
        )
    scored = [(_best_header(s.rows, kind)[0], s) for s in sheets if s.rows and not s.hidden]
    if not scored:
        raise InputError(f"the workbook is empty; give {kind.wanted}")
    # One familiar word can be chance, and counts only when no sheet has more.
    needed = min(2, max(score for score, _ in scored))
    fitting = [sheet for score, sheet in scored if score >= needed]
    named = [s for s in fitting if any(word in folded(s.name) for word in _SHEET_NAMES[kind.name])]
    if len(named or fitting) > 1:
        raise InputError(
            f"each of the sheets {quote_some([sheet.name for sheet in named or fitting])} could "
            f"hold the {kind.name}; choose with --sheet {kind.name}=NAME"
        )
    return (named or fitting)[0]


def _best_header(rows: list[Row], kind: Kind) -> tuple[int, int]:
    """The score and the place of the first row that looks most like the header."""
    filled, cells = [], 0
    for place, row in enumerate(rows[:HEADER_ROWS]):
        if _is_filled(row):
            filled.append(place)
            cells += len(row) - row.count("")
        if cells > _HEADER_CELLS and len(filled) > 3:
            break
    below = [*(rows[place] for place in filled[1:]), ()]
    scores = [(kind.score(rows[p], row), p) for p, row in zip(filled, below, strict=False)]
    return max(scores, key=lambda pair: pair[0], default=(0, -1))


def _header_place(rows: list[Row], kind: Kind) -> int:
    score, place = _best_header(rows, kind)
    if place < 0:
        raise InputError(f"it is empty; give {kind.wanted}")
    if not score:
        place = max(range(len(rows[:5])), key=lambda i: sum(map(bool, map(text_of, rows[i]))))
        found = quote_some([text for cell in rows[place] if (text := text_of(cell))])
        raise InputError(
            f"no row is a header that fits (row {place + 1} has {found}); give {kind.wanted}"
        )
    return place


def _data_places(rows: list[Row], top: int) -> list[int]:
    """Blank rows, and the header again where exports were joined, hold no data."""
    header = rows[top]
    # Only a row that opens like one of those needs a closer look, which spares a long table.
    openings = {row[0] for row in rows if row}
    doubtful = {cell for cell in openings if cell == header[0] or not _is_filled([cell])}
    places = [
        place
        for place, row in enumerate(rows[top + 1 :], top + 1)
        if row and (row[0] not in doubtful or (row != header and _is_filled(row)))
    ]
    if not places:
        raise InputError(f"there are no rows below the header in row {top + 1}; add them")
    return places


def _is_filled(row: Row) -> bool:
    """A code fence, left by copying from a chat, fills nothing."""
    return any(text_of(cell) not in ("", "```") for cell in row)


def _check_widths(rows: list[Row], top: int, places: list[int], delimiter: str) -> None:
    """A delimiter inside an unquoted cell, as in 1,200, moves the cells after it."""
    width = len(rows[top])
    usual = Counter(len(rows[place]) for place in places).most_common(1)[0][0]
    for place in places:
        row = rows[place]
        if len(row) > width and (len(row) > usual or any(map(text_of, row[width:]))):
            raise InputError(
                f"row {place + 1} has {len(row)} cells and the header has {width}: "
                f"{quote(delimiter.join(row))}; put quotes around a cell that contains "
                f"{quote(delimiter)}, or add the missing header"
            )


def _absorb_units(table: Table) -> None:
    """Set aside a row of units, such as "km" or "per week" above numbers."""
    if len(table.rows) < 2:
        return
    units = [text_of(cell) for cell in table.rows[0]]

    def fits(column: int, text: str) -> bool:
        if text[0] in "([":
            return True
        is_over_numbers = any(number_readings(row[column]) for row in table.rows[1:4])
        return is_over_numbers and (is_unit(text) or not units[0])

    has_digits = any(map(str.isdecimal, "".join(units)))
    if not has_digits and all(fits(column, text) for column, text in enumerate(units) if text):
        table.reading.note(f"  row {table.row_numbers[0]} holds units")
        table.units = [unit.strip("()[]") for unit in units]
        table.rows, table.row_numbers = table.rows[1:], table.row_numbers[1:]
