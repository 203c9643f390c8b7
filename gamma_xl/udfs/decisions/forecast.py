"""The forecast of failures in the field."""

import math
from collections.abc import Callable

import numpy as np

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Value, is_blank
from gamma_xl.core.decisions.exposure import Service
from gamma_xl.core.decisions.forecast import Forecast
from gamma_xl.core.errors import OutOfRange
from gamma_xl.core.types import Array
from gamma_xl.udfs.achieved import of_decision
from gamma_xl.udfs.decisions.common import METHOD, cells_in_line, level, method_row, read_beliefs
from gamma_xl.udfs.declare import DATA, Arg, DataSet, formula
from gamma_xl.udfs.life.mcmc import SHAPE_PRIOR
from gamma_xl.udfs.refusals import or_error
from gamma_xl.udfs.spread import spread
from gamma_xl.wording.tables import on_forecast

MAX_HORIZONS = 500
MAX_SHIPMENTS = 5_000
MAX_SHIPPED = 10**9

_FIGURES = ("expected", "lower", "upper")
_RESULTS = (*_FIGURES, *(f"period_{name}" for name in _FIGURES))
_HEADINGS = ["Horizon", "Expected", "Lower", "Upper", "Period expected", "Period lower", "Period upper"]


@formula(
    example=(DataSet("censored_life_test"), 10),
    table="result",
    data=DATA,
    horizon=Arg(
        "How far to look ahead from today, in the data's unit of time, or a range of horizons.",
        is_range=True,
        spreads=True,
    ),
    result=Arg(
        "expected, lower or upper: failures from today to the horizon. period_expected, period_lower or "
        "period_upper: in the period that ends there. Omit it for a table.",
        choices=_RESULTS,
    ),
    confidence=Arg("Confidence of each one-sided bound, such as 0.95, 95 or 95%. Default 0.95."),
    warranty=Arg("The age at which cover ends: later failures do not count. Omit it to count them all."),
    new_units=Arg(
        "Later shipments, in a row or a column, one for each unit of time. The first enters service today.",
        is_range=True,
    ),
    shape_prior=SHAPE_PRIOR,
    period=Arg(
        "The length of the period that ends at each horizon. By default a period starts at the next shorter "
        "horizon in the range, or today."
    ),
    method=METHOD,
)
def GAMMA_FORECAST(
    data: Value,
    horizon: Value,
    result: Value = None,
    confidence: Value = 0.95,
    warranty: Value = None,
    new_units: Value = None,
    shape_prior: Value = None,
    period: Value = None,
    method: Value = "posterior",
) -> Result:
    """Failures to come among the units that are still running: the expected number, and one-sided bounds.

    Every suspended unit is taken to be in service at its recorded age, and failed units are not replaced. The
    bounds allow for chance and for the uncertainty of the fit. Bounds do not add, so each period has its own.
    A forecast extrapolates, so the model matters: `any_model` holds if lives are gamma, Weibull or lognormal.
    """
    wanted = read.keyword_if_any("result", result, _RESULTS)
    sure = level("confidence", confidence)
    length = None if period is None else read.positive("period", period)
    service = Service(
        math.inf if warranty is None else read.positive("warranty", warranty), _shipments(new_units)
    )
    beliefs = read_beliefs(data, shape_prior, method)

    def figures(starts: Array, ends: Array) -> dict[str, Callable[[], Array]]:
        forecast = Forecast(beliefs, service, starts, ends)
        return {
            "expected": forecast.expected,
            "lower": lambda: forecast.lower(sure),
            "upper": lambda: forecast.upper(sure),
        }

    def one_figure(ends: Array) -> Array:
        assert wanted
        starts = np.zeros(ends.size) if wanted in _FIGURES else _period_starts(ends, length)
        return figures(starts, ends)[wanted.removeprefix("period_")]()

    def every_figure(horizons: Array) -> Array:
        ends, which = np.unique(horizons, return_inverse=True)  # A range of fixed size repeats its last.
        both = figures(np.append(np.zeros(ends.size), _period_starts(ends, length)), np.tile(ends, 2))
        columns = np.empty((len(_FIGURES), 2 * ends.size), dtype=object)
        columns[2] = both["upper"]()  # The dearest comes first, so that a refusal comes at once.
        columns[0], columns[1] = or_error(both["expected"]), both["lower"]()
        return np.column_stack([ends, *np.split(columns.T, 2)])[which]

    if wanted:
        return spread("horizon", horizon, read.not_negative, one_figure, most=MAX_HORIZONS)
    rows = spread("horizon", horizon, read.not_negative, every_figure, len(_HEADINGS), MAX_HORIZONS)
    assert isinstance(rows, list)
    return [
        _HEADINGS,
        *rows,
        ["running", beliefs.data.suspensions],
        ["confidence", sure],
        ["method", method_row(beliefs)],
        ["achieved", of_decision("forecast", beliefs)],
        ["note", on_forecast(beliefs.data)],
    ]


def _period_starts(ends: Array, length: float | None) -> Array:
    if length is not None:
        return np.maximum(ends - length, 0)
    distinct, which = np.unique(ends, return_inverse=True)
    return np.append(0, distinct)[which]


def _shipments(value: Value) -> Array:
    """A blank is a period in which nothing is shipped."""
    cells = cells_in_line("new_units", value, "a shipment for each unit of time")
    if len(cells) > MAX_SHIPMENTS:
        raise OutOfRange(
            f"new_units has {len(cells):,} shipments, and the limit is {MAX_SHIPMENTS:,}",
            "use a longer unit of time",
        )
    return np.array(
        [
            0 if is_blank(cell) else read.whole(f"shipment {number} of new_units", cell, 0, MAX_SHIPPED)
            for number, cell in enumerate(cells, 1)
        ],
        dtype=float,
    )
