"""Rules on whether the model, and any shape that was given, agree with the data."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy.special import chdtrc

from gamma_xl.core.checks.cautions import model_free
from gamma_xl.core.checks.cautions.claim import LEVELS, Claim, fitting_model, rejection
from gamma_xl.core.checks.cautions.kinds import Kind
from gamma_xl.core.checks.compare import AS_GOOD
from gamma_xl.core.checks.findings import Finding, Gravity, caution, note
from gamma_xl.core.checks.probplot import most_likely_with_shape
from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.methods import ANY_MODEL
from gamma_xl.core.model.families import COMPARED, GAMMA, Family, ModelFit, best_model, plausible_models
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.model.likelihood import likelihood

_STEPS_SEARCHED = 24
"""Of the empirical curve, for an age at which a rejected model claims more than the data allow."""


def given_shape(claim: Claim) -> Iterator[Finding]:
    """A known shape is tested against the data. So is the median shape to which a prior leads."""
    shape, prior = claim.priors.known_shape, claim.priors.shape
    if shape:
        yield _shape_rejected(claim.data, shape) or caution(Kind.SHAPE_ASSUMED, shape=shape)
    elif prior:
        yield caution(Kind.PRIOR_ASSUMED, prior=str(prior))
        median = math.exp(GAMMA.posterior(claim.data, claim.priors).log_shape(np.array([0.5]))[0])
        if rejected := _shape_rejected(claim.data, median, prior=str(prior)):
            yield rejected


def _shape_rejected(data: LifeData, shape: float, **facts: str) -> Finding | None:
    """By its likelihood ratio, with Bartlett's factor for a normal variance."""
    with suppress(NoAnswer):
        best = GAMMA.fit(data)
        log_mean = np.log(most_likely_with_shape(data, shape).mean)
        deviance = max(2 * (best.loglik - float(likelihood(data).at(math.log(shape), log_mean))), 0)
        p = float(chdtrc(1, deviance / (1 + 11 / (6 * data.failures))))
        for gravity, level in LEVELS.items():
            if p <= level:
                figures = {"shape": shape, "fitted": best.shape, "p": p}
                return Finding(Kind.SHAPE_REJECTED, gravity, {**figures, **facts})
    return None


def rejected_fit(claim: Claim) -> Iterator[Finding]:
    """The model fails its test of fit, or is far less likely than another. Only then are others tested."""
    data, gravity, against = claim.data, Gravity.NOTE, claim.rejection
    if against:
        gravity = against.gravity
    elif claim.method == ANY_MODEL:  # Its limits stand, but the gamma's estimates beside them may not.
        against = rejection(data, claim.family)
    elif claim.family in COMPARED and claim.family not in plausible_models(data):
        yield caution(Kind.OTHER_MODEL_BETTER, other=best_model(data))
    if against:
        facts = {"model": against.family, "test": against.test, "p": against.p}
        others = {"other": fitting_model(data), "none_fits": bool(claim.under_any_model().rejection)}
        yield Finding(Kind.FIT_REJECTED, gravity, facts | others)


def in_place_of_rejected(claim: Claim) -> Iterator[Finding]:
    """The limit of a model that does fit, or else the one that needs no model."""
    if not claim.rejection:
        return
    if other := fitting_model(claim.data):
        theirs = claim.under(other)
        yield note(Kind.OTHER_MODEL_LIMIT, other=other, method=theirs.method, limit=theirs.limit)
    else:
        shown = model_free.life_shown(claim.data, claim.coverage, claim.confidence)
        yield note(Kind.WITHOUT_MODEL, **shown._asdict())


def above_data(claim: Claim) -> Iterator[Finding]:
    """A lower limit on reliability that lies above the upper limit that needs no model.

    It is looked for at the claim's own ages, and along the whole curve if the model is rejected.
    """
    curve = model_free.kaplan_meier(claim.data)
    steps = model_free.steps_watched(curve)
    times = np.array([claim.limit, claim.at_time or 0])
    if claim.rejection and steps.size:  # Crowded towards the early failures, where claims are made.
        times = np.append(times, steps[np.geomspace(1, steps.size, _STEPS_SEARCHED).astype(int) - 1])
    times = np.unique(times[(times >= steps.min(initial=np.inf)) & (times <= steps.max(initial=0))])
    if not times.size:
        return
    step = np.searchsorted(steps, times, "right") - 1
    # The posterior methods' limits on life and on reliability are inverses, which spares one solution.
    is_inverse = claim.is_guarded and times.tolist() == [claim.limit]
    lower = np.array([claim.coverage]) if is_inverse else claim.reliability_limits(times)
    if not (lower > curve.reliabilities[1:][step]).any():  # That spares good data the curve's limits.
        return
    # With late entry the curve is for units that reached its start, so it can only lie higher.
    upper = curve.limits(claim.confidence)[1][step]
    if (lower > upper).any():
        at = np.nanargmax(lower - upper)
        yield caution(Kind.ABOVE_DATA, time=float(times[at]), lower=float(lower[at]), upper=float(upper[at]))


def rivals(claim: Claim) -> dict[Family, ModelFit]:
    """The other models that are about as likely as the best, and their fits.

    Whoever gives the gamma's shape has chosen the gamma. Beside a rejected model, a rival must pass its test.
    """
    fits = {}
    for family in () if claim.priors.shape else COMPARED:
        with suppress(NoAnswer):
            fits[family] = family.fit(claim.data)
    best = max((fitted.loglik for fitted in fits.values()), default=0)
    return {
        family: fitted
        for family, fitted in fits.items()
        if family is not claim.family
        and 2 * (best - fitted.loglik) < AS_GOOD
        and not (claim.rejection and rejection(claim.data, family))
    }


def other_model_undercuts(claim: Claim) -> Iterator[Finding]:
    """A rival whose mere estimate breaks the claim."""
    if claim.method == ANY_MODEL or not (others := rivals(claim)):  # any_model has allowed for them.
        return

    def shortest(reliability: float) -> tuple[Family, float]:
        lives = {each: float(others[each].model.life(np.array([reliability]))[0]) for each in others}
        return min(lives.items(), key=lambda pair: pair[1])

    other, life = shortest(claim.coverage)
    if life < claim.limit:
        yield caution(Kind.OTHER_MODEL_LIFE, other=other, life=life, limit=claim.limit)
    if claim.at_time and 0 < (limit := float(claim.reliability_limits(np.array([claim.at_time]))[0])) < 1:
        other, life = shortest(limit)
        if life < claim.at_time:
            yield caution(Kind.OTHER_MODEL_RELIABILITY, other=other, time=claim.at_time)
