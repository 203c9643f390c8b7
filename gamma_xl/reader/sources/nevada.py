"""A warranty triangle (a Nevada chart) as life data.

Row i is the shipment of period i and column j the returns of period j + 1, both counted from 0. So a return
in that cell failed between the ages j - i and j - i + 1. Returns by age are shifted into that form.
"""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from gamma_xl.cells.values import Rows, Value, is_date, show
from gamma_xl.core.errors import OutOfRange, Unreadable
from gamma_xl.core.types import Array
from gamma_xl.reader.records import Records
from gamma_xl.reader.sources.nevada_ranges import (
    Excerpt,
    are_periods,
    excerpt_of,
    is_count,
    is_total,
    mention,
    upright,
    without_labels,
    without_titles,
)
from gamma_xl.reader.table.dates import names_period
from gamma_xl.reader.table.gather import Range, check_size

CALENDAR, AGE = LAYOUTS = ("calendar", "age")
_MANY_RETURNS = 20
"""Where so many are expected, none is no chance, even with rates that are far out."""
_UNEVEN = 1.25
"""Months or quarters that are headed in days differ by less, as 300, 330 and 365 do."""
_IF_BY_AGE = 'give layout "age" if the columns are periods in service'


@dataclass(frozen=True)
class Triangle:
    shipped: Array
    """The units shipped in each period."""
    returns: Array
    """By shipment and period, with NaN where the shipment was not yet out or not yet observed."""
    warranty: float = math.inf
    """No unit was observed beyond this age."""

    def records(self) -> Records:
        """The failures in each period of age, then each shipment's survivors at its last observed age."""
        shipment, period = np.nonzero(~np.isnan(self.returns))
        failures = np.bincount(period - shipment, self.returns[shipment, period]).astype(float)
        ages = np.bincount(shipment, minlength=len(self.shipped))
        survivors = np.bincount(ages, self.shipped - np.nansum(self.returns, axis=1))
        failed_after, running_at = np.flatnonzero(failures), np.flatnonzero(survivors)
        return Records(
            np.minimum(np.append(failed_after, running_at).astype(float), self.warranty),
            np.append(np.minimum(failed_after + 1.0, self.warranty), np.full(running_at.size, np.inf)),
            np.append(failures[failed_after], survivors[running_at]),
        )


def read_triangle(
    shipped: Value, returns: Value, layout: str = CALENDAR, warranty: float = math.inf
) -> Triangle:
    """Either range may include its headings, the shipments' labels, and a row or column headed Total."""
    sent, back = excerpt_of(Range("shipped", shipped)), excerpt_of(Range("returns", returns))
    sent, back, titles = without_titles(upright(sent, back), back)
    sent, back, headings = without_labels(sent, back, layout == AGE)
    units, listed = np.fmax(sent.numbers().ravel(), 0), back.numbers()
    if not units.any():
        raise Unreadable("shipped has no units", "select the number shipped in each period").within("shipped")
    if len(listed) > len(units):
        raise Unreadable(
            f"returns has {len(listed)} rows but shipped has {len(units)}",
            "give a row of returns for each shipment, without totals",
        ).within("returns")
    counts = np.full((len(units), listed.shape[1]), np.nan)
    counts[: len(listed)] = listed
    row, column = np.indices(counts.shape)
    ages = column if layout == AGE else column - row  # At the start of each cell's period.
    _check_calendar(back, counts, ages < 0, _name_ages(titles, headings))
    _check_warranty(back, counts, ages >= warranty, warranty)
    is_covered = (ages >= 0) & (ages < warranty)
    _check_cells(back, counts, is_covered, units)
    observed = np.where(is_covered, counts, np.nan)
    if layout == AGE:
        _check_ages(headings)
        _check_future(back, observed, units)
    return Triangle(units, _by_calendar(observed) if layout == AGE else observed, warranty)


def arranged(table: Rows) -> tuple[Rows, bool]:
    """A table with the shipments beside their returns, as a row of headings and then a label, the units and
    the returns of each shipment. Titles are left out, and so are totals, as the second result tells.

    No count is checked, so a table that is no triangle is still given back, for `read_triangle` to refuse.
    """
    at = next((at for at in range(min(3, len(table[0]))) if _holds_shipments(table, at)), None)
    if at is None:
        return [[None], *table], False
    top = next(number for number, row in enumerate(table) if is_count(row[at]))
    headings = table[top - 1] if top else [None] * len(table[0])
    body = [row for row in table[top:] if not is_total(row[:at])]
    kept = [at, *(each for each in range(at + 1, len(headings)) if not is_total([headings[each]]))]
    rows = [[row[at - 1] if at else None, *(row[each] for each in kept)] for row in (headings, *body)]
    return rows, len(body) < len(table) - top or len(kept) < len(headings) - at


def _holds_shipments(table: Rows, at: int) -> bool:
    """Whether this column has counts, and not the numbers of lots or periods that stand before those."""
    cells = [row[at] for row in table]
    if mention([cell for row in table for cell in row[at + 1 : at + 2]], "shipped"):
        return False
    counts = list(filter(is_count, cells))
    return bool(counts) and (mention(cells, "shipped") or not are_periods(counts))


