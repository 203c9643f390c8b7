"""Every family in the table, against scipy's distributions, quadrature and mpmath."""

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, special

from gamma_xl.core.errors import NoAnswer, OutOfRange
from gamma_xl.core.model.families import (
    COMPARED,
    FAMILIES,
    GAMMA,
    LOGNORMAL,
    WEIBULL,
    best_model,
    plausible_models,
)
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.model.priors import KnownShape, Priors
from tests.core.examples import HEAVY, INSPECTED, TRUNCATED
from tests.core.model.families.laws import LAWS, loglik

approx = pytest.approx
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
EVERY = pytest.mark.parametrize("family", FAMILIES.values(), ids=str)


def law_of(family, k, location=0.0):
    return LAWS[family.name](k**family.shape_power, scale=np.exp(location + family.log_scale(k)))


@EVERY
@pytest.mark.parametrize("k", [0.6, 1.0, 7.0])
def test_its_functions_are_those_of_scipy(family, k):
    law, failed = law_of(family, k), np.array([1e-6, 0.1, 0.5, 0.9, 0.9999])
    t = law.ppf(failed)
    y = np.log(t)
    assert family.life(k, -special.logit(failed)) == approx(y)
    assert family.log_sf(k, y) == approx(law.logsf(t))
    assert family.log_cdf(k, y) == approx(law.logcdf(t))
    assert family.log_density(k, y) == approx(law.logpdf(t) + y)
    assert np.exp([family.log_mean(k), family.log_sd(k)]) == approx([law.mean(), law.std()])
    partial = [integrate.quad(lambda u: u * law.pdf(u), 0, end, epsabs=0)[0] for end in t[1:4]]
    assert np.exp(family.log_partial_mean(k, y[1:4])) == approx(partial)
    remaining = [integrate.quad(law.sf, age, np.inf, epsabs=0)[0] / law.sf(age) for age in (0, *t[1:])]
    assert np.exp(family.log_residual_life(k, np.append(-np.inf, y[1:]))) == approx(remaining)

    def log_hazard(y):
        return law.logpdf(np.exp(y)) + y - law.logsf(np.exp(y))

    value, slope = family.log_hazard(k, y)
    assert value == approx(log_hazard(y))
    assert slope == approx((log_hazard(y + 1e-5) - log_hazard(y - 1e-5)) / 2e-5, rel=1e-5)

    for model in family.distribution(k, 0.0), family.with_scale(law.args[0], law.kwds["scale"]):
        assert model.mean == approx(law.mean())
        assert [model.quantile(failed), model.life(1 - failed)] == [approx(t)] * 2
        assert model.hazard(t) == approx(law.pdf(t) / law.sf(t))
        assert model.reliability(t, t[2]) == approx(law.sf(t[2] + t) / 0.5, abs=1e-12)


@pytest.mark.parametrize("k", [0.3, 2.5, 40])
def test_residual_life_keeps_its_digits_where_the_reliability_underflows(k):
    with mp.workdps(60):
        s = 1 / mp.mpf(k)
        for z in 5, 11.9, 14, 50:
            exact = s * mp.gammainc(s, mp.exp(z)) * mp.exp(mp.exp(z))
            assert WEIBULL.log_residual_life(k, z / k) == approx(float(mp.log(exact)), abs=1e-8)
        for z in 5, 50, 9e4, 1e7:
            exact = mp.exp(s * s / 2) * mp.ncdf(s - z) / mp.ncdf(-z) - mp.exp(s * z)
            assert LOGNORMAL.log_residual_life(k, z / k) == approx(float(mp.log(exact)), rel=1e-10, abs=1e-8)


@EVERY
@pytest.mark.parametrize("sample", [INSPECTED, HEAVY, TRUNCATED], ids=["inspected", "heavy", "truncated"])
def test_the_fit_and_the_posterior_have_the_one_likelihood(family, sample):
    data = LifeData.from_rows(*sample)
    surface = family.likelihood(data)
    for k, location, height, _ in family.fit(data), family.fit(data, shape=1.7):
        law = law_of(family, k, location)
        assert height == approx(loglik(family.name, sample, law.args[0], law.kwds["scale"]), abs=1e-8)
        value, slope, _ = surface.slopes(np.array([k]), np.array([location - surface.log_unit]))
        assert [value.item() + surface.constant, slope.item()] == approx([height, 0], abs=1e-6)


def test_the_default_priors_are_the_documented_ones():
    k = np.array([0.1, 3.0])
    assert GAMMA.shape_prior(np.log(k)) == approx(np.log(k * np.sqrt(special.polygamma(1, k) - 1 / k)))
    assert not WEIBULL.shape_prior(np.log(k)).any()
    with pytest.raises(OutOfRange, match="Weibull takes no priors"):
        WEIBULL.posterior(LifeData.complete([1, 2, 4]), Priors(KnownShape(2)))


@pytest.mark.parametrize("family", COMPARED, ids=str)
def test_a_large_sample_finds_its_own_family(family):
    data = LifeData.complete(law_of(family, 3.0).ppf((np.arange(2000) + 0.5) / 2000))
    assert (best_model(data), plausible_models(data)) == (family, (family,))


def test_a_model_with_no_maximum_is_not_ruled_out():
    """Every unit entered late and the rate falls with age, so the gamma's shape runs to 0."""
    lives = [1.05, 1.2, 1.3, 1.7, 2.1, 2.9, 4.5, 8, 30]
    data = LifeData.from_rows(lives, lives, entry=[1] * 9)
    with pytest.raises(NoAnswer, match="no maximum"):
        GAMMA.fit(data)
    assert plausible_models(data) == (GAMMA, WEIBULL, LOGNORMAL)
    assert best_model(data) is not GAMMA
