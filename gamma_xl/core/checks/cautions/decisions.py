"""The further rules for a forecast, a stock of spares and a comparison, which look beyond the data."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from gamma_xl.core.checks.cautions.claim import Claim, Purpose
from gamma_xl.core.checks.cautions.kinds import Kind
from gamma_xl.core.checks.cautions.models import rivals
from gamma_xl.core.checks.findings import Finding, Gravity, caution
from gamma_xl.core.decisions.beliefs import Beliefs
from gamma_xl.core.decisions.replacement import least_shape
from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.methods import ANY_MODEL
from gamma_xl.core.model.families import Lifetime
from gamma_xl.core.model.lifedata import Tally
from gamma_xl.core.types import Array

MUCH_UNSEEN = 0.2
"""If more than this share of the lives or the failures lie beyond the oldest unit, the model decides."""

_MUCH_MORE = 1.1
"""A rival is named if it expects this many times the failures."""

SURE = 0.9
"""Whether replacement pays is settled if a best age exists, or does not, with this probability."""

_NEW = Tally(np.zeros(1), np.ones(1))


def _exposure(claim: Claim) -> tuple[Tally, Array]:
    """The units that the decision is about, by their present ages, and the ages that they are to reach.

    With no horizon, it is as long again as the oldest unit has run.
    """
    horizon = claim.horizon or claim.oldest
    if claim.purpose is Purpose.SPARES:
        units = claim.ages or _NEW
        return units, units.times + horizon
    warranty, (ages, counts) = claim.at_time or math.inf, claim.data.right
    units = Tally(ages[ages < warranty], counts[ages < warranty]) if (ages < warranty).any() else _NEW
    return units, np.minimum(units.times + horizon, warranty)


def _failures(model: Lifetime, units: Tally, ends: Array) -> float:
    """How many of the units are expected to fail before their ends. Their replacements are not counted."""
    hazard = model.cumulative_hazard(np.maximum(ends, units.times)) - model.cumulative_hazard(units.times)
    return float(units.counts @ -np.expm1(-hazard))


def other_model_expects_more(claim: Claim) -> Iterator[Finding]:
    """A rival under which many more units fail. No test of fit can tell which of the two is right."""
    if not (others := rivals(claim)):
        return
    exposure = _exposure(claim)
    own = _failures(claim.model(claim.data), *exposure)
    theirs = {family: _failures(fitted.model, *exposure) for family, fitted in others.items()}
    other = max(theirs, key=theirs.__getitem__)
    if theirs[other] > _MUCH_MORE * own > 0:
        gravity = Gravity.NOTE if claim.method == ANY_MODEL else Gravity.CAUTION
        yield Finding(Kind.OTHER_MODEL_FAILURES, gravity, {"other": other, "ratio": theirs[other] / own})


def forecast_beyond(claim: Claim) -> Iterator[Finding]:
    """The forecast takes units to ages that none has reached."""
    _, ends = _exposure(claim)
    if (claim.horizon or claim.at_time) and (greatest := float(ends.max())) > claim.oldest:
        yield caution(Kind.HORIZON_BEYOND, time=greatest, oldest=claim.oldest)


def stock_beyond(claim: Claim) -> Iterator[Finding]:
    """Much of the demand is expected at ages that no unit has reached."""
    units, ends = _exposure(claim)
    if not claim.horizon or ends.max() <= claim.oldest:
        return
    with suppress(NoAnswer):  # With no fit, nothing says that few fail there.
        model = claim.model(claim.data)
        within = _failures(model, units, np.minimum(ends, claim.oldest))
        if within >= (1 - MUCH_UNSEEN) * _failures(model, units, ends):
            return
    yield caution(Kind.HORIZON_BEYOND, time=float(ends.max()), oldest=claim.oldest)


def mean_beyond(claim: Claim) -> Iterator[Finding]:
    """The mean life is an extrapolation. For spares it matters only as the cost of running to failure."""
    if claim.purpose is Purpose.COMPARISON or claim.cost_ratio:
        unseen = float(claim.model(claim.data).reliability(np.array([claim.oldest]))[0])
        if unseen > MUCH_UNSEEN:
            yield caution(Kind.MEAN_BEYOND, share=unseen, oldest=claim.oldest)


def replacement_unsettled(claim: Claim) -> Iterator[Finding]:
    """The data leave open whether any replacement age pays. `at_time` is given if the estimate has one."""
    if not claim.cost_ratio or claim.cost_ratio <= 1 or claim.priors.known_shape:
        return
    beliefs = Beliefs(claim.data, claim.priors, method=claim.under(claim.family).method)
    chance = beliefs.chance_of_shape_above(least_shape(1, claim.cost_ratio, claim.family))
    if chance < SURE and (claim.at_time or chance > 1 - SURE):
        yield caution(Kind.REPLACEMENT_UNSETTLED, chance=chance)
