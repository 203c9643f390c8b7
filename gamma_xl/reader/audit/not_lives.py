"""Tables that read as life data and hold something else.

No rule changes what is read. Each has examples, for and against, in tests/reader/audit/test_not_lives.py.
"""

import math

import numpy as np

from gamma_xl.core.checks.findings import Finding, Gravity, caution
from gamma_xl.core.checks.renewal import evidence_of_totals, log_orders
from gamma_xl.reader.audit.clues import (
    Clues,
    Systems,
    are_dates_in_order,
    counts_failures,
    is_machine,
    may_name_units,
    names_incidents,
    run_one_way,
)
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.cell.codes import FAILED
from gamma_xl.reader.cell.headers import COUNT, LOWER, OTHER, STATUS, TIME, UPPER
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.records import Records
from gamma_xl.reader.roles.others import is_scheduled
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Table

SYSTEM = "system"
"""The role of the column of systems, by which the user says that the times are running totals."""
LEAST_FOR_TOTALS = -3
"""Where the headers suggest running totals, sorted lives must be 20 times as likely to overrule them."""


def _found(kind: ReadingKind, clues: Clues, other: Column | None = None, is_sure: bool = True) -> Finding:
    facts = {"columns": (other or clues.time).label}
    return Finding(kind, Gravity.UNSOUND if is_sure else Gravity.CAUTION, facts)


def downtimes(clues: Clues) -> Finding | None:
    """The times are headed "Downtime" or "Time to repair"."""
    found = clues.time.header
    is_age = found.has("gap", "apart") or (found.has("until") and not found.has("downtime"))
    is_down = found.has("downtime", "outage", "repair") and not is_age
    return _found(ReadingKind.DOWNTIMES, clues) if is_down else None


def stops(clues: Clues) -> Finding | None:
    """Nothing survived, and the table is a log of stops by three signs, or perhaps by two.

    An "Outage cause" counts for two, and an "Incident" for one. So, with no status, do dates and machines
    that recur. The header of the times may add to them.
    """
    if clues.is_running.any() or (by_header := _signs_of_stop(clues)) is None:
        return None
    beside = [column.header for column in clues.table.columns if not column.holds_amounts]
    by_words = max([0, *(2 * h.has("downtime", "outage", "stop_cause") or h.has("stop") for h in beside)])
    if STATUS in clues.table:
        return _found(ReadingKind.DOWNTIMES, clues) if by_header + by_words > 2 else None
    signs = by_header + by_words + clues.machines_recur + clues.is_dated
    is_sure = signs > 2 and (by_header > 0 or by_words > 1)
    is_doubtful = signs > 1 and (by_header > 1 or by_words > 0)
    return _found(ReadingKind.DOWNTIMES, clues, is_sure=is_sure) if is_sure or is_doubtful else None


def _signs_of_stop(clues: Clues) -> int | None:
    """Two for a "Stop time", but for a test's, one for a "Duration", and None for a header of ages.

    The "Duration" of a dated "Fault" is as good as a "Stop time".
    """
    found = clues.time.header
    if found.has("maybe_downtime") and clues.others and not clues.is_test:
        return 2
    is_age = clues.says_lives or found.has("until", "meter", "from_new", "cumulative")
    is_log = any(c.header.has("maybe_stop") for c in clues.others) and clues.is_dated and not clues.is_test
    return None if is_age else found.has("duration") * (1 + is_log)


def failure_counts(clues: Clues) -> Finding | None:
    """Each row is a site, a machine or a month, with its running time and its number of failures.

    A table of the failures at each age differs in having no names, or in being in order of age.
    """
    status = clues.table.get(STATUS)
    counts = [c for c in (clues.table.get(COUNT), status, *clues.others) if c and counts_failures(c)]
    are_lives = clues.says_lives and not clues.time.header.has("exposure")
    if not counts or are_lives or status not in (None, counts[0]):
        return None
    is_in_order = not (np.diff(clues.times) < 0).any()
    labels = clues.names if is_in_order else clues.others
    are_named = any(c.header.has("place") for c in labels) or (bool(clues.names) and not is_in_order)
    are_alone = not is_in_order and clues.others == counts[:1]
    is_exposure = are_named or are_alone or clues.time.header.has("exposure")
    return _found(ReadingKind.FAILURE_COUNTS, clues, counts[0]) if is_exposure else None


def counts_at_sites(clues: Clues) -> Finding | None:
    """Each row is a site, and has a number of failures for its time, a "Failure rate", or a bare "Count".

    No one unit has a rate, and a site's units would hardly all fail at one age.
    """
    time, count = clues.time, clues.table.get(COUNT)
    if not clues.are_sites or STATUS in clues.table:
        return None
    are_counts = counts_failures(time) and (time.header.has("count", "number") or clues.times.min() < 10)
    if are_counts and not any(c.counts_from_one and c.header.has("place") for c in clues.names):  # Months.
        return _found(ReadingKind.FAILURE_COUNTS, clues)
    signs = [column for column in clues.others if column.header.has("rate") and len(column.codes) > 1]
    if count and len(count.codes) > 2 and not run_one_way(np.diff(clues.times), 1):
        signs.append(count)
    return _found(ReadingKind.FAILURE_COUNTS, clues, signs[0]) if signs and not clues.says_lives else None


