"""Limits on life, on reliability, on the failure rate and on the next units."""

import numpy as np

from gamma_xl.cells import arguments
from gamma_xl.cells.priors import read_priors
from gamma_xl.cells.values import Result, Value
from gamma_xl.core.checks.probplot import usable_fit
from gamma_xl.core.checks.ranks import require_failures
from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.limits import METHODS, prediction
from gamma_xl.core.limits.base import SIDES, Limits
from gamma_xl.core.methods import ANY_MODEL, ENOUGH_FAILURES
from gamma_xl.core.model.families import best_model
from gamma_xl.core.types import Array
from gamma_xl.reader import read_life_data
from gamma_xl.udfs.achieved import figures, least
from gamma_xl.udfs.declare import CONFIDENCE, DATA, Arg, DataSet, formula
from gamma_xl.udfs.life.mcmc import RATE_PRIOR, SHAPE_PRIOR
from gamma_xl.udfs.spread import spread

MAX_LIMITS = 5_000
MAX_RATES = 1_000
MAX_INTERVALS = 100
"""Cells in one call: one-sided limits; and failure rates and two-sided limits, which cost more."""

RATE_RESULTS = ("estimate", "lower", "upper")
RATE_METHODS = tuple(name for name, method in METHODS.items() if not method.needs_complete)


def _least(*methods: str, limits: tuple[str, ...] = ("lower", "upper"), **fields: list[str]) -> str:
    """The least that these methods achieve in the study."""
    return least([each for name in methods for each in figures(limits, name, ENOUGH_FAILURES, **fields)])


_BAIN = _least("bain", "bain_simple", detail=["0.9", "0.99", "0.999"])
_METHOD = Arg(
    "posterior (default, the gamma), weibull, lognormal, or any_model (holds for all three). 95% can be: "
    f"reference {_least('reference')}, likelihood {_least('likelihood')}, fisher {_least('fisher')}; for "
    f"complete samples only, bain, bain_simple {_BAIN} "
    f"(coverage 0.9+), plugin {_least('plugin')}, wilson_hilferty {_least('wilson_hilferty')}.",
    choices=tuple(METHODS),
)
_AT_TIME = Arg("The time, in the data's unit, or a range of times.", is_range=True, spreads=True)


def _method(method: Value, data: Value, shape_prior: Value, rate_prior: Value) -> Limits:
    name = arguments.keyword("method", method, METHODS)
    return METHODS[name](read_life_data(data), read_priors(shape_prior, rate_prior))


@formula(
    example=(DataSet("ball_bearings"), 0.95, 0.95),
    data=DATA,
    coverage=Arg(
        "The share of the population, such as 0.9 for the B10 life, or a range of shares. Default 0.95.",
        is_range=True,
        spreads=True,
    ),
    confidence=CONFIDENCE,
    side=Arg(
        "lower (the default): that share outlives the limit. upper: it fails before. both: it lies between.",
        SIDES,
    ),
    method=_METHOD,
    shape_prior=SHAPE_PRIOR,
    rate_prior=RATE_PRIOR,
)
def GAMMA_TOL_LIMIT(
    data: Value,
    coverage: Value = 0.95,
    confidence: Value = 0.95,
    side: Value = "lower",
    method: Value = "posterior",
    shape_prior: Value = None,
    rate_prior: Value = None,
) -> Result:
    """A tolerance limit: the time that at least a given share of the population outlives.

    Side `both` gives a row of two for each coverage. Methods `bain` and `bain_simple` are for the lower tail
    only: they refuse other sides, and fall far below their confidence at a coverage under 0.9. Methods
    `weibull` and `lognormal` give that model's own one-sided limit, guarded like the gamma's, and `any_model`
    the most cautious of the three.

    Methods `posterior` and `reference` take priors. A plain number as `shape_prior` is a known shape, with
    which a lower limit needs no failure.
    """
    level = arguments.level("confidence", confidence)
    which = arguments.keyword("side", side, SIDES)
    limits = _method(method, data, shape_prior, rate_prior)
    return spread(
        "coverage",
        coverage,
        arguments.level,
        lambda shares: limits.tolerance_limit(shares, level, which),
        width=2 if which == "both" else 1,
        most=MAX_INTERVALS if which == "both" else MAX_LIMITS,
        unanswered=limits.unanswered,
    )


def _reliability_limit(limits: Limits, at_time: Value, level: float, side: str) -> Result:
    return spread(
        "at_time",
        at_time,
        arguments.not_negative,
        lambda times: limits.reliability_limit(times, level, side),
        most=MAX_LIMITS,
        unanswered=limits.unanswered,
    )


@formula(
    example=(DataSet("ball_bearings"), 13),
    data=DATA,
    at_time=_AT_TIME,
    confidence=CONFIDENCE,
    method=_METHOD,
    shape_prior=SHAPE_PRIOR,
    rate_prior=RATE_PRIOR,
)
def GAMMA_REL_LCL(
    data: Value,
    at_time: Value,
    confidence: Value = 0.95,
    method: Value = "posterior",
    shape_prior: Value = None,
    rate_prior: Value = None,
) -> Result:
    """The one-sided lower confidence limit on the reliability at a time.

    It is the inverse of the lower GAMMA_TOL_LIMIT. With method `fisher` the two agree only roughly, because
    its published bounds on time and on reliability are separate approximations. With a known shape as
    `shape_prior` it needs no failure.
    """
    level = arguments.level("confidence", confidence)
    return _reliability_limit(_method(method, data, shape_prior, rate_prior), at_time, level, "lower")


