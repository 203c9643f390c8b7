"""Which test plan the data came from, and the guard on lower limits where the clock ended it early.

There the posterior overstates life beyond the end of the test. A failure could have come the next moment, so
a lower limit is never set above what it would then be. For exponential lives this is the classical rule of
2r + 2 degrees of freedom for a time-terminated test.

Left censoring is the same fault in a mirror. Where most units lie below a detection limit, the posterior
understates the values below it, and upper limits are guarded.
"""

from enum import Enum
from typing import NamedTuple

import numpy as np

from gamma_xl.core.model.families import GAMMA, Family
from gamma_xl.core.model.lifedata import ROUNDING, Intervals, LifeData, Tally
from gamma_xl.core.model.likelihood import Likelihood, likelihood
from gamma_xl.core.model.priors import REFERENCE, Priors
from gamma_xl.core.posterior import Posterior, posterior
from gamma_xl.core.posterior.existence import may_taper

FEW_FAILURES = 100
"""From this many failures on there is no guard: one more moves a limit by a tenth of its standard error."""

_BARELY_STARTED = 0.01
"""A unit that has run for no more than this share of the first failure's time tells nothing of the plan."""


class Plan(Enum):
    """How observation ended, as far as the data show. Each value completes "The data look like ..."."""

    COMPLETE = "a complete sample"
    FAILURE_STOPPED = "a test stopped at a failure"
    TIME_STOPPED = "a test stopped by the clock"
    STAGGERED = "units running at different ages"
    INSPECTED = "inspections"


def infer_plan(data: LifeData) -> Plan:
    """The plan that the data look like. Entry times play no part in it."""
    if data.intervals.counts.size:
        return Plan.INSPECTED
    ages = _running(data).times
    if not ages.size:
        return Plan.COMPLETE
    if is_stopped_by_clock(data):
        return Plan.STAGGERED if _is_later(ages[-1], ages[0]) else Plan.TIME_STOPPED
    return Plan.STAGGERED if _is_later(data.exact.times[-1], ages[-1]) else Plan.FAILURE_STOPPED


def is_stopped_by_clock(data: LifeData) -> bool:
    """Whether the longest time is that of a running unit, and not also an exact failure time."""
    end = data.right.times.max(initial=0)
    return _is_later(end, data.exact.times.max(initial=0)) and not _is_later(
        data.intervals.upper.max(initial=0), end
    )


def is_guarded(data: LifeData) -> bool:
    """Whether the clock stopped observation with few failures, and most of the units still running."""
    failures = data.failures
    is_early = failures < min(data.suspensions, FEW_FAILURES) and failures < _running(data).counts.sum()
    return bool(is_early) and is_stopped_by_clock(data)


def is_guarded_above(data: LifeData) -> bool:
    """The mirror image of `is_guarded`: most units are left-censored, few are not, and the shortest time is
    a detection limit and not also an exact failure time."""
    lower, upper, counts = data.intervals
    if not counts.size:
        return False
    undetected = counts[lower == 0].sum()
    detected = data.failures - undetected + _running(data).counts.sum()
    if not detected < min(undetected, FEW_FAILURES):
        return False
    limit = upper[0]  # Intervals are sorted by their lower ends, and then by their upper ends.
    survived = np.concatenate([lower[lower > 0], _running(data).times]).min(initial=np.inf)
    return _is_later(data.exact.times.min(initial=np.inf), limit) and not _is_later(limit, survived)


def pessimistic_sample(data: LifeData, side: str = "lower") -> LifeData | None:
    """The sample that guards limits on this side, or None where no guard is needed.

    For lower limits, the oldest running unit has just failed. For upper limits, one of the units below the
    lowest detection limit lies just at it.
    """
    if side == "lower":
        return with_one_more_failure(data) if is_guarded(data) else None
    return _with_one_more_detected(data) if is_guarded_above(data) else None


def with_one_more_failure(data: LifeData) -> LifeData:
    """The sample if its oldest running unit had just failed, where no exact failure is later."""
    failed = Tally(np.append(data.exact.times, data.right.times[-1]), np.append(data.exact.counts, 1))
    return LifeData(failed, _without_last_unit(data.right), data.intervals, data.entry)


def _with_one_more_detected(data: LifeData) -> LifeData:
    lower, upper, counts = data.intervals
    counts = np.append(counts[0] - 1, counts[1:])
    detected = Tally(np.append(upper[0], data.exact.times), np.append(1, data.exact.counts))
    rest = Intervals(lower[counts > 0], upper[counts > 0], counts[counts > 0])
    return LifeData(detected, data.right, rest, data.entry)


def with_one_more_from_new(data: LifeData) -> LifeData | None:
    """The sample if its latest entrant had been watched from new, or None unless all are left-truncated.

    It guards upper limits, since it rules out that nearly all of the population failed before entry.
    """
    if not may_taper(data):
        return None
    return LifeData(data.exact, data.right, data.intervals, _without_last_unit(data.entry))


def _without_last_unit(units: Tally) -> Tally:
    counts = np.append(units.counts[:-1], units.counts[-1] - 1)
    return Tally(units.times[counts > 0], counts[counts > 0])


class Guard(NamedTuple):
    """The guard's posterior, and the likelihood in whose unit of time it is expressed.

    That unit can differ from the unit of the data's own posterior, so compare the two in absolute times.
    """

    posterior: Posterior
    likelihood: Likelihood


def guard(
    data: LifeData, priors: Priors = REFERENCE, side: str = "lower", family: Family = GAMMA
) -> Guard | None:
    """The guard's posterior for lower or upper limits on life, or None where the guard does not apply.

    A guarded limit is the more cautious of the limits from this posterior and from the data's own. With a
    known shape the further failure is shared among the running units by their hazards, and is added whenever
    the clock stopped the test: that gives the classical limits for no failures and for exponential lives.
    """
    if priors.known_shape and side == "lower" and family.takes_priors:
        if not is_stopped_by_clock(data):
            return None
        return Guard(posterior(data, priors, guarded=True), likelihood(data))
    sample = pessimistic_sample(data, side)
    return None if sample is None else Guard(family.posterior(sample, priors), likelihood(sample))


def _running(data: LifeData) -> Tally:
    """The running units, without those that have barely started."""
    failure_times = np.concatenate([data.exact.times[:1], data.intervals.upper])
    first_failure = failure_times.min() if failure_times.size else data.right.times.max(initial=0)
    has_run = data.right.times > _BARELY_STARTED * first_failure
    return Tally(data.right.times[has_run], data.right.counts[has_run])


def _is_later(time: float, other: float) -> bool:
    """Whether `time` exceeds `other` by more than rounding."""
    return bool(time - other > ROUNDING * other)
