"""The calls that the analysis page (my_data.xlsx, and the workbook of `report`) makes when its data change.

They follow gamma_xl/workbooks/templates/analysis/calls.py and kit/entry.py, at the page's default settings.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from benchmarks.harness.timing import Work
from benchmarks.harness.workloads import Sample
from gamma_xl import udfs as xl
from gamma_xl.reader.sources.packed import room_for
from gamma_xl.workbooks.charts.scales import PER_CENTS
from gamma_xl.workbooks.kit import MOST_ROWS
from gamma_xl.workbooks.templates.analysis.calls import CURVE_STEPS, PLOT_POINTS, SURVIVOR_POINTS
from gamma_xl.workbooks.templates.analysis.subject import B_LIVES, MISSION_RELIABILITIES

_LISTED = [0.9, *(1 - failed / 100 for failed in B_LIVES)]
"""The shares that survive the claimed life and the table's B-lives."""

_CURVE = (np.arange(1, CURVE_STEPS + 1) / CURVE_STEPS) ** 1.5


def _column(values: Iterable[float]) -> list[list[float]]:
    return [[float(value)] for value in values]


_cells: dict[str, Any] = {}
"""The results that a later part of the page reads from an earlier one."""


def _read(sample: Sample) -> None:
    """The other calls get the packed column, but for the cautions, which judge the table itself."""
    xl.GAMMA_COLUMNS(sample.rows, result="roles")
    xl.GAMMA_COLUMNS(sample.rows, result="summary")
    _cells["data"] = xl.GAMMA_COLUMNS(sample.rows, result="packed", rows=room_for(MOST_ROWS))


def _fit(_: Sample) -> None:
    _, shape, scale, *_ = xl.GAMMA_MLE(_cells["data"])
    _cells["parameters"] = shape[1], scale[1]


def _b_lives(_: Sample) -> None:
    """Those of the table, and those that draw the band on the probability plot."""
    shares = [*_LISTED, *(1 - failed / 100 for failed in PER_CENTS)]
    xl.GAMMA_LIFE(_column(shares), *_cells["parameters"])
    xl.GAMMA_TOL_LIMIT(_cells["data"], _column(shares), 0.95, "lower")
    xl.GAMMA_TOL_LIMIT(_cells["data"], _column(1 - share for share in shares), 0.95, "upper")


def _bands(_: Sample) -> None:
    """At the mission times, then at those of the reliability curve."""
    *missions, (end,) = xl.GAMMA_LIFE(_column([*MISSION_RELIABILITIES, 0.02]), *_cells["parameters"])
    times = _cells["times"] = missions + _column(end * _CURVE)
    xl.GAMMA_REL(times, *_cells["parameters"])
    xl.GAMMA_REL_LCL(_cells["data"], times)
    xl.GAMMA_REL_UCL(_cells["data"], times)


def _any_model(_: Sample) -> None:
    missions = _cells["times"][: len(MISSION_RELIABILITIES) + 1]
    xl.GAMMA_TOL_LIMIT(_cells["data"], _column(_LISTED), 0.95, "lower", "any_model")
    xl.GAMMA_REL_LCL(_cells["data"], missions, 0.95, "any_model")


def _plot(sample: Sample) -> None:
    xl.GAMMA_PROBPLOT(_cells["data"], None, PLOT_POINTS)
    if sample.is_running.any():
        xl.GAMMA_PROBPLOT(_cells["data"], None, SURVIVOR_POINTS, result="survivors")


def _failure_rate(_: Sample) -> None:
    curve = _cells["times"][len(MISSION_RELIABILITIES) :]
    xl.GAMMA_FAILURE_RATE(_cells["data"], curve[1::2])


GAMMA_ANALYSIS: dict[str, Work] = {
    "Fit": _fit,
    "Intervals": lambda _: xl.GAMMA_BAYES_CI(_cells["data"]),
    "B-lives": _b_lives,
    "Both bands": _bands,
    "Goodness of fit": lambda _: xl.GAMMA_GOF(_cells["data"]),
    "Comparison": lambda _: xl.GAMMA_COMPARE(_cells["data"]),
    "Plot": _plot,
}

PARTS: dict[str, Work] = {
    "Reading": _read,
    **GAMMA_ANALYSIS,
    "Limits for any model": _any_model,
    "Failure rate": _failure_rate,
    "Cautions": lambda sample: [xl.GAMMA_CAUTIONS(sample.rows, result=r) for r in ("headline", "findings")],
}
"""A part is charged for whatever it is the first to need, such as the posterior."""
