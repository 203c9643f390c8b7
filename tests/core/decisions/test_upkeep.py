"""Spares, residual life and age replacement, against closed forms, quadrature and simulation."""

import math

import mpmath
import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from benchmarks.decisions import truth
from benchmarks.harness.samples import StudyCell
from gamma_xl.cells.priors import read_priors
from gamma_xl.core.decisions.beliefs import Beliefs
from gamma_xl.core.decisions.remaining import has_own_guard
from gamma_xl.core.model.lifedata import LifeData, Tally
from gamma_xl.reader import read_life_data
from gamma_xl.udfs import (
    GAMMA_BAYES_CI,
    GAMMA_FORECAST,
    GAMMA_MLE,
    GAMMA_REMAINING,
    GAMMA_REPLACE_AGE,
    GAMMA_SPARES,
    GAMMA_TOL_LIMIT,
)
from tests.core.decisions.support import FIELD, FIELD_GUARDED, brute, labelled, points, timed_test
from tests.core.examples import BEARING_SAMPLE, BEARINGS, INSPECTED, TRUNCATED, times
from tests.core.oracle import Sample

SHAPE, SCALE = GAMMA_MLE(BEARINGS, "shape"), GAMMA_MLE(BEARINGS, "scale")
LAW = stats.gamma(SHAPE, scale=SCALE)
TOTAL = sum(times(BEARINGS))
MOSTLY_FAILED = [(0, 10, 2), (10, 20, 1), (20, 30, 2), (30, 40, 2)]
"""Inspections. With three survivors, only the limit on residual life is guarded."""


@pytest.mark.parametrize("horizon", [1, 200, 1e7])
def test_the_renewal_function_at_shape_2(horizon):
    """M = x/2 - 1/4 + exp(-2x)/4 (Cox 1962, Renewal Theory, section 4.1)."""
    x = horizon / (TOTAL / 23 / 2)
    expected = GAMMA_SPARES(BEARINGS, horizon, "expected", 3, shape_prior=2)
    assert expected == pytest.approx(3 * (x / 2 + math.expm1(-2 * x) / 4), rel=1e-7)


def test_a_tiny_shape_needs_many_terms():
    x = 200 / (TOTAL / 23 / 0.001)
    series = special.gammainc(0.001 * np.arange(1, 50_000), x).sum()
    assert GAMMA_SPARES(BEARINGS, 200, "expected", shape_prior=0.001) == pytest.approx(series, rel=1e-6)


@pytest.mark.parametrize(("positions", "horizon"), [(1, 200), (10, 200), (60, 200), (500, 200), (10**6, 10)])
def test_exponential_demand_is_negative_binomial(positions, horizon):
    """A Poisson count whose rate is gamma(23, total time). The cases cover both ways of computing it."""
    demand = stats.nbinom(23, TOTAL / (TOTAL + positions * horizon))
    table = labelled(GAMMA_SPARES(BEARINGS, horizon, None, positions, shape_prior=1))
    [stock], [chance] = table["stock"], table["chance"]
    assert stock == pytest.approx(demand.ppf(0.95), rel=2e-3)
    assert chance == pytest.approx(demand.cdf(stock), abs=1e-3)


@pytest.mark.parametrize(("mean", "stocks"), [(70, [5, 20, 70]), (300, [255, 256, 280, 300, 330])])
def test_exponential_demand_is_poisson_once_the_rate_is_known(mean, stocks):
    data = [["time", "count"], [1, 10**8]]
    [chances] = GAMMA_SPARES(data, mean / 10, "chance", 10, shape_prior=1, stock=stocks)
    assert chances == pytest.approx(stats.poisson.cdf(stocks, mean), abs=1e-4)


def simulated_demand(sample, horizon, positions):
    rng = np.random.default_rng(1)
    k, scale, weights = points(sample)
    drawn = rng.choice(k.size, 20_000, p=weights)
    lives = rng.gamma(k[drawn, None, None], scale[drawn, None, None], (drawn.size, positions, 14))
    return (lives.cumsum(axis=2) < horizon).sum(axis=(1, 2))


@pytest.mark.parametrize(
    ("sample", "cautious", "horizon", "stocks"),
    [
        (BEARING_SAMPLE, BEARING_SAMPLE, 200, [9, 12, 14]),
        (INSPECTED, INSPECTED, 500, [4, 6, 8]),
        (FIELD, FIELD_GUARDED, 4000, [3, 7, 11]),
    ],
)
def test_the_chance_of_no_stock_out_against_simulated_parts(sample, cautious, horizon, stocks):
    demand = simulated_demand(cautious, horizon, 4)
    [chances] = GAMMA_SPARES(sample.rows(), horizon, "chance", 4, stock=stocks)
    assert chances == pytest.approx([np.mean(demand <= stock) for stock in stocks], abs=0.01)


