"""A workbook as plain data, so that it can be written twice: to be calculated, then with its values."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from itertools import product
from typing import Any, Literal, NamedTuple, TypeAlias

from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

Style: TypeAlias = dict[str, Any]
"""XlsxWriter's format properties."""


@dataclass(frozen=True)
class Formula:
    """Only this is ever written as a formula. A `str` stays text, whatever it starts with."""

    text: str
    rows: int = 1
    columns: int = 1
    may_be_smaller: bool = False
    """Whether an array's result may have fewer rows or columns than it has room for."""


Content: TypeAlias = float | str | Formula | None


class Cell(NamedTuple):
    content: Content
    style: Style


@dataclass(frozen=True)
class Block:
    """A rectangle of cells, counted from 0. In a formula's text it reads as an absolute reference."""

    sheet: str
    row: int
    column: int
    rows: int = 1
    columns: int = 1

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.row, self.column, self.row + self.rows - 1, self.column + self.columns - 1

    @property
    def places(self) -> Iterator[tuple[int, int]]:
        """The row and column of each cell."""
        return product(range(self.row, self.row + self.rows), range(self.column, self.column + self.columns))

    @property
    def local(self) -> str:
        """The reference as its own sheet would write it."""
        first, last = xl_rowcol_to_cell(*self.corners[:2]), xl_rowcol_to_cell(*self.corners[2:])
        return first if first == last else f"{first}:{last}"

    @property
    def addresses(self) -> list[str]:
        """That of each cell, row by row."""
        return [xl_rowcol_to_cell(*at) for at in self.places]

    @property
    def cells(self) -> list[Block]:
        """Row by row."""
        return [Block(self.sheet, *at) for at in self.places]

    @property
    def fixed(self) -> str:
        """The same, absolute."""
        return str(xl_range_abs(*self.corners))

    def __str__(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{self.fixed}"

    def cell(self, row: int, column: int = 0, rows: int = 1, columns: int = 1) -> Block:
        """By its distance from the first. With a size, the rectangle that starts there."""
        return Block(self.sheet, self.row + row, self.column + column, rows, columns)

    @property
    def beyond_labels(self) -> Block:
        """Without the first column."""
        return Block(self.sheet, self.row, self.column + 1, self.rows, self.columns - 1)

    def part(self, column: int = 0, skip: int = 0, rows: int | None = None) -> Block:
        """One column, without its first `skip` rows."""
        return Block(self.sheet, self.row + skip, self.column + column, rows or self.rows - skip)


Look: TypeAlias = Literal["line", "dashed", "thin", "span", "grid", "dots", "diamond", "triangles", "bars"]


@dataclass(frozen=True)
class Series:
    name: str | Block
    x: Block
    y: Block
    colour: str
    look: Look = "line"
    label: Literal["left", "right", "below"] | None = None
    """Where its name stands beside its first point, and so not in the legend."""


@dataclass(frozen=True)
class Axis:
    title: str | Block
    number_format: str = "General"
    low: float | None = None
    high: float | None = None
    is_log: bool = False
    is_drawn: bool = True
    """Whether it has numbers and grid lines of its own."""


@dataclass(frozen=True)
class Chart:
    description: str
    """For screen readers."""
    x: Axis
    y: Axis
    series: list[Series]
    has_legend: bool = True


class Evened(NamedTuple):
    """Numbers that share their decimals; see `decimals`."""

    area: Block
    guide: Block
    """Those that decide how many."""
    marked: tuple[str, Style] | None
    """A highlight's condition and look. LibreOffice gives a cell only one, so it is joined to the formats."""
    digits: int
    """That the least of the guide keeps."""


@dataclass
class SheetSpec:
    name: str
    widths: list[int]
    """Of the columns in use, in pixels."""
    is_one_page: bool = True
    """Whether it is laid out for print. Otherwise it prints as many pages down as it takes."""
    page_breaks: list[int] = field(default_factory=list)
    """The rows that start a further page of such a sheet."""
    is_printed: bool = True
    is_hidden: bool = False
    is_locked: bool = False
    """Against a slip of the hand; there is no password."""
    frozen_rows: int = 0
    selected: Block | None = None
    """The cell in which the cursor starts."""
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    column_styles: dict[int, Style] = field(default_factory=dict)
    heights: dict[int, int] = field(default_factory=dict)
    merged: list[Block] = field(default_factory=list)
    charts: list[tuple[Block, Chart]] = field(default_factory=list)
    validations: list[tuple[Block, dict[str, Any]]] = field(default_factory=list)
    highlights: list[tuple[Block, str, Style]] = field(default_factory=list)
    """Conditional formats: where, the condition for the first cell, and the look."""
    names: dict[str, Block] = field(default_factory=dict)
    """Names for the whole workbook."""
    definitions: dict[str, Formula] = field(default_factory=dict)
    """More such names, which stand for formulas."""
    hints: list[tuple[Block, str]] = field(default_factory=list)
    """Advice on editing. It stands to the right of what is printed."""
    evened: list[Evened] = field(default_factory=list)
    notice: Block | None = None
    """The cell that says when the add-in is needed; see `staleness`."""
    no_result: str = "FALSE"
    """The condition under which the notice says, for a reason of the sheet's own, that there is no result."""
    entry_areas: list[str] = field(default_factory=list)
    """References to empty cells that are inputs nevertheless."""

    def below_notice(self) -> Block:
        """All the results. Calc 25.2 would wipe them if a format that reads them covered the title block."""
        top = self.notice.row + 1 if self.notice else 0
        return Block(self.name, top, 0, max(top, *(row for row, _ in self.cells)) + 1 - top, len(self.widths))

    def changed(self, **changes: Any) -> SheetSpec:
        """A plain copy, whichever subclass laid this one out."""
        return SheetSpec(**{each.name: getattr(self, each.name) for each in fields(SheetSpec)} | changes)


@dataclass(frozen=True)
class BookSpec:
    title: str
    sheets: list[SheetSpec]
