"""Data without a header: times in a column, a row or a block, or times beside their status."""

import re
from dataclasses import replace

import numpy as np

from gamma_xl.cells.values import is_date
from gamma_xl.core.errors import GammaError
from gamma_xl.core.types import Array
from gamma_xl.reader.advice import way
from gamma_xl.reader.cell import headers
from gamma_xl.reader.cell.codes import FAILED, FLAGS, PLAIN, RUNNING, SIGNS, STANDARD, WORDS
from gamma_xl.reader.cell.headers import STATUS, TIME
from gamma_xl.reader.cell.spelling import rough
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.rules import Rules
from gamma_xl.reader.table.column import Column, listed
from gamma_xl.reader.table.grid import Grid, Table
from gamma_xl.reader.table.layout import is_heading, titles_in

BLOCK_WIDTH = 4

_NAME_THEM = (
    way("for those that there are", time=..., status=..., count=...),
    way("if every cell is a failure time", time="all"),
)


Roles = dict[str, Column]
"""Empty for a block in which every cell is a time."""


class Sorts:
    """A table's filled columns, sorted by what their cells look like."""

    def __init__(self, table: Grid, columns: list[Column], any_shape: bool) -> None:
        self.table, self.columns, self.any_shape = table, columns, any_shape
        self.worded = [c for c in columns if c.share(PLAIN) >= 0.5 or c.codes <= {*WORDS, *SIGNS}]
        """Those of status words or signs."""
        self.flagged = list(filter(_is_flags, columns))
        others = _without(columns, self.worded)
        self.numeric = [c for c in others if c.holds_numbers] or [c for c in others if c.holds_amounts]
        self.states = self.worded + self.flagged
        self.times = _without(self.numeric, self.flagged)
        self.rest = _without(columns, self.states + self.times)


BY_CELLS: Rules[[Sorts], Roles] = Rules()
"""A rule raises where the cells allow two readings."""


def has_header(table: Grid) -> bool:
    """Whether the text over a table names its columns, as opposed to being one heading for all of them."""
    titled = [column for column in table.columns if column.title]
    numeric = [column for column in table.columns if not column.title and column.holds_numbers]
    if len(titled) == 1:
        return _heads_its_own_column(table, titled[0], numeric)
    is_title = len(numeric) > 1 and not any(column.header.role in headers.ROLES for column in titled)
    return bool(titled) and not is_title


def _heads_its_own_column(table: Grid, column: Column, numeric: list[Column]) -> bool:
    """A lone title does over statuses, and over times if other numbers only number rows or stand apart."""
    if column.header.role in (STATUS, headers.VERDICT):
        return (
            sum(not each.is_empty for each in table.columns) > 1 and column.share({*FLAGS, *STANDARD}) > 0.5
        )
    if column.header.role != TIME or not column.holds_amounts or column.codes <= FLAGS:
        return False
    near = table.beside(column)
    return all(
        (len(numeric) == 1 and other.number < column.number and other.is_serial)
        or (other not in near and 2 * other.filled.sum() < column.filled.sum())
        for other in numeric
    )


def by_content(body: Grid, choices: Choices) -> Table:
    """The time column and any status column, or no roles if every cell is a time."""
    filled = [column for column in body.columns if not (column.is_empty or column.is_ignored)]
    if len(filled) == 1:
        if filled[0].header.role == headers.DATE and filled[0].holds_numbers and not choices.all_times:
            problem = f"{filled[0].label} seems to hold dates"
            edit = "work out the ages with GAMMA_AGES, or change the heading if these are ages"
            raise body.refusal(None, problem, edit, way("if they are ages", time=filled[0]))
        return Table.of(body, {TIME: filled[0].number})
    table = replace(body, columns=[replace(column, title="") for column in body.columns])
    if choices.all_times:
        return Table.of(table, {})
    sorts = Sorts(table, [table.column(column.number) for column in filled], choices.any_shape)
    if (roles := BY_CELLS.first(sorts)) is None:
        raise _unnamed(table, sorts.numeric if len(sorts.numeric) > 1 else sorts.columns)
    for column in body.columns:
        _check_heading(body, column, roles)
    return Table.of(table, {role: column.number for role, column in roles.items()})


def _check_heading(body: Grid, column: Column, roles: Roles) -> None:
    """Refuse to pass over a heading that lists several headers, or that may reverse a 0/1 status."""
    found = {headers.header(title).role for title in titles_in(column.title)}
    is_list = (
        not roles and len(found & {TIME, headers.COUNT, headers.LOWER, headers.UPPER, headers.ENTRY}) > 1
    )
    over_flags = STATUS in roles and roles[STATUS].number == column.number and roles[STATUS].codes == FLAGS
    is_doubtful = column.header.sense == RUNNING or (column.title and column is not body.columns[0])
    if is_list or (over_flags and is_doubtful and headers.one_means(column.header) != FAILED):
        problem = f"{column.label} is the only heading over several columns"
        raise body.refusal(None, problem, 'give each its own header, such as "Time", "Failed" or "Count"')


@BY_CELLS.add
def row_of_numbers(sorts: Sorts) -> Roles | None:
    """One row of numbers is a list of times.

    Lives,,|40,70,90 -> 40 70 90
    """
    return {} if len(sorts.table) == 1 and all(column.holds_numbers for column in sorts.columns) else None


