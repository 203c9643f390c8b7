"""A short cut for clean tables. It gives exactly what the careful reader gives, or nothing."""

import struct
from collections.abc import Sequence
from functools import lru_cache
from itertools import repeat
from math import inf
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from gamma_xl.cells.values import Rows, Value
from gamma_xl.core.model.lifedata import FEW_ROWS, LifeData
from gamma_xl.core.types import Array
from gamma_xl.reader.cell import headers
from gamma_xl.reader.cell.codes import FAILED, RUNNING, STANDARD, code_of
from gamma_xl.reader.cell.headers import COUNT, ENTRY, STATUS, TIME, UPPER, header
from gamma_xl.reader.records import MAX_UNITS
from gamma_xl.reader.roles.others import LEAST_SETTING
from gamma_xl.reader.table.gather import MAX_ROWS, tidy, used_rows
from gamma_xl.reader.table.layout import is_heading
from gamma_xl.reader.table.status import meanings
from gamma_xl.reader.table.summaries import unlabelled

_WIDEST = 5
_LONGEST_ROW = 1000
_LETTERS = bytes(1 if code in b"Ff" else 0 if code in b"SsCc" else 2 for code in range(256))


class _Untidy(Exception):
    """The short cut does not apply."""


class _ColumnPlan(NamedTuple):
    """Which column holds what."""

    time: int
    status: int | None = None
    counts: int | None = None
    blank: tuple[int, ...] = ()
    """Columns that must be blank for the short cut to apply."""
    fails: dict[Any, bool] = {}
    """The usual spellings of a status, and whether each is a failure."""
    is_status_optional: bool = False
    may_be_setting: bool = False
    """Whether large counts need the careful reader's judgement."""


def read_clean(value: Value) -> LifeData | None:
    """Times alone, or rows of time, status and count, with numbers as numbers and no gaps."""
    if type(value) is not list or not 0 < len(value) <= MAX_ROWS:
        return None
    try:
        if type(value[0]) is not list:
            return _complete(_positive(value))
        if len(value) == 1:
            return _complete(_positive(value[0])) if len(value[0]) <= _LONGEST_ROW else None
        return _from_rows(value)
    except (_Untidy, LookupError, TypeError, ValueError, OverflowError, struct.error):
        return None


def _from_rows(value: Rows) -> LifeData | None:
    first = value[0]
    width = len(first)
    has_header = type(first[0]) is str and width <= _WIDEST
    plan = _plan(*first) if has_header else _UNNAMED.get(width)
    if plan is None:
        return None
    rows = value[has_header:] if value[-1][0] else value[has_header : used_rows(value)]
    if len(rows) + has_header < 2:
        return None  # One row alone is a row of times.
    if plan.may_be_setting and (rows[0][plan.counts or 0] or 0) >= LEAST_SETTING:
        return None
    if len(rows) <= FEW_ROWS and plan.status is not None and rows[0][plan.status] in plan.fails:
        return _from_few_rows(rows, plan, width, has_header)
    return _from_columns(_columns(rows, width), plan, has_header)


def _from_columns(columns: Rows, plan: _ColumnPlan, has_header: bool) -> LifeData | None:
    times = _positive(columns[plan.time])
    if not all(_is_blank(columns[at]) for at in plan.blank):
        return None
    failed = counts = None
    if plan.status is not None and not (plan.is_status_optional and _is_blank(columns[plan.status])):
        failed = _failed(columns[plan.status], plan.fails)
    if plan.counts is not None and not _is_blank(columns[plan.counts]):
        counts = _counts(columns[plan.counts])
    if failed is None and counts is None:
        return _complete(times)
    if not has_header and times[0] == 1 and (times == 1).all():
        return None  # Either column could be the status.
    return LifeData.right_censored(times, failed, counts)


def _from_few_rows(rows: Rows, plan: _ColumnPlan, width: int, has_header: bool) -> LifeData | None:
    """Times with a status, in plain Python, which is done before numpy has started."""
    triples: Any = rows
    if plan[:3] != (0, 1, 2) or width != 3:
        columns = list(zip(*rows, strict=True))
        if len(columns) != width or not all(_is_blank(columns[at]) for at in plan.blank):
            return None
        counts = repeat(None) if plan.counts is None else columns[plan.counts]
        triples = zip(columns[plan.time], columns[plan.status or 0], counts, strict=False)
    failed: dict[float, float] = {}
    running: dict[float, float] = {}
    fails, most = plan.fails, MAX_UNITS / FEW_ROWS
    for time, status, count in triples:
        if type(time) is not float:
            time = float(time) if type(time) is int else 0.0
        if type(count) is not float:
            count = float(count) if type(count) is int else 1.0 if count in (None, "") else 0.0
        if not (0 < time < inf and 0 < count < most) or count % 1:
            return None
        tally = failed if fails[status] else running
        tally[time] = tally.get(time, 0.0) + count
    if not has_header and failed.keys() | running.keys() == {1}:
        return None  # Either column could be the status.
    return LifeData.from_dicts(failed, running)


