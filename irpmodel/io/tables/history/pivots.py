"""A pivot table writes a store or a date once, and leaves it blank in the rows below."""

from itertools import pairwise

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.sheets.cells import Cell, text_of
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.vocabulary import TOTAL

_LEVELS = 4
_SAMPLE_ROWS = 2000
_NO_LABELS = (
    words.STATUS,
    words.HOLIDAY,
    words.LOAD,
    words.SALES,
    words.RETURN,
    words.CANCELLED,
    words.STOCK_OUT,
)


def fill_labels(table: Table) -> None:
    """Fill the blanks in the first columns, as far as these are laid out in that way."""
    for column in range(min(_LEVELS, len(table.header) - 2)):
        if not _is_outline(
            [text_of(row[column]) for row in table.rows[:_SAMPLE_ROWS]], column == 0
        ):
            return
        header = table.caption(column)
        if any(kind.occur_in(header) for kind in _NO_LABELS):
            return
        table.reading.note(f"  a blank in column {table.title(column)} repeats the cell above")
        label: Cell = ""
        for place, row in enumerate(table.rows):
            if text_of(row[column]):
                label = row[column]
            elif not any(map(TOTAL.occur_in, row[:column])):
                table.rows[place] = (*row[:column], label, *row[column + 1 :])


def _is_outline(texts: list[str], is_outermost: bool) -> bool:
    """A list in which some labels are just missing has fewer blanks, or repeats a label."""
    labels = [text for text in texts if text and not TOTAL.occur_in(text)]
    is_sparse = texts.count("") >= max(len(labels), 2) and bool(texts[0])
    if is_outermost:
        return is_sparse and len(set(labels)) == len(labels)
    return is_sparse and all(label != following for label, following in pairwise(labels))
