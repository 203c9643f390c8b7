"""The four examples and eight tables of the closed-form Bayesian intervals, beside the posterior's."""

from typing import NamedTuple

from gamma_xl import data
from gamma_xl.udfs.achieved import of_closed_form
from gamma_xl.workbooks.kit import rules, styles
from gamma_xl.workbooks.kit.checks import Checks
from gamma_xl.workbooks.kit.frame import Frame
from gamma_xl.workbooks.kit.layout import STANDARD_WIDTHS, Columns, Page
from gamma_xl.workbooks.kit.rules import Setting
from gamma_xl.workbooks.kit.sentences import at_least, at_most, live, per_cent
from gamma_xl.workbooks.xlsx.model import Axis, Block, BookSpec, Chart, Formula

_LEVELS = (0.8, 0.9, 0.95, 0.99)
_SOURCE = (
    "Source: a paper on approximate Bayesian confidence intervals for the gamma's shape and scale under "
    "squared-error loss. The manual's page Methods says what is known of it."
)
_LEADING = 4
"""The example that the headline speaks of: the paper's own simulated lives."""


class _PrintedFigures(NamedTuple):
    """Figures as printed. A table lists the lower and upper bound at each of `_LEVELS`."""

    mean: str
    sd: str
    shape: str
    scale: str
    shape_table: str
    scale_table: str


_EXAMPLES = {
    1: _PrintedFigures(
        "0.63362", "0.098336807", "4.082646", "0.155198",
        "4.000775 4.456600  3.989559 4.600397  3.984170 4.744194  3.979958 5.078080",
        "0.143864 0.158056  0.139282 0.158456  0.135428 0.158649  0.127254 0.158800",
    ),
    2: _PrintedFigures(
        "468.74444444", "475.927505248", "0.959264019", "488.650085",
        "0.941889 1.038629  0.939508 1.069147  0.938365 1.099665  0.937471 1.170526",
        "460.377645 495.337918  450.400759 496.269320  440.867642 496.718142  420.281633 497.06955",
    ),
    3: _PrintedFigures(
        "459.513513514", "477.755849874", "0.925091198", "496.7223931",
        "0.9112782 0.988185  0.909386 1.012446  0.908477 1.036707  0.907766 1.093040",
        "472.916267 502.278094  464.390820 503.049553  456.183203 503.421082  438.252898 503.711915",
    ),
    4: _PrintedFigures(
        "20.297643", "19.3784360608", "1.097119087", "18.50085668",
        "1.054678 1.290977  1.048863 1.365522  1.046070 1.440066  1.043886 1.613152",
        "16.317761 19.063310  15.614121 19.143194  14.970570 19.181819  13.668167 19.212127",
    ),
}  # fmt: skip

_FITTED_VARIANCE = (
    "The paper takes the variance of the fitted gamma, 0.0983, for that of the data, 0.1235; its tables "
    "follow only once the data are shrunk towards their mean to have that variance."
)
_LAST_DIGITS = "The paper's figure is out in its last digit or two, by less than one part in a million."
_WHY = {
    "0.143864": "The paper's 0.143864 is a misprint for 0.143364.",
    **dict.fromkeys(
        ("495.337918", "496.269320", "440.867642", "420.281633", "497.06955", "19.063310"), _LAST_DIGITS
    ),
}


def book() -> BookSpec:
    about = (
        f"{_SOURCE} Its closed form stands here beside the posterior interval, the default of "
        "GAMMA_BAYES_CI. The Example sheets compare our figures with its eight tables."
    )
    title = "Bayesian intervals: closed form and posterior"
    frame = Frame("Overview", title, about, STANDARD_WIDTHS, headline_lines=3, finding_lines=2)
    page, units = frame.page, len(data.rows(f"approx_bayes_example_{_LEADING}")) - 1
    frame.findings.add(
        "TRUE",
        "Use the posterior interval. In simulation, the closed form's 95% interval for the shape holds the "
        f"true value only {of_closed_form(units, 'shape')} of the time with {units} units, and less often "
        "with more.",
    )
    parameters = rules.one_of(rules.choices("GAMMA_BAYES_CI", "parameter"))
    page.heading("Settings")
    page.settings(
        [
            Setting("Parameter", "chosen_parameter", "shape", parameters),
            rules.CONFIDENCE._replace(remark="Two-sided."),
        ]
    )
    intervals = _intervals(page)
    for pair in ((1, 2), (3, 4)):
        first, second = (live(f"Example {each}: intervals for the `chosen_parameter`") for each in pair)
        page.heading(first, second)
        left, right = (_chart(frame, each, *intervals[each]) for each in pair)
        page.chart(left, right, rows=11)
    closed, posterior = (
        [at_least(str(ends.cell(0))), at_most(str(ends.cell(0, 1)))] for ends in intervals[_LEADING]
    )
    answer = (
        f"With `{per_cent('confidence_level')}` confidence, the `chosen_parameter` of Example {_LEADING} "
        f"lies between `{posterior[0]}` and `{posterior[1]}`.\nThe closed form gives `{closed[0]}` to "
        f"`{closed[1]}`, which holds far less often than it states."
    )
    return frame.book(answer, pages=[*map(_example, _EXAMPLES, _EXAMPLES.values()), _samples()])


def _samples() -> Columns:
    sheet = Columns("Samples")
    sheet.is_locked, sheet.is_printed = True, False
    for number in _EXAMPLES:
        times = [row[0] for row in data.rows(f"approx_bayes_example_{number}")[1:]]
        sheet.names[f"example_{number}"] = sheet.add(f"Example {number}", times, styles.VALUE)
    sheet.gap()
    mean = "AVERAGE(example_1)"
    factor = f"SQRT({_EXAMPLES[1].sd}/VAR(example_1))"
    shrunk = [Formula(f"{mean}+({each}-{mean})*{factor}") for each in sheet.names["example_1"].addresses]
    sheet.names["example_1_shrunk"] = sheet.add(
        "Example 1, shrunk to the paper's variance", shrunk, styles.number("0.00000"), width=170
    )
    sheet.add_hints(["These are the paper's samples. For data of your own, use the template my_data."])
    return sheet


