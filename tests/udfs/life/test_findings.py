"""GAMMA_CAUTIONS as data: the verdict, the findings of each purpose, and the headline."""

import re

import numpy as np
import pytest
from scipy import optimize, stats

from gamma_xl.core.checks.cautions import Claim, Kind, Purpose, find_cautions
from gamma_xl.core.checks.cautions.model_free import life_shown
from gamma_xl.core.checks.cautions.standing import what_stands
from gamma_xl.core.checks.findings import Finding, Gravity
from gamma_xl.core.checks.gof.check import Check, FitTest
from gamma_xl.reader import read_life_data
from gamma_xl.reader.audit.findings import ReadingKind
from gamma_xl.udfs import (
    GAMMA_CAUTIONS,
    GAMMA_EMPIRICAL,
    GAMMA_GOF,
    GAMMA_MLE,
    GAMMA_NEVADA,
    GAMMA_REL_LCL,
    GAMMA_REPLACE_AGE,
    GAMMA_TOL_LIMIT,
)
from gamma_xl.wording import numbers
from tests.core.checks.samples import ALL_KINDS, censored, hard_sample, sample
from tests.wording.test_cautions import BEARINGS, cautions, quantiles

WEIBULL = list(quantiles(stats.weibull_min(6, scale=1000), 400))
TWO_LOTS = [*quantiles(stats.gamma(50), 40), *quantiles(stats.gamma(300), 40)]


def findings(data, **arguments):
    """The gravity and text of each kind found."""
    _, _, *rows = GAMMA_CAUTIONS(data, result="findings", **arguments)
    return {kind: (gravity, text) for kind, gravity, text, _ in rows}


def as_asked(data, **arguments):
    """The gravity of each kind found against the claim itself, even where a page withdraws it."""
    return {each.kind: each.gravity for each in find_cautions(Claim(read_life_data(data), **arguments))}


def verdict(data, **arguments):
    return GAMMA_CAUTIONS(data, result="verdict", **arguments)


def headline(data, **arguments):
    return dict(GAMMA_CAUTIONS(data, result="headline", **arguments))


def returns(model, shipments=12, size=3000):
    """The expected returns from equal monthly shipments, to the nearest unit."""
    by_age = np.round(size * np.diff(model.cdf(np.arange(shipments + 1)))).tolist()
    rows = [[None] * row + by_age[: shipments - row] for row in range(shipments)]
    return GAMMA_NEVADA([[size]] * shipments, rows)


@pytest.fixture
def p_values(monkeypatch):
    """Sets each model's Anderson-Darling and Kolmogorov-Smirnov p-values, and lists the models tested.

    A third p-value is that model's own with its ties broken.
    """

    def set_to(without_ties=0.0, **models):
        def check_fit(data, seed, family):
            tested.append(family.name)
            ad, ks, *untied = *models[family.name], without_ties
            return Check(*(FitTest(1, p, max(p, untied[0])) for p in (ad, ks)), "", "", 999)

        tested = []
        monkeypatch.setattr("gamma_xl.core.checks.cautions.claim.check_fit", check_fit)
        return tested

    return set_to


def test_the_table_has_the_reading_and_then_the_gravest_first():
    header, reading, *rows = GAMMA_CAUTIONS(TWO_LOTS, at_time=999, result="findings")
    assert header == ["Kind", "Gravity", "Text", "Cause"] and reading[:2] == ["reading", "note"]
    gravities = [gravity for _, gravity, _, _ in rows]
    assert list(dict.fromkeys(gravities)) == ["unsound", "caution", "note"] == list(Gravity)
    assert gravities == sorted(gravities, key=list(Gravity).index)
    assert all(text.startswith(cause) and type(kind) is str for kind, _, text, cause in rows)


def test_notes_leave_a_claim_sound():
    data = censored(quantiles(stats.gamma(3), 100), 2.0).cells()
    assert [gravity for gravity, _ in findings(data).values()] == ["note"] and verdict(data) == "sound"
    assert verdict(data, at_time=3) == "caution"


def test_ten_sentences_keep_the_gravest(monkeypatch):
    monkeypatch.setattr("gamma_xl.udfs.life.cautions.MOST_SENTENCES", 2)
    unused = [["Time", "Status", "Failure mode"], *([t, "F", "AB"[n % 2]] for n, t in enumerate(TWO_LOTS))]
    assert "pooled_modes" in findings(unused)
    [only] = cautions(unused)
    assert only.startswith("The gamma does not fit")


