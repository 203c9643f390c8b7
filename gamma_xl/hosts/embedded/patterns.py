"""Translating a formula once for all the cells into which it was filled.

A pattern is a formula with a hole for each address of a cell. Its translation is shared only if that cannot
depend on where anything stands: the formula hands single cells to functions of their values.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from gamma_xl.hosts.addresses import Area
from gamma_xl.hosts.embedded import functions
from gamma_xl.hosts.embedded.syntax import ArrayConstant, Call, CannotCalculate, Reference
from gamma_xl.hosts.embedded.translate import Code, Context, Translator
from gamma_xl.hosts.xlsx import EntryMode

_HOLE = "XL_CELL"
_MARK = "\0"
"""Stands for a hole in the translation. No file can hold it in a formula."""
_CELL = re.compile(r"""(?<![\w.!'$\\])((?:\w+!|'[^']+'!)?\$?[A-Z]{1,2}\$?[1-9]\d{0,5})(?![\w.(!\\])""")
_NOT_PLAIN = re.compile(rf"[:\[#@{{]|{_HOLE}")
_FUNCTION = re.compile(r"([\w.]+)\(")
_OF_VALUES = functions.CELL_BY_CELL | {"IF", "AND", "OR", "NA", "MIN", "MAX", "COUNT"}


class _Shared(NamedTuple):
    pieces: list[str]
    """Of the translation, between its holes."""
    reads: list[Area]
    """Through names."""


class _PatternTranslator(Translator):
    def _item(self, item: str | Reference | Call | ArrayConstant, context: Context) -> Code:
        return Code(_MARK) if item == Reference(_HOLE) else super()._item(item, context)


class Patterns:
    """Those of one book."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, str], _Shared | None] = {}

    def translate(self, translator: Translator) -> str:
        """What `translator.translate` gives, with the same note of what the formula reads."""
        cell, references = translator.cell, translator.references
        if cell.entry is EntryMode.PLAIN and cell.shift == (0, 0) and not _NOT_PLAIN.search(cell.text):
            parts = _CELL.split(cell.text)
            if (key := (_HOLE.join(parts[::2]), cell.area.sheet)) not in self._known:
                self._known[key] = _shared(translator, key[0], holes=len(parts) // 2)
            if shared := self._known[key]:
                cells = [references.resolve(address, cell.area) for address in parts[1::2]]
                if len(areas := [each for each in cells if isinstance(each, Area)]) == len(cells):
                    translator.reads += shared.reads + areas
                    parts[::2], parts[1::2] = shared.pieces, map(references.address, areas)
                    return "".join(parts)
        return translator.translate()


def _shared(like: Translator, pattern: str, holes: int) -> _Shared | None:
    """None unless the pattern can be shared. What looked like an address within a text gives no hole."""
    if not _OF_VALUES.issuperset(_FUNCTION.findall(pattern)):
        return None
    cell = replace(like.cell, text=pattern)
    translator = _PatternTranslator(like.book, like.references, cell, like.number, like.extent)
    try:
        pieces = translator.translate().split(_MARK)
    except (CannotCalculate, RecursionError):
        return None
    is_free = len(pieces) == holes + 1 and not translator.expansions and not translator.has_ranges
    return _Shared(pieces, translator.reads) if is_free else None
