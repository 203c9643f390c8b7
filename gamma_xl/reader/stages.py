"""The careful way through a table. Each stage runs once, and hands what it found to the next."""

from dataclasses import dataclass, replace
from functools import cached_property

from gamma_xl.cells.errors import log
from gamma_xl.cells.values import error_in, show
from gamma_xl.core.checks.findings import Finding, caution
from gamma_xl.core.errors import OutOfRange, Unreadable
from gamma_xl.reader.advice import Unclear, way
from gamma_xl.reader.audit import audit
from gamma_xl.reader.audit.account import Reading, Trail, account
from gamma_xl.reader.audit.explaining import explaining
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.cell.headers import START_DATE, STATUS, TIME
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.records import Records
from gamma_xl.reader.roles import assign_roles
from gamma_xl.reader.table import rows, summaries
from gamma_xl.reader.table.dates import with_ages
from gamma_xl.reader.table.grid import Grid, Table
from gamma_xl.reader.table.layout import Layout, lay_out
from gamma_xl.reader.table.lists import as_rows_of_units
from gamma_xl.reader.table.lives import read_lives
from gamma_xl.reader.table.pieces import with_plain_times
from gamma_xl.reader.table.status import read_states
from gamma_xl.reader.table.triangle import check_triangle


@dataclass(frozen=True)
class Units:
    """What the stages give. Most formulas need only the records, so the account waits until it is wanted."""

    trail: Trail
    records: Records
    choices: Choices
    doubts: list[Finding]

    @cached_property
    def reading(self) -> Reading:
        return account(self.trail, self.records, self.choices, self.doubts)


def read_grid(grid: Grid, choices: Choices) -> Units:
    return read_layout(laid_out(grid, choices), choices)


def laid_out(grid: Grid, choices: Choices) -> Layout:
    """Refuses a source that holds nothing, or only another formula's error."""
    if not len(grid):
        raise grid.refusal(None, "it is empty", "select the times", way("check that this is the right file"))
    pass_on_error(grid)
    return lay_out(grid, choices)


def table_in(body: Grid, choices: Choices) -> Table:
    """The rows under a header that are no summaries, in columns that have their roles."""
    foot = summaries.find_foot(body, choices)
    units = body.part(0, foot.start)
    is_unaided = not (choices.columns or choices.all_times)
    try:
        table = assign_roles(units, choices)
    except Unclear:
        if is_unaided:
            check_triangle(units, is_unreadable=True)
        raise
    if is_unaided and STATUS not in table and not (TIME in table and table[TIME].header.says_failure):
        check_triangle(units, is_unreadable=False)
    return summaries.without_summaries(body, foot, table, choices)


def _with_labels_aside(body: Grid, choices: Choices) -> Grid:
    aside = {body.named(name).number for name in choices.labels if name not in choices.columns.values()}
    columns = [replace(each, is_ignored=True) if each.number in aside else each for each in body.columns]
    if len(body) and all(column.is_ignored or column.is_empty for column in columns):
        problem = f"{body.name} has no column of times beside its labels"
        raise Unreadable(problem, "select the whole table").within(body.name)
    return replace(body, columns=columns)


def read_layout(layout: Layout, choices: Choices) -> Units:
    if choices.labels:
        layout = replace(layout, body=_with_labels_aside(layout.body, choices))
    with explaining(layout.body, choices):
        return _through_stages(layout, choices)


def _through_stages(layout: Layout, choices: Choices) -> Units:
    body = layout.body
    if not len(body):
        title = max(body.columns, key=lambda column: (column.header.role == TIME, bool(column.title))).title
        raise body.refusal(None, f"there are no times under {show(title)}", "enter some")
    rows.check_repeated_header(body)

    # Which column is what, and which rows are units.
    whole = table_in(body, choices)
    rows.check_lines(layout, whole, choices)
    kept, by = rows.selected(whole, choices)
    kept, remarks = rows.without_gaps(kept, choices)

    # What each row says.
    table, unit = with_plain_times(as_rows_of_units(kept, choices), choices)
    states = read_states(table, whole, choices)
    if START_DATE in table:
        (table, states), unit = with_ages(table, states, choices), choices.time_unit
    records = read_lives(table, states, choices)

    # What was not used.
    if set(table.roles) == {TIME} and not choices.all_rows and (records.lower == records.upper).all():
        summaries.check_last(table, records.lower)
    if choices.others_running and STATUS not in table:
        raise table.refusal(None, "there are failed_codes but no status", "give the range of statuses too")
    findings = audit(whole, table, records, choices, by)
    if remarks:
        line = "column" if layout.is_across else "row"
        findings.append(caution(ReadingKind.ROWS_WITHOUT_TIME, line=line, rows=remarks))
    return Units(Trail(layout, whole, kept, by, table, unit), records, choices, findings)


def refuse_lone_error(grid: Grid) -> None:
    """For a range that needs no times: one cell that holds an error stands for a range that failed."""
    if len(grid) == len(grid.columns) == 1 and (error := error_in(grid.columns[0].cells[0])):
        raise Unreadable(f"{grid.name} holds {error.code}", "mend the cell that it comes from")


def pass_on_error(grid: Grid) -> None:
    """Where the data is another formula's error row, that formula's message is the one that helps."""
    first = grid.columns[0].cells[0]
    error = error_in(first)
    if error is None or error.code not in ("#VALUE!", "#NUM!"):
        return
    # A sheet keeps only an error's code, so the message comes in the next cell, where data has a status.
    # Nothing in the cells tells the two apart, but the log knows what our formulas have said.
    beside = grid.columns[1].cells[0] if len(grid.columns) > 1 else None
    message = error.message or (log.message_shown_as(beside) if type(beside) is str else "")
    # A host may repeat the row, or pad it with errors, to fill the range that the formula was entered in.
    cells = (cell for column in grid.columns for cell in column.cells)
    if not all(cell is None or cell == beside or error_in(cell) for cell in cells):
        return
    if message:
        raise (Unreadable if error.code == "#VALUE!" else OutOfRange)(message)
    if type(beside) is str and beside.strip() and not error_in(beside):
        raise grid.refusal(
            0, f"{error.code} stands beside {show(beside)}", "mend the cell that it comes from"
        )
