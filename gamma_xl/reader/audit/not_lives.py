"""Tables that read as life data and hold something else. The first rule that finds anything decides.

No rule changes what is read. Each has examples, for and against, in tests/reader/audit/test_not_lives.py.
"""

import math

import numpy as np

from gamma_xl.core.checks.findings import Finding, Gravity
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
from gamma_xl.reader.audit.findings import ReadingKind, caution
from gamma_xl.reader.cell import headers
from gamma_xl.reader.cell.codes import FAILED
from gamma_xl.reader.cell.headers import COUNT, LOWER, STATUS, TIME, UPPER
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.records import Records
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Table

SYSTEM = "system"
"""The role of the column of systems, by which the user says that the times are running totals."""


def _found(kind: ReadingKind, clues: Clues, other: Column | None = None, is_sure: bool = True) -> Finding:
    facts = {"columns": (other or clues.time).label}
    return Finding(kind, Gravity.UNSOUND if is_sure else Gravity.CAUTION, facts)


def downtimes(clues: Clues) -> Finding | None:
    """The times are headed "Downtime" or "Time to repair"."""
    found = clues.time.header
    is_age = found.has("gap", "apart") or (found.has("until") and not found.has("downtime"))
    is_down = found.has("downtime", "outage", "repair") and not is_age
    return _found(ReadingKind.DOWNTIMES, clues) if is_down else None


def stops_or_lives(clues: Clues) -> Finding | None:
    """With no status, "Stop time" or "Breakdown minutes" is a downtime if machines recur or rows are dated.

    Beside specimens or stresses it is a life.
    """
    if not clues.time.header.has("maybe_downtime") or STATUS in clues.table or clues.is_running.any():
        return None
    if any(c.header.has("stress") for c in clues.others) or any(
        c.header.has("specimen") for c in clues.names
    ):
        return None
    is_log = clues.machines_recur or clues.is_dated
    return _found(ReadingKind.DOWNTIMES, clues, is_sure=is_log) if clues.others else None


def durations_of_stops(clues: Clues) -> Finding | None:
    """Nothing survived, and the times are a "Duration" beside "Outage cause", or perhaps "Incident".

    So are those in a dated log of machines that recur, the more surely if it gives each stop's reason.
    """
    found = clues.time.header
    if found.has("until", "meter") or clues.says_lives or clues.is_running.any():
        return None
    beside = [column.header for column in clues.table.columns if not column.holds_amounts]
    are_outages = any(each.has("downtime", "outage", "stop_cause") for each in beside)
    is_log = clues.machines_recur and clues.is_dated and STATUS not in clues.table
    if are_outages or (found.has("duration") and (is_log or any(each.has("stop") for each in beside))):
        has_reasons = is_log and any(each.role == headers.MODE for each in beside)
        is_sure = (are_outages or has_reasons) and found.has("duration")
        return _found(ReadingKind.DOWNTIMES, clues, is_sure=is_sure) if is_sure or _is_bare(clues) else None
    return None


def _is_bare(clues: Clues) -> bool:
    return STATUS not in clues.table and not clues.time.header.has("from_new", "cumulative")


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


def counts_alone(clues: Clues) -> Finding | None:
    """The table has no times, and what was taken for them is each site's number of failures."""
    are_counts = counts_failures(clues.time) and (
        clues.time.header.has("count", "number") or clues.times.min() < 10
    )
    sites = (c for c in clues.names if not c.counts_from_one)  # "Month" may be an age.
    are_sites = are_counts and any(column.header.has("place") for column in sites)
    return _found(ReadingKind.FAILURE_COUNTS, clues) if are_sites else None


def rates_at_sites(clues: Clues) -> Finding | None:
    """Each row is a site, with its running time and a "Failure rate", which no one unit has."""
    rates = [column for column in clues.others if column.header.has("rate") and len(column.codes) > 1]
    are_sites = any(column.header.has("place") for column in clues.names)
    is_sure = rates and are_sites and STATUS not in clues.table and not clues.says_lives
    return _found(ReadingKind.FAILURE_COUNTS, clues, rates[0]) if is_sure else None


