"""Limits on a linear function of a regression's coefficients, such as the location at the use stress.

The prior is flat in the coefficients, with the family's own for the shape. The function m becomes one
coefficient, and the others are integrated out by Laplace's method (Tierney and Kadane 1986). What is left is
a density of the shape and m, as for one sample, so the same table and quadrature give its limits.
"""

import math

import numpy as np

from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.limits.guard import is_guarded
from gamma_xl.core.mle.ridge import UNBOUNDED, Bounds
from gamma_xl.core.model.families import Family
from gamma_xl.core.model.lifedata import LifeData, Tally
from gamma_xl.core.numerics.cache import CACHED_SAMPLES, remember
from gamma_xl.core.populations.regression import LineFit, Peak, Surface, fit_line
from gamma_xl.core.populations.stress import Levels, StressTest
from gamma_xl.core.posterior import Posterior
from gamma_xl.core.posterior.density import ROUGH, Span
from gamma_xl.core.posterior.tabulated import TabulatedDensity
from gamma_xl.core.types import Array

_MOST_RISE = 4.0
"""In ln k above the fit. With exact times the posterior has died out within 3, however few they are."""
_DIED_OUT = 9.0
"""How far the log density must have fallen by there."""
_REACH = {1: 0.62, 2: 1.06}
"""How far ln k moves with the log of the variance, with room to spare, by the family's `spread_power`."""


class _LaplaceJoint:
    """The log density of a = ln k and m, as a `tabulated.Joint`. m is `contrast` times the coefficients.

    The coefficients are m times one direction, plus b times a basis of those in which m does not change.
    """

    def __init__(self, test: StressTest, levels: Levels, fit: LineFit, contrast: Array) -> None:
        """`levels` are the test's own, or the guard's."""
        self._surface, self._fit, self._design = Surface(fit.family, levels), fit, test.design
        self._contrast, self._basis = contrast, np.linalg.svd(contrast[None])[2][1:].T
        self._along = test.design @ _direction(fit.information, contrast)
        self._across = test.design @ self._basis
        self._to_b = np.linalg.inv(np.column_stack([_direction(fit.information, contrast), self._basis]))[1:]
        self._spare_failures = max(test.failures.sum() - contrast.size, 1)
        self._ridge = {fit.shape: np.append(fit.coefficients, _direction(fit.information, contrast))}
        """By shape: the best coefficients, and how they move with m."""
        self.shape_support = fit.family.least_smooth_shape, fit.shape * math.exp(_MOST_RISE)

    def expected_span(self) -> Span:
        """Where it would die out if log life's variance were a scaled chi-square, with room for censoring."""
        drop = 2 * ROUGH.drop / self._spare_failures
        fall, rise = 0.6 * drop + math.sqrt(2.2 * drop), 1.05 * math.log1p(drop + math.sqrt(2 * drop))
        power = _REACH[self._fit.family.spread_power]
        return Span(math.log(self._fit.shape) - power * fall, math.log(self._fit.shape) + power * rise)

    def ridge_guess(self, k: Array) -> Array:
        """The ridge itself, which is kept to start the other searches from."""
        peak = self._surface.climb(k, self._design, self._on_ridge(k)[0])
        found = np.column_stack([peak.coefficients, _direction(peak.information, self._contrast)])
        self._ridge.update(zip(k.tolist(), found, strict=True))
        return peak.coefficients @ self._contrast

    def bounds(self, a: Array) -> Bounds:
        return UNBOUNDED

    def shape_prior(self, a: Array) -> Array:
        return self._fit.family.shape_prior(a)

    def given_shape(self, a: Array, m: Array) -> Array:
        k, m = np.broadcast_arrays(np.exp(a), m)
        peak = self._profile(k.ravel(), m.ravel())
        return np.asarray(peak.value - np.linalg.slogdet(peak.information)[1] / 2).reshape(k.shape)

    def slopes(self, k: Array, m: Array) -> list[Array]:
        """Without the determinant, which changes too slowly to matter in placing the table."""
        peak = self._profile(k, m)
        mixed = peak.curvatures * self._along @ self._across
        taken_up = (mixed * np.linalg.solve(peak.information, mixed[..., None])[..., 0]).sum(axis=1)
        return [peak.value, peak.slopes @ self._along, taken_up - peak.curvatures @ self._along**2]

    def _profile(self, k: Array, m: Array) -> Peak:
        best, direction = self._on_ridge(k)
        start = best + (m - best @ self._contrast)[:, None] * direction
        return self._surface.climb(k, self._across, start @ self._to_b.T, m[:, None] * self._along)

    def _on_ridge(self, k: Array) -> list[Array]:
        shapes = sorted(self._ridge)
        columns = np.array([self._ridge[shape] for shape in shapes]).T
        return np.hsplit(np.column_stack([np.interp(k, shapes, column) for column in columns]), 2)


def _direction(information: Array, contrast: Array) -> Array:
    """The change of coefficients that raises m by 1 at the least cost in likelihood."""
    towards = np.linalg.inv(information) @ contrast
    return np.asarray(towards / (towards @ contrast)[..., None])


def guarded_levels(test: StressTest, fit: LineFit, contrast: Array) -> Levels | None:
    """The levels with one more failure, shared among those where it would lower m, or None.

    Each share is the correlation, at the fit, between m and the level's own score. As for one sample, only a
    level that the clock stopped with few failures takes any. If m is one level's location, it takes all.
    """
    towards = np.linalg.solve(fit.information, contrast)
    shares = test.design @ towards * np.sqrt(fit.curvatures / (contrast @ towards))
    levels = tuple(
        _with_failure(level, min(share, 1.0)) if share > 1e-9 and is_guarded(level) else level
        for level, share in zip(test.levels, shares.tolist(), strict=True)
    )
    return None if levels == test.levels else levels


def _with_failure(level: LifeData, share: float) -> LifeData:
    """That share of its oldest running unit has just failed."""
    (times, counts), (ages, running) = level.exact, level.right
    failed = Tally(np.append(times, ages[-1]), np.append(counts, share))
    return LifeData(failed, Tally(ages, np.append(running[:-1], running[-1] - share)), level.intervals)


def posteriors(test: StressTest, family: Family, contrast: Array, *, guarded: bool) -> list[Posterior]:
    """Of the shape and m: the data's own and, if `guarded` and it applies, the guard's for a lower limit."""
    key = tuple(contrast.tolist())
    found = [_posterior(test, family, key, False), _posterior(test, family, key, True) if guarded else None]
    return list(filter(None, found))


@remember(6 * CACHED_SAMPLES)
def _posterior(test: StressTest, family: Family, key: tuple[float, ...], guarded: bool) -> Posterior | None:
    fit, contrast = fit_line(test, family), np.array(key)
    if not (levels := guarded_levels(test, fit, contrast) if guarded else test.levels):
        return None
    joint = _LaplaceJoint(test, levels, fit, contrast)
    try:
        density = TabulatedDensity(joint, ROUGH)
    except NoAnswer:
        raise NoAnswer(
            f"the {family.title}'s posterior could not be integrated from so few failures",
            "add failures",
            "try another method",
        ) from None
    log_marginal = density.log_marginal(density.span.grid())
    if log_marginal.max() - log_marginal[-1] < _DIED_OUT:
        raise NoAnswer(
            "the posterior does not die out as the spread of life narrows",
            "add failures, or give finer times",
        )
    return Posterior(density)
