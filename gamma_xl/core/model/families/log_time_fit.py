"""The maximum of a `LogTimeLikelihood`, by Newton's method in the coordinates (c, k) of its `derivatives`."""

import math
from typing import NamedTuple

import numpy as np

from gamma_xl.core.model.families.log_time_likelihood import LogTimeLikelihood
from gamma_xl.core.types import Array

_TOLERANCE = 1e-6
"""The last step of a search, in c and in ln k. It leaves an error of about its square."""

_LEAST_CURVATURE = 1e-7
"""With less, a standard error is over 3,000 spreads, and the peak cannot be told from a plateau."""

_MOST_STEPS = 150
"""From far up the extreme value's exponential wall, Newton's method comes down one unit of z at a step."""


class _Trial(NamedTuple):
    """The log-likelihood and its derivatives at a `point` (c, k)."""

    point: Array
    value: float
    gradient: Array
    hessian: Array


def _trial(loglik: LogTimeLikelihood, point: Array) -> _Trial:
    return _Trial(point, *loglik.derivatives(*point))


def find_maximum(
    loglik: LogTimeLikelihood, is_truncated: bool, shape: float | None
) -> tuple[float, float, float] | None:
    """k, the location and the log-likelihood at the verified maximum, if any. A `shape` holds k fixed."""
    y = loglik.times - loglik.failed_by
    latest, extent = float(y.max()), float(np.abs(y).max()) or 1.0
    starts = [(shape * latest, shape) if shape else (0.0, 2 / extent)]  # No z starts far up in the tail.
    if is_truncated and not shape:  # Truncation can spoil concavity, so try a wide and a narrow start too.
        starts += [(k * latest + c, k) for c, k in ((-2, 0.2 / extent), (1, 8 / extent))]
    searches = [_maximise(loglik, extent, np.array(start), 1 if shape else 2) for start in starts]
    best = max((state for state, is_peak in searches if is_peak), key=lambda state: state.value, default=None)
    highest = max(state.value for state, _ in searches)
    if best is None or highest > best.value + _TOLERANCE + 1e-10 * abs(best.value):
        return None
    c, k = best.point.tolist()
    return k, loglik.log_unit + loglik.failed_by + c / k, float(best.value) + loglik.constant


def _maximise(loglik: LogTimeLikelihood, extent: float, start: Array, free: int) -> tuple[_Trial, bool]:
    """Newton's method in the first `free` of (c, k). Tells whether it ended on a strict maximum."""
    state = _trial(loglik, start)
    for _ in range(_MOST_STEPS):
        # The second case is a spread so wide that the data all have the same z.
        if state.value == -np.inf or (free == 2 and state.point[1] * extent < 1e-8):
            break
        move, size, is_concave = _newton_step(state, free)
        if size < _TOLERANCE:
            return _trial(loglik, state.point + move), is_concave
        fraction = min(1.0, (10 + abs(state.point[0])) / size)  # A step may move c by 10, or double it.
        rounding = 1e-12 * abs(state.value) if size < 1e-2 else 0.0
        while (trial := _trial(loglik, state.point + fraction * move)).value < state.value - rounding:
            fraction /= 2
            if fraction < 1e-10:
                return state, False
        state = trial
    return state, False


def _newton_step(state: _Trial, free: int) -> tuple[Array, float, bool]:
    """The step in (c, k), its size in c and ln k, and whether the log-likelihood falls in every direction.

    Curvatures count by their size alone, so that the step goes uphill even where the surface is not concave.
    """
    k, (by_c, by_k), ((cc, ck), (_, kk)) = (
        float(state.point[1]),
        state.gradient.tolist(),
        state.hessian.tolist(),
    )
    ck, kk, by_k = (ck * k, kk * k * k, by_k * k) if free == 2 else (0.0, cc, 0.0)
    angle = math.atan2(2 * ck, cc - kk) / 2  # Of the Hessian's principal axes.
    cos, sin = math.cos(angle), math.sin(angle)
    axes = (cos, sin), (-sin, cos)
    curvatures = [-(cc * x * x + 2 * ck * x * y + kk * y * y) for x, y in axes]
    rounding = max(1e-13 * max(map(abs, curvatures)), 1e-12)
    first, second = (
        (by_c * x + by_k * y) / max(abs(curvature), rounding)
        for (x, y), curvature in zip(axes, curvatures, strict=True)
    )
    in_c, in_log_k = first * cos - second * sin, first * sin + second * cos
    is_concave = min(curvatures) > max(_LEAST_CURVATURE, 100 * rounding)
    return np.array([in_c, in_log_k * k]), max(abs(in_c), abs(in_log_k)), is_concave
