"""Ages from the dates on which units started, failed and were removed."""

import datetime
import math
import re
from functools import partial
from itertools import compress, repeat
from typing import Any

import numpy as np

from gamma_xl.cells.values import error_in, show
from gamma_xl.core.types import Array
from gamma_xl.reader.advice import Unclear, Way, way
from gamma_xl.reader.cell.codes import BLANK, FAILED, NOTHING, RUNNING, code_of, state_of
from gamma_xl.reader.cell.headers import DATE, DATE_ROLES, REMOVAL_DATE, TIME
from gamma_xl.reader.cell.spelling import DAY_ZERO, rough
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.table.grid import Table
from gamma_xl.reader.words import CELL, MONTHS, folded, words_in

DAYS_IN = {"hours": 1 / 24, "days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
ORDERS = {"dmy": "day", "mdy": "month", "ymd": "year"}
"""The orders of a date's parts, and what comes first in each."""

_LAST_DAY = 2_958_465
"""The serial number of 9999-12-31."""
_FIRST_REAL_DAY = 20_000
"""The serial number of a day in 1954."""
_OTHER_ZEROS = 2, 1462, 25_569
"""Those of 1 January in 1900, 1904 and 1970."""
_GENERATION = 30 * DAYS_IN["years"]
_WHOLE_DAY = 1 - 1e-9
"""A bare date takes in all of that day."""
_CLOCK = re.compile(r"[ t,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|([+-]\d\d):?(\d\d))?$")
_WRITE = "write it as 2024-03-31"


def spellings(cell: Any) -> dict[str, float]:
    """A date's serial number in each order of day, month and year in which it makes sense."""
    if type(cell) is float and 0 <= cell <= _LAST_DAY:
        return dict.fromkeys(ORDERS, cell)
    if isinstance(cell, datetime.date):
        time = cell.time() if isinstance(cell, datetime.datetime) else datetime.time()
        clock = 3600 * time.hour + 60 * time.minute + time.second
        return dict.fromkeys(ORDERS, (86_400 * (cell.toordinal() - DAY_ZERO.toordinal()) + clock) / 86_400)
    number = (
        0.0 if cell in (datetime.time(), datetime.timedelta()) else None if error_in(cell) else rough(cell)
    )
    if number is None:
        return _from_text(cell) if type(cell) is str and len(cell) < 60 else {}
    if 19_000_000 < number < 22_000_000 and number.is_integer():
        return _from_text(f"{number // 10_000:.0f}-{number // 100 % 100:.0f}-{number % 100:.0f}")
    return dict.fromkeys(ORDERS, number) if 0 <= number <= _LAST_DAY and str(cell)[0] not in "<>" else {}


def _from_text(text: str) -> dict[str, float]:
    text, part_of_day = _without_clock(folded(text))
    parts = [part for part in re.findall(r"[a-z]+|[0-9]+", text) if part not in CELL["date_filler"]]
    numbers = [_month(part) if part.isalpha() else int(part) for part in parts]
    if len(parts) != 3 or sum(map(str.isalpha, parts)) > 1:
        return {}
    found = {}
    for order, own in _orders_of(parts, text).items():
        year, month, day = (numbers[own.index(letter)] for letter in "ymd")
        year += 0 if len(parts[own.index("y")]) > 2 or year < 0 else 1900 if year > 68 else 2000
        try:
            found[order] = (datetime.datetime(year, month, day) - DAY_ZERO).days + part_of_day
        except (ValueError, OverflowError):
            continue
    return found


def _without_clock(text: str) -> tuple[str, float]:
    """A date's text without its time of day, and that time in days. With a zone, it is taken to UTC."""
    if not (clock := _CLOCK.search(text)):
        return text, 0.0
    hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
    hour -= int(clock[5] or 0)
    minutes = int(clock[2]) - int((clock[5] or "+")[0] + (clock[6] or "0"))
    return text[: clock.start()], (hour + minutes / 60 + float(clock[3] or 0) / 3600) / 24


def _month(name: str) -> int:
    """The number of the one month whose name begins so, or -1."""
    months = {month for full, month in MONTHS.items() if len(name) > 2 and full.startswith(name)}
    return months.pop() if len(months) == 1 else -1


def names_period(text: str) -> bool:
    """Whether it holds the name of a month, or a year."""
    return bool(re.search(r"(?<!\d)(19|20)\d\d(?!\d)", text)) or any(_month(w) > 0 for w in words_in(text))


def _orders_of(parts: list[str], text: str) -> dict[str, str]:
    """For each order that a column may be in, the order of these three parts."""
    if len(parts[0]) == 4 and parts[0].isdigit():
        return dict.fromkeys(ORDERS, "ymd")
    if any(map(str.isalpha, parts)):
        return dict.fromkeys(ORDERS, "mdy" if parts[0].isalpha() else "dmy")
    may_start_with_year = (
        len(parts[2]) == 2 and "-" in text
    )  # Only with dashes is a short year commonly first.
    return {order: order for order in ORDERS if order != "ymd" or may_start_with_year}


def is_no_date(cell: Any) -> bool:
    """Whether a cell says that the event has not happened."""
    if type(cell) is not str or cell[0].isdigit():
        return cell is None
    code = code_of(cell)
    return not error_in(cell) and (code in NOTHING - {"?"} or state_of(code) == RUNNING)


def with_ages(table: Table, states: np.ndarray | None, choices: Choices) -> tuple[Table, np.ndarray]:
    """The table with a column of ages, and each unit's state. A failure on the start date is "<1" day."""
    start, failure, removal = _days(table, choices)
    latest = np.fmax.reduce(np.hstack([start, failure, removal, *spellings(choices.as_of).values()]))
    is_zero = _stand_for_blanks(start, latest)
    failure, removal = (np.where((days == 0) & (start > 0), np.nan, days) for days in (failure, removal))
    has_date = ~np.isnan(failure)
    if states is None:
        states = np.where(has_date, FAILED, RUNNING)
    states = np.where(states == BLANK, np.where(has_date, BLANK, RUNNING), states)
    end = np.where(has_date, failure, removal)
    as_of = _as_of(table, choices, needed=bool(np.isnan(end).any()))
    started, failed, removed = map(table.get, DATE_ROLES)
    is_undated, is_after_removal = (states != RUNNING) & ~has_date, failure > removal + _WHOLE_DAY
    is_late = np.fmax(start, end) > as_of + _WHOLE_DAY * as_of.is_integer()
    forbid = table.forbid
    is_blank = np.isnan(start) | (is_zero & (start < min(_OTHER_ZEROS)))
    forbid(is_blank, "there is no start date", "enter it, or clear the row", started)
    problem = "there is no start date, but only the day that a blank becomes"
    forbid(is_zero, problem, "enter it, clear the row, or give the next day if it is right", started)
    forbid(is_undated, "the unit failed, but has no failure date", "enter it", failed)
    forbid(end < start, "the unit failed or was removed before its start date", "correct the dates", started)
    forbid(is_after_removal, "the unit failed after it was removed", "clear one of the dates", removed)
    forbid(is_late, "a date is after the as-of date", "correct one of them", None)
    _check_other_dates(table, np.isnan(end), choices)
    days = np.where(np.isnan(end), np.maximum(as_of, start), end) - start
    ages: list[Any] = (days / DAYS_IN[choices.time_unit]).tolist()
    for index in np.flatnonzero((days == 0) & (states == FAILED)):
        ages[index] = f"<{1 / DAYS_IN[choices.time_unit]:.17e}"
    return table.with_cells(TIME, ages), states


def _stand_for_blanks(start: Array, latest: float) -> np.ndarray:
    """Among real dates, day 0 is what a formula or a database makes of a blank.

    Other calendars' day 0 may be a real date, so it counts only if it is a generation before every other,
    or two where the others are the first of a month too, as in a register that knows only the year.
    """
    is_early, is_other_zero = start <= min(_OTHER_ZEROS), np.isin(start, _OTHER_ZEROS)
    is_blank = is_early & (latest > _FIRST_REAL_DAY)
    if not is_other_zero.any() or not (real := start[np.isfinite(start) & ~is_early & ~is_other_zero]).size:
        return is_blank
    are_firsts = real.size > 1 and all((DAY_ZERO + datetime.timedelta(day)).day == 1 for day in real.tolist())
    return np.where(is_other_zero, start < real.min() - _GENERATION * (1 + are_firsts), is_blank)


def _days(table: Table, choices: Choices) -> list[Array]:
    """The three dates as serial numbers, NaN where there is none."""
    cells = {role: table[role].cells if role in table else [None] * len(table) for role in DATE_ROLES}
    found = {cell: spellings(cell) for cell in set().union(*cells.values()) if not is_no_date(cell)}
    order = _order(table, found, choices.date_order)
    days = {cell: each[order] for cell, each in found.items()}
    if days and all(1950 <= day <= 2100 and day.is_integer() for day in days.values()):
        raise table.refusal(None, "these look like years, not dates", "give whole dates, such as 2024-03-31")
    return [np.fromiter(map(days.get, column, repeat(math.nan)), float) for column in cells.values()]


def _order(table: Table, found: dict[Any, dict[str, float]], chosen: str | None) -> str:
    """The one order of day, month and year that fits all the dates, or any of several that agree."""
    refuse = partial(_refuse_dates, table)
    refuse({cell for cell, days in found.items() if not days}, "{} is not a date")
    allowed = [chosen] if chosen else list(ORDERS)
    orders = [order for order in allowed if all(order in days for days in found.values())]
    if not orders:
        misfits = {cell for cell, days in found.items() if allowed[0] not in days}
        refuse(misfits, "{} has day and month in another order than the rest")
    texts = (cell for cell in found if type(cell) is str)
    doubtful = {cell for cell in texts if len({found[cell][order] for order in orders}) > 1}
    ways = [way(f"if the {ORDERS[order]} is first", date_order=order) for order in orders]
    refuse(doubtful, "in {} the day and the month are in doubt", "enter real dates, or " + _WRITE, *ways)
    refuse(
        _left_as_text(found),
        "{} is text among dates, whose days and months may be swapped",
        "import them again",
    )
    return orders[0]


def _left_as_text(found: dict[Any, dict[str, float]]) -> set[Any]:
    """A spreadsheet that imports another country's dates swaps those it can, and leaves the rest as text."""
    real = [cell.day for cell in found if isinstance(cell, datetime.date)]
    texts = {cell: len(days) for cell, days in found.items() if len(days) < len(ORDERS)}
    return set(texts) if len(real) > 2 and max(real) <= 12 and set(texts.values()) == {1} else set()


def _refuse_dates(table: Table, cells: set[Any], problem: str, edit: str = _WRITE, *ways: Way) -> None:
    """Raise for the first of these cells, if there are any, with it in place of {}."""
    if cells:
        columns = [table[role] for role in DATE_ROLES if role in table]
        index, at = np.argwhere(np.array([column.rows_with(cells) for column in columns]).T)[0]
        quoted = show(columns[at].cells[index])[:100]
        raise table.refusal(index, problem.format(quoted), edit, *ways, column=columns[at])


def _as_of(table: Table, choices: Choices, *, needed: bool) -> float:
    if choices.as_of is None:
        if needed:
            problem = "the ages of the units still running are not known"
            raise table.refusal(None, problem, "give as_of", way("for the end of the records", as_of=...))
        return math.inf
    found = spellings(choices.as_of)
    days = {found[choices.date_order]} if choices.date_order in found else set(found.values())
    if len(days) != 1:
        problem = "has its day and month in doubt" if days else "is not a date"
        raise Unclear(f"the as-of date {show(choices.as_of)[:100]} {problem}", _WRITE)
    return days.pop()


def _check_other_dates(table: Table, is_open: np.ndarray, choices: Choices) -> None:
    """Refuse to pass over dates on which the units still running may have left service."""
    if REMOVAL_DATE in choices.columns:
        return
    for column in table.spare:
        is_date = column.holds_dates or column.header.role == DATE
        is_start = column.header.has("start") and not column.header.has("aftermath", "maybe_upper", "bound")
        if is_date and not is_start and not all(map(is_no_date, compress(column.cells, is_open))):
            raise table.refusal(
                None,
                f"{column.label} may be when units left service without failing",
                "give it as removal_dates, or leave it out",
                way("if so", removal_date=column),
                way("if not", removal_date=None),
                column=column,
            )
