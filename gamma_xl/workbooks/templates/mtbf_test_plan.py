"""The NIST handbook's Bayesian test of an MTBF: the prior, the test time and the result."""

from gamma_xl.workbooks.kit import rules, styles
from gamma_xl.workbooks.kit.checks import Checks
from gamma_xl.workbooks.kit.frame import Frame
from gamma_xl.workbooks.kit.layout import STANDARD_WIDTHS, Page
from gamma_xl.workbooks.kit.rules import Rule, Setting
from gamma_xl.workbooks.kit.sentences import NO_RESULT, as_typed, at_least, counted, per_cent, say_first, when
from gamma_xl.workbooks.kit.workings import Workings
from gamma_xl.workbooks.xlsx.model import Axis, Block, BookSpec, Chart, Formula, Series

_PRIORS = {"with the prior": ",prior_a,prior_b", "classical": ""}
_MOST_FAILURES = 6
_EXAMPLE = {"mtbf_guess": 600, "mtbf_low": 250, "mtbf_target": 500, "hours_tested": 1800, "failures_seen": 2}
_ABOUT = (
    "How long to test equipment that fails at a constant rate, and what the test then shows, with and "
    "without earlier knowledge. Source: NIST/SEMATECH e-Handbook of Statistical Methods, sections 8.2.5, "
    "8.3.1.5 and 8.4.6; the sheet Handbook compares our figures with its own."
)


def book() -> BookSpec:
    frame = Frame(
        "Plan", "MTBF demonstration test", _ABOUT, STANDARD_WIDTHS, headline_lines=3, finding_lines=2
    )
    page = frame.page
    _prior(frame)
    table = _plan(page)
    answer = _answer(frame, *_result(frame))
    _mark_leftovers(frame)
    page.heading("Test time needed", "What the result shows")
    page.chart(_time_chart(*map(table.part, range(3))), _result_chart(frame.working))
    page.note(
        "A figure that uses the prior is only as sound as the two estimates behind it. Agree on them with "
        "the customer before the test."
    )
    return frame.book(answer, pages=[_handbook()])


def _mark_leftovers(frame: Frame) -> None:
    """Say which of the example's inputs are left among the user's own, since the verdict rests on them."""

    def is_left(*names: str) -> str:
        return f"AND({','.join(f'{name}={_EXAMPLE[name]}' for name in names)})"

    is_own = f"NOT({is_left(*_EXAMPLE)})"
    frame.findings.add(
        f"AND({is_own},{is_left('mtbf_guess', 'mtbf_low')})",
        "The prior is still the example's. Enter your own two estimates, or use only the classical figures.",
    )
    frame.findings.add(
        f"AND({is_own},{is_left('hours_tested', 'failures_seen')})",
        "The result is still the example's, so the verdict is not about your test. The test times are yours.",
    )
    frame.working.value("is_all_example", f"IFERROR({is_left(*_EXAMPLE)},FALSE)")


def _setting(label: str, name: str, rule: Rule = rules.POSITIVE, remark: str | None = None) -> Setting:
    return Setting(label, name, _EXAMPLE[name], rule, remark=remark)


def _prior(frame: Frame) -> None:
    page = frame.page
    page.heading("1. What is known before the test")
    guess = _setting("Best guess at the MTBF (hours)", "mtbf_guess", remark="As likely too high as too low.")
    low = _setting("Low estimate (hours)", "mtbf_low", remark="You are 95% sure that the MTBF is higher.")
    page.settings([guess, low])
    frame.refuse(
        "IFERROR(mtbf_low>=mtbf_guess,FALSE)", "the low estimate must be below the best guess.", "mtbf_low"
    )
    for index, name, label in (1, "prior_a", "Prior shape, a"), (2, "prior_b", "Prior rate, b (hours)"):
        page.names[name] = page.line(label, [f"INDEX(GAMMA_MTBF_PRIOR(mtbf_guess,mtbf_low),1,{index})"])
        page.even_decimals(page.names[name], digits=4)
    page.remark(2, "As if (a) failures had already been seen in (b) hours.")


def _plan(page: Page) -> Block:
    """Gives the table of test times."""
    page.heading("2. The test to run")
    target = _setting("MTBF to demonstrate (hours)", "mtbf_target")
    page.settings([target, rules.CONFIDENCE._replace(value=0.8)])
    page.header("Failures allowed", "With the prior (hours)", "Classical (hours)", lines=2)
    table = Block(page.name, page.row, 0, _MOST_FAILURES + 1, 3)
    for failures in range(table.rows):
        call = f"GAMMA_TEST_TIME(mtbf_target,confidence_level,{table.cell(failures).local}"
        page.line(failures, (f"{call}{prior})" for prior in _PRIORS.values()), styles.WHOLE)
    return table


