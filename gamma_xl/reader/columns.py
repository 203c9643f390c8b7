"""A row of roles, with a cell for each column of a range: as the user gives it, and as the reader would."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from gamma_xl.cells.arguments import is_keyword, keyword
from gamma_xl.cells.values import Value, as_rows, error_in, is_omitted
from gamma_xl.core.errors import GammaError, Unreadable
from gamma_xl.reader.advice import Refusal
from gamma_xl.reader.cell.headers import DATE_ROLES, ROLES, STATUS, TIME
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.logs import is_log, with_date_roles
from gamma_xl.reader.stages import Units, pass_on_error, read_layout, refuse_lone_error, table_in
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.gather import Range, grid_of, rows_of, tidy
from gamma_xl.reader.table.grid import Grid, Table
from gamma_xl.reader.table.layout import lay_out

IGNORE = "ignore"
ROLE_WORDS = (*ROLES, *DATE_ROLES, IGNORE)
AUTOMATIC = "(auto)"
"""Ends a role that a workbook of ours shows, but that the user has not picked."""


def with_roles(name: str, value: Value, roles: Value, first_row: int = 1) -> tuple[Grid, Choices]:
    """A range with its ignored columns marked, and the other roles as choices."""
    grid = grid_of(name, value)
    grid = replace(grid, rows=grid.rows + first_row - 1)
    if is_omitted(roles) or not len(grid):
        return grid, Choices()
    pass_on_error(grid)
    return as_told(grid, _given(roles, name, grid.columns[-1].number, Range(name, value).width))


def as_told(grid: Grid, given: dict[int, str]) -> tuple[Grid, Choices]:
    """The same for a grid. `given` has each of its columns' roles by number, or ""."""
    name = grid.name
    columns = [replace(column, is_ignored=given[column.number] == IGNORE) for column in grid.columns]
    if all(column.is_ignored for column in columns):
        raise Unreadable(f"roles ignores every column of {name}", "give one the role time").within("roles")
    grid, named = replace(grid, columns=columns), dict[str, int]()
    if {given[column.number] for column in columns} - {IGNORE} == {TIME} and _is_block(grid):
        return grid, Choices(all_times=True)
    for column in columns:  # An empty column is not among them, so a role for it counts as none.
        if (role := given[column.number]) in named:
            problem = f"roles gives {role} to columns {named[role]} and {column.number}"
            raise Unreadable(problem, "change one to ignore").at(None, column.number).within("roles")
        if role not in ("", IGNORE):
            named[role] = column.number
    if TIME in given.values() and TIME not in named:
        raise Unreadable(f"roles gives time to an empty column of {name}", "move it").within("roles")
    return grid, Choices(columns=named, is_argument=STATUS in named)


def picked_role(cell: Any) -> str:
    """The role in a drop-down of a workbook of ours, or "" if the user has picked none."""
    # An error is the drop-down's own formula, saved with no value.
    is_open = cell is None or error_in(cell) or str(cell).endswith(AUTOMATIC)
    return "" if is_open else keyword("the row of roles", cell, ROLE_WORDS)


def names_dates(roles: Value) -> bool:
    return any(is_keyword(cell, *DATE_ROLES) for row in as_rows(roles) for cell in as_rows(row)[0])


def _given(roles: Value, name: str, used: int, width: int) -> dict[int, str]:
    """Each column's role by its number, or "". Sizes may differ only by blanks at the end."""
    rows = rows_of("roles", as_rows(roles))  # `as_rows` leaves out the name of a pandas Series.
    if len(rows) > 1 and max(map(len, rows)) > 1:
        raise Unreadable(
            "roles has several rows", f"give one row, with a cell for each column of {name}"
        ).within("roles")
    cells = tidy([cell for row in rows for cell in row])
    if len(cells) < used or any(cell is not None for cell in cells[width:]):
        problem = f"roles is {len(cells):,} wide but {name} is {width:,}"
        raise Unreadable(problem, "give a role or a blank for each column").within("roles")
    given = {}
    for number, cell in enumerate(cells, 1):
        try:
            given[number] = "" if cell is None else keyword("roles", cell, ROLE_WORDS)
        except GammaError as error:
            raise error.at(None, number).within("roles") from None
    return given


