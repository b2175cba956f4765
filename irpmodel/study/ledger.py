"""Rows in a CSV file that grows a line at a time, and survives a kill at any moment."""

import csv
import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Generic, TypeVar

from irpmodel.io.encoding import decode_unicode
from irpmodel.io.files import naming, read_bytes, write_atomically
from irpmodel.io.tables.plans.writers import csv_cell, unescaped
from irpmodel.problem.errors import InputError, quote
from irpmodel.study.tasks import BoundRow, RunRow

Row = TypeVar("Row", bound=RunRow | BoundRow)


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    return text.getvalue()


class Ledger(Generic[Row]):
    rows: dict[Any, Row]  # by key

    def __init__(self, path: Path, kind: type[Row]) -> None:
        self.path = path
        self.kind: type[Row] = kind
        self.rows = {}
        with naming(path):
            content = read_bytes(path) if path.exists() else b""
            whole_lines = content[: content.rfind(b"\n") + 1]  # A kill may have torn the last.
            self._parse(decode_unicode(whole_lines))

    def append(self, row: Row) -> None:
        try:
            with open(self.path, "ab") as file:
                file.write(csv_text([row.model_dump().values()]).encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            with naming(self.path):
                raise InputError(
                    f"cannot write it ({error.strerror}); see that the disk has room and that no "
                    "program such as Excel has it open, and run the study again"
                ) from None
        self.rows[row.key] = row

    def pick(self, keys: Iterable[Any]) -> tuple[Row, ...]:
        """The rows that there are for these keys, in their order."""
        return tuple(self.rows[key] for key in keys if key in self.rows)

    def forget_failures(self, keys: Iterable[Any]) -> None:
        for row in self.pick(keys):
            if row.error:
                del self.rows[row.key]
        self.rewrite()

    def rewrite(self) -> None:
        """Make the file hold just the header and `rows`. Call it before the first `append`."""
        rows = (row.model_dump().values() for row in self.rows.values())
        write_atomically(self.path, csv_text([self.kind.model_fields, *rows]))

    def _parse(self, text: str) -> None:
        columns = list(self.kind.model_fields)
        reader = csv.reader(io.StringIO(text, newline=""))
        try:
            if (header := next(reader, columns)) != columns:
                raise InputError(f"the columns are {quote(','.join(header))}, not the study's own")
            for cells in filter(None, reader):
                if len(cells) != len(columns):
                    raise InputError(f"there are {len(cells)} cells, not {len(columns)}")
                fields: dict[str, Any] = {
                    k: unescaped(v) for k, v in zip(columns, cells, strict=True) if v
                }
                row = self.kind(**fields)
                if row.key in self.rows:
                    raise InputError(f"{quote(row.key)} stands twice")
                self.rows[row.key] = row
        except (InputError, csv.Error) as error:
            fix = "restore the file" + (", or delete that line" if reader.line_num > 1 else "")
            raise InputError(f"line {reader.line_num}: {error}; {fix}") from None
