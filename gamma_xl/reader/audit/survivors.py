"""With no status column, the columns that may say which units survived.

Passing over one would turn survivors into failures, the worst misreading that there is.
"""

import re
from itertools import compress

import numpy as np

from gamma_xl.reader.advice import ONE_LIST, Refusal, Way, way
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.audit.seen import Doubt, Seen
from gamma_xl.reader.audit.splits import IS_SUSPECT, Split, is_setting
from gamma_xl.reader.cell.codes import FAILED, FLAGS, PLAIN, state_of, suggests_survival, tells_of_survival
from gamma_xl.reader.cell.headers import LABEL, MODE, NOTE, OTHER, STATUS, VERDICT, is_plain_state
from gamma_xl.reader.roles.status import is_about_another_thing
from gamma_xl.reader.rules import Rules
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import filled_in_any
from gamma_xl.reader.table.lists import holds_survivors
from gamma_xl.reader.table.status import coding_ways
from gamma_xl.reader.words import HEADER, STATUS_WORDS

DOUBTS: Rules[[Seen, Column], Doubt] = Rules()

_LESSER = Doubt(ReadingKind.UNUSED_STATUS)
_IF_ALL_FAILED = way("if every unit failed", status=None)
_REFERENCE = re.compile(r"[a-z] ?\d{3}")
"""As in the number of a work order."""
_MOST_MARKS = 4
"""A message can quote so many."""


def needs_one_list(seen: Seen, column: Column, problem: str) -> Refusal:
    return seen.refusal(column, problem, ONE_LIST, way(ONE_LIST), _IF_ALL_FAILED)


@DOUBTS.add
def survivors_times(seen: Seen, column: Column) -> Doubt | None:
    """Another column of times may hold the survivors', repeat theirs, or give the limit that they reached.

    Failure times,Xyz|400,900|700,1500|1200, -> refused
    """
    if not (seen.is_all_failed and column.holds_amounts) or column.codes <= FLAGS or column.header.is_label:
        return None
    pair = seen.whole.column(column.number), seen.whole.times[0]
    is_second = holds_survivors(*pair) or holds_survivors(*pair[::-1]) or column.header.names_survivors
    if not (is_second or _is_shorter_list(seen, column) or _shows_end_of_test(seen, column)):
        return None
    return Doubt(
        _LESSER.kind, needs_one_list(seen, column, "may hold the times of survivors, or show which they are")
    )


def _is_shorter_list(seen: Seen, column: Column) -> bool:
    is_unknown = column.header.role == OTHER and column.title and not column.header.has("paperwork")
    is_shorter = is_unknown and column.is_unbroken and not column.filled.all()
    if not (is_shorter and seen.time.header.sense) or seen.whole.has_names:
        return False
    return bool(((seen.times.min() / 2 <= column.numbers) & (column.numbers / 2 <= seen.times.max())).any())


def _shows_end_of_test(seen: Seen, column: Column) -> bool:
    values, times = column.numbers, seen.times
    same = values == times
    is_copy = same.any() and not same.all() and not (values[~same] > 0).any()
    is_limit = (values > times).any() and not (values < times).any() and column.header.role != LABEL
    is_reached = same.sum() > (len(column.codes) > 1)  # Among many limits, one may be met by chance.
    return bool(is_copy or (is_limit and is_reached))


@DOUBTS.add
def marked_survivors(seen: Seen, column: Column) -> Doubt | None:
    """Words, gaps or codes may mark the survivors.

    Hours,Failure mode|40,Seal|70,Shaft|90, -> refused
    """
    if not seen.is_open(STATUS):
        return None
    # It is judged with all its rows, since a selection may hold survivors alone.
    timed = None if seen.is_running.any() else filled_in_any(seen.whole.times, len(seen.whole))
    split = Split(seen.whole.column(column.number), timed)
    if not IS_SUSPECT.first(split):
        return None
    is_censored, cells = seen.is_running | seen.is_left, column.cells
    censored = {*split.words, *compress(cells, is_censored)}
    if is_censored.any() and censored.isdisjoint(compress(cells, ~is_censored)):
        return None  # It only repeats what the times say.
    if not (_is_likely(seen, split) or _marks_end_of_test(seen, column)):
        return _LESSER
    edit = 'add a "Status" column of F (failed) and S (survived), give GAMMA_DATA this one with failed_codes'
    return Doubt(
        _LESSER.kind, seen.refusal(column, "may say which units failed", edit, *_ways(split), _IF_ALL_FAILED)
    )


