"""A warranty triangle's two ranges, without the headings, labels and totals around their numbers."""

import math
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import numpy as np

from gamma_xl.cells.values import Rows, error_in, is_date, show
from gamma_xl.core.errors import GammaError, OutOfRange, Unreadable
from gamma_xl.core.types import Array
from gamma_xl.reader.cell.spelling import is_missing, readings, rough
from gamma_xl.reader.records import MAX_UNITS
from gamma_xl.reader.table.gather import Range, tidy
from gamma_xl.reader.words import HEADER, SUMMARY, phrases_in, words_in


@dataclass(frozen=True)
class Excerpt:
    """Part of a range, which remembers where it began, for messages."""

    name: str
    cells: Rows
    height: int
    """Of the whole range, with any blank rows at its end."""
    top: int = 0
    left: int = 0

    def column(self, index: int) -> list[Any]:
        return [row[index] for row in self.cells]

    @property
    def width(self) -> int:
        return len(self.cells[0]) if self.cells else 0

    def cut(
        self, top: int = 0, left: int = 0, bottom: int | None = None, right: int | None = None
    ) -> "Excerpt":
        cells = [row[left:right] for row in self.cells[top:bottom]]
        return replace(self, cells=cells, top=self.top + top, left=self.left + left)

    def placed(self, error: GammaError, row: int, column: int | None = None) -> GammaError:
        """The refusal, at a row or a cell of this block."""
        row, column = int(self.top + row + 1), None if column is None else int(self.left + column + 1)
        across = f", column {column}" if column else ""
        return error.at(row, column).within(self.name, f"{self.name} row {row}{across}: ")

    def numbers(self) -> Array:
        """Each cell's number of units, or NaN for a blank."""
        counts = [
            cell if type(cell) is float and _is_whole(cell) else self._count(row, column)
            for row, cells in enumerate(self.cells)
            for column, cell in enumerate(cells)
        ]
        return np.array(counts, float).reshape(len(self.cells), self.width)

    def _count(self, row: int, column: int) -> float:
        cell = self.cells[row][column]
        if cell is None:
            return math.nan
        place = row, column if self.width > 1 else None
        point, comma, side = readings(cell) if type(cell) is str else (rough(cell), None, 0)
        spellings = [number for number in (point, comma) if number is not None]
        if side or not spellings or error_in(cell):
            raise self.placed(
                Unreadable(f"{show(cell)[:150]} is not a number of units", "correct it"), *place
            )
        whole = [number for number in spellings if _is_whole(number)]
        if not whole:
            raise self.placed(OutOfRange(f"{show(cell)} must be a whole number of units, 0 or more"), *place)
        return max(whole)  # The text 1,000 or 1.000 is a thousand.


def _is_whole(number: float) -> bool:
    return 0 <= number <= MAX_UNITS and number.is_integer()


def is_count(cell: Any) -> bool:
    return not is_date(cell) and rough(cell) is not None


def mention(cells: list[Any], words: str) -> bool:
    """Whether any of them holds a word from this list of the vocabulary."""
    return any(phrases_in(words_in(cell)) & HEADER[words] for cell in cells if type(cell) is str)


def excerpt_of(source: Range) -> Excerpt:
    columns = [[None if is_missing(c) else c for c in tidy(list(each))] for each in zip_longest(*source.rows)]
    while columns and columns[-1].count(None) == len(source.rows):
        columns.pop()
    cells = list(map(list, zip(*columns, strict=True)))
    while cells and cells[-1].count(None) == len(columns):
        cells.pop()
    return Excerpt(source.name, cells, source.height)


def _is_label(cell: Any) -> bool:
    return is_date(cell) or (type(cell) is str and rough(cell) is None and not error_in(cell))


def _are_labels(cells: list[Any]) -> bool:
    return any(map(_is_label, cells)) and all(cell is None or _is_label(cell) for cell in cells)


def are_periods(cells: list[Any]) -> bool:
    """Whether numbers count periods, as 1, 2, 3 or the serial numbers of successive months do."""
    numbers = [number for cell in cells if (number := rough(cell)) is not None]
    steps = set(np.diff(numbers).tolist())
    return bool(steps) and any(
        steps <= usual for usual in ({1}, {7}, {28, 29, 30, 31}, {90, 91, 92}, {365, 366})
    )


