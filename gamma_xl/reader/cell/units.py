"""The unit that a column's header gives."""

import re

from gamma_xl.reader.cell.headers import ASIDE, GENERIC
from gamma_xl.reader.words import CELL, HEADER, UNITS, folded, words_in

_NO_UNIT = frozenset({"-", "--", "\u2013", "\u2014", "\u2212", "/", "1", "#"})
"""In brackets, these say that a number has no dimension."""
_MULTIPLE = re.compile(r"(?i)10|\de\d|" + "|".join(sorted(HEADER["scale"])))
_NAMED_IN_FULL = UNITS.keys() & (HEADER["time"] | HEADER["maybe_time"])
_REMARKS = CELL["hedge"] | HEADER["note"] | HEADER["group"]


def unit_in(text: str) -> str:
    """The unit that a time column's header gives, in its own spelling.

    Brackets hold it, unless they hold a remark, or the header names a known unit and they do not.
    """
    asides = [each.strip() for each in ASIDE.findall(text)]
    asides = [each for each in asides if 0 < len(each) <= 30 and "=" not in each and each not in _NO_UNIT]
    for aside in asides:
        if (
            _MULTIPLE.search(aside)
            or folded(aside) in CELL["multiplier"]
            or UNITS.keys() & {*words_in(aside)}
        ):
            return aside
    own = _unit_among_words(text) or _unit_among_words(ASIDE.sub(" ", text))
    return own or next((aside for aside in asides if _REMARKS.isdisjoint(words_in(aside))), "")


def _unit_among_words(text: str) -> str:
    spelt = re.findall(r"[^\W\d_]+", text)
    units = [word for word in spelt if folded(word) in _NAMED_IN_FULL] or [
        word for word in spelt[1:][-1:] if folded(word) in UNITS.keys() - {"s"}
    ]
    scaled = re.search(r"\d", text) or _MULTIPLE.search(text)
    return units[0].lower() if len(units) == 1 and not scaled else ""


def has_foreign_unit(text: str, time: str = "") -> bool:
    """Whether a header gives a unit that is none of time, nor that of the times, as "Runout (mm)" does."""
    words = set(words_in(unit_in(text)))
    return bool(words) and words.isdisjoint(
        {*words_in(time), *GENERIC, *HEADER["scale"], *HEADER["truncation"]}
    )