@pytest.mark.parametrize(
    ("ad", "ks", "without_ties", "expected"),
    [
        (0.051, 0.011, 0, "sound"),
        (0.05, 0.5, 0, "caution"),
        (0.5, 0.01, 0, "caution"),
        (0.011, 0.003, 0, "caution"),
        (0.01, 0.5, 0, "unsound"),
        (0.5, 0.002, 0, "unsound"),
        (0.009, 0.5, 0.02, "unsound"),
        (0.001, 0.5, 0.03, "caution"),
        (0.001, 0.5, 0.2, "sound"),
    ],
)
def test_the_levels_of_the_tests_of_fit(ad, ks, without_ties, expected, p_values):
    tested = p_values(without_ties, gamma=(ad, ks), weibull=(0.5, 0.5), lognormal=(0.5, 0.5))
    assert verdict(BEARINGS) == expected
    assert (set(tested) == {"gamma"}) == (expected == "sound")  # Good data are spared the other tests.


@pytest.mark.parametrize(
    ("weibull", "lognormal", "lead", "any_model"),
    [
        (0.5, 0.5, "lognormal", "sound"),  # It is the most likely for the bearings.
        (0.5, 0.04, "weibull", "sound"),
        (0.03, 0.001, "none", "caution"),
        (0.001, 0.001, "none", "unsound"),
    ],
)
def test_the_lead_passes_to_a_model_that_fits(weibull, lognormal, lead, any_model, p_values):
    p_values(gamma=(0.001, 0.5), weibull=(weibull, 0.5), lognormal=(lognormal, 0.5))
    assert headline(BEARINGS)["method"] == lead
    either = headline(BEARINGS, method="any_model")
    assert either["verdict"] == any_model
    for each in (either, headline(BEARINGS), headline(BEARINGS, method="weibull")):
        assert ("model that fits" in each["basis"]) == (lead != "none")


@pytest.mark.parametrize(
    ("p", "expected"), [(0.055, None), (0.045, "caution"), (0.011, "caution"), (0.009, "unsound")]
)
def test_a_given_shape_is_judged_by_its_corrected_likelihood_ratio(p, expected):
    """The shape is found from scipy's densities, with Bartlett's factor 1 + 11 / (6 n)."""
    times = quantiles(stats.gamma(3), 8)

    def loglik(shape):
        return stats.gamma.logpdf(times, shape, scale=times.mean() / shape).sum()

    best = stats.gamma.fit(times, floc=0)[0]
    deviance = stats.chi2.isf(p, 1) * (1 + 11 / 48)
    shape = optimize.brentq(lambda k: 2 * (loglik(best) - loglik(k)) - deviance, best, 100)
    assert findings(list(times), shape_prior=shape).get("shape_rejected", [None])[0] == expected


def test_a_rejected_shape_gives_way_to_the_datas_own():
    said = headline(BEARINGS, shape_prior=1)
    assert said["cause"].startswith("The data contradict the shape of 1")
    assert said["limit"] == GAMMA_TOL_LIMIT(BEARINGS, 0.9) and "own shape" in said["claim"]


def test_a_prior_that_the_data_contradict_gives_way_too():
    """The bearings' shape is 4, with a 95% interval of about 2 to 7. These priors put it at 20 and at 4."""
    said = headline(BEARINGS, shape_prior="gamma(100, 5)")
    assert said["verdict"] == "unsound" and said["cause"].startswith("The data contradict the prior gamma(")
    assert said["limit"] == GAMMA_TOL_LIMIT(BEARINGS, 0.9)
    assert list(findings(BEARINGS, shape_prior="gamma(100, 25)")) == ["prior_assumed"]


def test_a_weibull_leads_where_the_gamma_is_rejected():
    assert GAMMA_GOF(WEIBULL, "ad_p") <= 0.01 < 0.05 < GAMMA_GOF(WEIBULL, "ad_p", model="weibull")
    said, limit = headline(WEIBULL, time_unit="km"), GAMMA_TOL_LIMIT(WEIBULL, 0.9, method="weibull")
    assert (said["verdict"], said["method"], said["limit"]) == ("unsound", "weibull", limit)
    assert said["cause"].endswith("but a Weibull does.")
    assert re.fullmatch(rf"By the Weibull, .* at least 90% .* beyond {int(limit)} km\.", said["claim"])
    assert (verdict(WEIBULL, method="weibull"), verdict(WEIBULL, method="any_model")) == ("sound", "sound")
    assert headline(WEIBULL, method="lognormal")["cause"].startswith("The lognormal does not fit")


