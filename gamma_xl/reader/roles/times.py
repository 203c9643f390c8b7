"""Which column holds the times, or which two hold those of the failures and of the survivors."""

from itertools import permutations

import numpy as np

from gamma_xl.cells.values import error_in
from gamma_xl.core.errors import GammaError
from gamma_xl.reader.advice import BY_ROLES, FROM_DATES, ONE_LIST, way
from gamma_xl.reader.cell.codes import FAILED, FLAGS, code_of
from gamma_xl.reader.cell.headers import (
    COUNT,
    DATE,
    ENTRY,
    LABEL,
    LOWER,
    STATUS,
    SURVIVORS,
    TIME,
    UPPER,
    one_means,
)
from gamma_xl.reader.cell.spelling import quantity
from gamma_xl.reader.cell.units import has_foreign_unit, unit_in
from gamma_xl.reader.roles.picks import UNCLAIMED, Picks, best, choose
from gamma_xl.reader.rules import Rules
from gamma_xl.reader.table.column import Column, are_in_order, candidates, listed
from gamma_xl.reader.table.lists import are_two_lists, holds_survivors, list_state
from gamma_xl.reader.words import words_in

GIVES_WAY: Rules[[Column, Column], bool] = Rules()
"""Of two columns headed as times, whether the first is plainly not the life, given the second."""
_MOST_RIVALS = 20


def pick_two_lists(picks: Picks) -> None:
    """Failure times in one column, and the survivors' times in another."""
    free = picks.headed() + [column for role, column in picks.roles.items() if role == TIME]
    lists = [c for c in free if list_state(c.title) and c.holds_amounts and not c.codes <= FLAGS]
    if not are_two_lists([column.title for column in lists]) or not picks.is_open(STATUS):
        return
    failures, survivors = sorted(lists, key=lambda column: list_state(column.title) != FAILED)
    others = [column for column in picks.grid.columns if column not in lists and not column.is_empty]
    if picks.roles.get(TIME, failures) not in lists or any(c.header.role in (TIME, STATUS) for c in others):
        return
    if (failures.filled & survivors.filled).any():
        are_lists = _are_loose_lists(failures, survivors, others)
    else:  # A row for each unit, unless these are numbers of units beside some other age.
        are_lists = failures.header.role == TIME or not _unclaimed(others)
    if are_lists:
        picks.roles.update({TIME: failures, SURVIVORS: survivors})


def _are_loose_lists(failures: Column, survivors: Column, others: list[Column]) -> bool:
    """Whether the rows mean nothing, as opposed to each giving one unit's two times, or two tallies."""
    found = survivors.header
    is_other = found.has("time", "measure") or found.subject - failures.header.words
    if is_other and not (found.names_survivors or found.has("stopped")):
        return False  # Such as "Operating hours", "Running current" or "Pass rate".
    if (
        survivors.filled.all()
        and not found.names_survivors
        and has_foreign_unit(survivors.title, failures.title)
    ):
        return False
    if are_in_order(survivors, failures) and _are_earlier_ends(survivors, failures):
        return False
    may_be_limit = survivors.filled.all() and are_in_order(failures, survivors)
    may_be_tallies = failures.filled.all() and survivors.filled.all() and found.role != TIME
    if may_be_limit and found.has("censoring"):
        return False
    is_alone = all(column.is_serial and not (may_be_limit or may_be_tallies) for column in others)
    return is_alone and failures.is_unbroken and survivors.is_unbroken


def _are_earlier_ends(first: Column, second: Column) -> bool:
    """Such as "Last OK" before "First failed", a date "In service" before one "Failed", or a bare "Right"."""
    is_side = first.header.role == UPPER and second.header.role == TIME and first.filled.all()
    are_dates = first.may_hold_dates and second.may_hold_dates
    return bool(first.header.has("bound") or (first.numbers == 0).any() or are_dates or is_side)


def pick_times(picks: Picks) -> None:
    roles = picks.roles
    is_pair = {LOWER, UPPER} <= roles.keys()
    if not picks.is_open(TIME):
        if TIME not in roles and not is_pair:
            raise picks.grid.refusal(None, "no column of times is left", "select one", way(time=...))
    elif headed := _without_lesser(_headed_times(picks, is_pair)):
        if len(headed) > 1:
            raise _several(picks, headed)
        roles[TIME] = headed[0]
    elif not is_pair:
        roles[TIME] = _unnamed_time(picks)


