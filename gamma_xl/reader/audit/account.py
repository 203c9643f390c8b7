"""How a table was read, for its owner to check."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from gamma_xl.cells.values import show
from gamma_xl.core.checks.findings import Finding, Gravity, caution, note
from gamma_xl.reader.audit.findings import ReadingKind, about
from gamma_xl.reader.audit.not_lives import SYSTEM, not_lives, run_outs
from gamma_xl.reader.audit.pooled import pooled_columns
from gamma_xl.reader.audit.unlisted import unlisted
from gamma_xl.reader.cell import headers
from gamma_xl.reader.cell.codes import FAILED, NOTHING, code_of, state_of
from gamma_xl.reader.cell.headers import INSPECTED, MODE, START_DATE, STATUS, SURVIVORS, TIME
from gamma_xl.reader.cell.units import unit_in
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.records import Records
from gamma_xl.reader.table.column import Column, joined, listed
from gamma_xl.reader.table.grid import Table
from gamma_xl.reader.table.layout import Layout

_FEW_CODES = 3
"""A column of numbers with more values than this is no coded status."""


@dataclass(frozen=True)
class Reading:
    records: Records
    table: Table
    """The rows as they were read, one for each record."""
    opening: Finding
    """Of the kind `reading`: the columns used, and the numbers of units, failures and survivors."""
    findings: tuple[Finding, ...] = ()
    """Each thing that was assumed, doubted or left out."""
    origin: tuple[Finding, ...] = ()
    """Notes for the reader of a file, who cannot see the table: the sheet, rows and columns read."""
    groups: tuple[Column, ...] = ()
    """The unused columns of groups or stresses. Each has a `title`, and `cells` with one for each record."""
    modes: tuple[Column, ...] = ()
    """Likewise, the unused columns of failure modes."""
    unit: str = ""
    """The unit of the times, if the table gives one."""
    sheet: str | None = None


@dataclass(frozen=True)
class Trail:
    """What the stages leave behind them."""

    layout: Layout
    whole: Table
    """The table as laid out, with every row that is no summary."""
    kept: Table
    """Its rows that are units, and were selected."""
    by: list[Column]
    """The columns by which they were selected."""
    table: Table
    """Those rows as they were read, one for each record."""
    unit: str


def account(trail: Trail, records: Records, choices: Choices, found: Sequence[Finding] = ()) -> Reading:
    """`found` holds the findings of the earlier stages."""
    whole, table = trail.whole, trail.table
    is_running = records.upper == np.inf
    has_states = STATUS in table or START_DATE in whole or bool((records.lower < records.upper).any())
    used = {role: _name(whole[role]) for role in whole.roles}
    if TIME in used and trail.unit and datetime.timedelta in whole[TIME].types:
        used[TIME] += f" in {trail.unit}"  # A sheet holds a duration as days, and shows it as hours.
    labels = {trail.layout.body.named(name).number for name in choices.labels}  # Analysed apart, not pooled.
    groups, modes = (
        [c for c in each if c.number not in labels] for each in pooled_columns(table, is_running)
    )
    no_status = [] if has_states else _no_status(table, choices)
    findings = [
        *not_lives(table, is_running, choices),
        *no_status,
        *([] if has_states or choices.columns.keys() & {STATUS, SYSTEM} else run_outs(records)),
        *found,
        *_codes(table, is_running, choices),
        *_selection(trail),
        *unlisted(trail.layout, whole, records, choices),
        *_layouts(whole, records),
        *about(ReadingKind.POOLED_MODES, modes),
        *about(ReadingKind.POOLED_GROUPS, groups, Gravity.NOTE),
        *_totals(trail, found),
    ]
    origin = _rows(trail, used, choices) + [note(ReadingKind.NO_STATUS)] * (not has_states and not no_status)
    heading = "" if START_DATE in whole else trail.layout.body.column(whole.times[0].number).title
    return Reading(
        records,
        table,
        opening(records, used, has_states),
        tuple(findings),
        tuple(origin),
        tuple(groups),
        tuple(modes),
        trail.unit or unit_in(heading),
    )


def opening(records: Records, used: dict[str, str], has_states: bool = True) -> Finding:
    """`used` names each role's column."""
    is_running = records.upper == np.inf
    return note(
        ReadingKind.READING,
        units=round(records.weights.sum()),
        running=round(records.weights[is_running].sum()),
        inexact=round(records.weights[~is_running & (records.lower < records.upper)].sum()),
        used=used,
        has_states=has_states,
    )


