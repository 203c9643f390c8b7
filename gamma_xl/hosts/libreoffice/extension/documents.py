"""Finding our formulas in an open spreadsheet, and entering them again."""

from __future__ import annotations

import contextlib
import functools
import itertools
import re
from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple

import uno
import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.lang import IllegalArgumentException
from com.sun.star.table import CellAddress
from com.sun.star.uno import RuntimeException
from gamma_xl_calc.calls import SERVICE, called, respell

_FORMULA_CELLS = 16
_CONTENT = 1 | 2 | 4 | _FORMULA_CELLS
"""Numbers, dates, text and formulas, as bits of com.sun.star.sheet.CellFlags."""
_LONG_ARRAY = 1_000
"""In rows. The workbooks of release 0.3.0 hold the data, as read, in such an array."""
_WARNING = 2
_PASSING_NAME = "gamma_xl_passing_name"
_TABLE_PART = re.compile(r'"[^"]*"|(?<=\w)\[#(all|data)\]')
_PREFIX = f"{SERVICE.upper()}."


class Entry(NamedTuple):
    """A formula in a cell, or in the cells of an array."""

    sheet: Any
    row: int
    column: int
    """From 0, as everywhere in UNO."""
    formula: str
    is_array: bool

    def cells(self) -> Any:
        cell = self.sheet.getCellRangeByPosition(self.column, self.row, self.column, self.row)
        cursor = self.sheet.createCursorByRange(cell)
        if self.is_array:
            cursor.collapseToCurrentArray()
        return cursor

    def now(self) -> Entry:
        return entry_at(self.sheet, self.row, self.column)

    def clear(self) -> None:
        self.cells().clearContents(_CONTENT)

    def resize(self, height: int, width: int) -> bool:
        """Give an array this size, unless another cell or the sheet's edge is in the way. Whether it did."""
        right, bottom = self.column + width - 1, self.row + height - 1
        if bottom >= self.sheet.Rows.Count or right >= self.sheet.Columns.Count:
            return False
        new = self.sheet.getCellRangeByPosition(self.column, self.row, right, bottom)
        own = self.cells().RangeAddress
        for at in new.queryContentCells(_CONTENT).RangeAddresses:
            if at.EndRow > own.EndRow or at.EndColumn > own.EndColumn:
                return False
        self.clear()
        new.setArrayFormula(self.formula)
        return True

    def enter(self, formula: str) -> None:
        if self.is_array:
            is_reopened = unprotect(self.sheet)
            self.cells().setArrayFormula(formula)
            if is_reopened:
                self.sheet.protect("")
        else:
            self.sheet.getCellByPosition(self.column, self.row).setFormula(formula)


def unprotect(sheet: Any) -> bool:
    """Lift a protection that has no password. Whether there was one."""
    if sheet.isProtected():
        with contextlib.suppress(IllegalArgumentException):
            sheet.unprotect("")
            return True
    return False


def entry_at(sheet: Any, row: int, column: int) -> Entry:
    text = sheet.getCellByPosition(column, row).getFormula()
    is_array = text.startswith("{=")
    return Entry(sheet, row, column, text[1:-1] if is_array else text, is_array)


def matching(sheet: Any, pattern: str) -> Any:
    """The blocks of formulas whose text, in the user's language, has a match of `pattern`."""
    formulas = sheet.queryContentCells(_FORMULA_CELLS)
    if not formulas.Count:
        return ()
    _without_long_arrays(sheet, formulas)
    search = formulas.createSearchDescriptor()
    search.SearchRegularExpression, search.SearchString = True, pattern
    search.setPropertyValue("SearchFiltered", True)  # Rows that a filter hides calculate too.
    return formulas.findAll(search) or ()


def _without_long_arrays(sheet: Any, formulas: Any) -> None:
    """Keep only the first cell of one that ends the sheet's formulas, since each cell repeats its text."""
    area = formulas.getByIndex(formulas.Count - 1).RangeAddress
    if area.EndRow - area.StartRow < _LONG_ARRAY:
        return
    first = entry_at(sheet, area.StartRow, area.StartColumn)
    # Calc may give an array the size of its result, so only its first cell can be relied on.
    array = entry_at(sheet, area.EndRow, area.EndColumn).cells().RangeAddress
    if (array.StartRow, array.StartColumn) == (first.row, first.column):
        formulas.removeRangeAddress(area)
        formulas.addRangeAddress(sheet.getCellByPosition(first.column, first.row).RangeAddress, False)


