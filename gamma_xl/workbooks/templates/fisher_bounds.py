"""ReliaWiki's 24 units: maximum likelihood, rank regression and Fisher-matrix bounds."""

from gamma_xl.workbooks.kit import rules, styles
from gamma_xl.workbooks.kit.checks import Checks
from gamma_xl.workbooks.kit.example import PUBLISHED, Example, Publication
from gamma_xl.workbooks.kit.layout import Page
from gamma_xl.workbooks.kit.rules import Setting
from gamma_xl.workbooks.kit.sentences import at_least, per_cent, say_first, timed, when
from gamma_xl.workbooks.xlsx.model import Block, BookSpec, Formula

_SOURCE = Publication(
    "reliawiki_24",
    "Fisher-matrix bounds for 24 units",
    "The example of ReliaSoft's Life Data Analysis Reference, The Gamma Distribution, with the bounds that "
    "Weibull++ uses. We take the times as hours. The sheet Published compares our estimates with theirs.",
    "hours",
)
_EACH_SIDE = "each_side"
_RANK_REGRESSION = (
    "The page does not define its rank regression and prints the same figures for X and for Y, which no "
    "definition that we tried reproduces; least squares on the share failed comes nearest."
)


def book() -> BookSpec:
    limits = {"confidence": _EACH_SIDE, "method": "bound_method"}
    frame = Example("Bounds", _SOURCE, "lives", limits, (200, *[100] * 7), method="bound_method")
    page = frame.page
    _settings(frame)
    _on_parameters(frame)

    page.heading("Bounds on reliability")
    page.header(timed("Time"), "Reliability", "Lower", "Upper")
    for time in (40, 45, 50, 60):
        cell = page.input_at(page.row, 0, rules.of_example(time), rules.NOT_NEGATIVE).local
        calls = frame.reliabilities(cell)
        page.line(None, (f'IF(ISNUMBER({cell}),{call},"")' for call in calls), styles.RELIABILITY)

    page.heading("Bounds on time")
    page.header("Reliability", timed("Time"), "Lower", "Upper")
    shares, top = (0.99, 0.95, 0.9, 0.5), page.row
    for share in shares:
        cell = page.input_at(page.row, 0, share, rules.SHARE, styles.PER_CENT).local
        life = f"GAMMA_LIFE({cell},fit_shape,fit_scale)"
        page.line(None, [life, frame.life_limit(cell, "lower"), frame.life_limit(f"1-{cell}", "upper")])
    page.even_decimals(Block(page.name, top, 1, len(shares), 3), digits=4)
    page.note(
        "ReliaSoft's formula for bounds on time belongs to another distribution, and the last term of its "
        "variance of R is wrong, so both sets of bounds here come from the delta method for the gamma."
    )
    page.new_page()
    frame.plot_probability(rows=26)
    frame.plot_reliability(rows=15)

    bound = frame.value("b10_bound", frame.life_limit("0.9", "lower"))
    sound = frame.value("b10_limit", frame.life_limit("0.9", "lower", method='"posterior"'))
    method = say_first({'bound_method="fisher"': "Fisher-matrix"}, "likelihood-ratio")
    advice = when("TRUE", f" The limit to sign is the posterior's, `{at_least(sound)}``unit_text`.")
    answer = (
        f"The `{method}` lower bound on the B10 life is `{at_least(bound)}``unit_text`, at a stated "
        f"`{per_cent(_EACH_SIDE)}` confidence.\nSuch bounds hold less often than stated when failures are "
        f"few.`{advice}`"
    )
    return frame.finish(answer, [_published()], {"confidence": _EACH_SIDE})


def _settings(frame: Example) -> None:
    frame.working.value(_EACH_SIDE, "(1+confidence_level)/2")
    each = Formula(when("is_ready", f"Each bound alone has `{per_cent(_EACH_SIDE)}` confidence."))
    methods = rules.one_of(rules.choices("GAMMA_MLE", "method"))
    frame.page.heading("Settings")
    frame.page.settings(
        [
            rules.CONFIDENCE._replace(label="Confidence, two-sided", value=0.9, remark=each),
            Setting("Method", "bound_method", "fisher", methods),
        ]
    )
    frame.page.hint("Choose likelihood for profile-likelihood bounds.")


def _on_parameters(frame: Example) -> None:
    page, table, headings = frame.page, frame.fit.estimates, ("Estimate", "Lower", "Upper", "Std. error")
    page.heading("Bounds on the parameters")
    page.header("", *headings)
    for name, label in (("shape", "Shape, k"), ("scale", timed("Scale")), ("mean", timed("Mean"))):
        page.even_decimals(page.line(label, (table.number(name, each) for each in headings)), digits=3)
    page.line("mu = ln(scale)", (table.number("mu", each) for each in headings), "0.0000")
    page.line("Covariance of mu and k", [table.number("cov_mu_shape")], "0.0000")


def _published() -> Page:
    page = Page.titled(
        "Published",
        "ReliaWiki's estimates",
        "Source: ReliaSoft, Life Data Analysis Reference, The Gamma Distribution. It gives formulas for the "
        "bounds, but prints figures only for the estimates. This sheet always reads its data.",
    )
    checks = Checks(page)
    checks.start("Maximum likelihood")
    checks.add("Shape, k", "50.4908", f'GAMMA_MLE({PUBLISHED},"shape")')
    checks.add("mu", "0.0772", f'GAMMA_MLE({PUBLISHED},"mu")')
    checks.start("Rank regression")
    for method, label in (("rrx", "on X"), ("rry", "on Y"), ("cdf", "on the share failed")):
        for name, result, printed in (("Shape", "shape", "41.1726"), ("mu", "mu", "0.2915")):
            checks.add(
                f"{name}, {label}",
                printed,
                f'GAMMA_RANK_FIT({PUBLISHED},"{result}","{method}")',
                _RANK_REGRESSION,
            )
    checks.finish()
    return page
