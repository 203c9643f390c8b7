"""Maximum likelihood for thousands of small right-censored samples at once.

The gamma's log-likelihood is that of `model.likelihood`, with the tails read from a table. Its parameters are
a = ln(shape) and the logarithm of a quantile that lies among the failures. Those two are nearly independent
however heavy the censoring, so Newton's method needs two or three steps. The last axis of every array runs
over the samples, and times are y = ln(time / true mean).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gamma_xl.core.model.censoring import tail_slopes
from gamma_xl.core.model.families.log_time import LogTimeFamily
from gamma_xl.core.model.likelihood import exact_terms
from gamma_xl.core.numerics import chebyshev, special, tail_table
from gamma_xl.core.numerics.cache import remember
from gamma_xl.core.numerics.roots import Index
from gamma_xl.core.numerics.shapes import LOG_SHAPES, log_spread
from gamma_xl.core.types import Array

_LONGEST_STEP = 2.0
"""In ln(shape), and in standard deviations of log life. Further than this a parabola is no guide."""

_SMALL_GAIN = 0.02
"""A step that promises less than this, in squared standard errors, is the last. It is taken unchecked, and
leaves an error of about its square: a hundredth of a standard error, which a p-value hardly feels."""

_MANY_FAILURES = 30
"""With fewer, the statistics' distributions have sharp peaks that do feel it, so the gain must be smaller."""

_FEW_FAILURES = 7
"""In a test stopped after so few, many samples have a D within a thousandth of 1 / units, which is about
its least, and the table's four digits cannot rank them."""

_SHORTEST_STEP = 1e-5
"""A step that was cut back to this without gaining is lost in the table's error."""

_MOST_STEPS = 80

_QUANTILE_TERMS = 48
"""Enough to follow a quantile over the whole range of shapes to a hundredth of the spread of log life."""

_QUANTILE_PIECES = 512
"""So many cubics follow that series far more closely than it follows the quantile."""


class Samples(NamedTuple):
    """Each sample's failures by their sufficient statistics, and its suspensions."""

    failures: int
    centre: Array
    """ln of the failures' mean."""
    log_gap: Array
    """ln(their mean / their geometric mean)."""
    ends: Array
    """A row for each time at which units were withdrawn. One column if all samples have the same times."""
    survivors: Array
    """The units withdrawn at each of `ends`."""

    @classmethod
    def of(cls, failures: Array, ends: Array, survivors: Array) -> "Samples":
        """`failures` has a column of rising log times for each sample."""
        below_last = failures - failures[-1]
        centre = np.log(np.exp(below_last).mean(axis=0))
        return cls(len(failures), centre + failures[-1], centre - below_last.mean(axis=0), ends, survivors)

    def logit_p(self, k: Array, y: Array, growth: Array) -> Array:
        """ln(P / Q) at shapes k and times y = ln(time / mean), from the table if that is precise enough."""
        if self.failures <= _FEW_FAILURES and len(self.ends) == 1:
            return tail_table.logit_p_in_full(k, y)
        return tail_table.logit_p(k, y, growth)

    def some(self, chosen: Index) -> "Samples":
        """The chosen samples."""
        return Samples(self.failures, *(_columns(each, chosen) for each in self[1:]))


def _columns(array: Array, chosen: Index) -> Array:
    """Those of the chosen samples. An array of one column belongs to them all."""
    if array.shape[-1] == 1:
        return array
    # Unlike an index, `take` keeps each row together in memory.
    return array[..., chosen] if isinstance(chosen, slice) else array.take(chosen, axis=-1)


def refit(samples: Samples, shape: float, anchor: float) -> tuple[Array, Array]:
    """Each sample's shape and ln(mean), starting from the true `shape` and mean.

    `anchor` is the probability of the quantile that serves as the second parameter.
    """
    quantile, start = _Quantile(anchor), np.log([shape])
    a, log_quantile = _climb(
        lambda chosen, point: _newton(samples.some(chosen), quantile, point),
        np.array([start, quantile(start)]),
        samples.failures,
    )
    return np.exp(a), log_quantile - quantile(a)


def refit_log_time(family: LogTimeFamily, failures: Array, ends: Array, survivors: Array) -> Array:
    """Two rows: each sample's c and k in z = k y - c. Times are the true z, so searches start at (0, 1)."""
    count = len(failures)

    def newton(chosen: Index, point: Array) -> tuple[Array, Array, Array]:
        (c, k), sums = point, np.zeros((6, 1))
        kinds = (family.z_log_density, failures, np.ones((1, 1))), (family.z_log_sf, ends, survivors)
        for term, times, units in kinds:
            y, weights = _columns(times, chosen), _columns(units, chosen)
            value, slope, curvature = (each * weights for each in term(k * y - c))
            parts = value, -slope, slope * y, -curvature, curvature * y, -curvature * y * y
            sums = sums + np.array([each.sum(axis=0) for each in parts])
        value, by_c, by_k, cc, ck, kk = sums  # The last three are the information.
        by_k, kk = by_k + count / k, kk + count / k**2
        step = np.array([kk * by_c - ck * by_k, cc * by_k - ck * by_c]) / (cc * kk - ck * ck)
        return value + count * np.log(k), step, by_c * step[0] + by_k * step[1]

    return _climb(newton, np.array([[0.0], [1.0]]), count)


