"""Which rows are units: all that line up with the header, less those that the user sets aside."""

import re
from itertools import compress
from typing import Any

import numpy as np

from gamma_xl.cells.values import show
from gamma_xl.reader.advice import Refusal, Unclear, way
from gamma_xl.reader.cell.codes import (
    FLAGS,
    LEFT,
    PLAIN,
    RUNNING,
    STANDARD,
    code_of,
    is_nondetect,
    state_of,
    tells_of_survival,
)
from gamma_xl.reader.cell.headers import COUNT, DATE_ROLES, ENTRY, NOTE, ROLES, STATUS, SURVIVORS, TIME
from gamma_xl.reader.cell.spelling import rough
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.table.column import Column, joined
from gamma_xl.reader.table.grid import Grid, Table, filled_in_any
from gamma_xl.reader.table.layout import Layout, is_heading
from gamma_xl.reader.table.lists import list_state
from gamma_xl.reader.table.status import code_for
from gamma_xl.reader.words import phrases_in, words_in


def check_repeated_header(body: Grid) -> None:
    titled = [column for column in body.columns if column.title]
    if not titled or not all(column.title in column.words for column in titled):
        return
    for index, cell in enumerate(titled[0].cells):
        if cell == titled[0].title and all(column.cells[index] == column.title for column in titled):
            raise body.refusal(
                index,
                f"the header {titled[0].label} comes again, so this may be a second table",
                "select one table, or delete that row to pool them",
                body.skipping(index, "to pool them"),
                way("to leave one out", skip_rows=...),
            )


def check_lines(layout: Layout, table: Table, choices: Choices) -> None:
    """Refuse rows that are out of line with their header, and titles that could be units."""
    if layout.header_row is None or not table.roles:
        return
    for column in map(layout.body.column, (each.number for each in table.times)) if layout.is_across else ():
        is_list = column.header.role == TIME or list_state(column.title)
        if is_list and re.search(r"[:=] ?[\d.,]+$", column.title):
            problem = f"{column.label} seems to be a heading and the first time"
            raise table.refusal(None, problem, "put the time in a cell of its own", column=column)
    if table.widths:
        _check_widths(table, table.widths[layout.header_row - 1], layout.body.columns[0])
    if not choices.is_settled:
        _check_shift(table)
    _check_header(table, layout.header_row)
    _check_titles(layout, table)


def _check_shift(table: Table) -> None:
    """Refuse numbers that lie one column to the left of the header that seems meant for them."""
    unfilled = {c.number - 1: c for c in table.columns if c.is_empty and c.header.role in ROLES}
    for column in table.spare:
        is_bare = not (column.title or column.words) and column.filled.all()
        if column.number in unfilled and is_bare and not column.is_serial:
            problem = (
                f"{column.label} has no header, and {unfilled[column.number].label} has nothing under it"
            )
            raise table.refusal(None, problem, "put each header over its own column", column=column)


def _check_widths(table: Table, width: int, first: Column) -> None:
    """In a text file, a row with too many fields may hold a split number, and a short one may lack one."""
    widths = np.asarray(table.widths)[table.rows - 1]
    is_last_used, is_spaced = max(table.roles.values()) >= width, table.delimiter == " "
    # Under a lone heading the columns are told by their contents, but words after a time must be used.
    extra = (
        table.columns
        if width > 1
        else table.spare * (is_spaced and first.header.is_plain_time and table.times[0].number == 1)
    )
    is_bad = np.zeros(len(table), bool)
    for column in reversed([column for column in extra if column.number > width]):
        is_bad = np.where(column.filled, is_last_used | ~np.isnan(column.numbers), is_bad)
    # Blanks at the end of a row are often left out. That is harmless unless numbers could have moved up.
    has_numbers = any(column.holds_numbers and not column.is_serial for column in table.spare)
    unreached = [column for column in table.columns if column.title and column.number > widths.max()]
    is_bad |= has_numbers and any(column.header.role != NOTE for column in unreached)
    if is_spaced:  # Spaces do not show which field is missing.
        may_lack_last = not table.columns[-1].holds_numbers and not (is_last_used and has_numbers)
        is_bad = (is_bad | (widths < width - may_lack_last)) & filled_in_any(table.times, len(table))
    if is_bad.any():
        index = int(is_bad.argmax())
        edit = "give each column one header, and each row a field for each"
        edit += ", with quotes round a number that has a comma in it" * (table.delimiter == ",")
        raise table.refusal(index, f"there are {widths[index]} fields, but the header has {width}", edit)