def test_a_model_whose_test_has_no_verdict_does_not_lead(p_values):
    p_values(gamma=(0.001, 0.5), weibull=(0.5, 0.5), lognormal=(0.001, 0.5, 0.5))
    assert headline(BEARINGS)["method"] == "weibull"


@pytest.mark.parametrize("p", [0.5, 0.001])
def test_a_rejected_rival_is_not_said_to_fit(p, p_values):
    p_values(gamma=(0.001, 0.5), weibull=(p, 0.5), lognormal=(0.001, 0.5))
    assert ("other_model_life" in as_asked(WEIBULL[4::8], coverage=0.999)) == (p > 0.05)


@pytest.mark.parametrize(("size", "is_named"), [(70, True), (120, False)])
def test_a_rival_must_be_within_2_of_the_best_aicc(size, is_named):
    """By scipy's fits."""
    lives = quantiles(stats.gamma(3), size)
    gamma, weibull = (law(*law.fit(lives, floc=0)) for law in (stats.gamma, stats.weibull_min))
    behind = 2 * (gamma.logpdf(lives) - weibull.logpdf(lives)).sum()
    assert behind < 4 and (behind < 2) == is_named and weibull.ppf(1e-4) < GAMMA_TOL_LIMIT(lives, 0.9999)
    assert ("other_model_life" in findings(lives, coverage=0.9999)) == is_named


def test_no_model_stands_in_where_the_rows_themselves_are_at_fault():
    claim, pooled = Claim(read_life_data(WEIBULL)), Finding(ReadingKind.POOLED_GROUPS, Gravity.UNSOUND, {})
    assert what_stands(claim, find_cautions(claim)).claim.method == "weibull"
    assert what_stands(claim, [*find_cautions(claim), pooled]) == (pooled, None)


def test_the_limit_without_a_model_ends_where_no_unit_was_watched():
    """Of 100 units 2 fail and the rest leave at 3. Those that enter at 10 do not bridge the gap."""
    data = sample([1, 2, 3, 11, 12], [1, 2, np.inf, 11, np.inf], [1, 1, 98, 1, 99], [0, 0, 0, 10, 10])
    shown = life_shown(read_life_data(data.cells()), 0.9, 0.95)
    assert shown == (2, pytest.approx(stats.beta.ppf(0.05, 98, 3)), 0)


def test_a_mission_that_ends_before_any_unit_was_watched():
    data = sample(quantiles(stats.gamma(30), 40), entry=[10] * 40).cells()
    assert "before_entry" in findings(data, at_time=9) and "before_entry" not in findings(data, at_time=11)


def test_a_known_shape_decides_what_lies_beyond_the_data():
    """For an exponential, the mean is the total time over the failures."""
    lives = quantiles(stats.gamma(3), 60)
    beyond = np.exp(-2 * (lives <= 2).sum() / np.minimum(lives, 2).sum())
    found = findings(censored(lives, 2.0).cells(), purpose="spares", cost_ratio=9, shape_prior=1)
    assert f"puts {beyond:.0%} of the lives" in found["mean_beyond"][1]


def test_rounding_is_not_measured_against_another_models_limit():
    lives = list(np.round(quantiles(stats.lognorm(0.9, scale=300), 900)))
    assert "rounded" not in findings(lives, method="any_model")


def test_a_far_likelier_model_is_named_though_the_test_passes(p_values):
    p_values(gamma=(0.5, 0.5))
    assert "A Weibull fits these data much better" in findings(WEIBULL)["other_model_better"][1]


def test_where_no_model_fits_the_limit_is_the_binomial_one():
    """With r of 80 failed, the share that survives is at least the 5% point of Beta(80 - r, r + 1)."""
    failed = max(r for r in range(1, 80) if stats.beta.ppf(0.05, 80 - r, r + 1) >= 0.9)
    said = headline(TWO_LOTS)
    assert said["cause"].endswith("nor does a Weibull or a lognormal.") and said["basis"] == ""
    assert (said["method"], said["limit"]) == ("none", sorted(TWO_LOTS)[failed - 1])
    assert "at least 90% of the units" in said["claim"]
    share = np.floor(1e4 * stats.beta.ppf(0.05, 79, 2)) / 100
    assert f"at least {share:g}% of the units" in headline(TWO_LOTS, coverage=0.999)["claim"]


