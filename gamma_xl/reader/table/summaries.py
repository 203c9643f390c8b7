"""Rows that sum up the data, such as Total and Average, and must not be taken for units.

One is left out only if it lies under the data and cannot be a unit, or if its number bears its label out.
"""

import re
from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from gamma_xl.cells.values import show
from gamma_xl.core.errors import GammaError
from gamma_xl.core.types import Array
from gamma_xl.reader.advice import way
from gamma_xl.reader.cell.codes import FLAGS, PLAIN, code_of
from gamma_xl.reader.cell.headers import COUNT, STATUS, TIME, header, is_unit
from gamma_xl.reader.cell.spelling import amount, readings, rough
from gamma_xl.reader.choices import Choices
from gamma_xl.reader.table.column import Column
from gamma_xl.reader.table.grid import Grid, Table
from gamma_xl.reader.words import HEADER, SUMMARY, folded, words_in

_STATISTICS = {word: name for name, words in SUMMARY.items() if name != "filler" for word in words}
_FIRST_WORDS = frozenset(word for phrase in _STATISTICS for word in phrase.split()) - {"b", "life"} | {
    "n",
    "b",
}
_UNMISTAKABLE = ("total", "mean", "fitted")
_LONGEST_FOOT = 50


@dataclass(frozen=True)
class Label:
    text: str
    column: Column
    statistic: str
    is_bare: bool
    """Whether it has no further words, as "Total loss" and "min 500" have."""

    @property
    def is_plain(self) -> bool:
        """Whether it can hardly be a name or a category, as "Max" and "SD" can."""
        return self.is_bare and self.statistic in _UNMISTAKABLE


@dataclass(frozen=True)
class Foot:
    labels: dict[int, Label]
    """By row, in the whole body."""
    start: int
    """Where the labelled rows and footnotes at the end begin."""


def find_foot(body: Grid, choices: Choices) -> Foot:
    labels = {} if choices.all_rows else _labels(body)
    uses = Counter(label.text for label in labels.values())  # A label that recurs is a category.
    start = len(body)
    while start > max(1, len(body) - _LONGEST_FOOT):
        label = labels.get(start - 1)
        if not (uses[label.text] == 1 if label else _is_footnote(body, start - 1)):
            break
        start -= 1
    return Foot(labels, start)


def without_summaries(body: Grid, foot: Foot, table: Table, choices: Choices) -> Table:
    """`table`, which ends where the foot starts, with those rows of the foot that are units after all."""
    if not foot.labels and foot.start == len(body):
        return table
    end = _Summaries(body, foot, table, choices.is_settled).end_of_units()
    if end == foot.start:
        return table
    rows = body.part(0, end)
    columns = [replace(c, title=own.title) for c, own in zip(rows.columns, table.columns, strict=True)]
    return replace(table, columns=columns, rows=rows.rows)


def _labels(table: Grid) -> dict[int, Label]:
    """The rows that hold a word such as Total, in any column."""
    labels: dict[int, Label] = {}
    for at, column in enumerate(table.columns):
        found = {text: label for text in column.texts_with(_FIRST_WORDS) if (label := _label(text, column))}
        if not found:
            continue
        margin = _numbers_in_margin(table, at)
        for index, cell in enumerate(column.cells):
            is_new = cell in found and not (index in labels and labels[index].is_plain)
            if is_new and (margin is None or rough(margin.cells[index]) is None):
                labels[index] = found[cell]
    return dict(sorted(labels.items()))


def _label(text: str, column: Column) -> Label | None:
    lower = folded(text[:80])
    words = list(re.finditer(r"b\d+(?= life)|\w+", lower))
    if words and (statistic := _STATISTICS.get(words[-1][0])) in ("total", "mean"):
        return Label(text, column, str(statistic), True)
    for size in (2, 1):
        start = re.sub(r"^b\d+ ", "b ", " ".join(word[0] for word in words[:size]))
        is_n = re.match(r"\W*n *(?:[:=]|$)", lower) and column.words.isdisjoint("yY")
        if len(words) >= size and (statistic := "size" if is_n and size == 1 else _STATISTICS.get(start)):
            rest = lower[words[size - 1].end() :]
            has_words = any(word not in SUMMARY["filler"] and not is_unit(word) for word in words_in(rest))
            return Label(text, column, statistic, not has_words and not re.match(r"[\s.#_-]*\d", rest))
    return None


