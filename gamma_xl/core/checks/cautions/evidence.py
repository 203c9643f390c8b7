"""Rules on how much the data show: too few failures, rounded times, ages that no unit reached, the plan."""

import math
from collections.abc import Iterator

import numpy as np

from gamma_xl.core.checks.cautions.claim import Claim, checked
from gamma_xl.core.checks.cautions.kinds import Kind
from gamma_xl.core.checks.empirical.curve import EmpiricalCurve
from gamma_xl.core.checks.findings import Finding, caution, note
from gamma_xl.core.checks.rounding import find_rounding
from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.limits.guard import FEW_FAILURES, Plan, infer_plan, is_guarded
from gamma_xl.core.methods import ANY_MODEL, ENOUGH_FAILURES
from gamma_xl.core.model.lifedata import LifeData

_ENOUGH_TO_CHECK = 10
"""With fewer failures, a test of fit rejects a wrong model hardly more often than the right one."""

_ROUNDING_SHARE = 0.25
"""Rounding matters if it can move a life by this share of the way to its 95% limit. That is 0.4 standard
errors, and leaves the limit a confidence of 0.89."""


def no_limit(claim: Claim) -> Iterator[Finding]:
    """Why there is none."""
    try:
        _ = claim.limit
    except NoAnswer as refusal:
        if claim.data.failures > 1 or claim.priors.shape:
            yield caution(Kind.NO_LIMIT, reason=refusal.problem)
        else:
            yield caution(Kind.ONE_FAILURE if claim.data.failures else Kind.NO_FAILURES)


def success_run(claim: Claim) -> Iterator[Finding]:
    """What a test without failures shows with no model: the binomial limit for units that all survived."""
    data = claim.data
    if claim.oldest and not (data.failures or data.entry.times.size or claim.priors.shape):
        ages, counts = data.right
        time = claim.at_time if claim.at_time and claim.at_time <= claim.oldest else ages[ages > 0][0]
        units = round(counts[ages >= time].sum())
        reliability = (1 - claim.confidence) ** (1 / units)
        yield note(Kind.WITHOUT_MODEL, units=units, time=float(time), reliability=reliability)


def few_failures(claim: Claim) -> Iterator[Finding]:
    """With a known shape the limit holds however few fail."""
    failures, _ = claim.data.failures, claim.limit
    if 0 < failures < _ENOUGH_TO_CHECK and not claim.priors.known_shape:
        holds = claim.is_guarded and failures >= ENOUGH_FAILURES
        yield caution(Kind.FEW_FAILURES if holds else Kind.VERY_FEW_FAILURES, failures=failures)
    if not claim.is_guarded:
        yield caution(Kind.APPROXIMATE_METHOD, method=claim.method)


def rounded(claim: Claim) -> Iterator[Finding]:
    """Rounding that can move the claim, or that leaves the test of fit without a verdict."""
    if rounding := find_rounding(claim.data):
        check = checked(claim.data, claim.family)
        if (check and check.ad.ties_decide) or _moves(claim, rounding.as_intervals):
            yield caution(Kind.ROUNDED, step=rounding.step)


def _moves(claim: Claim, as_intervals: LifeData) -> bool:
    """Whether the B-life, or the life at `at_time`, is much shorter with the times read as intervals."""
    model = claim.model(claim.data)
    shares = np.array([claim.coverage])
    if claim.at_time:  # Kept within the range over which limits are asked for.
        shares = np.append(shares, np.clip(model.reliability(np.array([claim.at_time])), 1e-3, 1 - 1e-6))
    lives = model.life(shares)
    # The limit for any model can be another model's, and then lies at any distance from this one's estimate.
    own = claim.under(claim.family) if claim.method == ANY_MODEL else claim
    margins = np.log(lives / [own.life_limit(share, 0.95) for share in shares])
    try:
        return bool(
            (np.log(lives / claim.model(as_intervals).life(shares)) > _ROUNDING_SHARE * margins).any()
        )
    except NoAnswer:  # The fit rests on nothing but the rounding.
        return True


def time_beyond(claim: Claim) -> Iterator[Finding]:
    """`at_time` is an age that no unit has reached."""
    if claim.at_time and claim.at_time > claim.oldest:
        yield caution(Kind.TIME_BEYOND, time=claim.at_time, oldest=claim.oldest)


def life_beyond(claim: Claim) -> Iterator[Finding]:
    """The limit on the B-life, or only its estimate, is an age that no unit has reached."""
    if claim.limit > claim.oldest:
        yield caution(Kind.LIMIT_BEYOND, limit=claim.limit, oldest=claim.oldest)
    elif (life := float(claim.model(claim.data).life(np.array([claim.coverage]))[0])) > claim.oldest:
        yield note(Kind.ESTIMATE_BEYOND, life=life, oldest=claim.oldest)


def before_entry(claim: Claim) -> Iterator[Finding]:
    """The claim is about ages at which no unit was watched yet."""
    if claim.data.entry.times.size:
        start = EmpiricalCurve(claim.data).start
        if min(claim.limit, claim.at_time or math.inf) < start:
            yield caution(Kind.BEFORE_ENTRY, age=start)


def risk_set_empties(claim: Claim) -> Iterator[Finding]:
    """Late entry leaves an age with no unit under observation."""
    if claim.data.entry.times.size:
        curve = EmpiricalCurve(claim.data)
        if shortage := curve.gap or curve.collapse:
            yield note(Kind.RISK_SET_EMPTIES, age=shortage.start, start_age=shortage.end)


def stopped_at_failure(claim: Claim) -> Iterator[Finding]:
    """The guard would have lowered the limit, had the running units' times been a little later."""
    data, _ = claim.data, claim.limit
    could_guard = claim.priors.known_shape or data.failures < min(data.suspensions, FEW_FAILURES)
    if claim.is_guarded and could_guard and infer_plan(data) is Plan.FAILURE_STOPPED:
        yield caution(Kind.STOPPED_AT_FAILURE, oldest=claim.oldest)


def stopped_by_clock(claim: Claim) -> Iterator[Finding]:
    """The guard is at work."""
    data, _ = claim.data, claim.limit
    if claim.is_guarded and data.failures and is_guarded(data):
        yield note(Kind.STOPPED_BY_CLOCK, plan=infer_plan(data).value, oldest=claim.oldest)
