"""The sources' methods against their printed figures, and what all the methods have in common."""

import mpmath as mp
import numpy as np
import pytest
from scipy import optimize, special, stats

from gamma_xl import data
from gamma_xl.core.limits import METHODS
from gamma_xl.core.limits.band import many_reliabilities
from gamma_xl.core.posterior import Posterior
from gamma_xl.core.posterior.intervals import closed_form
from gamma_xl.udfs import GAMMA_BAYES_CI, GAMMA_PRED_LIMIT, GAMMA_REL_LCL, GAMMA_REL_UCL, GAMMA_TOL_LIMIT
from tests.core import oracle
from tests.core.examples import (
    BEARING_SAMPLE,
    BEARINGS,
    HEAVY,
    INSPECTED,
    LIFE_TEST,
    RELIAWIKI,
    TEN_UNITS,
    times,
)

approx = pytest.approx
X = np.array(times(BEARINGS))
M = np.log(X.mean()) - np.log(X).mean()


def limits(method):
    return GAMMA_TOL_LIMIT(BEARINGS, method=method), GAMMA_REL_LCL(BEARINGS, 13, method=method)


def from_shape(shape):
    """Eqs. 12 and 14 of Bain, Engelhardt and Shiue."""
    model = stats.gamma(shape, scale=X.mean() / shape)
    return model.ppf(0.05), model.sf(13)


def test_bain_simple_gives_the_papers_example():
    shape = stats.chi2.ppf(0.05, 22) / (46 * M)
    assert shape == approx(2.07, abs=5e-3)
    assert limits("bain_simple") == approx(from_shape(shape), rel=1e-10)
    assert limits("bain_simple")[0] == approx(13.4229, abs=5e-5)
    # The paper prints 13.5 from a chi-square quantile rounded to 0.77, which moves it by up to 0.09.
    assert limits("bain_simple")[0] == approx(13.5, abs=72.22 * 0.005 / 4.14)
    assert limits("bain_simple")[1] == approx(0.953, abs=5e-4)


def test_bain_solves_eq_13():
    def excess(k):
        mean = float(mp.digamma(23 * k) - mp.digamma(k) - mp.log(23))
        variance = float(mp.psi(1, k) / 23 - mp.psi(1, 23 * k))
        return stats.chi2.ppf(0.05, 2 * mean**2 / variance) * variance / (2 * mean) - M

    shape = optimize.brentq(excess, 1, 4)
    assert limits("bain") == approx(from_shape(shape), rel=1e-9)
    assert (shape, *limits("bain")) == approx((2.23775, 14.6771, 0.96054), rel=5e-6)


def test_plugin_is_eq_11():
    k = stats.gamma.fit(X, floc=0)[0]
    expected = X.sum() * stats.gamma.ppf(0.05, k) / stats.gamma.ppf(0.95, 23 * k)
    assert limits("plugin")[0] == approx(expected, rel=1e-9)
    assert expected == approx(21.0554, abs=5e-5)


def test_fisher_limits_on_the_24_units():
    """The delta method on logit R and on ln t, from scipy's distribution and numerical gradients."""
    k, _, scale = stats.gamma.fit(times(RELIAWIKI), floc=0)
    cov = np.linalg.inv(24 * np.array([[k, 1], [1, float(mp.psi(1, k))]]))

    def lower(function):
        at = np.array([np.log(scale), k])
        gradient = np.array([(function(*(at + h)) - function(*(at - h))) / 2e-5 for h in 1e-5 * np.eye(2)])
        return function(*at) - stats.norm.ppf(0.95) * np.sqrt(gradient @ cov @ gradient)

    reliability = stats.logistic.cdf(
        lower(lambda mu, k: stats.logistic.ppf(stats.gamma.sf(45 / np.exp(mu), k)))
    )
    life = np.exp(lower(lambda mu, k: mu + np.log(stats.gamma.ppf(0.1, k))))
    assert GAMMA_REL_LCL(RELIAWIKI, 45, method="fisher") == approx(reliability, rel=1e-7)
    assert GAMMA_TOL_LIMIT(RELIAWIKI, 0.9, method="fisher") == approx(life, rel=1e-7)
    assert (reliability, life) == approx((0.78689, 42.0097), rel=5e-6)


