"""The gamma page of the NIST handbook: its example, its curves, the standby system and random data."""

from collections.abc import Iterable

from gamma_xl.workbooks.kit import rules, styles
from gamma_xl.workbooks.kit.checks import Checks
from gamma_xl.workbooks.kit.frame import Frame
from gamma_xl.workbooks.kit.layout import STANDARD_WIDTHS, Page
from gamma_xl.workbooks.kit.rules import POSITIVE, Setting
from gamma_xl.workbooks.kit.sentences import say_first, share_at_least
from gamma_xl.workbooks.kit.workings import WHERE, Workings
from gamma_xl.workbooks.xlsx.model import Axis, Block, BookSpec, Chart, Formula, Series

_MONTHS = Axis("Time (months)", styles.WHOLE, low=0)
_RELIABILITY, _RATE = Axis("Reliability", "0%", 0, 1), Axis("Failure rate (per month)", low=0)
_SAMPLE_SIZE = 100
_SOURCE = "Source: NIST/SEMATECH e-Handbook of Statistical Methods, sections 8.1.6.5 and 8.1.8.5."


def book() -> BookSpec:
    about = (
        f"{_SOURCE} The next sheets draw its curves, its standby system and its plots of random data, and "
        "the last compares our figures with its own."
    )
    title = "The gamma distribution in the NIST handbook"
    frame = Frame("Answer", title, about, STANDARD_WIDTHS, headline_lines=2, finding_lines=0)
    working = frame.working
    _at_an_age(frame.page, working)
    reliability = frame.value("age_reliability", "GAMMA_REL(given_age,given_shape,given_scale)")
    share = say_first({f"{reliability}<0.001": "under 0.1%"}, f"`{share_at_least(reliability)}`")
    answer = (
        f"If lives are gamma with shape `given_shape` and scale `given_scale` months, `{share}` of the units "
        "last beyond `given_age` months."
    )
    return frame.book(answer, pages=[_shapes(working), _standby(working), _random(working), _handbook()])


def _curves(
    working: Workings, y: Axis, of: str, times: Block, calls: Iterable[tuple[str | Block, str]]
) -> Chart:
    """A line against time for each name and call. `of` ends the description."""
    series = [
        Series(name, times, working.curve(str(y.title), call, times.rows), colour)
        for (name, call), colour in zip(calls, styles.PALETTE, strict=False)
    ]
    return Chart(f"{y.title} {of}", _MONTHS, y, series)


def _at_an_age(page: Page, working: Workings) -> None:
    page.heading("Settings")
    page.settings(
        [
            Setting("Shape", "given_shape", 2, POSITIVE),
            Setting("Scale (months)", "given_scale", 30, POSITIVE),
            Setting("Age (months)", "given_age", 24, POSITIVE),
        ]
    )
    page.heading("At that age")
    for label, call in (
        ("Reliability", "GAMMA_REL(given_age,given_shape,given_scale)"),
        ("Share failed (CDF)", "GAMCDF(given_age,given_shape,0,given_scale)"),
        ("Density (per month)", "GAMPDF(given_age,given_shape,0,given_scale)"),
        ("Failure rate (per month)", "GAMHAZ(given_age,given_shape,0,given_scale)"),
    ):
        page.line(label, [call], "0.00000")
        page.remark(2, call)

    end = working.value("last_age", "MAX(GAMMA_LIFE(0.01,given_shape,given_scale),given_age)")
    times = working.steps("Age (months)", end, 40, first=1)  # At 0 a failure rate can be infinite.
    reliability = f"GAMMA_REL({times.local},given_shape,given_scale)"
    rate = f"GAMHAZ({times.local},given_shape,0,given_scale)"
    page.heading("Reliability", "Failure rate")
    page.chart(
        _curves(working, _RELIABILITY, "against time", times, [(_RELIABILITY.title, reliability)]),
        _curves(working, _RATE, "against time", times, [(_RATE.title, rate)]),
    )