def readings_of_units(clues: Clues) -> Finding | None:
    """Each unit has a row for each of its ages: on a shared schedule, or beside a value that drifts."""
    found = (_read_again(clues, systems) for systems in clues.systems if systems.size > 1)
    column = None if clues.says_lives else next(filter(None, found), None)
    return _found(ReadingKind.READINGS, clues, column) if column else None


def _read_again(clues: Clues, systems: Systems) -> Column | None:
    """The column of readings; or that of the times, if the units were only inspected."""
    steps, are_units = systems.steps(clues.times), may_name_units(systems.column)
    is_in_order = run_one_way(steps)
    share, odds = (0.8, 100) if is_in_order else (0.9, 1000)  # Rows in any order must show more.
    levels = [column for column in clues.measurements if column is not systems.column]
    drifting = [column for column in levels if run_one_way(systems.steps(column.numbers, clues.times), share)]
    if is_in_order and steps.all() and np.unique(clues.times).size <= 0.6 * len(clues.table):
        are_inspected = are_units and steps.size >= 2 * systems.size
        return next(iter(drifting + levels * are_units + [clues.time] * are_inspected), None)
    of_machines = is_in_order and is_machine(systems.column)
    worn = (c for c in drifting if c.header.has("degradation") or (of_machines and not c.header.has("group")))
    return next(worn, None) if are_units and log_orders(systems.numbers) > math.log(odds) else None