def statistic_in(text: str) -> str:
    """What a text such as "Mean life" or "n = 10" labels, if anything. "Total units" is a size."""
    label, found = _label(text, Column([], 0)), header(text)
    counts_units = found.role != TIME and found.singles & (HEADER["counted"] - SUMMARY["total"])
    return "" if not label else "size" if label.statistic == "total" and counts_units else label.statistic


def _numbers_in_margin(table: Grid, at: int) -> Column | None:
    """Where a column labels calculations beside the table, the column of their results."""
    if not 0 < at < len(table.columns) - 1:
        return None
    column, beside = table.columns[at : at + 2]
    is_pair = beside.number == column.number + 1 and not (beside.filled & ~column.filled).any()
    return beside if is_pair and not beside.title and not column.filled.all() else None


def _is_footnote(table: Grid, index: int) -> bool:
    """Whether a row is one sentence, in a column that otherwise holds none."""
    filled = [column for column in table.columns if column.cells[index] is not None]
    return len(filled) == 1 and _is_sentence(filled[0].cells[index]) and not _is_sentence(filled[0].cells[0])


def _is_sentence(cell: Any) -> bool:
    if type(cell) is not str:
        return False
    return len(re.findall(r"[^\W\d]{2,}", cell[:200])) >= 3 or bool(re.match(r"[*#]\s*\w|\w{1,20}:", cell))


class _Summaries:
    """Judges the labelled rows of a body, by the table that its rows above the foot make."""

    def __init__(self, body: Grid, foot: Foot, table: Table, is_settled: bool) -> None:
        self._is_settled = is_settled
        self._body, self._labels, self._foot, self._table = body, foot.labels, foot.start, table
        self._time_cells = [body.column(column.number).cells for column in table.times]
        self._status = body.column(table.roles[STATUS]).cells if STATUS in table else None
        in_use = {*table.roles.values(), *(column.number for column in table.times)}
        self._in_use = {number: body.column(number).cells for number in in_use}

    def end_of_units(self) -> int:
        """How many rows are units. Those after them are certainly not; a doubtful one is refused."""
        self._check_body()
        end = size = len(self._body)
        summary: int | None = None
        for index in range(self._foot, size):
            label = self._labels.get(index)
            if label is None:
                is_unit = any(cells[index] is not None for cells in self._in_use.values())
            else:
                is_unit = self._has_word(index) or not (summary is not None or self._is_certain(index, label))
            if not is_unit:
                end = min(end, index)
                summary = index if label and summary is None else summary
            elif label and summary is not None:
                raise self._doubt(summary)
            elif label and self._is_doubtful(index, label):
                raise self._doubt(index)
            else:
                end = size
        return end

    def _has_word(self, index: int) -> bool:
        """Whether a row has a status in words, as a summary would not; or any, in a settled table."""
        code = "" if self._status is None else code_of(self._status[index])
        return code in PLAIN or (self._is_settled and code in FLAGS and not self._adds_up(index, slice(None)))

    def _is_doubtful(self, index: int, label: Label) -> bool:
        if self._has_word(index):
            is_total = label.statistic == "total" and not self._is_settled
            return label.is_plain and (is_total or self._adds_up(index, slice(None)))
        return label.is_plain or self._adds_up(index, slice(None))

    def _is_certain(self, index: int, label: Label) -> bool:
        if label.column.number in self._in_use:
            is_status = self._status is not None and self._status[index] == label.text
            return label.is_plain or (label.is_bare and not is_status and len(self._in_use) > 1)
        # A lone "Max" that is the maximum may be chance; among other summaries it is not.
        is_supported = label.statistic in _UNMISTAKABLE or len(self._body) - self._foot > 1
        has_no_status = self._status is not None and self._status[index] is None
        return (
            all(cells[index] is None for cells in self._time_cells)
            or (label.is_plain and (has_no_status or label.column.holds_numbers))
            or (is_supported and self._adds_up(index, slice(None)))
        )

    def _check_body(self) -> None:
        """Refuse subtotals, and summaries that have more rows after them."""
        inside = [index for index in self._labels if index < self._foot]
        others = np.ones(self._foot, bool)
        others[inside] = False
        by_statistic: dict[str, list[int]] = {}
        for index in inside:
            label = self._labels[index]
            if not label.is_bare or self._has_word(index):
                continue
            if label.is_plain and (label.statistic == "total" or label.column.number in self._in_use):
                raise self._doubt(index)
            by_statistic.setdefault(label.statistic, []).append(index)
        for rows in by_statistic.values():
            if all(
                self._adds_up(at, others) or self._adds_up(at, _run_above(others, at)) for at in rows[:20]
            ):
                raise self._doubt(rows[0])

    @cached_property
    def _values(self) -> Array:
        return np.array([column.numbers for column in self._table.times])

    @cached_property
    def _counts(self) -> Array | None:
        return np.nan_to_num(self._table[COUNT].numbers, nan=1) if COUNT in self._table else None

    def _adds_up(self, index: int, part: slice | np.ndarray) -> bool:
        """Whether a row's number is what its label says of some rows."""
        values, counts = self._values[:, part], None if self._counts is None else self._counts[part]
        name = self._labels[index].statistic
        found = _statistic(name, values.ravel(), None)
        if len(values) > 1:
            found += [value for column in values[:20] for value in _statistic(name, column, None)]
        if counts is not None:
            found += _statistic(name, values[0], counts)
        return any(_shows(cells[index], np.array(found)) for cells in self._time_cells[:20])

    def _doubt(self, index: int) -> GammaError:
        problem = f"{show(self._labels[index].text)} makes this look like a summary, not a unit"
        return _refusal(self._body, index, problem, "reword that cell", self._labels[index].column)


