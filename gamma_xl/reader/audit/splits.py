"""Whether an unused column splits the units as a status would: by its words, its gaps or its few codes."""

import re
from functools import cached_property
from typing import Any

import numpy as np

from gamma_xl.reader.cell.codes import (
    ANSWERS,
    FAILED,
    FLAGS,
    NOTHING,
    PLAIN,
    RUNNING,
    SIGNS,
    STANDARD,
    WORDS,
    code_of,
    is_prose,
    state_of,
    suggests_survival,
)
from gamma_xl.reader.cell.headers import DATE, MODE, NOTE, QUALIFIER, STATUS, TIME, VERDICT
from gamma_xl.reader.choices import BLANK_CODE
from gamma_xl.reader.rules import Rules
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.words import CELL, HEADER, STATUS_WORDS, phrases_in, words_in

_PHRASES = {word for word in WORDS if WORDS[word] == RUNNING}.union(
    STATUS_WORDS["survival"], STATUS_WORDS["trial_end"], HEADER["negation"]
)
_CLUES = frozenset(word for phrase in _PHRASES for word in phrase.split() if len(word) > 1)
"""A text that speaks of survival holds one of these."""
_NULL_DATE = re.compile(r"0$|00\D?00|1899-12-3|1900-01-0|.*9999$|9999")
_NUMBERED_STATES = ({"0", "1", "2"}, {"-1", "0", "1"}, {"0", "2"})
_MOST_STATES = {QUALIFIER: 2, VERDICT: 5, STATUS: 5}


class Split:
    def __init__(self, column: Column, timed: np.ndarray | None) -> None:
        """`timed` marks the rows that need an entry. It is None where gaps need no explaining."""
        self.column, self.header = column, column.header
        self.gaps = [] if timed is None else self._gaps(timed)
        """The ways in which some units, but not all, have no entry."""
        self.codes = column.codes - NOTHING - set(map(code_of, self.gaps))
        self.size = len(self.codes) + bool(self.gaps)
        """The number of groups into which it splits the units."""

    @cached_property
    def is_about_failure(self) -> bool:
        """Whether a unit that is still running would have no entry."""
        found = self.header
        if found.role == MODE or found.has("aftermath", "removal") or found.names_failure:
            return not found.has("other_event")
        return (found.role == DATE or self.column.holds_dates) and not (found.sense or found.has("start"))

    def _gaps(self, timed: np.ndarray) -> list[Any]:
        column, found = self.column, self.header
        cells = (
            {code_of(c): c for c in set(column.cells) - {None}} if self.is_about_failure else column.spellings
        )
        codes = cells.keys() - (STATUS_WORDS["cause_unknown"] if found.role == MODE else ())
        may_be_zero = self.is_about_failure and (column.holds_dates or not found.has("aftermath"))
        empty = [cells[c] for c in sorted(codes) if c in NOTHING or (may_be_zero and _NULL_DATE.match(c))]
        has_entries = len(empty) < len(codes) and column.filled[timed].any()
        return empty + [BLANK_CODE] * (not column.filled[timed].all()) if has_entries else []

    @cached_property
    def words(self) -> list[Any]:
        """The cells that seem to say that their units did not fail."""
        column, found = self.column, self.header
        # A supplier may be called Good, and every unit may have passed its first check.
        is_wary = found.is_label or (len(column.codes) == 1 and not self.gaps and found.role != VERDICT)
        texts = [
            text for text in sorted(column.texts_with(_CLUES)) if suggests_survival(text, plainly=is_wary)
        ]
        starred = sorted(text for text in column.words if text.endswith(("*", "\u2020")))
        signs = [code for code in column.codes if SIGNS.get(code) == RUNNING]
        return [
            *{code_of(t): t for t in texts}.values(),
            *signs,
            *starred * (len(starred) < len(column.words)),
        ]

    @cached_property
    def states(self) -> set[int | None]:
        return set(map(state_of, self.codes))

    @cached_property
    def failures(self) -> set[str]:
        """The words that can only mean a failure."""
        return {code for code in self.codes if len(code) > 1 and PLAIN.get(code) == FAILED}

    @cached_property
    def are_marks(self) -> bool:
        """Whether the codes are flags, or symbols such as P and F or a tick, that do not just name groups."""
        letters = {code[0] if code in ANSWERS else code for code in self.codes}
        is_short = all(
            sum(map(str.isalnum, code)) <= 1 and not any(map(str.isdigit, code)) for code in letters
        )
        are_groups = len(letters) == 2 and any(letters <= set(run) for run in CELL["group_letters"])
        are_groups |= letters == {"n", "s"} and self.header.has("group")  # North and south, not no and yes.
        return (is_short and not are_groups) or self.codes <= FLAGS or self.codes == {"-1", "1"}

    @property
    def survivors(self) -> list[Any]:
        """The cells that would mark the survivors, if that can be told."""
        is_one_mark = len(self.codes) == 1 and self.are_marks
        return self.words + self.gaps * (
            self.is_about_failure and not (is_one_mark or self.header.has("removal"))
        )


IS_SUSPECT: Rules[[Split], bool] = Rules()


