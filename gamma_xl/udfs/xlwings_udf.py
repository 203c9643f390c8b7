"""Marks a declared formula as an xlwings UDF, and converts what passes between the two."""

from __future__ import annotations

import atexit
import datetime
import functools
import importlib
import sys
from collections.abc import Callable
from decimal import Decimal
from types import ModuleType
from typing import Any

from gamma_xl.cells.errors import CellError
from gamma_xl.cells.values import Result, as_rows
from gamma_xl.wording import MAX_TEXT

CATEGORY = "Gamma life data"

_ERROR_CODES = ("#VALUE!", "#NUM!", "#N/A")
"""The add-in's VBA turns text whose first word is one of these into that error."""


def expose(function: Callable[..., Result], summary: str, parameters: dict[str, str]) -> None:
    """Attach xlwings' description to a formula's function, in place. The parameters map to their help."""
    if (xw := _xlwings()) is None:
        return
    taking_cells(function, parameters)
    # Not `call_in_wizard=False`: with it, xlwings' own wrappers give 0 while a workbook opens.
    xw.func(category=CATEGORY)(function)  # Last, since `arg` and `ret` reset the category.
    if description := getattr(function, "__xlfunc__", None):
        description["ret"]["doc"] = summary


def taking_cells(function: Callable[..., Result], parameters: dict[str, str]) -> Callable[..., Result]:
    """Let Excel call `function` with cells for these parameters, which map to their help, and get cells."""
    with_cells_for(function, parameters)
    if xw := _xlwings():
        xw.ret(_converter(xw))(function)
    return function


def with_cells_for(function: Callable[..., Any], parameters: dict[str, str]) -> None:
    """As `taking_cells`, but the result goes back as it is, however long its texts are."""
    if xw := _xlwings():
        callable_from_excel(function)
        for name, text in parameters.items():
            xw.arg(name, _converter(xw), ndim=2, err_to_str=True, doc=text)(function)


def callable_from_excel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let the `CallUDF` of xlwings' COM server call `function`."""
    if xw := _xlwings():
        hints, function.__annotations__ = function.__annotations__, {}  # xlwings takes hints for converters.
        xw.func(function)
        function.__annotations__ = hints
    return function


def for_excel(result: Result) -> Result:
    """A result in the types that every VBA takes, with errors that cannot be mistaken for text."""
    if isinstance(result, list):
        return [[for_excel(cell) for cell in row] for row in result]
    if isinstance(result, CellError):
        return (result if result.code in _ERROR_CODES else f"#VALUE! {result}")[:MAX_TEXT]
    if isinstance(result, str):
        return (f" {result}" if result.partition(" ")[0] in _ERROR_CODES else result)[:MAX_TEXT]
    return float(result) if type(result) is int else result  # 32-bit VBA has no type for a large int.


def _xlwings() -> ModuleType | None:
    """xlwings, where it can serve UDFs or is loaded already. Elsewhere its import would only cost time."""
    if "xlwings" not in sys.modules and sys.platform == "win32":
        importlib.import_module("xlwings")
        if windows := sys.modules.get("xlwings._xlwindows"):
            # At exit it would end every Excel that has no window, though we started none.
            atexit.unregister(windows.cleanup)
    return sys.modules.get("xlwings")


@functools.cache
def _converter(xw: ModuleType) -> type:
    conversion = importlib.import_module(f"{xw.__name__}.conversion")

    class Cells(conversion.Converter):  # type: ignore[name-defined]
        @classmethod
        def reader(cls, options: dict[str, Any]) -> Any:
            return cls.base_reader(options).insert_stage(
                _mend_range, after=conversion.ReadValueFromRangeStage
            )

        @staticmethod
        def write_value(value: Result, options: dict[str, Any]) -> Result:
            return for_excel(value)

    return Cells


def _mend_range(context: Any) -> None:
    """Undo what `Range.Value` loses. Only xlwings' own wrappers send ranges; ours send values."""
    if context.range is None:
        return
    cells = context.range.api
    if hasattr(cells, "Areas") and cells.Areas.Count > 1:
        context.value = "#REF! a range of several separate areas; select one block"
        return
    if any(type(cell) is Decimal for row in as_rows(context.value) for cell in row):
        context.value = [  # A cell formatted as money has been rounded to four decimals.
            [exact if type(cell) is Decimal else cell for cell, exact in zip(*rows, strict=True)]
            for rows in zip(as_rows(context.value), as_rows(cells.Value2), strict=True)
        ]
    if hasattr(cells, "NumberFormat"):
        rows = [list(row) for row in as_rows(context.value)]
        for column in range(len(rows[0])):
            numbers = [at for at, row in enumerate(rows) if type(row[column]) is float]
            for at in _durations(cells, column, numbers):
                rows[at][column] = datetime.timedelta(rows[at][column])
        context.value = rows


def _durations(cells: Any, column: int, rows: list[int]) -> list[int]:
    """Those of these rows, counted from 0, whose number is shown as a time, such as `[h]:mm`.

    NumberFormat is None where the cells differ, so the rows are halved until they agree.
    """
    from gamma_xl.cells.formats import shows_date  # The add-in starts sooner without openpyxl.

    if not rows:
        return []
    corners = (cells.Cells(at + 1, column + 1) for at in (rows[0], rows[-1]))
    if (code := cells.Worksheet.Range(*corners).NumberFormat) is not None:
        return rows if shows_date(code) else []
    half = len(rows) // 2
    return _durations(cells, column, rows[:half]) + _durations(cells, column, rows[half:])
