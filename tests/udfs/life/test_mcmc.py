"""GAMMA_MCMC as a sheet sees it: layout, keywords, errors, seeds and caches."""

import numpy as np
import pytest

from gamma_xl.core.mcmc.diagnostics import convergence
from gamma_xl.core.mcmc.run import run
from gamma_xl.data import rows
from gamma_xl.udfs import GAMMA_MCMC
from gamma_xl.udfs.spread import MAX_RESULT_ROWS

DATA = rows("ball_bearings")
STATISTICS = ["mean", "median", "sd", "lower", "upper", "mcse"]


def labelled(**arguments):
    return {row[0]: row[1:] for row in GAMMA_MCMC(DATA, **arguments)}


def test_every_keyword_is_its_cell_of_the_table_and_all_share_one_run():
    given = {"shape_prior": [["gamma", 2, 0.5]], "seed": 77, "confidence": "90%"}
    runs = run.cache_info().misses
    table = labelled(**given)
    assert table["Posterior"] == ["Mean", "Median", "SD", "Lower 90%", "Upper 90%", "MCSE", "MAP"]
    for name in ("shape", "rate", "scale", "mean"):
        assert [GAMMA_MCMC(DATA, f"{name}_{word}", **given) for word in STATISTICS] == table[name][:6]
    assert [
        GAMMA_MCMC(DATA, word, **given) for word in (" Shape MAP", "rate-map", "rhat", "ess", "acceptance")
    ] == [
        table["shape"][6],
        table["rate"][6],
        table["R-hat"][0],
        table["Effective size"][0],
        table["Acceptance"][0],
    ]
    words = [table[label][0] for label in ("Status", "Method", "Shape prior", "Rate prior")]
    assert words == ["converged", "independence", "gamma(2, 0.5)", "reference"]
    assert run.cache_info().misses == runs + 1


@pytest.mark.parametrize("method", ["independence", "metropolis"])
def test_the_summary_is_that_of_the_listed_draws(method):
    given = {"draws": 6001, "method": method, "confidence": 0.8}
    header, *listed = GAMMA_MCMC(DATA, "draws", **given)
    shape, rate, chain = np.transpose(listed)
    assert header == ["shape", "rate", "chain"] and len(listed) == 6001
    assert (
        np.bincount(chain.astype(int)).tolist() == [0, 1501, 1501, 1501, 1498] and (np.diff(chain) >= 0).all()
    )
    table = labelled(**given)
    for name, values in {"shape": shape, "rate": rate, "scale": 1 / rate, "mean": shape / rate}.items():
        expected = [values.mean(), np.median(values), values.std(ddof=1), *np.quantile(values, [0.1, 0.9])]
        assert table[name][:5] == pytest.approx(expected, rel=1e-6)
    assert table["Acceptance"][0] == pytest.approx(np.mean(np.diff(shape) != 0), abs=0.02)


@pytest.mark.parametrize("method", ["independence", "metropolis"])
def test_draws_depend_on_the_seed_alone(method):
    def draws(seed):
        run.cache_clear()
        return GAMMA_MCMC(DATA, "draws", draws=200, seed=seed, method=method)

    assert draws(5) == draws(5) != draws(6)
    assert draws(None) == draws(1)


def test_an_edit_never_gets_a_stale_answer():
    edited = [*DATA[:-1], [DATA[-1][0] + 1e-9]]
    changes = [{}, {"data": edited}, {"rate_prior": "flat"}, {"shape_prior": "flat"}, {"confidence": 0.9}]
    answers = {
        GAMMA_MCMC(**{"data": DATA, "result": "shape_upper", "draws": 2000} | change) for change in changes
    }
    assert len(answers) == len(changes)


@pytest.mark.parametrize("method", ["independence", "metropolis"])
def test_an_unconverged_run_says_so(method):
    given = {"draws": 40, "method": method}
    assert labelled(**given)["Status"][0].startswith("NOT CONVERGED")
    assert "NOT CONVERGED" in GAMMA_MCMC(DATA, "draws", **given)[0][2]
    for statistic in STATISTICS:
        assert GAMMA_MCMC(DATA, f"rate_{statistic}", **given).startswith(
            "#NUM! the chains have not converged"
        )
    assert GAMMA_MCMC(DATA, "ess", **given) < 400


def test_an_interval_further_out_than_the_draws_reach_is_refused():
    assert "too few" in GAMMA_MCMC(DATA, "shape_lower", confidence=0.99999)
    assert labelled(confidence=0.99999)["Status"][0].startswith("LIMITS UNRELIABLE")
    assert GAMMA_MCMC(DATA, "shape_lower", confidence=0.999) < GAMMA_MCMC(DATA, "shape_lower")


@pytest.mark.parametrize(
    ("arguments", "start"),
    [
        ({"draws": 39}, "#NUM! draws must be a whole number from 40 to 1,000,000"),
        ({"draws": 1e12}, "#NUM! draws must be"),
        ({"seed": 1.5}, "#NUM! seed"),
        ({"confidence": 150}, "#NUM! confidence"),
        ({"method": "gibbs"}, '#VALUE! method cannot be "gibbs"; use independence, metropolis'),
        ({"rate_prior": "cauchy(1)"}, "#VALUE! rate_prior"),
    ],
)
def test_bad_arguments(arguments, start):
    error = GAMMA_MCMC(DATA, "shape_mean", **arguments)
    assert error.startswith(start)
    assert GAMMA_MCMC(DATA, **arguments) == GAMMA_MCMC(DATA, "draws", **arguments) == [[error, error.message]]


def test_an_unknown_result_lists_the_keywords():
    error = GAMMA_MCMC(DATA, "shape")
    assert error.code == "#VALUE!" and len(error) < 255
    assert all(word in error for word in [*STATISTICS, "scale", "rate_map", "rhat", "acceptance", "draws"])


def test_the_draws_table_stays_within_what_a_host_can_take():
    assert len(GAMMA_MCMC(DATA, "draws", draws=MAX_RESULT_ROWS - 1)) == MAX_RESULT_ROWS
    assert GAMMA_MCMC(DATA, "draws", draws=MAX_RESULT_ROWS)[0][0].startswith("#NUM! draws must be at most")


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_diagnostics_are_the_worst_of_shape_rate_and_mean(seed):
    given = {"draws": 400, "seed": seed, "method": "metropolis"}
    shape, rate, _ = np.transpose(GAMMA_MCMC(DATA, "draws", **given)[1:]).reshape(3, 4, -1)
    rhats, sizes = np.transpose([convergence(np.log(each)) for each in (shape, rate, shape / rate)])
    assert [GAMMA_MCMC(DATA, name, **given) for name in ("rhat", "ess")] == pytest.approx(
        [rhats.max(), sizes.min()], rel=1e-3
    )
