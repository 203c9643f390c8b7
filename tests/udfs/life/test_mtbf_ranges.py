"""GAMMA_MTBF_LCL with failures and times by site."""

import pytest
from scipy.stats import chi2

from gamma_xl.udfs import GAMMA_MTBF_LCL

FAILURES, HOURS = [5, 0, 14], [9000, 1500, 12000]


@pytest.mark.parametrize(
    ("failures", "hours"),
    [
        (FAILURES, HOURS),
        ([["Failures"], *zip(FAILURES), [None]], [["Hours"], *zip(HOURS), [""]]),
        ([5, None, "0", 14], [9000, None, 1500, "12000"]),
    ],
)
def test_ranges_give_the_chi_square_bound_on_their_totals(failures, hours):
    assert GAMMA_MTBF_LCL(failures, hours) == pytest.approx(2 * 22_500 / chi2.ppf(0.95, 2 * 19 + 2))


@pytest.mark.parametrize(
    ("failures", "hours", "said"),
    [
        ([[5], [None], [14]], HOURS, "failures row 2 must be a number, got a blank"),
        (FAILURES, [[9000], [1500], [None]], "test_time row 3 must be a number"),
        (HOURS, [5, 0.5, -1], "must be 0 or more"),
        (FAILURES, 22_500, "same size"),
        (19, HOURS, "same size"),
        ([*FAILURES, 19], [*HOURS, 22_500], "total of the others"),
        ([None, None], [None, None], "empty"),
    ],
)
def test_no_site_is_lost_or_counted_twice(failures, hours, said):
    assert said in GAMMA_MTBF_LCL(failures, hours)
