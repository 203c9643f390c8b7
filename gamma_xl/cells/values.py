"""What a cell can hold, and how to tell."""

import datetime
import numbers
from collections.abc import Iterator
from typing import Any, TypeAlias

from gamma_xl.cells.errors import CellError
from gamma_xl.cells.frames import Headed
from gamma_xl.core.errors import Unreadable

Value: TypeAlias = Any
"""An argument as a host hands it over: a cell, a flat list of cells or a list of rows.

A cell is a number, a bool, text, None or "" (blank), a date, or an error (see `error_in`).
"""

Rows: TypeAlias = list[list[Any]]
Result: TypeAlias = float | int | str | Rows

# Through COM an error cell can arrive as an int: this base plus Excel's own error number.
_COM_ERROR_BASE = -2146828288
_ERROR_CODES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}
_ERROR_TEXTS = frozenset(_ERROR_CODES.values())


def as_rows(value: Value) -> Rows:
    """Any argument as a list of rows. A flat list is one row. Rows are not copied, nor made equally long."""
    if isinstance(value, Headed):
        value = value[1:]
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        return [[value]]
    if len(value) and isinstance(value[0], list | tuple):
        return value if isinstance(value, list) else list(value)  # type: ignore[arg-type]
    return [list(value)]


def cells_of(value: Value) -> Iterator[Any]:
    """Row by row."""
    return (cell for row in as_rows(value) for cell in as_rows(row)[0])


def up_to_last_filled(value: Value) -> list[Any]:
    """The cells, less the blanks after the last entry, which are room that a sheet has left for more."""
    cells = list(cells_of(value))
    while cells and is_blank(cells[-1]):
        cells.pop()
    return cells


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_omitted(value: Value) -> bool:
    """Whether an argument was left out, skipped, or refers to blank cells only."""
    if value is None or type(value) is float:
        return value is None
    return all(map(is_blank, cells_of(value)))


def is_date(cell: Any) -> bool:
    return isinstance(cell, datetime.date | datetime.time | datetime.timedelta)


def error_in(cell: Any) -> CellError | None:
    """The error that a cell holds, in whichever form its host sends errors."""
    if isinstance(cell, CellError):
        return cell
    if isinstance(cell, str):
        return CellError(cell.strip()) if cell.strip().partition(" ")[0] in _ERROR_TEXTS else None
    if type(cell) is int and 2000 <= cell - _COM_ERROR_BASE < 2100:
        return CellError(_ERROR_CODES.get(cell - _COM_ERROR_BASE, "#UNKNOWN!"))
    return None


def show(cell: Any) -> str:
    """A cell as a message quotes it."""
    if is_blank(cell):
        return "a blank"
    if error := error_in(cell):
        return f"the error {error.code}" + (f" ({error.message})" if error.message else "")
    if isinstance(cell, bool):
        return str(cell).upper()
    if is_date(cell):
        return f"the date or time {cell}"
    if isinstance(cell, numbers.Real):
        is_huge = isinstance(cell, int) and cell.bit_length() > 1023
        return "a huge number" if is_huge else f"{float(cell):.12g}"
    text = "".join(c if c.isprintable() else "?" for c in " ".join(str(cell)[:200].split()))
    return f'"{text if len(text) <= 40 else text[:37] + "..."}"'


def single(name: str, value: Value) -> Any:
    """The one cell of an argument that takes no range."""
    if type(value) is float or type(value) is str:
        return value
    rows = as_rows(value)
    size = sum(len(as_rows(row)[0]) for row in rows)
    if size > 1:
        raise Unreadable(f"{name} must be a single value, got a range of {size} cells")
    return rows[0][0] if size else None