def test_fisher_limits_are_inverses_to_first_order_only():
    """The two published bounds differ by a term in 1/n: 100 times the data close the gap a hundredfold."""

    def gap(copies):
        rows = [["time", "count"], *([time, copies] for time in times(RELIAWIKI))]
        return 0.9 - GAMMA_REL_LCL(rows, GAMMA_TOL_LIMIT(rows, 0.9, method="fisher"), method="fisher")

    assert gap(1) == approx(0.025, abs=1e-3)
    assert gap(100) / gap(10_000) == approx(100, rel=0.05)


def test_fisher_bounds_do_not_turn_back_in_tiny_samples():
    grid = np.geomspace(1e-30, 1e4, 400).tolist()
    for limit in (GAMMA_REL_LCL, GAMMA_REL_UCL):
        [band] = limit([3.0, 5.0, 9.0], grid, 0.99, "fisher")
        assert np.all(np.diff(band) <= 1e-12) and band[0] > 0.2 and band[-1] < 0.9


@pytest.mark.parametrize("sample", [BEARING_SAMPLE, TEN_UNITS, INSPECTED])
def test_likelihood_limits_agree_with_a_direct_profile(sample):
    shape, mu, _ = oracle.maximum(sample)
    estimate = np.exp(mu + oracle.log_quantile(shape, 0.1))

    def log_scale_at(k, life):
        return np.log(life) - oracle.log_quantile(k, 0.1)

    lower, upper = (oracle.profile_limit(sample, log_scale_at, estimate, 0.95, side) for side in (0.2, 2))
    assert GAMMA_TOL_LIMIT(sample.rows(), 0.9, method="likelihood") == approx(lower, rel=1e-6)
    assert GAMMA_TOL_LIMIT(sample.rows(), 0.1, side="upper", method="likelihood") == approx(upper, rel=1e-6)


def test_wilson_hilferty_is_the_normal_limit_on_cube_roots():
    mean, sd = np.cbrt(X).mean(), np.cbrt(X).std(ddof=1)
    factor = stats.nct.ppf(0.95, 22, stats.norm.ppf(0.9) * 23**0.5) / 23**0.5
    for side, sign in (("lower", -1), ("upper", 1)):
        assert GAMMA_TOL_LIMIT(BEARINGS, 0.9, 0.95, side, "wilson_hilferty") == approx(
            (mean + sign * factor * sd) ** 3
        )
    student = stats.t.ppf([0.025, 0.975], 22) * sd * np.sqrt(1 + 1 / 23)
    assert GAMMA_PRED_LIMIT(BEARINGS, 0.95, "both", 1, "wilson_hilferty")[0] == approx((mean + student) ** 3)
    assert GAMMA_PRED_LIMIT(BEARINGS, 0.975, method="wilson_hilferty") == approx((mean + student[0]) ** 3)


def test_wilson_hilferty_two_sided_factor_holds_in_a_normal_simulation():
    roots = np.cbrt(X[:6])
    [ends] = GAMMA_TOL_LIMIT(X[:6].tolist(), 0.9, 0.95, "both", "wilson_hilferty")
    factor = np.diff(np.cbrt(ends))[0] / 2 / roots.std(ddof=1)
    z = np.random.default_rng(1).standard_normal((400_000, 6))
    mean, half = z.mean(axis=1), factor * z.std(axis=1, ddof=1)
    assert np.mean(stats.norm.cdf(mean + half) - stats.norm.cdf(mean - half) >= 0.9) == approx(
        0.95, abs=1.2e-3
    )
    assert np.cbrt(ends).mean() == approx(roots.mean())


