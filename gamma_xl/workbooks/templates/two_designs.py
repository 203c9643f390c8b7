"""Two designs compared: their curves, the ratios of their lives, and a verdict."""

from dataclasses import dataclass

from gamma_xl.core.checks.cautions import Kind
from gamma_xl.workbooks.charts.reliability import TIME, plotted_failures
from gamma_xl.workbooks.kit import findings, fitted, rules, simulated, styles
from gamma_xl.workbooks.kit.entry import LifeDataSheet
from gamma_xl.workbooks.kit.fitted import FitNames
from gamma_xl.workbooks.kit.frame import Frame
from gamma_xl.workbooks.kit.layout import Figures
from gamma_xl.workbooks.kit.results import ResultTable, number, text
from gamma_xl.workbooks.kit.rules import Setting, optional
from gamma_xl.workbooks.kit.sentences import NO_RESULT, at_least, at_most, per_cent, say_first, timed, when
from gamma_xl.workbooks.kit.styles import CHANCE, WORDS
from gamma_xl.workbooks.xlsx.model import Axis, BookSpec, Chart, Content, Formula, Series

_TITLE = "Two designs compared"
_ABOUT = "The data are an example: 30 simulated units of each design, on tests that stopped at 3,000 hours."
_EXAMPLES = {
    "A": simulated.lives(seed=2, units=30, shape=6, scale=350, ages=(3000,)),
    "B": simulated.lives(seed=12, units=30, shape=3, scale=480, ages=(3000,)),
}
_POINTS, _STEPS = 60, 48
_GREATEST_RATIO = 1000
_RATIO = f'[>{_GREATEST_RATIO}]">{_GREATEST_RATIO}";[<{1 / _GREATEST_RATIO}]"<{1 / _GREATEST_RATIO}";0.000'
_RATIO_HEIGHTS = ("life_ratio", "2"), ("mean_ratio", "1")
"""Where their intervals stand on the chart."""
_CONFIDENCE = per_cent("confidence_level")


@dataclass(frozen=True)
class _Design:
    """Names for formulas to use."""

    title: str
    entry: LifeDataSheet
    fit: FitNames
    oldest: str


def book() -> BookSpec:
    frame = Frame("Comparison", _TITLE, _ABOUT, unit="hours")
    entries = [
        frame.life_data(
            f"data_{key.lower()}", example=rows, sheet_name=f"Data {key}", example_name=f"Example {key}"
        )
        for key, rows in _EXAMPLES.items()
    ]
    _settings(frame, *entries)
    a, b = (_design(frame, key, entry) for key, entry in zip("ab", entries, strict=True))
    versus = _versus(frame, a, b)
    _ratios(frame, a, b, versus)
    frame.page.heading(timed("Reliability of each design", "time in "))
    frame.page.chart(_curves(frame, a, b), rows=16)
    readings = _findings(frame, a, b)
    refusal = frame.refusal("versus", versus)
    sheets = {f'{refusal.argument}="data_{key.lower()}"': f"on the sheet Data {key}, " for key in _EXAMPLES}
    no_answer = f"{NO_RESULT}: `{say_first(sheets)}``{fitted.problem_of(refusal)}`."
    return frame.book(_answer(), no_answer, reading="\n".join(f"`{each}`" for each in readings))


def _settings(frame: Frame, a: LifeDataSheet, b: LifeDataSheet) -> None:
    frame.page.heading("Settings", "The designs")
    frame.page.settings(
        [
            rules.CONFIDENCE,
            Setting("Life to compare", "per_cent_failed", 10, rules.PER_CENT, '"B"General'),
            rules.TIME_UNIT,
            rules.AS_OF,
        ],
        [
            optional(f"Name of design {key}", f"name_{key.lower()}", None, remark=f"on the sheet Data {key}")
            for key in _EXAMPLES
        ],
    )
    frame.page.hint("Life to compare: type the per cent failed, such as 10 for B10 or 50 for the median.")
    frame.refuse(
        f"{a.is_example}<>{b.is_example}",
        f'the sheet Data `IF({a.is_example},"A","B")` is still empty. Your data are not compared with the '
        "example.",
    )
    frame.working.value("compared_share", "1-per_cent_failed/100")
    frame.working.value("b_life", 'IFERROR("B"&per_cent_failed&" life","B-life")')


