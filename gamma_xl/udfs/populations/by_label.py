"""What GAMMA_GROUPS and GAMMA_MODES share: arguments, and the layout of their plot."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Rows, Value
from gamma_xl.core.errors import NoAnswer, Unreadable
from gamma_xl.core.populations.plots import POINTS, Trace
from gamma_xl.udfs.declare import Arg

COVERAGE = Arg("The share of the units that outlives the life given. Default 0.9, for the B10 life.")
AT_TIME = Arg("The time at which to give the reliability. Default: none.")

OF_LIFE, OF_RELIABILITY = ("life", "life_lower"), ("reliability", "reliability_lower")

MOST_PLOTTED = 8
"""More lines than this cannot be told apart on a chart."""

Series = tuple[str | float, Callable[[], Trace], Callable[[], Trace]]
"""A name, and what gives its points and its line."""


def wanted_result(result: Value, choices: Collection[str], at_time: Value) -> str | None:
    wanted = read.keyword_if_any("result", result, choices)
    if wanted in OF_RELIABILITY and at_time is None:
        raise Unreadable(f"result {wanted} needs a time", "give at_time")
    return wanted


def plot_table(series: Sequence[Series]) -> Rows:
    """Four columns for each of the first series, under its name. What it does not have is blank."""
    columns: list[list[Any]] = []
    for name, *traces in series[:MOST_PLOTTED]:
        for trace, labels in zip(traces, (("Time", "Failed"), ("Line time", "Line failed")), strict=True):
            try:
                cells = [column.tolist() for column in trace()]
            except NoAnswer:
                cells = [[""] * POINTS] * 2
            columns += [[name, label, *column] for label, column in zip(labels, cells, strict=True)]
    return [list(row) for row in zip(*columns, strict=True)]
