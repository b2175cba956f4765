"""A table of a study as Markdown or LaTeX. Cells are text, and stay text."""

import re
from collections.abc import Callable
from typing import NamedTuple

LATEX_SIGNS = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # At the start of a row, these two would be read as part of the \\ before.
    "*": "{*}",
}


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    bold: frozenset[tuple[int, int]] = frozenset()  # row and column


def markdown(table: Table) -> str:
    def escape(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", text)

    header, *rows = _cells(table, escape, "**{}**")
    rule = [":--", *["--:"] * (len(header) - 1)]
    lines = [f"### {escape(table.title)}", ""]
    lines += [f"| {' | '.join(row)} |" for row in (header, rule, *rows)]
    return "\n".join(lines + (["", escape(table.note)] if table.note else [])) + "\n"


def latex(table: Table) -> str:
    """A float that needs no package."""

    def escape(text: str) -> str:
        return "".join(LATEX_SIGNS.get(sign, sign) for sign in text)

    header, *rows = (" & ".join(row) + r" \\" for row in _cells(table, escape, r"\textbf{{{}}}"))
    lines = [
        r"\begin{table}[p]",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{escape(f'{table.title}. {table.note}'.strip())}}}",
        rf"\begin{{tabular}}{{l{'r' * (len(table.header) - 1)}}}",
        *(r"\hline", header, r"\hline", *rows, r"\hline"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _cells(table: Table, escape: Callable[[str], str], bold: str) -> list[list[str]]:
    rows = [[escape(cell) for cell in row] for row in table.rows]
    for row, column in table.bold:
        rows[row][column] = bold.format(rows[row][column])
    return [[escape(cell) for cell in table.header], *rows]
