"""`wilson_hilferty`: exact normal limits on the cube roots of the times, cubed.

The cube root of a gamma variable is nearly normal (Wilson and Hilferty 1931); Krishnamoorthy, Mathew and
Mukherjee (2008, Technometrics 50, 69-78) set limits by it. The one-sided factor is a noncentral t quantile.
scipy's stalls or gives NaN far out, so it comes from the package's own quadrature: the limit is a quantile
of mean + z sigma, with sigma a scaled inverse chi and the mean normal.
"""

import math
from functools import partial

import numpy as np
import scipy  # Loads scipy.optimize only when it is first used.
from scipy import special

from gamma_xl.core.limits.band import many_lives
from gamma_xl.core.limits.base import FittedLimits
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.model.priors import REFERENCE, Priors
from gamma_xl.core.numerics.cache import remember
from gamma_xl.core.posterior.density import DROP, Span
from gamma_xl.core.posterior.location_scale import normal_z, quantile_limit, standardised_limit
from gamma_xl.core.posterior.quadrature import Posterior
from gamma_xl.core.types import Array

_Z_RANGE = (-38.0, 38.0)
"""Beyond these a normal tail is too small for a float."""

_FARTHEST_FACTOR = 1e12
"""A time further from the mean than this many standard deviations is as good as infinitely far."""

_HALF_NORMAL_POINTS = (np.arange(128) + 0.5) / 15
"""Midpoints out to 8.5 standard deviations, where the normal density is 1e-16 of its peak."""


class _NormalSlices:
    """Given sigma, the mean is normal about 0."""

    def __init__(self, spread: Array) -> None:
        self.centre, self.spread = np.zeros(spread.size), spread

    @property
    def ends(self) -> tuple[Array, Array]:
        reach = np.sqrt(2 * DROP) * self.spread
        return self.centre - reach, self.centre + reach

    def above(self, m: Array) -> tuple[Array, Array]:
        z = m / self.spread
        return special.ndtr(-z), np.exp(-0.5 * z * z) / (math.sqrt(2 * math.pi) * self.spread)


class _NormalDensity:
    """The posterior of a = -ln(sigma) and the mean, for a sample of mean 0 and standard deviation 1."""

    def __init__(self, units: int) -> None:
        self._units, drop = units, 2 * DROP / (units - 1)
        reach = drop + math.sqrt(2 * drop)  # `log_marginal` has fallen by `DROP` within this span.
        self.span = Span(-0.5 * reach, 0.5 * math.log1p(reach))

    def log_marginal(self, a: Array) -> Array:
        """(n - 1) / sigma^2 is chi-square on n - 1 degrees of freedom."""
        return (self._units - 1) * (a - 0.5 * np.expm1(2 * a))

    def slices(self, a: Array) -> _NormalSlices:
        return _NormalSlices(np.exp(-a) / math.sqrt(self._units))


@remember()
def _normal(units: int) -> Posterior:
    return Posterior(_NormalDensity(units))


def two_sided_factor(units: int, coverage: float, confidence: float) -> float:
    """The f for which mean +- f sd holds `coverage` of a normal population with this `confidence`.

    It averages a chi-square tail over u, the sample mean's distance from the truth in standard errors
    (Krishnamoorthy and Mathew 2009, Statistical Tolerance Regions, eq. 2.3.4).
    """
    u = _HALF_NORMAL_POINTS
    weights = np.exp(-u * u / 2)
    needed = (units - 1) * special.chndtrix(coverage, 1, u * u / units)

    def excess(log_factor: float) -> float:
        held = weights @ special.chdtrc(units - 1, needed * math.exp(-2 * log_factor))
        return float(held / weights.sum() - confidence)

    # The bracket is lopsided because two units at an extreme confidence need a factor of 1e12 or more.
    middle = 0.5 * math.log(needed[0] / (units - 1))
    return math.exp(scipy.optimize.brentq(excess, middle - 10, middle + 80, xtol=1e-13))


class WilsonHilfertyLimits(FittedLimits):
    name = "wilson_hilferty"
    needs_complete = True
    unanswered = (
        "the upper limit on the cube roots is below 0, so this method has none",
        "use method posterior",
    )

    def __init__(self, data: LifeData, priors: Priors = REFERENCE) -> None:
        super().__init__(data, priors)
        roots, counts = np.expm1(self.likelihood.relative(data.exact.times) / 3), data.exact.counts
        self._excess = float(counts @ roots) / data.failures  # The mean cube root, less 1.
        self._sd = math.sqrt(float(counts @ (roots - self._excess) ** 2) / (data.failures - 1))

    def _cubed(self, factor: Array) -> Array:
        """The y of (mean + factor sd)^3. A limit below 0 is a life of 0."""
        return 3 * np.log1p(np.maximum(self._excess + factor * self._sd, -1))

    def life(self, logit: Array, confidence: float) -> Array:
        return self._cubed(many_lives(self.fit.shape, partial(self._factor, confidence), logit))

    def _factor(self, confidence: float, logit: Array) -> Array:
        return quantile_limit(_normal(self.data.failures), normal_z(logit), confidence)

    def reliability(self, y: Array, confidence: float) -> Array:
        factor = np.clip((np.expm1(y / 3) - self._excess) / self._sd, -_FARTHEST_FACTOR, _FARTHEST_FACTOR)
        z = standardised_limit(_normal(self.data.failures), factor, confidence, _Z_RANGE)
        return np.asarray(special.log_ndtr(-z) - special.log_ndtr(z))

    def interval(self, coverage: Array, confidence: float) -> Array:
        factors = [two_sided_factor(self.data.failures, share, confidence) for share in coverage.tolist()]
        return self._cubed(np.outer(factors, [-1, 1]))

    def prediction(self, confidence: float) -> float:
        """The lower limit on the next unit's y: Student's, with the factor t sqrt(1 + 1/n)."""
        n = self.data.failures
        return self._cubed(-special.stdtrit(n - 1, confidence) * np.sqrt([1 + 1 / n])).item()
