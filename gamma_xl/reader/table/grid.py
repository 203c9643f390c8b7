"""A range or a file as columns of tidy cells, each row remembering where it came from."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from types import NoneType
from typing import Any, Self

import numpy as np

from gamma_xl.cells.values import Rows, show
from gamma_xl.reader.advice import Impossible, Refusal, Unclear, Way, way
from gamma_xl.reader.cell.headers import (
    COUNT,
    ENTRY,
    LOWER,
    START_DATE,
    SURVIVORS,
    TIME,
    UPPER,
)
from gamma_xl.reader.table.column import Column

_MEANINGS = {
    COUNT: ("the number of units in each row", "Count"),
    ENTRY: ("the age at which each unit was first observed", "Entry age"),
    UPPER: ("the age by which each unit had failed", "Upper"),
}

Spot = tuple[int | None, int | None]
"""A row and a column, counted from 1."""


@dataclass(frozen=True, eq=False)
class Grid:
    name: str
    """The argument or file, for messages."""
    columns: list[Column]
    rows: np.ndarray
    """Each row's place in the source, from 1."""
    place: Callable[[int], str] = "row {}".format
    delimiter: str = ""
    widths: Sequence[int] = ()
    """For a text file: what separates its fields, and how many each of its rows has."""
    locate: Callable[[int | None, int | None], Spot] = lambda row, column: (row, column)
    """From the numbers of a row and a column here to their place in the source."""

    def __len__(self) -> int:
        return len(self.rows)

    def row(self, index: int) -> list[Any]:
        return [column.cells[index] for column in self.columns]

    def top(self, size: int) -> Rows:
        """The first rows."""
        return list(map(list, zip(*(column.cells[:size] for column in self.columns), strict=True)))

    def part(self, start: int, stop: int | None = None) -> Self:
        if start == 0 and stop in (None, len(self)):
            return self
        columns = [column.holding(column.cells[start:stop]) for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[start:stop])

    def where(self, keep: np.ndarray) -> Self:
        if keep.all():
            return self
        flags = keep.tolist()
        columns = [column.holding(list(compress(column.cells, flags))) for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[keep])

    def tidied(self) -> Self:
        """Without empty rows and columns."""
        columns = [column for column in self.columns if not column.is_empty]
        kept = self if len(columns) == len(self.columns) else replace(self, columns=columns)
        return kept.where(filled_in_any(columns, len(self)))

    def transposed(self) -> Grid:
        columns = [Column(self.row(index), int(number)) for index, number in enumerate(self.rows)]
        numbers = np.array([column.number for column in self.columns])
        place = f"row {self.rows[0]}, column {{}}" if len(self) == 1 else "column {}"
        return Grid(self.name, columns, numbers, place.format, self.delimiter, locate=lambda a, b: (b, a))

    def beside(self, column: Column) -> set[Column]:
        """The columns that no empty column separates from this one, itself included."""
        return self._runs[column.number]

    @cached_property
    def _runs(self) -> dict[int, set[Column]]:
        by_gaps: dict[int, set[Column]] = {}
        for index, column in enumerate(self.columns):
            by_gaps.setdefault(column.number - index, set()).add(column)
        return {column.number: run for run in by_gaps.values() for column in run}

    @cached_property
    def has_names(self) -> bool:
        """Whether each row has a name of its own, and so is one unit."""
        return any(column.is_names for column in self.columns)

    def column(self, number: int) -> Column:
        return self._by_number[number]

    @cached_property
    def _by_number(self) -> dict[int, Column]:
        return {column.number: column for column in self.columns}

    def named(self, name: str | int) -> Column:
        """The column that a user means by a header, or else by a number or a letter."""
        wanted = " ".join(str(name).split()).casefold()
        found = self._headed(wanted) if isinstance(name, str) else []
        if len(found) > 1:
            numbers = " and ".join(str(column.number) for column in found[:4])
            raise self.refusal(None, f"columns {numbers} are all headed {show(name)}", "give one's number")
        number = int(wanted) if re.fullmatch("[0-9]{1,5}", wanted) else 0
        for letter in wanted if re.fullmatch("[a-z]{1,3}", wanted) else "":
            number = 26 * number + ord(letter) - ord("a") + 1
        if found := found or [column for column in self.columns if column.number == number]:
            return found[0]
        there = ", ".join(column.label for column in self.columns[:12])
        raise self.refusal(None, f"{show(name)} matches no column", f"choose from {there}")

    def _headed(self, title: str) -> list[Column]:
        """The columns with this header, which may be cut short as a message cuts it."""
        found = [column for column in self.columns if column.title.casefold() == title]
        if found or not title.endswith("..."):
            return found
        return [column for column in self.columns if column.title.casefold().startswith(title[:-3])]

    def doubt(self, role: str, column: Column) -> Refusal:
        """The refusal of a column that may or may not have a role."""
        meaning, title = _MEANINGS[role]
        problem = f"{column.label} may or may not be {meaning}"
        ways = way("if so", **{role: column}), way("if not", **{role: None})
        return self.refusal(
            None, problem, f'head it "{title}" if it is, and "ID" if it is not', *ways, column=column
        )

    def right_truncation(self, column: Column) -> Refusal:
        problem = (
            f"{column.label} says that units were seen only if they failed by some age (right truncation)"
        )
        edit = "such data give no sound limit, so add the units that had not failed, and remove the column"
        return self.refusal(None, problem, edit, column=column, kind=Impossible)

    def refusal(
        self,
        index: int | None,
        problem: str,
        edit: str,
        *ways: Way,
        column: Column | None = None,
        kind: type[Refusal] = Unclear,
    ) -> Refusal:
        """An error about a row, a column, the cell where they meet, or the whole."""
        row = None if index is None else int(self.rows[index])
        number = column.number if column and column.number > 0 else None
        lead = f"{self.name}: " if row is None else f"{self.name} {self.place(row)}: "
        return kind(problem, edit, *ways).at(*self.locate(row, number)).within(self.name, lead)

    def forbid(self, rows: np.ndarray, problem: str, edit: str, column: Column | None) -> None:
        """Refuse the first of these rows, if there are any, as one that cannot be true."""
        if rows.any():
            raise self.refusal(int(rows.argmax()), problem, edit, column=column, kind=Impossible)

    def skipping(self, index: int, when: str) -> Way:
        """The way out that leaves a row out, which a table on its side or a block of times does not have."""
        is_row = self.place(1) == "row 1"
        return way(when, skip_rows=int(self.rows[index])) if is_row else way(f"clear it {when}")


