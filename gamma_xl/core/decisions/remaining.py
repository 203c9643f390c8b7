"""Mean residual life: how much longer a unit that has reached an age will last, on average."""

import numpy as np

from gamma_xl.core.decisions.beliefs import Belief, Beliefs
from gamma_xl.core.limits.guard import FEW_FAILURES, is_guarded, is_stopped_by_clock, with_one_more_failure
from gamma_xl.core.limits.rising import rising_limit
from gamma_xl.core.model.families import Family
from gamma_xl.core.types import Array

_STEP = 1e-4
"""For a numerical slope, as a share of the spread of log life."""


def estimate(beliefs: Beliefs, ages: Array) -> Array:
    """At the estimated parameters."""
    return np.exp(beliefs.estimate().log_residual_life(np.log(ages)))


def lower_limit(beliefs: Beliefs, ages: Array, confidence: float) -> Array:
    """The least of the quantiles of the posteriors, and of their guards'."""
    every = beliefs.cautious()
    if has_own_guard(beliefs):
        every += beliefs.supposing(with_one_more_failure(beliefs.data)).unguarded()
    return np.exp(np.min([_log_limit(belief, ages, confidence) for belief in every], axis=0))


def has_own_guard(beliefs: Beliefs) -> bool:
    """Whether the guard applies here though it does not to other limits, as most units have failed.

    What remains of life rests on the few that outlasted the last inspection, however many failed before.
    """
    data = beliefs.data
    is_inspected = data.intervals.counts.sum() > data.exact.counts.sum()
    is_open = is_inspected and is_stopped_by_clock(data) and data.failures < FEW_FAILURES
    return bool(is_open and not is_guarded(data) and not beliefs.priors.known_shape)


def _log_limit(belief: Belief, ages: Array, confidence: float) -> Array:
    y = np.log(ages) - belief.log_unit
    return rising_limit(_log_life, belief.family, belief.posterior, y, confidence) + belief.log_unit


def _log_life(family: Family, k: Array, y: Array, m: Array) -> tuple[Array, Array]:
    """ln of the residual life at the age y, and its slope in m, which is positive."""
    step = _STEP * np.minimum(family.log_spread(k), 1)
    both = m + step * np.array([0, 1]).reshape(2, *[1] * y.ndim)
    life, further = both + family.log_residual_life(k, y - both)
    return life, (further - life) / step
