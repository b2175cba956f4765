"""Several rows for one store and date: totals, copies, or parts that belong together."""

import datetime
from collections.abc import Collection

import numpy as np

from irpmodel.io.tables.history import history_words as words
from irpmodel.io.tables.history.records import History, Indices, Mask, grouped
from irpmodel.io.tables.history.tags import FEW, Tag
from irpmodel.io.tables.sheets.dates import is_yearless
from irpmodel.io.tables.sheets.labels import UNKNOWN
from irpmodel.io.tables.sheets.vocabulary import TOTAL
from irpmodel.problem.errors import counted

_ROUNDING = 0.02  # A total may be the sum of parts that are shown rounded.


def _store_days(history: History) -> Indices:
    """The same number for the records of one store and date."""
    return grouped(history.sites, history.days - history.days.min())


def _product_days(history: History) -> Indices:
    """The same for one store, date and product."""
    store_days = _store_days(history)
    return (
        store_days
        if history.products.max() == UNKNOWN
        else grouped(store_days, history.products + 1)
    )


def _may_be_total(history: History, tag: Tag) -> Mask:
    """A listed product is no total, whatever its name and its figures."""
    return np.asarray((history.products == UNKNOWN) | (tag.column != history.product_column))


def _repeats(groups: Indices) -> int:
    return len(groups) - int(groups.max(initial=-1)) - 1


def count_rows(history: History, records: Mask) -> str:
    rows = np.unique(history.rows[records])
    return f"{counted(len(rows), 'row')} (the first is row {history.table.row_numbers[rows[0]]})"


def without_totals(history: History, tags: list[Tag]) -> History:
    """Leave out rows that hold the sum of the others of their store and date."""
    if not tags or not _repeats(store_days := _store_days(history)):
        return history
    called = {
        tag: tag.marks(history, lambda v: TOTAL.occur_in(v) or words.ALL.spell(v))
        & _may_be_total(history, tag)
        for tag in tags
        if not tag.is_numeric
    }
    every = np.logical_or.reduce([np.zeros(len(store_days), bool), *called.values()])
    exactly = [tag.marks(history, TOTAL.spell) & called[tag] for tag in called]
    for marked in (every, *called.values(), *exactly):
        if (totals := _totals_among(history, store_days, marked)).any():
            tag = next(tag for tag in called if called[tag][totals].any())
            what = tag.describe(history, totals & called[tag])
            history.table.reading.note(
                f"  totals, left out: {count_rows(history, totals)} with {what}"
            )
            return history.keeping(~totals)
    for tag, marked in called.items():
        if (marked & (np.bincount(store_days, ~marked)[store_days] > 0)).any():
            history.table.warn(
                f"the rows with {tag.describe(history, marked)} are not the sum of the others, "
                f"and are added to them; if they are totals, give {tag.flag(history, marked)}"
            )
    for tag in tags:
        if (
            totals := _unnamed_totals(history, store_days, tag) & _may_be_total(history, tag)
        ).any():
            history.table.warn(
                f"{count_rows(history, totals)} with {tag.describe(history, totals)} each hold "
                "the sum of the store's other rows for that date, and are left out as totals; "
                f"to choose the rows yourself, give {tag.flag(history, ~totals)} and the like"
            )
            return history.keeping(~totals)
    return history


def _totals_among(history: History, store_days: Indices, marked: Mask) -> Mask:
    """The marked records that stand beside their parts, if most of them do hold the sum."""
    sold = np.nan_to_num(history.quantities)
    parts, sums = np.bincount(store_days, sold * ~marked), np.bincount(store_days, sold * marked)
    tested = (parts != 0) & (sums != 0)
    levels = sums[tested] / parts[tested]  # Subtotals and their total give 2.
    is_sum = (np.abs(levels - np.round(levels)) <= _ROUNDING) & (levels > 0.5)
    has_parts = np.bincount(store_days, ~marked & ~np.isnan(history.quantities)) > 0
    return marked & has_parts[store_days] & (2 * is_sum.sum() > len(is_sum))


