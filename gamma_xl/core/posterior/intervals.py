"""Equal-tailed Bayesian intervals on the parameters: from the posterior, or by the published closed form."""

import math
from collections.abc import Sequence

import numpy as np

from gamma_xl.core.errors import NoAnswer, OutOfRange, Remedy
from gamma_xl.core.mle.fit import fit
from gamma_xl.core.model.families import GAMMA, Family
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.model.likelihood import likelihood
from gamma_xl.core.model.priors import REFERENCE, Priors
from gamma_xl.core.posterior import Improper, Posterior, reference_posterior
from gamma_xl.core.types import Array

PARAMETERS = ("shape", "scale", "rate", "mean", "variance")

_EXPONENTS = {"scale": 1, "rate": -1, "mean": 1, "variance": 2}
"""Each of these is a time to this power."""


def posterior_intervals(
    data: LifeData, parameters: Sequence[str], confidence: float, priors: Priors, family: Family = GAMMA
) -> list[Array]:
    """For each of some `PARAMETERS`, the quantiles that leave (1 - `confidence`) / 2 in each tail."""
    found, above = _posterior(data, priors, family), np.array([1 + confidence, 1 - confidence]) / 2
    ends = {}
    if "shape" in parameters:
        ends["shape"] = np.clip(np.exp(family.shape_power * found.log_shape(above)), *priors.shape_support)
    if of_time := [each for each in parameters if each != "shape"]:
        own = {"mean": family.log_mean, "variance": family.log_sd}
        offsets = [own.get(each, family.log_scale) for each in of_time]

        def offset(k: Array, places: Array) -> Array:
            """All are solved together, and a case is a place in `offsets`."""
            return np.array([each(k) for each in offsets])[places[:, 0].astype(np.intp)]

        y = found.bound(offset, np.arange(len(of_time), dtype=float).repeat(2), np.tile(above, len(of_time)))
        for each, pair in zip(of_time, likelihood(data).absolute(y).reshape(-1, 2), strict=True):
            ends[each] = pair ** _EXPONENTS[each]
    return [np.sort(ends[each]) for each in parameters]


def _posterior(data: LifeData, priors: Priors, family: Family) -> Posterior:
    """The posterior, or a refusal that says what would help."""
    if family is GAMMA and priors == REFERENCE:
        return reference_posterior(data, (Remedy.LIKELIHOOD_BOUNDS, "give a shape_prior"))
    try:
        return family.posterior(data, priors)
    except Improper as cause:
        if not family.takes_priors:
            raise NoAnswer(cause.problem, "add failures") from None
        raise NoAnswer(cause.problem, "give more informative priors", Remedy.LIKELIHOOD_BOUNDS) from None


def approximate_intervals(
    data: LifeData, parameters: Sequence[str], confidence: float, priors: Priors, family: Family = GAMMA
) -> list[Array]:
    """The same by `closed_form`, whose intervals fall far short of their stated confidence."""
    if priors != REFERENCE:
        raise OutOfRange("method approximate takes no priors", "leave them out, or use method posterior")
    if family is not GAMMA:
        raise OutOfRange("method approximate is for the gamma only", "use method posterior")
    unit = fit(data).likelihood.unit
    if not data.is_complete:
        raise NoAnswer(
            "method approximate is for complete samples, and these data are censored or truncated",
            "use method posterior",
        )
    times, counts = data.exact
    variance = float(counts @ (times / unit - 1) ** 2) / (data.failures - 1)
    ends = closed_form(data.failures, 1.0, variance, confidence)
    if np.isnan(ends[parameters[0]]).any():
        raise NoAnswer(
            f"the closed form has no interval for the {parameters[0]} here: its lower limit on the shape is "
            "not above 0",
            "use method posterior",
        )
    return [ends[each] * np.float64(unit) ** _EXPONENTS.get(each, 0) for each in parameters]


def closed_form(units: int, mean: float, variance: float, confidence: float) -> dict[str, Array]:
    """The intervals from a sample's size, mean and variance; NaN where the shape's would not be above 0.

    The variance's ends are (n - 1) s^2 / (n - 2 - 2 ln p), for p = 1 - risk/2 and risk/2. The others follow
    with the second moment held at mean^2 + s^2. docs/methods.md gives the source.
    """
    risk = 1 - confidence
    divisors = units - 2 - 2 * np.array([math.log1p(-risk / 2), math.log(risk / 2)])
    variances = (units - 1) * variance / divisors
    second_moment = mean * mean + variance
    shape = second_moment / variances - 1
    if shape[0] <= 0:
        return dict.fromkeys(PARAMETERS, np.full(2, np.nan))
    scale = np.sqrt(variances / shape)
    means = np.sqrt(second_moment - variances)
    return {
        "shape": shape,
        "scale": scale[::-1],
        "rate": 1 / scale,
        "mean": means,
        "variance": variances[::-1],
    }


METHODS = {"posterior": posterior_intervals, "approximate": approximate_intervals}
