"""The lognormal: z is standard normal."""

import math

import numpy as np
from scipy.special import erfcx, log_ndtr

from gamma_xl.core.model.families.log_time import LogTimeFamily
from gamma_xl.core.model.families.log_time_likelihood import Terms
from gamma_xl.core.numerics.special import log1mexp
from gamma_xl.core.posterior.location_scale import normal_z
from gamma_xl.core.types import Array, Real


def _hazard(z: Real) -> Array:
    return np.asarray(math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2)))


class LognormalFamily(LogTimeFamily):
    """k is 1 / sigma, and the location is mu. Users see sigma as the shape, and the median as the scale."""

    name = title = "lognormal"
    parameter_names = ("mu", "sigma")
    shape_power = -1

    def parameters(self, shape: float, location: float) -> tuple[float, float]:
        return location, 1 / shape

    def z_log_density(self, z: Array) -> Terms:
        yield -0.5 * z**2 - 0.5 * math.log(2 * math.pi)
        yield from (-z, np.full_like(z, -1.0))

    def z_log_sf(self, z: Array) -> Terms:
        yield log_ndtr(-z)
        yield (slope := -_hazard(z))
        yield -slope * (slope + z)

    def z_log_cdf(self, z: Array) -> Array:
        return np.asarray(log_ndtr(z))

    def z_life(self, logit: Real) -> Array:
        return normal_z(logit)

    def log_partial_mean(self, k: Real, y: Real) -> Array:
        return np.asarray(0.5 / k**2 + log_ndtr(k * y - 1 / k))

    def log_residual_life(self, k: Real, y: Real) -> Array:
        """The survivors' mean life, less their age. Their ratio is that of the hazards at z and z - sigma."""
        z, sigma = k * y, 1 / k
        log_whole = sigma**2 / 2 + log_ndtr(sigma - z) - log_ndtr(-z)
        log_ratio = np.where(z < 1e5, np.log(_hazard(z) / _hazard(z - sigma)), -np.log1p(-sigma / z))
        late = y + np.log(np.expm1(log_ratio))
        return np.where(z > sigma, late, log_whole + log1mexp(y - log_whole))

    def shape_for_wear(self, ratio: float) -> None:
        return None
