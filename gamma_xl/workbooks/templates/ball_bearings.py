"""Bain, Engelhardt and Shiue's 23 ball bearings, through each of the five main formulas."""

from gamma_xl import data
from gamma_xl.workbooks.kit import fitted, posterior, rules, styles
from gamma_xl.workbooks.kit.checks import Checks
from gamma_xl.workbooks.kit.example import IS_FITTED, PUBLISHED, Example, Publication, lasts, mission
from gamma_xl.workbooks.kit.layout import Page
from gamma_xl.workbooks.kit.results import ResultTable, number, text
from gamma_xl.workbooks.kit.rules import Setting
from gamma_xl.workbooks.kit.sentences import live, per_cent, say_first, timed
from gamma_xl.workbooks.xlsx.model import BookSpec, Formula

_SOURCE = Publication(
    "ball_bearings",
    "Endurance of 23 ball bearings",
    "Deep-groove ball bearings run to failure by Lieblein and Zelen (1956), as analysed by Bain, Engelhardt "
    "and Shiue, IEEE Transactions on Reliability R-33 (1984), 184-187. The sheet Paper compares our figures "
    "with theirs.",
    "million revolutions",
)
_ADVICE = {
    "posterior": "The default, and the one to use: it holds its confidence.",
    "any_model": "Holds whether lives are gamma, Weibull or lognormal.",
    "likelihood": "Profile likelihood. Somewhat optimistic with few failures.",
    "fisher": "The Fisher matrix, as in Weibull++. Optimistic with few failures.",
    "bain": "The paper's method. Sound in the lower tail, with 10 units or more.",
    "bain_simple": "The paper's shortcut, used in its example.",
    "plugin": "Unfit, as the paper shows: it takes the estimated shape as known.",
    "wilson_hilferty": "A normal limit on cube roots. Unreliable at shapes below 1.",
}
_TWO_SIDED = ("posterior", "likelihood", "fisher", "plugin", "wilson_hilferty")
_CONFIDENCE, _COVERAGE = per_cent("confidence_level"), per_cent("coverage_share")
_MISSION = 13
_FIT_HINTS = {
    "scale": "In the unit of the lives, as is the mean.",
    "rate": "1 / scale",
    "mu": "ln(scale)",
    "mean": "shape × scale",
    "cov_mu_shape": "Covariance of mu and shape",
    "loglik": "Log-likelihood",
    "confidence": "Of the two-sided bounds above",
    "achieved": "The Bayesian intervals below hold better.",
}


def book() -> BookSpec:
    limits = {"confidence": "confidence_level", "method": "limit_method"}
    frame = Example("Limits", _SOURCE, "bearings", limits)
    page = frame.page
    bayes, intervals, draws = _bayes(frame)
    _settings(page)
    _fit(frame, intervals, draws)

    page.heading(timed(f"Tolerance limits at `{_CONFIDENCE}` confidence"))
    limit = frame.value("life_limit", frame.life_limit("coverage_share", "lower"))
    ends = frame.array("Two-sided tolerance limits", frame.life_limit("coverage_share", "both"), 1, 2)
    upper = frame.value("upper_limit", frame.life_limit("coverage_share", "upper"))
    figures = [limit], [upper], [number(ends.cell(0, end)) for end in (0, 1)]
    for words, each in zip(("outlive", "fail before", "fail between"), figures, strict=True):
        page.even_decimals(page.line(live(f"At least `{_COVERAGE}` {words}"), each), digits=4)

    page.heading(live(f"Reliability limits at `{_CONFIDENCE}` confidence, each one-sided"))
    page.header("", "Estimate", "Lower", "Upper")
    frame.mission_line()
    frame.plot_probability(rows=17)
    frame.plot_reliability(rows=11)

    claim = limits | {"coverage": "coverage_share"}
    said = frame.table("GAMMA_CAUTIONS", frame.data, result="headline", time_unit="unit_word", **claim)
    basis = say_first(
        {'limit_method="posterior"': f"`{text(said.cell('basis'))}`"},
        "That is by the method `limit_method`, which can hold less often than it states.",
    )
    answer = f"{lasts('confidence_level', 'coverage_share', limit)}\n`{basis}`"
    return frame.finish(answer, [bayes, _paper()], claim | {"at_time": "given_mission"})


def _settings(page: Page) -> None:
    coverage = "The share of all units that a limit speaks for."
    page.heading("Settings")
    page.settings(
        [
            rules.CONFIDENCE,
            Setting("Coverage", "coverage_share", 0.95, rules.LEVEL, styles.PER_CENT, coverage),
            mission(_MISSION),
            Setting("Method", "limit_method", "posterior", rules.one_of(_TWO_SIDED)),
        ]
    )
    page.hint("The sheet Paper compares all the methods, and adds the paper's own.")


