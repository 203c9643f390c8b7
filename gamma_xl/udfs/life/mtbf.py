"""MTBF bounds and test plans for a constant failure rate."""

import math
from itertools import zip_longest

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Value
from gamma_xl.core.decisions.mtbf import (
    CLASSICAL,
    RatePrior,
    lower_bound,
    prior_from_percentiles,
    time_to_demonstrate,
)
from gamma_xl.core.errors import Unreadable
from gamma_xl.reader.table.gather import Range
from gamma_xl.reader.table.layout import is_heading
from gamma_xl.udfs.declare import Arg, formula
from gamma_xl.udfs.spread import spread

PRIOR_A = Arg(
    "The prior's a, its worth in failures, as from GAMMA_MTBF_PRIOR. Omit both for the classical result."
)
PRIOR_B = Arg("The prior's b, its worth in test time, as from GAMMA_MTBF_PRIOR.")


def _failures(name: str, value: Value) -> int:
    return read.whole(name, value, 0, 10**9)


def _totals(failures: Value, test_time: Value) -> tuple[int, float]:
    counts, times = Range("failures", failures), Range("test_time", test_time)
    if counts.shape[0] * counts.shape[1] <= 1 and times.shape[0] * times.shape[1] <= 1:
        return _failures("failures", failures), read.not_negative("test_time", test_time)
    times.check_against(counts)
    rows = [
        (at, *pair)
        for at, pair in enumerate(zip_longest(counts.cells, times.cells), 1)
        if pair != (None, None)
    ]
    if len(rows) > 1 and all(map(is_heading, rows[0][1:])):
        del rows[0]
    if not rows:
        raise Unreadable("failures and test_time are empty", "select them")
    seen = [_failures(f"failures {counts.place(at)}", count) for at, count, _ in rows]
    spent = [read.not_negative(f"test_time {times.place(at)}", time) for at, _, time in rows]
    if len(rows) > 2 and 2 * seen[-1] == sum(seen) and math.isclose(2 * spent[-1], sum(spent)):
        raise Unreadable(
            f"{counts.place(rows[-1][0])} of failures and test_time is the total of the others",
            "leave it out of the ranges",
            "give the SUM of each if it is no total",
        )
    return sum(seen), sum(spent)


def _prior(a: Value, b: Value) -> RatePrior:
    if a is None and b is None:
        return CLASSICAL
    if a is None or b is None:
        raise Unreadable(
            f"prior_{'a' if a is None else 'b'} is blank",
            "give both prior_a and prior_b, each in its own argument, or neither for the classical result",
        )
    return RatePrior(read.positive("prior_a", a), read.not_negative("prior_b", b))


@formula(
    example=(600, 250),
    mtbf50=Arg("Your best guess of the MTBF: as likely to be too high as too low."),
    mtbf05=Arg("A lower MTBF that you are 95% sure is exceeded."),
)
def GAMMA_MTBF_PRIOR(mtbf50: Value, mtbf05: Value) -> Result:
    """The gamma prior on a failure rate that matches two beliefs about the MTBF, as a row (a, b).

    `a` is the prior's shape and `b` its rate: the prior is worth `a` failures in `b` hours of test.
    """
    return [list(prior_from_percentiles(read.positive("mtbf50", mtbf50), read.positive("mtbf05", mtbf05)))]


@formula(
    example=(2, 1909, 0.8, 2, 1400),
    failures=Arg(
        "The number of failures seen, which may be 0; or a range of them, by site or by period.",
        is_range=True,
    ),
    test_time=Arg(
        "The total time on test, summed over all units; or a range, with one for each cell of failures.",
        is_range=True,
    ),
    confidence=Arg(
        "Confidence, such as 0.95, 95 or 95%, or a range of them. Default 0.95.", is_range=True, spreads=True
    ),
    prior_a=PRIOR_A,
    prior_b=PRIOR_B,
)
def GAMMA_MTBF_LCL(
    failures: Value, test_time: Value, confidence: Value = 0.95, prior_a: Value = None, prior_b: Value = None
) -> Result:
    """A one-sided lower bound on the MTBF, for a constant failure rate. It works with no failures too.

    Without a prior it is the classical chi-square bound for a test stopped at a fixed time, with
    2 x failures + 2 degrees of freedom. For a test stopped at its last failure, give one failure fewer.

    Ranges of failures and times are added up, for one bound on all of them together. They may include their
    headings, but not their totals.
    """
    seen, time = _totals(failures, test_time)
    prior = _prior(prior_a, prior_b)
    return spread("confidence", confidence, read.level, lambda levels: lower_bound(seen, time, levels, prior))


@formula(
    example=(500, 0.8, 2, 2.863, 1522.46),
    mtbf=Arg("The MTBF to demonstrate."),
    confidence=Arg("Confidence, such as 0.8, 80 or 80%."),
    failures=Arg("The most failures that the test allows, or a range of them.", is_range=True, spreads=True),
    prior_a=PRIOR_A,
    prior_b=PRIOR_B,
)
def GAMMA_TEST_TIME(
    mtbf: Value, confidence: Value, failures: Value, prior_a: Value = None, prior_b: Value = None
) -> Result:
    """The total test time that demonstrates an MTBF, for a constant failure rate.

    It is the inverse of GAMMA_MTBF_LCL, and classical without a prior. It is 0 where the prior is so strong
    that the MTBF is demonstrated already.
    """
    target, level = read.positive("mtbf", mtbf), read.level("confidence", confidence)
    prior = _prior(prior_a, prior_b)
    return spread(
        "failures", failures, _failures, lambda most: time_to_demonstrate(target, level, most, prior)
    )
