"""Calculating a workbook: formualizer orders and evaluates the formulas; results are laid out here."""

from __future__ import annotations

import contextlib
import datetime
import functools
import gc
import marshal
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import formualizer

from gamma_xl.cells import errors
from gamma_xl.cells.errors import CellError
from gamma_xl.cells.values import Rows, as_rows
from gamma_xl.core.errors import NoAnswer
from gamma_xl.hosts.addresses import Area, Position
from gamma_xl.hosts.calculation import (
    Calculation,
    Outcome,
    calls_ours,
    collapsed,
    explained,
    shown_formula,
    spill_error,
    wanted_area,
)
from gamma_xl.hosts.embedded import functions
from gamma_xl.hosts.embedded.doubts import IN_A_CIRCLE, OF_FAILURES, refusals
from gamma_xl.hosts.embedded.graph import Graph
from gamma_xl.hosts.embedded.patterns import Patterns
from gamma_xl.hosts.embedded.references import References
from gamma_xl.hosts.embedded.syntax import CannotCalculate
from gamma_xl.hosts.embedded.translate import Translator
from gamma_xl.hosts.embedded.values import filling, from_engine, new_workbook, set_cells, to_engine
from gamma_xl.hosts.invoke import as_date, as_duration, invoke
from gamma_xl.hosts.xlsx import Book, EntryMode, FormulaCell, read_book

_MAX_PASSES = 100
"""A result that spills reaches its readers in the next pass, so this bounds a chain of spills."""
_MAX_WAVES = 20
"""Each takes a walk through the formulas that are left. A template needs about half as many."""
_NOT_YET: Rows = [[0.0]]
"""The result of a formula that has not been evaluated."""
_PLAIN_MARSHAL = 2
"""The version that gives equal values the same bytes. `repr` is slow over a table's numbers."""


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Ranges are many short lists with no cycles, which the collector would only walk again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def calculate(path: str | os.PathLike[str]) -> Calculation:
    """Calculate every formula of an xlsx file afresh. The file is only read."""
    book = read_book(path)
    try:
        return _Evaluation(book).calculate()
    except (formualizer.ExcelEvaluationError, formualizer.FormualizerHostError, RuntimeError) as error:
        cause = " ".join(str(error).split())[:120]
        raise NoAnswer(f"the embedded engine failed ({cause})", "try --engine libreoffice") from error


@dataclass
class _State:
    """A formula during the calculation."""

    cell: FormulaCell
    translator: Translator
    code: str = ""
    """As the engine has it."""
    rows: Rows = field(default_factory=lambda: _NOT_YET)
    errors: dict[tuple[str, CellError], None] = field(default_factory=dict)
    """Those of our formulas' errors that its latest evaluation met, in order."""
    shown: dict[Position, Any] = field(default_factory=dict)
    """Its cells other than the first."""
    laid_out: Rows = field(default_factory=lambda: _NOT_YET)
    """The `rows` from which `shown` was made."""
    blocked: CellError | None = None
    doubt: CannotCalculate | None = None
    """Why it cannot be calculated."""
    misread: CannotCalculate | None = None
    """The same, for the values of its latest evaluation only."""

    @property
    def area(self) -> Area:
        size = (1, 1) if self.blocked else (len(self.rows), len(self.rows[0]))
        return wanted_area(self.cell, *size)

    def any_doubt(self) -> CannotCalculate | None:
        errors = (cell for row in self.rows for cell in row if type(cell) is CellError)
        return self.doubt or self.misread or next(filter(None, map(OF_FAILURES.get, errors)), None)


