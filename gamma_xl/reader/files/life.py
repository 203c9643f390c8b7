"""From a file to its reading: which kind of file it is, and which sheet holds the data."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gamma_xl.cells.values import show
from gamma_xl.core.checks.findings import note
from gamma_xl.core.errors import GammaError, OutOfRange, Unreadable
from gamma_xl.reader.advice import ONE_LIST, Unclear, way
from gamma_xl.reader.audit.account import Reading
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.reader.audit.not_lives import SYSTEM
from gamma_xl.reader.cell.codes import RUNNING
from gamma_xl.reader.cell.headers import LOWER, STATUS, TIME, UPPER
from gamma_xl.reader.choices import Choices, FileOptions
from gamma_xl.reader.columns import as_told, picked_role
from gamma_xl.reader.files.delimited import MAX_TEXT_BYTES, Delimited
from gamma_xl.reader.files.encoding import decode
from gamma_xl.reader.files.sheets import DataRange, Workbook, open_workbook
from gamma_xl.reader.logs import Dating, read_dated
from gamma_xl.reader.sources.gaps import as_gaps
from gamma_xl.reader.stages import read_grid, read_layout
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Grid
from gamma_xl.reader.table.layout import lay_out
from gamma_xl.reader.table.lists import list_state
from gamma_xl.reader.words import CELL, words_in

_WORKBOOK_STARTS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xltx", ".xltm", ".xlsb", ".ods"}
_NUMERAL_FIRST = re.compile(r"\W*\d|#|PT\d")
"""How a time begins, or an error in its place."""


def read_life_file(path: str | os.PathLike[str], options: FileOptions | None = None) -> Reading:
    """A file's units, in its own order."""
    options = options or FileOptions()
    reading, system = _from_file(Path(path), options), options.choices.columns.get(SYSTEM)
    return reading if system is None else as_gaps(reading, system)


def _from_file(file: Path, options: FileOptions) -> Reading:
    with file.open("rb") as stream:
        start = stream.read(4)
        is_workbook = start in _WORKBOOK_STARTS or file.suffix.lower() in _WORKBOOK_SUFFIXES
        is_too_large = os.fstat(stream.fileno()).st_size > MAX_TEXT_BYTES
        content = b"" if is_workbook or is_too_large else start + stream.read(MAX_TEXT_BYTES)
    if is_workbook:
        with open_workbook(file) as workbook:
            return _from_workbook(file.name, workbook, options)
    if is_too_large or len(content) > MAX_TEXT_BYTES:
        raise OutOfRange(
            f"{file.name} is over the limit of {MAX_TEXT_BYTES / 1e6:,.0f} MB", "keep only the columns needed"
        )
    text, is_assumed = decode(file.name, content, options.encoding)
    del content
    reading = _from_text(file.name, text, options)
    if is_assumed and not "".join(reading.opening.facts["used"].values()).isascii():
        reading = replace(reading, origin=(*reading.origin, note(ReadingKind.ENCODING)))
    return reading


def _from_text(name: str, text: str, options: FileOptions) -> Reading:
    if options.sheet is not None:
        raise Unreadable(f"{name} is a text file and has no sheets", "do not name one")
    if text[:1000].lstrip().lower().startswith(("<?xml", "<html", "<!doctype", "<table", "{", "%pdf")):
        raise Unreadable(
            f"{name} is not a CSV file", "open it in your spreadsheet program and save it as .xlsx"
        )
    return read_grid(_prepared(Delimited(name, text, options).grid(), options), options.choices).reading


def _prepared(grid: Grid, options: FileOptions) -> Grid:
    keep = np.ones(len(grid), bool)
    for first, last in options.skip_rows:
        keep &= (grid.rows < first) | (grid.rows > last)
    return grid.where(keep).tidied()


def _from_workbook(name: str, workbook: Workbook, options: FileOptions) -> Reading:
    """The sheet asked for, or else the only one that can hold the data."""
    own = workbook.data_range if workbook.data_range and workbook.data_range.sheet in workbook.names else None
    wanted = options.sheet or (own.sheet if own else None)
    sheets = workbook.visible if wanted is None else [_named_sheet(name, workbook, wanted)]

    def whole(sheet: str) -> Grid:
        return workbook.grid(sheet, name if len(workbook.names) == 1 else f"{name}, sheet {show(sheet)}")

    def grid(sheet: str) -> Grid:
        return _prepared(whole(sheet), options)

    if own and sheets == [own.sheet]:
        sheet, reading = own.sheet, _from_our_sheet(whole(own.sheet), own, options)
    elif len(sheets) == 1:
        sheet, reading = sheets[0], read_grid(grid(sheets[0]), options.choices).reading
    else:
        attempts = [_attempt(sheet, cells, options.choices) for sheet in sheets if len(cells := grid(sheet))]
        sheet, reading = _only_likely(name, workbook, attempts)
    if STATUS not in options.choices.columns and (reading.records.upper < np.inf).all():
        _check_survivors_sheet(name, workbook, sheet)
    notes = [note(ReadingKind.SHEET, sheet=show(sheet))] * (len(workbook.names) > 1)
    return replace(reading, sheet=sheet, origin=(*notes, *reading.origin))


