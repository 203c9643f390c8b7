"""The reader's findings in sentences."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gamma_xl.core.checks.findings import Finding, Gravity
from gamma_xl.reader.audit.account import Reading
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.wording import Words
from gamma_xl.wording.numbers import p_value

_MOST_ROWS = 20
_LONGEST_SOURCE = 130
"""Characters for the names of the columns used, so that the opening fits a cell."""


class _Sentences(NamedTuple):
    cause: str
    advice: str = ""
    for_file: str = ""
    """The advice for someone who has the command's options, where it differs."""


_IF_LIVES = 'If these are lives, head them "Life".'
_IF_SORTED = 'Sorted lives can look the same: if these are, head them "Life".'

_SENTENCES: dict[str, _Sentences] = {
    ReadingKind.SHEET: _Sentences("Read sheet {sheet}."),
    ReadingKind.ROWS_READ: _Sentences("Read {line}s {first} to {last}: {used}."),
    ReadingKind.ROWS_KEPT: _Sentences("Kept {kept:,} of {of:,} {line}s, chosen by {columns}."),
    ReadingKind.ENCODING: _Sentences(
        "Headers were read as Windows-1252.", "If they look wrong, give the file's --encoding."
    ),
    ReadingKind.NO_STATUS: _Sentences("There is no status column, so every unit is a failure."),
    ReadingKind.OTHER_CODES_RUNNING: _Sentences("Units marked {codes} count as still running."),
    ReadingKind.SURVIVORS_LEFT_OUT: _Sentences(
        "Choosing rows by {columns} leaves out survivors, so lives come out too short."
    ),
    ReadingKind.BLANKS_LEFT_OUT: _Sentences(
        "Rows with nothing under {columns} were left out: {count:,} of them."
    ),
    ReadingKind.TOTALS_LEFT_OUT: _Sentences("Left out as totals or footnotes: {rows}."),
    ReadingKind.ROWS_WITHOUT_TIME: _Sentences("Left out, since they hold only remarks and no time: {rows}."),
    ReadingKind.ONE_IS_FAILURE: _Sentences(
        "1 under {columns} is taken as a failure, and 0 as still running."
    ),
    ReadingKind.TAKEN_AS_TIME: _Sentences(
        "The numbers under {columns} are taken as lives, though they may only name the units.",
        'If they are lives, head them "Life".',
    ),
    ReadingKind.TAKEN_AS_ABOVE: _Sentences(
        "The values that {columns} marks as censored are taken as exceeded, like a survivor's time.",
        "If they are below a detection limit, write them as <0.5, or give them the status Left.",
        "If they are below a detection limit, give their code with --left-code.",
    ),
    ReadingKind.TAKEN_AS_STATUS: _Sentences(
        "The words under {columns} are taken to say which units failed.",
        "If they are about something else, ignore that column with GAMMA_COLUMNS.",
        "If they are about something else, give --status-column none.",
    ),
    ReadingKind.TAKEN_AS_COUNT: _Sentences(
        "The numbers under {columns} are taken as the number of units in each row.",
        'If they are, head them "Count"; if not, ignore that column with GAMMA_COLUMNS.',
        "If they are something else, give --count-column none.",
    ),
    ReadingKind.TAKEN_AS_ENTRY: _Sentences(
        "The numbers under {columns} are taken as the ages at which units were first observed.",
        'If they are, head them "Entry age"; if not, ignore that column with GAMMA_COLUMNS.',
        "If they are something else, give --entry-column none.",
    ),
    ReadingKind.SURVIVORS_MENTIONED: _Sentences(
        "The text {text} speaks of survivors, but no row was read as one."
    ),
    ReadingKind.UNITS_MENTIONED: _Sentences(
        "The text {text} may speak of units that were not read.",
        "Give each unit a row, with its age so far if it has not failed.",
    ),
    ReadingKind.INSPECTED_ONCE: _Sentences(
        "Each unit under {columns} is taken as inspected only once, at that age."
    ),
    ReadingKind.LISTS_OF_TIMES: _Sentences("{columns} are taken as lists of times, not as numbers of units."),
    ReadingKind.FAILED_ON_FIRST_DAY: _Sentences(
        "Failures on their start date are taken as within the first day: {count:,} of them."
    ),
    ReadingKind.UNUSED_STATUS: _Sentences(
        "Nothing under {columns} was taken to mark a survivor.",
        "If it does, add a Status column.",
        "If it does, name it with --status-column.",
    ),
    ReadingKind.UNUSED_TIME: _Sentences(
        "Nothing under {columns} was used, though it may be the time.",
        for_file="If it is, name it with --time-column.",
    ),
    ReadingKind.UNUSED_COUNT: _Sentences(
        "Nothing under {columns} was used.",
        'If it is the number of units in each row, head it "Count".',
        "If it is the number of units in each row, name it with --count-column.",
    ),
    ReadingKind.UNUSED_ENTRY: _Sentences(
        "Nothing under {columns} was used.",
        'If it is the age when first observed, head it "Entry age".',
        "If it is the age when first observed, name it with --entry-column.",
    ),
    ReadingKind.UNUSED_END: _Sentences(
        "Nothing under {columns} was used, though it may be the other end of an interval.",
        'If it is, head the two ends "Lower" and "Upper".',
        "If it is, name the two ends with --lower-column and --upper-column.",
    ),
    ReadingKind.UNUSED_BELOW: _Sentences(
        "Nothing under {columns} was used, though it may mark values below a limit.",
        "If it does, write those values as <0.5, or give them the status Left.",
    ),
    ReadingKind.UNUSED_UNIT: _Sentences(
        "The times may be in different units, to judge by {columns}.", "If they are, convert them to one."
    ),
    ReadingKind.UNUSED_TRUNCATION: _Sentences(
        "Nothing under {columns} was used, though it may say that only units that failed by some age were "
        "listed.",
        "If so, add the units that had not failed.",
    ),
    ReadingKind.POOLED_MODES: _Sentences(
        "The failure modes under {columns} are pooled, so the fit is for failure by any of them.",
        "GAMMA_MODES, or the template failure_modes, fits each.",
        "Give --mode-column to fit each.",
    ),
    ReadingKind.POOLED_GROUPS: _Sentences("The groups under {columns} are pooled as one population."),
    ReadingKind.RUNNING_TOTALS: _Sentences(
        "The times {seem} running totals of repaired systems, not lives (see {columns}).",
        f"GAMMA_GAPS gives the lives between repairs. {_IF_SORTED}",
        f"--system-column or GAMMA_GAPS gives the lives between repairs. {_IF_SORTED}",
    ),
    ReadingKind.READINGS: _Sentences(
        "The rows {seem} readings taken as units age, not lives (see {columns}).",
        "No formula here fits readings: list each unit once, with its age at its limit or as still running. "
        + _IF_LIVES,
    ),
    ReadingKind.DOWNTIMES: _Sentences(
        "The times under {columns} {seem} downtimes, not lives.",
        "Give each unit's running time up to its failure; GAMMA_AGES works that out from dates. " + _IF_LIVES,
    ),
    ReadingKind.FAILURE_COUNTS: _Sentences(
        "The rows {seem} counts of failures over stretches of running time, not lives (see {columns}).",
        "GAMMA_MTBF_LCL takes the counts and the running times, and bounds the MTBF.",
    ),
    ReadingKind.RUN_OUTS: _Sentences(
        "The longest time, {age:.12g}, looks like the end of the test, but was taken as a failure for "
        "{units}.",
        "If they had not failed, give them the status S and the others F: the fit can change greatly.",
    ),
    ReadingKind.GAPS: _Sentences(
        "Each life is the gap since the last failure of its system, of which {columns} names {count:,}."
    ),
    ReadingKind.TREND: _Sentences(
        "The gaps between failures grow {direction} as the systems age (trend p {p}), so they are not "
        "lives from one population.",
        "No formula here fits a trend: analyse the first failures alone, or a stretch with no trend.",
    ),
    ReadingKind.GROUPS_DIFFER: _Sentences(
        "The groups under {columns} differ (p {p}), so no one claim holds for them all.",
        "GAMMA_GROUPS, or the template groups, gives each its own.",
        "Give --by with that column, for each group's own limits as in GAMMA_GROUPS.",
    ),
    ReadingKind.GROUPS_MAY_BE_MODES: _Sentences(
        "The groups under {columns} may be failure modes, which are not known until a unit fails.",
        "If so, these limits do not hold: use GAMMA_MODES, or the template failure_modes.",
        "If so, these limits do not hold: give --mode-column in place of --by.",
    ),
    ReadingKind.MODES_MAY_BE_GROUPS: _Sentences(
        "The modes under {columns} may be groups, though every unit is taken to be open to every mode.",
        "For groups, use GAMMA_GROUPS or the template groups.",
        "For groups, give --by in place of --mode-column.",
    ),
    ReadingKind.MODE_ON_SURVIVOR: _Sentences(
        "A failure mode under {columns} stands on {units} counted as still running.",
        "Check the status. If the labels are groups, use GAMMA_GROUPS or the template groups.",
        "Check the status. If the labels are groups, give --by in place of --mode-column.",
    ),
    ReadingKind.LABELS_ALIKE: _Sentences(
        "The labels {labels} look alike, but are analysed apart.", "If they are one, spell them the same."
    ),
    ReadingKind.GROUPS_OR_OUTCOME: _Sentences(
        "Life differs with the labels under {columns}, which may only record what became of each unit.",
        "If they were known from the start, no one claim holds for all: use GAMMA_GROUPS or GAMMA_ALT.",
        "If they were known from the start, no one claim holds for all: give --by or --stress-column.",
    ),
    ReadingKind.STRESSES_DIFFER: _Sentences(
        "Life differs with the stress under {columns} (p {p}), so no one claim holds for all its levels.",
        "GAMMA_ALT, or the template accelerated_test, gives the life at the stress of use.",
        "Give --stress-column, --relation and --use, for the life at the stress of use as in GAMMA_ALT.",
    ),
}


