"""Bounds on a count, whose distribution is averaged over the points of a posterior.

`BinomialMixtures` is quick for many counts at once. `CountMixture` is for one count of any form.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

from gamma_xl.core.types import Array, Real

MAX_COUNT = 1e15
"""Whole numbers are exact in a float, and in a cell, up to here."""

_BIN = 0.3
"""In standard deviations of the count. Merging means this close loses under 1% of its variance."""

_WINDOW = 5.0
"""A binomial whose mean is this many standard deviations from a count lies wholly on one side of it."""

_NARROW, _SPAN = 5.0, 64
"""A count with a smaller standard deviation than the first is worked out exactly, at so many values."""

ANGLES = 2 * np.pi * np.arange(_SPAN // 2 + 1) / _SPAN

Characteristic: TypeAlias = Callable[[NDArray[np.intp]], NDArray[np.complex128]]
"""The mean of exp(i angle count), a row for each of the chosen points and a column for each of `ANGLES`."""


class Cumulants(NamedTuple):
    """The first three, which add over independent terms."""

    mean: Array
    variance: Array
    third: Array

    def cdf(self, value: Real) -> Array:
        """Of the shifted gamma that has them, by Wilson and Hilferty's cube root."""
        sd = np.sqrt(self.variance) + 1e-9
        distance, skewness = (value - self.mean) / sd, np.clip(self.third / sd**3, -2, 2)
        root = np.cbrt(1 + skewness * distance / 2)
        return np.asarray(special.ndtr(3 * distance / (root * root + root + 1) + skewness / 6))


def least_count(is_enough: Callable[[Array, NDArray[np.intp]], NDArray[np.bool_]], guess: Array) -> Array:
    """For each of several cases, the least whole number that is enough; NaN if `MAX_COUNT` is not.

    `is_enough` takes counts and the cases that they belong to. The search strides away from `guess` in
    doubling steps until it has passed the answer, and then bisects.
    """
    trial: Array = np.clip(np.round(np.nan_to_num(guess)), 0, MAX_COUNT)
    short, enough = np.full(trial.size, -1.0), np.full(trial.size, MAX_COUNT + 1)
    stride = 1.0
    while (cases := np.flatnonzero(enough - short > 1)).size:
        counts = trial[cases]
        holds = is_enough(counts, cases)
        enough[cases[holds]], short[cases[~holds]] = counts[holds], counts[~holds]
        step = np.minimum(stride, np.floor((enough - short)[cases] / 2))
        trial[cases] = np.where(holds, counts - step, counts + step)
        stride *= 2
    return np.where(enough > MAX_COUNT, np.nan, enough)


def binomial_cdf(count: Array, trials: Array, chance: Array) -> Array:
    """P(Y <= count), for any positive number of trials, whole or not."""
    has_room = trials - count > 1e-12 * trials
    rest = np.where(has_room, trials - count, 1.0)
    # 1 - chance would round away a tiny chance, which matters when the trials are many.
    if (chance < 1e-6).any() and trials.max() > 1e7:
        return np.where(has_room, special.betaincc(count + 1, rest, chance), 1.0)
    return np.where(has_room, special.betainc(rest, count + 1, 1 - chance), 1.0)