def counts_at_sites(clues: Clues) -> Finding | None:
    """Each row is a site, with a bare "Count" and no status. Its units would hardly all fail at one age."""
    are_sites = any(column.header.has("place") for column in clues.names)
    if not are_sites or COUNT not in clues.table or STATUS in clues.table or clues.says_lives:
        return None
    is_tally = run_one_way(np.diff(clues.times), 1) or len(clues.table[COUNT].codes) < 3
    return None if is_tally else _found(ReadingKind.FAILURE_COUNTS, clues, clues.table[COUNT], is_sure=False)


def readings_of_units(clues: Clues) -> Finding | None:
    """Each unit has a row for each of its ages: on a shared schedule, or beside a value that drifts."""
    for systems in [] if clues.says_lives else clues.systems:
        if (
            systems.size > 1
            and run_one_way(systems.steps(clues.times))
            and (read := _read_again(clues, systems))
        ):
            return _found(ReadingKind.READINGS, clues, read)
    return None


def _read_again(clues: Clues, systems: Systems) -> Column | None:
    """The column of readings; or that of the times, if the units were only inspected."""
    steps, are_units = systems.steps(clues.times), may_name_units(systems.column)
    levels = [column for column in clues.measurements if column is not systems.column]
    drifting = [column for column in levels if run_one_way(systems.steps(column.numbers), 0.8)]
    if steps.all() and np.unique(clues.times).size <= 0.6 * len(clues.table):
        are_inspected = are_units and steps.size >= 2 * systems.size
        return next(iter(drifting + levels * are_units + [clues.time] * are_inspected), None)
    is_chance = log_orders(systems.numbers) < math.log(100)
    of_machines = is_machine(systems.column)
    worn = (c for c in drifting if c.header.has("degradation") or (of_machines and not c.header.has("group")))
    return next(worn, None) if are_units and not is_chance else None


def readings_in_any_order(clues: Clues) -> Finding | None:
    """Each unit has several rows, and a value headed as wear is would drift if they were in order of age."""
    worn = [column for column in clues.measurements if column.header.has("degradation")]
    for systems in [] if clues.says_lives else clues.systems:
        if may_name_units(systems.column) and log_orders(systems.numbers) > math.log(1000):
            for column in worn:
                if run_one_way(systems.steps(column.numbers, by=clues.times), 0.9):
                    return _found(ReadingKind.READINGS, clues, column)
    return None


