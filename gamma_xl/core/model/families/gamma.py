"""The gamma as a `Family`. Its likelihood, fit and posterior have fast paths, in their own modules."""

import math

import numpy as np

from gamma_xl.core.methods import POSTERIOR
from gamma_xl.core.mle.fit import fit
from gamma_xl.core.mle.ridge import conditional_maximum
from gamma_xl.core.model.censoring import FAR_TAIL, tail_slopes
from gamma_xl.core.model.distribution import Gamma
from gamma_xl.core.model.families.base import Family, ModelFit
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.model.likelihood import Likelihood, likelihood
from gamma_xl.core.model.priors import REFERENCE, Priors, log_reference_factor
from gamma_xl.core.numerics import shapes, special
from gamma_xl.core.posterior import Posterior, posterior
from gamma_xl.core.types import Array, Real

_LATEST = 300.0
"""At this y, life has long been exponential whatever the shape, and the square of e^y is still a float."""

_FRACTION_DEPTH = 12
"""Enough for full precision from ten standard deviations beyond the mean."""


class GammaFamily(Family):
    """The location is ln(mean)."""

    name = title = "gamma"
    method = POSTERIOR
    parameter_names = ("shape", "scale")
    shapes_add = takes_priors = has_monotone_hazard = True
    spread_power = 2
    least_smooth_shape = 0.05

    log_sf = staticmethod(special.unit_log_q)
    log_cdf = staticmethod(special.unit_log_p)
    log_density = staticmethod(special.unit_log_density)
    life = staticmethod(special.unit_life)

    def log_hazard(self, k: Array, y: Array) -> tuple[Array, Array]:
        if y.max() > _LATEST:  # The hazard has settled at 1 / scale, and e^y would overflow.
            value, slope = self.log_hazard(k, np.minimum(y, _LATEST))
            return value + np.maximum(y - _LATEST, 0), slope
        log_sf, growth = self.log_sf(k, y), np.expm1(y)
        value = special.log_peak(k) - k * (growth - y) - log_sf
        slope = np.exp(value) - k * growth
        if not np.count_nonzero(far := log_sf < FAR_TAIL):
            return value, slope
        hazard, curvature = tail_slopes(k, y, log_sf, is_upper=True)
        return np.where(far, np.log(hazard), value), np.where(far, -curvature / hazard, slope)

    def log_mean(self, k: Real) -> Array:
        return np.zeros(np.shape(k))

    def log_sd(self, k: Real) -> Array:
        return np.asarray(-0.5 * np.log(k))

    def log_scale(self, k: Real) -> Array:
        return np.asarray(-np.log(k))

    def log_partial_mean(self, k: Real, y: Real) -> Array:
        return special.unit_log_p(k + 1, y - np.log1p(1 / k))

    def log_residual_life(self, k: Real, y: Real) -> Array:
        """At scale 1 and age x it is k - x + x h(x), with h the hazard. Far out those terms cancel, and what
        is left is the tail of Legendre's continued fraction for the incomplete gamma function."""
        k, y = np.broadcast_arrays(k, np.minimum(y, _LATEST))
        excess = k * np.expm1(y)
        life = np.asarray(np.exp(self.log_density(k, y) - self.log_sf(k, y)) - excess)
        if (is_far := excess > 10 * np.sqrt(k) + 30).any():
            life[is_far] = 1 + special.legendre_tail(k[is_far], excess[is_far], _FRACTION_DEPTH)
        return np.asarray(np.log(life / k))

    def shape_for_wear(self, ratio: float) -> float:
        """The residual life tends to the scale."""
        return ratio

    def log_spread(self, k: Real) -> Real:
        return shapes.log_spread(k)

    def distribution(self, shape: float, location: float) -> Gamma:
        return Gamma(shape, float(np.exp(location)) / shape)

    def with_scale(self, shape: float, scale: float) -> Gamma:
        return Gamma(shape, scale)

    def likelihood(self, data: LifeData) -> Likelihood:
        return likelihood(data)

    def fit(self, data: LifeData, shape: float | None = None) -> ModelFit:
        if shape is None:
            best = fit(data)
            return ModelFit(best.shape, best.log_mean, best.loglik, Gamma(best.shape, best.scale))
        surface, m = likelihood(data), np.zeros(1)
        for _ in range(2):  # The first search gives seven digits, and the second, from there, the rest.
            top = conditional_maximum(surface.slopes, np.array([shape]), m)
            m = top.mode
        model = Gamma(shape, surface.unit * float(np.exp(m.item() - math.log(shape))))
        return ModelFit(shape, m.item() + surface.log_unit, top.height.item() + surface.constant, model)

    def covariance(self, data: LifeData) -> Array:
        return fit(data).cov

    def shape_prior(self, a: Array) -> Array:
        return log_reference_factor(a) + a

    def posterior(self, data: LifeData, priors: Priors = REFERENCE) -> Posterior:
        return posterior(data, priors)

    def life_limit(self, posterior: Posterior, logit: Array, above: float) -> Array:
        return posterior.life(logit, above)

    def reliability_limit(self, posterior: Posterior, y: Array, above: float) -> Array:
        return posterior.reliability(y, above)
