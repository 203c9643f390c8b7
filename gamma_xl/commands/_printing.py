"""A recalculated workbook as text: each gamma formula with its result, or a summary of the first page."""

import itertools
import textwrap
from collections.abc import Mapping
from typing import Any

from gamma_xl.cells.values import as_rows
from gamma_xl.hosts.addresses import Area, Position, parse_area
from gamma_xl.hosts.calculation import Calculation, Outcome
from gamma_xl.wording import printable

_MOST_ROWS = 30
_FIRST_ROWS = 10
_SUMMARY_ROWS = 40
_SUMMARY_WIDTH = 100
_CHART_ROWS = 10
"""A gap of more rows than this, such as a chart leaves, ends the summary."""
_HEADING_ROWS = 2
"""Above a result: a section's heading, and its table's header."""


def described(calculation: Calculation, outcome: Outcome) -> str:
    """One formula: where it is, its label, its text and its result."""
    area, rows = outcome.area, as_rows(outcome.value)
    lines = [f"{area.key}  {_label(calculation, outcome)}".rstrip(), f"  {outcome.formula}"]
    lines += [f"    {line}" for line in _table(rows if len(rows) <= _MOST_ROWS else rows[:_FIRST_ROWS])]
    if len(rows) > _MOST_ROWS:
        lines.append(f"    ... {len(rows):,} rows in all; --json gives every one")
    if len(rows) > area.height or len(rows[0]) > area.width:
        lines.append(
            f"  (entered in {area.a1}, which shows only a part of these {len(rows):,} x {len(rows[0])} cells)"
        )
    return "\n".join(map(printable, lines))


def summary(calculation: Calculation) -> str:
    """The rows that hold formulas on the first sheet that has any, each block under its headings.

    Only the print area counts, or without one the formulas' columns and the labels to their left.
    """
    first = next(iter(calculation.results.values())).area.sheet
    results = [outcome.area for outcome in calculation.results.values() if outcome.area.sheet == first]
    page = _page(calculation, results)
    values = calculation.values[first]
    rows = _rows_shown(values, results, page)
    ends = (at for at in range(1, len(rows)) if rows[at] - rows[at - 1] > _CHART_ROWS)
    count = min(next(ends, len(rows)), _SUMMARY_ROWS)
    blocks = []
    # The rows of a block follow one another, so each is equally far from its place in the list.
    for _, block in itertools.groupby(enumerate(rows[:count]), lambda pair: pair[1] - pair[0]):
        cells = [[values.get((row, at), "") for at in range(page.left, page.right + 1)] for _, row in block]
        columns = [column for column in zip(*cells, strict=True) if any(cell != "" for cell in column)]
        blocks.append(list(map(list, zip(*columns, strict=True))))
    if count < len(rows):
        if len(blocks) > 1 and len(blocks[-1]) == len(blocks[-1][0]) == 1:  # The chart's heading.
            blocks.pop()
        blocks.append([["There is more: leave out --summary for every result."]])
    return "\n\n".join(map(_wrapped, blocks))


def _rows_shown(values: Mapping[Position, Any], results: list[Area], page: Area) -> list[int]:
    """Those of the page's results that are not blank, and the headings just above each run of them."""
    live = {row for area in results if area.overlaps(page) for row in range(area.top, area.bottom + 1)}
    filled = {
        row for (row, column), value in values.items() if page.left <= column <= page.right and value != ""
    }
    shown = live & filled
    for row in sorted(shown):
        if row - 1 not in live:
            above = range(row - 1, row - 1 - _HEADING_ROWS, -1)
            shown.update(itertools.takewhile((filled - live).__contains__, above))
    return sorted(shown)


def _page(calculation: Calculation, results: list[Area]) -> Area:
    sheet = results[0].sheet
    printed = parse_area(sheet, calculation.names.get((sheet, "_XLNM.PRINT_AREA"), "").rpartition("!")[2])
    if printed and any(area.overlaps(printed) for area in results):
        last = max(column for _, column in calculation.values[sheet])
        return printed._replace(right=min(printed.right, last))
    _, tops, lefts, bottoms, rights = zip(*results, strict=True)
    return Area(sheet, min(tops), max(min(lefts) - 1, 1), max(bottoms), max(rights))


def _wrapped(rows: list[list[Any]]) -> str:
    """A row that has only its first cell is a sentence, and may be folded."""
    lines = []
    for row, line in zip(rows, _table(rows), strict=True):
        is_sentence = all(cell == "" for cell in row[1:])
        for part in map(printable, line.splitlines()):
            lines.append(textwrap.fill(part, _SUMMARY_WIDTH) if is_sentence else part)
    return "\n".join(lines)


def _label(calculation: Calculation, outcome: Outcome) -> str:
    """The nearest text to the left of a formula, with no blank between, or else the text above it."""
    values, (row, column) = calculation.values[outcome.area.sheet], outcome.area.corner
    left = itertools.takewhile(values.__contains__, ((row, other) for other in range(column - 1, 0, -1)))
    for position in itertools.chain(left, [(row - 1, column)]):
        if type(text := values.get(position)) is str and text.strip():
            return text.strip() if len(text) <= 80 else f"{text[:77]}..."
    return ""


def _table(rows: list[list[Any]]) -> list[str]:
    texts = [[_shown(cell) for cell in row] for row in rows]
    # Text with only blanks to its right, such as a title, runs over them and widens no column.
    widths = [
        max((len(row[column]) for row in texts if any(row[column + 1 :])), default=0)
        for column in range(len(texts[0]))
    ]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in texts]


def _shown(cell: Any) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, str):
        return getattr(cell, "code", cell)
    return f"{cell:.0f}" if abs(cell) < 1e15 and (cell == round(cell) or abs(cell) >= 1e5) else f"{cell:.6g}"
