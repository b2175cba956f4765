"""A square of numbers, with labels on two sides, on one or on none, matched to the sites."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irpmodel.io.tables.matrices.no_road import Values
from irpmodel.io.tables.sheets.cells import Cell, text_of
from irpmodel.io.tables.sheets.labels import UNKNOWN, Labels
from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.problem.errors import InputError, counted, quote, quote_some

_COUNTER = re.compile(r"(?:[A-Za-z]{1,6}[ _.]?)?(\d{1,6})")


class Side(NamedTuple):
    """The labels of the rows, or of the columns, and what the user calls each one's place."""

    labels: Sequence[Cell]
    numbers: Sequence[int]


class Square(NamedTuple):
    values: Values
    top: Side | None = None
    left: Side | None = None
    captions: Sequence[str] = ()
    """What is written above it, and in its corner."""
    may_be_an_answer: bool = False
    """Of a routing service, which gives metres and seconds without saying so."""


class Matcher(NamedTuple):
    """Puts the rows and columns of the matrix `name` in the order of `labels`."""

    name: str
    labels: Labels
    listed: Sequence[str]
    """The id in each row of the table of sites, with those that are left out."""
    reading: Reading

    def error(self, complaint: str) -> InputError:
        return InputError(f"{self.name}: {complaint}")

    def warn(self, text: str) -> None:
        self.reading.warn(f"{self.name}: {text}")

    def arrange(self, square: Square) -> Values:
        top, left = (
            side if side and not self.only_counts(side.labels) else None
            for side in (square.top, square.left)
        )
        height, width = square.values.shape
        if top and left:
            columns, rows = self.places(top, "column"), self.places(left, "row")
        elif height != width:
            raise self.error(
                f"it has {counted(height, 'row')} and {counted(width, 'column')} of numbers; give "
                "a row and a column for each site, or label both with the sites' ids"
            )
        elif side := top or left:
            rows = columns = self.places(side, "column" if top else "row")
            self.reading.note("  it has labels on one side, which hold for the other too")
        else:
            rows = columns = self._in_listed_order(height)
        self.note_square(side.labels if (side := left or top) else ())
        if rows == columns == list(range(max(height, width))):
            return square.values
        return square.values[np.ix_(rows, columns)]

    def note_square(self, labels: Sequence[Cell]) -> None:
        sites = counted(len(self.labels.ids), "site")
        self.reading.note(f"  a square table of {sites}, from the row to the column")
        self.note_strangers([cell for cell in labels if self.labels.find(cell) == UNKNOWN])

    def note_strangers(self, cells: Sequence[Cell]) -> None:
        names = [text for cell in dict.fromkeys(cells) if (text := text_of(cell))]
        left_out = set(self.listed)
        if names := [name for name in names if name not in left_out]:
            self.warn(
                f"left out, as not among the sites: {quote_some(names)}; correct any misspelt"
            )

    def places(self, side: Side, what: str) -> list[int]:
        """Each site's one row or column."""
        ids = self.labels.ids
        places: dict[int, int] = {}
        for place, site in enumerate(self.labels.find_all(side.labels).tolist()):
            if site != UNKNOWN and places.setdefault(site, place) != place:
                raise self.error(
                    f"{what}s {side.numbers[places[site]]} and {side.numbers[place]} are both "
                    f"{quote(ids[site])}; keep one"
                )
        if not places:
            raise self.error(
                f"no {what} is labelled with a site, such as {quote_some(ids, 3)} (they open with "
                f"{quote_some(list(map(text_of, side.labels[:4])))}); use the sites' ids, or give "
                f"{len(ids):,} rows of {len(ids):,} numbers alone, with 0 on the diagonal"
            )
        if missing := [id for site, id in enumerate(ids) if site not in places]:
            raise self.error(
                f"there is no {what} for {quote_some(missing)}; add it, or correct its label"
            )
        return [places[site] for site in range(len(ids))]

    def only_counts(self, cells: Sequence[Cell]) -> bool:
        """Whether these are not ids, but 0, 1, 2 or V1, V2, V3, as pandas and R write them."""
        matches = [_COUNTER.fullmatch(text_of(cell)) for cell in cells]
        numbers = [int(match[1]) for match in matches if match]
        if numbers not in (list(range(len(cells))), list(range(1, len(cells) + 1))):
            return False
        sites: NDArray[np.intp] = self.labels.find_all(cells)
        if len(cells) != len(self.listed) or (sites != UNKNOWN).sum() == len(self.labels.ids):
            return False
        # Numbers that are ids too must agree with the order, unless the ids just count from 1.
        pairs = zip(sites.tolist(), self.listed, strict=True)
        agree = all(site == UNKNOWN or self.labels.ids[site] == id for site, id in pairs)
        return agree or list(self.listed) == [str(number + 1) for number in numbers]

    def _in_listed_order(self, size: int) -> list[int]:
        ids, kept = self.labels.ids, set(self.labels.ids)
        order = self.listed if size == len(self.listed) else [i for i in self.listed if i in kept]
        if size != len(order):
            raise self.error(
                f"it has no labels and {counted(size, 'row')}, but there are {len(ids):,} sites "
                "with the depot; give a row and a column for each, or label them with their ids"
            )
        said = f"it has no labels, and is read in the order of the sites: {quote_some(order, 4)}"
        if order[0] == ids[0]:
            self.reading.note(f"  {said}")
        else:
            self.warn(f"{said}; if its first row is the depot's, move the depot to the top")
        places = {id: place for place, id in enumerate(order)}
        return [places[id] for id in ids]
