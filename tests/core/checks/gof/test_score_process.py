"""The tests of fit for inspected and truncated data, against Pearson's test and by simulation."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.fit_tests import REJECTED, STUDY
from benchmarks.harness.samples import StudyCell
from gamma_xl.udfs import GAMMA_GOF, GAMMA_MLE, GAMMA_NEVADA
from tests.core.checks.samples import labelled, refusal, sample

INF = np.inf


def fitted_cdf(data, times):
    return stats.gamma.cdf(times, GAMMA_MLE(data.cells(), "shape"), scale=GAMMA_MLE(data.cells(), "scale"))


def assert_agrees_with_pearson(data, statistic):
    """With one degree of freedom left, every test is the same test. 1,999 replicates leave 0.01 of error."""
    expected = stats.chi2.sf(statistic, 1)
    assert 0.03 < expected < 0.5
    assert [GAMMA_GOF(data.cells(), name) for name in ("ad_p", "ks_p")] == pytest.approx(
        [expected] * 2, abs=0.025
    )


def test_three_inspections_agree_with_pearson():
    counts = np.array([200, 330, 215, 255])
    data = sample([0, 1, 2, 3], [1, 2, 3, INF], counts)
    expected = 1000 * np.diff(fitted_cdf(data, [0, 1, 2, 3, INF]))
    assert_agrees_with_pearson(data, ((counts - expected) ** 2 / expected).sum())


def test_three_lots_inspected_once_agree_with_pearson():
    failed = np.array([80, 215, 290])
    data = sample([0, 0, 0, 1, 2, 3], [1, 2, 3, INF, INF, INF], [*failed, *(400 - failed)])
    p = fitted_cdf(data, [1, 2, 3])
    assert_agrees_with_pearson(data, ((failed - 400 * p) ** 2 / (400 * p * (1 - p))).sum())


def test_inspections_with_late_entry_agree_with_pearson():
    at_risk, failed = np.array([300, 740, 490]), np.array([60, 250, 170])
    data = sample([0, 1, 2, 3, 3], [1, 2, 3, INF, INF], [*failed, 240, 80], [0, 1, 1, 0, 1])
    p = -np.expm1(np.diff(np.log1p(-fitted_cdf(data, [0, 1, 2, 3]))))
    assert_agrees_with_pearson(data, ((failed - at_risk * p) ** 2 / (at_risk * p * (1 - p))).sum())


@pytest.mark.parametrize(
    "name", ["30% non-detects", "Truncated, all fail", "4 inspections, each unit its own"]
)
def test_true_models_are_seldom_rejected_and_wrong_ones_mostly(name):
    small = next(each.cell for each in STUDY.experiments() if each.cell.plan == name)
    wrong = StudyCell(name, 2000, 0, 1.0, "lognormal")
    assert max(rate.achieved for rate in STUDY.measure(small, 120, 1, REJECTED)) < 0.12
    assert min(rate.achieved for rate in STUDY.measure(wrong, 8, 1, REJECTED)) > 0.7


def test_a_warranty_table_with_a_bad_month_is_rejected_in_the_released_table():
    returns = [[10, 20, 12, 90], [None, 11, 22, 10], [None, None, 9, 21], [None, None, None, 10]]
    table = GAMMA_GOF(GAMMA_NEVADA([[2000]] * 4, returns))
    assert np.shape(table) == (7, 4)
    rows = labelled(table)
    assert rows["Anderson-Darling"][1:] == rows["Kolmogorov-Smirnov"][1:] == [1 / 2000, "gamma rejected"]
    assert rows["Censoring"][0] == "inspected"


def test_rounding_alone_does_not_reject_truncated_data():
    lives = np.ceil(3 + np.random.default_rng(1).exponential(2, 2000))
    assert "tied" in refusal(GAMMA_GOF(sample(lives, entry=np.tile([0, 3], 1000)).cells(), "ad_p"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (sample([0, 1, 2], [1, 2, INF], [20, 30, 50]), "three or more ages"),
        (sample([0, 0, 1, 2], [1, 2, INF, INF], [10, 30, 40, 20]), "three or more ages"),
        (sample([0, 1, 2, 3], [1, 2, 3, INF], [1, 2, 1, 50]), "at least 5 failures"),
        (sample([1, 2], [INF, INF], entry=[0, 1]), "needs failures"),
    ],
)
def test_what_cannot_be_tested_is_refused(data, cause):
    assert cause in refusal(GAMMA_GOF(data.cells()))
