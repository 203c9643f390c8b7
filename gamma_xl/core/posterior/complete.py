"""The posterior of a complete sample under a prior flat in ln(scale), in which the scale integrates out.

With n times and M = ln(mean / geometric mean), the shape k has a density proportional to

    prior(k) Gamma(n k) exp(-n k M) / (Gamma(k)^n n^(n k)),

and given k, the sum of the times over the scale is gamma with shape n k. At a known shape its quantiles are
the exact limits of Bain, Engelhardt and Shiue (1984), IEEE Transactions on Reliability 33, eqs. 9 and 10.
"""

import math
from functools import cached_property

import numpy as np
from scipy import special

from gamma_xl.core.numerics.special import log_peak, unit_log_p
from gamma_xl.core.posterior.density import DROP, Slices, Span
from gamma_xl.core.posterior.existence import find_span
from gamma_xl.core.posterior.joint import JointDensity
from gamma_xl.core.posterior.slices import FINE, STRETCH, TabulatedSlices, frames_between, positions
from gamma_xl.core.types import Array


class GammaSlices:
    """e^-m is gamma with mean 1 and shape n k, the `total_shape`, since the unit is the sample's mean."""

    def __init__(self, total_shape: Array) -> None:
        self._shape = total_shape
        self._log_peak = log_peak(total_shape)
        self.centre = np.log(total_shape) - special.digamma(total_shape)
        self.spread = np.sqrt(1 + total_shape) / total_shape

    @property
    def ends(self) -> tuple[Array, Array]:
        """From bounds on e^-m - 1 + m. They lie a little beyond `DROP`."""
        fall = DROP / self._shape
        return -np.log1p(fall + np.sqrt(2 * fall)), (fall + np.sqrt(fall * (fall + 8))) / 2

    def above(self, m: Array) -> tuple[Array, Array]:
        log_density = self._log_peak - self._shape * (np.expm1(-m) + m)
        return np.exp(unit_log_p(self._shape, -m)), np.exp(log_density)

    @cached_property
    def table(self) -> TabulatedSlices:
        """The same on a grid."""
        (low, high), shape = self.ends, self._shape[:, None]
        frames = frames_between(low, high, self._shape * np.expm1(-low))
        m, stretch = positions(frames, FINE), frames[:, STRETCH, None]
        m_per_v = stretch * (m - low[:, None] + (high - low)[:, None] / np.expm1(stretch))
        slope = shape * np.expm1(-m) * m_per_v + stretch
        return TabulatedSlices(frames, stretch * FINE - shape * (np.expm1(-m) + m), slope * FINE[1])


def as_table(slices: Slices) -> TabulatedSlices:
    """For the uses that need values of m, and not only probabilities."""
    if isinstance(slices, TabulatedSlices):
        return slices
    assert isinstance(slices, GammaSlices)
    return slices.table


class CompleteDensity:
    """The `Density` of exact failures alone, with no prior on the rate."""

    def __init__(self, joint: JointDensity) -> None:
        self._shape_prior = joint.shape_prior
        self._units, self._log_gap = joint.likelihood.exact_count, joint.likelihood.log_gap
        if shape := joint.priors.known_shape:
            self.span = Span(math.log(shape), math.log(shape))
        else:
            self.span = find_span(self.log_marginal, joint.expected_span(), joint.shape_support)

    def log_marginal(self, a: Array) -> Array:
        n, k = self._units, np.exp(a)
        return self._shape_prior(a) + n * (log_peak(k) - k * self._log_gap) - log_peak(n * k)

    def slices(self, a: Array) -> GammaSlices:
        return GammaSlices(self._units * np.exp(a))