def _design(frame: Frame, key: str, entry: LifeDataSheet) -> _Design:
    title = frame.working.value(
        f"title_{key}", f'IFERROR(IF(ISBLANK(name_{key}),"{key.upper()}",name_{key}&""),"")'
    )
    fit = fitted.fit(frame, f"design_{key}", entry.data, points=_POINTS)
    return _Design(title, entry, fit, fitted.oldest(frame, f"oldest_{key}", entry.summary, fit))


def _versus(frame: Frame, a: _Design, b: _Design) -> ResultTable:
    """Gives GAMMA_VERSUS's table. A ratio's side is 1 or -1 where its interval lies above or below 1."""
    versus = frame.table(
        "GAMMA_VERSUS", a.entry.data, b.entry.data, confidence="confidence_level", coverage="compared_share"
    )
    for ratio in ("mean_ratio", "life_ratio"):
        frame.value(ratio, versus.number(ratio, "Estimate"))
        frame.value(f"{ratio}_lower", versus.number(ratio, "Lower"))
        # Beside a lower end, an upper one is missing only where it is too large for a cell.
        frame.value(f"{ratio}_upper", number(versus.cell(ratio, "Upper"), f"{ratio}_lower*0+1E300"))
    frame.define(
        outlasts=versus.number("outlasts"),
        outlasts_lower=versus.number("outlasts", "Lower"),
        p_value=versus.number("p_value"),
    )
    side = "IF({0}_lower>1,1,IF({0}_upper<1,-1,0))".format
    frame.value("life_side", side("life_ratio"))
    frame.value("mean_side", f"IF(is_mean_seen,{side('mean_ratio')},0)")
    return versus


def _findings(frame: Frame, a: _Design, b: _Design) -> list[str]:
    """Gives how each design's data were read. Defines `is_mean_seen`: neither mean is an extrapolation."""
    frame.findings.add(
        f"AND({a.fit.shape}={b.fit.shape},{a.fit.scale}={b.fit.scale})",
        "The two sheets seem to hold the same data. The comparison needs two independent samples.",
    )
    frame.findings.add(
        f'AND(typed_unit="",({a.entry.unit}="")<>({b.entry.unit}=""))',
        "Only one sheet's header names its unit of time. The other is taken to be in `unit_word` too.",
    )
    claim = {"coverage": "compared_share", "confidence": "confidence_level", "purpose": '"comparison"'}
    readings, doubts = [], []
    for design in a, b:
        table = frame.said(design.entry.data, "findings", rows=findings.TABLE_ROWS, **claim)
        readings.append(frame.findings.add_table(table, f"`{design.title}`: "))
        doubts += [
            table.failed,
            *(f'{text(at)}="{Kind.MEAN_BEYOND}"' for at in table.column("Kind").addresses),
        ]
    is_seen = f"AND(NOT(OR({','.join(doubts)})),mean_ratio_upper>mean_ratio_lower)"
    frame.value("is_mean_seen", f"IFERROR({is_seen},FALSE)")
    return readings


def _ratios(frame: Frame, a: _Design, b: _Design, versus: ResultTable) -> None:
    def both(figure: str) -> list[Formula]:
        return [Formula(figure.format(shape=each.fit.shape, scale=each.fit.scale)) for each in (a, b)]

    page = frame.page
    page.heading(timed("Lives and their ratios", "time in "))
    rows: list[list[Content]] = [
        [Formula("b_life"), None, *both("GAMMA_LIFE(compared_share,{shape},{scale})")],
        ["Mean life", None, *both("{shape}*{scale}")],
        ["Shape", None, *both("{shape}")],
    ]
    fits = frame.page.table(["Fitted gamma", "", "A", "B"], rows, [WORDS, WORDS, "0.00", "0.00"])
    page.even_decimals(fits.cell(0, 2, 2, 2))
    life, mean = ([each, f"{each}_lower", f"{each}_upper"] for each in ("life_ratio", "mean_ratio"))
    ratios: list[Figures] = [
        (Formula("b_life"), life, _RATIO),
        (Formula('"Mean life"&IFERROR(IF(is_mean_seen,""," (extrapolated)"),"")'), mean, _RATIO),
        ("Chance that an A outlasts a B", ["outlasts", "outlasts_lower"], CHANCE),
        ("p-value for one population", ["p_value"], styles.P_VALUE),
    ]
    top = fits.row + fits.rows + 1
    page.header_at(top, 0, "A over B", "Estimate", "Lower", "Upper")
    table = page.figures(top + 1, 0, ratios)
    note = when(
        "is_ready",
        f"The ratios have two-sided `{_CONFIDENCE}` intervals, and the chance a one-sided limit. The test "
        "looks at shape and scale together. A large p-value does not show that the designs are alike.",
    )
    frame.page.beside(table, Formula(f"{note}&{fitted.achieved(versus)}"), _intervals(frame), 16)