def test_the_stock_is_the_least_that_meets_the_service_level():
    stock = GAMMA_SPARES(BEARINGS, 200, "stock", 10, "99%")
    [[fewer, enough]] = GAMMA_SPARES(BEARINGS, 200, "chance", 10, stock=[stock - 1, stock])
    assert fewer < 0.99 <= enough == GAMMA_SPARES(BEARINGS, 200, "chance", 10, 0.99)


def test_spares_at_the_extremes():
    assert GAMMA_SPARES(BEARINGS, 1e-300, "stock", 10**9) == 0
    mean_lower, _ = GAMMA_BAYES_CI(BEARINGS, "mean", 0.9)[0]
    assert GAMMA_SPARES(BEARINGS, 1e7, "stock", 10**6) == pytest.approx(1e13 / mean_lower, rel=2e-3)
    assert "too large to count" in GAMMA_SPARES(BEARINGS, 1e300, "stock")
    assert "too large to count" in GAMMA_SPARES(BEARINGS, 1e300, "expected")
    assert 'only with result "chance"' in GAMMA_SPARES(BEARINGS, 200, "stock", stock=3)


def test_worn_parts_against_quadrature():
    """The sum over the ages of the integral of f(a + u) / R(a) (1 + M(50 - u)), computed separately."""
    table = labelled(GAMMA_SPARES(BEARINGS, 50, ages=[[0], [20], [40], [None], [60], [80], [100], [None]]))
    assert table["expected"] == pytest.approx([4.27635], abs=1e-5) and table["positions"] == [6]
    assert GAMMA_SPARES(BEARINGS, 50, ages=[0] * 6) == GAMMA_SPARES(BEARINGS, 50, None, 6)
    assert GAMMA_SPARES(BEARINGS, 50, None, 3, ages=40) == GAMMA_SPARES(BEARINGS, 50, None, 3, ages=[40] * 3)


@pytest.mark.parametrize(
    ("shape", "positions", "horizon"), [(6, 9, 8), (6, 40, 8), (6, 300, 2), (0.7, 30, 3)]
)
def test_parts_of_many_ages_against_a_plain_convolution(shape, positions, horizon):
    """The parameters are certain. The cases lie on both sides of the greatest stock that is convolved."""
    parts = Tally(np.geomspace(2, 12, positions), np.ones(positions))
    cdf = np.cumsum(truth.demand(StudyCell("", 0, 0, shape), horizon, parts))
    stocks, data = np.searchsorted(cdf, [0.05, 0.5, 0.95, 0.999]), [["time", "count"], [shape, 10**9]]
    [chances] = GAMMA_SPARES(
        data, horizon, "chance", None, None, shape, stocks.tolist(), parts.times.tolist()
    )
    assert chances == pytest.approx(cdf[stocks], abs=1e-3)


def test_parts_of_like_ages_are_merged_into_whole_parts():
    """A fraction of a part has no distribution of demand. So these three become two of one age and one of
    another, with the same mean and variance of log age. scipy gives the chance that none of those fails."""
    shape, horizon, ages = 20, 2, np.array([16, 18, 21])
    merged = np.exp(np.log(ages).mean() + np.log(ages).std() * np.array([-(0.5**0.5), -(0.5**0.5), 2**0.5]))
    none_fails = np.prod(stats.gamma.sf(merged + horizon, shape) / stats.gamma.sf(merged, shape))
    data = [["time", "count"], [shape, 10**9]]
    chance = GAMMA_SPARES(data, horizon, "chance", shape_prior=shape, stock=0, ages=ages.tolist())
    assert chance == pytest.approx(none_fails, abs=1e-6)


def test_where_second_failures_are_negligible_the_stock_for_running_parts_is_the_forecast():
    rng = np.random.default_rng(1)
    life, age = rng.gamma(6, 10, 1500), rng.uniform(0, 70, 1500)
    data = LifeData.right_censored(np.minimum(life, age), life < age)
    table, forecast = labelled(GAMMA_SPARES(data, 3, ages=" Running")), GAMMA_FORECAST(data, 3)[1]
    assert table["expected"] + table["stock"] == pytest.approx([forecast[1], forecast[3]], rel=1e-5)
    assert table["positions"] == [data.suspensions]


