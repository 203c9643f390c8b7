"""Tables that are not a row for each kind of unit, rearranged so that they are."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gamma_xl.reader.cell.codes import FAILED, RUNNING, STANDARD, code_of
from gamma_xl.reader.cell.headers import COUNT, INSPECTED, STATUS, SURVIVORS, TIME, header
from gamma_xl.reader.cell.numerals import Numerals
from gamma_xl.reader.cell.spelling import amount
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Spot, Table


def list_state(title: str) -> int | None:
    """FAILED or RUNNING, for a heading that can stand over a list of such times."""
    found = header(title)
    return RUNNING if found.names_survivors else found.sense or STANDARD.get(code_of(title))


def are_two_lists(titles: Sequence[str]) -> bool:
    return len(titles) == 2 and set(map(list_state, titles)) == {FAILED, RUNNING}


def holds_survivors(other: Column, failures: Column) -> bool:
    """Whether a second column of times, such as "Hours so far", has units that the failure times lack."""
    found = other.header
    if (
        {failures.header.role, found.role} != {TIME}
        or failures.header.sense != FAILED
        or found.sense == FAILED
    ):
        return False
    is_shorter_list = found.sense == RUNNING and other.is_unbroken and not other.filled.all()
    fills_gaps = (other.filled & ~failures.filled).any() and not (other.numbers < failures.numbers).any()
    return other.holds_amounts and bool(is_shorter_list or fills_gaps)


def list_headings(column: Column) -> dict[int, str]:
    """Where a column holds two headed lists, one under the other: the headings by row."""
    titles = [text for text in column.words if amount(text) is None] if len(column.words) < 1000 else []
    titles = [title for title in titles if list_state(title)]
    rows = {column.cells.index(title): title for title in titles} if are_two_lists(titles) else {}
    is_each_over_times = all(at + 1 < len(column.cells) and amount(column.cells[at + 1]) for at in rows)
    return rows if is_each_over_times else {}


def as_rows_of_units(table: Table, choices: Choices) -> Table:
    if not table.roles:
        return _block(table)
    if SURVIVORS in table:
        return _side_by_side(table)
    if INSPECTED in table:
        return _inspections(table, choices)
    if set(table.roles) == {TIME} and not table.spare and table[TIME].words:
        return _one_under_the_other(table)
    return table


def _block(table: Table) -> Table:
    """A block's cells in reading order."""
    columns = table.times
    cells = [None] * (len(table) * len(columns))
    for index, column in enumerate(columns):
        cells[index :: len(columns)] = column.cells

    def place(at: int) -> str:
        row, index = divmod(at, len(columns))
        return f"{table.place(int(table.rows[row]))}, column {columns[index].number}"

    def locate(at: int | None, _: int | None) -> Spot:
        row, index = divmod(at or 0, len(columns))
        return (None, None) if at is None else table.locate(int(table.rows[row]), columns[index].number)

    rows = np.arange(len(cells))
    return replace(
        table, columns=[Column(cells, 1)], rows=rows, place=place, locate=locate, roles={TIME: 1}
    ).tidied()


def _twice(table: Table, second: str) -> Table:
    """Every row, then every row again, without the column of the role that the second copy is for."""
    columns = [c.holding(c.cells * 2) for c in table.columns if c is not table[second]]
    roles = {role: number for role, number in table.roles.items() if role != second}
    return replace(table, columns=columns, rows=np.tile(table.rows, 2), roles=roles)


def _side_by_side(table: Table) -> Table:
    both = _twice(table, SURVIVORS).with_cells(TIME, table[TIME].cells + table[SURVIVORS].cells)
    both = both.with_cells(STATUS, ["F"] * len(table) + ["S"] * len(table))
    return both.where(both[TIME].filled)


def _one_under_the_other(table: Table) -> Table:
    times = table[TIME]
    headings = list_headings(Column([times.title, *times.cells], times.number))
    if 0 not in headings:
        return table
    second = max(headings) - 1
    above, below = "FS" if list_state(times.title) == FAILED else "SF"
    table = table.with_cells(STATUS, [above] * second + [below] * (len(table) - second))
    return table.where(np.arange(len(table)) != second)


def _inspections(table: Table, choices: Choices) -> Table:
    """Those found failed are left-censored at that age, and the rest were still running."""
    numerals = Numerals(table, [table[INSPECTED], table[COUNT]], choices)
    inspected, failed = (numerals.read(table[role], "count")[0] for role in (INSPECTED, COUNT))
    rest = inspected - failed
    problem = f"{table[COUNT].label} is blank, or more than {table[INSPECTED].label}"
    table.forbid(~(rest >= 0), problem, "correct it", table[COUNT])
    counts = np.append(failed, rest)
    both = _twice(table, INSPECTED).with_cells(COUNT, counts.tolist())
    return both.with_cells(STATUS, ["Left"] * len(table) + ["S"] * len(table)).where(counts > 0)
