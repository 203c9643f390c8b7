"""The gamma distribution's tails, density and quantiles, in logarithms that stay finite and accurate.

k is the shape, and P and Q are the regularised incomplete gamma functions: the chances of failing by x, and
of outlasting it. There are two families. `log_p`, `log_q`, `log_pdf`, `ppf` and `isf` work with x at scale 1.
The `unit_` functions work at mean 1, with y = ln(time / mean) = ln(x / k), which neither underflows at tiny
shapes nor loses digits at huge ones. All broadcast. scipy does the work wherever it is accurate. Series are
from the NIST Digital Library of Mathematical Functions (DLMF).
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gamma_xl.core.types import Array, Real

MAX_EXPONENT = 700.0
"""e to this power, and to its negative, is a float with a little room to spare."""

_TINY = 1e-280
"""Below this a float is about to lose digits to underflow."""

_NEGLIGIBLE_X = 1e-20
"""Below this, P is the first term of its series, x^k / Gamma(k + 1), to rounding (DLMF 8.7.1)."""

_SERIES_SHAPE = 30.0
"""From here on the asymptotic series below are exact to rounding."""

_MOST_KEPT = 8192
"""`log_peak` is remembered for arrays of up to so many shapes."""

_SLOW_SHAPE, _SLOW_P = 1e4, 2e-5
"""Above that shape, scipy's series for P stops early once x is 4.5 deviations below the mean, where P is a
little under the second figure."""

_NEAR_ONE = 0.99
"""Beyond this P, 1 - P has lost two digits, and Q is computed for itself."""

_SMALL_SHAPE, _MANY = 0.1, 200
"""Below this shape scipy's Q takes microseconds, so from this many points on it is quicker summed here."""

_SERIES_X, _DEPTH = 3.0, 26
"""So many terms give 13 digits of such a Q: of a series below this x, and of a continued fraction above."""

_LOG_GAMMA_SERIES = np.array([*((-1) ** n * special.zeta(n) / n for n in range(16, 1, -1)), -np.euler_gamma])
"""ln Gamma(1 + k) / k in falling powers of a small k (DLMF 5.7.3). Adding 1 to k would lose its digits."""

_NODES, _WEIGHTS = np.polynomial.laguerre.laggauss(24)
"""Enough for the integral of `_log_mills` to be exact to rounding."""


def _floats(*values: ArrayLike) -> list[Array]:
    return [np.asarray(value, dtype=float) for value in values]


def _stretched(like: Array, *values: np.ndarray) -> list[np.ndarray]:
    """Broadcast by copying, which for short arrays costs a fraction of numpy's own broadcasting."""
    return [value if value.shape == like.shape else np.full(like.shape, value) for value in values]


def log_peak(k: ArrayLike) -> Array:
    """k ln k - k - ln Gamma(k): the log density of y at its mode, y = 0."""
    k = np.asarray(k, dtype=float)
    if not k.ndim or k.size > _MOST_KEPT:
        return _log_peak(k)
    return _kept_log_peak(k.tobytes()).reshape(k.shape)


@lru_cache(maxsize=8)
def _kept_log_peak(shapes: bytes) -> Array:
    """Every term of a likelihood, at every step of a search in m, asks about the same shapes."""
    peak = _log_peak(np.frombuffer(shapes))
    peak.flags.writeable = False
    return peak


def _log_peak(k: Array) -> Array:
    log_k = np.log(k)
    direct = k * (log_k - 1) - special.gammaln(k)
    if not np.count_nonzero(k >= _SERIES_SHAPE):
        return direct
    return np.where(k < _SERIES_SHAPE, direct, _stirling_log_peak(k, log_k))


def scalar_log_peak(k: float) -> float:
    """`log_peak` of one shape, without the cost of starting numpy."""
    log_k = math.log(k)
    return k * (log_k - 1) - math.lgamma(k) if k < _SERIES_SHAPE else float(_stirling_log_peak(k, log_k))


