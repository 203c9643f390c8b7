"""One run of both tests on a sample."""

from typing import NamedTuple

import numpy as np

from gamma_xl.core.checks.gof import bootstrap, large_sample
from gamma_xl.core.checks.gof.plan import Withdrawals
from gamma_xl.core.checks.gof.score_process import score_tests
from gamma_xl.core.checks.gof.statistics import Curves, Statistics, curves, statistics
from gamma_xl.core.checks.probplot import usable_fit
from gamma_xl.core.checks.ranks import has_ranks, require_ranks
from gamma_xl.core.errors import NoAnswer, Remedy
from gamma_xl.core.model.families import GAMMA, Family
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.numerics.cache import CACHED_SAMPLES, remember
from gamma_xl.core.types import Array

REPLICATES = 1999
"""A p-value near 0.05 then has a standard error of 0.005. One short of a round number makes 5% exact."""

COSTLY_REPLICATES, _MANY_LIMITS = 999, 6
"""Fewer, where each is refitted with suspensions at more than so many times."""

MOST_REFITTED = 100
"""With more failures than this, replicates come from the bootstrap's Gaussian limit, which by then agrees."""

LEVEL = 0.05
"""The significance level of the verdicts."""


class FitTest(NamedTuple):
    """The result of one test."""

    statistic: float
    p: float
    p_without_ties: float
    """About the most that the p-value might be, had tied times been recorded more finely."""

    @property
    def ties_decide(self) -> bool:
        """Whether rounding alone could explain a rejection. The factor spares one that is merely marginal."""
        return self.p <= LEVEL and self.p_without_ties > max(LEVEL, 3 * self.p)


class Check(NamedTuple):
    """Anderson-Darling and Kolmogorov-Smirnov, and in words how their p-values were found."""

    ad: FitTest
    ks: FitTest
    censoring: str
    method: str
    replicates: int


@remember(3 * CACHED_SAMPLES)
def check_fit(data: LifeData, seed: int, replicates: int | None = None, family: Family = GAMMA) -> Check:
    """Test a family's fit against `replicates` samples simulated from it, or the usual number of them."""
    # RandomState's streams, unlike Generator's, are the same in every version of numpy.
    random = np.random.RandomState(np.random.PCG64(seed))
    if has_ranks(data):
        return _check_right_censored(data, family, random, replicates)
    size = replicates or REPLICATES
    tests = score_tests(data, random, size, family)
    ad, ks = (_outcome(t.simulated, t.observed, t.without_ties) for t in tests)
    kinds = {"inspected": data.intervals.counts.size, "left-truncated": data.entry.counts.size}
    return Check(
        ad, ks, ", ".join(kind for kind in kinds if kinds[kind]), "score process, Gaussian limit", size
    )


def _check_right_censored(
    data: LifeData, family: Family, random: np.random.RandomState, replicates: int | None
) -> Check:
    require_ranks(data, "a goodness-of-fit test", least_times=3)
    shape, _, _, model = usable_fit(data, family)
    times, failures, suspensions = _events(data)
    units = round(failures.sum() + suspensions.sum())
    log_cdf, steps = model.log_cdf(times), curves(failures, suspensions)
    cdf = np.exp(log_cdf)
    ad, ks = map(float, statistics(cdf, log_cdf, -model.cumulative_hazard(times), steps, units))

    null, method = _simulate(
        data, family, shape, units, Withdrawals.estimated(cdf, steps.observed), random, replicates
    )
    if not np.isfinite(null).all():
        raise NoAnswer("the simulated samples could not be fitted", Remedy.PLOT)
    tied_ad, untied_ks = _allow_for_ties(cdf, failures, steps, units)
    return Check(
        _outcome(null.ad, ad, ad - tied_ad),
        _outcome(null.ks, ks, min(ks, untied_ks)),
        _censoring(suspensions, data.is_failure_stopped),
        method,
        null.ad.size,
    )


def _events(data: LifeData) -> tuple[Array, Array, Array]:
    """The distinct times above 0, and the units that failed and that were suspended at each."""
    ends, survivors = (part[data.right.times > 0] for part in data.right)
    if data.is_failure_stopped:  # They may differ from the last failure by rounding.
        ends = np.full_like(ends, data.exact.times[-1])
    times = np.union1d(data.exact.times, ends)
    failures, suspensions = np.zeros((2, times.size))
    failures[np.searchsorted(times, data.exact.times)] = data.exact.counts
    np.add.at(suspensions, np.searchsorted(times, ends), survivors)
    return times, failures, suspensions


def _simulate(
    data: LifeData,
    family: Family,
    shape: float,
    units: int,
    plan: Withdrawals,
    random: np.random.RandomState,
    size: int | None,
) -> tuple[Statistics, str]:
    """The statistics of samples from the fitted model, and the name of the method."""
    if data.failures > MOST_REFITTED:
        null = large_sample.simulate(random, size or REPLICATES, family, shape, units, plan)
        return null, "parametric bootstrap, Gaussian limit"
    size = size or (COSTLY_REPLICATES if plan.limits.size > _MANY_LIMITS else REPLICATES)
    if data.is_failure_stopped:
        draws = bootstrap.stopped_at_failure(random, size, units, data.failures)
    else:
        draws = bootstrap.stopped_by_plan(random, size, units, data.failures, plan)
    return bootstrap.simulate(draws, family, shape, units), "parametric bootstrap"


def _outcome(null: Array, statistic: float, without_ties: float) -> FitTest:
    """The real sample counts as one more of the simulated, so that no p-value is 0."""
    p, most = ((1 + int((null >= value).sum())) / (1 + null.size) for value in (statistic, without_ties))
    return FitTest(statistic, p, most)


def _allow_for_ties(cdf: Array, failures: Array, steps: Curves, units: int) -> tuple[float, float]:
    """What rounding can add to A-squared, and what is left of D without it.

    Times may have been rounded up or down, so a true model may pass anywhere through a tied step. At worst it
    passes through one end, and a step of height h then adds about n G^2 h^3 / (3 u (1 - u)).
    """
    rise = np.diff(steps.failed, prepend=0.0)
    middle, observed = steps.failed - rise / 2, np.concatenate(([1.0], steps.observed[:-1]))
    ks = observed * (np.maximum(np.abs(middle - cdf) - rise / 2, 0) + rise / np.maximum(failures, 1))
    ad = units * observed**2 * rise**3 * (1 - failures**-2) / (3 * middle * (1 - middle))
    return float(ad[failures > 1].sum()), float(ks.max())


def _censoring(suspensions: Array, stopped_at_failure: bool) -> str:
    if not suspensions.any():
        return "none"
    if stopped_at_failure:
        return "stopped at a failure"
    return "random" if suspensions[:-1].any() else "stopped at a fixed time"