def _is_likely(seen: Seen, split: Split) -> bool:
    """The more the headers suggest that a column is no status, the more plainly its cells must object."""
    column, found, codes = split.column, split.header, split.codes
    is_tally = column.is_tally or (found.has("tally") and column.holds_numbers)  # As "Faults" may be.
    if (is_tally and not is_plain_state(found)) or is_about_another_thing(column, seen.time):
        return False
    if any(map(tells_of_survival, split.words)):
        return True
    has_state = any(map(PLAIN.get, codes)) or bool(codes & STATUS_WORDS["unsure"] - HEADER["aftermath"])
    is_marked = split.are_marks or codes == {"1", "2"}
    if not seen.time.header.says_failure:
        return has_state or is_marked or not _is_aside(split)
    if found.role in (MODE, NOTE) or column.may_hold_dates:
        return any(suggests_survival(text, plainly=True) for text in split.words)
    return has_state or (not found.subject and (is_marked or bool(split.words)))


def _marks_end_of_test(seen: Seen, column: Column) -> bool:
    """Whether one entry, or a blank, stands beside just the units that share the longest time."""
    is_last = seen.times == seen.times.max()
    marks, others = set(compress(column.cells, is_last)), set(compress(column.cells, ~is_last))
    is_only_tie = is_last.sum() > 1 and np.unique(seen.times).size > max(3, 0.8 * (~is_last).sum())
    is_marked = is_only_tie and len(marks) == 1 and marks.isdisjoint(others)
    return bool(is_marked) and not is_about_another_thing(column, seen.time)


def _is_aside(split: Split) -> bool:
    """Whether it holds paperwork, which a failed unit may lack too, or is about a thing of its own."""
    found = split.header
    if found.names_failure or found.sense:
        return False
    if split.is_about_failure:
        return found.has("paperwork") and not split.words
    return bool(found.subject) or all(map(_REFERENCE.search, split.codes))


def _ways(split: Split) -> list[Way]:
    """How to read a column as the status."""
    column, words, marks = split.column, split.words, split.survivors
    if len(marks) > _MOST_MARKS:
        return [way("for each text that marks a survivor", status=column, suspended=...)]
    if marks:
        by_words = way("if a unit with no entry failed", status=column, suspended=words)
        by_marks = way("if that marks the survivors", status=column, suspended=marks)
        return [by_marks, by_words] if 0 < len(words) < len(marks) else [by_marks]
    if split.gaps and len(split.codes) + len(split.gaps) > 2:
        return [
            way("if the survivors have no entry", status=column, suspended=split.gaps),
            way("if the failures have none", status=column, failed=split.gaps),
        ]
    unknown = [cell for code, cell in column.spellings.items() if not state_of(code) or len(code) == 1]
    return coding_ways(column, unknown, status=column)


@DOUBTS.add
def faint_marks(seen: Seen, column: Column) -> Doubt | None:
    """1 and 2 under "Condition", or notes that describe a failure in some rows, are a lesser doubt.

    So are two unknown words under an unknown header, even beside times to failure.

    Hours,Notes|40,shaft broke|70, -> 40 70 unused_status
    """
    if not seen.is_all_failed:
        return None
    if column.header.role == NOTE and not column.filled.all():
        words = (word for code in column.codes for word in code.split() if len(word) > 1)
        return _LESSER if FAILED in map(state_of, words) and not seen.time.header.says_failure else None
    if column.header.role == OTHER and len(column.words) == 2 and seen.time.header.says_failure:
        return None if any(map(is_setting, column.codes)) or column.header.has("bystander") else _LESSER
    return _LESSER if column.header.role == VERDICT and column.codes == {"1", "2"} else None
