"""The columns that were used, where they may mean something else than they were taken to."""

import numpy as np

from gamma_xl.core.checks.findings import Finding
from gamma_xl.reader.advice import way
from gamma_xl.reader.audit.findings import ReadingKind, about
from gamma_xl.reader.audit.marks import are_low, may_be_limits
from gamma_xl.reader.audit.seen import Seen
from gamma_xl.reader.audit.survivors import needs_one_list
from gamma_xl.reader.cell.codes import ANSWERS, FLAGS, STANDARD, code_of, tells_of_survival
from gamma_xl.reader.cell.headers import (
    COUNT,
    ENTRY,
    LOWER,
    STATUS,
    SURVIVORS,
    TIME,
    UPPER,
    header,
    one_means,
)
from gamma_xl.reader.cell.units import unit_in
from gamma_xl.reader.roles.others import has_few_levels
from gamma_xl.reader.table.column import Column, listed
from gamma_xl.reader.words import HEADER, STATUS_WORDS, UNITS, folded


def check_taken(seen: Seen) -> list[Finding]:
    """Raises where the other meaning is as likely."""
    _check_ages(seen)
    doubts = [
        (ReadingKind.TAKEN_AS_TIME, TIME, _may_be_names),
        (ReadingKind.ONE_IS_FAILURE, STATUS, _has_unexplained_flags),
        (ReadingKind.TAKEN_AS_ABOVE, STATUS, _may_mean_below),
        (ReadingKind.TAKEN_AS_STATUS, STATUS, _may_be_of_a_part),
        (ReadingKind.TAKEN_AS_COUNT, COUNT, _may_be_setting),
        (ReadingKind.TAKEN_AS_ENTRY, ENTRY, _may_be_no_ages),
    ]
    return [
        finding
        for kind, role, is_doubtful in doubts
        if (column := seen.table.get(role)) and column.title and not (role == STATUS and seen.choices.codes)
        if is_doubtful(seen, column)
        for finding in about(kind, [column])
    ]


def _check_ages(seen: Seen) -> None:
    """Refuse ages that are headed with different units, or as the survivors'."""
    ages = list(filter(None, map(seen.whole.get, (TIME, SURVIVORS, LOWER, UPPER, ENTRY))))
    if len({UNITS.get(folded(unit_in(column.title))) for column in ages} - {None}) > 1:
        raise seen.table.refusal(None, f"{listed(ages)} are in different units", "convert them to one")
    for column in filter(None, map(seen.table.get, (TIME, UPPER))):
        if seen.is_all_failed and column.header.names_survivors:
            raise needs_one_list(seen, column, "seems to hold units that did not fail")


def _may_be_names(seen: Seen, time: Column) -> bool:
    """The only numbers are headed as "Serial" or "Lot number" is. A "Sample" may well be one of lives."""
    return time.header.is_label and time.header.has("name_number") and TIME not in seen.choices.columns


def _has_unexplained_flags(seen: Seen, status: Column) -> bool:
    """0 and 1 that the user named as the status, under a header that does not say which is which."""
    is_explained = one_means(status.header) or "=" in status.title
    return seen.choices.is_argument and status.codes == FLAGS and not is_explained


def _may_mean_below(seen: Seen, status: Column) -> bool:
    """Flags or "Censored", beside a substance or low values. For a laboratory, that word means below."""
    if TIME not in seen.table or not seen.is_running.any():
        return False
    cell, found = status.cells[seen.is_running.argmax()], status.header
    code = code_of(cell)
    is_word = header(code).says_censored and " " not in code
    if not (is_word or code in FLAGS | ANSWERS):
        return False
    says_side = not (is_word or found.says_censored) and (found.sense or found.role == STATUS)
    if not says_side and may_be_limits(seen, seen.is_running):
        problem = "may mean below a measured value or above it"
        edit = 'head it "Status", and mark those values Left if below or S if above, and the others F'
        raise seen.refusal(status, problem, edit, way("if below", left=cell), way("if above", suspended=cell))
    return seen.time.holds_substance or are_low(seen, seen.is_running)


def _may_be_of_a_part(seen: Seen, status: Column) -> bool:
    """The header names a thing, as "Fan" does, and no word is one that is said only of units on test."""
    found, time = status.header, seen.time.header
    if STATUS in seen.choices.columns or TIME not in seen.table or not seen.is_running.any():
        return False
    if found.names_modes or any(len(code) == 1 or tells_of_survival(code) for code in status.codes):
        return False
    is_everyday = found.role != STATUS and not status.codes <= STANDARD.keys()
    is_aside = found.has("instrument") or status.codes <= STATUS_WORDS["graded"]
    return found.names_other_than(time) and (time.says_failure or is_everyday or is_aside)


def _may_be_setting(seen: Seen, count: Column) -> bool:
    """A few large values under "Frequency" or "Units"."""
    is_open = count.header.singles <= HEADER["maybe_count"] | HEADER["number"]
    return COUNT not in seen.choices.columns and is_open and has_few_levels(count)


def _may_be_no_ages(seen: Seen, entry: Column) -> bool:
    """A bare "Entry", unless the times are headed "Exit", some units were new, or nearly all were old."""
    if ENTRY in seen.choices.columns or not entry.header.may_be_other_entry or seen.time.header.has("exit"):
        return False
    return bool((entry.numbers > 0).all() and np.mean(entry.numbers > seen.times / 2) <= 0.9)
