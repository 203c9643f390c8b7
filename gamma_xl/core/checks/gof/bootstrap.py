"""The statistics of simulated samples, each censored like the real one and fitted afresh.

This is the parametric bootstrap (Stute, Gonzalez Manteiga and Presedo Quindimil 1993). The last axis of every
array runs over the samples.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from gamma_xl.core.checks.gof.plan import Withdrawals
from gamma_xl.core.checks.gof.refit import Samples, refit, refit_log_time
from gamma_xl.core.checks.gof.statistics import NEARLY_NORMAL, Curves, Statistics, curves, statistics
from gamma_xl.core.model.families import Family
from gamma_xl.core.model.families.log_time import LogTimeFamily
from gamma_xl.core.numerics import tail_table
from gamma_xl.core.numerics.quantiles import LogQuantiles
from gamma_xl.core.types import Array

_MOST_LIMITS = 24
"""Censoring times are grouped into at most so many, since each costs about as much as three failures."""

_LEAST_CDF, _MOST_CDF = 1e-30, 1 - 1e-12
"""Probabilities are kept where their quantiles are finite. No draw is likely to lie beyond."""

_LOGIT_STEP = 1 / 64
"""Of the table that turns probabilities into times. Straight lines across it err by 1e-5 of the spread."""


class Draws(NamedTuple):
    """Samples as values of the true CDF. Only failures are drawn one by one."""

    failures: Array
    """Rising down each column."""
    ends: Array
    """A row for each point at which units are withdrawn. One column if all samples have the same points."""
    survivors: Array
    """The units withdrawn at each of `ends`. One column if all samples have the same numbers."""


def stopped_at_failure(random: np.random.RandomState, size: int, units: int, failures: int) -> Draws:
    """`size` samples of the first `failures` of `units`.

    The gaps between exponential order statistics are independent exponentials (Renyi 1953).
    """
    gaps = random.standard_exponential((size, failures)) / (units - np.arange(failures, dtype=float))
    cdf = np.ascontiguousarray(-np.expm1(-np.cumsum(gaps, axis=1)).T)
    ends = cdf[-1:] if units > failures else cdf[:0]
    return Draws(cdf, ends, np.full((len(ends), 1), float(units - failures)))


def stopped_by_plan(
    random: np.random.RandomState, size: int, units: int, failures: int, plan: Withdrawals
) -> Draws:
    """`size` samples of `units` withdrawn by `plan`, each with the real sample's number of `failures`.

    Left free, that number would make tests with few failures too lenient.
    """
    plan = plan.grouped(_MOST_LIMITS)
    counts = plan.counts(units)
    limits = np.clip(plan.limits, _LEAST_CDF, _MOST_CDF)
    failed = _binomials_with_sum(random, size, counts, limits, failures)
    cdf = np.repeat(np.tile(limits, size), failed.T.ravel()).reshape(size, failures)
    cdf *= random.random_sample(cdf.shape)
    cdf.sort(axis=1)
    survivors = counts[:, None] - (failed if limits.size > 1 else failures)
    if limits.size > 2 and not survivors[-1].any():  # Those are the units that are never withdrawn.
        limits, survivors = limits[:-1], survivors[:-1]
    return Draws(np.ascontiguousarray(cdf.T), limits[:, None], survivors)


def _binomials_with_sum(
    random: np.random.RandomState, size: int, counts: Array, chances: Array, total: int
) -> np.ndarray:
    """Independent binomials given their sum, drawn one at a time from their exact conditional laws.

    The result has a row for each of the groups of `counts` units, and a column for each of `size` samples.
    """
    number = np.arange(total + 1)
    ratios = np.log(np.maximum(counts[:, None] - number[:-1], 0) / number[1:]) + logit(chances)[:, None]
    log_weights = np.hstack((np.zeros((counts.size, 1)), np.cumsum(ratios, axis=1)))
    # laws[g][j, s]: the chance of at most j failures in group g, given s in it and the groups before it.
    rest = np.maximum(number - number[:, None], -1)
    earlier = np.full(total + 2, -np.inf)  # The last stands for every number below 0.
    earlier[0], laws = 0, []
    for own, count in zip(log_weights[:, :, None], counts.tolist(), strict=True):
        possible = round(min(count, total)) + 1
        joint = own[:possible] + earlier[rest[:possible]]
        peak = joint.max(axis=0, initial=-1e300)
        cumulative = np.exp(joint - peak).cumsum(axis=0)
        earlier[:-1] = peak + np.log(cumulative[-1])
        laws.append(cumulative[:-1] / cumulative[-1])
    failed = np.empty((counts.size, size), dtype=np.intp)
    left = np.full(size, total, dtype=np.intp)
    for law, drawn, chance in zip(laws[::-1], failed[::-1], random.random_sample(failed.shape), strict=True):
        left -= (law.take(left, axis=1) <= chance).sum(axis=0, out=drawn)
    return failed


def simulate(draws: Draws, family: Family, shape: float, units: int) -> Statistics:
    """Both statistics for each of `draws`, as samples of `units` from a family at this `shape`."""
    if isinstance(family, LogTimeFamily):  # The statistics do not depend on its parameters.
        failures, ends = (family.z_life(-logit(np.clip(cdf, _LEAST_CDF, _MOST_CDF))) for cdf in draws[:2])
        c, k = refit_log_time(family, failures, ends, draws.survivors)
        y, steps = _events(failures, ends, draws.survivors)
        log_cdf, log_sf = family.z_log_cdf(z := k * y - c), family.log_sf(1.0, z)
        return statistics(np.exp(log_cdf), log_cdf, log_sf, steps, units)
    shape = min(shape, NEARLY_NORMAL)
    failures, ends = _log_times(shape, draws.failures, draws.ends)
    samples = Samples.of(failures, ends, draws.survivors)
    shapes, log_means = refit(samples, shape, float(draws.failures.mean()))
    y, steps = _events(failures, ends, draws.survivors)
    growth = tail_table.growth_of(shapes, y, log_means)
    logits = samples.logit_p(shapes, np.subtract(y, log_means, out=y), growth)
    cdf, log_sf = tail_table.p_and_log_q(logits)
    return statistics(cdf, np.add(logits, log_sf, out=logits), log_sf, steps, units)


def _log_times(shape: float, *cdfs: Array) -> list[Array]:
    """The gamma's ln(time / mean) at each of these values of the CDF."""
    least = max(min(cdf.min(initial=1) for cdf in cdfs), _LEAST_CDF)
    most = min(max(cdf.max(initial=0) for cdf in cdfs), _MOST_CDF)
    grid = np.arange(logit(least), logit(most) + 2 * _LOGIT_STEP, _LOGIT_STEP)
    table = LogQuantiles(expit(grid))(shape) - np.log(shape)
    rise = np.diff(table)

    def look_up(cdf: Array) -> Array:
        position = np.clip(cdf, least, most)
        position /= 1 - position
        position = (np.log(position, out=position) - grid[0]) / _LOGIT_STEP
        index = position.astype(np.intp)
        position -= index
        position *= rise.take(index)
        return np.add(position, table.take(index), out=position)

    return [look_up(cdf) for cdf in cdfs]


