"""GAMMA_GOF for the Weibull and the lognormal, against scipy, Pearson's test and simulation."""

import numpy as np
import pytest
from scipy import stats

from gamma_xl.core.checks.gof import bootstrap
from gamma_xl.core.checks.gof.check import check_fit
from gamma_xl.core.checks.gof.plan import Withdrawals
from gamma_xl.core.model.families import FAMILIES
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.udfs import GAMMA_GOF, GAMMA_MLE
from tests.core.checks.samples import sample
from tests.core.examples import BEARING_SAMPLE, BEARINGS
from tests.core.model.families.laws import LAWS, OTHERS

pytestmark = [pytest.mark.parametrize("model", OTHERS), pytest.mark.filterwarnings("ignore::RuntimeWarning")]


def test_a_complete_sample_agrees_with_scipy(model):
    """scipy's normal has n - 1 in its variance, which moves the statistic a little."""
    law, y = {"weibull": stats.gumbel_l, "lognormal": stats.norm}[model], np.log(BEARING_SAMPLE.lower)
    theirs = stats.goodness_of_fit(law, y, statistic="ad", n_mc_samples=599, random_state=1)
    _, ad, ks, *_ = GAMMA_GOF(BEARINGS, model=model)
    assert ad[1] == pytest.approx(theirs.statistic, rel=1e-6 if model == "weibull" else 0.02)
    assert ad[2] == pytest.approx(theirs.pvalue, abs=0.06)
    assert ks[1] == pytest.approx(stats.kstest(y, law(*law.fit(y)).cdf).statistic, rel=1e-6)


@pytest.mark.parametrize(("units", "failures"), [(3, 3), (10**7, 3), (40, 20)])
def test_simulated_statistics_are_those_of_the_same_samples_entered_as_data(model, units, failures):
    family, law, random = FAMILIES[model], LAWS[model](1.3), np.random.RandomState(2)
    every = [bootstrap.stopped_at_failure(random, 12, units, failures)]
    if units == 40:
        plan = Withdrawals(np.array([0.1, 0.4, 0.7, 1.0]), np.full(4, 0.25))
        every.append(bootstrap.stopped_by_plan(random, 12, units, failures, plan))
    for draws in every:
        simulated = np.array(bootstrap.simulate(draws, family, 1.0, units)).T
        ends, survivors = (np.broadcast_to(each, (len(each), 12)).T for each in draws[1:])
        for cdf, end, left, found in zip(draws.failures.T, ends, survivors, simulated, strict=True):
            times = law.ppf([*cdf, *end])
            upper = np.where(np.arange(times.size) < failures, times, np.inf)
            real = check_fit(LifeData.from_rows(times, upper, [*[1] * failures, *left]), 1, 2, family)
            assert found == pytest.approx([real.ad.statistic, real.ks.statistic], rel=0.02)


def test_three_inspections_agree_with_pearson(model):
    """With one degree of freedom left, every test is the same test."""
    counts = np.array({"weibull": [200, 310, 225, 265], "lognormal": [200, 310, 205, 285]}[model])
    cells = sample([0, 1, 2, 3], [1, 2, 3, np.inf], counts).cells()
    shape, scale = (GAMMA_MLE(cells, name, model=model) for name in ("shape", "scale"))
    expected = 1000 * np.diff(LAWS[model].cdf([0, 1, 2, 3, np.inf], shape, scale=scale))
    p = stats.chi2.sf(((counts - expected) ** 2 / expected).sum(), 1)
    assert 0.03 < p < 0.6
    assert GAMMA_GOF(cells, "ad_p", model=model) == pytest.approx(p, abs=0.03)


def draw(law, plan, random):
    units = {"many": 400, "truncated": 120}.get(plan, 30)
    entry = law.ppf(random.uniform(0, 0.5, units)) * (plan == "truncated")
    lives, ends = law.isf(random.random(units) * law.sf(entry)), entry + law.rvs(units, random_state=random)
    if plan == "timed":
        ends = law.median()
    return LifeData.from_rows(np.minimum(lives, ends), np.where(lives <= ends, lives, np.inf), entry=entry)


@pytest.mark.parametrize("plan", ["timed", "many", "truncated"])
def test_p_values_are_uniform_under_the_model(model, plan):
    """With 19 replicates a p-value is a multiple of 1/20."""
    random, law = np.random.default_rng(1), LAWS[model](1.5)
    p = np.array([check_fit(draw(law, plan, random), seed, 19, FAMILIES[model]).ad.p for seed in range(100)])
    assert stats.chisquare(np.histogram(p - 0.01, 5, (0, 1))[0]).pvalue > 0.002


def test_the_other_model_is_rejected_by_name(model):
    other = LAWS[OTHERS[model == "weibull"]](1.5)
    verdict = GAMMA_GOF(other.ppf((np.arange(300) + 0.5) / 300).tolist(), model=model)[1][3]
    assert verdict == f"{FAMILIES[model].title} rejected"