@formula(
    example=(DataSet("ball_bearings"), 13),
    data=DATA,
    at_time=_AT_TIME,
    confidence=CONFIDENCE,
    method=_METHOD,
    shape_prior=SHAPE_PRIOR,
    rate_prior=RATE_PRIOR,
)
def GAMMA_REL_UCL(
    data: Value,
    at_time: Value,
    confidence: Value = 0.95,
    method: Value = "posterior",
    shape_prior: Value = None,
    rate_prior: Value = None,
) -> Result:
    """The one-sided upper confidence limit on the reliability at a time.

    Methods `bain` and `bain_simple` give lower limits only, and are refused here.
    """
    level = arguments.level("confidence", confidence)
    return _reliability_limit(_method(method, data, shape_prior, rate_prior), at_time, level, "upper")


@formula(
    example=(DataSet("ball_bearings"), 50),
    data=DATA,
    at_time=Arg("An age above 0, in the data's unit, or a range of ages.", is_range=True, spreads=True),
    result=Arg("estimate, lower or upper. Omit it for a row of all three at each age.", RATE_RESULTS),
    confidence=Arg("Confidence of each one-sided limit, such as 0.95, 95 or 95%. Default 0.95."),
    method=Arg(
        "posterior (default, the gamma), weibull, lognormal, or any_model (holds for all three). Or "
        "reference, likelihood or fisher, which hold less often with few failures.",
        RATE_METHODS,
    ),
    shape_prior=SHAPE_PRIOR,
)
def GAMMA_FAILURE_RATE(
    data: Value,
    at_time: Value,
    result: Value = None,
    confidence: Value = 0.95,
    method: Value = "posterior",
    shape_prior: Value = None,
) -> Result:
    """The failure rate (hazard) of a unit that has reached an age, with its lower and upper limits.

    It is in failures for each unit of time. The estimate is that of the maximum-likelihood fit, at the known
    shape if one is given, and for `any_model` that of the best-fitting model. With a known shape the upper
    limit needs no failure.
    """
    wanted = RATE_RESULTS if result is None else (arguments.keyword("result", result, RATE_RESULTS),)
    level = arguments.level("confidence", confidence)
    limits = _method(arguments.keyword("method", method, RATE_METHODS), data, shape_prior, None)

    def column(name: str, times: Array) -> Array:
        if name != "estimate":
            return limits.failure_rate_limit(times, level, name)
        try:
            return _fitted_rate(limits, times)
        except NoAnswer:  # Limits can exist where a fit does not.
            if len(wanted) == 1:
                raise
            return np.full(times.size, np.nan)

    def compute(times: Array) -> Array:
        columns = [column(name, times) for name in wanted]
        return np.column_stack(columns) if len(columns) > 1 else columns[0]

    unanswered = "these data do not settle this figure", "add failures, or ask about an age within the data"
    return spread("at_time", at_time, arguments.positive, compute, len(wanted), MAX_RATES, unanswered)


def _fitted_rate(limits: Limits, times: Array) -> Array:
    require_failures(limits.data, "an estimate of the failure rate")
    family = best_model(limits.data) if limits.name == ANY_MODEL else limits.family
    return usable_fit(limits.data, family, limits.priors.known_shape).model.hazard(times)


@formula(
    example=(DataSet("ball_bearings"), 0.95, "lower", 5),
    data=DATA,
    confidence=CONFIDENCE,
    side=Arg(
        "lower (the default): they all outlive the limit. upper: they all fail before it. Or both.", SIDES
    ),
    future_units=Arg("How many new units must all respect the limit. Default 1."),
    method=Arg(
        "posterior (the default); reference, which lacks its guard for short tests; or wilson_hilferty, for "
        "a complete sample and one future unit, whose stated 95% can be "
        f"{_least('wilson_hilferty', limits=('prediction', 'prediction_interval'))} at shapes below 1.",
        choices=tuple(prediction.METHODS),
    ),
    shape_prior=SHAPE_PRIOR,
    rate_prior=RATE_PRIOR,
)
def GAMMA_PRED_LIMIT(
    data: Value,
    confidence: Value = 0.95,
    side: Value = "lower",
    future_units: Value = 1,
    method: Value = "posterior",
    shape_prior: Value = None,
    rate_prior: Value = None,
) -> Result:
    """A prediction limit: a time that all of the next units respect, with given confidence.

    Side `both` gives a row of two. With a known shape as `shape_prior`, a lower limit needs no failure.
    """
    level = arguments.level("confidence", confidence)
    which = arguments.keyword("side", side, SIDES)
    units = arguments.whole("future_units", future_units, 1, prediction.MAX_FUTURE_UNITS)
    name = arguments.keyword("method", method, prediction.METHODS)
    priors = read_priors(shape_prior, rate_prior)
    limits = prediction.METHODS[name](read_life_data(data), priors, level, which, units).tolist()
    return [limits] if which == "both" else limits[0]
