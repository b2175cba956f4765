"""Take the manual's Markdown apart into prose and blocks of code."""

import re
from textwrap import dedent

from tests.support import ROOT

PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("instances/*.md")),
    *sorted(ROOT.glob("examples/*.md")),
]
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$|(?<=\n\n)((?:    [^\n]*\n)+)", re.MULTILINE | re.DOTALL)


def name(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    """Each block's language and code. An indented one is a formula, unless it starts with irp."""
    for language, fenced, indented in _BLOCK.findall(page.read_text(encoding="utf-8")):
        if indented:
            yield "sh" if indented.startswith("    irp ") else "text", dedent(indented)
        else:
            yield language, fenced


def prose(page):
    return _BLOCK.sub("", page.read_text(encoding="utf-8"))
