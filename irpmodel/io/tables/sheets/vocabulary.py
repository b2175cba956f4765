"""Lists of words to look for in a cell, whatever its letter case and accents."""

import re
from functools import lru_cache

from irpmodel.io.tables.sheets.cells import Cell, text_of
from irpmodel.io.tables.sheets.units import plain

_LONGEST_TEXT = 200


class Words:
    """Spellings to look for. One that ends in * is a stem, and _ stands for a space."""

    def __init__(self, spellings: str) -> None:
        patterns = [_pattern(spelling) for spelling in plain(spellings).split()]
        self._pattern = re.compile("|".join(patterns))

    def occur_in(self, cell: Cell) -> bool:
        return bool(self._pattern.search(_spaced(cell)))

    def spell(self, cell: Cell) -> bool:
        """Whether the cell holds one of them and nothing else."""
        return bool(self._pattern.fullmatch(_spaced(cell)))


@lru_cache(maxsize=32_768, typed=True)
def _spaced(cell: Cell) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain(text_of(cell)[:_LONGEST_TEXT])))


def _pattern(spelling: str) -> str:
    word = spelling.strip("*").replace("_", " ?")
    if ord(word[0]) > 0x1000:  # East Asian scripts put no spaces between words.
        return word
    return (r"\w*" if spelling[0] == "*" else r"\b") + word + (r"\w*" if "*" in spelling else r"\b")


TOTAL = Words(
    "total totals totale totali totaal totalt totaux subtotal* subtotaal sum *summe gesamt* "
    "insgesamt *ergebnis somme suma soma summa razem celkem yhteensä toplam итого всего "
    "合計 合计 小計 小计 総計 总计 합계"
)
