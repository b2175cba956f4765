"""What people call the vehicle types or the depots, and cells that list some of them."""

import re
from collections.abc import Iterable

from irpmodel.io.tables.sheets.cells import NOTHING, Cell, folded, text_of
from irpmodel.io.tables.sheets.headers import words
from irpmodel.io.tables.sheets.labels import without_padding
from irpmodel.problem.errors import InputError, quote, suggest

_ALL = re.compile(r"(all|any|both|either|every)( \w+)?|\*|no restrictions?|unrestricted")
_EXCEPT = re.compile(r"(?:(?:all|any) )?(?:no|not|except|but|without) (.+)")
_ONLY = re.compile(r"^only | only$")
_MARKS = (r"[,;|]", r"[/+&]| and | or ", " ")
_LONGEST_LIST = 5000


class Names:
    """Several ids may share a name, as the vans of two depots do."""

    def __init__(self, kind: str, ids: Iterable[str]) -> None:
        self.kind, self.ids = kind, list(ids)
        self._meanings: dict[str, set[str]] = {}
        for id in self.ids:
            self.add(id, id)

    def add(self, name: str, id: str) -> None:
        if key := _key(name):
            self._meanings.setdefault(key, set()).add(id)

    def find(self, text: str) -> set[str]:
        if text in self.ids:
            return {text}
        key = _key(text)
        forms = (key, key.removesuffix("s"), f"{key}s")
        return next((self._meanings[form] for form in forms if form in self._meanings), set())

    def listed(self, cell: Cell) -> set[str] | None:
        """The ids in a cell such as "van; rigid", "van only" or "no artic". None if it is blank."""
        if found := self.find(text_of(cell)):
            return found
        text = folded(cell)[:_LONGEST_LIST].strip("[]() ")
        if text in NOTHING:
            return None
        if (excepted := _EXCEPT.fullmatch(text)) and not _ALL.fullmatch(text):
            return set(self.ids) - self._split(excepted[1])
        if _ALL.fullmatch(text) and not self.find(text.split()[-1]):
            return set(self.ids)
        return self._split(_ONLY.sub("", text).removeprefix("all ").removeprefix("any "))

    def names_some(self, cell: Cell) -> bool:
        try:
            return bool(self.listed(cell))
        except InputError:
            return False

    def _split(self, text: str, level: int = 0) -> set[str]:
        """At commas first and at spaces last, since a name may hold any of the marks."""
        parts = [part.strip() for part in re.split(_MARKS[level], text) if part.strip()]
        if found := self.find(text):
            return found
        ids: set[str] = set()
        for part in parts:
            if level < len(_MARKS) - 1:
                ids |= self._split(part, level + 1)
            elif found := self.find(part):
                ids |= found
            else:
                raise InputError(
                    f"there is no {self.kind} {quote(text)}; {suggest(text, self.ids)}"
                )
        return ids


def _key(name: str) -> str:
    """Case, spaces and quotes do not matter, but 7.5t is not 75t, and 1,2 is not 12."""
    text = re.sub(r"(?<=\d)[\W_]+(?=\d)", lambda m: f" x{ord(m[0][0])}x ", without_padding(name))
    return "".join(words(text))
