"""Cells and rectangles of cells, and their A1 notation."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from openpyxl.utils import column_index_from_string, get_column_letter

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

Position: TypeAlias = tuple[int, int]
"""Row and column, from 1."""

_CORNER = re.compile(r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)(\d{1,7}))?", re.ASCII)


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def at(cls, sheet: str, corner: Position, height: int = 1, width: int = 1) -> Area:
        return cls(sheet, *corner, corner[0] + height - 1, corner[1] + width - 1)

    @property
    def corner(self) -> Position:
        return self.top, self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def a1(self) -> str:
        first = cell_name(self.corner)
        return first if self.size == 1 else f"{first}:{cell_name((self.bottom, self.right))}"

    @property
    def key(self) -> str:
        """The first cell, as `Sheet!C2`."""
        return f"{self.sheet}!{cell_name(self.corner)}"

    def positions(self) -> Iterator[Position]:
        return itertools.product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))

    def overlaps(self, other: Area) -> bool:
        return (
            self.sheet == other.sheet
            and self.top <= other.bottom
            and other.top <= self.bottom
            and self.left <= other.right
            and other.left <= self.right
        )


def cell_name(position: Position) -> str:
    return f"{get_column_letter(position[1])}{position[0]}"


def parse_area(sheet: str, text: str, shift: Position = (0, 0)) -> Area | None:
    """`A1`, `$A$1:B2`, `A:B` or `1:2`, its relative parts moved by `shift`. None for any other text."""
    corners = [_CORNER.fullmatch(part) for part in text.split(":")]
    rows, columns = [], []
    for corner in corners:
        if corner is None:
            return None
        fixed_column, letters, fixed_row, digits = corner.groups()
        if letters:
            columns.append(
                _moved(column_index_from_string(letters), 0 if fixed_column else shift[1], LAST_COLUMN)
            )
        if digits:
            rows.append(_moved(int(digits), 0 if fixed_row else shift[0], LAST_ROW))
    if 0 in rows + columns or len(rows + columns) < 2 or {len(rows), len(columns)} - {0, len(corners)}:
        return None
    rows, columns = rows or [1, LAST_ROW], columns or [1, LAST_COLUMN]
    return Area(sheet, min(rows), min(columns), max(rows), max(columns))


def _moved(index: int, shift: int, last: int) -> int:
    """Relative references wrap round the sheet's edge. 0 stands for an index that is not on the sheet."""
    return (index - 1 + shift) % last + 1 if 1 <= index <= last else 0
