"""Which column holds the times, the status, the counts and so on. What is left over goes to the audit."""

from gamma_xl.reader.advice import way
from gamma_xl.reader.cell.headers import (
    COUNT,
    DATE_ROLES,
    ENTRY,
    FAILURE_DATE,
    INSPECTED,
    LOWER,
    ROLES,
    START_DATE,
    STATUS,
    SURVIVORS,
    TIME,
    UPPER,
)
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.roles import ends, others, status, times, unnamed
from gamma_xl.reader.roles.picks import Picks
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Grid, Table


def assign_roles(body: Grid, choices: Choices) -> Table:
    if choices.all_times or not (choices.columns or unnamed.has_header(body)):
        return unnamed.by_content(body, choices)
    roles = {role: body.named(name) for role, name in choices.columns.items() if name is not None}
    if len(set(roles.values())) < len(roles):
        raise body.refusal(None, "one column is named for two purposes", "name a different one for each")
    picks = Picks(body, choices, roles)
    if not roles.keys() & set(DATE_ROLES) and choices.as_of is None:
        times.pick_two_lists(picks)
        ends.pick_ends(picks)
        times.pick_times(picks)
        others.pick_inspections(picks)
        picks.pick(ENTRY, others.entry)
    elif not {START_DATE, FAILURE_DATE} <= roles.keys() or roles.keys() & {TIME, LOWER, UPPER}:
        dates = way("and no column of times", start_date=..., failure_date=...)
        raise body.refusal(None, "ages from dates need two columns of dates", "select them", dates)
    if not roles.keys() & {SURVIVORS, INSPECTED}:
        picks.pick(STATUS, status.status)
    picks.pick(COUNT, others.count)
    ends.drop_idle_ends(picks)
    order = (*ROLES, *DATE_ROLES, SURVIVORS, INSPECTED)
    return Table.of(body, {role: roles[role].number for role in order if _is_needed(roles, role)})


def _is_needed(roles: dict[str, Column], role: str) -> bool:
    """A column that is blank all the way down counts as absent, unless it is one that gives the ages."""
    if role not in roles or not roles[role].is_empty:
        return role in roles
    if role in (LOWER, UPPER):
        return TIME not in roles
    return role in (START_DATE, FAILURE_DATE) or (role == TIME and not {LOWER, UPPER} <= roles.keys())