@dataclass(frozen=True, eq=False)
class Table(Grid):
    """A grid whose columns have been given their roles."""

    roles: Mapping[str, int] = field(default_factory=dict)
    """The number of each role's column. Empty for a block in which every cell is a time."""

    @classmethod
    def of(cls, grid: Grid, roles: Mapping[str, int]) -> Table:
        return cls(
            grid.name, grid.columns, grid.rows, grid.place, grid.delimiter, grid.widths, grid.locate, roles
        )

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def __getitem__(self, role: str) -> Column:
        return self.column(self.roles[role])

    @cached_property
    def times(self) -> list[Column]:
        """The columns of which a unit must fill at least one."""
        if not self.roles:
            return [column for column in self.spare if not column.is_ignored]
        return [self[role] for role in (TIME, LOWER, UPPER, SURVIVORS, START_DATE) if role in self]

    @cached_property
    def spare(self) -> list[Column]:
        """The columns that hold something and have no role."""
        return [c for c in self.columns if c.number not in self.roles.values() and not c.is_empty]

    def get(self, role: str) -> Column | None:
        return self[role] if role in self.roles else None

    def with_cells(self, role: str, cells: list[Any]) -> Table:
        """With other cells in a role's column; one that is not there is made, with a number below 0."""
        if role not in self:
            made = Column(cells, -len(self.columns))
            return replace(self, columns=[*self.columns, made], roles={**self.roles, role: made.number})
        return replace(self, columns=[c.holding(cells) if c is self[role] else c for c in self.columns])


def filled_in_any(columns: Iterable[Column], size: int) -> np.ndarray:
    filled = np.zeros(size, bool)
    for column in columns:
        if NoneType not in column.types:
            return np.ones(size, bool)
        filled |= column.filled
    return filled
