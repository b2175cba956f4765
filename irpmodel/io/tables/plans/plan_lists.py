"""The stops in one cell of a planner's table: a single one, or a list such as "A > B"."""

import re

from irpmodel.io.tables.plans.writers import unescaped
from irpmodel.io.tables.sheets.cells import Cell, text_of
from irpmodel.io.tables.sheets.labels import UNKNOWN, Labels
from irpmodel.io.tables.sheets.table import Table

_PLAIN_SEPARATORS = (
    r"\s*(?:-*>+|=>|[\u2192\u21d2\u2794\u00bb])\s*",
    r"\s*[;|\n]\s*",
    r"\s*,\s*",
    r"\s+(?:[-\u2013/]|and|then)\s+",
)
_DOUBTFUL_SEPARATORS = (r"\s*[-\u2013]\s*", r"\s*[/+&]\s*", r"\s+")
"""These also stand inside names, so they part a cell only if every piece is a site."""
_NAME_AND_ID = re.compile(r"[^()]*\(([^()]+)\)")


def is_list(cell: Cell, labels: Labels) -> bool:
    return labels.find(cell) == UNKNOWN and len(_listed(cell, labels)) > 1


def stops_in(table: Table, cell: Cell, labels: Labels) -> list[str]:
    """The one stop that a cell names, or its list, such as "A > B"."""
    for form in (unescaped(cell) if table.delimiter else cell, cell):
        if (site := labels.find(form)) != UNKNOWN:
            return [labels.ids[site]]
    return _listed(cell, labels)


def _listed(cell: Cell, labels: Labels) -> list[str]:
    for mark in (*_PLAIN_SEPARATORS, *_DOUBTFUL_SEPARATORS) if isinstance(cell, str) else ():
        lines = "\n".join(map(text_of, cell.splitlines())).strip("[] \n")
        pieces = [piece for piece in re.split(mark, lines) if piece]
        sites = [_site(piece, labels) for piece in pieces]
        known = len(sites) - sites.count(UNKNOWN)
        if known and (
            known == len(sites) or (mark in _PLAIN_SEPARATORS and 2 * known >= len(sites))
        ):
            return [
                text_of(p) if s == UNKNOWN else labels.ids[s]
                for p, s in zip(pieces, sites, strict=True)
            ]
    return [text_of(cell)]


def _site(piece: str, labels: Labels) -> int:
    """Programs print a stop in quotes, or as "Name (id)"."""
    bracketed = _NAME_AND_ID.fullmatch(piece)
    forms = (piece, piece.strip("'\""), bracketed[1] if bracketed else piece)
    return next((site for site in map(labels.find, forms) if site != UNKNOWN), UNKNOWN)
