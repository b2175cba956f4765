"""However a table is saved, it gives the same instance as the clean file."""

import csv
import io
import unicodedata
import zipfile

import pytest

import irpmodel
from irpmodel.io.tables.sheets import grids
from irpmodel.io.tables.sheets import workbook as workbook_module
from tests.io.samples import (
    DEMAND_SITES,
    MATRIX,
    SETTINGS,
    SITES,
    changed,
    long,
    text,
    wide,
    workbook,
)


def european(rows):
    return text([[str(c).replace(".", ",") for c in row] for row in rows], ";")


SAVINGS = {
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: text(rows, "\t").encode("utf-16"),
    "utf-16 with no mark": lambda rows: text(rows).encode("utf-16-le"),
    "windows-1252": lambda rows: text(rows).encode("cp1252"),
    "separate accents": lambda rows: unicodedata.normalize("NFD", text(rows)),
    "windows line ends": lambda rows: text(rows).replace("\n", "\r\n"),
    "old mac line ends": lambda rows: text(rows).replace("\n", "\r"),
    "decimal commas": european,
    "title with commas": lambda rows: "North, South, East\nMade, today\n" + european(rows),
    "separator line": lambda rows: "sep=|\n" + text(rows, "|"),
    "all quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "spaces": lambda rows: text(rows).replace(",", " , "),
    "capital headers": lambda rows: [[str(cell).upper() for cell in rows[0]], *rows[1:]],
    "title rows": lambda rows: [["Report"], ["Store:", "all"], [], *rows],
    "blank rows": lambda rows: [rows[0], [], rows[1], ["", " ", ""], *rows[2:], [""] * 3],
    "blank columns": lambda rows: [["", row[0], "", *row[1:], ""] for row in rows],
    "extra column": lambda rows: [[*row, "a;b" if i else "Remark"] for i, row in enumerate(rows)],
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "header repeated": lambda rows: [*rows[:2], rows[0], *rows[2:]],
    "units row": lambda rows: [rows[0], [""] * (len(rows[0]) - 1) + ["[units]"], *rows[1:]],
    "workbook": lambda rows: workbook(Data=rows),
    "workbook with notes": lambda rows: workbook(Notes=[["Read me"]], Data=[[], *rows]),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("history", [wide(), long()], ids=["wide", "long"])
def test_every_saving_gives_the_same_instance(desk, saving, history):
    clean, save = desk.read(history=history, distances=MATRIX), SAVINGS[saving]
    assert desk.read(save(SITES), history=save(history), distances=save(MATRIX)) == clean
    assert [site.id for site in clean.sites] == ["DC", "Müller", "007"]


def test_a_guessed_code_page_is_shown(desk):
    desk.read(text(DEMAND_SITES).encode("cp1252"))
    assert 'Windows-1252: line 3 has "Müller"' in desk.warnings


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Москва", "cp1251"), ("Łódź Główna", "cp1250"), ("東京店", "cp932"), ("Müller", "mac-roman")],
)
def test_another_code_page_is_offered_and_then_read(desk, name, encoding):
    content = text(changed(DEMAND_SITES, 2, 0, name)).encode(encoding)
    assert f'--encoding {encoding} gives "{name}"' in desk.refusal(content)
    assert desk.read(content, encoding=encoding).retailers[0].id == name


def test_mixed_and_unknown_encodings_are_refused(desk):
    mixed = text(DEMAND_SITES).encode() + "Café,1,1,1,1\n".encode("cp1252")
    assert "line 5 is not UTF-8" in desk.refusal(mixed)
    assert 'no encoding "klingon"' in desk.refusal(mixed, encoding="klingon")
    assert 'line 3 is not valid "ascii"' in desk.refusal(mixed, encoding="ascii")


def test_a_totals_row_is_left_out_but_a_store_called_total_is_kept(desk):
    assert len(desk.read([*DEMAND_SITES, ["Total", "", "", 1700.5, ""]]).retailers) == 2
    assert "row 5 holds totals" in desk.said
    assert desk.read([*DEMAND_SITES, ["Total", 1, 2, 300, 4]]).retailers[2].id == "Total"


def test_a_depot_above_numeric_ids_is_no_row_of_units(desk):
    matrix = [["", "DC", 1, 2], ["DC", 0, 1, 1], [1, 1, 0, 1], [2, 1, 1, 0]]
    assert desk.read("id,demand\nDC,\n1,5\n2,6\n", distances=matrix).depot.id == "DC"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("id,x,y\n", "no rows below the header"),
        ("a,b\nc,d\n", 'no row is a header that fits (row 1 has "a", "b")'),
        ("id,x,y,demand\nDC,0,0,\nA,1,1,1,200\n", "row 3 has 5 cells and the header has 4"),
        ("id,x,y,demand,note\nDC,0,0,,\nA,1,1,1,200,\nB,1,1,5,\n", "row 3 has 6 cells"),
        ('id,x,y,demand,note\nDC,0,0,,\nA,1,1,5,"a\nB,1,1,5,b\n', 'row 3 has a quote (")'),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 an old workbook", "save it as xlsx or CSV"),
    ],
)
def test_a_broken_table_is_refused_by_name(desk, content, message):
    refusal = desk.refusal(content)
    assert message in refusal
    assert "sites." in refusal