def _refusal(grid: Grid, index: int, problem: str, edit: str, column: Column) -> GammaError:
    edit = f"leave it out of the range, or {edit} if it is a unit"
    return grid.refusal(
        index, problem, edit, grid.skipping(index, ""), way("if it is a unit", all_rows=True), column=column
    )


def _run_above(others: np.ndarray, index: int) -> slice:
    """The unlabelled rows that come last before this one."""
    above = np.flatnonzero(others[:index])
    stop = above[-1] + 1 if above.size else 0
    breaks = np.flatnonzero(~others[:stop])
    return slice(breaks[-1] + 1 if breaks.size else 0, stop)


def _statistic(name: str, values: Array, counts: Array | None) -> list[float]:
    """The numbers that a label may stand for."""
    known = np.isfinite(values)
    values, counts = values[known], np.ones(known.sum()) if counts is None else counts[known]
    if values.size < 2:
        return []
    with np.errstate(all="ignore"):
        total, size = values @ counts, counts.sum()
        variances = np.array([values.var(), values.var(ddof=1)])
        return {
            "total": [total, size],
            "mean": [total / size, np.median(values)],
            "spread": [np.ptp(values), *variances, *np.sqrt(variances)],
            "least": [values.min()],
            "most": [values.max()],
            "size": [size],
        }.get(name, [])


def _shows(cell: Any, candidates: Array) -> bool:
    """Whether a cell is one of the candidates, to the digits that it has."""
    for number in {amount(cell), *(readings(cell)[:2] if type(cell) is str else ())}:
        if number is not None and abs(number) < 1e300:
            digit = 10.0 ** min(int(Decimal(repr(number)).normalize().as_tuple().exponent), 0)
            if (abs(candidates - number) <= 0.5 * digit + 1e-9 * abs(number)).any():
                return True
    return False


def unlabelled(times: Array) -> str | None:
    """What the last of a list of failure times is of the others, if that cannot be chance."""
    if times.size < 6:
        return None
    last, others = float(times[-1]), times[:-1]
    total = float(np.einsum("i->", others))  # Unlike `sum`, it overflows without a warning.
    if abs(total - last) <= 1e-13 * last:
        return "total" if others.max() < 0.99 * last and np.unique(others).size >= 5 else None
    if abs(total / others.size - last) <= 1e-13 * last and float(f"{last:.8g}") != last:
        return "average" if np.abs(others - last).min() > 1e-9 * last else None
    return None


def check_last(table: Table, times: Array) -> None:
    if what := unlabelled(times):
        problem = f"{show(float(times[-1]))} is exactly the {what} of the times before it"
        raise _refusal(table, len(table) - 1, problem, "move it up", table[TIME])