def _check_header(table: Table, row: int) -> None:
    """Refuse a header that is half a unit, such as "Hours" beside F, or ND beside "Left"."""
    first, *others = (table[role] for role in table.roles)
    for column in [] if SURVIVORS in table else others:
        code = code_of(column.title)
        is_first_value = is_nondetect(first.title) and STANDARD.get(code) == LEFT
        if rough(column.title) is not None or code in {"f", "s", *FLAGS} or is_first_value:
            problem = f"{first.label} beside {column.label} is neither a header nor a unit"
            refusal = Unclear(problem, "correct it, or line up the columns").at(
                *table.locate(row, column.number)
            )
            raise refusal.within(table.name, f"{table.name} {table.place(row)}: ")


def _check_titles(layout: Layout, table: Table) -> None:
    """Refuse numbers above the header that could be units. A setting, such as "Lot" beside 7, is none."""
    place, above = table.place(int(layout.header_row or 0)), layout.above
    first = table[next(iter(table.roles))]
    timed = [above.column(column.number).cells for column in table.times]
    states = above.column(table.roles[STATUS]).cells if STATUS in table else None
    is_sure = len(table.roles) > 1 or first.header.is_plain_time
    lone_numbers = 0
    for index in range(len(above)):
        cells = next((cells for cells in timed if rough(cells[index]) is not None), None)
        if cells is None:
            continue
        texts = [cell for cell in above.row(index) if is_heading(cell)]
        is_setting = is_sure and any(len(text) > 2 and not re.search(r"\d", text) for text in texts)
        lone_numbers += not is_setting
        has_state = states is not None and code_of(states[index]) in {*STANDARD, *FLAGS}
        has_header = index > 0 and is_heading(cells[index - 1]) and cells[index - 1] == first.title
        if has_state or has_header or lone_numbers > (states is not None):
            raise above.refusal(
                index,
                f"{show(cells[index])} may be a unit or a title, since {place} holds the text {first.label}",
                "leave a title out of the range, or remove the text from among the times",
                way("for the rows that are no units", skip_rows=...),
                column=table.times[0],
            )


def selected(table: Table, choices: Choices) -> tuple[Table, list[Column]]:
    """The rows that the user asks for, and the columns by which they were chosen."""
    keep = np.ones(len(table), bool) if choices.keep is None else _kept(table, list(choices.keep))
    wanted: dict[Column, list[str]] = {}
    for name, value in choices.where:
        wanted.setdefault(table.named(name), []).append(value)
    for column, values in wanted.items():
        keep &= column.rows_with({cell for value in values for cell in _matches(table, column, value)})
    if not keep.any():
        raise table.refusal(None, "no row is left by the selection", "choose rows that hold units")
    return table.where(keep), list(wanted)


def _matches(table: Table, column: Column, value: str) -> list[Any]:
    """The cells that are spelt as the value, or else those that mean the same, as 85 and 85.0 do."""
    cells, code = dict.fromkeys(column.cells), code_for(value)
    same = [cell for cell in cells if code_for(cell) == code]
    if rough(value) is not None and value in cells:  # Lots 1.1 and 1.10 differ.
        same = [
            cell for cell in same if type(cell) is not str or cell == value or cell.endswith((".0", ",0"))
        ]
    if not same:
        there = joined([show(cell) for cell in cells], "or")
        raise table.refusal(None, f"no row has {show(value)} under {column.label}", f"choose from {there}")
    return same


