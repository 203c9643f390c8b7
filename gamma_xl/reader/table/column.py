"""A column of cells, and what can be seen in it. Each thing is worked out once, when it is first needed."""

import re
from collections import Counter
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, repeat
from operator import is_not
from types import NoneType
from typing import Any

import numpy as np

from gamma_xl.cells.values import show
from gamma_xl.core.types import Array
from gamma_xl.reader.cell.codes import code_of
from gamma_xl.reader.cell.headers import (
    DATE,
    LABEL,
    OTHER,
    STATUS,
    TALLY,
    TIME,
    VERDICT,
    Header,
    header,
    is_concentration,
)
from gamma_xl.reader.cell.spelling import INFINITE, amount, is_missing, looks_like_date, rough
from gamma_xl.reader.words import folded

_LETTER = re.compile(r"[^\W\d_eE]")
_NOT_PLAIN = {mark: re.compile(f"[^0-9{mark}eE+-]") for mark in ".,"}
_DIGIT = re.compile(r"\d")
_RECENT_DAYS = 29_000, 55_000
"""The serial numbers of dates from about 1980 to 2050."""
_NUMERIC = {float, int, NoneType}
_SAMPLE = 200
_FEW_TEXTS = 12
_LETTERS_ONLY = bytes(code if chr(code).islower() else ord(" ") for code in range(256))


