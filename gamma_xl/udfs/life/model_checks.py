"""Whether a model fits, and which fits best."""

from decimal import Decimal
from typing import Any

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Value
from gamma_xl.core.checks.compare import AS_GOOD, Candidate, Estimate, compare
from gamma_xl.core.checks.gof.check import LEVEL, FitTest, check_fit
from gamma_xl.core.errors import NoAnswer
from gamma_xl.core.model.families import MUCH_WORSE, Family
from gamma_xl.reader import read_life_data
from gamma_xl.udfs.declare import DATA, SEED, Arg, DataSet, formula
from gamma_xl.udfs.life.distribution import MODEL, read_model
from gamma_xl.udfs.refusals import error_value

GOF_RESULTS = ("ad", "ad_p", "ks", "ks_p")


@formula(
    example=(DataSet("ball_bearings"),),
    table="result",
    data=DATA,
    result=Arg(f"One of {', '.join(GOF_RESULTS)}. Omit it for a table.", choices=GOF_RESULTS),
    seed=SEED,
    model=MODEL,
)
def GAMMA_GOF(data: Value, result: Value = None, seed: Value = 1, model: Value = "gamma") -> Result:
    """Anderson-Darling and Kolmogorov-Smirnov tests of the gamma or another model, for any censoring and
    truncation. A small p-value is evidence against it.

    The p-values come from 999 or 1,999 simulated samples, censored like the real one, and allow for the
    estimated parameters. A large p-value does not prove the model, least of all with few failures.
    Where tied times alone could explain a rejection, the p-value is #NUM!. Inspected and truncated data need
    5 failures, and inspections at three or more ages; their p-values come from the score process.
    """
    name = read.keyword_if_any("result", result, GOF_RESULTS)
    family, life = read_model(model), read_life_data(data)
    check = check_fit(life, read.seed(seed), family=family)
    if name is not None:
        outcome = check.ad if name.startswith("ad") else check.ks
        return _p_value(outcome, family) if name.endswith("_p") else outcome.statistic
    tied = round(life.exact.counts[life.exact.counts > 1].sum())
    return [
        ["Test", "Statistic", "p-value", "Verdict at 5%"],
        ["Anderson-Darling", check.ad.statistic, _p_value(check.ad, family), _verdict(check.ad, family)],
        ["Kolmogorov-Smirnov", check.ks.statistic, _p_value(check.ks, family), _verdict(check.ks, family)],
        ["Method", check.method],
        ["Replicates", check.replicates],
        ["Censoring", check.censoring],
        ["Tied failures", tied, "", "ties make p-values smaller" if tied else ""],
    ]


def _p_value(outcome: FitTest, family: Family) -> float | str:
    if not outcome.ties_decide:
        return outcome.p
    problem = f"the test rejects the {family.title}, but tied failure times alone could cause that"
    return error_value(
        NoAnswer(problem, "record the times more finely, or enter them as intervals (lower, upper)")
    )


def _verdict(outcome: FitTest, family: Family) -> str:
    if outcome.ties_decide:
        return "none: too many tied times"
    return f"{family.title} {'rejected' if outcome.p <= LEVEL else 'not rejected'}"


@formula(
    example=(DataSet("ball_bearings"),),
    table=True,
    data=DATA,
    coverage=Arg("The share of units that outlast the B-life shown: 0.9 for B10, 0.99 for B1. Default 0.9."),
)
def GAMMA_COMPARE(data: Value, coverage: Value = 0.9) -> Result:
    """Gamma, Weibull, lognormal and exponential fitted by maximum likelihood, the best AICc first.

    Any censoring and truncation is allowed. Models within 2 of the best AICc fit about as well, and if their
    B-lives differ much, the data do not settle that B-life. Models that agree at B10 often part at B1, so
    give the coverage that you will rely on. A model whose likelihood has no maximum comes last, with #NUM!
    for its numbers and the reason as its verdict.
    """
    share = read.level("coverage", coverage)
    candidates = compare(read_life_data(data))
    least = min(c.estimate.aicc for c in candidates if isinstance(c.estimate, Estimate))
    return [
        [
            *("Model", "Parameter 1", "Value 1", "Parameter 2", "Value 2"),
            *("Log-likelihood", "AICc", "Delta AICc", _b_life_name(share), "Verdict"),
        ],
        *(_row(candidate, least, candidate is candidates[0], share) for candidate in candidates),
        ["Method", "maximum likelihood"],
    ]


def _b_life_name(coverage: float) -> str:
    """B10 for 0.9. In decimals, since 100 * (1 - 0.999) is not the float 0.1."""
    return f"B{float(100 * (1 - Decimal(repr(coverage)))):.12g}"


def _row(candidate: Candidate, least: float, is_best: bool, coverage: float) -> list[Any]:
    model, (first, second), estimate = candidate
    if isinstance(estimate, NoAnswer):
        error = error_value(estimate)
        return [model, first, error, second, error, error, error, error, error, error.message]
    (one, other), loglik, aicc, life = estimate
    delta = aicc - least
    verdict = (
        "best"
        if is_best
        else "about as good"
        if delta < AS_GOOD
        else "worse"
        if delta < MUCH_WORSE
        else "much worse"
    )
    return [model, first, one, second, other, loglik, aicc, delta, life(coverage), verdict]