def _name(column: Column) -> str:
    return show(column.title) if column.title else column.label


def _line(trail: Trail) -> str:
    return "column" if trail.layout.is_across else "row"


def _rows(trail: Trail, used: dict[str, str], choices: Choices) -> list[Finding]:
    kept, line = trail.kept, _line(trail)
    found = [note(ReadingKind.ROWS_READ, line=line, first=kept.rows[0], last=kept.rows[-1], used=used)]
    if choices.where:
        by = listed(trail.by)
        found.append(note(ReadingKind.ROWS_KEPT, line=line, kept=len(kept), of=len(trail.whole), columns=by))
    return found


def _totals(trail: Trail, found: Sequence[Finding]) -> list[Finding]:
    """The rows under the units, but for those that a caution has named."""
    named = {row for each in found for row in each.facts.get("rows", ())}
    rows = [row for row in trail.layout.body.rows[len(trail.whole) :].tolist() if row not in named]
    return [note(ReadingKind.TOTALS_LEFT_OUT, line=_line(trail), rows=rows)] if rows else []


def _no_status(table: Table, choices: Choices) -> list[Finding]:
    """Nothing for a bare list of times. A caution if a column could mark survivors in words unknown here."""
    spare = [column for column in table.spare if not column.is_ignored]
    unfilled = [c for c in table.columns if c.is_empty and (c.header.sense or c.header.role == MODE)]
    if STATUS in choices.columns or not (spare or unfilled):
        return []
    is_plain = table.times[0].header.says_failure or not table.roles
    is_doubtful = not is_plain and (unfilled or not all(map(_cannot_mark, spare)))
    return [(caution if is_doubtful else note)(ReadingKind.NO_STATUS)]


def _cannot_mark(column: Column) -> bool:
    """Whether it is a label, or has a name, a date or a measurement in every row."""
    is_varied = len(column.codes) > _FEW_CODES and bool(column.filled.all())
    are_names = len(column.codes) == len(column.sample) and column.header.role != headers.NOTE
    return column.header.is_label or (is_varied and (column.holds_amounts or column.holds_dates or are_names))


def _codes(table: Table, is_running: np.ndarray, choices: Choices) -> list[Finding]:
    """Where one failure mode was named, the others."""
    if not choices.failed or STATUS not in table or table[STATUS].number < 0:
        return []
    cells = dict.fromkeys(compress(table[STATUS].cells, is_running))
    others = {code: cell for cell in cells if cell is not None and (code := code_of(cell)) not in NOTHING}
    others = {code: cell for code, cell in others.items() if state_of(code) in (None, FAILED)}
    if choices.suspended or not (len(others) > 1 or FAILED in map(state_of, others)):
        return []
    return [note(ReadingKind.OTHER_CODES_RUNNING, codes=joined(list(map(show, others.values()))))]


def _selection(trail: Trail) -> list[Finding]:
    found = []
    for column in trail.by:
        blanks = int((trail.whole.times[0].filled & ~column.filled).sum())
        if column is trail.whole.get(STATUS) or column.header.role in (MODE, STATUS) or column.header.sense:
            found.append(caution(ReadingKind.SURVIVORS_LEFT_OUT, columns=column.label))
        elif blanks and trail.kept.column(column.number).filled.all():
            found.append(caution(ReadingKind.BLANKS_LEFT_OUT, columns=column.label, count=blanks))
    return found


def _layouts(whole: Table, records: Records) -> list[Finding]:
    if INSPECTED in whole:
        return about(ReadingKind.INSPECTED_ONCE, [whole[INSPECTED]], Gravity.NOTE)
    if SURVIVORS in whole and all(
        column.whole_numbers is not None and column.whole_numbers.max() < 10 for column in whole.times
    ):
        return about(ReadingKind.LISTS_OF_TIMES, whole.times)
    if START_DATE in whole and (early := int(((records.lower == 0) & (records.upper < np.inf)).sum())):
        return [note(ReadingKind.FAILED_ON_FIRST_DAY, count=early)]
    return []
