"""Unused columns that may count units.

A refusal takes both the header and the cells. Only beside a bare time will a word for a count do alone.
"""

import numpy as np

from gamma_xl.reader.advice import Way, way
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.audit.seen import Doubt, Seen
from gamma_xl.reader.cell.codes import FAILED, FLAGS, RUNNING
from gamma_xl.reader.cell.headers import COUNT, LABEL, LOWER, OTHER, STATUS, TALLY, TIME, UPPER
from gamma_xl.reader.roles.others import has_few_levels, is_scheduled
from gamma_xl.reader.rules import Rules
from gamma_xl.reader.table.column import Column, are_in_order
from gamma_xl.reader.table.grid import Table
from gamma_xl.reader.table.status import coding_ways
from gamma_xl.reader.words import HEADER, UNITS

TALLY_DOUBTS: Rules[[Seen, Column], Doubt] = Rules()
DOUBTS: Rules[[Seen, Column], Doubt] = Rules()

_LESSER = Doubt(ReadingKind.UNUSED_COUNT)
_OWN_ROWS = 'give failures and survivors rows of their own, under "Time", "Status" and "Count"'
_ONE_EACH = way("if each row is one unit", count=None)
_NUMBER_WORDS = HEADER["filler"].union(*map(HEADER.__getitem__, ("number", "count", "number_sign", "weight")))
_FIRST_DATE = 20_000
"""Whole numbers above this, under a header such as "Tested", are dates since 1954."""
_CROWD = 10
"""Failures come in ones and twos, so a number this many times larger beside a survivor looks like a count."""
_FEW = 3
"""The smallest of some counts is seldom more than this."""


def _has_crowds(seen: Seen, column: Column) -> bool:
    """Less will do under a plural, beside times that are in order or rounded."""
    factor = _CROWD / 2.5 if column.title.endswith("s") and seen.time.is_tabulated else _CROWD
    running, failed = column.numbers[seen.is_running], column.numbers[~seen.is_running]
    return bool(failed.size and running.max(initial=0) / factor >= failed.max(initial=1))


def _fit_the_times(seen: Seen, column: Column) -> bool:
    """Whether, as counts, they would group the survivors, or tie failures on a schedule of inspections."""
    running, failed = column.numbers[seen.is_running], column.numbers[~seen.is_running]
    fail_singly = 5 * (failed != 1).sum() <= failed.size and running.max(initial=0) > failed.max(initial=2)
    may_count = (fail_singly or is_scheduled(seen.time)) and not has_few_levels(column)
    return _has_crowds(seen, column) or (may_count and not seen.whole.has_names)


def _is_table_of_counts(seen: Seen, column: Column) -> bool:
    """Whether the rows have no names and are in order, and it has small numbers with a 1 among them."""
    has_ones = column.whole_numbers is not None and column.whole_numbers.min() == 1 and column.filled.all()
    return bool(has_ones) and seen.time.is_sorted and not seen.whole.has_names


@TALLY_DOUBTS.add
def tally(seen: Seen, column: Column) -> Doubt | None:
    """Numbers of failures or of survivors may be cumulative, found at inspections, or over an exposure.

    Hours,Returns|40,2|70,3|90,9 -> refused
    """
    found, is_unstated = column.header, seen.is_open(STATUS)
    if seen.is_declined(COUNT) or not (column.is_tally or _is_part_of_count(seen, column)):
        return None
    may_count = (found.role == TALLY and column.codes != {"1"}) or STATUS not in seen.table
    is_uncounted = seen.is_open(COUNT) and may_count
    if not (is_uncounted or (is_unstated and not found.has("at_risk"))):
        return None
    is_plain = found.role in (TALLY, OTHER) or (found.role == STATUS and not found.subject)
    may_be_status = is_unstated and column.codes == FLAGS
    if seen.choices.is_settled or column.is_ignored:
        return _LESSER  # Spares a wide table the working out of advice.
    if _is_one_each(seen, column) and not may_be_status and (seen.is_clear or not is_plain):
        return _LESSER  # "Cracks" or "Grid events" may be those of one unit.
    ways = _tally_ways(seen, column, may_be_status)
    return Doubt(_LESSER.kind, seen.refusal(column, "may count units in several ways", _OWN_ROWS, *ways))


def _is_one_each(seen: Seen, tally: Column) -> bool:
    """Whether the rows seem to be single units all the same."""
    is_of_failures = tally.header.singles - _NUMBER_WORDS <= HEADER["plain_tally"]
    are_counts = _fit_the_times(seen, tally) or (is_of_failures and _is_table_of_counts(seen, tally))
    return seen.whole.has_names or not are_counts


def _is_part_of_count(seen: Seen, column: Column) -> bool:
    """Whether, as r does beside n, it may say how many of each row's units had failed."""
    if not (seen.is_all_failed and COUNT in seen.table and column.header.role == OTHER) or seen.is_clear:
        return False
    is_varied = column.whole_numbers is not None and len(column.codes) > 2 and not column.is_serial
    return is_varied and are_in_order(column, seen.table[COUNT])


def _tally_ways(seen: Seen, column: Column, may_be_status: bool) -> list[Way]:
    table, ways = seen.table, [way(_OWN_ROWS)]
    others = [
        c for c in (table.get(COUNT), *table.spare) if c and c is not column and c.whole_numbers is not None
    ]
    totals = [c for c in others if c.header.role != LABEL and not c.is_tally and are_in_order(column, c)]
    if may_be_status:
        ways += coding_ways(column, list(column.spellings.values()), status=column)
    if len(totals) == 1 and STATUS not in table and column.header.sense != RUNNING:
        when = f"if {totals[0].label} were inspected once and these found failed"
        ways.append(way(when, inspected=totals[0], count=column))
    elif seen.is_open(COUNT) and not any(other.is_tally for other in others):
        ways.append(way("if it is the number of units in each row, and none is left out", count=column))
    return [*ways, way("if all failed", status=None) if COUNT in table else _ONE_EACH]


