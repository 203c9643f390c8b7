"""Which columns hold the counts, the numbers inspected and the entry ages."""

import numpy as np

from gamma_xl.cells.values import error_in
from gamma_xl.core.types import Array
from gamma_xl.reader.advice import way
from gamma_xl.reader.cell.codes import FLAGS, RUNNING
from gamma_xl.reader.cell.headers import COUNT, ENTRY, INSPECTED, LOWER, STATUS, TIME, UPPER
from gamma_xl.reader.cell.units import has_foreign_unit
from gamma_xl.reader.roles.picks import Picks
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.words import HEADER

LEAST_SETTING = 5
"""Counts are seldom all as large as this."""


def has_few_levels(column: Column) -> bool:
    """Whether it repeats a few large whole numbers, as a setting does and counts seldom do."""
    values = column.whole_numbers
    return values is not None and 2 * len(column.codes) < len(values) and values.min() >= LEAST_SETTING


def is_scheduled(time: Column) -> bool:
    """Whether times are in order, and as round or as evenly spaced as those of inspections are."""
    ages = np.unique(time.numbers[np.isfinite(time.numbers)])
    are_round = ((ages % 24 == 0) | (ages % 25 == 0) | ((ages <= 100) & (ages % 1 == 0))).all()
    return time.is_sorted and bool(
        are_round or np.unique(np.diff(ages).astype(np.float32)).size <= 1 + ages.size // 10
    )


def is_near(column: Column, times: Array | float) -> bool:
    """Whether it is often a good part of the life. An entry age that never is would hardly move the fit."""
    return bool((column.numbers >= times / 4).mean() > 0.25)


def count(picks: Picks) -> Column | None:
    headed = [
        c for c in picks.headed(COUNT) if _bears_out(picks, c, c.numbers != np.abs(np.floor(c.numbers)))
    ]
    headed = [column for column in headed if not _is_setting(picks, column)]
    firm = [column for column in headed if column.header.firm and not column.is_empty]
    return picks.only(COUNT, firm or [c for c in headed if c.holds_numbers and _is_count(c)])


def _bears_out(picks: Picks, column: Column, misfits: np.ndarray) -> bool:
    """Whether a column's cells allow the role that its header gives it. Words or dates never do.

    Numbers that do not fit are refused by row. But in a settled table, or under a bare "Entry", they make the
    column an unused one, unless they are rare slips under a header that leaves no doubt, such as "Count".
    """
    if column.is_empty or any(map(error_in, column.sample[:1])):
        return True
    found, slips = column.header, (misfits & column.filled).sum()
    is_plain = found.has("time", "truncation") or (found.role == COUNT and not found.may_be_setting)
    allowed = max(1, column.filled.sum() / 10) if is_plain else column.filled.sum() // 50
    return column.holds_amounts and bool(
        slips <= allowed or not (picks.choices.is_settled or found.may_be_other_entry)
    )


def _is_setting(picks: Picks, column: Column) -> bool:
    """Whether "Frequency" or "N" is a test's setting: a few large values, beside each unit's own time."""
    time = picks.roles.get(TIME)
    if time is None or not (column.header.may_be_setting and has_few_levels(column)):
        return False
    may_be_counted = is_scheduled(time) or (time.is_tabulated and len(column.codes) > 2)
    return picks.grid.has_names or not may_be_counted


def _is_count(column: Column) -> bool:
    """Whether a column under "N" or "Number" surely counts units. The audit weighs those that may."""
    words, values = column.header.singles, column.whole_numbers
    if column.is_serial:
        return False
    if len(words) == 1 and words <= HEADER["usual_count"]:
        return True
    return (
        values is not None
        and words <= HEADER["number"]
        and 1 < np.unique(values).size < values.size
        and values.min() <= 1
    )


def entry(picks: Picks) -> Column | None:
    time, headed = picks.roles.get(TIME) or picks.roles.get(UPPER), picks.headed(ENTRY)
    ages = (
        np.nan_to_num(time.numbers, nan=np.inf) if time and headed else np.inf
    )  # A survivor has no upper end.
    fitting = [c for c in headed if _bears_out(picks, c, ~(c.numbers <= ages) | (c.numbers < 0))]
    return picks.only(ENTRY, [column for column in fitting if not _is_no_entry(column, time, ages)])


def _is_no_entry(column: Column, time: Column | None, ages: Array | float) -> bool:
    """Whether it holds flags or, under a bare "Entry" or "TL", row numbers, a setting or another quantity."""
    if not column.header.may_be_other_entry:
        return column.header.has("truncation") and column.codes == FLAGS
    is_numbering = column.counts_from_one and len(column.cells) > 4
    has_levels = 1 < len(column.codes) < len(column.cells) / 2 and (column.numbers > 0).all()
    is_setting = has_levels and not is_near(column, ages)
    return is_numbering or is_setting or has_foreign_unit(column.title, time.title if time else "")


def pick_inspections(picks: Picks) -> None:
    """At each age, so many units inspected and so many of them found failed."""
    roles = picks.roles
    if INSPECTED in roles and (COUNT not in roles or roles.keys() & {STATUS, LOWER, UPPER}):
        problem = "the number inspected needs the number found failed, and no status or interval"
        raise picks.grid.refusal(
            None, problem, "select it", way("and no column of statuses or intervals", count=...)
        )
    totals = [c for c in picks.headed() if c.header.has("inspected") and c.whole_numbers is not None]
    failed = [column for column in picks.headed() if column.is_tally and not column.header.has("inspected")]
    is_alone = {*roles, *picks.choices.columns} == {TIME} and set(picks.headed(STATUS)) <= set(failed)
    if not (is_alone and len(totals) == len(failed) == 1) or failed[0].header.sense == RUNNING:
        return
    total, found = totals[0].numbers, failed[0].numbers
    is_life_table = (total[1:] <= (total - found)[:-1]).all()
    is_cumulative = (total == total[0]).all() and (np.diff(found) >= 0).all()
    if len(total) > 1 and (is_life_table or is_cumulative):
        edit = 'list each unit once, under "Lower", "Upper" (blank if still running) and "Count"'
        problem = f"{totals[0].label} may count other units at each age, or the same ones again"
        once = way("if no unit was inspected twice", inspected=totals[0], count=failed[0])
        raise picks.grid.refusal(None, problem, edit, once, way(f"else {edit}"))
    roles.update({INSPECTED: totals[0], COUNT: failed[0]})
