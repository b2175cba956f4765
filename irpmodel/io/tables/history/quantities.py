"""Which column of a history is the quantity: goods go before money, and sales before stock."""

import unicodedata

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.columns import DATE_PARTS, Columns
from irpmodel.io.tables.sheets.cell_units import GOODS
from irpmodel.io.tables.sheets.cells import number_readings, text_of
from irpmodel.io.tables.sheets.units import measure_of, outside_brackets


def is_money(header: str) -> bool:
    return bool(measure_of(header).currency) or words.MONEY.occur_in(header)


def find_quantity(columns: Columns) -> int:
    if "quantity" not in columns.found:
        columns.found["quantity"] = columns.one_of(_quantity_candidates(columns), "quantity")
        if _holds_money(columns, column := columns.found["quantity"]):
            columns.table.warn(
                f"column {columns.table.title(column)} holds money, and is taken as the load; "
                "give the capacity in that currency, or choose --column quantity=HEADER"
            )
        elif words.SALES.spell(columns.table.header[column]):
            _warn_of_weights(columns, column)
    return columns.found["quantity"]


def _warn_of_weights(columns: Columns, sales: int) -> None:
    """Beside a weight that differs from row to row, "Sales" may well be money."""
    for column in columns.free:
        is_weight = words.WEIGHT.spell(outside_brackets(columns.table.caption(column)))
        if is_weight and columns.mostly(column, number_readings) and columns.varies(column):
            columns.table.warn(
                f"column {columns.table.title(sales)} is taken as the load, and not "
                f"{columns.table.title(column)}; choose with --column quantity=HEADER"
            )


def _quantity_candidates(columns: Columns) -> list[int]:
    caption = columns.table.caption
    no_load = words.NOT_SOLD, words.FORECAST, words.RETURN, words.CANCELLED, words.STOCK_OUT
    calendar = words.YEAR, words.WEEKDAY, *DATE_PARTS.values()
    named = [c for c in columns.free if columns.named("quantity", [c])]
    named = [c for c in named if not words.FORECAST.occur_in(caption(c))] or named
    figures = [
        column
        for column in columns.free
        if columns.mostly(column, number_readings)
        and (column in named or not any(w.occur_in(caption(column)) for w in no_load))
    ]
    figures = figures if set(figures) & set(named) else sorted({*figures, *named})
    unpacked = [c for c in figures if not words.PACK.spell(outside_brackets(caption(c)))]
    if any(_names_a_load(columns, column) for column in unpacked):
        figures = unpacked  # Beside no other load, "Case qty" counts cases.
    # "No. of cases" is a load and "Order no" is none; a weight may be that of one piece.
    figures = [
        c for c in figures if _names_a_load(columns, c) or not words.NUMBERING.occur_in(caption(c))
    ]
    money = [column for column in figures if _holds_money(columns, column)]
    goods = [column for column in figures if column not in money]
    goods = [c for c in goods if not words.WEIGHT.occur_in(caption(c))] or goods
    loads = [column for column in goods if _names_a_load(columns, column)]
    best = columns.named("quantity", goods)
    if best and (not loads or not all(words.SALES.occur_in(caption(c)) for c in best)):
        return best
    for telling in (words.SALES, words.NET):  # "Net qty" goes before "Gross qty".
        if not columns.named("quantity", loads):
            loads = [column for column in loads if telling.occur_in(caption(column))] or loads
    if sold := columns.named("quantity", loads) or loads:
        return sold
    if sold := [column for column in goods if words.SALES.occur_in(caption(column))]:
        return sold
    rest = [
        column
        for column in goods
        if text_of(columns.table.header[column])
        and not any(w.occur_in(caption(column)) for w in (*calendar, words.DOCUMENT))
    ]
    return rest + money if rest else columns.named("quantity", money) or money or goods


def _names_a_load(columns: Columns, column: int) -> bool:
    said = measure_of(columns.table.caption(column))
    is_measured = said.dimension in GOODS and not said.per
    return is_measured or words.LOAD.occur_in(columns.table.caption(column))


def _holds_money(columns: Columns, column: int) -> bool:
    caption = columns.table.caption(column)
    signs = "".join(map(text_of, columns.sample(column)[:20]))
    if any(unicodedata.category(char) == "Sc" for char in signs):
        return True
    if measure_of(caption).currency:
        return True
    # "Value" alone is what a table gets when it is unpivoted.
    is_plain = text_of(caption).casefold() == "value"
    return is_money(caption) and not is_plain and not words.LOAD.occur_in(caption)
