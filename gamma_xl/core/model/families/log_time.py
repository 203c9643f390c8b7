"""The families in which z = k y has a fixed distribution, so that 1 / k is the spread of log time.

The prior is flat in the location and in ln k. For complete and failure-stopped samples the posterior's
quantiles are then the exact conditional confidence limits (Lawless 2003, Statistical Models and Methods for
Lifetime Data).
"""

import math
from abc import abstractmethod
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from gamma_xl.core.errors import NoAnswer, OutOfRange
from gamma_xl.core.mle.identify import require_identified
from gamma_xl.core.mle.ridge import UNBOUNDED, Bounds
from gamma_xl.core.model.families.base import Family, ModelFit
from gamma_xl.core.model.families.log_time_fit import find_maximum
from gamma_xl.core.model.families.log_time_likelihood import LogTimeLikelihood, Terms
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.model.priors import REFERENCE, Priors
from gamma_xl.core.numerics.cache import CACHED_SAMPLES, remember
from gamma_xl.core.numerics.special import log1mexp
from gamma_xl.core.posterior import Posterior
from gamma_xl.core.posterior.density import DROP, Span
from gamma_xl.core.posterior.existence import may_taper
from gamma_xl.core.posterior.location_scale import quantile_limit, standardised_limit
from gamma_xl.core.posterior.quadrature import LOGITS
from gamma_xl.core.posterior.tabulated import TabulatedDensity
from gamma_xl.core.types import Array, Real

_TAPER_WIDTH = 3.0
"""Where every unit is left-truncated, the likelihood levels off as the spread grows, and the flat prior gives
no posterior. So it is multiplied by a half-normal of this width, or this many standard deviations of the log
times if that is more. At a spread of 1 that weighs as much as a ninth of a failure."""

_WIDE_SPAN = 2.0
"""In ln k. A wider posterior, of fewer than some 50 failures, mostly needs its table's rows doubled."""


class LogTimeFamily(Family):
    """A subclass gives the distribution of z, its usual parameters, and its partial and residual means."""

    has_proportional_hazards = False
    """Whether a change of location multiplies the hazard, so that the best one has a closed form."""

    @abstractmethod
    def parameters(self, shape: float, location: float) -> tuple[float, float]:
        """Those that `parameter_names` names."""

    @abstractmethod
    def z_log_density(self, z: Array) -> Terms:
        """With its first two derivatives."""

    @abstractmethod
    def z_log_sf(self, z: Array) -> Terms:
        """ln R, with its first two derivatives."""

    @abstractmethod
    def z_log_cdf(self, z: Array) -> Array:
        """ln(1 - R)."""

    @abstractmethod
    def z_life(self, logit: Real) -> Array:
        """The z at which the reliability has this logit."""

    def log_sf(self, k: Real, y: Real) -> Array:
        return next(self.z_log_sf(np.asarray(k * y)))

    def log_cdf(self, k: Real, y: Real) -> Array:
        return self.z_log_cdf(np.asarray(k * y))

    def log_density(self, k: Real, y: Real) -> Array:
        return np.asarray(next(self.z_log_density(np.asarray(k * y))) + np.log(k))

    def log_hazard(self, k: Array, y: Array) -> tuple[Array, Array]:
        """Early the hazard may underflow, and late ln f and ln R cancel."""
        z = k * y
        (log_density, rise, _), (log_sf, slope, curvature) = self.z_log_density(z), self.z_log_sf(z)
        value = np.where(z > 0, np.log(-slope), log_density - log_sf)
        return value + np.log(k), k * np.where(z > 0, curvature / slope, rise - slope)

    def life(self, k: Real, logit: Real) -> Array:
        return self.z_life(logit) / k

    def log_mean(self, k: Real) -> Array:
        return self.log_partial_mean(k, math.inf)

    def log_sd(self, k: Real) -> Array:
        """The square of a life is of the same family, with half the k."""
        log_square = self.log_mean(k / 2)
        return 0.5 * (log_square + log1mexp(2 * self.log_mean(k) - log_square))

    def log_scale(self, k: Real) -> Array:
        return np.zeros(np.shape(k))

    def log_spread(self, k: Real) -> Real:
        return 1 / k

    def distribution(self, shape: float, location: float) -> "LogTimeDistribution":
        return LogTimeDistribution(self, shape, location)

    def with_scale(self, shape: float, scale: float) -> "LogTimeDistribution":
        return self.distribution(shape**self.shape_power, math.log(scale))

    def likelihood(self, data: LifeData) -> LogTimeLikelihood:
        return _likelihood(self, data)

    def fit(self, data: LifeData, shape: float | None = None) -> ModelFit:
        return _fit(self, data, shape)

    def covariance(self, data: LifeData) -> Array:
        (k, location, _, _), surface = self.fit(data), self.likelihood(data)
        c = k * (location - surface.log_unit - surface.failed_by)
        by_c_and_k = np.array([[0, 1 / k], [1 / k, -c / k**2]])
        return by_c_and_k @ np.linalg.inv(-surface.derivatives(c, k)[2]) @ by_c_and_k.T

    def shape_prior(self, a: Array) -> Array:
        return np.zeros(np.shape(a))

    def posterior(self, data: LifeData, priors: Priors = REFERENCE) -> Posterior:
        if priors != REFERENCE:
            raise OutOfRange(
                f"the {self.title} takes no priors and no known shape",
                "leave them out, or use method posterior",
            )
        return _posterior(self, data)

    def life_limit(self, posterior: Posterior, logit: Array, above: float) -> Array:
        return quantile_limit(posterior, self.z_life(logit), above)

    def reliability_limit(self, posterior: Posterior, y: Array, above: float) -> Array:
        latest, earliest = self.z_life(np.array(LOGITS))
        z = standardised_limit(posterior, y, above, (earliest, latest))
        return np.where(z >= latest, LOGITS[0], next(self.z_log_sf(z)) - self.z_log_cdf(z))