def test_inspections_have_a_limit_without_a_model_unless_they_overlap():
    ends = np.ceil(np.array(TWO_LOTS * 3) / 10) * 10
    assert (ends <= 40).sum() == 9 and stats.beta.ppf(0.05, 231, 10) > 0.9
    assert headline(sample(ends - 10, ends).cells())["limit"] == 40
    overlapping = headline(sample(ends - 10, ends + np.resize([0, 5], 240)).cells())
    assert overlapping["claim"].startswith("These data set no limit") and overlapping["limit"] == ""


def test_a_limit_above_what_the_data_allow():
    lives = [*np.linspace(1, 5, 6), *quantiles(stats.gamma(20, scale=5), 1000)]
    table = GAMMA_EMPIRICAL(lives)
    upper = next(row[table[0].index("Upper limit (95%, one-sided)")] for row in table if row[0] == 5)
    assert GAMMA_REL_LCL(lives, 6) > upper == pytest.approx(stats.beta.ppf(0.95, 1001, 6))
    assert as_asked(lives, at_time=6)["above_data"] == "caution"
    assert "above_data" in as_asked(WEIBULL)  # A rejected model is searched at every age.
    assert "above_data" not in findings(BEARINGS, at_time=20)


def test_a_lognormal_that_undercuts_the_median():
    lives = list(quantiles(stats.lognorm(1.5), 40))
    assert GAMMA_TOL_LIMIT(lives, 0.4, 0.8) > np.exp(1.5 * stats.norm.ppf(0.6))
    assert findings(lives, coverage=0.4, confidence=0.8)["other_model_life"][1].startswith("A lognormal fits")


def test_the_oldest_unit_is_the_oldest_seen_working():
    data = sample([0, 10, 20, 30], [10, 20, 30, 90], [3, 8, 7, 4]).cells()
    assert "none is known to have passed 30." in findings(data, at_time=60)["time_beyond"][1]


def weibull_over_gamma(data, horizon):
    """The ratio of the failures that they expect, by scipy's distributions."""
    ages, counts = read_life_data(data).right
    gamma, weibull = (
        counts @ (1 - model.sf(ages + horizon) / model.sf(ages))
        for name, family in (("gamma", stats.gamma), ("weibull", stats.weibull_min))
        for model in [
            family(GAMMA_MLE(data, "shape", model=name), scale=GAMMA_MLE(data, "scale", model=name))
        ]
    )
    return weibull / gamma


@pytest.mark.parametrize(("horizon", "is_named"), [(4, False), (6, True)])
def test_a_rival_must_expect_a_tenth_more_failures(horizon, is_named):
    data = returns(stats.weibull_min(3, scale=38))
    assert (weibull_over_gamma(data, horizon) > 1.1) == is_named
    assert ("other_model_failures" in findings(data, purpose="forecast", horizon=horizon)) == is_named


def test_a_forecast_is_told_of_the_weibull_whatever_its_b10_does():
    data = returns(stats.weibull_min(3, scale=38))
    asked = {"purpose": "forecast", "at_time": 36, "horizon": 24}
    found = findings(data, **asked)
    assert list(found) == ["other_model_failures", "horizon_beyond"]
    ratio = weibull_over_gamma(data, 24)
    assert f"A Weibull fits about as well or better, and expects {ratio:.2g} times" in str(found)
    assert findings(data, method="any_model", **asked)["other_model_failures"][0] == "note"
    assert "other_model_failures" not in findings(data, method="weibull", **asked)
    assert findings(data, purpose="forecast", at_time=12, horizon=24) == {}
    # The page of release 0.2.0 leaves out every sentence that names the B10.
    assert any("Weibull" in each and "B10 " not in each for each in cautions(data, 0.9, 36))


def test_spares_are_told_what_rests_on_the_model_alone():
    data = censored(quantiles(stats.gamma(3, scale=100), 60), 300.0).cells()

    def kinds(**arguments):
        return set(findings(data, purpose="spares", **arguments)) - {"other_model_failures"}

    assert kinds(horizon=310) == kinds(horizon=50, ages=[[100], [250]]) == set()
    assert kinds(horizon=600) == kinds(horizon=50, ages="running") == {"horizon_beyond"}
    assert kinds(horizon=50, cost_ratio=20, at_time=301) == {"mean_beyond", "time_beyond"}
    chance = GAMMA_REPLACE_AGE(data, 2, 3, "chance_age_exists")
    assert f"is {chance:.0%}." in findings(data, purpose="spares", cost_ratio=1.5)["replacement_unsettled"][1]
    assert "replacement_unsettled" not in kinds(cost_ratio=1.05) | kinds(cost_ratio=1.5, shape_prior=3)


