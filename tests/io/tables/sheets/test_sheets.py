"""A sheet is read as its author sees it."""

import io
import tracemalloc
from pathlib import Path

import pytest
from openpyxl import load_workbook

from irpmodel.io.files import read_bytes
from tests.io.samples import DEMAND_SITES, MATRIX, changed, long, wide, workbook

WORKBOOKS = Path(__file__).parents[3] / "data" / "workbooks"


def styled(rows, merged=(), hidden=(), folded=(), hidden_columns=()):
    book = load_workbook(io.BytesIO(workbook(Notes=[["Read me"]], Data=rows)))
    sheet = book["Data"]
    for area in merged:
        sheet.merge_cells(area)
    for number in (*hidden, *folded):
        sheet.row_dimensions[number].hidden = True
        sheet.row_dimensions[number].outline_level = int(number in folded)
    for letter in hidden_columns:
        sheet.column_dimensions[letter].hidden = True
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_other_workbooks_with_dates_times_merging_hiding_and_errors(desk, ending):
    book = (WORKBOOKS / f"network.{ending}").read_bytes()
    clean = desk.read(history=wide()).retailers
    found = desk.read(book, history=book).retailers
    assert [(r.id, r.x, r.demand_mean) for r in found] == [
        (r.id, r.x, r.demand_mean) for r in clean
    ]
    assert [(r.min_frequency, r.service_hours) for r in found] == [(182, 0.25), (182, 1.5)]
    assert "hidden or filtered out: 1 row (4)" in desk.warnings
    assert 'row 2, column "Müller" is "#N/A"' in desk.refusal(distances=book)


def test_a_merged_cell_holds_for_all_that_it_covers(desk):
    limits = [["min frequency", "max frequency"], ["", ""], [182, ""], ["", ""]]
    rows = [["Stores"], *(a + b for a, b in zip(DEMAND_SITES, limits, strict=True))]
    found = desk.read(styled(rows, merged=["A1:G1", "F4:G5"])).retailers
    assert [(r.min_frequency, r.max_frequency) for r in found] == [(182, 182)] * 2
    assert not desk.warnings


def test_a_header_of_two_rows(desk):
    upper, lower = ["id", "Position", "", "demand_mean", "demand_std"], ["", "x", "y", "", ""]
    book = styled([upper, lower, *DEMAND_SITES[1:]], merged=["A1:A2", "B1:C1", "D1:D2", "E1:E2"])
    assert desk.read(book) == desk.read()


def test_a_merged_store_is_repeated_but_a_merged_quantity_is_not(desk):
    clean = desk.read(history=long())
    assert desk.read(history=styled(long(), merged=["A2:A9", "A10:A17"])) == clean
    assert not desk.warnings
    assert desk.read(history=styled(long(), merged=["C10:C11"])) == clean
    assert "merged cells counts once" in desk.warnings


def test_hidden_rows_are_left_out_but_not_from_a_folded_group_or_a_matrix(desk):
    clean = desk.read(history=long(), distances=MATRIX)
    history = styled([*long(), changed(long(), 1, 2, 99)[1]], hidden=[18], folded=[3, 4])
    assert desk.read(history=history, distances=styled(MATRIX, hidden=[3])) == clean
    assert "hidden or filtered out: 1 row (18)" in desk.warnings
    assert "no rows are visible" in desk.refusal(styled(DEMAND_SITES, hidden=[2, 3, 4]))


def test_a_hidden_column_is_named_only_if_it_is_used(desk):
    rows = [[*row, "note"] for row in DEMAND_SITES]
    desk.read(styled(rows, hidden_columns="F"))
    assert not desk.warnings
    desk.read(styled(rows, hidden_columns="D"))
    assert 'hidden columns are read like the others: "demand_mean"' in desk.warnings


def test_a_web_page_called_xls_is_named(desk):
    assert "web page" in desk.refusal("<html><table><tr><td>id</td></tr></table></html>")


def test_a_small_file_takes_little_memory(desk):
    path = desk.save("sites", DEMAND_SITES)
    tracemalloc.start()
    read_bytes(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * 2**20
