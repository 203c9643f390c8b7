"""Arguments that take a range and give an array of the same shape."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gamma_xl.cells.errors import CellError
from gamma_xl.cells.values import Result, Rows, Value, as_rows
from gamma_xl.core.errors import GammaError, NoAnswer, OutOfRange, Unreadable
from gamma_xl.core.types import Array
from gamma_xl.udfs.refusals import error_value

MAX_RESULT_ROWS = 65_000
"""Excel cannot take an array of more than 65,535 rows from VBA."""

MAX_RESULT_CELLS = 250_000


def spread(
    name: str,
    value: Value,
    read: Callable[[str, Value], float],
    compute: Callable[[Array], Array],
    width: int = 1,
    most: int = MAX_RESULT_CELLS,
    unanswered: tuple[str, str] | None = None,
) -> Result:
    """`compute` for every cell of `value`, in one call. A bad cell spoils only its own result.

    With a `width` above 1, `compute` gives that many columns and the result has a row for each cell.
    A single cell of width 1 gives a single value. `compute` raises where no cell has an answer, and gives NaN
    for one cell without; `unanswered` is the problem and the advice for that.
    """
    rows = _rectangle(name, value, most)
    columns = len(rows[0])
    if len(rows) == columns == 1:
        answer = _compute_each(compute, [read(name, rows[0][0])], unanswered)
        return answer if width > 1 else answer[0]

    cells = [
        _read_cell(read, name, cell, index // columns + 1, index % columns + 1 if columns > 1 else None)
        for index, cell in enumerate(cell for row in rows for cell in row)
    ]
    numbers = [cell for cell in cells if not isinstance(cell, CellError)]
    answers = iter(_compute_each(compute, numbers, unanswered) if numbers else ())
    results = [cell if isinstance(cell, CellError) else next(answers) for cell in cells]
    if width > 1:
        return [[result] * width if isinstance(result, CellError) else result for result in results]
    return [results[start : start + columns] for start in range(0, len(results), columns)]


def _rectangle(name: str, value: Value, most: int) -> Rows:
    """The rows of a range of at most `most` cells."""
    rows = as_rows(value)
    columns = len(rows[0])
    if len(rows) > MAX_RESULT_ROWS or len(rows) * columns > most:
        raise OutOfRange(
            f"{name} has {len(rows) * columns:,} cells, and the limit is {min(most, MAX_RESULT_ROWS):,} in a "
            "column",
            "select only the cells in use",
        )
    if not columns or any(not isinstance(row, list | tuple) or len(row) != columns for row in rows):
        raise Unreadable(f"{name} must be a number or a rectangular range of numbers")
    return rows


def _read_cell(
    read: Callable[[str, Value], float], name: str, cell: Any, row: int, column: int | None
) -> float | CellError:
    try:
        return read(name, cell)
    except GammaError as error:
        place = f"row {row}" if column is None else f"row {row}, column {column}"
        placed = type(error)(f"{error.problem} ({place})", *error.advice)
        return error_value(placed.at(row, column).within(name))


def _compute_each(
    compute: Callable[[Array], Array], numbers: Sequence[float], reason: tuple[str, str] | None
) -> list[Any]:
    answers = compute(np.array(numbers))
    if reason and (missing := np.isnan(answers)).any():
        answers = answers.astype(object)
        answers[missing] = error_value(NoAnswer(*reason))
    return answers.tolist()