class _Evaluation:
    def __init__(self, book: Book) -> None:
        self.book, self.references, self.patterns = book, References(book), Patterns()
        self.extent = _extent(book)
        self.sheets = list(book.sheets.values())
        self.states = [
            _State(cell, Translator(book, self.references, cell, number, self.extent))
            for number, cell in enumerate(book.formulas())
        ]
        self.by_corner = {(state.cell.area.sheet, state.cell.area.corner): state for state in self.states}
        self.arrays = [state for state in self.states if state.cell.entry is not EntryMode.PLAIN]
        self.met: dict[int, dict[tuple[str, CellError], None]] = {}
        self.misread: dict[int, CannotCalculate] = {}
        self.answered: dict[tuple[str, bytes], Any] = {}
        """Our formulas' results by their calls, which the engine repeats within a pass and in the next."""
        date_system = "1904" if book.epoch.year == 1904 else "1900"
        self.engine = new_workbook(date_system)
        self.engine.set_deterministic_clock(datetime.datetime.now().replace(tzinfo=datetime.UTC))
        self.engine.register_function("XL_EACH", functools.partial(functions.each, date_system))
        self.engine.register_function("XL_DIGITS", functions.to_15_digits)
        self.engine.register_function("XL_GUARD", self._guard)
        self.engine.register_function("XL_KEEP", self._keep)
        self.engine.register_function("XL_CALL", self._call)
        self.engine.register_function("XL_SPILLED", self._spilled)
        self.engine.register_function("XL_OFFSET", self._offset)
        self.engine.register_function("XL_ADDRESS", self._address)

    def calculate(self) -> Calculation:
        for sheet in self.sheets:
            name = self.references.engine_sheets[sheet.name]
            self.engine.add_sheet(name)
            set_cells(self.engine, name, sheet.constants)
        for state in self.states:
            self._translate(state)
        # The engine does not know that an array fills its further cells, and would evaluate their readers in
        # every pass. So those are held back until the cells are there.
        reads = [state.translator.reads for state in self.states]
        for wave in Graph([state.cell.area for state in self.states], reads).waves(_MAX_WAVES):
            for state in (self.states[number] for number in sorted(wave)):
                self.engine.set_formula(*self._place(state), state.code)
            self._evaluate()
        self._settle()
        self._list_errors()
        return self._results()

    def _enter_again(self, state: _State) -> None:
        self._translate(state)
        self.engine.set_formula(*self._place(state), state.code)

    def _translate(self, state: _State) -> None:
        number = state.translator.number
        state.translator = Translator(self.book, self.references, state.cell, number, self.extent)
        try:
            state.code = f"=XL_KEEP({number},{self.patterns.translate(state.translator)})"
        except CannotCalculate as doubt:
            state.code, state.doubt = "=#N/A", doubt

    def _place(self, state: _State) -> tuple[str, int, int]:
        """A formula's sheet, row and column in the engine."""
        area = state.cell.area
        return self.references.engine_sheets[area.sheet], area.top, area.left

    def _settle(self) -> None:
        """Evaluate until the arrays stand still."""
        for _ in range(_MAX_PASSES):
            if not (changed := self._evaluate()):
                break
        for state in changed:
            state.doubt = IN_A_CIRCLE
        for state in self.states:
            self._note_failure(state)

    def _evaluate(self) -> list[_State]:
        """One pass over all that is out of date. Gives the arrays whose further cells changed."""
        self.engine.evaluate_all()
        for state in self.arrays:
            self._note_failure(state)
        spills: list[Area] = []
        if changed := [state for state in self.arrays if self._lay_out(state, spills)]:
            self._widen(spills)
        return changed

    def _note_failure(self, state: _State) -> None:
        """Some errors end an evaluation before `_keep` is reached."""
        value = from_engine(self.engine.get_value(*self._place(state)))
        if isinstance(value, CellError) and not state.blocked:
            kept = state.rows[0][0]
            if not isinstance(kept, CellError) or kept.code != value.code:
                state.rows = [[value]]

    def _lay_out(self, state: _State, spills: list[Area]) -> bool:
        """Put an array's further cells on the sheet. Whether anything changed."""
        area = wanted_area(state.cell, len(state.rows), len(state.rows[0]))
        blocked = spill_error(self.book, area, spills) if state.cell.entry is EntryMode.SPILLING else None
        was_blocked, state.blocked = state.blocked, blocked
        is_shown = area.size > 1 and not blocked
        if is_shown:
            spills.append(area)
        if blocked != was_blocked:
            self._enter_again(state)
        elif state.rows is state.laid_out:
            return False
        state.laid_out, shown = state.rows, {}
        if is_shown:
            shown = dict(zip(area.positions(), filling(state.rows, area.height, area.width), strict=True))
            for position in shown.keys() & self.book.sheets[area.sheet].formulas.keys():
                del shown[position]
        name, before, state.shown = self.references.engine_sheets[area.sheet], state.shown, shown
        stale = [at for at in before | shown if not _same(before.get(at), shown.get(at))]
        taken = {at for at in before.keys() - shown if any(map(Area.at(area.sheet, at).overlaps, spills))}
        set_cells(self.engine, name, {at: shown.get(at) for at in stale if at not in taken})
        return bool(stale) or blocked != was_blocked

    def _widen(self, spills: list[Area]) -> None:
        """Let whole-column ranges reach results that have spilled beyond the cells in use."""
        outside = [area for area in spills if area.bottom > self.extent[0] or area.right > self.extent[1]]
        readers = [state for state in self.states if state.translator.cut]
        cuts = {area for state in readers for area in state.translator.cut}
        if reached := [area for area in outside if any(map(area.overlaps, cuts))]:
            rows, columns = zip(self.extent, *((area.bottom, area.right) for area in reached), strict=True)
            self.extent = max(rows), max(columns)
            for state in readers:
                self._enter_again(state)

    def _list_errors(self) -> None:
        """GAMMA_ERRORS comes last, and sees none of the errors of passes in which data was still missing."""
        errors.log.clear()
        for state in self.states:
            for name, error in state.errors:
                errors.log.record(name, error)
        if listing := [state for state in self.states if "GAMMA_ERRORS" in state.translator.called]:
            for state in listing:
                self._enter_again(state)
            self._settle()

    def _results(self) -> Calculation:
        doubts = refusals(
            [state.area for state in self.states],
            [state.translator.reads for state in self.states],
            [state.any_doubt() for state in self.states],
        )
        values = {sheet.name: dict(sheet.constants) for sheet in self.sheets}
        results = {}
        for state, doubt in zip(self.states, doubts, strict=True):
            area, refusal = state.area, doubt or state.blocked
            rows = [[refusal]] if refusal else explained(state.rows, [error for _, error in state.errors])
            values[area.sheet] |= dict.fromkeys(state.shown, doubt) if doubt else state.shown
            values[area.sheet][area.corner] = rows[0][0]
            is_ours = calls_ours(self.book, state.cell)
            results[area.key] = Outcome(area, shown_formula(state.cell), collapsed(rows), is_ours)
        return Calculation(values, results, self.book.names)

    def _keep(self, number: float, value: Any) -> Any:
        """Around every formula: keep its whole result, and give the engine the first cell."""
        state = self.states[int(number)]
        rows = as_rows(from_engine(value))
        state.rows = [[0.0 if cell is None else cell for cell in row] for row in rows]
        if not rows[0]:
            state.rows = [[CellError("#CALC!")]]
        state.errors = self.met.pop(int(number), {})
        state.misread = self.misread.pop(int(number), None)
        return to_engine(state.blocked or state.rows[0][0])

    def _call(self, number: float, name: str, *located: Any) -> Any:
        call = name, marshal.dumps(located, _PLAIN_MARSHAL)
        if call not in self.answered or name == "GAMMA_ERRORS":
            pairs = zip(located[::2], located[1::2], strict=True)
            arguments = [self._with_dates(place, from_engine(value)) for place, value in pairs]
            self.answered[call] = invoke(name, arguments)
        result = self.answered[call]
        met = self.met.setdefault(int(number), {})
        met |= {(name, cell): None for row in as_rows(result) for cell in row if isinstance(cell, CellError)}
        return to_engine(result)

    def _with_dates(self, location: str, value: Any) -> Any:
        """The engine hands a date over as a number, which would pass for a time to failure."""
        if not location:
            return None if value == "" else value
        sheet, top, left = map(int, location.split())
        if dates := self.sheets[sheet].dates:
            value = as_rows(value)
            for row, cells in enumerate(value, top):
                for column, cell in enumerate(cells, left):
                    if (row, column) in dates and type(cell) in (float, int):
                        restore = as_duration if dates[row, column] else as_date
                        cells[column - left] = restore(cell, self.book.epoch)
        return value

    def _spilled(self, location: str, first: Any) -> Any:
        """`C2#`. It takes the first cell only so that the engine calculates that before."""
        if location:
            sheet, top, left = map(int, location.split())
            if state := self.by_corner.get((self.sheets[sheet].name, (top, left))):
                return (
                    first if state.blocked or state.cell.entry is EntryMode.PLAIN else to_engine(state.rows)
                )
        return to_engine(CellError("#REF!"))

    def _guard(self, number: float, name: str, *ranges: Any) -> int:
        if reason := functions.misreading(name, ranges):
            self.misread[int(number)] = CannotCalculate(reason)
        return 1

    def _offset(self, number: float, location: str, down: Any, *others: Any) -> Any:
        """Note the cells that an OFFSET reads, and hand back its second argument."""
        sheet, top, left = map(int, location.split())
        with contextlib.suppress(TypeError, ValueError):  # OFFSET itself then gives an error.
            rows, columns, height, width = (int(float(value or 0)) for value in (down, *others))
            area = Area.at(self.sheets[sheet].name, (top + rows, left + columns), height, width)
            self.states[int(number)].translator.reads.append(area)
        return down

    def _address(self, number: float, text: Any, is_a1: Any = True) -> Any:
        """INDIRECT's argument, in the engine's sheet names."""
        state = self.states[int(number)]
        target: Area | str = str(text)
        try:
            if not is_a1 or isinstance(text, list):
                raise CannotCalculate("gives INDIRECT an array or an R1C1 address")
            for _ in range(2):  # An address, or the name of one.
                if isinstance(target, str):
                    target = self.references.resolve(target, state.cell.area)
        except CannotCalculate as doubt:
            state.doubt = doubt
        if isinstance(target, str):
            return text if isinstance(text, dict) else to_engine(CellError("#REF!"))
        state.translator.reads.append(target)
        return self.references.address(target)


def _same(old: Any, new: Any) -> bool:
    return type(old) is type(new) and old == new


def _extent(book: Book) -> Position:
    """The last row and column in use on any sheet."""
    corners = [(cell.area.bottom, cell.area.right) for cell in book.formulas()]
    for sheet in book.sheets.values():
        corners += sheet.constants
    return max((row for row, _ in corners), default=1), max((column for _, column in corners), default=1)
