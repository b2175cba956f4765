"""Rows of a history that are no sales as they stand: cancelled, forecast, returned or unstocked."""

from dataclasses import replace

import numpy as np

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.records import History, Mask, grouped
from irpmodel.io.tables.history.repeats import (
    count_rows,
    explain_repeats,
    without_copies,
    without_totals,
)
from irpmodel.io.tables.history.tags import FEW, Tag
from irpmodel.io.tables.sheets.cells import number_readings
from irpmodel.io.tables.sheets.labels import UNKNOWN
from irpmodel.io.tables.sheets.units import Unit, measure_of
from irpmodel.io.tables.sheets.vocabulary import Words
from irpmodel.problem.errors import quote

_SHORTEST_RUN = 3  # A weekend is no run of zeros.


def without_false_sales(history: History, chosen: dict[int, Mask]) -> History:
    """Heed the unused columns. In those of `chosen`, the user has said which rows count."""
    tags = [Tag(history.table, column) for column in history.unused]
    history = _without_unchosen(history, tags, chosen)
    kinds = [tag for tag in tags if 1 < len(tag.values) <= FEW]
    for tag in kinds:
        if tag.column not in chosen:
            history = _without_unsold(history, tag)
        history = _in_one_unit(history, tag)
    for tag in tags:
        if tag.column not in chosen and (tag in kinds or words.STOCK.occur_in(tag.header)):
            history = _without_stock_outs(history, tag)
    for tag in tags:
        if tag.column not in chosen and words.STOCK.occur_in(tag.header):
            history = _without_empty_shelves(history, tag)
    _warn_of_negatives(history)
    understood = set(chosen)
    for tag in kinds:
        history, has_returns = _with_returns_subtracted(history, tag)
        if has_returns or _units(history, tag):
            understood.add(tag.column)
    history = without_copies(history, tags)
    named = [] if history.product_column is None else [Tag(history.table, history.product_column)]
    history = without_totals(history, [tag for tag in named + tags if tag.column not in chosen])
    explain_repeats(history, tags, understood)
    for tag in kinds:
        if tag.column not in understood:
            _explain_zeros(history, tag)
    return history


def _without_unchosen(history: History, tags: list[Tag], chosen: dict[int, Mask]) -> History:
    """Rows that --where rejects are still here if all are zeros, which mark times to pass over."""
    if not chosen:
        return history
    rejected = ~np.logical_and.reduce(list(chosen.values()))[history.rows]
    for tag in tags:
        if tag.column in chosen:
            history_kept = ~(rejected & (tag.is_part | _marked(history, tag, words.CANCELLED)))
            history, rejected = history.keeping(history_kept), rejected[history_kept]
    if rejected.any():
        history.table.reading.note("  the other rows hold no sales: their dates count as unknown")
    return history.not_knowing(rejected)


def _marked(history: History, tag: Tag, meaning: Words, may_count: bool = False) -> Mask:
    """The records that say so, or say yes under a header that does. "Returns: 1" is a count."""
    if meaning.occur_in(tag.header) and not words.NOT.occur_in(tag.header):
        is_flag = all(words.YES.spell(v) or words.NO.spell(v) or not v for v in tag.values)
        is_question = tag.header.casefold().startswith("is") or "flag" in tag.header.casefold()
        if is_flag and (is_question or not (may_count and tag.is_numeric)):
            return tag.marks(history, words.YES.spell)
    if tag.is_product:  # A "Return crate" is a product like any other.
        return tag.marks(history, meaning.spell)
    return tag.marks(
        history,
        lambda value: (
            meaning.spell(value) or (meaning.occur_in(value) and not words.NOT.occur_in(value))
        ),
    )


def _is_kind(history: History, tag: Tag, marked: Mask) -> bool:
    """Whether the mark sets some of a store's rows apart, which a word in its name does not."""
    return bool(marked.any() and np.isin(history.sites[marked], history.sites[~marked]).any())


def _report(history: History, tag: Tag, marked: Mask, treatment: str) -> None:
    others = ~tag.marks(history, set(tag.values_of(history, marked)).__contains__)
    choice = f"; the other rows have {tag.describe(history, others)}" if others.any() else ""
    history.table.warn(
        f"{count_rows(history, marked)} with {tag.describe(history, marked)}: {treatment}{choice}. "
        f"To choose the rows yourself, give {tag.flag(history, others if others.any() else marked)}"
    )


def _without_unsold(history: History, tag: Tag) -> History:
    # A negative cancellation takes back a row that was counted, so it stays.
    unsold = _marked(history, tag, words.CANCELLED) & ~(history.quantities < 0)
    unsold |= _marked(history, tag, words.FORECAST, may_count=True)
    if any(map(words.ACTUAL.occur_in, tag.values)):
        unsold |= _marked(history, tag, words.PLANNED)
    is_status = tag.is_status and unsold.any() and not unsold.all()
    if not (is_status or _is_kind(history, tag, unsold)):
        return history
    _report(history, tag, unsold, "left out, as no sales")
    return history.keeping(~unsold)


def _without_stock_outs(history: History, tag: Tag) -> History:
    empty = _marked(history, tag, words.STOCK_OUT)
    if words.IN_STOCK.spell(tag.header):
        empty |= tag.marks(history, words.NO.spell)
    elif words.STOCK.occur_in(tag.header) and tag.is_numeric and len(tag.values) > 2:
        empty |= tag.marks(history, words.NO.spell)  # A level of stock, at 0.
    empty &= ~(history.quantities > 0)
    if not _is_kind(history, tag, empty):
        return history
    _report(history, tag, empty, "left out, since a store without stock shows no demand")
    return history.not_knowing(empty)


