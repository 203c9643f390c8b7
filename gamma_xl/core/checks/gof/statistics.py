"""The two statistics, for many samples at once.

Both measure G (K - u), where u is the fitted CDF, K the Kaplan-Meier CDF and G the share of units that
censoring has left under observation. For n units,

    Anderson-Darling      A^2 = n times the integral of G^2 (K - u)^2 / (u (1 - u)) du
    Kolmogorov-Smirnov    D = the greatest G |K - u|

G is 1 in a complete sample, and falls from 1 to 0 where a test was stopped, which gives the usual statistics
(Pettitt and Stephens 1976); in between it keeps a few long survivors from deciding the test. The first axis
of every array runs over a sample's events in order of time, and a second, if there is one, over samples.
"""

import itertools
from typing import NamedTuple

import numpy as np

from gamma_xl.core.types import Array

NEARLY_NORMAL = 1e4
"""Samples are simulated at no greater shape: beyond it, the statistics' distributions no longer change."""

_EARLY = 1e-5
"""Below this u, as with a few failures among billions, -ln(1 - u) - u is taken from its series."""


class Statistics(NamedTuple):
    """A^2 and D, for each sample."""

    ad: Array
    ks: Array


class Curves(NamedTuple):
    """K and G just after each event."""

    failed: Array
    observed: Array


def curves(failures: Array, suspensions: Array) -> Curves:
    """From the numbers of units that fail and that are suspended at each event (Kaplan and Meier 1958)."""
    at_risk = np.maximum(_running(np.add, (failures + suspensions)[::-1])[::-1], 1)
    steps = failures / at_risk
    steps[1:] *= _running(np.multiply, 1 - steps[:-1])  # Their sum keeps the digits of a tiny K.
    observed = _running(np.multiply, 1 - suspensions / np.maximum(at_risk - failures, 1))
    return Curves(np.minimum(_running(np.add, steps), 1), observed)


def _running(operation: np.ufunc, values: Array) -> Array:
    """Running sums or products down the first axis, which may overwrite `values`. A loop is the quicker
    for many samples."""
    if values.ndim == 1 or values.shape[1] < len(values):
        return np.asarray(operation.accumulate(values, axis=0))
    for before, row in itertools.pairwise(values):
        operation(before, row, out=row)
    return values


def statistics(cdf: Array, log_cdf: Array, log_sf: Array, steps: Curves, units: float) -> Statistics:
    """From u, ln u and ln(1 - u) at each event.

    Between events K and G are constant, and the integral of (K - u)^2 / (u (1 - u)) is
    K^2 ln u + K (2 - K) ln(1 - u) plus the excess of -ln(1 - u) over u.
    """
    failed, observed = steps
    excess = -log_sf - cdf
    if cdf.min() < _EARLY:
        excess = np.where(cdf < _EARLY, cdf**2 * (1 / 2 + cdf / 3), excess)
    level, weight = failed[:-1], observed[:-1]
    weighted = weight * level
    terms = (log_cdf, weighted**2), (log_sf, weighted * (2 * weight - weighted)), (excess, weight**2)
    between = sum(np.einsum("e...,e...->...", each[1:] - each[:-1], factor) for each, factor in terms)
    before_first, after_last = excess[0], observed[-1] ** 2 * (np.expm1(log_cdf[-1]) - log_cdf[-1])
    # The gap is greatest at the foot or the top of a step. Failures come before suspensions at the same time,
    # so both have the G of the event before.
    gaps = cdf[1:] - level
    np.maximum(gaps, failed[1:] - cdf[1:], out=gaps)
    gaps *= weight
    return Statistics(
        units * (before_first + between + after_last),
        np.maximum(gaps.max(axis=0), np.maximum(cdf[0], failed[0] - cdf[0])),
    )