def worded(finding: Finding, is_file: bool) -> Words:
    """Any finding of a `Reading`. The advice names options for a file, and formulas for a cell."""
    facts = dict(finding.facts)
    if finding.kind == ReadingKind.READING:
        return Words(_opening(**facts))
    if "used" in facts:
        facts["used"] = _sources(facts["used"]) or "all times"
    if "p" in facts:
        facts["p"] = p_value(facts["p"])
    if rows := facts.get("rows"):
        more = f" and {len(rows) - _MOST_ROWS:,} more" * (len(rows) > _MOST_ROWS)
        facts["rows"] = (
            f"{facts['line']}{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:_MOST_ROWS]))}{more}"
        )
    facts["seem"] = "seem to be" if finding.gravity == Gravity.UNSOUND else "may be"
    if count := facts.get("count"):
        facts["units"] = f"{count:,} unit{'s' * (count != 1)}"
    cause, advice, for_file = _SENTENCES[finding.kind]
    return Words(cause.format_map(facts), (for_file if is_file and for_file else advice).format_map(facts))


def file_notes(reading: Reading, is_file: bool = True) -> list[str]:
    """The sheet, rows and columns that were read, and then the findings."""
    return [worded(finding, is_file).text for finding in (*reading.origin, *reading.findings)]


def origin_notes(reading: Reading) -> list[str]:
    """The sheet and the rows that were read, and the columns unless the opening has named them."""
    has_columns = _fits_opening(reading.opening.facts["used"])
    return [
        "Read {line}s {first} to {last}.".format_map(each.facts)
        if each.kind == ReadingKind.ROWS_READ and has_columns
        else worded(each, is_file=True).text
        for each in reading.origin
    ]


def _fits_opening(used: Mapping[str, str]) -> bool:
    return 0 < len(_sources(used)) < _LONGEST_SOURCE


def _sources(used: Mapping[str, Any]) -> str:
    return ", ".join(f"{role.replace('_', ' ')} from {name}" for role, name in used.items())


def _opening(units: int, running: int, inexact: int, used: Mapping[str, str], has_states: bool) -> str:
    vague = f" ({inexact:,} at an inexact time)" if inexact else ""
    fates = f"{units - running:,} failed{vague} and {running:,} still running"
    if not has_states:
        fates = "all taken as failures, since there is no status column"
    source = f" ({_sources(used)})" if _fits_opening(used) else ""
    return f"Read {units:,} unit{'s' * (units != 1)}, {fates}{source}."