def _handbook() -> Page:
    page = Page.titled("Handbook", "The handbook's figures", _SOURCE, (220, 96, 96, 96, 100, 96, 200))
    checks = Checks(page)
    checks.start("Shape 2 and scale 30 months, at 24 months", "Excel's own GAMMADIST", "Same to 9 decimals")
    pdf, cdf = "GAMMADIST(24,2,30,FALSE)", "GAMMADIST(24,2,30,TRUE)"
    for label, printed, ours, excels in (
        ("Density (per month)", "0.01198", "GAMPDF(24,2,0,30)", pdf),
        ("Share failed (CDF)", "0.1912", "GAMCDF(24,2,0,30)", cdf),
        ("Reliability", "0.8088", "GAMMA_REL(24,2,30)", f"1-{cdf}"),
        ("Failure rate (per month)", "0.0148", "GAMHAZ(24,2,0,30)", f"{pdf}/(1-{cdf})"),
    ):
        cell = checks.add(label, printed, ours)
        beside = page.put(cell.row, 4, Formula(excels), page.cells[cell.row, cell.column].style).local
        same = f'IF(COUNT({cell.local},{beside})=2,IF(ABS({cell.local}-{beside})<1E-9,"Yes","No"),"No")'
        page.put(cell.row, 5, Formula(same), styles.VALUE)
    checks.start("Two units in cold standby, each with an MTBF of 30 months")
    checks.add("Reliability at 24 months", "0.8088", "GAMMA_STANDBY(24,2,30)")
    checks.add("Failure rate at 12 months", "0.0095", 'GAMMA_STANDBY(12,2,30,"hazard")')
    checks.add("Failure rate at 24 months", "0.0148", 'GAMMA_STANDBY(24,2,30,"hazard")')
    checks.finish()
    page.note(
        "The handbook calls b = 1/30 a scale and writes GAMPDF(t,a,0,b), but b is the rate: the fourth "
        "argument must be the scale, 30, as in its own example."
    )
    return page


def _shapes(working: Workings) -> Page:
    page = Page.titled(
        "Shapes",
        "What the shape does",
        "Below a shape of 1 the failure rate falls with age; at 1 it is constant, which is the exponential; "
        "above 1 it rises towards 1/scale.",
    )
    page.heading("Settings")
    page.settings(
        [
            Setting("Scale (months)", "curve_scale", 30, POSITIVE),
            Setting("Plot up to (months)", "curve_end", 180, POSITIVE),
        ]
    )
    page.header("", "Shape", "Mean\n(months)", "Median\n(months)", "B10 life\n(months)", lines=2)
    names = [f"curve_shape_{number}" for number in range(1, 5)]
    for number, (name, shape) in enumerate(zip(names, (0.5, 1, 2, 4), strict=True), start=1):
        page.names[name] = page.input_at(page.line(f"Curve {number}").row, 1, shape, POSITIVE)
        figures = [f'GAMMA_STATS({name},curve_scale,"{result}")' for result in ("mean", "median")]
        for column, figure in enumerate([*figures, f"GAMMA_LIFE(0.9,{name},curve_scale)"], start=2):
            page.put(page.row - 1, column, Formula(figure), styles.number("#,##0.00"))

    times = working.steps("Time (months)", "curve_end", 50, first=1)  # At 0 a density can be infinite.
    legend = working.values("Legend", (f'"Shape "&{name}' for name in names))

    def chart(function: str, y: Axis) -> Chart:
        calls = (f"{function}({times.local},{name},0,curve_scale)" for name in names)
        return _curves(working, y, "for four shapes", times, zip(legend.cells, calls, strict=True))

    page.heading("Density (pdf)", "Share failed (CDF)")
    page.chart(
        chart("GAMPDF", Axis("Density (per month)", low=0)), chart("GAMCDF", Axis("Share failed", "0%", 0, 1))
    )
    page.heading("Failure rate (hazard)")
    page.chart(chart("GAMHAZ", _RATE))
    return page