# The paper on approximate Bayesian intervals, Tables 1 to 8: shape, then scale, at 80, 90, 95 and 99%.
TABLES = {
    1: "4.000775 4.456600 3.989559 4.600397 3.984170 4.744194 3.979958 5.078080 "
    "0.143364 0.158056 0.139282 0.158456 0.135428 0.158649 0.127254 0.158800",  # Misprinted as 0.143864.
    2: "0.941889 1.038629 0.939508 1.069147 0.938365 1.099665 0.937471 1.170526 "
    "460.377645 495.337918 450.400759 496.269320 440.867642 496.718142 420.281633 497.06955",
    3: "0.9112782 0.988185 0.909386 1.012446 0.908477 1.036707 0.907766 1.093040 "
    "472.916267 502.278094 464.390820 503.049553 456.183203 503.421082 438.252898 503.711915",
    4: "1.054678 1.290977 1.048863 1.365522 1.046070 1.440066 1.043886 1.613152 "
    "16.317761 19.063310 15.614121 19.143194 14.970570 19.181819 13.668167 19.212127",
}


@pytest.mark.parametrize("example", TABLES)
def test_approximate_gives_the_papers_tables(example):
    rows = data.rows(f"approx_bayes_example_{example}")
    if example == 1:
        # Tables 1 and 2 were made with the fitted variance, so the sample is shrunk to have it.
        x = np.array(times(rows))
        assert x.var(ddof=1) == approx(0.1235176, abs=5e-8)
        rows = (x.mean() + (x - x.mean()) * np.sqrt(0.098336807 / x.var(ddof=1))).tolist()
    ours = [
        GAMMA_BAYES_CI(rows, name, level, "approximate")
        for name in ("shape", "scale")
        for level in (80, 90, 95, 99)
    ]
    assert np.ravel(ours) == approx(np.array(TABLES[example].split(), dtype=float), rel=2e-6, abs=1e-6)


def test_approximate_mean_variance_and_rate():
    d = 21 - 2 * np.log([0.975, 0.025])
    variances = 22 * X.var(ddof=1) / d
    table = {row[0]: row[1:] for row in GAMMA_BAYES_CI(BEARINGS, method="approximate")}
    assert table["variance"] == approx(variances[::-1])
    assert table["mean"] == approx(np.sqrt(X.mean() ** 2 + X.var(ddof=1) - variances))
    assert table["rate"] == approx(1 / np.array(table["scale"][::-1]))
    assert table["method"][0] == "approximate"


@pytest.mark.parametrize(
    ("units", "least", "most"), [(40, 0.30, 0.43), (100, 0.20, 0.34), (1000, 0.05, 0.13)]
)
def test_approximate_covers_far_less_than_it_states(units, least, most):
    x = np.random.default_rng(units).gamma(2.0, size=(2000, units))
    ends = np.array([closed_form(units, row.mean(), row.var(ddof=1), 0.95)["shape"] for row in x])
    assert least < np.mean((ends[:, 0] <= 2) & (ends[:, 1] >= 2)) < most


@pytest.mark.parametrize("method", ["likelihood", "fisher", "plugin"])
def test_two_sided_limits_split_the_share_and_the_risk(method):
    ends = [GAMMA_TOL_LIMIT(BEARINGS, 0.9, 0.95, side, method) for side in ("lower", "upper")]
    assert GAMMA_TOL_LIMIT(BEARINGS, 0.8, 0.9, "both", method)[0] == approx(ends, rel=1e-9)


EXACT_INVERSES = [(BEARINGS, method) for method in METHODS if method != "fisher"] + [
    (rows, method)
    for rows in (LIFE_TEST, INSPECTED.rows(), HEAVY.rows())
    for method in ("posterior", "likelihood")
]


@pytest.mark.parametrize(("rows", "method"), EXACT_INVERSES)
def test_tolerance_and_reliability_limits_invert_each_other(rows, method):
    coverage = [0.5, 0.9, 0.99, 0.999]
    for confidence in (0.3, 0.5, 0.95):
        lives = GAMMA_TOL_LIMIT(rows, coverage, confidence, method=method)
        assert GAMMA_REL_LCL(rows, lives, confidence, method)[0] == approx(coverage, abs=1e-8)
    if "upper" in METHODS[method].sides:
        lives = GAMMA_TOL_LIMIT(rows, coverage, 0.9, "upper", method)
        assert 1 - np.array(GAMMA_REL_UCL(rows, lives, 0.9, method)[0]) == approx(coverage, abs=1e-8)