def _result(frame: Frame) -> list[Block]:
    """Gives the cells of the two lower bounds."""
    page, bounds = frame.page, []
    page.heading("3. The result")
    failures = _setting("Failures seen", "failures_seen", rules.whole(0, 1_000_000))
    page.settings([_setting("Time on test (hours)", "hours_tested"), failures])
    for label, prior in _PRIORS.items():
        call = f"GAMMA_MTBF_LCL(failures_seen,hours_tested,confidence_level{prior})"
        bounds.append(bound := page.line(f"Lower bound on MTBF, {label}", [call], "#,##0.0"))
        passes = f"{bound.fixed}>=mtbf_target"
        cases = {f"COUNT({bound.fixed},mtbf_target)<2": NO_RESULT, passes: "PASS: target demonstrated"}
        words = Formula(say_first(cases, "FAIL: target not demonstrated"))
        verdict = page.put(bound.row, 2, words, styles.STATEMENT | {"indent": 1}, span=3)
        page.highlights += [(verdict, passes, styles.GOOD), (verdict, f"NOT({passes})", styles.BAD)]
    return bounds


def _answer(frame: Frame, with_prior: Block, classical: Block) -> str:
    """The headline is green only if both bounds reach the target, and red if neither does."""
    passes = frame.value(
        "bounds_passing", f"IF({with_prior}>=mtbf_target,1,0)+IF({classical}>=mtbf_target,1,0)"
    )
    for count, look in enumerate((styles.BAD, styles.CAUTION, styles.GOOD)):
        frame.colour_headline(f"{passes}={count}", look)
    verdicts = {
        f"{passes}=2": "PASS: the test demonstrates",
        f"{passes}=0": "FAIL: the test does not demonstrate",
        f"{with_prior}>=mtbf_target": "Only with the prior does the test demonstrate",
    }
    verdict = say_first(verdicts, "Only without the prior does the test demonstrate")
    return (
        f"`{when('is_all_example', 'Example: ')}``{verdict}` an MTBF of `{as_typed('mtbf_target')}` hours. "
        f"It had `{counted('failures_seen', 'failure')}` in `{as_typed('hours_tested')}` hours.\n"
        f"With `{per_cent('confidence_level')}` confidence, the MTBF is above `{at_least(str(with_prior))}` "
        f"hours with the prior, and above `{at_least(str(classical))}` hours without it."
    )


def _both(with_prior: tuple[Block, Block], classical: tuple[Block, Block]) -> list[Series]:
    """From the x and y of each."""
    return [
        Series("With the prior", *with_prior, styles.BLUE),
        Series("Classical", *classical, styles.ORANGE, "dashed"),
    ]


def _time_chart(allowed: Block, with_prior: Block, classical: Block) -> Chart:
    series = _both((allowed, with_prior), (allowed, classical))
    axes = Axis("Failures allowed", low=0, high=_MOST_FAILURES), Axis("Test time (hours)", styles.WHOLE, 0)
    return Chart("Test time against the number of failures allowed", *axes, series)


def _result_chart(working: Workings) -> Chart:
    levels = working.add("Confidence", [level / 100 for level in range(25, 100, 2)], styles.number("0%"))
    call = f"GAMMA_MTBF_LCL(failures_seen,hours_tested,{levels.local}{{}})".format
    bounds = (
        working.curve(f"MTBF bound, {name}", call(prior), levels.rows) for name, prior in _PRIORS.items()
    )
    axes = Axis("MTBF (hours)", styles.WHOLE, low=0), Axis("Confidence that the MTBF is higher", "0%", 0, 1)
    return Chart("Confidence that the MTBF exceeds each value", *axes, _both(*((x, levels) for x in bounds)))


def _handbook() -> Page:
    page = Page.titled(
        "Handbook",
        "The handbook's figures",
        "Source: NIST/SEMATECH e-Handbook of Statistical Methods, chapter 8. Times are in hours. The "
        "handbook calls b a scale; it is the rate of the gamma prior on the failure rate.",
    )
    checks = Checks(page)
    checks.start("Section 8.2.5: a prior with median MTBF 600 and 5th percentile 250")
    checks.add("a", "2.863", "INDEX(GAMMA_MTBF_PRIOR(600,250),1,1)")
    checks.add(
        "b",
        "1522.46",
        "INDEX(GAMMA_MTBF_PRIOR(600,250),1,2)",
        why="The handbook's b is not quite the root: with its a, it gives a median of 599.995, not 600.",
    )
    checks.start("Section 8.3.1.5: time to show an MTBF of 500 at 80%, with 2 failures allowed")
    checks.add("With that prior", "1756.117", "GAMMA_TEST_TIME(500,0.8,2,2.863,1522.46)")
    checks.add("Classical", "2140", "GAMMA_TEST_TIME(500,0.8,2)")
    checks.start("Section 8.4.6: 2 failures in 1,909 hours, with a prior of a = 2 and b = 1,400")
    for level, printed in ((0.9, "495"), (0.8, "600"), (0.5, "901"), (0.1, "1897")):
        checks.add(f"Lower bound on MTBF at {level:.0%}", printed, f"GAMMA_MTBF_LCL(2,1909,{level},2,1400)")
    checks.finish()
    return page
