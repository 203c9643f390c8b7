"""Which columns hold the two ends of intervals."""

from collections import Counter

import numpy as np

from gamma_xl.reader.cell.codes import INTERVAL, LEFT, RUNNING
from gamma_xl.reader.cell.headers import LOWER, OTHER, STATUS, TIME, UPPER
from gamma_xl.reader.cell.spelling import INFINITE, is_missing
from gamma_xl.reader.roles.picks import Picks, are_clear, best
from gamma_xl.reader.table.column import Column, are_in_order
from gamma_xl.reader.table.status import plain_states
from gamma_xl.reader.words import HEADER, words_in


def pick_ends(picks: Picks) -> None:
    roles = picks.roles
    has_time = TIME in roles or any(column.holds_numbers for column in picks.headed(TIME))
    for role in filter(picks.is_open, (LOWER, UPPER)):
        if column := _end(picks, role, has_time):
            roles[role] = column
    _pick_pair(picks)
    _drop_lone_end(picks, has_time)


def _end(picks: Picks, role: str, has_time: bool) -> Column | None:
    """Beside a time, several that are loosely headed as this end are left to the audit."""
    ends = [c for c in picks.headed(role) if not has_time or c.header.firm or _may_be_ages(c)]
    ends = [column for column in ends if column.holds_amounts] or ends
    are_rivals = has_time and len(best(ends)) > 1 and not any(c.header.firm for c in ends)
    return None if are_rivals else picks.only(role, ends)


def _pick_pair(picks: Picks) -> None:
    """Ends such as L and U, which mean something only together, and where nothing else is the time."""
    roles, ends = picks.roles, {LOWER, UPPER}
    if TIME in roles or ends <= roles.keys() or picks.choices.columns.keys() & ends:
        return
    ages = [column for column in picks.headed() if _may_be_ages(column)]
    lower, upper = ([roles[role]] if role in roles else _ends_among(ages, role) for role in (LOWER, UPPER))
    if len(lower) == len(upper) == 1 and are_in_order(lower[0], upper[0]):
        rest = [column.header for column in ages if column not in lower + upper and not column.is_serial]
        if not any(each.role == OTHER or (each.role == TIME and each.firm) for each in rest):
            roles.update({LOWER: lower[0], UPPER: upper[0]})


def _ends_among(ages: list[Column], role: str) -> list[Column]:
    """The columns headed as this end: by a word alone, or by a time and the word, as in "Crack age (min)"."""
    marks = HEADER[f"pair_{role}"]
    if alone := [column for column in ages if column.header.core in marks]:
        return alone
    times = {column: words_in(column.title) for column in ages if column.header.role == TIME}
    stems = Counter(tuple(words[:-1]) for words in times.values())
    twins = {column for column, words in times.items() if words and stems[tuple(words[:-1])] == 2}
    marks |= HEADER[role]
    return [c for c in times if c.header.has(role) or (c in twins and times[c][-1] in marks)]


def _drop_lone_end(picks: Picks, has_time: bool) -> None:
    """A Start or an End with no partner is left to the audit, unless it is the only age."""
    ends = [role for role in (LOWER, UPPER) if role in picks.roles]
    if len(ends) != 1 or ends[0] in picks.choices.columns:
        return
    role, column = ends[0], picks.roles[ends[0]]
    if column.header.firm or (has_time and role == UPPER and column.header.has("end_time")):
        return
    del picks.roles[role]
    if role == UPPER and not has_time and picks.is_open(TIME):
        picks.roles[TIME] = column


def drop_idle_ends(picks: Picks) -> None:
    """Beside clear times, columns headed as ends are no ends if their cells cannot be."""
    roles, is_settled = picks.roles, picks.choices.is_settled
    ends = {role: roles[role] for role in (LOWER, UPPER) if role in roles and not roles[role].is_empty}
    if not ends or ends.keys() & picks.choices.columns.keys() or TIME not in roles:
        return
    states = plain_states(roles[STATUS]) if STATUS in roles else np.zeros(len(picks.grid))
    are_limits = all(end.is_constant and end.header.has("specification") for end in ends.values())
    if not (is_settled or are_clear(roles) or are_limits) or (states == INTERVAL).any():
        return
    if roles[TIME].filled.all():
        are_idle = are_limits or _misfits(roles[TIME], ends, states, is_settled).mean() > (
            0 if is_settled else 0.5
        )
    else:  # The ends may stand in for the missing times.
        are_idle = are_limits and bool((states != LEFT).all())
    if are_idle:
        for role in ends:
            del roles[role]


def _misfits(time: Column, ends: dict[str, Column], states: np.ndarray, is_settled: bool) -> np.ndarray:
    """The rows whose ends contradict their time. If settled or loosely headed, also those that add to it."""
    is_strict = is_settled or (len(ends) > 1 and not all(end.header.firm for end in ends.values()))
    low, high = (ends[role].numbers if role in ends else np.nan for role in (LOWER, UPPER))
    misfits = (high < time.numbers) | (low > time.numbers) & (is_strict or UPPER not in ends)
    for end in ends.values():
        misfits |= (end.numbers < 0) | (end.filled & (not _may_be_ages(end)))
    if is_strict:
        misfits |= ((low < high) & (states != LEFT)) | ((high > time.numbers) & (states == RUNNING))
    return misfits


def _may_be_ages(column: Column) -> bool:
    return column.holds_numbers or all(map(is_missing, column.sample)) or column.codes <= INFINITE
