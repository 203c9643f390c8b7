"""The formulas that serve the pages: a triangle against its fit, the unit of time, and any refusal."""

import numpy as np
import pytest
from scipy import stats

from gamma_xl import udfs

PERIODS = 12
AGES = np.arange(PERIODS) - np.arange(PERIODS)[:, None]
SHIPPED = [[2000]] * PERIODS


def triangle(random, scale=40):
    """Of gamma lives with shape 2."""
    chances = np.diff(stats.gamma.cdf(np.arange(PERIODS + 1), 2, scale=scale))
    rows = (random.multinomial(2000, [*chances[: PERIODS - row], 0])[:-1] for row in range(PERIODS))
    return [[None] * row + counts.tolist() for row, counts in enumerate(rows)]


def test_fitted_returns_and_pearsons_test_against_scipy():
    returns = triangle(np.random.default_rng(1))
    data = udfs.GAMMA_NEVADA(SHIPPED, returns)
    life = stats.gamma(udfs.GAMMA_MLE(data, "shape"), scale=udfs.GAMMA_MLE(data, "scale"))
    seen, due = np.nan_to_num(np.array(returns, float)), 2000 * (life.cdf(AGES + 1) - life.cdf(AGES))
    fitted = udfs.GAMMA_NEVADA_FIT(SHIPPED, returns, result="fitted")
    assert np.array([[cell or 0 for cell in row] for row in fitted]) == pytest.approx(due)
    large, found = due >= 2, dict(udfs.GAMMA_NEVADA_FIT(SHIPPED, returns))
    statistic = ((seen - due)[large] ** 2 / due[large]).sum()
    assert (found["pearson"], found["pearson_cells"]) == pytest.approx((statistic, large.sum()))
    assert found["pearson_p"] == pytest.approx(stats.chi2.sf(statistic, large.sum() - 2))
    headings, *rows = udfs.GAMMA_NEVADA_FIT(SHIPPED, returns, result="totals")
    totals = dict(zip(headings, np.transpose(rows), strict=True))
    assert totals["Period"].tolist() == list(range(2, PERIODS + 2))
    for kind, cells in (("Observed", seen), ("Fitted", due)):
        assert totals[f"{kind} by shipment"] == pytest.approx(cells.sum(axis=1))
        assert totals[f"{kind} by period"] == pytest.approx(cells.sum(axis=0))
        assert totals[f"{kind} by age"] == pytest.approx([cells.trace(age) for age in range(PERIODS)])


@pytest.mark.parametrize(
    ("by", "number", "cells"), [("shipment", 3, np.s_[2, :]), ("period", 9, np.s_[:, 7])]
)
def test_the_worst_total_is_named(by, number, cells):
    returns = np.array(triangle(np.random.default_rng(2)), float)
    returns[cells] *= 3
    found = dict(udfs.GAMMA_NEVADA_FIT(SHIPPED, np.where(np.isnan(returns), None, returns).tolist()))
    assert (found["verdict"], found["worst_by"], found["worst_number"]) == ("disagree", by, number)
    seen, due = found["worst_observed"], found["worst_fitted"]
    deviance = 2 * (stats.poisson.logpmf(seen, seen) - stats.poisson.logpmf(seen, due))
    assert seen == np.nansum(returns[cells])
    assert found["worst_p"] == pytest.approx(3 * PERIODS * stats.chi2.sf(deviance, 1), rel=1e-6, abs=0)


@pytest.mark.parametrize("scale", [40, 200])
def test_a_true_model_seldom_disagrees(scale):
    """Two tests at 1% allow 3 of 150 on average."""
    random = np.random.default_rng(3)
    tables = (udfs.GAMMA_NEVADA_FIT(SHIPPED, triangle(random, scale)) for _ in range(150))
    verdicts = [dict(table)["verdict"] for table in tables]
    assert verdicts.count("agree") >= 144


def test_small_cells_leave_only_the_totals_to_test():
    found = dict(udfs.GAMMA_NEVADA_FIT([[50], [50], [50]], [[1, 0, 1], [None, 0, 1], [None, None, 1]]))
    assert found["verdict"] == "agree" and "too small" in found["pearson_p"]


@pytest.mark.parametrize(
    ("given", "unit"),
    [
        ([["Time (h)"], [1], [2]], "hours"),
        ([["Part", "Cycles to failure"], ["a", 1], ["b", 2]], "cycles"),
        ([["Time (approx)"], [1], [2]], ""),
        ([[1], [2]], ""),
        ("Stunden", "hours"),
        ([["km"]], "kilometres"),
        ("million revolutions", "million revolutions"),
        ("flights", ""),
    ],
)
def test_the_unit(given, unit):
    assert udfs.GAMMA_UNIT(given) == unit


def test_any_formula_with_a_result_gives_its_refusal_in_parts():
    running = [["Time", "Status"], [5, "S"], [9, "S"]]
    parts = dict(udfs.GAMMA_MLE(running, "Refusal"))
    assert parts["problem"] in udfs.GAMMA_MLE(running, "shape") and "GAMMA_" not in parts["advice"]
    assert dict(udfs.GAMMA_GOF([["Time"], [5], ["soon"], [7]], "refusal"))["row"] == 3
    assert not any(dict(udfs.GAMMA_STATS(2, 3, "refusal")).values())
