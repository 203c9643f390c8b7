"""The posterior by Markov chain Monte Carlo."""

from gamma_xl.cells import arguments
from gamma_xl.cells.priors import read_priors
from gamma_xl.cells.values import Result, Rows, Value
from gamma_xl.core.errors import NoAnswer, OutOfRange, Unreadable
from gamma_xl.core.mcmc.run import (
    CHAINS,
    MAX_DRAWS,
    MAX_RHAT,
    MIN_DRAWS,
    MIN_ESS,
    POWERS,
    SAMPLERS,
    Diagnostics,
    PosteriorEstimate,
    Request,
    run,
    summary,
)
from gamma_xl.core.model.priors import Priors
from gamma_xl.core.posterior import priors_in_force
from gamma_xl.core.posterior.mode import mode
from gamma_xl.reader import read_life_data
from gamma_xl.udfs.declare import CONFIDENCE, DATA, SEED, Arg, DataSet, formula
from gamma_xl.udfs.spread import MAX_RESULT_ROWS
from gamma_xl.wording.numbers import per_cent

_PRIORS = (
    "flat, exponential(mean), gamma(shape, rate), lognormal(mu, sigma), weibull(shape, scale), "
    "pareto(shape, minimum), gumbel(location, scale) or uniform(low, high). Default: the reference prior."
)
SHAPE_PRIOR = Arg(f"A known shape, as a number; or a prior on it: {_PRIORS}", is_range=True)
RATE_PRIOR = Arg(f"Prior on the rate (1/scale), as text or a range: {_PRIORS}", is_range=True)

_RESULTS = (
    *(f"{quantity}_{statistic}" for quantity in POWERS for statistic in PosteriorEstimate._fields),
    "shape_map",
    "rate_map",
    *Diagnostics._fields,
    "draws",
)
_UNDEFINED = "undefined"


@formula(
    example=(DataSet("censored_life_test"), None, "exponential(15)", "exponential(0.08)"),
    table=lambda given: given["result"] is None or arguments.is_keyword(given["result"], "draws"),
    data=DATA,
    result=Arg(
        "shape, rate, scale or mean with _mean, _median, _sd, _lower, _upper or _mcse; shape_map, rate_map, "
        "rhat, ess, acceptance; or draws for the draws themselves. Omit it for a table.",
        choices=_RESULTS,
    ),
    shape_prior=Arg(f"Prior on the shape, as text or a range: {_PRIORS}", is_range=True),
    rate_prior=RATE_PRIOR,
    draws=Arg(f"Draws kept from all four chains together, {MIN_DRAWS} to {MAX_DRAWS:,}. Default 20,000."),
    seed=SEED,
    method=Arg(
        "independence (the default, and the more precise) or metropolis (a component-wise random walk).",
        choices=tuple(SAMPLERS),
    ),
    confidence=CONFIDENCE,
)
def GAMMA_MCMC(
    data: Value,
    result: Value = None,
    shape_prior: Value = None,
    rate_prior: Value = None,
    draws: Value = 20000,
    seed: Value = 1,
    method: Value = "independence",
    confidence: Value = 0.95,
) -> Result:
    """Posterior summary of shape, rate, scale and mean life by Markov chain Monte Carlo, with your own
    priors, the MAP and convergence diagnostics.

    `_lower` and `_upper` are the ends of the equal-tailed interval, and `_mcse` is the Monte Carlo error of
    `_mean`. The MAP is found by optimisation, so it does not depend on `draws`, `seed` or `method`.

    A run has converged if R-hat is at most 1.01 and the effective size at least 400. If not, the table says
    so and an estimate asked for by name is #NUM!. A mean or standard deviation that the posterior's tail
    leaves undefined, as is usual for the scale with few failures, is #NUM! by name and `undefined` in the
    table; the median and the interval always exist.
    """
    wanted = arguments.keyword_if_any("result", result, _RESULTS)
    request = Request(
        read_life_data(data),
        _unknown_shape(read_priors(shape_prior, rate_prior)),
        arguments.keyword("method", method, SAMPLERS),
        arguments.whole("draws", draws, MIN_DRAWS, MAX_DRAWS),
        arguments.seed(seed),
    )
    level = arguments.level("confidence", confidence)
    if wanted == "draws":
        return _draws(request)
    return _table(request, level) if wanted is None else _number(request, level, wanted)


