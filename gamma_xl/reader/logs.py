"""A log of dates: a row for each unit, with when it went into service and when it failed or was removed."""

from dataclasses import replace
from typing import Any, NamedTuple

from gamma_xl.cells.values import show
from gamma_xl.core.errors import Unreadable
from gamma_xl.reader.cell.codes import FAILED
from gamma_xl.reader.cell.headers import (
    DATE_ROLES,
    FAILURE_DATE,
    LOWER,
    REMOVAL_DATE,
    START_DATE,
    TIME,
    UPPER,
)
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.stages import Units, laid_out, read_grid
from gamma_xl.reader.table.column import Column, listed
from gamma_xl.reader.table.dates import DAYS_IN
from gamma_xl.reader.table.grid import Grid
from gamma_xl.reader.words import UNITS, folded

_AGES = {TIME, LOWER, UPPER}
_NEEDED = {START_DATE: "went into service", FAILURE_DATE: "failed"}


class Dating(NamedTuple):
    """What a log of dates needs beyond its table. Any other table takes no notice of it."""

    as_of: Any = None
    time_unit: Any = None


def read_dated(grid: Grid, choices: Choices, dating: Dating) -> Units:
    """As `read_grid`, but a log of dates is read too, once its as-of date or a role for dates is given."""
    if dating.as_of is not None or choices.columns.keys() & set(DATE_ROLES):
        body = laid_out(grid, choices).body
        if is_log(body, choices):
            choices = replace(with_date_roles(body, choices), as_of=dating.as_of, time_unit=_unit(dating))
            _check_date_roles(body, choices)
    return read_grid(grid, choices)


def _unit(dating: Dating) -> str:
    written = str(dating.time_unit or "days")
    if (unit := UNITS.get(folded(written.strip()))) not in DAYS_IN:
        problem = f"ages from dates cannot be in {show(written)}"
        raise Unreadable(problem, f"make the unit one of {', '.join(DAYS_IN)}").within("time_unit")
    return str(unit)


def is_log(body: Grid, choices: Choices) -> bool:
    """Whether its ages must come from dates: the user says so, or it has dates and no column of ages."""
    if choices.all_times or choices.columns.keys() & _AGES:
        return False
    if choices.columns.keys() & set(DATE_ROLES):
        return True
    free = _free(body, choices)
    has_ages = any(each.header.role in _AGES and each.holds_amounts and not each.holds_dates for each in free)
    return not has_ages and sum(each.may_hold_dates for each in free) > 1


def with_date_roles(body: Grid, choices: Choices) -> Choices:
    """With each role for dates that the user left open, if just one header has it."""
    dated = [each for each in _free(body, choices) if each.may_hold_dates]
    headed = {role: [each.number for each in dated if _date_role(each) == role] for role in DATE_ROLES}
    clear = {role: numbers[0] for role, numbers in headed.items() if len(numbers) == 1}
    return replace(choices, columns=clear | dict(choices.columns))


def _check_date_roles(body: Grid, choices: Choices) -> None:
    for role, event in _NEEDED.items():
        if role not in choices.columns:
            dated = [each for each in _free(body, choices) if each.may_hold_dates]
            among = f", of {listed(dated)}," if len(dated) > 1 else ""
            problem = f"it is not clear which column{among} says when each unit {event}"
            raise body.refusal(None, problem, f"give it the role {role}", column=next(iter(dated), None))


def _free(body: Grid, choices: Choices) -> list[Column]:
    return [each for each in body.columns if not (each.is_ignored or each.number in choices.columns.values())]


def _date_role(column: Column) -> str:
    """Under "Replaced" or "Returned" a unit may or may not have failed, so the user must say."""
    found = column.header
    if found.has("removal"):
        return "" if found.sense == FAILED else REMOVAL_DATE
    if found.sense == FAILED:
        return FAILURE_DATE
    return START_DATE if found.has("start") and not found.has("aftermath", "other_event") else ""
