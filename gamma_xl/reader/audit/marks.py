"""Unused columns that may qualify the times: their units, signs, truncation, and a laboratory's marks."""

import numpy as np

from gamma_xl.cells.values import show
from gamma_xl.reader.advice import Refusal, Way, way
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.audit.seen import Doubt, Seen
from gamma_xl.reader.cell.codes import ANSWERS, FAILED, FLAGS, RUNNING, SIGNS, is_nondetect
from gamma_xl.reader.cell.headers import NOTE, QUALIFIER, STATUS, TIME, VERDICT
from gamma_xl.reader.cell.spelling import rough
from gamma_xl.reader.cell.units import unit_in
from gamma_xl.reader.rules import Rules
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.status import below_ways, coding_ways
from gamma_xl.reader.words import HEADER, STATUS_WORDS, UNITS

DOUBTS: Rules[[Seen, Column], Doubt] = Rules()

_BELOW = ReadingKind.UNUSED_BELOW
_CLUES = frozenset(word for phrase in STATUS_WORDS["nondetect"] for word in phrase.split() if len(word) > 1)
_SHOWS_BELOW = "may show which values are below a limit"
_WRITE_BELOW = 'write those values as <0.5, or mark them Left and the others F under "Status"'


@DOUBTS.add
def mixed_units(seen: Seen, column: Column) -> Doubt | None:
    """A column of different units is likely the times' own, unless their header gives one.

    Life,Unit|40,hours|3,days -> refused
    """
    if not 1 < len(column.words) < 20:
        return None
    units, is_named = {UNITS.get(code, code) for code in column.codes}, column.header.has("unit")
    are_times = units <= set(UNITS.values()) and (is_named or max(map(len, column.codes)) > 2)
    are_ratios = is_named and all("/" in unit and unit.replace("/", "", 1).isalpha() for unit in units)
    if len(units) == 1 or not (are_times or are_ratios):
        return None
    if unit_in(seen.time.title) and (column.header.subject - HEADER["unit"] or not are_times):
        return Doubt(ReadingKind.UNUSED_UNIT)
    problem, edit = (
        "shows that the times are in different units",
        "convert them to one, and correct that column",
    )
    return Doubt(ReadingKind.UNUSED_UNIT, seen.refusal(column, problem, edit))


@DOUBTS.add
def detection_flags(seen: Seen, column: Column) -> Doubt | None:
    """Flags may mark the values below a limit, if their header or the values say so.

    Nickel,D_Nickel|1,0|2.7,1|5.4,1 -> refused
    """
    found, may_be_flags = column.header, len(set(column.sample)) < 10  # Spares spelling out measurements.
    is_flags = may_be_flags and column.codes <= {*FLAGS, *ANSWERS, "x"} and len(set(column.cells)) > 1
    if not is_flags or seen.is_declined(STATUS) or seen.is_left.any():
        return None
    if not (found.is_about_detection or (seen.is_open(STATUS) and _flags_limits(seen, column))):
        return None
    if seen.is_clear and seen.time.header.role == TIME:  # Such as "Leak detected".
        return None if found.subject else Doubt(_BELOW)
    cells = list(dict.fromkeys(column.cells))
    ways = below_ways(cells, status=column)
    if not found.is_about_detection:
        ways += [*coding_ways(column, cells, status=column), way("if every value was measured", status=None)]
    return Doubt(_BELOW, seen.refusal(column, _SHOWS_BELOW, _WRITE_BELOW, *ways * (STATUS not in seen.table)))


def _flags_limits(seen: Seen, column: Column) -> bool:
    """Whether flags under a header that names no failure stand beside a laboratory's values."""
    if column.header.sense == FAILED or column.header.is_label:
        return False
    is_detect_column = column.title.casefold() == f"d_{seen.time.title.casefold()}"  # As ProUCL heads it.
    return is_detect_column or any(may_be_limits(seen, column.rows_with({c})) for c in set(column.cells))


def may_be_limits(seen: Seen, rows: np.ndarray) -> bool:
    """Whether these rows' values may be detection limits: the values are of a substance, or low and tied."""
    if seen.time.holds_substance:
        return True
    limits, measured = seen.times[rows], seen.times[~rows]
    if not are_low(seen, rows) or 2 * np.unique(limits).size > limits.size + 1:
        return False
    return bool(limits.max() <= (np.median(measured) if limits.size > 2 else measured.min()))


def are_low(seen: Seen, rows: np.ndarray) -> bool:
    """Whether the values are not headed as times, and those in these rows are mostly the lower ones."""
    limits, measured = seen.times[rows], seen.times[~rows]
    if seen.time.header.role == TIME or not seen.time.title or limits.size < 2 or measured.size < 3:
        return False
    return bool(np.median(limits) <= np.quantile(measured, 0.25))