@BY_CELLS.add
def two_columns(sorts: Sorts) -> Roles | None:
    """Of two columns, one holds the status and so the other the times; but both may be 0/1.

    40,F|70,S -> 40 70+
    """
    if len(sorts.flagged) == len(sorts.columns) == 2 and not sorts.any_shape:
        raise _unnamed(sorts.table, sorts.columns)
    others = sorts.times + sorts.rest
    return {TIME: others[0], STATUS: sorts.states[0]} if len(sorts.states) == len(others) == 1 else None


@BY_CELLS.add
def one_column_of_numbers(sorts: Sorts) -> Roles | None:
    """It holds the times, unless it numbers the rows or stands beside values that cannot be read.

    Pump 1,40,F|Pump 2,70,S -> 40 70+
    """
    if len(sorts.times) != 1 or len(sorts.states) > 1:
        return None
    table, (time,), rest = sorts.table, sorts.times, sorts.rest
    is_numbering = time.is_serial and rough(time.sample[0]) == 1
    if rest and (is_numbering or not all(is_heading(c.sample[0]) or is_date(c.sample[0]) for c in rest)):
        raise _unnamed(table, _without([time, *rest], []))
    # Words beside the times may be a status, so they are read as one, which names any that is unknown.
    states = sorts.states or [column for column in rest if not _is_names(column)]
    if len(states) > 1:
        raise _unnamed(table, [time, *states])
    return {TIME: time, STATUS: states[0]} if states else {TIME: time}


@BY_CELLS.add
def block(sorts: Sorts) -> Roles | None:
    """Four or more columns of numbers are all times. Reading them names any cell that is no number.

    40,70,90,50|45,75,95,55 -> 40 70 90 50 45 75 95 55
    """
    is_wide = len(sorts.columns) >= BLOCK_WIDTH
    if not (sorts.worded or sorts.rest) and (is_wide or sorts.any_shape):
        _check_block(sorts.table, sorts.columns)
        return {}
    return {} if is_wide and not sorts.states and len(sorts.times) >= BLOCK_WIDTH - 1 else None


def _without(columns: list[Column], others: list[Column]) -> list[Column]:
    return sorted(set(columns) - set(others), key=lambda column: column.number)


def _is_flags(column: Column) -> bool:
    """Whether a column is 0/1, perhaps with a mistake that reading it will name."""
    codes = column.codes
    if codes <= FLAGS:
        return True
    return column.share({*FLAGS, *STANDARD}) > 0.6 and codes >= FLAGS and len(codes) == 3 and "2" not in codes


def _is_names(column: Column) -> bool:
    """Whether a column gives each row a name of its own, such as "Pump 7"."""
    names = column.texts
    return len(set(names)) == len(column.cells) > 1 and all(re.search(r"\d", name) for name in column.sample)


def _unnamed(table: Grid, columns: list[Column]) -> GammaError:
    if not any(column.holds_numbers for column in columns):
        return table.refusal(
            0, "no column holds numbers", "select the times", way("check that this is the data")
        )
    coded = any(column.codes == {"1", "2"} for column in columns)
    return table.refusal(
        None,
        f"without a header, {listed(columns)} are ambiguous" + (", as is a 1/2 coding" if coded else ""),
        'add headers such as "Time", "Status" (F or S) and "Count", or use GAMMA_DATA',
        *_NAME_THEM,
    )


def _check_block(table: Grid, columns: list[Column]) -> None:
    """Refuse a block of numbers in which a column or a row is plainly not times."""
    values = np.array([column.numbers for column in columns])
    if np.nanmedian(values) <= 2 and not (values == 0).any():
        return  # Among times this small, a run of ones and twos means nothing.
    is_code = np.isin(values, (0, 1, 2)) | np.isnan(values)
    suspects = [column for column, codes in zip(columns, is_code, strict=True) if codes.all()]
    suspects = [column for column in suspects if column.filled.sum() >= 3]
    if len(table) >= 4 and _is_numbering(values):
        suspects.append(columns[0])
    edit = "add headers, or put the times alone in one column"
    if suspects:
        problem = f"{suspects[0].label} looks like a status, a count or row numbers, not times"
        raise table.refusal(None, problem, edit, *_NAME_THEM)
    if len(columns) >= BLOCK_WIDTH and (odd := _odd_row(values, is_code)):
        raise table.refusal(*odd, edit, *_NAME_THEM)


def _is_numbering(values: Array) -> bool:
    """Whether the first column runs 1, 2, 3, and the next does not carry on from it."""
    first = values[0]
    return bool((first == np.arange(1, first.size + 1)).all() and values[1, 0] != first[-1] + 1)


def _odd_row(values: Array, is_code: np.ndarray) -> tuple[int, str] | None:
    """A row of a block that is not times, and why. The arrays have a line for each column."""
    height, is_blank, are_codes = values.shape[1], np.isnan(values), is_code[:, 1:].all(axis=0)
    if height <= 3 and are_codes.any() and not is_blank.any():
        return 1 + int(are_codes.argmax()), "this looks like a status or counts"
    if height > 2 and is_blank[1:, 0].all() and not is_blank[:, 1].any():
        return 0, "a number alone above a block may be a title"
    return None
