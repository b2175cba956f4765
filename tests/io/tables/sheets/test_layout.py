"""Headers are told from data, and the rows under a later header are read by that header."""

import pytest

from irpmodel.io.tables.sheets.layout import Kind
from irpmodel.io.tables.sheets.opening import Source, open_table
from irpmodel.io.tables.sheets.reading import Reading
from tests.io.samples import SALES, changed, dates, long, text, wide

DAYS = dates()
FIRST = wide(DAYS[:5], {id: sold[:5] for id, sold in SALES.items()})
SECOND = wide(DAYS[5:], {id: sold[5:] for id, sold in reversed(SALES.items())})
PRICED = [[*row, 3 if i else "price"] for i, row in enumerate(long())]


def opened(rows):
    """With a scorer that knows one word, which stands in the data."""
    kind = Kind("sites", lambda row, below: int("Depot" in row), "a table")
    return open_table(Source("file", text(rows).encode()), kind, Reading())


@pytest.mark.parametrize(
    "body",
    [
        [["Depot", 0, 0], ["A", 10, 0], ["B", 0, 10]],
        [["Depot", 0, 1], [1, 10, 0], [2, 0, 10]],
        [["Depot", "", ""], ["A", 10, 0], ["B", 0, 10]],
        [["A", 10, 0], ["B", 0, 10], ["Depot", 1, 2]],
        [["2025-03-03", "Depot", 5], ["2025-03-04", "Depot", 6]],
    ],
)
def test_a_header_in_unknown_words_beats_a_familiar_word_in_the_data(body):
    table = opened([["Milk round"], [], ["Farm", "Ost", "Nord"], *body])
    assert (table.header_number, len(table.rows)) == (3, len(body))


def test_a_table_without_a_header_keeps_its_first_row():
    table = opened([["Sites"], ["Depot", 0, 0], ["A", 10, 0], ["B", 0, 10]])
    assert not table.has_header
    assert list(table.row_numbers) == [2, 3, 4]
    assert table.place(0, 1) == "row 2, column 2"


def test_the_columns_of_a_table_without_a_header_can_be_given_by_place(desk):
    columns = {"store": "column 1", "date": "column 2", "quantity": "column 3"}
    assert desk.read(history=long()[1:], columns=columns) == desk.read(history=long())


def totalled(block):
    return [*block, ["Total", *map(sum, zip(*(row[1:] for row in block[1:]), strict=True))]]


def down(block):
    return changed(list(zip(*block, strict=True)), 0, 0, "date")


STACKS = {
    "own dates": [*FIRST, [], *SECOND],
    "wider second block, no gap": [*SECOND, *FIRST],
    "three, the last the widest": [
        row
        for a, b in ((0, 2), (2, 4), (4, 8))
        for row in wide(DAYS[a:b], {id: sold[a:b] for id, sold in SALES.items()})
    ],
    "pages": [
        ["Sales"],
        ["Page 1"],
        *long()[:6],
        [],
        ["Sales"],
        ["Page 2"],
        long()[0],
        *long()[6:],
    ],
    "titles and totals": [["Early"], *totalled(FIRST), [], ["Late"], *totalled(SECOND)],
    "titles in the corner": [*changed(FIRST, 0, 0, "Early"), *changed(SECOND, 0, 0, "Late")],
    "blank corners": [*changed(FIRST, 0, 0, ""), [], *changed(SECOND, 0, 0, "")],
    "a shared date": [*FIRST, *wide(DAYS[4:], {id: sold[4:] for id, sold in SALES.items()})],
    "stores in another order": [*down(FIRST), *down(SECOND)],
    "a block a store": [*down(wide()[:2]), [], *down(wide()[::2])],
    "columns swapped": [*PRICED[:6], *([*r[:2], r[3], r[2]] for r in [PRICED[0], *PRICED[6:]])],
    "columns reversed": [*PRICED[:6], *(row[::-1] for row in [PRICED[0], *PRICED[6:]])],
    "a new column": [*long()[:6], *([row[3], *row[:3]] for row in [PRICED[0], *PRICED[6:]])],
    "capitals": [*long()[:6], ["STORE", "Date ", "QUANTITY"], *long()[6:]],
}


@pytest.mark.parametrize("stack", STACKS)
def test_stacked_blocks_give_the_same_demand(desk, stack):
    assert desk.read(history=STACKS[stack]) == desk.read(history=long())
    desk.read(history=STACKS[stack])
    assert not desk.warnings


def test_a_renamed_column_continues_its_synonym_and_no_other(desk):
    def appended(header):
        return [*long()[:6], header, *long()[6:]]

    assert desk.read(history=long()) == desk.read(history=appended(["store", "date", "Qty"]))
    assert '"Qty" in row 7 is taken to continue column "quantity"' in desk.warnings
    for other in ("Weight", "Quantity (t)"):
        refusal = desk.refusal(history=appended(["store", "date", other]))
        assert f'the header in row 7 lacks "quantity", and has "{other}"' in refusal


def test_a_fault_in_a_later_block_is_placed_in_its_own_row(desk):
    assert "row 5, column" in desk.refusal(history=[*FIRST, *changed(SECOND, 1, 2, "many")])
    clash = [*FIRST, *wide(DAYS[4:], {id: [99, *sold[5:]] for id, sold in SALES.items()})]
    assert "row 2 has another value" in desk.refusal(history=clash)


def test_titles_that_tell_like_blocks_apart_become_a_column():
    block = [["Farm", "Jan", "Feb"], ["A", 1, 5], ["B", 3, 9]]
    table = opened([[2024], *block, [], [2025], *block])
    assert table.header[-1] == "Year"
    assert table.column(3) == ["2024", "2024", "2025", "2025"]