def _without_empty_shelves(history: History, tag: Tag) -> History:
    """In a column of stock levels, 0 beside no sales is a stock-out."""
    is_level = tag.is_numeric and len(tag.values) > 2 and not words.STOCK_OUT.occur_in(tag.header)
    empty = tag.marks(history, lambda value: 0 in number_readings(value).values())
    empty &= history.quantities == 0
    if not is_level or not _is_kind(history, tag, empty):
        return history
    history.table.warn(
        f"left out, since a store without stock shows no demand: {count_rows(history, empty)} "
        f"with no sales and {tag.describe(history, empty)}; remove the column to have them count"
    )
    return history.not_knowing(empty)


def _warn_of_negatives(history: History) -> None:
    negative = np.flatnonzero(history.quantities < 0)
    if len(negative):
        history.table.warn(
            f"{history.place(negative[0])} is {quote(history.quantities[negative[0]])}; "
            f"negative quantities ({len(negative):,} in all) are subtracted, as returns"
        )


def _with_returns_subtracted(history: History, tag: Tag) -> tuple[History, bool]:
    returns = _marked(history, tag, words.RETURN, may_count=True)
    if not _is_kind(history, tag, returns):
        return history, False
    if (positive := returns & (history.quantities > 0)).any():
        _report(history, tag, positive, "subtracted, as returns")
    quantities = np.where(positive, -history.quantities, history.quantities)
    rest = tag.values_of(history, ~returns)
    return replace(history, quantities=quantities), len(rest) == 1


def _units(history: History, tag: Tag) -> dict[str, Unit | None]:
    """The unit that each value names, if this is a column of units."""
    units = {value: _unit(value) for value in tag.values_of(history) if value}
    known = [unit for unit in units.values() if unit]
    is_headed = words.UNIT.occur_in(tag.header) and not tag.is_numeric
    is_evident = len(known) == len(units) and any(unit.dimension != "count" for unit in known)
    return units if known and (is_headed or is_evident) else {}


def _unit(value: str) -> Unit | None:
    said = measure_of(f"({value})")
    is_load = said.dimension in ("mass", "volume", "count")
    return said.unit if is_load and not said.unknown and said.scale == 1 else None


def _in_one_unit(history: History, tag: Tag) -> History:
    units = _units(history, tag)
    if not units and words.UNIT.spell(tag.header) and tag.varies_within_a_store(history):
        history.table.warn(
            f"the rows have {tag.describe(history)}, and their quantities count alike; if those "
            f"are units of measure, convert them to one, or choose rows with {tag.flag(history)}"
        )
    if len({unit or value for value, unit in units.items()}) < 2:
        return history
    if history.products.max() != UNKNOWN:
        goods = history.products + 1
        is_product = history.products != UNKNOWN
        pairs = grouped(goods[is_product], tag.codes(history)[is_product])
        if pairs.max() + 1 == len(np.unique(goods[is_product])):
            return history  # Each product has its own unit, and its size is that of one.
    known = [unit for unit in units.values() if unit]
    dimensions = {unit.dimension for unit in known}
    mixed = f"the quantities are in different units: {tag.describe(history)}"
    if len(known) < len(tag.values_of(history)) or dimensions not in ({"mass"}, {"volume"}):
        raise history.table.error(
            f"{mixed}; convert them to one unit, or choose rows with {tag.flag(history)}"
        )
    target = next((unit for unit in known if unit.size == 1), known[0])
    sizes = np.array([(units.get(value) or target).size / target.size for value in tag.values])
    factors = ", ".join(
        f"{quote(value)} x {unit.size / target.size:g}"
        for value, unit in units.items()
        if unit and unit != target
    )
    history.table.warn(
        f"{mixed}; all are converted to {target.name} ({factors}), so give the capacity in "
        f"{target.name}, or choose rows with {tag.flag(history)}"
    )
    return replace(history, quantities=history.quantities * sizes[tag.codes(history)])


def _explain_zeros(history: History, tag: Tag) -> None:
    """Name a value, such as "Closed for refit", whose rows are a run of zeros."""
    is_flag = set(tag.values) <= {"0", "1", ""}
    if tag.is_part or (tag.is_numeric and (tag.is_money or not is_flag)):
        return
    codes, is_zero = tag.codes(history), ~(history.quantities > 0)
    idle = (np.bincount(codes, ~is_zero)[codes] == 0) & ~history.unknown
    if not _is_kind(history, tag, idle) or 2 * idle.sum() < is_zero.sum():
        return
    store_days = grouped(history.sites, history.days)
    silent = np.setdiff1d(store_days[idle], store_days[~is_zero])
    runs = silent[_SHORTEST_RUN - 1 :] - silent[: 1 - _SHORTEST_RUN] == _SHORTEST_RUN - 1
    # Zeros that come with the weekday, as at a store that opens four days a week, are true.
    weekdays = grouped(history.sites, history.days % 7)
    is_sole_cause = idle.sum() >= max(3, 0.9 * is_zero.sum()) and not words.HOLIDAY.occur_in(
        tag.header
    )
    if (runs.any() or (is_sole_cause and len(silent))) and np.isin(
        weekdays[idle], weekdays[~is_zero]
    ).any():
        history.table.warn(
            f"the rows with {tag.describe(history, idle)} are all zeros, and count as no "
            f"demand; if demand went unrecorded then, give {tag.flag(history, ~idle)}"
        )
