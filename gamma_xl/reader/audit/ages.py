"""Unused columns that may hold ages: entry ages, the other ends of intervals, or the times themselves."""

import numpy as np

from gamma_xl.reader.advice import way
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.audit.seen import Doubt, Seen
from gamma_xl.reader.cell.codes import FLAGS
from gamma_xl.reader.cell.headers import (
    DATE,
    ENTRY,
    LABEL,
    LOWER,
    OTHER,
    START_DATE,
    TIME,
    UPPER,
)
from gamma_xl.reader.cell.units import has_foreign_unit
from gamma_xl.reader.roles.others import is_near
from gamma_xl.reader.rules import Rules
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.words import HEADER

DOUBTS: Rules[[Seen, Column], Doubt] = Rules()

_ENTRY, _END = ReadingKind.UNUSED_ENTRY, ReadingKind.UNUSED_END
_PAIRED = HEADER["pair_lower"] | HEADER["pair_upper"]
_AGE_WORDS = _PAIRED.union(
    *(HEADER[name] for name in ("start", "bound", "truncation", "maybe_lower", "maybe_upper", "lone_end"))
)


def _side(seen: Seen, column: Column) -> int:
    """-1 if it may hold earlier ages of the units, 1 if later ones, and otherwise 0."""
    found = column.header
    is_dated = found.role == DATE or START_DATE in seen.table or found.has("year")
    if not column.holds_amounts or found.role == LABEL or column.is_serial or is_dated:
        return 0
    values = column.numbers
    if (values > seen.times).any():
        return int(not (values < seen.times).any())
    return -int(((values < seen.times) & (values > 0)).any())


def _measures_something_else(seen: Seen, column: Column) -> bool:
    """An age is a time, which "Initial resistance", "Last reading (mm)" and "Entry no" are not."""
    found = column.header
    if found.role == TIME or found.has("other_time"):
        return found.has("other_time")
    if has_foreign_unit(column.title, seen.time.title) or found.has("number", "number_sign"):
        return True
    return bool(found.subject - _AGE_WORDS - seen.time.header.words)


def _is_headed_as_end(seen: Seen, column: Column) -> bool:
    """Whether its header names a bound, or is one of a pair such as Min and Max or T1 and T2."""
    if not (seen.is_open(LOWER) and seen.is_open(UPPER)):
        return False
    found = column.header
    is_twin = len(seen.time.title) > 1 and column.title[:-1] == seen.time.title[:-1]
    is_lone = found.role in (LOWER, UPPER) and found.has("lone_end")
    return found.has("bound") or is_twin or is_lone or (seen.has_pair and found.core in _PAIRED)


def _is_likely_end(seen: Seen, column: Column) -> bool:
    """Beside clear headers, a bound must be named as an event in a unit's life, as a check or a start is."""
    found = column.header
    is_event = found.has("lone_end") or (found.has("bound") and found.role not in (LOWER, UPPER))
    return not _measures_something_else(seen, column) and (is_event or not seen.is_clear)


def _earlier_age(seen: Seen, column: Column, kind: ReadingKind, is_likely: bool) -> Doubt:
    ways = [way("if it is the age when first observed", entry=column)]
    if seen.is_open(LOWER):
        ways.insert(kind == _ENTRY, way("if it is the age when last seen working", lower=column))
    ways.append(way("if not", **dict.fromkeys(filter(seen.is_open, (LOWER, ENTRY)))))
    edit = 'head it "Entry age" (when first observed) or "Last inspected", leave it out'
    refusal = seen.refusal(column, "may be an earlier age of each unit", edit, *ways)
    return Doubt(kind, refusal if is_likely else None)


@DOUBTS.add
def entry_header(seen: Seen, column: Column) -> Doubt | None:
    """Cells under "Entry" that cannot be ages are a lesser doubt, but for flags of truncation.

    Hours,Status,Entered|40,F,by Kim|70,S,by Lee -> 40 70+ unused_entry
    """
    if column.header.role != ENTRY or not seen.is_open(ENTRY):
        return None
    return _earlier_age(seen, column, _ENTRY, column.header.has("truncation") and column.codes == FLAGS)


