"""GAMMA_GOF: its statistics against scipy and quadrature, and its p-values by simulation."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats

from benchmarks.fit_tests import outcomes
from benchmarks.harness.samples import StudyCell, draw
from gamma_xl.core.checks.gof import bootstrap, check
from gamma_xl.core.checks.gof.plan import Withdrawals
from gamma_xl.core.checks.gof.refit import Samples, refit
from gamma_xl.core.mle.fit import fit
from gamma_xl.core.model.families import GAMMA
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.data import rows
from gamma_xl.udfs import GAMMA_GOF
from tests.core.checks.samples import censored, labelled, refusal, sample


def test_complete_sample_agrees_with_scipy():
    times = np.ravel(rows("ball_bearings")[1:])
    for name in "ad", "ks":
        theirs = stats.goodness_of_fit(
            stats.gamma, times, known_params={"loc": 0}, statistic=name, n_mc_samples=999, random_state=1
        )
        assert GAMMA_GOF(list(times), name) == pytest.approx(theirs.statistic, rel=1e-9)
        assert GAMMA_GOF(list(times), f"{name}_p") == pytest.approx(theirs.pvalue, abs=0.05)


@pytest.mark.parametrize("censoring", ["stopped at a failure", "stopped at a fixed time", "random"])
def test_censored_statistics_agree_with_their_definition(censoring):
    """Quadrature and a fine grid, on scipy's Kaplan-Meier curves."""
    random = np.random.default_rng(3)
    lives = random.gamma(2, 10, 25)
    ends = {"stopped at a failure": np.sort(lives)[14], "stopped at a fixed time": 22.0}
    data = censored(lives, ends.get(censoring, random.uniform(0, 60, 25)))
    suspended = data.upper == np.inf
    best = fit(LifeData.from_rows(data.lower, data.upper))
    u = stats.gamma.cdf(data.lower, best.shape, scale=best.scale)
    failed = stats.ecdf(stats.CensoredData.right_censored(u, suspended)).cdf
    observed = stats.ecdf(stats.CensoredData.right_censored(u + 1e-12 * suspended, ~suspended)).sf

    def gap(v):
        return observed.evaluate(v) * (failed.evaluate(v) - v)

    pieces = itertools.pairwise(np.unique([0, *u, 1]))
    ad = 25 * sum(
        integrate.fixed_quad(lambda v: gap(v) ** 2 / (v * (1 - v)), *ends, n=60)[0] for ends in pieces
    )
    ks = np.abs(gap(np.concatenate((u - 1e-13, u + 1e-13, u + 1e-11)))).max()
    table = labelled(GAMMA_GOF(data.cells()))
    assert table["Anderson-Darling"][0] == pytest.approx(ad, rel=1e-7)
    assert table["Kolmogorov-Smirnov"][0] == pytest.approx(ks, rel=1e-7)
    assert table["Censoring"][0] == censoring


@pytest.mark.parametrize(
    "design",
    [
        StudyCell("complete", 10, 10, 0.05),
        StudyCell("failure-stopped", 20, 10, 3),
        StudyCell("time-stopped", 3000, 9, 1e6),
        StudyCell("scattered", 20, 12, 0.5),
        StudyCell("scattered", 400, 200, 3),
    ],
    ids=str,
)
def test_p_values_are_uniform_under_the_model(design):
    """A small run of benchmarks/fit_tests.py. With 39 replicates a p-value is a multiple of 1/40."""
    for p in outcomes(design, 160, np.random.default_rng(1), replicates=39)[0]:
        assert stats.chisquare(np.histogram(p - 0.01, 5, (0, 1))[0]).pvalue > 0.002
        assert stats.binomtest(int((p <= 0.05).sum()), p.size, 0.05).pvalue > 0.002


@pytest.mark.parametrize(
    "design",
    [
        StudyCell("complete", 100, 100, 2, "log-logistic"),
        StudyCell("failure-stopped", 500, 450, 1, "lognormal"),
        StudyCell("scattered", 1000, 700, 1, "lognormal"),
    ],
    ids=str,
)
def test_a_wrong_model_is_rejected(design):
    ad, ks = (outcomes(design, 25, np.random.default_rng(1), replicates=39)[0] <= 0.05).mean(axis=1)
    assert ad > 0.7
    assert ks > 0.55


