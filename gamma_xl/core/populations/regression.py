"""Maximum likelihood for life whose location is a straight line in the stresses, with one shape.

A level's location is its row of the design times the coefficients. At a fixed shape the log-likelihood is
concave in them, so Newton's method finds their best values, and the shape is then a search in one variable.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.model.families import Family
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.numerics.cache import CACHED_SAMPLES, remember
from gamma_xl.core.populations.stress import StressTest, require_line
from gamma_xl.core.types import Array

_SPREADS = 1e-5, 1e3
"""The range of the standard deviation of log life that a fit may have."""

_SETTLED = 1e-7
"""Twice the gain that Newton's next step promises. That step is still taken, which squares the error."""
_MOST_STEPS = 60
_FIRST_REACH = 8.0
"""How far a first step may move a location, in standard deviations of log life."""
_ON_A_WALL = 0.6
"""A whole step gains half of slope times step on a parabola, and 0.63 on the exponential wall of a tail."""
_LEAST_CURVATURE = 1e-3
"""In units of one failure's. It keeps a step and a determinant finite where the likelihood is level."""

_WINDOW = np.arange(-4.0, 5.0)
_SHAPE_STEPS = 0.4, 0.02, 0.001
"""In ln k. The vertex of the last parabola has seven digits."""
_LEVEL_GROUND = 1e-6
"""A peak that falls by less over the first step is a plateau."""


class Peak(NamedTuple):
    """The best coefficients in each of several problems. Every field has a row for each."""

    coefficients: Array
    value: Array
    """The log-likelihood, less `Surface.constant`."""
    slopes: Array
    curvatures: Array
    """Its first derivative in each level's location, and minus its second."""
    information: Array
    """Minus its Hessian in the coefficients."""


class Surface:
    """The log-likelihood of several levels under one family."""

    def __init__(self, family: Family, levels: Sequence[LifeData]) -> None:
        self.family = family
        self.likelihoods = [family.likelihood(level) for level in levels]
        self.constant = sum(each.constant for each in self.likelihoods)

    def terms(self, k: Array, locations: Array) -> tuple[Array, Array, Array]:
        """The `value`, `slopes` and `curvatures` of a `Peak`, for each shape and row of locations."""
        value, slopes, curvatures = np.array(
            [each.slopes(k, m - each.log_unit) for each, m in zip(self.likelihoods, locations.T, strict=True)]
        ).transpose(1, 2, 0)
        total = value.sum(axis=1)
        is_finite = np.isfinite(total + slopes.sum(axis=1) + curvatures.sum(axis=1))[:, None]
        return (
            np.where(is_finite[:, 0], total, -np.inf),
            np.where(is_finite, slopes, 0),
            np.where(is_finite, np.maximum(-curvatures, 0), 0),
        )

    def climb(self, k: Array, design: Array, start: Array, offsets: Array | None = None) -> Peak:
        """At each shape, the maximum over the coefficients b of the locations `offsets` + `design` b.

        A step that loses is cut short, and steps down an exponential wall are doubled.
        """
        b, spread = start.copy(), np.asarray(self.family.log_spread(k))
        locations = b @ design.T + (0 if offsets is None else offsets)
        value, slopes, curvatures = self.terms(k, locations)
        reach, boost = _FIRST_REACH * spread, np.ones(k.size)
        for attempt in range(_MOST_STEPS + 1):
            information, gradient = _information(design, curvatures, spread), slopes @ design
            step = np.linalg.solve(information, gradient[..., None])[..., 0]
            promise, move = (gradient * step).sum(axis=1), step @ design.T
            rounding = 1e-13 * np.abs(value)
            is_open = promise > _SETTLED + rounding
            if not (rows := is_open.nonzero()[0]).size or attempt == _MOST_STEPS:
                break
            length = np.abs(move[rows]).max(axis=1)
            share = np.minimum(boost[rows], reach[rows] / length)
            trial = locations[rows] + share[:, None] * move[rows]
            new = self.terms(k[rows], trial)
            gain = new[0] - value[rows]
            is_better = gain > -rounding[rows]
            boost[rows] = np.where(gain > _ON_A_WALL * promise[rows], 2 * np.maximum(share, 0.5), 1)
            reach[rows] = np.where(is_better, np.maximum(reach[rows], 2 * share * length), share * length / 4)
            kept = rows[is_better]
            b[kept] += share[is_better, None] * step[kept]
            for whole, part in zip((locations, value, slopes, curvatures), (trial, *new), strict=True):
                whole[kept] = part[is_better]
        last = np.where(is_open, 0.0, 1.0)[:, None]  # An unsettled step cannot be trusted.
        value = value + last[:, 0] * promise / 2
        return Peak(b + last * step, value, slopes - last * curvatures * move, curvatures, information)