@DOUBTS.add
def other_end(seen: Seen, column: Column) -> Doubt | None:
    """An age under a word such as "previous" or "next" may be an end of the interval in which a unit failed.

    Hours,Previous check|60,50|55,40 -> refused
    """
    side = _is_headed_as_end(seen, column) and _side(seen, column)
    if (column.header.role, side) in ((LOWER, 1), (UPPER, -1)):  # On the wrong side.
        return None if seen.is_clear and column.header.has("lone_end") else Doubt(_END)
    if side < 0 and (is_near(column, seen.times) or column.header.has("last")):
        kind = _ENTRY if column.header.has("lone_end") else _END
        return _earlier_age(seen, column, kind, _is_likely_end(seen, column))
    if side <= 0 or len(column.codes) == 1:  # One value for all is a specification.
        return None
    is_far = np.nanmin(column.numbers) > 2 * np.median(seen.times)  # Some interval would end sooner.
    is_likely = _is_likely_end(seen, column) and not is_far
    return Doubt(_END, seen.table.doubt(UPPER, column) if is_likely else None)


@DOUBTS.add
def entry_age(seen: Seen, column: Column) -> Doubt | None:
    """An earlier age is likely an entry age if its header says so, or has a word for a start and is a time.

    Hours,Status,Enrolled|400,F,20|700,S,0 -> refused
    """
    found = column.header
    is_third_letter = LOWER in seen.table and found.role == OTHER and 0 < len(column.title) < 3
    is_start = found.role != ENTRY and found.has("start", "truncation") and not found.has("calendar")
    if not ((is_start or is_third_letter) and seen.is_open(ENTRY) and _side(seen, column) < 0):
        return None
    says_so, may_matter = (
        is_third_letter or _says_entry(column),
        found.role == LOWER or is_near(column, seen.times),
    )
    is_likely = says_so or found.role == TIME or (may_matter and not seen.is_clear)
    is_likely = is_likely and not _measures_something_else(seen, column)
    is_doubtful = is_likely or says_so or may_matter or "0" in column.codes
    return _earlier_age(seen, column, _ENTRY, is_likely) if is_doubtful else None


def _says_entry(column: Column) -> bool:
    found = column.header
    return found.has("entering") or (found.has("truncation") and not found.has("maybe_truncation"))


@DOUBTS.add
def shaped_like_entry(seen: Seen, column: Column) -> Doubt | None:
    """Under any header, 0 for some units and a good part of the life for others is a lesser doubt.

    Hours,Run-in|40,20|70,0|90,48 -> 40 70 90 unused_entry
    """
    is_free = column.header.role in (OTHER, TIME) and seen.is_open(ENTRY) and "0" in column.codes
    return Doubt(_ENTRY) if is_free and _side(seen, column) < 0 and is_near(column, seen.times) else None


@DOUBTS.add
def other_time(seen: Seen, column: Column) -> Doubt | None:
    """So is another column headed as a time; or, where none is, like numbers under a group's name.

    Control,Treatment|410,520|733,690|980,1240 -> 410 733 980 unused_time
    """
    found = column.header
    if TIME in seen.choices.columns or START_DATE in seen.table or not column.holds_numbers:
        return None
    if found.role == TIME:
        is_rival = len(column.title) > 1 and not (found.has("other_time") or column.is_constant)
    else:
        is_group = seen.time.header.role != TIME and found.has("group") and not found.has("stress", "money")
        is_varied = is_group and len(column.codes) > 0.8 * len(column.sample) and not column.is_serial
        is_rival = is_varied and 0.2 < np.nanmedian(column.numbers) / np.median(seen.times) < 5
    return Doubt(ReadingKind.UNUSED_TIME) if is_rival else None
