"""Tables of figures for a terminal."""

import math
from collections.abc import Sequence
from typing import Any

from gamma_xl.wording.numbers import plain_number

_NEARLY_ALL = 0.999999999
"""A reliability above this is shown as above it."""


def text_table(title: str, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[str]:
    if not rows:
        return []
    labels, *figures = zip(*rows, strict=True)
    columns = [[name, *cells] for name, cells in zip(header, [labels, *map(_aligned, figures)], strict=True)]
    first, *rest = (max(map(len, column)) for column in columns)
    lines = (
        "  ".join(["", label.ljust(first), *(c.rjust(width + 1) for c, width in zip(row, rest, strict=True))])
        for label, *row in zip(*columns, strict=True)
    )
    return [title, *map(str.rstrip, lines)]


def _aligned(column: Sequence[float | str | None]) -> list[str]:
    """With the decimal points under each other."""
    cells = list(map(_shown, column))
    tails = [len(cell) - cell.index(".") if "." in cell else 0 for cell in cells]
    return [cell + " " * (max(tails) - tail) for cell, tail in zip(cells, tails, strict=True)]


def _shown(cell: float | str | None) -> str:
    if cell is None:
        return "none"
    if isinstance(cell, str):
        return cell
    return separated(cell, 6)


def near_one(share: float | None) -> float | str | None:
    """Near 1 it keeps three digits of the share that fails, so that it never rounds up to 1."""
    if share is None or share <= 0.9999:
        return share
    if share > _NEARLY_ALL:
        return f"> {_NEARLY_ALL}"
    return f"{share:.{2 - math.floor(math.log10(1 - share))}f}"


def separated(value: float, digits: int) -> str:
    """With separators from 1,000 on, so that those in a column line up."""
    return f"{float(f'{value:.{digits}g}'):,.15g}" if 1 <= value < 1e15 else plain_number(value, digits)