def _from_our_sheet(whole: Grid, own: DataRange, options: FileOptions) -> Reading:
    """By the roles that were picked on it, unless the options name columns themselves."""
    whole, choices = replace(whole, columns=whole.columns[: own.width]), options.choices
    grid = _prepared(whole.where(whole.rows >= own.top), options)
    if own.top == 1 or choices.columns or not len(grid):
        return read_grid(grid, choices).reading
    above = whole.where(whole.rows == own.top - 1)
    shown = {each.number: each.cells[0] if len(above) else None for each in above.columns}
    grid, told = as_told(grid, {each.number: picked_role(shown[each.number]) for each in grid.columns})
    choices = replace(choices, columns=told.columns, all_times=told.all_times, is_argument=told.is_argument)
    return read_dated(grid, choices, Dating(choices.as_of, choices.time_unit)).reading


class _Attempt(NamedTuple):
    """One sheet among several."""

    sheet: str
    outcome: Reading | GammaError
    may_be_data: bool
    names_time: bool
    """Whether one of its headers does."""


def _attempt(sheet: str, grid: Grid, choices: Choices) -> _Attempt:
    layout = lay_out(grid, choices)
    names_time = any(column.header.role in (TIME, LOWER, UPPER) for column in layout.body.columns)
    has_times = any(map(_may_be_times, layout.body.columns))
    try:
        reading = read_layout(layout, choices).reading
    except GammaError as error:
        return _Attempt(sheet, error.detached(), has_times, names_time)
    is_list = len(reading.records) > 1 and not reading.table.times[0].counts_from_one
    return _Attempt(sheet, reading, has_times or is_list, names_time)


def _may_be_times(column: Column) -> bool:
    """On a sheet that explains the columns, "Hours" is followed by prose, and at most by an example."""
    numerals = sum(bool(_NUMERAL_FIRST.match(str(cell))) for cell in column.sample)
    if column.header.is_plain_time and (numerals >= 2 or 0 < numerals == len(column.sample)):
        return True
    return column.holds_numbers and len(column.sample) >= 3 and not column.counts_from_one


def _only_likely(name: str, workbook: Workbook, attempts: list[_Attempt]) -> tuple[str, Reading]:
    likely = [each for each in attempts if each.may_be_data]
    if sum(each.names_time for each in likely) == 1:
        likely = [each for each in likely if each.names_time or isinstance(each.outcome, Reading)]
    data = [each for each in likely if not _is_about_the_data(each.sheet)]
    if len(data) == 1 and data[0].names_time:
        likely = data
    if len(likely or attempts) != 1:
        problem = "several sheets may hold the data" if likely else "no sheet was found to hold life data"
        raise _which_sheet(f"{name}: {problem}", [each.sheet for each in likely] or workbook.names)
    sheet, outcome, _, _ = (likely or attempts)[0]
    if isinstance(outcome, GammaError):
        raise outcome
    return sheet, outcome


def _is_about_the_data(sheet: str) -> bool:
    """Whether it has a name such as "Read me" or "Data dictionary"."""
    return " ".join(words_in(sheet)).removeprefix("data ") in CELL["about_sheet"]


def _check_survivors_sheet(name: str, workbook: Workbook, sheet: str) -> None:
    for other in workbook.visible:
        is_named = other != sheet and len(other) > 1 and list_state(other) == RUNNING
        if is_named and len(workbook.grid(other, name).tidied()) > 1:
            problem = f"{name}: the sheet {show(other)} may hold the units that did not fail"
            raise Unclear(problem, ONE_LIST, way(ONE_LIST), way("if every unit failed", status=None))


def _named_sheet(name: str, workbook: Workbook, wanted: str) -> str:
    for sheet in sorted(workbook.names, key=lambda sheet: sheet != wanted):
        if sheet.strip().casefold() == wanted.strip().casefold():
            return sheet
    numbered = {str(number): sheet for number, sheet in enumerate(workbook.names, 1)}
    if wanted not in numbered:
        raise _which_sheet(f"{name} has no sheet {show(wanted)}", workbook.names)
    return numbered[wanted]


def _which_sheet(problem: str, sheets: list[str]) -> GammaError:
    there = ", ".join(map(show, sheets))
    return Unclear(problem, "", way(f"with one of {there}", sheet=...))
