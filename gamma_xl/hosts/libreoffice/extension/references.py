"""The cells that an argument's text refers to, and what they hold, read without calculating anything."""

from __future__ import annotations

import functools
import math
import re
from typing import Any

from gamma_xl_calc.documents import matching

DATE, DURATION, BOOLEAN = "date", "days", "boolean"
"""The first two are also their keys in the worker's JSON."""

ADDRESS = re.compile(
    r"(?:\$?(?P<sheet>'(?:[^']|'')*'|[^'.:$()]+)\.)?"
    r"(?P<cells>\$?[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+)"
)
_TABLE = re.compile(r"(\w[\w.]*)\[(.*)\]")
_CHOICE = re.compile(r"CHOOSE\([^;()]+;([^()]+)\)")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(E[+-]?\d+)?")
_BOOLEANS = {"=TRUE()": 1.0, "=FALSE()": 0.0}
# Bits of com.sun.star.util.NumberFormat; 8192 is a duration.
_MARKS = {2: DATE, 4 | 8192: DURATION, 1024: BOOLEAN}


def referred(document: Any, sheet: Any, text: str) -> Any:
    """The range that an address, a name or a part of a table stands for. None for any other text."""
    if match := ADDRESS.fullmatch(text):
        name = match["sheet"] or ""
        name = name[1:-1].replace("''", "'") if name.startswith("'") else name
        if name and not document.Sheets.hasByName(name):
            return None
        return (document.Sheets.getByName(name) if name else sheet).getCellRangeByName(match["cells"])
    for names in (sheet.NamedRanges, document.NamedRanges):
        if names.hasByName(text):
            target = names.getByName(text)
            is_fixed = not re.search(r"[.:][A-Z]+\$?\d|[A-Z]\d+(:|$)", target.Content)
            return target.getReferredCells() if is_fixed else None
    match = _TABLE.fullmatch(text)
    name, specifiers = match.groups() if match else (text, "")
    if document.DatabaseRanges.hasByName(name):
        return _table_part(document.DatabaseRanges.getByName(name), re.findall(r"[^\[\];,:]+", specifiers))
    return None


def alternatives(document: Any, text: str) -> list[str]:
    """The addresses that a name chooses among, if it is defined by CHOOSE. Other text stands for itself."""
    names = document.NamedRanges
    match = text.isidentifier() and names.hasByName(text) and _CHOICE.fullmatch(names.getByName(text).Content)
    addresses = match[1].split(";") if match else []
    return addresses if addresses and all(map(ADDRESS.fullmatch, addresses)) else [text]


def _table_part(table: Any, specifiers: list[str]) -> Any:
    cells = table.getReferredCells()
    last_row, last_column = cells.Rows.Count - 1, cells.Columns.Count - 1
    headers = list(cells.getCellRangeByPosition(0, 0, last_column, 0).getFormulaArray()[0])
    if not set(specifiers) <= {*headers, "#All", "#Data"}:
        return None
    columns = [headers.index(name) for name in specifiers if name in headers] or [0, last_column]
    top, bottom = (
        (0, last_row) if "#All" in specifiers else (table.ContainsHeader, last_row - table.TotalsRow)
    )
    return (
        cells.getCellRangeByPosition(min(columns), int(top), max(columns), bottom) if top <= bottom else None
    )


def formatted_areas(document: Any, cells: Any) -> list[tuple[str, Any]]:
    """The parts of a sheet or a range that are formatted as dates, durations or booleans.

    During a calculation, ask the whole sheet and not its used area. The end of that may not have followed a
    paste yet, and seeking its start on a sheet with charts has left cells with false errors.
    """
    mark_for = functools.lru_cache(None)(functools.partial(_mark_of, document))
    return [
        (mark, address)
        for alike in cells.getUniqueCellFormatRanges()
        if (mark := mark_for(_format_key(alike)))
        for address in alike.RangeAddresses
    ]


def _format_key(alike: Any) -> int:
    """Ranges that reach the last column take thirty times as long to answer as one of their cells."""
    is_wide = "XFD" in alike.RangeAddressesAsString
    return int((alike.getByIndex(0).getCellByPosition(0, 0) if is_wide else alike).NumberFormat)


def boolean_areas(sheet: Any) -> list[tuple[str, Any]]:
    """A boolean from an xlsx file is the formula TRUE(), which gets its format only once it is calculated."""
    return [
        (BOOLEAN, block.RangeAddress)
        for block in matching(sheet, r"^=\w+\(\)$")
        if all(text in _BOOLEANS for row in block.getFormulaArray() for text in row)
    ]


def _mark_of(document: Any, key: int) -> str:
    """What the format with this key makes of a number, or ""."""
    kind = document.NumberFormats.getByKey(key).Type if key else 0
    return next((mark for bits, mark in _MARKS.items() if kind & bits), "")


class Source:
    """A range that is given as an argument."""

    def __init__(self, cells: Any, marked: list[tuple[str, Any]], is_range: bool) -> None:
        self.cells = cells
        self.is_range = is_range
        """Whether it is written with two corners. Calc then hands over even one blank cell as blank."""
        at = cells.RangeAddress
        self.shape = at.EndRow - at.StartRow + 1, at.EndColumn - at.StartColumn + 1
        self._contents: dict[int, list[list[float | str | None]]] = {}
        self.marks = []
        """A kind of format, with the rows and columns of the range that have it."""
        for mark, area in marked:
            rows = _overlap(at.StartRow, at.EndRow, area.StartRow, area.EndRow)
            columns = _overlap(at.StartColumn, at.EndColumn, area.StartColumn, area.EndColumn)
            if rows and columns:
                self.marks.append((mark, rows, columns))

    def contents(self, height: int) -> list[list[float | str | None]]:
        """Of at most so many rows: a number, "" for a blank, and None for text or a formula."""
        rows, columns = min(height, self.shape[0]), self.shape[1]
        if rows not in self._contents:
            texts = self.cells.getCellRangeByPosition(0, 0, columns - 1, rows - 1).getFormulaArray()
            self._contents[rows] = [[constant(text) for text in row] for row in texts]
        return self._contents[rows]

    def restore_marks(self, rows: list[Any], used: int, null_date: Any) -> None:
        """In the first `used` of the range's values, put the worker's JSON for each number that is marked."""
        epoch = [null_date.Year, null_date.Month, null_date.Day]
        for mark, marked_rows, columns in self.marks:
            for row in range(marked_rows.start, min(marked_rows.stop, used)):
                cells = list(rows[row])
                for column in columns:
                    if type(number := cells[column]) is not float or math.isnan(number):
                        continue
                    if mark != BOOLEAN:
                        cells[column] = {mark: number, "epoch": epoch}
                    elif number in (0, 1):
                        cells[column] = bool(number)
                rows[row] = tuple(cells)

    @functools.cached_property
    def number(self) -> float | None:
        """To the last bit, if it is one cell with a typed number."""
        if self.shape != (1, 1):
            return None
        cell = self.cells.getCellByPosition(0, 0)
        return cell.getValue() if cell.getType().value == "VALUE" else None

    @property
    def is_blank_cell(self) -> bool:
        return self.shape == (1, 1) and self.contents(1) == [[""]]


def constant(text: str) -> float | str | None:
    return text and (float(text) if _NUMBER.fullmatch(text) else _BOOLEANS.get(text))


def _overlap(start: int, end: int, other_start: int, other_end: int) -> range:
    """Counted from `start`."""
    return range(max(start, other_start) - start, min(end, other_end) - start + 1)
