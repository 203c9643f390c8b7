"""What a reading assumed, doubted or left out, as data. `gamma_xl.wording.reading` has the sentences."""

from collections.abc import Sequence
from enum import StrEnum, auto

from gamma_xl.core.checks.findings import Finding, Gravity
from gamma_xl.reader.table.column import Column, listed


class ReadingKind(StrEnum):
    # What was read.
    READING = auto()
    SHEET = auto()
    ROWS_READ = auto()
    ROWS_KEPT = auto()
    ENCODING = auto()
    # What was assumed or left out.
    NO_STATUS = auto()
    OTHER_CODES_RUNNING = auto()
    SURVIVORS_LEFT_OUT = auto()
    BLANKS_LEFT_OUT = auto()
    TOTALS_LEFT_OUT = auto()
    ROWS_WITHOUT_TIME = auto()
    ONE_IS_FAILURE = auto()
    TAKEN_AS_TIME = auto()
    TAKEN_AS_ABOVE = auto()
    TAKEN_AS_STATUS = auto()
    TAKEN_AS_COUNT = auto()
    TAKEN_AS_ENTRY = auto()
    SURVIVORS_MENTIONED = auto()
    UNITS_MENTIONED = auto()
    INSPECTED_ONCE = auto()
    LISTS_OF_TIMES = auto()
    FAILED_ON_FIRST_DAY = auto()
    # Columns that were not used.
    UNUSED_STATUS = auto()
    UNUSED_TIME = auto()
    UNUSED_COUNT = auto()
    UNUSED_ENTRY = auto()
    UNUSED_END = auto()
    UNUSED_BELOW = auto()
    UNUSED_UNIT = auto()
    UNUSED_TRUNCATION = auto()
    POOLED_MODES = auto()
    POOLED_GROUPS = auto()
    GROUPS_DIFFER = auto()
    STRESSES_DIFFER = auto()
    GROUPS_OR_OUTCOME = auto()
    # The column that was given as groups or as modes.
    GROUPS_MAY_BE_MODES = auto()
    MODES_MAY_BE_GROUPS = auto()
    MODE_ON_SURVIVOR = auto()
    LABELS_ALIKE = auto()
    # Rows that are not lives, or not all failures.
    RUNNING_TOTALS = auto()
    READINGS = "repeated_readings"
    DOWNTIMES = auto()
    FAILURE_COUNTS = auto()
    RUN_OUTS = auto()
    # Repaired systems.
    GAPS = auto()
    TREND = auto()


def about(kind: ReadingKind, columns: Sequence[Column], gravity: Gravity = Gravity.CAUTION) -> list[Finding]:
    """One finding that names these columns, or none if there are none."""
    return [Finding(kind, gravity, {"columns": listed(columns)})] if columns else []
