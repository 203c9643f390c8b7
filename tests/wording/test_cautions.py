"""GAMMA_CAUTIONS says what applies, the gravest first, and nothing else."""

import re

import numpy as np
import pytest
from scipy import stats

from gamma_xl.core.checks.cautions import Kind
from gamma_xl.core.checks.compare import compare
from gamma_xl.core.checks.gof.check import check_fit
from gamma_xl.data import rows
from gamma_xl.udfs import GAMMA_CAUTIONS, GAMMA_COMPARE, GAMMA_GOF, GAMMA_TOL_LIMIT
from gamma_xl.wording import cautions as wording
from gamma_xl.wording.numbers import plain_number
from tests.core.checks.samples import ALL_KINDS, censored, hard_sample, sample

INF = np.inf
BEARINGS = rows("ball_bearings")


def quantiles(distribution, size):
    return distribution.ppf((np.arange(size) + 0.5) / size)


def cautions(data, *arguments):
    return [sentence for (sentence,) in GAMMA_CAUTIONS(data, *arguments)[1:]]


def assert_says(sentences, *phrases):
    assert len(sentences) == len(phrases), sentences
    for sentence, phrase in zip(sentences, phrases, strict=True):
        assert phrase in sentence


def three_failures(end):
    return sample([100, 200, 300, end], [100, 200, 300, INF], [1, 1, 1, 97]).cells()


def test_good_data_get_only_how_they_were_read():
    [[only]] = GAMMA_CAUTIONS(BEARINGS, 0.9, 50)
    assert only.startswith("Read 23 units, all taken as failures")
    assert cautions(list(np.round(quantiles(stats.gamma(3, scale=100), 300)))) == []


def test_they_speak_of_the_limit_that_the_method_gives():
    one = [["Time", "Status"], [10, "F"], [30, "S"], [40, "S"]]
    assert_says(cautions(one), "too few for the data alone to give a limit")
    assert_says(cautions(one, 0.9, None, 0.95, None, "likelihood"), "too few to check", "likelihood method")
    weibull = list(quantiles(stats.weibull_min(4, scale=1000), 50))
    assert_says(cautions(weibull, 0.999), "A Weibull fits")
    assert cautions(weibull, 0.999, None, 0.95, None, "any_model") == []


def test_a_plan_that_changes_nothing_is_named_in_the_first_sentence():
    [[only]] = GAMMA_CAUTIONS(censored(quantiles(stats.gamma(3), 40), 4.0).cells())
    assert only.endswith("The data look like a test stopped by the clock.")


def test_a_short_test_is_told_its_reach_its_failures_and_its_plan():
    limit = plain_number(GAMMA_TOL_LIMIT(three_failures(310), 0.5), 4)
    beyond = f"The B50 limit, {limit}, lies beyond the oldest unit: none is known to have passed 310."
    assert_says(
        cautions(three_failures(310), 0.5), beyond, "Only 3 failures: too few", "stopped by the clock"
    )
    assert_says(cautions(three_failures(300), 0.5), "beyond", "Only 3", "stopped at a failure, at 300")
    assert_says(cautions(three_failures(310), 0.95), "Only 3", "The B5 estimate", "clock")
    assert_says(cautions(three_failures(310), 0.99, 310), "Only 3", "clock")
    assert_says(cautions(three_failures(310), 0.99, 311), "asked about, 311", "Only 3", "clock")


@pytest.mark.parametrize(("size", "phrases"), [(4, ["too few"]), (5, ["allow"]), (9, ["allow"]), (10, [])])
def test_few_failures(size, phrases):
    assert_says(cautions(list(quantiles(stats.gamma(3), size))), *phrases)


def test_a_rejected_fit_quotes_the_test():
    lives = [*quantiles(stats.gamma(50), 20), *quantiles(stats.gamma(300), 20)]
    assert f"(Anderson-Darling p = {GAMMA_GOF(lives, 'ad_p'):.2g})" in cautions(lives)[0]


def on_a_page(data, *arguments, **options):
    _, _, *found = GAMMA_CAUTIONS(data, *arguments, result="findings", **options)
    return {kind: text for kind, _, text, _ in found}


def test_a_page_is_told_of_no_limit_that_it_has_withdrawn():
    lives = [[life] for scale in (10, 100) for life in quantiles(stats.gamma(40, scale=scale), 60)]
    assert any("lies above the upper limit" in each for each in cautions(lives))
    found = on_a_page(lives)
    assert list(found) == [Kind.FIT_REJECTED, Kind.WITHOUT_MODEL]
    assert "limit" not in found[Kind.FIT_REJECTED]


def test_a_page_is_told_of_the_model_that_takes_the_gammas_place():
    lives = [[life] for life in quantiles(stats.weibull_min(12, scale=100), 300)]
    assert any("below the gamma's lower limit" in each for each in cautions(lives, 0.99, 200))
    found = on_a_page(lives, 0.99, 200)
    del found[Kind.FIT_REJECTED], found[Kind.OTHER_MODEL_LIMIT]
    assert found == on_a_page(lives, 0.99, 200, method="weibull") and list(found) == [Kind.TIME_BEYOND]


