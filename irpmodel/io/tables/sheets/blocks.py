"""A second header further down: find it, and join its block to the table by the columns' names."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import takewhile
from operator import itemgetter
from typing import TypeVar

from irpmodel.io.tables.sheets.cells import Cell, label_key, text_of
from irpmodel.io.tables.sheets.dates import is_date
from irpmodel.io.tables.sheets.grids import Row, check_size
from irpmodel.io.tables.sheets.headers import SPELLINGS, candidates
from irpmodel.io.tables.sheets.layout import Kind, is_filled, look_at, rows_below, sort_of
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import InputError, quote, quote_some

Key = TypeVar("Key", bound=Hashable)

_PLAIN_NUMBER = re.compile(r"-?\d*[.,]?\d*")
_MOST_LOOKS = 2000  # A column of numbers that holds more words than this is refused anyway.


def later_headers(rows: Sequence[Row], top: int, kind: Kind) -> list[int]:
    header = rows[top]
    names = set(map(label_key, header)) - {""}
    corner = next((i for i, cell in enumerate(rows_below(rows, top)[0]) if text_of(cell)), 0)
    corner_name = label_key(header[corner]) if corner < len(header) else ""

    def is_header(place: int) -> bool:
        row, below = rows[place], rows_below(rows, place)
        if not below or not is_filled(row[corner + 1 :]):
            return False
        opens_alike = label_key(row[corner]) == corner_name
        if opens_alike and names == set(map(label_key, row)) - {""}:
            return True
        look = look_at(row, below)
        if look.figures:
            is_marked = bool(corner_name) or not is_filled(rows[place - 1])
            is_named = look.is_series or (bool(corner_name) and look.names > 0)
            is_named |= not corner_name and kind.name == "distances"  # Its labels may be numbers.
            return opens_alike and is_marked and is_named
        shared = len(names.intersection(map(label_key, row)))
        if shared > max(1, len(names) / 2) or (opens_alike and corner_name and look.names):
            return True
        return look.is_header and (opens_alike or shared > 1 or kind.score(row, below[0]) > 1)

    found, looks = [], 0
    for place in _suspects(rows, top, corner, corner_name):
        if rows[place] == header or ((looks := looks + 1) <= _MOST_LOOKS and is_header(place)):
            found.append(place)
    return found


def _suspects(rows: Sequence[Row], top: int, corner: int, corner_name: str) -> list[int]:
    """Rows that open as the header does, or have no number in a column of numbers.

    Each distinct cell is looked at once, which spares a long table.
    """
    sample = rows_below(rows, top)
    numeric = [
        column
        for column in range(min(len(sample[0]), 20))
        if any(column < len(row) and sort_of(row[column]) == "number" for row in sample[:2])
    ]
    probe, body = numeric[-1] if numeric else corner, rows[top + 1 :]
    is_ragged = min(map(len, body)) <= max(corner, probe)

    def distinct(column: int) -> set[Cell]:
        long_enough = [row for row in body if len(row) > column] if is_ragged else body
        return set(map(itemgetter(column), long_enough))

    openings = {cell for cell in distinct(corner) if label_key(cell) == corner_name}
    strays = {
        cell
        for cell in (distinct(probe) if numeric else ())
        if not isinstance(cell, float | int)
        and not (isinstance(cell, str) and _PLAIN_NUMBER.fullmatch(cell))
        and sort_of(cell) in ("text", "date")
    }
    if not numeric:
        strays = set(rows[top]) - {""}
    if not openings and not strays and not is_ragged:
        return []
    return [
        place
        for place, row in enumerate(body, top + 1)
        if len(row) > corner
        and (row[corner] in openings or len(row) <= probe or row[probe] in strays)
    ]


def joined(blocks: list[Table], titles: list[str]) -> Table:
    """The blocks as one table. Titles that tell like blocks apart become a column."""
    table = blocks[0]
    if len(blocks) == 1:
        return table
    numbers = quote_some([block.header_number for block in blocks[1:]])
    table.reading.note(f"  further headers, each read for its own rows: row {numbers}")
    if len({tuple(map(label_key, block.header[1:])) for block in blocks}) == 1:
        corners = [text_of(block.header[0]) for block in blocks]
        titles = corners if len(set(map(label_key, corners))) > 1 else titles
        if len(set(titles)) > 1:
            name = "Year" if all(re.fullmatch(r"(19|20)\d\d", t) for t in titles) else "Block"
            table.reading.note(f"  the blocks' titles are read as a column {quote(name)}")
            corner = "" if corners == titles else table.header[0]
            for block, title in zip(blocks, titles, strict=True):
                block.header = (corner, *block.header[1:], name)
                block.rows = [(*row, title) for row in block.rows]
                block.units = block.units and [*block.units, ""]
    table.row_numbers = list(table.row_numbers)
    for block in blocks[1:]:
        _join(table, block)
    return table


def _numbered(keys: Iterable[Key]) -> list[tuple[Key, int]]:
    """Each key with how often it came before, which tells repeats apart."""
    seen: Counter[Key] = Counter()
    numbered = []
    for key in keys:
        numbered.append((key, seen[key]))
        seen[key] += 1
    return numbered


def _is_period(cell: Cell) -> bool:
    return sort_of(cell) == "number" or is_date(cell)


def _join(table: Table, block: Table) -> None:
    targets = _matching_columns(table, block)
    new = [c for c, cell in enumerate(block.header) if c not in targets and text_of(cell)]
    matched = set(targets.values())
    lost = [c for c, cell in enumerate(table.header) if c not in matched and text_of(cell)]
    changed = [*(block.header[c] for c in new), *(table.header[c] for c in lost)]
    keys = list(
        takewhile(lambda c: c in targets and not _is_period(block.header[c]), range(len(targets)))
    )
    is_beside = any(map(_is_period, changed))
    partners: list[int | None] = [None] * len(block.rows)
    if keys and (is_beside or (new and lost)):
        partners = _partners(table, block, {c: targets[c] for c in keys})
        is_beside = is_beside or None not in partners
    if lost and not is_beside:
        what = f"the header in row {block.header_number} lacks {_titles(table, lost)}"
        if new:
            raise table.error(f"{what}, and has {_titles(block, new)}; give both the same names")
        table.warn(f"{what}, so the rows below it are blank there")
    _widen(table, block, new, targets)
    rows_by_number = dict(zip(block.row_numbers, range(len(block.rows)), strict=True))
    numbers = list(table.row_numbers)
    is_aligned = list(targets.items()) == [(c, c) for c in range(len(table.header))]
    for (number, place), partner in zip(rows_by_number.items(), partners, strict=True):
        row = block.rows[place]
        if partner is not None:
            _fill(table, partner, block, place, {c: t for c, t in targets.items() if c not in keys})
            continue
        if not is_aligned:
            cells = [""] * len(table.header)
            for column, target in targets.items():
                cells[target] = row[column]
            row = tuple(cells)
        table.rows.append(row)
        numbers.append(number)
    table.row_numbers = numbers


def _titles(table: Table, columns: list[int]) -> str:
    return quote_some([text_of(table.header[column]) for column in columns], 4)


def _matching_columns(table: Table, block: Table) -> dict[int, int]:
    """The table's column for each of the block's that has its name, or a synonym of it."""
    free = {key: c for c, key in enumerate(_numbered(map(label_key, table.header)))}
    keys = _numbered(map(label_key, block.header))
    targets = {c: free.pop(key) for c, key in enumerate(keys) if key in free}
    for field in SPELLINGS if free and len(targets) < len(keys) else ():
        ours = candidates(table.header, field, {}, set(targets.values()))
        theirs = candidates(block.header, field, {}, set(targets))
        if len(ours) == len(theirs) == 1:
            # "Qty (kg)" and "Qty (t)" must not share a column.
            texts = (label_key(table.header[ours[0]]), label_key(block.header[theirs[0]]))
            if all(text.isalpha() for text in texts) or field in ("id", "date"):
                targets[theirs[0]] = ours[0]
                table.warn(
                    f"{block.title(theirs[0])} in row {block.header_number} is taken to continue "
                    f"column {table.title(ours[0])}"
                )
    if 0 not in targets and 0 not in targets.values() and _is_period(block.header[-1]):
        targets[0] = 0  # The corner of a block of dates often holds its title.
    for column, target in targets.items():
        if block.units and block.units[column] != (table.units[target] if table.units else ""):
            raise table.error(
                f"column {block.title(column)} has another unit below row {block.header_number}, "
                f"{quote(block.units[column])}; convert the blocks to one unit"
            )
    return dict(sorted(targets.items()))


def _partners(table: Table, block: Table, keys: dict[int, int]) -> list[int | None]:
    """For each row of the block, the table's row that opens with the same labels."""

    def openings(rows: list[Row], columns: Iterable[int]) -> list[tuple[tuple[str, ...], int]]:
        return _numbered(tuple(label_key(row[c]) for c in columns) for row in rows)

    places = {key: place for place, key in enumerate(openings(table.rows, keys.values()))}
    return [places.get(key) for key in openings(block.rows, keys)]


