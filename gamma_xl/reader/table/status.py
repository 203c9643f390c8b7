"""What became of each unit, from its status cell, the header over it and the user's own codes."""

import re
from typing import Any

import numpy as np

from gamma_xl.cells.values import error_in, is_date, show
from gamma_xl.core.errors import GammaError
from gamma_xl.reader.advice import Way, way
from gamma_xl.reader.cell.codes import (
    ANSWERS,
    BLANK,
    FAILED,
    FLAGS,
    INITIALS,
    LEFT,
    NOTHING,
    PLAIN,
    RUNNING,
    SIGNS,
    STANDARD,
    code_of,
    is_nondetect,
    state_of,
    suggests_survival,
)
from gamma_xl.reader.cell.headers import (
    STATUS,
    VERDICT,
    header,
    is_neutral,
    one_means,
    yes_means,
)
from gamma_xl.reader.choices import BLANK_CODE, Choices
from gamma_xl.reader.table.column import Column, joined
from gamma_xl.reader.table.grid import Table
from gamma_xl.reader.words import CELL, STATUS_WORDS, folded

_NO_MODES = (
    NOTHING | ANSWERS | STATUS_WORDS["unsure"] | STATUS_WORDS["upkeep"] | CELL["unknown"] | {BLANK_CODE}
)
"""Among failure modes, these leave open whether the unit failed."""
_MODE = re.compile(r".{3,}|[abde]|[a-z]?[1-9]\d?")
"""A mode's name, or a letter or number that is no usual mark of a survivor."""
_LEGENDS = (
    re.compile(r"(?P<code>\b\d)\s*(?:[=:]|\bif\b|\bfor\b)\s*(?P<word>[a-z][a-z -]*)"),
    re.compile(r"(?P<word>[a-z][a-z -]*)[=:]\s*(?P<code>\d\b)"),
)


def meanings(title: str, codes: set[str], *, is_argument: bool = False) -> dict[str, int]:
    """The state of each of a column's codes that is certain under its header."""
    found = header(title)
    known = {code: state for code in codes if (state := state_of(code))}
    yes, one = yes_means(found), one_means(found)
    if codes & set(SIGNS) and codes <= {*SIGNS, BLANK_CODE}:
        return SIGNS | {BLANK_CODE: FAILED}
    if (present := codes - {BLANK_CODE}) in INITIALS:
        (negative,), (positive,) = present & {"no", "f"}, present - {"no", "f"}
        return _pair(positive, negative, yes) if yes else {}
    if yes:
        known |= _pair("yes", "no", yes)
    if yes == RUNNING and found.says_censored:
        known["none"] = FAILED
    if not title or (is_argument and is_neutral(found)):
        one = one or FAILED
    if legend := _legend(folded(title[:200]), yes):
        return known | legend
    has_unread_legend = re.search(r"\b[012]\b", re.sub(r"\b[01]\s*(/|,|-|or)\s*[01]\b", "", title))
    return known | _pair("1", "0", one) if one and not has_unread_legend else known


def plain_states(column: Column) -> np.ndarray:
    """Each row's state, as far as it is certain; elsewhere BLANK."""
    known = meanings(column.title, column.codes)
    states = {cell: known.get(code_for(cell), BLANK) for cell in set(column.cells)}
    return np.array([states[cell] for cell in column.cells])


def modes_in(title: str, codes: set[str]) -> set[str]:
    """The codes that name a failure's mode, if the header is about modes."""
    if not header(title).names_modes:
        return set()
    named = (c for c in codes - _NO_MODES if _MODE.fullmatch(c) and state_of(c) in (None, FAILED))
    return {code for code in named if not (suggests_survival(code) or _NO_MODES & set(code.split()))}


def _pair(code: str, opposite: str, state: int) -> dict[str, int]:
    return {code: state, opposite: RUNNING if state == FAILED else FAILED}


def _legend(title: str, yes: int | None) -> dict[str, int]:
    """The codes that a header explains, as "Status (1 = censored)" does."""
    words = PLAIN | {"ok": RUNNING} | (_pair("yes", "no", yes) if yes else {})
    for pattern in _LEGENDS:
        found = {m["code"]: words.get(code_of(m["word"].strip())) for m in pattern.finditer(title)}
        legend = {code: state for code, state in found.items() if state}
        if len(legend) == 1 and set(found) <= FLAGS:
            ((code, state),) = legend.items()
            if state in (FAILED, RUNNING):
                return _pair(code, str(1 - int(code)), state)
        if legend:
            return legend
    return {}