def test_a_page_without_its_rejected_shape_is_not_told_of_that_shapes_limit():
    lives = [[life] for life in quantiles(stats.gamma(1), 8)]
    assert list(on_a_page(lives, shape_prior=50)) == [Kind.SHAPE_REJECTED, *on_a_page(lives)]
    assert Kind.FEW_FAILURES in on_a_page(lives)


def test_a_weibull_that_undercuts_the_limit_only_far_out():
    lives = list(quantiles(stats.weibull_min(4, scale=1000), 50))
    shape, _, scale = stats.weibull_min.fit(lives, floc=0)
    life, limit = stats.weibull_min.ppf(0.001, shape, scale=scale), GAMMA_TOL_LIMIT(lives, 0.999)
    assert_says(
        cautions(lives, 0.999), f"puts B0.1 at {life:.4g}, below the gamma's lower limit of {limit:.4g}"
    )
    assert_says(cautions(lives, 0.9, 200), "reliability at 200")
    assert cautions(lives, 0.9, 700) == []


def test_a_model_that_fits_clearly_worse_is_not_mentioned():
    lives = list(quantiles(stats.gamma(10), 400))
    assert {row[0]: row[8] for row in GAMMA_COMPARE(lives, 0.999)}["Weibull"] < GAMMA_TOL_LIMIT(lives, 0.999)
    assert cautions(lives, 0.999) == []


def test_rounding_is_named_where_it_moves_the_claim_and_the_advice_ends_it():
    ends = np.ceil(quantiles(stats.expon(scale=10), 50))
    assert_says(cautions(list(ends * 0.1)), "steps of about 0.1,")
    assert cautions(list(ends), 0.2) == []
    assert_says(cautions(list(ends), 0.2, 1), "steps of about 1,")
    assert cautions(sample(ends - 1, ends).cells()) == []


def test_uneven_inspections_entered_as_failure_times():
    assert "rounded" in " ".join(cautions(sample([24, 50, 168, 500, 1000], counts=[2, 4, 9, 12, 6]).cells()))


def test_repeated_precise_times_are_not_rounding():
    assert "rounded" not in " ".join(cautions(sample(quantiles(stats.gamma(1), 15), counts=[2] * 15).cells()))


def test_no_failures_get_the_success_run_limit_and_a_way_on():
    data = sample([500, 800], [INF, INF], [19, 10]).cells()
    # 0.05^(1/29) = 0.90185 and 0.05^(1/10) = 0.74113.
    assert_says(
        cautions(data),
        "No unit failed",
        "29 units that reached 500 show a reliability there of at least 90.18%",
    )
    assert_says(cautions(data, 0.9, 600), "No unit failed", "10 units that reached 600")
    assert_says(cautions(data, 0.9, None, 0.95, 2), "taken as known, at 2")


def test_one_failure_and_other_data_without_a_limit():
    data = sample([100, 800], [100, INF], [1, 30]).cells()
    assert_says(cautions(data), "Only 1 failure: too few for the data alone")
    assert_says(cautions(data, 0.99, None, 0.95, 2), "taken as known", "clock")
    assert_says(cautions([7, 7, 7]), "There is no limit: all failure times are equal to 7")


def test_a_given_shape_is_checked_against_the_data():
    assert_says(
        cautions(BEARINGS, 0.9, None, 0.95, 1), "contradict the shape of 1 that was given: their own is 4.03"
    )
    assert_says(cautions(BEARINGS, 0.9, None, 0.95, 3), "taken as known, at 3")
    assert_says(cautions(BEARINGS, 0.9, None, 0.95, "gamma(4, 1)"), "prior for the shape, gamma(4, 1)")


def test_late_entry():
    lives = 10 + quantiles(stats.gamma(4), 30)
    assert "No unit was watched before age 10" in cautions(sample(lives, entry=[10] * 30).cells(), 0.9, 5)[-1]
    emptied = sample([9.5, *lives], entry=[9, *[10] * 30]).cells()
    assert "at age 9.5, so GAMMA_EMPIRICAL's curve is wrong" in cautions(emptied)[-1]


def test_the_tests_of_a_page_are_not_run_again():
    lives = list(quantiles(stats.gamma(2.5), 31))
    GAMMA_GOF(lives), GAMMA_COMPARE(lives)
    before = check_fit.cache_info().misses, compare.cache_info().misses
    GAMMA_CAUTIONS(lives)
    assert (check_fit.cache_info().misses, compare.cache_info().misses) == before


@pytest.mark.parametrize("kind", ALL_KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_hard_samples_get_whole_sentences(seed, kind):
    data = hard_sample(seed, kind)
    for (sentence,) in GAMMA_CAUTIONS(data.cells(), 0.99, float(data.lower.mean()), 0.95, (None, 2)[seed]):
        assert sentence.endswith(".") and not re.search(r"\.\.\.|\b(nan|inf|Infinity)\b", sentence)


def test_every_finding_has_words():
    assert list(wording._WORDS) == list(Kind)


@pytest.mark.parametrize(
    ("value", "text"),
    [(1.5704e6, "1,570,000"), (2270.0, "2270"), (4.2e-7, "0.00000042"), (0.1 * 3, "0.3"), (9999.9, "10,000")],
)
def test_numbers_have_no_exponent(value, text):
    assert plain_number(value, 3) == text
