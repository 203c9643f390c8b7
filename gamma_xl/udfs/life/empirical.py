"""Reliability with no model."""

from typing import Any

import numpy as np

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Value
from gamma_xl.core.checks.empirical.curve import EmpiricalCurve
from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.types import Array
from gamma_xl.reader import read_life_data
from gamma_xl.udfs.declare import CONFIDENCE, DATA, Arg, DataSet, formula
from gamma_xl.udfs.refusals import error_value
from gamma_xl.udfs.spread import spread
from gamma_xl.wording.tables import on_curve

MOST_STEPS = 30_000
"""With its eight columns, such a table stays within the cells that a result may hold."""


@formula(
    example=(DataSet("ball_bearings"), 50),
    table="at_time",
    data=DATA,
    at_time=Arg("The time, or a range of times. Omit it for the whole curve.", is_range=True, spreads=True),
    start_age=Arg(
        "Give the reliability of units that have reached this age. Use it where few units were watched at "
        "early ages. Default 0."
    ),
    confidence=CONFIDENCE,
)
def GAMMA_EMPIRICAL(
    data: Value, at_time: Value = None, start_age: Value = 0, confidence: Value = 0.95
) -> Result:
    """Reliability with no model: the Kaplan-Meier estimate, or Turnbull's for inspected data. Both allow for
    entry ages.

    The table has a row for each step. Kaplan-Meier's has one-sided lower and upper limits; Turnbull's has
    none, and says after which time each fall began. Where the data do not give the reliability at `at_time`,
    as between two inspections or beyond the oldest unit, the result is #NUM! with the reason.

    With entry ages, read the table's notes first: one failure among the few earliest units can take the whole
    curve to 0, and `start_age` is the cure.
    """
    level = read.level("confidence", confidence)
    curve = EmpiricalCurve(read_life_data(data), read.not_negative("start_age", start_age))
    if at_time is None:
        return _table(curve, level)

    def reliabilities(times: Array) -> Array:
        answers = [error_value(each) if isinstance(each, NoAnswer) else each for each in curve.at(times)]
        return np.array(answers, dtype=object)

    return spread("at_time", at_time, read.not_negative, reliabilities)


def _table(curve: EmpiricalCurve, confidence: float) -> list[list[Any]]:
    size = curve.times.size
    cells = np.full((size, 8), "", dtype=object)
    cells[:, 0], cells[:, 1] = curve.times, curve.reliabilities
    if curve.has_limits:
        cells[1:, 2:6] = np.column_stack((*curve.limits(confidence), *curve.counts))
    is_wide = curve.fell_after < curve.times
    cells[is_wide, 6] = curve.fell_after[is_wide]
    for age, note in on_curve(curve):
        row = min(int(np.searchsorted(curve.times, age)), size - 1)
        cells[row, 7] = f"{cells[row, 7]} {note}".strip()
    shown = np.linspace(0, size - 1, min(size, MOST_STEPS)).round().astype(np.intp)
    header = [
        "Time" if size <= MOST_STEPS else f"Time (thinned from {size:,} rows)",
        f"Reliability ({curve.method})",
        *(f"{side} limit ({100 * confidence:.10g}%, one-sided)" for side in ("Lower", "Upper")),
        *("At risk", "Failed", "Fell after", "Note"),
    ]
    return [header, *cells[np.union1d(shown, np.flatnonzero(cells[:, 7] != ""))].tolist()]
