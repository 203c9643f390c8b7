"""The gamma's tails to about four digits, several times sooner than scipy gives them, for simulations.

ln(P / Q) is tabulated against ln k and the signed root of the deviance, r = sign(y) sqrt(2 k (e^y - 1 - y)),
where y = ln(time / mean). r is nearly a standard normal variable at every shape (it is the variable of
Temme's uniform expansion, DLMF 8.12), so one table with even steps serves them all.

The arrays are large, so they are overwritten where they can be: fresh memory costs as much as the arithmetic.
"""

import math

import numpy as np
from scipy.special import expit, log_expit

from gamma_xl.core.numerics import special, stencil
from gamma_xl.core.numerics.cache import remember
from gamma_xl.core.types import Array

_LEAST_SHAPE = 0.1
"""Below it the table would bend too sharply at r = 0, so the tails are computed in full."""

_LOG_SHAPE_STEP, _ROWS = 0.04, 401
"""The last row is at a shape of about 1e6. It serves all greater shapes, whose skewness is below 0.002."""

_EXACT_EVERY = 8
"""The rows between are interpolated, which makes the table several times quicker to build."""

_LEAST_ROOT, _ROOT_STEP, _COLUMNS = -8.0, 1 / 32, 449
"""From P near 1e-15 to Q near 1e-9. Linear interpolation errs by the step's square over 8, which is 1e-4."""

_PLAIN_SHAPE = 1e4
"""Below it, a rounding of 1e-16 in e^y moves the deviance by no more than 1e-12."""

_MOST_LOGIT = 1e300
"""Stands for infinity, so that a time at which no unit was withdrawn still adds 0."""


def growth_of(k: Array, times: Array, means: Array) -> Array:
    """e^y - 1 at y = `times` - `means`, with digits enough for these shapes, and sooner than by `expm1`."""
    if k.max() < _PLAIN_SHAPE and max(-times.min(), times.max(), np.abs(means).max()) < special.MAX_EXPONENT:
        growth = np.exp(times) * np.exp(-means)
        return np.subtract(growth, 1, out=growth)
    return np.expm1(times - means)


def logit_p(k: Array, y: Array, growth: Array) -> Array:
    """ln(P / Q) at shapes k and y = ln(time / mean). k broadcasts against y, and `growth` is e^y - 1."""
    column = growth - y
    column *= 2 * k / _ROOT_STEP**2
    np.copysign(np.sqrt(np.abs(column, out=column), out=column), y, out=column)
    column -= _LEAST_ROOT / _ROOT_STEP
    row = np.fmin(np.fmax(np.log(k / _LEAST_SHAPE) / _LOG_SHAPE_STEP, 0), _ROWS - 1.001)  # Never NaN.
    if k.min() >= _LEAST_SHAPE and column.min() >= 0 and column.max() < _COLUMNS - 1:
        return _interpolate(row, column)
    outside = ~((k >= _LEAST_SHAPE) & (column >= 0) & (column < _COLUMNS - 1))
    logit = np.empty(y.shape) if outside.all() else _interpolate(row, np.where(outside, 0, column))
    logit[outside] = logit_p_in_full(np.broadcast_to(k, y.shape)[outside], y[outside])
    return logit


def p_and_log_q(logit: Array) -> tuple[Array, Array]:
    """P and ln Q from ln(P / Q). Adding the logit to ln Q gives ln P, to an absolute error of rounding."""
    if not logit.max() < special.MAX_EXPONENT:
        return expit(logit), log_expit(-logit)
    odds = np.exp(logit)
    total = 1 + odds
    log_q = total - 1  # With the next two lines, it makes up for the sum's rounding, sooner than `log1p`.
    log_q -= odds
    log_q /= total
    odds /= total
    return odds, np.subtract(log_q, np.log(total, out=total), out=log_q)


def _interpolate(row: Array, column: Array) -> Array:
    """Bilinear interpolation at fractional row and column numbers. `column` is overwritten."""
    first_row, index = row.astype(np.intp), column.astype(np.intp)
    column -= index
    index += first_row * _COLUMNS
    table, rises = _table()
    low, high = (rises[shift:].take(index, mode="clip") for shift in (0, _COLUMNS))
    low *= column
    high *= column
    low += table.take(index, out=column, mode="clip")  # In this mode numpy makes no copy for `out`.
    high += table[_COLUMNS:].take(index, out=column, mode="clip")
    high -= low
    high *= row - first_row
    return np.add(low, high, out=low)


def logit_p_in_full(k: Array, y: Array) -> Array:
    """Without the table. It comes from Q alone, which keeps the digits of a small P until that underflows."""
    upper = special.unit_log_q(k, y)
    return np.clip(special.log1mexp(upper) - upper, -special.MAX_EXPONENT, _MOST_LOGIT)


@remember(1)
def _table() -> tuple[Array, Array]:
    """Row after row, as one flat array, and the rise from each entry to the next."""
    k = _LEAST_SHAPE * np.exp(_LOG_SHAPE_STEP * np.arange(0, _ROWS, _EXACT_EVERY))[:, None]
    root = _LEAST_ROOT + _ROOT_STEP * np.arange(_COLUMNS)
    deviance = root**2 / (2 * k)
    # Newton's method on e^y - 1 - y = deviance, from beyond the solution, where it cannot overshoot.
    y = np.where(root > 0, np.log1p(deviance + np.sqrt(2 * deviance)), -deviance - np.sqrt(2 * deviance))
    for _ in range(6):
        y -= (np.expm1(y) - y - deviance) / np.where(root == 0, math.inf, np.expm1(y))
    table = stencil.interpolate(logit_p_in_full(k, y), np.arange(_ROWS) / _EXACT_EVERY).ravel()
    return table, np.diff(table)
