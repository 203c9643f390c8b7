"""Laying a sheet out from the top down."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile, zip_longest
from typing import TypeAlias

from xlsxwriter.utility import xl_pixel_width

from gamma_xl.workbooks.kit import styles
from gamma_xl.workbooks.kit.results import ResultTable
from gamma_xl.workbooks.kit.rules import Rule, Setting
from gamma_xl.workbooks.xlsx.model import Block, Cell, Chart, Content, Evened, Formula, SheetSpec, Style

STANDARD_WIDTHS = (250, *[96] * 7)
HALVES = (202, 80, 80, 80, 24, 202, 80, 80, 80)
"""Two tables side by side, or a table and its chart."""
NOTE_LINE = 17
"""The height of a line of small print, in pixels."""
EVEN = "even"
"""In place of a number format, for figures of any size; see `Page.even_decimals`."""

Figures: TypeAlias = tuple[Content, Sequence[object], str]
"""A label, expressions for the figures beside it, and their number format."""


@dataclass
class Page(SheetSpec):
    """A sheet with a cursor. Methods that take no row write at the cursor and move it down."""

    row: int = 0
    faults: dict[str, str] = field(default_factory=dict)
    """The conditions under which its settings cannot be used, each with its sentence."""

    @classmethod
    def titled(cls, name: str, title: str, about: Content, widths: Sequence[int] = STANDARD_WIDTHS) -> "Page":
        page = cls(name, list(widths))
        page.heights[0] = 36
        page.put(0, 0, title, styles.TITLE, span=len(widths))
        page.row = 1
        page.note(about)
        page.notice = page.note(None, styles.NOTE | {"bold": True})
        return page

    def put(self, row: int, column: int, content: Content, style: Style, span: int = 1) -> Block:
        """One cell, merged over `span` columns, or all the cells of an array formula."""
        size = (content.rows, content.columns) if isinstance(content, Formula) else (1, 1)
        area = Block(self.name, row, column, *size)
        for at in replace(area, columns=max(area.columns, span)).places:
            self.cells[at] = Cell(None, style)
        self.cells[row, column] = Cell(content, style)
        if span > 1:
            self.merged.append(Block(self.name, row, column, 1, span))
        return area

    def fill(self, cell: Block, content: Content) -> Block:
        """Give a cell that is already laid out its content."""
        return self.put(cell.row, cell.column, content, self.cells[cell.row, cell.column].style)

    def restyle(self, area: Block, style: Style) -> None:
        for at in area.places:
            self.cells[at] = self.cells[at]._replace(style=style)

    def column(self, row: int, column: int, contents: Sequence[Content], style: Style) -> Block:
        for down, content in enumerate(contents):
            self.put(row + down, column, content, style)
        return Block(self.name, row, column, len(contents))

    def heading(self, text: Content, right: Content = None, at: int = 0) -> None:
        """A section's heading, and that of a section beside it, from the column `at` or else the middle."""
        self.heights |= {self.row: 10, self.row + 1: 24}
        split = (at or self.middle) if right else len(self.widths)
        self.put(self.row + 1, 0, text, styles.HEADING, span=split)
        if right:
            self.put(self.row + 1, split, right, styles.HEADING, span=len(self.widths) - split)
        self.row += 2

    def note(self, text: Content, style: Style = styles.NOTE, lines: int = 1) -> Block:
        """A paragraph across the page. Give `lines` where it is a formula, whose length is unknown."""
        if isinstance(text, str):
            pixels = xl_pixel_width(text) * style.get("font_size", 11) / 11
            lines = math.ceil(pixels / (sum(self.widths) - 30))
        self.heights[self.row] = lines * (NOTE_LINE if "font_size" in style else styles.ROW_HEIGHT) + 4
        self.row += 1
        return self.put(self.row - 1, 0, text, style, span=len(self.widths))

    def notes(self, left: Content, right: Content, lines: int) -> tuple[Block, Block]:
        """Two paragraphs side by side, which meet at `middle`."""
        self.heights[self.row] = lines * NOTE_LINE
        self.row += 1
        style, split = styles.NOTE | {"valign": "top"}, self.middle
        return (
            self.put(self.row - 1, 0, left, style, span=split - 1),
            self.put(self.row - 1, split, right, style, span=len(self.widths) - split),
        )

    def header(self, *labels: Content, lines: int = 1) -> None:
        self.header_at(self.row, 0, *labels)
        self.heights[self.row] = lines * styles.ROW_HEIGHT + 2
        self.row += 1

    def header_at(self, row: int, column: int, *labels: Content) -> None:
        for across, label in enumerate(labels):
            self.put(row, column + across, label, styles.HEADER if across else styles.HEADER_LEFT)

    def line(self, label: Content, formulas: Iterable[object] = (), number_format: str = "General") -> Block:
        """A label, unless the first cell is already filled, then figures. Gives the figures' cells."""
        if label is not None:
            self.put(self.row, 0, label, styles.LABEL)
        figures = [Formula(str(each)) for each in formulas]
        for column, figure in enumerate(figures, start=1):
            self.put(self.row, column, figure, styles.number(number_format))
        self.row += 1
        return Block(self.name, self.row - 1, 1, 1, len(figures))

    def remark(self, column: int, text: Content, style: Style = styles.HINT) -> None:
        """Text from `column` to the right edge, on the line just written."""
        self.put(self.row - 1, column, text, style, span=len(self.widths) - column)

    def hint(self, text: str) -> None:
        """Advice on editing, which is not printed: beside the line just written, or the next free one."""
        row = max([self.row - 1, *(area.row + area.rows for area, _ in self.hints)])
        rows = 1 + math.ceil(xl_pixel_width(text) / styles.MARGIN_WIDTH)
        self.hints.append((Block(self.name, row, len(self.widths), rows), text))

    def new_page(self) -> None:
        self.page_breaks.append(self.row)

    def settings(self, left: Sequence[Setting], right: Sequence[Setting] | None = None) -> None:
        """A list across the page, or two side by side. A cell turns red if its value cannot be used."""
        width = len(self.widths)
        lists = (
            [(left, 0, width)] if right is None else [(left, 0, self.middle - 1), (right, self.middle, width)]
        )
        for settings, start, end in lists:
            for row, setting in enumerate(settings, start=self.row):
                self.put(row, start, setting.label, styles.LABEL)
                cell = self.input_at(row, start + 1, setting.value, setting.rule, setting.number_format)
                if setting.remark is not None:
                    self.put(row, start + 2, setting.remark, styles.HINT, span=end - start - 2)
                self.names[setting.name] = cell
                self.highlights.append((cell, setting.is_wrong, styles.FAULT))
                self.faults[setting.is_wrong] = setting.fault
        self.row += max(len(left), len(right or ()))

    def input_at(
        self, row: int, column: int, value: Content, rule: Rule | None, number_format: str = "General"
    ) -> Block:
        style = styles.number(number_format, styles.INPUT) | {"align": "right" if column else "left"}
        area = self.put(row, column, value, style)
        if rule:
            self.validations.append((area, rule))
        return area

    def table(
        self,
        header: Sequence[Content],
        rows: Iterable[Sequence[Content | Block]],
        formats: Sequence[str],
        down: int = 0,
    ) -> Block:
        """`down` rows below the cursor, which stays. Gives all but the header.

        A `Block` is a cell to copy.
        """
        rows = list(rows)
        table = Block(self.name, self.row + down + 1, 0, len(rows), len(header))
        self.header_at(table.row - 1, 0, *header)
        for column, (contents, look) in enumerate(zip(zip(*rows, strict=True), formats, strict=True)):
            style = styles.VALUE if column else styles.ROW_LABEL
            shown = [Formula(str(each)) if isinstance(each, Block) else each for each in contents]
            cells = self.column(table.row, column, shown, styles.number(look, style) if look else style)
            if look == EVEN:
                self.even_decimals(cells)
        return table

    def figures(self, top: int, left: int, lines: Sequence[Figures], span: int = 1) -> Block:
        """Lines that each have their own format, with labels over `span` columns. The cursor stays."""
        width = max(len(formulas) for _, formulas, _ in lines)
        for row, (label, formulas, look) in enumerate(lines, start=top):
            self.put(row, left, label, styles.ROW_LABEL, span)
            cells = Block(self.name, row, left + span, 1, width)
            for column, each in zip_longest(range(cells.column, cells.column + width), formulas):
                self.put(row, column, Formula(str(each)) if each else None, styles.number(look))
            if look == EVEN:
                self.even_decimals(cells)
        return Block(self.name, top, left, len(lines), span + width)

    def beside(self, table: Block, note: Content, chart: Chart, rows: int) -> None:
        """Complete a section of this many rows, with a note under its table and a chart to the right."""
        below, split = table.row + table.rows, self.middle
        block = Block(self.name, below, 0, self.row + rows - below, split - 1)
        for row, column in block.places:
            self.put(row, column, None, styles.NOTE)
        self.fill(block, note)
        self.merged.append(block)
        self.charts.append((Block(self.name, self.row, split, rows, len(self.widths) - split), chart))
        self.row += rows

    def show(
        self, table: ResultTable, formats: Mapping[str, str], hints: Mapping[str, str] | None = None
    ) -> None:
        """A formula's whole table. Formats and hints go by row label; other figures get even decimals."""
        for down, cells in enumerate(table.sample):
            number = styles.number(formats.get(cells[0], "0.0000"))
            first, rest = (styles.LABEL, number) if down else (styles.HEADER_LEFT, styles.HEADER)
            copies = [
                Formula(f"IF({table.failed},NA(),{table.block.cell(down, at)})") for at in range(len(cells))
            ]
            for across, cell in enumerate(cells):
                self.put(self.row, across, None if cell == "" else copies[across], rest if across else first)
            if down and isinstance(cells[1], str) and xl_pixel_width(cells[1]) > self.widths[1]:
                self.put(self.row, 1, copies[1], number | {"align": "left", "indent": 1}, span=len(cells) - 1)
            if cells[0] not in formats and (figures := _figures_in(cells)):
                area = Block(self.name, self.row, 1, 1, figures)
                self.even_decimals(area, replace(area, columns=min(figures, 3)))
            self.row += 1
            if hints and cells[0] in hints:
                self.remark(len(cells), hints[cells[0]])

    def chart(self, chart: Chart, beside: Chart | None = None, rows: int = 15) -> None:
        """One chart across the page, or two side by side that meet at `middle`."""
        split = self.middle if beside else len(self.widths)
        self.charts.append((Block(self.name, self.row, 0, rows, split), chart))
        if beside:
            self.charts.append((Block(self.name, self.row, split, rows, len(self.widths) - split), beside))
        self.row += rows

    @property
    def height(self) -> int:
        """Of all above the cursor, in pixels."""
        return sum(self.heights.get(row, styles.ROW_HEIGHT) for row in range(self.row))

    @property
    def middle(self) -> int:
        """The column that starts nearest to the middle of the page."""
        return self.column_near(0.5)

    def column_near(self, share: float) -> int:
        """The column that starts nearest to this share of the page's width."""
        place = share * sum(self.widths)
        return min(range(len(self.widths)), key=lambda i: (abs(sum(self.widths[:i]) - place), -i))

    def even_decimals(
        self,
        area: Block,
        guide: Block | None = None,
        marked: tuple[str, Style] | None = None,
        digits: int = 3,
    ) -> None:
        """Give positive numbers of any size the same decimals: `digits` of the least in `guide`.

        `guide` is the area itself unless given. A number that would show as 0, or not fit, gets an exponent.
        """
        for at in area.places:
            self.cells[at] = self.cells[at]._replace(style=styles.number("General", self.cells[at].style))
        self.evened.append(Evened(area, guide or area, marked, digits))


def _figures_in(cells: Sequence[object]) -> int:
    """How many positive numbers follow a row's label."""
    return len(list(takewhile(lambda cell: isinstance(cell, float) and cell > 0, cells[1:])))


class Columns(Page):
    """A plain sheet of columns under one header row."""

    def __init__(self, name: str) -> None:
        super().__init__(name, [], is_one_page=False, frozen_rows=1)

    def add(self, header: Content, contents: Sequence[Content], style: Style, width: int = 112) -> Block:
        """The next column. The area returned leaves its header out."""
        column = len(self.widths)
        self.widths.append(width)
        self.put(0, column, header, styles.HEADER)
        if not isinstance(header, str) or xl_pixel_width(header) > width - 16:
            self.heights[0] = 2 * styles.ROW_HEIGHT + 2
        return self.column(1, column, contents, style)

    def add_hints(self, lines: Sequence[str]) -> None:
        self.column(1, len(self.widths), lines, styles.HINT)
        self.widths.append(max(map(xl_pixel_width, lines)))

    def gap(self) -> None:
        self.widths.append(20)
