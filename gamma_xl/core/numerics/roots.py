"""Many one-dimensional equations solved at once, by Newton's method with a bracket for safety.

The idea is that of `rtsafe` (Press et al., Numerical Recipes, section 9.4), but the bracket is found on the
way. scipy's solvers for arrays need one in advance, and cost several times as much on short arrays.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gamma_xl.core.types import Array, Real

Index: TypeAlias = slice | NDArray[np.intp]
Equations: TypeAlias = Callable[[Array, Index], tuple[Array, Array]]
"""Values and slopes at x, for the equations that the index picks. Each falls through 0 as x rises."""

_MOST_STEPS = 200
"""Enough to treble a step of 1 out to 1e16, and then halve that bracket down to rounding."""

_ROUNDING = 8e-16
"""Four times the relative spacing of floats."""


def solve(
    equations: Equations,
    start: Array,
    reach: Real,
    tolerance: float = 1e-6,
    bounds: tuple[Real, Real] = (-1e16, 1e16),
) -> Array:
    """The roots; the bound where a root lies beyond it; NaN where the search fails.

    `start` has a guess for each equation, and `reach` is the longest first step to trust. A root is accepted
    once its value is within `tolerance`, and then improved by one more step, so values should be scaled to
    standard deviations or the like. `reach` and each of `bounds` may be one number, or one for each equation.
    """
    floor, ceiling = bounds
    x = np.minimum(np.maximum(start, floor), ceiling)
    # `low` and `high` bracket each root, `last` is the latest step, and `stride` the next blind one.
    roots, low, high, last = np.empty((4, x.size))
    roots[:], low[:], high[:], last[:] = np.nan, -np.inf, np.inf, reach
    stride = last
    active: Index = slice(None)
    for _ in range(_MOST_STEPS):
        value, slope = equations(x, active)
        step = value / -slope
        size, done = np.abs(step), np.abs(value) <= tolerance
        # Newton's step is trusted while it points the right way, stays in the bracket and keeps shrinking.
        is_shrinking = (slope < 0) & (size <= 0.75 * last)
        if np.count_nonzero(done & is_shrinking) == x.size:  # Quicker than all(), on short arrays.
            roots[active] = np.minimum(np.maximum(x + step, floor), ceiling)
            break
        rounding, is_below = _ROUNDING * np.abs(x), value > 0
        np.copyto(low, x, where=is_below)
        np.copyto(high, x, where=~is_below)
        trusted = is_shrinking & (size > 2 * rounding) & (size <= high - low)
        if np.count_nonzero(trusted) < x.size:
            blind = np.minimum(stride, 0.5 * (high - low))  # Search outwards, or bisect.
            step = np.where(trusted, step, np.where(done, 0.0, np.where(is_below, blind, -blind)))
            step[np.isnan(value)] = np.nan
            stride = np.where(trusted, stride, 3 * stride)
        moved = np.minimum(np.maximum(x + step, floor), ceiling)
        last = np.abs(moved - x)
        keep = (last > rounding) & ~done  # The rest are solved, at a bound, down to rounding, or NaN.
        x, remaining = moved, np.count_nonzero(keep)
        if not remaining:
            roots[active] = x
            break
        if remaining < x.size:
            roots[active] = np.where(keep, np.nan, x)
            (left,) = keep.nonzero()
            active = left if isinstance(active, slice) else active[left]
            x, low, high, last, stride = x[left], low[left], high[left], last[left], stride[left]
            floor, ceiling = (end[left] if isinstance(end, np.ndarray) else end for end in (floor, ceiling))
    return roots


def least(
    function: Callable[[Array], Array], centre: Array, step: float, ends: tuple[float, float]
) -> tuple[Array, Array]:
    """Where each of several functions is least within `step` of its `centre`, and its value there.

    `function` maps a row of trial points for each function to their values, and points stay within `ends`.
    Three grids of nine points, each a quarter as wide as the last, place the minimum to 1/64 of `step`. Its
    value is then that of the parabola through the best three.
    """
    rows, offsets = np.arange(centre.size), np.linspace(-1, 1, 9)
    for _ in range(3):
        points = np.clip(centre[:, None] + step * offsets, *ends)
        values = function(points)
        best = values.argmin(axis=1)
        centre, step = points[rows, best], step / 4
    left, middle, right = (values[rows, np.clip(best + side, 0, 8)] for side in (-1, 0, 1))
    curvature = left - 2 * middle + right
    is_inside = (best > 0) & (best < 8) & (centre - step >= ends[0]) & (centre + step <= ends[1])
    is_vertex = is_inside & (curvature > 0) & np.isfinite(curvature)
    return centre, np.where(is_vertex, middle - (right - left) ** 2 / (8 * curvature), middle)
