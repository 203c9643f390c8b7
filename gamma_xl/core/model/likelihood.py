"""The one gamma log-likelihood: exact, censored, grouped and left-truncated data.

Its coordinates are a = ln(shape) and m = ln(mean / unit), where the unit is a typical time of the data. In
them a complete sample's two estimates are uncorrelated, and the user's unit of time plays no part. With
k = e^a, a unit adds ln f(t) if it failed at t, ln R(t) if it was running at t, ln(R(s) - R(t)) if it failed
between s and t, and -ln R(e) if it was first seen at the age e (Meeker and Escobar 1998, Statistical Methods
for Reliability Data, chapters 2 and 11).
"""

import math
import operator

import numpy as np
from numpy.typing import ArrayLike

from gamma_xl.core.model.censoring import Between, Tail, Term
from gamma_xl.core.model.lifedata import FEW_ROWS, LifeData
from gamma_xl.core.numerics.cache import remember
from gamma_xl.core.numerics.special import MAX_EXPONENT, log_peak
from gamma_xl.core.types import Array, Real

MANY_ROWS = 48
"""A term with more rows is compressed. Fewer would not fill the few boxes that compression makes."""

BLOCK = 1 << 16
"""The most rows times points that are evaluated at once, which keeps each work array to half a megabyte."""

_MOST_LEVELS = 24
"""Compressed terms are kept for this many octaves of shape, which is more than any posterior spans."""


def exact_terms(count: float, log_gap: Real, k: Array, m: Array, slopes: bool) -> list[Array]:
    """What exact failures add, n (k ln k - k - ln Gamma(k) - k (e^-m - 1 + m + M)), up to a constant.

    `count` is their number n, `log_gap` is M = ln(their mean / their geometric mean), and m is measured from
    their mean. With `slopes`, the first two derivatives in m follow the value. Broadcasts.
    """
    weight, excess = count * k, np.expm1(-m)
    value = count * log_peak(k) - weight * (excess + m + log_gap)
    return [value, weight * excess, weight * (-1 - excess)] if slopes else [value]


