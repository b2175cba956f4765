"""Which trucks and depots may serve each store: from lists of ids, or columns of yes and no."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from irpmodel.io.tables.fleet.names import Names
from irpmodel.io.tables.sheets.cells import NO, NOTHING, YES, folded, text_of
from irpmodel.io.tables.sheets.headers import words
from irpmodel.io.tables.sheets.table import Table
from irpmodel.problem.errors import InputError

_ALLOWING = {"allowed", "allow", "allows", "ok", "access", "accessible", "accepts", "permitted"}
_BANNING = {"no", "not", "ban", "banned", "forbidden", "prohibited", "excluded"}
_IDLE = {"can", "take", "takes", "is", "by", "for", "from", "served", "truck", "trucks", "y", "n"}


class Question(NamedTuple):
    """A column such as "Artic allowed", "No artic" or "Van only"."""

    column: int
    ids: set[str]
    yes_allows: bool


def questions(table: Table, names: Names, free: Sequence[int]) -> list[Question]:
    found = []
    for column in free:
        said = words(text_of(table.header[column]).casefold().replace("yes/no", ""))
        cells = {folded(cell) for cell in table.column(column)} - set(NOTHING)
        asking = {*_ALLOWING, *_BANNING, "only"} & set(said)
        rest = [word for word in said if word not in asking]
        ids = names.find(" ".join(rest)) or names.find(" ".join(w for w in rest if w not in _IDLE))
        if ids and (asking or cells & (YES | NO)):
            if "only" in asking:
                found.append(Question(column, set(names.ids) - ids, yes_allows=False))
            else:
                found.append(Question(column, ids, yes_allows=not asking & _BANNING))
    return found


def allowed_ids(
    table: Table,
    rows: Sequence[int],
    names: Names,
    lists: Mapping[int, bool],
    asked: Sequence[Question],
) -> dict[int, list[str]]:
    """By row, for the stores that not all may serve. `lists` says whether each column allows."""
    allowed = {row: set(names.ids) for row in rows}
    for row, column, banned in _bans(table, rows, names, lists, asked):
        allowed[row] -= banned
        if not allowed[row]:
            raise table.refuse(row, column, f"that leaves the store no {names.kind}: allow one")
    return {
        row: [id for id in names.ids if id in ids]
        for row, ids in allowed.items()
        if len(ids) < len(names.ids)
    }


def _bans(
    table: Table,
    rows: Sequence[int],
    names: Names,
    lists: Mapping[int, bool],
    asked: Sequence[Question],
) -> Iterator[tuple[int, int, set[str]]]:
    for column, allows in lists.items():
        for row in rows:
            if (ids := listed_in(table, row, column, names)) is not None:
                yield row, column, set(names.ids) - ids if allows else ids
            elif (
                allows
                and folded(table.rows[row][column]) == "none"
                and _says_allowed(table, column)
            ):
                yield row, column, set(names.ids)
    for column, ids, yes_allows in asked:
        answers = {row: folded(table.rows[row][column]) for row in rows}
        # Where only the stores that allow it are ticked, a blank says no.
        are_ticks = yes_allows and set(answers.values()) & YES and not set(answers.values()) & NO
        if are_ticks and set(answers.values()) - YES:
            table.warn(
                f"in column {table.title(column)}, a mark is read as allowed and a blank as "
                "banned; write yes or no for each store"
            )
        for row, answer in answers.items():
            if answer not in (*YES, *NO, *NOTHING):
                raise table.refuse(row, column, "give yes or no")
            is_ban = answer in (NO if yes_allows else YES) or (are_ticks and answer in NOTHING)
            if answer != "allowed" and (is_ban or answer in ("banned", "not allowed")):
                yield row, column, ids


def _says_allowed(table: Table, column: int) -> bool:
    """Under "Allowed trucks", "none" is no truck. Under "Truck restriction", it is any."""
    return bool((_ALLOWING - {"access"}) & set(words(text_of(table.header[column]).casefold())))


def listed_in(table: Table, row: int, column: int, names: Names) -> set[str] | None:
    try:
        return names.listed(table.rows[row][column])
    except InputError as fix:
        raise table.refuse(row, column, str(fix)) from None