@pytest.mark.parametrize(("positions", "horizon"), [(30, 185), (3000, 176), (3000, 182)])
def test_a_stock_where_one_failure_is_sure_and_a_second_unlikely(positions, horizon):
    """The parameters are certain, so the demand is the positions and a binomial count of second failures."""
    data, extra = [["time", "count"], [100, 10**9]], np.arange(25)
    stocks = (positions + extra).tolist()
    [chances] = GAMMA_SPARES(data, horizon, "chance", positions, shape_prior=400, stock=stocks)
    second = stats.gamma.cdf(horizon, 800, scale=0.25)
    assert chances == pytest.approx(stats.binom.cdf(extra, positions, second), abs=1e-5)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"ages": [5, -1]}, "cell 2 of ages must be 0 or more"),
        ({"ages": ["Age", 5]}, "cell 1 of ages must be a number"),
        ({"ages": [[5, 1], [2, 3]]}, "one row or one column"),
        ({"ages": [5, 9], "positions": 3}, "positions is 3, but ages gives 2"),
        ({"ages": "old"}, "use running"),
        ({"ages": "running"}, "no unit in the data is still running"),
    ],
)
def test_bad_ages_name_their_cause(arguments, words):
    assert words in GAMMA_SPARES(BEARINGS, 50, "stock", **arguments)


@pytest.mark.parametrize("age", [0, 50, 300, 1000, 1e5, 1e13])
def test_residual_life_against_mpmath(age):
    with mpmath.workdps(60):
        k, x = mpmath.mpf(SHAPE), mpmath.mpf(age) / SCALE
        exact = SCALE * (mpmath.gammainc(k + 1, x) / mpmath.gammainc(k, x) - x)
    assert GAMMA_REMAINING(BEARINGS, age, "estimate") == pytest.approx(float(exact), rel=1e-10)


@pytest.mark.parametrize(
    ("sample", "cautious", "age"),
    [
        (BEARING_SAMPLE, BEARING_SAMPLE, 50),
        (TRUNCATED, TRUNCATED, 10),
        (FIELD, FIELD_GUARDED, 800),
        (Sample.of([], [(40, 3)], MOSTLY_FAILED), Sample.of([40], [(40, 2)], MOSTLY_FAILED), 25),
    ],
)
def test_the_limit_on_residual_life_is_a_guarded_posterior_quantile(sample, cautious, age):
    grid = brute(cautious)
    x = age * np.exp(-grid.mu)
    with np.errstate(all="ignore"):
        lives = (
            np.exp(grid.mu) * grid.k * special.gammaincc(grid.k + 1, x) / special.gammaincc(grid.k, x) - age
        )
    limit = GAMMA_REMAINING(sample.rows(), age, "lower", 0.9)
    log_scales = [np.interp(limit, *pair) for pair in zip(lives, grid.mu, strict=True)]
    assert grid.above(log_scales) == pytest.approx(0.9, abs=1e-3)


@pytest.mark.parametrize(
    "sample",
    [
        Sample.of([4, 9, 15, 22, 28, 33, 38], [(40, 3)]),
        Sample.of([], [(40, 60)], [(lower, upper, 20 * count) for lower, upper, count in MOSTLY_FAILED]),
    ],
)
def test_exact_times_or_many_failures_leave_residual_life_unguarded(sample):
    [mean_lower, _] = GAMMA_BAYES_CI(sample.rows(), "mean", 0.9)[0]
    table = labelled(GAMMA_REMAINING(sample.rows(), 0))
    assert table[0][1] == pytest.approx(mean_lower, rel=1e-4) and table["method"] == ["posterior"]


@pytest.mark.parametrize("method", ["weibull", "lognormal", "any_model"])
def test_the_guard_on_inspected_data_keeps_to_the_method(method):
    seen, supposed = Sample.of([], [(40, 3)], MOSTLY_FAILED), Sample.of([40], [(40, 2)], MOSTLY_FAILED)
    limit, of_supposed = (
        GAMMA_REMAINING(each.rows(), 25, "lower", method=method) for each in (seen, supposed)
    )
    assert limit == pytest.approx(of_supposed)


def test_a_known_shape_has_one_guard_on_inspected_data():
    """At age 0 the residual life is the mean, which for exponential lives 1/e of the units outlive."""
    rows = Sample.of([], [(40, 3)], MOSTLY_FAILED).rows()
    limit = GAMMA_TOL_LIMIT(rows, math.exp(-1), shape_prior=1)
    assert GAMMA_REMAINING(rows, 0, "lower", shape_prior=1) == pytest.approx(limit, rel=1e-4)
    assert not has_own_guard(Beliefs(read_life_data(rows), read_priors(1)))