def test_one_workbook_can_hold_every_table(desk):
    book = workbook(A=long(), B=MATRIX, C=SITES)
    clean = desk.read(history=long(), distances=MATRIX)
    assert desk.read(book, history=book, distances=book) == clean


def test_two_fitting_sheets_need_a_choice(desk):
    book = workbook(North=DEMAND_SITES, South=changed(DEMAND_SITES, 2, 0, "Other"))
    assert "--sheet sites=NAME" in desk.refusal(book)
    assert desk.read(book, sheets={"sites": "south"}).retailers[0].id == "Other"
    assert 'did you mean "South"' in desk.refusal(book, sheets={"sites": "Souht"})


@pytest.mark.parametrize(
    ("cell", "message"), [("#N/A", '"#N/A"'), ("=B2*2", "open and save"), (True, '"True"')]
)
def test_an_error_or_a_formula_without_a_value_is_not_a_blank(desk, cell, message):
    refusal = desk.refusal(distances=workbook(Roads=changed(MATRIX, 1, 2, cell)))
    assert 'sheet "Roads": row 2, column "Müller"' in refusal
    assert message in refusal


def with_sheet_xml(content, old, new):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return buffer.getvalue()


def test_a_formula_with_a_saved_value_is_read(desk):
    book = with_sheet_xml(workbook(A=DEMAND_SITES), b"<v>1200</v>", b"<f>600*2</f><v>1200</v>")
    assert desk.read(book) == desk.read()


def test_a_stray_far_cell_is_refused_but_far_formatting_is_not(desk):
    book, end = workbook(A=DEMAND_SITES), b"</sheetData>"
    far = b'<row r="1048576"><c r="XFD1048576"%s</row>' + end
    assert "column XFD and row 1,048,576" in desk.refusal(
        with_sheet_xml(book, end, far % b"><v>1</v></c>")
    )
    assert desk.read(with_sheet_xml(book, end, far % b' s="0"/>')) == desk.read()


def test_size_limits_are_stated(desk, monkeypatch):
    monkeypatch.setattr(grids, "MAX_ROWS", 3)
    assert "4 rows, and the limit is 3" in desk.refusal()
    monkeypatch.setattr(grids, "MAX_CELLS", 10)
    assert "20 cells, and the limit is 10" in desk.refusal(workbook(A=DEMAND_SITES))
    monkeypatch.setattr(workbook_module, "MAX_UNPACKED_BYTES", 1000)
    assert "it unpacks to" in desk.refusal(workbook(A=DEMAND_SITES))


def test_data_frames_give_the_same_instance_as_files(desk):
    pandas = pytest.importorskip("pandas")
    sites, sales, matrix = (pandas.DataFrame(t[1:], columns=t[0]) for t in (SITES, long(), MATRIX))
    sales["date"] = pandas.to_datetime(sales["date"])
    sales = sales[sales.quantity > 0].convert_dtypes()
    clean = desk.read(history=long(), distances=MATRIX).replace(name="")
    for history in (
        sales,
        sales.set_index(["store", "date"]),
        sales.pivot(index="store", columns="date", values="quantity"),
        sales.pivot(index="date", columns="store"),
    ):
        for frames in ((sites, matrix), (sites.set_index("id"), matrix.set_index(""))):
            found = irpmodel.read(frames[0], history=history, distances=frames[1], **SETTINGS)
            assert found == clean


def test_a_dict_of_columns_serves_as_a_data_frame(desk):
    columns = {name: values for name, *values in zip(*DEMAND_SITES, strict=True)}
    assert irpmodel.read(columns, **SETTINGS) == desk.read().replace(name="")
    with pytest.raises(irpmodel.InputError, match='data frame: row 2, column "x" is "far"'):
        irpmodel.read(columns | {"x": [0, "far", 1]}, **SETTINGS)
    with pytest.raises(irpmodel.InputError, match="not lists of one length"):
        irpmodel.read(columns | {"x": [0]}, **SETTINGS)
    with pytest.raises(irpmodel.InputError, match="give a file's path"):
        irpmodel.read(5, **SETTINGS)


def test_without_a_listener_a_warning_is_a_python_warning(desk):
    path = desk.save("sites", [row[:4] for row in DEMAND_SITES])
    with pytest.warns(UserWarning, match="no demand_std column"):
        irpmodel.read(path, **SETTINGS)
