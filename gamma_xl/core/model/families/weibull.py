"""The Weibull: z has the smallest extreme value's distribution, R = exp(-e^z)."""

import numpy as np
from scipy.special import gammaln, log_expit

from gamma_xl.core.model.families.log_time import LogTimeFamily
from gamma_xl.core.model.families.log_time_likelihood import Terms
from gamma_xl.core.numerics.special import unit_log_p, unit_log_q
from gamma_xl.core.types import Array, Real


class WeibullFamily(LogTimeFamily):
    """k is the usual shape, and the location is ln(scale)."""

    name, title = "weibull", "Weibull"
    parameter_names = ("shape", "scale")
    has_proportional_hazards = has_monotone_hazard = True

    def parameters(self, shape: float, location: float) -> tuple[float, float]:
        return shape, float(np.exp(location))

    def z_log_density(self, z: Array) -> Terms:
        grown = np.exp(z)
        yield z - grown
        yield from (1 - grown, -grown)

    def z_log_sf(self, z: Array) -> Terms:
        value = -np.exp(z)
        yield from (value, value, value)

    def z_log_cdf(self, z: Array) -> Array:
        """Below z = -40 it is z to rounding."""
        return np.where(z < -40, z, np.log(-np.expm1(-np.exp(z))))

    def z_life(self, logit: Real) -> Array:
        return np.asarray(np.log(-log_expit(logit)))

    def log_partial_mean(self, k: Real, y: Real) -> Array:
        """Gamma(s) P(s, e^z), with s = 1 + 1/k."""
        return np.asarray(gammaln(1 + 1 / k) + unit_log_p(1 + 1 / k, k * y - np.log1p(1 / k)))

    def log_residual_life(self, k: Real, y: Real) -> Array:
        """Gamma(1 + 1/k) Q(1/k, e^z) / R. Far out, where ln Q and ln R cancel, its series (DLMF 8.11.2)."""
        z = k * y
        near = gammaln(1 + 1 / k) + unit_log_q(1 / k, z + np.log(k)) + np.exp(z)
        far = y - z - np.log(k) - np.log1p((1 - 1 / k) * np.exp(-z))
        return np.where(z < 12 + np.log1p(1 / k), near, far)

    def shape_for_wear(self, ratio: float) -> float:
        """Above a shape of 1 the residual life tends to 0."""
        return 1.0
