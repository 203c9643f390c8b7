"""The decisions' tables quote the study, and the study still runs."""

import re

from benchmarks.decisions import STUDY
from benchmarks.harness.samples import StudyCell
from gamma_xl.udfs import GAMMA_REMAINING, GAMMA_SPARES, GAMMA_VERSUS
from gamma_xl.udfs.achieved import Figure
from tests.core.decisions.support import FIELD, labelled
from tests.core.decisions.test_models import TRIANGLE
from tests.core.examples import BEARINGS, TRUNCATED
from tests.core.oracle import Sample


def test_the_study_scores_every_bound():
    topics = {(limit, "posterior") for limit in ("forecast", "spares", "remaining", "versus")}
    rates = STUDY.measure(StudyCell("warranty", 120, 30, 3.0), 4, 1, topics)
    assert {rate.topic for rate in rates} == topics
    assert all(0.5 < rate.achieved < 1.001 for rate in rates if rate.limit == "spares")


def achieved(table):
    return labelled(table)["achieved"][0]


def test_a_table_says_where_its_plan_falls_short(monkeypatch):
    made_up = [
        Figure("versus", "posterior", "gamma", "complete", 5, "", 0.5, 0.99),
        Figure("versus", "posterior", "gamma", "complete", 10, "", 0.94, 0.96),
        Figure("versus", "posterior", "gamma", "random", 5, "", 0.91, 0.97),
        Figure("test", "posterior", "gamma", "complete", 10, "", 0.045, 0.055),
        Figure("test", "posterior", "gamma", "random", 5, "", 0.05, 0.08),
    ]
    monkeypatch.setattr(
        "gamma_xl.udfs.achieved._of_topic", lambda *topic: [x for x in made_up if x[:2] == topic]
    )
    sound, short = (achieved(GAMMA_VERSUS(BEARINGS, b)) for b in (BEARINGS, FIELD.rows()))
    assert "94% to 96%" in sound and "4.5% to 5.5%" in sound and "can" not in sound
    assert "50% to 99%" in short and "can fall short" in short and "can be too small" in short


def test_any_model_quotes_all_three_lives_and_no_cost():
    said = achieved(GAMMA_REMAINING(TRIANGLE, 1, method="any_model"))
    assert re.fullmatch(r"9\d% to 100% for a stated 95%, if lives are gamma or Weibull or lognormal", said)


def test_a_table_claims_nothing_that_was_not_measured():
    assert "fewer than 5 failures" in achieved(GAMMA_REMAINING([3, 5, 9], 1))
    assert "not measured" in achieved(GAMMA_REMAINING(TRUNCATED.rows(), 1, method="any_model"))
    assert "not measured" in achieved(GAMMA_SPARES(BEARINGS, 100, ages=[10, 20]))
    few_returns = Sample.of([], [(3, 500)], [(0, 1, 2), (1, 2, 2), (2, 3, 3)]).rows()
    assert "not measured" in achieved(GAMMA_REMAINING(few_returns, 1, method="any_model"))
    assert "shape_prior" in achieved(GAMMA_SPARES(BEARINGS, 100, shape_prior=4))
