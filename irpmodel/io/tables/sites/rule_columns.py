"""Which columns of a table of sites restrict a fleet: hours, loading times and bans."""

from collections.abc import Callable, Mapping

from irpmodel.io.tables.sheets.cells import NO, NOTHING, YES, Cell, folded
from irpmodel.io.tables.sheets.clock import clock_text, is_time, split_range
from irpmodel.io.tables.sheets.dates import is_date
from irpmodel.io.tables.sheets.headers import candidates, words
from irpmodel.io.tables.sheets.reading import WARNING
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sites.columns import RULES

_LISTS = ("vehicles", "banned_vehicles")
_VAGUE = {
    *("hours", "time", "times", "open", "opening", "close", "closed", "closing", "from", "to"),
    *("start", "end", "until", "von", "bis", "earliest", "latest", "due", "ready"),
}
"""Headers that name a rule only above cells that fit it."""
VAGUE_LISTS = {
    *("vehicle", "vehicles", "truck", "trucks", "access", "vehicleaccess", "truckaccess"),
    *("depot", "dc", "warehouse"),
}
_DELIVERY = {"delivery", "deliveries", "receiving", "window", "tw", "lieferfenster", "slot"}


def rule_columns(table: Table, roles: Mapping[str, int], takes_all: bool) -> dict[str, int]:
    """Those to take: all, or else the ones that `--column` names. The rest are pointed out."""
    given = table.reading.columns
    taken = {c for field, c in roles.items() if field != "is_depot" or _is_flag(table, c)}
    found: dict[str, list[int]] = {}
    for field in sorted(RULES, key=lambda field: field not in given):
        others = [*taken, *(column for columns in found.values() for column in columns)]
        fitting = candidates(table.header, field, given, others)
        if fitting := [c for c in fitting if field in given or _fits(table, field, c)]:
            found[field] = fitting
    if not found.keys() & {"window", "opens", "closes"}:
        free = [c for c in range(len(table.header)) if c not in taken]
        ranges = [c for c in free if _mostly(table, c, _is_clock_range)]
        if takes_all and len({tuple(table.column(column)) for column in ranges}) > 1:
            table.warn(
                f"not taken: {', '.join(map(table.title, ranges[:7]))}, since a site has one "
                "window for all days; choose it with --column window=HEADER"
            )
        elif ranges:
            found["window"] = ranges[:1]
    _keep_one_window(table, found)
    left = {f: found.pop(f) for f in list(found) if not takes_all and f not in given}
    if left:
        titles = ", ".join(table.title(c) for columns in left.values() for c in columns[:4])
        flags = " ".join(f"--column {f}={table.title(columns[0])}" for f, columns in left.items())
        needs = " with --vehicles FILE" if left.keys() & set(_LISTS) else ""
        needs += " and a --depot for each depot" * ("depots" in left)
        # The instance is valid as it stands, so a program gets no Python warning.
        table.reading.note(f"{WARNING}{table.name}: not taken: {titles}; give {flags}{needs}")
    for field, columns in found.items():
        if len(columns) > 1:
            raise table.error(
                f"each of {', '.join(map(table.title, columns[:7]))} could be the {field}, which "
                f"is the same on all days; choose with --column {field}=HEADER"
            )
    return {field: columns[0] for field, columns in found.items()}


def _is_flag(table: Table, column: int) -> bool:
    """A column "Depot" marks the depots, or else names each store's own."""
    return {folded(cell) for cell in table.column(column)} <= {*YES, *NO, *NOTHING}


def _fits(table: Table, field: str, column: int) -> bool:
    said = "".join(words(table.header[column]))
    if not any(folded(cell) not in NOTHING for cell in table.column(column)):
        return False
    if field in ("window", "opens", "closes") and said in _VAGUE:
        test = split_range if field == "window" else is_time
        are_times = _mostly(table, column, lambda cell: bool(test(clock_text(cell))))
        return are_times and not _is_flag(table, column)
    return said not in VAGUE_LISTS or not _is_flag(table, column)


def _is_clock_range(cell: Cell) -> bool:
    ends = split_range(clock_text(cell)) or ()
    return any(set(end) & set(":ap") for end in ends) and not is_date(cell)


def _mostly(table: Table, column: int, test: Callable[[Cell], bool]) -> bool:
    cells = [cell for cell in table.column(column)[:200] if clock_text(cell)]
    return bool(cells) and 2 * sum(map(test, cells)) >= len(cells)


def _keep_one_window(table: Table, found: dict[str, list[int]]) -> None:
    """The hours for deliveries beat those for shoppers, and the user's choice beats both."""

    def merit(*fields: str) -> tuple[bool, bool]:
        said = {w for f in fields for c in found.get(f, ()) for w in words(table.header[c])}
        return any(field in table.reading.columns for field in fields), bool(said & _DELIVERY)

    if "window" in found and found.keys() & {"opens", "closes"}:
        losers = ["window"] if merit("opens", "closes") > merit("window") else ["opens", "closes"]
        for field in losers:
            found.pop(field, None)