def entries(document: Any, names: Collection[str]) -> Iterator[Entry]:
    """The formulas whose text holds one of `names`. Nothing is calculated."""
    for sheet in document.Sheets:
        in_arrays: set[tuple[int, int]] = set()
        for block in matching(sheet, "|".join(names)):
            corner = block.RangeAddress
            for row, texts in enumerate(block.getFormulaArray(), corner.StartRow):
                for column, text in enumerate(texts, corner.StartColumn):
                    if text.startswith("="):
                        yield Entry(sheet, row, column, text, False)
                    elif text.startswith("{=") and (row, column) not in in_arrays:
                        array = Entry(sheet, row, column, text, True).cells().RangeAddress
                        in_arrays.update(positions(array))
                        yield Entry(sheet, array.StartRow, array.StartColumn, text[1:-1], True)


def positions(area: Any) -> Iterator[tuple[int, int]]:
    rows, columns = range(area.StartRow, area.EndRow + 1), range(area.StartColumn, area.EndColumn + 1)
    return itertools.product(rows, columns)


def reenter(document: Any, names: Collection[str]) -> bool:
    """Bind calls that came from another program to the add-in. Whether the document has any of ours."""
    calling = [entry for entry in entries(document, names) if called(entry.formula, names)]
    scopes = [document.NamedRanges, *(sheet.NamedRanges for sheet in document.Sheets)]
    defined = [name for scope in scopes for name in scope if called(name.Content, names)]
    for name in defined:
        if (content := _bound(name.Content, names)) != name.Content:
            name.Content = content
    if any(_bound(entry.formula, names) != entry.formula for entry in calling):
        _compile_again(document)
        for entry in calling:
            # A compiled array has lost its size, and would be saved with that of its next result. Asking for
            # its cells before then makes Calc measure it.
            entry.cells()
    for entry in map(Entry.now, calling):
        if (formula := _bound(entry.formula, names)) != entry.formula:
            entry.enter(formula)
            if entry.is_array and entry.now() == entry:
                text = (
                    f"Some array formulas on {entry.sheet.Name} cannot calculate, because the sheet has a "
                    "password. Remove it, save, and open the file again."
                )
                when_idle(functools.partial(warn, document, text))  # It has no window yet.
    return bool(calling or defined)


def _compile_again(document: Any) -> None:
    """After any change of the names, Calc looks up unknown functions again. That binds the bare calls."""
    if not document.NamedRanges.hasByName(_PASSING_NAME):
        document.NamedRanges.addNewByName(_PASSING_NAME, "0", CellAddress(), 0)
        document.NamedRanges.removeByName(_PASSING_NAME)


def service(name: str) -> Any:
    context = uno.getComponentContext()
    return context.ServiceManager.createInstanceWithContext(f"com.sun.star.{name}", context)


def when_idle(action: Callable[[], None]) -> None:
    service("awt.AsyncCallback").addCallback(_Callback(action), None)


class _Callback(unohelper.Base, XCallback):
    def __init__(self, action: Callable[[], None]) -> None:
        self.action = action

    def notify(self, _data: Any) -> None:
        self.action()


def warn(document: Any, text: str) -> None:
    """Show a bar above the sheet, unless one of ours is there already."""
    with contextlib.suppress(RuntimeException):  # It is hidden, or has been closed since.
        window = document.getCurrentController()
        if window is not None and not window.hasInfobar(SERVICE):
            window.appendInfobar(SERVICE, "gamma_xl", text, _WARNING, (), True)


def _bound(formula: str, names: Collection[str]) -> str:
    """Calc 7.4 takes `Table[#All]` for an unknown name, and understands `Table[[#All]]`."""
    formula = _TABLE_PART.sub(lambda match: f"[[#{match[1].title()}]]" if match[1] else match[0], formula)
    return respell(formula, names, _PREFIX)


@contextlib.contextmanager
def unnoticed(document: Any) -> Iterator[None]:
    """Changes that are not the user's: allowed in a read-only document, not undone, and no reason to save."""
    was_modified, could_change = document.isModified(), document.IsChangeReadOnlyEnabled
    document.IsChangeReadOnlyEnabled = True
    document.UndoManager.lock()
    document.addActionLock()
    try:
        yield
    finally:
        document.removeActionLock()
        document.UndoManager.unlock()
        document.IsChangeReadOnlyEnabled = could_change
        if not was_modified:
            document.setModified(False)