@pytest.mark.parametrize(
    "design",
    [
        StudyCell("complete", 100, 100, 0.5),
        StudyCell("failure-stopped", 9000, 99, 3),
        StudyCell("scattered", 400, 88, 3),
    ],
    ids=str,
)
def test_the_gaussian_limit_agrees_with_refitting_where_one_takes_over(design, monkeypatch):
    data = draw(design, np.random.default_rng(4))
    found = []
    for most in 0, 1000:
        monkeypatch.setattr(check, "MOST_REFITTED", most)
        with np.errstate(all="ignore"):
            run = check.check_fit.__wrapped__(data, 1, 4000)
        assert ("Gaussian limit" in run.method) == (not most)
        found.append([run.ad.p, run.ks.p])
    assert found[0] == pytest.approx(found[1], abs=0.04)


@pytest.mark.parametrize("shape", [0.02, 1, 1e4])
@pytest.mark.parametrize(("units", "failures"), [(3, 3), (10**7, 3), (40, 20), (100, 100)])
def test_refits_are_the_maximum_likelihood_fits(shape, units, failures):
    """Against the one-sample fit, which has its own search and exact tails, to 1/25 of a standard error."""
    if shape < 1:
        units = min(units, 1000)  # Beyond this the times underflow, which the one-sample fit cannot take.
    draws = bootstrap.stopped_at_failure(np.random.RandomState(1), 15, units, failures)
    times = stats.gamma.ppf(draws.failures, shape) / shape
    logs = np.log(times)
    with np.errstate(all="ignore"):
        samples = Samples.of(logs, logs[failures - len(draws.ends) :], draws.survivors)
        shapes, log_means = refit(samples, shape, draws.failures.mean())
    for own, k, log_mean in zip(times.T, shapes, log_means, strict=True):
        best = fit(LifeData.from_rows([*own, own[-1]], [*own, np.inf], [1] * failures + [units - failures]))
        assert 2 * (best.loglik - best.likelihood.at(np.log(k), log_mean)) < 1 / 25**2


@pytest.mark.parametrize("shape", [0.05, 0.5, 3, 1e3])
def test_simulated_statistics_are_those_of_the_same_samples_entered_as_data(shape):
    """Under random censoring, against the path that real data take, which uses no table."""
    plan = Withdrawals(np.array([0.1, 0.4, 0.7, 0.9]), np.full(4, 0.25))
    with np.errstate(all="ignore"):
        draws = bootstrap.stopped_by_plan(np.random.RandomState(2), 12, 40, 20, plan)
        simulated = bootstrap.simulate(draws, GAMMA, shape, 40)
    ends = stats.gamma.ppf(plan.limits, shape)
    for cdf, survivors, ad, ks in zip(draws.failures.T, draws.survivors.T, *simulated, strict=True):
        times = stats.gamma.ppf(cdf, shape)
        data = LifeData.from_rows([*times, *ends], [*times, *[np.inf] * 4], [*[1] * 20, *survivors])
        real = check.check_fit(data, 1, 2)
        assert [ad, ks] == pytest.approx([real.ad.statistic, real.ks.statistic], rel=0.02)


def test_rounding_noise_does_not_change_the_plan():
    for end in 0.1 * 3, 0.7 - 0.4:
        noisy, clean = (
            sample([0.1, 0.2, 0.3, t], [0.1, 0.2, 0.3, np.inf], [1, 1, 1, 97]) for t in (end, 0.3)
        )
        ours, expected = GAMMA_GOF(noisy.cells()), GAMMA_GOF(clean.cells())
        assert ours[1][1:3] == pytest.approx(expected[1][1:3])
        assert ours[5] == expected[5]


def test_failures_are_shared_among_censoring_times_by_their_conditional_law():
    counts, chances = np.array([2.0, 50, 3]), np.array([0.2, 0.05, 0.9])
    with np.errstate(all="ignore"):
        drawn = bootstrap._binomials_with_sum(np.random.RandomState(1), 20_000, counts, chances, 4).T
    ways = np.array([way for way in itertools.product(range(5), repeat=3) if sum(way) == 4])
    law = stats.binom.pmf(ways, counts, chances).prod(axis=1)
    seen = (drawn[:, None] == ways).all(axis=2).mean(axis=0)
    assert seen == pytest.approx(law / law.sum(), abs=0.01)