def _climb(
    newton: Callable[[Index, Array], tuple[Array, Array, Array]], point: Array, failures: int
) -> Array:
    """Every sample's maximum, by Newton's method from one `point`. `newton` gives what `_newton` does."""
    small_gain = _SMALL_GAIN * min(failures / _MANY_FAILURES, 1) ** 2
    best, step, gain = newton(slice(None), point)  # All start alike, and so share their tails.
    point = np.repeat(point, best.size, axis=1)
    active = np.flatnonzero(gain > small_gain)
    for _ in range(_MOST_STEPS):
        if not active.size:
            break
        last_step = step.take(active, axis=1)
        trial = point.take(active, axis=1) + last_step
        value, next_step, gain = newton(active, trial)
        is_better = (value > best[active]) & np.isfinite(gain)
        moved = active[is_better]
        point[:, moved], best[moved] = trial.compress(is_better, axis=1), value[is_better]
        step[:, active] = next_step = np.where(is_better, next_step, last_step / 3)
        active = active[
            np.where(is_better, gain > small_gain, np.abs(next_step).max(axis=0) > _SHORTEST_STEP)
        ]
    step[:, active] = 0
    return np.asarray(point + step)


class _Quantile:
    """About ln(quantile / mean) at a fixed probability, as a smooth function of a = ln(shape).

    It only defines the second parameter, so its error slows the search without moving the maximum.
    """

    def __init__(self, probability: float) -> None:
        grid = chebyshev.roots(_QUANTILE_TERMS)
        k = np.exp(np.mean(LOG_SHAPES) + np.ptp(LOG_SHAPES) / 2 * grid.points)
        in_spreads = special.unit_life(k, np.log(1 / probability - 1)) / log_spread(k)
        self._cubics = _to_cubics() @ (in_spreads @ grid.to_coefficients)

    def __call__(self, a: Array) -> Array:
        position = (a - LOG_SHAPES[0]) * (_QUANTILE_PIECES / (LOG_SHAPES[1] - LOG_SHAPES[0]))
        piece = np.fmin(np.fmax(position, 0), _QUANTILE_PIECES - 1).astype(np.intp)
        t, (cube, square, slope, start) = position - piece, self._cubics.take(piece, axis=1)
        return (start + t * (slope + t * (square + t * cube))) * log_spread(np.exp(a))


@remember(1)
def _to_cubics() -> Array:
    """Turns a Chebyshev series into a cubic on each of some equal pieces, which is quicker to sum."""
    t = np.linspace(0, 1, 4)
    x = 2 * (t[:, None] + np.arange(_QUANTILE_PIECES)) / _QUANTILE_PIECES - 1
    return np.tensordot(np.linalg.inv(np.vander(t)), chebyshev.polynomials(x, _QUANTILE_TERMS), axes=1)


def _newton(samples: Samples, quantile: _Quantile, point: Array) -> tuple[Array, Array, Array]:
    """The log-likelihood at `point`, a bounded step uphill, and twice the gain that the step promises.

    Derivatives in the quantile are exact. Those in a are central differences, over a row of the table of
    tails; or over less at small shapes, where a change of shape swings the scale a long way.
    """
    a, log_quantile = point
    spacing = 0.04 / (1 + 0.3 * np.exp(-a))
    nearby = a + np.array([[-1], [0], [1]]) * spacing
    value, slope, curvature = _log_likelihood(samples, np.exp(nearby), log_quantile - quantile(nearby))
    score, information = slope[1], np.maximum(-curvature[1], 1e-300)
    mixed = (slope[2] - slope[0]) / (2 * spacing)
    # The shape's score and information with the quantile at its best: one step of Gaussian elimination.
    shape_score = (value[2] - value[0]) / (2 * spacing) + mixed * score / information
    shape_information = (2 * value[1] - value[0] - value[2]) / spacing**2 - mixed**2 / information
    shape_step = shape_score / np.maximum(np.abs(shape_information), np.abs(shape_score) / _LONGEST_STEP)
    shape_step = np.clip(a + shape_step, *LOG_SHAPES) - a
    step = (score + mixed * shape_step) / information
    shrink = np.minimum(1, _LONGEST_STEP * log_spread(np.exp(a)) / np.abs(step))
    return value[1], shrink * np.array([shape_step, step]), shape_score * shape_step + score**2 / information


def _log_likelihood(samples: Samples, k: Array, m: Array) -> list[Array]:
    """The value and its first two derivatives in m = ln(mean). k and m have a row for each trial point."""
    sums = exact_terms(samples.failures, samples.log_gap, k, m - samples.centre, slopes=True)
    if not samples.ends.size:
        return sums
    shapes, y = k[:, None], samples.ends - m[:, None]
    growth = tail_table.growth_of(shapes, samples.ends, m[:, None])
    _, log_q = tail_table.p_and_log_q(samples.logit_p(shapes, y, growth))
    terms = log_q, *tail_slopes(shapes, y, log_q, is_upper=True, growth=growth)
    return [
        total + np.einsum("...es,...es->...s", each, samples.survivors)
        for total, each in zip(sums, terms, strict=True)
    ]