def _stirling_log_peak(k: Real, log_k: Real) -> Real:
    """By Stirling's series (DLMF 5.11.1), where the direct terms would cancel."""
    r = 1 / (k * k)
    return 0.5 * (log_k - math.log(2 * math.pi)) - (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / k


def polygamma_gaps(k: float) -> tuple[float, float]:
    """ln k - digamma(k) and trigamma(k) - 1/k, about 1/(2k) and 1/(2k^2), without cancellation.

    The recurrences (DLMF 5.5.2, 5.15.5) raise the argument to 16, from where six terms of the asymptotic
    series (5.11.2, 5.15.8) are exact to rounding.
    """
    x, first, second = k, 0.0, 0.0
    while x < 16:
        first += 1 / x
        second += 1 / x / x / (x + 1)
        x += 1
    r = 1 / (x * x)
    digamma = 1 / 12 - r * (1 / 120 - r * (1 / 252 - r * (1 / 240 - r * (1 / 132 - r * 691 / 32760))))
    trigamma = 1 / 6 - r * (1 / 30 - r * (1 / 42 - r * (1 / 30 - r * (5 / 66 - r * 691 / 2730))))
    return first - math.log(x / k) + 0.5 / x + r * digamma, second + r * (0.5 + trigamma / x)


def digamma_gap(k: float) -> float:
    """ln k - digamma(k)."""
    return polygamma_gaps(k)[0]


def trigamma_gap(k: float) -> float:
    """trigamma(k) - 1/k."""
    return polygamma_gaps(k)[1]


def unit_log_density(k: ArrayLike, y: ArrayLike) -> Array:
    """The log density of y, which is ln(x pdf(x)) = `log_peak`(k) - k (e^y - 1 - y)."""
    k, y = _floats(k, y)
    return log_peak(k) - k * (np.expm1(y) - y)


def _log_mills(k: Array, x: Array) -> Array:
    """ln of Mills' ratio, the nearer tail over x pdf(x), for x at least 4 sqrt(x) away from k.

    The arrays are one-dimensional. The ratio is
    the integral over u > 0 of exp(-|x - k| u - x (e^(+-u) - 1 -+ u)), taken by Gauss-Laguerre.
    """
    gap = x - k
    u = _NODES / gap[:, None]
    return np.log(np.exp(-x[:, None] * (np.expm1(np.maximum(u, -1e300)) - u)) @ _WEIGHTS / np.abs(gap))


def _log_far_tail(k: Array, x: Array, y: Array) -> Array:
    """ln of the nearer tail, far out: the density times Mills' ratio."""
    result = unit_log_density(k, y) + _log_mills(k, x)
    return np.where(np.isinf(y) | np.isinf(x), -np.inf, result)


def _log_lower(k: Array, x: Array, y: Array) -> Array:
    """ln P, given the point both as x and as y, since either may have lost digits."""
    p = special.gammainc(k, x)
    result = np.asarray(np.log(p))
    far = (p < _TINY) | (x < _TINY) | ((k > _SLOW_SHAPE) & (p < _SLOW_P))
    if np.count_nonzero(far):
        k, x, y = (value[far] for value in _stretched(p, k, x, y))
        leading_term = k * (np.log(k) + y) - special.gammaln(k + 1)
        rest = x >= _NEGLIGIBLE_X
        leading_term[rest] = _log_far_tail(k[rest], x[rest], y[rest])
        result[far] = leading_term
    return result


def _log_upper(k: Array, x: Array, y: Array) -> Array:
    """ln Q likewise."""
    if x.size < _MANY or np.count_nonzero(is_small := k < _SMALL_SHAPE) * x.size < _MANY * k.size:
        return _log_upper_by_scipy(k, x, y)
    result = np.empty(x.shape)
    k, y, is_small = _stretched(x, k, y, is_small)
    is_near = is_small & (x < _SERIES_X)
    is_far = is_small & ~is_near
    is_far &= np.count_nonzero(is_far) >= _MANY
    for chosen, method in (
        (is_near, _log_upper_by_series),
        (is_far, _log_upper_by_fraction),
        (~(is_near | is_far), _log_upper_by_scipy),
    ):
        if np.count_nonzero(chosen):
            result[chosen] = method(k[chosen], x[chosen], y[chosen])
    return result


def _log_upper_by_series(k: Array, x: Array, y: Array) -> Array:
    """From P = x^k (1 + k sum((-x)^n / (n! (k + n)))) / Gamma(1 + k), summed from n = 1 (DLMF 8.7.1)."""
    log_p = k * (np.log(k) + y - np.polyval(_LOG_GAMMA_SERIES, k))
    felt = np.flatnonzero(x > _NEGLIGIBLE_X)  # At the smallest shapes these are few.
    k, x, total = k[felt], x[felt], np.zeros(felt.size)
    for n in range(_DEPTH, 0, -1):
        total += (-1) ** n / math.factorial(n) / (k + n)
        total *= x
    log_p[felt] += np.log1p(k * total)
    return log1mexp(log_p)


def _log_upper_by_fraction(k: Array, x: Array, y: Array) -> Array:
    return np.where(
        x == np.inf, -np.inf, unit_log_density(k, y) - np.log(x - k + 1 + legendre_tail(k, x - k))
    )


def legendre_tail(k: Real, excess: Array, depth: int = _DEPTH) -> Array:
    """x pdf(x) / Q - (`excess` + 1) at x = k + `excess`, by Legendre's continued fraction (DLMF 8.9.2)."""
    tail = np.zeros(excess.shape)
    for n in range(depth, 0, -1):
        tail = n * (k - n) / (excess + (2 * n + 1) + tail)
    return tail


def _log_upper_by_scipy(k: Array, x: Array, y: Array) -> Array:
    """1 - P serves until P nears 1, and is many times faster than scipy's Q below x = 1."""
    p = special.gammainc(k, x)
    result = np.asarray(np.log1p(-p))
    if not np.count_nonzero((p > _NEAR_ONE) | (x < _TINY) | (k > _SLOW_SHAPE)):
        return result
    k, x, y = _stretched(p, k, x, y)
    high = p > _NEAR_ONE
    if np.count_nonzero(high):
        kh, xh = k[high], x[high]
        q = special.gammaincc(kh, xh)
        log_tail = np.log(q)
        if np.count_nonzero(far := q < _TINY):
            log_tail[far] = _log_far_tail(kh[far], xh[far], y[high][far])
        result[high] = log_tail
    low = (x < _TINY) | ((k > _SLOW_SHAPE) & (p < _SLOW_P) & (p > 0))
    if np.count_nonzero(low):
        result[low] = log1mexp(_log_lower(k[low], x[low], y[low]))
    return result


def log1mexp(value: ArrayLike) -> Array:
    """ln(1 - e^value) for a value of at most 0, switching form near -ln 2 (Maechler 2012, log1mexp)."""
    value = np.asarray(value, dtype=float)
    return np.where(value < -0.7, np.log1p(-np.exp(value)), np.log(-np.expm1(value)))


@np.errstate(all="ignore")
def unit_log_p(k: ArrayLike, y: ArrayLike) -> Array:
    """ln P(k, k e^y): the log of the distribution function."""
    k, y = _floats(k, y)
    return _log_lower(k, k * np.exp(y), y)


@np.errstate(all="ignore")
def unit_log_q(k: ArrayLike, y: ArrayLike) -> Array:
    """ln Q(k, k e^y): the log of the reliability."""
    k, y = _floats(k, y)
    return _log_upper(k, k * np.exp(y), y)


@np.errstate(all="ignore")
def unit_logit_q(k: ArrayLike, y: ArrayLike) -> Array:
    """ln(Q / P): the logit of the reliability."""
    return unit_log_q(k, y) - unit_log_p(k, y)


def _log_ratio(x: Array, k: Array) -> Array:
    """y = ln(x / k), with all its digits both near 0 and where the quotient overflows."""
    ratio = x / k
    plain = np.where((ratio > _TINY) & (ratio < np.inf), np.log(ratio), np.log(x) - np.log(k))
    return np.where(np.abs(ratio - 1) < 0.5, np.log1p((x - k) / k), plain)


@np.errstate(all="ignore")
def log_p(k: ArrayLike, x: ArrayLike) -> Array:
    """ln P(k, x), the log of the distribution function."""
    k, x = _floats(k, x)
    y = _log_ratio(x, k)
    result = _log_lower(k, x, y)
    near_one = result > math.log(_NEAR_ONE)
    return np.where(near_one, log1mexp(_log_upper(k, x, y)), result) if near_one.any() else result


@np.errstate(all="ignore")
def log_q(k: ArrayLike, x: ArrayLike) -> Array:
    """ln Q(k, x), the log of the reliability."""
    k, x = _floats(k, x)
    return _log_upper(k, x, _log_ratio(x, k))


@np.errstate(all="ignore")
def log_pdf(k: ArrayLike, x: ArrayLike) -> Array:
    """(k - 1) ln x - x - ln Gamma(k), taken about the mean at large shapes, where those terms cancel."""
    k, x = _floats(k, x)
    y = _log_ratio(x, k)
    plain = special.xlogy(k - 1, x) - x - special.gammaln(k)
    centred = log_peak(k) - ((x - k) - k * y) - np.log(x)
    return np.where(x == np.inf, -np.inf, np.where((k < _SERIES_SHAPE) | (x == 0), plain, centred))


def _quantile(k: Array, p: Array, q: Array) -> tuple[Array, Array]:
    """x and y at which the tails are p and q. The smaller of the two is the one relied on."""
    x = np.empty(np.broadcast(k, p).shape)
    k, p, q = _stretched(x, k, p, q)
    is_lower = p <= _NEAR_ONE
    x[is_lower] = special.gammaincinv(k[is_lower], p[is_lower])
    if not is_lower.all():
        x[~is_lower] = special.gammainccinv(k[~is_lower], q[~is_lower])
    y = np.asarray(np.log(x / k))
    if np.count_nonzero(small := x < _NEGLIGIBLE_X):
        log_tail = np.where(is_lower[small], np.log(p[small]), np.log1p(-q[small]))
        y[small] = (log_tail + special.gammaln(k[small] + 1)) / k[small] - np.log(k[small])
    if np.count_nonzero(rough := (k > _SLOW_SHAPE) & (p < _SLOW_P) & (p > 0)):
        kr, yr, target = k[rough], y[rough], np.log(p[rough])
        for _ in range(6):  # Newton's method, from scipy's answer.
            log_tail = _log_lower(kr, kr * np.exp(yr), yr)
            yr = yr - (log_tail - target) * np.exp(log_tail - unit_log_density(kr, yr))
        x[rough], y[rough] = kr * np.exp(yr), yr
    return x, y


@np.errstate(all="ignore")
def unit_life(k: ArrayLike, logit: ArrayLike) -> Array:
    """The y at which the reliability has this logit: ln(life / mean)."""
    k, logit = _floats(k, logit)
    return _quantile(k, special.expit(-logit), special.expit(logit))[1]


@np.errstate(all="ignore")
def ppf(k: ArrayLike, p: ArrayLike) -> Array:
    """The x at which P is p."""
    k, p = _floats(k, p)
    return _quantile(k, p, 1 - p)[0]


@np.errstate(all="ignore")
def isf(k: ArrayLike, q: ArrayLike) -> Array:
    """The x at which Q is q."""
    k, q = _floats(k, q)
    return _quantile(k, 1 - q, q)[0]


@np.errstate(all="ignore")
def log_ppf(k: ArrayLike, p: ArrayLike) -> Array:
    """ln `ppf`, finite where the quantile itself underflows."""
    k, p = _floats(k, p)
    return _quantile(k, p, 1 - p)[1] + np.log(k)