def _columns(rows: Rows, width: int) -> Rows:
    """Unpacking a row checks its length on the way, which saves a pass over the usual widths."""
    if width == 1:
        return [[cell for (cell,) in rows]]
    if width == 2:
        return [[cell for cell, _ in rows], list(map(itemgetter(1), rows))]
    if sum(map(len, rows)) != width * len(rows):
        raise _Untidy
    return [list(map(itemgetter(at), rows)) for at in range(width)]


def _spellings(title: str) -> dict[Any, bool]:
    known = meanings(title, {"0", "1", *STANDARD})
    usual = [0.0, 1.0, *(spelt for word in STANDARD for spelt in (word, word.upper(), word.capitalize()))]
    states = {cell: known.get(code_of(cell)) for cell in usual}
    return {cell: state == FAILED for cell, state in states.items() if state in (FAILED, RUNNING)}


_UNNAMED = {1: _ColumnPlan(0), 2: _ColumnPlan(0, 1, fails=_spellings(""), is_status_optional=True)}


@lru_cache(maxsize=64)
def _plan(*titles: Any) -> _ColumnPlan | None:
    if not all(map(_is_tidy_heading, titles)):
        return None
    found = [header(title) for title in titles]
    at = {each.role: index for index, each in enumerate(found)}
    if len(titles) == 1 and set(at) <= {headers.OTHER, headers.LABEL}:
        at = {TIME: 0}
    if len(at) < len(titles) or TIME not in at or not set(at) <= {TIME, STATUS, COUNT, UPPER, ENTRY}:
        return None
    is_firm = all(each.firm or each.role == UPPER for each in found)
    if not is_firm or found[at[TIME]].names_survivors or headers.is_concentration(titles[at[TIME]]):
        return None
    fails = _spellings(titles[at[STATUS]]) if STATUS in at else {}
    blank = tuple(at[role] for role in (UPPER, ENTRY) if role in at)
    is_status_optional = STATUS in at and headers.is_optional(titles[at[STATUS]])
    may_be_setting = COUNT in at and found[at[COUNT]].may_be_setting
    return _ColumnPlan(
        at[TIME], at.get(STATUS), at.get(COUNT), blank, fails, is_status_optional, may_be_setting
    )


def _is_tidy_heading(cell: Any) -> bool:
    return type(cell) is str and len(cell) < 100 and tidy([cell]) == [cell] and is_heading(cell)


def _complete(times: Array) -> LifeData | None:
    return None if unlabelled(times) else LifeData.right_censored(times)


def _is_blank(cells: Sequence[Any]) -> bool:
    return cells[0] in (None, "") and cells.count(cells[0]) == len(cells)


def _doubles(cells: list[Any]) -> Array:
    """Raises for text, blanks and dates, but lets TRUE through as 1."""
    if not isinstance(cells[0], float | int):
        raise _Untidy
    return np.frombuffer(struct.Struct(f"{len(cells)}d").pack(*cells))


def _positive(cells: list[Any]) -> Array:
    values = _doubles(cells)
    least = values.min()
    if not (least > 0 and values.max() < np.inf):
        raise _Untidy
    if least <= 1 and any(type(cells[at]) not in (float, int) for at in (values == 1).nonzero()[0].tolist()):
        raise _Untidy
    return values


def _failed(cells: list[Any], fails: dict[Any, bool]) -> np.ndarray:
    if type(cells[0]) is not str and len(cells) > 500:
        flags = _doubles(cells)
        if np.count_nonzero(flags) != np.count_nonzero(flags == 1):
            raise _Untidy
        return np.where(flags == 1, fails[1], fails[0])
    if type(cells[0]) is str and len(text := ",".join(cells)) == 2 * len(cells) - 1:
        letters = text.encode("ascii")[::2].translate(_LETTERS)
        if 2 not in letters:  # Then every other character is one of our commas.
            return np.frombuffer(letters, bool)
    return np.frombuffer(bytes(map(fails.__getitem__, cells)), bool)


def _counts(cells: list[Any]) -> Array:
    types = set(map(type, cells))
    if not types <= {float, int, str, type(None)}:
        raise _Untidy
    counts = _doubles(
        cells if types <= {float, int} else [1.0 if cell in (None, "") else cell for cell in cells]
    )
    if not (counts.min() > 0 and counts.max() <= MAX_UNITS / len(cells)) or (counts != counts.round()).any():
        raise _Untidy
    return counts