class Likelihood:
    """Exact failures reduce to their number, mean and `log_gap`; the other rows are `terms`."""

    def __init__(self, data: LifeData) -> None:
        self.data = data
        self.exact_count = self.log_gap = 0.0
        """n and M of `exact_terms`."""
        times, counts = data.exact
        if 0 < times.size <= FEW_ROWS and (moments := _few_moments(times.tolist(), counts.tolist())):
            self.exact_count, self.unit, self.log_gap = moments
            self.log_unit = math.log(self.unit)
        else:
            self.unit = _typical_time(data)
            self.log_unit = math.log(self.unit)
            if times.size:
                y, self.exact_count = self.relative(times), float(counts.sum())
                self.log_gap = float(counts @ (np.expm1(y) - y)) / self.exact_count
        self.constant = -self.exact_count * (self.log_unit - self.log_gap)
        """What `value` leaves out of the log-likelihood in the user's units."""
        self.terms: list[Term] = []
        self.is_compressed = False
        if not data.is_complete:
            self.terms = self._terms()
            self.is_compressed = any(term.weights.size > MANY_ROWS for term in self.terms)
        self._levels: dict[float, list[Term]] = {}

    @np.errstate(all="ignore")
    def relative(self, times: Array) -> Array:
        """y = ln(times / unit). The quotient keeps the digits of close times, unless it overflows."""
        y = np.log(times / self.unit)
        return np.log(times) - self.log_unit if np.count_nonzero(np.abs(y) > MAX_EXPONENT) else y

    def absolute(self, y: Array) -> Array:
        """The inverse of `relative`."""
        return np.where(np.abs(y) < MAX_EXPONENT, self.unit * np.exp(y), np.exp(y + self.log_unit))

    def _terms(self) -> list[Term]:
        right, entry, (lower, upper, counts) = self.data.right, self.data.entry, self.data.intervals
        terms: list[Term] = []
        times, weights = right
        if entry.times.size:
            times, position = np.unique(np.concatenate([times, entry.times]), return_inverse=True)
            weights = np.bincount(position, np.concatenate([weights, -entry.counts])).astype(float)
            times, weights = times[weights != 0], weights[weights != 0]
        if times.size and times[0] == 0:  # Every unit survives to time 0.
            times, weights = times[1:], weights[1:]
        if times.size:
            terms.append(Tail(self.relative(times), weights, is_upper=True))
        if counts.size:
            if (rows := lower == 0).any():
                terms.append(Tail(self.relative(upper[rows]), counts[rows], is_upper=False))
            if (rows := lower > 0).any():
                widths = np.log1p((upper[rows] - lower[rows]) / lower[rows])
                terms.append(Between(self.relative(lower[rows]), widths, counts[rows]))
        return terms

    def at(self, log_shape: ArrayLike, log_mean: ArrayLike) -> Array:
        """The log-likelihood in the user's units, without constants such as n!/(n - r)!."""
        return self.value(log_shape, np.asarray(log_mean) - self.log_unit) + self.constant

    @np.errstate(all="ignore")
    def value(self, a: ArrayLike, m: ArrayLike, *, in_full: bool = False) -> Array:
        """The log-likelihood less `constant`, at a and m, which broadcast.

        `in_full` sums over every row, where otherwise many rows are compressed.
        """
        shape, k = np.broadcast(a, m).shape, np.exp(a)
        (value,) = self._exact_terms(k, np.asarray(m), False)  # Before each shape is repeated for every m.
        value, k, m = (np.full(shape, each, dtype=float).ravel() for each in (value, k, m))
        (value,) = self._with_other_terms([value], k, m, False, in_full)
        return np.where(np.isnan(value), -np.inf, value).reshape(shape)  # NaN is an overflow far out.

    def slopes(self, k: Array, m: Array) -> list[Array]:
        """The value and its first two derivatives in m, for one-dimensional arrays of shapes and m."""
        return self._with_other_terms(self._exact_terms(k, m, True), k, m, True, False)

    def _exact_terms(self, k: Array, m: Array, slopes: bool) -> list[Array]:
        if self.exact_count:
            return exact_terms(self.exact_count, self.log_gap, k, m, slopes)
        return [np.zeros(k.shape) for _ in range(3 if slopes else 1)]

    def _with_other_terms(
        self, sums: list[Array], k: Array, m: Array, slopes: bool, in_full: bool
    ) -> list[Array]:
        if in_full or not self.is_compressed:
            return _add(sums, self.terms, k, m, slopes)
        levels = np.ceil(np.log2(np.fmin(k, 1e18) + 2))  # The cap gives an overflowed shape a level too.
        for level in np.unique(levels):
            chosen = levels == level
            parts = _add([total[chosen] for total in sums], self._level(level), k[chosen], m[chosen], slopes)
            for total, part in zip(sums, parts, strict=True):
                total[chosen] = part
        return sums

    def _level(self, level: float) -> list[Term]:
        """Terms for shapes up to 2^level - 2. In log time the tails bend over about 1/sqrt(shape + 2)."""
        terms = self._levels.get(level)  # In one step, since another thread may clear them.
        if terms is None:
            if len(self._levels) >= _MOST_LEVELS:
                self._levels.clear()
            width = 1.2 * 2 ** (-level / 2)
            terms = self._levels[level] = [
                term.compressed(width) if term.weights.size > MANY_ROWS else term for term in self.terms
            ]
        return terms


def _add(sums: list[Array], terms: list[Term], k: Array, m: Array, slopes: bool) -> list[Array]:
    """`sums` plus every term, a block of points at a time."""
    for term in terms:
        size = max(1, BLOCK // term.weights.size)
        if k.size <= size:
            sums = list(map(np.add, sums, term(k[:, None], m[:, None], slopes)))
            continue
        for first in range(0, k.size, size):
            block = slice(first, first + size)
            for total, part in zip(sums, term(k[block, None], m[block, None], slopes), strict=True):
                total[block] += part
    return sums


def _few_moments(times: list[float], counts: list[float]) -> tuple[float, float, float] | None:
    """The number, mean and log gap of rising times, or None if they are so extreme as to need more care."""
    if not 1e-100 < times[0] <= times[-1] < 1e100:
        return None
    count, gap = sum(counts), 0.0
    mean = sum(map(operator.mul, times, counts)) / count
    for time, weight in zip(times, counts, strict=True):
        ratio = time / mean
        gap += weight * (ratio - 1 - math.log(ratio))
    return count, mean, gap / count


def _typical_time(data: LifeData) -> float:
    """The mean of the exact failures if there are any, which `exact_terms` relies on."""
    for times, counts in (data.exact, data.intervals[1:], data.right):
        if times.size and (largest := times.max()) > 0:
            return float(largest * (counts @ (times / largest) / counts.sum()))
    return 1.0


@remember()
def likelihood(data: LifeData) -> Likelihood:
    """The likelihood that every analysis of these data shares, with the rows that it has compressed."""
    return Likelihood(data)