def test_single_results_share_the_tables_run_and_depend_on_the_seed_alone():
    data = rows("reliawiki_24")
    check.check_fit.cache_clear()
    table = GAMMA_GOF(data)
    assert [GAMMA_GOF(data, name) for name in ("ad", "AD p", "ks", "ks-p")] == table[1][1:3] + table[2][1:3]
    assert check.check_fit.cache_info().misses == 1
    check.check_fit.cache_clear()
    assert GAMMA_GOF(data, None, 1) == table != GAMMA_GOF(data, None, 2)
    assert GAMMA_GOF([*data, [90]], "ad") != table[1][1]


def test_units_suspended_at_time_zero_change_nothing():
    times = np.ravel(rows("ball_bearings")[1:])
    assert GAMMA_GOF(sample([0, *times], [np.inf, *times]).cells()) == GAMMA_GOF(list(times))


@pytest.mark.parametrize("rounded", [np.round, np.ceil, np.floor])
def test_a_rejection_that_rounding_explains_is_refused(rounded):
    random = np.random.default_rng(1)
    months = rounded(random.gamma(9, 1, 2000))
    for name in "ad_p", "ks_p":
        assert "tied failure times" in refusal(GAMMA_GOF(list(months), name))
    assert GAMMA_GOF(list(months))[1][3] == "none: too many tied times"
    two_humps = rounded(random.gamma(30, 1, 2000) * random.choice([1, 3], 2000))
    assert GAMMA_GOF(list(two_humps))[1][2:] == [0.0005, "gamma rejected"]


def test_a_few_failures_are_judged_alike_among_millions_or_billions():
    """So far into the lower tail the gamma is a power law, and both statistics are inverse to the units."""
    times = [3, 4, 4.2, 4.3, 7, 9.5]
    found = []
    for units in 1e7, 9e11:
        _, ad, ks, *_ = GAMMA_GOF(sample([*times, 10], [*times, np.inf], [1] * 6 + [units]).cells())
        found.append([ad[1] * units, ad[2], ks[1] * units, ks[2]])
    assert found[0] == pytest.approx(found[1], rel=0.02)


@pytest.mark.parametrize(
    ("p", "without_ties", "is_refused"),
    [(0.01, 0.2, True), (0.045, 0.06, False), (0.001, 0.04, False), (0.2, 0.9, False)],
)
def test_ties_withhold_only_a_rejection_that_they_change_greatly(p, without_ties, is_refused):
    assert check.FitTest(1.0, p, without_ties).ties_decide == is_refused


def test_grouping_a_plan_keeps_its_units_and_its_expected_failures():
    random = np.random.default_rng(1)
    plan = Withdrawals(np.sort(random.random(200)), random.dirichlet(np.ones(200)))
    grouped = plan.grouped(8)
    assert (grouped.limits.size, grouped.counts(1000).sum()) == (8, 1000)
    assert grouped.limits @ grouped.shares == pytest.approx(plan.limits @ plan.shares, rel=1e-12)


def test_the_crowd_of_samples_near_the_least_d_is_computed_closely():
    """With 3 failures, about half the samples have a D near 1 / units. Against the path of real data."""
    with np.errstate(all="ignore"):
        draws = bootstrap.stopped_at_failure(np.random.RandomState(1), 25, 100, 3)
        simulated = bootstrap.simulate(draws, GAMMA, 2.0, 100).ks
    expected = [
        check.check_fit(LifeData.from_rows([*t, t[-1]], [*t, np.inf], [1, 1, 1, 97]), 1, 2).ks.statistic
        for t in stats.gamma.ppf(draws.failures.T, 2.0)
    ]
    crowd = np.abs(100 * simulated - 1) < 0.01
    assert crowd.sum() > 5
    errors = np.abs(simulated / expected - 1)[crowd]
    assert errors.max() < 5e-4
    assert np.median(errors) < 2e-5
