"""The midpoint rule over a = ln(shape), and a measure of whether it has resolved its integrand.

For a smooth integrand that dies out at both ends, the rule's error falls exponentially with the number of
nodes (Trefethen and Weideman 2014, "The exponentially convergent trapezoidal rule").
"""

import math
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from gamma_xl.core.posterior.complete import as_table
from gamma_xl.core.posterior.density import Density, Slices
from gamma_xl.core.types import Array

SIZES = tuple(64 << level for level in range(9))
"""Numbers of nodes to try in turn. The first serves most questions, and the last takes about a second."""
TOLERANCE = 2e-5
"""On `roughness`, as a share of the tail probability sought: five digits of a limit."""
LAST_TOLERANCE = 1e-3
"""The same at the finest nodes. There the roughness comes from kinks, and overstates the error."""

_FREQUENCIES = np.pi * np.array([0.46, 0.5, 0.8, 0.83, 0.87, 0.92])
"""In radians a node: two slow and four fast, unevenly spaced so that they cannot all be at a zero."""


@cache
def _cosines(size: int) -> Array:
    return np.cos(np.outer(_FREQUENCIES, np.arange(size) + 0.5))


def roughness(terms: Array) -> Array:
    """A cautious estimate of the error in the sum over the last axis of `terms`.

    By Poisson's summation formula that error is the integrand's Fourier transform at 2 pi a node. The terms
    show the transform only up to pi, so its size near there is taken. Where it is seen to die away from the
    slow frequencies to the fast, as a smooth integrand's does, it counts for less, down to a fiftieth.
    """
    if terms.shape[-1] == 1:  # A known shape, where there is nothing to integrate.
        return np.zeros(terms.shape[:-1])
    slow, fast = np.maximum.reduceat(np.abs(_cosines(terms.shape[-1]) @ terms.T), (0, 2))
    return np.asarray(fast * np.minimum(0.02 + 3 * fast / (slow + 1e-300), 1))


def is_resolved(terms: Array, tail: float, is_finest: bool) -> bool:
    """Whether the sum of `terms` is good enough for a probability whose smaller side is `tail`."""
    return bool(roughness(terms) < tail * (LAST_TOLERANCE if is_finest else TOLERANCE))


class Focus(NamedTuple):
    """Where nodes crowd together, as shares of the span: they lie at centre + width sinh(equal steps)."""

    centre: float
    width: float


def bulk(density: Density) -> Focus:
    """The posterior mean of a, and two standard deviations. Its tails can be long, but need few nodes."""
    low, high, is_cut = density.span
    if is_cut or low == high:
        return Focus(0.5, 1.0)
    u = np.linspace(0, 1, 41)
    log_marginal = density.log_marginal(low + (high - low) * u)
    weights = np.exp(log_marginal - log_marginal.max())
    centre = weights @ u / weights.sum()
    # A peak narrower than a step of u shows no spread, so the width is at least about half a step.
    return Focus(centre, 2 * np.sqrt(weights @ (u - centre) ** 2 / weights.sum()) + 0.01)


class Nodes:
    """`size` shapes `k`, their posterior probabilities `weights`, and the `slices` of m there.

    A known shape has a single node, whatever the size.
    """

    def __init__(self, density: Density, size: int, focus: Focus) -> None:
        low, high, is_cut = density.span
        size = 1 if low == high else size
        first, last = math.asinh(-focus.centre / focus.width), math.asinh((1 - focus.centre) / focus.width)
        angle = first + (last - first) / size * np.arange(0.5, size)
        u, jacobian = focus.centre + focus.width * np.sinh(angle), np.cosh(angle)
        self._u = u
        if is_cut:  # The density does not die out, so a change of variable makes the integrand do so, as u^4.
            u, jacobian = special.betainc(5, 5, u), jacobian * (u * (1 - u)) ** 4
        a = low + (high - low) * u
        log_marginal = density.log_marginal(a)
        weights = np.exp(log_marginal - log_marginal.max()) * jacobian
        self.k = np.exp(a)
        self.weights: Array = weights / weights.sum()
        self._density, self._a = density, a

    @cached_property
    def slices(self) -> Slices:
        return self._density.slices(self._a)

    def grid(self, stride: int = 1) -> tuple[Array, Array]:
        """Values of m and their probabilities given the shape, a row for each shape.

        A row has 256 / `stride` + 1 points; `stride` is 1, 2, 4, 8 or 16.
        """
        return as_table(self.slices).grid(stride)

    def guess(self, centres: Array, spreads: Array, above: float | Array) -> tuple[Array, Array]:
        """Roughly the value that a quantity exceeds with probability `above`, and how far off that may be.

        `centres` holds the quantity's mean at each node, a row for each case, and `spreads` its standard
        deviation. The variation between the nodes and that within them are added in quadrature.
        """
        order = centres.argsort(axis=1)
        share = self.weights.take(order).cumsum(axis=1)
        rows = np.arange(len(centres))
        at, median = (order[rows, (p < share.T).argmax(axis=0)] for p in (1 - above, 0.5))
        spread = spreads[median] if spreads.ndim == 1 else spreads[rows, median]
        z = special.ndtri(above)
        middle = centres[rows, median]
        distance = np.hypot(centres[rows, at] - middle, z * spread)
        return middle - np.sign(z) * distance, distance + spread

    def steepest(self, probability: Array) -> Focus:
        """Where a probability at each node changes most, and half the width of its rise from 0 to 1."""
        change = np.abs(np.diff(probability))
        at = int(np.argmax(change * (self.weights[1:] + self.weights[:-1]) / np.diff(self._u)))
        left, right = self._u[at : at + 2]
        return Focus((left + right) / 2, (right - left) / (2 * change[at] + 1e-3))