def _unknown_shape(priors: Priors) -> Priors:
    if priors.known_shape:
        raise Unreadable(
            "a number as shape_prior is a known shape, which needs no sampling: GAMMA_BAYES_CI and the limit "
            'formulas take it and give exact answers. Here, give a prior such as "gamma(2, 0.5)"'
        )
    return priors


def _number(request: Request, confidence: float, wanted: str) -> float:
    quantity, _, statistic = wanted.partition("_")
    if statistic == "map":
        return getattr(mode(request.data, request.priors), quantity)
    estimates, diagnostics = summary(request, confidence)
    if wanted in Diagnostics._fields:
        return getattr(diagnostics, wanted)
    if not diagnostics.has_converged:
        raise NoAnswer(
            f"the chains have not converged: R-hat is {diagnostics.rhat:.4g} (at most {MAX_RHAT} is needed) "
            f"and the effective size {diagnostics.ess:.0f} (at least {MIN_ESS})",
            f"raise draws above {request.draws:,}",
        )
    if statistic in ("lower", "upper") and not diagnostics.reaches(confidence):
        raise NoAnswer(
            f"{request.draws:,} draws are too few to place the ends of a {per_cent(confidence)} interval",
            "raise draws, or use GAMMA_BAYES_CI",
        )
    value = getattr(estimates[quantity], statistic)
    if value is None:
        raise NoAnswer(
            f"{wanted} is undefined: the posterior of the {quantity} has so long a tail that its "
            f"{'mean' if statistic == 'mean' else 'variance'} is infinite or beyond the reach of draws",
            f"use {quantity}_median, {quantity}_lower and {quantity}_upper, or more informative priors",
        )
    if value == 0:
        raise NoAnswer(f"{wanted} is above 0 but too small for a cell", "add failures, or informative priors")
    return value


def _table(request: Request, confidence: float) -> Rows:
    estimates, diagnostics = summary(request, confidence)
    try:
        peak: dict[str, float | str] = dict(mode(request.data, request.priors)._asdict())
    except NoAnswer:
        peak = {"shape": _UNDEFINED, "rate": _UNDEFINED}
    percent = per_cent(confidence)
    status = "converged" if diagnostics.reaches(confidence) else "LIMITS UNRELIABLE: raise draws"
    return [
        ["Posterior", "Mean", "Median", "SD", f"Lower {percent}", f"Upper {percent}", "MCSE", "MAP"],
        *(
            [name, *(_UNDEFINED if value is None else value for value in estimate), peak.get(name, "")]
            for name, estimate in estimates.items()
        ),
        ["Status", status if diagnostics.has_converged else "NOT CONVERGED: raise draws"],
        ["R-hat", diagnostics.rhat],
        ["Effective size", diagnostics.ess],
        ["Acceptance", diagnostics.acceptance],
        ["Method", request.method],
        [f"Draws ({CHAINS} chains)", request.draws],
        ["Seed", request.seed],
        ["Shape prior", str(priors_in_force(request.data, request.priors).shape or "reference")],
        ["Rate prior", str(request.priors.rate or "reference")],
    ]


def _draws(request: Request) -> Rows:
    if request.draws >= MAX_RESULT_ROWS:
        raise OutOfRange(
            f"draws must be at most {MAX_RESULT_ROWS - 1:,} to be listed in a sheet, got {request.draws:,}"
        )
    done = run(request)
    header = ["shape", "rate", "chain" if done.diagnostics.has_converged else "chain (NOT CONVERGED)"]
    return [header, *map(list, zip(*(column.tolist() for column in done.table()), strict=True))]
