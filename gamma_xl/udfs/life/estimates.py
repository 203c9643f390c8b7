"""The fit, and intervals on its parameters."""

from gamma_xl.cells import arguments
from gamma_xl.cells.priors import read_priors
from gamma_xl.cells.values import Result, Rows, Value
from gamma_xl.core.errors import OutOfRange
from gamma_xl.core.mle import estimates
from gamma_xl.core.model.families import GAMMA
from gamma_xl.core.posterior import intervals, priors_in_force
from gamma_xl.core.posterior.existence import may_taper
from gamma_xl.reader import read_life_data
from gamma_xl.udfs.achieved import least_of_bounds, of_bounds, of_closed_form, of_intervals
from gamma_xl.udfs.declare import CONFIDENCE, DATA, Arg, DataSet, formula
from gamma_xl.udfs.life.distribution import MODEL, read_model
from gamma_xl.udfs.life.mcmc import RATE_PRIOR, SHAPE_PRIOR
from gamma_xl.udfs.refusals import or_error

_ENDINGS = ("", "_se", "_lower", "_upper")
_OF_PARAMETERS = {name + ending: (name, ending) for name in estimates.PARAMETERS for ending in _ENDINGS}
_SUMMARY = ("cov_mu_shape", "loglik", "aic", "bic", "units", "failures", "suspensions")
_RESULTS = (*_OF_PARAMETERS, *_SUMMARY)
_LEAST = {name: least_of_bounds(name) for name in estimates.METHODS}
_GAMMA_ONLY = "measured for the gamma only"


@formula(
    example=(DataSet("ball_bearings"),),
    table="result",
    data=DATA,
    result=Arg(
        "shape, scale, rate, mu or mean, each also with _se, _lower or _upper; cov_mu_shape, loglik, "
        "aic, bic, units, failures or suspensions. Omit it for a table.",
        choices=_RESULTS,
    ),
    confidence=Arg("Confidence of the two-sided bounds, such as 0.95, 95 or 95%. Default 0.95."),
    method=Arg(
        "How the bounds are set: fisher (the default, as in Weibull++) or likelihood (profile likelihood). "
        f"With 5 failures a stated 95% can hold as little as {_LEAST['fisher']} and {_LEAST['likelihood']} "
        "of the time; GAMMA_BAYES_CI holds its confidence better.",
        choices=tuple(estimates.METHODS),
    ),
    model=MODEL,
)
def GAMMA_MLE(
    data: Value,
    result: Value = None,
    confidence: Value = 0.95,
    method: Value = "fisher",
    model: Value = "gamma",
) -> Result:
    """Fits a gamma or another model by maximum likelihood: estimates, standard errors and two-sided bounds.

    Rate is 1/scale and mu is ln(scale); a gamma's mean is shape times scale. Standard errors come from the
    observed information under either method. The log-likelihood leaves out constants such as n!/(n - r)!, and
    BIC counts units, not failures. Method `likelihood` is for the gamma only.
    """
    wanted = arguments.keyword_if_any("result", result, _RESULTS)
    level = arguments.level("confidence", confidence)
    name = arguments.keyword("method", method, estimates.METHODS)
    family, sample = read_model(model), read_life_data(data)
    if family is GAMMA:
        return _gamma_fit(estimates.METHODS[name](sample), wanted, level)
    if name != "fisher":
        raise OutOfRange(f"method {name} is for the gamma only", "use method fisher, or GAMMA_BAYES_CI")
    rows, summary = estimates.fisher_table(family, sample, level), estimates.log_time_summary(family, sample)
    if wanted:
        figures = {row[0] + end: each for row in rows for end, each in zip(_ENDINGS, row[1:], strict=True)}
        return (figures | summary)[wanted]
    return _fit_table(rows, summary, level, name, _GAMMA_ONLY)


def _gamma_fit(bounds: estimates.Method, wanted: str | None, level: float) -> Result:
    """One figure costs no more than itself, and one that does not exist spoils only its own cell."""

    def figure(parameter: str, ending: str) -> float:
        if ending == "_se":
            return estimates.standard_error(bounds.fit, parameter)
        if ending:
            return estimates.bound(bounds, parameter, level, ending == "_lower")
        return estimates.estimate(bounds.fit, parameter)

    if wanted in _OF_PARAMETERS:
        return figure(*_OF_PARAMETERS[wanted])
    summary = estimates.summary(bounds.fit)
    if wanted:
        return summary[wanted]
    rows = estimates.ordinary_table(bounds, level) or [
        [p, *(or_error(figure, p, ending) for ending in _ENDINGS)] for p in estimates.PARAMETERS
    ]
    return _fit_table(rows, summary, level, bounds.name, of_bounds(summary["failures"], bounds.name))


def _fit_table(rows: Rows, summary: dict[str, float], level: float, method: str, achieved: str) -> Rows:
    return [
        ["Parameter", "Estimate", "Std. error", "Lower", "Upper"],
        *rows,
        *map(list, summary.items()),
        ["confidence", level],
        ["method", method],
        ["achieved", achieved],
    ]


@formula(
    example=(DataSet("ball_bearings"),),
    table="parameter",
    data=DATA,
    parameter=Arg(
        "shape, scale, rate, mean or variance. Omit it for a table of all five.", intervals.PARAMETERS
    ),
    confidence=CONFIDENCE,
    method=Arg(
        "posterior (the default) or approximate: a published closed form for complete samples, whose 95% "
        f"intervals hold the true value only {of_closed_form(10)} of the time with 10 units, and "
        f"{of_closed_form(1000)} with 1,000.",
        choices=tuple(intervals.METHODS),
    ),
    shape_prior=SHAPE_PRIOR,
    rate_prior=RATE_PRIOR,
    model=MODEL,
)
def GAMMA_BAYES_CI(
    data: Value,
    parameter: Value = None,
    confidence: Value = 0.95,
    method: Value = "posterior",
    shape_prior: Value = None,
    rate_prior: Value = None,
    model: Value = "gamma",
) -> Result:
    """An equal-tailed Bayesian interval for a parameter, as a row of two numbers.

    Without priors it uses the reference prior, and is then also a confidence interval. It is computed by
    quadrature, not by simulation. It holds its confidence in complete samples and tests stopped at a
    failure. With other censoring and few failures it holds less often, and the table's `achieved` row says
    how often. A plain number as `shape_prior` is a known shape. Only the gamma takes priors.
    """
    wanted = arguments.keyword_if_any("parameter", parameter, intervals.PARAMETERS)
    level = arguments.level("confidence", confidence)
    name = arguments.keyword("method", method, intervals.METHODS)
    family, priors, sample = read_model(model), read_priors(shape_prior, rate_prior), read_life_data(data)

    asked = [wanted] if wanted else intervals.PARAMETERS
    found = [ends.tolist() for ends in intervals.METHODS[name](sample, asked, level, priors, family)]
    if wanted:
        return found
    rows = [[each, *ends] for each, ends in zip(asked, found, strict=True)]
    if family.takes_priors:
        achieved = "depends on the priors" if priors.shape or priors.rate else of_intervals(sample, name)
        in_force = "none" if name == "approximate" else str(priors_in_force(sample, priors))
    else:
        achieved = _GAMMA_ONLY
        in_force = "flat in mu and ln(shape)" + (", tapered for left truncation" if may_taper(sample) else "")
    return [
        ["Parameter", "Lower", "Upper"],
        *rows,
        ["confidence", level],
        ["method", name],
        ["achieved", achieved],
        ["priors", in_force],
    ]
