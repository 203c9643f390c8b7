"""The roles given so far, and the columns still free."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from gamma_xl.reader.advice import Way, way
from gamma_xl.reader.cell.headers import MODE, OTHER, QUALIFIER, STATUS, TALLY, TIME, VERDICT
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.table.column import Column, candidates
from gamma_xl.reader.table.grid import Grid

UNCLAIMED = (OTHER, TALLY, MODE, QUALIFIER, VERDICT)
"""Headers that leave open what numbers under them are."""


@dataclass(frozen=True)
class Picks:
    grid: Grid
    choices: Choices
    roles: dict[str, Column]

    def is_open(self, role: str) -> bool:
        return role not in self.roles and role not in self.choices.columns

    def headed(self, *roles: str) -> list[Column]:
        """The free columns whose headers say one of these; with no roles, every free one that is filled."""
        taken = set(self.roles.values())
        free = [column for column in self.grid.columns if not (column in taken or column.is_ignored)]
        return [column for column in free if (column.header.role in roles if roles else not column.is_empty)]

    def pick(self, role: str, finder: Callable[["Picks"], Column | None]) -> None:
        if self.is_open(role) and (column := finder(self)):
            self.roles[role] = column

    def only(self, role: str, columns: list[Column]) -> Column | None:
        """The one best of these. Several are refused; but once the table is settled, left to the audit."""
        if len(columns := best(columns)) > 1 and not self.choices.is_settled:
            problem = f"the {role} column is ambiguous: it may be {candidates(columns)}"
            edit = "leave out or rename the others"
            raise self.grid.refusal(None, problem, edit, choose(role, columns), column=columns[0])
        return columns[0] if len(columns) == 1 else None


def are_clear(roles: Mapping[str, Column | None]) -> bool:
    """Whether the headers plainly give the times, and either a status or that all are failures."""
    time, status = roles.get(TIME), roles.get(STATUS)
    if time is None or time.header.role != TIME:
        return False
    return time.header.says_failure or (status is not None and status.header.role in (STATUS, VERDICT))


def choose(role: str, columns: list[Column], **settings: object) -> Way:
    """The way out that names one of these. Its text gives their headers, if the problem could not."""
    is_listed = candidates(columns).startswith('"') and len(columns) <= 12
    titles = ", ".join(f"{column.number} ({column.title[:60]})" for column in columns[:40] if column.title)
    return way("" if is_listed or not titles else f"with one of {titles}", **{role: ...}, **settings)


def best(columns: list[Column]) -> list[Column]:
    """Filled columns go before blank ones, and firm headers before others."""
    columns = [column for column in columns if not column.is_empty] or columns[:1]
    return [column for column in columns if column.header.firm] or columns
