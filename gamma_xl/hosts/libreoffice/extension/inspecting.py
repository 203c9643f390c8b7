"""What the menu's commands ask about a document: its selection, a block's values, and a cell's error."""

from __future__ import annotations

import re
from typing import Any

from gamma_xl_calc import documents, references, session
from gamma_xl_calc.calls import respell
from gamma_xl_calc.link import ERROR_NUMBERS, error_code

_ERRORS = 4  # Of com.sun.star.sheet.FormulaResult.
_WORD = re.compile(r'"[^"]*"|(\w[\w.]*)(?![\w.(])')


def selection(document: Any, sheet: Any) -> list[str]:
    blocks = _selected(document, sheet)
    used = sheet.createCursor()
    used.gotoEndOfUsedArea(False)
    region = sheet.createCursorByRange(blocks[0] if blocks else used)
    region.collapseToCurrentRegion()
    return [sheet.Name, ",".join(map(_a1, blocks)), _a1(region), _a1(used)]


def _selected(document: Any, sheet: Any) -> list[Any]:
    """None if a chart or a picture is selected."""
    selected = document.CurrentSelection
    if hasattr(selected, "RangeAddress"):
        return [selected]
    blocks = list(selected) if hasattr(selected, "RangeAddresses") else []
    return [block for block in blocks if block.Spreadsheet.Name == sheet.Name]


def _a1(cells: Any) -> str:
    at, columns = cells.RangeAddress, cells.Spreadsheet.Columns
    left, right = (columns.getByIndex(index).Name for index in (at.StartColumn, at.EndColumn))
    return f"{left}{at.StartRow + 1}:{right}{at.EndRow + 1}"


def values(document: Any, cells: Any) -> list[list[Any]]:
    """In the worker's JSON, with the dates, durations, booleans and errors that Calc gives as numbers."""
    rows, corner = list(cells.getDataArray()), cells.RangeAddress
    source = references.Source(cells, references.formatted_areas(document, cells), is_range=True)
    source.restore_marks(rows, len(rows), document.NullDate)
    rows = list(map(list, rows))
    for area in cells.queryFormulaCells(_ERRORS).RangeAddresses:
        for row, column in documents.positions(area):
            number = cells.Spreadsheet.getCellByPosition(column, row).getError()
            rows[row - corner.StartRow][column - corner.StartColumn] = {"error": error_code(number)}
    return rows


def hidden_rows(cells: Any) -> list[bool]:
    """Whole rows are asked, since the block's own columns may be hidden."""
    at, sheet = cells.RangeAddress, cells.Spreadsheet
    rows = sheet.getCellRangeByPosition(0, at.StartRow, sheet.Columns.Count - 1, at.EndRow)
    areas = rows.queryVisibleCells().RangeAddresses
    shown = {row for area in areas for row in range(area.StartRow, area.EndRow + 1)}
    return [row not in shown for row in range(at.StartRow, at.EndRow + 1)]


def cell(document: Any, address: str) -> list[str]:
    """Of a selection, its first cell."""
    if address:
        name, _, local = address.rpartition(".")
        blocks = [document.Sheets.getByName(name).getCellRangeByName(local)]
    elif not (blocks := _selected(document, document.CurrentController.ActiveSheet)):
        raise LookupError("no cell is selected")
    found = blocks[0].getCellByPosition(0, 0)
    at, number = found.CellAddress, found.getError()
    entry = documents.entry_at(found.Spreadsheet, at.Row, at.Column)
    shown = error_code(number) if number in ERROR_NUMBERS.values() else found.String if number else ""
    formula = respell(entry.formula, session.FORMULAS)
    if found.Type.value != "FORMULA":
        return [_address(found), "", "", ""]
    messages = session.errors_of(document, entry) if number or formula != entry.formula else []
    return [_address(found), formula, shown, _source(document, entry), *messages]


def _address(found: Any) -> str:
    return f"{found.Spreadsheet.Name}.{_a1(found).partition(':')[0]}"


def _source(document: Any, entry: documents.Entry) -> str:
    """The first cell with an error that a formula refers to, by its address or through a name."""
    own = entry.cells()
    precedents = own.queryPrecedents(False)
    names = [word for word in _WORD.findall(entry.formula) if word and document.NamedRanges.hasByName(word)]
    named = filter(None, (document.NamedRanges.getByName(name).getReferredCells() for name in names))
    for cells in (precedents, *named):
        for found in cells.queryFormulaCells(_ERRORS).Cells:
            if not own.queryIntersection(found.RangeAddress).Count:
                return _address(found)
    return ""