def chosen_codes(choices: Choices) -> dict[str, int]:
    sorts = {FAILED: choices.failed, RUNNING: choices.suspended, LEFT: choices.left}
    return {code_for(code): state for state, codes in sorts.items() for code in codes}


def code_for(value: Any) -> str:
    """The code of a cell, or of what the user typed for one."""
    value = value.strip() if type(value) is str else value
    return BLANK_CODE if value in (None, "") else code_of(value)


def read_states(table: Table, whole: Table, choices: Choices) -> np.ndarray | None:
    """Each row's state, or None without a status column. `whole` is the table before any selection."""
    if STATUS not in table:
        return None
    column = table[STATUS]
    source = whole.get(STATUS) or column
    codes = {cell: code_for(cell) for cell in dict.fromkeys(source.cells) if not error_in(cell)}
    known = meanings(column.title, set(codes.values()), is_argument=choices.is_argument)
    if choices.codes and column.number > 0:
        known = _with_chosen(table, set(codes.values()), known, choices)
    elif modes := modes_in(column.title, set(codes.values())):
        known = _with_modes(column, modes, known, choices)
    states = {None: BLANK} | {cell: known[code] for cell, code in codes.items() if code in known}
    try:
        return np.frombuffer(bytes(map(states.__getitem__, column.cells)), np.uint8)
    except KeyError:
        index = next(index for index, cell in enumerate(column.cells) if cell not in states)
        raise _unknown(table, index, known, choices) from None


def _with_modes(column: Column, modes: set[str], known: dict[str, int], choices: Choices) -> dict[str, int]:
    """A unit with a mode failed. Survivors are marked as such or, if the user chose the column, have none."""
    if any(len(code) > 2 and PLAIN.get(code) == RUNNING for code in known):
        return known | dict.fromkeys(modes, FAILED)
    if choices.columns.get(STATUS) and RUNNING not in known.values():
        no_mode = NOTHING - STATUS_WORDS["cause_unknown"] - {"?"} | {BLANK_CODE}
        if column.codes & no_mode or not column.filled.all():
            return known | dict.fromkeys(modes, FAILED) | dict.fromkeys(no_mode, RUNNING)
    return known


def _with_chosen(table: Table, codes: set[str], usual: dict[str, int], choices: Choices) -> dict[str, int]:
    """The user's own codes. If only one sort is given, what is left over is the other sort."""
    column, chosen = table[STATUS], chosen_codes(choices)
    is_one_sort = not (choices.failed and choices.suspended)
    doubted = _overruled(codes, usual, choices)
    known = {code: state for code, state in usual.items() if code not in doubted} | chosen
    rest = codes - known.keys()
    if not chosen.keys() & codes:
        _check_absent(table, choices, rest - {BLANK_CODE} if choices.others_running else rest, codes)
    if choices.others_running:
        return dict.fromkeys(codes, RUNNING) | chosen
    other = RUNNING if choices.failed else FAILED
    # Modes, dates and notes take many values, but in a status a third code or a blank needs explaining.
    is_status = column.header.role in (STATUS, VERDICT) and (
        column.header.sense != FAILED or column.holds_numbers
    )
    if (is_status or codes == {*FLAGS, BLANK_CODE}) and BLANK_CODE not in chosen:
        rest -= {BLANK_CODE} if other in map(known.get, codes) else set()
        is_one_sort &= len({code for code in rest if not state_of(code)}) <= 1
    return known | dict.fromkeys(rest, other) if is_one_sort else known


def _overruled(codes: set[str], usual: dict[str, int], choices: Choices) -> set[str]:
    """The codes that lose their usual meaning beside the user's own."""
    flags = FLAGS | ANSWERS
    keeps_flags = not (choices.failed or chosen_codes(choices).keys() & flags) and (
        codes >= FLAGS or codes >= ANSWERS
    )
    overruled = {BLANK_CODE} if keeps_flags else {BLANK_CODE, *flags}
    if choices.failed and not choices.suspended:  # Beside the one mode that is named, "cracked" is another.
        overruled |= {code for code in usual if usual[code] == FAILED and code not in STANDARD}
    return overruled


