"""GAMMA_EMPIRICAL and the plot made from it, against closed forms and calculations made unit by unit."""

import numpy as np
import pytest
from scipy import optimize, stats

from gamma_xl.core.checks.empirical import turnbull
from gamma_xl.udfs import GAMMA_EMPIRICAL, GAMMA_MLE, GAMMA_PROBPLOT
from gamma_xl.udfs.life import empirical as _empirical
from tests.core.checks.samples import ALL_KINDS, censored, hard_sample, refusal, sample

INF = np.inf


def at(data, times, start_age=0):
    result = GAMMA_EMPIRICAL(data.cells(), [list(times)], start_age)
    return result[0] if isinstance(result, list) else [result]


def product_limit(data, time, start_age=0.0):
    lower, upper, _, entry = data.expanded()
    failure_times = np.unique(upper[(upper > start_age) & (upper <= time)])
    return np.prod([1 - (upper == t).sum() / ((entry < t) & (t <= lower)).sum() for t in failure_times])


def late_entries(seed, size=80):
    """Whole-number times, so that entries, failures and suspensions tie."""
    random = np.random.default_rng(seed)
    entry = random.integers(0, 8, size) * (np.arange(size) > 15)
    exits = entry + random.integers(1, 15, size)
    return sample(exits, np.where(random.random(size) < 0.6, exits, INF), entry=entry)


def overlapping(seed, size, truncated):
    random = np.random.default_rng(seed)
    lower = random.integers(0, 12, size).astype(float)
    upper = lower + random.choice([0, 1, 2, 5, INF], size)
    upper[upper == 0] = 1
    entry = np.floor(lower * random.random(size)) * (random.random(size) < 0.5) * truncated
    return sample(lower, upper, random.integers(1, 4, size), entry)


def test_kaplan_meier_is_scipys():
    random = np.random.default_rng(1)
    data = censored(np.ceil(random.gamma(2, 5, 60)), np.ceil(random.uniform(0, 25, 60)))
    expected = stats.ecdf(stats.CensoredData.right_censored(data.lower, data.upper == INF)).sf
    times = np.arange(0, data.lower.max(), 0.5)
    assert at(data, times) == pytest.approx(expected.evaluate(times), abs=1e-14)


@pytest.mark.parametrize("start_age", [0, 4, 4.5])
@pytest.mark.parametrize("seed", range(3))
def test_a_unit_is_at_risk_after_its_entry_and_until_its_exit(seed, start_age):
    data, times = late_entries(seed), range(1, 16)
    assert at(data, times, start_age) == pytest.approx([product_limit(data, t, start_age) for t in times])


def test_the_table_of_a_small_sample():
    header, *body = GAMMA_EMPIRICAL(sample([2, 3, 5, 9], [2, INF, 5, INF], [1, 1, 2, 1]).cells())
    assert header[:3] == ["Time", "Reliability (Kaplan-Meier)", "Lower limit (95%, one-sided)"]
    assert [row[:2] + row[4:] for row in body] == [
        [0, 1, "", "", "", ""],
        [2, pytest.approx(4 / 5), 5, 1, "", ""],
        [5, pytest.approx(4 / 15), 3, 2, "", ""],
        [9, pytest.approx(4 / 15), 1, 0, "", ""],
    ]


@pytest.mark.parametrize("running", [0, 7, 10**9])
def test_limits_are_the_exact_binomial_ones_when_no_unit_leaves_early(running):
    data = sample([1, 2, 3, 4], [1, 2, 3, INF], [1, 3, 2, running])
    n = 6 + running
    for row, failed in zip(GAMMA_EMPIRICAL(data.cells(), None, 0, 0.9)[2:], (1, 4, 6, 6), strict=False):
        exact = stats.binomtest(n - failed, n).proportion_ci(0.8)
        assert row[2:4] == pytest.approx([exact.low, exact.high], abs=2e-12)


def test_no_failures_give_the_success_run_limit():
    *_, last = GAMMA_EMPIRICAL(sample([50], [INF], [29]).cells())
    assert last[:4] == [50, 1, pytest.approx(0.05 ** (1 / 29)), 1]


def test_rounding_noise_is_not_a_later_time():
    data = sample([0.1, 0.1 * 3, 0.3], [0.1, 0.1 * 3, INF], [1, 1, 98])
    assert at(data, [0.3, 0.1 * 3]) == pytest.approx([0.98, 0.98])