def _unnamed_totals(history: History, store_days: Indices, tag: Tag) -> Mask:
    """The records of a value, such as a blank, that is always the sum of two or more others."""
    sold, codes = np.nan_to_num(history.quantities), tag.codes(history)
    is_half = np.isclose(2 * sold, np.bincount(store_days, sold)[store_days], rtol=1e-4) & (
        sold > 0
    )
    is_sum = is_half & (np.bincount(store_days, sold > 0)[store_days] > 2)
    if not tag.is_numeric or words.PRODUCT.occur_in(tag.header):
        always = np.bincount(codes, (sold > 0) & ~is_half) == 0
        for code in np.flatnonzero(always & (np.bincount(codes, is_sum) >= 3)).tolist():
            marked = codes == code
            # Steady parts, such as 5, 3 and 2, can add up by chance.
            is_last = (
                history.rows[marked].min() > history.rows[store_days == store_days[marked][0]].min()
            )
            if is_last or tag.values[code] == "" or len(set(sold[marked])) > 2:
                return np.asarray(marked)
    return np.zeros(len(sold), bool)


def without_copies(history: History, tags: list[Tag]) -> History:
    """Leave out rows that repeat an earlier one, as where two exports overlap."""
    is_filled = np.nan_to_num(history.quantities) != 0
    if not _repeats(_product_days(history)) or not is_filled.any():
        return history
    filled = history.keeping(is_filled)
    store_days = _product_days(filled)
    tags = [tag for tag in tags if not _is_bookkeeping(history, tag)]
    amounts = np.unique(filled.quantities, return_inverse=True)[1]
    alike = grouped(store_days, amounts, *(tag.codes(filled) for tag in tags))
    if not _repeats(alike):
        return history
    is_copy = np.ones(len(alike), bool)
    is_copy[np.unique(alike, return_index=True)[1]] = False
    lines = grouped(store_days, *(tag.codes(filled) for tag in tags if tag.is_part))
    document = next((t for t in tags if _shows_copies(filled, t, lines, alike, is_copy)), None)
    found = f"the same as an earlier row: {count_rows(filled, is_copy)}"
    if document:
        found += f", with {document.describe(filled, is_copy)}"
    elif np.bincount(alike).max() > 2:
        return history  # Among many rows for a day, some are alike by chance.
    elif not _is_overlap(filled, alike):
        if not _repeats(grouped(lines[~is_copy])):
            history.table.warn(f"{found}; they are added, so remove them if they are copies")
        return history
    history.table.warn(
        f"{found}; they are left out as copies, so if they are further sales, tell them apart in "
        'a column "Line"'
    )
    is_kept = np.ones(len(history.rows), bool)
    is_kept[np.flatnonzero(is_filled)[is_copy]] = False
    return history.keeping(is_kept)


def _is_bookkeeping(history: History, tag: Tag) -> bool:
    """Whether it tells of the export and not of the sale, as a data frame's index does."""
    if not tag.header.strip():
        return len(tag.values) == len(history.table.rows)
    return words.ORIGIN.occur_in(tag.header) and not tag.is_part


def _shows_copies(
    history: History, tag: Tag, lines: Indices, alike: Indices, is_copy: Mask
) -> bool:
    """Whether it numbers invoices, say, and the repeats cannot be two lines of one invoice."""
    codes = tag.codes(history)
    originals, documents = codes[~is_copy], len(np.unique(codes))
    is_named = words.DOCUMENT.occur_in(tag.header) and not tag.is_part
    if tag.is_money or not (is_named or (documents == len(originals) and not tag.is_numeric)):
        return False
    is_of_one_day = grouped(codes, history.days).max() + 1 == documents
    if not is_of_one_day or tag.marks(history, lambda value: not value)[is_copy].any():
        return False
    is_concerned = np.isin(codes, codes[is_copy])
    is_whole = (np.bincount(alike)[alike] > 1)[is_concerned].all()
    has_lines = np.median(np.bincount(originals)[codes[is_copy]]) > 1
    return bool((is_whole and has_lines) or not _repeats(grouped(originals, lines[~is_copy])))