def _headed_times(picks: Picks, is_pair: bool) -> list[Column]:
    """The columns headed as times whose cells are the most like times."""
    times = picks.headed(TIME)
    numeric = list(filter(_is_meant_as_numbers, times))
    found = best(
        [column for column in numeric if not _holds_flags(column)]
        or numeric
        or [column for column in times if column.holds_amounts]
        or [c for c in times if c.header.firm or not (is_pair or c.words or c.holds_dates)]
    )
    is_letter = len(found) == 1 and len(found[0].title) == 1
    return _with_rivals(picks, found[0]) if is_letter and not (is_pair or picks.headed(STATUS)) else found


def _holds_flags(column: Column) -> bool:
    """The first cell mostly settles it, which saves spelling out every time."""
    return all(code_of(cell) in FLAGS for cell in column.sample[:1]) and column.codes <= FLAGS


def _is_meant_as_numbers(column: Column) -> bool:
    return column.holds_numbers or any(error_in(cell) or quantity(cell) for cell in column.sample[:1])


def _with_rivals(picks: Picks, letter: Column) -> list[Column]:
    """T may be a temperature, and X anything, so they are the time only if nothing else can be."""
    rivals = [c for c in _unclaimed(picks.headed()) if len(c.codes) > 2 and not c.is_serial]
    return sorted([letter, *(c for c in rivals if c.header.role != LABEL)], key=lambda c: c.number)


def _without_lesser(times: list[Column]) -> list[Column]:
    """The one column to which all the others give way, or else all of them, those of failures first."""
    times = sorted(times, key=lambda column: not column.header.says_failure)
    for time in [column for column in times if not column.header.has("other_time")][:_MOST_RIVALS]:
        if all(GIVES_WAY.first(other, time) for other in times if other is not time):
            return [time]
    return times


@GIVES_WAY.add
def other_units(other: Column, time: Column) -> bool | None:
    """A column that may hold the survivors' times gives way to none.

    Hours at failure,Current hours|40,|70,|,90 -> refused
    """
    has_more = (other.filled & ~time.filled).any() or holds_survivors(other, time)
    return False if has_more or other.header.names_survivors or time.header.role != TIME else None


@GIVES_WAY.add
def process_time(other: Column, time: Column) -> bool | None:
    """The time that a step of the process takes is no life.

    Hours,Cure time|40,3|70,5 -> 40 70
    """
    return other.header.has("other_time") or None


@GIVES_WAY.add
def setting(other: Column, time: Column) -> bool | None:
    """Nor is one value for all, under a header that says more than "time".

    Hours,Campaign hours|40,500|70,500|90,500 -> 40 70 90
    """
    is_qualified = bool(other.header.subject) or len(other.header.singles) > 1
    return (other.is_constant and is_qualified and not time.is_constant) or None


@GIVES_WAY.add
def time_to_failure(other: Column, time: Column) -> bool:
    """A time to failure goes before any other time. A bare "Failure time" may be a time of day or a date.

    Cycles to failure,Test hours|40,3|70,5 -> 40 70 unused_time
    """
    is_span = bool(unit_in(time.title)) or time.header.has("to_failure") or "to" in time.header.words
    return time.header.says_failure and (is_span or _are_spans(time)) and not other.header.says_failure


def _are_spans(time: Column) -> bool:
    """Whether its numbers are too large for a clock, even as 1430, and too far apart for dates."""
    values = time.whole_numbers
    if values is None or values.max() <= max(60, 2 * values[values > 0].min(initial=np.inf)):
        return False
    return bool(values.max() > 240_000 or (values % 100 >= 60).any())


