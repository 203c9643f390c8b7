"""Translating a formula once for all the cells into which it was filled.

A pattern is a formula with a hole for each lone cell's address and for each whole number. Its translation is
shared only if that cannot depend on what fills the holes, or on where the formula stands.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from gamma_xl.hosts.addresses import Area
from gamma_xl.hosts.embedded import functions
from gamma_xl.hosts.embedded.syntax import ArrayConstant, Call, CannotCalculate, Reference
from gamma_xl.hosts.embedded.translate import Code, Context, Translator
from gamma_xl.hosts.xlsx import EntryMode

_CELL, _NUMBER = "XL_CELL", "918273645546372"
"""The holes of a pattern. That for a number is one itself, so that it is translated as any other would be."""
_TRANSLATED_CELL = "XL_HERE!A1"
"""It has the form of an address, so that a translation can be read with it only if it can with any other."""
_TRANSLATED_HOLE = re.compile(f"{_TRANSLATED_CELL}|{_NUMBER}")
_FILLING = re.compile(
    r"""(?<![\w.!'$:\\])
    ( (?:\w+!|'[^']+'!)? \$?[A-Z]{1,2}\$?[1-9][0-9]{0,5} | [0-9]{1,15} )
    (?![\w.(!:\\])""",
    re.VERBOSE,
)
_NOT_PLAIN = re.compile(rf"[\[#@{{]|:(?:(?<!\d:)|(?![$A-Z]+\d))|{_CELL}")
"""A table, a spill, an array, or a colon that is not within an address such as A1:B2."""
_FUNCTION = re.compile(r"\b[\w.]+(?=\()")
_OF_VALUES = functions.CELL_BY_CELL.union(
    ("AND", "CHOOSE", "COUNT", "COUNTA", "COUNTIF", "IF", "INDEX", "MATCH", "MAX", "MIN", "NA", "OR", "SMALL")
)
"""Functions whose translation does not ask where their arguments are."""


class _Shared(NamedTuple):
    pieces: list[str]
    """Of the translation, between its holes."""
    reads: list[Area]
    """Apart from the holes."""


class _PatternTranslator(Translator):
    def _item(self, item: str | Reference | Call | ArrayConstant, context: Context) -> Code:
        if isinstance(item, Reference) and item.text == _CELL:
            return Code(_TRANSLATED_CELL)
        return super()._item(item, context)


class Patterns:
    """Those of one book."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, str], _Shared | None] = {}

    def translate(self, translator: Translator) -> str:
        """What `translator.translate` gives, with the same note of what the formula reads."""
        cell, references = translator.cell, translator.references
        if cell.entry is not EntryMode.PLAIN or cell.shift != (0, 0) or _NOT_PLAIN.search(cell.text):
            return translator.translate()
        parts = _FILLING.split(cell.text)
        fillings = parts[1::2]
        parts[1::2] = [_NUMBER if each.isdigit() else _CELL for each in fillings]
        if (key := ("".join(parts), cell.area.sheet)) not in self._known:
            self._known[key] = _shared(translator, key[0], holes=len(fillings))
        found = {each: references.resolve(each, cell.area) for each in fillings if not each.isdigit()}
        areas = {text: area for text, area in found.items() if isinstance(area, Area)}
        if not (shared := self._known[key]) or len(areas) < len(found):
            return translator.translate()
        translator.reads += [*shared.reads, *areas.values()]
        parts[::2] = shared.pieces
        parts[1::2] = [references.address(areas[each]) if each in areas else each for each in fillings]
        return "".join(parts)


def _shared(like: Translator, pattern: str, holes: int) -> _Shared | None:
    """None unless the pattern can be shared."""
    if not _OF_VALUES.issuperset(_FUNCTION.findall(pattern)):
        return None
    cell = replace(like.cell, text=pattern)
    translator = _PatternTranslator(like.book, like.references, cell, like.number, like.extent)
    try:
        code = translator.translate()
    except CannotCalculate:
        return None
    pieces = _TRANSLATED_HOLE.split(code)
    # What looked like an address within a text is no hole, and a translation may give an argument twice.
    has_same_holes = _CELL not in code and len(pieces) == holes + 1
    is_placed = translator.expansions or translator.intersects or translator.cut
    return _Shared(pieces, translator.reads) if has_same_holes and not is_placed else None