def readings_in_turn(clues: Clues) -> Finding | None:
    """No row has a name or a status, the times rise in round steps, and a value drifts beside them."""
    steps = np.diff(clues.times)
    has_states = STATUS in clues.table or COUNT in clues.table or clues.is_running.any()
    if has_states or clues.says_lives or steps.size < 3 or not (steps > 0).all():
        return None
    if any(column.header.has("specimen") and not column.holds_numbers for column in clues.names):
        return None
    is_scheduled = np.unique(steps.astype(np.float32)).size <= max(1, steps.size // 2)
    are_round = bool(((clues.times % 24 == 0) | (clues.times % 50 == 0)).all())
    for column in clues.measurements:
        is_named, drifts = column.header.has("degradation"), run_one_way(np.diff(column.numbers), 0.8)
        # It takes two of the three signs. Lives and their stresses may be sorted, and go together too.
        if is_named + is_scheduled + drifts >= 2 and (is_named or not column.header.has("group", "measure")):
            return _found(ReadingKind.READINGS, clues, column, is_scheduled or are_round)
    return None


def readings_alone(clues: Clues) -> Finding | None:
    """The table has no times, and what was taken for them is headed "Wear (mm)"."""
    found = clues.time.header
    is_wear = found.role != TIME and found.has("wear")
    return _found(ReadingKind.READINGS, clues) if is_wear else None


def one_reading_each(clues: Clues) -> Finding | None:
    """No row has a status, and "Wear" or "Tread" goes closely with age. Failed units would be worn alike."""
    if STATUS in clues.table or clues.says_lives or clues.is_running.any() or len(clues.table) < 6:
        return None
    for column in clues.measurements:
        is_wear = column.header.has("wear") and column.header.sense != FAILED
        if is_wear and abs(np.corrcoef(clues.times, column.numbers)[0, 1]) > 0.8:
            return _found(ReadingKind.READINGS, clues, column, is_sure=False)
    return None


def readings_at_set_ages(clues: Clues) -> Finding | None:
    """No row has a status, and many share each of a few ages, beside a value that moves with age.

    So it is where samples are taken from an oven at set times, and measured or broken.
    """
    ages = np.unique(clues.times).size
    if STATUS in clues.table or clues.says_lives or clues.is_running.any() or 4 * ages > len(clues.table):
        return None
    for column in clues.measurements:
        is_varied = len(column.codes) > 2 * ages and not column.header.has("group")
        if is_varied and abs(np.corrcoef(clues.times, column.numbers)[0, 1]) > 3 / len(clues.table) ** 0.5:
            return _found(ReadingKind.READINGS, clues, column, column.header.has("degradation"))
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
    if found.has("cumulative") and is_named:
        return True
    if not run_one_way(systems.steps(clues.times)):
        return False if is_named and found.has("meter", "from_new") else None
    is_log = found.has("cumulative", "from_new") or any(
        c.header.has("meter", "log") for c in clues.table.columns
    )
    have_ends = systems.size > 2 and survivors.all()
    if (is_named and is_log) or have_ends:
        return True
    return _by_times(clues, systems, is_named)


def _by_times(clues: Clues, systems: Systems, is_named: bool) -> bool | None:
    """A few totals look much like sorted lives, so under a machine's name little evidence will do."""
    column = systems.column
    if column.header.role == headers.OTHER and not (is_named or _are_numbered_names(column)):
        return None
    used = clues.times > 0
    evidence = evidence_of_totals(systems.numbers[used], clues.times[used])
    if run_one_way(np.diff(clues.times), 1):  # The whole table is sorted, so rising tells nothing.
        return False if is_named and evidence > 0 else None
    if (orders := log_orders(systems.numbers)) < math.log(30):
        return False if is_named and orders > math.log(10) else None
    if systems.are_interleaved or evidence > (-3 if is_named else 0):
        return True
    return False if evidence > (-8 if is_named else -1) else None


def _are_numbered_names(column: Column) -> bool:
    """Such as AC1 and AC2. Under an unknown header, bare numbers may be stresses, and words may be groups."""
    return bool(column.words) and all(any(map(str.isdigit, text)) for text in column.words)


def totals_of_one(clues: Clues) -> Finding | None:
    """The times are headed "Cumulative", they rise, and no row is a unit of its own."""
    if not (clues.time.header.has("cumulative") and clues.may_be_one_system):
        return None
    times = clues.times[clues.times > 0]
    is_sure = evidence_of_totals(np.zeros(times.size, int), times) > -3  # Or else like sorted lives.
    return _found(ReadingKind.RUNNING_TOTALS, clues, is_sure=is_sure)


def meter_of_one(clues: Clues) -> Finding | None:
    """An "Odometer" or "Hour meter" rises down dated or numbered failures that name no units."""
    if not clues.time.header.has("meter") or not clues.may_be_one_system or len(clues.table) < 6:
        return None
    is_dated = any(map(are_dates_in_order, clues.others))
    is_numbered = any(c.is_serial and (names_incidents(c) or c.header.has("log")) for c in clues.others)
    return _found(ReadingKind.RUNNING_TOTALS, clues, is_sure=is_dated) if is_dated or is_numbered else None


RULES = (
    downtimes,
    durations_of_stops,
    failure_counts,
    counts_alone,
    rates_at_sites,
    readings_of_units,
    readings_in_any_order,
    readings_in_turn,
    readings_alone,
    totals_of_systems,
    totals_of_one,
    meter_of_one,
    stops_or_lives,
    one_reading_each,
    readings_at_set_ages,
    counts_at_sites,
)


def not_lives(table: Table, is_running: np.ndarray, choices: Choices) -> list[Finding]:
    """At most one finding, which is unsound unless the table may as well hold lives."""
    if TIME not in table or LOWER in table or UPPER in table or SYSTEM in choices.columns:
        return []
    clues = Clues(table, is_running, tuple(map(table.named, choices.labels)))
    with np.errstate(all="ignore"):
        return next(([finding] for rule in RULES if (finding := rule(clues))), [])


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