def is_total(cells: list[Any]) -> bool:
    return any(type(cell) is str and SUMMARY["total"].intersection(words_in(cell)) for cell in cells)


def without_titles(sent: Excerpt, back: Excerpt) -> tuple[Excerpt, Excerpt, list[Any]]:
    """Of several rows of headings over both ranges, only the last is kept. The rest are the titles."""
    last = 0
    for at, (units, returns) in enumerate(zip(sent.cells, back.cells, strict=False)):
        if is_count(units[-1]) or error_in(units[-1]):
            break
        are_named = all(map(_is_label, returns[-2:])) and len(set(returns)) > 1
        last = at if are_named or mention(units, "shipped") else last
    if not last or sent.height != back.height:
        return sent, back, []
    return sent.cut(top=last), back.cut(top=last), [cell for row in back.cells[:last] for cell in row]


def without_labels(sent: Excerpt, back: Excerpt, is_by_age: bool) -> tuple[Excerpt, Excerpt, list[Any]]:
    """One column of shipments; the returns, with the first shipment's first period at the top left; and the
    headings over those."""
    if not sent.cells:
        return sent, back, []
    is_headed = _is_label(sent.cells[0][-1])
    headings = back.cells[0] if back.cells and _has_header(sent, back, is_headed, is_by_age) else []
    if headings:
        is_headed = is_headed or (sent.cells[0][-1] is None and len(sent.cells) >= len(back.cells))
        back = back.cut(top=1, right=-1 if is_total(headings[-1:]) else None)
    sent, back = _without_total_row(sent.cut(top=is_headed), back)
    if sent.width == 2 and (_are_labels(sent.column(0)) or are_periods(sent.column(0))):
        sent = sent.cut(left=1)
    if sent.width > 1:
        problem = f"shipped has {sent.width} columns"
        raise Unreadable(problem, "select the one with the numbers shipped").within("shipped")
    margin = _margin(sent, back, headings, is_by_age)
    return sent, back.cut(left=margin), headings[margin:]


def upright(sent: Excerpt, back: Excerpt) -> Excerpt:
    """Shipments that run across the sheet, as a column."""
    is_pair = sent.width == 2 and len(sent.cells) == len(back.cells) == 1 and _is_label(sent.cells[0][0])
    if is_pair or not (len(sent.cells) == 1 or len(sent.cells) == 2 < sent.width):
        return sent
    return replace(sent, cells=[sent.column(index) for index in range(sent.width)], height=sent.width)


def _margin(sent: Excerpt, back: Excerpt, headings: list[Any], is_by_age: bool) -> int:
    """How many columns of labels, or of the shipments themselves, stand before the returns."""
    for at in range(min(back.width - 1, 2)):
        if len(sent.cells) > 1 and back.column(at) == sent.column(0):
            return at + 1
    first = back.column(0) if back.width > 1 else []
    are_numbered = bool(headings) and None not in first and are_periods(first)
    if are_numbered and is_by_age:  # A full first column is usual there, so its heading must differ.
        has_digit = [any(map(str.isdigit, str(cell))) for cell in headings[:2]]
        are_numbered = headings[0] is None or has_digit == [False, True]
    return int(are_numbered or _are_labels(first))


def _without_total_row(sent: Excerpt, back: Excerpt) -> tuple[Excerpt, Excerpt]:
    """Where the ranges end on the same row, one label serves both."""
    labelled = [bool(each.cells) and is_total(each.cells[-1]) for each in (sent, back)]
    is_shared = any(labelled) and len(sent.cells) == len(back.cells)
    sent, back = (
        each.cut(bottom=-1) if is_shared or own else each
        for each, own in zip((sent, back), labelled, strict=True)
    )
    return sent, back


def _has_header(sent: Excerpt, back: Excerpt, is_beside_heading: bool, is_by_age: bool) -> bool:
    first = back.cells[0]
    if _are_labels(first):
        return len(back.cells) > 1
    # Numbers over the periods: as returns, they would leave a row over or put the next row out of place.
    is_too_long = len(back.cells) > len(sent.cells) - is_beside_heading
    is_shifted = len(back.cells) > 1 and (sent.height == back.height if is_by_age else back.cells[1][0])
    return are_periods(first) and (is_too_long or bool(is_beside_heading and is_shifted))