@pytest.mark.parametrize("method", ["weibull", "lognormal", "any_model"])
def test_whether_replacement_pays_is_judged_under_the_method(method):
    data = list(quantiles(stats.weibull_min(1.15), 20))
    chance = GAMMA_REPLACE_AGE(data, 1, 100, "chance_age_exists", method=method)
    found = findings(data, purpose="spares", cost_ratio=100, method=method, at_time=0.1)
    assert f"is {chance:.0%}." in found["replacement_unsettled"][1]


@pytest.mark.parametrize("method", ["posterior", "weibull", "lognormal", "any_model"])
@pytest.mark.parametrize("purpose", Purpose)
@pytest.mark.parametrize(("failed", "kind"), [([], "no_failures"), ([[5, "F", 1]], "one_failure")])
def test_too_few_failures_are_a_finding_and_no_refusal(failed, kind, purpose, method):
    data = [["Time", "Status", "Count"], *failed, [5, "S", 20]]
    asked = {"purpose": purpose, "method": method, "horizon": 9, "cost_ratio": 4}
    assert findings(data, **asked)[kind][0] == headline(data, **asked)["verdict"] == "caution"


@pytest.mark.parametrize(("unseen", "expected"), [(0.15, set()), (0.25, {"mean_beyond"})])
def test_a_comparison_is_told_when_the_mean_is_extrapolated(unseen, expected):
    data = censored(quantiles(stats.gamma(3), 60), stats.gamma.isf(unseen, 3)).cells()
    assert set(findings(data, purpose="comparison")) == expected


def test_advice_names_what_its_reader_can_change():
    few = [10, 14, 25]
    assert cautions(few)[0].endswith("give it.")
    assert findings(few)["very_few_failures"][1].endswith("enter it as Known shape.")
    assert "shape" not in findings(few, purpose="comparison")["very_few_failures"][1]


def test_a_refusal_in_each_form():
    assert verdict(BEARINGS, coverage=2) == "#NUM! coverage must be between 0 and 1, got 2"
    assert dict(GAMMA_CAUTIONS(BEARINGS, 2, result="refusal"))["problem"].startswith("coverage must be")
    assert dict(GAMMA_CAUTIONS(BEARINGS, result="refusal"))["problem"] == ""
    assert headline([["Time", "Status"], [5, "S"]])["claim"].startswith("No result: no unit failed")


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(ALL_KINDS)))
def test_hard_samples_get_whole_sentences_for_every_purpose(seed, kind):
    data = hard_sample(seed, kind)
    time, method = float(data.lower.mean()), ("posterior", "weibull", "any_model", "lognormal")[seed % 4]
    asked = {"at_time": time, "method": method, "horizon": time, "cost_ratio": 3, "ages": "running"}
    texts = [text for each in Purpose for _, text in findings(data.cells(), purpose=each, **asked).values()]
    said = headline(data.cells(), **asked)
    for text in [*texts, *filter(None, (said["cause"], said["claim"], said["basis"]))]:
        assert text.endswith(".") and not re.search(
            r"\.\.\.|\b(nan|inf|Infinity|None)\b|[{}]|[\d,]{23}", text
        )


def test_a_page_has_no_thousands_separator_but_in_the_users_words():
    data = [["Life (1,000 cycles)"], *([life] for life in quantiles(stats.gamma(4, scale=20_000), 23))]
    assert "500,000" in str(cautions(data, 0.9, 5e5))
    assert "500000" in findings(data, at_time=500_000)["time_beyond"][1]
    assert re.search(r"beyond \d{5}\.", headline(data)["claim"])
    assert '"Life (1,000 cycles)"' in GAMMA_CAUTIONS(data, result="findings")[1][2]


def test_a_kind_has_one_meaning():
    assert not {kind.value for kind in Kind} & {kind.value for kind in ReadingKind}


@pytest.mark.parametrize(
    ("form", "value", "text"),
    [
        (numbers.reliability, 0.90185, "90.18%"),
        (numbers.reliability, 0.9, "90%"),
        (numbers.reliability, 0.99999987654, "99.999987%"),
        (numbers.reliability, 1.0, "99.9999999%"),
        (numbers.lower_limit, 18374.979, "18,300"),
        (numbers.lower_limit, 1.239e43, "1.23e+43"),
        (numbers.age, 18374.979, "18,375"),
        (numbers.age, 12345678.0, "12,345,678"),
    ],
)
def test_numbers_have_sensible_digits(form, value, text):
    assert form(value) == text
