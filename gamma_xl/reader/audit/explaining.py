"""A refusal of a table that holds no lives says so, and advises nothing that would read it as lives."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from gamma_xl.core.checks.findings import Gravity
from gamma_xl.core.checks.renewal import evidence_of_totals
from gamma_xl.core.errors import GammaError
from gamma_xl.reader.advice import Refusal, way
from gamma_xl.reader.audit.clues import counts_failures, is_machine, names_incidents, run_one_way
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.audit.not_lives import LEAST_FOR_TOTALS, not_lives
from gamma_xl.reader.cell.codes import RUNNING, state_of
from gamma_xl.reader.cell.headers import STATUS, TIME, header
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.roles import assign_roles
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Grid, Table
from gamma_xl.reader.words import HEADER

_MOST_TRIED = 4
"""Columns tried as the times."""
_MOST_COMPARED = 50
"""Columns of a wide table that are compared."""
_WHAT_AND_ADVICE: dict[str, tuple[str, str]] = {
    ReadingKind.DOWNTIMES: ("downtimes", "give each unit's running time up to its failure"),
    ReadingKind.FAILURE_COUNTS: ("counts of failures", "give the counts and running times to GAMMA_MTBF_LCL"),
    ReadingKind.READINGS: (
        "repeated readings",
        "list each unit once, with its age when it reached its limit",
    ),
    ReadingKind.RUNNING_TOTALS: (
        "running totals",
        "give each failure a row, and take the gaps with GAMMA_GAPS",
    ),
}


@contextmanager
def explaining(body: Grid, choices: Choices) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        with np.errstate(all="ignore"):
            kind = len(body) > 1 and (_wide_kind(body, choices) or _long_kind(body, choices))
        if not kind:
            raise
        what, advice = _WHAT_AND_ADVICE[kind]
        problem = f"{refusal.problem}, and the rows seem to be {what}, not lives"
        explained = type(refusal)(problem, advice, way(advice)).at(refusal.row, refusal.column)
        raise explained.within(refusal.argument, refusal.lead) from None


def _long_kind(body: Grid, choices: Choices) -> str | None:
    """What the rules of `not_lives` are sure of, whichever column holds the times."""
    each = [not_lives(table, _seem_running(table), choices) for table in _likely_tables(body, choices)]
    is_sure = each and all(found and found[0].gravity == Gravity.UNSOUND for found in each)
    return each[0][0].kind if is_sure else None


def _likely_tables(body: Grid, choices: Choices) -> list[Table]:
    """The table with its roles; or, if those cannot be told, with each column that may be its times."""
    try:
        return [assign_roles(body, choices)]
    except GammaError:
        numeric = [] if choices.columns else [column for column in body.columns if column.holds_amounts]
    counts = [column for column in numeric if counts_failures(column)]
    times = [column for column in numeric if column.header.role == TIME and column not in counts[:1]]
    # Two columns of dates may give lives, whatever stands beside them.
    words = ("wear", *("downtime", "outage", "repair") * (sum(c.may_hold_dates for c in body.columns) < 2))
    tried = times or [c for c in numeric if c.header.has(*words) and not c.header.has("money")] or counts
    return [Table.of(body, {TIME: column.number}) for column in tried[:_MOST_TRIED]]


def _seem_running(table: Table) -> np.ndarray:
    if STATUS not in table:
        return np.zeros(len(table), bool)
    spellings = table[STATUS].spellings
    has_windows = not HEADER["maybe_lower"].isdisjoint(spellings)  # After an End, a record may Start again.
    ends = {"0"} if has_windows else {"0", *HEADER["record_end"]}
    return table[STATUS].rows_with({spellings[c] for c in spellings if c in ends or state_of(c) == RUNNING})


def _wide_kind(body: Grid, choices: Choices) -> str | None:
    """For three or more columns of numbers whose headers differ only in a number, as "Failure 2" does."""
    numeric = [column for column in body.columns[:_MOST_COMPARED] if column.holds_amounts]
    alike = [column for column in numeric if column.header.words == numeric[-1].header.words]
    if len(alike) < 3 or choices.columns:
        return None
    found, values = alike[0].header, np.array([column.numbers for column in alike]).T
    if not alike[0].title:
        return _under_numbers(body.columns[0], values)
    if found.has("degradation") and _run_across(values):
        return ReadingKind.READINGS
    if (names_incidents(alike[0]) or found.has("repair")) and _run_across(values):
        return ReadingKind.RUNNING_TOTALS if _are_totals(values, LEAST_FOR_TOTALS) else None
    are_totals = is_machine(alike[0]) and _run_across(values.T) and _are_totals(values.T, 0)
    return ReadingKind.RUNNING_TOTALS if are_totals else None


def _under_numbers(names: Column, values: np.ndarray) -> str | None:
    """The first row is a header of ages or years, after a word such as "Unit" or "Site"."""
    corner = names.cells[0]
    if type(corner) is not str or not corner.isalpha() or not (np.diff(values[0]) > 0).all():
        return None
    if header(corner).has("place") and (np.abs(values[0] - 2000) < 100).all():
        return ReadingKind.FAILURE_COUNTS
    are_units = header(corner).has("specimen", "system", "identity")
    return ReadingKind.READINGS if are_units and _run_across(values[1:]) else None


def _run_across(values: np.ndarray) -> bool:
    steps = np.diff(values).ravel()
    return run_one_way(steps[~np.isnan(steps)], 0.9)


def _are_totals(values: np.ndarray, least_evidence: float) -> bool:
    """Whether each row is one system's running totals, and not lives that were sorted."""
    used = (values > 0) & np.isfinite(values)
    return bool(used.any()) and evidence_of_totals(np.nonzero(used)[0], values[used]) > least_evidence