def test_at_age_0_the_residual_life_is_the_mean():
    [mean_lower, _] = GAMMA_BAYES_CI(BEARINGS, "mean", 0.9)[0]
    assert GAMMA_REMAINING(BEARINGS, [0, 50])[1] == pytest.approx([0, TOTAL / 23, mean_lower], rel=1e-4)


@pytest.mark.parametrize("failure_cost", [1.6, 5, 1e4])
def test_the_best_age_minimises_the_integrated_cost_rate(failure_cost):
    def cost_rate(age):
        return (LAW.sf(age) + failure_cost * LAW.cdf(age)) / integrate.quad(LAW.sf, 0, age)[0]

    best = optimize.minimize_scalar(cost_rate, bounds=(0.1, 300), options={"xatol": 1e-6})
    table, to_failure = labelled(GAMMA_REPLACE_AGE(BEARINGS, 1, failure_cost)), failure_cost / LAW.mean()
    figures = [table[name][0] for name in ("age", "cost_rate", "cost_rate_to_failure", "saving")]
    assert figures == pytest.approx([best.x, best.fun, to_failure, 1 - best.fun / to_failure], rel=1e-5)


def test_a_shape_above_1_is_not_enough():
    """The fitted shape is 4.03, and costs of 4 and 5 need 5."""
    table = labelled(GAMMA_REPLACE_AGE(BEARINGS, 4, 5))
    assert table["age"] == ["run to failure"] and table["shape_needed"] == [5] and table["saving"] == [0]
    assert table["cost_rate"] == table["cost_rate_to_failure"] == [pytest.approx(5 / LAW.mean())]
    age = GAMMA_REPLACE_AGE(BEARINGS, 4, 5, "age")
    assert age.code == "#NUM!" and "run to failure" in age and "above 5" in age
    assert "run to failure" in GAMMA_REPLACE_AGE(BEARINGS, 5, 5, "age")
    assert GAMMA_REPLACE_AGE(BEARINGS, 5, 5, "chance_age_exists") == 0


@pytest.mark.parametrize("sample", [BEARING_SAMPLE, INSPECTED])
def test_the_chance_that_a_best_age_exists(sample):
    shape, _ = brute(sample).interval("shape", 0.6)
    chance = GAMMA_REPLACE_AGE(sample.rows(), shape - 1, shape, "chance_age_exists")
    assert chance == pytest.approx(0.8, abs=1e-3)


def test_one_failure_gives_an_age_but_no_posterior():
    table = labelled(GAMMA_REPLACE_AGE(timed_test([95], 100, 5), 1, 10))
    assert 0 < table["age"][0] < 100 and "one failure" in table["chance_age_exists"][0]


def test_a_known_shape():
    """At shape 1 the residual life is the mean, whose limit with no failures is total time / ln 20."""
    _, estimate, lower = GAMMA_REMAINING(timed_test([], 100, 10), 70, shape_prior=1)[1]
    assert "no failures" in estimate and lower == pytest.approx(1000 / math.log(20), rel=1e-4)
    known, fitted = (labelled(GAMMA_REPLACE_AGE(BEARINGS, 1, 5, None, each)) for each in (SHAPE, None))
    assert known["age"] == pytest.approx(fitted["age"]) and known["chance_age_exists"] == [1]
    assert GAMMA_REPLACE_AGE(BEARINGS, 1, 5, "chance_age_exists", 1.2) == 0


def test_under_a_prior_the_estimate_is_at_the_median_shape_and_its_likeliest_scale():
    """With the rate integrated out of a complete sample, the shape's posterior is on a plain grid."""
    k = np.linspace(0.5, 12, 4000)
    log_mass = special.gammaln(23 * k) - 23 * special.gammaln(k) + stats.lognorm(0.5).logpdf(k)
    mass = special.softmax(log_mass + k * np.log(np.array(times(BEARINGS)) / TOTAL).sum())
    table = labelled(GAMMA_REPLACE_AGE(BEARINGS, 1, 5, shape_prior="lognormal(0, 0.5)"))
    assert table["shape"] == pytest.approx([np.interp(0.5, np.cumsum(mass) - mass / 2, k)], rel=1e-3)
    assert table["cost_rate_to_failure"] == pytest.approx([5 * 23 / TOTAL], rel=1e-5)


def test_a_failure_cannot_be_the_cheaper():
    error = GAMMA_REPLACE_AGE(Sample.of([1, 2, 4]).rows(), 5, 1, "age")
    assert error.code == "#NUM!" and "cheaper than a planned replacement" in error
