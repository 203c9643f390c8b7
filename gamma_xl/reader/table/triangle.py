"""A warranty triangle, given where a row for each unit is wanted."""

import numpy as np

from gamma_xl.reader.advice import way
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Grid

_FEWEST_PERIODS = 3


def check_triangle(body: Grid, *, is_unreadable: bool) -> None:
    """Name GAMMA_NEVADA for shipments beside their returns, if those form a staircase.

    In a table that cannot be read anyway, a header such as "Shipped" is evidence enough.
    """
    has_header = any(column.title for column in body.columns)
    # Periods that are numbered make a header pass for a row of data.
    for rows in [body] if has_header or not is_unreadable else [body, body.part(1)]:
        numeric = [column for column in rows.columns if column.whole_numbers is not None]
        for at, shipped in enumerate(numeric[:2]):
            if _are_returns(shipped, numeric[at + 1 :], is_unreadable):
                edit = f"give {shipped.label} and the returns beside it to GAMMA_NEVADA"
                problem = "this seems to be a warranty triangle of shipments and returns, not a list of lives"
                ways = way(f"in a sheet, {edit}"), way("if a column holds ages", time=...)
                raise body.refusal(None, problem, edit, *ways) from None


def _are_returns(shipped: Column, others: list[Column], is_unreadable: bool) -> bool:
    """Whether no row has more returns than units, and later shipments were observed for one period less."""
    periods = [column.numbers for column in others if not column.header.has("maybe_things")]  # A total.
    if len(periods) < 2 or len(shipped.cells) < 2 or not shipped.filled.all():
        return False
    if not (np.nansum(periods, axis=0) <= shipped.numbers).all():
        return False
    is_headed = is_unreadable and shipped.header.has("shipped")
    steps = np.diff((~np.isnan(periods)).sum(axis=0))
    if is_unreadable:  # The earliest shipments may all have run to the end of their warranty.
        steps = np.trim_zeros(steps, "f")
    if len(periods) < _FEWEST_PERIODS:
        return bool(is_headed and steps.size and (steps == -1).all())
    return bool(is_headed or (len(steps) >= _FEWEST_PERIODS - 1 and (steps == -1).all()))
