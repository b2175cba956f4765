"""Tell a header from a title and from data, by what its cells hold and what stands below them."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice, pairwise, zip_longest
from typing import NamedTuple

from irpmodel.io.tables.sheets.cells import (
    NOTHING,
    Cell,
    folded,
    label_key,
    number_readings,
    text_of,
)
from irpmodel.io.tables.sheets.dates import is_date
from irpmodel.io.tables.sheets.grids import HEADER_ROWS, Row

_HEADER_CELLS = 2000  # Titles above a header hold far fewer, and scoring every cell is slow.
_SAMPLE_ROWS, _SAMPLE_COLUMNS = 8, 60


class Kind(NamedTuple):
    """What is looked for."""

    name: str
    score: Callable[[Row, Row], int]
    """How much the words of a row, with the row below it, fit the header; 0 for not at all."""
    wanted: str
    certain: float = float("inf")
    """A row with this score is the header, even if it looks like data."""


class Look(NamedTuple):
    """A row beside the rows below it."""

    names: int
    """Its cells that differ in sort from their column: a word over numbers, say."""
    figures: int
    """Its numbers over numbers, and its dates over dates."""
    is_full: bool
    """Whether it has a cell for nearly every column, which a title has not."""
    is_series: bool
    """Whether its numbers count periods, as 1, 2, 3 or 202501, 202502 do."""

    @property
    def is_header(self) -> bool:
        return self.is_full and self.names > 0 and not self.figures


def sort_of(cell: Cell) -> str:
    """One of "number", "date" and "text"; or empty for a blank, a dash and the like."""
    if isinstance(cell, datetime.date):
        return "date"
    if number_readings(cell) or isinstance(cell, datetime.time | datetime.timedelta):
        return "number"
    text = folded(cell)
    if text in NOTHING:
        return ""
    return "date" if re.search(r"\d", text) and is_date(cell) else "text"


def is_filled(row: Row) -> bool:
    """A code fence, left by copying from a chat, fills nothing."""
    return any(text_of(cell) not in ("", "```") for cell in row)


def rows_below(rows: Sequence[Row], place: int) -> list[Row]:
    near = rows[place + 1 : place + 1 + HEADER_ROWS]
    return list(islice(filter(is_filled, near), _SAMPLE_ROWS))


def look_at(row: Row, below: Sequence[Row]) -> Look:
    columns = zip_longest(*(cells[:_SAMPLE_COLUMNS] for cells in (row, *below)), fillvalue="")
    names = figures = used = unnamed = 0
    is_dated = False
    for cell, *under in columns:
        sorts = Counter(filter(None, map(sort_of, under)))
        own, usual = sort_of(cell), max(sorts, key=sorts.__getitem__, default="")
        if not usual:
            continue
        is_corner = not used and not text_of(cell) and sorts.total() == len(under)
        used += 1
        # Rows further down may belong to a wider block.
        unnamed += not own and not is_corner and bool(sort_of(under[0]))
        names += is_corner or (own in ("text", "date") and usual not in ("text", own))
        figures += own == usual != "text"
        is_dated |= own == usual == "date"
    is_full = used > 1 and is_filled(row[1:]) and unnamed <= used // 4
    if is_dated:  # A date among dates is a record, whatever stands beside it.
        return Look(0, figures, is_full, is_series=False)
    return Look(names, figures, is_full, _is_series(row))


def _is_series(row: Row) -> bool:
    numbers = [min(found.values()) for c in row[:_SAMPLE_COLUMNS] if (found := number_readings(c))]
    steps = [later - value for value, later in pairwise(numbers)]
    if not steps or not all(value.is_integer() for value in numbers):
        return False
    if set(steps) in ({1}, {-1}):
        return len(numbers) > 2 or min(numbers) > 0
    in_order = min(steps) > 0 or max(steps) < 0
    return in_order and min(numbers) > max(1900, 0.9 * max(numbers))


def best_header(rows: Sequence[Row], kind: Kind) -> tuple[int, int | None]:
    """The header's score and place. With a score of 0 its words are new to us, or it is absent."""
    filled, cells = [], 0
    for place, row in enumerate(rows[:HEADER_ROWS]):
        if is_filled(row):
            filled.append(place)
            cells += len(row) - row.count("")
        if cells > _HEADER_CELLS and len(filled) > 3:
            break
    below = [*(rows[place] for place in filled[1:]), ()]
    scores = {p: kind.score(rows[p], row) for p, row in zip(filled, below, strict=False)}

    def look(place: int) -> Look:
        # The last row has only the rows above it to be compared with.
        return look_at(rows[place], rows_below(rows, place) or [rows[p] for p in filled[-2:-1]])

    by_sight = next((p for p in filled[:-1] if look(p).is_header), None)
    for place in sorted(filter(scores.__getitem__, filled), key=lambda p: -scores[p]):
        is_first = by_sight is None or place <= by_sight
        if scores[place] >= kind.certain or _may_head(look(place), scores[place], is_first):
            return scores[place], _first_block(rows, scores, place)
    return 0, by_sight


def _first_block(rows: Sequence[Row], scores: dict[int, int], best: int) -> int:
    """The best header may be a later block's, as when that has more dates."""
    keys = list(map(label_key, rows[best][:_SAMPLE_COLUMNS]))
    for above, under in pairwise(place for place in scores if place < best):
        own = list(map(label_key, rows[above][:_SAMPLE_COLUMNS]))
        is_akin = own[0] == keys[0] or len(set(own) & set(keys) - {""}) > 1 or scores[above] > 1
        if scores[above] and is_akin:
            look = look_at(rows[above], rows_below(rows[:best], above))
            sorts = list(map(sort_of, rows[under][:_SAMPLE_COLUMNS]))
            has_records = "number" in sorts and sorts.count("") <= len(sorts) / 2
            if has_records and look.is_full and (look.names or look.is_series):
                return above
    return best


def _may_head(look: Look, score: int, is_first: bool) -> bool:
    """One familiar word can be chance, as "Depot" is in a row of data."""
    if score == 1:
        return look.is_header or (is_first and not look.figures)
    return not look.figures or look.names > 0 or (look.is_series and (is_first or score > 2))


def first_data_row(rows: Sequence[Row]) -> int | None:
    """Where a table without a header starts."""
    for place, row in enumerate(rows[:HEADER_ROWS]):
        look = look_at(row, rows_below(rows, place))
        if look.figures and sum(map(bool, map(text_of, row))) > 1:
            return place
    return None
