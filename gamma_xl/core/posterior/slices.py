"""The distribution of m at one shape, stored as a row of numbers that change smoothly with the shape.

A row starts with its frame: where the density starts, the logarithm of its width, and a stretch V. The frame
maps v in [0, 1] to m = start + width (e^(V v) - 1) / (e^V - 1). The stretch resolves the low side, which at
small shapes is thousands of times steeper than the tail on the high side. The rest of the row is the log
density of v at Chebyshev points.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from gamma_xl.core.numerics import chebyshev
from gamma_xl.core.numerics.cache import remember
from gamma_xl.core.posterior.density import DROP, FIVE_DIGITS
from gamma_xl.core.types import Array

START, LOG_WIDTH, STRETCH, FRAME, LOG_DENSITY = 0, 1, 2, slice(3), slice(3, None)
"""The columns of a row."""

FINE = np.linspace(0, 1, FIVE_DIGITS.steps + 1)
"""The values of v at which a slice is integrated to five digits."""

_DIED_OUT = 9.0
"""If a log density has fallen so far at both ends, the trapezoid rule needs few steps."""

LEAST_STRETCH = 0.01
"""The map is 0/0 at no stretch, and interpolation between rows must not take it there."""
_GREGORY = np.array([3 / 8, 7 / 6, 23 / 24])
"""End weights that keep the trapezoid rule of fourth order where a prior's support cuts a density off."""


def frames_between(low: Array, high: Array, slope_at_low: Array, drop: float = DROP) -> Array:
    """Frames for log densities that have fallen by `drop` at `low` and `high`.

    A parabola has a slope of 4 `drop` / width at its low end. The stretch is about the logarithm of how many
    times steeper this density is there; the 0.1 keeps it well above `LEAST_STRETCH`.
    """
    steepness = np.maximum(slope_at_low, 0) * (high - low) / (3 * drop)
    return np.column_stack([low, np.log(high - low), np.log1p(steepness + 0.1)])


def positions(frames: Array, v: Array) -> Array:
    """m at each v, a row for each frame."""
    stretch = frames[:, STRETCH, None]
    return frames[:, START, None] + np.exp(frames[:, LOG_WIDTH, None]) / np.expm1(stretch) * np.expm1(
        stretch * v
    )


@remember()
def _to_steps(size: int, steps: int) -> tuple[Array, Array]:
    """The matrices that take `size` Chebyshev values to those at equal steps, and to the slopes per step."""
    grid, series = chebyshev.extrema(size), chebyshev.polynomials(np.linspace(-1, 1, steps + 1), size).T
    return grid.to_coefficients @ series, grid.to_coefficients @ grid.to_derivative @ series * (2 / steps)


def log_masses(log_density: Array) -> Array:
    """ln of the integral over v of each row of Chebyshev values, by the same rule as `TabulatedSlices`."""
    size, steps = log_density.shape[1], FIVE_DIGITS.steps
    if (log_density[:, :: size - 1].max(axis=1) < log_density.max(axis=1) - _DIED_OUT).all():
        steps = min(steps, 3 * (size - 1))
    to_values, to_slopes = _to_steps(size, steps)
    fine = log_density @ to_values
    peak = fine.max(axis=1)
    density = np.exp(fine - peak[:, None])
    ends = density[:, ::steps] * (0.5 + log_density @ to_slopes[:, ::steps] * [-1 / 12, 1 / 12])
    return np.asarray(peak + np.log((density.sum(axis=1) - ends.sum(axis=1)) / steps))


class TabulatedSlices:
    """Densities at equal steps of v, integrated, for cubic look-up. Arrays have a row for each shape."""

    def __init__(self, frames: Array, log_density: Array, slope: Array) -> None:
        """`log_density` is that of v, up to a constant that leaves its peak within a float's exponents, and
        `slope` its derivative per step.

        Both are overwritten, since fresh memory for such tables costs more than the arithmetic.
        """
        self._frames, self._steps = frames, log_density.shape[1] - 1
        density = np.exp(log_density, out=log_density)
        # The running trapezoid sum with Euler-Maclaurin's correction, of fourth order.
        minus_running = slope
        minus_running += 6
        minus_running *= density
        minus_running *= 1 / 12
        minus_running -= np.cumsum(density, axis=1)
        above = np.subtract(minus_running, minus_running[:, -1:].copy(), out=minus_running)
        self._density, self._above, self._per_total = density, above, 1 / above[:, 0]
        self._first = np.arange(len(frames)) * (self._steps + 1)
        self._start, stretch = frames[:, START], frames[:, STRETCH]
        self._scale, self._per_step = np.exp(frames[:, LOG_WIDTH]) / np.expm1(stretch), self._steps / stretch

    @classmethod
    def from_rows(cls, rows: Array, steps: int = FIVE_DIGITS.steps) -> TabulatedSlices:
        values = rows[:, LOG_DENSITY]
        to_values, to_slopes = _to_steps(values.shape[1], steps)
        return cls(rows[:, FRAME], values @ to_values, values @ to_slopes)

    @property
    def _v(self) -> Array:
        return np.arange(self._steps + 1) / self._steps

    @cached_property
    def _moments(self) -> tuple[Array, Array]:
        """Only the nodes that a search starts from need them."""
        v, stretch = self._v, self._frames[:, STRETCH]
        mean, square = self._density @ v * self._per_total, self._density @ v**2 * self._per_total
        growth = self._scale * np.exp(stretch * mean)
        return self._start - self._scale + growth, growth * stretch * np.sqrt(np.abs(square - mean * mean))

    @property
    def centre(self) -> Array:
        return self._moments[0]

    @property
    def spread(self) -> Array:
        return self._moments[1]

    @property
    def ends(self) -> tuple[Array, Array]:
        return self._start, self._start + np.exp(self._frames[:, LOG_WIDTH])

    def above(self, m: Array) -> tuple[Array, Array]:
        """By Hermite's cubic through the probabilities and densities at the two nearest points."""
        offset = np.maximum(m - self._start, 0)
        position = np.fmin(np.log1p(offset / self._scale) * self._per_step, self._steps)
        step = np.minimum(position.astype(np.intp), self._steps - 1)
        t, index = position - step, step + self._first
        left, above = self._density.take(index), self._above.take(index)
        index += 1
        mass = above - self._above.take(index)
        cube = left + self._density.take(index) - 2 * mass
        square, cubic = mass - left - cube, t * cube
        per_step = left + t * (2 * square + 3 * cubic)
        is_inside = (offset > 0) & (position < self._steps)
        density = per_step * is_inside * (self._per_step * self._per_total) / (offset + self._scale)
        return (above - t * (left + t * (square + cubic))) * self._per_total, density

    def grid(self, stride: int) -> tuple[Array, Array]:
        """Every `stride`th value of m, and its probability."""
        weights = self._density[:, ::stride].copy()
        weights[:, :3] *= _GREGORY
        weights[:, -3:] *= _GREGORY[::-1]
        return positions(self._frames, self._v[::stride]), weights / weights.sum(axis=1, keepdims=True)

    def rough_quantiles(self, probabilities: Array) -> Array:
        """The m below which each probability lies, by straight lines between the points of the grid."""
        below = np.maximum.accumulate(1 - self._above * self._per_total[:, None], axis=1)
        return positions(self._frames, np.array([np.interp(probabilities, row, self._v) for row in below]))
