"""The lives between repairs, from each system's running total at each failure."""

from dataclasses import dataclass, replace

import numpy as np

from gamma_xl.cells.values import error_in, show
from gamma_xl.core.checks.findings import Finding, Gravity, caution, note
from gamma_xl.core.checks.renewal import trend
from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.types import Array
from gamma_xl.reader.advice import Impossible
from gamma_xl.reader.audit.account import Reading
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.audit.not_lives import SYSTEM
from gamma_xl.reader.cell.headers import STATUS, TIME
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.records import Records
from gamma_xl.reader.sources.labelled import spelling_of
from gamma_xl.reader.sources.separate import side_by_side
from gamma_xl.reader.stages import read_grid
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.gather import Range
from gamma_xl.reader.table.grid import Table
from gamma_xl.reader.table.summaries import statistic_in

_UNSOUND_AT, _CAUTION_AT = 0.01, 0.05


@dataclass(frozen=True)
class Gaps:
    records: Records
    """For each row, the time since its system's previous failure."""
    completed: list[Array]
    """For each system, the gaps that ended in a failure, the earliest first."""


def read_gaps(systems: Range, times: Range, status: Range | None) -> Gaps:
    """From a formula's ranges. One name stands for every row."""
    ranges = {TIME: times} | ({STATUS: status} if status else {})
    is_one = systems.shape == (1, 1) and bool(systems.cells)
    grid, columns = side_by_side(ranges if is_one else ranges | {SYSTEM: systems})
    choices = Choices({**columns, SYSTEM: columns.get(SYSTEM)}, is_argument=True, all_rows=True)
    units = read_grid(grid, choices)
    table = units.trail.table
    names = Column(systems.cells * len(table), 0) if is_one else table.column(len(ranges) + 1)
    return _gaps(table, units.records, names)


def as_gaps(reading: Reading, system: str | int) -> Reading:
    """A file's reading, with the column that names its systems."""
    names = reading.table.named(system)
    gaps = _gaps(reading.table, reading.records, names)
    taken = note(ReadingKind.GAPS, count=len(gaps.completed), columns=names.label)
    kept = [finding for finding in reading.findings if finding.kind != ReadingKind.NO_STATUS]
    return replace(reading, records=gaps.records, findings=(*_trend(gaps), taken, *kept))


def _trend(gaps: Gaps) -> list[Finding]:
    try:
        p_value, is_worsening = trend(gaps.completed)
    except NoAnswer:
        return []
    found = caution(ReadingKind.TREND, p=p_value, direction="shorter" if is_worsening else "longer")
    gravest = found._replace(gravity=Gravity.UNSOUND) if p_value <= _UNSOUND_AT else found
    return [gravest] if p_value <= _CAUTION_AT else []


def _gaps(table: Table, records: Records, names: Column) -> Gaps:
    def refuse(rows: np.ndarray, problem: str, edit: str) -> None:
        for row in np.sort(rows)[:1]:
            text = problem.format(system=show(names.cells[row]), time=show(totals[row]))
            raise table.refusal(row, text, edit, kind=Impossible)

    totals, is_running = records.lower, records.upper == np.inf
    is_plain = (is_running | (totals == records.upper)) & (records.weights == 1)
    is_plain &= True if records.entry is None else records.entry == 0
    refuse(
        np.flatnonzero(~is_plain), "this is not one exact running total", "give each failure a row, from new"
    )
    is_unnamed = [cell is None or bool(error_in(cell)) for cell in names.cells]
    refuse(np.flatnonzero(is_unnamed), "the system is {system}", "name it in every row")
    if statistic_in(str(names.cells[-1])) == "total" and names.cells.count(names.cells[-1]) == 1:
        refuse(np.array([totals.size - 1]), "{system} looks like a total, not a system", "leave it out")
    systems = np.unique(list(map(spelling_of, names.cells)), return_inverse=True)[1]

    # Totals that go up and down may be gaps already, or come from a meter that was replaced.
    listed = np.flatnonzero(~is_running)[np.argsort(systems[~is_running], kind="stable")]
    steps = np.diff(totals[listed]) * (np.diff(systems[listed]) == 0)
    if (steps > 0).any():
        problem = "the running total of {system} falls to {time}"
        refuse(listed[1:][steps < 0], problem, "correct it, or sort the rows by time if it is right")

    order = np.lexsort((is_running, totals, systems))
    is_first = np.diff(systems[order], prepend=-1) > 0
    refuse(
        order[:-1][is_running[order[:-1]] & ~is_first[1:]],
        "{system} is still running at {time}, but its record goes on",
        "keep only its failures and its last such row",
    )
    gaps = np.empty(totals.size)
    gaps[order] = np.where(is_first, totals[order], _differences(totals[order]))
    refuse(np.flatnonzero((gaps == 0) & ~is_running), "{system} fails twice at {time}", "keep one row for it")
    parts = np.split(order, np.flatnonzero(is_first)[1:])
    completed = [gaps[rows[~is_running[rows]]] for rows in parts]
    return Gaps(Records(gaps, np.where(is_running, np.inf, gaps)), completed)


def _differences(totals: Array) -> Array:
    """Rounded at the totals' 14th digit, so that 0.3 less 0.1 is 0.2."""
    digits = 13 - np.floor(np.log10(np.maximum(totals, 1e-200))).astype(int)
    return np.array(list(map(round, np.diff(totals, prepend=0).tolist(), digits.tolist())))