def readings_in_turn(clues: Clues) -> Finding | None:
    """No row has a name or a status, the times rise in round steps, and a value drifts beside them."""
    steps = np.diff(clues.times)
    if not clues.is_bare or COUNT in clues.table or steps.size < 3 or not (steps > 0).all():
        return None
    if any(column.header.has("specimen") and not column.holds_numbers for column in clues.names):
        return None
    is_regular = np.unique(steps.astype(np.float32)).size <= max(1, steps.size // 2)
    is_sure = is_regular or is_scheduled(clues.time) or any(map(are_dates_in_order, clues.others))
    for column in clues.measurements:
        is_named, drifts = column.header.has("degradation"), run_one_way(np.diff(column.numbers), 0.8)
        # It takes two of the three signs. Lives and their stresses may be sorted, and go together too.
        if is_named + is_regular + drifts >= 2 and (is_named or not column.header.has("group", "measure")):
            return _found(ReadingKind.READINGS, clues, column, is_sure)
    return None


def readings_alone(clues: Clues) -> Finding | None:
    """The table has no times, and what was taken for them is headed "Wear (mm)"."""
    found = clues.time.header
    is_wear = found.role != TIME and found.has("wear")
    return _found(ReadingKind.READINGS, clues) if is_wear else None


def one_reading_each(clues: Clues) -> Finding | None:
    """No row has a status, and a value goes with age, where failed units would be worn alike.

    It is "Wear" or "Tread" and goes closely; or many rows share each of a few ages, as where samples are
    taken from an oven at set times and measured. Rows in order of age may as well be a list of failures.
    """
    size, ages = len(clues.table), np.unique(clues.times).size
    for column in clues.measurements if clues.is_bare and size > 5 else []:
        found, closeness = column.header, abs(np.corrcoef(clues.times, column.numbers)[0, 1])
        is_worn = found.has("wear") and found.sense != FAILED and closeness > 0.8
        is_sampled = 4 * ages <= size and len(column.codes) > 2 * ages and closeness > 3 / size**0.5
        is_sure = found.has("degradation") if is_sampled else not clues.time.is_sorted
        if is_worn or (is_sampled and not found.has("group")):
            return _found(ReadingKind.READINGS, clues, column, is_sure)
    return None


def totals_of_systems(clues: Clues) -> Finding | None:
    """Each system has several rows, and its times rise down them."""
    for systems in [] if clues.are_gaps else clues.systems:
        if may_name_units(systems.column) and (is_sure := _are_totals(clues, systems)) is not None:
            return _found(ReadingKind.RUNNING_TOTALS, clues, systems.column, is_sure)
    return None


def _are_totals(clues: Clues, systems: Systems) -> bool | None:
    """True if they seem to be, False if they only may be, and None if nothing suggests it.

    Lives that were sorted rise too. So the headers decide, or the order of the rows, or else the times.
    """
    oldest = np.zeros(systems.size)
    np.fmax.at(oldest, systems.numbers, clues.times)
    survivors = np.bincount(systems.numbers, clues.is_running)
    goes_on = (clues.is_running & (clues.times < oldest[systems.numbers])).any()
    if goes_on or survivors.max() > 1 or not np.isfinite(oldest).all() or not oldest.any():
        return None
    found, is_named = clues.time.header, is_machine(systems.column)
    is_in_order = run_one_way(systems.steps(clues.times))
    if is_named and found.has("cumulative", "meter", "from_new"):
        # Out of order, "Hours since new" may as well be those of the parts that came off each machine.
        return is_in_order or found.has("cumulative", "meter")
    if not is_in_order:
        return None
    is_log = any(column.header.has("meter", "log") for column in clues.table.columns)
    have_ends = systems.size > 2 and survivors.all()
    return True if (is_named and is_log) or have_ends else _by_times(clues, systems, is_named)


def _by_times(clues: Clues, systems: Systems, is_named: bool) -> bool | None:
    """A few totals look much like sorted lives, so under a machine's name little evidence will do.

    More is needed where the times are headed as a part's or as running to a failure, or are sorted anyway.
    """
    column, found = systems.column, clues.time.header
    if column.header.role == OTHER and not (is_named or _are_numbered_names(column)):
        return None
    used = clues.times > 0
    evidence = evidence_of_totals(systems.numbers[used], clues.times[used])
    goes_by_date = np.count_nonzero(np.diff(systems.numbers)) >= 2 * systems.size
    if run_one_way(np.diff(clues.times), 1):
        is_sure = goes_by_date and evidence > 1 and not is_scheduled(clues.time)
        return bool(is_sure) if is_named and evidence > 0 else None
    if (orders := log_orders(systems.numbers)) < math.log(30):  # So few rows may rise by chance.
        return False if is_named and orders > math.log(10) else None
    if goes_by_date or evidence > (1 if found.has("one_life") else LEAST_FOR_TOTALS if is_named else 0):
        return True
    return False if evidence > (-8 if is_named else -1) else None


def _are_numbered_names(column: Column) -> bool:
    """Such as AC1 and AC2. Under an unknown header, bare numbers may be stresses, and words may be groups."""
    return bool(column.words) and all(any(map(str.isdigit, text)) for text in column.words)


def totals_of_one(clues: Clues) -> Finding | None:
    """The times rise, no row is a unit of its own, and they are "Cumulative" or a log's "Hour meter"."""
    found, times = clues.time.header, clues.times[clues.times > 0]
    if not found.has("cumulative", "meter") or clues.is_running.sum() > 1 or COUNT in clues.table:
        return None
    if times.size < (4 if found.has("cumulative") else 6) or not run_one_way(np.diff(times), 1):
        return None
    if any(map(_names_units, clues.names)):
        return None
    is_dated = any(map(are_dates_in_order, clues.others))
    is_numbered = any(c.is_serial and (names_incidents(c) or c.header.has("log")) for c in clues.others)
    if not (found.has("cumulative") or is_dated or is_numbered):
        return None
    is_sure = is_dated or evidence_of_totals(np.zeros(times.size, int), times) > LEAST_FOR_TOTALS
    return _found(ReadingKind.RUNNING_TOTALS, clues, is_sure=is_sure)


def _names_units(column: Column) -> bool:
    """As opposed to dating, numbering or describing the failures."""
    found = column.header
    is_of_events = column.holds_dates or names_incidents(column) or found.has("log", "note", "mode")
    return not is_of_events and bool(column.words or found.has("specimen", "system", "identity"))


RULES = (
    downtimes,
    stops,
    failure_counts,
    counts_at_sites,
    readings_of_units,
    readings_in_turn,
    readings_alone,
    totals_of_systems,
    totals_of_one,
    one_reading_each,
)


def not_lives(table: Table, is_running: np.ndarray, choices: Choices) -> list[Finding]:
    """At most one finding: the first that is unsound, or else one for a table that may as well hold lives."""
    if TIME not in table or LOWER in table or UPPER in table or SYSTEM in choices.columns:
        return []
    clues = Clues(table, is_running, tuple(map(table.named, choices.labels)))
    with np.errstate(all="ignore"):
        found = [finding for rule in RULES if (finding := rule(clues))]
    return ([finding for finding in found if finding.gravity == Gravity.UNSOUND] or found)[:1]


def run_outs(records: Records) -> list[Finding]:
    """Where every unit was taken as failed: a longest time at which the test may have been stopped.

    More units share it than any other time, or it is a round number and the others are not.
    """
    times, at = np.unique(records.lower, return_inverse=True)
    if times.size < 4:
        return []
    *others, tied = np.bincount(at, records.weights).tolist()
    digits = [len(f"{time:.11e}".partition("e")[0].rstrip("0")) - 1 for time in times[-25:]]
    rounder_by = np.median(digits[:-1]) - digits[-1]
    is_tie = tied > max(others) and (tied >= max(3, 1.5 * max(others)) or rounder_by >= 1)
    if not (is_tie or (digits[-1] == 1 and rounder_by >= 3)):
        return []
    return [caution(ReadingKind.RUN_OUTS, count=round(tied), age=float(times[-1]))]
