"""Which sheet of a workbook holds the table that is looked for."""

from irpmodel.io.tables.sheets.cells import folded
from irpmodel.io.tables.sheets.layout import Kind, best_header
from irpmodel.io.tables.sheets.reading import Reading
from irpmodel.io.tables.sheets.sheet import Sheet
from irpmodel.io.tables.sheets.workbook import read_sheets
from irpmodel.problem.errors import InputError, quote, quote_some, suggest

_SHEET_NAMES = {
    "sites": ("site", "store", "location", "customer", "retailer", "shop"),
    "history": ("history", "sales", "demand", "order"),
    "products": ("product", "item", "article", "sku", "artikel"),
    "distances": ("dist", "matrix", "road"),
    "durations": ("dur", "time", "minutes", "seconds"),
    "vehicles": ("vehicle", "truck", "fleet", "lorr"),
    "plan": ("stop", "plan", "route"),
}
MATRICES = ("distances", "durations")


def sheets_of(name: str, content: bytes, reading: Reading) -> list[Sheet]:
    """A workbook is parsed once, though it may hold several tables."""
    if name not in reading.workbooks:
        reading.workbooks[name] = read_sheets(content)
    return list(reading.workbooks[name])


def choose_sheet(sheets: list[Sheet], kind: Kind, reading: Reading) -> Sheet:
    if wanted := reading.sheets.get(kind.name):
        for sheet in sheets:
            if folded(sheet.name) == folded(wanted):
                return sheet
        raise InputError(
            f"it has no sheet {quote(wanted)}; {suggest(wanted, (s.name for s in sheets))}"
        )
    scored = [(best_header(s.rows, kind)[0], s) for s in sheets if s.rows and not s.hidden]
    if not scored:
        raise InputError(f"the workbook is empty; give {kind.wanted}")
    # One familiar word can be chance, and counts only when no sheet has more.
    needed = min(2, max(score for score, _ in scored))
    fitting = [sheet for score, sheet in scored if score >= needed]
    named = [s for s in fitting if any(word in folded(s.name) for word in _SHEET_NAMES[kind.name])]
    if kind.name in MATRICES:  # A "Time matrix" holds no distances.
        words = _SHEET_NAMES["durations"] if kind.name == "distances" else ("dist", "km")
        named = [s for s in named or fitting if not any(w in folded(s.name) for w in words)]
    if len(named or fitting) > 1:
        raise InputError(
            f"each of the sheets {quote_some([sheet.name for sheet in named or fitting])} could "
            f"hold the {kind.name}; choose with --sheet {kind.name}=NAME"
        )
    return (named or fitting)[0]