class BinomialMixtures:
    """Several counts, a row each. At each point of a posterior, a column, the count is binomial.

    It has the given mean and number of trials, and cannot exceed `units`. Points whose means are nearly
    equal are merged into bins, and only the bins near a count need a binomial probability.
    """

    def __init__(self, means: Array, trials: Array, weights: Array, units: Array) -> None:
        self._units, self._point_means, self._point_weights = units, means, weights
        order = np.argsort(means, axis=1)
        places = order + weights.size * np.arange(units.size)[:, None]
        means, trials, weights = means.take(places), trials.take(places), weights.take(order)
        self._means, self._cumulative = means, np.cumsum(weights, axis=1)
        # One rising sequence of keys holds the bins of every row, with room for a window between rows.
        widths = np.ceil((np.pi * np.sqrt(units) + 2 * _WINDOW) / _BIN) + 2
        self._origins = np.cumsum(widths) - widths
        keys = self._key(means, np.arange(units.size)[:, None]).ravel()
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        self._keys = keys[firsts]
        self._weights, total, inverse_trials = (
            np.add.reduceat(each.ravel(), firsts) for each in (weights, weights * means, weights / trials)
        )
        self._trials = self._weights / inverse_trials
        self._chances = np.minimum(total / self._weights / self._trials, 1)
        self._below = np.append(self._cumulative.ravel()[firsts] - weights.ravel()[firsts], 0)

    def quantile(self, probability: float) -> Array:
        """For each count, the least value that it stays within with this probability."""
        rows = np.arange(self._units.size)
        median, outer = (
            self._stabilised(self._means[rows, (self._cumulative >= p).argmax(axis=1)], rows)
            for p in (0.5, probability)
        )
        score = special.ndtri(probability)
        reach = median + np.sign(score) * np.hypot(outer - median, score)
        guess = self._units * np.sin(np.clip(reach / (2 * np.sqrt(self._units)), 0, np.pi / 2)) ** 2
        return least_count(lambda counts, rows: self.cdf(counts, rows) >= probability, guess)

    def cdf(self, counts: Array, rows: NDArray[np.intp]) -> Array:
        """The probability that each row's count is at most the given one."""
        centre = self._key(counts + 0.5, rows)
        first, end = np.searchsorted(self._keys, centre + np.array([[-_WINDOW], [_WINDOW]]) / _BIN)
        sizes = end - first
        case = np.repeat(np.arange(rows.size), sizes)
        bins = np.arange(case.size) + (end - np.cumsum(sizes))[case]
        near = self._weights[bins] * binomial_cdf(counts[case], self._trials[bins], self._chances[bins])
        row_end = np.searchsorted(self._keys, self._key(self._units[rows], rows), side="right")
        below = np.where(first < row_end, self._below[first], 1.0)
        return np.where(counts >= self._units[rows], 1.0, below + np.bincount(case, near, rows.size))

    def doubt(self, variances: Array, skew_errors: Array) -> Callable[[Array], Array]:
        """Generously, how far `cdf` may be out at a count for each row, if the truth is a sum of binomials.

        At each point the sum has these `variances`, and the binomial misses its skewness by `skew_errors`.
        The bins lose variance too, which matters where the sum varies far less than a binomial of all the
        units would. Edgeworth's series turns both into probabilities.
        """
        means, widened = self._point_means, variances + 0.25
        lost = _BIN**2 / 12 * np.maximum(means * (1 - means / self._units[:, None]) - variances, 0) / widened
        errors, precisions = skew_errors / 6 + lost / 4, 1 / (variances + 1)

        def at(counts: Array) -> Array:
            squares = (counts[:, None] + 0.5 - means) ** 2 * precisions
            nearness = (1 + squares) * np.exp(-0.5 * squares)
            return np.asarray((nearness * errors) @ self._point_weights / np.sqrt(2 * np.pi))

        return at

    def _stabilised(self, counts: Array, rows: NDArray[np.intp]) -> Array:
        """The arcsine scale, on which a binomial count has a standard deviation of 1 whatever its mean."""
        units = self._units[rows]
        return np.asarray(2 * np.sqrt(units) * np.arcsin(np.sqrt(np.minimum(counts / units, 1))))

    def _key(self, counts: Array, rows: NDArray[np.intp]) -> Array:
        return np.asarray(self._origins[rows] + np.floor(self._stabilised(counts, rows) / _BIN))


class CountMixture:
    """One count, which has these `cumulants` at the points of a posterior that have these `weights`.

    Three cumulants describe a count that spreads over dozens of values. One that hardly varies, as when most
    of its terms are nearly certain, is found exactly from its `characteristic` function.
    """

    def __init__(self, cumulants: Cumulants, weights: Array, characteristic: Characteristic) -> None:
        self._cumulants, self._weights, self._characteristic = cumulants, weights, characteristic
        self._is_narrow = cumulants.variance < _NARROW**2
        self._lowest = np.round(cumulants.mean) - _SPAN // 2
        self._exact = np.full((weights.size, _SPAN), np.nan)
        """Each narrow point's distribution function from its `_lowest` count on, once it has been needed."""

    def cdf(self, count: float) -> float:
        """The probability that the count is at most this."""
        below = self._cumulants.cdf(count + 0.5)
        reach = np.minimum(5 * np.sqrt(self._cumulants.variance) + 7, _SPAN // 2 - 1)
        near = np.flatnonzero(self._is_narrow & (np.abs(count - self._cumulants.mean) < reach))
        if (new := near[np.isnan(self._exact[near, 0])]).size:
            shifted = self._characteristic(new) * np.exp(-1j * ANGLES * self._lowest[new, None])
            self._exact[new] = np.cumsum(np.fft.irfft(shifted.conj()), axis=1)
        below[near] = self._exact[near, (count - self._lowest[near]).astype(np.intp)]
        return float(np.clip(self._weights @ below, 0, 1))

    def guess(self, probability: float) -> float:
        """Roughly the `quantile`. The reach of the posterior and that of chance add as their squares."""
        mean, variance, _ = self._cumulants
        order = np.argsort(mean)
        middle, outer = order[np.searchsorted(np.cumsum(self._weights[order]), [0.5, probability])]
        score = special.ndtri(probability)
        reach = np.hypot(mean[outer] - mean[middle], score * np.sqrt(variance[outer]))
        return float(mean[middle] + np.sign(score) * reach)

    def quantile(self, probability: float, guess: float) -> float:
        """The least value that the count stays within with this probability."""
        enough = least_count(
            lambda count, _: np.array([self.cdf(count[0]) >= probability]), np.array([guess])
        )
        return float(enough[0])
