"""A table's columns of numbers, stored as numbers or as text. They settle each other's decimal mark."""

import math
import re
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from gamma_xl.cells.values import error_in, is_date, show
from gamma_xl.core.errors import GammaError
from gamma_xl.core.types import Array
from gamma_xl.reader.advice import FROM_DATES, Impossible, way
from gamma_xl.reader.cell.codes import is_nondetect, suggests_survival
from gamma_xl.reader.cell.spelling import (
    INFINITE,
    MISSING,
    amount,
    duration,
    looks_like_date,
    readings,
    rough,
)
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Grid

_MARK_OR_THOUSANDS = re.compile(r"^\+?[1-9]\d{0,2}[.,]\d{3}(?:[eE].*)?$", re.MULTILINE)
_PLAIN_NUMBER = "write it out as a plain number in the same unit as the rest, or as >500 if still running"


class Numerals:
    def __init__(self, grid: Grid, columns: Sequence[Column], choices: Choices) -> None:
        self._grid, self._columns, self._choices = grid, columns, choices

    def read(self, column: Column, what: str, *, open_ended: bool = False) -> tuple[Array, np.ndarray]:
        """Numbers that are not negative, NaN where blank; and each cell's side, as in `readings`.

        An `open_ended` column may also hold infinity, or a mark for a missing value.
        """
        sides = np.zeros(len(column.cells), np.int8)
        values = self._at_once(column)
        if values is None:
            values = np.full(len(column.cells), np.nan)
            for index, cell in enumerate(column.cells):
                if cell is not None:
                    values[index], sides[index] = self._cell(column, index, what, open_ended)
        is_bad = values < 0 if open_ended else column.filled & ~((values >= 0) & (values < np.inf))
        if is_bad.any():
            index = int(is_bad.argmax())
            cell = column.cells[index]
            if error_in(cell) or math.isnan(values[index]):
                raise self._not_a_number(column, index, what)
            problem = (
                f"the {what} is {show(cell)}, but must be {'0 or more' if values[index] < 0 else 'finite'}"
            )
            raise self._grid.refusal(index, problem, "correct it", column=column, kind=Impossible)
        return values + 0.0, sides  # Adding 0 turns -0.0 into 0.0.

    def _at_once(self, column: Column) -> Array | None:
        """The whole column in one step, if none of its texts needs a closer look."""
        text = "\n".join(column.texts)
        mark = "," if "," in text else "."
        is_in_question = mark in text and (self._choices.decimal or _MARK_OR_THOUSANDS.search(text))
        if is_in_question and (self._choices.decimal or self._mark) != mark:
            return None
        return column.plain_numbers(mark)

    def _cell(self, column: Column, index: int, what: str, open_ended: bool) -> tuple[float, int]:
        cell = column.cells[index]
        if type(cell) is not str:
            if (number := rough(cell)) is None:
                raise self._not_a_number(column, index, what)
            return (math.inf if type(cell) is int and cell > 10**308 else number), 0
        point, comma, side = readings(cell)
        if point is None and comma is None and open_ended and cell.casefold() in MISSING | INFINITE:
            return (math.inf if cell.casefold() in INFINITE else math.nan), 0
        mark = self._choices.decimal
        if mark is None and point is not None and comma is not None and point != comma:
            mark = self._mark
            if mark is None:
                raise self._grid.refusal(
                    index,
                    f"the {what} {show(cell)} may mean {min(point, comma):g} or {max(point, comma):g}",
                    "enter it as a number, not as text",
                    way(decimal="point"),
                    way(decimal="comma"),
                    column=column,
                )
        number = comma if mark == "," or (mark is None and point is None) else point
        if number is None:
            raise self._not_a_number(column, index, what)
        return number, side

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark, if the texts agree on one."""
        marked = [text for column in self._columns for text in column.texts if not text.isdigit()]
        point = any(_is_only(text, 0) for text in marked if "." in text or text.count(",") > 1)
        comma = any(_is_only(text, 1) for text in marked if "," in text or text.count(".") > 1)
        if point != comma:
            return "." if point else ","
        is_open = point or self._grid.delimiter == ";" or "," in "".join(marked)
        return None if is_open or self._may_mark_thousands(marked) else "."

    def _may_mark_thousands(self, marked: list[str]) -> bool:
        """950 beside 1.200 or 1.375 is how thousands look, not how any number format shows decimals."""
        dotted = [text for text in marked if _MARK_OR_THOUSANDS.fullmatch(text) and text[-4] == "."]
        if self._grid.delimiter == "," or not dotted:
            return False
        whole = (rough(cell) for cell in self._columns[0].cells if type(cell) is not str or cell.isdigit())
        has_hundreds = any(number and 100 <= number < 1000 and number.is_integer() for number in whole)
        return has_hundreds and (any(text.endswith("0") for text in dotted) or max(map(float, dotted)) < 100)

    def _not_a_number(self, column: Column, index: int, what: str) -> GammaError:
        cell, refusal = column.cells[index], partial(self._grid.refusal, index, column=column)
        problem = f"the {what} is {show(cell)}"
        if looks_like_date(cell):
            edit = "enter an age there, or work out ages from dates with GAMMA_AGES"
            return refusal(problem, edit, way("enter an age there"), FROM_DATES)
        if is_date(cell) or duration(cell):
            return refusal(problem, "write all the times as numbers, or all as hh:mm")
        if error_in(cell):
            return refusal(problem[:150], "mend that cell")
        problem += ", which is not a number"
        text = str(cell)
        if is_nondetect(text) or (column.holds_substance and amount(text) is None):
            return refusal(problem, "enter its detection limit, such as <0.5")
        if suggests_survival(text) or amount(text.rstrip("*")) is not None:
            return refusal(problem, _PLAIN_NUMBER)
        edit = "correct it (such as >500 if still running)"
        skip = self._grid.skipping(index, "if it is no unit")
        return refusal(problem, f"{edit}, or clear it if it is no unit", way(edit), skip)


def _is_only(text: str, reading: int) -> bool:
    both = readings(text)
    return both[reading] is not None and both[1 - reading] is None