def _is_block(grid: Grid) -> bool:
    """Whether several columns are wanted, and no header tells them apart."""
    wanted = [column for column in lay_out(grid, Choices()).body.columns if not column.is_ignored]
    return len(wanted) > 1 and len({column.title for column in wanted} - {""}) <= 1


def likeliest_roles(name: str, value: Value, roles: Value) -> list[str]:
    """For a range that is refused as it stands, or may be a log of dates. "" leaves a column open."""
    (grid, choices), chosen = with_roles(name, value, roles), {}
    if len(grid):
        pass_on_error(grid)
        refuse_lone_error(grid)
        chosen = _likeliest(grid, choices) | {each.number: IGNORE for each in grid.columns if each.is_ignored}
    return _as_row(chosen, name, value)


def roles_read(units: Units, name: str, value: Value) -> list[str]:
    """The roles by which a range was read."""
    layout, table = units.trail.layout, units.trail.whole
    ignored = {each.number: IGNORE for each in table.columns if each.is_ignored}
    return _as_row({} if layout.is_across else _roles_of(table) | ignored, name, value)


def _as_row(chosen: dict[int, str], name: str, value: Value) -> list[str]:
    return [chosen.get(number, "") for number in range(1, max(Range(name, value).width, 1) + 1)]


def _likeliest(grid: Grid, choices: Choices) -> dict[int, str]:
    """Takes the first way out of each refusal, for as long as that names a role."""
    layout, doubted = lay_out(grid, choices), None
    if layout.is_across:
        return {}
    if is_log(layout.body, choices):
        return _roles_in_log(layout.body, with_date_roles(layout.body, choices))
    while True:
        try:
            return _roles_of(read_layout(layout, choices).trail.whole)
        except Refusal as refusal:
            guess, named = _first_guess(refusal), dict(choices.columns)
            if not guess or guess.keys() & named.keys() or set(guess.values()) & set(named.values()):
                doubted = refusal.column if refusal.row is None else None
                break
            choices = replace(choices, columns=named | guess)
    with suppress(Refusal):
        if len(layout.body):
            return _roles_of(table_in(layout.body, choices), doubted)
    return _by_headers(layout.body, choices)


def _roles_in_log(body: Grid, choices: Choices) -> dict[int, str]:
    """Dates that have no role are left open, since they may need one."""
    dated = {column.number: "" for column in body.columns if column.may_hold_dates}
    with suppress(Refusal):
        return _roles_of(table_in(body, choices)) | dated | _named(choices)
    return _named(choices)


def _named(choices: Choices) -> dict[int, str]:
    return {number: role for role, number in choices.columns.items() if isinstance(number, int)}


def _first_guess(refusal: Refusal) -> dict[str, int]:
    """The roles in a refusal's first way out. Where the user must choose, it is placed at the likeliest."""
    settings = refusal.ways[0].settings if refusal.ways else {}
    guess = {role: each.number for role, each in settings.items() if isinstance(each, Column)}
    if refusal.column and (open_roles := [role for role, each in settings.items() if each is ...]):
        guess[open_roles[0]] = refusal.column
    return {role: number for role, number in guess.items() if role in ROLES}


def _roles_of(table: Table, doubted: int | None = None) -> dict[int, str]:
    """A layout that the roles cannot express, such as two lists, is left for the reader to find again."""
    if not table.roles:
        return {column.number: TIME for column in table.times}
    chosen = {column.number: IGNORE for column in table.spare if column.number != doubted}
    expressed = ROLE_WORDS if table.roles.keys() <= set(ROLE_WORDS) else (TIME,)
    return chosen | {number: role for role, number in table.roles.items() if role in expressed}


def _by_headers(body: Grid, choices: Choices) -> dict[int, str]:
    """For a table whose cells give no help: the first column to be headed with each role."""
    named = _named(choices)
    free = [c for c in reversed(body.columns) if c.header.role in ROLES and c.number not in named]
    first = {column.header.role: column.number for column in free if not column.may_hold_dates}
    return {number: role for role, number in first.items() if role not in choices.columns} | named