def _intervals(frame: Frame) -> Chart:
    ends = [f"MIN({{}}_{end},{_GREATEST_RATIO})" for end in ("lower", "upper")]
    life, mean = ([(end.format(ratio), y) for end in ends] for ratio, y in _RATIO_HEIGHTS)
    is_drawn = "IF(has_answer,1,NA())"
    series = [
        frame.through(frame.working.names["b_life"], styles.PURPLE, *life),
        frame.through("Mean life", styles.GREEN, *mean),
        frame.through("Estimate", styles.NAVY, *_RATIO_HEIGHTS, look="diamond"),
        frame.reference("Equal", (is_drawn, "0"), (is_drawn, "3")),
    ]
    axes = Axis("Life of A over life of B", low=0), Axis("Intervals", low=0, high=3, is_drawn=False)
    return Chart("The ratios of the lives, with their intervals", *axes, series)


def _curves(frame: Frame, a: _Design, b: _Design) -> Chart:
    """Each design's data and its fit, a little beyond the oldest unit."""
    frame.value("curve_end", f"1.1*MAX({a.oldest},{b.oldest})")
    times, series = frame.working.steps("Time", "curve_end", _STEPS), []
    for design, colour in ((a, styles.BLUE), (b, styles.ORANGE)):
        fit = design.fit
        curve = frame.curve("Reliability", f"GAMMA_REL({times.local},{fit.shape},{fit.scale})", times.rows)
        names = frame.working.values(
            "Legend", (f'{design.title}&", {each}"' for each in ("fitted", "failures"))
        )
        series += [
            Series(names.cell(0), times, curve, colour),
            plotted_failures(frame.working, names.cell(1), fit.plot, colour),
        ]
    return Chart("Reliability of each design against time", TIME, Axis("Reliability", "0%", high=1), series)


def _answer() -> str:
    longer = "`IF(life_side+mean_side>0,title_a,title_b)`"
    measure = '`IF(life_side=0,"mean life",b_life)`'
    differ = say_first(
        {
            "life_side*mean_side>0": f"{longer} lasts longer, in both `b_life` and mean life.",
            "life_side*mean_side<0": (
                "The curves cross: `IF(life_side>0,title_a,title_b)` has the longer `b_life`, but "
                "`IF(mean_side>0,title_a,title_b)` the longer mean life."
            ),
            "life_side+mean_side<>0": (
                f"The designs differ, and {longer} has the longer {measure}. The data do not settle which "
                'has the longer `IF(life_side=0,b_life,"mean life")`.'
            ),
        },
        "The designs differ, but the data do not show which lasts longer.",
    )
    verdict = say_first(
        {
            "p_value<1-confidence_level": f"`{differ}`",
            "AND(life_side=0,mean_side=0)": (
                "No evidence of a difference, which does not show that the designs are alike."
            ),
        },
        f"The evidence is weak: the interval for the {measure} favours "
        "`IF(IF(life_side=0,mean_side,life_side)>0,title_a,title_b)`, but the overall test finds no clear "
        "difference.",
    )

    def interval(ratio: str) -> str:
        """Beyond `_GREATEST_RATIO` either way, a figure says only that the data set no useful limit."""
        lower, upper = f"{ratio}_lower", f"{ratio}_upper"
        is_low, is_high = f"{lower}<1/{_GREATEST_RATIO}", f"{upper}>{_GREATEST_RATIO}"
        cases = {
            f"AND({is_low},{is_high})": f"anything from under 1/{_GREATEST_RATIO} to over {_GREATEST_RATIO}",
            is_high: f"at least `{at_least(f'MIN({lower},{_GREATEST_RATIO})')}`",
            is_low: f"at most `{at_most(f'MAX({upper},1/{_GREATEST_RATIO})')}`",
        }
        return "`" + say_first(cases, f"`{at_least(lower)}` to `{at_most(upper)}`") + "`"

    mean = when("is_mean_seen", f", and the mean life {interval('mean_ratio')} times")
    return (
        f"`{verdict}`\nWith `{_CONFIDENCE}` confidence, the `b_life` of `title_a` is "
        f"{interval('life_ratio')} times that of `title_b``{mean}`."
    )
