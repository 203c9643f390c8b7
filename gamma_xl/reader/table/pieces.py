"""Times written with more than a number, as in 400 h, 900 ok or 412:30. Every piece is used, or refused."""

import datetime
from typing import Any

from gamma_xl.cells.values import error_in, show
from gamma_xl.reader.cell.codes import (
    FAILED,
    LEFT,
    RUNNING,
    code_of,
    is_nondetect,
    state_of,
    suggests_survival,
)
from gamma_xl.reader.cell.headers import ENTRY, LOWER, STATUS, TIME, UPPER
from gamma_xl.reader.cell.spelling import duration, is_missing, quantity, rough
from gamma_xl.reader.cell.units import unit_in
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.table.column import Column, joined
from gamma_xl.reader.table.grid import Table
from gamma_xl.reader.words import CELL, HEADER, MONTHS, STATUS_WORDS, UNITS, folded, words_in

_SIGNS: dict[int | None, str] = {FAILED: "", RUNNING: ">", LEFT: "<"}
_IN_AN_HOUR = {"seconds": 3600.0, "minutes": 60.0, "hours": 1.0, "days": 1 / 24}
_FOUR_YEARS = 4 * 365 * 24
"""In hours. A workbook that counts its dates from 1904 adds this to a duration, and nothing says so."""


def with_plain_times(table: Table, choices: Choices) -> tuple[Table, str]:
    """The table with numerals alone for its ages, and the unit that the cells gave, if any."""
    units: dict[str, str] = {}
    for role in (TIME, LOWER, UPPER, ENTRY):
        if role not in table or all(rough(c) is not None or is_missing(c) for c in table[role].sample[:20]):
            continue  # One stray "120 h" further down is named when the numbers are read.
        column = table[role]
        is_durations = duration(column.sample[0])
        if found := _durations(table, column, choices) if is_durations else _quantities(table, column, units):
            table = table.with_cells(role, found[0])
            units |= {_standard(found[1]): found[1]} if found[1] else {}
    return table, next(iter(units.values()), "")


def _standard(unit: str) -> str:
    return UNITS.get(folded(unit), folded(unit))


def _durations(table: Table, column: Column, choices: Choices) -> tuple[list[Any], str] | None:
    """In hours, unless the header gives another unit."""
    found = {cell: duration(cell) for cell in set(column.cells) if not (is_missing(cell) or error_in(cell))}
    spans = {cell: each for cell, each in found.items() if each}
    hours = [each for each, _ in spans.values()]
    if len(spans) < len(found) or (datetime.datetime in column.types and min(hours) >= _FOUR_YEARS):
        return None
    if max(hours) < 24 and not choices.is_settled:
        _check_clock(table, column)
    unit, factor = _unit_of_durations(column)
    new = {c: f"{'<>'[side > 0]}{h * factor:.17e}" if side else h * factor for c, (h, side) in spans.items()}
    return [new.get(cell, cell) for cell in column.cells], unit


def _check_clock(table: Table, column: Column) -> None:
    may_be_clock = column.header.singles <= HEADER["clock"] | HEADER["failed"] | HEADER["filler"]
    if may_be_clock and any(other.holds_dates for other in table.spare):
        problem = f"beside a date, {column.label} may be times of day"
        edit = 'head it "Duration" if it holds lives, or else work out the ages'
        raise table.refusal(None, problem, edit, column=column)


def _unit_of_durations(column: Column) -> tuple[str, float]:
    """The header's unit, and how many of them a duration of 1:00 is. Under minutes, 12:30 is 12.5 of them."""
    words = words_in(column.title)
    unit = next((UNITS[word] for word in words if UNITS.get(word) in _IN_AN_HOUR), "hours")
    is_mm_ss = unit == "minutes" or (words[-2:] == ["mm", "ss"] and not {"h", "hh"} & set(words))
    has_two_parts = (type(c) is str and c.count(":") == 1 for c in column.cells if not is_missing(c))
    return ("minutes", 1.0) if is_mm_ss and all(has_two_parts) else (unit, _IN_AN_HOUR[unit])


def _quantities(table: Table, column: Column, units: dict[str, str]) -> tuple[list[Any], str] | None:
    """Each cell may end in the one unit that all have, and in a status if there is no column for that."""
    parts = {cell: found for cell in dict.fromkeys(column.texts) if (found := quantity(cell))}
    endings = {ending: _ending(ending) for _, ending in parts.values()}
    states = {state for _, state in endings.values()} - {None}
    if "s" in endings and FAILED in states:
        endings["s"] = "", RUNNING
    spelt = {_standard(unit): unit for unit, _ in endings.values() if unit}
    if not parts or (states and STATUS in table) or any(map(_is_no_unit, spelt)):
        return None
    if len(units | spelt) > 1:
        _check_one_unit(table, column, units | spelt)
        return None
    if _are_uneven(column, set(parts), list(endings.values())):
        return None
    signs = {ending: _SIGNS.get(state, "") for ending, (_, state) in endings.items()}
    new = {
        cell: signs[ending] + numeral.removeprefix(signs[ending]) for cell, (numeral, ending) in parts.items()
    }
    return [new.get(cell, cell) for cell in column.cells], next(iter(spelt.values()), "")


def _check_one_unit(table: Table, column: Column, units: dict[str, str]) -> None:
    """Refuse several known units, at the first cell in the last of them. Other words are named later."""
    if all(unit in UNITS.values() or "/" in unit for unit in units):
        problem = f"the times are in different units, {joined(list(map(show, units.values())))}"
        spelt = [_standard(_ending(parts[1])[0]) if (parts := quantity(c)) else "" for c in column.cells]
        last = next(unit for unit in reversed(units) if unit in spelt)
        raise table.refusal(spelt.index(last), problem, "convert them to one", column=column)


def _are_uneven(column: Column, worded: set[str], endings: list[tuple[str, int | None]]) -> bool:
    """Whether only some times have a unit that the header lacks, or say Failed while others say nothing."""
    units, states = zip(*endings, strict=True)
    has_bare = any(rough(cell) for cell in set(column.cells) - worded)
    own = {_standard(unit) for unit in units if unit} - {_standard(unit_in(column.title))}
    return bool(own and (has_bare or not all(units))) or (FAILED in states and (has_bare or not all(states)))


def _ending(text: str) -> tuple[str, int | None]:
    """The unit and the state in the words after a number."""
    first, _, rest = text.partition(" ")
    unit, rest = (
        (first.rstrip(".,"), rest.strip(" ([-")) if first.rstrip(".,").lower() in UNITS else ("", text)
    )
    if text.endswith("+") and text[:-1].strip().lower() in UNITS:
        return text[:-1].strip(), RUNNING
    if text == "S" or not rest:
        return ("", RUNNING) if text == "S" else (unit, None)
    state = LEFT if is_nondetect(rest) else state_of(code_of(rest))
    return (unit, state) if state in _SIGNS else (text, None)


def _is_no_unit(text: str) -> bool:
    """Whether words that every time ends in are a month or a multiplier, or say what became of the units."""
    words = words_in(text)
    if text in CELL["multiplier"]:
        return True
    is_month = text not in UNITS.values() and len(text) > 2 and any(name.startswith(text) for name in MONTHS)
    return is_month or len(words) > 2 or text in STATUS_WORDS["unsure"] or suggests_survival(text)
