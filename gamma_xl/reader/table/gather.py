"""From what a host or a file hands over to a grid of tidy cells, within the limits of size."""

import datetime
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, reduce
from itertools import islice, repeat
from numbers import Real
from operator import iadd
from types import NoneType
from typing import Any

import numpy as np

from gamma_xl.cells.errors import CellError
from gamma_xl.cells.frames import FromPandas, Headed, plain_cell
from gamma_xl.cells.values import Rows, Value, is_date, show
from gamma_xl.core.errors import OutOfRange, Unreadable
from gamma_xl.reader.cell.headers import COUNT, ROLES, TIME, header
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Grid

MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CELLS = 16 * MAX_ROWS
"""Rows in use times the width of the widest."""

_CHUNK = 4096
_PLAIN_TYPES = {float, int, bool, str, NoneType, datetime.datetime, datetime.date}
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")


def check_size(name: str, rows: int = 1, columns: int = 1, cells: int = 0) -> None:
    for size, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (max(cells, rows * columns), MAX_CELLS, "cells"),
    ):
        if size > limit:
            raise OutOfRange(
                f"{name} has more {what} than the limit of {limit:,}",
                "keep only the columns needed, and group equal rows with a count column",
            )


def rows_of(name: str, value: Value) -> Rows:
    """An argument as a list of rows, where a flat list is a column."""
    if isinstance(value, np.ndarray):
        check_size(name, *(value.shape or (1,))[:2])
        if value.dtype.kind in "mM":  # In nanoseconds these would become plain integers.
            value = value.astype(f"{value.dtype.kind}8[us]")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        return [[value]]
    check_size(name, len(value))
    if type(value) is list and set(map(type, value)) <= {list}:
        return value
    return list(map(_as_row, value))


def _as_row(item: Any) -> list[Any]:
    is_row = isinstance(item, list | tuple | range) or (isinstance(item, np.ndarray) and item.ndim > 0)
    return list(item) if is_row else [item]


def used_rows(rows: Rows) -> int:
    """How many rows are left without the empty end of a whole-column range, or a few more."""
    end = len(rows)
    last = rows[-1] if rows else None
    if type(last) is not list or not all(cell is None or (type(cell) is str and not cell) for cell in last):
        return end
    try:
        for step in (_CHUNK, 64, 1):
            while end >= step and rows[end - 1] == last and rows[end - step : end].count(last) == step:
                end -= step
    except (TypeError, ValueError):  # A cell, such as an array, that cannot be compared.
        pass
    return end


def _check_index(name: str, table: FromPandas) -> None:
    """A pandas index is not read, so it must not hold the statuses, or the lives that a Series counts."""
    may_be_counts = not isinstance(table, Headed) or header(str(table[0][0])).role == COUNT
    for title in table.index_names:
        said = header(title)
        is_harmless = said.role == TIME and table.is_series and not may_be_counts  # Values over time.
        if said.role in ROLES and said.firm and not is_harmless:
            problem = f"{name}: the index {show(title)} may be part of the life data, but no index is read"
            ways = "make it a column with reset_index()", "drop it with reset_index(drop=True)"
            raise Unreadable(problem, *ways).within(name)


class Range:
    """An argument's cells, without the empty end of a whole-column range."""

    def __init__(self, name: str, value: Value) -> None:
        self.name, self._value = name, value
        whole = rows_of(name, value)
        self.rows = whole[: used_rows(whole)]
        self.height, self.width = len(whole), max(map(len, self.rows or whole[:1]), default=0)
        check_size(name, len(self.rows), self.width)

    def grid(self) -> Grid:
        if isinstance(self._value, FromPandas):
            _check_index(self.name, self._value)
        return gather(self.name, self.rows).tidied()

    @cached_property
    def cells(self) -> list[Any]:
        """In reading order, up to the last that is filled."""
        cells = tidy(_flattened(self.rows, self.width))
        while cells and cells[-1] is None:
            cells.pop()
        return cells

    @property
    def is_line(self) -> bool:
        return self.height <= 1 or self.width <= 1

    @property
    def shape(self) -> tuple[int, int]:
        """In which a row is the same as a column."""
        return (self.height * self.width, 1) if self.is_line else (self.height, self.width)

    def place(self, at: int) -> str:
        row, column = divmod(at - 1, max(self.width, 1)) if self.height > 1 else (0, at - 1)
        return f"row {row + 1}" + (f", column {column + 1}" if self.width > 1 else "")

    def check_against(self, first: "Range") -> None:
        """Sizes may differ only by blank cells at the end."""
        is_alike = (self.is_line and first.is_line) or self.width == first.width
        room = min(self.height * self.width, first.height * first.width)
        if not is_alike or max(len(self.cells), len(first.cells)) > room:
            raise self.other_size(first)

    def other_size(self, first: "Range") -> Unreadable:
        return Unreadable(
            f"{self.name} is {self.height:,} by {self.width:,} cells but {first.name} is {first.height:,} by "
            f"{first.width:,}",
            "select ranges of the same size",
        ).within(self.name)


def grid_of(name: str, value: Value) -> Grid:
    return Range(name, value).grid()


def gather(name: str, rows: Iterable[Sequence[Any]]) -> Grid:
    """Rows of any lengths as a grid. They are taken a few at a time, so a file need not be held twice."""
    columns: list[list[Any]] = []
    size = 0
    source = iter(rows)
    while chunk := list(islice(source, _CHUNK)):
        width = max(len(columns), max(map(len, chunk)))
        check_size(name, size + len(chunk), width)
        columns += [[None] * size for _ in range(width - len(columns))]
        cells = _flattened(chunk, width)
        for index, column in enumerate(columns):
            column += tidy(cells[index::width])
        size += len(chunk)
    return Grid(name, [Column(cells, at) for at, cells in enumerate(columns, 1)], np.arange(1, size + 1))


def _flattened(rows: Sequence[Sequence[Any]], width: int) -> list[Any]:
    """The cells in reading order, with blanks after any row that is narrower than `width`."""
    cells: list[Any] = reduce(iadd, rows, [])
    if len(cells) == width * len(rows):
        return cells
    return [cell for row in rows for cell in (*row, *repeat(None, width - len(row)))]


def tidy(cells: list[Any]) -> list[Any]:
    """Each cell in a type that a sheet can hold, with text trimmed, and None for a blank."""
    types = set(map(type, cells))
    if not types <= _PLAIN_TYPES:
        cells = [cell if type(cell) in _PLAIN_TYPES else _plain(cell) for cell in cells]
    elif str not in types:
        return cells
    return [
        (cell if cell.isascii() else _INVISIBLE.sub("", cell)).strip() or None if type(cell) is str else cell
        for cell in cells
    ]


@dataclass(frozen=True)
class Foreign:
    """Something that no spreadsheet cell can hold."""

    description: str

    def __str__(self) -> str:
        return self.description


def _plain(cell: Any) -> Any:
    if (cell := plain_cell(cell)) is None:
        return None
    if isinstance(cell, np.bool_):
        return bool(cell)
    if isinstance(cell, CellError | Foreign) or is_date(cell):
        return cell
    if isinstance(cell, str):
        return str(cell)
    if isinstance(cell, Real | Decimal):
        try:
            return float(cell)
        except (OverflowError, ValueError):
            return math.nan
    return Foreign(f"a Python {type(cell).__name__}")
