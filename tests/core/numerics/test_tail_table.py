import numpy as np
import pytest
from scipy import stats

from gamma_xl.core.numerics import tail_table


@pytest.mark.parametrize(("least", "most", "error"), [(0.05, 0.5, 1e-3), (0.5, 1e5, 3e-4), (1e6, 1e9, 0.03)])
@pytest.mark.parametrize("reach", [4, 20])
def test_the_table_agrees_with_scipy_within_it_and_beyond(least, most, error, reach):
    random = np.random.default_rng(1)
    k = np.exp(random.uniform(np.log(least), np.log(most), 300))
    logit = random.uniform(-reach, reach, (10, 300)) * (1.5 if most < 1e6 else 0.4)
    p, q = 1 / (1 + np.exp(-logit)), 1 / (1 + np.exp(logit))
    x = np.where(logit < 0, stats.gamma.ppf(p, k), stats.gamma.isf(q, k))
    with np.errstate(all="ignore"):
        ours = tail_table.logit_p(k, np.log(x / k), x / k - 1)
    assert ours == pytest.approx(logit, abs=error)
    assert tail_table.p_and_log_q(logit)[1] == pytest.approx(-np.logaddexp(0, logit), rel=1e-12)


def test_a_failed_fit_spoils_only_its_own_tails():
    """At shape 1 and the mean, P / Q is e - 1."""
    with np.errstate(all="ignore"):
        logits = tail_table.logit_p(np.array([np.nan, 1, 1]), *[np.array([0, np.nan, 0])] * 2)
    assert logits == pytest.approx([np.nan, np.nan, np.log(np.e - 1)], abs=1e-4, nan_ok=True)