@pytest.mark.parametrize("rows", [BEARINGS, LIFE_TEST, HEAVY.rows(), [3.0, 5.0, 9.0]])
@pytest.mark.parametrize(
    "grid", [np.linspace(0, 600, 200), np.geomspace(1e-200, 1e12, 200), np.full(200, 50.0)]
)
def test_a_band_equals_its_points_one_by_one(rows, grid):
    for limit in (GAMMA_REL_LCL, GAMMA_REL_UCL):
        [band] = limit(rows, grid.tolist())
        assert np.all(np.diff(band) <= 1e-15)
        assert band[::19] == approx([limit(rows, time) for time in grid[::19].tolist()], rel=1e-4, abs=1e-300)
        assert band[::19] == approx([limit(rows, time) for time in grid[::19].tolist()], abs=2e-7)


@pytest.mark.parametrize("shift", [-3, 3])
def test_a_band_does_afresh_the_times_that_its_guessed_ends_miss(shift):
    """Exponential lives of mean 1 have their curve in closed form."""

    def reliability(y):
        return special.logit(np.exp(-np.exp(y)))

    def rough(y):
        return reliability(y) + shift, np.ones(2)

    y = np.random.default_rng(1).uniform(-6, 2, 300)
    band = many_reliabilities(1.0, lambda logit: np.log(-special.log_expit(logit)), reliability, y, rough)
    assert band == approx(reliability(y), abs=1e-7)


def test_a_band_after_two_failures_asks_for_no_life_beyond_its_own(monkeypatch):
    """Those lives took fifty times as long as the band."""
    asked, life = [], Posterior.life
    monkeypatch.setattr(
        Posterior, "life", lambda self, logit, above: asked.extend(logit) or life(self, logit, above)
    )
    [band] = GAMMA_REL_LCL([1.0, 5000.0], np.linspace(10, 3000, 40).tolist(), 0.9999)
    assert special.expit(max(asked)) == approx(band[0])


@pytest.mark.parametrize("method", ["posterior", "wilson_hilferty"])
def test_many_coverages_equal_their_limits_one_by_one(method):
    coverage = np.linspace(0.01, 0.999, 100).tolist()
    expected = [GAMMA_TOL_LIMIT(BEARINGS, share, method=method) for share in coverage[::11]]
    assert GAMMA_TOL_LIMIT(BEARINGS, coverage, method=method)[0][::11] == approx(expected, rel=1e-6)


def test_units_that_never_ran_change_no_limit():
    rows = [["time", "status", "count"], *([time, "F", 1] for time in X.tolist()), [0, "S", 40]]
    for method in METHODS:
        assert GAMMA_TOL_LIMIT(rows, method=method) == GAMMA_TOL_LIMIT(BEARINGS, method=method)
    assert GAMMA_BAYES_CI(rows, method="approximate") == GAMMA_BAYES_CI(BEARINGS, method="approximate")
    for method in ("posterior", "wilson_hilferty"):
        assert GAMMA_PRED_LIMIT(rows, method=method) == GAMMA_PRED_LIMIT(BEARINGS, method=method)


def test_a_wilson_hilferty_limit_below_0_is_0_or_does_not_exist():
    times = [0.001, 2, 90]
    assert GAMMA_TOL_LIMIT(times, 0.999, method="wilson_hilferty") == 0
    assert "below 0" in GAMMA_TOL_LIMIT(times, 0.001, 0.5, "upper", "wilson_hilferty")


def test_a_likelihood_limit_that_runs_off_with_the_shape_does_not_exist():
    rows = oracle.Sample.of([11, 13, 14, 17, 29], entry=[9, 9, 10, 12, 15]).rows()
    assert "set no such limit" in GAMMA_TOL_LIMIT(rows, 0.9, method="likelihood")


def test_a_confidence_too_near_1_is_refused():
    assert "too near" in GAMMA_TOL_LIMIT(BEARINGS, 0.9, 1 - 1e-14, method="fisher")


@pytest.mark.parametrize("method", ["posterior", "any_model"])
def test_a_reliability_of_less_than_a_float_is_0(method):
    assert GAMMA_REL_LCL(BEARINGS, 1e200, method=method) == GAMMA_REL_UCL(BEARINGS, 1e200, 0.5, method) == 0