def _standby(working: Workings) -> Page:
    page = Page.titled(
        "Standby",
        "A cold standby system",
        "One unit works while its spares wait without ageing, and the switch never fails. If each unit fails "
        "at a constant rate, the system's life is gamma: its shape is the number of units and its scale one "
        "unit's MTBF.",
    )
    page.heading("Settings")
    page.settings(
        [
            Setting("Units, spares included", "standby_units", 2, rules.whole(1, 1000)),
            Setting("MTBF of one unit (months)", "unit_mtbf", 30, POSITIVE),
            Setting("Mission (months)", "mission_time", 24, POSITIVE),
        ]
    )
    page.heading("At the end of the mission")
    page.header("", "The system", "A single unit")
    for label, result, number_format in (
        ("Reliability", "reliability", "0.0000"),
        ("Chance of having failed", "cdf", "0.0000"),
        ("Failure rate (per month)", "hazard", "0.00000"),
    ):
        calls = [
            f'GAMMA_STANDBY(mission_time,{units},unit_mtbf,"{result}")' for units in ("standby_units", 1)
        ]
        page.line(label, calls, number_format)

    times = working.steps("Standby: time (months)", "2.5*standby_units*unit_mtbf", 40)

    def chart(result: str, y: Axis) -> Chart:
        units = {"The system": "standby_units", "A single unit": 1}
        calls = [
            (name, f'GAMMA_STANDBY({times.local},{n},unit_mtbf,"{result}")') for name, n in units.items()
        ]
        return _curves(working, y, "of the system and of a single unit", times, calls)

    page.heading("Reliability", "Failure rate")
    page.chart(chart("reliability", _RELIABILITY), chart("hazard", _RATE))
    return page


def _random(working: Workings) -> Page:
    page = Page.titled(
        "Random",
        f"{_SAMPLE_SIZE} random gamma lives",
        "The probability plot is straight when its shape is right, and the PPCC plot finds the shape that "
        "makes it straightest.",
        (260, *[66] * 10),
    )
    page.heading("Settings")
    page.settings(
        [
            Setting("Shape", "true_shape", 2, POSITIVE),
            Setting("Scale (months)", "true_scale", 30, POSITIVE),
            Setting("Seed", "random_seed", 1, rules.SEED),
        ]
    )
    page.hint("Another seed gives another sample.")
    call = f"GAMMA_RANDOM({_SAMPLE_SIZE},true_shape,true_scale,random_seed)"
    lives = working.names["random_lives"] = working.array("Random lives", call, _SAMPLE_SIZE)
    page.heading("The lives, in months")
    across = len(page.widths) - 1
    for start in range(0, _SAMPLE_SIZE, across):
        numbers = lives.cells[start : start + across]
        page.line(f"Numbers {start + 1} to {start + across}", numbers, "0.00")

    page.heading("What the sample gives back")
    for label, call, number_format in (
        ("Shape at the peak of the PPCC plot", 'GAMMA_PPCC(random_lives,"shape")', "0.000"),
        ("Correlation there", 'GAMMA_PPCC(random_lives,"correlation")', "0.0000"),
        ("Shape, by maximum likelihood", 'GAMMA_MLE(random_lives,"shape")', "0.000"),
        ("Scale, by maximum likelihood (months)", 'GAMMA_MLE(random_lives,"scale")', "0.00"),
    ):
        page.line(label, [call], number_format)
        page.remark(2, call, styles.HINT)
    page.heading("Probability plot", "PPCC plot")
    page.chart(*_random_charts(working))
    page.note("The PPCC's peak is broad and ignores a shift in time, so its shape is the rougher estimate.")
    page.hint(WHERE)
    return page


def _random_charts(working: Workings) -> tuple[Chart, Chart]:
    like = {"points": _SAMPLE_SIZE}
    points = working.result_table("GAMMA_PROBPLOT", "random_lives", "true_shape", only_if="TRUE", like=like)
    expected, observed, fitted = (
        working.copy(points.column(each)) for each in ("Quantile", "Time", "Fitted time")
    )
    curve = working.result_table("GAMMA_PPCC", "random_lives", only_if="TRUE", like={"result": None})
    shapes, correlations = (working.copy(curve.column(each)) for each in ("Shape", "Correlation"))
    plotted = [
        Series("Random lives", expected, observed, styles.BLUE, "dots"),
        Series("Fitted line", expected, fitted, styles.ORANGE, "dashed"),
    ]
    plot_axes = Axis("Expected value at scale 1 (no unit)", "0", low=0), _MONTHS
    ppcc = Series("Correlation", shapes, correlations, styles.BLUE)
    ppcc_axes = Axis("Shape (no unit, log scale)", is_log=True), Axis("Correlation", "0.00", 0.9, 1)
    return (
        Chart("Gamma probability plot of the random lives", *plot_axes, plotted),
        Chart("Correlation of the probability plot against its shape", *ppcc_axes, [ppcc]),
    )
