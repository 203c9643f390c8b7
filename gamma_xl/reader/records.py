"""Life data row by row, in the order in which it was read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gamma_xl.cells.values import Rows
from gamma_xl.core.errors import OutOfRange
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.types import Array

MAX_UNITS = 10**12
HEADER = ("Time", "Status", "Count", "End time", "Entry age")
_STATUSES = np.array(["Interval", "F", "S", "Left"], dtype=object)


@dataclass(frozen=True, eq=False)
class Records:
    """Each row's units failed between `lower` and `upper`, as in `LifeData.from_rows`."""

    lower: Array
    upper: Array
    counts: Array | None = None
    entry: Array | None = None

    def __len__(self) -> int:
        return len(self.lower)

    def life_data(self) -> LifeData:
        return LifeData.from_rows(self.lower, self.upper, self.counts, self.entry)

    def table(self) -> Rows:
        """A header and a row for each record, which read back to the same data."""
        is_exact, is_right = self.lower == self.upper, self.upper == np.inf
        is_left = (self.lower == 0) & ~is_right
        columns: list[list[Any]] = [
            np.where(is_left, self.upper, self.lower).tolist(),
            _STATUSES[is_exact + 2 * is_right + 3 * is_left].tolist(),
            self.weights.astype(np.int64).tolist(),
        ]
        header = self.header
        if "End time" in header:
            columns.append(np.where(is_exact | is_right | is_left, "", self.upper.astype(object)).tolist())
        if self.entry is not None:
            columns.append(self.entry.tolist())
        return [[*header], *map(list, zip(*columns, strict=True))]

    @property
    def header(self) -> tuple[str, ...]:
        """That of `table`."""
        has_intervals = ((self.lower > 0) & (self.lower < self.upper) & (self.upper < np.inf)).any()
        return HEADER[: 5 if self.entry is not None else 4 if has_intervals else 3]

    def grouped(self) -> Records:
        """With equal rows counted as one, in order of time."""
        keys = np.array([self.lower, self.upper] + ([] if self.entry is None else [self.entry]))
        order = np.lexsort(keys[::-1])
        keys = keys[:, order]
        first = np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
        lower, upper, *entry = keys[:, first]
        return Records(lower, upper, np.add.reduceat(self.weights[order], first), *entry)

    def out_of(self, units: int) -> Records:
        """With those of `units` that are not listed added, still running at the latest time listed."""
        listed = round(self.weights.sum())
        if units < listed:
            raise OutOfRange(
                f"units is {units:,}, but {listed:,} are listed", "give the whole number put on test"
            )
        if units == listed:
            return self
        last = np.where(self.upper < np.inf, self.upper, self.lower).max()
        return Records(
            np.append(self.lower, last),
            np.append(self.upper, np.inf),
            np.append(self.weights, units - listed),
            None if self.entry is None else np.append(self.entry, 0),
        )

    @property
    def weights(self) -> Array:
        return np.ones(len(self)) if self.counts is None else self.counts