@dataclass(frozen=True, eq=False)
class Column:
    cells: list[Any]
    """None where blank. Text is trimmed, and every cell is hashable."""
    number: int
    """Its place in the source, from 1."""
    title: str = ""
    is_ignored: bool = False
    """Whether the user has said that it has no role."""

    def holding(self, cells: list[Any]) -> "Column":
        """This column with other cells."""
        return Column(cells, self.number, self.title, self.is_ignored)

    @cached_property
    def header(self) -> Header:
        return header(self.title)

    @property
    def label(self) -> str:
        """The column as a message names it."""
        if not self.title:
            return f"column {self.number}"
        return show(self.title if len(self.title) <= 24 else self.title[:21] + "...")

    @cached_property
    def types(self) -> set[type]:
        return set(map(type, self.cells))

    @cached_property
    def filled(self) -> np.ndarray:
        if NoneType not in self.types:
            return np.ones(len(self.cells), bool)
        return np.frombuffer(bytes(map(is_not, self.cells, repeat(None))), bool)

    @property
    def is_empty(self) -> bool:
        return (not self.cells or self.cells[0] is None) and self.types <= {NoneType}

    @cached_property
    def texts(self) -> list[str]:
        if str not in self.types:
            return []
        return self.cells if len(self.types) == 1 else [cell for cell in self.cells if type(cell) is str]

    @cached_property
    def words(self) -> set[str]:
        """The distinct texts, or none if the column holds only numerals."""
        return set(self.texts) if _LETTER.search("".join(self.texts)) else set()

    @cached_property
    def sample(self) -> list[Any]:
        """The first filled cells, by which to judge what sort of column this is."""
        return list(islice((cell for cell in self.cells if cell is not None), _SAMPLE))

    @cached_property
    def spellings(self) -> dict[str, Any]:
        """Each distinct code and a cell that has it; only the first ones, if a status cannot have so many."""
        is_varied = (
            len(set(self.sample)) > _SAMPLE // 2 or len(distinct := dict.fromkeys(self.cells)) > _SAMPLE
        )
        return {code_of(cell): cell for cell in (self.sample if is_varied else distinct) if cell is not None}

    @cached_property
    def codes(self) -> set[str]:
        return set(self.spellings)

    def share(self, known: Container[str]) -> float:
        """How much of the column is these codes."""
        found = {cell for cell in set(self.sample) if code_of(cell) in known}
        return sum(cell in found for cell in self.sample) / max(len(self.sample), 1)

    def rows_with(self, cells: Container[Any]) -> np.ndarray:
        return np.frombuffer(bytes(map(cells.__contains__, self.cells)), bool)

    def texts_with(self, words: frozenset[str]) -> set[str]:
        """The texts that may hold one of these words, which spares a long column of names a test of each."""
        if len(self.words) < _FEW_TEXTS:
            return self.words
        hits = words.intersection(self._vocabulary)
        pattern = re.compile(rf"(?<![a-z])(?:{'|'.join(hits)})(?![a-z])")
        return {text for text in self.words if pattern.search(folded(text))} if hits else set()

    @cached_property
    def _vocabulary(self) -> set[str]:
        return set(
            folded(" ".join(self.words)).encode("ascii", "replace").translate(_LETTERS_ONLY).decode().split()
        )

    @cached_property
    def holds_numbers(self) -> bool:
        return not self.is_empty if self.types <= _NUMERIC else self._is_mostly(rough)

    @cached_property
    def holds_amounts(self) -> bool:
        """`holds_numbers`, where 400 h and 12:30 count too."""
        return self.holds_numbers or self._is_mostly(amount)

    @cached_property
    def holds_dates(self) -> bool:
        return not self.types <= _NUMERIC and self._is_mostly(lambda cell: looks_like_date(cell) or None)

    def _is_mostly(self, read: Callable[[Any], Any]) -> bool:
        """Whether `read` makes something of half the sample, not counting marks for a missing value."""
        lead, unseen, has_any = 0, len(self.sample), False
        for cell, count in Counter(self.sample).items():
            unseen -= count
            if not (is_missing(cell) or str(cell).lower() in INFINITE):
                has_any = True
                lead += -count if read(cell) is None else count
                if abs(lead) > unseen:
                    break
        return has_any and lead >= 0

    @cached_property
    def numbers(self) -> Array:
        """Each cell's `amount`, or NaN: enough to compare columns, but not to read them."""
        plain = self.plain_numbers()
        return np.array(list(map(amount, self.cells)), dtype=float) if plain is None else plain

    def plain_numbers(self, mark: str = ".") -> Array | None:
        """The whole column at once, if it holds only blanks, numbers and text such as 12.5."""
        if not self.types <= {float, int, str, NoneType} or _NOT_PLAIN[mark].search("".join(self.texts)):
            return None
        try:
            if mark == ".":
                return np.array(self.cells, dtype=float)
            return np.fromiter((c.replace(",", ".") if type(c) is str else c for c in self.cells), float)
        except (ValueError, OverflowError):
            return None

    @property
    def _starts_whole(self) -> bool:
        """A look at the first cells, which spares a long column of decimals a full reading."""
        return all((amount(cell) or 0.0).is_integer() for cell in self.sample[:20])

    @cached_property
    def whole_numbers(self) -> Array | None:
        """Its numbers, if they could be counts."""
        if not self.holds_numbers or not self._starts_whole:
            return None
        values = self.numbers[~np.isnan(self.numbers)]
        return values if values.size and ((values == np.floor(values)) & (values >= 0)).all() else None

    @cached_property
    def is_serial(self) -> bool:
        """Whether it numbers its rows, in any order."""
        if not self.holds_numbers or not self._starts_whole:
            return False
        values = np.sort(self.numbers[self.filled])
        return values.size >= 3 and values[0].is_integer() and bool((values[1:] == values[:-1] + 1).all())

    @property
    def is_tally(self) -> bool:
        """Whether it holds numbers of failures or of survivors, and not a code for each row."""
        found = self.header
        if found.role not in (STATUS, VERDICT) or not found.sense or found.has("state", "qualifier"):
            return found.role == TALLY and self.holds_numbers
        values = None if found.has("coded") else self.whole_numbers
        return values is not None and bool(values.max(initial=0) > 2)

    @property
    def is_unbroken(self) -> bool:
        """Whether it is a list from the top down, with blanks only after it."""
        return not (~self.filled[:-1] & self.filled[1:]).any()

    @property
    def is_constant(self) -> bool:
        return len(self.codes) == 1 and len(self.sample) > 2

    @cached_property
    def is_names(self) -> bool:
        """Whether it gives each row a name of its own, such as SN1040."""
        found = self.header
        is_numbered = self.words and not self.holds_amounts and all(map(_DIGIT.search, self.texts[:_SAMPLE]))
        if not (found.has("identity") or is_numbered) or found.has("numbering", "group") or self.holds_dates:
            return False
        return found.role in (LABEL, OTHER) and len(set(self.cells) - {None}) == len(self.cells) > 1

    @property
    def holds_substance(self) -> bool:
        """Whether it is headed as a laboratory's values, of which the censored ones lie below a limit."""
        found = self.header
        is_analyte = found.has("analyte") and len(found.subject) <= 1 and not found.has("time")
        return is_analyte or is_concentration(self.title)

    @cached_property
    def is_sorted(self) -> bool:
        """Whether its numbers rise or fall, but for a few, as where survivors are listed apart."""
        steps = np.diff(values := self.numbers[np.isfinite(self.numbers)])
        return bool(min((steps < 0).sum(), (steps > 0).sum()) <= len(values) // 8 + (len(values) < 8))

    @cached_property
    def is_rounded(self) -> bool:
        """Whether its times are such that several units may share one."""
        values = self.numbers[np.isfinite(self.numbers)]
        return bool(((values % 5 == 0) | (values % 12 == 0) | ((values < 100) & (values % 1 == 0))).all())

    @property
    def is_tabulated(self) -> bool:
        """Whether its times are in order or rounded, as they may be where a row stands for several units."""
        return self.is_sorted or self.is_rounded

    @property
    def may_hold_dates(self) -> bool:
        """Whether it holds dates, which a host may send as their serial numbers."""
        found = self.header
        if found.role == DATE or self.holds_dates:
            return True
        is_event = found.role != TIME and (found.sense or found.has("start", "removal", "aftermath"))
        if not (is_event and self.holds_numbers):
            return False
        days = self.numbers[self.numbers > 0]
        return bool(days.size and _RECENT_DAYS[0] < days.min() and days.max() < _RECENT_DAYS[1])

    @property
    def counts_from_one(self) -> bool:
        return self.is_serial and bool(np.nanmin(self.numbers) <= 1)


def are_in_order(first: Column, second: Column) -> bool:
    """Whether two columns could be the ends of intervals."""
    return not (first.numbers > second.numbers).any()


def listed(columns: Sequence[Column], joiner: str = "and") -> str:
    labels = [column.label for column in columns]
    if len(set(labels[:3])) < len(labels[:3]):
        labels = [f"column {column.number}" for column in columns]
    return joined(labels, joiner)


def candidates(columns: Sequence[Column], joiner: str = "or") -> str:
    """The columns among which the user must choose: by header if there is room for all, or else by number."""
    labels = [column.label for column in columns]
    if len(set(labels)) < len(labels) or len("".join(labels)) > 60:
        labels = [f"column {columns[0].number}", *(str(column.number) for column in columns[1:])]
    return joined(labels, joiner, most=12)


def joined(names: Sequence[str], joiner: str = "and", most: int = 3) -> str:
    """Some names in a phrase, which counts those that it has no room for."""
    shown = [*names[: most - 1], f"{len(names) - most + 1} more"] if len(names) > most else names
    return f" {joiner} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
