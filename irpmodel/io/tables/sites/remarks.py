"""What a title or an unused column says of the sites' demand."""

from irpmodel.io.tables.sheets.cell_units import GOODS
from irpmodel.io.tables.sheets.cells import text_of
from irpmodel.io.tables.sheets.headers import words
from irpmodel.io.tables.sheets.schedules import header_measure
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import measure_of
from irpmodel.problem.errors import quote, quote_some

_OF_DEMAND = {"demand", "sales", "volumes", "quantities", "figures"}
_UNIT_HEADERS = {"unit", "units", "uom", "einheit", "unite", "unidad", "period", "per", "basis"}
_CLOSED = {"closed", "inactive", "geschlossen", "inaktiv", "ferme", "cerrado", "inactivo", "chiuso"}


def heed_remarks(table: Table, columns: dict[str, int], rows: list[int]) -> None:
    """A period that the demand's own header lacks is added to the table's row of units."""
    remarks = [
        title
        for title in table.titles
        if not (subject := measure_of(title).subject) or _OF_DEMAND.intersection(subject)
    ]
    for column in sorted(set(range(len(table.header))) - set(columns.values())):
        header = "".join(words(table.header[column])).removeprefix("demand")
        if header not in _UNIT_HEADERS and not header.endswith(("status", "state")):
            continue
        values = list(filter(None, dict.fromkeys(text_of(table.rows[r][column]) for r in rows)))
        measures = [measure_of(f"({value})") for value in values if header in _UNIT_HEADERS]
        said = {(m.unit, m.period) for m in measures if m.span or m.dimension in GOODS}
        if closed := [value for value in values if _CLOSED.intersection(words(value))]:
            table.warn(
                f"sites with {quote_some(closed)} in column {table.title(column)} are planned "
                "like the others; remove those that get no deliveries"
            )
        elif len(said) > 1 and "demand_mean" in columns:
            table.warn(
                f"column {table.title(column)} has {quote_some(values)}, but every demand is read "
                "in one unit and period; convert them"
            )
        elif said:
            remarks.append(values[0])
    if "demand_mean" not in columns or header_measure(table, columns["demand_mean"]).span:
        return
    for remark in reversed(remarks):
        if period := measure_of(remark).span:
            demand = columns["demand_mean"]
            table.warn(
                f"{quote(remark)} is taken to say that column {table.title(demand)} is per "
                f"{period}; name the period in its header to confirm or correct that"
            )
            table.units = list(table.units or [""] * len(table.header))
            table.units[demand] += f" per {period}"
            return