def _fit(frame: Example, intervals: ResultTable, draws: ResultTable) -> None:
    page = frame.page
    page.heading(live(f"The fit, with `{_CONFIDENCE}` Bayesian intervals"))
    page.header("", "Estimate", "Lower", "Upper", "MCMC median")
    for name, label in (("shape", "Shape"), ("scale", timed("Scale")), ("mean", timed("Mean"))):
        bounds = (intervals.number(name, end) for end in ("Lower", "Upper"))
        figures = page.line(label, [frame.fit.estimates.number(name), *bounds, draws.number(name, "Median")])
        page.even_decimals(figures, digits=4)
    page.note(Formula(fitted.rate_trend(*(intervals.cell("shape", end) for end in ("Lower", "Upper")))))


def _bayes(frame: Example) -> tuple[Page, ResultTable, ResultTable]:
    """The page, and the tables of the intervals and of the MCMC summary."""
    page = Page.titled(
        "Bayes",
        "The parameters, by likelihood and by Bayes",
        "The Bayesian tables use the reference prior, which adds no opinion to the data, and the confidence "
        "set on the sheet Limits. The intervals are exact and MCMC is simulated, so they agree within "
        "sampling error.",
        posterior.WIDTHS,
    )
    page.heading("Fit by maximum likelihood")
    formats = dict.fromkeys(("units", "failures", "suspensions"), "0") | {"confidence": styles.PER_CENT}
    formats |= dict.fromkeys(("mu", "cov_mu_shape"), "0.0000") | dict.fromkeys(
        ("loglik", "aic", "bic"), "0.00"
    )
    page.show(frame.fit.estimates, formats, _FIT_HINTS)
    page.heading("Bayesian intervals")
    intervals = frame.table("GAMMA_BAYES_CI", frame.data, only_if=IS_FITTED, confidence="confidence_level")
    page.show(intervals, {"confidence": styles.PER_CENT})
    return page, intervals, posterior.summary(page, frame)


def _paper() -> Page:
    page = Page.titled(
        "Paper",
        "The paper's example, and the methods compared",
        "Source: L. J. Bain, M. Engelhardt and W.-K. Shiue, Approximate tolerance limits and confidence "
        "limits on reliability for the gamma distribution, IEEE Transactions on Reliability R-33 "
        "(1984), 184-187. This sheet always reads the paper's data.",
    )
    checks = Checks(page)
    checks.start("Section 5: the numerical example")
    mean = checks.add(f"Mean ({_SOURCE.unit})", "72.22", f'GAMMA_MLE({PUBLISHED},"mean")').local
    geometric = checks.add("Geometric mean", "63.46", f"GEOMEAN({PUBLISHED})").local
    checks.add("Shape", "4.025", f'GAMMA_MLE({PUBLISHED},"shape")')
    units = len(data.rows(_SOURCE.data_set)) - 1
    checks.add("Shape, 95% lower limit", "2.07", f"CHIINV(0.95,{units}-1)/(2*{units}*LN({mean}/{geometric}))")
    checks.add(
        "Life that 95% outlive, 95% lower limit",
        "13.5",
        f'GAMMA_TOL_LIMIT({PUBLISHED},0.95,0.95,"lower","bain_simple")',
        why="The paper's 13.5 is a slip: its own rounded arithmetic, 72.22 × 0.77 / 4.14, gives 13.43.",
    )
    checks.add(
        "Reliability at 13, 95% lower limit", "0.953", f'GAMMA_REL_LCL({PUBLISHED},13,0.95,"bain_simple")'
    )
    checks.finish()

    page.heading(live(f"The methods side by side: lower limits at `{_CONFIDENCE}` confidence"))
    page.header("Method", live(f"Life that `{_COVERAGE}` outlive"), f"Reliability\nat {_MISSION}", lines=2)
    page.remark(3, "", styles.HEADER)
    for method, advice in _ADVICE.items():
        life = f'GAMMA_TOL_LIMIT({PUBLISHED},coverage_share,confidence_level,"lower","{method}")'
        share = f'GAMMA_REL_LCL({PUBLISHED},{_MISSION},confidence_level,"{method}")'
        page.restyle(page.line(method, [life, share], "0.000").cell(0, 1), styles.number("0.00000"))
        page.remark(3, advice, styles.LABEL | styles.HINT)
    page.note(
        "A higher limit is not a better one: it is worth having only if it holds as often as it claims."
    )
    return page
