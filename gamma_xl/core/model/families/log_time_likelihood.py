"""The one log-likelihood of the families in which z = k (y - m) has a fixed distribution.

Here y = ln(time / unit), in the unit of the data's gamma likelihood. The posterior asks for it at many points
with its derivatives in m, and the fit at one point with all its derivatives.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.model.likelihood import BLOCK, MANY_ROWS, likelihood
from gamma_xl.core.numerics.compress import compress
from gamma_xl.core.types import Array

Terms = Iterator[Array]
"""A function of z and then its first two derivatives, each worked out only if it is asked for."""

_NARROW = 1e-4
"""If the log density changes by less across an interval, its probability is density times width to 1e-9."""

_HESSIAN = np.array([[3, 4], [4, 5]])
"""Where the second derivatives are, among a value and its derivatives by c, k, cc, ck and kk."""


class Standardised(Protocol):
    """The distribution of z. `LogTimeFamily` explains each member."""

    def z_log_density(self, z: Array) -> Terms: ...

    def z_log_sf(self, z: Array) -> Terms: ...

    def z_log_cdf(self, z: Array) -> Array: ...


class _Rows(NamedTuple):
    """Rows of one kind: `points` has a row of log times, and for intervals a second row of log widths."""

    points: Array
    counts: Array

    def compressed(self, width: float) -> "_Rows":
        """Fewer rows with the same sum of any function that is smooth over `width`."""
        if self.counts.size <= MANY_ROWS:
            return self
        return _Rows(*compress(self.points, self.counts, width, order=12 if len(self.points) == 1 else 9))


def _rows_by_kind(data: LifeData) -> tuple[_Rows, _Rows, _Rows, _Rows]:
    """Exact failures; suspensions, with entries as negative counts; left-censored units; and intervals."""
    relative, (lower, upper, counts) = likelihood(data).relative, data.intervals
    has_run, is_left = data.right.times > 0, lower == 0
    survived = np.concatenate([data.right.times[has_run], data.entry.times])
    starts, ends = lower[~is_left], upper[~is_left]
    return (
        _Rows(relative(data.exact.times)[None], data.exact.counts),
        _Rows(relative(survived)[None], np.concatenate([data.right.counts[has_run], -data.entry.counts])),
        _Rows(relative(upper[is_left])[None], counts[is_left]),
        _Rows(np.array([relative(starts), np.log1p((ends - starts) / starts)]), counts[~is_left]),
    )


class LogTimeLikelihood:
    """A `LogLikelihood`. Each kind of row has a method that gives its `Terms`, from z and its width in z."""

    def __init__(self, family: Standardised, data: LifeData) -> None:
        self._family, self.log_unit = family, likelihood(data).log_unit
        exact, _, left, between = every = _rows_by_kind(data)
        terms = self._exact, self._running, self._left, self._between
        self._kinds = {term: rows for term, rows in zip(terms, every, strict=True) if rows.counts.size}
        self._levels: dict[int, list[_Rows]] = {}
        self._densities = float(exact.counts.sum() + between.counts.sum())
        """How many terms are densities of z, each of which takes a factor k as a density of y."""
        starts, widths = between.points
        self.constant = float(between.counts @ np.log(widths) - exact.counts @ np.log(data.exact.times))
        failed = np.concatenate([exact.points[0], left.points[0], starts + widths])
        counts = np.concatenate([exact.counts, left.counts, between.counts])
        self.failed_by = float(failed @ counts / counts.sum()) if counts.size else 0.0
        """The mean y by which the failures had happened."""
        self.times = np.concatenate([*(rows.points[0] for rows in every), starts + widths])
        """Every y in the data."""

    @np.errstate(all="ignore")
    def value(self, a: ArrayLike, m: ArrayLike) -> Array:
        """The log-likelihood less `constant`, at a = ln k and m, which broadcast."""
        k, m = np.broadcast_arrays(np.exp(a), m)
        (value,) = self._sums(k.ravel(), m.ravel(), 1)
        return np.where(np.isnan(value), -np.inf, value).reshape(k.shape)  # NaN is an overflow far out.

    def slopes(self, k: Array, m: Array) -> list[Array]:
        """The value and its first two derivatives in m, for one-dimensional arrays."""
        value, slope, curvature = self._sums(k, m, 3)
        return [value, -k * slope, k * k * curvature]

    def _sums(self, k: Array, m: Array, wanted: int) -> Array:
        """Rows for the value and its derivatives in z, of which so many are `wanted`."""
        sums = np.zeros((wanted, k.size))
        sums[0] = self._densities * np.log(k)
        for term, (points, counts) in zip(self._kinds, self._rows_up_to(k.max()), strict=True):
            size = max(1, BLOCK // counts.size)
            for first in range(0, k.size, size):
                at = slice(first, first + size)
                z = k[at, None] * (points[0] - m[at, None])
                terms = term(z, k[at, None] * points[1] if len(points) > 1 else z)
                for total, each in zip(sums[:, at], terms, strict=False):
                    total += each @ counts
        return sums

    def derivatives(self, c: float, k: float) -> tuple[float, Array, Array]:
        """The value from every row at z = k (y - `failed_by`) - c, with its gradient and Hessian in (c, k).

        In these coordinates it is concave if the density of z is log-concave and no unit is truncated
        (Burridge 1981).
        """
        sums = self._densities * np.array([np.log(k), 0, 1 / k, 0, 0, -1 / k**2])
        for term, (points, counts) in self._kinds.items():
            y, width = points[0] - self.failed_by, points[-1]
            terms, by_y = list(term(k * y - c, k * width)), counts * y
            value, slope, curvature = terms[:3]
            sums[:3] += value @ counts, -(slope @ counts), slope @ by_y
            sums[3:] += curvature @ counts, -(curvature @ by_y), curvature @ (by_y * y)
            if len(terms) > 3:  # An interval's width in z grows with k too.
                widening, mixed, bending = np.array(terms[3:]) * (counts * width)
                sums[[2, 4, 5]] += widening.sum(), -mixed.sum(), 2 * mixed @ y + bending @ width
        return sums[0] if np.isfinite(sums).all() else -np.inf, sums[1:3], sums[_HESSIAN]

    def _rows_up_to(self, k: float) -> list[_Rows]:
        """The rows, compressed for this k or less. Every term is smooth over a change of 2 in z."""
        level = math.ceil(math.log2(k))
        if level not in self._levels:
            self._levels[level] = [rows.compressed(2.0 ** (1 - level)) for rows in self._kinds.values()]
        return self._levels[level]

    def _exact(self, z: Array, _: Array) -> Terms:
        return self._family.z_log_density(z)

    def _running(self, z: Array, _: Array) -> Terms:
        return self._family.z_log_sf(z)

    def _left(self, z: Array, _: Array) -> Terms:
        yield (value := self._family.z_log_cdf(z))
        slope, curvature = self._density_over(z, value)
        yield from (slope, curvature - slope**2)

    def _between(self, z: Array, width: Array) -> Terms:
        """ln of the mean density from z to z + width, which unlike the probability is smooth at width 0.

        For one point, its derivatives by the width, by z and the width, and twice by the width follow.
        """
        family, end, is_late = self._family, z + width, z > 0
        larger = np.where(is_late, next(family.z_log_sf(z)), family.z_log_cdf(end))
        smaller = np.where(is_late, next(family.z_log_sf(end)), family.z_log_cdf(z))
        value = larger + np.log(-np.expm1(smaller - larger))
        at_start, rise_at_start = self._density_over(z, value)
        at_end, rise_at_end = self._density_over(end, value)
        slope, middle = at_end - at_start, list(family.z_log_density(z + width / 2))
        wide, narrow = [value - np.log(width), slope, rise_at_end - rise_at_start - slope**2], [*middle]
        if z.ndim == 1:
            wide += [at_end - 1 / width, rise_at_end - at_end * slope, rise_at_end - at_end**2 + width**-2]
            narrow += [middle[1] / 2, middle[2] / 2, middle[2] / 4]
        # The difference of two close probabilities loses digits.
        is_narrow = width * (1 + np.abs(middle[1])) < _NARROW
        return iter(np.where(is_narrow, narrow, wide) if is_narrow.any() else wide)

    def _density_over(self, z: Array, log_probability: Array) -> tuple[Array, Array]:
        """The density at z and its derivative, each divided by a probability. Both are 0 at infinite z."""
        log_density, slope, _ = self._family.z_log_density(z)
        ratio = np.where(np.isfinite(log_density), np.exp(log_density - log_probability), 0)
        return ratio, np.where(ratio > 0, ratio * slope, 0)