@DOUBTS.add
def marked_below(seen: Seen, column: Column) -> Doubt | None:
    """ND, U or < marks a value below its limit, which must not be read as measured or as still running.

    Lead,Qualifier|0.5,U|0.8, -> refused
    """
    marks, copies = _qualifiers(seen, column), _copies(seen, column, "<")
    if seen.is_declined(STATUS) or not (marks or copies):
        return None
    if not (rows := column.rows_with({*marks, *copies}) & ~seen.is_left).any():
        return None
    are_the_survivors = bool((rows == seen.is_running).all())
    if seen.is_clear and not (copies or are_the_survivors) and all(mark[0].isalpha() for mark in marks):
        return Doubt(_BELOW)
    if STATUS in seen.table:
        ways = [way(left=seen.table[STATUS].cells[rows.argmax()])] if are_the_survivors else []
    elif copies:
        ways = [way("if so", time=column), way("if not", status=None)]
    else:
        if_running = way("if it means still running", status=column, suspended=marks)
        ways = [way("if so", status=column, left=marks), if_running, way("if not", status=None)]
    return Doubt(_BELOW, _may_mean(seen, rows, column, "below the value", _WRITE_BELOW, *ways))


def _qualifiers(seen: Seen, column: Column) -> list[str]:
    """The cells that mean "not detected". U may also be a position, and ND a place."""
    found, initials = column.header, column.words & {"U", "u", "N.D.", "n.d.", "n.n."}
    texts = column.texts_with(_CLUES) | (column.codes & SIGNS.keys()) | initials
    texts = {text for text in texts if is_nondetect(text) and not any(map(str.isdigit, text))}
    if not texts or found.role == QUALIFIER or seen.time.holds_substance:
        return sorted(texts)
    if STATUS in seen.table:
        shortest = 2 if (column.rows_with(texts) == seen.is_running).all() else np.inf
    else:
        shortest = (
            3 if found.is_label else 1 if found.role in (NOTE, VERDICT) or not column.filled.all() else 2
        )
    return sorted(text for text in texts if len(text) >= shortest or not text[0].isalpha())


def _copies(seen: Seen, column: Column, sign: str) -> list[str]:
    """The cells that give their row's time again, or twice it as a limit, with a sign."""
    if column.header.is_label or sign not in "".join(column.texts):
        return []
    pairs = zip(column.cells, seen.times.tolist(), strict=True)
    return [cell for cell, time in pairs if str(cell)[0] == sign and rough(cell) in (time, 2 * time)]


@DOUBTS.add
def detection_limits(seen: Seen, column: Column) -> Doubt | None:
    """A value that equals its detection limit is likely below it.

    Lead,Detection limit|0.5,0.5|0.8,0.5 -> refused
    """
    is_unmarked = column.header.is_about_detection and seen.is_all_failed and not seen.is_left.any()
    if not (is_unmarked and (column.numbers == seen.times).any()):
        return None
    ways = way(_WRITE_BELOW), way("if none is", status=None)
    return Doubt(_BELOW, seen.refusal(column, _SHOWS_BELOW, _WRITE_BELOW, *ways))


@DOUBTS.add
def marked_beyond(seen: Seen, column: Column) -> Doubt | None:
    """A > that the status does not bear out. Where there is no status, a bare one may be the status.

    Hours,Status,Sign|400,F,|900,F,> -> refused
    """
    signs = [code for code in column.codes if SIGNS.get(code) == RUNNING and STATUS in seen.table]
    if seen.is_declined(STATUS) or not (marks := {*signs, *_copies(seen, column, ">")}):
        return None
    if not (rows := column.rows_with(marks) & ~seen.is_running).any():
        return None
    edit = "mark that unit S, or write its time as >500"
    return Doubt(ReadingKind.UNUSED_STATUS, _may_mean(seen, rows, column, "still running", edit))


def _may_mean(seen: Seen, rows: np.ndarray, column: Column, meaning: str, edit: str, *ways: Way) -> Refusal:
    index = int(rows.argmax())
    problem = f"{show(column.cells[index])} under {column.label} may mean {meaning}"
    return seen.table.refusal(index, problem, edit, *ways, column=column)


@DOUBTS.add
def right_truncation(seen: Seen, column: Column) -> Doubt | None:
    """Later ages under a word for truncation. Beside clear headers, TR is more likely a test report.

    Hours,Truncated at|40,90|70,90 -> refused
    """
    found = column.header
    if not found.has("truncation"):
        return None
    limits = np.where(np.isfinite(column.numbers), column.numbers, np.nan)
    is_later = (limits > seen.times).any() and not (limits < seen.times).any()
    if not (is_later or column.codes & HEADER["right"] or (found.has("right") and (limits > 0).any())):
        return None
    is_likely = not ((seen.is_clear or seen.whole.has_names) and found.has("maybe_truncation"))
    return Doubt(ReadingKind.UNUSED_TRUNCATION, seen.table.right_truncation(column) if is_likely else None)
