"""Limits on the failure rate and the residual life after two failures, when the shape may be almost anything.

The expected values come from a plain grid of scipy's distributions of log time.
"""

import numpy as np
import pytest
from scipy import special, stats

from gamma_xl.udfs import GAMMA_FAILURE_RATE, GAMMA_REMAINING

FAILURES, UNITS, AGE = np.array([0.02, 1.0]), 30, 3.0
ROWS = [["Time", "Status", "Count"], *([time, "F", 1] for time in FAILURES), [1.0, "S", UNITS - 2]]
"""A test stopped at its second failure, which needs no guard."""


def on_a_grid(model):
    """Posterior weights over the shape and the share failed by time 1, and the law of log time at each."""
    k = np.exp(np.linspace(-13, 3, 641))[:, None]
    logit = np.linspace(-12, 1, 301)
    standard, scale = {
        "posterior": (stats.loggamma(k), 1),
        "weibull": (stats.gumbel_l(), 1 / k),
        "lognormal": (stats.norm(), 1 / k),
    }[model]
    z = standard.ppf(special.expit(logit))

    def log_density(time):
        return standard.logpdf(z + np.log(time) / scale) - np.log(scale)

    # The priors are flat in the location, so each point has the weight of the locations that it stands for.
    prior = k * np.sqrt(special.polygamma(1, k) - 1 / k) if model == "posterior" else 1
    width = special.log_expit(logit) + special.log_expit(-logit) - log_density(1)
    height = sum(map(log_density, FAILURES)) + (UNITS - 2) * special.log_expit(-logit) + width
    weights = prior * np.exp(height - height.max())
    return weights / weights.sum(), standard, z + np.log(AGE) / scale, scale


@pytest.mark.parametrize("model", ["posterior", "weibull", "lognormal"])
@np.errstate(all="ignore")
def test_the_failure_rate(model):
    weights, standard, z, scale = on_a_grid(model)
    rate = np.exp(standard.logpdf(z) - standard.logsf(z)) / scale / AGE
    [[_, *limits]] = GAMMA_FAILURE_RATE(ROWS, AGE, method=model)
    assert [weights[rate < each].sum() for each in limits] == pytest.approx([0.05, 0.95], abs=5e-4)


@np.errstate(all="ignore")
def test_the_lognormals_residual_life():
    weights, _, z, sigma = on_a_grid("lognormal")
    life = AGE * np.expm1(sigma**2 / 2 - sigma * z + special.log_ndtr(sigma - z) - special.log_ndtr(-z))
    limit = GAMMA_REMAINING(ROWS, AGE, "lower", 0.95, None, "lognormal")
    assert weights[life < limit].sum() == pytest.approx(0.05, abs=5e-4)