def _intervals(page: Page) -> dict[int, tuple[Block, Block]]:
    """Gives the cells of the closed form's and of the posterior's, by example."""
    page.heading(live("Intervals for the `chosen_parameter`"))
    page.header(
        "", "Units", "Closed form,\nlower", "Closed form,\nupper", "Posterior,\nlower", "Posterior,\nupper",
        "Posterior is wider by", lines=2,
    )  # fmt: skip
    found = {}
    for number in _EXAMPLES:
        row = page.line(f"Example {number}", [f"COUNT(example_{number})"], "0").row
        call = f'GAMMA_BAYES_CI(example_{number},chosen_parameter,confidence_level,"{{}}")'.format
        found[number] = (
            _interval(page, row, 2, call("approximate")),
            _interval(page, row, 4, call("posterior")),
        )
        page.even_decimals(Block(page.name, row, 2, 1, 4))
        closed, posterior = ("({1}-{0})".format(*ends.addresses) for ends in found[number])
        page.put(row, 6, Formula(f"{posterior}/{closed}"), styles.number('0.0" times"'))
    return found


def _interval(page: Page, row: int, column: int, call: str) -> Block:
    for end in (0, 1):
        page.put(row, column + end, Formula(f"INDEX({call},1,{end + 1})"), styles.number("#,##0.0000"))
    return Block(page.name, row, column, 1, 2)


def _chart(frame: Frame, number: int, closed: Block, posterior: Block) -> Chart:
    """Each interval as a bar, one above the other."""
    bars = (("Posterior", styles.BLUE, posterior, "2"), ("Closed form", styles.ORANGE, closed, "1"))
    series = [
        frame.through(name, colour, *((str(end), height) for end in ends.cells), look="span")
        for name, colour, ends, height in bars
    ]
    axes = (
        Axis("The values that each interval allows", styles.AXIS_NUMBERS),
        Axis("Method", low=0, high=3, is_drawn=False),
    )
    return Chart(f"Example {number}: the two intervals, one above the other", *axes, series)


def _example(number: int, example: _PrintedFigures) -> Page:
    sample = f"example_{number}"
    origin = "simulated by the paper's author" if number == 4 else "which the paper credits to SAS"
    page = Page.titled(
        f"Example {number}",
        f"Example {number}: Tables {2 * number - 1} and {2 * number}",
        f"Data {origin}; it states no unit. Calculated is GAMMA_BAYES_CI with the method "
        '"approximate", and Posterior the same formula with its default method.',
        (170, 110, 110, 100, 110, 110, 100, 84, 84),
    )
    checks = Checks(page)
    checks.start("Point estimates")
    _estimates(checks, number, example)
    tables = (("shape", 2 * number - 1, example.shape_table), ("scale", 2 * number, example.scale_table))
    for parameter, table, printed in tables:
        page.heading(f"Table {table}: {parameter}")
        _table(checks, sample, parameter, printed, _FITTED_VARIANCE if number == 1 else "")
    if number == 1:
        for parameter, table, printed in tables:
            page.heading(f"Table {table} again, from the data shrunk to the paper's variance")
            _table(checks, "example_1_shrunk", parameter, printed, has_posterior=False)
    checks.finish()
    if number == 4:
        page.note('The paper prints one of the 40 values as "5,4132". It is 5.4132, as the mean confirms.')
    return page


def _estimates(checks: Checks, number: int, example: _PrintedFigures) -> None:
    sample = f"example_{number}"
    checks.add("Mean", example.mean, f"AVERAGE({sample})")
    if number == 1:
        checks.add("Variance", example.sd, f"VAR({sample})", _FITTED_VARIANCE)
        checks.add("Shape, by likelihood", example.shape, f'GAMMA_MLE({sample},"shape")')
        checks.add("Scale, by likelihood", example.scale, f'GAMMA_MLE({sample},"scale")')
        return
    why = "The paper divides by n for this one figure, but by n - 1 in its estimates and tables."
    checks.add("Standard deviation", example.sd, f"STDEV({sample})", why if number == 2 else "")
    checks.add("Shape, by moments", example.shape, f"AVERAGE({sample})^2/VAR({sample})")
    checks.add("Scale, by moments", example.scale, f"VAR({sample})/AVERAGE({sample})")


def _table(
    checks: Checks, sample: str, parameter: str, printed: str, why: str = "", has_posterior: bool = True
) -> None:
    page, figures = checks.page, iter(printed.split())
    bounds = [f"{end},\n{kind}" for end in ("Lower", "Upper") for kind in ("published", "calculated", "")]
    page.header("Confidence", *bounds, *(["Posterior, lower", "Posterior, upper"] * has_posterior), lines=2)
    for column in (3, 6):
        page.put(page.row - 1, column, "Check", styles.HEADER_CENTRE)
    for level in _LEVELS:
        cell = page.put(page.row, 0, level, styles.number("0%", styles.LABEL))
        call = f'GAMMA_BAYES_CI({sample},"{parameter}",{cell.local}'
        for end, column in ((1, 2), (2, 5)):
            figure = next(figures)
            ours = page.put(page.row, column, Formula(f'INDEX({call},"approximate"),1,{end})'), styles.VALUE)
            checks.compare(figure, ours, why or _WHY.get(figure, ""))
        if has_posterior:
            _interval(page, page.row, 7, f"{call})")
        page.row += 1