def test_a_common_schedule_gives_the_life_table():
    data = sample([0, 1, 2, 1, 2, 3], [1, 2, 3, INF, INF, INF], [5, 9, 4, 45, 21, 16])
    assert at(data, [1, 2, 3]) == pytest.approx(np.cumprod([95 / 100, 41 / 50, 16 / 20]), rel=1e-12)
    header, _, first, *_ = GAMMA_EMPIRICAL(data.cells())
    assert (header[1], first[2:7]) == ("Reliability (Turnbull)", ["", "", "", "", 0])


def test_one_inspection_a_unit_gives_isotonic_regression():
    random = np.random.default_rng(2)
    visits = np.sort(random.uniform(0, 6, 500))
    failed = random.gamma(2, 1, 500) < visits
    data = sample(np.where(failed, 0, visits), np.where(failed, visits, INF))
    assert at(data, visits) == pytest.approx(1 - optimize.isotonic_regression(failed).x, abs=1e-9)


@pytest.mark.parametrize("truncated", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_no_distribution_is_more_likely_than_turnbulls(seed, truncated):
    """The conditions for a maximum over masses at every half unit of time, from each row's probability."""
    data = overlapping(seed, (8, 40, 300)[seed % 3], truncated)
    data = sample(*(np.append(column, new) for column, new in zip(data, (13, INF, 1, 0), strict=True)))
    times, reliabilities = np.array([row[:2] for row in GAMMA_EMPIRICAL(data.cells())[1:]]).T
    points = np.arange(0.5, 20, 0.5)
    masses = -np.diff(np.append(1, reliabilities[np.searchsorted(times, points, "right") - 1]))
    masses[-1] += 1 - masses.sum()
    lower, upper, entry = (column[:, None] for column in (data.lower, data.upper, data.entry))
    allowed, seen = ((points > lower) & (points <= upper)) | (points == upper), points > entry
    gains, losses = ((data.counts / (rows @ masses)) @ rows for rows in (allowed, seen))
    assert (gains / losses).max() < 1 + 1e-9


def test_one_failure_among_a_billion_keeps_its_step():
    data = sample([0, 2, 3, 1.5, 4], [1, 2, 3, 3.5, INF], [1e9, 1, 2, 3, 1e9])
    first, second, third = at(data, [1, 2, 3])
    # The three inspected units are shared 1 : 2 between the exact times.
    assert [first - second, second - third] == pytest.approx([1e-9, 2e-9], rel=1e-4)


def test_a_maximum_that_is_not_reached_is_refused(monkeypatch):
    monkeypatch.setattr(turnbull, "_MOST_ROUNDS", 2)
    assert "could not be verified" in refusal(GAMMA_EMPIRICAL(overlapping(99, 300, False).cells()))


def test_what_the_data_do_not_show_is_refused():
    data = sample([0, 4, 10], [2, 6, INF])
    inside, between, beyond = at(data, [5, 3, 11])
    assert "from 0.6667 to 0.3333 between 4 and 6" in refusal(inside)
    assert between == pytest.approx(2 / 3)
    assert "beyond 10" in refusal(beyond)
    assert at(sample([1, 2]), [99]) == [0]
    assert "start at 4 or 6" in refusal(GAMMA_EMPIRICAL(data.cells(), 6, 5))
    assert GAMMA_EMPIRICAL(data.cells(), 6, 4) == pytest.approx(1 / 2)
    assert "beyond age 10" in refusal(GAMMA_EMPIRICAL(data.cells(), None, 10))


def test_a_fall_that_could_lie_on_either_side_of_an_entry_is_not_placed():
    data = sample([0, 20, 4], [10, INF, INF], entry=[0, 0, 3])
    assert "between 0 and 10" in refusal(at(data, [3])[0])
    assert at(data, [10]) == pytest.approx([1 / 2])


def with_early_unit(exit_time, upper):
    lives = 10 + np.arange(1.0, 21)
    return sample([exit_time, *lives], [upper, *lives], entry=[1, *[10] * 20])


def notes(data, start_age=0):
    return " ".join(row[7] for row in GAMMA_EMPIRICAL(data.cells(), None, start_age)[1:])


def test_a_risk_set_emptied_by_a_failure_is_noted_with_its_cure():
    data = with_early_unit(5, 5)
    assert at(data, [4, 15]) == [1, 0]
    assert "had failed by 5" in notes(data) and "Try start_age 10." in notes(data)
    assert at(data, [15], 10) == pytest.approx([0.75])
    assert notes(data, 10).strip() == "The curve is for units that have reached age 10."


def test_ages_that_nobody_watched_are_not_passed_over():
    data = with_early_unit(5, INF)
    before, after = at(data, [5, 15])
    assert before == 1 and "start_age of 10" in refusal(after)
    assert "just after age 5" in notes(data)


def test_a_step_that_rests_on_two_units_is_noted():
    data = sample([5, 12, 20], [5, INF, INF], [1, 1, 50], [0, 0, 10])
    assert "Very few units were watched at age 5" in notes(data)
    assert notes(late_entries(1)).strip() == ""


def test_a_long_table_is_thinned_and_says_so(monkeypatch):
    monkeypatch.setattr(_empirical, "MOST_STEPS", 5)
    header, *body = GAMMA_EMPIRICAL(list(range(1, 101)))
    assert (header[0], [row[0] for row in body]) == ("Time (thinned from 101 rows)", [0, 25, 50, 75, 100])


@pytest.mark.parametrize("kind", ALL_KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_the_unit_of_time_changes_no_reliability(seed, kind):
    data = hard_sample(seed, kind)
    one, other = ([row[1] for row in GAMMA_EMPIRICAL(data.in_unit(unit).cells())[1:]] for unit in (1, 3e7))
    assert other == pytest.approx(one, abs=1e-9)
    assert one == sorted(one, reverse=True)


@pytest.mark.parametrize("shape", [None, 0.7])
def test_plot_of_inspections_is_at_their_right_ends_without_0_and_1(shape):
    data = sample([1, 2, 4, 8], [2, 4, 8, 16], [2, 5, 9, 4])
    fixed = {} if shape is None else {"fa": shape}
    lower, upper, _, _ = data.expanded()
    k, _, scale = stats.gamma.fit(
        stats.CensoredData(interval=np.column_stack((lower, upper))), floc=0, **fixed
    )
    times, failed = np.array([2, 4, 8]), np.array([2, 7, 16]) / 20
    quantiles = stats.gamma.ppf(failed, k)
    header, *body = GAMMA_PROBPLOT(data.cells(), shape)
    expected = quantiles, times, scale * quantiles, failed, stats.gamma.cdf(times / scale, k)
    np.testing.assert_allclose(body, np.column_stack(expected), rtol=1e-3)
    assert header[3] == "Probability (Turnbull)"
    assert GAMMA_PROBPLOT(data.cells(), shape, 5)[1:] == body + body[-1:] * 2
    assert GAMMA_PROBPLOT(data.cells(), shape, 2)[0][1] == "Time (2 of 3 steps)"


def test_plot_of_late_entries_starts_from_the_fit():
    """F(a) + R(a) times the conditional estimate, where the early failure alone would have given 1."""
    data = with_early_unit(5, 5)
    shape, scale = (GAMMA_MLE(data.cells(), name) for name in ("shape", "scale"))
    _, times, _, failed, _ = np.array(GAMMA_PROBPLOT(data.cells())[1:]).T
    assert times.tolist() == list(range(11, 30))
    assert failed == pytest.approx(1 - stats.gamma.sf(10 / scale, shape) * (30 - times) / 20)


def test_a_plot_with_no_point_is_refused():
    assert "no unit is known to have worked" in refusal(GAMMA_PROBPLOT(sample([0, 0], [3, 5]).cells(), 2))
    assert "needs a time by which" in refusal(GAMMA_PROBPLOT(sample([1, 2], [3, 5]).cells(), 2))


@pytest.mark.parametrize(("entry", "expected"), [([5, 0, 0, 2, 0], 4 / 5), ([0, 5, 0, 2, 0], 3 / 4)])
def test_of_the_units_that_enter_at_a_failure_only_the_one_that_failed_is_at_risk(entry, expected):
    data = sample([5, 8, 9, 12, 15], [5, INF, 9, 12, 15], entry=entry)
    assert at(data, [5])[0] == pytest.approx(expected)
