"""What recalculating a workbook gives, whichever engine did it."""

import contextlib
import functools
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError

import gamma_xl.udfs  # noqa: F401
from gamma_xl.cells.errors import CellError
from gamma_xl.cells.values import Rows, as_rows
from gamma_xl.hosts.addresses import LAST_COLUMN, LAST_ROW, Area, Position, cell_name
from gamma_xl.hosts.calls import called, respell
from gamma_xl.hosts.xlsx import Book, EntryMode, FormulaCell
from gamma_xl.udfs.declare import FORMULAS

LINKED = "reads another workbook, whose stored values may be stale; paste them as values"
TRY_LIBREOFFICE = "; try --engine libreoffice"

_NOT_CALCULATED = "#NAME? not calculated, because"
_STEM = "GAM"
"""Begins the name of each of our formulas."""
_TEXT = re.compile(r'"[^"]*"')
_WORD = re.compile(r"[\w.\\]+")
_LIKE_OURS = re.compile(r"\bGAMMA_\w+\(", re.IGNORECASE)


@dataclass(frozen=True)
class Outcome:
    """One formula and its result."""

    area: Area
    """The cells that show it."""
    formula: str
    value: Any
    """One value, or rows: all of the result, even where `area` is too small for it."""
    is_ours: bool
    """Whether it calls one of this package's formulas."""

    @property
    def errors(self) -> list[CellError]:
        """The different errors in the result."""
        cells = (cell for row in as_rows(self.value) for cell in row)
        return list(dict.fromkeys(cell for cell in cells if isinstance(cell, CellError)))


@dataclass(frozen=True)
class Calculation:
    values: dict[str, dict[Position, Any]]
    """Every cell that is not blank, by sheet and (row, column). Dates are serial numbers."""
    results: dict[str, Outcome]
    """Every formula, by its first cell (`Sheet!C2`), in the order of sheets and rows."""
    names: dict[tuple[str | None, str], str]
    """As in `Book`."""


def calls_ours(book: Book, cell: FormulaCell) -> bool:
    """Whether a formula calls one of ours, itself or through defined names. A misspelt one counts."""
    if _STEM not in cell.text.upper() and _STEM not in book.definitions:
        return False
    texts, seen = [cell.text], set[str]()
    for text in texts:
        is_ours, words = _scanned(text)
        if is_ours:
            return True
        for word in words - seen if book.names else ():
            seen.add(word)
            if definition := book.names.get((cell.area.sheet, word), book.names.get((None, word))):
                texts.append(definition)
    return False


@functools.lru_cache(maxsize=1024)
def _scanned(formula: str) -> tuple[bool, set[str]]:
    """Whether it calls one of ours itself, and its words. Defined names bring the same texts many times."""
    code = _TEXT.sub("", formula).upper()
    is_ours = _STEM in code and bool(called(code, FORMULAS) or _LIKE_OURS.search(code))
    return is_ours, set(_WORD.findall(code))


def shown_formula(cell: FormulaCell) -> str:
    """The formula as a user would type it in this cell."""
    text = "=" + (respell(cell.text, FORMULAS) if _STEM in cell.text.upper() else cell.text)
    if cell.shift != (0, 0):
        with contextlib.suppress(TokenizerError, TranslatorError):
            return Translator(text, "A1").translate_formula(row_delta=cell.shift[0], col_delta=cell.shift[1])
    return text


def not_calculated(source: str, reason: str) -> CellError:
    return CellError(f"{_NOT_CALCULATED} {source} {reason}")


def is_not_calculated(value: Any) -> bool:
    return isinstance(value, CellError) and value.startswith(_NOT_CALCULATED)


def collapsed(rows: Rows) -> Any:
    """A result of one cell as that cell."""
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def explained(rows: Rows, known: list[CellError]) -> Rows:
    """Give bare error values the messages of the `known` errors with their codes.

    Where the latest of those are as many as the values, they go in order; otherwise the last serves for all.
    """
    bare = [cell for row in rows for cell in row if isinstance(cell, CellError) and not cell.message]
    if not bare:
        return rows
    messages: dict[str, Iterator[CellError]] = {}
    for code in set(bare):
        own, count = [error for error in known if error.code == code] or [code], bare.count(code)
        messages[code] = iter(own[-count:]) if len(own) >= count else itertools.repeat(own[-1])
    return [
        [next(messages[cell]) if isinstance(cell, CellError) and cell in messages else cell for cell in row]
        for row in rows
    ]


def wanted_area(cell: FormulaCell, height: int, width: int) -> Area:
    """The cells that would show a result of this size."""
    if cell.entry is EntryMode.SPILLING:
        return Area.at(cell.area.sheet, cell.area.corner, height, width)
    return cell.area


def spill_error(book: Book, area: Area, other_spills: list[Area]) -> CellError | None:
    """Why a result cannot spill over `area`, if it cannot."""
    if area.size == 1:
        return None
    if area.bottom > LAST_ROW or area.right > LAST_COLUMN:
        return CellError("#SPILL! the result would run off the sheet; move the formula")
    sheet = book.sheets[area.sheet]
    needs = f"#SPILL! the result needs {area.a1}, but"
    for position in itertools.islice(area.positions(), 1, None):
        if position in sheet.constants or position in sheet.formulas:
            return CellError(f"{needs} {cell_name(position)} is not empty; clear it or move the formula")
    for other in [*sheet.merged, *(table.area for table in book.tables.values()), *other_spills]:
        if area.overlaps(other):
            return CellError(f"{needs} {other.a1} is merged, a table or another result; move the formula")
    return None