def _by_calendar(by_age: Array) -> Array:
    shipment, age = np.nonzero(~np.isnan(by_age))
    shape = len(by_age), int((shipment + age).max()) + 1
    check_size("returns, laid out by calendar period,", *shape)
    counts = np.full(shape, np.nan)
    counts[shipment, shipment + age] = by_age[shipment, age]
    return counts


def _first(cells: np.ndarray) -> tuple[int, int] | None:
    """The row and the column of the first of these cells, if there are any."""
    return divmod(int(cells.argmax()), cells.shape[1]) if cells.any() else None


def _name_ages(titles: list[Any], headings: list[Any]) -> bool:
    """Whether they are such as "Month 1 in service", and unlike "Failed in service, March"."""
    are_dated = all(is_date(cell) or names_period(str(cell)) for cell in headings)
    return mention(titles + headings, "in_service") and not are_dated


def _check_calendar(back: Excerpt, counts: Array, is_early: np.ndarray, is_headed_by_age: bool) -> None:
    """The cells before each shipment may hold only zeros, and those only if the columns are not ages."""
    if cell := _first(is_early & (counts > 0)):
        problem = "there is a return before its shipment, or in the same period"
        edit = "start with the period after the first shipment, and each further row one column later"
        raise back.placed(OutOfRange(problem, edit, _IF_BY_AGE), *cell)
    is_filled = ~np.isnan(counts)
    cell = _first(is_early & is_filled)
    if cell and (is_headed_by_age or _grow_shorter(is_filled)):
        problem = "the returns seem to be laid out by age, as every row starts in the first column"
        raise back.placed(Unreadable(problem, _IF_BY_AGE, "clear the cells before each shipment"), *cell)


def _grow_shorter(is_filled: np.ndarray) -> bool:
    """Whether later shipments' rows end ever sooner. By calendar period they end together, or later."""
    steps = np.diff(is_filled[is_filled[:, 0]].sum(axis=1))
    return bool(steps.size and (steps <= 0).all() and (steps < 0).sum() >= min(2, steps.size))


def _check_warranty(back: Excerpt, counts: Array, is_late: np.ndarray, warranty: float) -> None:
    if cell := _first(is_late & (counts > 0)):
        problem = f"there is a return after the warranty ended at age {warranty:g}"
        ways = "clear it if such returns were not all recorded", "give the age up to which they were"
        raise back.placed(OutOfRange(problem, *ways), *cell)


def _check_ages(headings: list[Any]) -> None:
    """Refuse headings such as 3 MIS, 6 MIS and 12 MIS, since each column is taken as one period."""
    numbers = [re.findall(r"\d{1,9}", cell) if type(cell) is str else [] for cell in headings]
    steps = set(np.diff([int(each[0]) for each in numbers if len(each) == 1]).tolist())
    is_uneven = bool(steps) and 0 < min(steps) < max(steps) / _UNEVEN
    if is_uneven and all(len(each) == 1 for each in numbers):
        problem = f"the ages from {show(headings[0])} to {show(headings[-1])} are not evenly spaced"
        raise Unreadable(problem, "give every period a column").within("returns")


def _check_future(back: Excerpt, by_age: Array, units: Array) -> None:
    """Refuse zeros at the ages that later shipments have yet to reach, as a pivot table may fill them in.

    They are told by returns that stop at one calendar period, though many more were then to be expected.
    """
    is_seen, periods = ~np.isnan(by_age), np.indices(by_age.shape).sum(axis=0)
    last = periods[by_age > 0].max(initial=0)
    is_past, is_future = is_seen & (periods <= last), is_seen & (periods > last)
    rates = np.where(is_past, by_age, 0).sum(axis=0) / np.maximum(units @ is_past, 1)
    is_abrupt = np.count_nonzero(by_age[periods == last] > 0) > 1
    expected = (units * (by_age > 0).any(axis=1)) @ is_future @ rates  # A shipment with none may be cured.
    if is_abrupt and expected > _MANY_RETURNS:
        problem = "every shipment has only zeros from this calendar period on, as if it were yet to come"
        edit = "clear the cells of the periods not yet observed"
        first = np.argwhere(is_future & (periods == periods[is_future].min()))[0]
        raise back.placed(Unreadable(problem, edit), *first)


def _check_cells(back: Excerpt, counts: Array, is_covered: np.ndarray, units: Array) -> None:
    is_seen = is_covered & ~np.isnan(counts)
    is_seen_later = np.logical_or.accumulate(is_seen[:, ::-1], axis=1)[:, ::-1]
    if cell := _first(is_covered & ~is_seen & is_seen_later & (units > 0)[:, None]):
        problem = "a blank means not yet observed, but a later period is filled in"
        raise back.placed(Unreadable(problem, "enter 0 if none came back"), *cell)
    totals = np.nansum(counts, axis=1)
    for row in np.flatnonzero(totals > units)[:1]:
        problem = f"there are more returns ({totals[row]:,.0f}) than were shipped ({units[row]:,.0f})"
        raise back.placed(OutOfRange(problem, "give each period's own returns, not running totals"), row)
    if not is_seen.any():
        edit = "enter each period's returns, with 0 where none came back"
        raise Unreadable("returns is empty", edit).within("returns")
    last = counts[:, -1:].ravel()
    if np.count_nonzero(last > 0) >= 3 and (2 * np.fmax(last, 0) == totals).all():
        problem = "the last column of returns is the total of the others"
        raise Unreadable(problem, "leave it out of the range").within("returns")
