"""Many limits for the price of a few: a limit curve is smooth, so it is interpolated and the fit checked."""

from collections.abc import Callable

import numpy as np

from gamma_xl.core.numerics.chebyshev import extrema, polynomials
from gamma_xl.core.numerics.shapes import log_spread
from gamma_xl.core.numerics.special import unit_life, unit_logit_q
from gamma_xl.core.numerics.stencil import interleave
from gamma_xl.core.posterior.quadrature import LOGITS
from gamma_xl.core.types import Array

FEW = 24
"""Up to this many limits are computed one by one. A polynomial takes 25 of them, or more."""

_FIRST_POINTS, _MOST_POINTS = 25, 97
"""The points are doubled from the first number. Beyond the second, a band is cheaper limit by limit."""

_TOLERANCE = 1e-7
"""On the polynomial's last terms, in standard deviations of log life: a hundredth of a limit's error."""

_LEAST_RANGE = 1e-3
"""Over a narrower range of logits, the limits' own error would hide the rise of the curve."""

_NEWTON_STEPS = 3
"""From linear interpolation between the points, each step doubles about two correct digits."""

_MARGIN, _PLAIN_LOGIT = 0.15, 20.0
"""A rough end is moved outwards by this share of how far off it may be, and serves within this logit."""

Curve = Callable[[Array], Array]
Rough = Callable[[Array], tuple[Array, Array]]
"""Guesses at the values of a curve, and how far off they may be."""


class _Interpolant:
    """The limit `y` as a Chebyshev series in `x`, from -1 at the highest logit to 1 at the lowest.

    x is linear in asinh of the log life of a gamma with a typical `shape`, which gives the bend of the curve
    as many points as its long, straight tails. `coefficients` is None if the series did not converge.
    """

    def __init__(self, shape: float, life: Curve, highest: float, lowest: float) -> None:
        self._shape, self._spread = shape, float(log_spread(max(shape, 1.0)))
        self._first, self._last = self._stretch(np.array([highest, lowest]))
        self.coefficients: Array | None = None
        self.x = extrema(_FIRST_POINTS).points
        self.y = life(self.logit(self.x))
        while np.all(np.diff(self.y) > 0):
            coefficients = self.y @ extrema(self.y.size).to_coefficients
            least_slope = (np.diff(self.y) / np.diff(self.x)).min() / (self._last - self._first)
            if np.abs(coefficients[-2:]).max() < _TOLERANCE * least_slope:
                self.coefficients = coefficients
            if self.coefficients is not None or self.y.size >= _MOST_POINTS:
                break
            self.x = extrema(2 * self.y.size - 1).points
            self.y = interleave(self.y, life(self.logit(self.x[1::2])))

    def _stretch(self, logit: Array) -> Array:
        return np.arcsinh(unit_life(self._shape, logit) / self._spread)

    def position(self, logit: Array) -> Array:
        """The x of each logit."""
        return np.asarray(2 * (self._stretch(logit) - self._first) / (self._last - self._first) - 1)

    def logit(self, x: Array) -> Array:
        """The inverse of `position`."""
        return unit_logit_q(
            self._shape, self._spread * np.sinh(self._first + (self._last - self._first) * (x + 1) / 2)
        )

    def inverse(self, y: Array) -> Array:
        """The x at which the limit is each y, or the end of the curve that it lies beyond."""
        assert self.coefficients is not None
        slope = self.coefficients @ extrema(self.y.size).to_derivative
        x = np.interp(y, self.y, self.x)
        for _ in range(_NEWTON_STEPS):
            terms = polynomials(x, self.y.size)
            x = np.clip(x - (terms @ self.coefficients - y) / (terms @ slope), -1, 1)
        return x


def many_lives(shape: float, life: Curve, logit: Array) -> Array:
    """`life` at each logit. `shape` need only be typical of the data: it places the points."""
    if logit.size <= FEW:
        return life(logit)
    if np.ptp(logit) > _LEAST_RANGE:
        curve = _Interpolant(shape, life, logit.max(), logit.min())
        if curve.coefficients is not None:
            return polynomials(curve.position(logit), curve.y.size) @ curve.coefficients
    return _each_distinct(life, logit)


def many_reliabilities(
    shape: float, life: Curve, reliability: Curve, y: Array, rough: Rough | None = None
) -> Array:
    """`reliability` at each y, by inverting the curve of `life`, which is the cheaper of the two.

    A `rough` reliability spares solving for the ends of that curve. Any y that it misses are done afresh.
    """
    if y.size <= FEW:
        return reliability(y)
    extremes = np.array([y.min(), y.max()])
    guessed = _guessed_ends(*rough(extremes)) if rough else None
    highest, lowest = reliability(extremes) if guessed is None else guessed
    curve = _Interpolant(shape, life, highest, lowest) if highest - lowest > _LEAST_RANGE else None
    if curve is None or curve.coefficients is None:
        return _each_distinct(reliability, y)
    x = curve.inverse(y)
    logit = np.clip(curve.logit(x), *LOGITS)
    for beyond, end in ((x == -1, highest), (x == 1, lowest)):
        if beyond.any():
            logit[beyond] = (
                end if guessed is None else many_reliabilities(shape, life, reliability, y[beyond])
            )
    return logit


def _guessed_ends(guess: Array, reach: Array) -> Array | None:
    """The highest and the lowest logit with room to spare, unless they are too far out or too close."""
    ends = guess + _MARGIN * reach * [1, -1]
    return ends if np.abs(ends).max() < _PLAIN_LOGIT and guess[0] - guess[1] > _LEAST_RANGE else None


def _each_distinct(curve: Curve, values: Array) -> Array:
    distinct, position = np.unique(values, return_inverse=True)
    return curve(distinct)[position]