def _events(failures: Array, ends: Array, survivors: Array) -> tuple[Array, Curves]:
    """The times of failures and withdrawals together, rising down each column, and the curves after each."""
    count, size = failures.shape
    if len(ends) <= 1:  # The withdrawal comes last, and every sample has the same curves.
        withdrawn = np.vstack((np.zeros((count, survivors.shape[1])), survivors))
        failed = (np.arange(len(withdrawn)) < count)[:, None].astype(float)
        return np.vstack((failures, np.broadcast_to(ends, (len(ends), size)))), curves(failed, withdrawn)
    # Each kind is in order already, so an event moves down by the number of the other kind before it.
    is_after, small = (failures > ends[:, None]).view(np.uint8), np.min_scalar_type(count + len(ends))
    failure_rows = np.arange(count)[:, None] + is_after.sum(axis=0, dtype=small)
    end_rows = np.arange(count, count + len(ends))[:, None] - is_after.sum(axis=1, dtype=small)
    at_failures, at_ends = (rows * size + np.arange(size) for rows in (failure_rows, end_rows))
    times, failed, withdrawn = np.zeros((3, (count + len(ends)) * size))
    times[at_failures], times[at_ends], failed[at_failures], withdrawn[at_ends] = failures, ends, 1, survivors
    return times.reshape(-1, size), curves(failed.reshape(-1, size), withdrawn.reshape(-1, size))
