"""The page's three charts."""

from gamma_xl.workbooks.charts import paper
from gamma_xl.workbooks.charts.reliability import TIME, reliability_chart
from gamma_xl.workbooks.kit import styles
from gamma_xl.workbooks.kit.results import number
from gamma_xl.workbooks.kit.sentences import live, say_first
from gamma_xl.workbooks.kit.workings import Workings
from gamma_xl.workbooks.templates.analysis import wording
from gamma_xl.workbooks.templates.analysis.calls import Calls
from gamma_xl.workbooks.xlsx.model import Axis, Block, Chart, Formula, Look, Series

_TALLEST = 2
"""A limit on the rate is drawn up to this many times its last, since it may be vast at an early age."""


def probability_plot(working: Workings, calls: Calls) -> Chart:
    lives = calls.lives
    listed = lives.asked.rows - len(paper.PER_CENTS)
    bounds = {"Lower limit": lives.lower.part(skip=listed), "Upper limit": lives.upper.part(skip=listed)}
    name = working.values("The claim", [f'"Limit on "&{wording.B_LIFE}'])
    quantiles, mark = calls.quantiles.part(skip=listed), (name, lives.lower.cell(0), calls.quantiles.cell(0))
    return paper.probability_paper(working, calls.fit, quantiles, bounds, mark, calls.survivors)


def curves(working: Workings, calls: Calls, missions: int) -> tuple[Chart, Chart]:
    """Reliability and the failure rate. Defines `rate_period`, the time that the rate is given for."""
    limits = calls.reliabilities
    times = limits.asked.part(skip=missions)
    columns = [each.part(skip=missions) for each in (limits.estimate, limits.lower, limits.upper)]
    return reliability_chart(working, calls.fit, times, columns), _rate_chart(working, calls)


def _rate_chart(working: Workings, calls: Calls) -> Chart:
    working.value("rate_period", "IFERROR(1000^MAX(0,INT(LOG10(2*curve_end)/3)),1)")
    estimate, lower, upper = (calls.rates.part(column) for column in range(3))
    last = number(upper.cell(upper.rows - 1).local, "0")
    top = working.value("rate_top", f"{_TALLEST}*MAX({estimate.local},{last})")

    def series(name: str | Block, column: Block, colour: str, look: Look) -> Series:
        rates = (f"IF({number(cell)}<={top},rate_period*{cell},NA())" for cell in column.addresses)
        return Series(name, calls.rate_times, working.values("Chart's rate", rates), colour, look)

    lines = [
        series(calls.fit.line_name, estimate, styles.BLUE, "line"),
        series("Lower limit", lower, styles.ORANGE, "dashed"),
        series("Upper limit", upper, styles.GREEN, "dashed"),
    ]
    return Chart("Failure rate against time", TIME, Axis("Failure rate", low=0), lines)


def rate_heading() -> Formula:
    cases = {
        'AND(rate_period=1,unit_word="")': "per unit of time",
        "rate_period=1": "1 / `unit_word`",
        'unit_word=""': "per `rate_period` units of time",
    }
    return live(f"Failure rate (`{say_first(cases, 'per `rate_period` `unit_word`')}`)")
