"""The last check on a result before it reaches a cell."""

import math
from typing import Any

import numpy as np

from gamma_xl.cells.errors import CellError, log
from gamma_xl.cells.values import Result
from gamma_xl.core.errors import NoAnswer
from gamma_xl.udfs.refusals import error_value
from gamma_xl.wording import MAX_TEXT

_NOT_FINITE = error_value(
    NoAnswer("the result is infinite, undefined or too large for a cell", "check the arguments")
)


def finish(formula: str, result: Any) -> Result:
    """Plain Python values, rows of equal length, no NaN or infinity, and every error logged."""
    if not isinstance(result, list):
        return _cell(formula, result)
    width = max(map(len, result))
    rows: list[list[Any]] = []
    previous = None
    for row in result:
        if row is previous:  # The blank rows that fill an array can be hundreds.
            rows.append(rows[-1].copy())
            continue
        previous = row
        cells: list[Any] = [""] * width
        for at, cell in enumerate(row):
            # Most cells need no more than this check. A float less itself is 0 unless it is NaN or infinite.
            kind = type(cell)
            is_plain = cell - cell == 0 if kind is float else kind is str and len(cell) <= MAX_TEXT
            cells[at] = cell if is_plain or kind is int else _fitted(_cell(formula, cell))
        rows.append(cells)
    return rows


def _cell(formula: str, cell: Any) -> float | int | str:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, float) and not math.isfinite(cell):
        cell = _NOT_FINITE
    if isinstance(cell, CellError):
        log.record(formula, cell)
    return cell


def _fitted(cell: float | int | str) -> float | int | str:
    if type(cell) is str and len(cell) > MAX_TEXT:
        return cell[: MAX_TEXT - 3] + "..."
    return cell