@dataclass(frozen=True)
class LogTimeDistribution:
    """The `Lifetime` of a `LogTimeFamily`."""

    family: LogTimeFamily
    shape: float
    location: float

    @property
    def parameters(self) -> tuple[float, float]:
        return self.family.parameters(self.shape, self.location)

    @property
    def mean(self) -> float:
        return float(np.exp(self.location + self.family.log_mean(self.shape)))

    def cdf(self, time: Array) -> Array:
        return np.exp(self.log_cdf(time))

    def log_cdf(self, time: Array) -> Array:
        return self.family.z_log_cdf(self._z(time))

    def cumulative_hazard(self, time: Array) -> Array:
        return 0.0 - next(self.family.z_log_sf(self._z(time)))

    def hazard(self, time: Array) -> Array:
        """At times above 0."""
        _, slope, _ = self.family.z_log_sf(self._z(time))
        return -slope * self.shape / time

    def reliability(self, time: Array, age: float = 0.0) -> Array:
        return np.exp(self.cumulative_hazard(np.array([age])) - self.cumulative_hazard(age + time))

    def quantile(self, probability: Array) -> Array:
        return np.exp(self.location + self.family.life(self.shape, -special.logit(probability)))

    def life(self, reliability: Array) -> Array:
        return np.exp(self.location + self.family.life(self.shape, special.logit(reliability)))

    def _z(self, time: Array) -> Array:
        return self.shape * (np.log(time) - self.location)


class _LogTimeJoint:
    """The log posterior density of a = ln k and m, up to a constant, as a `tabulated.Joint`."""

    shape_support = (0.0, math.inf)

    def __init__(self, family: LogTimeFamily, data: LifeData) -> None:
        self._likelihood, self._failures = family.likelihood(data), data.failures
        self._taper = _TAPER_WIDTH * max(_log_time_sd(data), 1) if may_taper(data) else math.inf
        self._has_closed_ridge = family.has_proportional_hazards and not data.intervals.counts.size
        self._fit: ModelFit | None = None
        with suppress(NoAnswer):  # It is only a guide for searches.
            self._fit = family.fit(data)

    def expected_span(self) -> Span:
        """Where the posterior would die out if k^2 were a scaled chi-square, as it is for a normal sample.

        The upper end is 0.7 where that has 0.5, because the Weibull's k reaches further.
        """
        a = math.log(self._fit.shape) if self._fit else 0.0
        drop = 2 * DROP / max(self._failures - 1, 1)
        return Span(a - 0.5 * (drop + math.sqrt(2 * drop)), a + 0.7 * math.log1p(drop + math.sqrt(2 * drop)))

    def ridge_guess(self, k: Array) -> Array:
        """The m that keeps the fit's z at the failures' mean log time, as heavy censoring does."""
        if not self._fit:
            return np.zeros(k.size)
        failed_by = self._likelihood.failed_by
        guess = failed_by + (self._fit.location - self._likelihood.log_unit - failed_by) * self._fit.shape / k
        if not self._has_closed_ridge:
            return guess
        # The curvature is -k^2 times the sum of the units' cumulative hazards, which should be the failures.
        hazards = -self.slopes(k, guess)[2] / k**2
        return guess + np.nan_to_num(np.log(hazards / self._failures) / k, posinf=0, neginf=0)

    def bounds(self, a: Array) -> Bounds:
        return UNBOUNDED

    def shape_prior(self, a: Array) -> Array:
        return -0.5 * (np.exp(-a) / self._taper) ** 2

    def given_shape(self, a: Array, m: Array) -> Array:
        return self._likelihood.value(a, m)

    def slopes(self, k: Array, m: Array) -> list[Array]:
        return self._likelihood.slopes(k, m)


def _log_time_sd(data: LifeData) -> float:
    """Over the failures, the suspensions and the entries."""
    parts = data.exact, data.right, data.intervals[1:], data.entry
    times, counts = map(np.concatenate, zip(*parts, strict=True))
    return math.sqrt(np.cov(np.log(times[times > 0]), aweights=counts[times > 0], ddof=0))


@remember(2 * CACHED_SAMPLES)
def _likelihood(family: LogTimeFamily, data: LifeData) -> LogTimeLikelihood:
    return LogTimeLikelihood(family, data)


@remember(3 * CACHED_SAMPLES)
def _fit(family: LogTimeFamily, data: LifeData, shape: float | None) -> ModelFit:
    if not (shape and data.failures):
        require_identified(data)
    if found := find_maximum(family.likelihood(data), bool(data.entry.times.size), shape):
        k, location, loglik = found
        return ModelFit(k, location, loglik, family.distribution(k, location))
    raise NoAnswer(
        f"no maximum of the {family.title} likelihood was found", "exact failure times from new would help"
    )


@remember(2 * CACHED_SAMPLES)
def _posterior(family: LogTimeFamily, data: LifeData) -> Posterior:
    require_identified(data)
    wide = math.inf if data.entry.times.size else _WIDE_SPAN
    return Posterior(TabulatedDensity(_LogTimeJoint(family, data), wide=wide))