def _counts(seen: Seen, column: Column) -> np.ndarray | None:
    """A column's numbers, if they could be counts that change the units."""
    values = column.whole_numbers if seen.is_open(COUNT) and column.header.role != TIME else None
    is_numbering = column.is_serial and len(column.cells) > 3
    return (
        None
        if values is None or (values == 1).all() or is_numbering or values.min() > _FIRST_DATE
        else values
    )


def _is_headed(column: Column, name: str) -> bool:
    """Whether a header is made of the words in this list, but for those such as "number of"."""
    words = column.header.singles - _NUMBER_WORDS
    return (bool(words) and words <= HEADER[name]) or column.header.core in HEADER[name]


def _weighed(seen: Seen, column: Column, is_likely: bool) -> Doubt:
    return Doubt(_LESSER.kind, seen.table.doubt(COUNT, column) if is_likely else None)


@DOUBTS.add
def number_tested(seen: Seen, column: Column) -> Doubt | None:
    """Beside the numbers tested, 0 and 1 under "Failed" may count the failures among them.

    Age,Tested,Failed|40,9,1|70,9,0 -> refused
    """
    status = seen.table.get(STATUS)
    if not (status and status.header.sense == FAILED and status.holds_numbers):
        return None
    if _counts(seen, column) is None or not _is_headed(column, "inspected"):
        return None
    problem = f"may count the units of which {status.label} counts the failures"
    if_so = way("if so", inspected=column, count=status)
    return Doubt(_LESSER.kind, seen.refusal(column, problem, f"if so, {_OWN_ROWS}", if_so, _ONE_EACH))


@DOUBTS.add
def only_counts(seen: Seen, column: Column) -> Doubt | None:
    """A header such as "Multiplicity" has no other meaning, and adjoining intervals seldom hold a unit each.

    Lower,Upper,Wheels|0,100,2|100,200,5|200,300,2 -> refused
    """
    if _counts(seen, column) is None or seen.whole.has_names or column.is_constant or has_few_levels(column):
        return None
    if _is_headed(column, "only_count"):
        return _weighed(seen, column, True)
    if column.header.role in (OTHER, COUNT) and column.filled.all() and _adjoin(seen.table):
        return _weighed(seen, column, column.header.role == COUNT or column.title[-1:] in ("", "s"))
    return None


def _adjoin(table: Table) -> bool:
    """Whether each of several intervals starts where the last one ended."""
    has_ends = LOWER in table and UPPER in table and len(table) > 2
    return has_ends and bool((table[LOWER].numbers[1:] == table[UPPER].numbers[:-1]).all())


@DOUBTS.add
def counting_header(seen: Seen, column: Column) -> Doubt | None:
    """A header such as "Number" may count units. Beside clear headers, "Number of starts" counts starts.

    Serial,Hours,Status,Number of starts|A1,40,F,12|A2,70,S,31 -> 40 70+ unused_count
    """
    found = column.header
    if found.role != COUNT or not seen.is_open(COUNT):
        return None
    if found.firm:  # There were several, or its cells could not be counts.
        return _LESSER
    if (values := _counts(seen, column)) is None:
        return None
    if found.singles <= HEADER["number_sign"] | HEADER["weight"] and (values == 1).sum() < 2:
        return None
    if not seen.is_clear:
        return _weighed(seen, column, not (seen.whole.has_names or has_few_levels(column)))
    if found.singles - _NUMBER_WORDS:
        return _weighed(seen, column, _has_crowds(seen, column))
    return _weighed(seen, column, _fit_the_times(seen, column) or _is_table_of_counts(seen, column))


@DOUBTS.add
def named_things(seen: Seen, column: Column) -> Doubt | None:
    """Whole numbers under "Pieces" are likely counts if they fit the times, as are small ones under "Pumps".

    Hours,Status,Pieces|100,F,2|200,S,9 -> refused
    """
    if (values := _counts(seen, column)) is None:
        return None
    is_next = seen.time.title and column.number > seen.time.number and column in seen.table.beside(seen.time)
    is_unheaded = is_next and not column.title and values.min() < _CROWD and column.filled.all()
    if _is_headed(column, "things") or _is_headed(column, "inspected") or is_unheaded:
        return _weighed(seen, column, _fit_the_times(seen, column))
    if _is_headed(column, "maybe_things") and values.min() < 2 * _CROWD:
        return _weighed(seen, column, values.min() <= _FEW and _fit_the_times(seen, column))
    return None


@DOUBTS.add
def small_numbers(seen: Seen, column: Column) -> Doubt | None:
    """Under any other header, small whole numbers are a lesser doubt, unless the survivors come in crowds.

    Hours,Status,Build|40,F,1|70,F,3|90,S,1 -> 40 70 90+ unused_count
    """
    values = _counts(seen, column) if column.header.role in (OTHER, COUNT) and len(column.codes) > 1 else None
    if values is None or column.header.singles & UNITS.keys():
        return None
    if values.min() < _CROWD and column.filled.all() and _has_crowds(seen, column):
        return _weighed(seen, column, not seen.whole.has_names)
    return _LESSER if 1 <= values.min() <= _FEW and not (column.is_serial or seen.whole.has_names) else None
