"""Small tables with figures that can be checked by hand, and ways to save them."""

import csv
import datetime
import io

import pytest
from openpyxl import Workbook

import irpmodel
from irpmodel import InputError

SETTINGS = {"capacity": 50, "fixed_cost": 10, "cost_per_distance": 2, "holding_cost": 40}
IDS = ["DC", "Müller", "007"]
SITES = [["id", "x", "y"], ["DC", 0, 0], ["Müller", 3.5, 4], ["007", -6, 8.25]]
DEMAND_SITES = [[*row, *more] for row, more in zip(
    SITES, [["demand_mean", "demand_std"], ["", ""], [1200, 30], [500.5, 12]], strict=True
)]  # fmt: skip
SALES = {"Müller": [1, 2, 3, 4, 5, 6, 7, 8], "007": [2.5, 0, 2.5, 0, 2.5, 0, 2.5, 0]}
MATRIX = [["", *IDS], ["DC", 0, 6.5, 12], ["Müller", 7, 0, 13], ["007", 11, 14, 0]]


def dates(count=8, step=1, first=datetime.date(2024, 1, 9)):
    return [first + datetime.timedelta(step * i) for i in range(count)]


def wide(days=None, sales=SALES):
    return [["store", *(days or dates())], *([id, *sold] for id, sold in sales.items())]


def long(days=None, sales=SALES):
    rows = [[id, *pair] for id in sales for pair in zip(days or dates(), sales[id], strict=True)]
    return [["store", "date", "quantity"], *rows]


def text(rows, delimiter=",", **options):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, lineterminator="\n", **options).writerows(rows)
    return buffer.getvalue()


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def changed(rows, row, column, value):
    copy = [list(cells) for cells in rows]
    copy[row][column] = value
    return copy


class Desk:
    """Saves rows, text or bytes as files, reads them, and keeps what the reader said."""

    def __init__(self, folder):
        self.folder, self.lines = folder, []

    def save(self, name, content):
        content = text(content) if isinstance(content, list) else content
        content = content.encode() if isinstance(content, str) else content
        ending = "" if "." in name else ".xlsx" if content.startswith(b"PK") else ".csv"
        path = self.folder / (name + ending)
        path.write_bytes(content)
        return path

    def read(self, sites=None, settings=SETTINGS, **options):
        sites = (SITES if "history" in options else DEMAND_SITES) if sites is None else sites
        for name in {"history", "distances"} & set(options):
            options[name] = self.save(name, options[name])
        self.lines.clear()
        return irpmodel.read(
            self.save("sites", sites), on_notice=self.lines.append, **settings | options
        )

    def refusal(self, *arguments, **options):
        with pytest.raises(InputError) as caught:
            self.read(*arguments, **options)
        return str(caught.value)

    @property
    def said(self):
        return "\n".join(self.lines)

    @property
    def warnings(self):
        return "\n".join(line for line in self.lines if line.startswith("warning: "))