def _several(picks: Picks, columns: list[Column]) -> GammaError:
    problem = f"the time column is ambiguous: it may be {candidates(columns)}"
    if _are_split(columns) and not picks.headed(STATUS):
        return picks.grid.refusal(None, problem, f"{ONE_LIST}, or {BY_ROLES}", way(ONE_LIST))
    ways, edit = [choose(TIME, columns)], 'head the right one "Time" and leave out the rest'
    for column in picks.headed(STATUS)[:1]:
        if column.codes == FLAGS and not picks.choices.codes and not one_means(column.header):
            problem += f", and so is the 0/1 under {column.label}"
            ways = [choose(TIME, columns, failed=...)]
    if len({column.title for column in columns}) == len(columns) == 2:
        first, second = sorted(columns, key=lambda column: column.number)
        if are_in_order(first, second):
            ways.append(way("if they are the ends of intervals", lower=first, upper=second))
            ways.append(way("if the first is the age when first observed", entry=first, time=second))
            edit = 'keep one, head them "Lower" and "Upper" or "Entry age" and "Time"'
    return picks.grid.refusal(None, problem, edit, *ways, column=columns[0])


def _are_split(columns: list[Column]) -> bool:
    """Whether some of these hold the times of failures, and others those of survivors."""
    found = [column.header for column in columns]
    if any(each.names_survivors for each in found) and any(each.sense == FAILED for each in found):
        return True
    return any(holds_survivors(*pair) for pair in permutations(columns[:5], 2))


def _unnamed_time(picks: Picks) -> Column:
    """Where no header says time: the only column that can be."""
    free = picks.headed()
    numeric = _unclaimed(free) or list(filter(_may_be_analysed, free))
    if len(numeric) == 1 and len(alike := _lettered_alike(numeric[0], free)) > 1:
        problem = f"{listed(alike)} seem to be lists of times for different groups"
        edit = 'list all units in one column under "Time", with each one\'s group beside it'
        raise picks.grid.refusal(None, problem, edit, way("for one of them", time=...), way(edit))
    dates = [column for column in free if column.may_hold_dates]
    if len(numeric) > 1 and len(dates) < 2:
        raise _several(picks, numeric)
    is_log = len(dates) > 1 or any(column.header.firm for column in picks.headed(DATE))
    if numeric and not (is_log or picks.roles.keys() & {LOWER, UPPER} or _is_no_age(picks, numeric[0])):
        return numeric[0]
    problem = f"no column of times was found among {candidates(picks.grid.columns, 'and')}"
    if not dates:
        edit = 'head it "Time", head two columns "Lower" and "Upper"'
        raise picks.grid.refusal(None, problem, edit, way(time=...))
    raise picks.grid.refusal(
        None,
        f"{problem}; dates are not ages",
        'work out the ages with GAMMA_AGES, head a column of ages "Time"',
        FROM_DATES,
        way("if a column holds ages", time=...),
    )


def _lettered_alike(column: Column, columns: list[Column]) -> list[Column]:
    """The columns of numbers whose headers differ from this one's only in a last letter, as "Lot A" does."""
    spelt = {each: words_in(each.title) for each in columns if each.holds_amounts}
    stems = {each: words[:-1] for each, words in spelt.items() if len(words) > 1 and len(words[-1]) == 1}
    return [each for each, stem in stems.items() if stem == stems.get(column)]


def _may_be_analysed(column: Column) -> bool:
    """A last resort: any amounts but flags, under a header that is not firm about them."""
    found = column.header
    is_open = found.role in UNCLAIMED or not (found.firm or found.has("identity") or found.role == LOWER)
    return is_open and column.holds_amounts and not column.codes <= FLAGS


def _is_no_age(picks: Picks, column: Column) -> bool:
    """Whether the only free numbers are row numbers, one of several tallies, or a limit of truncation."""
    return (
        (column.counts_from_one and (len(picks.grid) > 4 or column.header.role == COUNT))
        or (column.is_tally and sum(other.is_tally for other in picks.headed()) > 1)
        or (column.header.has("truncation") and bool(picks.headed(ENTRY)))
    )


def _unclaimed(columns: list[Column]) -> list[Column]:
    """The columns of numbers whose headers allow them to be what is analysed."""
    return [
        column
        for column in columns
        if column.holds_numbers and not column.codes <= FLAGS and not column.header.is_about_detection
        if column.header.role in UNCLAIMED
        or (column.header.role == LABEL and column.header.has("measure") and not column.header.has("group"))
        or (column.header.role == STATUS and (len(column.codes) > 3 or column.whole_numbers is None))
    ]