def _kept(table: Table, flags: list[Any]) -> np.ndarray:
    flags += [False] * (int(table.rows.max()) - len(flags))
    cells = [flags[row - 1] for row in table.rows.tolist()]
    codes = {cell: code_for(cell) for cell in set(cells)}
    for index in (
        np.flatnonzero(filled_in_any(table.times, len(table))) if set(codes.values()) - FLAGS else ()
    ):
        if codes[cells[index]] not in FLAGS:
            raise table.refusal(
                int(index), f"keep_rows is {show(cells[index])}", "give TRUE or FALSE for each row"
            )
    return np.array([codes[cell] == "1" for cell in cells])


def without_gaps(table: Table, choices: Choices) -> tuple[Table, list[int]]:
    """The rows that fill a column in use, and the numbers of the others that hold anything.

    Those others hold only remarks, or stand apart in the margin. Any that may be a unit is refused.
    """
    if not table.roles:
        return table, []
    if not choices.is_settled and set(DATE_ROLES).isdisjoint(table.roles):
        _check_apart(table)
    first, keep = table.times[0], filled_in_any((table[role] for role in table.roles), len(table))
    if not keep.any():
        raise table.refusal(None, f"there are no times under {first.label}", "enter some", column=first)
    if keep.all():
        return table, []
    for column in table.spare:
        if (strays := column.filled & ~keep).any() and not _holds_remarks(table, column, strays):
            raise _without_time(table, column, int(strays.argmax()))
    return table.where(keep), table.rows[filled_in_any(table.spare, len(table)) & ~keep].tolist()


def _check_apart(table: Table) -> None:
    timed = filled_in_any(table.times, len(table))
    for role in (COUNT, ENTRY):
        column = table.get(role)
        if column and column not in table.beside(table.times[0]) and (column.filled != timed).any():
            raise table.refusal(
                None,
                f"{column.label} stands apart from the times, and may belong to another table",
                "select one table, close the gap",
                way("fill it in on every row"),
                way("if it belongs to another", **{role: None}),
                column=column,
            )


def _holds_remarks(table: Table, column: Column, strays: np.ndarray) -> bool:
    """Whether a column's cells in the rows without a time are notes, subheadings or work in the margin."""
    if column not in table.beside(table.times[0]):
        return not (column.title and _lines_up(column, strays))
    cells = set(compress(column.cells, strays))
    if not all(map(is_heading, cells)) or any(map(_tells_of_a_unit, cells)) or table.times[0].holds_substance:
        return False
    share = column.filled[~strays].mean()
    return bool(share < 0.9) if column.header.role == NOTE or not column.title else not share


def _lines_up(column: Column, strays: np.ndarray) -> bool:
    """Whether a column that stands apart is of the same table: it names each row, or fills just the gaps."""
    is_among_units = (strays[:-1] & ~strays[1:]).any()
    if column.filled.all():
        return bool(column.is_names and is_among_units)
    is_age = column.header.role == TIME or column.header.sense or column.header.has("bound", "removal")
    return bool(column.holds_numbers and (column.filled == strays).all() and (is_age or is_among_units))


def _tells_of_a_unit(text: str) -> bool:
    is_number_running = text[0].isdigit() and RUNNING in map(PLAIN.get, phrases_in(words_in(text)))
    return bool(state_of(code_of(text))) or is_nondetect(text) or tells_of_survival(text) or is_number_running


def _without_time(table: Table, column: Column, index: int) -> Refusal:
    cell, time = column.cells[index], table.times[0]
    problem = f"there is {show(cell)} under {column.label} but no time"
    is_limit = time.holds_substance or column.header.is_about_detection
    is_limit = is_limit or (is_nondetect(str(cell)) and not column.is_names)
    edit = "enter its limit, such as <0.5" if is_limit else "enter one (such as >500 if still running)"
    ways = [way(edit), table.skipping(index, "if it is no unit")]
    may_be_ages = column.holds_numbers and not (is_limit or column.is_serial or column.header.is_label)
    if may_be_ages and set(table.roles) == {TIME} and not (column.filled & time.filled).any():
        ways.insert(0, way("if it is the age of a unit still running", time=time, lower=column))
    return table.refusal(index, problem, f"{edit}, or clear the row if it is no unit", *ways, column=time)
