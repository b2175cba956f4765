"""What titles, headers and the rows beside a header say of a history's quantities."""

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.dating import year_of
from irpmodel.io.tables.sheets.cells import number_readings, text_of
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.units import measure_of
from irpmodel.problem.errors import counted, quote, quote_some


def without_forecasts(table: Table, dated: list[int]) -> list[int]:
    """The columns of dates, but for those with "Forecast" above or below them."""
    remarks = {c: f"{table.band(c)} {table.units[c] if table.units else ''}" for c in dated}
    kinds = words.FORECAST, words.PLANNED
    unsold = [c for c in dated if any(kind.occur_in(remarks[c]) for kind in kinds)]
    if len(unsold) in (0, len(dated)):
        return dated
    table.warn(
        f"left out, as no sales: {counted(len(unsold), 'column')} marked "
        f"{quote(remarks[unsold[0]].strip())}, the first being {table.title(unsold[0])}"
    )
    return [column for column in dated if column not in unsold]


def years_above(table: Table, dated: list[int]) -> list[int] | None:
    years = [year for column in dated if (year := year_of(table.band(column)))]
    return years if len(years) == len(dated) else None


def heed_titles(table: Table, columns: list[int], *remarks: str) -> None:
    """A title, a corner or a row of units may say what the quantities' own header does not."""
    below = list(dict.fromkeys(table.units[c] for c in columns)) if table.units else []
    if len({measure_of(f"({text})").unit for text in below} - {None}) > 1:
        raise table.error(f"its columns are in different units, {quote_some(below)}; convert them")
    for text in (*table.titles, *remarks, *below[:1]):
        said = measure_of(text)
        is_money = said.currency or words.MONEY.spell(text)
        if is_money or (said.scale != 1 and not number_readings(text)):
            meaning = "money" if is_money else f"units of {said.scale:,.10g}"
            table.warn(
                f"{quote(text_of(text))} says that the figures are in {meaning}; they are taken "
                "as they stand, so give the capacity in that unit too"
            )
            return


def stated_scale(table: Table, column: int) -> float:
    """Report what the header says of the quantities, and give their factor, as for thousands."""
    said = measure_of(table.caption(column))
    for title in table.titles if said.scale == 1 else ():
        if (scale := measure_of(title).scale) != 1 and not number_readings(title):
            table.warn(
                f"{quote(title)} says that figures are in units of {scale:,.10g}; column "
                f"{table.title(column)} is taken as it stands, so give the capacity in its unit"
            )
    is_foreign = said.unit and said.dimension in ("percent", "length", "angle")
    if unknown := said.unknown or ([said.unit.name] if said.unit and is_foreign else []):
        table.warn(
            f"{quote_some(unknown)} in the header of column {table.title(column)} is not "
            "understood, so its figures are taken as they stand, in the unit of the capacity"
        )
    unit = said.unit.name if said.unit and said.dimension != "time" else ""
    if said.scale != 1 or unit:
        factor = f"x {said.scale:,.10g}" if said.scale != 1 else "as written"
        table.reading.note(f"  quantities: {factor}{unit and ', in ' + unit}")
    return said.scale
