"""The posterior of any sample under any priors, tabulated along the ridge of its density.

The table has a row for each of some equally spaced a = ln(shape), as `slices` describes. Between the rows it
is interpolated. Both directions are refined until an estimate of the error shows the `Precision` asked.
"""

import math
from typing import Protocol

import numpy as np

from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.mle.ridge import Bounds, conditional_maximum, level_crossings
from gamma_xl.core.numerics import chebyshev
from gamma_xl.core.numerics.stencil import interleave, interpolate, misfit
from gamma_xl.core.posterior.density import DROP, FIVE_DIGITS, Density, Precision, Span
from gamma_xl.core.posterior.existence import UNLOCATED, find_span, require_proper_rate
from gamma_xl.core.posterior.slices import (
    FRAME,
    LEAST_STRETCH,
    LOG_DENSITY,
    LOG_WIDTH,
    START,
    STRETCH,
    TabulatedSlices,
    frames_between,
    log_masses,
    positions,
)
from gamma_xl.core.types import Array

_FIRST_POINTS, _MOST_POINTS = 17, 257
"""Chebyshev points in a row: enough for a nearly normal slice, and as many as the fine grid has."""
_MOST_ROWS = 2000
"""With the most points, a table of 8 MB."""
_WALLED = 0.4
"""Below this shape, the curvature at the mode is no guide to where a slice starts."""
_DEEPEST = -10 * DROP
"""A log density is held up here, so that an underflow at the end of a row does not spoil its polynomial."""


class Joint(Protocol):
    """A posterior density to tabulate. `JointDensity` is the gamma's, and explains each member."""

    @property
    def shape_support(self) -> tuple[float, float]: ...

    def shape_prior(self, a: Array) -> Array: ...

    def given_shape(self, a: Array, m: Array) -> Array: ...

    def slopes(self, k: Array, m: Array) -> list[Array]: ...

    def bounds(self, a: Array) -> Bounds: ...

    def expected_span(self) -> Span: ...

    def ridge_guess(self, k: Array) -> Array: ...


class Unresolved(NoAnswer):
    """The posterior exists, but the finest `table` falls short of five digits. It can guide a sampler."""

    def __init__(self, table: Density) -> None:
        super().__init__(
            "the posterior could not be integrated to five digits",
            "check the data and priors for extreme values",
        )
        self.table = table


class TabulatedDensity:
    """The `Density` of a `Joint`. Raises `Improper` or `Unresolved`.

    If the expected span is more than `wide`, the rows are doubled from the start, to save a second search.
    Below the a that is `level`, only the scale matters to the joint density, so one row serves for all.
    """

    def __init__(
        self,
        joint: Joint,
        precision: Precision = FIVE_DIGITS,
        *,
        wide: float = math.inf,
        level: float = -math.inf,
    ) -> None:
        self._joint, self._precision, self._wide, self._level = joint, precision, wide, level
        self._rows = self._log_mass = np.empty(0)
        self._heights: Array = np.empty((0, 0))
        self.span = find_span(self._tabulate, joint.expected_span(), joint.shape_support, precision.drop)
        _require_proper(self._rows[self._log_mass > self._log_mass.max() - precision.drop])
        self._refine()

    def log_marginal(self, a: Array) -> Array:
        return interpolate(self._log_mass[:, None], self._row_number(a))[..., 0]

    def slices(self, a: Array) -> TabulatedSlices:
        rows = interpolate(self._rows, self._row_number(a))
        rows[:, STRETCH] = np.maximum(rows[:, STRETCH], LEAST_STRETCH)
        rows[:, LOG_DENSITY] -= rows[:, LOG_DENSITY].max(axis=1, keepdims=True)
        return TabulatedSlices.from_rows(rows, self._precision.steps)

    def _row_number(self, a: Array) -> Array:
        return (a - self.span.low) * ((len(self._rows) - 1) / (self.span.high - self.span.low))

    def _tabulate(self, a: Array) -> Array:
        """Start the table afresh at these a, and give the log marginal density there."""
        stride = 2 if a[-1] - a[0] > self._wide and not self._rows.size else 1
        a = np.linspace(a[0], a[-1], stride * (a.size - 1) + 1)
        frames, self._heights = self._frames_and_heights(a, _FIRST_POINTS)
        self._rows, self._log_mass = _whole_rows(self._joint, a, frames, self._heights)
        return self._log_mass[::stride]

    def _frames_and_heights(self, a: Array, points: int) -> tuple[Array, Array]:
        """At rising a. Those below the level copy the last such row, moved to keep its scale."""
        copied = max(int(np.searchsorted(a, self._level)) - 1, 0)
        frames = _frames(self._joint, a[copied:], self._precision)
        heights = _heights(self._joint, a[copied:], frames, chebyshev.extrema(points).fractions)
        if copied:
            frames, heights = (np.pad(each, ((copied, 0), (0, 0)), "edge") for each in (frames, heights))
            frames[:copied, START] += a[:copied] - a[copied]
        return frames, heights

    def _refine(self) -> None:
        """Double the points in a row, and then the rows, until both are enough."""
        (wanted_in_m, allowed_in_m), (wanted_in_a, allowed_in_a) = self._precision.in_m, self._precision.in_a
        while np.isfinite(self._rows).all():
            a = np.linspace(self.span.low, self.span.high, len(self._rows))
            mass = np.exp(self._log_mass - self._log_mass.max())
            mass /= mass.sum()
            size, error_in_m = self._rows[:, LOG_DENSITY].shape[1], mass @ _errors_in_m(self._rows)
            if error_in_m > wanted_in_m and size < _MOST_POINTS:
                self._double_points(a)
            elif (error_in_a := self._error_in_a(mass)) > wanted_in_a and len(a) < _MOST_ROWS:
                self._double_rows(a)
            elif error_in_m < allowed_in_m and error_in_a < allowed_in_a:
                return
            else:
                raise Unresolved(self)
        raise NoAnswer(*UNLOCATED)

    def _double_points(self, a: Array) -> None:
        frames, v = self._rows[:, FRAME], chebyshev.extrema(2 * self._heights.shape[1] - 1).fractions
        self._heights = interleave(self._heights.T, _heights(self._joint, a, frames, v[1::2]).T).T
        self._rows, self._log_mass = _whole_rows(self._joint, a, frames, self._heights)

    def _double_rows(self, a: Array) -> None:
        middles = (a[1:] + a[:-1]) / 2
        frames, heights = self._frames_and_heights(middles, self._heights.shape[1])
        rows, log_mass = _whole_rows(self._joint, middles, frames, heights)
        self._heights, self._rows = interleave(self._heights, heights), interleave(self._rows, rows)
        self._log_mass = interleave(self._log_mass, log_mass)

    def _error_in_a(self, mass: Array) -> float:
        """The posterior mean error in the log density, if the odd rows were interpolated from the even ones.

        An error in the frame is a share of its width, and moves the log density by about three times that.
        """
        missed = misfit(np.column_stack([self._rows, self._log_mass]))
        missed, in_mass, odd = missed[:, :-1], missed[:, -1], self._rows[1::2]
        in_frame = missed[:, START] * np.exp(-odd[:, LOG_WIDTH]) + missed[:, LOG_WIDTH] + missed[:, STRETCH]
        weights = np.exp(odd[:, LOG_DENSITY])
        in_slice = (missed[:, LOG_DENSITY] * weights).sum(axis=1) / weights.sum(axis=1)
        return float((mass[:-1:2] + 2 * mass[1::2] + mass[2::2]) @ (in_mass + 3 * in_frame + in_slice)) / 2