@IS_SUSPECT.add
def plain_signs(split: Split) -> bool | None:
    """Words for survival, F and S, and a failure in some rows only, are suspect under any header.

    Hours,Lot|40,Failed|70, -> refused
    """
    is_partial = split.gaps and split.failures and split.codes == split.failures
    return True if split.survivors or is_partial or split.codes == {"f", "s"} else None


@IS_SUSPECT.add
def label(split: Split) -> bool | None:
    """Else a label is suspect only if all its codes are states.

    Hours,Lot|40,1|70,0 -> 40 70
    """
    if not split.header.is_label:
        return None
    return bool(split.failures) and None not in split.states and split.states != {FAILED}


@IS_SUSPECT.add
def remedies(split: Split) -> bool | None:
    """If what is done to failed units was done to all, or several such things were, none is marked off.

    Hours,Disposition|40,Scrap|70,Return to vendor -> 40 70
    """
    role = split.header.role
    is_allowed = role == MODE or (role in (VERDICT, STATUS) and not split.codes <= STATUS_WORDS["unsure"])
    others = {code for code in split.codes if HEADER["aftermath"].isdisjoint(words_in(code))}
    are_remedies = not others or (len(split.codes - others) > 1 and others <= CELL["concession"])
    return False if is_allowed and not split.gaps and are_remedies else None


@IS_SUSPECT.add
def marks_and_removals(split: Split) -> bool | None:
    """Two marks, one and a blank, or a word such as Removed, set some units off. The letters of modes do not.

    Hours,Xyz|40,Leak|70,Removed -> refused
    """
    found, codes, unsure = split.header, split.codes, STATUS_WORDS["unsure"]
    if found.role == NOTE and len(codes) > 1:  # Among other notes, "replaced" is only a remedy.
        unsure -= HEADER["aftermath"]
    if found.role == MODE:
        unsure |= STATUS_WORDS["upkeep"]
    are_modes = (
        found.role == MODE and found.sense == FAILED and not split.gaps and codes <= CELL["mode_letters"]
    )
    is_marked = (split.size == 2 and split.are_marks and not are_modes) or codes == {"s"}
    return True if is_marked or (split.size > 1 and codes & unsure) else None


@IS_SUSPECT.add
def gaps(split: Split) -> bool | None:
    """So may entries in some rows only, unless they are numbers, dates, test conditions or prose.

    Hours,Type|40,p1|70,q2|90, -> refused
    """
    column, found, codes = split.column, split.header, split.codes
    if not split.gaps:
        return None
    if found.has("removal") or (found.sense == RUNNING and found.role != TIME and not found.has("start")):
        return True
    if column.holds_dates or column.holds_amounts:
        return None
    if found.role == NOTE or not column.title:
        is_brief = len(codes) == 1 and not _names_setting(*codes)
        are_marks = is_brief and (len(*codes) <= 3 if column.title else column.filled.sum() > 1)
    else:
        are_marks = len(codes) == 1 or not (all(map(is_prose, codes)) or all(map(_names_setting, codes)))
    return True if are_marks else None


@IS_SUSPECT.add
def notes_and_modes(split: Split) -> bool | None:
    """Other notes split nothing. Nor do failure modes, unless an S or a word such as Failed is among them.

    Hours,Mode|40,A|70,B|90,S -> refused
    """
    if split.header.role == NOTE or split.size < 2:
        return False
    if not (split.header.role == MODE or split.header.sense == FAILED):
        return None
    has_stray_s = {"a", "s"} <= split.codes <= set("abcdes")
    return has_stray_s or bool(split.codes & ANSWERS or split.failures & STANDARD.keys())


@IS_SUSPECT.add
def failures_and_others(split: Split) -> bool | None:
    """Beside a word for failure, the other codes may be the survivors.

    Hours,Xyz|40,Broken|70,Parked -> refused
    """
    is_one_of_two = FAILED in split.states and split.size == 2 and "f" not in split.codes
    return True if split.states != {FAILED} and (split.failures or is_one_of_two) else None


@IS_SUSPECT.add
def unknown_states(split: Split) -> bool:
    """Under a header such as "Condition" or "Code", so are a usual numbering and a few unknown words.

    Hours,Condition|40,kaput|70,Parked -> refused
    """
    column, found = split.column, split.header
    if (
        found.has("surroundings")
        or split.codes <= CELL["places"]
        or (found.role == STATUS and found.has("bystander"))
    ):
        return False
    if split.codes == {"1", "2"}:
        return (found.role in _MOST_STATES and not found.has("setting")) or not column.title
    if column.holds_numbers:
        return split.codes in _NUMBERED_STATES and (found.role in _MOST_STATES or len(column.title) < 3)
    is_few = split.size <= _MOST_STATES.get(VERDICT if found.sense else found.role, 0)
    return is_few and split.states != {FAILED} and not all(map(is_setting, split.codes))


def is_setting(code: str) -> bool:
    """Whether a code is a test condition, such as wet, B or 85 C."""
    return any(map(str.isdigit, code)) or code in set("abcd") or _names_setting(code)


def _names_setting(code: str) -> bool:
    return not CELL["setting"].isdisjoint(phrases_in(words_in(code)))
