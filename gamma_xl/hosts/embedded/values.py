"""Cell values to and from formualizer, which holds an error as a dict."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import formualizer

from gamma_xl.cells.errors import CellError
from gamma_xl.hosts.addresses import Position

_CODES = {
    "Null": "#NULL!",
    "Div": "#DIV/0!",
    "Value": "#VALUE!",
    "Ref": "#REF!",
    "Name": "#NAME?",
    "Num": "#NUM!",
    "Na": "#N/A",
    "Spill": "#SPILL!",
    "Calc": "#CALC!",
}
_KINDS = {code: kind for kind, code in _CODES.items()}
_OUR_MESSAGE = "gamma_xl: "

CIRCULAR = CellError("#CALC! is part of a circular reference")
NOT_IMPLEMENTED = CellError("#CALC! uses a feature that the embedded engine lacks")
_MISSING = CellError("#N/A")


def new_workbook(date_system: str = "1900") -> formualizer.Workbook:
    options = formualizer.EvaluationConfig()
    options.enable_parallel = False
    options.date_system = date_system
    workbook = formualizer.Workbook(
        config=formualizer.WorkbookConfig(eval_config=options, enable_changelog=False)
    )
    workbook.set_temporal_egress("serial")
    return workbook


def set_cells(workbook: formualizer.Workbook, sheet: str, cells: dict[Position, Any]) -> None:
    """In runs down each column, and equal runs side by side at once. Each call takes longer the more cells
    there are."""
    rows_by_column, columns_by_run = defaultdict(list), defaultdict(list)
    for row, column in cells:
        rows_by_column[column].append(row)
    for column, rows in rows_by_column.items():
        for run in _runs(rows):
            columns_by_run[run].append(column)
    for run, columns in columns_by_run.items():
        for across in _runs(columns):
            block = [[cells[row, column] for column in across] for row in run]
            workbook.set_values_batch(sheet, run.start, across.start, to_engine(block))


def _runs(numbers: list[int]) -> Iterator[range]:
    for _, run in itertools.groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        own = [number for _, number in run]
        yield range(own[0], own[-1] + 1)


def to_engine(value: Any) -> Any:
    if isinstance(value, list):
        return [[to_engine(cell) if type(cell) is CellError else cell for cell in row] for row in value]
    if isinstance(value, CellError):
        kind = _KINDS.get(value.code, "Value")
        return {"type": "Error", "kind": kind, "message": _OUR_MESSAGE + value.message}
    return value


def from_engine(value: Any) -> Any:
    """An error keeps its message only if it is one of ours; the engine's are not meant for users."""
    if isinstance(value, list):
        if dict not in set(map(type, itertools.chain.from_iterable(value))):
            return value
        return [[from_engine(cell) if type(cell) is dict else cell for cell in row] for row in value]
    if not isinstance(value, dict):
        return value
    if value.get("kind") not in _CODES:
        return CIRCULAR if value.get("kind") == "Circ" else NOT_IMPLEMENTED
    _, _, message = value.get("message", "").partition(_OUR_MESSAGE)
    return CellError(f"{_CODES[value['kind']]} {message}".strip())


def filling(rows: list[list[Any]], height: int, width: int) -> Iterator[Any]:
    """An array's cells over an area, row by row. A single row or column repeats, and the rest is #N/A."""

    def stretched(items: list[Any], size: int, missing: Any) -> list[Any]:
        if len(items) == size:
            return items
        return items * size if len(items) == 1 else items[:size] + [missing] * (size - len(items))

    lines = (stretched(row, width, _MISSING) for row in stretched(rows, height, [_MISSING]))
    return itertools.chain.from_iterable(lines)