class KnownShapeDensity:
    """A table of one row."""

    def __init__(self, joint: Joint, shape: float) -> None:
        self.span = Span(math.log(shape), math.log(shape))
        a = np.array([self.span.low])
        frame = _frames(joint, a)
        _require_proper(frame)
        size, error, (wanted_in_m, allowed_in_m) = _FIRST_POINTS, math.inf, FIVE_DIGITS.in_m
        while error > wanted_in_m and size < _MOST_POINTS:
            size = 2 * size - 1
            heights = _heights(joint, a, frame, chebyshev.extrema(size).fractions)
            self._row, _ = _whole_rows(joint, a, frame, heights)
            error = _errors_in_m(self._row).item()
        if not error < allowed_in_m:
            raise Unresolved(self)

    def log_marginal(self, a: Array) -> Array:
        return np.zeros(a.shape)

    def slices(self, a: Array) -> TabulatedSlices:
        return TabulatedSlices.from_rows(self._row.repeat(a.size, axis=0))


def _require_proper(rows: Array) -> None:
    require_proper_rate(rows[:, START], rows[:, START] + np.exp(rows[:, LOG_WIDTH]))


def _errors_in_m(rows: Array) -> Array:
    """The largest of each row's last three Chebyshev coefficients."""
    log_density = rows[:, LOG_DENSITY]
    return np.abs(log_density @ chebyshev.extrema(log_density.shape[1]).to_coefficients[:, -3:]).max(axis=1)


def _frames(joint: Joint, a: Array, precision: Precision = FIVE_DIGITS) -> Array:
    """The frame of the density of m at each shape: from its mode down by the drop on each side."""
    k, bounds, drop = np.exp(a), joint.bounds(a), precision.drop
    top = conditional_maximum(joint.slopes, k, joint.ridge_guess(k), bounds)
    # At a small gamma shape the low side is a wall far from the mode, where the scale nears the data's unit.
    walls = (top.mode - np.log(k / drop)) * (k < _WALLED)
    low, high = level_crossings(joint.slopes, top, drop, bounds, walls, precision.in_frame)
    return frames_between(low, high, joint.slopes(k, low)[1], drop)


def _heights(joint: Joint, a: Array, frames: Array, v: Array) -> Array:
    """The log density of v in each frame, without the prior of a."""
    stretch = frames[:, STRETCH, None]
    log_jacobian = frames[:, LOG_WIDTH, None] + np.log(stretch / np.expm1(stretch)) + stretch * v
    return joint.given_shape(a[:, None], positions(frames, v)) + log_jacobian


def _whole_rows(joint: Joint, a: Array, frames: Array, heights: Array) -> tuple[Array, Array]:
    """Rows from `heights` at Chebyshev points, each scaled to integrate to 1, and the log marginal of a."""
    peak = heights.max(axis=1)
    value = np.maximum(heights - peak[:, None], _DEEPEST)
    log_mass = log_masses(value)
    rows = np.column_stack([frames, value - log_mass[:, None]])
    log_mass += peak + joint.shape_prior(a)
    return rows, np.where(np.isnan(log_mass), -np.inf, log_mass)
