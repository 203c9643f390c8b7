"""What the rules of `not_lives` look for in a table. It need not be one that could be read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamma_xl.core.types import Array
from gamma_xl.reader.cell.codes import FAILED, WORDS
from gamma_xl.reader.cell.headers import COUNT, ENTRY, LABEL, MODE, NOTE, OTHER, STATUS, TALLY, TIME, VERDICT
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.dates import ORDERS, spellings
from gamma_xl.reader.table.grid import Table
from gamma_xl.reader.words import HEADER, UNITS, words_in

_MOST_TRIED = 4
"""Columns tried as the systems' names, so that a wide table costs no more than a narrow one."""
_NEARLY_ALL = 0.95
"""A long log has a slip or two."""


@dataclass(frozen=True, eq=False)
class Systems:
    """A column whose names recur, as those of machines do in a log."""

    column: Column

    @cached_property
    def numbers(self) -> np.ndarray:
        """Each row's system, from 0. A blank belongs to the name above it."""
        known: dict[object, int] = {}
        numbers = np.array([known.setdefault(cell, len(known)) for cell in self.column.cells])
        above = np.maximum.accumulate(np.arange(numbers.size) * self.column.filled)
        return np.asarray(np.unique(numbers[above], return_inverse=True)[1])

    @property
    def size(self) -> int:
        return int(self.numbers.max()) + 1

    def steps(self, values: Array, by: Array | None = None) -> Array:
        """From each row to the next row of its system, as they stand or in the order of `by`."""
        order = np.lexsort((self.numbers,) if by is None else (by, self.numbers))
        steps = np.diff(values[order])[np.diff(self.numbers[order]) == 0]
        return np.asarray(steps[~np.isnan(steps)])


def run_one_way(steps: Array, share: float = _NEARLY_ALL) -> bool:
    """Whether steps go up, or go down, as in a log with its newest entry first."""
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(2 * (up + down) > steps.size and max(up, down) >= share * (up + down))


def is_machine(column: Column) -> bool:
    """Whether its header, or else its first name, is that of something repaired, such as "Press 1"."""
    found = column.header
    is_open = found.role == OTHER or found.has("identity", "maybe_system")
    is_named = is_open and not HEADER["system"].isdisjoint(words_in(str(column.sample[0])[:40])[:1])
    return (found.has("system") or is_named) and not found.has("sort", "measure")


def may_name_units(column: Column) -> bool:
    """As opposed to lots, makes or stresses."""
    found = column.header
    is_sort = found.has("sort") or found.words & HEADER["measure"] - HEADER["maybe_system"]
    if is_sort or column.codes <= UNITS.keys():
        return False
    return is_machine(column) or found.has("identity", "maybe_system") or found.role == OTHER


def names_incidents(column: Column) -> bool:
    return column.header.has("incidents", "one_incident")


def counts_failures(column: Column) -> bool:
    """Whether it holds whole numbers under a header such as "Failures", "Failure count" or "Qty failed"."""
    found = column.header
    is_count = found.role in (TALLY, COUNT) or found.has("count", "number", "incidents")
    if not names_incidents(column) or found.has("earlier", "time") or column.is_serial:
        return False
    if column.whole_numbers is None or not (is_count or column.is_tally):
        return False
    return column.whole_numbers.max() > 2 or len(column.codes) > 2


def are_dates_in_order(column: Column) -> bool:
    """Whether its first cells are dates that rise or fall, by some order of day, month and year."""
    days = [spellings(cell) for cell in column.sample] if column.holds_dates else []
    return any(run_one_way(np.diff([each.get(order, np.nan) for each in days])) for order in ORDERS)


def _recurs(column: Column) -> bool:
    if column.header.role not in (LABEL, OTHER) or column.holds_dates or not column.filled[0]:
        return False
    are_states = all(len(code) > 2 and code in WORDS for code in column.codes)
    return not are_states and (len(column.codes) < len(column.sample) or not column.filled.all())


def _is_measurement(column: Column) -> bool:
    found = column.header
    is_open = found.role in (OTHER, LABEL, MODE, NOTE, VERDICT) and not found.has("cumulative", "plotted")
    is_open = found.has("degradation") or (is_open and not names_incidents(column))
    if not (is_open and column.holds_numbers) or len(column.codes) < 4:
        return False
    is_numbering = column.is_serial or found.has("meter", "log", "identity", "system")
    return column.whole_numbers is None or not is_numbering


@dataclass(frozen=True, eq=False)
class Clues:
    table: Table
    """It has one column of times."""
    is_running: np.ndarray
    labels: tuple[Column, ...] = ()
    """Those that were set aside as groups, modes or stresses."""

    @property
    def time(self) -> Column:
        return self.table[TIME]

    @property
    def times(self) -> Array:
        return self.time.numbers

    @property
    def says_lives(self) -> bool:
        """Whether the times are headed as "Hours to failure" or "Life" is."""
        return self.time.header.sense == FAILED or self.time.header.says_failure or self.are_gaps

    @property
    def are_gaps(self) -> bool:
        """Whether the times are headed as starting again with each life."""
        return self.time.header.has("gap") and not self.time.header.has("from_new")

    @property
    def machines_recur(self) -> bool:
        return any(map(is_machine, filter(_recurs, self.others)))

    @property
    def is_bare(self) -> bool:
        """Whether neither the header of the times nor a status says that any unit failed."""
        return not (STATUS in self.table or self.is_running.any() or self.says_lives)

    @property
    def are_specimens(self) -> bool:
        return any(column.header.has("specimen") for column in self.names)

    @property
    def is_dated(self) -> bool:
        return any(column.may_hold_dates for column in self.others)

    @property
    def is_test(self) -> bool:
        return self.are_specimens or any(c.header.has("stress", "bench") for c in (self.time, *self.others))

    @property
    def are_sites(self) -> bool:
        return any(column.header.has("place") for column in self.names)

    @cached_property
    def others(self) -> list[Column]:
        """Grouping by machine or by unit does not turn a log or readings into lives, so those labels stay."""
        units = [c for c in self.labels if is_machine(c) or c.header.has("identity", "maybe_system")]
        return [column for column in self.table.spare if not column.is_ignored or column in units]

    @cached_property
    def names(self) -> list[Column]:
        """The columns that give each row a name or a number of its own."""
        labels = (c for c in self.others if c.header.role == LABEL or c.header.has("place") or c.words)
        return [column for column in labels if len(set(column.sample)) == len(column.sample) > 1]

    @cached_property
    def systems(self) -> list[Systems]:
        """The columns whose names have several rows each, unless each row is a specimen."""
        if COUNT in self.table or ENTRY in self.table or self.are_specimens:
            return []
        columns = sorted(
            filter(_recurs, self.others), key=lambda c: (not is_machine(c), not may_name_units(c))
        )
        tried = map(Systems, columns[:_MOST_TRIED])
        return [each for each in tried if len(self.table) >= max(1.25 * each.size, each.size + 3)]

    @cached_property
    def measurements(self) -> list[Column]:
        """The columns of numbers that are no times, dates, labels or mere numbering."""
        columns = filter(_is_measurement, self.others)
        return sorted(columns, key=lambda column: not column.header.has("degradation"))[:_MOST_TRIED]
