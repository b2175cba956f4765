"""Which column of a table of sites holds the ids, whatever its header is."""

import re
from collections.abc import Sequence

from irpmodel.io.tables.sheets.cells import number_readings, text_of
from irpmodel.io.tables.sheets.headers import candidates, words
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sites.mentions import Mentions, key_of

_DEPOT_WORDS = re.compile(
    r"\b(depot|[crn]?dc|warehouse|distribution ?(centre|center)|hub"
    r"|(zentral)?lager|entrepot|almacen)\d*\b"
)
_DEPOT_LETTERS = re.compile("depot|dc|warehouse|distribution|hub|lager|entrepot|almacen")


def names_a_depot(text: str) -> bool:
    if text.isascii() and not _DEPOT_LETTERS.search(text.lower()):  # which spares a long table
        return False
    return bool(_DEPOT_WORDS.search(" ".join(words(text))))


def label_columns(
    table: Table, columns: dict[str, int], mentions: Sequence[Mentions], depot: object
) -> dict[str, int]:
    """The id, and a name by which another table may call a site as well.

    The column whose values the history and the matrix use comes first, then a usual header.
    """
    free = [column for column in range(len(table.header)) if column not in columns.values()]
    keys = {column: set(map(key_of, table.column(column))) for column in free}
    unique = [c for c in free if len(keys[c] - {""}) == len(table.rows)]
    usual = [column for column in free if candidates([table.header[column]], "id", {})]
    used = _used_as_labels(table, {c: keys[c] for c in {*unique, *usual}}, mentions)
    if depot is not None and not any(used):  # The user's word for the depot is a label too.
        used.append([column for column in unique if key_of(depot) in keys[column]])
    found: dict[str, int] = {}
    if "id" not in columns:
        found["id"] = _id_column(table, columns, unique, [c for each in used for c in each])
    if "name" not in columns:
        taken = [*columns.values(), *found.values()]
        names = candidates(table.header, "name", {}, taken)[:1]
        id_column = (columns | found)["id"]
        unmatched = [each for each in used if not {id_column, *names} & set(each)]
        others = [column for each in unmatched for column in each if column not in taken]
        if not any(map(names_a_depot, _texts(table, [id_column, *names]))):
            others += [c for c in unique if c not in taken and _has_the_depot(table, c)]
        if choice := [c for c in names if any(c in each for each in used)] or others or names:
            found["name"] = choice[0]
    return found


def _id_column(table: Table, columns: dict[str, int], unique: list[int], used: list[int]) -> int:
    taken = set(columns.values())
    spelled = candidates(table.header, "id", {}, taken)
    names = candidates(table.header, "name", {}, {*taken, *spelled})[:1]
    # Where other tables use the name, the id under a header for ids stays the id.
    if len(spelled) == 1 and (not used or {*spelled, *names} & set(used)):
        return spelled[0]
    if choice := [c for c in spelled if c in used] or used:
        return choice[0]
    if spelled:
        return table.find("id")["id"]  # which asks for a choice
    if not text_of(table.header[0]) and text_of(table.rows[0][0]) and 0 not in taken:
        unique = [*unique, 0]  # A data frame's index has no header.
    texts = [c for c in unique if not _are_numbers(table, c)]
    whole = [c for c in unique if all(text.isdecimal() for text in _texts(table, [c]))]
    like_ids = [c for c in unique if words(table.header[c])[-1:] in (["id"], ["code"], ["no"])]
    first = [0] if 0 not in taken and not _are_numbers(table, 0) else []
    with_depot = [c for c in texts if _has_the_depot(table, c)]
    if not (choice := like_ids or with_depot or texts or whole or first):
        raise table.lacks("for the site's id", "id")
    return choice[0]


def _used_as_labels(
    table: Table, keys: dict[int, set[str]], mentions: Sequence[Mentions]
) -> list[list[int]]:
    """For the history and for the matrix, the columns whose values it uses."""
    used = []
    for other in mentions if len(keys) > 1 else ():
        counts = {
            column: other.count(keys[column] - {""}, table.header[column], table.name)
            for column in sorted(keys)
        }
        # Two columns may share one label, such as "Depot".
        enough = max(counts.values()) / 2
        used.append([column for column, count in counts.items() if count > enough])
    return used


def _texts(table: Table, columns: list[int]) -> list[str]:
    return [text_of(cell) for column in columns for cell in table.column(column)]


def _are_numbers(table: Table, column: int) -> bool:
    """But for a depot's label, perhaps."""
    cells = table.column(column)
    return sum(bool(number_readings(cell)) for cell in cells) >= max(len(cells) - 1, 1)


def _has_the_depot(table: Table, column: int) -> bool:
    """An address such as "1 Depot Road" names none."""
    is_address = {"address", "street", "road"} & set(words(table.header[column]))
    return not is_address and any(map(names_a_depot, _texts(table, [column])))