def _information(design: Array, curvatures: Array, spread: Array) -> Array:
    """A small share of the greatest curvature is added to each level's, so that none is lost to rounding."""
    least = _LEAST_CURVATURE / spread**2 / np.vdot(design, design) + 1e-13 * curvatures.max(axis=1)
    return np.asarray(design.T * (curvatures + least[:, None])[:, None] @ design)


class LineFit(NamedTuple):
    """A family's fit to a `StressTest`. `coefficients` multiply its `row`."""

    family: Family
    shape: float
    coefficients: Array
    loglik: float
    curvatures: Array
    information: Array
    """As in `Peak`, at the fitted shape."""


@remember(3 * CACHED_SAMPLES)
def fit_line(test: StressTest, family: Family) -> LineFit:
    """The verified maximum, or `NoAnswer` with the reason."""
    require_line(test)
    coefficients, spread = _first_guess(test)
    log_shapes = np.linspace(-7, 24, 125)
    misses = np.abs(np.log(family.log_spread(np.exp(log_shapes)) / max(spread, _SPREADS[0])))
    return fit_design(family, test.levels, test.design, math.exp(log_shapes[misses.argmin()]), coefficients)


def fit_design(
    family: Family, levels: Sequence[LifeData], design: Array | None, shape: float, coefficients: Array
) -> LineFit:
    """The maximum, sought from this shape and these coefficients. With no `design` each level has its own."""
    surface, matrix = Surface(family, levels), np.eye(len(levels)) if design is None else design

    def climb(k: Array) -> Peak:
        nonlocal coefficients
        peak = surface.climb(k, matrix, np.tile(coefficients, (k.size, 1)))
        coefficients = peak.coefficients[peak.value.argmax()]
        return peak

    shape = _best_shape(family, lambda k: climb(k).value, shape)
    peak = climb(np.array([shape]))
    loglik = float(peak.value[0]) + surface.constant
    return LineFit(family, shape, coefficients, loglik, peak.curvatures[0], peak.information[0])


def _best_shape(family: Family, profile: Callable[[Array], Array], start: float) -> float:
    """Where `profile`, the greatest log-likelihood at each shape, has its peak.

    A window of shapes moves uphill until it holds the peak, and then closes on it.
    """
    least = 2 * family.least_smooth_shape  # Its posterior needs room below the fit.
    centre, steps = math.log(max(start, 2 * least)), list(_SHAPE_STEPS)
    for _ in range(_MOST_STEPS):
        value = profile(np.exp(a := centre + steps[0] * _WINDOW))
        best = int(value.argmax())
        centre, spread = a[best], family.log_spread(math.exp(a[best]))
        if not np.isfinite(value[best]) or spread < _SPREADS[0]:
            break
        if 0 < best < a.size - 1:
            left, right = value[best] - value[[best - 1, best + 1]]
            if steps[0] == _SHAPE_STEPS[0] and min(value[best] - value[[0, -1]]) < _LEVEL_GROUND:
                break
            centre += steps.pop(0) * np.nan_to_num((left - right) / (left + right) / 2)
        if spread > _SPREADS[1] or math.exp(centre) < (least / 2 if steps else least):
            other = ("use method weibull or lognormal",) if least else ()
            raise NoAnswer(
                f"lives vary too widely about the line for a {family.title}",
                "check the times and the stresses",
                *other,
            )
        if not steps:
            return math.exp(centre)
    raise NoAnswer(
        "every failure could lie on the line itself, so the spread of life cannot be estimated",
        "add failures, or give finer times",
    )


def _first_guess(test: StressTest) -> tuple[Array, float]:
    """The line through the failures by least squares, and half the most by which any unit misses it."""
    means = np.zeros(len(test.levels))
    for at in np.flatnonzero(test.failures):
        exact, (lower, upper, counts) = test.levels[at].exact, test.levels[at].intervals
        total = exact.counts @ np.log(exact.times) + (counts * (lower > 0)) @ np.log(lower / 2 + upper / 2)
        means[at] = total / test.failures[at]
    weights = np.sqrt(test.failures)
    coefficients = np.linalg.lstsq(test.design * weights[:, None], means * weights, rcond=None)[0]
    misses = []
    for level, location in zip(test.levels, test.design @ coefficients, strict=True):
        times, (lower, upper, _) = level.exact.times, level.intervals
        latest = np.concatenate([times, level.right.times, upper[lower > 0]]).max(initial=0)
        earliest = np.concatenate([times, upper, lower[lower > 0]]).min(initial=np.inf)
        misses += [np.log(latest) - location, location - np.log(earliest)]
    return np.asarray(coefficients, float), float(max(misses)) / 2