def _check_absent(table: Table, choices: Choices, rest: set[str], codes: set[str]) -> None:
    """Refuse codes that no row has, where they are mistyped or belong to another column."""
    column, missing = table[STATUS], show(choices.codes[0])
    for other in [] if choices.is_settled else table.spare:
        if (chosen_codes(choices).keys() - FLAGS - {BLANK_CODE}) & other.codes and other.words:
            problem = f"{missing} is under {other.label}, but the status is {column.label}"
            raise table.refusal(None, problem, "give that column as the status", way(status=other))
    has_failures = any(state_of(code) == FAILED or code == "1" for code in codes)
    if len(rest) > 1 or (choices.others_running and (rest or has_failures)):
        there = joined([show(cell) for cell in column.spellings.values()])
        raise table.refusal(
            0, f"no status is {missing}: there are {there}", "correct the code", column=column
        )


def coding_ways(column: Column, unknown: list[Any], **settings: Any) -> list[Way]:
    """The ways to say what the `unknown` cells of a status column mean. A blank is None."""
    cells = [*column.spellings.values(), *([] if column.filled.all() else [None])]
    if below := [cell for cell in unknown if type(cell) is str and is_nondetect(cell)]:
        return [way("if that means below the value", **settings, left=below)]
    if column.header.is_about_detection and len(cells) == 2:
        return below_ways(cells, **settings)
    empty = [_said(cell) for cell in cells if cell is None or code_of(cell) in NOTHING]
    if empty and len(cells) > 2 and column.header.sense == FAILED and not column.holds_numbers:
        return [way("if those are the survivors", **settings, suspended=empty)]
    if len(cells) == 2 and (len(unknown) == 2 or None in cells):
        first, second = sorted(cells, key=lambda cell: cell is None)
        return [_if_failed(first, second, settings), _if_failed(second, first, settings)]
    if len(unknown) == 1:
        return _ways_for_one(column, unknown[0], settings)
    return [way("for each code, as it applies", **settings, failed=..., suspended=..., left=...)]


def _ways_for_one(column: Column, cell: Any, settings: dict[str, Any]) -> list[Way]:
    """Naming one failure makes survivors of the everyday words for failure, so they are named with it."""
    others = [c for code, c in column.spellings.items() if code not in STANDARD and state_of(code) == FAILED]
    return [
        way("if it means still running", **settings, suspended=[cell]),
        way("if it means failed", **settings, failed=[cell, *others]),
    ]


def _if_failed(cell: Any, other: Any, settings: dict[str, Any]) -> Way:
    """The way in which one of two codes means failed. If the other is F, it must be named too."""
    suspended = [other] if STANDARD.get(code_for(other)) == FAILED else []
    return way(f"if {show(cell)} means failed", **settings, failed=_said(cell), suspended=suspended)


def below_ways(cells: list[Any], **settings: Any) -> list[Way]:
    """For each of these cells, the way in which it marks the values below a limit."""
    return [way(f"if {show(cell)} means below the value", **settings, left=_said(cell)) for cell in cells]


def _said(cell: Any) -> Any:
    return BLANK_CODE if cell is None else cell


def _unknown(table: Table, index: int, known: dict[str, int], choices: Choices) -> GammaError:
    column = table[STATUS]
    cell = column.cells[index]
    if error_in(cell):
        return table.refusal(index, f"the status is {show(cell)}"[:150], "mend that cell", column=column)
    code, codes = code_of(cell), column.codes
    if code in FLAGS | ANSWERS or (code == "2" and codes <= {"1", "2"}):
        coding = "yes/no" if code in ANSWERS else "1/2" if codes == {"1", "2"} or code == "2" else "0/1"
        problem = f"is ambiguous: in a {coding} coding under {column.label}, either may mean failed"
        unknown = list(column.spellings.values())
    else:
        problem = "is not known"
        unknown = [cell for code, cell in column.spellings.items() if code not in known]
    edit = "use F if failed and S if still running, or give GAMMA_DATA failed_codes"
    ways, is_measured = coding_ways(column, unknown or [cell]), table.times[0].holds_substance
    if is_measured or column.header.is_about_detection or any(is_nondetect(str(c)) for c in unknown):
        edit = 'under "Status", use Left for a value below its limit and F for a measured one'
    if is_measured and len(unknown) == 2:
        ways = below_ways(unknown)
    if choices.codes:
        ways = [way("for each code, as it applies", failed=..., suspended=..., left=...)]
    problem = f"the status is {show(cell)}" if is_date(cell) else f"the status {show(cell)} {problem}"
    return table.refusal(index, problem, edit, *ways, column=column)