def _widen(table: Table, block: Table, new: list[int], targets: dict[int, int]) -> None:
    width = len(table.header) + len(new)
    try:
        check_size(0, width * len(table.rows))
    except InputError as error:
        raise table.error(str(error)) from None
    if new:
        targets.update((column, place) for place, column in enumerate(new, len(table.header)))
        table.header = (*table.header, *(block.header[column] for column in new))
        table.rows = [(*row, *[""] * len(new)) for row in table.rows]
        if table.units:
            table.units = [*table.units, *(block.units[c] if block.units else "" for c in new)]


def _fill(table: Table, partner: int, block: Table, place: int, targets: dict[int, int]) -> None:
    """Continue a row of the table to the right, with a row of the block."""
    cells = list(table.rows[partner])
    filled = set()
    for column, target in targets.items():
        cell = block.rows[place][column]
        if not text_of(cells[target]):
            cells[target] = cell
            filled.add(target)
        elif text_of(cell) not in ("", text_of(cells[target])) and _is_period(block.header[column]):
            fix = f"row {table.row_numbers[partner]} has another value for that: keep one"
            raise block.refuse(place, column, fix)
    table.rows[partner] = tuple(cells)
    table.continued.setdefault(table.row_numbers[partner], {})[block.row_numbers[place]] = filled