def _is_overlap(history: History, alike: Indices) -> bool:
    """Whether some stores have every record twice, from one date to another."""
    is_twice = np.bincount(alike)[alike] > 1
    days = history.days[is_twice]
    is_within = (days.min() <= history.days) & (history.days <= days.max())
    is_within &= np.isin(history.sites, history.sites[is_twice])
    is_steady = is_twice.all() and len(set(history.quantities)) == 1
    return bool(is_twice[is_within].all() and is_twice.sum() >= 6 and not is_steady)


def explain_repeats(history: History, tags: list[Tag], understood: Collection[int]) -> None:
    """Name the columns that tell apart the rows which are added up."""
    table = history.table
    if (is_blank := np.isnan(history.quantities)).any():
        history = history.keeping(~is_blank)
    if not len(history.rows):
        return
    store_days = _product_days(history)
    if repeats := _repeats(store_days):
        is_repeat = np.ones(len(store_days), bool)
        is_repeat[np.unique(store_days, return_index=True)[1]] = False
        table.reading.note(
            f"  repeated records of a store and date: {repeats:,}, added up "
            f"(the first in {history.place(np.argmax(is_repeat))})"
        )
    for tag in tags:
        if repeats and (tag.is_part or tag.column in understood):
            finer = grouped(store_days, tag.codes(history))
            if finer.max() > store_days.max() and tag.column not in understood:
                table.reading.note(
                    f"    they have {tag.describe(history)}; {tag.flag(history)} chooses one"
                )
            store_days = finer
    repeats = _repeats(store_days)
    for tag in tags:
        if tag.column in understood or tag.is_part or not 1 < len(tag.values) <= FEW:
            continue
        if not (repeats or tag.is_type or words.STATUS.occur_in(tag.header)) or tag.is_money:
            continue
        told_apart = repeats - _repeats(grouped(store_days, tag.codes(history)))
        if words.DOCUMENT.occur_in(tag.header):  # INV and CRN are no invoice's numbers.
            is_label = not any(map(str.isdecimal, "".join(tag.values)))
        else:
            is_label = not tag.is_numeric or (len(tag.values) <= 3 and told_apart == repeats)
        if told_apart and (
            tag.is_status or tag.is_type or (is_label and 2 * told_apart >= repeats)
        ):
            table.warn(
                f"rows for the same store and date are added up, though they have "
                f"{tag.describe(history)}; if only some are sales, choose them as in "
                f"{tag.flag(history)}, which may be repeated"
            )
        elif told_apart and is_label:
            table.reading.note(f"    some have {tag.describe(history)}")
        elif _is_doubtful_status(history, tag):
            table.warn(
                f"all rows count as sales, though they have {tag.describe(history)}; if only some "
                f"are, choose them as in {tag.flag(history)}, which may be repeated"
            )
    has_no_year = is_yearless(datetime.date.fromordinal(history.days[0]))
    if has_no_year and repeats and not any(tag.varies_within_a_store(history) for tag in tags):
        table.warn(
            "the periods have no year, and rows for the same store and period are added up; "
            'if they are of different years, add a column "Year"'
        )


def _is_doubtful_status(history: History, tag: Tag) -> bool:
    is_fulfilled = all(map(words.FULFILLED.occur_in, tag.values_of(history)))
    is_status = words.STATUS.occur_in(tag.header) or (tag.is_type and _ends_it(history, tag))
    return is_status and not is_fulfilled and tag.varies_within_a_store(history)


def _ends_it(history: History, tag: Tag) -> bool:
    """Whether one value follows all the others in time, as forecasts follow sales."""
    codes = tag.codes(history)
    is_late = codes == codes[np.argmax(history.days)]
    return bool(not is_late.all() and history.days[is_late].min() > history.days[~is_late].max())
